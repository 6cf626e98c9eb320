"""Tells a table's data from the totals, remarks and repeated headers among it."""

import math
import re
from collections.abc import Sequence
from typing import Any

from harvest_xl.records import limits
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, text_of
from harvest_xl.records.report import Report
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS
from harvest_xl.records.tables.headers import Header
from harvest_xl.records.values import numbers

Body = list[tuple[int, Sequence[Any]]]

_LIMITS = {SEASONS.name: limits.SEASONS, REGIONS.name: limits.REGIONS, GROWERS.name: limits.GROWERS}
_TOTAL = re.compile(
    r"(?i)(?:.* )?(?:sub-?)?totals?:?|total \(.*\)|all(?: regions| growers| members)?"
    r"|(?:sum|average|avg|mean|median)\.?:?"
)
_STATISTIC = re.compile(r"(?i)(?:min|max)(?:imum)?|sd|st\w*\.? ?dev\w*|count")
_REMARK = re.compile(r"(?i)(?:source|notes?)\b.*:|[*#]|(?:generated|printed|exported|page) ")


def data_rows(grid: Grid, header: Header, report: Report) -> Body:
    """Each row that is left out is named in the report."""
    titles, rows = grid.rows[header.index][1], grid.rows[header.index + 1 :]
    table, key = header.layout.name, header.layout.required.key

    def text(cells: Sequence[Any], key: str) -> str:
        return text_of(cell_at(cells, header.columns[key])) if key in header.columns else ""

    has_regions = any(not _TOTAL.fullmatch(text(cells, "region") or "all") for _, cells in rows)
    body: Body = []
    above, heading = _Sum(header), None
    for number, cells in rows:
        name, place = text(cells, key), grid.place(number)
        texts = [found for cell in cells if (found := text_of(cell))]
        used = " ".join(text(cells, other) for other in header.columns).strip()
        wordy = not re.search(r"\d", used)
        noted = len(texts) == 1 and bool(_REMARK.match(texts[0]))
        if name == text(titles, key) or not texts:
            continue
        if header.layout is not SEASONS:
            is_total = bool(_TOTAL.fullmatch(name or texts[0]))
            is_remark = noted or not used or (wordy and not name and not body)  # or a row of units
        elif re.match(r"'?\d", name):
            is_total, is_remark = (
                has_regions and bool(_TOTAL.fullmatch(text(cells, "region"))),
                False,
            )
        else:
            is_total = any(_TOTAL.fullmatch(t) or _STATISTIC.fullmatch(t) for t in texts)
            is_remark = wordy or (len(texts) == 1 and " " in texts[0])

        if isinstance(cell_at(cells, header.columns[key]), Unreadable):
            body.append((number, cells))
        elif is_total or (not name and above.is_in(cells, body)):
            report.note(place, "left out as a totals row.")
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
        limits.enforce(grid.place(), len(body), _LIMITS[table], table.lower())
    return body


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
