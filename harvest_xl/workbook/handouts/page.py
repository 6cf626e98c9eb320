"""One grower's page. It is built from nothing but that grower's row and the region's ratios."""

from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from harvest_xl.model.domain import POSITIVE
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import charts, controls, package, theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet
from harvest_xl.workbook.kit.phrases import amount, cases, fixed, money, percent, say, when
from harvest_xl.workbook.refusal import errors_refused

_HARVEST = Harvest("k_h", "k_l", "rho")
_PLANT_CHANGE = 0.2
_READY = "ready=1"
_FIGURES = {
    "planned_crop": "Crop in the plan",
    "planned_days": "Days to pick it at the full rate",
    "planned_r": "Rate / (average crop / average season)",
    "today_share": "Today's plant / the planned one, if smaller",
    "reserve": "Reserve",
    "k_h": "Crop's deviation / average",
    "k_l": "Season's deviation / average",
    "rho": "Correlation",
    "crop_value": "Crop value",
    "capacity_cost": "Capacity cost",
    "currency": "Currency sign",
    "weight_units": "Unit of weight",
}


@dataclass(frozen=True)
class Grower:
    name: str
    region: str
    tons: float
    acres: float | None


@dataclass(frozen=True)
class Terms:
    """What all of a region's growers share. It holds no total from which another's crop follows."""

    planned_days: float
    planned_r: float
    today_share: float
    reserve: float
    k_h: float
    k_l: float
    rho: float
    crop_value: float
    capacity_cost: float
    currency: str
    weight_units: str
    note: str


def build(grower: Grower, terms: Terms) -> bytes:
    """Fills in a form that is laid out once, since the layout takes longer than all the rest."""
    entries: dict[str, Any] = asdict(terms) | {
        "name": grower.name,
        "region": grower.region,
        "planned_crop": grower.tons,
    }
    if grower.acres:
        entries |= {"your_acres": grower.acres, "your_yield": grower.tons / grower.acres}
    else:
        entries["your_crop"] = grower.tons
    with errors_refused():
        return _form(by_acre=bool(grower.acres)).finish(entries).data


@cache
def _form(by_acre: bool) -> package.Draft:
    book = Book("Your harvest plan")
    page = book.add_sheet("Your harvest", [32, 15])  # as wide as a phone
    page.print_on(1)
    page.ws.print_options.horizontalCentered = True
    work = book.add_sheet("Working", [36] + [14] * 6)
    work.ws.sheet_state = "hidden"
    _working(work, by_acre)
    _page(page, by_acre)
    return package.Draft(book)


def _often(chance: str) -> str:
    return (
        "`"
        + cases(
            (f"{chance}<0.01", say("less than 1 year in 100")),
            (f"{chance}<0.3", say(f"about 1 year in {fixed(f'1/{chance}')}")),
            (f"{chance}<0.95", say(f"about {fixed(f'10*{chance}')} years in 10")),
            otherwise=say("nearly every year"),
        )
        + "`"
    )


def _working(work: Sheet, by_acre: bool) -> None:
    work.title("Working")
    for name, label in _FIGURES.items():
        work.value(name, label, None, theme.GENERAL)
    work.value("plant_change", "Change in plant size compared", _PLANT_CHANGE, theme.PERCENT)
    entries = ("your_acres", "your_yield") if by_acre else ("your_crop",)
    valid = ",".join(within(entry, POSITIVE) for entry in entries)
    work.value("ready", "The entries are numbers", f"=IF(AND({valid}),1,0)", theme.PLAIN)
    work.value("crop", "Crop now", f"=IF({_READY},{'*'.join(entries)},0)", theme.GENERAL)
    work.value(
        "frost_first",
        "Chance that frost comes first",
        f"=1-{_HARVEST.complete('planned_r')}",
        theme.RATIO,
    )
    changed = "AND(crop*planned_crop>0,ABS(crop-planned_crop)>0.001*planned_crop)"
    work.value(
        "kept_r",
        "r if the daily rate is kept",
        f'=IF({changed},planned_r*planned_crop/crop,"")',
        theme.RATIO,
    )
    work.value(
        "kept_frost",
        "Its chance of frost first",
        f'=IF(kept_r="","",1-{_HARVEST.complete("kept_r")})',
        theme.RATIO,
    )
    today = _HARVEST.complete("(planned_r*today_share)")
    work.value("today_frost", "Chance of frost first today", f"=1-{today}", theme.RATIO)
    work.value("money_axis", "Axis title", "=" + say("Your share a year (`currency`)"))
    change = percent("plant_change")
    columns = [
        Column(
            "plant",
            "Plant",
            [f"={say(f'{change} smaller')}", "This plan", f"={say(f'{change} bigger')}"],
        ),
        Column(
            "r",
            "r",
            ["=planned_r*(1-plant_change)", "=planned_r", "=planned_r*(1+plant_change)"],
            theme.RATIO,
        ),
        Column("share", "Share lost", f"={_HARVEST.lost('[r]')}", theme.RATIO),
        Column("lost", "Lost crop", "=crop*crop_value*[share]", theme.WHOLE),
        Column("idle", "Idle presses", "=crop*capacity_cost*([share]+[r]-1)", theme.WHOLE),
    ]
    work.table("size", 3, columns)


