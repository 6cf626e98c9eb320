"""Applies returned handouts to the growers' rows, and queries those that leave a doubt.

A handout counts only for what its grower changed, and only while the plan still has the figure
that they saw. So no return, however often it is read, undoes a later correction.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from harvest_xl.records.files.grid import folded
from harvest_xl.records.merge import label
from harvest_xl.records.report import Report, Topic, some
from harvest_xl.records.returned.handout_files import Returned
from harvest_xl.records.returned.seal import Figures, by_name, crop_of, figures_of
from harvest_xl.records.schema import GROWERS, SEASONS, Records, Row
from harvest_xl.records.tables.table import Table
from harvest_xl.records.values.numbers import tidy

_TOO_FAR = 10 * (1 - 1e-9)  # a factor: most likely a slipped decimal point, or another unit


class _Doubt(Exception):
    """Completes the sentence "not applied, as ..."."""


def apply(records: Records, returns: Sequence[Returned], read: list[Table], report: Report) -> None:
    """`read` are the tables that the records were merged from."""
    # A row with no crop is refused later.
    rows = by_name([row for row in records.growers if _has_crop(row)])
    names = {name for _, name in rows}
    opened = [row for t in read if t.is_plan and t.layout is SEASONS for row in t.rows]
    years = {}
    for region in records.regions:
        # New records may move the plan on a year. Its handouts count as they did a moment before.
        before = _coming(region, opened, records) if any(t.is_plan for t in read) else []
        years[region.values["region"]] = [*_coming(region, records.seasons, records), *before]
    proposals: dict[int, list[tuple[Returned, Row, Figures]]] = defaultdict(list)
    idle = 0
    for returned in returns:
        try:
            if not _edits(returned):
                idle += 1
                continue
            row = _row(returned, rows, names)
            _check_year(returned, years[row.values["region"]])
            if new := _new_figures(returned, row):
                _check_size(row, new)
                proposals[id(row)].append((returned, row, new))
            else:
                idle += 1
        except _Doubt as doubt:
            _query(returned, str(doubt), report)
    for (returned, row, new), *others in proposals.values():
        if all(_same(new, other) for _, _, other in others):
            _write(returned, row, new, years[row.values["region"]][0], report)
            continue
        rivals = [returned, *(other for other, _, _ in others)]
        for rival in rivals:
            files = some([other.file for other in rivals if other is not rival], 3)
            _query(rival, f"the same grower also returned {files}, and they differ", report)
    if idle:
        report.note(
            "Returned handouts",
            f"{idle:,} of {len(returns):,} had no change, or none that is not in the plan already.",
        )


def _has_crop(row: Row) -> bool:
    return "tons" in row.values or {"acres", "yield"} <= row.values.keys()


def _close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9)


def _same(a: Figures, b: Figures) -> bool:
    """Figure by figure, or by the crop where only one of them is by the acre."""
    if a.keys() == b.keys():
        return all(_close(a[key], b[key]) for key in a)
    whole = all(figures.keys() in ({"tons"}, {"acres", "yield"}) for figures in (a, b))
    return whole and _close(crop_of(a), crop_of(b))


def _edits(returned: Returned) -> Figures:
    sent, typed = returned.seal.figures, returned.typed
    if _same(sent, typed):
        return {}
    return {key: value for key, value in typed.items() if not _close(sent.get(key, -1), value)}


def _row(returned: Returned, rows: dict[tuple[str, str], dict[str, Row]], names: set[str]) -> Row:
    seal = returned.seal
    if not (namesakes := rows.get((folded(seal.region), folded(seal.grower)))):
        raise _Doubt("the plan has no grower of that name in that region")
    if seal.namesake not in namesakes:
        raise _Doubt("growers share or shared that name, and it is not clear whose this is")
    filed_as = folded(PurePath(returned.file).stem)
    if not returned.sealed and filed_as in names and filed_as != folded(seal.grower):
        raise _Doubt("the file has one grower's name, and its page another's")
    return namesakes[seal.namesake]


def _coming(region: Row, seasons: Iterable[Row], records: Records) -> list[int | None]:
    """The coming harvest, as Outlook finds it. Where crops are typed in, a season may do."""
    own = [row.values for row in seasons if row.values.get("region") == region.values["region"]]
    recorded = [[values["year"] for values in own if "tons" in values]]
    if region.values.keys() & {"mean_tons", "typical_tons"}:
        ended = [values["year"] for values in own if values.keys() & {"days", "frost"}]
        recorded.insert(0, recorded[0] + ended)
    first = int(records.settings.get("first_plan_year") or 0)
    return [max(max(years) + 1 if years else 0, first) or None for years in recorded]


def _check_year(returned: Returned, years: list[int | None]) -> None:
    if returned.sealed and returned.seal.year not in years:
        its, plans = (year or "no stated year" for year in (returned.seal.year, years[0]))
        raise _Doubt(f"it is a handout for {its}, and the plan is for {plans}")


def _new_figures(returned: Returned, row: Row) -> Figures:
    """The values of the row that are to change."""
    sent, typed, now = returned.seal.figures, returned.typed, figures_of(row.values)
    new = _edits(returned) if now.keys() == typed.keys() else dict(typed)
    if _same(now, typed):
        return {}
    # Acres and Yield can be corrected apart, unless Tons ties them or they tell namesakes apart.
    if (
        "tons" not in row.values
        and now.keys() == sent.keys()
        and returned.seal.namesake == "1 of 1"
    ):
        stale = not all(_close(now[k], sent[k]) or _close(now[k], new[k]) for k in new)
    else:
        stale = not _same(now, sent)
    if stale:
        raise _Doubt(
            f"the plan has changed since it was made: it showed {_listed(sent)}, and the plan "
            f"now has {_listed(now)}"
        )
    if "tons" in row.values:
        new["tons"] = crop_of(typed)
    return {k: tidy(value) for k, value in new.items() if not _close(row.values.get(k, -1), value)}


def _check_size(row: Row, new: Figures) -> None:
    old, after = (
        figures_of(values) | {"tons": crop_of(values)} for values in (row.values, row.values | new)
    )
    for key in old.keys() & after.keys():
        low, high = sorted((old[key], after[key]))
        if high > low and high >= _TOO_FAR * low:
            planned = _listed(figures_of(row.values))
            raise _Doubt(f"it is a tenfold change, or more, from the plan's {planned}")


def _listed(figures: Figures) -> str:
    return " and ".join(f"{GROWERS[key].header} {_shown(value)}" for key, value in figures.items())


def _shown(number: float) -> str:
    return f"{number:.10g}"


def _query(returned: Returned, doubt: str, report: Report) -> None:
    seal = returned.seal
    report.note(
        returned.file,
        f"not applied, as {doubt}. It gives {_listed(returned.typed)} for {seal.grower} in "
        f"{seal.region}. If that is right, type it on the plan's Growers sheet.",
        Topic.LOSS,
    )


def _write(returned: Returned, row: Row, new: Figures, year: int | None, report: Report) -> None:
    caution = ""
    if not returned.sealed:
        caution = " This older kind of handout names no year."
    elif returned.seal.year and returned.seal.year != year:
        caution = f" The handout was for {returned.seal.year}, and the plan is now for {year}."
    for key, value in new.items():
        old = _shown(row.values[key]) if key in row.values else "blank"
        change = f"{GROWERS[key].header} for {label(row)} was {old} and is now {_shown(value)}."
        report.note(returned.file, change + caution, Topic.CHANGE)
        caution = ""
    row.values |= new
