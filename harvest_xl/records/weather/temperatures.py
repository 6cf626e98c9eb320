"""Tells which unit a series of daily minimums is in, and which values are not temperatures."""

import re
from enum import Enum
from typing import Any

import numpy as np

from harvest_xl.records.report import InputError, Question
from harvest_xl.records.tables import headers

# Stand-ins for a missing day. In tenths of a degree, these are real temperatures.
_SHORT_CODES = (-100, -99.99, -99.9, -99, 99, 99.9, 99.99)
_LONG_CODE = 999


class Unit(Enum):
    F = "°F"
    C = "°C"
    TENTHS = "tenths of °C"


_POSSIBLE = {Unit.F: (-90, 105), Unit.C: (-68, 41), Unit.TENTHS: (-680, 410)}


def in_header(title: Any) -> Unit | None:
    words = headers.words(title)
    if re.search(r"\b(?:deg(?:rees)?)?f\b|fahrenheit", words):
        return Unit.F
    if re.search(r"\b(?:deg(?:rees)?)?c\b|celsius", words):
        return Unit.TENTHS if re.search(r"tenths?|\b0 1\b", words) else Unit.C
    return None


def degrees(value: float, unit: Unit) -> float | None:
    """The value in whole °F or °C, or None if it is a code for a missing day."""
    low, high = _POSSIBLE[unit]
    if not low <= value <= high or (unit is not Unit.TENTHS and value in _SHORT_CODES):
        return None
    return value / 10 if unit is Unit.TENTHS else value


def settle(
    place: str, values: list[float], stated: Unit | None, asked: str | None
) -> tuple[Unit, str]:
    """The unit and how it is known. `values` are in date order; `asked` is the user's F or C."""
    real = np.array([v for v in values if abs(v) < _LONG_CODE and v not in _SHORT_CODES])
    if not real.size:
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
        doubt = (
            f"{place}: cannot tell whether minimums from {real.min():g} to {real.max():g} are in "
            "°F or °C."
        )
        choices = {"Fahrenheit": "F", "Celsius": "C"}
        raise InputError(
            Question.of(f"{doubt} Add --unit F or --unit C.", "unit", f"{doubt} Which?", choices)
        )
    if np.percentile(real, 90) > _POSSIBLE[unit][1]:
        raise InputError(f"{place}: minimums up to {real.max():g} cannot be in {unit.value}.")
    if apparent and apparent is not unit:
        how += f", though they look like {apparent.value}"
    return unit, how


def _from_values(real: Any) -> Unit | None:
    """No night is as warm as 38 °C or 100 °F, and a harvest has nights warmer than 32 °F."""
    warm = np.percentile(real, 98)
    jumps = np.abs(np.diff(real)).mean() if real.size > 1 else 0  # about 3 °C or 5 °F a day
    if warm >= 100 or jumps > 15:
        return Unit.TENTHS if (real == real.round()).all() and warm < 350 else None
    if warm >= 38:
        return Unit.F
    return Unit.C if warm <= 30 and np.median(real) <= 20 else None
