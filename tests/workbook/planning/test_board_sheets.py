"""What if, Capacity, Planting and Harvesters, against values worked out here."""

import math

import pytest
from pytest import approx

from tests.support import oracle
from tests.support.plans import example_history, plan_of, seasons_csv

NAMES = ("Lake Erie", "Michigan", "Yakima Valley")
ERIE, MICHIGAN, YAKIMA = (oracle.Region(*example_history(name)) for name in NAMES)


def test_what_if_follows_the_picker(example, engine):
    values = example.after(lambda book: book.set(picked_region="Michigan", rule_days=25), engine)
    policies = [MICHIGAN.policy(p) for p in (0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99)]
    expected = [MICHIGAN.outcome(rate) for rate in (MICHIGAN.crop / 25, MICHIGAN.best, *policies)]
    got = values.rows("policies", "rate", "recovery", "chance", "cost", "penalty")
    assert got == [approx(row, rel=1e-7, abs=1e-9) for row in expected]

    marks = [values[f"mark_{choice}"][0] for choice in ("current", "best", "policy")]
    assert marks == approx([1150, MICHIGAN.best, policies[3]])
    curve = values.rows("at_point", "rate", "lost_cost", "idle_cost", "chance")
    assert curve[0][0] < min(marks) < max(marks) < curve[-1][0]
    for rate, lost, idle, chance in curve[::10]:
        assert lost == approx(250 * MICHIGAN.crop * MICHIGAN.lost(rate))
        assert [lost + idle, chance] == approx([MICHIGAN.cost(rate), MICHIGAN.chance(rate)])


@pytest.mark.parametrize(("current", "step", "growth"), [(1550, 180, 0.03), (900, 70, 0.12)])
def test_the_five_year_plan_is_the_cheapest_each_year(example, engine, current, step, growth):
    def edit(book):
        book.type("Regions", 0, Current_rate=current, Step_rate=step, Growth=growth)
        book.set(first_plan_year=2027)

    values, scales = example.after(edit, engine), [(1 + growth) ** year for year in range(6)]
    steps = [min(range(40), key=lambda n: ERIE.cost(current + n * step, s)) for s in scales]
    by_rule = [math.ceil((ERIE.crop * s / 30 - current) / step) for s in scales]
    assert values["yearly_year"] == ["Today", *map(str, range(2027, 2032))]
    assert values["yearly_rate"] == [current + n * step for n in steps]
    assert values["yearly_capital"] == [
        2.2e6 * (b - a) for a, b in zip([0, *steps], steps, strict=False)
    ]
    assert values["yearly_rule"] == [2.2e6 * n for n in by_rule]
    assert values["yearly_pays"][0] == ("step 1" if steps[0] == 1 else f"steps 1 to {steps[0]}")
    assert values["steps_cost"] == approx([ERIE.cost(rate) for rate in values["steps_rate"]])
    assert f"Buy {steps[0]} step" in values.text("Capacity")
    assert f"avoids ${2.2e6 * (by_rule[-1] - steps[-1]):,.0f}" in values.text("Capacity")


def test_a_plant_that_is_too_large_buys_nothing(example):
    values = example.after(lambda book: book.set(picked_region="Yakima Valley"))
    assert "Buy nothing today" in values.text("Capacity")
    assert values["yearly_capital"] == [0] * 6


def test_the_papers_capacity_cost_and_its_flag():
    regions = "Region,Mean tons,SD tons,Mean days,SD days,Step rate,Step capital\n"
    plan = plan_of(regions + "Plant,54000,8100,30,10.5,180,1500000\n")
    assert plan.stored()["implied_cost"] == approx([27.78], abs=0.005)
    assert "These agree" in plan.stored().text("Capacity")

    values = plan.after(lambda book: book.set(interest=0.08))
    cost = 1.5e6 / sum(1.08**-year for year in range(1, 11)) / 5400
    assert values["implied_cost"] == approx([cost])
    rate = 1800 * oracle.rstar(0.15, 0.35, cost / (cost + 250))
    assert (
        f"differ by more than 10%. At the steps' cost the best rate is {rate:,.0f}"
        in values.text("Capacity")
    )


