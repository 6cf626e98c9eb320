"""The worksheet functions that read columns of history, and answer with a block of cells."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np

from harvest_xl import cells
from harvest_xl.cells import NUM, VALUE, elementwise
from harvest_xl.model import api as model
from harvest_xl.model import plan_api, rules, seasons
from harvest_xl.model.arrays import DomainError, Floats
from harvest_xl.model.crops import leap
from harvest_xl.model.domain import FEWEST_YEARS, LONGEST_SEASON

_Arguments = ParamSpec("_Arguments")
_REQUIRED = ("crop_value", "current_rate", "step_rate", "step_capital")


class _CellError(Exception):
    """Its argument is the error that the whole block shows."""


def _showing_errors(function: Callable[_Arguments, Any]) -> Callable[_Arguments, Any]:
    @wraps(function)
    def shown(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> Any:
        try:
            return function(*arguments, **named)
        except _CellError as error:
            return error.args[0]
        except DomainError:
            return NUM

    return shown


@_showing_errors
def paper(tons: Any, days: Any, c_h: Any, c_r: Any, probability: Any) -> Any:
    table, totals = _history(tons, days)
    table = table[~np.isnan(table).all(axis=1)]
    whole = table[~np.isnan(table).any(axis=1)]
    return _paper(whole, len(table) + totals - len(whole), *map(_number, (c_h, c_r, probability)))


@_showing_errors
def next_crop(tons: Any, growth: Any) -> Any:
    crops = _history(tons)[0][:, 0]
    return list(plan_api.next_crop(crops, None if _is_blank(growth) else _number(growth)))


@_showing_errors
def order(tons: Any, days: Any, years: Any, figures: dict[str, Any]) -> Any:
    """A blank among the optional `figures` takes its default, as it does in the workbook."""
    crops = _history(tons, *([] if _is_blank(years) else [years]))[0]
    is_beside = cells.grid(days).shape == cells.grid(tons).shape  # and so shares any totals row
    lengths = (_history(tons, days) if is_beside else _history(days))[0][:, -1]
    given = {k: _number(v) for k, v in figures.items() if k in _REQUIRED or not _is_blank(v)}
    numbered = None if _is_blank(years) else crops[:, 1]
    plan = plan_api.order(crops[:, 0], lengths, years=numbered, **given)
    in_order = crops[:, 0] if numbered is None else crops[np.argsort(numbered), 0]
    in_order, lengths = in_order[~np.isnan(in_order)], lengths[~np.isnan(lengths)]
    counts = len(in_order), len(lengths)
    caution = "The saving is an average: in many years it is nothing."
    if "longest_season" not in given and seasons.is_endless(lengths):
        caution = "Frost does not end this harvest: give longest_season before you act."
    elif at := leap(in_order):
        jump = f"{in_order[at - 1]:,.10g} to {in_order[at]:,.10g}"
        caution = f"The crop jumps from {jump}, which sways this. Clear a wrong or freak year."
    elif min(counts) < rules.ENOUGH_TO_TEST:
        caution = f"This is rough: it rests on only {min(counts)} years."
    return [
        ["Steps to order now", float(plan.order_steps)],
        ["Capital", plan.capital],
        ["Saved a year, on average, less running cost and upkeep", plan.crop_saved],
        ["Present value", plan.npv],
        ["Risk that it never earns its cost back (%, in tenths)", _tenths(plan.risk)],
        ["Caution", caution],
        ["Next crop (tons)", plan.crop],
        ["Its standard deviation", plan.sd_crop],
        ["Growth (% a year)", plan.growth],
        ["Seasons", plan.seasons],
        ["Rate in the coming harvest (tons a day)", plan.rate],
        ["Recovery in the coming harvest (%)", plan.recovery],
        ["Interest (%)", 100 * given.get("interest", rules.INTEREST)],
        ["Crops used", float(counts[0])],
        ["Seasons used", float(counts[1])],
    ]


def _tenths(percent: float | None) -> float | str:
    if percent is None:
        return "no order"
    return round(percent, -1) or "under 5"


def _is_blank(argument: Any) -> bool:
    return bool(cells.grid(argument).tolist() in ([[None]], [[""]]))


def _number(argument: Any) -> float:
    if (cell := cells.grid(argument)).size != 1:
        raise _CellError(VALUE)
    if error := cells.fault(cell.item()):
        raise _CellError(error)
    return float(cell.item())


def _history(*ranges: Any) -> tuple[Floats, int]:
    """A column for each range, NaN for a blank, and how many totals rows were left out.

    Titles and headers above the first number are passed over, and so are blank rows at the end.
    """

    def is_label(cell: object) -> bool:
        is_word = isinstance(cell, str) and re.search(r"[^\W\d]", cell) is not None
        return cell is None or (is_word and not cells.upstream_error(cell))

    grids = list(map(cells.grid, ranges))
    if any(min(grid.shape) != 1 or grid.size != grids[0].size for grid in grids):
        raise _CellError(VALUE)
    rows = list(zip(*(grid.ravel().tolist() for grid in grids), strict=True))
    filled = [n for n, row in enumerate(rows) if any(cell is not None for cell in row)]
    first = next((n for n in filled if not all(map(is_label, rows[n]))), len(rows))
    rows = rows[first : max(filled, default=0) + 1]
    leading = [row[0] for row in rows[:-1] if row[0] is not None]
    has_total = (
        len(leading) >= FEWEST_YEARS
        and not any(map(cells.fault, [*leading, rows[-1][0]]))
        and bool(np.isclose(float(rows[-1][0]), sum(map(float, leading))))
    )
    rows = rows[:-1] if has_total else rows
    for cell in (cell for row in rows for cell in row if cell is not None):
        if error := cells.fault(cell):
            raise _CellError(error)
    return np.array(rows, dtype=float).reshape(-1, len(ranges)), int(has_total)


def _paper(history: Any, left_out: int, c_h: float, c_r: float, probability: float) -> Any:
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
