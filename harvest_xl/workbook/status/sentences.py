"""What a page says, as templates for `say`. The command and the window repeat these words."""

from collections.abc import Iterator

from harvest_xl.workbook.kit.phrases import (
    amount,
    capitalised,
    choose,
    fixed,
    money,
    percent,
    price,
    significant,
    when,
)
from harvest_xl.workbook.status.harvests import Harvest

PICKING = "N(to_pick)>0"
_RATED = "ISNUMBER(plant_rate)"
_TRIFLE = 0.001  # of what is left: a smaller loss or saving is not worth a sentence
_MATERIAL = 0.02  # of what is left


def day(serial: str) -> str:
    """In words, since a date format's letters differ with Excel's language."""
    return f"`DAY({serial})` `INDEX(month_name,MONTH({serial}))`"


def _tons(x: str) -> str:
    return f"{amount(x)} `weight_units`"


def _daily(x: str) -> str:
    return f"{_tons(x)} a day"


def _crop_worth(x: str) -> str:
    """To two figures, as averages over a few years are no surer."""
    worth = when("net_value>0", f" ({money(f'{x}*net_value', figures=2)})")
    return f"{significant(x, 2)} `weight_units`{worth}"


def _outcome(speed: str) -> str:
    days, usable, finish, chance, lost = (
        f"{speed}_speed_{key}" for key in ("days", "usable", "finish", "chance", "lost")
    )
    too_late = f"{usable}<{days}"
    often = choose(
        (f"{chance}>0.95", "less than 1 time in 20"),
        (f"{chance}>0.85", "about 1 time in 10"),
        (f"{chance}>0.05", f"about {fixed(f'10*(1-{chance})')} times in 10"),
        otherwise="nearly every time",
    )
    risk = choose(
        (too_late, f", but Longest season runs only from {day('began')} to {day('last_day')}"),
        (f"ISNUMBER({chance})", f", and `season_end` comes first {often}"),
    )
    ends = when(
        f'{finish}=""',
        f"we would need {fixed(days)} days",
        f"we {when(too_late, 'would ')}finish on {day(finish)}",
    )
    cost = when(f"N({lost})>{_TRIFLE}*to_pick", f", costing {_crop_worth(lost)} on average")
    return f"{ends}{risk}{cost}."


def answer() -> str:
    is_in = f"{_tons('delivered')} are in"
    source = choose(
        ("N(typed_crop)>0", "the crop typed on the status page"),
        ("whole_list=1", "the growers' crops"),
        otherwise="the plan's crop",
    )
    rate = when("N(typed_rate)>0", "the typed rate of ", "the plant's ") + _daily("plant_rate")
    week = when("working_days<7", ", `working_days` days a week,")
    outlook = when(
        _RATED,
        f"At {rate}{week} {_outcome('plant')}",
        "The plan has no Current rate: type the plant's rate in its yellow cell.",
    )
    return choose(
        ('crop=""', f"{is_in}. The plan gives no crop: type the one expected in its yellow cell."),
        (
            "to_pick=0",
            f"{is_in}, which is all that was expected, going by {source}. If picking goes on, "
            "type the crop now expected in its yellow cell.",
        ),
        otherwise=f"{is_in} and {amount('to_pick')} are left, going by {source}. {outlook}",
    )


def at_pace() -> str:
    lately = when("pace_days=1", "the first day's", "the last `pace_days` days'")
    idle = when("AND(working_days<7,pace_days>1)", ", days off included,")
    return choose(
        (f"NOT({PICKING})", ""),
        (
            "pace=0",
            "Nothing has come in for `pace_days` days. If picking is over, nothing is at risk.",
        ),
        otherwise=f"At {lately} pace of {_daily('pace')}{idle} {_outcome('pace')}",
    )


