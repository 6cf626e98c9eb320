"""Opened files to typed rows: tells each grid's kind, and hands its frame to that kind's reader."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from harvest_xl.records import conversion
from harvest_xl.records.account import Account
from harvest_xl.records.files.grid import Grid, text_of
from harvest_xl.records.files.opening import File
from harvest_xl.records.frames import headers, stated_units, unused_answers
from harvest_xl.records.frames.frame import count_words, likeliest, which_column
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.roles import ALL, Roles
from harvest_xl.records.options import Options
from harvest_xl.records.report import Question, Report
from harvest_xl.records.returned import handout_files
from harvest_xl.records.schema import GROWERS, SEASONS, Origin
from harvest_xl.records.tables import nass, own_workbook, places, recognition, reshaping, rows
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets import recognition as ticket_recognition
from harvest_xl.records.tickets import rows as ticket_rows
from harvest_xl.records.tickets.loads import Tickets
from harvest_xl.records.weather import stations
from harvest_xl.records.weather.readings import Source

_NEEDS = {
    "seasons": "Seasons need Year, Tons, and Start and Frost or Days",
    "tickets": "tickets need Date and a weight",
    "growers": "growers need Grower and Tons",
    "regions": "regions need Region",
    "weather": "weather needs a date and a minimum temperature",
}


@dataclass
class _Waiting:
    """A table of many places. Which of them are wanted depends on the other files."""

    header: Header
    account: Account


_Found = Table | Tickets | Source | _Waiting


@dataclass
class Contents:
    """What some files hold, in the order in which they were named."""

    options: Options  # with the region as the files spell it
    found: list[Table | Tickets | Source] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    returns: list[handout_files.Returned] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # of the planning workbooks

    @property
    def records(self) -> list[Table | Tickets]:
        return [found for found in self.found if not isinstance(found, Source)]

    @property
    def tables(self) -> list[Table]:
        return [found for found in self.found if isinstance(found, Table)]

    @property
    def tickets(self) -> list[Tickets]:
        return [found for found in self.found if isinstance(found, Tickets)]

    @property
    def weather(self) -> list[Source]:
        return [found for found in self.found if isinstance(found, Source)]


def read(files: Iterable[File], options: Options, report: Report) -> Contents:
    contents, found = Contents(options), list[_Found]()
    for opened in files:
        grids, name = [], str(opened.path)
        if refusals := opened.report.problems:
            report.accounts.append(Account(name, None, name, None, None, [], [], 0))
        with report.collecting(), report.about(name if refusals else ""):
            report.notes += opened.report.notes
            report.problems += refusals
            if opened.path.is_dir():
                contents.returns += handout_files.in_folder(opened.path, report)
            for file in opened.parts:
                if file.is_plan:
                    tables, origin = own_workbook.read(file.name, file.data, options, report)
                    conversion.mark(tables, settings := own_workbook.settings_of(origin))
                    found += tables
                    contents.settings |= settings
                    contents.origins.append(origin)
                elif handout_files.is_handout(file.grids):
                    contents.returns += handout_files.read(file.name, file.grids, report)
                else:
                    own_workbook.refuse_if_planning(file.name, file.grids)
                    grids += file.grids
            found += _in_grids(grids, options, report) if grids else []
    is_whole = not report.problems  # or an answer may be for a file that was refused
    contents.found = _after_waiting(found, report)
    if is_whole:
        unused_answers.refuse_unused(options, report)
    if picked := {name for table in contents.tables for name in table.picked}:
        contents.options = replace(options, region=picked.pop() if len(picked) == 1 else ALL)
    return contents


def _in_grids(grids: list[Grid], options: Options, report: Report) -> list[_Found]:
    """One file's grids. It is a problem if none holds a table."""
    found: list[_Found] = []
    unknown, known_problems = [], len(report.problems)
    shown = [grid for grid in grids if grid.rows and not grid.hidden]
    for grid in grids:
        if grid.hidden:
            report.note(grid.place(), "not read, as it is hidden.")
        elif grid.rows:
            own, known = options.of(grid), len(report.accounts)
            with report.collecting(), report.about(grid.place()):
                found += _in_grid(grid, own, len(shown) == 1 or grid.sheet is None, report)
            if len(report.accounts) == known:
                report.accounts.append(likeliest(grid, own).account(None, {}))
                unknown.append(grid)
    is_empty = not found and len(report.problems) == known_problems
    if is_empty and not unknown:
        report.problem(grids[0].file, "no table found; it is empty.")
    largest = max(unknown, key=lambda grid: len(grid.rows), default=None)
    for grid in unknown:
        with report.about(grid.place()):
            if grid is largest and is_empty:
                report.problems.append(_no_table(grid, options.of(grid)))
            else:
                report.note(grid.place(), "not read, as it has no headers that are known.")
    return found


