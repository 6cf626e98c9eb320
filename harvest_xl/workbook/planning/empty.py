"""A planning workbook with nothing in it yet."""

from harvest_xl.records.columns import to_name
from harvest_xl.records.limits import NAME_LENGTH
from harvest_xl.records.schema import LAYOUTS, Records
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.planning.build import build

_METRIC = {
    "weight_unit": "tonne",
    "weight_units": "tonnes",
    "area_unit": "hectare",
    "area_units": "hectares",
}


def empty(metric: bool = False, currency: str = "$") -> Built:
    settings = {"currency": to_name(currency[:NAME_LENGTH])} | (_METRIC if metric else {})
    return build(Records([], [], [], {layout.name: [] for layout in LAYOUTS}, settings))
