"""A frame of tickets to loads. It works by column, and reads each distinct text once."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import compress, filterfalse, pairwise, repeat
from operator import itemgetter, not_
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.account import Account, Reason, Role
from harvest_xl.records.columns import Fault
from harvest_xl.records.files.grid import folded, is_missing, words
from harvest_xl.records.frames import measures, totals
from harvest_xl.records.frames.frame import each, label_of
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.measures import Measured
from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.report import InputError, Progress, Report
from harvest_xl.records.schema import SEASONS
from harvest_xl.records.tickets import doubts
from harvest_xl.records.tickets.loads import Load, Tickets
from harvest_xl.records.tickets.recognition import LAYOUT
from harvest_xl.records.values import dates, units

_FEW_WORDS = 20
_MANY_ROWS = 20_000  # for which progress is shown
_OUTBOUND = Reason(Role.VOID, "as outbound")
# Words that mark a ticket, in any of its cells or as the header of a column of ticks.
_MARKS = {
    Reason(Role.VOID, "as void or rejected"): "void(?:ed)?|cancell?ed|rejected|deleted",
    Reason(Role.REPEAT, "as duplicates"): "duplicated?|dupe?",
    _OUTBOUND: "out ?(?:bound|going)",
}
# A bare Out may mean weighed out, or out of the district, so it counts only under these headers.
_DIRECTION = re.compile(r"in (?:or )?out|i o|direction|movement|(?:\w+ )?type")
_OUT = ("out", "o", "shipped", "shipment", "shipping")
_YES = ("y", "yes", "true", "1", "x")
_NO_WEIGHT = Reason(Role.VOID, "for lack of a weight")
_REPEATED = Reason(Role.REPEAT, "as they repeat an earlier row and its ticket")


def read(header: Header, account: Account, report: Report) -> Tickets:
    header.refuse_rivals()
    frame, size = header.frame, len(header.frame.rows)

    def progress(done: int) -> None:
        if size > _MANY_ROWS:
            report.on_progress(Progress("Reading the tickets", done, size, "rows"))

    with Roles(frame, account, report) as roles:
        progress(0)
        weighed = header.columns["tons" if "tons" in header.columns else "gross"]
        written = _written_days(header)
        undated = _rows_with(written, lambda cell: not re.search(r"\d", label_of(cell)))
        roles.remarks(undated, [weighed])
        bare = _fill_down(header, roles)
        written = _written_days(header) if bare is not None else written
        with columns.asking_the_order(frame):
            days, years = _days(header, written, report)
        undated = _rows_with(days, lambda day: not isinstance(day, date))
        roles.remarks(undated, [weighed])
        progress(size // 3)
        texts = _mark_voids(header, roles, written)
        filtered = roles.filter()
        measured = _weights(header, roles, undated)
        roles.leave(_rows_with(measured.values, lambda tons: tons is None), _NO_WEIGHT)
        progress(2 * size // 3)
        tickets = _tickets(header.cells("ticket"))
        labels = _labels(header, each(label_of, written), tickets, texts, undated, bare or set())
        totals.find(roles, labels)
        uses = Counter(tickets) if len(set(tickets)) < size else {}
        twice = {ticket for ticket, count in uses.items() if ticket and count > 1}
        _mark_repeats(roles, tickets, twice, days)
    if not any(tickets):
        doubts.query_pasted_twice(roles)
    loads = _loads(header, roles, days, tickets, years)
    progress(size)
    weights = [load.tons for own in loads.values() for load in own]
    doubts.check_unit(header, measured, weights)
    doubts.query_heavy(roles, weights)
    doubts.name_kinds(header, roles, filtered)
    doubts.query_void_remarks(roles, texts, filtered)
    if "grower" not in header.columns:
        roles.note("no column names the grower. Head it Grower, if there is one.")
    named = {SEASONS["tons"]: measured.unit}
    return Tickets(account, account.file, account.sheet, named, loads, bool(twice))


def _rows_with(cells: Sequence[Any], test: Callable[[Any], object]) -> list[int]:
    found = set(filter(test, set(cells)))
    return list(compress(range(len(cells)), map(found.__contains__, cells))) if found else []


def _written_days(header: Header) -> list[Any]:
    if "date" in header.columns:
        return dates.without_times(header.cells("date"))
    parts = zip(*map(header.labels, ("year", "month", "day")), strict=True)
    return [f"{y}-{m}-{d}" if m.isdigit() else f"{d} {m} {y}".strip() for y, m, d in parts]


def _fill_down(header: Header, roles: Roles) -> set[int] | None:
    """A report may give a date or a name only where it changes.

    If this one does, returns the rows that have nothing of their own but a weight.
    """
    at = header.columns
    last = at.get("date", at.get("day", 0))
    keys = [key for key in ("region", "year", "month", "day", "date", "grower") if key in at]
    outline = [at[key] for key in keys if at[key] <= last and "" in header.cells(key)]
    own = [[*header.labels(key)] for key in ("date", "day", "grower", "ticket") if outline]
    if not [column for column in outline if roles.fill_down(column, totals.sure)]:
        return None
    return {n for n, labels in enumerate(zip(*own, strict=True)) if not any(labels)}


def _days(header: Header, written: list[Any], report: Report) -> tuple[list[Any], list[Any]]:
    """Each row's date, or None or a Fault; and its vintage, if a column gives that."""
    to_year = partial(columns.read_cell, SEASONS["year"], convert=columns.to_year)
    years = each(
        lambda cell: y if isinstance(y := to_year(cell), int) else None, header.cells("year")
    )
    by_cell = dict(zip(written, years, strict=True))
    style = columns.date_style(header.frame, by_cell, report, years=by_cell)

    def day(cell: Any, year: int | None = None) -> Any:
        def convert(cell: Any) -> date:
            found = style.read(cell, date(year, 1, 1) if year else None)
            if not SEASONS["year"].allowed.holds(found.year):
                raise ValueError("is not a date")
            return found

        return columns.read_cell(LAYOUT["date"], cell, convert)

    if "year" not in header.columns:
        return each(day, written), years
    return each(lambda pair: day(*pair), list(zip(written, years, strict=True))), years


