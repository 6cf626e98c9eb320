"""Tells the loads in a list of tickets from totals, remarks and tickets that are not crop."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from harvest_xl.records import columns, limits
from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, folded, is_missing, text_of
from harvest_xl.records.report import Report
from harvest_xl.records.schema import SEASONS, Field
from harvest_xl.records.tables import headers, measures, surroundings, totals
from harvest_xl.records.tables.body import LIKE_TOTAL, TOTAL
from harvest_xl.records.tables.headers import Header
from harvest_xl.records.values import dates

# Words that mark a ticket, in any of its cells or as the header of a column of ticks.
_NOT_CROP = {
    "as void or rejected": re.compile(r"(?i)\W*(?:void(?:ed)?|cancell?ed|rejected|deleted)\W*"),
    "as duplicates": re.compile(r"(?i)\W*(?:duplicated?|dupe?)\W*"),
    "as outbound": re.compile(r"(?i)\W*out[ -]?(?:bound|going)\W*"),
}
# A bare Out may mean weighed out, or out of the district, so it counts only under these headers.
_DIRECTION = re.compile(r"in (?:or )?out|i o|direction|movement|(?:\w+ )?type")
_OUT = ("out", "o", "shipped", "shipment", "shipping")
_YES = ("y", "yes", "true", "1", "x")
_SURELY_TOTAL = re.compile(r"(?i)\W*(?:grand |sub-? ?)?totals?\W*|all (?:varieties|growers|loads)")


class Load(NamedTuple):
    day: date
    tons: float
    grower: str
    number: str  # the grower's, which tells namesakes apart
    ticket: str
    variety: str
    year: int | None  # the vintage, where a column gives it
    row: int


class Sorter:
    """Takes the rows in order, and keeps the loads and the causes for leaving out the rest."""

    def __init__(
        self, grid: Grid, header: Header, body: measures.Rows, options: Options, report: Report
    ) -> None:
        self.grid, self.header, self.body, self.report = grid, header, body, report
        self.titles = grid.rows[header.index][1]
        self.loads: dict[str, list[Load]] = defaultdict(list)  # by region
        self.places: dict[str, str] = {}
        self.left_out: dict[str, list[int]] = defaultdict(list)
        self.seen: dict[tuple[str, date], list[Sequence[Any]]] = {}
        self.total, self.subtotals = 0.0, [0.0]  # the weight so far, and at each totals row
        self.stated: list[
            tuple[int, float, float]
        ] = []  # a total's row, the weight so far, its own

        self.filled: set[str] = set()
        self.is_total = cache(_is_total)
        tidy = cache(lambda cell: cell if isinstance(cell, Unreadable) else text_of(cell))
        self.names = {
            key: self._filled(key, [tidy(cell) for cell in self._column(key)])
            for key in ("grower", "number", "variety", "region", "year")
        }
        self.tickets = [_ticket(cell) for cell in self._column("ticket")]
        self.days = self._filled("date", [dates.without_time(c) for c in self._column("date")])
        order = dates.order_of(set(self.days)) or options.dates
        self.to_day = cache(
            lambda cell, year: _day(cell, order, year, grid.day_zero, header.layout["date"])
        )
        self.to_year = cache(_year)
        # The columns in which a load has something of its own, beside its weight.
        self.marks = [key for key in header.columns if key in ("grower", "ticket")] or ["date"]
        if "grower" in self.filled and "ticket" not in header.columns:
            self.marks.append("date")
        self.flags = {c: cause for c, title in enumerate(self.titles) if (cause := _mark(title))}
        self.directions = [
            c for c, title in enumerate(self.titles) if _DIRECTION.fullmatch(headers.words(title))
        ]
        texts = {
            c for _, cells in body for c in cells if isinstance(c, str) and not c[-1:].isdigit()
        }
        self.marked = {text: cause for text in texts if (cause := _mark(text))}
        self.totals = set(filter(_SURELY_TOTAL.fullmatch, texts))

    def _column(self, key: str) -> list[Any]:
        if (column := self.header.columns.get(key)) is None:
            return [""] * len(self.body)
        return [cell_at(cells, column) for _, cells in self.body]

    def _filled(self, key: str, cells: list[Any]) -> list[Any]:
        """A report may give a date or a name only where it changes."""
        at = self.header.columns
        if key in ("number", "variety") or at.get(key, 1e9) > at["date"] or "" not in cells:
            return cells
        repeats = sum(a == b != "" for a, b in pairwise(cells))
        if repeats or not cells[0] or cells.count("") < len(cells) / 3:
            return cells
        self.report.note(self.grid.place(), f"a blank {key} is taken to be the one above it.")
        self.filled.add(key)
        above, filled = "", []
        for cell in cells:
            filled.append(cell or above)
            above = above if self.is_total(cell) else filled[-1]
        return filled

    def take(self, at: int, weight: float | str | None) -> None:
        number, cells = self.body[at]
        names, ticket, when = self.names, self.tickets[at], self.days[at]
        grower, year = names["grower"][at], self.to_year(names["year"][at])
        try:
            day = self.to_day(when, year)
        except dates.AmbiguousDateError:
            raise columns.ambiguous_date(self.grid.place(number), when) from None
        cause = None
        if self._is_heading(cells, day, weight):
            if surroundings.names_another_unit(self.grid, self.header, cells):
                self._problem(number, "the unit changes here. Give each unit its own file.")
            elif cells != self.titles:
                cause = "as remarks"
        elif not_crop := self._why_not_crop(cells):
            cause = not_crop
        elif self._is_subtotal(at, cells, day, weight):
            cause = "as totals"
            self.subtotals.append(self.total)
            if isinstance(weight, float):
                self.stated.append((at, self.total, weight))
        elif weight is None:
            cause = "for lack of a weight"
        elif fault := self._fault(at, cells, day, weight):
            self._problem(number, fault)
        elif isinstance(day, date) and isinstance(weight, float):
            self.total += weight
            if ticket and self._is_repeat(cells, ticket, day):
                cause = "as they repeat an earlier row and its ticket"
            else:
                if (region := names["region"][at]) not in self.places:
                    self.places[region] = self.grid.place(number)
                own = (names["number"][at], ticket, names["variety"][at], year)
                self.loads[region].append(Load(day, weight, grower, *own, number))
        if cause:
            self.left_out[cause].append(number)

    def wrong_totals(self) -> list[str]:
        """Only the bare ones, since a grower's or a variety's may be of loads that lie apart."""
        named = [c for key, c in self.header.columns.items() if key in ("grower", "variety")]
        found = []
        for n in totals.unexplained([mark[1:] for mark in self.stated], self.total):
            number, cells = self.body[self.stated[n][0]]
            bare = [totals.GRAND.fullmatch(re.sub(r"\d", "", str(cell))) for cell in cells]
            if any(bare) and all(bare[c] for c in named if cell_at(cells, c)):
                found.append(f"see row {number}")
        return found

    def _problem(self, number: int, cause: str) -> None:
        self.report.problem(self.grid.place(number), cause)

    def _why_not_crop(self, cells: Sequence[Any]) -> str | None:
        if self.marked and not self.marked.keys().isdisjoint(cells):
            return next(self.marked[cell] for cell in cells if cell in self.marked)
        for column, cause in self.flags.items():
            if folded(cell_at(cells, column)) in _YES:
                return cause
        for column in self.directions:
            if folded(cell_at(cells, column)) in _OUT:
                return "as outbound"
        return None

    def _is_heading(self, cells: Sequence[Any], day: Any, weight: Any) -> bool:
        """Whether the row has neither a date nor a figure, as a remark or a page's header."""
        if isinstance(day, date) or isinstance(weight, float):
            return False
        at = self.header.columns
        written = cell_at(cells, at["tons" if "tons" in at else "gross"])
        return isinstance(written, str) and not re.match(r"\W*\d", written)

    def _is_subtotal(self, at: int, cells: Sequence[Any], day: Any, weight: Any) -> bool:
        grower, ticket, dated = self.names["grower"][at], self.tickets[at], isinstance(day, date)
        if dated and ticket[-1:].isdigit():  # growers are called Total Wines and All Saints
            return self.is_total(grower) and "total" in folded(grower).split()[-1]
        labels = [grower, ticket, self.names["region"][at], self.names["variety"][at]]
        likely = [label for label in (labels if dated else cells) if self.is_total(label)]
        if not self.totals.isdisjoint(cells) or any(
            not dated or TOTAL.fullmatch(x) for x in likely
        ):
            return True
        # A name that was filled in from above is not the row's own.
        own = [cell_at(cells, self.header.columns[key]) for key in self.marks]
        if dated and not likely and any(own) and (grower or "grower" not in self.marks):
            return False
        # With no label, a total is known by adding up all since an earlier one.
        sums = [0.0, *self.subtotals[-2000:]][::-1]
        return isinstance(weight, float) and any(
            abs(self.total - since - weight) <= abs(weight) * 1e-4 for since in sums
        )

    def _fault(self, at: int, cells: Sequence[Any], day: Any, weight: Any) -> str | None:
        grower = self.names["grower"][at]
        if self.grid.delimiter and "".join(cells[len(self.titles) :]).strip():
            quoted = f"Put quotes around a value with a '{self.grid.delimiter}' in it."
            return f"more values than headers. {quoted}"
        if isinstance(weight, str) or isinstance(day, str):
            return weight if isinstance(weight, str) else str(day)
        for key in ("grower", "region"):
            if isinstance(name := self.names[key][at], Unreadable):
                return f"{key.title()} {name.cause}."
        if len(grower) > limits.NAME_LENGTH:
            return f"Grower is longer than {limits.NAME_LENGTH} characters."
        if not grower and "grower" in self.header.columns and not self.tickets[at]:
            return "Grower is blank. If this row is a total, write Total."
        return None

    def _is_repeat(self, cells: Sequence[Any], ticket: str, day: date) -> bool:
        """A ticket may have several lines, one for each variety, but not the same line twice."""
        lines = self.seen.setdefault((ticket, day), [])
        if cells in lines:
            return True
        if len(lines) < 50:  # more, and the column does not number tickets
            lines.append(cells)
        return False


def _mark(text: str) -> str | None:
    return next((cause for cause, words in _NOT_CROP.items() if words.fullmatch(text)), None)


def _is_total(cell: Any) -> bool:
    return isinstance(cell, str) and LIKE_TOTAL.fullmatch(cell.strip()) is not None


def _ticket(cell: Any) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return cell.lstrip("0")
    return "" if cell == "" or is_missing(cell) else folded(cell).lstrip("#0")


def _year(cell: Any) -> int | None:
    try:
        return columns.to_year(cell, SEASONS["year"])
    except ValueError:
        return None


def _day(
    cell: Any, order: str | None, year: int | None, day_zero: date, field: Field
) -> date | str:
    """The date, or the cause if there is none."""

    def convert(cell: Any) -> date:
        day = dates.parse(cell, order, date(year, 1, 1) if year else None, day_zero)
        if not SEASONS["year"].allowed.holds(day.year):
            raise ValueError("is not a date")
        return day

    try:
        day = columns.read_cell(field, cell, convert)
    except dates.AmbiguousDateError:
        raise
    except ValueError as error:
        return str(error)
    return day or "Date is blank. If this row is a total, write Total."
