"""Reads a column of figures in its unit, which its cells or a Unit column may vary by row.

Whatever looks like a unit is converted or refused by name. Weights come out in the short tons or
the tonnes that the column's unit belongs with; `conversion` takes them on to the plan's.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, is_missing, text_of
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import Field, Quantity
from harvest_xl.records.tables import headers, surroundings
from harvest_xl.records.tables.headers import Header
from harvest_xl.records.tables.quantities import fits
from harvest_xl.records.values import units
from harvest_xl.records.values.units import TON, Unit, Weight

Rows = Sequence[tuple[int, Sequence[Any]]]


@dataclass
class Measured:
    cells: list[Any]  # without their units
    scales: list[float]
    unit: Unit  # what they are in once scaled: a ton, an area and a currency, as far as known


def read(grid: Grid, header: Header, field: Field, body: Rows, report: Report) -> Measured:
    column, kind = header.columns[field.key], field.measures
    title = text_of(grid.rows[header.index][1][column])
    cells, written = [cell_at(row, column) for _, row in body], [""] * len(body)
    split = cache(units.split)
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1].isdigit()):
            cells[index], written[index] = split(cell)
    stated = surroundings.stated_unit(grid, header, field, title)
    beside = _unit_cells(grid, header, body, stated) if kind is Quantity.CROP else [""] * len(body)

    said = list(zip(written, beside, strict=True))
    filled = dict.fromkeys(s for s, cell in zip(said, cells, strict=True) if _is_figure(cell))
    resolved = {texts: _resolved(texts, stated, kind) for texts in filled}
    if ("", "") in resolved and len(resolved) > 1:
        resolved["", ""] = _like_the_others(resolved, stated, any(beside))
    good = [unit for unit in resolved.values() if isinstance(unit, Unit)]
    if kind is Quantity.CROP and not (stated.weight or any(unit.weight for unit in good)):
        needs_unit = not headers.best([title], field) and field.key not in header.chosen
        if good and needs_unit:
            raise surroundings.ask(grid.place(), f"{title!r} does not say its unit.", field, title)
    basis = _basis(grid.place(), title, good or [stated])

    scales: dict[tuple[str, str], float] = {}
    for texts, unit in resolved.items():
        if isinstance(unit, Unit) and (scale := _scale(unit, basis, kind)) != 1:
            scales[texts] = scale
            source = " ".join(texts).strip()
            which = f" where its unit is {source!r}" if source else " for its unit"
            report.note(grid.place(), f"{title!r} is multiplied by {scale:g}{which}.")
    if faults := {texts: u for texts, u in resolved.items() if isinstance(u, Unreadable)}:
        cells = [faults.get(s, c) if _is_figure(c) else c for s, c in zip(said, cells, strict=True)]
    return Measured(cells, [scales.get(texts, 1) for texts in said], basis)


def _is_figure(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell[:1].isdigit() or not is_missing(cell)
    return not isinstance(cell, Unreadable)


def _unit_cells(grid: Grid, header: Header, body: Rows, stated: Unit) -> list[str]:
    found = [""] * len(body)
    for column in header.unit_columns:
        cells = [cell_at(row, column) for _, row in body]
        texts = {cell: "" if is_missing(cell) else text_of(cell) for cell in set(cells)}
        if headers.MULTIPLIER.fullmatch(
            headers.normal(cell_at(grid.rows[header.index][1], column))
        ):
            # Statisticians give a multiplier as a power of ten too.
            texts = {cell: re.sub(r"^([2-9])$", r"10^\1", text) for cell, text in texts.items()}
        elif stated.weight and _are_names(set(texts.values()) - {""}):
            continue
        joined = cache(lambda *parts: " ".join(parts).strip())
        found = [joined(texts[cell], unit) for cell, unit in zip(cells, found, strict=True)]
    return found


def _are_names(texts: set[str]) -> bool:
    """Trucks and plants are units too: 12, Plant 1, North."""
    unknown = [text for text in texts if not units.parse(text)]
    return any(re.search(r"\d", text) for text in unknown) or (
        len(unknown) == len(texts) and all(re.fullmatch(r"[A-Z].{2,}[a-rt-z]", t) for t in texts)
    )


def _resolved(texts: tuple[str, str], stated: Unit, kind: Quantity) -> Unit | Unreadable:
    for text in filter(None, reversed(texts)):
        unit = units.parse(text)
        if not fits(unit, kind) or (unit.unknown and not unit.weight):
            return Unreadable(f"is in {text[:40]!r}, which cannot be converted to {kind.value}")
        if (both := surroundings.combined(unit, stated)) is None:
            return Unreadable(f"is in {text[:40]!r}, but its header or title names another unit")
        stated = both
    return stated


def _like_the_others(
    resolved: dict[tuple[str, str], Unit | Unreadable], stated: Unit, has_column: bool
) -> Unit | Unreadable:
    """A figure with no unit of its own, in a column where others have one."""
    others = [u for texts, u in resolved.items() if any(texts) and isinstance(u, Unit)]
    sizes = {(u.weight or TON).tons * u.multiplier for u in others}
    if sizes <= {(stated.weight or TON).tons * stated.multiplier}:
        return stated
    if has_column and len(sizes) == 1:
        return others[0]
    return Unreadable("has no unit, though other rows have")


def _basis(place: str, title: str, found: list[Unit]) -> Unit:
    ton = next((u.weight.ton for u in found if u.weight and u.weight.ton), None)
    monies = [u.currency for u in found if u.currency]
    if other := next((money for money in monies if not money.may_be(monies[0])), None):
        raise InputError(f"{place}: {title!r} mixes {monies[0]} and {other}. Use one currency.")
    first = next((u.weight for u in found if u.weight and u.weight.ton == ton), None)
    return Unit(
        Weight(first.tons, ton) if first else None,
        area=next((u.area for u in found if u.area), None),
        currency=next(iter(monies), None),
    )


def _scale(unit: Unit, basis: Unit, kind: Quantity) -> float:
    weight, ton = unit.weight or TON, basis.weight.ton if basis.weight else None
    tons = unit.lot * weight.tons * (weight.ton / ton if weight.ton and ton else 1)
    area = unit.area / basis.area if unit.area and basis.area else 1
    if kind is Quantity.PRICE:
        return unit.factor / tons
    return unit.factor * tons * (1 / area if kind is Quantity.YIELD else area)
