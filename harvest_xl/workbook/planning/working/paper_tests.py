"""Paper tests: whether the chosen region's complete years suit the paper's model."""

from harvest_xl.workbook import blocks, formulas
from harvest_xl.workbook.blocks import PICKED_REGION
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import estimates
from harvest_xl.workbook.planning.working.estimates import Sample, figure, significance
from harvest_xl.workbook.planning.working.picked import READY
from harvest_xl.workbook.planning.working.region_rows import OVERRIDES, SERIES

TESTED = "paper_ok=1"
_HARVEST = blocks.harvest_of(PICKED_REGION)


def write(book: Book, sizes: Sizes) -> None:
    purpose = "The checks on the paper's figures, for the chosen region."
    sheet = book.add_sheet("Paper tests", [44, 60] + [12] * 12, purpose=purpose)
    sheet.title("Paper tests", purpose)
    paired = "COUNT(recorded_tons,recorded_days)=2*INDEX(model_years,picked)"
    replayed = f"=IF({READY},IF({paired},INDEX(model_years,picked),0),0)"
    sheet.value("replayed", "Years to replay", replayed, theme.PLAIN)
    why_not = cases(
        (f"NOT({READY})", say("the paper's figures are missing")),
        (
            f"INDEX(model_overrides,picked)={len(OVERRIDES)}",
            say("the plan uses only overrides or guesses, not the records"),
        ),
        (
            "replayed<check_years",
            say("it takes `check_years` years or more, each with both crop and season"),
        ),
        ("best_rate=0", say("at these costs no plant pays")),
    )
    sample = Sample("replayed", "replayed", "replayed")
    columns = [
        Column("why_not", "Why no checks", f"={why_not}", style=theme.NOTE),
        figure("ok", "Can be checked", 'IF([why_not]="",1,0)', theme.PLAIN),
        *guarded(
            "[ok]=1",
            *estimates.reach("(best_rate/average_rate)", _HARVEST, sample),
            figure("low", "Low end", "best_rate/[reach]", theme.AMOUNT),
            figure("high", "High end", "best_rate*[reach]", theme.AMOUNT),
            *_replay(),
            *estimates.shape_weights("replayed", "whole_score"),
            *estimates.shape("_tons", "replayed", "whole_score", "whole_sorted_tons"),
            *estimates.shape("_days", "replayed", "whole_score", "whole_sorted_days"),
            *_trend(),
        ),
        *guarded(READY, *_early_frost()),
    ]
    sheet.table("paper", 1, columns, across=True)
    _complete_years(sheet, sizes)

    steady = Harvest("paper_next_k_tons", "paper_next_k_days", _HARVEST.rho)
    for name, title, guard, harvest, target in (
        ("detrended", "With the trend taken out", "paper_next_ok=1", steady, "cost_ratio"),
        ("unfloored", "With no season below 0 days", READY, _HARVEST, "paper_floored_ratio"),
    ):
        blocks.solver(book.sheets["Solver"], name, title, 1, "=region_name", guard, harvest, target)
    for end in ("low", "high"):
        title = f"The {end} end of the range"
        outcomes = book.sheets["Outcomes"]
        blocks.outcomes(outcomes, f"{end}_end", title, 1, f"paper_{end}", TESTED, PICKED_REGION)


def _complete_years(sheet: Sheet, sizes: Sizes) -> None:
    sheet.heading("Its complete years")
    # The rate of least cost is a quantile of the rates needed, weighted by season length.
    hindsight = "SUMPRODUCT((whole_need>[need])*whole_weight)<=cost_ratio*SUM(whole_weight)"
    columns = [
        counter("k", "Place", sizes.years),
        *guarded(
            "[k]<=replayed",
            Column("at", "Place among all years", "=MATCH([k],recorded_tally,0)", theme.PLAIN),
            Column("year", "Year", "=INDEX(recorded_year,[at])", theme.PLAIN),
            Column("tons", "Tons", "=INDEX(recorded_tons,[at])", theme.AMOUNT),
            Column("days", "Days", "=INDEX(recorded_days,[at])", theme.TENTHS),
            figure("score", "Normal score", "NORMSINV(([k]-3/8)/(replayed+1/4))"),
            figure("sorted_tons", "Tons, sorted", "SMALL(whole_tons,[k])", theme.AMOUNT),
            figure("sorted_days", "Days, sorted", "SMALL(whole_days,[k])", theme.TENTHS),
            figure("lost_best", "Lost at best rate", "MAX([tons]-best_rate*[days],0)", theme.WHOLE),
        ),
        figure("weight", "Weight", "N([days])", "0.0;;"),
        figure("need", "Rate needed", "IF([weight]>0,[tons]/[weight],0)", "#,##0;;"),
        Column("enough", "Enough in hindsight", f'=IF({hindsight},[need],"")', guard="[weight]>0"),
        Column(
            "lost_hindsight",
            "Lost in hindsight",
            "=MAX([tons]-paper_hindsight*[days],0)",
            theme.WHOLE,
            f"AND({TESTED},[k]<=replayed)",
        ),
    ]
    sheet.table("whole", sizes.years, columns)


