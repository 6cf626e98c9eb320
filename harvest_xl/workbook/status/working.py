"""A region's hidden sheet: what is left, who has it, and the odds at each speed.

With D the days from the status's to the frost, D - 1 whole days remain for picking. Every chance
and average is given that the frost has not come yet, which is D > 0.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import Any

from openpyxl.utils.datetime import to_excel

from harvest_xl.workbook import formulas
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import cases
from harvest_xl.workbook.status.frost import Frost
from harvest_xl.workbook.status.harvests import Grower, Harvest

FROST_MARKS = (1, 5, 9)  # times in ten, at which the chart marks the frost
_PACE_DAYS = 7
_FURTHEST = 300  # days; a later finish gets no date, as dates are shown without their year
_CHART_MARGIN = 30  # days past the finish and the frosts, for which a slow pace is followed
_MORE = {"more": 0.1, "most": 0.25}  # of the rate
SPEEDS = ("plant", "pace", "daily", *_MORE)


def write(sheet: Sheet, harvest: Harvest, growers: Sequence[Grower], machines: list[int]) -> None:
    """`growers` are in the page's order, and `machines` has each one's row under By harvester."""
    sheet.title("Working", "Dates show as serial numbers.")
    _given(sheet, harvest)
    _crop(sheet)
    _speeds(sheet, harvest.frost)
    _chart(sheet, harvest)
    _growers(sheet, growers, machines)


def chart_start(harvest: Harvest) -> float:
    return _serial(min(harvest.daily)) - 1


def _serial(day: date) -> float:
    return float(to_excel(day))  # type: ignore[no-untyped-call]


def _values(sheet: Sheet, *values: tuple[str, str, Any]) -> None:
    for name, label, content in values:
        sheet.value(name, label, '=""' if content is None else content, theme.GENERAL)


def _given(sheet: Sheet, harvest: Harvest) -> None:
    figures, on, frost = harvest.figures, harvest.on, harvest.frost
    days = min(_PACE_DAYS, (on - harvest.start).days + 1)
    lately = sum(tons for day, tons in harvest.daily.items() if (on - day).days < days)
    longest = figures.get("longest_season")
    sheet.heading("From the plan and the tickets")
    _values(
        sheet,
        ("year", "The harvest of", harvest.year),
        ("today", "The status is of the end of", _serial(on)),
        ("began", "Picking began", _serial(harvest.start)),
        ("latest_load", "The latest load", _serial(max(harvest.daily))),
        ("delivered", "Delivered", sum(harvest.daily.values())),
        ("pace_days", "Days that set the pace", days),
        ("pace", "Delivered a day in those", max(lately, 0) / days),
        ("plan_crop", "The plan's crop", harvest.crop),
        ("plan_rate", "Current rate", figures.get("current_rate")),
        ("working_days", "Working days", figures.get("working_days", 7)),
        ("longest_season", "Longest season", longest),
        ("net_value", "Crop value less Running cost", harvest.net_value or 0),
        (
            "last_day",
            "The last day that Longest season allows",
            longest and "=began+longest_season-1",
        ),
        ("days_allowed", "Days until then", longest and "=MAX(last_day-today,0)"),
    )
    if frost.bell:
        _values(
            sheet,
            ("frost_mean", "Days to the frost, on average", frost.bell.mean),
            ("frost_sd", "Their deviation", frost.bell.stdev),
        )
    elif frost.recorded:
        column = Column("days", "Days to each recorded frost", [*frost.recorded], theme.GENERAL)
        sheet.table("frost", len(frost.recorded), [column])


def _crop(sheet: Sheet) -> None:
    """A grower who is over their estimate adds to the crop: the others have no less to pick."""
    scaled = "=IF(AND(whole_list=1,SUM(share_untyped)>0,N(typed_crop)>SUM(share_typed)),1,0)"
    scale = "=IF(scaled=1,(typed_crop-SUM(share_typed))/SUM(share_untyped),1)"
    crop = cases(
        ("N(typed_crop)>0", "typed_crop"),
        ("whole_list=1", "SUM(share_crop)"),
        otherwise="plan_crop",
    )
    usable = "IF(N(typed_crop)>0,1,0)+IF(N(typed_rate)>0,1,0)+COUNT(share_typed)"
    unusable = f"=COUNTA(typed_crop,typed_rate,grower_typed)-({usable})"
    sheet.heading("The crop")
    _values(
        sheet,
        ("unusable", "Yellow cells that are passed over", unusable),
        ("listed", "The crops on Growers", "=SUM(share_planned)"),
        ("whole_list", "They are the whole crop", "=IF(listed>0,all_listed,0)"),
        ("scaled", "A typed crop scales them", scaled),
        ("scale", "By", scale),
        ("crop", "The crop expected", f"={crop}"),
        ("to_pick", "Left", '=IF(crop="","",MAX(ROUND(crop-delivered,6),0))'),
        ("claimed", "Left by the growers' own crops", "=SUM(share_left)"),
        ("nameless", "Delivered by no grower", "=ROUND(delivered-SUM(grower_delivered),6)"),
        ("strangers", "By growers missing from a whole list", "=whole_list*SUM(share_unknown)"),
        ("claimed_net", "Left by their crops, less those", "=claimed-nameless-strangers"),
        ("shared_by", "Left, that shares the rate", "=MAX(N(to_pick),claimed)"),
        (
            "booked_by",
            "The crop that shares the schedule",
            "=MAX(listed,N(plan_crop)*(1-whole_list))",
        ),
        ("plant_rate", "The rate", "=IF(N(typed_rate)>0,typed_rate,plan_rate)"),
    )


def _no_sooner(frost: Frost, days: str) -> str:
    """P(D >= days)."""
    if frost.bell:
        return f"NORMSDIST((frost_mean-({days}))/frost_sd)"
    return f"SUMPRODUCT((frost_days>={days})*1)/COUNT(frost_days)"


def _beyond(frost: Frost, days: str) -> str:
    """E max(D - days, 0)."""
    if frost.bell:
        z = f"(frost_mean-({days}))/frost_sd"
        return f"frost_sd*({formulas.density(z)}+{z}*NORMSDIST({z}))"
    return f"SUMPRODUCT((frost_days>{days})*(frost_days-({days})))/COUNT(frost_days)"


def _speeds(sheet: Sheet, frost: Frost) -> None:
    sheet.heading("The odds")
    not_yet = _no_sooner(frost, "0" if frost.bell else "1E-9") if frost.has_odds else "0"
    _values(sheet, ("not_yet", "Chance of no frost so far", f"={not_yet}"))
    for name, share in _MORE.items():
        more = formulas.two_figures(f"{share}*plant_rate")
        rounded = f'=IF(plant_rate="","",{more})'
        _values(sheet, (f"{name}_rate", f"About {share:.0%} more", rounded))
    week = "*working_days/7"
    tons = {
        "plant": f"N(plant_rate){week}",
        "pace": "pace",
        "daily": "N(plant_rate)",
        **{name: f"(N(plant_rate)+N({name}_rate)){week}" for name in _MORE},
    }
    chance = lost = '""'
    if frost.has_odds:
        chance = f"IF([usable]<[days],0,{_no_sooner(frost, '[days]+1')}/not_yet)"
        picked = f"({_beyond(frost, '1')}-{_beyond(frost, '[usable]+1')})/not_yet"
        lost = f"MAX(to_pick-[tons]*{picked},0)"
    columns = [
        Column("name", "Speed", [*SPEEDS]),
        Column("tons", "A calendar day", [f"={tons[name]}" for name in SPEEDS], theme.GENERAL),
        Column(
            "days", "Days needed", "=ROUND(to_pick/[tons],9)", theme.GENERAL, "N(to_pick)*[tons]>0"
        ),
        *guarded(
            "ISNUMBER([days])",
            Column(
                "usable",
                "Of those, allowed",
                '=IF(days_allowed="",[days],MIN([days],days_allowed))',
                theme.GENERAL,
            ),
            Column(
                "finish",
                "Finish",
                f'=IF([days]>{_FURTHEST},"",today+ROUNDUP([days],0))',
                theme.PLAIN,
            ),
            Column("chance", "Chance to finish", f"={chance}", theme.FINE_PERCENT),
            Column("lost", "Lost on average", f"={lost}", theme.GENERAL),
        ),
    ]
    table = sheet.table("speed", len(SPEEDS), columns)
    for index, name in enumerate(SPEEDS):
        for key in table.places:
            sheet.book.name(f"{name}_speed_{key}", table.area(key, index, 1), define=False)


def _chart(sheet: Sheet, harvest: Harvest) -> None:
    def line(name: str, days: list[Any], tons: list[Any]) -> None:
        columns = [Column("x", "Day", days, theme.PLAIN), Column("y", "So far", tons, theme.WHOLE)]
        sheet.table(name, len(days), columns)

    sheet.heading("The chart")
    first, frost = min(harvest.daily) - timedelta(1), harvest.frost
    days = [first + timedelta(n) for n in range((harvest.on - first).days + 1)]
    line("so_far", [*map(_serial, days)], [*accumulate(harvest.daily.get(day, 0) for day in days)])
    marks = {n: frost.day_by(n / 10) for n in FROST_MARKS if frost.has_odds}
    latest = f"MAX(N(plant_speed_days),{max(marks.values(), default=0):.0f})"
    reach = f"=MIN({latest}+{_CHART_MARGIN},{_FURTHEST})"
    _values(
        sheet,
        ("chart_days", "Days ahead that it shows", reach),
        ("chart_top", "Its top", "=delivered+N(to_pick)"),
    )
    for name in ("plant", "pace"):
        ahead = f"MIN(N({name}_speed_days),chart_days)"
        so_far = f"=delivered+{name}_speed_tons*{ahead}"
        line(f"{name}_line", ["=today", f"=today+{ahead}"], ["=delivered", so_far])
    for n, day in marks.items():
        _values(sheet, (f"mark{n}_day", f"Frost has come {n} in 10 by", f"=today+{round(day)}"))
        line(f"mark{n}", [f"=mark{n}_day"] * 2, [0, "=chart_top"])
    if "longest_season" in harvest.figures:
        line("closing", ["=last_day"] * 2, [0, "=chart_top"])


def _growers(sheet: Sheet, growers: Sequence[Grower], machines: list[int]) -> None:
    """Rates in proportion to what is left end everyone on one day, and so at one risk."""
    sheet.heading("Growers, in the page's order")
    typed = "IF(ISNUMBER([grower.typed]),[grower.typed]>=0,FALSE)"
    expected = 'IF([typed]="",[untyped]*scale,[typed])'
    booked = 'IF([planned]="",0,(1-reserve)*plant_rate*[planned]/MAX(booked_by,1E-9))'
    columns = [
        Column(
            "planned",
            "On Growers",
            ['=""' if g.planned is None else g.planned for g in growers],
            theme.AMOUNT,
        ),
        Column("machine", "Harvester", machines, theme.PLAIN),
        Column("typed", "Typed", "=[grower.typed]", theme.AMOUNT, typed),
        Column("untyped", "Or else", "=[planned]", theme.AMOUNT, '[typed]=""'),
        Column(
            "crop",
            "Crop",
            f"=MAX({expected},[grower.delivered])",
            theme.AMOUNT,
            "COUNT([typed],[untyped])>0",
        ),
        Column("left", "Left", "=[crop]-[grower.delivered]", theme.AMOUNT, "ISNUMBER([crop])"),
        Column(
            "unknown",
            "Delivered, with no crop given",
            "=[grower.delivered]",
            theme.AMOUNT,
            '[crop]=""',
        ),
        *guarded(
            "AND(ISNUMBER([left]),ISNUMBER(plant_rate),shared_by>0)",
            Column("rate", "Rate", "=plant_rate*[left]/shared_by", theme.AMOUNT),
            Column("extra", "Above the schedule", f"=[rate]-{booked}", theme.CENTS),
        ),
    ]
    sheet.table("share", len(growers), columns)
