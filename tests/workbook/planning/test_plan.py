"""The plan against cash flows that are worked out independently."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx

from harvest_xl.workbook.planning import results
from harvest_xl.workbook.planning.working.losses import TAIL_WEIGHTS
from tests.support import oracle, tail_weights
from tests.support.cash_flows import Plant
from tests.support.plans import Plan, built_from, example_history, seasons_csv
from tests.support.worked import BASE, DAYS, TONS, WORKED, built_for, drawn, ordered, spoken

MILD = replace(BASE, tons=(*TONS, 53000), days=(*DAYS, 120))
PLANTS = {
    **{name: plant for name, (plant, _) in WORKED.items()},
    "dearer": replace(BASE, capital=2_600_000),
    "absurd": replace(BASE, capital=260_000_000),
    "large": replace(BASE, current=3000),
    "mild": MILD,
    "capped": replace(MILD, longest=45),
    "linked": replace(BASE, rho=-0.5, growth=0.04, lead=2, upkeep=30_000),
    "mild linked": replace(
        MILD, rho=0.4, growth=-0.06, step=40, capital=100_000, upkeep=4000, running=20
    ),
    "later": replace(BASE, current=2700, growth=0.06),
    "shrinking": replace(BASE, capital=1_850_000, growth=-0.05),
    "at once": replace(BASE, lead=0, step=25, capital=200_000, growth=0.02),
    "young": replace(BASE, tons=TONS[:5], days=(*DAYS[:4], 120), current=1400),
    "no price": replace(BASE, capital=None),
    "no price, large": replace(BASE, current=3000, step=None, capital=None),
    "no plant": replace(MILD, current=None),
}
NAMES = list(PLANTS)
PRICED = NAMES[:-3]
ORDER = ("now_steps", "now_capital", "now_saved", "now_npv")


@pytest.fixture(scope="module")
def built():
    return built_for(PLANTS)


@pytest.fixture(scope="module", params=["ironcalc", "libreoffice"])
def at_seven(request, built):
    """The workbook with Interest cleared, which is 7%, and a region to show on Capacity."""
    return Plan(built).after(
        lambda book: book.set(interest=None, picked_region="mild linked", added_tons=5000),
        request.param,
    )


def of(values, name, *keys):
    return [(values[key] + [""] * len(NAMES))[NAMES.index(name)] for key in keys]


def words(values, name, key="advice_words"):
    return of(values, name, key)[0]


def test_the_worked_example_as_json(built):
    figures = {region["region"]: region for region in results.figures(built)}
    assert figures["base"]["rate"] == approx(2043.2, abs=0.05)
    assert figures["base"]["plan"] == {
        "year": 2026,
        "crop": approx(55_554.9, abs=0.05),
        "sd_crop": approx(3941.0, abs=0.05),
        "growth": approx(1.454, abs=5e-4),
        "seasons": "bell curve",
        "rate": 1700,
        "recovery": approx(88.987, abs=5e-4),
        "order_steps": 3,
        "capital": 4_500_000,
        "crop_saved": approx(1_151_829, abs=0.5),
        "npv": approx(4_818_565, abs=0.5),
        "risk": approx(24.7, abs=0.05),
    }
    keys = ("order_steps", "crop_saved", "npv", "risk")
    assert [figures["large"]["plan"][key] for key in keys] == [0, 0, 0, None]
    assert [figures["no price"]["plan"][key] for key in keys] == [None] * 4
    assert figures["old weather"]["years"] == 8
    assert figures["old weather"]["rate"] == approx(oracle.Region(TONS[:8], DAYS[:8]).best)


@pytest.mark.parametrize("name", WORKED)
def test_the_worked_cases(at_seven, name):
    recovery, steps, saved, npv, risk = WORKED[name][1]
    keys = ("recovery", "now_steps", "now_saved", "now_npv", "now_risk")
    assert of(at_seven, name, *(f"order_{key}" for key in keys)) == [
        approx(recovery / 100, abs=5e-6),
        steps,
        approx(saved, abs=0.6),
        approx(npv, abs=0.6),
        approx(risk / 100, abs=5e-4),
    ]


def test_the_series_is_the_bell_curves_tails():
    for name, tail in tail_weights.TAILS.items():
        assert tail_weights.TERMS @ TAIL_WEIGHTS[name] == approx(tail, abs=5e-9)


@pytest.mark.parametrize("name", PRICED)
def test_each_region_against_its_cash_flows(at_seven, name):
    plant, row = PLANTS[name], 5 * NAMES.index(name)
    owned = plant.in_service()
    assert at_seven["ahead_owned"][row : row + 5] == owned
    assert of(at_seven, name, *(f"order_{key}" for key in ORDER)) == approx(plant.order_now())
    coming = plant.rate(owned[0])
    assert of(at_seven, name, "order_plant", "order_recovery") == approx(
        [coming, plant.recovery(coming)], rel=1e-8
    )

    first = next((year for year, steps in enumerate(owned, 1) if steps), 1)
    if steps := owned[first - 1]:
        returns = of(at_seven, name, "order_payback", "order_return", "order_risk")
        assert returns == approx([*plant.returns(steps, first), plant.risk(steps, first)], rel=1e-5)
    shown = at_seven.rows("bad_year", "rate", "caught", "bad", "value")[row // 5 * 2 :][:2]
    for rate, line in zip((plant.current, plant.rate(steps)), shown, strict=True):
        caught, lost = plant.caught(rate, first), plant.lost(rate, first)
        same_years = lost / plant.caught(plant.current, first)
        assert line == approx([rate, caught, same_years, plant.net * lost])

    assert words(at_seven, name, "vines_lost") == approx(
        plant.lost(plant.current, extra=5000) - plant.lost(plant.current)
    )
    bought = plant.rate(owned[plant.lead])
    assert words(at_seven, name, "vines_then") == approx(
        plant.lost(bought, extra=5000) - plant.lost(bought)
    )
    if plant.grows >= 0:
        forward = max(np.subtract(plant.in_service(extra=5000), owned))
        assert words(at_seven, name, "vines_steps") == forward


def test_the_headlines(at_seven):
    payback, returns = BASE.returns(3, 2)
    assert round(10 * BASE.caught(1700, 2)) == 6
    assert words(at_seven, "base") == (
        "Order 3 steps of 180 tons a day by the 2026 harvest, for $4.5 million. From 2027 that "
        f"saves $1.2 million a year on average, and more as the crop grows. That pays back in "
        f"{payback:.1f} years and returns {returns:.0%} a year. But it saves nothing in about 4 "
        "years in 10, and the odds that it never earns its cost back are about 2 in 10. This is "
        "at 7% interest, for a crop that grows 1.5% a year until 2030, as the records suggest."
    )
    assert words(at_seven, "absurd").startswith(
        "Keep the plant, and use all of its 1,700 tons a day. A step of 180 tons a day would "
        f"save {spoken(BASE.flows(0, 1, 2)[0])} of crop a year on average, and cost $37 million a "
        "year."
    )
    assert "grows 6.0% a year until 2030, as you entered." in words(at_seven, "growing")
    assert "This is at 7% interest." in words(at_seven, "level")
    first = PLANTS["later"].in_service().index(1)
    assert f"order 1 step of 180 tons a day by the {2025 + first} harvest" in words(
        at_seven, "later"
    )
    assert "rough: it rests on only 5 years" in words(at_seven, "young")
    assert "the crop rises, against your Growth" in words(at_seven, "shrinking")
    assert "trend" not in words(at_seven, "later")
    assert "each recorded one is taken as equally likely" in words(at_seven, "mild", "basis_words")
    capital = sum(PLANTS[name].order_now()[1] for name in PRICED)
    assert f"together: {spoken(capital, 3)}," in at_seven.text("Summary")
    assert "leaves out 3 regions" in at_seven.text("Summary")


def test_a_step_that_pays_only_at_first_is_not_ordered(at_seven):
    plant = PLANTS["shrinking"]
    assert plant.flows(0, 1, 2)[0] > plant.charge
    assert words(at_seven, "shrinking").startswith("Keep the plant, and")


def test_an_order_for_a_shrinking_crop_says_what_it_assumes(at_seven):
    headline = words(at_seven, "mild linked")
    assert "on average, and less as the crop shrinks." in headline
    assert "a crop that shrinks 6.0% a year until 2030" in headline
    assert "after 2030 is held level." in words(at_seven, "mild linked", "basis_words")
    assert "on average at first." in at_seven["all_regions"][0]
    assert "shrink" not in words(at_seven, "base")
    assert "on average over its life; it costs" in words(at_seven, "shrinking", "flips_words")


def test_less_input_gives_less_advice(at_seven):
    size, mild_size, (crop, sd) = BASE.size(28), MILD.size(28), BASE.crop
    ratio_alone = crop / 32 * oracle.rstar(sd / crop, np.std(DAYS, ddof=1) / 32, 28 / 250)
    assert size == approx(ratio_alone, rel=1e-4)
    size *= BASE.scale(2)

    def worth(before, after):
        return BASE.worth(
            [250 * (BASE.lost(before, y) - BASE.lost(after, y)) for y in range(2, 12)]
        )

    got = of(at_seven, "no price", "order_size", "order_worth")
    assert got == approx([size, worth(1700, size)], rel=1e-5)
    assert f"is {size:,.0f} tons a day, against today's 1,700" in words(at_seven, "no price")
    assert f"at most {spoken(worth(1700, size))}" in words(at_seven, "no price")
    assert f"another 300 tons a day is worth at most {spoken(worth(3000, 3300))}" in words(
        at_seven, "no price, large"
    )
    assert words(at_seven, "no plant", "order_plant") == approx(mild_size)
    assert words(at_seven, "no plant").startswith(f"The size to build is {mild_size:,.0f} tons")


def test_capacity_is_the_cash_case(at_seven):
    plant = PLANTS["mild linked"]
    owned, years = plant.in_service(), range(1, 6)
    saved = [plant.flows(0, steps, year)[0] for year, steps in zip(years, owned, strict=True)]
    assert at_seven["cash_year"] == ["2026", "2027", "2028", "2029", "2030"]
    assert at_seven["cash_plant"] == [plant.rate(steps) for steps in owned]
    assert at_seven["cash_capital"] == [owned[1] * plant.capital, 0, 0, 0]
    assert at_seven["cash_cash"] == approx(np.cumsum(saved) - owned[1] * plant.capital)

    rows = at_seven.rows("alternatives", "mark", "steps", "saved", "npv")
    assert owned[1] > 3
    assert [row[1] for row in rows] == [0, *range(owned[1] - 2, owned[1] + 3)]
    assert (rows[0][0], rows[3][0]) == ("Buy nothing", "The plan. Order")
    for _, steps, *money in rows:
        flows = plant.flows(0, steps, 2)
        assert money == approx([flows[0], plant.worth(flows) - steps * plant.capital])
    assert max(rows, key=lambda row: row[3]) is rows[3]


def test_the_decision_flips_where_summary_says(built):
    plants = {}
    for name in ("costly", "large", "shrinking"):
        plant = PLANTS[name]
        crop = plant.flows(0, 1, 2) + plant.upkeep
        saves = min(crop[0], plant.worth(crop) / plant.worth([1] * 10))
        value = plant.running + plant.net * (plant.charge + plant.upkeep) / saves
        capital = plant.worth([saves - plant.upkeep] * 10)
        assert f"${value:,.{2 * (value < 100)}f} a ton" in words(built, name, "flips_words")
        assert f"{spoken(capital, 3)}." in words(built, name, "flips_words")
        for side in (0.999, 1.001):
            plants[f"{name} value {side}"] = replace(plant, value=value * side)
            plants[f"{name} price {side}"] = replace(plant, capital=capital / side)
    flipped = built_for(plants)
    assert flipped["order_now_steps"][:12] == [0, 0, 1, 1] * 3
    assert all("close call" in headline for headline in flipped["advice_words"][:12])


@pytest.mark.parametrize("name", [name for name in PRICED if name not in ("young", "absurd")])
def test_a_close_call_is_one_that_flips_inside_the_range(built, name):
    plant, (reach,) = PLANTS[name], of(built, name, "sure_reach")
    ends = (replace(plant, tons=tuple(np.multiply(plant.tons, x))) for x in (1 / reach, reach))
    low, high = (end.order_now()[0] > 0 for end in ends)
    assert ("close call" in words(built, name)) == (low != high)


@pytest.fixture(scope="module")
def families():
    """Each family of three shares its records: as drawn, dearer and bigger."""
    plants = [
        member
        for plant in drawn(10, seed=11)
        for member in (
            plant,
            replace(plant, capital=1.5 * plant.capital),
            replace(plant, current=plant.current + 90),
        )
    ]
    return plants, Plan(built_for({f"R{n}": plant for n, plant in enumerate(plants)}))


@pytest.mark.parametrize(("interest", "life"), [(0.11, 7), (0, 3)])
def test_the_workbook_says_what_python_says(families, engine, interest, life):
    plants, plan = families
    values = plan.after(lambda book: book.set(interest=interest, equipment_life=life), engine)
    cells = {
        "year": "next_year",
        "crop": "next_crop",
        "sd_crop": "next_sd_crop",
        "growth": "next_growth",
        "seasons": "next_seasons",
        "rate": "order_plant",
        "recovery": "order_recovery",
        "order_steps": "order_now_steps",
        "capital": "order_now_capital",
        "crop_saved": "order_now_saved",
        "npv": "order_now_npv",
        "risk": "order_now_risk",
    }
    columns = {key: values[name] + [""] * len(plants) for key, name in cells.items()}
    for index, plant in enumerate(plants):
        expected = asdict(ordered(replace(plant, interest=interest, life=life)))
        for key in ("growth", "recovery", "risk"):
            expected[key] = "" if expected[key] is None else expected[key] / 100
        assert {key: column[index] for key, column in columns.items()} == {
            key: value if isinstance(value, str) else approx(value, rel=2e-6)
            for key, value in expected.items()
        }


def test_dearer_steps_and_bigger_plants_order_no_more(families):
    values = families[1].stored()
    steps, whole, worth = (
        np.reshape(values[f"order_{key}"], (10, 3)) for key in ("now_steps", "all_steps", "now_npv")
    )
    assert 0 < np.count_nonzero(steps) < 30
    assert (steps[:, 1:] <= steps[:, :1]).all()
    assert (whole[:, 1:] <= whole[:, :1]).all()
    assert ((worth > 0) == (steps > 0)).all()
    lost = np.reshape(values["ahead_lost_today"], (10, 3, 5))
    assert (lost[:, 2] <= lost[:, 0]).all()


def test_the_first_year_of_the_plan_moves_the_crop(example):
    michigan = Plant(*map(tuple, example_history("Michigan")), growth=0.01)
    for typed, year in ((2031, 2031), (2020, 2026)):
        values = example.after(lambda book, typed=typed: book.set(first_plan_year=typed))
        assert values["next_year"][1] == year
        assert values["next_crop"][1] == approx(michigan.crop[0] * 1.01 ** (year - 2026))


def test_one_mild_year_in_a_short_record_does_not_undo_an_order(built):
    assert of(built, "young", "next_seasons") == ["recorded"]
    assert words(built, "young").startswith("Order")


def test_records_that_never_vary():
    built = built_for({"Flat": Plant((50_000,) * 10, (30,) * 10, 1500, 180, 1_500_000)})
    assert [built[f"order_{key}"][0] for key in ORDER] == approx(
        [1, 1.5e6, 250 * 5000, BASE.worth([250 * 5000] * 10) - 1.5e6]
    )


def test_a_harvest_that_waits_for_its_frost_is_already_past():
    built = built_from(seasons_csv({"Hill": (TONS, DAYS)}), "Region,Year,Tons\nHill,2026,50000\n")
    assert built["next_year"][0] == 2027


def test_the_example_orders_keeps_and_has_a_close_call(shipped):
    orders, close, keeps = shipped.stored()["advice_words"]
    assert orders.startswith("Order")
    assert keeps.startswith("Keep the plant")
    assert ["close call" in words for words in (orders, close, keeps)] == [False, True, False]


def test_doubtful_inputs_are_named_in_the_headline(example):
    recent = np.mean(example_history("Lake Erie")[0][-5:])

    def edit(book):
        book.type("Regions", 0, Mean_tons=0.89 * recent).type("Regions", 1, Crop_value=0.14)
        book.type("Regions", 2, Mean_tons=1.09 * np.mean(example_history("Yakima Valley")[0][-5:]))

    values = example.after(edit)
    stale, per_pound, fine = values["advice_words"]
    assert "Mean tons is more than 10% from the latest crops" in stale
    assert "price per pound" in per_pound
    assert "Checks" not in fine
    assert values["found_override"] == ["Look", "Not made", "Fine"]


def test_dollar_defaults_are_not_passed_off_as_euros(example):
    def edit(book):
        book.set(currency="€").type("Regions", 0, Crop_value=None, Capacity_cost=None)
        book.type("Regions", 1, Crop_value=40_000, Capacity_cost=None)

    values = example.after(edit)
    assert values["rates_best"] == approx(example.stored()["rates_best"])
    assert "Enter Crop value on Regions, in €" in values["advice_words"][0]
    assert "Crop value 250 US dollars" in values["paper_notes_words"][0]
    assert values["order_now_steps"][0] == ""
    assert values["bad_year_value"][0] == values["choices_cost"][0] == "n/a"
    about_erie = [values[f"{key}_words"][0] for key in ("advice", "flips", "basis")]
    about_erie += [values.text(sheet) for sheet in ("What if", "Checks")]
    assert not any(f"€{digit}" in text for text in about_erie for digit in "0123456789")
    assert "(US$)" in values.text("The paper")
