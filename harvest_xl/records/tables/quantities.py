"""Which units a quantity can have."""

from harvest_xl.records.schema import Quantity
from harvest_xl.records.values.units import Unit

_TIMES = {
    Quantity.RATE: ("day",),
    Quantity.DAYS: ("day",),
    Quantity.WEEK: ("day", "week"),
    Quantity.PRICE: ("day", "year"),
}


def fits(unit: Unit, kind: Quantity) -> bool:
    return not (
        unit.foreign
        or (unit.time and unit.time not in _TIMES.get(kind, ("year",)))
        or (unit.weight and not (kind.is_weighed or kind is Quantity.PRICE))
        or (unit.per_weight and kind is not Quantity.PRICE)
        or (unit.area and kind not in (Quantity.AREA, Quantity.YIELD))
        or (unit.currency and not kind.is_money)
        or ("%" in unit.words and kind.is_weighed)
    )
