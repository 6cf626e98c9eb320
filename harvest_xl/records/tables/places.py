"""County, Area or Country as the region, and the choice among many."""

import re
from collections.abc import Collection
from dataclasses import replace

from harvest_xl.records.files.grid import words
from harvest_xl.records.frames import headers, totals
from harvest_xl.records.frames.frame import each
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.roles import ALL, Roles, choose
from harvest_xl.records.schema import REGIONS, SEASONS

_FEW = 12  # more places than this are a publisher's list, not a cooperative's regions


def with_region(header: Header) -> Header:
    """The header with the finest such column as its region, if it has no Region."""
    if header.layout is not SEASONS or "region" in header.columns:
        return header
    found = []
    for column, title in enumerate(header.frame.free_titles):
        if headers.is_area(title) and column not in header.columns.values():
            pairs = set(zip(header.frame.labels(column), header.labels("year"), strict=True))
            pairs = {(name, year) for name, year in pairs if re.search(r"\d\W?\d{3}", year)}
            names = {name for name, _ in pairs} - {""}
            worded = names and all(re.search(r"[^\W\d]", name) for name in names)
            # With one row a year, several counties are one region's history.
            if worded and (len(names) == 1 or len(pairs) > len({year for _, year in pairs})):
                found.append((len(names), sum(map(len, names)), column))
    return replace(header, columns=header.columns | {"region": max(found)[2]}) if found else header


def is_open(header: Header) -> bool:
    """Whether the table may hold places that are none of the user's regions."""
    if header.layout is not SEASONS or "region" not in header.columns or not header.titled:
        return False
    return _is_borrowed(header) or not header.columns.keys() & {"days", "frost"}


def _is_borrowed(header: Header) -> bool:
    own = "region" in header.chosen or headers.best([header.title("region")], REGIONS["region"])
    return not own


def _key(name: str) -> str:
    return words(name).replace(" ", "")


def keep_wanted(header: Header, roles: Roles, known: Collection[str]) -> list[str]:
    """Filters out the other places. Returns those that the user's `region` picked.

    `known` are the regions that other tables name, whose spelling these places take.
    """
    place, title, asked = roles.account.place, header.title("region"), header.frame.options.region
    labels = each(lambda x: re.sub(r"^[A-Z][A-Z0-9_]+: ?(?=\S)", "", x), header.labels("region"))
    years = header.labels("year")
    names = [*dict.fromkeys(labels[at] for at in roles.data() if years[at][:1].isdigit())]
    names = [name for name in names if name and not totals.sure([name])]
    borrowed, spelling = _is_borrowed(header), {_key(name): name for name in known}
    picked = _picked(names, asked) if asked and (borrowed or len(names) > 1) else []
    shared = [name for name in names if _key(name) in spelling]
    if not borrowed:
        wanted = {name: name for name in (picked + shared if picked else names)}
    elif len(names) == 1 and not picked and not shared and (asked or known):
        roles.note(f"its {title}, {names[0]}, is not taken for a new region.")
        wanted = {names[0]: ""}
    elif len(names) > 1 and not picked and (asked or (len(names) > _FEW and not shared)):
        cause = f"its {title} column has {len(names)} places"
        choices = {name: name for name in sorted(names)} | {"All of them": ALL}
        raise choose(place, f"no {title} in it is {asked!r}" if asked else cause, "region", choices)
    else:
        wanted = {name: spelling.get(_key(name), name) for name in picked or shared or names}
    if len(wanted) < len(names):
        roles.keep(title, labels, list(wanted))
    cells = header.cells("region")
    cells[:] = [wanted.get(label, cell) for label, cell in zip(labels, cells, strict=True)]
    return [wanted[name] for name in picked]


def _picked(names: list[str], asked: str) -> list[str]:
    """One name, several with commas between them, or all."""
    by_key = {_key(name): name for name in names}
    for wanted in ([asked], asked.split(",")):
        keys = [_key(re.sub(r"(?i) county$", "", name.strip())) for name in wanted]
        for tried in ([_key(name) for name in wanted], keys):
            if all(key in by_key for key in tried):
                return [name for name in names if _key(name) in tried]
    return names if asked.casefold() == ALL else []