def _mark(text: str) -> Reason | None:
    said = "" if text[-1:].isdigit() else words(text)
    return next((reason for reason, marks in _MARKS.items() if re.fullmatch(marks, said)), None)


def _mark_voids(header: Header, roles: Roles, days: list[Any]) -> list[set[str]]:
    """Leaves out what is marked as no crop. Returns each column's distinct words."""
    frame, texts = header.frame, []
    for column in range(frame.width):
        cells = days if column == header.columns.get("date") else frame.column(column)
        title = "".join(frame.titles[column : column + 1])
        strings = cells if frame.grid.delimiter else [c for c in cells if type(c) is str]
        texts.append(set(filterfalse(str.isdigit, strings)))
        marked: dict[Any, Reason] = {text: mark for text in texts[-1] if (mark := _mark(text))}
        if ticked := _mark(title):
            marked |= {cell: ticked for cell in set(cells) if folded(cell) in _YES}
        elif _DIRECTION.fullmatch(words(title)):
            marked |= {text: _OUTBOUND for text in texts[-1] if folded(text) in _OUT}
        for at in _rows_with(cells, marked.__contains__) if marked else ():
            roles.leave([at], marked[cells[at]])
    return texts


def _weights(header: Header, roles: Roles, undated: list[int]) -> Measured:
    rows = sorted(set(roles.data()).difference(undated)) if undated else roles.data()
    if "tons" in header.columns:
        found = measures.read(header, LAYOUT["tons"], roles, rows)
    else:
        gross = measures.read(header, LAYOUT["gross"], roles, rows)
        if not units.parse(header.title("tare")) and not header.chosen.get("tare"):
            like = "" if header.unit_columns else str(gross.written)  # a bare Tare is like Gross
            header = replace(header, chosen={**header.chosen, "tare": like})
        tare = measures.read(header, LAYOUT["tare"], roles, rows)
        if tare.unit.weight not in (None, gross.unit.weight):
            raise InputError(f"{roles.account.place}: Gross and Tare are in different units.")
        roles.note("a load's weight is its Gross less its Tare.")
        found = gross._replace(values=list(map(_net, gross.values, tare.values)))
    measures.weigh(header, roles, found)
    return found


