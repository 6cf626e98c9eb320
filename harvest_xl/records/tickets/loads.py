"""The typed rows of tickets."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from harvest_xl.records.account import Account, Reason
from harvest_xl.records.schema import Field
from harvest_xl.records.values import numbers
from harvest_xl.records.values.units import Unit


class Delivery(NamedTuple):
    """What one grower brought on one day, in the plan's unit and spelling."""

    region: str
    day: date
    grower: str  # "" where the tickets name none
    tons: float


class Load(NamedTuple):
    day: date
    tons: float
    grower: str
    number: str  # the grower's, which tells namesakes apart
    ticket: str
    variety: str
    year: int | None  # the vintage, where a column gives it
    row: int
    account: Account  # of its file


@dataclass
class Tickets:
    """The loads that one sheet or text file holds."""

    account: Account
    file: str
    sheet: str | None
    units: dict[Field, Unit]
    loads: dict[str, list[Load]]  # by region, which is "" where none is named
    has_repeats: bool  # whether a ticket's number stands twice
    factor: float = 1  # by which the weights were converted

    @property
    def place(self) -> str:
        return self.account.place

    def scale(self, _: Field, factor: float) -> None:
        self.factor *= factor
        self.account.scale(factor)
        for loads in self.loads.values():
            loads[:] = [Load(load.day, load.tons * factor, *load[2:]) for load in loads]


class Day(list[Load]):
    """One day's loads, once they are all known."""

    @cached_property
    def tons(self) -> float:
        return weight(self)


def weight(loads: Iterable[Load]) -> float:
    return numbers.tidy(math.fsum(map(attrgetter("tons"), loads)))


def by_day(loads: Iterable[Load]) -> dict[date, list[Load]]:
    days = defaultdict(list)
    for load in loads:
        days[load.day].append(load)
    return dict(sorted(days.items()))


def by_account(loads: Iterable[Load]) -> dict[Account, list[Load]]:
    accounts = defaultdict(list)
    for load in loads:
        accounts[load.account].append(load)
    return accounts


def leave_out(loads: Iterable[Load], reason: Reason) -> None:
    """For loads that only other files or the plan show not to count."""
    for account, own in by_account(loads).items():
        account.leave_out(reason, (load.row for load in own), weight(own))
        account.weight -= weight(own)
