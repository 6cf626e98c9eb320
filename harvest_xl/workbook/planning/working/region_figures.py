"""Model: each region's inputs and statistics, and the rates that follow from them."""

from harvest_xl.model.domain import FEWEST_YEARS, VARIATION
from harvest_xl.records.schema import GUESSES, REGIONS, SEASONS
from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import EACH_REGION
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import cases, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading, region_notes, region_rows
from harvest_xl.workbook.planning.working.region_rows import (
    DEFAULTS,
    NO_COSTS,
    OTHER_COST,
    OVERRIDES,
    SERIES,
)

OK = "[model.ok]=1"
REGION_HEADER = Column("label", "Region", "=[given.region]", theme.GENERAL, style=theme.HEADER)


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Model", [44] + [22] * sizes.regions, purpose="Each region's statistics and rates."
    )
    sheet.title("Model", "One column a region. k_h and k_l are standard deviation / average.")
    dollars = '=IF(OR(TRIM(currency)="$",TRIM(currency)="US$",TRIM(currency)="USD"),1,0)'
    sheet.value("in_dollars", "Money is in dollars", dollars, theme.PLAIN)
    region_rows.write(sheet, sizes)
    sheet.heading("The model's figures")
    sheet.table(
        "model",
        sizes.regions,
        [REGION_HEADER, *_typed(), *_history(sizes), *_rates(), *region_notes.columns()],
        across=True,
    )

    solver = book.add_sheet(
        "Solver", [18] + [18] * sizes.regions, purpose="The search for the best rate."
    )
    solver.title(
        "Solver",
        "In place of Goal Seek. Each step multiplies r by a shrinking factor if the plant is too "
        "small by the paper's Eq. 20, and divides by it if not.",
    )
    harvest = blocks.harvest_of(EACH_REGION)
    blocks.solver(
        solver,
        "solve",
        "The best rate",
        sizes.regions,
        "=[given.region]",
        OK,
        harvest,
        "[model.cost_ratio]",
    )

    outcomes = book.add_sheet(
        "Outcomes", [22] + [12.5] * 10, purpose="Recovery, risk and cost at each rate."
    )
    outcomes.title("Outcomes", "What each rate leads to, by the paper's Eqs. 14, 18 and 22.")
    for choice in ("average", "best", "policy", "current"):
        rate = f"[model.{choice}_rate]"
        blocks.outcomes(
            outcomes, f"at_{choice}", f"The {choice} rate", sizes.regions, rate, OK, EACH_REGION
        )


def _typed() -> list[Column]:
    """An override comes before the records. A guess stands in until there are enough of them."""
    columns = []
    for series, word in SERIES.items():
        low, typical, high = (f"[given.{guess}_{series}]" for guess in GUESSES)
        values = {"tons": "season_tons", "days": "season_length"}[series]
        few = f'COUNTIFS(season_home,[given.n],{values},">=0")<{FEWEST_YEARS}'
        guessed = f"=IF(COUNT({low},{typical},{high})=3,IF({few},1,0),0)"
        columns.append(Column(f"guessed_{series}", f"The {word} is guessed", guessed, theme.PLAIN))
        deviation = f"({high}-{low})/(2*NORMSINV(1-guess_odds))"
        for key, guess in ((f"mean_{series}", typical), (f"sd_{series}", deviation)):
            typed = f'=IF(AND([given.{key}]="",[guessed_{series}]=1),{guess},[given.{key}])'
            columns.append(
                Column(f"typed_{key}", f"{REGIONS[key].header}, typed", typed, theme.CENTS)
            )
    return columns


