"""The equations and their solver. Nothing here knows of files or of Excel."""

from harvest_xl.model.domain import DomainError
from harvest_xl.model.functions import (
    capacity_cost,
    cost,
    cost_ratio,
    pcch,
    pcr,
    penalty,
    policy_r,
    rstar,
)

__all__ = [
    "DomainError",
    "capacity_cost",
    "cost",
    "cost_ratio",
    "pcch",
    "pcr",
    "penalty",
    "policy_r",
    "rstar",
]
