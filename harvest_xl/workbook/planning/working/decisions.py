"""Decisions: the plan in words, for every region and for all of them together."""

from dataclasses import replace

from harvest_xl.model.domain import FEWEST_YEARS
from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet
from harvest_xl.workbook.kit.phrases import (
    amount,
    capitalised,
    choose,
    count,
    fixed,
    percent,
    price,
    say,
    tenths,
    when,
)
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reasons
from harvest_xl.workbook.planning.working.orders import ORDERS, in_year
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED, PRICED, SHRINKS
from harvest_xl.workbook.planning.working.reasons import exactly, roughly
from harvest_xl.workbook.planning.working.region_figures import IN_USE, REGION_HEADER
from harvest_xl.workbook.planning.working.region_rows import OVERRIDES

_VALUED = "[model.valued]=1"
_ENDLESS = "[next.endless]=1"
# With seasons that long, a plant that looks ample, or a size to build, would be far too small.
UNJUDGED = f"AND({_ENDLESS},NOT({ORDERS}))"
_PLANT = f"{amount('[next.ready]')} `per_day`"
_STEP = f"{amount('[next.step]')} `per_day`"
_KEEP = f"Keep the plant, and use all of its {_PLANT}."
_NOT_FROST = (
    f"{capitalised('season_end')} does not end this harvest: a usual season runs to "
    f"{fixed('MEDIAN([past.capped:])')} days. Enter Longest season on Regions, the most days that "
    "the crop can wait."
)


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Decisions", [22] + [60] * sizes.regions, purpose="The plan in words.")
    sheet.title("Decisions", "The plan in words. Summary shows them.")
    _together(sheet, sizes)
    headline = choose(
        (f"NOT({PLANNED})", "No answer yet. `[next.problem]``[model.stray]`"),
        (UNJUDGED, f"No answer yet. {_NOT_FROST} Until then, the plant cannot be judged."),
        otherwise="`[action]``[terms]``[sureness]``[doubts]`",
    )
    parts = {
        "action": ("What to do", _action()),
        "terms": ("What it assumes", _terms()),
        "sureness": ("How sure it is", _sureness()),
        "doubts": ("What to check first", _doubts()),
        "flips": ("What would change it", when(UNJUDGED, "Longest season.", reasons.flips())),
        "basis": ("What it rests on", reasons.basis()),
    }
    columns = [
        replace(REGION_HEADER, number_format=None),
        *(
            Column(key, header, f"={say(words)}", guard=PLANNED, style=theme.NOTE)
            for key, (header, words) in parts.items()
        ),
        Column("words", "Headline", f"={say(headline)}", guard=IN_USE, style=theme.NOTE),
        Column("unjudged", "It awaits Longest season", f"=IF({UNJUDGED},1,0)", theme.PLAIN),
    ]
    sheet.table("decision", sizes.regions, columns, across=True)


