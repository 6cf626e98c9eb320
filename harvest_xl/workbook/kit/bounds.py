"""Formulas that keep a number within its range."""

import math
from typing import Protocol


class Bounds(Protocol):
    """The numbers from `low` to `high`, with or without those `ends`. Its `str` says so."""

    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def ends(self) -> bool: ...


def comparisons(x: str, allowed: Bounds) -> list[str]:
    """The comparisons that keep a number within its range."""
    equal = "=" * allowed.ends
    upper = [f"{x}<{equal}{allowed.high:G}"] if allowed.high < math.inf else []
    return [f"{x}>{equal}{allowed.low:G}", *upper]


def within(x: str, allowed: Bounds) -> str:
    return f"AND(ISNUMBER({x}),{','.join(comparisons(x, allowed))})"
