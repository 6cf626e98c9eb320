"""Orders: each region's first order in cash, a bad year, and what would flip the decision."""

from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED, PRICED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER
from harvest_xl.workbook.planning.working.steps import RANGE_ENDS, RANGED

ORDERS = "N([order.steps])>0"
CHANGES = "N([order.size])>N([next.plant])"  # by an order, or else to the size that pays
_DELAY = "MAX([next.lead]-1,0)"  # years by which the first saving comes later than a year on
_RETURN_STEPS = 24  # from 10%, by factors of up to e^8: from 0.003% to 30,000%


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Orders",
        [52] + [22] * max(sizes.regions, 6),
        purpose="Each first order in cash, and what would flip it.",
    )
    sheet.title("Orders", "The plan's first order, whether it is due now or later.")
    columns = guarded(PLANNED, *_first(), *_now(), *_offer(), *_bad_year(), *_flips())
    sheet.table("order", sizes.regions, [REGION_HEADER, *columns], across=True)
    _two_plants(sheet, sizes)
    _rate_of_return(sheet, sizes)


def in_year(key: str, year: str | int) -> str:
    return f"INDEX([ahead.{key}:],{year})"


def _first() -> list[Column]:
    ordered = 'COUNTIF([ahead.owned:],">0")'
    size = (
        f"=IF({PRICED},[next.plant]+[steps]*[next.step],"
        f"MAX([next.plant],[next.owned]*{in_year('size', '[first]')}))"
    )
    weather = f"(1/{in_year('caught_today', '[first]')}-1)/equipment_life"
    risk = f"=NORMSDIST(([cost]/[worth]-1)/SQRT({weather}+unforeseen^2))"
    return [
        Column("plant", "Plant at the coming harvest", f"={in_year('plant', 1)}", theme.AMOUNT),
        Column(
            "recovery",
            "Its recovery",
            f"=1-{in_year('lost_plan', 1)}/[next.crop]",
            theme.FINE_PERCENT,
        ),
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
        Column("upkeep", "Their upkeep", "=[steps]*[next.upkeep]", theme.WHOLE),
        Column(
            "saved",
            "Saved that year, less upkeep",
            f"={in_year('saves_order', '[first]')}-[upkeep]",
            theme.WHOLE,
        ),
        Column(
            "worth",
            "Present value of the crop that it saves",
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
        Column(
            "cost",
            "With the present value of the upkeep",
            "=[capital]+[upkeep]*[next.annuity]",
            theme.WHOLE,
            PRICED,
        ),
        Column("risk", "Chance that it never earns that back", risk, theme.PERCENT, ORDERS),
        Column(
            "payback",
            "Payback, in years from the order",
            f"=SUM([ahead.paying:])+{_DELAY}",
            theme.TENTHS,
            ORDERS,
        ),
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
            Column("now_npv", "Their present value", "=IF([now]=1,[worth]-[cost],0)", theme.WHOLE),
        ),
        Column("now_risk", "Their risk", "=[risk]", theme.PERCENT, "[now]=1"),
    ]


def _offer() -> list[Column]:
    """What growers are told of: the order due now, or else the next step."""
    soonest = "[next.soonest]"
    saved = f"=IF([now]=1,[saved]+[upkeep],{in_year('saves_one', soonest)})"
    judged = "=SUMPRODUCT([ahead.saves_one:],[ahead.judged:])"
    return [
        Column(
            "offer_steps", "The order now, or else one step", "=MAX([now]*[steps],1)", theme.PLAIN
        ),
        Column("offer_year", "In service in", f"={in_year('year', soonest)}"),
        Column("offer_saved", "The crop that it saves that year", saved, theme.WHOLE),
        Column(
            "offer_charge",
            "It costs each year",
            "=[offer_steps]*[next.step_cost]",
            theme.WHOLE,
            PRICED,
        ),
        Column("one_saves", "The saving on which one step is judged", judged, theme.WHOLE),
        Column(
            "offer_judged",
            "And the offer",
            "=IF([now]=1,SUMPRODUCT([ahead.saves_order:],[ahead.judged:]),[one_saves])",
            theme.WHOLE,
        ),
        Column(
            "judged_loss",
            "Today's plant loses, on the same footing",
            "=[model.net_value]*SUMPRODUCT([ahead.lost_today:],[ahead.judged:])",
            theme.WHOLE,
        ),
    ]


