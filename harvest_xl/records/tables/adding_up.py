"""Adds up rows that are parts of one crop, such as a row for each variety or grower."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Any

from harvest_xl.records.files.grid import folded, text_of
from harvest_xl.records.report import Report, some, year_spans
from harvest_xl.records.schema import GROWERS, SEASONS, Row, Table
from harvest_xl.records.tables import areas, headers, narrowing, totals
from harvest_xl.records.tables.body import LIKE_TOTAL, TOTAL
from harvest_xl.records.values import numbers

# These tell apart two accounts of the same crop, which must not be added.
_ACCOUNTS = re.compile(
    r"(?i)\b(?:notes?|comments?|remarks?|source|status|version|revis\w+|scenario|flag|units?|date"
    r"|element|measure|actual|estimated?|forecast|final|prelim\w*|provisional|budget|plan(?:ned)?"
    r"|correct\w+|original|survey|census|gross|net|entered|by|expected|target|contracted)\b"
)
_GROWER = re.compile(r"(?:grower|member|supplier|producer)(?: name)?")


@dataclass
class Crops(Table):
    """Growers' whole crops, added up. Where a row has a year, they are what was delivered in it."""


def add_up(table: Table, place: str, item: str | None, report: Report) -> list[Table]:
    """The table with one row for each year or grower, and the growers' crops if it has those."""
    if table.layout not in (SEASONS, GROWERS):
        return [table]
    groups: dict[Hashable, list[Row]] = defaultdict(list)
    for row in table.rows:
        own = row.values["year"] if table.layout is SEASONS else folded(row.values["grower"])
        groups[folded(row.values.get("region", "")), own].append(row)
    titles = _telling_apart(table, list(groups.values()))
    if not titles:
        return [table]
    sums = [_Sum(rows, titles) for rows in groups.values()]
    subtotals = {_label(row, titles) for own in sums for row in own.plain_subtotals()}
    for own in sums if subtotals else ():
        own.leave_out(subtotals)
    parts = _of_item([own.parts for own in sums], titles, place, item)
    if all(own.total is None for own in sums):
        parts = _without_whole(parts, titles)
    if table.layout is GROWERS and not all(map(_can_add, parts)):
        return [table]

    names = dict.fromkeys(" ".join(_label(r, titles)).strip() for rows in parts for r in rows)
    by, what = " and ".join(titles), "year" if table.layout is SEASONS else "grower"
    places = [t for t in titles if re.search("site|plant|winery|location", headers.normal(t))]
    hint = " To plan for each, head that column Region." if places else ""
    report.note(place, f"each {what}'s rows are added up, over {by}: {some(list(names))}.{hint}")
    if left := len(table.rows) - sum(map(len, parts)):
        report.note(place, f"{left:,} other rows, such as totals, are not added.")
    if subtotals:
        listing = some(sorted(" ".join(label).strip() for label in subtotals))
        report.note(place, f"taken for subtotals, as the rest add up to the total: {listing}.")
    totals.query(place, filter(None, (own.doubt() for own in sums)), report)
    lacking = [rows for rows in parts if len({"tons" in row.values for row in rows}) > 1]
    if lacking and table.layout is SEASONS:
        years = year_spans({rows[0].values["year"] for rows in lacking})
        report.note(place, f"some rows have no Tons, and add nothing, in {years}.")
    rows = [row for rows in parts for row in _added(rows, titles, report)]
    kept = [title for title in table.extra_headers if any(title in row.extras for row in rows)]
    made = Table if table.layout is SEASONS else Crops
    found = [made(table.layout, table.file, table.sheet, rows, kept, table.units)]
    grower = next((t for t in titles if _GROWER.fullmatch(headers.normal(t))), None)
    if table.layout is SEASONS and grower:
        found.append(_latest_crops(table, [row for rows in parts for row in rows], grower))
    return found


def _label(row: Row, titles: list[str]) -> tuple[str, ...]:
    return tuple(text_of(row.extras[t].value) if t in row.extras else "" for t in titles)