def test_planting_ranks_the_regions(example, engine):
    def edit(book):
        book.set(added_tons=5000).type("Regions", 0, Crop_value=900)

    regions = [oracle.Region(*example_history("Lake Erie"), c_h=900), MICHIGAN, YAKIMA]
    expected = []
    for name, region, price in zip(
        NAMES, regions, (2.2e6 / 180, 1.35e6 / 150, 2.6e6 / 200), strict=True
    ):
        scale = 1 + 5000 / region.crop
        extra, cost = (
            region.best * (scale - 1),
            region.cost(region.best * scale, scale) - region.cost(region.best),
        )
        expected.append([name, extra, extra * price, 5000 * region.lost(region.best), cost])
    got = example.after(edit, engine).rows("ranking", "region", "rate", "capital", "lost", "cost")
    assert got == [approx(row) for row in sorted(expected, key=lambda row: row[-1])]
    assert got[0][0] == "Yakima Valley"


def test_the_adopted_rate_is_shared_in_proportion_to_crop(example, engine):
    def edit(book):
        book.set(reserve=0.25)
        for entry, choice in enumerate(("Policy", "current", 2500)):
            book.type("Regions", entry, Adopted_rate=choice)
        book.type("Growers", None, Grower="New", Region="Lake Erie", Tons=1500, Harvester="erie 1")

    values, rate = example.after(edit, engine), ERIE.policy(0.9)
    assert values["adopted_rate"] == approx([rate, 1150, 2500])
    assert values["adopted_chance"][::2] == approx([0.9, YAKIMA.chance(2500)])
    crops = [15600, 13300, 16800, 12800, 1500]
    scheduled = values["picking_scheduled"]
    assert [*scheduled[:4], scheduled[-1]] == approx([0.75 * rate * c / sum(crops) for c in crops])
    harvesters = values.rows("harvester", "name", "growers", "scheduled", "full", "days")
    full = rate * (15600 + 13300 + 1500) / sum(crops)
    assert harvesters[0] == approx(["Erie 1", 3, 0.75 * full, full, sum(crops) / rate])
    assert sum(row[2] for row in harvesters) == approx(0.75 * (rate + 1150 + 2500))


@pytest.mark.parametrize(("share", "words"), [(0.1, "left for those not listed"), (1.3, "higher")])
def test_a_list_that_does_not_match_the_average_crop(share, words):
    history = seasons_csv({"Lake Erie": example_history("Lake Erie")})
    values = plan_of(history, f"Grower,Tons\nOnly,{share * ERIE.crop}\n").stored()
    assert values["picking_full"] == approx([ERIE.best * min(share, 1)])
    assert values["adopted_chance"] == approx([ERIE.chance(ERIE.best / max(share, 1))])
    assert words in values.text("Harvesters")


def test_missing_optional_inputs_say_what_to_enter():
    plan = plan_of(seasons_csv({"Lake Erie": example_history("Lake Erie")}))
    values = plan.after(lambda book: book.type("Regions", 0, Adopted_rate="Current"))
    assert "Enter Current rate, Step rate and Step capital" in values.text("Capacity")
    assert "Enter Growth" in values.text("Capacity")
    assert "Enter Step rate and Step capital" in values.text("Planting")
    assert "Enter Current rate" in values.text("Harvesters")
    assert "Enter growers" in values.text("Grower rates")


def test_bad_settings_give_words(example, engine):
    bad = {"rule_days": "x", "interest": 5, "added_tons": -1, "reserve": 20, "first_plan_year": "x"}
    values = example.after(lambda book: book.set(**bad), engine)
    assert "Days in the traditional rule must be" in values.text("What if")
    assert "Interest must be" in values.text("Capacity")
    assert "Crop to add must be" in values.text("Planting")
    assert "Reserve must be" in values.text("Harvesters")
    assert values["implied_cost"] == values["ranking_cost"] == values["picking_scheduled"] == []


def test_an_unknown_region_in_the_picker(example):
    values = example.after(lambda book: book.set(picked_region="L*"))
    assert all("Choose a region" in values.text(s) for s in ("What if", "Capacity", "Checks"))


def test_a_bad_grower_stops_that_regions_schedule(example):
    values = example.after(lambda book: book.type("Growers", 0, Acres="many"))
    assert "Lake Erie: Growers row 7: Acres must be" in values.text("Harvesters")
    assert [rate == "" for rate in values["picking_scheduled"]] == [True] * 4 + [False] * 6
