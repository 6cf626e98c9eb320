"""Tells a table's data from the totals, remarks and repeated headers among it."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from harvest_xl.records import limits
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, text_of
from harvest_xl.records.report import Report, some
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS
from harvest_xl.records.tables import surroundings, totals
from harvest_xl.records.tables.headers import PARTS, Header, normal
from harvest_xl.records.values import numbers

Body = list[tuple[int, Sequence[Any]]]

_LIMITS = {
    SEASONS.name: (limits.SEASON_PARTS, "rows of seasons"),
    REGIONS.name: (limits.REGIONS, "regions"),
    GROWERS.name: (limits.GROWERS, "growers"),
}
TOTAL = re.compile(
    r"(?i)(?:.* )?(?:sub-?)?totals?:?|totals?:? (?:\(.*\)|for .*|of .*|\d.*)|sub-?totals?\b.*"
    r"|all(?: regions| growers| members| counties| varieties)?|(?:sum|average|avg|mean|median)\.?:?"
)
# Growers, too, can have such names.
LIKE_TOTAL = re.compile(TOTAL.pattern + "|(?:totals?|all)[ ,:].*")
_MOST_NOTES = 5
_STATISTIC = re.compile(r"(?i)(?:min|max)(?:imum)?|sd|st\w*\.? ?dev\w*|count")
_REMARK = re.compile(r"(?i)(?:source|notes?)\b.*:|[*#]|(?:generated|printed|exported|page) ")


def data_rows(grid: Grid, header: Header, report: Report) -> Body:
    """Each row that is left out is named in the report."""
    titles, rows = grid.rows[header.index][1], grid.rows[header.index + header.units_rows + 1 :]
    table, key = header.layout.name, header.layout.required.key

    def text(cells: Sequence[Any], key: str) -> str:
        return text_of(cell_at(cells, header.columns[key])) if key in header.columns else ""

    has_regions = any(not TOTAL.fullmatch(text(cells, "region") or "all") for _, cells in rows)
    body: Body = []
    above, heading = _Sum(header), None
    summaries: Body = []
    for number, cells in rows:
        name, place = text(cells, key), grid.place(number)
        texts = [found for cell in cells if (found := text_of(cell))]
        used = " ".join(text(cells, other) for other in header.columns).strip()
        wordy = not re.search(r"\d", used)
        noted = len(texts) == 1 and bool(_REMARK.match(texts[0]))
        is_label = not re.match(r"'?\d", name) if header.layout is SEASONS else wordy
        if body and is_label and surroundings.names_another_unit(grid, header, cells):
            report.problem(place, "the unit changes here. Give each unit its own table.")
        if name == text(titles, key) or not texts:
            continue
        if header.layout is not SEASONS:
            is_total = bool(TOTAL.fullmatch(name or texts[0]))
            is_remark = noted or not used or (wordy and not name and not body)  # or a row of units
        elif re.match(r"'?\d", name):
            labels = [name, text(cells, "region") * has_regions]
            is_total, is_remark = any(map(TOTAL.fullmatch, labels)), False
        else:
            is_total = any(TOTAL.fullmatch(t) or _STATISTIC.fullmatch(t) for t in texts)
            is_remark = wordy or (len(texts) == 1 and " " in texts[0])

        if isinstance(cell_at(cells, header.columns[key]), Unreadable):
            body.append((number, cells))
        elif is_total or (not name and above.is_in(cells, body)):
            summaries.append((number, cells))
        elif is_remark:
            report.note(place, f"left out as a remark: {' '.join(texts)[:60]!r}.")
            if body and len(texts) == 1 and not noted and "region" not in header.columns:
                heading = (
                    place,
                    f"is {texts[0][:60]!r} a region? Add a Region column, or delete it.",
                )
        elif grid.delimiter and "".join(cells[len(titles) :]).strip():
            cause = f"Put quotes around a value with a '{grid.delimiter}' in it."
            report.problem(place, f"more values than headers. {cause}")
        else:
            body.append((number, cells))
            if heading:  # it stood between two blocks of data, which must not be pooled unseen
                report.problem(*heading)
                heading = None
        limits.enforce(grid.place(), len(body), *_LIMITS[table])
    if len(summaries) > _MOST_NOTES:
        listing = some([str(number) for number, _ in summaries])
        report.note(grid.place(), f"left out as totals: rows {listing}.")
    else:
        for number, _ in summaries:
            report.note(grid.place(number), "left out as a totals row.")
    if summaries and header.layout is not REGIONS:
        totals.query(grid.place(), _wrong_totals(header, body, summaries), report)
    return body


def _wrong_totals(header: Header, body: Body, summaries: Body) -> list[str]:
    """The totals that belie rows which will be added up: growers, or the parts of a year."""
    if (column := header.columns.get("tons", header.columns.get("acres"))) is None:
        return []

    def text(cells: Sequence[Any], key: str) -> str:
        return text_of(cell_at(cells, header.columns[key])) if key in header.columns else ""

    seasons = {(text(cells, "region"), text(cells, "year")) for _, cells in body}
    if header.layout is SEASONS and len(seasons) == len(body):
        return []
    regions = {region for region, _ in seasons}
    mark = numbers.decimal_mark(cell_at(cells, column) for _, cells in body + summaries) or "."
    sums: dict[str, float] = defaultdict(float)  # by year, and under "" for all
    marks, rows = defaultdict(list), defaultdict(list)
    left_out = dict(summaries)
    for number, cells in sorted(body + summaries, key=lambda row: row[0]):
        year = "".join(re.findall(r"\d{4}", text(cells, "year"))[:1])
        if math.isnan(figure := _number(cell_at(cells, column), mark)):
            continue
        if number not in left_out:
            for key in {"", year}:
                sums[key] += figure
        elif any(totals.SUM.search(text_of(cell)) for cell in cells):
            # A total of several regions may count some that are not read.
            region = text(cells, "region")
            if header.layout is not SEASONS or not region or any(r in region for r in regions if r):
                marks[year].append((sums[year], figure))
                rows[year].append(f"row {number} says {text_of(cell_at(cells, column))}")
    return [rows[year][n] for year in marks for n in totals.unexplained(marks[year], sums[year])]


def filled_down(grid: Grid, header: Header, report: Report) -> Grid:
    """Repeats a region or a year that is written only on the first row of its block."""
    start, at = header.index + header.units_rows + 1, header.columns
    figures = [column for key, column in at.items() if key not in ("region", "year")]
    for key in ("region", "year"):
        if (column := at.get(key)) is None or header.layout is REGIONS:
            continue
        rows = grid.rows[start:]
        cells = [cell_at(row, column) for _, row in rows]
        # A row that has only figures is a total, and one that has none is a heading or a remark.
        blanks = [
            index
            for index, (_, row) in enumerate(rows)
            if not text_of(cells[index])
            and any(cell_at(row, c) != "" for c in figures)
            and any(
                cell != ""
                for c, cell in enumerate(row)
                if c not in figures or c == at.get("grower")
            )
        ]
        named = [text_of(cell) for cell in cells if text_of(cell)]
        if (
            not blanks
            or not any(map(text_of, cells[: blanks[0]]))
            or any(a == b != "" for a, b in pairwise(cells))  # so a blank is a slip
            or (
                key == "year"
                and (len(blanks) < len(set(named)) / 2 or not _has_parts(grid, header))
            )
            or (header.layout is GROWERS and (column or len(named) > len(set(named))))
        ):
            continue
        names: list[Any] = list(
            accumulate(cells, lambda above, cell: cell if text_of(cell) else above)
        )
        for index in blanks:
            number, row = rows[index]
            padded = [*row, *[""] * (column + 1 - len(row))]
            rows[index] = number, [*padded[:column], names[index], *padded[column + 1 :]]
        report.note(grid.place(), f"a blank {header.layout[key].header} is the one above it.")
        grid = replace(grid, rows=grid.rows[:start] + rows)
    return grid


def _has_parts(grid: Grid, header: Header) -> bool:
    titles = map(normal, grid.rows[header.index][1])
    return header.columns.get("region", -1) > header.columns["year"] or any(
        map(PARTS.fullmatch, titles)
    )


class _Sum:
    """The tons or acres so far, with each decimal mark, since which one holds is not yet known."""

    def __init__(self, header: Header) -> None:
        self.column = header.columns.get("tons", header.columns.get("acres"))
        self.totals, self.rows = dict.fromkeys(".,", 0.0), 0

    def is_in(self, cells: Sequence[Any], body: Body) -> bool:
        """Whether a row with no label adds up the body above it, which only ever grows."""
        if self.column is None:
            return False
        for _, row in body[self.rows :]:
            for mark in self.totals:
                self.totals[mark] += _number(cell_at(row, self.column) or 0, mark)
        self.rows, cell = len(body), cell_at(cells, self.column)
        return isinstance(cell, Unreadable) or any(
            math.isclose(total, _number(cell, mark), rel_tol=1e-3)
            for mark, total in self.totals.items()
        )


def _number(cell: Any, mark: str) -> float:
    try:
        return numbers.parse(cell, mark)
    except ValueError:
        return math.nan
