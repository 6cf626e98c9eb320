"""The paper, Capacity, Planting and Harvesters, against values worked out here."""

import math
from dataclasses import replace

from pytest import approx

from tests.support import oracle
from tests.support.cash_flows import Plant
from tests.support.plans import built_from, example_history, plan_of, seasons_csv
from tests.support.worked import spoken

NAMES = ("Lake Erie", "Michigan", "Yakima Valley")
ERIE, MICHIGAN, YAKIMA = (oracle.Region(*example_history(name)) for name in NAMES)
EXAMPLE_PLANTS = {
    name: Plant(
        *map(tuple, example_history(name)), *step, growth=growth, interest=0.06, skipped=gap
    )
    for name, step, growth, gap in (
        ("Lake Erie", (1550, 180, 2.2e6), 0.01, 8),
        ("Michigan", (1150, 150, 1.35e6), 0.01, 1),
        ("Yakima Valley", (3200, 200, 2.6e6), 0.02, 5),
    )
}
EXAMPLE_PLANTS["Yakima Valley"] = replace(
    EXAMPLE_PLANTS["Yakima Valley"], years=(*range(1999, 2007), *range(2008, 2022))
)
ERIE_PLANT = EXAMPLE_PLANTS["Lake Erie"]


def test_the_paper_follows_the_picker(example, engine):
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


def test_the_paper_sets_the_plan_against_the_old_rule(example):
    by_rule = math.ceil((ERIE_PLANT.crop[0] * ERIE_PLANT.scale(5) / 30 - 1550) / 180)
    assert (
        f"the plan spends {spoken(2.2e6 * ERIE_PLANT.in_service()[-1], 3)}, where the 30-day rule "
        f"would spend {spoken(2.2e6 * by_rule, 3)}."
    ) in example.stored().text("The paper")


def test_a_plant_that_is_too_large_buys_nothing_and_is_not_throttled(example):
    values = example.after(lambda book: book.set(picked_region="Yakima Valley"))
    assert "Keep the plant" in values.text("Capacity")
    assert values["cash_capital"] == [0] * 4
    assert values["alternatives_mark"][0] == "The plan. Buy nothing"
    assert YAKIMA.best < values["adopted_rate"][2] == 3200


def test_the_papers_capacity_cost_and_its_flag():
    regions = "Region,Mean tons,SD tons,Mean days,SD days,Step rate,Step capital\n"
    plan = plan_of(regions + "Plant,54000,8100,30,10.5,180,1500000\n")
    values = plan.after(lambda book: book.set(interest=0))
    assert values["implied_cost"] == approx([27.78], abs=0.005)
    assert "These agree" in values.text("The paper")

    values = plan.after(lambda book: book.set(interest=0.08))
    cost = 1.5e6 / sum(1.08**-year for year in range(1, 11)) / 5400
    assert values["implied_cost"] == approx([cost])
    rate = 1800 * oracle.rstar(0.15, 0.35, cost / (cost + 250))
    assert (
        f"differ by more than 10%. At the steps' cost the best rate is {rate:,.0f}"
        in values.text("The paper")
    )


def test_planting_ranks_the_plants_that_we_own(example):
    expected = sorted(
        [plant.lost(plant.current, extra=1000) - plant.lost(plant.current), name]
        for name, plant in EXAMPLE_PLANTS.items()
    )
    values = example.stored()
    assert values.rows("sites", "lost", "region") == [approx(row) for row in expected]
    assert values["sites_value"] == approx([250 * lost for lost, _ in expected])
    assert f"would lose least in {expected[0][1]}" in values.text("Planting")


def test_the_adopted_rate_is_shared_in_proportion_to_crop(example, engine):
    def edit(book):
        book.set(reserve=0.25)
        for entry, choice in enumerate(("Policy", "current", 2500)):
            book.type("Regions", entry, Adopted_rate=choice)
        book.type("Growers", None, Grower="New", Region="Lake Erie", Tons=1500, Harvester="erie 1")

    values, rate = example.after(edit, engine), ERIE.policy(0.9)
    assert values["adopted_rate"] == approx([rate, 1150, 2500])
    crops, yakima = [18850, 16100, 20400, 15040, 1500], EXAMPLE_PLANTS["Yakima Valley"]
    more = max(sum(crops) - ERIE_PLANT.crop[0] * ERIE_PLANT.scale(1), 0)
    total = ERIE_PLANT.crop[0] * ERIE_PLANT.scale(1) + more
    chances = [1 - ERIE_PLANT.caught(rate, extra=more), 1 - yakima.caught(2500)]
    assert values["adopted_chance"][::2] == approx(chances)
    scheduled = values["picking_scheduled"]
    assert [*scheduled[:4], scheduled[-1]] == approx([0.75 * rate * c / total for c in crops])
    harvesters = values.rows("harvester", "name", "growers", "scheduled", "full", "days")
    full = rate * (18850 + 16100 + 1500) / total
    assert harvesters[0] == approx(["Erie 1", 3, 0.75 * full, full, total / rate])
    shared = sum(row[3] for row in harvesters) + sum(values["adopted_left"])
    assert shared == approx(rate + 1150 + 2500)
    lost = yakima.lost(2500) - yakima.lost(3200)
    assert f"3,200 tons a day idle, and loses {lost:,.0f} tons more" in values.text("Harvesters")
    assert "need a larger plant than today's 1,550" in values.text("Harvesters")


