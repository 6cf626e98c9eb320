"""The paper's equations, with a correlation added, on arrays that are already checked.

Allen and Schuster, "Controlling the Risk for an Agricultural Harvest", M&SOM 6(3), 2004.
The shortfall H − R L, as a share of the mean crop, is normal with mean 1 − r and deviation s.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from harvest_xl.model.arrays import Floats
from harvest_xl.model.domain import LEAST_VARIANCE, TIE_BREAK


def density(x: Floats) -> Floats:
    """φ, the standard normal density."""
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


def spread(r: Floats, k_h: Floats, k_l: Floats, rho: Floats) -> Floats:
    """s, written as a sum of squares so that rounding cannot make it imaginary."""
    season = r * k_l
    crop = k_h - rho * season
    return np.sqrt(crop * crop + (1 - rho * rho) * season * season + LEAST_VARIANCE)


def margin(r: Floats, s: Floats) -> Floats:
    """c, Eq. 13: spare capacity in deviations of the shortfall."""
    return (r - 1 + TIE_BREAK) / s


def lost(r: Floats, k_h: Floats, k_l: Floats, rho: Floats) -> Floats:
    """Expected share of the mean crop left on the vine, Eq. 14."""
    s = spread(r, k_h, k_l, rho)
    c = margin(r, s)
    return s * density(c) - (r - 1) * ndtr(-c)


def cost(r: Floats, k_h: Floats, k_l: Floats, c_h: Floats, c_r: Floats, rho: Floats) -> Floats:
    """Expected cost per ton of mean crop, Eq. 18."""
    return (c_h + c_r) * lost(r, k_h, k_l, rho) + c_r * (r - 1)


def complete(r: Floats, k_h: Floats, k_l: Floats, rho: Floats) -> Floats:
    """Chance of a complete harvest, Eq. 22."""
    return ndtr(margin(r, spread(r, k_h, k_l, rho)))


def ratio_and_slope(r: Floats, k_h: Floats, k_l: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The cost ratio at which r is best (Eq. 20), and its derivative, which is never positive."""
    s = spread(r, k_h, k_l, rho)
    c = margin(r, s)
    phi = density(c)
    ds = k_l * (r * k_l - rho * k_h) / s
    return ndtr(-c) - phi * ds, -phi * ((1 - c * ds) ** 2 + k_l * k_l - ds * ds) / s


def policy(k_h: Floats, k_l: Floats, probability: Floats, rho: Floats) -> Floats:
    """Eq. 22 solved for r. It is a quadratic, and needs z k_l < 1."""
    z = ndtri(probability)
    h, season = z * k_h, z * k_l
    middle = 1 - rho * h * season
    square = (h - season) ** 2 + 2 * (1 - rho) * h * season - (1 - rho * rho) * (h * season) ** 2
    root = np.sqrt(np.maximum(square, 0))
    # Below even odds the conjugate form avoids 0 / 0 at z k_l = −1; a plant of no size at all
    # meets a policy with z k_h ≤ −1.
    with np.errstate(divide="ignore", invalid="ignore"):
        below = np.where(h > -1, (1 - h * h) / (middle + root), 0)
        return np.where(z >= 0, (middle + root) / (1 - season * season), below)
