"""A handout as a PDF: the spreadsheet's calculated page, row for row."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial

import fontpkg
from reportlab.lib import pagesizes
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from harvest_xl.workbook.handouts.page import CHART, SHEET
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.kit.theme import Style

_FAMILY = "Fira Sans"  # Latin, Greek and Cyrillic
# In points. A phone shows the narrow page whole, with type that can be read without zooming.
_PHONE_WIDTH, _PHONE_MARGIN = 310, 16
_PAPER_COLUMN, _PAPER_MARGIN, _PAPER_SCALE = 400, 42, 1.15
_LEADING, _PADDING, _BAR = 1.3, 6, 15
_SMALL = Style(size=9, colour=theme.MUTED)


@dataclass(frozen=True)
class Text:
    words: str
    style: Style
    entry: str = ""  # the yellow cell beside it


@dataclass(frozen=True)
class Bars:
    title: str
    headers: tuple[str, str]
    bars: list[tuple[str, float]]


Page = list[Text | Bars]


def page_of(built: Built) -> Page:
    sheet, blocks = built.book.sheets[SHEET], dict[int, Text | Bars]()
    for row, cells in sheet.rows.items():
        words, entry = built.values[SHEET][row - 1]
        if words:
            shown = "" if entry is None else f"{round(entry, 3):,.12g}"
            blocks[row] = Text(str(words), cells[1].style, shown)
    if chart := built.book.areas.get(CHART):
        headers = built["chart_axis"][0], built["band_years_header"][0]
        bars = list(zip(built["band_label"], built["band_years"], strict=True))
        blocks[chart.top] = Bars(built["chart_title"][0], headers, bars)
    return [blocks[row] for row in sorted(blocks)]


def lacking(page: Page) -> list[str]:
    """The page's characters that the font does not have."""
    words = "".join(block.words for block in page if isinstance(block, Text))
    known = _font(bold=False).face.charToGlyph
    return [c for c in dict.fromkeys(words) if ord(c) not in known and not c.isspace()]


def for_phone(page: Page) -> bytes:
    canvas = _canvas(next(block.words for block in page if isinstance(block, Text)))
    column = _Column(canvas, _PHONE_WIDTH - 2 * _PHONE_MARGIN, page)
    height = column.height + 2 * _PHONE_MARGIN
    canvas.setPageSize((_PHONE_WIDTH, height))
    column.draw(_PHONE_MARGIN, height - _PHONE_MARGIN, 1)
    return _saved(canvas)


class Printout:
    """Many growers' pages in one file, each on a sheet of office paper."""

    def __init__(self, letter: bool) -> None:
        self._size = pagesizes.LETTER if letter else pagesizes.A4
        self._canvas = _canvas("All handouts: for the office only")
        self._canvas.setPageSize(self._size)

    def add(self, page: Page) -> None:
        (width, height), column = self._size, _Column(self._canvas, _PAPER_COLUMN, page)
        scale = min(_PAPER_SCALE, (height - 2 * _PAPER_MARGIN) / column.height)
        column.draw((width - scale * _PAPER_COLUMN) / 2, height - _PAPER_MARGIN, scale)

    def finish(self) -> bytes:
        return _saved(self._canvas)


@cache
def _font(bold: bool) -> TTFont:
    font = TTFont(f"{_FAMILY} {bold:d}", str(fontpkg.path(_FAMILY, weight=600 if bold else 400)))
    pdfmetrics.registerFont(font)
    return font


def _canvas(title: str) -> Canvas:
    """`invariant` leaves out the time, so that equal input gives equal bytes."""
    font = _font(bold=False).fontName
    canvas = Canvas(io.BytesIO(), invariant=True, initialFontName=font, lang="en")  # type: ignore[arg-type]
    canvas.setTitle(title)
    canvas.setAuthor("harvest-xl")
    canvas.setSubject("")
    return canvas


