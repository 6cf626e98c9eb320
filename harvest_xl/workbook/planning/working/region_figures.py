"""Model: each region's inputs and statistics, and the rates that follow from them."""

from harvest_xl.model.domain import FEWEST_YEARS, LONGEST_SEASON, VARIATION
from harvest_xl.model.rules import WEEK
from harvest_xl.records.schema import GUESSES, REGIONS, SEASONS
from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import EACH_REGION
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded, running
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

IN_USE = "[given.in_use]=1"
SOUND = "[model.sound]=1"  # its inputs can be read, and are enough for a plan
OK = "[model.ok]=1"  # it has the paper's figures too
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
        [
            REGION_HEADER,
            *_typed(),
            *_inputs(sizes),
            *_costs(),
            *_history(),
            *_rates(),
            *region_notes.columns(),
        ],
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


def typed_or(key: str, formula: str) -> str:
    return f'=IF([model.typed_{key}]="",{formula},[model.typed_{key}])'


def paper_rate(choice: str) -> str:
    """The formula that shows one of the paper's rates, or why there is none."""
    rate, missing = f"[model.{choice}_rate]", {"policy": "out of reach", "current": "not entered"}
    return f'=IF({rate}="","{missing[choice]}",{rate})' if choice in missing else f"={rate}"