def _net(gross: Any, tare: Any) -> Any:
    if not isinstance(gross, float):
        return gross
    return gross - tare if isinstance(tare, float) else tare or Fault("Tare is blank.", "Tare", "")


def _tickets(cells: list[Any]) -> list[str]:
    """As they are compared: #007 is 7."""
    with suppress(TypeError):
        if "".join(cells).isdigit():
            return [cell.lstrip("0") for cell in cells]
    return each(lambda cell: "" if is_missing(cell) else folded(label_of(cell)).lstrip("#0"), cells)


def _labels(
    header: Header,
    days: list[str],
    tickets: list[str],
    texts: list[set[str]],
    undated: list[int],
    bare: set[int],
) -> totals.Labels:
    """A row with a ticket's number is plainly a load, whatever its grower is called."""
    at, frame = header.columns, header.frame
    numbered = [ticket[-1:].isdigit() and ("total" not in ticket) for ticket in tickets]
    rest = [column for column, own in enumerate(texts) if own and column not in at.values()]
    named = [at[key] for key in ("region", "grower", "variety") if key in at]
    named += [column for column in rest if any(map(totals.is_bare, texts[column]))]
    names = [days, *map(frame.labels, named)]
    # A sum may be marked by any word in any column, or only by where it stands.
    others = [frame.labels(column) for column in rest if len(texts[column]) <= _FEW_WORDS]
    if not all(numbered):
        names.append(["" if plain else x for x, plain in zip(tickets, numbered, strict=True)])
        for whose, labels in (("day", days), ("grower", header.labels("grower"))):
            last = f"a {whose}'s last row"
            others.append([last if a != b else "" for a, b in pairwise([*labels, None])])
    if bare:
        others.append(["a row with only a weight" * (row in bare) for row in range(len(days))])
    blank = _rows_with(header.labels("grower"), not_) if "grower" in at else []
    nameless = [row for row in blank if not numbered[row]]
    return totals.Labels([], names, undated, nameless, numbered, True, others)


def _mark_repeats(roles: Roles, tickets: list[str], twice: set[str], days: list[Any]) -> None:
    """A ticket may have several lines, one for each variety, but not the same line twice."""
    seen: dict[tuple[Any, ...], int] = {}
    for at in roles.data() if twice else ():
        if tickets[at] in twice and seen.setdefault((days[at], *roles.frame.rows[at][1]), at) != at:
            roles.leave([at], _REPEATED)


def _loads(
    header: Header, roles: Roles, days: list[Any], tickets: list[str], years: list[Any]
) -> dict[str, list[Load]]:
    """By region. A row of data that cannot be read is a problem."""
    frame, weights, faulty = header.frame, roles.weights, roles.overfull()

    def names(key: str) -> list[Any]:
        read = partial(columns.read_cell, LAYOUT[key], convert=columns.to_name)
        return each(lambda cell: read(cell) or "", header.cells(key))

    growers, regions = names("grower"), names("region")
    for values in (weights, days, growers, regions):
        for at in _rows_with(values, lambda value: isinstance(value, Fault)):
            if at not in roles.left and at not in faulty:
                values[at].tell(frame.place(at), roles.report)
                faulty.add(at)
    nameless = _rows_with(growers, not_) if "grower" in header.columns else []
    blanks = {at: "Grower" for at in nameless if not tickets[at]}
    for at, title in (blanks | dict.fromkeys(_rows_with(days, not_), "Date")).items():
        if at not in roles.left and at not in faulty:
            roles.problem(at, f"{title} is blank. If this row is a total, write Total.")
            faulty.add(at)

    counts = [True] * len(days)
    for at in (*roles.left, *faulty):
        counts[at] = False
    numbers, varieties = header.labels("number"), header.labels("variety")
    rows, account = map(itemgetter(0), frame.rows), repeat(roles.account, len(days))
    fields = zip(
        days, weights, growers, numbers, tickets, varieties, years, rows, account, strict=True
    )
    loads = map(partial(tuple.__new__, Load), compress(fields, counts))
    if "region" not in header.columns:
        return {"": list(loads)} if any(counts) else {}
    by_region = defaultdict(list)
    for region, load in zip(compress(regions, counts), loads, strict=True):
        by_region[region].append(load)
    return dict(by_region)
