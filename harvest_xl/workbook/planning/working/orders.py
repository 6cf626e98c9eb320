"""Orders: each region's first order in cash, a bad year, and what would flip the decision."""

from harvest_xl.records.schema import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED, PRICED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER
from harvest_xl.workbook.planning.working.steps import RANGE_ENDS, RANGED, plant_with

ORDERS = "N([order.steps])>0"
_RETURN_STEPS = 24  # from 10%, by factors of up to e^8: from 0.003% to 30,000%


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Orders",
        [52] + [22] * sizes.regions,
        purpose="Each first order in cash, and what would flip it.",
    )
    sheet.title("Orders", "The plan's first order, whether it is due now or later.")
    columns = guarded(PLANNED, *_first(), *_now(), *_offer(), *_bad_year(), *_flips())
    sheet.table("order", sizes.regions, [REGION_HEADER, *columns], across=True)
    _rate_of_return(sheet, sizes)


def in_year(key: str, year: str | int) -> str:
    return f"INDEX([ahead.{key}:],{year})"


def _first() -> list[Column]:
    coming = f"=[next.ready]+{in_year('owned', 1)}*[next.step]"
    ordered = 'COUNTIF([ahead.owned:],">0")'
    size = (
        f"=IF({PRICED},{plant_with('[steps]')},"
        f"MAX([next.plant],[next.owned]*{in_year('size', '[first]')}))"
    )
    return [
        Column("plant", "Plant at the coming harvest", coming, theme.AMOUNT),
        *EACH.columns("coming", "With it", "[plant]", "[next.scale1]"),
        Column("recovery", "Its recovery", "=1-[lost_coming]/[next.crop]", theme.FINE_PERCENT),
        Column(
            "first",
            "First plan year of service",
            f"=IF({ordered}=0,[next.soonest],{PLAN_YEARS + 1}-{ordered})",
            theme.PLAIN,
        ),
        Column("service", "Which is", f"={in_year('year', '[first]')}"),
        Column("due", "Order by", f"={in_year('year', '[first]-[next.lead]')}"),
        Column("steps", "Steps", f"={in_year('owned', '[first]')}", theme.PLAIN),
        Column("size", "Plant with them; unpriced, the size that pays", size, theme.AMOUNT),
        Column(
            "saved", "Crop saved that year", f"={in_year('saves_order', '[first]')}", theme.WHOLE
        ),
        Column(
            "worth",
            "Present value of all that it saves",
            "=SUMPRODUCT([ahead.saves_order:],[ahead.weight:])",
            theme.WHOLE,
        ),
        Column(
            "step_worth",
            "The same for one step, ordered now",
            "=SUMPRODUCT([ahead.saves_one:],[ahead.soonest_weight:])",
            theme.WHOLE,
        ),
        Column("capital", "Capital", "=[steps]*[given.step_capital]", theme.WHOLE, PRICED),
        Column("payback", "Payback, in years", "=SUM([ahead.paying:])", theme.TENTHS, ORDERS),
        Column(
            "return", "Rate of return", f"=[irr.step{_RETURN_STEPS}]", theme.FINE_PERCENT, ORDERS
        ),
        Column("all_steps", "Steps in the whole plan", "=MAX([ahead.owned:])", theme.PLAIN),
        Column(
            "all_capital", "Their capital", "=[all_steps]*[given.step_capital]", theme.WHOLE, PRICED
        ),
    ]


def _now() -> list[Column]:
    return [
        Column(
            "now", "It is due now", "=IF(AND([steps]>0,[first]=[next.soonest]),1,0)", theme.PLAIN
        ),
        *guarded(
            PRICED,
            Column("now_steps", "Steps to order now", "=[now]*[steps]", theme.PLAIN),
            Column("now_capital", "Their capital", "=[now]*[capital]", theme.WHOLE),
            Column("now_saved", "Crop saved in their first year", "=[now]*[saved]", theme.WHOLE),
            Column(
                "now_npv", "Their present value", "=IF([now]=1,[worth]-[capital],0)", theme.WHOLE
            ),
        ),
    ]


