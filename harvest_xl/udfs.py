"""The worksheet functions, under their cell names.

Each is declared once, here: the add-in's VBA wrappers and its Insert Function help are generated
from these signatures and docstrings. Excel cuts a help text at 255 characters.
"""

import re
from typing import Annotated, Any

import numpy as np
import xlwings as xw

from harvest_xl import cells
from harvest_xl.cells import NUM, VALUE, elementwise
from harvest_xl.model import api as model
from harvest_xl.model.arrays import DomainError, checked
from harvest_xl.model.domain import FEWEST_YEARS, LONGEST_SEASON, PAPER_POLICY, RANGES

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
    settings = [cells.grid(value) for value in (c_h, c_r, probability)]
    columns = [cells.grid(tons), cells.grid(days)]
    if any(setting.size != 1 for setting in settings) or any(min(c.shape) != 1 for c in columns):
        return VALUE
    if columns[0].size != columns[1].size:
        return VALUE
    rows = _data_rows(columns[0].ravel().tolist(), columns[1].ravel().tolist())
    given = [cell for row in rows for cell in row if cell is not None]
    for cell in given + [setting.item() for setting in settings]:
        if error := cells.fault(cell):
            return error
    table = np.array(rows, dtype=float).reshape(-1, 2)  # a blank becomes NaN
    if len(table) > FEWEST_YEARS and np.isclose(table[-1, 0], np.nansum(table[:-1, 0])):
        table = table[:-1]  # a totals row
    history = table[~np.isnan(table).any(axis=1)]
    try:
        return _plan(history, len(rows) - len(history), *(float(s.item()) for s in settings))
    except DomainError:
        return NUM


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


def _data_rows(tons: list[Any], days: list[Any]) -> list[tuple[Any, Any]]:
    """The rows that hold something, less the titles and headers above the first number."""

    def is_label(cell: object) -> bool:
        is_word = isinstance(cell, str) and re.search(r"[^\W\d]", cell) is not None
        return cell is None or (is_word and not cells.upstream_error(cell))

    rows = [row for row in zip(tons, days, strict=True) if row != (None, None)]
    first = next((i for i, row in enumerate(rows) if not all(map(is_label, row))), len(rows))
    return rows[first:]


def _plan(history: Any, left_out: int, c_h: float, c_r: float, probability: float) -> Any:
    plausible = (history >= 0).all() and (history[:, 1] <= LONGEST_SEASON).all()
    if len(history) < FEWEST_YEARS or not plausible or min(c_h, c_r, *history.max(axis=0)) <= 0:
        return NUM
    mean_tons, mean_days = history.mean(axis=0).tolist()
    k_h, k_l = (history.std(axis=0, ddof=1) / (mean_tons, mean_days)).tolist()
    ratio, average_rate = c_r / (c_r + c_h), mean_tons / mean_days
    best = model.rstar(k_h, k_l, ratio)
    policy = elementwise(model.policy_r, k_h, k_l, probability)
    return [
        ["Best rate (tons a day)", best * average_rate],
        ["Policy rate (tons a day)", NUM if policy == NUM else policy * average_rate],
        ["Average crop / average season (tons a day)", average_rate],
        ["Recovery at the best rate (%)", model.pcr(best, k_h, k_l)],
        ["Chance of a complete harvest at the best rate", model.pcch(best, k_h, k_l)],
        ["Yearly cost at the best rate", mean_tons * model.cost(best, k_h, k_l, c_h, c_r)],
        ["Policy", probability],
        ["Policy penalty (%)", elementwise(model.penalty, policy, k_h, k_l, ratio)],
        ["Average crop (tons)", mean_tons],
        ["Average season (days)", mean_days],
        ["k_h", k_h],
        ["k_l", k_l],
        ["r*", best],
        ["Years used", float(len(history))],
        ["Rows left out (incomplete, or a total)", float(left_out)],
    ]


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
