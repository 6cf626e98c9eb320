"""How one table was read, as plain data: for showing, and for keeping beside the figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import Enum
from pathlib import PurePath
from typing import Any, NamedTuple

from harvest_xl.records.files.grid import plain, printable
from harvest_xl.records.report import Note, Question, Topic, rows_named

KINDS = ("seasons", "tickets", "growers", "regions", "weather")
_YEARS_A_LINE = 40


class Role(Enum):
    """What a row is, if it is not data."""

    TOTAL = "total"
    REMARK = "remark"
    VOID = "void"
    REPEAT = "repeat"
    FILTERED = "filtered out"


class Reason(NamedTuple):
    role: Role
    words: str  # they follow "left out"
    routine: bool = False  # it needs no note


@dataclass
class LeftOut:
    rows: list[int] = field(default_factory=list)
    tons: float = 0.0  # of those whose weight could be read


@dataclass
class Column:
    header: str
    name: str  # for Options: the header, or "column 3" if that is blank or repeated
    meaning: str | None = None  # as in Options.columns
    unit: str | None = None  # in which it was read, such as "lb"
    values: dict[str, int] = field(default_factory=dict)  # with their rows' count, if they are few


@dataclass(eq=False)
class Account:
    """Each stage adds what it learns, so a refused table's goes as far as its reading did."""

    file: str
    sheet: str | None
    place: str  # as messages name it, and as Options.by_file takes it
    kind: str | None  # one of KINDS, or None if it was not recognised
    header_row: int | None  # the last, of a header of several rows
    columns: list[Column]
    first_rows: list[tuple[int, list[str]]]  # of the sheet, titles and header too, by number
    rows: int  # under the header
    left_out: dict[Reason, LeftOut] = field(default_factory=dict)
    tons: dict[int, float] = field(default_factory=dict)  # by year
    weight: float = 0.0  # of the rows that count. All weights end in the plan's unit.
    frosts: dict[int, date | None] = field(default_factory=dict)
    # The pairs of Options.columns and Options.where that were applied to it.
    answers: set[tuple[str, str]] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # for which it is refused

    @property
    def name(self) -> str:
        """Its place, with no folder."""
        return printable(PurePath(self.file).name + self.place.removeprefix(self.file))

    @property
    def counted(self) -> int:
        return self.rows - sum(len(left.rows) for left in self.left_out.values())

    @property
    def doubts(self) -> list[Note]:
        return [note for note in self.notes if note.topic is Topic.DOUBT]

    @property
    def questions(self) -> list[Question]:
        return [problem for problem in self.problems if isinstance(problem, Question)]

    def column(self, title: str) -> Column | None:
        """The one that an answer names, with or without a unit."""
        for form in (str, plain):
            for wanted in (title, title.rpartition("(")[0].strip()):
                for column in self.columns if form(wanted) else ():
                    if form(wanted) in (form(column.name), form(column.header)):
                        return column
        return None

    def facts(self, units: str) -> Iterator[tuple[str, str]]:
        """Labelled lines on what counts. `units` are the plan's, of weight."""

        def amount(rows: int, tons: float) -> str:
            return f"{rows:,} row{'s' * (rows != 1)}" + (f", {_figure(tons)} {units}" * bool(tons))

        if not self.kind:
            return
        if not self.problems:  # or they are of only the rows that could be read
            yield "Counted", amount(self.counted, self.weight)
            crops = [f"{year}: {_figure(tons)}" for year, tons in sorted(self.tons.items())]
            frosts = [f"{day or f'none in {year}'}" for year, day in sorted(self.frosts.items())]
            for label, years in ((units.capitalize(), crops), ("Frosts", frosts)):
                for first in range(0, len(years), _YEARS_A_LINE):
                    yield label, ";  ".join(years[first : first + _YEARS_A_LINE])
        for reason, left in self.left_out.items():
            if left.rows:
                words = f"{amount(len(left.rows), left.tons)}, {reason.words}"
                yield "Left out", f"{words}: {rows_named(left.rows)}"
        used = [
            f"{own.name} as {own.meaning.replace('_', ' ')}" + f" (in {own.unit})" * bool(own.unit)
            for own in self.columns
            if own.meaning
        ]
        yield "Columns", "; ".join(used)

    def says(self, note: Note) -> bool:
        """Whether `facts` make the note needless."""
        told = (
            "read '",
            *(f"left out {why.words}:" for why, own in self.left_out.items() if own.rows),
        )
        return note.text.startswith(told)

    def words(self, message: str) -> str:
        """A note or a problem, for where the table is already named."""
        for place in (self.place, self.file):
            for mark in (": ", ", row "):
                if message.startswith(place + mark):
                    return message.removeprefix(place)[2:]
        return message

    def leave_out(self, reason: Reason, rows: Iterable[int], tons: float = 0.0) -> None:
        left = self.left_out.setdefault(reason, LeftOut())
        left.rows, left.tons = sorted({*left.rows, *rows}), left.tons + tons

    def scale(self, factor: float) -> None:
        self.weight *= factor
        self.tons = {year: tons * factor for year, tons in self.tons.items()}
        for left in self.left_out.values():
            left.tons *= factor

    def summary(self) -> dict[str, Any]:
        """In JSON's types."""
        left_out: dict[str, int] = {}
        for (role, *_), left in self.left_out.items():
            left_out[role.value] = left_out.get(role.value, 0) + len(left.rows)
        return {
            "file": self.file,
            "sheet": self.sheet,
            "kind": self.kind,
            "columns": {column.meaning: column.name for column in self.columns if column.meaning},
            "rows": self.rows,
            "counted": self.counted,
            "left_out": {role: count for role, count in left_out.items() if count},
            "tons": {str(year): round(tons, 6) for year, tons in sorted(self.tons.items())},
        }


def _figure(tons: float) -> str:
    return f"{tons:,.2f}".rstrip("0").rstrip(".")
