"""Findings: each check in words for every region, and the one-line verdict on Summary."""

from dataclasses import dataclass, replace

from harvest_xl.records.schema import LAST_DELIVERY, SEASONS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import (
    amount,
    cases,
    count,
    fixed,
    money,
    percent,
    price,
    say,
    when,
)
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.region_figures import OK, REGION_HEADER
from harvest_xl.workbook.planning.working.region_rows import SERIES

FINE, LOOK, NOT_MADE = "Fine", "Look", "Not made"
_SIGN = "[model.sign]"
_BEST = "[model.best_rate]"
_ON_RECORDS = "[model.overrides]=0"  # a plan that overrides the past need not match it
_RANGE = f"{amount('[test.low]')} to {amount('[test.high]')} `per_day`"


@dataclass(frozen=True)
class Check:
    key: str
    title: str
    finding: str
    fails: str
    headline: str  # for the verdict
    advice: str
    fine: str = "Fine."
    can_be_made: str = "[test.ok]=1"
    why_not: str = "`[test.why_not]`"
    bears_on_plan: str = "FALSE"  # when a warning could overturn the decision, which then names it


def _moves(rate: str) -> str:
    return f"ABS({rate}-{_BEST})>material_shift*{_BEST}"


def _p(figure: str) -> str:
    return when(f"{figure}<0.001", "p below " + fixed("0.001", 3), "p = " + fixed(figure, 3))


def _trend(series: str) -> str:
    slope, unit = f"[test.slope_{series}]", "`weight_units`" if series == "tons" else "days"
    way = when(f"{slope}<0", "falls", "rises")
    size, p = fixed(f"ABS({slope})", f"IF(ABS({slope})<100,2,0)"), _p(f"[test.trend_p_{series}]")
    return f"{SERIES[series]} {way} by {size} {unit} a year ({p})"


def _years_of(key: str) -> str:
    first = reading.place(SEASONS, f"MATCH([given.n],season_{key}_in,0)")
    return f"{count(f'[model.{key}]', 'year')}, from {first}"


