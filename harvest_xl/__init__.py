"""How many tons a day should the plant press? The harvest model of Allen and Schuster (2004)."""

from harvest_xl.model import capacity_cost, cost, cost_ratio, pcch, pcr, penalty, policy_r, rstar

__all__ = ["capacity_cost", "cost", "cost_ratio", "pcch", "pcr", "penalty", "policy_r", "rstar"]
