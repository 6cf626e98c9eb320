"""One grower's page. It is built from nothing but that grower's row and the region's ratios."""

from dataclasses import dataclass, replace

from harvest_xl.model.domain import NOT_NEGATIVE, POSITIVE
from harvest_xl.workbook import charts, controls, package, theme
from harvest_xl.workbook.charts import Axis, Line
from harvest_xl.workbook.formulas import Harvest, within
from harvest_xl.workbook.layout import Book, Column, Sheet
from harvest_xl.workbook.phrases import amount, cases, fixed, money, percent, say, when

_HARVEST = Harvest("k_h", "k_l", "rho")
_PLANT_CHANGE = 0.2
_READY = "ready=1"


@dataclass(frozen=True)
class Grower:
    name: str
    region: str
    tons: float
    acres: float | None


@dataclass(frozen=True)
class Terms:
    """What all of a region's growers share. It holds no total from which another's crop follows."""

    days: float  # to pick the crop at the full rate
    r: float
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
    book = Book("Your harvest plan")
    page = book.add_sheet("Your harvest", [32, 15])  # as wide as a phone
    page.ws.page_setup.fitToHeight = 1
    page.ws.print_options.horizontalCentered = True
    work = book.add_sheet("Working", [36] + [14] * 6)
    work.ws.sheet_state = "hidden"
    _working(work, grower, terms)
    _page(page, grower, terms)
    return package.finish(book).data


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


def _working(work: Sheet, grower: Grower, terms: Terms) -> None:
    work.title("Working")
    for name, label, value in (
        ("planned_crop", "Crop in the plan", grower.tons),
        ("planned_days", "Days to pick it at the full rate", terms.days),
        ("planned_r", "Rate / (average crop / average season)", terms.r),
        ("reserve", "Reserve", terms.reserve),
        ("k_h", "Crop's deviation / average", terms.k_h),
        ("k_l", "Season's deviation / average", terms.k_l),
        ("rho", "Correlation", terms.rho),
        ("crop_value", "Crop value", terms.crop_value),
        ("capacity_cost", "Capacity cost", terms.capacity_cost),
        ("plant_change", "Change in plant size compared", _PLANT_CHANGE),
    ):
        work.value(name, label, value, theme.GENERAL)
    for name, text in (("currency", terms.currency), ("weight_units", terms.weight_units)):
        work.value(name, "Label", None)
        work.put_text(work.row - 1, 2, text or None, theme.BODY)

    entries = ("your_acres", "your_yield") if grower.acres else ("your_crop",)
    valid = ",".join(within(entry, NOT_NEGATIVE) for entry in entries)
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


def _page(page: Sheet, grower: Grower, terms: Terms) -> None:
    def line(template: str, style: theme.Style = theme.PROSE, lines: int = 1) -> None:
        page.text("=" + cases((_READY, say(template))), style, lines)

    page.text("Your harvest plan", theme.TITLE)
    page.put_text(page.row, 1, grower.name, replace(theme.HEADING, wrap=True), span=2)
    page.put_text(page.row + 1, 1, grower.region, theme.NOTE, span=2)
    page.row += 2
    full = "(crop/planned_days)"
    answer = when(
        _READY,
        f"Plan to pick {amount(f'({full}*(1-reserve))')} `weight_units` a day.",
        "Type a number, 0 or more, in each yellow cell.",
    )
    page.text(f"={say(answer)}", replace(theme.ANSWER, size=14), lines=2)
    page.gap()
    line(
        when(
            "reserve>0",
            f"With your share of the plant's reserve you will average {amount(full)} a day. ",
        )
        + f"You will need about {fixed('planned_days')} days."
    )
    line(
        f"Frost comes before you finish {_often('frost_first')}. Every grower in your region has the same risk."
    )
    line(
        f"Over good and bad years, expect to lose {amount('(crop*INDEX(size_share,2))')} "
        f"`weight_units` a year, worth about {money('INDEX(size_lost,2)')}."
    )

    page.heading("Try your own figures")
    if grower.acres:
        controls.number_input(page, "your_acres", "Your acres", grower.acres, POSITIVE)
        label = "=" + say("Your yield, in `weight_units` an acre")
        controls.number_input(
            page, "your_yield", label, grower.tons / grower.acres, POSITIVE, "0.0#"
        )
    else:
        label = "=" + say("Your crop, in `weight_units`")
        controls.number_input(page, "your_crop", label, grower.tons, POSITIVE, theme.AMOUNT)
    line(
        when(
            'kept_r=""',
            f"That is {amount('crop')} `weight_units`. Your daily rate grows or shrinks with your "
            "crop, so tell the cooperative if it changes.",
            "Tell the cooperative. At your old daily rate you would need "
            f"{fixed('planned_days*crop/planned_crop')} days, and frost would come first {_often('kept_frost')}.",
        ),
        theme.NOTE,
        lines=3,
    )

    page.heading("Would a bigger plant pay?")
    saves, costs = (
        "(INDEX(size_lost,2)-INDEX(size_lost,3))",
        "(INDEX(size_idle,3)-INDEX(size_idle,2))",
    )
    pays = f"{saves}>{costs}"
    line(
        when(pays, "Yes. ", "No. ")
        + f"A plant {percent('plant_change')} bigger would save you about {money(f'MAX({saves},0)')} "
        f"of crop a year. Members pay for presses that stand idle, and your share of that would "
        f"rise by {when(pays, 'only ')}{money(costs)}."
    )
    bars = [
        Line("size_lost_header", "size_plant", "size_lost", theme.PLUM),
        Line("size_idle_header", "size_plant", "size_idle", theme.SKY),
    ]
    title = "The shortest bar costs you least"
    charts.stacked_bars(page, title, Axis("Size of the plant"), Axis("money_axis", low=0), bars, 13)
    page.put_text(page.row, 1, terms.note or None, replace(theme.NOTE, size=8), span=2)
