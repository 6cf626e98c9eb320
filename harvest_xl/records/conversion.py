"""Gives the plan one unit of weight, one of area and one currency, and converts to them."""

from collections.abc import Iterator, Sequence
from typing import Any

from harvest_xl.records.report import Report, Topic
from harvest_xl.records.schema import SEASONS, SETTINGS, Field, Quantity
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets.loads import Tickets
from harvest_xl.records.values import units
from harvest_xl.records.values.units import ACRE, HECTARE, SHORT_TON, TONNE, Currency, Unit, Weight

_METRIC_WEIGHT = {"weight_unit": "tonne", "weight_units": "tonnes"}
_METRIC_AREA = {"area_unit": "hectare", "area_units": "hectares"}
_NAMES = {SHORT_TON: "short tons", TONNE: "tonnes", ACRE: "acres", HECTARE: "hectares"}


def of_settings(settings: dict[str, Any]) -> Unit:
    """What a planning workbook's figures are in. A word such as "bin" is no known weight."""

    def said(*keys: str) -> list[Unit]:
        typed = [settings[k] for k in keys if settings.get(k) not in (None, SETTINGS[k].default)]
        return [units.parse(text) for text in typed or [SETTINGS[keys[0]].default]]

    weights = ((u.weight, u.multiplier) for u in said(*_METRIC_WEIGHT) if u.weight)
    kg = next((weight.tons * (weight.ton or SHORT_TON) * times for weight, times in weights), None)
    sign = settings.get("currency", "$")
    return Unit(
        Weight(1, kg) if kg else None,
        area=next((u.area for u in said(*_METRIC_AREA) if u.area), None),
        currency=(units.parse(sign).currency or Currency(sign)) if sign else None,
    )


def mark(tables: list[Table], settings: dict[str, Any]) -> None:
    """Says of a planning workbook's tables that they are in its units, whatever their headers."""
    unit = of_settings(settings)
    for table in tables:
        filled = {key for row in table.rows for key in row.values}
        table.units = {field: unit for field in table.layout.fields if field.key in filled}
        table.is_plan = True


def convert(
    tables: Sequence[Table | Tickets], settings: dict[str, Any], has_plan: bool, report: Report
) -> None:
    """A planning workbook fixes the units. Without one, the headers set them in `settings`."""
    if not has_plan:
        settings |= _from_headers(tables)
    plan = of_settings(settings)
    _one_currency([table for table in tables if isinstance(table, Table)], settings, report)
    for table in tables:
        with report.about(table.place):
            for field, unit in _units(table):
                _convert(table, field, unit, plan, has_plan, report)


def _units(table: Table | Tickets) -> Iterator[tuple[Field, Unit]]:
    """A bare header goes with its table: Yield is by the hectare beside Hectares."""
    named = table.units.items()
    weights = {u.weight for f, u in named if f.measures.is_weighed and u.weight and u.weight.ton}
    tons = [weight for weight in weights if weight.tons == 1]
    area = next((u.area for f, u in named if f.key == "acres"), None)
    for field, unit in named:
        kind, weight = field.measures, unit.weight
        if not (kind.is_weighed or kind is Quantity.PRICE):
            weight = None
        elif not (weight and weight.ton) and len(tons) == 1:
            weight = tons[0]
        by_area = kind in (Quantity.AREA, Quantity.YIELD)
        yield field, Unit(weight, area=(unit.area or area) if by_area else None)


def _from_headers(tables: Sequence[Table | Tickets]) -> dict[str, str]:
    """The crop's own unit counts first, and a ton that is named before one that is implied."""
    named = [
        (isinstance(table, Table) and table.layout is not SEASONS, field, unit)
        for table in tables
        for field, unit in _units(table)
    ]
    weights = [
        (unit.weight.tons != 1, field.measures is not Quantity.CROP, later, unit.weight.ton)
        for later, field, unit in named
        if unit.weight and unit.weight.ton
    ]
    metric = bool(weights) and min(weights, key=lambda weight: weight[:3])[3] == TONNE
    areas = {unit.area for _, _, unit in named if unit.area}
    by_hectare = HECTARE in areas or (metric and not areas)
    return (_METRIC_WEIGHT if metric else {}) | (_METRIC_AREA if by_hectare else {})


def _one_currency(tables: list[Table], settings: dict[str, Any], report: Report) -> None:
    named = {
        (table.file, table.is_plan, unit.currency): None
        for table in tables
        for field, unit in table.units.items()
        if field.measures.is_money and unit.currency
    }
    for at, (file, is_plan, money) in enumerate(named):
        for other_file, other_is_plan, other in list(named)[:at]:
            if not money.may_be(other):
                hint = " A plan's is on its Settings sheet." if is_plan or other_is_plan else ""
                report.problem(
                    file,
                    f"it has money in {money}, and {other_file} in {other}. Currencies are not "
                    f"converted, so give all in one.{hint}",
                )
                return
    if named:
        file, _, money = next(iter(named))
        old = of_settings(settings).currency
        if not (old and old.may_be(money)):
            if "currency" in settings:
                report.note(file, f"the plan's currency is now {money.sign}.", Topic.CHANGE)
            settings["currency"] = money.sign


def _convert(
    table: Table | Tickets, field: Field, unit: Unit, plan: Unit, has_plan: bool, report: Report
) -> None:
    kind, place = field.measures, table.place
    own_ton, plan_ton = (u.weight.ton if u.weight else None for u in (unit, plan))
    if kind is Quantity.CROP and not own_ton and plan_ton == TONNE:
        report.note(
            place,
            f"{field.header} is taken to be in tonnes, as the plan is. If it is in short tons, "
            "put (short tons) after its header.",
        )
    factor, changes = 1.0, []
    for own, wanted, inverse in (
        (own_ton, plan_ton, kind is Quantity.PRICE),
        (unit.area, plan.area, kind is Quantity.YIELD),
    ):
        if own and not wanted:
            report.problem(
                place,
                f"{field.header} cannot be converted to the plan's unit, which is not a known one. "
                "Name a real unit on its Settings sheet, or take the unit out of this header.",
            )
        elif own and wanted and own != wanted:
            factor *= wanted / own if inverse else own / wanted
            changes.append(f"from {_NAMES.get(own, 'its unit')} to {_NAMES.get(wanted, 'its own')}")
    if not changes:
        return
    hint = " If the plan's Settings sheet names the wrong unit, correct that first." * has_plan
    report.note(
        place,
        f"{field.header} is converted for the plan {' and '.join(changes)}, which multiplies it "
        f"by {factor:g}.{hint}",
        Topic.CHANGE,
    )
    table.scale(field, factor)
