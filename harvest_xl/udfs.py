"""The worksheet functions, under their cell names.

Each is declared once, here: the add-in's VBA wrappers and its Insert Function help are generated
from these signatures and docstrings. Excel cuts a help text at 255 characters.
"""

from typing import Annotated, Any

import numpy as np
import xlwings as xw

from harvest_xl import cells, udf_blocks
from harvest_xl.cells import elementwise
from harvest_xl.model import api as model
from harvest_xl.model import plan_api, rules
from harvest_xl.model.arrays import DomainError, checked
from harvest_xl.model.domain import PAPER_POLICY, RANGES

CATEGORY = "Harvest"


def _help(text: str) -> dict[str, object]:
    # Without err_to_str, xlwings makes an error cell look like a blank one.
    return {"doc": text, "ndim": 2, "err_to_str": True}


Rate = Annotated[Any, _help("Tons a day divided by (average crop / average season), such as 1.4.")]
CropVariation = Annotated[Any, _help("The crop's standard deviation / its average: 0 to 1.")]
SeasonVariation = Annotated[Any, _help("The season's standard deviation / its average: 0 to 1.")]
CostRatio = Annotated[Any, _help("Capacity cost / (capacity cost + crop value), such as 0.1.")]
Probability = Annotated[Any, _help("The wanted chance of a complete harvest, such as 0.85.")]
Correlation = Annotated[Any, _help("Optional. Correlation of crop and season; 0 if omitted.")]
CropValue = Annotated[Any, _help("Crop value: the cost of a ton left on the vine.")]
Crops = Annotated[
    Any, _help("Each year's crop, oldest first. A whole column with its header will do.")
]
Growth = Annotated[
    Any, _help("Optional. Growth a year, such as 0.02; the crops' trend if omitted.")
]
CapacityCost = Annotated[Any, _help("Capacity cost: the cost of a ton of idle capacity.")]


@xw.func(category=CATEGORY)
def HARVEST_RSTAR(
    k_h: CropVariation, k_l: SeasonVariation, cost_ratio: CostRatio, rho: Correlation = 0.0
) -> Any:
    """The rate of least expected cost. Multiply by average crop / average season for tons a day."""
    return elementwise(model.rstar, k_h, k_l, cost_ratio, rho)


@xw.func(category=CATEGORY)
def HARVEST_PCR(r: Rate, k_h: CropVariation, k_l: SeasonVariation, rho: Correlation = 0.0) -> Any:
    """The expected percentage of the crop that is pressed before frost, such as 94.3."""
    return elementwise(model.pcr, r, k_h, k_l, rho)


@xw.func(category=CATEGORY)
def HARVEST_POLICY_R(
    k_h: CropVariation, k_l: SeasonVariation, probability: Probability, rho: Correlation = 0.0
) -> Any:
    """The rate that completes the harvest with the given probability."""
    return elementwise(model.policy_r, k_h, k_l, probability, rho)


@xw.func(category=CATEGORY)
def HARVEST_PCCH(r: Rate, k_h: CropVariation, k_l: SeasonVariation, rho: Correlation = 0.0) -> Any:
    """The chance of completing the harvest before frost, from 0 to 1."""
    return elementwise(model.pcch, r, k_h, k_l, rho)


@xw.func(category=CATEGORY)
def HARVEST_COST(
    r: Rate,
    k_h: CropVariation,
    k_l: SeasonVariation,
    c_h: CropValue,
    c_r: CapacityCost,
    rho: Correlation = 0.0,
) -> Any:
    """The expected cost of lost crop and idle capacity, per ton of average crop."""
    return elementwise(model.cost, r, k_h, k_l, c_h, c_r, rho)


@xw.func(category=CATEGORY)
def HARVEST_PENALTY(
    r: Rate, k_h: CropVariation, k_l: SeasonVariation, cost_ratio: CostRatio, rho: Correlation = 0.0
) -> Any:
    """The percentage by which the cost at this rate exceeds the cost at the best rate."""
    return elementwise(model.penalty, r, k_h, k_l, cost_ratio, rho)


@xw.func(category=CATEGORY)
def HARVEST_COST_RATIO(
    r: Rate, k_h: CropVariation, k_l: SeasonVariation, rho: Correlation = 0.0
) -> Any:
    """The cost ratio at which this rate is the best one."""
    return elementwise(model.cost_ratio, r, k_h, k_l, rho)


@xw.func(category=CATEGORY)
def HARVEST_CAPACITY_COST(
    capital: Annotated[Any, _help("The price of the added capacity.")],
    years: Annotated[Any, _help("The years that the equipment lasts.")],
    added_rate: Annotated[Any, _help("The tons a day that it adds.")],
    season_days: Annotated[Any, _help("The days in an average season.")],
    interest: Annotated[Any, _help("Optional. Yearly interest, such as 0.05; 0 if omitted.")] = 0.0,
) -> Any:
    """The capacity cost: what a ton of pressing capacity costs a year."""
    return elementwise(model.capacity_cost, capital, years, added_rate, season_days, interest)


