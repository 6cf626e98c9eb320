"""Summary, What if and Regions, as a director and a planner meet them."""

import io
import re
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from pytest import approx

from harvest_xl.workbook.planning.empty import empty
from tests.support import engines
from tests.support.plans import Plan, plan_of
from tests.support.worked import BASE, DAYS, TONS, WORKED, spoken, tables_for

COSTLY = replace(WORKED["costly"][0], week=6.5, lead=2)
PLANTS = {
    "Orders": COSTLY,
    "Keeps": replace(BASE, current=3000),
    "Falls": WORKED["falling"][0],
    "Steady": replace(BASE, tons=(50_000, 52_000) * 6, current=2000, growth=0),
}


def rounded(x, figures=2):
    return float(f"{x:.{figures}g}")


@pytest.fixture(scope="module")
def several():
    return plan_of(*tables_for(PLANTS))


@pytest.fixture(scope="module")
def alone():
    return plan_of(*tables_for({"Orders": COSTLY}))


def test_a_bad_year_compares_the_same_years_and_an_unchanged_region_shows_once(several):
    values, steps = several.stored(), COSTLY.order_now()[0]
    random = np.random.default_rng(3)
    crops = random.normal(*np.multiply(COSTLY.crop, COSTLY.scale(3)), 400_000)
    days = np.maximum(random.normal(32, np.std(DAYS, ddof=1), 400_000), 0) * 6.5 / 7
    is_bad = crops > 1700 * days
    lost = [np.maximum(crops - r * days, 0)[is_bad].mean() for r in (1700, COSTLY.rate(steps))]
    assert [values["bad_lost"][0], values["bad_lost_order"][0]] == approx(lost, rel=0.015)
    assert values["bad_value"][0] == approx(205 * lost[0], rel=0.03)
    assert values["bad_region"] == list(PLANTS)
    assert values["bad_lost_order"][1] == values["recall_saved"][1] == ""


def test_the_recorded_years_stand_beside_the_forecast(several):
    values, (steps, _, promised, _) = several.stored(), COSTLY.order_now()
    today, then = (
        np.maximum(np.subtract(TONS, rate * np.multiply(DAYS, 6.5 / 7)), 0)
        for rate in (1700, COSTLY.rate(steps))
    )
    keys = ("years", "caught", "lost", "forecast", "caught_order", "saved", "promised")
    assert [values[f"recall_{key}"][0] for key in keys] == [
        12,
        np.count_nonzero(today),
        rounded(205 * today.mean()),
        rounded(205 * COSTLY.lost(1700, 3)),
        np.count_nonzero(then),
        rounded(205 * (today - then).mean() - steps * 60_000),
        rounded(promised),
    ]
    assert values["lived_today"] == approx(today)
    grown, _, fallen, steady = values["why_words"]
    crop = COSTLY.crop[0] * COSTLY.scale(3)
    assert f"higher, mainly because the 2028 crop is taken as {crop:,.0f} tons, " in grown
    assert f"{crop / np.mean(TONS) - 1:.0%} above" in grown
    assert re.search("lower, mainly because the 2027 crop .* below", fallen)
    assert "crop is taken" not in steady


def test_one_plants_chart_is_least_at_the_plan(alone):
    rows, steps = alone.stored().rows("picture", "label", "lost", "steps"), COSTLY.order_now()[0]
    for count, (label, lost, cost) in enumerate(rows):
        assert lost == approx(205 * COSTLY.lost(COSTLY.rate(count), 3))
        assert cost == approx(count * (COSTLY.charge + 60_000))
        assert label.endswith("(the plan)") == (count == steps)
    assert min(rows, key=lambda row: row[1] + row[2]) is rows[steps]


def test_several_regions_have_two_bars_each_and_the_plans_is_shorter(several):
    rows = several.stored().rows("picture", "label", "lost", "steps")
    assert [label.partition(":")[0] for label, *_ in rows] == [n for n in PLANTS for _ in "ab"]
    for pair, plant in zip(zip(rows[::2], rows[1::2], strict=True), PLANTS.values(), strict=True):
        label, steps = min(pair, key=lambda row: row[1] + row[2])[0], plant.order_now()[0]
        assert re.search(rf": {steps or 'no'} steps? \(the plan\)", label)


