"""Grower rates: each grower's share of the adopted rate."""

from harvest_xl.records.schema import GROWERS
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Tab, guarded
from harvest_xl.workbook.kit.phrases import cases, headed, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.grower_rows import rate_columns


def write(book: Book, sizes: Sizes) -> None:
    grower, region, _, _, _, harvester, *_ = book.sheets[GROWERS.name].widths
    sheet = book.add_sheet(
        "Grower rates",
        [min(width, 28) for width in (grower, region, harvester)] + [13] * 4,
        tab=Tab.REPORT,
        purpose="The same, by grower.",
    )
    sheet.title(
        "What does each grower pick?", "The rate, the reserve and any notes are on Harvesters."
    )
    message = cases(
        ("SUM(grower_in_use)=0", say("Enter growers on Growers to see their rates.")),
        ('growers_status<>""', "growers_status"),
        ("SUM(share_ok)<SUM(given_in_use)", say("A region has no rates yet. Harvesters says why.")),
    )
    sheet.text(f"={message}", theme.WARNING)
    columns = [
        *guarded(
            "[grower.in_use]=1",
            Column("name", "Grower", "=[grower.grower]", style=theme.CELL_PROSE),
            Column(
                "region",
                "Region",
                '=IF([grower.home]=0,"unknown",INDEX(model_region_name,[grower.home]))',
                style=theme.CELL_PROSE,
            ),
            Column("harvester", "Harvester", "=[grower.harvester]", style=theme.CELL_PROSE),
            Column("crop", headed("Crop", "weight_units"), "=[grower.crop]", theme.AMOUNT),
        ),
        *rate_columns("[grower.home]"),
    ]
    table = sheet.table("picking", sizes.growers, columns)
    controls.rule_filled_rows(sheet, table, "name")
    sheet.repeat_header(table)
    sheet.print_rows(sheet.row, spare=sizes.spare_growers)
