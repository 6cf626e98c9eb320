"""How many tons a day should the plant press? The harvest model of Allen and Schuster (2004)."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.1.0"
__all__ = ["capacity_cost", "cost", "cost_ratio", "pcch", "pcr", "penalty", "policy_r", "rstar"]

if TYPE_CHECKING:
    from harvest_xl.model.api import (
        capacity_cost,
        cost,
        cost_ratio,
        pcch,
        pcr,
        penalty,
        policy_r,
        rstar,
    )
else:
    # Loaded on first use, since the add-in's installer runs before numpy and scipy are there.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("harvest_xl.model.api"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
