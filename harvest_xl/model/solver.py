"""Solves Eq. 20 for r*: Newton's method inside a bracket, over whole arrays at once."""

import numpy as np
from scipy.special import ndtri

from harvest_xl.model.arrays import Floats
from harvest_xl.model.domain import TIE_BREAK
from harvest_xl.model.equations import ratio_and_slope, spread

_NEWTON_STEPS = 20  # after these only bisection is used, which cannot fail to end
_NEWTON_TOLERANCE = 1e-7  # of s: the error left after a step is about the square of the step
_BRACKET_TOLERANCE = 1e-14
_BLOCK = 8192  # elements solved together, so that the temporaries stay in the processor's cache


def best_rate(k_h: Floats, k_l: Floats, target: Floats, rho: Floats) -> Floats:
    """The r at which `ratio` falls to `target`, or 0 where it starts below it."""
    flat = [array.ravel() for array in (k_h, k_l, target, rho)]
    result = np.empty(k_h.size)
    for start in range(0, k_h.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        # numpy is several times quicker on a scalar than on an array of one.
        result[block] = _solve(*(array[block if k_h.size > 1 else 0] for array in flat))
    return result.reshape(k_h.shape)


@np.errstate(all="ignore")  # a flat slope gives a wild step, which the bracket turns down
def _solve(k_h: Floats, k_l: Floats, target: Floats, rho: Floats) -> Floats:
    low = 0 * target
    high, s = low + np.inf, spread(low + 1, k_h, k_l, rho)
    certain = s < TIE_BREAK
    going = ~certain & (ratio_and_slope(low, k_h, k_l, rho)[0] > target)
    result, todo = np.array(certain, dtype=float, ndmin=1), np.arange(target.size)
    r = np.maximum(1 - ndtri(target) * s, 0.1)  # the newsvendor's answer, exact when k_l = 0

    step = 0
    while left := np.count_nonzero(going):
        if left < todo.size:
            todo, r, low, high, s = todo[going], r[going], low[going], high[going], s[going]
            k_h, k_l, target, rho = k_h[going], k_l[going], target[going], rho[going]
        ratio, slope = ratio_and_slope(r, k_h, k_l, rho)
        too_slow = ratio > target
        low, high = np.where(too_slow, r, low), np.where(too_slow, high, r)
        newton, ceiling = r - (ratio - target) / slope, np.minimum(high, 2 * r + 1)
        trusted = (newton >= low) & (newton <= ceiling) & (step < _NEWTON_STEPS)
        following = np.where(trusted, newton, (low + ceiling) / 2)[()]
        tolerance = np.where(trusted, _NEWTON_TOLERANCE * s, _BRACKET_TOLERANCE * (1 + r))
        going = abs(following - r) > tolerance
        result[todo] = r = following
        step += 1
    return result
