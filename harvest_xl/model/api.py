"""The public functions: check the input, then apply an equation.

Arguments broadcast. Scalars give a float and arrays an array. Throughout,

r       the plant's rate as a multiple of mean crop / mean season
k_h     the crop's standard deviation / its mean, from 0 to 1
k_l     the season's standard deviation / its mean, from 0 to 1
rho     the correlation of crop and season; the paper takes 0
c_h     the cost of a ton left on the vine
c_r     the cost of a ton of idle capacity
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from harvest_xl.model import equations
from harvest_xl.model.arrays import DomainError, checked, finite, quiet
from harvest_xl.model.solver import best_rate

FloatOrArray = Any  # follows the arguments, which a union would make every caller prove again


def rstar(
    k_h: ArrayLike, k_l: ArrayLike, cost_ratio: ArrayLike, rho: ArrayLike = 0.0
) -> FloatOrArray:
    """The rate r* of least expected cost (Eq. 20), where cost_ratio is c_r / (c_r + c_h).

    >>> round(rstar(0.15, 0.35, 0.1), 6)
    1.466095
    """
    return finite(best_rate(*checked(k_h=k_h, k_l=k_l, cost_ratio=cost_ratio, rho=rho)))


@quiet
def pcr(r: ArrayLike, k_h: ArrayLike, k_l: ArrayLike, rho: ArrayLike = 0.0) -> FloatOrArray:
    """The expected percentage of the crop recovered at rate r (Eq. 21).

    >>> round(pcr(1.4661, 0.15, 0.35), 3)
    94.348
    """
    return finite(100 * (1 - equations.lost(*checked(r=r, k_h=k_h, k_l=k_l, rho=rho))))


def policy_r(
    k_h: ArrayLike, k_l: ArrayLike, probability: ArrayLike, rho: ArrayLike = 0.0
) -> FloatOrArray:
    """The rate that completes the harvest with this probability (Eq. 22).

    >>> round(policy_r(0.15, 0.35, 0.85), 6)
    1.601329
    """
    k_h, k_l, probability, rho = checked(k_h=k_h, k_l=k_l, probability=probability, rho=rho)
    beyond = ndtri(probability) * k_l >= 1
    if beyond.any():
        asked, season = probability[beyond].flat[0], k_l[beyond].flat[0]
        raise DomainError(
            f"probability {asked:g} is out of reach: with k_l {season:g} it must be below "
            f"{ndtr(1 / season):.6g}, however large the plant",
            beyond,
        )
    return finite(equations.policy(k_h, k_l, probability, rho))


@quiet
def pcch(r: ArrayLike, k_h: ArrayLike, k_l: ArrayLike, rho: ArrayLike = 0.0) -> FloatOrArray:
    """The probability of a complete harvest at rate r (Eq. 22).

    >>> round(pcch(1.601329, 0.15, 0.35), 4)
    0.85
    """
    return finite(equations.complete(*checked(r=r, k_h=k_h, k_l=k_l, rho=rho)))


@quiet
def cost(
    r: ArrayLike,
    k_h: ArrayLike,
    k_l: ArrayLike,
    c_h: ArrayLike,
    c_r: ArrayLike,
    rho: ArrayLike = 0.0,
) -> FloatOrArray:
    """The expected cost of lost crop and idle capacity, per ton of mean crop (Eq. 18).

    >>> round(cost(1.4661, 0.15, 0.35, 250, 28), 2)
    28.76
    """
    return finite(equations.cost(*checked(r=r, k_h=k_h, k_l=k_l, c_h=c_h, c_r=c_r, rho=rho)))


@quiet
def penalty(
    r: ArrayLike, k_h: ArrayLike, k_l: ArrayLike, cost_ratio: ArrayLike, rho: ArrayLike = 0.0
) -> FloatOrArray:
    """The percentage by which the cost at rate r exceeds the cost at r* (section 6.2).

    >>> round(penalty(1.6001, 0.15, 0.35, 28 / 278), 2)
    2.07
    """
    r, k_h, k_l, ratio, rho = checked(r=r, k_h=k_h, k_l=k_l, cost_ratio=cost_ratio, rho=rho)
    actual = equations.cost(r, k_h, k_l, 1 - ratio, ratio, rho)
    least = equations.cost(best_rate(k_h, k_l, ratio, rho), k_h, k_l, 1 - ratio, ratio, rho)
    undefined = (least == 0) & (actual > 0)
    if undefined.any():
        raise DomainError(
            "with no risk in k_h and k_l the best cost is 0, so only r = 1 has a penalty", undefined
        )
    return finite(np.where(actual <= least, 0, 100 * (actual - least) / least))


@quiet
def cost_ratio(r: ArrayLike, k_h: ArrayLike, k_l: ArrayLike, rho: ArrayLike = 0.0) -> FloatOrArray:
    """The cost ratio at which r is best (Eq. 20, Figure 1). Outside 0 to 1, r is never best.

    >>> round(cost_ratio(1.466095, 0.15, 0.35), 5)
    0.1
    """
    return finite(equations.ratio_and_slope(*checked(r=r, k_h=k_h, k_l=k_l, rho=rho))[0])


@quiet
def capacity_cost(
    capital: ArrayLike,
    years: ArrayLike,
    added_rate: ArrayLike,
    season_days: ArrayLike,
    interest: ArrayLike = 0.0,
) -> FloatOrArray:
    """c_r (section 6.1): the yearly payment on the capital, per ton of capacity that it adds.

    >>> round(capacity_cost(1.5e6, 10, 180, 30), 2)
    27.78
    """
    capital, years, added_rate, season_days, interest = checked(
        capital=capital,
        years=years,
        added_rate=added_rate,
        season_days=season_days,
        interest=interest,
    )
    annuity = np.where(interest > 0, -np.expm1(-years * np.log1p(interest)) / interest, years)
    return finite(capital / annuity / (added_rate * season_days))