def _telling_apart(table: Table, groups: list[list[Row]]) -> list[str]:
    """The columns of names that differ within a year."""
    several = [rows for rows in groups if len(rows) > 1]
    known, other = [], []
    for title in table.extra_headers if several else ():
        each = [{_label(row, [title])[0] for row in rows} for rows in several]
        labels = Counter(label for labels in each for label in labels if label)
        if all(len(labels) == 1 for labels in each) or any(map(_ACCOUNTS.fullmatch, labels)):
            continue
        name = headers.normal(title)
        if headers.PARTS.fullmatch(name) or areas.TITLES.fullmatch(name):
            known.append(title)
        elif (
            table.layout is SEASONS
            and len(several) > len(groups) / 2  # or it is a slip, in a table of whole years
            and not _ACCOUNTS.search(" ".join([name, *labels]))
            and all(re.search(r"[^\W\d]", label) for label in labels)
            and (len(several) == 1 or max(labels.values()) > 1)
        ):
            other.append(title)
    if table.layout is GROWERS:  # two members of one name are two growers
        kinds = "var|variety|varietal|cultivar|grape|grape variety|colou?r|grade"
        numbered = any(re.search("member|grower", headers.normal(title)) for title in known)
        return [] if numbered else [t for t in known if re.fullmatch(kinds, headers.normal(t))]
    suffice = all(len({_label(row, known) for row in rows}) == len(rows) for rows in several)
    return known if suffice else known + other


def _is_sum(row: Row, rows: list[Row]) -> bool:
    rest = sum(other.values.get("tons", 0) for other in rows if other is not row)
    return math.isclose(row.values.get("tons", -1), rest, rel_tol=1e-3, abs_tol=0.5)


def _tons(rows: list[Row]) -> float:
    return math.fsum(row.values.get("tons", 0) for row in rows)


class _Sum:
    """The rows of one year or grower, as the parts to add and the totals to check them by."""

    def __init__(self, rows: list[Row], titles: list[str]) -> None:
        self.rows, self.titles = rows, titles
        parts = _without_totals(rows, titles)
        kept = set(map(id, parts))
        names = {id(r): " ".join(_label(r, titles)) for r in rows if id(r) not in kept}
        self.stated = [
            r for r in rows if "tons" in r.values and totals.SUM.search(names.get(id(r), ""))
        ]
        grand = [row for row in self.stated if totals.GRAND.fullmatch(names[id(row)])]
        self.total: float | None = max((row.values["tons"] for row in grand), default=None)
        # A year that has only totals keeps its grand one, or else all.
        self.parts = parts or grand or rows

    def _agrees(self, parts: list[Row]) -> bool:
        return self.total is not None and totals.agree(_tons(parts), self.total)

    def _sums_of_neighbours(self) -> Iterator[list[Row]]:
        """Subtotals stand under their rows or over them, and some may have only one."""
        for rows in (self.parts, self.parts[::-1]):
            figures = [row.values.get("tons", 0) for row in rows]
            if sure := totals.subtotals(figures, 2):
                tries = sure, totals.subtotals(figures, 1)
                yield from ([rows[n] for n in found] for found in tries if found >= sure)

    def plain_subtotals(self) -> list[Row]:
        """The sums of their neighbours that make up all the excess over the total."""
        if self.total is None or self._agrees(self.parts):
            return []
        whole, found = _tons(self.parts), self._sums_of_neighbours()
        return next((rows for rows in found if totals.agree(whole - _tons(rows), self.total)), [])

    def leave_out(self, subtotals: set[tuple[str, ...]]) -> None:
        """What is a subtotal in other years is one in a year with no total too, if it adds up."""
        if not self._agrees(self.parts):
            found = self.plain_subtotals() or chain(*self._sums_of_neighbours())
            left = {id(row) for row in found if _label(row, self.titles) in subtotals}
            self.parts = [row for row in self.parts if id(row) not in left] or self.parts

    def doubt(self) -> str | None:
        whole, kept = _tons(self.parts), set(map(id, self.parts))
        if (said := self.total) is None:  # such as Red total, which may be of only some rows
            sums = accumulate(r.values.get("tons", 0) * (id(r) in kept) for r in self.rows)
            above = dict(zip(map(id, self.rows), sums, strict=True))
            marks = [(above[id(r)], r.values["tons"]) for r in self.stated if id(r) not in kept]
            said = max((marks[n][1] for n in totals.unexplained(marks, whole)), default=whole)
        if totals.agree(whole, said):
            return None
        values = self.rows[0].values
        name = " ".join(str(values[key]) for key in ("region", "year", "grower") if key in values)
        return f"{name} comes to {whole:,.10g}, not {said:,.10g}"


def _without_totals(rows: list[Row], titles: list[str]) -> list[Row]:
    patterns = [TOTAL if _GROWER.fullmatch(headers.normal(t)) else LIKE_TOTAL for t in titles]

    def is_total(row: Row) -> bool:
        labels = _label(row, titles)
        if any(pattern.fullmatch(label) for pattern, label in zip(patterns, labels, strict=True)):
            return True
        if all(labels):
            return False
        # A subtotal has the names of its group, and a blank for the rest.
        group = [
            other
            for other in rows
            if all(theirs := _label(other, titles))
            and all(own in ("", their) for own, their in zip(labels, theirs, strict=True))
        ]
        return _is_sum(row, group)

    return [row for row in rows if not is_total(row)]


