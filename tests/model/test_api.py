import doctest
import itertools
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import harvest_xl as hx
from harvest_xl.model import api
from tests.support import oracle

K = (0, 0.01, 0.15, 0.5, 1)
SHAPES = [(h, s, rho) for h, s in itertools.product(K, K) if h or s for rho in (0, -0.7, 0.6)]
variation, correlation = st.floats(0, 1), st.floats(-1, 1)
share = st.floats(0.001, 0.999)


@pytest.mark.parametrize(("k_h", "k_l", "rho"), SHAPES)
def test_agrees_with_numerical_integration(k_h, k_l, rho):
    for ratio in (0.001, 0.1, 0.7, 0.999):
        expected = oracle.rstar(k_h, k_l, ratio, rho)
        assert hx.rstar(k_h, k_l, ratio, rho) == pytest.approx(expected, rel=0, abs=1e-9)
    for r in (0, 0.6, 1, 1.4, 4):
        case = (r, k_h, k_l, rho)
        got = [
            hx.pcr(*case),
            hx.pcch(*case),
            hx.cost_ratio(*case),
            hx.cost(*case[:3], 250, 28, rho),
        ]
        expected = [
            100 * (1 - oracle.lost(*case)),
            oracle.chance(*case),
            oracle.ratio(*case),
            oracle.cost(*case[:3], 250, 28, rho),
        ]
        assert got == pytest.approx(expected, rel=0, abs=1e-9)
    for probability in (0.2, 0.5, 0.8):
        expected = oracle.policy_r(k_h, k_l, probability, rho)
        assert hx.policy_r(k_h, k_l, probability, rho) == pytest.approx(expected, rel=0, abs=1e-9)


@given(variation, variation, share, correlation, st.floats(0, 5))
def test_rstar_is_the_minimum(k_h, k_l, ratio, rho, other):
    best = hx.rstar(k_h, k_l, ratio, rho)
    costs = hx.cost(
        [best, other, best + 1e-4, max(best - 1e-4, 0)], k_h, k_l, 1 - ratio, ratio, rho
    )
    assert costs[0] <= costs.min() + 1e-13


@given(st.floats(0.01, 1), variation, share, st.floats(-0.99, 0.99))
def test_the_policy_rate_gives_back_its_probability(k_h, k_l, probability, rho):
    z = stats.norm.ppf(probability)
    assume(z * k_l < 0.999 and z * k_h > -1)
    r = hx.policy_r(k_h, k_l, probability, rho)
    assert hx.pcch(r, k_h, k_l, rho) == pytest.approx(probability, abs=1e-9)


@given(variation, share)
def test_a_certain_season_is_the_newsvendor(k_h, ratio):
    expected = max(1 + k_h * stats.norm.isf(ratio), 0)
    assert hx.rstar(k_h, 0, ratio) == pytest.approx(expected, abs=1e-9)


def test_the_solver_brackets_its_root_across_the_domain_and_its_edges():
    random, size = np.random.default_rng(1), 50_000

    def draw(low, high):
        edges = random.choice([low, low + 1e-9, high - 1e-9, high], size)
        return np.where(random.random(size) < 0.3, edges, random.uniform(low, high, size))

    k_h, k_l, ratio, rho = draw(0, 1), draw(0, 1), draw(0.001, 0.999), draw(-1, 1)
    r = hx.rstar(k_h, k_l, ratio, rho)
    assert (hx.cost_ratio(r + 1e-9, k_h, k_l, rho) <= ratio).all()
    below = hx.cost_ratio(np.maximum(r - 1e-9, 0), k_h, k_l, rho)
    assert ((below >= ratio) | (r == 0)).all()


def test_no_risk_is_no_error():
    assert [hx.rstar(0, 0, 0.1), hx.policy_r(0, 0, 0.85)] == [1, 1]
    assert [hx.pcr(1, 0, 0), hx.pcch(1, 0, 0), hx.penalty(1, 0, 0, 0.1)] == [100, 1, 0]
    assert [hx.pcr(0.75, 0, 0), hx.pcch(0.75, 0, 0)] == [75, 0]


def test_a_policy_that_needs_no_plant_is_zero():
    assert hx.policy_r(1, 0.2, 0.1) == 0


def test_capacity_cost_pays_off_the_capital():
    payment = hx.capacity_cost(1.5e6, 10, 180, 30, 0.07) * 180 * 30
    assert sum(payment / 1.07**year for year in range(1, 11)) == pytest.approx(1.5e6)


def test_scalars_give_a_float_and_arrays_broadcast():
    assert type(hx.rstar(Decimal("0.15"), np.float32(0.25), 0.1)) is float
    table = hx.rstar([0.05, 0.25], [[0.25], [0.35], [0.45]], 0.1)
    assert table.shape == (3, 2)
    assert table[2, 0] == pytest.approx(1.4713, abs=0.005)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (hx.rstar, (25, 0.35, 0.1), r"k_h must be from 0 to 1 \(write 25% as 0.25\), not 25"),
        (hx.rstar, (0.1, [0.3, -0.3], 0.1), "k_l must be from 0 to 1.*not -0.3"),
        (hx.rstar, (0.1, math.nan, 0.1), "k_l must be"),
        (hx.rstar, (0.1, 0.3, 0), "cost_ratio must be above 0 and below 1"),
        (hx.rstar, (0.1, 0.3, 0.1, 1.5), "rho must be from -1 to 1"),
        (hx.rstar, ("0.1", 0.3, 0.1), "k_h must be"),
        (hx.rstar, (True, 0.3, 0.1), "k_h must be"),
        (hx.rstar, (None, 0.3, 0.1), "k_h must be"),
        (hx.rstar, ([0.1, 0.2], [0.1, 0.2, 0.3], 0.1), "do not broadcast"),
        (hx.pcr, (math.inf, 0.1, 0.3), "r must be"),
        (hx.cost, (1, 0.1, 0.3, -250, 28), "c_h must be a number, 0 or more"),
        (hx.cost, (1e14, 0.1, 0.3, 1e308, 28), "too large"),
        (hx.policy_r, (0.15, 0.35, 85), "write 85% as 0.85"),
        (hx.policy_r, (0.15, 0.5, 0.99), "out of reach.*below 0.97725"),
        (hx.penalty, (1.2, 0, 0, 0.1), "best cost is 0"),
        (hx.capacity_cost, (1e6, 0, 180, 30), "years must be a number above 0"),
        (hx.capacity_cost, (1e6, 10, 180, 30, 5), "write 5% as 0.05"),
    ],
)
def test_bad_input_names_the_argument_and_its_range(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


def test_the_docstrings_examples():
    assert doctest.testmod(api) == (0, 8)