_RAN_UP, _OUTLASTED = (
    "[model.ran_up]*[model.needs_tons]>0",
    "[model.outlasted]*[model.needs_days]>0",
)
_RAN_UP_LATELY = (
    'COUNTIFS(season_ran_up_in,[given.n],season_year,">"&([next.last_year]-recent_years))'
    "*[model.needs_tons]>0"
)
_CROP_TRENDS = "[test.trends_tons]*[model.needs_tons]=1"
_TREND_AS_GROWTH = "([test.slope_tons]/MAX([next.base_crop],1E-9))"
_GROWTH_IGNORES_IT = (
    f'AND({_CROP_TRENDS},IF([given.growth]="",TRUE,[given.growth]*[test.slope_tons]<0))'
)
_IN_TONS = 'OR(weight_unit="t",SUBSTITUTE(UPPER(weight_unit),"TON","")<>weight_unit&"")'
_ON_BELL = "[next.recorded]=0"
_SHAPE_P = "MIN([test.shape_p_tons],[test.shape_p_days])"
CHECKS = (
    Check(
        "range",
        "Range",
        f"With `[test.n]` years of records, the best rate lies from {_RANGE}, with "
        f"{percent('confidence')} confidence. If the estimate is right, building for the low end "
        f"costs {money('([at_low.cost]-[at_best.cost])', _SIGN)} a year more, and for the high end "
        f"{money('([at_high.cost]-[at_best.cost])', _SIGN)} more.",
        "[test.reach]>1+wide_range",
        "the range is wide",
        "That is wide: add older years if you can.",
    ),
    Check(
        "replay",
        "Replay",
        "At the best rate the harvest would have finished in `[test.finished]` of `[test.n]` "
        f"years. The model expects {fixed('[test.n]*[at_best.chance]', 1)}.",
        f"AND([test.replay_p]<strict_significance,{_ON_RECORDS})",
        "history does not match the model",
        "That gap is too large for luck: check the records.",
        bears_on_plan=_ON_BELL,
    ),
    Check(
        "hindsight",
        "Second opinion",
        f"With no bell curve assumed, {amount('[test.hindsight]')} `per_day` would have cost least "
        f"over these years, and saved {money('[test.saved]', _SIGN)} a year.",
        "AND(OR([test.hindsight]<[test.low],[test.hindsight]>[test.high]),"
        f"[test.saved]>material_saving*[at_best.cost],{_ON_RECORDS})",
        "hindsight favours another rate",
        "That is outside the range and a real saving: look for a freak year in the plots.",
        "Fine: hindsight always saves a little.",
        bears_on_plan=_ON_BELL,
    ),
    Check(
        "link",
        "Correlation",
        f"Crop and season have a correlation of {fixed('[test.link]', 2)} ({_p('[test.link_p]')}). "
        f"If that is real, the best rate is {amount('[test.linked_rate]')} `per_day`.",
        f"AND([test.link_p]<significance,{_moves('[test.linked_rate]')})",
        "crop and season are linked",
        f"It is unlikely to be luck: enter {fixed('[test.link]', 2)} as Correlation on Regions.",
        when(
            "[test.link_p]<significance",
            "Fine: it hardly moves the rate.",
            "Fine: it may well be luck.",
        ),
        bears_on_plan="TRUE",
    ),
    Check(
        "shape",
        "Bell curve",
        f"The Shapiro-Wilk test gives {_p('[test.shape_p_tons]')} for the crop and "
        f"{_p('[test.shape_p_days]')} for the season; a small p means a poor fit.",
        f"{_SHAPE_P}<strict_significance",
        "the records do not follow a bell curve",
        "Look for a mistyped or freak year in the plots."
        + when(_ON_BELL, "", " The plan takes the seasons as recorded, not as a bell curve."),
        when(
            f"{_SHAPE_P}<significance",
            "Fine, though a little uneven: compare the second opinion.",
            "Fine.",
        ),
        bears_on_plan="[test.shape_p_tons]<strict_significance",
    ),
    Check(
        "trend",
        "Trend",
        f"The {_trend('tons')}, and the {_trend('days')}."
        + when(
            "AND([test.trends_tons]+[test.trends_days]>0,[test.next_ok]=1)",
            f" With the trend taken out, the best rate for `[test.next_year]` is "
            f"{amount('[test.next_rate]')} `per_day`.",
        ),
        "[test.trends_tons]*[model.needs_tons]+[test.trends_days]*[model.needs_days]>0",
        "the records have a trend" + when(_GROWTH_IGNORES_IT, " that Growth does not carry on"),
        when(
            _CROP_TRENDS,
            "The plan starts from the latest crops. "
            + when(
                _GROWTH_IGNORES_IT,
                f"To carry the trend on, enter {percent(_TREND_AS_GROWTH, 1)} as Growth on "
                "Regions, or 0% if it has ended.",
                f"The trend is {percent(_TREND_AS_GROWTH, 1)} a year, and the plan uses your "
                f"Growth of {percent('N([given.growth])', 1)}.",
            ),
            "The plan uses the seasons as they were: on real records, following such a trend did "
            "no better.",
        ),
        when(
            "[test.trends_tons]+[test.trends_days]>0",
            "Fine: your figures on Regions replace the trending ones.",
            "Fine: both may well be luck.",
        ),
        bears_on_plan=_GROWTH_IGNORES_IT,
    ),
    Check(
        "frost",
        "No season at all",
        f"The model gives a season of 0 days or less a chance of {percent('[test.no_season]', 2)}. "
        f"Counting those as 0 days makes the best rate {amount('[test.floored_rate]')} `per_day`.",
        _moves("[test.floored_rate]"),
        "early `season_end` makes the paper's rate too low",
        "The paper counts such years as losing more than the whole crop. The plan does not.",
        can_be_made=OK,
    ),
    Check(
        "override",
        "Your Mean tons",
        f"Mean tons is {amount('[given.mean_tons]')}, and the latest crops average "
        f"{amount('[next.recent]')}.",
        "ABS([given.mean_tons]-[next.recent])>stale_override*[next.recent]",
        f"Mean tons is more than {percent('stale_override')} from the latest crops",
        "The plan uses yours. If it is out of date, clear it on Regions.",
        can_be_made="COUNT([given.mean_tons],[next.recent])=2",
        why_not="it needs Mean tons on Regions, and recorded crops to compare it with",
        bears_on_plan="TRUE",
    ),
    Check(
        "price",
        "Crop value",
        f"A lost `weight_unit` is valued at {price('[model.crop_value]', _SIGN)}.",
        f"AND([model.crop_value]<least_crop_value,{_IN_TONS})",
        "Crop value looks like a price per pound or kilo",
        "That looks like a price per pound or kilo. Enter the value of a whole `weight_unit`.",
        can_be_made=OK,
        bears_on_plan="TRUE",
    ),
    Check(
        "lag",
        "Next year's crop",
        f"The plan starts from an average, {amount('[next.base_crop]')} `weight_units`. A straight "
        f"line through the records gives {amount('[next.line]')} for `([next.last_year]+1)`.",
        "AND([next.line_p]<significance,([next.latest]-[next.base_crop])*"
        "([next.line]-[next.base_crop])>0,"
        "ABS([next.line]-[next.base_crop])>stale_override*[next.base_crop])",
        f"the crop's trend points to {amount('[next.line]')} `weight_units`, not "
        f"{amount('[next.base_crop]')}",
        "The average lags behind, and Growth does not make that up, so the plan may be too "
        + when("[next.line]<[next.base_crop]", "large", "small")
        + ". Enter the crop that you expect as Mean tons on Regions.",
        "Fine: the gap is small, or may be luck.",
        can_be_made="ISNUMBER([next.line])",
        why_not="it needs four years of crops that vary, and no Mean tons on Regions",
        bears_on_plan="TRUE",
    ),
    Check(
        "deliveries",
        "Deliveries",
        "The last delivery is set against the `season_end` in "
        f"{count('[model.compared]', 'year')}.",
        f"OR({_RAN_UP},{_OUTLASTED})",
        "deliveries " + when(_RAN_UP, "ran up to", "went on after") + " the `season_end`",
        when(
            _RAN_UP,
            f"Deliveries ran up to it in {_years_of('ran_up')}. If crop was left, add it to Tons, "
            f"or the plan is too small. Then clear that {LAST_DELIVERY}. ",
        )
        + when(
            _OUTLASTED,
            f"Deliveries went on well after it in {_years_of('outlasted')}. If it did not end the "
            "harvest, correct Frost or Days, or the plan is too large.",
        ),
        can_be_made="[model.compared]>0",
        why_not="it needs delivery tickets, and the date on which a season ended",
        bears_on_plan=f"OR({_RAN_UP_LATELY},{_OUTLASTED})",
    ),
)


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Findings", [22] + [40] * sizes.regions, purpose="The checks in words.")
    sheet.title("Findings", "Each check in words, for every region. Checks shows one region's.")
    columns = []
    for check in CHECKS:
        result = f"[{check.key}]"
        grade = cases(
            (f"NOT({check.can_be_made})", say(NOT_MADE)),
            (check.fails, say(LOOK)),
            otherwise=say(FINE),
        )
        words = cases(
            (f'{result}="{NOT_MADE}"', say(f"This check cannot be made: {check.why_not}.")),
            otherwise=say(
                f"{check.finding} " + when(f'{result}="{LOOK}"', check.advice, check.fine)
            ),
        )
        columns += [
            Column(check.key, check.title, f"={grade}", style=theme.ROW_NAME),
            Column(f"{check.key}_words", "In words", f"={words}", style=theme.NOTE),
        ]
    concerns = "".join(when(f'[{c.key}]="{LOOK}"', f"; {c.headline}") for c in CHECKS)
    doubts = "".join(
        when(f'IF([{c.key}]="{LOOK}",{c.bears_on_plan},FALSE)', f"; {c.headline}")
        for c in CHECKS
        if c.bears_on_plan != "FALSE"
    )
    failed = "+".join(f'IF([{c.key}]="{LOOK}",1,0)' for c in CHECKS)
    verdict = when(
        "[test.ok]=1",
        f"Likely range of the best rate: {_RANGE}.",
        "The records cannot be checked: `[test.why_not]`.",
    ) + when(
        "[failed]>0",
        f" See {count('[failed]', 'warning')} on Checks: `MID([concerns],3,400)`.",
        when("[test.ok]=1", " Every check is fine."),
    )
    columns += [
        Column("failed", "Warnings", f"={failed}", style=theme.CELL_PROSE),
        Column("concerns", "In brief", f"={say(concerns)}", style=theme.NOTE),
        Column("doubts", "Those that bear on the plan", f"={say(doubts)}", style=theme.NOTE),
        Column("verdict", "Verdict", f"={say(verdict)}", style=theme.NOTE),
    ]
    header = replace(REGION_HEADER, number_format=None)
    sheet.table("found", sizes.regions, [header, *guarded(OK, *columns)], across=True)
