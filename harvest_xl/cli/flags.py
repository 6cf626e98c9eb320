"""Turns the flags' text into values, and the values into a job's options."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.options import KINDS, Options, column_choice, joined
from harvest_xl.records.schema import REGIONS, SETTINGS, Field
from harvest_xl.records.weather.threshold import Threshold

OVERRIDES = (
    *(REGIONS[key] for key in ("crop_value", "capacity_cost", "policy")),
    SETTINGS["interest"],
)


def options_in(arguments: argparse.Namespace) -> Options:
    given: dict[str, Any] = {
        field.name: getattr(arguments, field.name, None) for field in fields(Options)
    }
    given["columns"] = joined(arguments.columns)
    given["decimal"] = {"point": ".", "comma": ","}.get(arguments.decimal)
    totals = dict.fromkeys(arguments.total or (), True)
    given["totals"] = totals | dict.fromkeys(arguments.not_total or (), False) or None
    kinds = dict(arguments.kinds or ())
    given["kind"] = kinds.pop("", None)
    given["by_file"] = {file: Options(kind=own) for file, own in kinds.items()} or None
    return Options(**given)


def overrides_in(arguments: argparse.Namespace) -> dict[str, float]:
    return {f.key: value for f in OVERRIDES if (value := getattr(arguments, f.key)) is not None}


def figure(field: Field) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return float(columns.to_number(text, field, "."))
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text!r} {error}") from None

    return parse


def column(text: str) -> tuple[str, str]:
    try:
        return column_choice(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} {error}") from None


def condition(text: str) -> tuple[str, str]:
    header, sign, value = text.partition("=")
    if not (sign and header.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not HEADER=VALUE, as in Variety=Concord")
    return header.strip(), value.strip()


def kind(text: str) -> tuple[str, str]:
    """The file, which is empty for all of them, and its kind."""
    file, _, name = text.rpartition("=")
    if (name := name.strip().lower()) not in KINDS:
        raise argparse.ArgumentTypeError(f"{text!r} does not end in one of {', '.join(KINDS)}")
    return file, name


def month_day(text: str) -> tuple[int, int]:
    try:
        month, day = map(int, text.split("-"))
        date(2001, month, day)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a month and day, as in 09-25") from None
    return month, day


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date, as in 2026-10-03") from None


def threshold(text: str) -> Threshold:
    try:
        return Threshold.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def hex_path(text: str) -> Path:
    """From the ribbon, whose Shell function would lose letters outside the code page."""
    return Path(bytes.fromhex(text).decode("utf-16-be", "surrogatepass"))


def ending(suffix: str) -> Callable[[str], Path]:
    def parse(text: str) -> Path:
        if Path(text).suffix.lower() != suffix:
            raise argparse.ArgumentTypeError(f"{text!r} must end in {suffix}")
        return Path(text)

    return parse
