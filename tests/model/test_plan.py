"""The plan in Python, against worked values and against cash flows that owe it nothing."""

import doctest
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import harvest_xl as hx
from harvest_xl.model import plan_api
from tests.support import oracle
from tests.support.worked import DAYS, TONS, WORKED, drawn, ordered

PRICES = 250, 1700, 180, 1_500_000


def test_the_worked_crop():
    assert hx.next_crop(TONS) == approx((55_554.9, 3941.0, 0.01454), rel=2e-4)
    assert doctest.testmod(plan_api) == (0, 2)


@pytest.mark.parametrize("case", WORKED)
def test_the_worked_orders(case):
    plant, (recovery, steps, saved, npv, risk) = WORKED[case]
    order = ordered(plant)
    assert (order.order_steps, order.capital) == (steps, steps * 1_500_000)
    assert [order.crop_saved, order.npv] == approx([saved, npv], abs=0.5)
    assert (order.recovery, order.risk) == (approx(recovery, abs=5e-4), approx(risk, abs=0.05))


@pytest.mark.parametrize("plant", drawn(16, seed=1))
def test_drawn_plants_against_their_cash_flows(plant):
    order, (steps, *money) = ordered(plant), plant.order_now()
    assert order.order_steps == steps
    assert [order.capital, order.crop_saved, order.npv] == approx(money)
    assert order.risk == (approx(100 * plant.risk(steps, plant.lead + 1)) if steps else None)
    assert order.recovery == approx(100 * plant.recovery(order.rate))
    assert order.seasons == ("recorded" if plant.recorded else "bell curve")


_SHARES = st.sampled_from([0, 0.01, 1]) | st.floats(0.01, 1)


@settings(max_examples=60)
@given(st.just(1) | st.floats(0, 6), _SHARES, _SHARES, st.sampled_from([-1, -0.6, 0, 0.9, 1]))
def test_the_loss_is_the_integral_with_no_season_below_0(r, k_h, k_l, rho):
    expected = 5000 * oracle.lost(r, k_h, k_l, rho, floor=0)
    assert hx.lost(125 * r, 5000, 5000 * k_h, 40, 40 * k_l, rho) == approx(expected, abs=1e-4)


def test_the_loss_broadcasts():
    assert hx.lost([[0], [20], [30]], [900, 1200], 0, 40, 0).tolist() == [
        approx([900, 1200]),
        approx([100, 400]),
        approx([0, 0]),
    ]


def test_a_slope_is_held_within_a_tenth_and_needs_eight_crops():
    halving, doubling = 1000 * 0.5 ** np.arange(8), 1000 * 2.0 ** np.arange(8)
    growths = [hx.next_crop(tons).growth for tons in (halving, doubling, halving[:7])]
    assert growths == approx([-0.1, 0.05, 0])


def test_a_gap_keeps_the_years_apart_and_years_put_crops_in_order():
    gapped, years = [*TONS[:8], None, *TONS[8:]], [*range(2013, 2021), *range(2022, 2026)]
    order = hx.order(TONS[::-1], DAYS, *PRICES, years=years[::-1])
    assert asdict(order) == approx(asdict(hx.order(gapped, DAYS, *PRICES)) | {"year": 2026})
    assert order.growth < 1.454


def test_what_is_on_order_is_not_ordered_again_and_arrives_after_its_lead_time():
    later, at_once = (hx.order(TONS, DAYS, *PRICES, on_order=360, lead_time=n) for n in (1, 0))
    assert (later.order_steps, later.rate) == (1, 1700)
    assert at_once.rate == 1700 + 360 + 180 * at_once.order_steps


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tons": TONS[:2]}, "tons needs 3 years or more, not 2"),
        ({"tons": [*TONS, "many"]}, "tons must be"),
        ({"tons": [*TONS, 0, 0, 0, 0, 0]}, "all 0"),
        ({"days": TONS}, "days must be from 0 to 366"),
        ({"interest": 7}, "interest must be from 0 to 1"),
        ({"running_cost": 250}, "running_cost must be less than crop_value"),
        ({"step_rate": [180, 200]}, "step_rate must be one number"),
        ({"years": [2020] * 12}, "the same year twice"),
        ({"years": [2020, 2021, 2022]}, "a year for each of tons"),
    ],
)
def test_bad_input_is_named(change, words):
    prices = dict(
        zip(("crop_value", "current_rate", "step_rate", "step_capital"), PRICES, strict=True)
    )
    with pytest.raises(ValueError, match=words):
        hx.order(**{"tons": TONS, "days": DAYS, **prices, **change})
