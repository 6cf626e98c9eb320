"""A frame of tickets to loads. It works by column, and reads each distinct text once."""

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import compress, repeat
from operator import itemgetter
from statistics import median
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.account import Account, Reason, Role
from harvest_xl.records.columns import Fault
from harvest_xl.records.files.grid import folded, is_missing, words
from harvest_xl.records.frames import measures, stated_units, totals
from harvest_xl.records.frames.frame import each, label_of
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.measures import Measured
from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.report import InputError, Progress, Report, Topic, some
from harvest_xl.records.schema import SEASONS
from harvest_xl.records.tickets.loads import Load, Tickets
from harvest_xl.records.tickets.recognition import LAYOUT
from harvest_xl.records.values import dates, units

_HEAVIEST_LOAD = 100  # tons; no truck carries more
_LOAD_IN_POUNDS = 2000  # and no grower brings as many tons in a day
# A load is queried at so many times the weight of the large ones: the heaviest but for a few.
_OUT_OF_PROPORTION, _FEW = 5, 5
_MANY_ROWS = 20_000  # for which progress is shown
_KINDS = re.compile(
    "(?:product|commodity|material|item|crop)(?: (?:name|type|description))?|"
    "(?:(?:load|ticket|transaction) )?(?:type|status)"
)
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
        texts = _mark_voids(header, roles)
        filtered = roles.filter()
        measured = _weights(header, roles, undated)
        roles.leave(_rows_with(measured.values, lambda tons: tons is None), _NO_WEIGHT)
        progress(2 * size // 3)
        tickets = list(map(_ticket, header.cells("ticket")))
        totals.find(roles, _labels(header, written, tickets, texts, undated, bare))
        _mark_repeats(roles, tickets, days)
    loads = _loads(header, roles, days, tickets, years)
    progress(size)
    weights = [load.tons for own in loads.values() for load in own]
    _check_unit(header, measured, weights)
    _query_heavy(roles, weights)
    _name_kinds(header, roles, filtered)
    if "grower" not in header.columns:
        report.note(account.place, "no column names the grower. Head it Grower, if there is one.")
    return Tickets(account, account.file, account.sheet, {SEASONS["tons"]: measured.unit}, loads)


def _rows_with(cells: Sequence[Any], test: Callable[[Any], object]) -> list[int]:
    found = set(filter(test, set(cells)))
    return list(compress(range(len(cells)), map(found.__contains__, cells))) if found else []


def _written_days(header: Header) -> list[Any]:
    if "date" in header.columns:
        return dates.without_times(header.cells("date"))
    parts = zip(*map(header.labels, ("year", "month", "day")), strict=True)
    return [f"{y}-{m}-{d}" if m.isdigit() else f"{d} {m} {y}".strip() for y, m, d in parts]


def _fill_down(header: Header, roles: Roles) -> list[int] | None:
    """A report may give a date or a name only where it changes.

    If this one does, returns the rows that have nothing of their own but a weight.
    """
    at = header.columns
    last = at.get("date", at.get("day", 0))
    keys = [key for key in ("region", "year", "month", "day", "date", "grower") if key in at]
    outline = [at[key] for key in keys if at[key] <= last and "" in header.cells(key)]
    own = [header.labels(key) for key in ("date", "day", "grower", "ticket")] if outline else []
    if not [column for column in outline if roles.fill_down(column, totals.sure)]:
        return None
    return [n for n, labels in enumerate(zip(*own, strict=True)) if not any(labels)]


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
    said = words(text)
    return next((reason for reason, marks in _MARKS.items() if re.fullmatch(marks, said)), None)


def _mark_voids(header: Header, roles: Roles) -> list[set[str]]:
    """Leaves out what is marked as no crop. Returns each column's distinct words."""
    frame, texts = header.frame, []
    for column in range(max(map(len, map(itemgetter(1), frame.rows)), default=0)):
        cells, title = frame.column(column), "".join(frame.titles[column : column + 1])
        texts.append({c for c in set(cells) if type(c) is str and not c[-1:].isdigit()})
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
        roles.report.note(roles.account.place, "a load's weight is its Gross less its Tare.")
        found = gross._replace(values=list(map(_net, gross.values, tare.values)))
    measures.weigh(header, roles, found)
    return found


def _net(gross: Any, tare: Any) -> Any:
    if not isinstance(gross, float):
        return gross
    return gross - tare if isinstance(tare, float) else tare or Fault("Tare is blank.", "Tare", "")


def _ticket(cell: Any) -> str:
    if type(cell) is str and cell.isdigit():
        return cell.lstrip("0")
    return "" if cell == "" or is_missing(cell) else folded(label_of(cell)).lstrip("#0")


def _labels(
    header: Header,
    written: list[Any],
    tickets: list[str],
    texts: list[set[str]],
    undated: list[int],
    bare: list[int] | None,
) -> totals.Labels:
    """A dated row with a ticket's number is plainly a load, whatever its grower is called."""
    at, frame = header.columns, header.frame
    numbered = [ticket[-1:].isdigit() for ticket in tickets]
    for row in undated:
        numbered[row] = False
    named = [at[key] for key in ("region", "grower", "variety") if key in at]
    named += [
        c for c, own in enumerate(texts) if c not in at.values() and any(map(totals.is_bare, own))
    ]
    names = [each(label_of, written), *map(frame.labels, named)]
    if "ticket" in at:
        names.append(
            ["" if is_number else t for t, is_number in zip(tickets, numbered, strict=True)]
        )
    blank = (
        _rows_with(header.cells("grower"), lambda cell: not label_of(cell))
        if "grower" in at
        else []
    )
    nameless = [row for row in blank if not numbered[row]]
    return totals.Labels([], names, undated + (bare or []), nameless, numbered, bare is not None)


def _mark_repeats(roles: Roles, tickets: list[str], days: list[Any]) -> None:
    """A ticket may have several lines, one for each variety, but not the same line twice."""
    uses = Counter(tickets) if len(set(tickets)) < len(tickets) else {}
    twice = {ticket for ticket, count in uses.items() if ticket and count > 1}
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
    nameless = _rows_with(growers, lambda name: not name) if "grower" in header.columns else []
    blanks = {at: "Grower" for at in nameless if not tickets[at]}
    for at, title in (blanks | dict.fromkeys(_rows_with(days, lambda d: not d), "Date")).items():
        if at not in roles.left and at not in faulty:
            cause = f"{title} is blank. If this row is a total, write Total."
            roles.report.problem(frame.place(at), cause)
            faulty.add(at)

    counts = [True] * len(days)
    for at in (*roles.left, *faulty):
        counts[at] = False
    own = (
        days,
        weights,
        growers,
        header.labels("number"),
        tickets,
        header.labels("variety"),
        years,
    )
    fields = zip(*own, map(itemgetter(0), frame.rows), repeat(roles.account))
    loads = map(partial(tuple.__new__, Load), compress(fields, counts))
    by_region = defaultdict(list)
    for region, load in zip(compress(regions, counts), loads, strict=True):
        by_region[region].append(load)
    return dict(by_region)


def _check_unit(header: Header, measured: Measured, weights: list[float]) -> None:
    key = "tons" if "tons" in header.columns else "gross"
    title, place, usual = (
        header.title(key),
        header.frame.grid.place(),
        median(weights[:20_000] or [0]),
    )
    is_a_load = header.columns.keys() & {"grower", "ticket"}
    if not measured.unit.weight and usual > _HEAVIEST_LOAD and (is_a_load or key in header.chosen):
        cause = f"{title!r} does not say its unit, and is too heavy for loads in tons."
        raise stated_units.ask(place, cause, LAYOUT[key], title)
    is_said = bool(header.chosen.get(key))
    if measured.unit.weight == units.TON and usual > _LOAD_IN_POUNDS and is_a_load and not is_said:
        cause = f"a usual load in {title!r} is {usual:,g}, which is too heavy for tons."
        raise stated_units.ask(place, cause, LAYOUT[key], title)


def _query_heavy(roles: Roles, weights: list[float]) -> None:
    sizes = list(map(abs, weights))
    # Unless the rows are sums, what no truck carries is no measure, however often it is typed.
    possible = [size for size in sizes if size <= _HEAVIEST_LOAD]
    usual = possible if len(possible) > 0.9 * len(sizes) else sizes
    large = min(heapq.nlargest(1 + min(_FEW, len(usual) // 5), usual), default=0)
    if max(sizes, default=0) > (most := _OUT_OF_PROPORTION * large) > 0:
        heavy = [
            f"row {roles.frame.rows[at][0]} weighs {tons:,.6g}"
            for at in roles.data()
            if isinstance(tons := roles.weights[at], float) and abs(tons) > most
        ]
        roles.report.note(
            roles.account.place,
            f"{some(heavy, 5)}, where other large loads weigh about {large:,.3g}. That counts in "
            "Tons as it stands. If it is mistyped, correct it in this file and give it again.",
            Topic.DOUBT,
        )


def _name_kinds(header: Header, roles: Roles, filtered: set[int]) -> None:
    """Only the user knows which products are crop."""
    frame = header.frame
    for column, title in enumerate(frame.free_titles):
        if column in (*header.columns.values(), *filtered) or not _KINDS.fullmatch(words(title)):
            continue
        labels, kinds = frame.labels(column), defaultdict(list)
        for at in roles.data():
            kinds[labels[at]].append(frame.rows[at][0])
        if len(kinds) > 1:
            listing = some(
                [f"{k or 'blank'} ({len(r):,}, first in row {r[0]})" for k, r in kinds.items()]
            )
            usual = max(kinds, key=lambda kind: len(kinds[kind]))
            roles.report.note(
                roles.account.place,
                f"loads of every {title} are added up: {listing}. If some are not crop, say which "
                f'count, as in --where "{title}={usual}", or delete the others\' rows.',
                Topic.DOUBT,
            )
