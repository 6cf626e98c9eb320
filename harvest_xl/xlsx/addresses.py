"""Cells and ranges in A1 notation."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from openpyxl.utils import column_index_from_string, get_column_letter

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")

At = tuple[int, int]  # a row and a column, from 1


class Box(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, address: str) -> Self:
        """From B2, $B$2:C9, B:C or 2:9."""
        (_, left, _, top), (_, right, _, bottom) = _corners(address)
        rows = sorted((int(top or 1), int(bottom or LAST_ROW)))
        columns = sorted(map(column_index_from_string, (left or "A", right or "XFD")))
        return cls(rows[0], columns[0], rows[1], columns[1])

    @classmethod
    def at(cls, at: At) -> Self:
        return cls(*at, *at)

    @property
    def corner(self) -> At:
        return self.top, self.left

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_cell(self) -> bool:
        return self.shape == (1, 1)

    def sized(self, rows: int, columns: int) -> "Box":
        """From the same corner, as far as the sheet allows."""
        bottom, right = self.top + rows - 1, self.left + columns - 1
        return Box(*self.corner, min(bottom, LAST_ROW), min(right, LAST_COLUMN))

    def shifted(self, down: int, across: int) -> "Box":
        bottom, right = min(self.bottom + down, LAST_ROW), min(self.right + across, LAST_COLUMN)
        return Box(self.top + down, self.left + across, bottom, right)

    def holds(self, at: At) -> bool:
        return self.top <= at[0] <= self.bottom and self.left <= at[1] <= self.right

    def overlap(self, other: "Box") -> "Box | None":
        box = Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))
        return box if min(box.shape) > 0 else None

    def without(self, hole: "Box") -> list["Box"]:
        if not (cut := self.overlap(hole)):
            return [self]
        around = (
            self._replace(bottom=cut.top - 1),
            cut._replace(left=self.left, right=cut.left - 1),
            cut._replace(left=cut.right + 1, right=self.right),
            self._replace(top=cut.bottom + 1),
        )
        return [box for box in around if min(box.shape) > 0]

    def cells(self) -> Iterator[At]:
        columns = range(self.left, self.right + 1)
        return ((row, column) for row in range(self.top, self.bottom + 1) for column in columns)

    def address(self, like: str = "A1") -> str:
        """With dollar signs where `like` has them, and as whole columns or rows if both are."""
        height, width = self.shape
        corners = [
            _part(c_sign, has_column, get_column_letter(column), width == LAST_COLUMN)
            + _part(r_sign, has_row, str(row), height == LAST_ROW)
            for (c_sign, has_column, r_sign, has_row), (row, column) in zip(
                _corners(like), (self[:2], self[2:]), strict=True
            )
        ]
        return corners[0] if self.is_cell and ":" not in like else ":".join(corners)


WHOLE_SHEET = Box(1, 1, LAST_ROW, LAST_COLUMN)


def fixed(address: str) -> tuple[bool, ...]:
    """Whether the top, left, bottom and right stay as they are when a formula is copied."""
    return tuple(
        bool(sign or not part)
        for c_sign, column, r_sign, row in _corners(address)
        for sign, part in ((r_sign, row), (c_sign, column))
    )


def copied(address: str, down: int, across: int) -> str:
    steps, ends = (down, across) * 2, (LAST_ROW, LAST_COLUMN) * 2
    edges = zip(Box.of(address), fixed(address), steps, ends, strict=True)
    moved = (edge if stays else (edge + step - 1) % end + 1 for edge, stays, step, end in edges)
    return Box(*moved).address(address)


def name_of(at: At) -> str:
    return f"{get_column_letter(at[1])}{at[0]}"


def on_sheet(title: str) -> str:
    """What comes before an address on this sheet."""
    plain = re.fullmatch(r"[A-Za-z]{3,}", title) and title.upper() not in ("TRUE", "FALSE")
    return f"{title}!" if plain else "'" + title.replace("'", "''") + "'!"


def _part(sign: str, was: str, now: str, is_whole: bool) -> str:
    """A corner's row or column. One that was left out did not change when copied."""
    return sign + now if was else "" if is_whole else f"${now}"


def _corners(address: str) -> list[tuple[str, ...]]:
    ends = address.split(":")
    matches = [_CORNER.fullmatch(end) for end in (ends[0], ends[-1])]
    if not all(matches):
        raise ValueError(f"{address!r} is not an address")
    return [match.groups("") for match in matches if match]