def _history(sizes: Sizes) -> list[Column]:
    early = cases(
        ('regions_gone<>""', "regions_gone"),
        ('[given.problem]<>""', reading.report(REGIONS, "given", "[given.n]")),
        ('seasons_fault<>""', "seasons_fault"),
        (
            "COUNTIF(season_bad_in,[given.n])>0",
            reading.first_problem(SEASONS, "season", "[given.n]"),
        ),
        (
            f"[years]>{sizes.years}",
            say(f"It has more years than this workbook reads. {reading.REBUILD}"),
        ),
        (
            f"AND([years]<{FEWEST_YEARS},[needs_tons]+[needs_days]>0)",
            say(
                f"Enter at least {FEWEST_YEARS} complete years on Seasons; it has `[years]`. Or "
                "enter a Low, Typical and High crop and season on Regions."
            ),
        ),
    )
    late = cases(
        ('[early]<>""', "[early]"),
        ("MIN([mean_tons],[mean_days])<=0", say("The average crop and season must be above 0.")),
        *(
            (
                f"[sd_{series}]>{VARIATION.high:g}*[mean_{series}]",
                say(
                    f"The {word} varies by more than its average, too much for the model. Check "
                    f"{series.title()}.`[odd]`"
                ),
            )
            for series, word in SERIES.items()
        ),
    )
    statistics = [
        Column(
            f"{statistic}_{series}",
            REGIONS[f"{statistic}_{series}"].header,
            f'=IF([typed_{statistic}_{series}]="",{function}([past.{series}:]),[typed_{statistic}_{series}])',
            theme.CENTS,
        )
        for series in ("tons", "days")
        for statistic, function in (("mean", "AVERAGE"), ("sd", "STDEV"))
    ]
    return [
        Column(
            "region_name",
            "Name",
            '=IF([given.region]="","(no name)",[given.region])',
            theme.GENERAL,
            "[given.in_use]=1",
        ),
        *(
            Column(
                f"needs_{series}",
                f"Needs past {series}",
                f"=IF(COUNT([typed_mean_{series}],[typed_sd_{series}])=2,0,1)",
                theme.PLAIN,
            )
            for series in ("tons", "days")
        ),
        Column(
            "overrides",
            "Figures overridden",
            f"=COUNT({','.join(f'[typed_{k}]' for k in OVERRIDES)})",
            theme.PLAIN,
        ),
        Column("years", "Years used", "=COUNTIF(season_used_in,[given.n])", theme.PLAIN),
        Column(
            "before",
            "Years of earlier regions",
            [0] + ["=[before-1]+[years-1]"] * (sizes.regions - 1),
            theme.PLAIN,
        ),
        Column(
            "early", "Problem in the input", f"={early}", guard="[given.in_use]=1", style=theme.NOTE
        ),
        *guarded('AND([given.in_use]=1,[early]="")', *statistics, _odd_years()),
        Column("problem", "Problem", f"={late}", guard="[given.in_use]=1", style=theme.NOTE),
        Column(
            "stray",
            "Rows of no region",
            '=IF(seasons_stray="",""," "&seasons_stray)',
            guard="[given.in_use]=1",
            style=theme.NOTE,
        ),
        Column("ok", "Has an answer", '=IF(AND([given.in_use]=1,[problem]=""),1,0)', theme.PLAIN),
    ]


def _odd_years() -> Column:
    """Names a year that looks mistyped. A very short season does not: early frost is the point."""
    words = ""
    for series, word, extreme, test in (
        ("tons", "large crop", "MAX", "{}>odd_factor*{}"),
        ("tons", "small crop", "MIN", "{}*odd_factor<{}"),
        ("days", "long season", "MAX", "{}>odd_factor*{}"),
    ):
        past = f"[past.{series}:]"
        odd = test.format(f"{extreme}({past})", f"MEDIAN({past})")
        year = f"INDEX([past.year:],MATCH({extreme}({past}),{past},0))"
        words += when(f"IF(COUNT({past})>0,{odd},FALSE)", f" Check `{year}`: it has a very {word}.")
    return Column("odd", "Odd years", "=" + say(words), style=theme.NOTE)


def _given_or_default(key: str) -> Column:
    """Dollars cannot stand beside another currency, but the ratio of the two costs can."""
    default = f"default_{key}"
    if other := OTHER_COST.get(key):
        scaled = f"{default}*[given.{other}]/default_{other}"
        default = f'IF(OR(in_dollars=1,[given.{other}]=""),{default},{scaled})'
    return Column(
        key, DEFAULTS[key].header, f'=IF([given.{key}]="",{default},[given.{key}])', theme.CENTS
    )


def _rates() -> list[Column]:
    harvest = blocks.harvest_of("[{}]")
    return guarded(
        "[ok]=1",
        *map(_given_or_default, DEFAULTS),
        Column(
            "valued",
            "The crop has a value in our money",
            '=IF([given.crop_value]="",in_dollars,1)',
            theme.PLAIN,
        ),
        Column("sign", "Currency of the costs", f'=IF({NO_COSTS},"US$",currency&"")'),
        Column("k_h", "k_h", "=[sd_tons]/[mean_tons]", theme.RATIO),
        Column("k_l", "k_l", "=[sd_days]/[mean_days]", theme.RATIO),
        Column(
            "cost_ratio",
            "Cost ratio",
            "=[capacity_cost]/([capacity_cost]+[crop_value])",
            theme.RATIO,
        ),
        Column("r_star", "r*", "=[solve.root]", theme.RATIO),
        Column("z", "z of the policy", "=NORMSINV([policy])", theme.RATIO),
        Column(
            "policy_r",
            "Policy r",
            f'=IF({harvest.reachable("[z]")},{harvest.policy("[z]")},"")',
            theme.RATIO,
        ),
        Column("average_rate", "Average rate", "=[mean_tons]/[mean_days]", theme.AMOUNT),
        Column("best_rate", "Best rate", "=[r_star]*[average_rate]", theme.AMOUNT),
        Column(
            "policy_rate",
            "Policy rate",
            "=[policy_r]*[average_rate]",
            theme.AMOUNT,
            "ISNUMBER([policy_r])",
        ),
        Column("current_rate", "Current rate", "=[given.current_rate]", theme.AMOUNT),
    )
