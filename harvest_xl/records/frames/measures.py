"""Reads a column of figures in its unit, which its cells or a Unit column may vary by row.

Whatever looks like a unit is converted or refused by name. Weights come out in the short tons or
the tonnes that the column's unit belongs with; `conversion` takes them on to the plan's.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

from harvest_xl.records import columns
from harvest_xl.records.account import Role
from harvest_xl.records.files.grid import Unreadable, is_missing, text_of
from harvest_xl.records.frames import headers, stated_units
from harvest_xl.records.frames.frame import each
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.frames.stated_units import fits
from harvest_xl.records.report import InputError
from harvest_xl.records.schema import Field, Kind, Quantity
from harvest_xl.records.values import numbers, units
from harvest_xl.records.values.units import TON, TONNE, Unit, Weight

_Texts = tuple[str, str]  # the unit in a row's own cell, and in its Unit column


class Measured(NamedTuple):
    values: list[Any]  # each row's number, None for a blank, or a Fault
    unit: Unit  # what they are in: a ton, an area and a currency, as far as known
    written: Unit  # what the first figures are written in


def read(
    header: Header, field: Field, roles: Roles, rows: list[int], mark: str | None = None
) -> Measured:
    """Every row is read, in the unit that `rows` settle. `mark` is the table's decimal mark."""
    frame, kind = header.frame, field.measures
    stated = stated_units.stated_unit(header, field)
    beside = _unit_cells(header, stated) if kind is Quantity.CROP else None
    cells = header.cells(field.key)
    entries = list(zip(cells, beside, strict=True)) if beside else cells

    def parted(entry: Any) -> tuple[Any, _Texts]:
        cell, unit = entry if beside else (entry, "")
        if isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1].isdigit()):
            cell, own = units.split(cell)
            return cell, (own, unit)
        return cell, ("", unit)

    # Most of a long column is plain figures, which are read in bulk.
    distinct = set(entries)
    plain = {c for c in distinct if type(c) is float or (type(c) is str and c.isdecimal())}
    parts = {entry: parted(entry) for entry in distinct - plain}
    counted = {entries[at]: at for at in rows if entries[at] not in plain} if parts else {}
    used = dict.fromkeys(parts[entry][1] for entry in counted if _is_figure(parts[entry][0]))
    if not plain.isdisjoint(map(entries.__getitem__, rows)):
        used["", ""] = None
    resolved, basis, first = _settled(header, field, roles, stated, list(used), bool(beside))
    figures = {parts[entry][0]: at for entry, at in counted.items()}
    mark = columns.choose_mark(frame, field, figures, frame.options.decimal or mark)
    percent = field.kind is Kind.SHARE and _in_percent(header, field, [*figures, *plain], mark)

    @cache
    def scale_of(texts: _Texts) -> float | Unreadable:
        unit = resolved[texts] if texts in resolved else _resolved(texts, stated, kind)
        return unit if isinstance(unit, Unreadable) else _scale(unit, basis, kind)

    def value(cell: Any, texts: _Texts) -> Any:
        if isinstance(scale := scale_of(texts), Unreadable):
            cell, scale = scale if _is_figure(cell) else cell, 1
        convert = partial(columns.to_number, field=field, mark=mark, scale=scale, percent=percent)
        return columns.read_cell(field, cell, convert)

    values = {entry: value(*own) for entry, own in parts.items()}
    if not percent and not isinstance(factor := scale_of(("", "")), Unreadable):
        scaled = {cell: float(cell) * factor for cell in plain}
        ends = min(scaled.values(), default=0), max(scaled.values(), default=0)
        if all(map(field.allowed.holds, ends)):
            tidied = scaled.values() if factor == 1 else map(numbers.tidy, scaled.values())
            values.update(zip(scaled, tidied, strict=True))
    values |= {cell: value(cell, ("", "")) for cell in plain if cell not in values}
    return Measured(list(map(values.__getitem__, entries)), basis, first)


