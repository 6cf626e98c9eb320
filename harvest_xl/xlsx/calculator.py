"""Works out a saved workbook's formulas with formualizer, which is not Excel.

It gives a wrong number, without an error, for some ordinary formulas. `recalculation` decides
when it is believed.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import formualizer

from harvest_xl.xlsx import addresses, markup, precedents, sheets, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.saved import SavedBook, Spot
from harvest_xl.xlsx.sheets import Error
from harvest_xl.xlsx.tokens import Kind

Result = dict[At, Any]  # what a formula gives in each of its cells; empty if it gives nothing

CIRCULAR = Error("#CIRCULAR!")
_ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Num": "#NUM!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Circ": CIRCULAR,
}
_ERROR_KINDS = {text: kind for kind, text in _ERRORS.items()}
_SEE_THE_FILE = {"CELL", "INFO", "SHEET", "SHEETS", "FORMULATEXT", "GETPIVOTDATA", "ANCHORARRAY"}
_SEE_HIDDEN_ROWS = {"SUBTOTAL", "AGGREGATE"}


def prepared(book: SavedBook, spot: Spot) -> str | None:
    """A cell's formula as the engine is told it, or None if it is sure to be beyond the engine."""
    formula = precedents.spelt_out(book, book.cell(spot).formula or "", spot)
    pieces = tokens.split(formula)
    for token in pieces:
        function = tokens.function_of(token) if token.kind is Kind.FUNCTION else None
        if (
            token.is_foreign
            or token.kind is Kind.TABLE
            or (token.kind is Kind.RANGE and not book.range(token))
            or (function and (function in _SEE_THE_FILE or not _is_known(token.body)))
            or (function in _SEE_HIDDEN_ROWS and _hides_rows(book, pieces))
        ):
            return None
    return formula or None


class Calculator:
    def __init__(self, book: SavedBook, base: bytes | None = None) -> None:
        """`base` is an xlsx whose formulas are worked out too."""
        self._book, self._has_base, self._taken = book, bool(base), set[Spot]()
        self._engine = formualizer.Workbook.from_bytes(base) if base else formualizer.Workbook()
        self._engine.set_temporal_egress("serial")
        for sheet in book.sheets:
            if sheet.title not in self._engine.sheet_names:
                self._engine.add_sheet(sheet.title)

    def together(self, formulas: Mapping[Spot, str], fixed: Iterable[Spot]) -> dict[Spot, Result]:
        """Each reads the others' fresh results. The rest of `fixed` count as what they store."""
        values = {spot: self._book.cell(spot).value for spot in fixed}
        if not self._has_base:
            values = self._read_by(formulas)
        covered = self._covered(formulas)
        self._enter({spot: value for spot, value in values.items() if spot not in covered})
        self._evaluate(formulas)
        return {spot: self._result(spot) for spot in formulas}

    def each_alone(self, formulas: Mapping[Spot, str]) -> dict[Spot, Result]:
        """Each reads only stored results. It stands on a spare sheet, at its own address."""
        values, spare = self._read_by(formulas), {}
        for number, title in enumerate({title for title, _ in formulas}):
            spare[title] = next(
                t for n in itertools.count() if (t := f"x{number}_{n}") not in self._book
            )
            self._engine.add_sheet(spare[title])
        if any(map(_builds_addresses, formulas.values())):  # which may name no sheet
            others = values.keys() - self._covered(formulas)
            values |= {(spare[t], at): values[t, at] for t, at in others if t in spare}
        self._enter(values)
        self._evaluate({(spare[title], at): text for (title, at), text in formulas.items()})
        return {(title, at): self._result((spare[title], at)) for title, at in formulas}

    def value(self, spot: Spot) -> Any:
        """None if there is no such result as a cell can hold."""
        value = self._engine.get_value(spot[0], *spot[1])
        if isinstance(value, dict):
            return Error(_ERRORS[value["kind"]]) if value["kind"] in _ERRORS else None
        if isinstance(value, str | bool):
            return value
        return float(value or 0) if math.isfinite(value or 0) else None

    def _covered(self, formulas: Iterable[Spot]) -> set[Spot]:
        boxes = ((title, self._book.cell((title, at)).covers(at)) for title, at in formulas)
        return {(title, at) for title, box in boxes for at in box.cells()}

    def _read_by(self, formulas: Mapping[Spot, str]) -> dict[Spot, Any]:
        text, homes = " ".join(formulas.values()), {title for title, _ in formulas}
        reads_any = _builds_addresses(text)
        return {
            (sheet.title, at): cell.value
            for sheet in self._book.sheets
            if reads_any or sheet.title in homes or addresses.on_sheet(sheet.title) in text
            for at, cell in sheet.cells.items()
        }

    def _enter(self, values: Mapping[Spot, Any]) -> None:
        spots = sorted(s for s, value in values.items() if value is not None)
        runs = itertools.groupby(
            enumerate(spots), lambda n: (n[1][0], n[1][1][0], n[1][1][1] - n[0])
        )
        for _, numbered in runs:  # a row's neighbours at once, which is many times quicker
            run = [spot for _, spot in numbered]
            title, at = run[0]
            self._engine.set_values_batch(title, *at, [[_literal(values[spot]) for spot in run]])

    def _evaluate(self, formulas: Mapping[Spot, str]) -> None:
        try:
            for (title, at), formula in formulas.items():
                with suppress(Exception):  # one that it cannot parse has no result
                    self._engine.set_formula(title, *at, f"={formula}")
                    self._taken.add((title, at))
            self._engine.evaluate_all()
        except BaseException as error:  # a panic in Rust is not an Exception
            if isinstance(error, KeyboardInterrupt):
                raise
            self._taken.clear()

    def _result(self, spot: Spot) -> Result:
        if spot not in self._taken:
            return {}
        title, at = spot
        spill = self._engine.inspect_cell(
            addresses.on_sheet(title) + addresses.name_of(at)
        ).cell.spill
        extent = Box.of(str(spill.extent).rpartition("!")[2]) if spill else Box.at(at)
        values = {cell: self.value((title, cell)) for cell in extent.cells()}
        return {} if None in values.values() or extent.corner != at else values


def _builds_addresses(formula: str) -> bool:
    return "INDIRECT(" in formula.upper()


@cache
def _is_known(opening: str) -> bool:
    """Asked beforehand, as IFERROR would hide that it is not, and give a wrong result."""
    engine = formualizer.Workbook()
    engine.add_sheet("Sheet")
    engine.set_formula("Sheet", 1, 1, f"={opening})")
    result = engine.evaluate_cell("Sheet", 1, 1)
    return not isinstance(result, dict) or result["kind"] not in ("Name", "NImpl")


def _hides_rows(book: SavedBook, pieces: list[tokens.Token]) -> bool:
    titles = {area.sheet for token in pieces if (area := book.range(token))}
    rows = (row for title in titles for row in book[title].root.iter(MAIN + "row"))
    return any(markup.is_true(row.get("hidden")) for row in rows)


def _literal(value: Any) -> Any:
    if isinstance(value, sheets.Error):
        return formualizer.LiteralValue.error(_ERROR_KINDS.get(value, "Value"), None)
    return value
