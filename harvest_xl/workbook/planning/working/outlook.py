"""Outlook: each region's next crop and season, what a step costs, and the size that pays."""

from harvest_xl.records.schema import PLAN_YEARS
from harvest_xl.workbook import formulas
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.inputs.fields import bad_setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import losses
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.region_figures import OK, REGION_HEADER
from harvest_xl.workbook.planning.working.statistics import significance

PLANNED = "[next.ok]=1"
PRICED = "[next.priced]=1"
ON_ORDER = "[next.on_order]>0"
_SEARCH_STEPS, _LOG_SPAN = 36, 16  # as in `formulas`: r from e^-16 to e^16, to within 3e-10


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Outlook",
        [48] + [22] * max(sizes.regions, losses.TAIL_TERMS),
        purpose="Next year's crop and season, and the size that pays.",
    )
    sheet.title("Outlook", "What the plan expects of next year, for every region.")
    in_use = "[given.in_use]=1"
    first_year = bad_setting("first_plan_year")
    problem = cases(
        ("[model.ok]=0", "[model.problem]"),
        *(bad_setting(key, "Capacity") for key in ("interest", "equipment_life", "lead_time")),
        (f'AND(first_plan_year<>"",{first_year[0]})', first_year[1]),
        ("[base_crop]=0", say("The latest crops are all 0. Enter Mean tons on Regions.")),
    )
    columns = [
        REGION_HEADER,
        *guarded(OK, *_crop(), *_season()),
        Column("problem", "Problem", f"={problem}", guard=in_use, style=theme.NOTE),
        Column("ok", "Has a plan", f'=IF(AND({in_use},[problem]=""),1,0)', theme.PLAIN),
        *guarded("[ok]=1", *_years(), *_line(), *_shape(), *_prices()),
    ]
    sheet.table("next", sizes.regions, columns, across=True)
    losses.write_tail(sheet)
    _search(sheet, sizes)


def _typed_or(key: str, formula: str) -> str:
    return f'=IF([model.typed_{key}]="",{formula},[model.typed_{key}])'


def _crop() -> list[Column]:
    tons = "[past.tons:]"
    recent = f'=IFERROR(AVERAGEIF([past.k:],">"&([years]-recent_years),{tons}),"")'
    about_line = (
        f"IF(MAX({tons})>MIN({tons}),"
        f"SQRT(DEVSQ({tons})*MAX(1-CORREL({tons},[past.year:])^2,0)/([years]-2)),0)"
    )
    enough = "[years]>=check_years"
    return [
        Column("years", "Years of records", "=[model.years]", theme.PLAIN),
        Column("recent", "Mean of the latest crops", recent, theme.CENTS),
        Column(
            "base_crop",
            "Crop in the year after the records",
            _typed_or("mean_tons", f"IF({enough},[recent],[model.mean_tons])"),
            theme.CENTS,
        ),
        Column(
            "base_sd",
            "Its deviation",
            _typed_or("sd_tons", f"IF({enough},{about_line},[model.sd_tons])"),
            theme.CENTS,
        ),
    ]


def _season() -> list[Column]:
    days = "[past.capped:]"
    uneven = (
        "OR(IF(ISNUMBER([test.shape_p_capped]),[test.shape_p_capped],1)<strict_significance,"
        f"MAX({days})>IF([years]<check_years,long_factor,odd_factor)*MEDIAN({days}))"
    )
    typed = "COUNT([model.typed_mean_days],[model.typed_sd_days])>0"
    return [
        Column("days", "Season", _typed_or("mean_days", f"AVERAGE({days})"), theme.CENTS),
        Column("sd_days", "Its deviation", _typed_or("sd_days", f"STDEV({days})"), theme.CENTS),
        Column("recorded", "Seasons as recorded", f"=IF({typed},0,IF({uneven},1,0))", theme.PLAIN),
        Column("seasons", "Seasons", '=IF([recorded]=1,"recorded","bell curve")'),
    ]