def present_value(plant, steps):
    return plant.worth(plant.flows(0, steps, plant.lead + 1)) - steps * plant.capital


def changed(plant, key, by):
    return {
        "Crop": replace(plant, tons=tuple(np.multiply(plant.tons, 1 + by))),
        "Growth": replace(plant, growth=plant.grows + by),
        "Season": replace(plant, days=tuple(np.multiply(plant.days, 1 + by))),
        "Crop value": replace(plant, value=plant.value * (1 + by)),
        "Step price": replace(plant, capital=plant.capital * (1 + by)),
        "Interest": replace(plant, interest=max(plant.interest + by, 0)),
    }[key]


def test_what_if_gives_the_present_value_after_each_change_largest_first(several, engine):
    swings = {
        "crop": 0.25,
        "growth": 0.01,
        "season": 0.1,
        "value": 0.3,
        "price": 0.1,
        "interest": 0.08,
    }
    typed = {f"swing_{key}": by for key, by in swings.items()}
    values = several.after(lambda book: book.set(own_steps=5, **typed), engine)
    expected = {
        name: [present_value(changed(COSTLY, name, way * by), 5) for way in (-1, 1)]
        for name, by in zip(values["swing_name"], swings.values(), strict=True)
    }
    assert values.rows("swing", "low", "high") == [approx(pair) for pair in expected.values()]
    ranked = sorted(expected, key=lambda name: -np.ptp(expected[name]))
    assert [label.partition(",")[0] for label in values["changes_label"]] == ranked
    marks = ["Turns to a loss" if min(expected[n]) < 0 else "A gain either way" for n in ranked]
    assert values["changes_mark"] == marks
    assert len(set(marks)) == 2
    steps, *_, planned = COSTLY.order_now()
    assert (
        f"5 steps, for $7.5 million, is a gain of {spoken(present_value(COSTLY, 5))} in present "
        f"value, on average. The plan's {steps} steps would be a gain of {spoken(planned)}."
    ) in values.text("What if")


def test_what_if_tries_one_step_where_the_plan_orders_none(several):
    text = several.after(lambda book: book.set(picked_region="Keeps")).text("What if")
    loss = spoken(-present_value(PLANTS["Keeps"], 1))
    assert f"1 step, for $1.5 million, is a loss of {loss}" in text
    assert "The plan orders nothing now." in text


@pytest.mark.parametrize(
    "entry", [{"own_steps": "a few"}, {"swing_crop": 15}, {"swing_price": None}]
)
def test_a_bad_entry_on_what_if_gives_words_and_no_figure(alone, entry):
    values = alone.after(lambda book: book.set(**entry))
    assert " must be from " in values.text("What if")
    assert values["changes_low"] == []


def folded(plan):
    sheet, header = plan.opened().book["Regions"], plan.areas["regions_corner"].top
    spans = (range(d.min, d.max + 1) for d in sheet.column_dimensions.values() if d.hidden)
    return {sheet.cell(header, column).value for span in spans for column in span}


def test_regions_folds_away_only_what_is_not_in_use():
    guesses = {f"{g} {series}" for g in ("Low", "Typical", "High") for series in ("crop", "season")}
    plan = plan_of("Region,Mean tons,SD tons,Mean days,SD days\nHill,1000,100,35,9\n")
    assert folded(plan) == guesses | {"Adopted rate", "Capacity cost", "Policy"}
    assert folded(Plan(empty())) == set()


def test_the_example_is_up_to_date_and_its_growers_add_up(shipped):
    values = shipped.stored()
    assert values["next_gap"] == [0, 0, 0]
    assert values["share_listed"] == approx(values["next_crop"], rel=1e-3)
    assert values["decision_doubts"] == values["remarks_note"] == []
    assert values["recall_saved"][0] > values["order_offer_charge"][0]


@pytest.mark.libreoffice
@pytest.mark.parametrize("name", ["shipped", "alone"])
def test_summary_prints_on_two_pages_and_no_page_is_blank(request, name):
    printed = engines.libreoffice(request.getfixturevalue(name).data, "pdf")
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(printed)).pages]
    assert sum("Summary, page" in page for page in pages) == 2
    assert min(map(len, pages)) > 100
