"""Decisions: the plan in words, for every region and for all of them together."""

from dataclasses import replace

from harvest_xl.model.domain import FEWEST_YEARS
from harvest_xl.records.schema import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet
from harvest_xl.workbook.kit.phrases import (
    amount,
    cases,
    choose,
    count,
    fixed,
    money,
    percent,
    price,
    say,
    when,
)
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.orders import ORDERS, in_year
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED, PRICED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER
from harvest_xl.workbook.planning.working.region_rows import OVERRIDES

_VALUED = "[model.valued]=1"
_PLANT = f"{amount('[next.ready]')} `per_day`"
_SHRINKS = "[next.shrinks]=1"
_STEP = f"{amount('[next.step]')} `per_day`"
_LAST_YEAR = f"`{in_year('year', PLAN_YEARS)}`"
_KEEP = f"Keep the plant, and use all of its {_PLANT}."


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Decisions", [22] + [60] * sizes.regions, purpose="The plan in words.")
    sheet.title("Decisions", "The plan in words. Summary shows them.")
    _together(sheet)
    headline = when(
        PLANNED,
        "`[action]``[sureness]``[doubts]`",
        "No answer yet. `[next.problem]``[model.stray]`",
    )
    parts = {
        "action": ("What to do", _action()),
        "sureness": ("How sure it is", _sureness()),
        "doubts": ("What to check first", _doubts()),
        "flips": ("What would change it", _flips()),
        "basis": ("What it rests on", _basis()),
    }
    columns = [
        replace(REGION_HEADER, number_format=None),
        *(
            Column(key, header, f"={say(words)}", guard=PLANNED, style=theme.NOTE)
            for key, (header, words) in parts.items()
        ),
        Column(
            "words", "Headline", f"={say(headline)}", guard="[given.in_use]=1", style=theme.NOTE
        ),
    ]
    sheet.table("decision", sizes.regions, columns, across=True)


def _together(sheet: Sheet) -> None:
    now, whole = "SUM(order_now_capital)", "SUM(order_all_capital)"
    unpriced = "(SUM(given_in_use)-COUNT(order_now_capital))"
    capital = (
        when(
            f"{now}>0",
            f"Capital to commit now, for all regions together: `currency`{fixed(now)}, which saves "
            f"{money('SUM(order_now_saved)')} of crop a year"
            + when("COUNTIFS(order_now,1,next_shrinks,1)>0", " at first.", "."),
            "Capital to commit now, for all regions together: none.",
        )
        + when(
            f"{whole}>{now}",
            f" If crops grow as planned, later orders bring it to `currency`{fixed(whole)}.",
        )
        + when(
            f"{unpriced}>0", f" This leaves out {count(unpriced, 'region')} with no priced plan."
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
        (
            "COUNT(order_now_capital)=0",
            "No capital can be figured yet. Each region says what it needs.",
        ),
        otherwise=capital,
    ) + when('regions_unread<>""', " `regions_unread`")
    sheet.value("all_regions", "All regions", f"={say(words)}", style=theme.NOTE)
    sheet.gap()


def _action() -> str:
    return choose(
        ("[next.owned]=0", _build()),
        (f"NOT({PRICED})", _unpriced()),
        ("[order.now]=1", f"Order {_order()}"),
        (
            ORDERS,
            f"Keep the plant for now, and use all of its {_PLANT}. If the crop grows as "
            f"planned, order {_order()}",
        ),
        otherwise=f"{_KEEP} A step of {_STEP} would save {money('[order.one_saves]')} of crop a "
        f"year{when(_SHRINKS, ' as the crop shrinks,')} and cost "
        f"{money('[next.charge]')} a year.",
    ) + when(
        ON_ORDER,
        when(ORDERS, " This is in addition to", " This allows for")
        + f" the {amount('[next.on_order]')} `per_day` already on order. Move that to Current "
        "rate once it will be ready for the coming harvest.",
    )


def _order() -> str:
    more = "([order.all_steps]-[order.steps])"
    returns = when("[order.return]<10", percent("[order.return]"), f"over {percent('10')}")
    return (
        f"{count('[order.steps]', 'step')} of {_STEP} by the `[order.due]` harvest, for "
        f"`currency`{fixed('[order.capital]')}. From `[order.service]` that saves "
        f"{money('[order.saved]')} of crop a year"
        + when(_SHRINKS, ", and less as the crop shrinks. It", ",")
        + f" pays back in {fixed('[order.payback]', 1)} years and returns {returns} a year"
        + when(_SHRINKS, f", but only if the crop stops shrinking in {_LAST_YEAR}.", ".")
        + when(f"{more}>0", f" Capacity shows {count(more, 'later step')}.")
    )


def _build() -> str:
    """Capacity cost sets the size, so a step price that implies another cost must be said."""
    implied = "([given.step_capital]/[next.annuity]/[next.step]/[next.days])"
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
            f" The extra would save {money('[order.saved]')} of crop a year, so it is worth at "
            f"most {money('[order.worth]')}.",
        )
    )
    keep = f"{_KEEP} The size that pays is {size}" + when(
        _VALUED, f", and another {_STEP} is worth at most {money('[order.step_worth]')}.", "."
    )
    return when("[order.size]>[next.plant]", grow, keep) + when(
        "COUNT([given.step_rate],[given.step_capital])<2",
        " Enter Step rate and Step capital on Regions to judge an order.",
    )