def _page(page: Sheet, by_acre: bool) -> None:
    def line(template: str, style: theme.Style = theme.PROSE, lines: int = 1) -> None:
        page.text("=" + cases((_READY, say(template))), style, lines)

    page.text("Your harvest plan", theme.TITLE)
    page.text(None, replace(theme.HEADING, wrap=True), name="name")
    page.text(None, theme.NOTE, name="region")
    full = "(crop/planned_days)"
    answer = when(
        _READY,
        f"Plan to pick {amount(f'({full}*(1-reserve))')} `weight_units` a day.",
        "Type a number above 0 in each yellow cell to see your plan.",
    )
    page.text(f"={say(answer)}", replace(theme.ANSWER, size=14), lines=2)
    page.gap()
    line(
        when(
            "reserve>0",
            "The plant keeps some room in reserve and shares it out, so you will average "
            f"{amount(full)} a day. ",
        )
        + f"You will need about {fixed('planned_days')} days."
    )
    line(
        f"Frost comes before you finish {_often('frost_first')}. Every grower in your region has "
        "the same risk."
    )
    line(
        f"Over good and bad years, expect to lose {amount('(crop*INDEX(size_share,2))')} "
        f"`weight_units` a year, worth about {money('INDEX(size_lost,2)')}."
    )

    line(
        when(
            "today_share<1",
            "This plan needs a bigger plant than we have today. Until that is built, you will pick "
            f"{percent('(1-today_share)')} less a day, and frost will come first "
            f"{_often('today_frost')}.",
        )
    )

    page.heading("Try your own figures")
    if by_acre:
        controls.number_input(page, "your_acres", "Your acres", None, POSITIVE)
        label = "=" + say("Your yield, in `weight_units` an acre")
        controls.number_input(page, "your_yield", label, None, POSITIVE, theme.GENERAL)
    else:
        label = "=" + say("Your crop, in `weight_units`")
        controls.number_input(page, "your_crop", label, None, POSITIVE, theme.AMOUNT)
    page.gap()
    line(
        when(
            'kept_r=""',
            f"That is {amount('crop')} `weight_units`. Your daily rate grows or shrinks with your "
            "crop, so tell the cooperative if it changes.",
            "Tell the cooperative. At your old daily rate you would need "
            f"{fixed('planned_days*crop/planned_crop')} days, and frost would come first "
            f"{_often('kept_frost')}.",
        ),
        theme.NOTE,
        lines=3,
    )

    page.heading("Would a bigger plant than this pay?")
    saves, costs = (
        "(INDEX(size_lost,2)-INDEX(size_lost,3))",
        "(INDEX(size_idle,3)-INDEX(size_idle,2))",
    )
    pays = f"{saves}>{costs}"
    line(
        when(pays, "Yes. ", "No. ")
        + f"A plant {percent('plant_change')} bigger would save you about "
        f"{money(f'MAX({saves},0)')} of crop a year. Members pay for presses that stand idle, and "
        f"your share of that would rise by {when(pays, 'only ')}{money(costs)}."
    )
    bars = [
        Line("size_lost_header", "size_plant", "size_lost", theme.PLUM),
        Line("size_idle_header", "size_plant", "size_idle", theme.SKY),
    ]
    title = "The shortest bar costs you least"
    charts.bars(page, title, Axis("Size of the plant"), Axis("money_axis", low=0), bars, 16, True)
    page.gap()
    page.text(None, replace(theme.NOTE, size=8), name="note")
