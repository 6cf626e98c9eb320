"""The end of Model: what to tell the planner about each region's inputs and years."""

from harvest_xl.records.schema import ENOUGH_YEARS, GUESSES, REGIONS, SEASONS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, guarded
from harvest_xl.workbook.kit.phrases import capitalised, choose, count, percent, say, when
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.region_rows import (
    DEFAULTS,
    NO_COSTS,
    OTHER_COST,
    OVERRIDES,
    SERIES,
)

_DELIVERIES = {
    "compared": "Years with a last delivery",
    "ran_up": "Deliveries ran up to the frost",
    "outlasted": "They went on well after it",
}


def columns() -> list[Column]:
    shown = {"policy": percent("default_policy")} | {
        key: choose(
            ("in_dollars=1", f"`default_{key}`"),
            (NO_COSTS, f"`default_{key}` US dollars"),
            otherwise=f"in the paper's ratio to your {REGIONS[other].header}",
        )
        for key, other in OTHER_COST.items()
    }
    defaults = "".join(
        when(f'[given.{key}]=""', f", {field.header} {shown.get(key, f'`default_{key}`')}")
        for key, field in DEFAULTS.items()
        if field.default  # no correlation is no figure
    )
    caveats = (
        when(
            f"[fewest]<{ENOUGH_YEARS}",
            f"Only `[fewest]` years: {ENOUGH_YEARS} or more would give a surer answer. ",
        )
        + when(
            f"COUNT({','.join(f'[given.{key}]' for key in OVERRIDES)})>0",
            "Means or deviations on Regions override the records. ",
        )
        + "".join(map(_guess_note, SERIES))
    )
    on_paper = when(
        "[ok]=0",
        "The paper's figures cannot be given. `[problem]` The plan does not need them. ",
        when('[defaults]<>""', "The paper's 2004 figures stand in for `MID([defaults],3,200)`. ")
        + when(
            '[policy_r]=""',
            f"The policy is out of reach: it must be below {percent('NORMSDIST(1/[k_l])', 2)}. ",
        ),
    )
    first_left_out = reading.place(SEASONS, "MATCH([given.n],season_left_out_of,0)")
    gaps = when(
        "[left_out]>0",
        f"Left out, with no crop or season: {count('[left_out]', 'year')}, from {first_left_out}. ",
    ) + when(
        "[no_season]>0",
        f"{capitalised('season_end')} came by the start in {count('[no_season]', 'year')} "
        "(0 days). ",
    )
    return guarded(
        "[sound]=1",
        Column("left_out", "Years left out", "=COUNTIF(season_left_out_of,[given.n])", theme.PLAIN),
        Column("no_season", "Years of 0 days", "=COUNTIF([past.capped:],0)", theme.PLAIN),
        *(
            Column(key, header, f"=COUNTIF(season_{key}_in,[given.n])", theme.PLAIN)
            for key, header in _DELIVERIES.items()
        ),
        Column("defaults", "Defaults used", "=" + say(defaults), style=theme.NOTE),
        Column("caveats", "Notes on the inputs", "=" + say(caveats), style=theme.NOTE),
        Column("gaps", "Notes on the years", "=" + say(gaps), style=theme.NOTE),
        Column("on_paper", "Notes on the paper's figures", "=" + say(on_paper), style=theme.NOTE),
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