def _in_grid(grid: Grid, options: Options, alone: bool, report: Report) -> Sequence[_Found]:
    """Gives the report an account of the grid as soon as its kind is known."""
    kind, is_seasons = options.kind, options.kind in (None, "seasons")
    if kind in (None, "weather") and (weather := stations.in_grid(grid, options, report, not kind)):
        return weather
    if is_seasons and (frame := nass.find(grid, options)):
        meanings = {key: nass.columns(frame)[key] for key in ("year", "tons")}
        report.accounts.append(account := frame.account("seasons", meanings))
        with Roles(frame, account, report) as roles:
            laid_out = nass.as_seasons(roles)
        return _rows(laid_out, account, report)
    if kind in (None, "tickets") and (header := ticket_recognition.find(grid, options)):
        header = stated_units.looked_around(header)
        report.accounts.append(account := header.account())
        _describe(header, report)
        return [ticket_rows.read(header, account, report)]
    header = recognition.find(grid, options)
    if not header and is_seasons and (shape := reshaping.find(grid, options, alone)):
        report.accounts.append(account := shape.frame.account("seasons", shape.meanings()))
        with Roles(shape.frame, account, report) as roles:
            grids = reshaping.as_seasons(shape, roles)
        return _reshaped(grids, options, account, report)
    header = header or recognition.by_area(grid, options)
    if header := header or (recognition.find(grid, options, eager=True) if alone or kind else None):
        header = places.with_region(stated_units.looked_around(header))
        report.accounts.append(account := header.account())
        return _table(header, account, report)
    return []


def _reshaped(
    grids: list[Grid], options: Options, account: Account, report: Report
) -> list[_Found]:
    found: list[_Found] = []
    for grid in grids:
        if header := recognition.find(grid, options, [SEASONS], eager=True, join=False):
            header = places.with_region(stated_units.looked_around(header))
            account.answers |= header.account().answers
            found += _table(header, account, report)
    return found


def _table(header: Header, account: Account, report: Report) -> Sequence[_Found]:
    if places.is_open(header):
        return [_Waiting(header, account)]
    return _rows(header, account, report)


def _rows(
    header: Header, account: Account, report: Report, known: Collection[str] = ()
) -> list[Table]:
    tables = rows.read(header, account, report, known)
    _describe(header, report)
    if own := [title for title in tables[0].extra_headers if title != "Note"]:
        report.note(account.place, f"columns kept but not used: {', '.join(own)}.")
    return tables


def _after_waiting(found: list[_Found], report: Report) -> list[Table | Tickets | Source]:
    known = {name for own in found if isinstance(own, Tickets) for name in own.loads if name}
    for table in (own for own in found if isinstance(own, Table) and own.layout is not GROWERS):
        known |= {row.values["region"] for row in table.rows if "region" in row.values}
    read: list[Table | Tickets | Source] = []
    for own in found:
        if isinstance(own, _Waiting):
            with report.collecting(), report.about(own.account.place):
                read += _rows(own.header, own.account, report, known)
        else:
            read.append(own)
    return read


def _describe(header: Header, report: Report) -> None:
    if understood := header.described():
        report.note(header.frame.grid.place(), f"read {', '.join(understood)}.")


def _no_table(grid: Grid, options: Options) -> str:
    """Asks for the first column that is lacking."""
    frame, kind = likeliest(grid, options), options.kind
    first = ", ".join(map(text_of, grid.rows[0][1]))[:80]
    needs = _NEEDS[kind][0].upper() + _NEEDS[kind][1:] if kind else "; ".join(_NEEDS.values())
    what = "it holds no delivery tickets" if kind == "tickets" else "no table found"
    doubt = f"{grid.place()}: {what}; it begins {first!r}. {needs}."
    cells = [text_of(cell) for _, row in frame.rows[:50] for cell in row]
    has_years = sum(bool(re.fullmatch(r"(?:19|20)\d\d", cell)) for cell in cells) > 1
    keys = {"seasons": "year", "tickets": "date", "growers": "grower", "regions": "region"}
    key = keys.get(kind or "", "year" if has_years else "grower")
    found = headers.candidates(frame, ticket_recognition.LAYOUT, eager=True)
    lacking = [m for m in (["region"] if kind == "regions" else ["tons", key]) if m not in found]
    if not lacking or count_words(frame) < 2:
        return doubt
    return frame.which_column(doubt, lacking[0])


def missing_columns(tables: list[Table], lacking: Collection[str]) -> list[Question]:
    """Asks whether a column that was not understood holds what no year has."""
    fitting = {
        "tons": lambda value: re.fullmatch(r"[\d.,' ]+", text_of(value)),
        "days": lambda value: isinstance(value, float) and value.is_integer() and value < 200,
        "start": _is_date,
        "frost": _is_date,
    }
    for key in lacking:
        for table in (table for table in tables if table.layout is SEASONS and not table.is_plan):
            values = {
                title: [row.extras[title].value for row in table.rows if title in row.extras]
                for title in table.extra_headers
            }
            if any(own and all(map(fitting[key], own)) for own in values.values()):
                doubt = f"{table.file}: no column for {SEASONS[key].header} was found."
                samples = {t: ", ".join(map(text_of, own[:3])) for t, own in values.items()}
                return [which_column(doubt, key, samples, whole=False)]
    return []


def _is_date(value: object) -> bool:
    return isinstance(value, date) or re.search(r"\d[-/.]\d+[-/.]\d", str(value)) is not None
