"""Settings: the planner's labels, and the fixed figures that formulas refer to."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harvest_xl.model import rules
from harvest_xl.records.schema import SETTINGS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Tab
from harvest_xl.workbook.kit.phrases import say
from harvest_xl.workbook.planning.inputs.fields import INPUT_FORMATS, setting
from harvest_xl.workbook.planning.working.region_rows import DEFAULTS

_THRESHOLDS = (
    (
        "recent_years",
        "Next year's crop starts from the mean of the last",
        rules.RECENT_CROPS,
        theme.PLAIN,
    ),
    ("trend_years", "Its slope is that of the last", rules.TREND_CROPS, theme.PLAIN),
    ("steepest_slope", "The slope is held within", rules.STEEPEST_SLOPE, theme.PERCENT),
    ("rise_kept", "Share of a rising slope that is carried on", rules.RISE_KEPT, theme.PERCENT),
    (
        "check_years",
        "Fewest years for a slope, and for the checks",
        rules.ENOUGH_TO_TEST,
        theme.PLAIN,
    ),
    (
        "odd_factor",
        "A year is queried if it differs by a factor of",
        rules.LONG_SEASON,
        theme.PLAIN,
    ),
    (
        "long_factor",
        "With few years, a season is very long at this many medians",
        rules.LONG_SEASON_UNTESTED,
        theme.TENTHS,
    ),
    (
        "endless_season",
        "Frost does not end a usual season of this many days",
        rules.ENDLESS_SEASON,
        theme.PLAIN,
    ),
    ("least_leap", "A jump in the crop is queried from", rules.LEAST_LEAP, theme.PERCENT),
    ("usual_jumps", "If it is also this many usual jumps", rules.USUAL_JUMPS, theme.TENTHS),
    ("stale_years", "The last crop is old if it is more years back than", 2, theme.PLAIN),
    (
        "unforeseen",
        "Deviation of an order's gain that no record shows (fitted)",
        rules.UNFORESEEN,
        theme.PERCENT,
    ),
    ("guess_odds", "Low and High are each passed in this share of years", 0.1, theme.PERCENT),
    (
        "stale_override",
        "Next year's crop is queried if it is off the records by",
        0.1,
        theme.PERCENT,
    ),
    ("least_crop_value", "A crop value looks like a price a pound if below", 15, theme.PLAIN),
    ("confidence", "Confidence of the range", 0.9, theme.PERCENT),
    ("wide_range", "A range is wide if its top exceeds the rate by", 0.3, theme.PERCENT),
    ("significance", "A trend or correlation counts if p is below", 0.05, theme.CENTS),
    (
        "strict_significance",
        "A poor fit or replay counts if p is below",
        rules.POOR_FIT,
        theme.CENTS,
    ),
    ("material_shift", "A change in rate or crop matters from", 0.02, theme.PERCENT),
    ("material_saving", "A difference in money matters from", 0.1, theme.PERCENT),
    ("cost_tolerance", "Capacity costs agree if within", 0.1, theme.PERCENT),
)


def write(book: Book, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet(
        "Settings",
        [62, 16, 20],
        tab=Tab.INPUT,
        purpose="Currency and weight labels, and the fixed figures.",
    )
    sheet.print_on(1)
    sheet.title(
        "Settings",
        "Changing a label converts no figure. Files that you add later are converted to the units "
        "named here: tons or tonnes, and acres or hectares.",
    )
    for key in (
        "currency",
        "weight_unit",
        "weight_units",
        "area_unit",
        "area_units",
        "work_word",
        "season_end",
        "frost_at",
    ):
        setting(sheet, key, settings)
    note = replace(theme.INPUT, wrap=True)
    sheet.value(
        "plan_note", SETTINGS["plan_note"].header, settings.get("plan_note"), style=note, span=2
    )
    sheet.value("per_day", "Rates are shown in", "=" + say("`weight_units` a day"))
    sheet.heading("The paper's 2004 figures, in US dollars, used where Regions is blank")
    for key, field in DEFAULTS.items():
        sheet.value(f"default_{key}", field.header, field.default, INPUT_FORMATS[field.kind])
    sheet.heading("Fixed figures")
    sheet.value(
        "default_interest", "Interest, where Capacity has none", rules.INTEREST, theme.PERCENT
    )
    for name, label, value, number_format in _THRESHOLDS:
        sheet.value(name, label, value, number_format)
