"""Renews the results of formulas that were carried from one workbook into another.

The result that a spreadsheet stored is the truth. The engine renews it only where, in the old
workbook, it gives that same result. Any other formula keeps its result, which is out of date if
something that it reads has changed. One with no stored result takes the engine's.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum, auto
from functools import cache
from typing import Any

from harvest_xl.xlsx import calculator, markup, precedents
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.calculator import Calculator, Result
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.precedents import Precedents
from harvest_xl.xlsx.saved import Range, SavedBook, Spot
from harvest_xl.xlsx.sheets import Cell, Error

_SURE_ERRORS = {"#DIV/0!", "#N/A", "#NUM!"}  # any other may be the engine's own shortcoming
# A spreadsheet works these out anew on opening. Left alone, equal input gives equal bytes.
_VOLATILE = re.compile(r"(?i)\b(?:NOW|TODAY|RAND|RANDBETWEEN|RANDARRAY)\(")
_SEES_PLACES = re.compile(r"(?i)\b(?:ROWS?|COLUMNS?|CELL|COUNTBLANK)\(")
_CAREFUL_ROUNDS, _MOST_ROUNDS = 5, 12


class Why(Enum):
    """Why a formula has kept a result that may be out of date."""

    BEYOND_ENGINE = auto()
    CIRCULAR = auto()
    ERROR = auto()
    STALE_INPUT = auto()  # an input that is beyond the engine, or reads a formula that is


def refresh(
    book: SavedBook,
    old: SavedBook,
    came_from: Mapping[Spot, Spot],
    inputs: Collection[Spot],
    base: Callable[[], bytes],
) -> dict[Spot, Why]:
    """Stores the results of the cells in `came_from`, which says where each was in `old`.

    Every other formula counts as its stored result. Those are in the xlsx that `base` gives, and
    may depend on the `inputs`. An input keeps its last result rather than take an error, or fill
    other cells than it does.
    """
    formulas = [spot for spot in came_from if book.cell(spot).formula is not None]
    stored = [came_from[s] for s in formulas if old.cell(came_from[s]).value is not None]
    waiting = {spot for spot in stored if _awaits_a_spreadsheet(old, spot)}
    doubted = waiting | _not_reproduced(old, stored)
    graph, changes = Precedents(book, formulas, precedents.ranges), _Changes(old, book)
    kept = {spot for spot in formulas if came_from[spot] in doubted}
    circles = _circles(book, graph.behind(kept)) | _circular_inputs(
        book, graph, came_from, inputs, base
    )
    left, _ = _calculate(book, [s for s in formulas if s not in kept and s not in circles], inputs)

    for spot in formulas:
        was = came_from[spot]
        if spot in circles:
            left[spot] = Why.CIRCULAR
        elif was in waiting or (was in doubted and changes.reach(was, spot)):
            left[spot] = Why.BEYOND_ENGINE
    stale = {spot for spot, why in left.items() if why is Why.BEYOND_ENGINE}
    for spot in formulas:
        book.cell(spot).is_always_calculated = spot in stale
        if stale and spot in inputs and graph.behind([spot]) & stale:
            left[spot] = Why.STALE_INPUT
    return {spot: left[spot] for spot in formulas if spot in left}


def fill_in(book: SavedBook, data: bytes, plain: Collection[str]) -> None:
    """Calculates what a program saved without results.

    The engine is known to read the sheets in `plain` as they stand, which is much quicker.
    """
    spots = [(s.title, at) for s in book.sheets if s.title not in plain for at in s.cells]
    blank = [spot for spot in spots if _lacks_result(book.cell(spot))]
    _, engine = _calculate(book, blank, (), data, spots)
    if engine:
        for spot in ((title, at) for title in plain for at in book[title].cells):
            if _lacks_result(book.cell(spot)):
                book.cell(spot).store(engine.value(spot))


def _lacks_result(cell: Cell) -> bool:
    return cell.formula is not None and cell.value is None


def _awaits_a_spreadsheet(book: SavedBook, spot: Spot) -> bool:
    """Whether `refresh` left it out of date before. A spreadsheet's save clears fullCalcOnLoad."""
    return book.cell(spot).is_always_calculated and any(
        markup.is_true(settings.get("fullCalcOnLoad"))
        for settings in book.root.iterfind(MAIN + "calcPr")
    )


def _circles(book: SavedBook, spots: Iterable[Spot]) -> set[Spot]:
    formulas = {spot: text for spot in spots if (text := calculator.prepared(book, spot))}
    results = Calculator(book).together(formulas, ()) if formulas else {}
    caught = [spot for spot, result in results.items() if calculator.CIRCULAR in result.values()]
    return Precedents(book, caught, precedents.sure_ranges).circles()


def _circular_inputs(
    book: SavedBook,
    graph: Precedents,
    own: Collection[Spot],
    inputs: Collection[Spot],
    base: Callable[[], bytes],
) -> set[Spot]:
    """Those that need their own result by way of the formulas in `base`, which is slow to load."""
    behind = graph.behind(spot for spot in inputs if book.cell(spot).formula)
    areas = {area for spot in behind for area in precedents.ranges(book, spot)}
    read = ((title, at) for title, box in areas for at in book[title].filled(box))
    if not any(spot not in own and book.cell(spot).formula for spot in read):
        return set()
    formulas = {spot: text for spot in behind if (text := calculator.prepared(book, spot))}
    results = Calculator(book, base()).together(formulas, own)
    return {spot for spot in inputs if calculator.CIRCULAR in results.get(spot, {}).values()}


