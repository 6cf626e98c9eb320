"""Tells which unit a series of daily minimums is in, and which cells are not temperatures."""

import re
from collections import defaultdict
from datetime import date
from enum import Enum
from itertools import pairwise
from statistics import fmean, median
from typing import Any

from harvest_xl.records.files.grid import is_missing, plain
from harvest_xl.records.report import InputError, Question, Topic

# Stand-ins for a missing day. In tenths of a degree, these are real temperatures.
_SHORT_CODES = frozenset((-100, -99.99, -99.9, -99, 99, 99.9, 99.99))
_LONG_CODE = 999
# A change of unit: a jump of so many degrees, between stretches of so many nights, that would be
# within so many °F of each other if one were converted.
_SEAM, _STRETCH, _TWINS = 20, 10, 10
_BLANK = re.compile(r"(?i)[\W_]*|m+|mq|x+|nd|n\.d\.|s/d|no data")


class Unit(Enum):
    F = "°F"
    C = "°C"
    TENTHS = "tenths of °C"
    K = "kelvins"


_POSSIBLE = {Unit.F: (-90, 105), Unit.C: (-68, 41), Unit.TENTHS: (-680, 410), Unit.K: (205, 314)}
_HOTTEST = {Unit.F: 135, Unit.C: 57, Unit.TENTHS: 570, Unit.K: 330}


def is_blank(cell: Any) -> bool:
    return is_missing(cell) or (isinstance(cell, str) and bool(_BLANK.fullmatch(cell.strip())))


def is_code(value: float) -> bool:
    """Whether the value may stand for a missing one, in some unit."""
    return not abs(value) < _LONG_CODE or value in _SHORT_CODES


def in_header(title: Any) -> Unit | None:
    words = plain(title)
    if re.search(r"\b(?:deg(?:rees)?|temp|tmp|tmin|tmax)?f\b|fahrenheit", words):
        return Unit.F
    if re.search(r"\b(?:deg(?:rees)?|temp|tmp|tmin|tmax)?c\b|celsius", words):
        return Unit.TENTHS if re.search(r"tenths?|\b0 1\b|\b1 10\b", words) else Unit.C
    if re.search(r"\bk$|kelvin", words):
        return Unit.K
    return Unit.TENTHS if title == "DATA_VALUE" else None  # GHCN's


def degrees(value: float, unit: Unit, by_day: bool = False) -> float | None:
    """The value in whole °F or °C, or None if it is a code for a missing one.

    A reading `by_day` may be warmer than any minimum.
    """
    low, high = _POSSIBLE[unit]
    if not low <= value <= (_HOTTEST[unit] if by_day else high):
        return None
    if unit is Unit.TENTHS:
        return value / 10
    if value in _SHORT_CODES and not (by_day and value > 0):
        return None
    return round(value - 273.15, 2) if unit is Unit.K else value


def celsius(value: float, unit: Unit) -> float:
    """A code for a missing reading stays as it is."""
    if is_code(value) or unit is Unit.C:
        return value
    return {Unit.F: (value - 32) * 5 / 9, Unit.TENTHS: value / 10, Unit.K: value - 273.15}[unit]


def of_the_rest(place: str, values: list[float], named: set[Unit]) -> Unit:
    """The unit of the readings that name none, where others do."""
    real = [value for value in values if not is_code(value)]
    if not real or {_from_values(real)} == named:
        return min(named, key=str)
    units = " or ".join(sorted(unit.value for unit in named))
    raise _which_unit(
        f"{place}: some minimums are marked {units}, but {len(real):,} are not, and may be in "
        "°F or °C."
    )


def _which_unit(doubt: str) -> InputError:
    choices = {"Fahrenheit": "F", "Celsius": "C"}
    return InputError(
        Question.of(f"{doubt} Add --unit F or --unit C.", "unit", f"{doubt} Which?", choices)
    )


def settle(
    place: str, values: list[float], stated: Unit | None, asked: str | None
) -> tuple[Unit, str, Topic]:
    """The unit, how it is known, and how sure that is. `values` are in date order."""
    real = [value for value in values if not is_code(value)]
    if not real:
        raise InputError(f"{place}: every minimum in it is missing.")
    apparent = _from_values(real)
    if asked:
        tenths = asked == "C" and (stated or apparent) is Unit.TENTHS
        unit, how = Unit.TENTHS if tenths else Unit[asked], "as you said"
        if stated and stated is not unit:
            raise InputError(f"{place}: the file says that it is in {stated.value}, not °{asked}.")
    elif stated:
        unit, how = stated, "as the file says"
    elif apparent:
        unit, how = apparent, "judging by their values"
    else:
        raise _which_unit(
            f"{place}: cannot tell whether minimums from {min(real):g} to {max(real):g} are in "
            "°F or °C."
        )
    if _percentile(real, 90) > _POSSIBLE[unit][1]:
        raise InputError(f"{place}: minimums up to {max(real):g} cannot be in {unit.value}.")
    if apparent and apparent is not unit:
        return unit, f"{how}, though they look like {apparent.value}", Topic.DOUBT
    return unit, how, Topic.REMARK


def _percentile(values: list[float], percent: int) -> float:
    return sorted(values)[round((len(values) - 1) * percent / 100)]


def _from_values(real: list[float]) -> Unit | None:
    """No night is as warm as 38 °C or 100 °F, and a harvest has nights warmer than 32 °F."""
    warm = _percentile(real, 98)
    jumps = fmean([abs(b - a) for a, b in pairwise(real)] or [0])  # about 3 °C or 5 °F a day
    if _percentile(real, 2) > 225 and 275 < warm < 310:
        return Unit.K
    if warm >= 100 or jumps > 15:
        return Unit.TENTHS if all(v.is_integer() for v in real) and warm < 350 else None
    if warm >= 38:
        return Unit.F
    return Unit.C if warm <= 30 and median(real) <= 20 else None


def mixed(lows: dict[date, float]) -> str | None:
    """Says how, if some nights are as others would be in the other unit. `lows` are in order."""

    def are_twins(a: float, b: float) -> bool:
        low, high = sorted((a, b))
        return 0 <= low <= 28 and abs(low * 1.8 + 32 - high) < _TWINS

    real = {day: low for day, low in lows.items() if not is_code(low)}
    days, values = list(real), list(real.values())
    for n in range(_STRETCH, len(days) - _STRETCH):
        if abs(values[n] - values[n - 1]) >= _SEAM and (days[n] - days[n - 1]).days < _STRETCH:
            cold, warm = sorted((values[n - _STRETCH : n], values[n : n + _STRETCH]), key=sum)
            if min(warm) - max(cold) > 0.75 * _SEAM and are_twins(median(cold), median(warm)):
                return f"its minimums jump from {values[n - 1]:g} to {values[n]:g} on {days[n]}"
    months: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for day, low in real.items():
        months[day.month][day.year].append(low)
    for years in months.values():
        usual = sorted((median(own), year) for year, own in years.items() if len(own) >= _STRETCH)
        # No winter month is asked, as those differ widely from year to year.
        if usual and usual[-1][0] >= 42 and are_twins(usual[0][0], usual[-1][0]):
            (low, one), (high, other) = usual[0], usual[-1]
            return f"one month's nights are about {low:g} in {one} and {high:g} in {other}"
    return None
