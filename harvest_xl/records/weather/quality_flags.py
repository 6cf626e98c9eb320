"""Finds the quality flag that belongs to a column, and tells which flags mean a bad reading."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from harvest_xl.records.files.grid import cell_at, is_missing, plain, text_of
from harvest_xl.records.frames import headers
from harvest_xl.records.frames.frame import Frame

_FLAG = r"(?:data )?(?:q|qc|qa|quality|qualitat|kvalitet)(?: ?(?:flag|code))?|flags?|attributes"
_QUALITY = re.compile(rf"(?:{_FLAG})(?: \d+)?")
_BESIDE_QUALITY = re.compile(r"(?:m|s|measurement|source) ?flag.*|time of obs.*|days of accum.*")
_BAD = re.compile(
    r"SUSP|BAD|INVALID|ERR|FAIL|DOUBT|QUESTION|WRONG|REJECT|POOR|MISSING|\?|[SWXIRM]$"
)
_GOOD = re.compile(r"|0|OK|GOOD|VALID|PASS(?:ED)?")


@dataclass
class Flag:
    """One column of flags. Each service has its own codes, and its header tells which."""

    column: int
    title: str
    usual: str = ""
    common: frozenset[str] = frozenset()  # too many days have these for them to mark faults

    def of(self, cells: Sequence[Any]) -> str:
        return _code(cell_at(cells, self.column), self.title.endswith("attributes"))

    def is_bad(self, code: str) -> bool:
        if self.title in ("qtn", "qt"):  # Météo-France: 0, 1 and 9 are grades of good
            return code == "2"
        if self.title == "q tn":  # ECA&D: suspect, missing
            return code in ("1", "9")
        if _BAD.match(code):
            return True
        if not self.is_odd(code):
            return False
        if re.search("(?:q|quality) ?flag|attributes", self.title) and not self.usual:
            return True  # NOAA flags only what failed a check
        return code.lstrip("-").isdigit() and self.usual in ("", "0")

    def is_odd(self, code: str) -> bool:
        return code not in self.common and not _GOOD.fullmatch(code)


@cache
def _code(cell: Any, is_list: bool) -> str:
    if is_list:  # NOAA's measurement flag, quality flag, source and time
        cell = cell_at(str(cell).split(","), 1)
    return "" if is_missing(cell) and cell != "?" else text_of(cell).upper()


def find(frame: Frame, column: int, chosen: int | None) -> Flag | None:
    titles = [plain(title) for title in frame.titles]
    found = _column(titles, column, plain(headers.normal(frame.titles[column])))
    if (found := found if chosen is None else chosen) is None:
        return None
    flag = Flag(found, titles[found])
    codes = Counter(flag.of(cells) for _, cells in frame.rows[:: len(frame.rows) // 2000 + 1])
    flag.usual = max(codes, key=codes.__getitem__, default="")
    flag.common = frozenset(code for code in codes if codes[code] > codes.total() / 5)
    return flag


def _column(titles: list[str], column: int, name: str) -> int | None:
    own = re.compile(rf"(?:{_FLAG}) ?{re.escape(name)}|{re.escape(name)} ?(?:{_FLAG})")
    for other, title in enumerate(titles):
        if own.fullmatch(title):
            return other
    # In NOAA's older exports, each element is followed by its own flags, all headed alike.
    for other in range(column + 1, len(titles)):
        if _QUALITY.fullmatch(titles[other]):
            return other
        if not _BESIDE_QUALITY.fullmatch(titles[other]):
            break
    shared = [other for other, title in enumerate(titles) if _QUALITY.fullmatch(title)]
    if len(shared) == 1 and titles[shared[0]] != "q":  # KNMI's Q is sunshine
        return None if _BESIDE_QUALITY.fullmatch(titles[shared[0] - 1]) else shared[0]
    return None