def _without_whole(parts: list[list[Row]], titles: list[str]) -> list[list[Row]]:
    """Leaves out a name that is always the sum of the others, as Grapes is of Red and White."""
    wholes = None
    for rows in (rows for rows in parts if len(rows) > 2):
        largest = max(rows, key=lambda row: row.values.get("tons", 0))
        found = {_label(largest, titles)} if _is_sum(largest, rows) else set()
        wholes = found if wholes is None else wholes & found
    if not wholes or sum(len(rows) > 2 for rows in parts) < 3:  # or it may be chance
        return parts
    return [[r for r in rows if _label(r, titles) not in wholes] or rows for rows in parts]


def _of_item(
    parts: list[list[Row]], titles: list[str], place: str, item: str | None
) -> list[list[Row]]:
    """Varieties are added up, but different commodities are not, unless one is asked for."""
    for title in titles:
        labels = {_label(row, [title])[0] for rows in parts for row in rows} - {""}
        is_item = headers.normal(title) in ("item", "commodity", "product", "crop name")
        if len(labels) > 1 and (is_item or (item and narrowing.matching(labels, item))):
            if (item or "").casefold() == areas.ALL:
                continue
            if not item or len(found := narrowing.matching(labels, item)) != 1:
                choices = {label: label for label in sorted(labels)} | {"All, added up": areas.ALL}
                raise narrowing.question(place, f"its {title} column has several", "item", choices)
            picked = ([r for r in rows if _label(r, [title])[0] == found[0]] for rows in parts)
            return [rows for rows in picked if rows]
    return parts


def _can_add(rows: list[Row]) -> bool:
    harvesters = {row.values.get("harvester") for row in rows}
    return len(rows) == 1 or (len(harvesters) == 1 and all("tons" in row.values for row in rows))


def _added(rows: list[Row], titles: list[str], report: Report) -> list[Row]:
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        label = tuple(map(folded, _label(row, titles)))
        repeated = first.setdefault(label, row)
        if "year" not in row.values:
            continue
        if repeated is not row:
            name = " ".join([*_label(row, titles), str(row.values["year"])]).strip()
            cause = f"{name} is repeated; see {repeated.place}."
            report.problem(row.place, cause, "Delete the repeats.")
        elif len(rows) > 1 and not any(label) and "tons" in row.values:
            report.problem(row.place, f"{titles[0]} is blank. If this row is a total, write Total.")

    # The season is that of the part that was picked first.
    ordered = sorted(rows, key=lambda row: str(row.values.get("start", "~")))
    values: dict[str, Any] = {}
    for row in ordered:
        for key, value in row.values.items():
            same_start = row.values.get("start") == values.get("start")
            differs = values.setdefault(key, value) != value
            if differs and (key == "frost" or (key == "days" and same_start)):
                report.problem(row.place, f"{key.title()} differs from {ordered[0].place}.")
    for key in ("tons", "acres"):
        if figures := [row.values[key] for row in rows if key in row.values]:
            values[key] = numbers.tidy(math.fsum(figures))
    if len(rows) > 1:
        values.pop("yield", None)
    shared = {
        title: extra
        for title, extra in rows[0].extras.items()
        if title not in titles and all(row.extras.get(title) == extra for row in rows)
    }
    return [Row(rows[0].place, values, shared)]


def _latest_crops(table: Table, rows: list[Row], title: str) -> Crops:
    rows = [row for row in rows if "tons" in row.values and title in row.extras]
    latest: dict[str, int] = defaultdict(int)
    for row in rows:
        region = folded(row.values.get("region", ""))
        latest[region] = max(latest[region], row.values["year"])
    crops: dict[Hashable, Row] = {}
    for row in rows:
        region, name = folded(row.values.get("region", "")), _label(row, [title])[0]
        if row.values["year"] == latest[region] and not TOTAL.fullmatch(name):
            values = {key: row.values[key] for key in ("region", "year") if key in row.values}
            new = Row(row.place, values | {"grower": name, "tons": 0})
            crop = crops.setdefault((region, folded(name)), new).values
            crop["tons"] = numbers.tidy(crop["tons"] + row.values["tons"])
    return Crops(GROWERS, table.file, table.sheet, list(crops.values()), [], table.units)
