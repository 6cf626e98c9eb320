"""Finds the readings that no thermometer gave. All temperatures here are in °C.

A real frost set aside makes a season too long, so each limit lies well beyond real weather.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import groupby, pairwise
from statistics import fmean, median

JUMP = 20  # from the nights, or the hours, on both sides
ODD_JUMP = 14  # real but rare, so a frost that came with one is pointed out
_RUN_JUMP = 10  # enough, into and out of a repeated value
_ZERO_F = -160 / 9
_WIDEST_RANGE = 35  # from a day's minimum to its maximum
_LONGEST_DIP = 10  # days; also the farthest that a neighbour may be
_COLD_HOURS = 2  # on each side of the coldest

REPEATED = "one value is repeated day after day"
BESIDE_MAXIMUM = "impossible beside the day's maximum"
BESIDE_NEIGHBOURS = "impossible beside the nights before and after"


def bad_days(lows: dict[date, float], highs: dict[date, float]) -> dict[date, str]:
    """Each with its cause. `lows` is in date order."""
    bad = dict.fromkeys(_runs(lows), REPEATED)
    belied, zeros = set(), set()
    for day, high in highs.items():
        if (low := lows.get(day)) is None:
            continue
        if not 0 <= high - low <= _WIDEST_RANGE:
            belied.add(day)
        elif low == high in (0, _ZERO_F):
            zeros.add(day)
    if belied:  # a maximum that is itself bad says nothing against its minimum
        highs = dict(sorted(highs.items()))
        belied -= {*_runs(highs), *_dips(highs)}
    bad = dict.fromkeys(belied | zeros, BESIDE_MAXIMUM) | bad
    rest = {day: low for day, low in lows.items() if day not in bad} if bad else lows
    return bad | dict.fromkeys(_dips(rest), BESIDE_NEIGHBOURS)


def sudden_days(lows: dict[date, float]) -> list[date]:
    return [day for (_, before), (day, low) in pairwise(lows.items()) if before - low >= ODD_JUMP]


def is_spike(readings: list[float], jump: float) -> bool:
    """Whether a day's lowest reading lies `jump` below the ones just before and after it."""
    at = readings.index(min(readings))
    sides = readings[max(at - 1, 0) : at] + readings[at + 1 : at + 2]
    return len(readings) >= 12 and min(sides) - readings[at] >= jump


def without_cold_hours(days: dict[date, dict[int, float]]) -> set[date]:
    """The days whose readings, by hour, break off around the hour that is usually coldest.

    The record shows which hour that is, since its clock may be in any time zone.
    """
    warmth: dict[int, float] = defaultdict(float)
    for by_hour in days.values():
        mean = fmean(by_hour.values())
        for hour, reading in by_hour.items():
            warmth[hour] += reading - mean
    coldest = min(warmth, key=warmth.__getitem__, default=0)

    @cache
    def breaks_off(hours: tuple[int, ...]) -> bool:
        since = sorted((hour - coldest) % 24 for hour in hours)
        steps = list(pairwise([*since, since[0] + 24]))
        longest = max(2, 1.5 * median(b - a for a, b in steps))
        return any(b - a > longest for a, b in steps if a < _COLD_HOURS or b > 24 - _COLD_HOURS)

    return {day for day, by_hour in days.items() if breaks_off(tuple(by_hour))}


def _runs(lows: dict[date, float]) -> Iterator[date]:
    """How long a real run can be depends on how often this record repeats itself at all."""
    runs = [(value, len(list(run))) for value, run in groupby(lows.values())]
    chance = max(sum(length > 1 for _, length in runs) / max(len(runs), 1), 0.03)
    telling = chance <= 0.5  # in whole degrees by the sea, runs say nothing
    # By chance, once in a thousand years.
    too_long = 1 + math.log(1e-3 / 365) / math.log(min(chance, 0.5))
    days, end = list(lows), 0
    for n, (value, length) in enumerate(runs):
        end += length
        is_zero = value in (0, _ZERO_F)
        if length < (2 if is_zero else 3):
            continue
        sides = [other for other, _ in runs[max(n - 1, 0) : n] + runs[n + 1 : n + 2]]
        jump = _RUN_JUMP / 2 if is_zero and length > 2 else _RUN_JUMP
        apart = all(abs(side - value) >= jump for side in sides)
        if (telling and (apart or length >= too_long)) or (apart and value == _ZERO_F):
            yield from days[end - length : end]


def _dips(lows: dict[date, float]) -> Iterator[date]:
    """A few nights far below, or far above, the nights on both sides of them."""
    days, values = list(lows), list(lows.values())
    breaks = [n + 1 for n, (a, b) in enumerate(pairwise(days)) if (b - a).days > _LONGEST_DIP]
    for first, end in pairwise([0, *breaks, len(days)]):
        n = first + 1
        while n < end:
            before, value = values[n - 1], values[n]
            jump = ODD_JUMP if value == _ZERO_F else JUMP
            if abs(before - value) >= jump:
                sign = math.copysign(1, before - value)
                if n == first + 1 < end - 1 and sign * (before - values[n + 1]) >= jump:
                    yield days[first]  # it has a neighbour on one side only
                elif length := _dip_length(values[n - 1 : min(n + _LONGEST_DIP + 1, end)], jump):
                    yield from days[n : n + length]
                    n += length
            n += 1


def _dip_length(values: list[float], jump: float) -> int:
    """How many values after the first stand apart from it and from the one that follows them."""
    before, *rest = values
    sign = math.copysign(1, before - rest[0])
    for length, after in enumerate(rest[1:] or [before], 1):
        if all(min(sign * (before - v), sign * (after - v)) >= jump for v in rest[:length]):
            return length
    return 0