def _sureness() -> str:
    guessed = f"OR([model.guessed_tons]+[model.guessed_days]>0,[model.overrides]={len(OVERRIDES)})"
    rough = choose(
        (guessed, " This is rough: it rests on guesses, not records."),
        ("[next.years]<check_years", " This is rough: it rests on only `[next.years]` years."),
        ("[test.paired]=0", " This is rough: it rests partly on guesses."),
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
    left_out = f" Left out: {count('[model.left_out]', 'incomplete year')}."
    typed = "COUNT([given.longest_season],[model.typed_mean_days])=2"
    uncapped = when(
        f"IF({typed},[next.days]+[next.sd_days]>[given.longest_season],FALSE)",
        " Longest season caps only recorded seasons: shorten the ones that you typed to fit it.",
    )
    return (
        costs
        + uncapped
        + when("[model.lately_left_out]>0", left_out)
        + "`[model.stray]``[model.odd]`"
        + when('[found.doubts]<>""', " Before you act, see Checks: `MID([found.doubts],3,400)`.")
    )


def _flips() -> str:
    def flip(cover: str, value_side: str, price_side: str) -> str:
        return (
            f"at a crop value {value_side} {price(f'([model.crop_value]/{cover})')} a "
            f"`weight_unit`, or a step price {price_side} {money(f'[given.step_capital]*{cover}')}"
        )

    size = in_year("size", "[next.soonest]")
    today = f" You entered {price('[model.crop_value]')} and {money('[given.step_capital]')}."
    priced = choose(
        (
            "[order.now]=1",
            f"Order nothing {flip('[order.cover]', 'below', 'above')}."
            + when(
                "[order.steps]>1",
                f" Order a step fewer {flip('[order.last_cover]', 'below', 'above')}.",
            )
            + today,
        ),
        ("[order.cover]<0.001", "No likely crop value or step price would make a step pay."),
        otherwise=f"Order a step now {flip('[order.cover]', 'above', 'below')}.{today}",
    )
    unpriced = when(
        '[model.sign]=currency&""',
        f"The size is for a crop value of {price('[model.crop_value]')} and a capacity cost of "
        f"{price('[model.capacity_cost]')} a `weight_unit`. Dearer capacity makes it smaller.",
        "The size is for the paper's ratio of capacity cost to crop value.",
    )
    shown = f"IF([next.owned]=1,{size},[next.plant])"
    likely = (
        f" With {percent('confidence')} confidence, the size that pays is "
        f"{amount(f'({shown}/[test.reach])')} to {amount(f'({shown}*[test.reach])')} `per_day`."
    )
    halfway = amount("([next.plant]+[next.step]/2)")
    likely += choose(
        (_SHRINKS, " It falls with the crop, and a step must pay over its whole life."),
        ("[order.close]=1", f" A first step needs it to be above about {halfway}."),
    )
    return when(PRICED, priced, unpriced) + when(f"AND([test.ok]=1,{size}>0)", likely)


def _basis() -> str:
    source = choose(
        ("[model.guessed_tons]=1", "your guess"),
        ('[given.mean_tons]<>""', "your Mean tons"),
        ("[next.years]<check_years", "the mean of the records"),
        otherwise="the mean of the last `recent_years` crops",
    )
    growth = cases(
        ('[given.growth]=""', say(". Growth is blank, so it is held level.")),
        (
            "[next.gap]>0",
            say(
                f", changed by {percent('[next.growth]', 1)} a year from `([next.last_year]+1)` on."
            ),
        ),
        otherwise=say(f". It then changes by {percent('[next.growth]', 1)} a year."),
    )
    seasons = when(
        "[next.recorded]=1",
        " The seasons do not fit a bell curve, so each recorded one is taken as equally likely.",
        f" A season is {fixed('[next.days]')} days, give or take {fixed('[next.sd_days]')}.",
    ) + when(
        'AND([given.longest_season]<>"",[model.typed_mean_days]="")',
        " No recorded season counts as more than `[given.longest_season]` days.",
    )
    return (
        f"The `{in_year('year', 1)}` crop is taken as {amount('[next.crop]')} `weight_units`, give "
        f"or take {amount('[next.sd_crop]')}: {source}`{growth}`"
        + when("[next.growth]<>0", f" After {_LAST_YEAR} it is held level.")
        + seasons
    )