def too_wild(series: str) -> str:
    return say(
        f"The {SERIES[series]} varies by more than its average, too much for the model. Check "
        f"{series.title()}.`[model.odd]`"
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


def _inputs(sizes: Sizes) -> list[Column]:
    early = cases(
        ('regions_gone<>""', "regions_gone"),
        ('[given.problem]<>""', reading.report(REGIONS, "given", "[given.n]")),
        ('seasons_fault<>""', "seasons_fault"),
        (
            "COUNTIF(season_bad_in,[given.n])>0",
            reading.first_problem(SEASONS, "season", "[given.n]"),
        ),
        (
            f"[rows]>{sizes.years}",
            say(f"It has more years than this workbook reads. {reading.REBUILD}"),
        ),
        (
            f"[fewest]<{FEWEST_YEARS}",
            say(
                f"Enter at least {FEWEST_YEARS} crops and {FEWEST_YEARS} seasons on Seasons; it "
                "has `[crops]` and `[seasons]`. Or enter a Low, Typical and High crop and season "
                "on Regions."
            ),
        ),
    )
    name = '=IF([given.region]="","(no name)",[given.region])'
    stray = '=IF(seasons_stray="",""," "&seasons_stray)'
    counts = {
        **{
            f"needs_{series}": (
                f"Needs past {series}",
                f"IF(COUNT([typed_mean_{series}],[typed_sd_{series}])=2,0,1)",
            )
            for series in SERIES
        },
        "alone_tons": ("The paper takes a crop alone", "[needs_tons]*(1-[needs_days])"),
        "alone_days": ("Or a season alone", "[needs_days]*(1-[needs_tons])"),
        "overrides": (
            "Figures overridden",
            f"COUNT({','.join(f'[typed_{k}]' for k in OVERRIDES)})",
        ),
        "cap": (
            "Longest season",
            f"IF(ISNUMBER([given.longest_season]),[given.longest_season],{LONGEST_SEASON})",
        ),
        "week": ("Working days", f"IF(ISNUMBER([given.working_days]),[given.working_days],{WEEK})"),
        "through": (
            "Years of this and earlier regions",
            'COUNTIF(season_order,"<"&([given.n]+1)*10000)',
        ),
        "rows": ("Years on record", "[through]-[before]"),
        "crops": ("Crops", "COUNT([past.crop:])"),
        "seasons": ("Seasons", "COUNT([past.capped:])"),
        "fewest": (
            "Years in the shorter series that it needs",
            "MIN(IF([needs_tons]=1,[crops],999),IF([needs_days]=1,[seasons],999))",
        ),
        "years": ("Complete years", "MAX(COUNT([past.tons:]),COUNT([past.days:]))"),
    }
    before = running("0", "[through-1]", sizes.regions)
    return [
        Column("region_name", "Name", name, theme.GENERAL, IN_USE),
        *(Column(key, label, f"={count}", theme.GENERAL) for key, (label, count) in counts.items()),
        Column("before", "Years of earlier regions", before, theme.PLAIN),
        Column("early", "Problem in the input", f"={early}", guard=IN_USE, style=theme.NOTE),
        Column("stray", "Rows of no region", stray, guard=IN_USE, style=theme.NOTE),
        Column("sound", "The input is sound", f'=IF(AND({IN_USE},[early]=""),1,0)', theme.PLAIN),
        *guarded("[sound]=1", _odd_years()),
    ]


def _history() -> list[Column]:
    """The paper's estimates, from the complete years."""
    enough = f"OR([years]>={FEWEST_YEARS},[needs_tons]+[needs_days]=0)"
    problem = cases(
        ('[early]<>""', "[early]"),
        (
            f"NOT({enough})",
            say(f"It takes {FEWEST_YEARS} years with both crop and season; there are `[years]`."),
        ),
        ("MIN([mean_tons],[mean_days])<=0", say("The average crop and season must be above 0.")),
        *(
            (
                f"[sd_{series}]>{VARIATION.high:g}*[mean_{series}]",
                say(
                    f"Over all of the years, the {word} varies by more than its average, which is "
                    "too much for the paper's model."
                ),
            )
            for series, word in SERIES.items()
        ),
    )
    statistics = [
        Column(
            f"{statistic}_{series}",
            REGIONS[f"{statistic}_{series}"].header,
            typed_or(f"{statistic}_{series}", f"{function}([past.{series}:])"),
            theme.CENTS,
        )
        for series in SERIES
        for statistic, function in (("mean", "AVERAGE"), ("sd", "STDEV"))
    ]
    return [
        *guarded(f"AND([sound]=1,{enough})", *statistics),
        Column(
            "problem", "Why the paper has no answer", f"={problem}", guard=IN_USE, style=theme.NOTE
        ),
        Column("ok", "It has one", f'=IF(AND({IN_USE},[problem]=""),1,0)', theme.PLAIN),
    ]


def _odd_years() -> Column:
    """Names a year that looks mistyped. A very short season does not: early frost is the point.

    Nor does a crop that is far from the median only because it grew there, with no great jump.
    """
    leaps = "MAX([past.jump:])>2*(odd_factor-1)/(odd_factor+1)"
    words = ""
    for past, word, extreme, test in (
        ("[past.crop:]", "large crop", "MAX", f"AND({{}}>odd_factor*{{}},{leaps})"),
        ("[past.crop:]", "small crop", "MIN", f"AND({{}}*odd_factor<{{}},{leaps})"),
        ("[past.capped:]", "long season", "MAX", "{}>odd_factor*{}"),
    ):
        odd = test.format(f"{extreme}({past})", f"MEDIAN({past})")
        year = f"INDEX([past.year:],MATCH({extreme}({past}),{past},0))"
        words += when(f"IF(COUNT({past})>1,{odd},FALSE)", f" Check `{year}`: it has a very {word}.")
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


def _costs() -> list[Column]:
    """A crop value that is not in the plan's money has no running cost taken from it."""
    return guarded(
        "[sound]=1",
        *map(_given_or_default, DEFAULTS),
        Column(
            "valued",
            "The crop has a value in our money",
            '=IF([given.crop_value]="",in_dollars,1)',
            theme.PLAIN,
        ),
        Column(
            "net_value",
            "Crop value less Running cost",
            "=[crop_value]-[valued]*N([given.running_cost])",
            theme.CENTS,
        ),
        Column("sign", "Currency of the costs", f'=IF({NO_COSTS},"US$",currency&"")'),
    )


def _rates() -> list[Column]:
    harvest = blocks.harvest_of("[{}]")
    return guarded(
        "[ok]=1",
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
