"""Capacity: the chosen region's cash case, year by year."""

from collections.abc import Mapping
from typing import Any

from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, guarded, running
from harvest_xl.workbook.kit.phrases import headed, percent, say, when
from harvest_xl.workbook.planning.inputs.fields import setting
from harvest_xl.workbook.planning.working import picked
from harvest_xl.workbook.planning.working.cash import OPTIONS
from harvest_xl.workbook.planning.working.picked import PLANNED, PRICED

_TERMS = {
    "interest": "=" + say(f"a year, on the capital; {percent('default_interest')} if blank"),
    "equipment_life": "years",
    "lead_time": "whole years from order to service, unless Regions gives its own",
    "first_plan_year": "the coming harvest, if later than the year after the last record",
}


def write(book: Book, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet(
        "Capacity", [12, 11] + [13.5] * 7, tab=Tab.REPORT, purpose="What do we buy, and when?"
    )
    sheet.print_on(1)
    picked.open_with(sheet, "what do we buy, and when?")
    picked.answer(sheet, otherwise="INDEX(decision_words,picked)", lines=6)
    sheet.heading("The terms, for all regions")
    for key, unit in _TERMS.items():
        setting(sheet, key, settings, unit, at=3)
    sheet.heading("Year by year")
    _years(sheet)
    sheet.gap()
    bars = [
        Line("coming_size_header", "coming_year", "coming_size", theme.SKY),
        Line("coming_plant_header", "coming_year", "coming_plant", theme.PLUM),
    ]
    title = "A step is bought once most of it lies below the size that pays"
    charts.bars(sheet, title, Axis("Harvest"), Axis("rate_axis", low=0), bars, 14, stacked=False)
    sheet.heading("=" + say("Other orders" + when(PRICED, ", in service from `picked_service`")))
    _options(sheet)


def _years(sheet: Sheet) -> None:
    served = "[coming.t]+picked_lead"
    ordered = f'=IF({served}>{PLAN_YEARS},"",INDEX(coming_new,{served}))'
    cash = "[saved]-N([capital])"
    columns = [
        *guarded(
            PLANNED,
            Column("year", "Harvest", "=[coming.year]"),
            Column("crop", headed("Crop", "weight_units"), "=[coming.crop]", theme.AMOUNT),
            Column("size", headed("Size that pays", "per_day"), "=[coming.size]", theme.AMOUNT),
            Column("plant", headed("Plant", "per_day"), "=[coming.plant]", theme.AMOUNT),
            Column(
                "recovery", "Expected recovery", "=1-[coming.lost_plan]/[crop]", theme.FINE_PERCENT
            ),
        ),
        *guarded(
            PRICED,
            Column("ordered", "Steps to order by then", ordered, theme.PLAIN),
            Column(
                "capital",
                headed("Capital", "currency"),
                "=[ordered]*step_capital",
                theme.WHOLE,
                "ISNUMBER([ordered])",
            ),
            Column(
                "saved",
                headed("Saved, less upkeep", "currency"),
                "=[coming.saves_plan]",
                theme.WHOLE,
            ),
            Column(
                "cash",
                headed("Cash so far", "currency"),
                running(cash, f"[cash-1]+{cash}", PLAN_YEARS),
                theme.WHOLE,
            ),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("cash", PLAN_YEARS, columns), "year")


def _options(sheet: Sheet) -> None:
    mark = when("[steps]=picked_steps", "The plan. ") + when("[steps]=0", "Buy nothing", "Order")
    columns = guarded(
        PRICED,
        Column("mark", "Choice", f"={say(mark)}", span=2),
        Column("steps", "Steps", "=[other.steps]", theme.PLAIN),
        Column("rate", headed("Plant", "per_day"), "=[other.rate]", theme.AMOUNT),
        Column("recovery", "Expected recovery", "=[other.recovery]", theme.FINE_PERCENT),
        Column("capital", headed("Capital", "currency"), "=[steps]*step_capital", theme.WHOLE),
        Column(
            "saved", headed("Saves a year, less upkeep", "currency"), "=[other.saved]", theme.WHOLE
        ),
        Column(
            "charge",
            headed("Its capital costs a year", "currency"),
            "=[steps]*picked_charge",
            theme.WHOLE,
        ),
        Column("npv", headed("Present value", "currency"), "=[other.worth]-[capital]", theme.WHOLE),
    )
    table = sheet.table("alternatives", OPTIONS, columns)
    controls.highlight(sheet, table, "mark", "The plan")
    controls.rule_filled_rows(sheet, table, "steps")
    words = when(
        PRICED,
        "Present value is the crop saved over the equipment's life, on average, less running cost, "
        "upkeep and capital, as of the day of the order. A step that saves less than it costs in "
        "its first year waits, even if growth would repay it.",
        "`picked_lacks` to compare orders.",
    )
    sheet.gap()
    sheet.text(f"={say(words)}", theme.NOTE, lines=2)
