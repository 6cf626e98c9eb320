"""Harvesters: the adopted rate, shared out in proportion to crop (the paper's section 2.2)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, guarded
from harvest_xl.workbook.kit.phrases import cases, headed, say
from harvest_xl.workbook.planning.inputs.fields import setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.grower_rows import rate_columns
from harvest_xl.workbook.planning.working.shares import SHARED


def write(book: Book, sizes: Sizes, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet(
        "Harvesters",
        [20, 15] + [12.5] * 7,
        tab=Tab.REPORT,
        purpose="The adopted rate, shared out by harvester.",
    )
    heading_rows = 9 + 3 * sizes.regions
    sheet.print_rows(heading_rows + sizes.harvesters, spare=sizes.spare_growers)
    sheet.title(
        "What does each harvester pick?",
        "For the coming harvest. Rates are in proportion to crop, so all in a region finish "
        "together and carry the same risk. The rate is the whole plant's, unless Adopted rate on "
        "Regions says Best, Policy or a number.",
    )
    reserve = "of the rate is held back and given out day by day. It is all used, so days and risk "
    setting(sheet, "reserve", settings, reserve + "are for the full rate, as on the handouts.")
    whole = "Yes shares the whole rate among them, even if their crops are less than the plan's."
    setting(sheet, "all_listed", settings, whole)
    cell = sheet.book.areas["all_listed"].address.replace("$", "")
    controls.validate(sheet, cell, "Choose Yes or No.", type="list", formula1='"Yes,No"')
    sheet.heading("By region")
    _regions(sheet, sizes)
    sheet.text("By harvester", theme.HEADING)
    _harvesters(sheet, sizes)


def _regions(sheet: Sheet, sizes: Sizes) -> None:
    columns = [
        Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME),
        *guarded(
            SHARED,
            Column("choice", "Adopted rate", "=[share.choice]"),
            Column("rate", headed("Plant", "per_day"), "=[share.rate]", theme.AMOUNT),
            Column("reserve", headed("Reserve", "per_day"), "=[rate]*reserve", theme.AMOUNT),
            Column(
                "scheduled",
                headed("Scheduled", "per_day"),
                "=[rate]-[reserve]",
                theme.AMOUNT,
                style=theme.STRONG,
            ),
            Column("days", "Working days needed", "=[share.days]", theme.TENTHS),
            Column("calendar", "Days by the calendar", "=[share.calendar]", theme.TENTHS),
            Column("chance", "Chance to finish", "=1-[share.caught_adopted]", theme.PERCENT),
            Column(
                "left",
                headed("Left for growers not listed", "per_day"),
                "=[share.left]",
                theme.AMOUNT,
            ),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("adopted", sizes.regions, columns), "region")
    note = Column(
        "note",
        "",
        "=" + say("`[model.region_name]`: `[share.note]`"),
        guard='[share.note]<>""',
        span=len(sheet.widths),
        style=replace(theme.WARNING, bold=False),
    )
    sheet.table("remarks", sizes.regions, [note], header=False, lines=3)


def _harvesters(sheet: Sheet, sizes: Sizes) -> None:
    name = "INDEX(grower_harvester,[machine.entry])"
    columns = [
        *guarded(
            "ISNUMBER([machine.entry])",
            Column(
                "region",
                "Region",
                "=INDEX(model_region_name,[machine.home])",
                style=theme.CELL_PROSE,
            ),
            Column(
                "name", "Harvester", f'=IF({name}="","(none named)",{name})', style=theme.CELL_PROSE
            ),
            Column("growers", "Growers", "=COUNTIF(grower_first,[machine.entry])", theme.PLAIN),
            Column(
                "crop",
                headed("Crop", "weight_units"),
                "=SUMIF(grower_first,[machine.entry],grower_crop)",
                theme.AMOUNT,
            ),
        ),
        *rate_columns("[machine.home]"),
    ]
    controls.rule_filled_rows(sheet, sheet.table("harvester", sizes.harvesters, columns), "region")
    more = say(f"There are more harvesters than this list has rows. {reading.REBUILD}")
    sheet.text("=" + cases((f"harvester_count>{sizes.harvesters}", more)), theme.WARNING)
