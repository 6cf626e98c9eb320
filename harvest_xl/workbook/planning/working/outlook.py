"""Outlook: each region's next crop and season, what a step costs, and the size that pays."""

from harvest_xl.model.domain import VARIATION
from harvest_xl.model.rules import PLAN_YEARS, WEEK
from harvest_xl.workbook import blocks, formulas
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.inputs.fields import bad_entry, bad_setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import losses, next_crop
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.region_figures import (
    IN_USE,
    REGION_HEADER,
    SOUND,
    too_wild,
    typed_or,
)

PLANNED = "[next.ok]=1"
PRICED = "[next.priced]=1"
ON_ORDER = "[next.on_order]>0"
SHRINKS = "[next.shrinks]=1"
_SEARCH = formulas.Halving(steps=24, log_span=6)  # to within 4e-7


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Outlook",
        [48] + [22] * max(sizes.regions, losses.TAIL_TERMS),
        purpose="Next year's crop and season, and the size that pays.",
    )
    sheet.title("Outlook", "What the plan expects of next year, for every region.")
    interest = '=IFERROR(IF(TRIM(interest)="",default_interest,interest),"?")'
    sheet.value("plan_interest", "Interest", interest, theme.FINE_PERCENT)
    columns = [
        REGION_HEADER,
        *guarded(SOUND, *next_crop.columns(), *_season()),
        Column("problem", "Problem", f"={_problem()}", guard=IN_USE, style=theme.NOTE),
        Column("ok", "Has a plan", f'=IF(AND({IN_USE},[problem]=""),1,0)', theme.PLAIN),
        Column("listed", "Its seasons are listed", "=IF([ok]=1,[recorded],0)", theme.PLAIN),
        *guarded("[ok]=1", *_years(), *_shape(), *_prices()),
    ]
    sheet.table("next", sizes.regions, columns, across=True)
    losses.write_tail(sheet)
    _search(sheet, sizes)


def annuity(interest: str, years: str, lead: str) -> str:
    """The worth today of 1 in each of the first `years` of a step's service."""
    return f"PV({interest},{years},-1)/(1+{interest})^MAX({lead}-1,0)"


def _problem() -> str:
    most = f"{VARIATION.high:g}"
    return cases(
        ("[model.sound]=0", "[model.early]"),
        bad_entry("interest", "Capacity"),
        bad_setting("equipment_life", "Capacity"),
        bad_setting("lead_time", "Capacity"),
        bad_entry("first_plan_year", "Capacity"),
        ("[base_crop]=0", say("The latest crops are all 0. Enter Mean tons on Regions.")),
        ("[days]=0", say("The average season must be above 0.")),
        (f"[base_sd]>{most}*[base_crop]", too_wild("tons")),
        (f"AND([recorded]=0,[sd_days]>{most}*[days])", too_wild("days")),
        ("[model.net_value]<=0", say("On Regions, Running cost must be less than Crop value.")),
    )


def _season() -> list[Column]:
    days = "[past.capped:]"
    uneven = (
        "OR(IF(ISNUMBER([sure.shape_p]),[sure.shape_p],1)<strict_significance,"
        f"MAX({days})>IF([model.seasons]<check_years,long_factor,odd_factor)*MEDIAN({days}))"
    )
    typed = "COUNT([model.typed_mean_days],[model.typed_sd_days])>0"
    endless = (
        "=IF(COUNT([model.typed_mean_days],[given.longest_season])>0,0,"
        f"IF(MEDIAN({days})>=endless_season,1,0))"
    )
    return [
        Column("years", "Seasons on record", "=[model.seasons]", theme.PLAIN),
        Column("days", "Season", typed_or("mean_days", f"AVERAGE({days})"), theme.CENTS),
        Column("sd_days", "Its deviation", typed_or("sd_days", f"STDEV({days})"), theme.CENTS),
        Column("work_days", "Its working days", f"=[days]*[model.week]/{WEEK}", theme.CENTS),
        Column("recorded", "Seasons as recorded", f"=IF({typed},0,IF({uneven},1,0))", theme.PLAIN),
        Column("seasons", "Seasons", '=IF([recorded]=1,"recorded","bell curve")'),
        Column("endless", "Something else ends the harvest", endless, theme.PLAIN),
    ]


