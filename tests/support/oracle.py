"""Expected values that owe nothing to the code under test.

The integrals are the paper's definitions (Eqs. 4 and 19), taken numerically over the season, with
the crop normal given the season.
"""

import math

import numpy as np
from scipy import integrate, optimize, stats


def _tail(x):
    return 0.5 * math.erfc(x / math.sqrt(2))


def _bell(x):
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _expect(function, r, k_h, k_l, rho, floor=-math.inf):
    """The mean of function(season, mean shortfall, its deviation)."""
    deviation, slope = k_h * math.sqrt(1 - rho**2), r * k_l - rho * k_h
    kinks = [(1 - r + n * deviation) / slope for n in (-6, -2, 0, 2, 6)] if slope else []
    kinks += [-1 / k_l] if k_l else []

    def integrand(z):
        season = max(1 + k_l * z, floor)
        return function(season, 1 + rho * k_h * z - r * season, deviation) * _bell(z)

    points = sorted({0, *(round(z, 14) for z in kinks if abs(z) < 9)})
    return integrate.quad(integrand, -9, 9, points=points, epsabs=1e-14, epsrel=1e-12, limit=400)[0]


def _short(mean, deviation):
    return _tail(-mean / deviation) if deviation else float(mean > 0)


def lost(r, k_h, k_l, rho=0.0, floor=-math.inf):
    def shortfall(_, mean, deviation):
        return mean * _short(mean, deviation) + (deviation and deviation * _bell(mean / deviation))

    return _expect(shortfall, r, k_h, k_l, rho, floor)


def chance(r, k_h, k_l, rho=0.0):
    return 1 - _expect(lambda _, mean, deviation: _short(mean, deviation), r, k_h, k_l, rho)


def ratio(r, k_h, k_l, rho=0.0):
    return _expect(lambda season, mean, sd: season * _short(mean, sd), r, k_h, k_l, rho)


def cost(r, k_h, k_l, c_h, c_r, rho=0.0):
    short = lost(r, k_h, k_l, rho)
    return c_h * short + c_r * (short + r - 1)


def rstar(k_h, k_l, target, rho=0.0, floor=-math.inf):
    def gap(r):
        return _expect(lambda days, m, sd: days * (_short(m, sd) - target), r, k_h, k_l, rho, floor)

    return 0.0 if gap(0) <= 0 else optimize.brentq(gap, 0, 50, xtol=1e-13)


def policy_r(k_h, k_l, probability, rho=0.0):
    return optimize.brentq(lambda r: chance(r, k_h, k_l, rho) - probability, 0, 500, xtol=1e-13)


class Region:
    """A region's history in tons, days and money."""

    def __init__(self, tons, days, c_h=250, c_r=28, rho=0.0):
        self.tons, self.days = np.array(tons, float), np.array(days, float)
        self.c_h, self.c_r, self.rho = c_h, c_r, rho
        self.k = stats.variation(self.tons, ddof=1), stats.variation(self.days, ddof=1)
        self.crop = self.tons.mean()
        self.average = self.crop / self.days.mean()
        self.ratio = c_r / (c_r + c_h)
        self.best = self.average * rstar(*self.k, self.ratio, rho)

    def policy(self, probability):
        return self.average * policy_r(*self.k, probability, self.rho)

    def lost(self, rate):
        return lost(rate / self.average, *self.k, self.rho)

    def chance(self, rate):
        return chance(rate / self.average, *self.k, self.rho)

    def cost(self, rate, scale=1):
        """A year's cost, with the crop `scale` times as large."""
        r = rate / (self.average * scale)
        return self.crop * scale * cost(r, *self.k, self.c_h, self.c_r, self.rho)

    def outcome(self, rate):
        """Rate, recovery, chance, yearly cost and penalty."""
        penalty = self.cost(rate) / self.cost(self.best) - 1
        return [rate, 1 - self.lost(rate), self.chance(rate), self.cost(rate), penalty]