def _together(sheet: Sheet, sizes: Sizes) -> None:
    for name, label, formula in (
        ("total_now", "Capital now", "SUM(order_now_capital)"),
        ("total_later", "With later orders", "SUM(order_all_capital)"),
        ("total_saved", "Saved a year", "SUM(order_now_saved)"),
        ("total_judged", "Regions judged", "COUNTIFS(next_priced,1,decision_unjudged,0)"),
    ):
        sheet.value(name, label, f"={formula}", theme.WHOLE)
    left_out = "(SUM(given_in_use)-total_judged)"
    capital = (
        "Capital to commit now"
        + when("SUM(given_in_use)>1", ", for all regions together: ", ": ")
        + when(
            "total_now>0",
            f"{exactly('total_now')}, which saves {roughly('total_saved')} a year on average"
            + when("COUNTIFS(order_now,1,next_shrinks,1)>0", " at first.", "."),
            "none.",
        )
        + when(
            "total_later>total_now",
            f" If crops grow as planned, later orders bring it to {exactly('total_later')}.",
        )
        + when(
            f"{left_out}>0", f" This leaves out {count(left_out, 'region')} with no priced plan."
        )
    )
    begin = (
        "Begin on Regions: type a name for your plant. Then type your past crops and seasons on "
        f"Seasons, {FEWEST_YEARS} years or more. With no records, type a Low, Typical and High "
        "crop and season at the right of Regions instead. The answer appears here."
    )
    words = choose(
        ('regions_gone<>""', "`regions_gone`"),
        ("SUM(given_in_use)=0", begin),
        ("total_judged=0", "No capital can be figured yet. Each region says what it needs."),
        otherwise=capital,
    ) + when('regions_unread<>""', " `regions_unread`")
    if sizes.laid_out < sizes.regions:
        added = f"INDEX(model_region_name,{sizes.regions})"
        words += when(
            f'{added}<>""', f" `{added}` is at the foot of Summary, and prints after an update."
        )
    sheet.value("all_regions", "All regions", f"={say(words)}", style=theme.NOTE)
    sheet.gap()


def _action() -> str:
    later = f"Keep the plant for now, and use all of its {_PLANT}. If the crop grows as planned,"
    return choose(
        ("[next.owned]=0", _build()),
        (f"NOT({PRICED})", _unpriced()),
        (ORDERS, f"{when('[order.now]=1', 'Order', f'{later} order')} {_order()}"),
        otherwise=f"{_KEEP} A step of {_STEP} would save {roughly('[order.one_saves]')} of crop a "
        f"year on average{when(SHRINKS, ' over its life')}, and cost "
        f"{roughly('[next.step_cost]')} a year.",
    ) + when(
        ON_ORDER,
        when(ORDERS, " This is in addition to", " This allows for")
        + f" the {amount('[next.on_order]')} `per_day` already on order. Move that to Current "
        "rate once it will be ready for the coming harvest.",
    )


def _order() -> str:
    more = "([order.all_steps]-[order.steps])"
    returns = when("[order.return]<10", percent("[order.return]"), f"over {percent('10')}")
    idle = "(1-[order.caught_today])"
    return (
        f"{count('[order.steps]', 'step')} of {_STEP} by the `[order.due]` harvest, for "
        f"{exactly('[order.capital]')}. From `[order.service]` that saves "
        f"{roughly('[order.saved]')} a year on average"
        + choose(
            (SHRINKS, ", and less as the crop shrinks. That"),
            (
                "MAX([ahead.flow:])>(1+material_shift)*[order.saved]",
                ", and more as the crop grows. That",
            ),
            otherwise=", which",
        )
        + f" pays back in {fixed('[order.payback]', 1)} years and returns {returns} a year."
        + when(f"{idle}>=0.05", f" But it saves nothing in {tenths(idle, 'year')}, and the", " The")
        + f" odds that it never earns its cost back are {tenths('[order.risk]')}."
        + when(f"{more}>0", f" If the crop grows, the plan adds {count(more, 'step')} later.")
    )


def _terms() -> str:
    """The interest wherever money is discounted, and the growth wherever there is any."""
    discounted, grows = f"AND([next.owned]=1,{_VALUED})", "ABS([next.growth])>=0.0005"
    interest = when("plan_interest=0", "no interest", "`ROUND(100*plan_interest,2)`% interest")
    growth = (
        f"a crop that {when('[next.growth]>0', 'grows', 'shrinks')} "
        f"{percent('ABS([next.growth])', 1)} a year until `{in_year('year', PLAN_YEARS)}`, as "
        + when('[given.growth]=""', "the records suggest", "you entered")
    )
    return when(
        f"OR({discounted},{grows})",
        " This is"
        + when(discounted, f" at {interest}" + when(grows, ","))
        + when(grows, f" for {growth}")
        + ".",
    )