def _bad_year() -> list[Column]:
    """Both plants face one crop, and a bad year is one in which today's plant is caught."""
    year = f"=IF([size]>[next.plant],[first],IF({ON_ORDER},[next.soonest],1))"
    columns = [Column("compared", "Plan year compared", year, theme.PLAIN)]
    for key, plant in (("today", "today's plant"), ("order", "the order")):
        caught, lost = (in_year(f"{figure}_{key}", "[compared]") for figure in ("caught", "lost"))
        columns += [
            Column(f"caught_{key}", f"Caught, with {plant}", f"={caught}", theme.FINE_PERCENT),
            Column(f"lost_{key}", "Crop lost a year", f"={lost}", theme.AMOUNT),
            Column(
                f"bad_{key}",
                "Crop lost in a bad year",
                f"=IF([caught_today]>1E-6,[lost_{key}]/[caught_today],0)",
                theme.AMOUNT,
            ),
        ]
    return columns


def _two_plants(sheet: Sheet, sizes: Sizes) -> None:
    def rows(formula: str) -> list[str]:
        return [f"={formula.format(plant)}" for plant in ("today", "order")]

    def valued(tons: str) -> list[str]:
        return rows(f'IF([model.valued]=1,[model.net_value]*[order.{tons}_{{}}],"n/a")')

    sheet.heading("A bad year, as it is and with the order")
    columns = [
        Column("region", "Region", "=[model.region_name]"),
        Column("case", "Plant", ["As it is", "With the order"]),
        Column("rate", "Rate", ["=[next.plant]", "=[order.size]"], theme.AMOUNT),
        Column("caught", "Caught", rows("[order.caught_{}]"), theme.PERCENT),
        Column("bad", "Crop lost in a bad year", rows("[order.bad_{}]"), theme.AMOUNT),
        Column("bad_value", "Its value", valued("bad"), theme.WHOLE),
        Column("value", "Yearly average", valued("lost"), theme.WHOLE),
    ]
    sheet.table("bad_year", 2 * sizes.regions, guarded(PLANNED, *columns), per_region=2)


def _flips() -> list[Column]:
    """A saving is in proportion to the net value of a ton, and a charge to the step's price."""

    def judged(key: str) -> str:
        return f"=SUMPRODUCT([ahead.saves_{key}:],[ahead.judged:])"

    def limits(key: str, saves: str) -> list[Column]:
        net = f"[model.net_value]*[next.step_cost]/MAX({saves},1E-9)"
        value = f"=[model.crop_value]-[model.net_value]+{net}"
        price = f"=({saves}-[next.upkeep])*[next.annuity]"
        return [
            Column(
                f"{key}_value", f"The {key} step just pays at a crop value of", value, theme.CENTS
            ),
            Column(f"{key}_price", "Or at a price of", price, theme.WHOLE),
        ]

    ends = [
        Column(
            f"saves_{end}", f"One step saves, at the range's {end} end", judged(end), theme.WHOLE
        )
        for end in RANGE_ENDS
    ]
    straddles = "AND([saves_low]<[next.step_cost],[saves_high]>[next.step_cost])"
    sized = f"=IF([next.owned]=1,{in_year('size', '[next.soonest]')},[next.plant])"
    return [
        *guarded(
            PRICED,
            Column(
                "cover", "One step: saving / cost", "=[one_saves]/[next.step_cost]", theme.CENTS
            ),
            *limits("first", "[one_saves]"),
        ),
        *guarded(
            "[now]=1",
            Column("last_saves", "The order's last step saves", judged("last"), theme.WHOLE),
            *limits("last", "[last_saves]"),
        ),
        *guarded(RANGED, *ends),
        Column("close", "A close call", f"=IF({RANGED},IF({straddles},1,0),0)", theme.PLAIN),
        Column("sized", "The size that pays when an order could arrive", sized, theme.AMOUNT),
    ]


def _rate_of_return(sheet: Sheet, sizes: Sizes) -> None:
    """Each year's rise in the saving is an annuity of its own, to the end of the step's life."""
    sheet.heading("The search for the rate of return")
    columns, rate = [], "0.1"
    for step in range(1, _RETURN_STEPS + 1):
        annuities = f"((1+{rate})^(0-[ahead.wait:])-(1+{rate})^(0-equipment_life))"
        gains = f"SUMPRODUCT([ahead.rise:]*{annuities})/{rate}>[order.capital]*(1+{rate})^{_DELAY}"
        formula = f"={rate}*EXP(IF({gains},8,-8)/2^{step})"
        columns.append(Column(f"step{step}", f"Step {step}", formula, theme.RATIO))
        rate = f"[step{step}]"
    sheet.table("irr", sizes.regions, [REGION_HEADER, *guarded(ORDERS, *columns)], across=True)