def _replay() -> list[Column]:
    chance = "MAX(MIN(best_chance,1-1E-12),1E-12)"  # some programs refuse a certainty
    at_most = f"BINOMDIST([finished],replayed,{chance},TRUE)"
    at_least = f"BINOMDIST(replayed-[finished],replayed,1-{chance},TRUE)"
    saved = (
        "(crop_value+capacity_cost)*(SUM(whole_lost_best)-SUM(whole_lost_hindsight))"
        "+capacity_cost*(best_rate-[hindsight])*SUM(whole_days)"
    )
    return [
        figure("finished", "Years finished", "COUNTIF(whole_lost_best,0)", theme.PLAIN),
        figure("replay_p", "p of that count", f"MIN(1,2*{at_most},2*{at_least})"),
        figure("hindsight", "Rate of least cost in hindsight", "MIN(whole_enough)", theme.AMOUNT),
        figure("saved", "Its saving a year", f"MAX(0,({saved})/replayed)", theme.WHOLE),
    ]


def _trend() -> list[Column]:
    """A straight line through each series. Only a significant one is taken out."""
    columns = [figure("next_year", "Next year", "MAX(whole_year)+1", theme.PLAIN)]
    for series, word in SERIES.items():
        x, r, trends = f"whole_{series}", f"[drift_{series}]", f"[trends_{series}]=1"
        mean, sd = f"[next_mean_{series}]", f"[next_sd_{series}]"
        fitted = f"AVERAGE({x})+[slope_{series}]*([next_year]-AVERAGE(whole_year))"
        residual = f"SQRT(DEVSQ({x})*MAX(1-{r}^2,0)/(replayed-2))"
        drift = f"IF(MAX({x})>MIN({x}),CORREL({x},whole_year),0)"
        is_trend = f"IF([trend_p_{series}]<significance,1,0)"
        columns += [
            figure(f"drift_{series}", f"Correlation of {word} and year", drift),
            figure(f"slope_{series}", "Change a year", f"{r}*STDEV({x})/STDEV(whole_year)"),
            figure(f"trend_p_{series}", "p of that trend", significance(r, "replayed")),
            figure(f"trends_{series}", "It is significant", is_trend, theme.PLAIN),
            figure(f"next_mean_{series}", "Next mean", f"IF({trends},{fitted},mean_{series})"),
            figure(f"next_sd_{series}", "Its deviation", f"IF({trends},{residual},sd_{series})"),
            figure(f"next_k_{series}", "Their ratio", f'IF({mean}>{sd},{sd}/{mean},"")'),
        ]
    solvable = "IF(COUNT([next_k_tons],[next_k_days])=2,1,0)"
    rate = "=detrended_root*[next_mean_tons]/[next_mean_days]"
    return [
        *columns,
        figure("next_ok", "Next year can be solved", solvable, theme.PLAIN),
        Column("next_rate", "Best rate next year", rate, theme.AMOUNT, "[next_ok]=1"),
    ]


def _early_frost() -> list[Column]:
    """Flooring the season at 0 adds its expected shortfall below 0 to both sides of Eq. 20."""
    return [
        figure("no_season", "Chance of 0 days or less", "IF(k_l>0,NORMSDIST(-1/k_l),0)"),
        figure("below", "Share of the season below 0", formulas.below_zero("k_l", "[no_season]")),
        figure(
            "floored_ratio", "Cost ratio that allows for it", "cost_ratio-[below]*(1-cost_ratio)"
        ),
        figure("floored_rate", "Best rate then", "unfloored_root*average_rate", theme.AMOUNT),
    ]