def _saved(canvas: Canvas) -> bytes:
    return bytes(canvas.getpdfdata())  # type: ignore[no-untyped-call]


class _Column:
    """Lays a page out downwards from 0. It is drawn later, as its height decides where."""

    def __init__(self, canvas: Canvas, width: float, page: Page) -> None:
        self.canvas, self.width, self.height = canvas, width, 0.0
        self._strokes: list[Callable[[], None]] = []
        for block in page:
            if isinstance(block, Bars):
                self._bars(block)
            elif block.entry:
                self._entry(block)
            else:
                self._paragraph(block.words, block.style)

    def draw(self, left: float, top: float, scale: float) -> None:
        self.canvas.transform(scale, 0, 0, scale, left, top)
        for stroke in self._strokes:
            stroke()
        self.canvas.showPage()

    def _paragraph(self, words: str, style: Style, width: float | None = None) -> None:
        padding = _PADDING if style.fill else 0
        lines = list(_wrapped(words, style, (width or self.width) - 2 * padding))
        if style == theme.HEADING:
            self.height += _PADDING
        if style.fill:
            self._box(0, self.width, len(lines) * style.size * _LEADING + 2 * padding, style.fill)
        self.height += padding
        for line in lines:
            self._write(line, style, padding)
            self.height += style.size * _LEADING
        self.height += 2 * padding + style.size / 3

    def _entry(self, block: Text) -> None:
        left = 0.72 * self.width
        self._box(left, self.width - left, block.style.size * _LEADING + 1, theme.INPUT_FILL)
        self._write(block.entry, theme.INPUT, self.width - _PADDING, right=True)
        self._paragraph(block.words, block.style, left - _PADDING)

    def _bars(self, chart: Bars) -> None:
        self.height += _PADDING / 2
        self._paragraph(chart.title, theme.STRONG)
        style = Style(size=10)
        labels = (label for label, _ in chart.bars)
        edge = max(_width(chart.headers[0], _SMALL), *(_width(label, style) for label in labels))
        left = edge + _PADDING
        self._write(chart.headers[0], _SMALL, edge, right=True)
        self._write(chart.headers[1], _SMALL, left)
        room = (self.width - left - _width(" 100 ", style)) / max(n for _, n in chart.bars)
        for label, number in chart.bars:
            self.height += _BAR
            self._write(label, style, edge, right=True)
            self._box(left, number * room, _BAR - 2, theme.PLUM)
            self._write(f" {number:.0f}", replace(style, bold=True), left + number * room)
        self.height += _BAR + _PADDING / 2

    def _box(self, left: float, width: float, height: float, colour: str) -> None:
        bottom = -self.height - height
        self._strokes += [
            partial(self.canvas.setFillColor, HexColor(f"#{colour}")),
            partial(self.canvas.rect, left, bottom, width, height, stroke=0, fill=1),
        ]

    def _write(self, line: str, style: Style, x: float, right: bool = False) -> None:
        x -= _width(line, style) if right else 0
        self._strokes += [
            partial(self.canvas.setFillColor, HexColor(f"#{style.colour}")),
            partial(self.canvas.setFont, _font(style.bold).fontName, style.size),
            partial(self.canvas.drawString, x, -self.height - style.size, line),
        ]


def _width(words: str, style: Style) -> float:
    return style.size * _ems(words, style.bold)


@lru_cache(2048)  # most words are on every page
def _ems(words: str, bold: bool) -> float:
    return float(_font(bold).stringWidth(words, 1))


def _wrapped(words: str, style: Style, width: float) -> Iterator[str]:
    """ReportLab's own would let a long name with no space in it run off the page."""
    line, used = "", 0.0
    for word in words.split():
        word += " "
        pieces: Iterable[str] = word if _width(word, style) > width else [word]
        for piece in pieces:
            if used + _width(piece.rstrip(), style) > width:
                yield line.rstrip()
                line, used = "", 0.0
            line, used = line + piece, used + _width(piece, style)
    yield line.rstrip()
