"""The checks on the paper's figures, for the chosen region. None of them changes the decision."""

from functools import partial

from harvest_xl.workbook.kit.phrases import amount, fixed, money, percent, when
from harvest_xl.workbook.planning.working.check import Check, p_value
from harvest_xl.workbook.planning.working.paper_tests import TESTED
from harvest_xl.workbook.planning.working.picked import READY
from harvest_xl.workbook.planning.working.region_rows import SERIES

_ON_RECORDS = "INDEX(model_overrides,picked)=0"  # a plan that overrides the past need not match it
_SHAPE_P = "MIN(paper_shape_p_tons,paper_shape_p_days)"
_TRENDS = "paper_trends_tons+paper_trends_days>0"
_check = partial(Check, can_be_made=TESTED, why_not="`paper_why_not`")


def _money(x: str) -> str:
    return money(x, "money_sign", 2)


def _trend(series: str) -> str:
    slope, unit = f"paper_slope_{series}", "`weight_units`" if series == "tons" else "days"
    size = fixed(f"ABS({slope})", f"IF(ABS({slope})<100,2,0)")
    way, p = when(f"{slope}<0", "falls", "rises"), p_value(f"paper_trend_p_{series}")
    return f"{SERIES[series]} {way} by {size} {unit} a year ({p})"


CHECKS = (
    _check(
        "range",
        "Range",
        f"With `replayed` years of records, the best rate lies from {amount('paper_low')} to "
        f"{amount('paper_high')} `per_day`, with {percent('confidence')} confidence. If the "
        f"estimate is right, the low end costs {_money('(low_end_cost-best_cost)')} a year more, "
        f"and the high end {_money('(high_end_cost-best_cost)')} more.",
        "paper_reach>1+wide_range",
        advice="That is wide.",
    ),
    _check(
        "replay",
        "Replay",
        "At the best rate the harvest would have finished in `paper_finished` of `replayed` "
        f"years. The model expects {fixed('replayed*best_chance', 1)}.",
        f"AND(paper_replay_p<strict_significance,{_ON_RECORDS})",
        advice="That gap is too large for luck.",
    ),
    _check(
        "hindsight",
        "Second opinion",
        f"With no bell curve assumed, {amount('paper_hindsight')} `per_day` would have cost least "
        f"over these years, and saved {_money('paper_saved')} a year.",
        "AND(OR(paper_hindsight<paper_low,paper_hindsight>paper_high),"
        f"paper_saved>material_saving*best_cost,{_ON_RECORDS})",
        advice="That is outside the range and a real saving: look for a freak year in the charts.",
        fine="Fine: hindsight always saves a little.",
    ),
    _check(
        "shape",
        "Bell curve",
        f"The Shapiro-Wilk test gives {p_value('paper_shape_p_tons')} for the crop and "
        f"{p_value('paper_shape_p_days')} for the season; a small p means a poor fit.",
        f"{_SHAPE_P}<strict_significance",
        advice="Look for a mistyped or freak year in the charts."
        + when("N(picked_recorded)=1", " The plan takes the seasons as recorded."),
        fine=when(f"{_SHAPE_P}<significance", "Fine, though a little uneven.", "Fine."),
    ),
    _check(
        "trend",
        "Trend",
        f"The {_trend('tons')}, and the {_trend('days')}."
        + when(
            f"AND({_TRENDS},paper_next_ok=1)",
            " With the trend taken out, the best rate for `paper_next_year` is "
            f"{amount('paper_next_rate')} `per_day`.",
        ),
        "paper_trends_tons*INDEX(model_needs_tons,picked)"
        "+paper_trends_days*INDEX(model_needs_days,picked)>0",
        advice="The paper's rates ignore it. The plan follows the latest crops, and takes the "
        "seasons as they were.",
        fine=when(
            _TRENDS,
            "Fine: your figures on Regions replace the trending ones.",
            "Fine: both may well be luck.",
        ),
    ),
    _check(
        "frost",
        "No season at all",
        f"The model gives a season of 0 days or less a chance of {percent('paper_no_season', 2)}. "
        f"Counting those as 0 days makes the best rate {amount('paper_floored_rate')} `per_day`.",
        "ABS(paper_floored_rate-best_rate)>material_shift*best_rate",
        advice="The paper counts such years as losing more than the whole crop. The plan does not.",
        can_be_made=READY,
    ),
)
