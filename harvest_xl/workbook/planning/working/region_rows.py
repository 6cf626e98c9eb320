"""The top of Model: each row of Regions, checked."""

from dataclasses import replace

from harvest_xl.records.regions import UNNAMED_REGION
from harvest_xl.records.schema import GUESSES, REGIONS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet
from harvest_xl.workbook.kit.phrases import cases, name_key, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading

SERIES = {"tons": "crop", "days": "season"}
DEFAULTS = {f.key: f for f in REGIONS.fields if f.default is not None}
OTHER_COST = {"crop_value": "capacity_cost", "capacity_cost": "crop_value"}
NO_COSTS = "in_dollars+COUNT([given.crop_value],[given.capacity_cost])=0"
OVERRIDES = ("mean_tons", "sd_tons", "mean_days", "sd_days")


def write(sheet: Sheet, sizes: Sizes) -> None:
    # By the names alone: every row of records depends on this, and would follow any other edit.
    named = '(given_key<>"")'
    only = f"=IF(SUMPRODUCT({named}*1)=1,SUMPRODUCT({named}*given_n),0)"
    sheet.value("only_region", "The only region, if there is one", only, theme.PLAIN)
    gone, unread = reading.out_of_shape(REGIONS, "given")
    sheet.value("regions_gone", "Stops every region", f"={cases(gone)}")
    sheet.value("regions_unread", "Rows beyond reach", f"={cases((gone[0], say('')), unread)}")
    status = cases(
        ('regions_gone&regions_unread<>""', "regions_gone&regions_unread"),
        ("SUM(given_in_use)=0", say("Type a name for your plant under Region.")),
        otherwise=f'IFERROR({reading.report(REGIONS, "given", "MATCH(1,given_bad,0)")},"")',
    )
    sheet.value("regions_status", "Shown on Regions", f"={status}")
    sheet.heading("As read from Regions")
    number, name, *figures = reading.cells(REGIONS, sizes.regions)
    # Records typed into an empty workbook give an answer before their region has a row here.
    first = "TRIM(INDEX(seasons_region,2))"
    implied = f'IFERROR(IF({first}="","{UNNAMED_REGION}",{first}),"?")'
    unlisted = "AND(COUNTA(regions_region)=1,COUNTA(seasons_year)>1)"
    names = [f"=IF({unlisted},{implied},{name.content[1:]})"] + [name.content] * sizes.regions
    columns = [
        number,
        replace(name, content=names),
        *figures,
        Column(
            "key", "Name to look up", f'=IF([region]="{reading.TOTAL}","",{name_key("[region]")})'
        ),
        reading.problem(
            sheet,
            REGIONS,
            ('[region]=""', "Region is blank."),
            ("MATCH([key],given_key,0)<>[n]", "this region is listed twice."),
            ('AND(N([on_order])>0,[current_rate]="")', "Rate on order needs a Current rate."),
            (_is_share("step_upkeep"), "Step upkeep is money a year, not a percentage."),
            (
                f'AND({_is_share("running_cost")},OR([crop_value]="",N([crop_value])>=least_crop_value))',
                "Running cost is money, not a percentage.",
            ),
            *map(_bad_guesses, SERIES),
        ),
        Column("bad", "Has a problem", '=IF([problem]="",0,1)', theme.PLAIN),
    ]
    sheet.table("given", sizes.regions, columns, across=True)


def _is_share(key: str) -> str:
    """Excel stores 4% as 0.04, which would pass for four cents."""
    return f"AND(N([{key}])>0,N([{key}])<1)"


def _bad_guesses(series: str) -> tuple[str, str]:
    low, typical, high = guesses = [f"[{guess}_{series}]" for guess in GUESSES]
    given = f"COUNT({','.join(guesses)})"
    wrong = f"IF({given}=3,OR({low}>{typical},{typical}>{high}),{given}>0)"
    return wrong, f"give all of Low, Typical and High {SERIES[series]}, from least to most."
