"""Adds up rows that are parts of one crop, such as a row for each variety or grower."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any

from harvest_xl.records.files.grid import folded, text_of
from harvest_xl.records.frames import headers, totals
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.roles import ALL, Roles, matching
from harvest_xl.records.options import UNUSED
from harvest_xl.records.report import Report, Topic, some, year_spans
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Row
from harvest_xl.records.tables.table import Crops, Table
from harvest_xl.records.values import numbers, units

# These tell apart two accounts of the same crop, which must not be added.
_ACCOUNTS = re.compile(
    r"(?i)\b(?:notes?|comments?|remarks?|source|status|version|revis\w+|scenario|flag|units?|date"
    r"|element|measure|actual|estimated?|forecast|final|prelim\w*|provisional|budget|plan(?:ned)?"
    r"|correct\w+|original|survey|census|gross|net|entered|by|expected|target|contracted)\b"
)
_GROWER = re.compile(r"(?:grower|member|supplier|producer)(?: name)?")
_VARIETY = re.compile("var|variety|varietal|cultivar|grape|grape variety|colou?r|grade")
_ITEMS = ("item", "commodity", "product", "crop name")


def telling_apart(
    header: Header, roles: Roles, keys: list[list[str]], own: Mapping[int, str], filtered: set[int]
) -> dict[int, str]:
    """Those of the user's `own` columns whose names differ within a year, or a grower."""
    frame, groups = header.frame, defaultdict(list)
    for at in roles.data() if header.layout is not REGIONS else ():
        if keys and keys[-1][at] and not totals.sure(key := tuple(k[at] for k in keys)):
            groups[key].append(at)
    several = [rows for rows in groups.values() if len(rows) > 1]
    said = {*filtered, frame.given("grower"), frame.given("variety")}
    unused = {column for column, _ in frame.named(UNUSED)}
    known, other, labels = {}, {}, {c: frame.labels(c) for c in own if several and c not in unused}
    for column, cells in labels.items():
        each, name = [{cells[at] for at in rows} for rows in several], headers.normal(own[column])
        uses = Counter(label for found in each for label in found if label)
        if all(len(found) == 1 for found in each):
            continue
        if column not in said and _are_accounts(uses):
            continue
        if column in said or headers.is_part(name) or headers.is_area(name):
            known[column] = own[column]
        elif (
            len(several) > len(groups) / 2  # or it is a slip, in a table of whole years
            and not _ACCOUNTS.search(" ".join([name, *uses]))
            and all(re.search(r"[^\W\d]", label) for label in uses)
            and (len(several) == 1 or max(uses.values()) > 1)
        ):
            other[column] = own[column]
    if header.layout is GROWERS:  # two members of one name are two growers
        names = {column: headers.normal(title) for column, title in known.items()}
        if any(re.search("member|grower", name) for name in names.values()):
            return {}
        return {c: known[c] for c, name in names.items() if c in said or _VARIETY.fullmatch(name)}
    if any(len({tuple(labels[c][at] for c in known) for at in r}) < len(r) for r in several):
        known |= other
    _keep_item(roles, {c: title for c, title in known.items() if c not in filtered})
    return known


def _are_accounts(labels: Collection[str]) -> bool:
    """Forecast and Actual are no parts of a crop, and nor are Area (ha) and Production (t)."""
    in_brackets = (re.search(r"\((\D+)\)", label) for label in labels)
    return (
        any(map(_ACCOUNTS.fullmatch, labels))
        or any(units.parse(found[1]) for found in in_brackets if found)
        or "production" in map(folded, labels)
    )


def query_repeats(roles: Roles, keys: list[list[str]], others: list[int]) -> None:
    """Where most years have several rows that are not parts, the user may have to choose."""
    alike = list(zip(*keys, strict=True))
    uses = Counter(alike[at] for at in roles.data())
    are_repeated = sum(count > 1 for count in uses.values()) > len(uses) / 2
    if are_repeated and (question := roles.what_differs(alike, others)):
        roles.report.problems += question.args


