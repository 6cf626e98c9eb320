"""Model: each region's inputs and statistics, and the rates that follow from them."""

from dataclasses import replace

from harvest_xl.model.domain import FEWEST_YEARS, VARIATION
from harvest_xl.records.regions import UNNAMED_REGION
from harvest_xl.records.schema import ENOUGH_YEARS, GUESSES, REGIONS, SEASONS
from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import EACH_REGION
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import (
    capitalised,
    cases,
    choose,
    count,
    name_key,
    percent,
    say,
    when,
)
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading

OK = "[model.ok]=1"
SERIES = {"tons": "crop", "days": "season"}
DEFAULTS = {f.key: f for f in REGIONS.fields if f.default is not None}
_OTHER_COST = {"crop_value": "capacity_cost", "capacity_cost": "crop_value"}
_NO_COSTS = "in_dollars+COUNT([given.crop_value],[given.capacity_cost])=0"
OVERRIDES = ("mean_tons", "sd_tons", "mean_days", "sd_days")
REGION_HEADER = Column("label", "Region", "=[given.region]", theme.GENERAL, style=theme.HEADER)


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Model", [44] + [22] * sizes.regions)
    sheet.title("Model", "One column a region. k_h and k_l are standard deviation / average.")
    dollars = '=IF(OR(TRIM(currency)="$",TRIM(currency)="US$",TRIM(currency)="USD"),1,0)'
    sheet.value("in_dollars", "Money is in dollars", dollars, theme.PLAIN)
    _given(sheet, sizes)
    sheet.heading("The model's figures")
    sheet.table(
        "model",
        sizes.regions,
        [REGION_HEADER, *_typed(), *_history(sizes), *_rates(), *_notes()],
        across=True,
    )

    solver = book.add_sheet("Solver", [18] + [18] * sizes.regions)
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

    outcomes = book.add_sheet("Outcomes", [22] + [12.5] * 10)
    outcomes.title("Outcomes", "What each rate leads to, by the paper's Eqs. 14, 18 and 22.")
    for choice in ("average", "best", "policy", "current"):
        rate = f"[model.{choice}_rate]"
        blocks.outcomes(
            outcomes, f"at_{choice}", f"The {choice} rate", sizes.regions, rate, OK, EACH_REGION
        )


def _given(sheet: Sheet, sizes: Sizes) -> None:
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
        Column("key", "Name to look up", "=" + name_key("[region]")),
        reading.problem(
            REGIONS,
            ('[region]=""', say("Region is blank.")),
            ("MATCH([key],given_key,0)<>[n]", say("this region is listed twice.")),
            *map(_bad_guesses, SERIES),
        ),
        Column("bad", "Has a problem", '=IF([problem]="",0,1)', theme.PLAIN),
    ]
    sheet.table("given", sizes.regions, columns, across=True)


def _bad_guesses(series: str) -> tuple[str, str]:
    low, typical, high = guesses = [f"[{guess}_{series}]" for guess in GUESSES]
    given = f"COUNT({','.join(guesses)})"
    wrong = f"IF({given}=3,OR({low}>{typical},{typical}>{high}),{given}>0)"
    return wrong, say(f"give all of Low, Typical and High {SERIES[series]}, from least to most.")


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
    if other := _OTHER_COST.get(key):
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
        Column("sign", "Currency of the costs", f'=IF({_NO_COSTS},"US$",currency&"")'),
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


def _guess_note(series: str) -> str:
    low, typical, high = (f"[given.{guess}_{series}]" for guess in GUESSES)
    sides = f"{high}-{typical},{typical}-{low}"
    used = (
        f"Typical {SERIES[series]} is taken as the mean, and Low and High as each passed in "
        f"{percent('guess_odds')} of years"
        + when(f"MAX({sides})>2*MIN({sides})", ", though they are too lopsided for a bell curve")
        + ". "
    )
    unused = f"The records have replaced the guesses at the {SERIES[series]}. "
    return choose((f"[guessed_{series}]=1", used), (f'{typical}<>""', unused))


def _notes() -> list[Column]:
    shown = {"policy": percent("default_policy")} | {
        key: choose(
            ("in_dollars=1", f"`default_{key}`"),
            (_NO_COSTS, f"`default_{key}` US dollars"),
            otherwise=f"in the paper's ratio to your {REGIONS[other].header}",
        )
        for key, other in _OTHER_COST.items()
    }
    defaults = "".join(
        when(f'[given.{key}]=""', f", {field.header} {shown.get(key, f'`default_{key}`')}")
        for key, field in DEFAULTS.items()
    )
    caveats = (
        when('[defaults]<>""', "The paper's 2004 figures stand in for `MID([defaults],3,200)`. ")
        + when(
            f"AND([years]<{ENOUGH_YEARS},[needs_tons]+[needs_days]>0)",
            f"Only `[years]` years: with fewer than {ENOUGH_YEARS} the rate is rough. ",
        )
        + when(
            f"COUNT({','.join(f'[given.{key}]' for key in OVERRIDES)})>0",
            "Means or deviations on Regions override the records. ",
        )
        + "".join(map(_guess_note, SERIES))
        + when(
            '[policy_r]=""',
            f"The policy is out of reach: it must be below {percent('NORMSDIST(1/[k_l])', 2)}. ",
        )
    )
    first_left_out = reading.place(SEASONS, "MATCH([given.n],season_left_out_of,0)")
    gaps = when(
        "[left_out]>0",
        f"Left out as incomplete: {count('[left_out]', 'year')}, from {first_left_out}. ",
    ) + when(
        "[no_season]>0",
        f"{capitalised('season_end')} came by the start in {count('[no_season]', 'year')} "
        "(0 days). ",
    )
    return guarded(
        "[ok]=1",
        Column("left_out", "Years left out", "=COUNTIF(season_left_out_of,[given.n])", theme.PLAIN),
        Column(
            "lately_left_out",
            "Of those, not older than the rest",
            '=COUNTIFS(season_left_out_of,[given.n],season_year,">="&(MIN([past.year:])-1))',
            theme.PLAIN,
        ),
        Column("no_season", "Years of 0 days", "=COUNTIF([past.days:],0)", theme.PLAIN),
        Column("defaults", "Defaults used", "=" + say(defaults), style=theme.NOTE),
        Column("caveats", "Notes on the inputs", "=" + say(caveats), style=theme.NOTE),
        Column("gaps", "Notes on the years", "=" + say(gaps), style=theme.NOTE),
    )
