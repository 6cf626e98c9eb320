"""The user's answers to what a file may leave open. An answer beats every guess."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from harvest_xl.records.files.grid import Grid
from harvest_xl.records.report import Question
from harvest_xl.records.schema import LAYOUTS
from harvest_xl.records.weather.threshold import Threshold

KINDS = ("seasons", "tickets", "growers", "regions", "weather")
UNUSED = "unused"  # as a column's meaning
# What `Options.columns` can name, beside the input tables' own columns.
_OTHER_MEANINGS = (
    *("date", "ticket", "gross", "tare", "unit", "variety", UNUSED),
    *("minimum", "maximum", "station", "temperature", "month", "day", "yday", "time", "flag"),
)
_ALSO = {"weight": "tons", "net": "tons", "tmin": "minimum", "min": "minimum", "tmax": "maximum"}


@dataclass(frozen=True)
class Options:
    decimal: str | None = None
    dates: str | None = None  # dmy, mdy or ymd
    region: str | None = None
    item: str | None = None
    state: str | None = None
    station: str | None = None
    unit: str | None = None  # of temperature: F or C
    start: tuple[int, int] | None = None  # the month and day, for weather in a year with no Start
    threshold: Threshold | None = None
    weather_for: str | None = None  # a region, or "all"
    encoding: str | None = None  # of text files that are not Unicode
    # The header of the column for each meaning, and any unit: {"tons": "Net wt (lb)"}.
    # "column 3" stands for a header that is blank or repeated.
    columns: Mapping[str, str] = field(default_factory=dict)
    # The regions of growers whom tickets name and the records do not place.
    homes: Mapping[str, str] | None = None
    # Only rows with such a header and value count. A header's several values are alternatives.
    where: Sequence[tuple[str, str]] | None = None
    totals: Mapping[str, bool] | None = None  # whether rows with such a label are totals
    kind: str | None = None  # one of KINDS
    header_row: int | None = None
    # Answers on how to read one file or sheet, by its name or its place. They come first.
    by_file: Mapping[str, "Options"] | None = None

    def answered(self, question: Question, answer: Any) -> "Options":
        """`answer` is the value of one of the question's choices."""
        kept = [pair for pair in self.columns.items() if pair[1] != question.replaces]
        given = Options(**{question.option: answer})
        if question.place:
            given = Options(by_file={question.place: given})
        return replace(self, columns=dict(kept)).updated(given)

    def updated(self, new: "Options") -> "Options":
        """These answers, with the new ones ahead of them."""
        given = {name: value for name, value in vars(new).items() if value is not None}
        given["columns"] = joined([*self.columns.items(), *new.columns.items()])
        for name in given.keys() & {"homes", "totals"}:
            given[name] = {**(getattr(self, name) or {}), **given[name]}
        if new.where:
            given["where"] = [*(p for p in self.where or () if p[0] not in dict(new.where))]
            given["where"] += new.where
        if new.by_file and (old := self.by_file):
            merged = {name: old.get(name, Options()).updated(o) for name, o in new.by_file.items()}
            given["by_file"] = {**old, **merged}
        return replace(self, **given)

    def of(self, grid: Grid) -> "Options":
        """Those that hold for one sheet or text file."""
        found = self
        for name, own in (self.by_file or {}).items():
            if is_named(grid.file, grid.place(), name):
                found = found.updated(own)
        return found

    def headers(self, meaning: str) -> list[str]:
        """Those given for the meaning, the latest first. Each file may have its own."""
        given = [title for key, title in self.columns.items() if key.partition(" ")[0] == meaning]
        return given[::-1]


def is_named(file: str, place: str, name: str) -> bool:
    path = PurePath(file)
    return name in (place, path.name) or PurePath(name) in (path, *path.parents)


def joined(choices: Iterable[tuple[str, str]]) -> dict[str, str]:
    """As `Options.columns`. A meaning's earlier headers stay, under keys such as "tons 1"."""
    columns: dict[str, str] = {}
    for key, title in choices:
        if (meaning := key.partition(" ")[0]) in columns:
            columns[f"{meaning} {len(columns)}"] = columns.pop(meaning)
        columns[meaning] = title
    return columns


def column_choice(text: str) -> tuple[str, str]:
    """The meaning and the header in MEANING=HEADER. A ValueError says what is wrong."""
    fields = [field for layout in LAYOUTS for field in layout.fields]
    meanings = {f.header.casefold(): f.key for f in fields} | {m: m for m in _OTHER_MEANINGS}
    meaning, _, header = text.partition("=")
    key = (meanings | _ALSO).get(" ".join(re.split(r"[\s_-]+", meaning.strip().casefold())))
    if not key or not header.strip():
        raise ValueError(
            f'is not MEANING=HEADER, as in "tons=Net wt". The meanings are: {", ".join(meanings)}'
        )
    return key, header.strip()
