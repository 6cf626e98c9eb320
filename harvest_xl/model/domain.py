"""What each argument may be. Python, the add-in and the cell formulas all read these ranges."""

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from harvest_xl.model.rules import PLAN_YEARS, WEEK

LONGEST_SEASON = 366
FEWEST_YEARS = 3
# The paper's figures, which date from 2004.
PAPER_CROP_VALUE = 250.0
PAPER_CAPACITY_COST = 28.0
PAPER_POLICY = 0.85

# These two let a certain harvest (s = 0) pass through the same equations without a branch:
# nothing divides by zero, and a plant that is exactly large enough counts as finishing.
# Both vanish in rounding for any other input.
LEAST_VARIANCE = 1e-60
TIE_BREAK = 1e-25


@dataclass(frozen=True)
class Range:
    """The finite numbers from `low` to `high`, with or without those two ends."""

    low: float
    high: float = math.inf
    ends: bool = True
    hint: str = ""

    def holds(self, x: Any) -> Any:
        """For a number, or for each number in an array."""
        if self.ends:
            return (x >= self.low) & (x <= self.high) & (x < math.inf)
        return (x > self.low) & (x < self.high)

    def __str__(self) -> str:
        low, high = f"{self.low:g}", f"{self.high:g}"
        if self.high == math.inf:
            span = f"a number, {low} or more" if self.ends else f"a number above {low}"
        else:
            span = f"from {low} to {high}" if self.ends else f"above {low} and below {high}"
        return f"{span} ({self.hint})" if self.hint else span


NOT_NEGATIVE = Range(0)
POSITIVE = Range(0, ends=False)
VARIATION = Range(0, 1, hint="write 25% as 0.25")

RANGES = {
    "r": Range(0, 1e15),
    "k_h": VARIATION,
    "k_l": VARIATION,
    "rho": Range(-1, 1),
    "cost_ratio": Range(0, 1, ends=False, hint="write 10% as 0.1"),
    "probability": Range(0, 1, ends=False, hint="write 85% as 0.85"),
    "c_h": NOT_NEGATIVE,
    "c_r": NOT_NEGATIVE,
    "capital": NOT_NEGATIVE,
    "years": POSITIVE,
    "added_rate": POSITIVE,
    "season_days": POSITIVE,
    "interest": Range(0, 1, hint="write 5% as 0.05"),
    # The plan's.
    **dict.fromkeys(("crop", "crop_value", "current_rate", "step_rate", "step_capital"), POSITIVE),
    **dict.fromkeys(("tons", "sd_crop", "rate", "on_order"), NOT_NEGATIVE),
    **dict.fromkeys(("running_cost", "step_upkeep"), NOT_NEGATIVE),
    **dict.fromkeys(("days", "sd_days"), Range(0, LONGEST_SEASON)),
    "year": Range(1700, 2200),
    "longest_season": Range(1, LONGEST_SEASON),
    "working_days": Range(1, WEEK, hint="days a week"),
    "growth": Range(-0.5, 0.5, hint="write 2% or 0.02"),
    "life": Range(1, 100),
    "lead_time": Range(0, PLAN_YEARS - 1, hint="in years"),
}


def is_number(value: object) -> bool:
    """Booleans, and text that looks like a number, are not numbers."""
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)
