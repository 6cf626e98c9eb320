"""How many tons a day should the plant press? The harvest model of Allen and Schuster (2004)."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.2.0"
__all__ = [
    "capacity_cost",
    "cost",
    "cost_ratio",
    "lost",
    "next_crop",
    "order",
    "pcch",
    "pcr",
    "penalty",
    "policy_r",
    "rstar",
]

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
    from harvest_xl.model.plan_api import lost, next_crop, order
else:
    # Loaded on first use, since the add-in's installer runs before numpy and scipy are there.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        paper, plan = (import_module(f"harvest_xl.model.{api}") for api in ("api", "plan_api"))
        return getattr(paper if hasattr(paper, name) else plan, name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