def _offer() -> list[Column]:
    """What growers are told of: the order due now, or else the next step."""
    soonest = "[next.soonest]"
    saved = f"=IF([now]=1,[saved],{in_year('saves_one', soonest)})"
    judged = "=SUMPRODUCT([ahead.saves_one:],[ahead.judged:])"
    return [
        Column(
            "offer_steps", "The order now, or else one step", "=MAX([now]*[steps],1)", theme.PLAIN
        ),
        Column("offer_year", "In service in", f"={in_year('year', soonest)}"),
        Column("offer_saved", "It saves that year", saved, theme.WHOLE),
        Column(
            "offer_charge",
            "It costs each year",
            "=[offer_steps]*[next.charge]",
            theme.WHOLE,
            PRICED,
        ),
        Column("one_saves", "The saving on which one step is judged", judged, theme.WHOLE),
    ]


def _bad_year() -> list[Column]:
    """Both plants face one crop, so that the difference between them is the crop saved."""
    year = f"=MAX(IF([size]>[next.plant],[first],1),IF({ON_ORDER},2,1))"
    columns = [Column("compared", "Plan year compared", year, theme.PLAIN)]
    for key, plant in (("today", "today's plant"), ("order", "the order")):
        caught, lost = (in_year(f"{figure}_{key}", "[compared]") for figure in ("caught", "lost"))
        columns += [
            Column(f"caught_{key}", f"Caught, with {plant}", f"={caught}", theme.FINE_PERCENT),
            Column(f"lost_{key}", "Crop lost a year", f"={lost}", theme.AMOUNT),
            Column(
                f"bad_{key}",
                "Crop lost in a year that is caught",
                f"=IF([caught_{key}]>1E-6,[lost_{key}]/[caught_{key}],0)",
                theme.AMOUNT,
            ),
        ]
    return columns


def _flips() -> list[Column]:
    """A saving is in proportion to the crop value, and a charge to the step's price."""
    last = "=SUMPRODUCT([ahead.saves_last:],[ahead.judged:])/[next.charge]"
    ends = [
        Column(
            f"cover_{end}",
            f"The same at the range's {end} end",
            f"=SUMPRODUCT([ahead.saves_{end}:],[ahead.judged:])/[next.charge]",
            theme.CENTS,
        )
        for end in RANGE_ENDS
    ]
    close = "=IF(COUNT([cover_low],[cover_high])=2,IF(AND([cover_low]<1,[cover_high]>1),1,0),0)"
    return [
        Column(
            "cover", "One step: saving / charge", "=[one_saves]/[next.charge]", theme.CENTS, PRICED
        ),
        Column("last_cover", "The same for the order's last step", last, theme.CENTS, "[now]=1"),
        *guarded(RANGED, *ends),
        Column("close", "A close call", close, theme.PLAIN),
    ]


def _rate_of_return(sheet: Sheet, sizes: Sizes) -> None:
    """Each year's rise in the saving is an annuity of its own, to the end of the step's life."""
    sheet.heading("The search for the rate of return")
    columns, rate = [], "0.1"
    for step in range(1, _RETURN_STEPS + 1):
        annuities = f"((1+{rate})^(0-[ahead.wait:])-(1+{rate})^(0-equipment_life))"
        gains = f"SUMPRODUCT([ahead.rise:]*{annuities})/{rate}>[order.capital]"
        formula = f"={rate}*EXP(IF({gains},8,-8)/2^{step})"
        columns.append(Column(f"step{step}", f"Step {step}", formula, theme.RATIO))
        rate = f"[step{step}]"
    sheet.table("irr", sizes.regions, [REGION_HEADER, *guarded(ORDERS, *columns)], across=True)
