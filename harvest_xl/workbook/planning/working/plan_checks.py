"""The checks that bear on the decision, for every region."""

from harvest_xl.model.rules import ENOUGH_TO_LEAP
from harvest_xl.records.schema import LAST_DELIVERY, SEASONS
from harvest_xl.workbook.kit.phrases import amount, choose, count, fixed, percent, price, when
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.check import Check, p_value
from harvest_xl.workbook.planning.working.reasons import roughly, size_range

_RAN_UP, _OUTLASTED = (
    "[model.ran_up]*[model.needs_tons]>0",
    "[model.outlasted]*[model.needs_days]>0",
)
_RAN_UP_LATELY = (
    'COUNTIFS(season_ran_up_in,[given.n],season_year,">="&N([next.recent_from]))'
    "*[model.needs_tons]>0"
)
_AGAINST_THE_END = choose(
    (f"AND({_RAN_UP},{_OUTLASTED})", "ran up to or went on after"),
    (_RAN_UP, "ran up to"),
    otherwise="went on after",
)
_IN_TONS = 'OR(weight_unit="t",SUBSTITUTE(UPPER(weight_unit),"TON","")<>weight_unit&"")'
_RISES = when("[next.slope]<0", "falls", "rises")
_LAGS = "ABS([next.line]-[next.base_crop])>stale_override*[next.base_crop]"
_LEAP = f"{amount('[sure.leap_from]')} to {amount('[sure.leap_to]')} `weight_units`"
_IS_LINKED = "MAX([sure.link_p],[sure.partial_p])<significance"


def _years_of(key: str) -> str:
    first = reading.place(SEASONS, f"MATCH([given.n],season_{key}_in,0)")
    return f"{count(f'[model.{key}]', 'year')}, from {first}"


CHECKS = (
    Check(
        "endless",
        "End of the season",
        f"A usual season runs to {fixed('MEDIAN([past.capped:])')} days.",
        "[next.endless]=1",
        "`season_end` does not end this harvest",
        "That is longer than a crop can wait, so the plan is too small. Enter Longest season on "
        "Regions.",
        can_be_made='[model.typed_mean_days]=""',
        why_not="the season is typed on Regions",
    ),
    Check(
        "stale",
        "Latest records",
        "The records end in `[next.last_year]`, and the plan begins with `[next.year]`.",
        "[next.gap]>=stale_years",
        "the records are old",
        "The years between are filled in by Growth alone. Add their crops on Seasons.",
        can_be_made="[next.last_year]>0",
        why_not="there are no records",
    ),
    Check(
        "leap",
        "One odd crop",
        when(
            "[sure.leap]>0",
            f"The largest recent jump is from {_LEAP} in `[sure.leap_year]`.",
            "The latest crops are all alike.",
        ),
        "[sure.leap]>MAX(least_leap,usual_jumps*[sure.usual_jump])",
        f"the crop jumps from {_LEAP} in `[sure.leap_year]`, which sways the plan",
        "That is far more than usual, and it sways the plan. If either year is mistyped or "
        "unfinished, correct it. If it was a freak, clear its Tons to see the order without it.",
        can_be_made="AND(ISNUMBER([sure.leap]),[model.needs_tons]=1)",
        why_not=f"it needs {ENOUGH_TO_LEAP} crops, and a plan that uses them",
        in_headline="TRUE",
    ),
    Check(
        "size",
        "Size that pays",
        "With `[model.crops]` crops and `[model.seasons]` seasons, the size that pays lies from "
        f"{size_range()}, with {percent('confidence')} confidence.",
        "OR([order.close]=1,[sure.reach]>1+wide_range)",
        when("[order.close]=1", "the first step is a close call", "the range is wide"),
        when(
            "[order.close]=1",
            "A first step pays at one end, and not at the other.",
            "That is wide.",
        )
        + " Older seasons would narrow it, if you can add them.",
        can_be_made="[sure.ok]=1",
        why_not="`[sure.why_not]`",
    ),
    Check(
        "lag",
        "Next year's crop",
        f"The plan takes {amount('[next.base_crop]')} `weight_units` for `([next.last_year]+1)`. A "
        f"straight line through the last `[next.line_count]` crops gives {amount('[next.line]')}.",
        "AND([sure.line_p]<significance,([next.latest]-[next.base_crop])*"
        f"([next.line]-[next.base_crop])>0,{_LAGS})",
        f"the crop's trend points to {amount('[next.line]')} `weight_units`, not "
        f"{amount('[next.base_crop]')}",
        "The latest crop is on the line's side, so the plan may be too "
        + when("[next.line]<[next.base_crop]", "large", "small")
        + ". If you expect that, enter it as Mean tons on Regions, with a Growth.",
        when(_LAGS, "Fine: the line is too uncertain to follow.", "Fine: the gap is small."),
        can_be_made='AND(ISNUMBER([sure.line_p]),[model.typed_mean_tons]="")',
        why_not="it needs four years of crops that vary, and no Mean tons on Regions",
        in_headline="TRUE",
    ),
    Check(
        "growth",
        "Your Growth",
        f"Growth is {percent('[given.growth]', 1)} a year. Over the last `[next.line_count]` "
        f"crops, a straight line {_RISES} {percent('ABS([next.slope])', 1)} a year "
        f"({p_value('[sure.line_p]')}).",
        "AND([sure.line_p]<significance,[given.growth]*[next.slope]<0)",
        f"the crop {_RISES}, against your Growth",
        "The plan uses yours. If it is out of date, clear it on Regions.",
        can_be_made="COUNT([given.growth],[sure.line_p])=2",
        why_not="it needs Growth on Regions, and four years of crops that vary",
        in_headline="TRUE",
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
        in_headline="TRUE",
    ),
    Check(
        "price",
        "Crop value",
        f"A lost `weight_unit` is valued at {price('[model.crop_value]', '[model.sign]')}.",
        f"AND([model.crop_value]<least_crop_value,{_IN_TONS})",
        "Crop value looks like a price per pound or kilo",
        "That looks like a price per pound or kilo. Enter the value of a whole `weight_unit`.",
        in_headline="TRUE",
    ),
    Check(
        "link",
        "Correlation",
        f"Crop and season have a correlation of {fixed('[sure.link]', 2)} "
        f"({p_value('[sure.link_p]')})."
        + when(
            "[model.valued]=1",
            f" If that is real, a first step saves {roughly('ABS([sure.linked_more])')} a year "
            + when("[sure.linked_more]<0", "less.", "more."),
        ),
        f"AND({_IS_LINKED},ABS([sure.linked_more])>material_saving*[next.step_cost])",
        "crop and season are linked",
        f"It is unlikely to be luck: enter {fixed('[sure.link]', 2)} as Correlation on Regions.",
        choose(
            (_IS_LINKED, "Fine: that is little beside its cost."),
            ("[sure.link_p]<significance", "Fine: they may only both drift with the years."),
            otherwise="Fine: it may well be luck.",
        ),
        can_be_made="ISNUMBER([sure.link])",
        why_not="it takes `check_years` years or more, each with both crop and season",
        in_headline="TRUE",
    ),
    Check(
        "deliveries",
        "Deliveries",
        "The last delivery is set against the `season_end` in "
        f"{count('[model.compared]', 'year')}.",
        f"OR({_RAN_UP},{_OUTLASTED})",
        f"deliveries {_AGAINST_THE_END} the `season_end`",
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
        in_headline=f"OR({_RAN_UP_LATELY},{_OUTLASTED})",
    ),
)