def _keep_item(roles: Roles, parts: Mapping[int, str]) -> None:
    """Varieties are added up, but different commodities are not, unless all are asked for."""
    item = roles.frame.options.item
    for column, title in parts.items() if (item or "").casefold() != ALL else ():
        values = set(roles.values(labels := roles.frame.labels(column)))
        is_item = headers.normal(title) in _ITEMS or (item and matching(values, item))
        if is_item and len(values - totals.sure(values)) > 1:
            roles.keep_one(title, labels, "item", add=True)
            return


def grower_column(header: Header, parts: Mapping[int, str]) -> str | None:
    named = (title for title in parts.values() if _GROWER.fullmatch(headers.normal(title)))
    given = header.frame.given("grower")
    return next(named, None) if given is None else parts.get(given)


def add_up(table: Table, titles: list[str], grower: str | None, report: Report) -> list[Table]:
    """The table with one row for each year or grower, and the growers' crops if it has those."""
    groups: dict[Hashable, list[Row]] = defaultdict(list)
    for row in table.rows if titles else ():
        own = row.values["year"] if table.layout is SEASONS else folded(row.values["grower"])
        groups[folded(row.values.get("region", "")), own].append(row)
    parts = list(groups.values())
    if not parts or (table.layout is GROWERS and not all(map(_can_add, parts))):
        return [table]
    place = table.place
    names = dict.fromkeys(" ".join(_label(row, titles)).strip() for row in table.rows)
    by, what = " and ".join(titles), "year" if table.layout is SEASONS else "grower"
    sites = [t for t in titles if re.search("site|plant|winery|location", headers.normal(t))]
    hint = " To plan for each, head that column Region." if sites else ""
    report.note(place, f"each {what}'s rows are added up, over {by}: {some(list(names))}.{hint}")
    lacking = [rows for rows in parts if len({"tons" in row.values for row in rows}) > 1]
    if lacking and table.layout is SEASONS:
        years = year_spans({rows[0].values["year"] for rows in lacking})
        report.note(place, f"some rows have no Tons, and add nothing, in {years}.", Topic.DOUBT)
    rows = [_added(rows, titles, report) for rows in parts]
    kept = [title for title in table.extra_headers if any(title in row.extras for row in rows)]
    added = replace(table, rows=rows, extra_headers=kept)
    if table.layout is GROWERS:
        return [Crops(**vars(added))]
    return [added, _latest_crops(table, grower)] if grower else [added]


def _label(row: Row, titles: list[str]) -> tuple[str, ...]:
    return tuple(text_of(row.extras[t].value) if t in row.extras else "" for t in titles)


def _can_add(rows: list[Row]) -> bool:
    harvesters = {row.values.get("harvester") for row in rows}
    return len(rows) == 1 or (len(harvesters) == 1 and all("tons" in row.values for row in rows))


def _added(rows: list[Row], titles: list[str], report: Report) -> Row:
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        label = tuple(map(folded, _label(row, titles)))
        repeated = first.setdefault(label, row)
        if "year" not in row.values:
            continue
        if repeated is not row:
            name = " ".join([*_label(row, titles), str(row.values["year"])]).strip()
            cause = f"{name} is repeated; see {repeated.place}."
            report.problem(row.place, cause, "Delete the repeats.", "repeat")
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
                cause = f"{key.title()} differs from {ordered[0].place}."
                report.problem(row.place, cause, kind=key)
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
    return Row(rows[0].place, values, shared)


def _latest_crops(table: Table, title: str) -> Crops:
    rows = [row for row in table.rows if "tons" in row.values and title in row.extras]
    latest: dict[str, int] = defaultdict(int)
    for row in rows:
        region = folded(row.values.get("region", ""))
        latest[region] = max(latest[region], row.values["year"])
    crops: dict[Hashable, Row] = {}
    for row in rows:
        region, name = folded(row.values.get("region", "")), _label(row, [title])[0]
        if row.values["year"] == latest[region] and not totals.sure([name]):
            values = {key: row.values[key] for key in ("region", "year") if key in row.values}
            new = Row(row.place, values | {"grower": name, "tons": 0})
            crop = crops.setdefault((region, folded(name)), new).values
            crop["tons"] = numbers.tidy(crop["tons"] + row.values["tons"])
    return Crops(GROWERS, table.file, table.sheet, list(crops.values()), [], dict(table.units))
