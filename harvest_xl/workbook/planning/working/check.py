"""What a check is, and its result and finding as columns."""

from dataclasses import dataclass

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column
from harvest_xl.workbook.kit.phrases import cases, fixed, say, when

FINE, LOOK, NOT_MADE = "Fine", "Look", "Not made"


@dataclass(frozen=True)
class Check:
    key: str
    title: str
    finding: str
    fails: str
    in_brief: str = ""
    advice: str = ""
    fine: str = "Fine."
    can_be_made: str = "TRUE"
    why_not: str = ""
    in_headline: str = ""  # when the headline names it, if that has no sentence of its own for it

    @property
    def warns(self) -> str:
        return f'[{self.key}]="{LOOK}"'

    def columns(self) -> list[Column]:
        grade = cases(
            (f"NOT({self.can_be_made})", say(NOT_MADE)),
            (self.fails, say(LOOK)),
            otherwise=say(FINE),
        )
        words = when(
            f'[{self.key}]="{NOT_MADE}"',
            f"This check cannot be made: {self.why_not}.",
            f"{self.finding} {when(self.warns, self.advice, self.fine)}",
        )
        return [
            Column(self.key, self.title, f"={grade}", style=theme.ROW_NAME),
            Column(f"{self.key}_words", "In words", f"={say(words)}", style=theme.NOTE),
        ]


def p_value(figure: str) -> str:
    return when(f"{figure}<0.001", "p below " + fixed("0.001", 3), "p = " + fixed(figure, 3))
