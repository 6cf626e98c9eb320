"""Delivery tickets: one row a load."""

from datetime import date
from typing import NamedTuple


class Delivery(NamedTuple):
    """What one grower brought on one day, in the plan's unit and spelling."""

    region: str
    day: date
    grower: str  # "" where the tickets name none
    tons: float
