"""The plan against cash flows that are worked out independently."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from harvest_xl.workbook.planning import results
from tests.support import oracle
from tests.support.cash_flows import Plant
from tests.support.plans import Plan, built_from, example_history, seasons_csv

# Illustrative records.
TONS = (41000, 44500, 39800, 47200, 45100, 50300, 46900, 52800, 49500, 55400, 51700, 56600)
DAYS = (34, 27, 41, 22, 36, 30, 45, 25, 38, 31, 19, 36)
BASE = Plant(TONS, DAYS, 1700, 180, 1_500_000)
MILD = replace(BASE, tons=(*TONS, 53000), days=(*DAYS, 120))
PLANTS = {
    "base": BASE,
    "dearer": replace(BASE, capital=2_600_000),
    "absurd": replace(BASE, capital=260_000_000),
    "large": replace(BASE, current=3000),
    "mild": MILD,
    "capped": replace(MILD, longest=45),
    "linked": replace(BASE, rho=-0.5, growth=0.04, lead=2),
    "mild linked": replace(MILD, rho=0.4, growth=-0.06, step=40, capital=150_000),
    "later": replace(BASE, current=2400, growth=0.06),
    "shrinking": replace(BASE, capital=2_000_000, growth=-0.05),
    "at once": replace(BASE, lead=0, step=25, capital=200_000, growth=0.02),
    "young": replace(BASE, tons=TONS[:5], days=(*DAYS[:4], 120), current=1400),
    "no price": replace(BASE, capital=None),
    "no price, large": replace(BASE, current=3000, step=None, capital=None),
    "no plant": replace(MILD, current=None),
}
NAMES = list(PLANTS)
PRICED = NAMES[:-3]
ORDER = ("now_steps", "now_capital", "now_saved", "now_npv")


def built_for(plants):
    fields = ("current", "step", "capital", "value", "growth", "lead", "rho", "longest")
    regions = (
        "Region,Current rate,Step rate,Step capital,Crop value,Growth,Lead time,Correlation,"
        "Longest season,Capacity cost\n"
    ) + "".join(
        f'"{name}",' + "".join(f"{getattr(plant, key)}," for key in fields) + "28\n"
        for name, plant in plants.items()
    )
    histories = {f'"{name}"': (plant.tons, plant.days) for name, plant in plants.items()}
    return built_from(regions.replace("None", ""), seasons_csv(histories))


@pytest.fixture(scope="module")
def built():
    return built_for(PLANTS)


@pytest.fixture(scope="module", params=["ironcalc", "libreoffice"])
def at_seven(request, built):
    """The workbook once 7% has been typed in, and a region to show on Capacity."""
    return Plan(built).after(
        lambda book: book.set(interest=0.07, picked_region="mild linked", added_tons=5000),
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
        "crop": 53200,
        "sd_crop": approx(2482.1, abs=0.05),
        "seasons": "bell curve",
        "rate": 1700,
        "recovery": approx(90.966, abs=5e-4),
        "order_steps": 3,
        "capital": 4_500_000,
        "crop_saved": approx(865_234, abs=0.5),
        "npv": approx(4_152_342, abs=0.5),
    }
    keys = ("seasons", "recovery", "order_steps", "crop_saved", "npv")
    assert {name: [figures[name]["plan"][key] for key in keys] for name in ("mild", "large")} == {
        "mild": ["recorded", approx(91.514, abs=5e-4), 3, approx(843_043), approx(3_930_427)],
        "large": ["bell curve", approx(99.396, abs=5e-4), 0, 0, 0],
    }
    assert [figures["no price"]["plan"][key] for key in keys[2:]] == [None] * 3


def test_the_worked_example_with_interest(at_seven):
    keys = [f"order_{key}" for key in ORDER]
    assert of(at_seven, "base", *keys) == approx([2, 3_000_000, 696_882, 1_894_605], abs=0.5)
    assert of(at_seven, "dearer", *keys) == approx([1, 2_600_000, 427_936, 405_645], abs=0.5)
    assert of(at_seven, "absurd", *keys) == [0, 0, 0, 0]


@pytest.mark.parametrize("name", PRICED)
def test_each_region_against_its_cash_flows(at_seven, name):
    plant, row = replace(PLANTS[name], interest=0.07), 5 * NAMES.index(name)
    owned = plant.in_service()
    assert at_seven["ahead_owned"][row : row + 5] == owned
    assert of(at_seven, name, *(f"order_{key}" for key in ORDER)) == approx(plant.order_now())
    coming = plant.rate(owned[0])
    assert of(at_seven, name, "order_plant", "order_recovery") == approx(
        [coming, plant.recovery(coming)], rel=1e-8
    )

    first = next((year for year, steps in enumerate(owned, 1) if steps), 1)
    if steps := owned[first - 1]:
        returns = of(at_seven, name, "order_payback", "order_return")
        assert returns == approx(plant.returns(steps, first), rel=1e-5)
    shown = at_seven.rows("bad_year", "rate", "caught", "bad", "value")[row // 5 * 2 :][:2]
    for rate, line in zip((plant.current, plant.rate(steps)), shown, strict=True):
        caught, lost = plant.caught(rate, first), plant.lost(rate, first)
        assert line == approx([rate, caught, lost / caught, 250 * lost])

    assert words(at_seven, name, "vines_lost") == approx(
        plant.lost(plant.current, extra=5000) - plant.lost(plant.current)
    )
    ordered = plant.rate(owned[plant.lead])
    assert words(at_seven, name, "vines_then") == approx(
        plant.lost(ordered, extra=5000) - plant.lost(ordered)
    )
    if plant.growth >= 0:
        forward = max(np.subtract(plant.in_service(extra=5000), owned))
        assert words(at_seven, name, "vines_steps") == forward


def test_the_headlines(at_seven):
    assert words(at_seven, "base").startswith(
        "Order 2 steps of 180 tons a day by the 2026 harvest, for $3,000,000. From 2027 that "
        "saves $697,000 of crop a year, pays back in 4.3 years and returns 19% a year."
    )
    assert words(at_seven, "absurd").startswith(
        "Keep the plant, and use all of its 1,700 tons a day. A step of 180 tons a day would "
        "save $428,000 of crop a year and cost $37,000,000 a year."
    )
    first = replace(PLANTS["later"], interest=0.07).in_service().index(1)
    assert f"order 1 step of 180 tons a day by the {2025 + first} harvest" in words(
        at_seven, "later"
    )
    assert "rough: it rests on only 5 years" in words(at_seven, "young")
    assert "a trend that Growth does not carry on" in words(at_seven, "shrinking")
    assert "trend" not in words(at_seven, "later")
    assert "each recorded one is taken as equally likely" in words(at_seven, "mild", "basis_words")
    capital = sum(replace(PLANTS[name], interest=0.07).order_now()[1] for name in PRICED)
    assert f"together: ${capital:,}," in at_seven.text("Summary")
    assert "leaves out 3 regions" in at_seven.text("Summary")


def test_a_step_that_pays_only_at_first_is_not_ordered(at_seven):
    plant = replace(PLANTS["shrinking"], interest=0.07)
    assert plant.flows(0, 1, 2)[0] > plant.charge
    assert words(at_seven, "shrinking").startswith("Keep the plant, and")


def test_an_order_for_a_shrinking_crop_says_what_it_assumes(at_seven):
    headline = words(at_seven, "mild linked")
    assert "of crop a year, and less as the crop shrinks." in headline
    assert "but only if the crop stops shrinking in 2030." in headline
    assert "After 2030 it is held level." in words(at_seven, "mild linked", "basis_words")
    assert "of crop a year at first." in at_seven["all_regions"][0]
    assert "shrink" not in words(at_seven, "base")
    assert "first step needs" not in words(at_seven, "shrinking", "flips_words")


def test_less_input_gives_less_advice(at_seven):
    size, mild_size = BASE.size(28), MILD.size(28)
    ratio_alone = 53200 / 32 * oracle.rstar(2482.1 / 53200, np.std(DAYS, ddof=1) / 32, 28 / 250)
    assert size == approx(ratio_alone, rel=1e-4)
    annuity = sum(1.07**-year for year in range(1, 11))
    worth = 250 * (BASE.lost(1700) - BASE.lost(size)) * annuity
    assert of(at_seven, "no price", "order_size", "order_worth") == approx([size, worth], rel=1e-5)
    assert f"is {size:,.0f} tons a day, against today's 1,700" in words(at_seven, "no price")
    assert f"at most ${round(worth, -4):,.0f}" in words(at_seven, "no price")
    worth = 250 * (BASE.lost(3000) - BASE.lost(3300)) * annuity
    assert f"another 300 tons a day is worth at most ${round(worth, -3):,.0f}" in words(
        at_seven, "no price, large"
    )
    assert words(at_seven, "no plant", "order_plant") == approx(mild_size)
    assert words(at_seven, "no plant").startswith(f"The size to build is {mild_size:,.0f} tons")


def test_capacity_is_the_cash_case(at_seven):
    plant = replace(PLANTS["mild linked"], interest=0.07)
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
    for name in ("base", "large", "shrinking"):
        plant = PLANTS[name]
        flows = plant.flows(0, 1, 2)
        cover = min(flows[0] / plant.charge, plant.worth(flows) / plant.capital)
        value, capital = 250 / cover, plant.capital * cover
        assert f"${value:,.{2 * (value < 100)}f} a ton" in words(built, name, "flips_words")
        assert f"${float(f'{capital:.3g}'):,.0f}." in words(built, name, "flips_words")
        for side in (0.999, 1.001):
            plants[f"{name} value {side}"] = replace(plant, value=value * side)
            plants[f"{name} price {side}"] = replace(plant, capital=capital / side)
    flipped = built_for(plants)
    assert flipped["order_now_steps"][:12] == [0, 0, 1, 1] * 3
    assert all("close call" in headline for headline in flipped["advice_words"][:12])


@pytest.mark.parametrize("name", [name for name in PRICED if name != "young"])
def test_a_close_call_is_one_that_flips_inside_the_range(built, name):
    plant, (reach,) = PLANTS[name], of(built, name, "test_reach")
    ends = (replace(plant, tons=tuple(np.multiply(plant.tons, x))) for x in (1 / reach, reach))
    low, high = (end.order_now()[0] > 0 for end in ends)
    assert ("close call" in words(built, name)) == (low != high)


def test_seeded_properties():
    """Each family of four shares its records: as drawn, dearer, bigger, and both."""
    random, plants = np.random.default_rng(11), {}
    for n in range(8):
        years = random.integers(4, 14)
        days = np.maximum(random.normal(35, random.uniform(2, 16), years), 0).round()
        days[0] = 150 if n % 3 == 0 else days[0]
        plant = Plant(
            tuple(random.normal(50_000, random.uniform(0, 10_000), years).round()),
            tuple(days),
            current=random.integers(800, 2200),
            step=random.integers(60, 500),
            capital=random.integers(300, 4000) * 1000,
            growth=round(random.uniform(-0.15, 0.15), 3),
            lead=random.integers(0, 5),
        )
        dearer = replace(plant, capital=plant.capital * random.uniform(1, 2))
        family = plant, dearer, *(replace(p, current=p.current + 90) for p in (plant, dearer))
        plants |= {f"R{n}-{k}": member for k, member in enumerate(family)}
    built = built_for(plants)
    steps, whole, worth = (
        np.reshape(built[f"order_{key}"][:32], (8, 4))
        for key in ("now_steps", "all_steps", "now_npv")
    )
    assert 0 < np.count_nonzero(steps) < 32
    assert (steps[:, 1] <= steps[:, 0]).all()
    assert (whole[:, 1] <= whole[:, 0]).all()
    assert ((worth > 0) == (steps > 0)).all()
    lost = np.reshape(built["ahead_lost_today"][:160], (8, 4, 5))
    assert (lost[:, 2] <= lost[:, 0]).all()
    assert steps[:, 0].tolist() == [plant.order_now()[0] for plant in list(plants.values())[::4]]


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
    assert [built[f"order_{key}"][0] for key in ORDER] == approx([1, 1.5e6, 250 * 5000, 11e6])


def test_a_harvest_that_waits_for_its_frost_is_already_past():
    built = built_from(seasons_csv({"Hill": (TONS, DAYS)}), "Region,Year,Tons\nHill,2026,50000\n")
    assert built["next_year"][0] == 2027


def test_the_example_orders_keeps_and_has_a_close_call(example):
    orders, close, keeps = example.stored()["advice_words"]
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
    assert "Crop value 250 US dollars" in values["basis_words"][0]
    assert values["order_now_steps"][0] == ""
    assert values["bad_year_value"][0] == values["choices_cost"][0] == "n/a"
    about_erie = [values[f"{key}_words"][0] for key in ("advice", "flips", "basis")]
    about_erie += [values.text(sheet) for sheet in ("What if", "Checks")]
    assert not any(f"€{digit}" in text for text in about_erie for digit in "0123456789")
    assert "(US$)" in values.text("What if")