def test_rates_change_smoothly_with_the_crop_that_is_listed():
    shares, plant = [0.1, 0.799, 0.801, 0.999, 1.001, 1.3], Plant(ERIE_PLANT.tons, ERIE_PLANT.days)
    crop, names = plant.crop[0], [f"R{n}" for n in range(len(shares))]
    built = built_from(
        seasons_csv(dict.fromkeys(names, example_history("Lake Erie"))),
        "Region,Current rate\n" + "".join(f"{name},1500\n" for name in names),
        "Grower,Region,Tons\n" + "".join(f"G{n},R{n},{s * crop}\n" for n, s in enumerate(shares)),
    )
    assert built["picking_full"][:6] == approx([1500 * min(share, 1) for share in shares])
    assert built["adopted_left"][:6] == approx([1500 * max(1 - share, 0) for share in shares])
    caught = [plant.caught(1500, extra=crop * max(share - 1, 0)) for share in shares]
    assert built["adopted_chance"][:6] == approx([1 - chance for chance in caught])
    assert "1,350 tons a day is left for those not listed" in built["remarks_note"][0]
    assert "higher" in built["remarks_note"][5]


def test_a_complete_list_shares_the_whole_plant_however_small_its_crop(example):
    values = example.after(lambda book: book.set(all_listed="yes").type("Growers", 0, Acres=1))
    assert sum(values["picking_full"][:4]) == approx(1550)
    assert values["adopted_left"] == [0, 0, 0]
    assert "a normal crop would take longer" in values.text("Harvesters")


def test_a_region_with_no_plant_does_not_win_the_planting(example):
    values = example.after(lambda book: book.type("Regions", 2, Current_rate=None))
    assert values["sites_region"][-1] == "Yakima Valley"
    assert values["sites_lost"][-1] < values["sites_lost"][0]


def test_missing_optional_inputs_say_what_to_enter():
    plan = plan_of(seasons_csv({"Lake Erie": example_history("Lake Erie")}))
    values = plan.after(lambda book: book.type("Regions", 0, Adopted_rate="Current"))
    assert "Enter Current rate, Step rate, Step capital" in values.text("Capacity")
    assert "as the records suggest" in values.text("Summary")
    assert "Enter Current rate, Step rate, Step capital" in values.text("What if")
    assert "Enter Step rate and Step capital" in values.text("Planting")
    assert "Enter Current rate" in values.text("Harvesters")
    assert "Enter growers" in values.text("Grower rates")


def test_bad_settings_give_words(example, engine):
    bad = {"rule_days": "x", "interest": 5, "added_tons": -1, "reserve": 20, "first_plan_year": "x"}
    values = example.after(lambda book: book.set(**bad), engine)
    assert "Days in the traditional rule must be" in values.text("The paper")
    assert "Interest must be" in values["advice_words"][0]
    assert "Crop to add must be" in values.text("Planting")
    assert "Reserve must be" in values.text("Harvesters")
    assert values["implied_cost"] == values["sites_lost"] == values["picking_scheduled"] == []


def test_an_unknown_region_in_the_picker(example):
    values = example.after(lambda book: book.set(picked_region="L*"))
    assert all(
        "Choose a region" in values.text(s) for s in ("What if", "Capacity", "Checks", "The paper")
    )


def test_a_bad_grower_stops_that_regions_schedule(example):
    values = example.after(lambda book: book.type("Growers", 0, Acres="many"))
    assert "Lake Erie: Growers row 7: Acres must be" in values.text("Harvesters")
    assert [rate == "" for rate in values["picking_scheduled"]] == [True] * 4 + [False] * 6
