"""What each argument may be. Python, the add-in and the cell formulas all read these ranges."""

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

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


class DomainError(ValueError):
    """Input the model cannot take. `where` marks the elements at fault."""

    def __init__(self, message: str, where: Mask | bool = True) -> None:
        super().__init__(message)
        self.where = where


@dataclass(frozen=True)
class Range:
    """The finite numbers from `low` to `high`, with or without those two ends."""

    low: float
    high: float = math.inf
    ends: bool = True
    hint: str = ""

    def holds(self, x: Floats | float) -> Mask:
        if self.ends:
            return np.isfinite(x) & (x >= self.low) & (x <= self.high)
        return np.greater(x, self.low) & (x < self.high)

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
}


def is_number(value: object) -> bool:
    """Booleans, and text that looks like a number, are not numbers."""
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def checked(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """The arguments as float arrays of one shape, each within the range that its name has."""
    arrays = [_checked(name, value) for name, value in arguments.items()]
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(arguments, arrays, strict=True))
        raise DomainError(f"the arguments' shapes do not broadcast: {shapes}") from None


def _checked(name: str, value: ArrayLike) -> Floats:
    allowed = RANGES[name]
    given = np.asarray(value)
    if given.dtype.kind not in "iuf" and not all(map(is_number, given.flat)):
        raise DomainError(f"{name} must be {allowed}, not {value!r}")
    array = given.astype(np.float64, copy=False)
    inside = allowed.holds(array)
    if not inside.all():
        raise DomainError(f"{name} must be {allowed}, not {array[~inside].flat[0]:g}", ~inside)
    return array
