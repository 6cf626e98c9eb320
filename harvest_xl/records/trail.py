"""What a plan keeps of the files that it was made from, and the JSON in which it keeps that.

The JSON is part of the workbook's format.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from harvest_xl.records.account import KINDS
from harvest_xl.records.files.grid import printable

_LONGEST_TEXT = 30_000  # a cell holds little more


@dataclass
class Source:
    """One table that was read."""

    name: str  # of its file and sheet, with no folder
    kind: str | None
    facts: list[list[str]]  # each a label and its words
    notes: list[str]
    doubts: dict[str, bool]  # and whether the planner has checked each
    # What the plan still has from it: by field and region, the years. A list's only year is 0.
    gives: dict[str, dict[str, list[int]]]
    rows: int  # that counted
    replaced: list[int] = field(default_factory=list)  # years that a later file gave again


@dataclass
class Remembered:
    """The answers for any table with these headers."""

    name: str  # of the table for which they were given
    headers: list[str]
    answers: dict[str, Any]  # fields of Options
    seen: dict[str, list[str]]  # by header, the values that were there to choose from


@dataclass
class Trail:
    sources: list[Source] = field(default_factory=list)
    remembered: list[Remembered] = field(default_factory=list)

    @property
    def open_doubts(self) -> set[str]:
        return {text for own in self.sources for text, checked in own.doubts.items() if not checked}

    def as_json(self) -> str:
        """Without what a spreadsheet might change: spaces at a cell's ends, or _x0041_."""
        text = json.dumps(asdict(self), separators=(",", ":"))
        return text.replace("_", r"\u005f").replace(" ", r"\u0020")

    def storable(self) -> "Trail":
        """With only such text as a cell can hold."""
        return Trail._of(_storable(asdict(self)))

    @classmethod
    def from_json(cls, text: str) -> "Trail":
        """A ValueError if it is damaged."""
        try:
            data = json.loads(text)
        except RecursionError:
            data = None
        if not _TRAIL(data):
            raise ValueError("not a trail")
        return cls._of(data)

    @classmethod
    def _of(cls, data: dict[str, Any]) -> "Trail":
        return cls(
            [Source(**own) for own in data["sources"]],
            [Remembered(**own) for own in data["remembered"]],
        )


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {_storable(key): _storable(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_storable, value))
    return printable(value)[:_LONGEST_TEXT] if isinstance(value, str) else value


_Test = Callable[[Any], bool]


def _text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT and printable(value) == value


def _whole(value: Any) -> bool:
    return type(value) is int


def _month_day(value: Any) -> bool:
    try:
        return _list(_whole, 2)(value) and bool(date(2001, *value))
    except (ValueError, OverflowError):
        return False


def _one_of(*choices: Any) -> _Test:
    return lambda value: value in choices


def _list(each: _Test, length: int | None = None) -> _Test:
    return lambda v: isinstance(v, list) and length in (None, len(v)) and all(map(each, v))


def _mapping(each: _Test) -> _Test:
    return lambda v: isinstance(v, dict) and all(map(_text, v)) and all(map(each, v.values()))


def _some_of(**tests: _Test) -> _Test:
    return lambda v: isinstance(v, dict) and all(k in tests and tests[k](v[k]) for k in v)


def _all_of(**tests: _Test) -> _Test:
    return lambda value: _some_of(**tests)(value) and len(value) == len(tests)


_YES_OR_NO, _PAIRS = _one_of(True, False), _list(_list(_text, 2))
_SOURCE = _all_of(
    name=_text,
    kind=_one_of(None, *KINDS),
    facts=_PAIRS,
    notes=_list(_text),
    doubts=_mapping(_YES_OR_NO),
    gives=_mapping(_mapping(_list(_whole))),
    rows=_whole,
    replaced=_list(_whole),
)
_ANSWERS = _some_of(
    kind=_one_of(*KINDS),
    header_row=_whole,
    columns=_mapping(_text),
    where=_PAIRS,
    totals=_mapping(_YES_OR_NO),
    decimal=_one_of(".", ","),
    dates=_one_of("dmy", "mdy", "ymd"),
    unit=_one_of("F", "C"),
    start=_month_day,
    **dict.fromkeys(("item", "state", "station", "encoding"), _text),
)
_REMEMBERED = _all_of(
    name=_text,
    headers=_list(_text),
    answers=_ANSWERS,
    seen=_mapping(_list(_text)),
)
_TRAIL = _all_of(sources=_list(_SOURCE), remembered=_list(_REMEMBERED))
