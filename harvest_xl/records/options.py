"""The user's answers to what a file may leave open. An answer beats every guess."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from harvest_xl.records.account import KINDS
from harvest_xl.records.files.grid import Grid
from harvest_xl.records.report import Question, some
from harvest_xl.records.schema import LAYOUTS
from harvest_xl.records.weather.threshold import Threshold

__all__ = ["KINDS", "MEANINGS", "UNUSED", "Options", "column_choice", "is_named", "joined"]

UNUSED = "unused"  # as a column's meaning
# What `Options.columns` can name in each kind of table.
MEANINGS = {layout.name.lower(): [own.key for own in layout.fields] for layout in LAYOUTS} | {
    "tickets": [
        *("date", "tons", "gross", "tare", "unit", "grower", "ticket", "variety", "region"),
        *("year", "month", "day"),
    ],
    "weather": [
        *("date", "minimum", "maximum", "temperature", "unit", "station"),
        *("year", "month", "day", "yday", "time", "flag"),
    ],
}
MEANINGS["seasons"] += ["unit", "variety", "grower"]
_MARKS, _NAMED = {".": "point", ",": "comma"}, ("item", "state", "station", "encoding")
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
    # What the plan remembers for each table, by its place. Any other answer comes first.
    recalled: Mapping[str, "Options"] | None = None
    forget: bool | None = None  # what the plan remembers is neither used nor kept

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
        return self.at(grid.file, grid.place())

    def at(self, file: str, place: str) -> "Options":
        found = known.updated(self) if (known := (self.recalled or {}).get(place)) else self
        for name, own in (self.by_file or {}).items():
            if is_named(file, place, name):
                found = found.updated(own)
        return found

    def choices(self) -> list[tuple[str, str]]:
        """Each meaning and header in `columns`."""
        return [(key.partition(" ")[0], title) for key, title in self.columns.items()]

    def in_words(self) -> str:
        """Those on how to read a table."""
        said = [f"it holds {self.kind}"] if self.kind else []
        said += [f"its header is row {self.header_row}"] if self.header_row else []
        said += [f"{title} is {meaning.replace('_', ' ')}" for meaning, title in self.choices()]
        for title in dict(self.where or ()):
            values = [value or "blank" for own, value in self.where or () if own == title]
            said.append(f"only rows whose {title} is {some(values).replace(', ', ' or ')} count")
        for label, is_total in (self.totals or {}).items():
            said.append(f"{label} is {'a' if is_total else 'no'} total")
        start = self.start and "{:02}-{:02}".format(*self.start)
        for words, value in (
            ("dates are {}", self.dates and "/".join(self.dates)),
            ("the decimal mark is the {}", self.decimal and _MARKS[self.decimal]),
            ("temperatures are in °{}", self.unit),
            ("picking starts on {}", start),
            *((f"the {key} is {{}}", getattr(self, key)) for key in _NAMED),
        ):
            said += [words.format(value)] if value else []
        return "; ".join(said)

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
    others = [UNUSED, *MEANINGS["tickets"], *MEANINGS["weather"]]
    meanings = {f.header.casefold(): f.key for f in fields} | {m: m for m in others}
    meaning, _, header = text.partition("=")
    key = (meanings | _ALSO).get(" ".join(re.split(r"[\s_-]+", meaning.strip().casefold())))
    if not key or not header.strip():
        raise ValueError(
            f'is not MEANING=HEADER, as in "tons=Net wt". The meanings are: {", ".join(meanings)}'
        )
    return key, header.strip()
