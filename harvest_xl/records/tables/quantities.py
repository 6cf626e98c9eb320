"""What each column measures, and so which units it can have."""

from enum import Enum

from harvest_xl.records.schema import Field, Kind
from harvest_xl.records.values.units import Unit


class Quantity(Enum):
    CROP = "a weight"
    RATE = "a weight a day"
    YIELD = "a weight an acre or hectare"
    AREA = "acres or hectares"
    PRICE = "money for a weight"
    MONEY = "money"
    DAYS = "days"
    OTHER = "a plain number"


def quantity(field: Field) -> Quantity:
    if field.key == "yield":
        return Quantity.YIELD
    if field.key in ("current_rate", "step_rate", "adopted"):
        return Quantity.RATE
    if field.kind is Kind.WEIGHT:
        return Quantity.CROP
    if field.key.endswith(("days", "season")):
        return Quantity.DAYS
    named = {"acres": Quantity.AREA, "step_capital": Quantity.MONEY}
    prices = dict.fromkeys(("crop_value", "capacity_cost"), Quantity.PRICE)
    return (named | prices).get(field.key, Quantity.OTHER)


WEIGHED = (Quantity.CROP, Quantity.RATE, Quantity.YIELD)
PRICED = (Quantity.PRICE, Quantity.MONEY)


def fits(unit: Unit, kind: Quantity) -> bool:
    times = {Quantity.RATE: ("day",), Quantity.DAYS: ("day",), Quantity.PRICE: ("day", "year")}
    return not (
        unit.foreign
        or (unit.time and unit.time not in times.get(kind, ("year",)))
        or (unit.weight and kind not in (*WEIGHED, Quantity.PRICE))
        or (unit.per_weight and kind is not Quantity.PRICE)
        or (unit.area and kind not in (Quantity.AREA, Quantity.YIELD))
        or (unit.currency and kind not in PRICED)
        or ("%" in unit.words and kind in WEIGHED)
    )