def _years() -> list[Column]:
    lead = 'ROUNDUP(IF([given.lead_time]="",lead_time,[given.lead_time]),0)'
    return [
        Column(
            "year",
            "The coming harvest",
            '=IF([last_year]+N(first_plan_year)=0,"",MAX([last_year]+1,INT(N(first_plan_year))))',
            theme.PLAIN,
        ),
        Column("gap", "Years skipped", "=IF([last_year]=0,0,[year]-[last_year]-1)", theme.PLAIN),
        *(
            Column(
                f"scale{year}",
                f"Crop in year {year}, as a multiple",
                f"=(1+[growth])^([gap]+{year - 1})",
                theme.RATIO,
            )
            for year in range(1, PLAN_YEARS + 1)
        ),
        Column("crop", "The coming crop", "=[base_crop]*[scale1]", theme.CENTS),
        Column("sd_crop", "Its deviation", "=[base_sd]*[scale1]", theme.CENTS),
        Column("lead", "Lead time", f"={lead}", theme.PLAIN),
        Column("soonest", "First plan year that an order can serve", "=[lead]+1", theme.PLAIN),
    ]


def _shape() -> list[Column]:
    below = formulas.below_zero("[k_l]", "NORMSDIST(-1/[k_l])")
    lean = "=IF([recorded]=1,[link]/[sd_days]/[scatter],0)"
    return [
        Column("unit_rate", "Crop / working days", "=[base_crop]/[work_days]", theme.AMOUNT),
        Column("k_h", "k_h", "=[base_sd]/[base_crop]", theme.RATIO),
        Column("k_l", "k_l", "=[sd_days]/[days]", theme.RATIO),
        Column("rho", "Correlation", "=[model.rho]", theme.RATIO),
        Column("below", "Expected share of the season below 0", f"={below}", theme.RATIO),
        Column("link", "The part of k_h that follows the season", "=[rho]*[k_h]", theme.RATIO),
        Column("scatter", "The rest: its scatter", "=MAX([k_h]*SQRT(1-[rho]^2),1E-9)", theme.RATIO),
        Column("lean", "More crop for a day more, in scatters", lean, theme.RATIO),
    ]


def _prices() -> list[Column]:
    known = "COUNT([given.current_rate],[given.step_rate],[given.step_capital])=3"
    tenth = 'IF([given.current_rate]="",[unit_rate],[given.current_rate])/10'
    step = f'=IF([given.step_rate]="",{formulas.two_figures(tenth)},[given.step_rate])'
    cost = "=IF([priced]=1,[charge]+[upkeep],[model.capacity_cost]*[step]*[work_days])"
    worth = annuity("plan_interest", "equipment_life", "[lead]")
    return [
        Column("owned", "A plant is owned", '=IF([given.current_rate]="",0,1)', theme.PLAIN),
        Column("priced", "Steps can be judged", f"=IF({known},[model.valued],0)", theme.PLAIN),
        Column("step", "A step, or about a tenth of the plant", step, theme.AMOUNT),
        Column("annuity", "Worth of 1 a year", f"={worth}", theme.RATIO),
        Column(
            "charge",
            "A step's capital, as a yearly charge",
            "=[given.step_capital]/[annuity]",
            theme.WHOLE,
            "N([priced])=1",
        ),
        Column("upkeep", "Its upkeep", "=N([given.step_upkeep])", theme.WHOLE),
        Column("step_cost", "Both; unpriced, by Capacity cost", cost, theme.WHOLE),
        Column(
            "target",
            "Use at which capacity pays",
            "=[step_cost]/[step]/[work_days]/[model.net_value]",
            theme.RATIO,
        ),
        Column("size", "Size that pays, before growth", "=[search.root]*[unit_rate]", theme.AMOUNT),
        Column(
            "ready",
            "Today's plant, or the size to build",
            "=IF([owned]=1,[given.current_rate],[size]*[scale1])",
            theme.AMOUNT,
        ),
        Column("on_order", "On order", "=N([given.on_order])", theme.AMOUNT),
        Column("plant", "Both, to which steps are added", "=[ready]+[on_order]", theme.AMOUNT),
        Column(
            "shrinks", "Steps serve a shrinking crop", "=IF([growth]<0,[priced],0)", theme.PLAIN
        ),
    ]


def _search(sheet: Sheet, sizes: Sizes) -> None:
    sheet.heading("The search for the size that pays")
    columns = blocks.halvings(_SEARCH, EACH.spread, lambda r, s: f"{EACH.use(r, s)}>[next.target]")
    sheet.table("search", sizes.regions, [REGION_HEADER, *guarded(PLANNED, *columns)], across=True)
