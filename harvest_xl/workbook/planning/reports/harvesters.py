"""Harvesters: the adopted rate, shared out in proportion to crop (the paper's section 2.2)."""

from collections.abc import Mapping
from typing import Any

from harvest_xl.records.schema import GROWERS, RATE_CHOICES
from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import EACH_REGION
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, headed, percent, say
from harvest_xl.workbook.planning.inputs.fields import bad_setting, setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.grower_rows import rate_columns
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER

_ROWS_A_PAGE = 45
_READY = "[share.ok]=1"


def write(book: Book, sizes: Sizes, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet("Harvesters", [20, 20] + [13] * 5)
    if 2 * sizes.regions + sizes.harvesters <= _ROWS_A_PAGE:
        sheet.print_on(1)  # or its spare rows would print as a blank page
    sheet.title(
        "What does each harvester pick?",
        "Rates are in proportion to crop, so all in a region finish together and carry the same "
        "frost risk. Choose each region's Adopted rate on Regions: Best, Current, Policy or a "
        "number.",
    )
    setting(
        sheet,
        "reserve",
        settings,
        "of the plant's rate. It is all used in season, so risk is figured on the full rate.",
    )
    _working(book, sizes)
    sheet.heading("By region")
    _regions(sheet, sizes)
    sheet.text("By harvester", theme.HEADING)
    _harvesters(sheet, sizes)


def _working(book: Book, sizes: Sizes) -> None:
    work = book.sheets["Model"]
    work.heading("Sharing out the rate")
    choices = [(f'[choice]="{c}"', f"[model.{c.lower()}_rate]") for c in RATE_CHOICES]
    problem = cases(
        ("[model.ok]=0", "[model.problem]"),
        (
            'AND([rate]="",[choice]="Current")',
            say("Enter Current rate on Regions, or adopt another."),
        ),
        ('[rate]=""', say("The policy is out of reach. Adopt another rate on Regions.")),
        ("[rate]=0", say("The adopted rate is 0. Adopt another on Regions.")),
        bad_setting("reserve"),
        ('growers_fault<>""', "growers_fault"),
        otherwise=reading.first_problem(GROWERS, "grower", "[given.n]"),
    )
    # A short list must not be handed the whole plant, and a long one must not understate the risk.
    crop = "IF([listed]>=full_list*[model.mean_tons],[listed],[model.mean_tons])"
    note = cases(
        ('[problem]<>""', "[problem]"),
        ("[listed]=0", say("Enter its growers on Growers to share this rate out.")),
        (
            "[crop]>[listed]",
            say(
                f"Its growers have only {percent('[listed]/[crop]')} of an average crop, so "
                f"{amount('([rate]*(1-reserve)*(1-[listed]/[crop]))')} `per_day` of the schedule "
                "is left for those not listed."
            ),
        ),
        (
            "[listed]>(1+material_shift)*[model.mean_tons]",
            say(
                f"Its growers expect {percent('([listed]/[model.mean_tons]-1)')} more than an "
                "average crop, so the risk here is higher than on Summary."
            ),
        ),
    )
    larger = "[rate]>(1+material_shift)*[model.current_rate]"
    short = f"IF(AND([ok]=1,ISNUMBER([model.current_rate])),{larger},FALSE)"
    today = amount("[model.current_rate]")
    unbuilt = cases(
        ("[short]=1", say(f" These rates need a larger plant than today's {today} `per_day`."))
    )
    columns = [
        REGION_HEADER,
        *guarded(
            "[given.in_use]=1",
            Column(
                "choice",
                "Adopted",
                '=IF(ISNUMBER([given.adopted]),"Typed in",'
                'IF([given.adopted]="","Best",TRIM([given.adopted])))',
                theme.GENERAL,
            ),
            Column(
                "rate", "Its rate", "=" + cases(*choices, otherwise="[given.adopted]"), theme.AMOUNT
            ),
            Column("problem", "Problem", f"={problem}", style=theme.NOTE),
        ),
        Column(
            "ok", "Can be shared out", '=IF(AND([given.in_use]=1,[problem]=""),1,0)', theme.PLAIN
        ),
        *guarded(
            "[ok]=1",
            Column(
                "listed", "Growers' crop", "=SUMIF(grower_home,[given.n],grower_crop)", theme.AMOUNT
            ),
            Column("crop", "Crop that shares the rate", f"={crop}", theme.AMOUNT),
            Column("days", "Days to pick it", "=[crop]/[rate]", theme.TENTHS),
        ),
        Column("short", "Today's plant is too small for it", f"=IF({short},1,0)", theme.PLAIN),
        Column(
            "note", "Note", f"=TRIM({note}&{unbuilt})", guard="[given.in_use]=1", style=theme.NOTE
        ),
    ]
    work.table("share", sizes.regions, columns, across=True)
    rate = "[share.rate]*[model.mean_tons]/MAX([share.crop],[model.mean_tons])"
    title = "The adopted rate, scaled down if growers expect more than an average crop"
    blocks.outcomes(
        book.sheets["Outcomes"], "at_adopted", title, sizes.regions, rate, _READY, EACH_REGION
    )


def _regions(sheet: Sheet, sizes: Sizes) -> None:
    columns = [
        Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME),
        *guarded(
            _READY,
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
            Column("days", "Days needed", "=[share.days]", theme.TENTHS),
            Column("chance", "Chance to finish", "=[at_adopted.chance]", theme.PERCENT),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("adopted", sizes.regions, columns), "region")
    note = Column(
        "note",
        "",
        "=" + say("`[model.region_name]`: `[share.note]`"),
        guard='[share.note]<>""',
        span=len(sheet.widths),
        style=theme.WARNING,
    )
    sheet.table("remarks", sizes.regions, [note], header=False)


def _harvesters(sheet: Sheet, sizes: Sizes) -> None:
    work = sheet.book.sheets["Grower rows"]
    work.heading("Harvesters")
    columns = [
        counter("n", "Number", sizes.harvesters),
        *guarded(
            "[n]<=harvester_count",
            Column("entry", "Its first entry", "=MATCH([n],grower_tally,0)", theme.PLAIN),
            Column("home", "Region number", "=INDEX(grower_home,[entry])", theme.PLAIN),
        ),
    ]
    work.table("machine", sizes.harvesters, columns)
    work.value("harvester_count", "Harvesters in use", "=MAX(grower_tally)", theme.PLAIN, at=3)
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