@xw.func(category=CATEGORY)
def HARVEST_PLAN(
    tons: Annotated[Any, _help("Each year's crop. A whole column with its header will do.")],
    days: Annotated[Any, _help("Each year's days from harvest start to frost, row for row.")],
    c_h: CropValue,
    c_r: CapacityCost,
    probability: Annotated[
        Any, _help("Optional. The wanted chance of a complete harvest; 0.85 if omitted.")
    ] = PAPER_POLICY,
) -> Any:
    """A labelled block with the best rate and the policy rate in tons a day, from past years."""
    return udf_blocks.paper(tons, days, c_h, c_r, probability)


@xw.func(category=CATEGORY)
def HARVEST_LOST(
    rate: Annotated[Any, _help("The tons that the plant presses a day.")],
    crop: Annotated[Any, _help("The crop that you expect, in tons.")],
    sd_crop: Annotated[Any, _help("The crop's standard deviation, in tons.")],
    days: Annotated[Any, _help("The working days in an average season.")],
    sd_days: Annotated[Any, _help("The season's standard deviation, in working days.")],
    rho: Correlation = 0.0,
) -> Any:
    """The tons left on the vine in an average year, with a plant of this rate."""
    return elementwise(plan_api.lost, rate, crop, sd_crop, days, sd_days, rho)


@xw.func(category=CATEGORY)
def HARVEST_NEXT_CROP(tons: Crops, growth: Growth = None) -> Any:
    """Next year's crop, its standard deviation and its growth, in three cells side by side."""
    return udf_blocks.next_crop(tons, growth)


def _optional(text: str) -> dict[str, object]:
    return _help(f"Optional. {text}")


@xw.func(category=CATEGORY)
def HARVEST_ORDER(
    tons: Crops,
    days: Annotated[Any, _help("Each year's days from harvest start to frost. Gaps are allowed.")],
    crop_value: CropValue,
    current_rate: Annotated[Any, _help("The tons a day that the plant presses now.")],
    step_rate: Annotated[Any, _help("The tons a day that one more step, such as a press, adds.")],
    step_capital: Annotated[Any, _help("The price of one more step.")],
    interest: Annotated[Any, _optional(f"Yearly interest; {rules.INTEREST} if omitted.")] = None,
    life: Annotated[
        Any, _optional(f"The years that a step lasts; {rules.LIFE} if omitted.")
    ] = None,
    growth: Growth = None,
    running_cost: Annotated[Any, _optional("Money spent only on a ton that is brought in.")] = None,
    step_upkeep: Annotated[Any, _optional("Money a year to keep one step running.")] = None,
    working_days: Annotated[Any, _optional("Days worked a week; 7 if omitted.")] = None,
    lead_time: Annotated[Any, _optional("Years from order to service; 1 if omitted.")] = None,
    longest_season: Annotated[Any, _optional("The most days that the crop can wait.")] = None,
    on_order: Annotated[Any, _optional("The tons a day that are already ordered.")] = None,
    rho: Correlation = None,
    years: Annotated[Any, _optional("The year of each of tons, if they are not in order.")] = None,
) -> Any:
    """A labelled block with the steps to order now, what they save, and the odds of a loss."""
    given = dict(locals())
    return udf_blocks.order(given.pop("tons"), given.pop("days"), given.pop("years"), given)


@xw.func(category=CATEGORY)
def HARVEST_CHECK(
    k_h: CropVariation,
    k_l: SeasonVariation,
    cost_ratio: Annotated[Any, _help("Optional. The cost ratio to check.")] = 0.5,
    probability: Annotated[Any, _help("Optional. The probability to check.")] = 0.5,
) -> Any:
    """OK, or in words why the other Harvest functions give an error for these values."""
    try:
        grids = np.broadcast_arrays(*map(cells.grid, (k_h, k_l, cost_ratio, probability)))
    except ValueError:
        return "The ranges do not fit together: use ranges of one size, or a row and a column."
    return cells.to_cells(np.frompyfunc(_explain, 4, 1)(*grids))


def _explain(k_h: Any, k_l: Any, cost_ratio: Any, probability: Any) -> str:
    named = {"k_h": k_h, "k_l": k_l, "cost_ratio": cost_ratio, "probability": probability}
    for name, cell in named.items():
        if cells.fault(cell):
            kind = "blank" if cell is None else "text" if isinstance(cell, str) else "not a number"
            return f"{name} is {cells.upstream_error(cell) or kind}: it must be {RANGES[name]}"
    try:
        checked(**named)
        model.policy_r(k_h, k_l, probability)
    except DomainError as error:
        return str(error)
    return "OK"