def _settled(
    header: Header, field: Field, roles: Roles, stated: Unit, used: list[_Texts], has_column: bool
) -> tuple[dict[_Texts, Unit | Unreadable], Unit, Unit]:
    """What each way of writing a unit means, what all are converted to, and the first of them."""
    place, kind, title = roles.account.place, field.measures, header.title(field.key)
    resolved = {texts: _resolved(texts, stated, kind) for texts in used}
    resolved["", ""] = _like_the_others(resolved, stated, has_column)
    good = {texts: unit for texts in used if isinstance(unit := resolved[texts], Unit)}
    found = list(good.values()) or [stated]
    needs_unit = not headers.best([title], field) and field.key not in header.chosen
    if kind is Quantity.CROP and needs_unit and good and not any(unit.weight for unit in found):
        raise stated_units.ask(place, f"{title!r} does not say its unit.", field, title)
    basis = _basis(place, title, found)
    for texts, unit in good.items():
        if (scale := _scale(unit, basis, kind)) != 1:
            source = " ".join(texts).strip()
            which = f" where its unit is {source!r}" if source else " for its unit"
            roles.note(f"{title!r} is multiplied by {scale:g}{which}.")
    for column in (own for own in roles.account.columns if own.meaning == field.key):
        column.unit = ", ".join(dict.fromkeys(map(str, found))) or None
    return resolved, basis, found[0]


def weigh(header: Header, roles: Roles, measured: Measured, is_weight: bool = True) -> None:
    """Gives the rows their weights, and refuses a remark that gives them another unit."""
    weight = measured.unit.weight
    roles.weights = measured.values
    if is_weight:
        roles.unit = "tonnes" if weight and weight.ton == TONNE else "tons"
    for at, reason in roles.left.items():
        cells = header.frame.rows[at][1]
        if at and reason.role is Role.REMARK and stated_units.names_another_unit(header, cells):
            roles.problem(at, "the unit changes here. Give each unit its own table.")


def _in_percent(header: Header, field: Field, cells: Sequence[Any], mark: str) -> bool:
    """Under a header with %, whether 0.4 is 0.4%, and not 40% that a format shows as such."""
    figures: dict[Any, float] = {}
    for cell in cells if stated_units.says_percent(header, field) else ():
        with suppress(ValueError):
            figures |= {} if "%" in str(cell) else {cell: abs(numbers.parse(cell, mark))}
    if max(figures.values(), default=0) >= field.allowed.high:
        return True
    if not any(figures.values()) or (field.default or 0) > 0.5:  # no policy is under 1%
        return False
    if all(isinstance(cell, str) for cell in figures):
        return True
    if (shown := header.frame.grid.percentages) is None:
        most = max(figures.values())
        raise InputError(
            f"{header.frame.grid.place()}: under {header.title(field.key)!r}, {most:g} may be "
            f"{most:g}% or {100 * most:g}%. Take % out of the header, and type it in each cell."
        )
    return header.columns[field.key] not in shown


def _is_figure(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell[:1].isdigit() or not is_missing(cell)
    return not isinstance(cell, Unreadable)


def _unit_cells(header: Header, stated: Unit) -> list[str] | None:
    """What each row's unit and multiplier say, if the table has such columns."""
    found = []
    for column in header.unit_columns:
        texts = each(lambda c: "" if is_missing(c) else text_of(c), header.frame.column(column))
        if headers.is_multiplier(header.frame.titles[column]):
            # Statisticians give a multiplier as a power of ten too.
            found.append(each(lambda text: re.sub(r"^([2-9])$", r"10^\1", text), texts))
        elif any(texts) and not (stated.weight and _are_names(set(texts) - {""})):
            found.append(texts)
    return each(lambda texts: " ".join(texts).strip(), list(zip(*found[::-1], strict=True))) or None


def _are_names(texts: set[str]) -> bool:
    """Trucks and plants are units too: 12, Plant 1, North."""
    unknown = [text for text in texts if not units.parse(text)]
    return any(re.search(r"\d", text) for text in unknown) or (
        len(unknown) == len(texts) and all(re.fullmatch(r"[A-Z].{2,}[a-rt-z]", t) for t in texts)
    )


def _resolved(texts: _Texts, stated: Unit, kind: Quantity) -> Unit | Unreadable:
    for text in filter(None, reversed(texts)):
        unit = units.parse(text)
        if not fits(unit, kind) or unit.doubtful or (unit.unknown and not unit.weight):
            return Unreadable(f"is in {text[:40]!r}, which cannot be converted to {kind.value}")
        if (both := stated_units.combined(unit, stated)) is None:
            return Unreadable(f"is in {text[:40]!r}, but its header or title names another unit")
        stated = both
    return stated


def _like_the_others(
    resolved: dict[_Texts, Unit | Unreadable], stated: Unit, has_column: bool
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
