"""Gives the formulas of a saved workbook fresh results, wherever formualizer can be trusted to."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable
from enum import Enum, auto
from functools import cache
from typing import Any

import formualizer

from harvest_xl.xlsx import addresses, markup, sheets, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.saved import SavedBook
from harvest_xl.xlsx.tokens import Kind

Spot = tuple[str, At]  # a sheet's title, and a cell on it

# Any other error is as likely to be the engine's own shortcoming.
_SURE_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Num": "#NUM!"}
_ERROR_KINDS = {text: kind for kind, text in _SURE_ERRORS.items()}
# A spreadsheet works these out anew on opening. Left alone, equal input gives equal bytes.
_VOLATILE = re.compile(r"(?i)\b(?:NOW|TODAY|RAND|RANDBETWEEN|RANDARRAY)\(")
_SEE_THE_FILE = {"CELL", "INFO", "SHEET", "SHEETS", "FORMULATEXT", "GETPIVOTDATA", "ANCHORARRAY"}
_SEE_HIDDEN_ROWS = {"SUBTOTAL", "AGGREGATE"}
_DEEPEST_NAME = 20


class Why(Enum):
    """Why a formula has kept its last result."""

    BEYOND_ENGINE = auto()
    CIRCULAR = auto()
    ERROR = auto()


class _BeyondEngineError(Exception):
    pass


def refresh(
    book: SavedBook,
    spots: Iterable[Spot],
    base: Callable[[], bytes] | None = None,
    no_errors: Collection[Spot] = (),
) -> dict[Spot, Why]:
    """Stores the results of the formulas among `spots`, and returns those left as they were.

    Every other formula counts as its stored result, unless `base` gives an xlsx of them to
    calculate too. A formula in `no_errors` keeps its last result rather than take an error.
    """
    return _refresh(book, spots, base, no_errors)[0]


def fill_in(book: SavedBook, data: bytes, plain: Collection[str]) -> None:
    """Calculates a workbook that a program saved without results.

    The engine is known to read the sheets in `plain` as they stand, which is much quicker.
    """
    others = (sheet for sheet in book.sheets if sheet.title not in plain)
    _, engine = _refresh(book, [(s.title, at) for s in others for at in s.cells], lambda: data, ())
    for title in plain if engine else ():
        for at, cell in book[title].cells.items():
            if cell.formula and cell.value is None:
                _store(cell, engine.get_value(title, *at))


def _refresh(
    book: SavedBook,
    spots: Iterable[Spot],
    base: Callable[[], bytes] | None,
    no_errors: Collection[Spot],
) -> tuple[dict[Spot, Why], Any]:
    cells = {spot: book[spot[0]].cells[spot[1]] for spot in spots}
    formulas: dict[Spot, str] = {}
    left: dict[Spot, Why] = {}
    for spot, cell in cells.items():
        if cell.formula is not None:
            try:
                formula = _plain(book, cell.formula, *spot)
            except _BeyondEngineError:
                left[spot] = Why.BEYOND_ENGINE
            else:
                if cell.value is None or not _VOLATILE.search(formula):
                    formulas[spot] = formula
    if not base:
        for title in _sheets_read(book, formulas):
            cells |= {(title, at): cell for at, cell in book[title].cells.items()}
    for attempt in itertools.count():
        if not formulas:
            return left, None
        engine = _calculated(book, cells, formulas, base() if base else None)
        results = {spot: _result(engine, spot, cells[spot].array) for spot in formulas}
        faults = {spot: _fault(results[spot], cells[spot], spot in no_errors) for spot in formulas}
        if not (failed := {spot: why for spot, why in faults.items() if why}):
            break
        is_quick = attempt < 5 and len(failed) < 500
        for spot in _first(failed, book, formulas) if is_quick else failed:
            left[spot] = failed[spot]
            del formulas[spot]
    for (title, _), values in results.items():
        for at, value in values.items():
            if target := book[title].cells.get(at):
                _store(target, value)
    return left, engine


def _store(cell: sheets.Cell, value: Any) -> None:
    if not isinstance(value, dict):
        cell.store(0.0 if value is None else value)
    elif value["kind"] in _SURE_ERRORS:
        cell.store(sheets.Error(_SURE_ERRORS[value["kind"]]))


def _plain(book: SavedBook, formula: str, home: str, at: At, depth: int = 0) -> str:
    """The formula with names and tables spelt out as addresses, which is all the engine is told."""
    if not formula or depth > _DEEPEST_NAME:
        raise _BeyondEngineError
    pieces = tokens.split(formula)
    for token in pieces:
        function = tokens.function_of(token) if token.kind is Kind.FUNCTION else None
        name = book.name(token.body, token.sheet or home) if token.kind is Kind.NAME else None
        if (
            token.is_foreign
            or ":" in token.prefix
            or (function and (function in _SEE_THE_FILE or not _is_known(token.body)))
            or (function in _SEE_HIDDEN_ROWS and _hides_rows(book, pieces, home, at))
        ):
            raise _BeyondEngineError
        if name:
            inner = tokens.copied(tokens.split(name.formula), at[0] - 1, at[1] - 1)
            inner = _plain(book, inner, home, at, depth + 1)
            token.text = inner if len(tokens.split(inner)) == 1 else f"({inner})"
        elif token.kind in (Kind.TABLE, Kind.NAME) or (token.kind is Kind.RANGE and token.prefix):
            if area := book.range(token, home, at):
                like = token.body if token.kind is Kind.RANGE else "A1"
                token.text = addresses.on_sheet(area.sheet) + area.box.address(like)
            elif token.kind is not Kind.NAME:
                raise _BeyondEngineError
    return tokens.joined(pieces)


def _sheets_read(book: SavedBook, formulas: dict[Spot, str]) -> list[str]:
    text, homes = " ".join(formulas.values()), {title for title, _ in formulas}
    titles = [sheet.title for sheet in book.sheets]
    if "INDIRECT(" in text.upper():
        return titles
    return [title for title in titles if title in homes or addresses.on_sheet(title) in text]


@cache
def _is_known(opening: str) -> bool:
    """Asked beforehand, as IFERROR would hide that it is not, and give a wrong result."""
    engine = formualizer.Workbook()
    engine.add_sheet("Sheet")
    engine.set_formula("Sheet", 1, 1, f"={opening})")
    result = engine.evaluate_cell("Sheet", 1, 1)
    return not isinstance(result, dict) or result["kind"] not in ("Name", "NImpl")


def _hides_rows(book: SavedBook, pieces: list[tokens.Token], home: str, at: At) -> bool:
    titles = {area.sheet for token in pieces if (area := book.range(token, home, at))}
    rows = (row for title in titles for row in book[title].root.iter(MAIN + "row"))
    return any(markup.is_true(row.get("hidden")) for row in rows)


def _calculated(
    book: SavedBook, cells: dict[Spot, sheets.Cell], formulas: dict[Spot, str], base: bytes | None
) -> Any:
    """An engine that has worked the formulas out, or None if it could not."""
    engine = formualizer.Workbook.from_bytes(base) if base else formualizer.Workbook()
    engine.set_temporal_egress("serial")
    for sheet in book.sheets:
        if sheet.title not in engine.sheet_names:
            engine.add_sheet(sheet.title)
    boxes = ((spot[0], cells[spot].array or Box.at(spot[1])) for spot in formulas)
    covered = {(title, at) for title, box in boxes for at in box.cells()}
    constants = sorted(
        spot
        for spot, cell in cells.items()
        if spot not in covered and (cell.formula or cell.value is not None)
    )
    runs = itertools.groupby(
        enumerate(constants), lambda n: (n[1][0], n[1][1][0], n[1][1][1] - n[0])
    )
    for _, run in runs:  # a row's neighbours at once, which is many times quicker
        spots = [spot for _, spot in run]
        engine.set_values_batch(
            spots[0][0], *spots[0][1], [[_literal(cells[s].value) for s in spots]]
        )
    try:
        for (title, at), formula in formulas.items():
            engine.set_formula(title, *at, f"={formula}")
        engine.evaluate_all()
    except BaseException as error:  # a panic in Rust is not an Exception
        if isinstance(error, KeyboardInterrupt):
            raise
        return None
    return engine


def _result(engine: Any, spot: Spot, array: Box | None) -> dict[At, Any]:
    """What a formula gives in each of its cells, or nothing if that does not fit them."""
    if not engine:
        return {}
    title, at = spot
    spill = engine.inspect_cell(addresses.on_sheet(title) + addresses.name_of(at)).cell.spill
    extent = Box.of(spill.extent.rpartition("!")[2]) if spill else Box.at(at)
    is_fit = extent == (array or Box.at(at))
    return {cell: engine.get_value(title, *cell) for cell in extent.cells()} if is_fit else {}


def _literal(value: Any) -> Any:
    if isinstance(value, sheets.Error):
        return formualizer.LiteralValue.error(_ERROR_KINDS.get(value, "Value"), None)
    return formualizer.LiteralValue.empty() if value is None else value


def _fault(values: dict[At, Any], cell: sheets.Cell, no_errors: bool) -> Why | None:
    if not values:
        return Why.BEYOND_ENGINE
    kinds = {value["kind"] for value in values.values() if isinstance(value, dict)}
    if "Circ" in kinds:
        return Why.CIRCULAR
    if kinds - _SURE_ERRORS.keys() and not isinstance(cell.value, sheets.Error):
        return Why.BEYOND_ENGINE
    return Why.ERROR if kinds and no_errors else None


def _first(failed: dict[Spot, Why], book: SavedBook, formulas: dict[Spot, str]) -> list[Spot]:
    """Leaves out those that may only have caught their error from another."""
    read = {}
    for spot in failed:
        areas = [area for t in tokens.split(formulas[spot]) if (area := book.range(t, *spot))]
        read[spot] = {
            s for s in failed if any(s[0] == a.sheet and a.box.holds(s[1]) for a in areas)
        }
    if sources := [spot for spot in failed if not read[spot]]:
        return sources
    circle = set(failed)
    while (still := set().union(*(read[spot] for spot in circle))) != circle:
        circle = still
    return [spot for spot in failed if spot in circle]
