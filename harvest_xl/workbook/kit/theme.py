"""Every font, colour and number format."""

from dataclasses import dataclass, replace
from functools import cache

from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Protection, Side

FONT = "Calibri"
INK, MUTED, RULE, WHITE = "1F2430", "5B6170", "D5D7DE", "FFFFFF"
PLUM, TINT = "4A2A63", "F3EEF7"
ALERT, ALERT_FILL = "A83A00", "FDEBE0"
INPUT_INK, INPUT_FILL = "0B3FA8", "FFF8DC"
# From Okabe and Ito's palette for colour blindness. Lines also differ in dash, for grey print.
BLUE, ORANGE, GREEN, RED, SKY = "0072B2", "E69F00", "009E73", "D55E00", "56B4E9"

GENERAL = "General"
TEXT = "@"
WHOLE = "#,##0"
AMOUNT = "[<10]0.00;[<100]0.0;#,##0"  # decimals only where they matter
PLAIN = "0"
TENTHS = "0.0"
CENTS = "#,##0.00"
RATIO = "0.0000"
SIGNED_RATIO = "+0.0000;-0.0000;0.0000"
SIGNED_CENTS = "+0.00;-0.00;0.00"
PERCENT = "0%"
FINE_PERCENT = "0.0%"
DATE = "d mmm yyyy"


@dataclass(frozen=True)
class Style:
    size: float = 11
    colour: str = INK
    bold: bool = False
    fill: str | None = None
    align: str = "left"
    vertical: str = "center"
    wrap: bool = False
    ruled: bool = False
    divided: bool = False  # from the cell to its left
    locked: bool = True
    number_format: str = GENERAL
    quoted: bool = False  # text that stays text after an edit in Excel, whatever it looks like

    @cache  # noqa: B019 (styles are few, and last as long as the program)
    def showing(self, number_format: str | None) -> "Style":
        """This style for numbers, which are set to the right. None leaves it for text."""
        return replace(self, number_format=number_format, align="right") if number_format else self

    def height(self, lines: int) -> float:
        return round(self.size * 1.3 * lines + 4, 1)

    def apply(self, cell: Cell) -> None:
        cell.font = Font(name=FONT, size=self.size, bold=self.bold, color=f"FF{self.colour}")
        indent = int(self.align == "left")
        cell.alignment = Alignment(self.align, self.vertical, wrap_text=self.wrap, indent=indent)
        cell.number_format = self.number_format
        if self.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{self.fill}")
        if self.ruled:
            cell.border = Border(bottom=Side("thin", color=f"FF{RULE}"))
        if self.divided:
            cell.border = Border(left=Side("thin", color=f"FF{PLUM}"))
        if not self.locked:
            cell.protection = Protection(locked=False)
        if self.quoted:
            cell.quotePrefix = True


TITLE = Style(size=18, colour=PLUM, bold=True)
HEADING = Style(size=13, colour=PLUM, bold=True)
BODY = Style()
STRONG = Style(bold=True)
PROSE = Style(wrap=True, vertical="top")
CELL_PROSE = Style(wrap=True)
ROW_NAME = Style(bold=True, wrap=True)
ANSWER = Style(size=12, bold=True, fill=TINT, wrap=True)
NOTE = Style(size=10, colour=MUTED, wrap=True, vertical="top")
LINK = Style(colour=INPUT_INK, wrap=True)
UNIT = Style(size=10, colour=MUTED, wrap=True)
WARNING = Style(colour=ALERT, bold=True, wrap=True, vertical="top")
HEADER = Style(size=10, colour=WHITE, bold=True, fill=PLUM, wrap=True)
GROUP = Style(size=10, colour=PLUM, bold=True, fill=TINT, wrap=True, divided=True)
INPUT = Style(colour=INPUT_INK, fill=INPUT_FILL, ruled=True, locked=False)
