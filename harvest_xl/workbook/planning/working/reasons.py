"""The sentences under a decision: what would change it, and what it rests on."""

from harvest_xl.model.rules import PLAN_YEARS, WEEK
from harvest_xl.workbook.kit.phrases import amount, choose, fixed, money, percent, price, when
from harvest_xl.workbook.planning.working.orders import in_year
from harvest_xl.workbook.planning.working.outlook import PRICED, SHRINKS


def exactly(x: str) -> str:
    """A price, or a limit on one."""
    return money(x, figures=3)


def roughly(x: str) -> str:
    """An average. More figures would claim a precision that the model does not have."""
    return money(x, figures=2)


def flips() -> str:
    def flip(key: str, value_side: str, price_side: str) -> str:
        return (
            f"at a crop value {value_side} {price(f'[order.{key}_value]')} a `weight_unit`"
            + when(
                f"[order.{key}_price]>0",
                f", or a step price {price_side} {exactly(f'[order.{key}_price]')}",
            )
        )

    entered = f" You entered {price('[model.crop_value]')} and {exactly('[given.step_capital]')}."
    priced = choose(
        (
            "[order.now]=1",
            f"Order nothing {flip('first', 'below', 'above')}."
            + when("[order.steps]>1", f" Order a step fewer {flip('last', 'below', 'above')}.")
            + entered,
        ),
        ("[order.cover]<0.001", "No likely crop value or step price would make a step pay."),
        otherwise=f"Order a step now {flip('first', 'above', 'below')}.{entered}",
    )
    low, high = (roughly(f"[order.saves_{end}]") for end in ("low", "high"))
    priced += when(
        "AND([sure.ok]=1,[order.cover]>=0.001)",
        f" With {percent('confidence')} confidence, a first step saves {low} to {high} of crop a "
        f"year on average{when(SHRINKS, ' over its life')}; it costs "
        f"{roughly('[next.step_cost]')} a year.",
    )
    unpriced = when(
        '[model.sign]=currency&""',
        f"The size is for a crop value of {price('[model.crop_value]')} and a capacity cost of "
        f"{price('[model.capacity_cost]')} a `weight_unit`. Dearer capacity makes it smaller.",
        "The size is for the paper's ratio of capacity cost to crop value.",
    ) + when("[sure.ok]=1", f" With {percent('confidence')} confidence, it is {size_range()}.")
    return when(PRICED, priced, unpriced)


def size_range() -> str:
    low, high = (amount(f"([order.sized]{by}[sure.reach])") for by in "/*")
    return f"{low} to {high} `per_day`"


def basis() -> str:
    source = choose(
        ("[model.guessed_tons]=1", "your guess"),
        ('[given.mean_tons]<>""', "your Mean tons"),
        otherwise="the mean of the crops of `[next.recent_from]` to `[next.last_year]`"
        + when("[next.trend]<>0", ", moved along their trend"),
    )
    growth = choose(
        (
            "[next.growth]<>0",
            f" It changes by {percent('[next.growth]', 1)} a year, and after "
            f"`{in_year('year', PLAN_YEARS)}` is held level.",
        ),
        ('[given.growth]=""', " Growth is blank, and it is held level."),
        otherwise=" It is held level.",
    )
    seasons = (
        when(
            "[next.recorded]=1",
            " The `[next.years]` seasons do not fit a bell curve, so each recorded one is taken as "
            "equally likely.",
            f" A season is {fixed('[next.days]')} days, give or take {fixed('[next.sd_days]')}"
            + when("[model.needs_days]=1", ", from `[next.years]` years.", "."),
        )
        + when(
            'AND([given.longest_season]<>"",[model.typed_mean_days]="")',
            " No recorded season counts as more than `[given.longest_season]` days.",
        )
        + when(f"[model.week]<{WEEK}", " The plant works `[model.week]` days a week.")
    )
    value = when(
        "[model.net_value]<[model.crop_value]",
        f" A `weight_unit` saved is worth {price('[model.net_value]')} after its running cost.",
    )
    return (
        f"The `{in_year('year', 1)}` crop is taken as {amount('[next.crop]')} `weight_units`, give "
        f"or take {amount('[next.sd_crop]')}: {source}.{growth}{seasons}{value}"
    )
