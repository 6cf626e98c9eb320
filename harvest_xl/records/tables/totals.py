"""Sets the sum of a file's rows against the totals that the file gives."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from harvest_xl.records.report import Report, Topic, some

SUM = re.compile(r"(?i)total|\bsum\b|^all\b")  # among the labels of totals: not an average
GRAND = re.compile(
    r"(?i)\W*(?:(?:grand|overall|total|all|sum|year|crop|grapes|varieties|growers|loads)s?\b\W*)+"
)
_ROUNDING = 1e-3


def agree(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDING)


def unexplained(marks: Sequence[tuple[float, float]], whole: float) -> list[int]:
    """Which totals are not the sum of the rows from there to another total, or to either end.

    Each of the `marks` is the sum of the rows above a total, and what the total says.
    """
    edges = sorted({0, whole, *(above for above, _ in marks)})
    return [
        n
        for n, (above, said) in enumerate(marks)
        if not any(_has(edges, above + way * said, said) for way in (-1, 1))
    ]


def subtotals(figures: Sequence[float], fewest: int) -> set[int]:
    """Which figures are the sum of at least the `fewest` just before them, less any such sums."""
    found, sums = set(), [0.0]
    for n, figure in enumerate(figures):
        if figure and _has(sums, sums[-1] - figure, figure, max(len(sums) - fewest, 0)):
            found.add(n)
        else:
            sums.append(sums[-1] + figure)
    return found


def _has(ordered: list[float], wanted: float, size: float, first: int | None = None) -> bool:
    """Whether it is among the `first`, but for the rounding of a figure of that size."""
    end, slack = len(ordered) if first is None else first, abs(size) * _ROUNDING
    at = bisect_left(ordered, wanted - slack, 0, end)
    return at < end and ordered[at] <= wanted + slack


def query(place: str, cases: Iterable[str], report: Report) -> None:
    if listing := some(list(cases), 5):
        report.note(
            place,
            f"the rows do not add up to the file's own total: {listing}. The rows are used. Write "
            "Subtotal on any that is a sum of others, or correct the rows or the total.",
            Topic.DOUBT,
        )
