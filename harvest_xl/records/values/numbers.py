"""Numbers as people write them: 52,300 or 52.300,5 or $250 or 85%."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from harvest_xl.records.files.grid import text_of

_DRESSING = re.compile(
    r"(?i)(?:US|CA|AU|NZ)?[$€£¥]|\b(?:USD|EUR|CAD|GBP)\b|^'|^=(?=\")|\""
    r"|(?<=[\d ])(?:tons?|tonnes?|t|days?|acres?)$"
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # from East Asian keyboards
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def _bare(text: str) -> tuple[str, bool]:
    """The digits, signs and marks, and whether they are a percentage."""
    if not text.strip("0123456789.,"):
        return text, False
    text = _SPACED_GROUP.sub("", _DRESSING.sub("", text_of(text).translate(_FULL_WIDTH))).strip()
    text = re.sub(r"^[-−–] *", "-", re.sub(r"^\( *(.*?) *\)$", r"-\1", text))
    return text.removesuffix("%").strip(), text.endswith("%")


def _marks(text: str) -> str:
    """The decimal marks with which the text is a number."""
    bare, _ = _bare(text)
    return "".join(mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(bare))


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that these cells show, or None if each could be read with either."""
    texts = sorted({cell for cell in cells if isinstance(cell, str) and not cell.isdigit()})
    votes = Counter(marks for marks in map(_marks, texts) if len(marks) == 1)
    return max(votes, key=lambda mark: (votes[mark], mark)) if votes else None


def doubtful_mark(cell: Any) -> str | None:
    """The mark in a cell such as 52.300, which may part the thousands or the decimals."""
    if isinstance(cell, str) and not cell.isdigit() and len(_marks(cell)) == 2:
        return next((mark for mark in ".," if mark in _bare(cell)[0]), None)
    return None


def tidy(number: float) -> float:
    """Without the last digit's noise from a sum or a conversion. Excel keeps as many."""
    return float(f"{number:.15g}")


def parse(cell: Any, mark: str) -> float:
    """The cell's number. A ValueError completes the sentence "<cell> ..."."""
    if isinstance(cell, str):
        bare, percent = _bare(cell)
        if not _NUMBER[mark].fullmatch(bare):
            mixed = f" when '{mark}' is the decimal mark, as in the other rows"
            raise ValueError("is not a number" + (mixed if _marks(cell) else ""))
        number = float(bare.replace("," if mark == "." else ".", "").replace(",", "."))
        cell = round(number / 100, 15) if percent else number
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not math.isfinite(cell):
        raise ValueError("is not a number")
    return float(cell)