def _years() -> list[Column]:
    """A year whose frost is still to come has been harvested, so it too counts as past."""
    later_regions = 'COUNTIF(season_cropped,">="&([given.n]+1)*10000)'
    cropped = f"IFERROR(LARGE(season_cropped,{later_regions}+1)-[given.n]*10000,0)"
    lead = 'ROUNDUP(IF([given.lead_time]="",lead_time,[given.lead_time]),0)'
    return [
        Column("last_year", "Last recorded year", f"=MAX({cropped},[past.year:],0)", theme.PLAIN),
        Column(
            "year",
            "The coming harvest",
            '=IF([last_year]+N(first_plan_year)=0,"",MAX([last_year]+1,INT(N(first_plan_year))))',
            theme.PLAIN,
        ),
        Column("gap", "Years skipped", "=IF([last_year]=0,0,[year]-[last_year]-1)", theme.PLAIN),
        Column("growth", "Growth", "=N([given.growth])", theme.FINE_PERCENT),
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


def _line() -> list[Column]:
    """A mean lags behind a crop that climbs or falls steeply. Checks says by how much."""
    tons, years = "[past.tons:]", "[past.year:]"
    fits = f'AND([ok]=1,[model.typed_mean_tons]="",COUNT({tons})>3,MAX({tons})>MIN({tons}))'
    slope = f"[drift]*STDEV({tons})/STDEV({years})"
    line = f"=MAX(AVERAGE({tons})+{slope}*([last_year]+1-AVERAGE({years})),0)"
    return [
        Column(
            "drift", "Correlation of crop and year", f"=CORREL({tons},{years})", theme.RATIO, fits
        ),
        *guarded(
            "ISNUMBER([drift])",
            Column("line_p", "Its p", f"={significance('[drift]', '[years]')}", theme.RATIO),
            Column("line", "Crop after the records, on that line", line, theme.AMOUNT),
            Column("latest", "The latest crop", f"=INDEX({tons},[years])", theme.AMOUNT),
        ),
    ]


def _shape() -> list[Column]:
    below = formulas.below_zero("[k_l]", "NORMSDIST(-1/[k_l])")
    return [
        Column("unit_rate", "Crop / season", "=[base_crop]/[days]", theme.AMOUNT),
        Column("k_h", "k_h", "=[base_sd]/[base_crop]", theme.RATIO),
        Column("k_l", "k_l", "=[sd_days]/[days]", theme.RATIO),
        Column("rho", "Correlation", "=[model.rho]", theme.RATIO),
        Column("below", "Expected share of the season below 0", f"={below}", theme.RATIO),
        Column("scatter", "k_h, given the season", "=MAX([k_h]*SQRT(1-[rho]^2),1E-9)", theme.RATIO),
    ]


def _prices() -> list[Column]:
    known = "COUNT([given.current_rate],[given.step_rate],[given.step_capital])=3"
    tenth = 'IF([given.current_rate]="",[unit_rate],[given.current_rate])/10'
    step = f'=IF([given.step_rate]="",ROUND({tenth},1-INT(LOG10({tenth}))),[given.step_rate])'
    a_ton = "IF([priced]=1,[charge]/[step]/[days],[model.capacity_cost])"
    return [
        Column("owned", "A plant is owned", '=IF([given.current_rate]="",0,1)', theme.PLAIN),
        Column("priced", "Steps can be judged", f"=IF({known},[model.valued],0)", theme.PLAIN),
        Column("step", "A step, or about a tenth of the plant", step, theme.AMOUNT),
        Column("annuity", "Worth of 1 a year", "=PV(interest,equipment_life,-1)", theme.RATIO),
        Column(
            "charge",
            "A step costs each year",
            "=[given.step_capital]/[annuity]",
            theme.WHOLE,
            "N([priced])=1",
        ),
        Column("target", "Use at which capacity pays", f"={a_ton}/[model.crop_value]", theme.RATIO),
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
    columns, r = [], "1"
    for step in range(1, _SEARCH_STEPS + 1):
        way = f"IF({EACH.use(r)}>[next.target],{_LOG_SPAN},-{_LOG_SPAN})"
        columns.append(Column(f"step{step}", f"Step {step}", f"={r}*EXP({way}/2^{step})"))
        r = f"[step{step}]"
    columns.append(Column("root", "r", f"=IF({r}<1E-6,0,{r})", theme.RATIO, style=theme.STRONG))
    sheet.table("search", sizes.regions, [REGION_HEADER, *guarded(PLANNED, *columns)], across=True)