def _build() -> str:
    """Capacity cost sets the size, so a step price that implies another cost must be said."""
    yearly = "([given.step_capital]/[next.annuity]+[next.upkeep])"
    implied = f"({yearly}/[next.step]/[next.work_days])"
    stepped = "COUNT([given.step_rate],[given.step_capital])*[model.valued]=2"
    differs = f"IF({stepped},ABS({implied}/[model.capacity_cost]-1)>cost_tolerance,FALSE)"
    return (
        when(
            "[next.plant]>0",
            f"The size to build is {_PLANT}.",
            "Build nothing: capacity costs more than the crop that it would save.",
        )
        + " If you have a plant, enter its Current rate on Regions."
        + when(
            differs,
            f" Your step's price makes capacity cost {price(implied)} a `weight_unit`, not "
            f"{price('[model.capacity_cost]')}: enter that as Capacity cost for a truer size.",
        )
    )


def _unpriced() -> str:
    size = f"{amount(in_year('size', '[order.first]'))} `per_day`"
    grow = (
        f"The size that pays in `[order.service]` is {size}, against today's "
        f"{amount('[next.ready]')}."
        + when(
            _VALUED,
            f" The extra would save {roughly('[order.saved]')} of crop a year on average, so it is "
            f"worth at most {roughly('[order.worth]')}.",
        )
    )
    keep = f"{_KEEP} The size that pays is {size}" + when(
        _VALUED, f", and another {_STEP} is worth at most {roughly('[order.step_worth]')}.", "."
    )
    return when("[order.size]>[next.plant]", grow, keep) + when(
        "COUNT([given.step_rate],[given.step_capital])<2",
        " Enter Step rate and Step capital on Regions to judge an order.",
    )


def _sureness() -> str:
    guessed = f"OR([model.guessed_tons]+[model.guessed_days]>0,[model.overrides]={len(OVERRIDES)})"
    rough = choose(
        (guessed, " This is rough: it rests on guesses, not records."),
        ("[model.fewest]<check_years", " This is rough: it rests on only `[model.fewest]` years."),
        (
            "MIN([model.crops],[model.seasons])<check_years",
            " This is rough: it rests partly on guesses.",
        ),
    )
    otherwise = when("[order.now]=1", "even one step may not pay", "a step may pay already")
    close = f" This is a close call: the records are uncertain enough that {otherwise}."
    return rough + when("[order.close]=1", close)


def _doubts() -> str:
    """Everything below the headline that could overturn it is named in the headline."""
    no_value, no_cost = '[given.crop_value]=""', f'AND([given.capacity_cost]="",NOT({PRICED}))'
    costs = choose(
        (f"NOT({_VALUED})", " Enter Crop value on Regions, in `currency`, to see this in money."),
        (f"AND({no_value},{no_cost})", " It uses the paper's 2004 costs: enter yours on Regions."),
        (no_value, " It uses the paper's 2004 crop value: enter yours on Regions."),
        (no_cost, " The size rests on the paper's 2004 cost of capacity."),
    )
    uncounted = when(
        f"AND({ORDERS},COUNT([given.running_cost],[given.step_upkeep])=0)",
        " It counts no Running cost or Step upkeep: enter them on Regions, or 0 for none.",
    )
    typed = "COUNT([given.longest_season],[model.typed_mean_days])=2"
    uncapped = when(
        f"IF({typed},[next.days]+[next.sd_days]>[given.longest_season],FALSE)",
        " Longest season caps only recorded seasons: shorten the ones that you typed to fit it.",
    )
    return (
        when(_ENDLESS, f" {_NOT_FROST}")
        + when(
            "[next.gap]>=stale_years",
            " The records end in `[next.last_year]`, `([next.gap]+1)` years before the coming "
            "harvest: add the crops since.",
        )
        + costs
        + uncounted
        + uncapped
        + "`[model.stray]``[model.odd]`"
        + when('[found.doubts]<>""', " Before you act, see Checks: `MID([found.doubts],3,400)`.")
    )
