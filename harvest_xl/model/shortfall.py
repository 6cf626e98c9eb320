"""What a plant loses: the shortfall H − R max(L, 0), for a normal crop H and season L.

Unlike the paper's Eq. 14, a season below 0 days loses the whole crop and no more. As in
`equations`, all is in shares of the mean crop and the arrays are already checked.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, owens_t

from harvest_xl.model.arrays import Floats
from harvest_xl.model.domain import LEAST_VARIANCE
from harvest_xl.model.equations import density, margin, spread


class Shortfall(NamedTuple):
    lost: Floats  # on average, over good years and bad
    caught: Floats  # the chance that any is lost


def expected(r: Floats, k_h: Floats, k_l: Floats, rho: Floats) -> Shortfall:
    """The shortfall in the years that have a season, and the crop in those that have none."""
    s, s_h = spread(r, k_h, k_l, rho), np.sqrt(k_h * k_h + LEAST_VARIANCE)
    has_season = 1 / np.sqrt(k_l * k_l + LEAST_VARIANCE)
    short = _where_both_positive(-margin(r, s), has_season, (rho * k_h - r * k_l) / s)
    whole = _where_both_positive(1 / s_h, -has_season, -rho)
    return Shortfall(
        np.maximum(s * short.lost + s_h * whole.lost, 0), np.clip(short.caught + whole.caught, 0, 1)
    )


def _where_both_positive(a: Floats, b: Floats, rho: Floats) -> Shortfall:
    """For normal X and Y of means a and b, deviation 1 and correlation rho.

    The mean of X where both are positive, counting 0 elsewhere, and the chance of that (Owen,
    "Tables for Computing Bivariate Normal Probabilities", 1956).
    """
    rho = np.clip(rho, -1, 1)
    apart = np.sqrt(np.maximum(1 - rho * rho, 1e-20))
    b_given_a, a_given_b = (b - rho * a) / apart, (a - rho * b) / apart
    opposite = (a < 0) != (b < 0)
    chance = (
        (ndtr(a) + ndtr(b) - opposite) / 2 - owens_t(a, b_given_a / a) - owens_t(b, a_given_b / b)
    )
    mean = a * chance + density(a) * ndtr(b_given_a) + rho * density(b) * ndtr(a_given_b)
    return Shortfall(mean, chance)


def over_seasons(r: Floats, k_h: float, lengths: Floats, rho: float) -> Shortfall:
    """The same when each of these `lengths`, as shares of their mean, is as likely as another."""
    crops = 1 + rho * k_h * (lengths - 1) / lengths.std(ddof=1)  # to expect with each
    scatter = np.sqrt(k_h * k_h * (1 - rho * rho) + LEAST_VARIANCE)
    z = (crops - np.multiply.outer(r, lengths)) / scatter
    lost = scatter * (density(z) + z * ndtr(z))
    return Shortfall(lost.mean(axis=-1), ndtr(z).mean(axis=-1))