def _not_reproduced(book: SavedBook, spots: Collection[Spot]) -> set[Spot]:
    """Those whose stored result the engine does not give, from the stored results of the rest."""
    texts = {spot: calculator.prepared(book, spot) for spot in spots}
    formulas = {spot: text for spot, text in texts.items() if text and not _VOLATILE.search(text)}
    results = Calculator(book).each_alone(formulas) if formulas else {}

    def agrees(title: str, anchor: At) -> bool:
        result, sheet = results.get((title, anchor), {}), book[title]
        fits = bool(result) and _extent(result) == sheet.cells[anchor].covers(anchor)
        return fits and all(_same(value, sheet.value(at)) for at, value in result.items())

    return {spot for spot in spots if not agrees(*spot)}


class _Changes:
    def __init__(self, old: SavedBook, new: SavedBook) -> None:
        self._old, self._new, self._differ = old, new, cache(self._contents_differ)

    def reach(self, was: Spot, now: Spot) -> bool:
        """Whether the formula may now read anything other than it did."""
        before, after = precedents.ranges(self._old, was), precedents.ranges(self._new, now)
        text = precedents.spelt_out(self._new, self._new.cell(now).formula or "", now)
        return (
            self._new.cell(now).value is None
            or "INDIRECT(" in text.upper()
            or bool(_SEES_PLACES.search(text) and (was, before) != (now, after))
            or len(before) != len(after)
            or any(map(self._differ, before, after))
        )

    def _contents_differ(self, was: Range, now: Range) -> bool:
        before, after = _contents(self._old, was), _contents(self._new, now)
        return before.keys() != after.keys() or not all(_same(before[n], after[n]) for n in after)


def _contents(book: SavedBook, area: Range) -> dict[At, Any]:
    sheet, (top, left) = book[area.sheet], area.box.corner
    return {(at[0] - top, at[1] - left): sheet.value(at) for at in sheet.filled(area.box)}


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)
    if "" in (one, other):  # which some programs store as an empty cell
        return {one, other} <= {"", None}
    return type(one) is type(other) and one == other


def _calculate(
    book: SavedBook,
    spots: list[Spot],
    inputs: Collection[Spot],
    base: bytes | None = None,
    fixed: Iterable[Spot] = (),
) -> tuple[dict[Spot, Why], Calculator | None]:
    """Stores the results of `spots`. Gives those that were left as they were, and the engine.

    It takes another round when a formula fails, as the rest must read its last result, and when a
    spill changes its size, as others may read all of it.
    """
    left: dict[Spot, Why] = {}
    for rounds in range(_MOST_ROUNDS):
        texts = {spot: calculator.prepared(book, spot) for spot in spots if spot not in left}
        left |= {spot: Why.BEYOND_ENGINE for spot, text in texts.items() if not text}
        if not (formulas := {spot: text for spot, text in texts.items() if text}):
            return left, None
        engine = Calculator(book, base)
        results = engine.together(formulas, fixed)
        faults = {s: _fault(book.cell(s), s[1], results[s], s in inputs) for s in formulas}
        if failed := {spot: why for spot, why in faults.items() if why}:
            first = _first(book, failed) if rounds < _CAREFUL_ROUNDS else failed
            left |= {spot: failed[spot] for spot in first}
            continue
        resized = [spot for spot, result in results.items() if _store(book, spot, result)]
        if not resized:
            return left, engine
    return dict.fromkeys(spots, Why.BEYOND_ENGINE) | left, None


def _fault(cell: Cell, at: At, result: Result, is_input: bool) -> Why | None:
    errors = {value for value in result.values() if isinstance(value, Error)}
    if calculator.CIRCULAR in errors:
        return Why.CIRCULAR
    can_resize = cell.spills and not is_input
    if not result or not (can_resize or _extent(result) == cell.covers(at)):
        return Why.BEYOND_ENGINE
    if errors - _SURE_ERRORS - {cell.value}:
        return Why.BEYOND_ENGINE
    return Why.ERROR if errors and is_input else None


def _first(book: SavedBook, failed: Collection[Spot]) -> Collection[Spot]:
    """Leaves out those that may only have caught their error from another."""
    graph = Precedents(book, failed, precedents.sure_ranges)
    return [spot for spot in failed if not graph.of(spot)] or graph.circles()


def _extent(result: Result) -> Box:
    return Box(*min(result), *max(result))


def _store(book: SavedBook, spot: Spot, result: Result) -> bool:
    """True if it now fills other cells than it did."""
    sheet, anchor = book[spot[0]], book.cell(spot)
    was, now = anchor.covers(spot[1]), _extent(result)
    for at in sheet.filled(was):
        if not now.holds(at):
            sheet.cells[at].store(None)
    for (row, column), value in result.items():
        above = sheet.cells.get((row - 1, column))
        cell = sheet.made((row, column), above.style if above else 0)
        if cell.value is None or not _same(cell.value, value):
            cell.store(value)
    if now != was:
        anchor.array = now
    return now != was