def cautions() -> Iterator[str]:
    """Those that follow the yellow cells."""
    yield when(
        "unusable>0", "A yellow cell holds something that is no crop or rate, and is not used."
    )
    yield when(
        f"AND({PICKING},ISNUMBER(days_allowed),N(days_allowed)=0)",
        "Longest season is over. If picking can go on, raise it on the plan's Regions.",
    )
    yield when(
        f"AND(ISNUMBER(crop),scaled=0,claimed_net>(1+{_MATERIAL})*N(to_pick)+0.5)",
        f"By their own crops, the growers have {_tons('claimed_net')} left, which is more than is "
        "counted here. If they are right, the risk is higher: type "
        f"{amount('(delivered+claimed_net)')} as the crop now expected.",
    )
    yield when(
        "strangers>0",
        f"{_tons('strangers')} came from growers who are not on Growers, and count against the "
        "crop of those who are. If a name is misspelt, correct the tickets. If the grower is new, "
        "type their crop beside their name.",
    )
    yield when(
        "AND(nameless>0,claimed>0)",
        f"The tickets of {_tons('nameless')} name no grower, so some growers may have less left "
        "than is shown.",
    )


def overdue(harvest: Harvest) -> str:
    frost = harvest.frost
    if not (frost.recorded or frost.bell):
        words = "The plan has too few seasons before this one to give any odds."
    elif frost.is_overdue or not frost.has_odds:
        odds = "these odds are little to go by" if frost.has_odds else "they give no odds"
        words = (
            f"By now `season_end` had come in all the plan's years, so {odds}. Expect it any day."
        )
    else:
        words = ""
    return when(PICKING, words)


def remedies() -> Iterator[str]:
    """Each saving is against the plant kept full, except that of keeping it full."""

    def saving(before: str, after: str, words: str, applies: str = "TRUE") -> str:
        lost = f"{before}_speed_lost", f"{after}_speed_lost"
        saved = f"({lost[0]}-{lost[1]})"
        matters = f"IF(COUNT({','.join(lost)})=2,AND({applies},{saved}>{_TRIFLE}*to_pick),FALSE)"
        return when(matters, f"{words} {_crop_worth(saved)}.")

    yield saving("pace", "plant", "Keeping the plant full, in place of the recent pace, would save")
    full = "With the plant full,"
    yield saving("plant", "daily", f"{full} working every day would save", "working_days<7")
    for name in ("more", "most"):
        yield saving(
            "plant",
            name,
            f"{full} another {significant(f'{name}_rate', 2)} `weight_units` a day would save",
        )


def about_remedies() -> str:
    return choose(
        (f"NOT({PICKING})", "Nothing is known to be left."),
        (f"NOT({_RATED})", "Type the plant's rate below to see."),
        (
            'plant_speed_lost=""',
            "With no odds, the saving cannot be told. Pick as fast as you can.",
        ),
        ('remedy1&remedy2&remedy3&remedy4=""', "More speed would save next to nothing."),
        otherwise="These are averages, before the cost of the extra work, and cannot be added up.",
    )


def basis(harvest: Harvest) -> str:
    words = (
        "The odds come from past years and know nothing of this week's forecast. They take it that "
        "`season_end` has not come yet, and that the crop is as expected."
    )
    if not harvest.frost.dated:
        words += (
            " The plan has too few dates of `season_end`, so its season is counted from this "
            f"year's start, {day('began')}. If that was late, the odds are too hopeful."
        )
    return when(PICKING, words) if harvest.frost.has_odds else ""


def value() -> str:
    return when(
        "net_value>0",
        f"A `weight_unit` that is lost counts {price('net_value')}: the plan's Crop value less "
        "its Running cost.",
    )


def sharing() -> str:
    others = when(
        f"AND(whole_list=0,shared_by>claimed,{_RATED})",
        f" {_daily('(plant_rate*(1-claimed/shared_by))')} is left for growers with no crop here.",
    )
    rates = (
        "These rates, in `weight_units` a working day from tomorrow, finish everyone together. "
        f"From reserve is what each gets above their share of the {percent('(1-reserve)')} that is "
        f"scheduled. Below 0, they give that much up.{others}"
    )
    return choose(
        (
            "COUNT(share_crop)=0",
            "No grower has a crop in the plan. Type theirs to share the rate out.",
        ),
        (f"NOT({_RATED})", "Type the plant's rate above to share it out."),
        ("shared_by=0", "No grower has anything left."),
        otherwise=rates,
    )


def chart_title(harvest: Harvest) -> str:
    finish = when(
        "ISNUMBER(plant_speed_finish)",
        f"A full plant finishes on {day('plant_speed_finish')}",
        f"{amount('delivered')} `weight_units` are in",
    )
    frost = f"`CHAR(10)`{capitalised('season_end')} is as likely as not by {day('mark5_day')}"
    return finish + frost * harvest.frost.has_odds
