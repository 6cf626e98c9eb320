"""A sheet or text file as plain rows of cells, before any meaning is given to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

from harvest_xl.records.report import Place

Rows = list[tuple[int, Sequence[Any]]]  # (row number, cells)

DAY_ZERO = date(1899, 12, 30)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_PLAIN_PUNCTUATION = str.maketrans("\u2018’“”–—", "''\"\"--")
_MISSING_MARKS = ("", "-", "--", "–", "—", ".", "..", "...", "…", ":", "?")
_MISSING = frozenset([*_MISSING_MARKS, "na", "n/a", "n.a.", "nan", "null", "none", "missing"])


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that has no usable value, such as an Excel error."""

    cause: str


@dataclass
class Grid:
    file: str
    sheet: str | None
    rows: Rows  # blank ones left out
    delimiter: str | None = None  # of a text file
    hidden: bool = False
    day_zero: date = DAY_ZERO  # what a date that is a bare number counts from
    text: str = field(default="", repr=False)  # of a text file whose cells spaces may part
    # The columns whose numbers a format shows as percentages, or None if that is not known.
    percentages: set[int] | None = None

    def place(self, row: int | None = None) -> Place:
        return Place.of(self.file + (f", sheet {self.sheet}" if self.sheet else ""), row)


def cell_at(cells: Sequence[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""


def printable(text: str) -> str:
    """Text without the characters that cannot be seen, or stored in a workbook."""
    return _INVISIBLE.sub("", text).replace("\x0b", "\n").replace("\x0c", "\n")


def text_of(cell: Any) -> str:
    """A cell as tidy text on one line."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", printable(str(cell))).split())


def folded(cell: Any) -> str:
    """A name as it is compared: without case, and with AutoCorrect's quotes and dashes undone."""
    return _folded(cell if isinstance(cell, str) else text_of(cell))


@lru_cache(4096)
def _folded(text: str) -> str:
    return text_of(text).casefold().translate(_PLAIN_PUNCTUATION)


def words(cell: Any) -> str:
    """ "CropValue" and "crop_value" as "crop value"."""
    return _words(text_of(cell))


@lru_cache(4096)
def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(4096)
def plain(cell: Any) -> str:
    """Its words, without accents."""
    parts = unicodedata.normalize("NFKD", text_of(cell).replace("º", "°"))
    return words("".join(part for part in parts if not unicodedata.combining(part)))


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and text_of(cell).casefold() in _MISSING)
