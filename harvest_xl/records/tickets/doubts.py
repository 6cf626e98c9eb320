"""Doubts about the loads' weights: their unit, their size, and whether all are crop."""

import heapq
import re
from collections import defaultdict
from itertools import groupby
from operator import itemgetter
from statistics import median

from harvest_xl.records.files.grid import words
from harvest_xl.records.frames import stated_units
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.measures import Measured
from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.report import some
from harvest_xl.records.tickets.recognition import LAYOUT
from harvest_xl.records.values import units

_LOAD_IN_POUNDS = 2000  # and no grower brings as many tons in a day
# A load is queried at so many times the weight of the large ones: the heaviest but for a few.
_OUT_OF_PROPORTION, _FEW = 5, 5
_STRETCH = 8  # rows that are not alike by chance
_KINDS = re.compile(
    "(?:product|commodity|material|item|crop)(?: (?:name|type|description))?|"
    "(?:(?:load|ticket|transaction) )?(?:type|status)"
)
_VOID = re.compile(r"(?i)\b(?:void(?:ed)?|cancell?ed|duplicated?)\b")


def check_unit(header: Header, measured: Measured, weights: list[float]) -> None:
    key = "tons" if "tons" in header.columns else "gross"
    title, place = header.title(key), header.frame.grid.place()
    usual = median(weights[:20_000] or [0])
    is_a_load = header.columns.keys() & {"grower", "ticket"}
    if (
        not measured.unit.weight
        and usual > units.HEAVIEST_LOAD
        and (is_a_load or key in header.chosen)
    ):
        cause = f"{title!r} does not say its unit, and is too heavy for loads in tons."
        raise stated_units.ask(place, cause, LAYOUT[key], title)
    is_said = bool(header.chosen.get(key))
    if measured.unit.weight == units.TON and usual > _LOAD_IN_POUNDS and is_a_load and not is_said:
        cause = f"a usual load in {title!r} is {usual:,g}, which is too heavy for tons."
        raise stated_units.ask(place, cause, LAYOUT[key], title)


def query_heavy(roles: Roles, weights: list[float]) -> None:
    sizes = list(map(abs, weights))
    # Unless the rows are sums, what no truck carries is no measure, however often it is typed.
    possible = [size for size in sizes if size <= units.HEAVIEST_LOAD]
    usual = possible if len(possible) > 0.9 * len(sizes) else sizes
    large = min(heapq.nlargest(1 + min(_FEW, len(usual) // 5), usual), default=0)
    if max(sizes, default=0) > (most := _OUT_OF_PROPORTION * large) > 0:
        heavy = [
            f"row {roles.number(at)} weighs {tons:,.6g}"
            for at in roles.data()
            if isinstance(tons := roles.weights[at], float) and abs(tons) > most
        ]
        roles.doubt(
            f"{some(heavy, 5)}, where other large loads weigh about {large:,.3g}. That counts in "
            "Tons as it stands. If it is mistyped, correct it in this file and give it again."
        )


def name_kinds(header: Header, roles: Roles, filtered: set[int]) -> None:
    """Only the user knows which products are crop."""
    frame = header.frame
    for column, title in enumerate(frame.free_titles):
        if column in (*header.columns.values(), *filtered) or not _KINDS.fullmatch(words(title)):
            continue
        labels, kinds = frame.labels(column), defaultdict(list)
        for at in roles.data():
            kinds[labels[at]].append(roles.number(at))
        if len(kinds) > 1:
            listing = some(
                [f"{k or 'blank'} ({len(r):,}, first in row {r[0]})" for k, r in kinds.items()]
            )
            usual = max(kinds, key=lambda kind: len(kinds[kind]))
            roles.doubt(
                f"loads of every {title} are added up: {listing}. If some are not crop, say which "
                f'count: beside Count in the window, or as in --where "{title}={usual}".'
            )


def query_void_remarks(roles: Roles, texts: list[set[str]], filtered: set[int]) -> None:
    """Among other words, Void may be said of this load or of the one that it replaces.

    `texts` are each column's distinct words.
    """
    for column, own in enumerate(texts):
        if column in filtered or not (remarks := set(filter(_VOID.search, own))):
            continue
        cells = roles.frame.column(column)
        if rows := [at for at in roles.data() if cells[at] in remarks]:
            roles.doubt(
                f"{cells[rows[0]][:60]!r} may mark a void: {roles.named(rows)}. That counts, and "
                f"adds {roles.weight(rows):,.6g} to Tons. If it is void, write only Void there."
            )


def query_pasted_twice(roles: Roles) -> None:
    """With no tickets' numbers, two loads may well be alike, but not a whole stretch of them."""
    first: dict[int, int] = {}
    rows = roles.data()
    marks = (hash(tuple(roles.frame.rows[at][1])) for at in rows)
    behind = [n - first.setdefault(mark, n) for n, mark in enumerate(marks)]
    again = []
    for distance, run in groupby(zip(behind, rows, strict=True), itemgetter(0)):
        if distance and len(stretch := [at for _, at in run]) >= _STRETCH:
            again += stretch
    if again:
        roles.doubt(
            f"{roles.named(again)} repeat earlier rows, in the same order. They count, and add "
            f"{roles.weight(again):,.6g} to Tons. If they were pasted twice, delete them."
        )
