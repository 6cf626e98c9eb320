"""The page's figures come from `cash_flows`, which knows nothing of the workbook."""

import io
import re
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook.handouts import folder, page
from harvest_xl.workbook.planning.build import build
from tests.support import audit, engines
from tests.support.cash_flows import Plant
from tests.support.plans import write

TONS = (41000, 44500, 39800, 47200, 45100, 50300, 46900, 52800, 49500, 55400, 51700, 56600)
DAYS = (34, 27, 41, 22, 36, 30, 45, 25, 38, 31, 19, 36)
ORDERS = Plant(TONS, DAYS, 1700, 180, 1_500_000)
CROP, OWN = ORDERS.crop[0], 13_000  # the region's, and each region's one grower's
PLANTS = {
    "Orders": ORDERS,
    "Keeps": replace(ORDERS, capital=26_000_000),
    "Later": replace(ORDERS, current=2700, growth=0.06),
    "Shrinks": replace(ORDERS, growth=-0.1, capital=1_000_000),
    "At once": replace(ORDERS, lead=0),
    "Unpriced": Plant(TONS, DAYS, 1700),
    "No plant": Plant(TONS, DAYS),
    "Guessed plant": Plant(TONS, DAYS),
    "Too small": ORDERS,
    "Throttled": ORDERS,
    "Recorded": replace(ORDERS, days=(*DAYS[:-1], 150), rho=0.3),
    "Huge": replace(ORDERS, current=170_000, days=(*DAYS[:-1], 150)),
    "Short": replace(ORDERS, tons=TONS[:5], days=DAYS[:5]),
    "Waiting": ORDERS,
    "Costly": replace(ORDERS, running=45, upkeep=60_000, week=6),
    "Warned": ORDERS,
    "Warm": replace(ORDERS, days=(120,) * 12),
}
ADOPTED = {"Guessed plant": 1500, "Too small": 2400, "Throttled": 1360}
ON_ORDER = {"Waiting": 540}


def made(*tables, **settings):
    with tempfile.TemporaryDirectory() as name:
        records = load([write(Path(name, f"{n}.csv"), t) for n, t in enumerate(tables)], Report())
    records.settings |= settings
    plan = build(records)
    pages = folder.pages(records, plan, Report())
    return plan, {seal.grower: page.build(seal, terms).data for seal, terms in pages}


@cache
def cooperative():
    seasons = "Region,Year,Tons,Days\n" + "".join(
        f"{name},{2026 - len(plant.tons) + n},{tons},{days}\n"
        for name, plant in PLANTS.items()
        for n, (tons, days) in enumerate(zip(plant.tons, plant.days, strict=True))
    )
    regions = (
        "Region,Crop value,Current rate,Step rate,Step capital,Growth,Lead time,Correlation,"
        "Adopted rate,Rate on order,Running cost,Step upkeep,Working days\n"
    ) + "".join(
        f"{name},{'' if name == 'Warned' else 250},{p.current or ''},{p.step or ''},"
        f"{p.capital or ''},{p.growth or ''},{p.lead},{p.rho},{ADOPTED.get(name, '')},"
        f"{ON_ORDER.get(name, '')},{p.running},{p.upkeep},{p.week}\n"
        for name, p in PLANTS.items()
    )
    growers = "Grower,Region,Acres,Yield,Tons,Harvester\n" + "".join(
        f"{name},{name},2000,6.5,,Crew\n" for name in PLANTS
    )
    return made(seasons, regions, growers + "Birch,Orders,,,24987,Crew\nTiny,Orders,,,1.7,Crew\n")


def file(grower):
    return cooperative()[1][grower]


@cache
def text(grower):
    return engines.stored(file(grower)).text(page.SHEET)


def figures(words, sentence):
    """The numbers that stand where the sentence has a #."""
    found = re.search(re.escape(sentence).replace(r"\#", r"([\d,]+(?:\.\d+)?)"), words, re.I)
    assert found, words
    return [float(number.replace(",", "")) for number in found.groups()]


def near(*numbers):
    return approx(list(numbers), rel=0.006)  # three figures


def odds(chance):
    assert 0.01 < chance < 0.95
    return (
        f"about 1 year in {1 / chance:.0f}" if chance < 0.28 else f"{10 * chance:.0f} years in 10"
    )


@pytest.mark.parametrize(
    ("region", "rate"),
    [("Orders", 1700), ("At once", 2240), ("Recorded", 1700), *ADOPTED.items()],
)
def test_the_rate_and_a_bad_year(region, rate):
    plant, words, share = PLANTS[region], text(region), OWN / CROP
    assert words.startswith(f"Your 2026 harvest plan\n{region}\n")
    assert figures(words, "pick # tons a day for # days.") == near(rate * share, CROP / rate)
    assert f"{odds(plant.caught(rate))}. In such a year" in words
    lost = plant.lost(rate) * share
    bad = lost / plant.caught(rate)
    sentence = "lose about # tons on average, worth $#. Spread over all years, that is $# a year"
    assert figures(words, sentence) == near(bad, 250 * bad, 250 * lost)


def test_every_page_multiplies_out_and_agrees_with_grower_rates():
    plan, files = cooperative()
    columns = (plan[f"picking_{key}"] for key in ("name", "full", "days"))
    listed = {name: rest for name, *rest in zip(*columns, strict=True)}
    for grower in files:
        rate, days = figures(text(grower).replace("working ", ""), "pick # tons a day for # days.")
        assert [rate, days] == approx(listed[grower], rel=0.01)
        assert [rate * days] == approx(figures(text(grower), "about # tons."), rel=0.01)


def test_there_is_one_rate_unless_the_plant_is_too_small():
    two = {region for region in PLANTS if text(region).count("tons a day") > 1}
    assert two == {"At once", "Too small"}
    for region in two:
        assert "\nWith a bigger plant, pick" in text(region)
        sentence = "only # tons a day, which takes # days"
        assert figures(text(region), sentence) == near(1700 * OWN / CROP, CROP / 1700)
        assert f"{odds(ORDERS.caught(1700))}.\n" in text(region)


@pytest.mark.parametrize(
    ("region", "verdict", "steps", "year"),
    [
        ("Orders", "Yes, on average.", 3, 2),
        ("At once", "Yes, on average.", 3, 1),
        ("Throttled", "Yes, on average.", 3, 2),
        ("Warned", "Probably, but the figures behind it are not sure.", 3, 2),
        ("Keeps", "No.", 1, 2),
        ("Later", "Not yet", 1, 2),
    ],
)
def test_the_order_or_the_next_step_at_its_full_price(region, verdict, steps, year):
    plant, words = PLANTS[region], text(region)
    assert f"pay?\n{verdict}" in words
    assert f"From {2025 + year} " in words
    assert f"press {steps * 180 / plant.current:.0%} more a day than today's" in words
    sentence = "about $# of crop a year, on average. Shared by crop, it would cost you $# a year."
    cash = plant.flows(0, steps, year)[0], steps * plant.charge
    assert figures(words, sentence) == near(*(money * OWN / plant.crop[0] for money in cash))
    if verdict.startswith(("Yes", "Probably")):
        assert f"never earns that back are about {10 * plant.risk(steps, year):.0f} in 10." in words


def test_running_costs_upkeep_and_days_off_reach_the_grower():
    plant, words, share = PLANTS["Costly"], text("Costly"), OWN / CROP
    steps, _, saved, _ = plant.order_now()
    assert figures(words, "pick # tons a day for # working days.") == near(
        1700 * share, CROP / 1700
    )
    assert f"{odds(plant.caught(1700))}. In such a year" in words
    sentence = "after running costs. Spread over all years, that is $# a year"
    assert figures(words, sentence) == near(205 * plant.lost(1700) * share)
    sentence = "about $# of crop a year, on average. Shared by crop, it would cost you $# a year."
    cash = saved + steps * 60_000, steps * (plant.charge + 60_000)
    assert figures(words, sentence) == near(*(money * share for money in cash))


def test_the_finish_allows_for_days_off():
    seasons = "Year,Tons,Start,Days\n" + "".join(
        f"{y},1000,{y}-09-01,40\n" for y in (2023, 2024, 2025)
    )
    _, files = made(
        seasons, "Region,Current rate,Working days\nHill,50,5\n", "Grower,Tons\nAsh,1000\n"
    )
    words = engines.stored(files["Ash"]).text(page.SHEET)
    assert "for 20.0 working days" in words
    assert "At 5 days a week, you would finish about 28 September." in words


def test_a_step_refused_for_a_shrinking_crop_is_not_shown_to_pay():
    plant = PLANTS["Shrinks"]
    flows = plant.flows(0, 1, 2)
    saved, charge = figures(text("Shrinks"), "$# of crop a year, on average, as crops shrink. "
                            "Shared by crop, it would cost you $# a year")  # fmt: skip
    assert [saved] == near(plant.worth(flows) / plant.worth([1] * 10) * OWN / plant.crop[0])
    assert saved < charge < flows[0] * OWN / plant.crop[0]


def test_what_is_on_order_counts_for_the_next_step_but_not_for_the_coming_harvest():
    assert (
        text("Waiting").split("bigger plant")[0].replace("Waiting", "Orders")
        == (text("Orders").split("bigger plant")[0])
    )
    assert "adds nothing to what is on order" in text("Waiting")
    assert "8% more a day than today's with what is on order" in text("Waiting")  # 180 of 2,240
    saved = ORDERS.flows(3, 4, 2)[0]
    assert figures(text("Waiting"), "about $# of crop a year") == near(saved * OWN / CROP)


def test_what_the_plan_does_not_know_is_not_claimed():
    def saying(words):
        return {region for region in PLANTS if words in text(region)}

    assert saying("may not be built yet") == {"No plant", "Guessed plant"}
    assert saying("lacks the figures") == {"No plant", "Unpriced", "Warm"}
    assert saying("may spoil first") == {"Warm"}
    assert saying("cost you") == PLANTS.keys() - {"No plant", "Guessed plant", "Unpriced", "Warm"}
    assert saying("are rough") == {"Short"}
    assert saying("use only 80% of today's plant") == {"Throttled"}
    assert saying("usually starts") == set()
    assert "less than 1 year in 100. All growers" in text("Huge")
    plan = cooperative()[0]
    headlines = zip(plan["model_region_name"], plan["decision_words"], strict=True)
    assert saying("close call") == {name for name, words in headlines if "close call" in words}
    saved = PLANTS["Unpriced"].lost(1700, 2) - PLANTS["Unpriced"].lost(1870, 2)
    assert figures(text("Unpriced"), "about $# of crop") == near(250 * saved * OWN / CROP)


@pytest.mark.parametrize("region", ["Orders", "Recorded"])
def test_the_chart_counts_simulated_years(region):
    plant, random = PLANTS[region], np.random.default_rng(1)
    days, noise = plant.seasons, random.standard_normal((2, 200_000))
    z = (
        (random.choice(days, 200_000) - days.mean()) / days.std(ddof=1)
        if plant.recorded
        else noise[0]
    )
    crops = CROP + plant.crop[1] * (plant.rho * z + np.sqrt(1 - plant.rho**2) * noise[1])
    lost = (crops - 1700 * np.maximum(days.mean() + days.std(ddof=1) * z, 0)) * OWN / CROP
    years = np.histogram(lost, [-np.inf, 0, 1300, 3250, 6500, np.inf])[0] / 2000
    chart = audit.parts(file(region))["xl/charts/chart1.xml"].decode()
    labels, counts = (
        re.findall("<v>(.*?)</v>", re.search(f"<{tag}>.*?</{tag}>", chart)[0])
        for tag in ("cat", "val")
    )
    assert labels == ["Nothing", "Under 1,300", "1,300 to 3,300", "3,300 to 6,500", "Over 6,500"]
    assert [*map(float, counts)] == approx(years, abs=1.1)
    assert sum(map(float, counts)) == 100


@pytest.mark.parametrize(
    ("region", "engine"), [("Orders", "ironcalc"), ("Recorded", "libreoffice")]
)
def test_growers_can_try_their_own_figures(region, engine):
    words = engines.Opened(file(region)).set(your_acres=2500).recalculated(engine).text(page.SHEET)
    rate, days, plant = 1700 * OWN / CROP, CROP / 1700, PLANTS[region]
    assert figures(words, "agrees, pick # tons a day for # days") == near(1.25 * rate, days)
    assert figures(words, "stays at # tons a day. That takes # days") == near(rate, 1.25 * days)
    assert f"{odds(plant.caught(1700 / 1.25))}.\nYour risk" in words
    assert figures(words, "that is $# a year") == near(250 * plant.lost(1700) * 1.25 * OWN / CROP)


@pytest.mark.parametrize("entry", ["a lot", 0, -1, None])
def test_an_entry_that_is_no_crop_gives_no_advice(entry):
    values = engines.Opened(file("Birch")).set(your_crop=entry).recalculated()
    assert "Type a number" in values.text(page.SHEET)
    assert "a day" not in values.text(page.SHEET)
    assert values.errors() == []


def test_the_planners_own_words_dates_and_no_money_without_a_value():
    starts = [date(2021, 12, 28), date(2023, 1, 9), date(2023, 12, 30)]  # a southern harvest
    seasons = "Year,Tons,Start,Frost\n" + "".join(
        f"{2022 + n},{900 + 100 * n},{start},{start + timedelta(30 + 5 * n)}\n"
        for n, start in enumerate(starts)
    )
    _, files = made(
        seasons,
        "Region,Current rate\nSur,40\n",
        "Grower,Acres,Yield\nAna,100,12\n",
        currency="€",
        weight_unit="bin",
        weight_units="=bins",
        area_unit="hectare",
        area_units="hectares",
        work_word="mill",
        season_end="rain",
    )
    values = engines.stored(files["Ana"])
    words = values.text(page.SHEET)
    assert "Pick 40.0 =bins a day for 30.0 days." in words
    assert "starts about 30 December. With no days off, you would finish about 28 January." in words
    assert "Rain comes before you finish" in words
    assert "Your hectares\nYour yield, in =bins per hectare" in words
    assert re.search(r"can mill 10% more .* about [\d.]+ =bins a year", words)
    assert not re.search(r"(?i)[$€]|frost|press|acre|\btons?\b", words)
    assert "Crop value" not in values.text("Working")


def test_a_plan_on_guesses_has_no_year():
    regions = "Region,Current rate,Mean tons,SD tons,Mean days,SD days\nNew,30,1000,100,35,9\n"
    _, files = made(regions, "Grower,Tons\n=1+1 <&>,500\nIdle,0\n")
    words = engines.stored(files["=1+1 <&>"]).text(page.SHEET)
    assert words.startswith("Your harvest plan\n=1+1 <&>\n")
    assert "Once built, a plant" in words
    assert openpyxl.load_workbook(io.BytesIO(files["=1+1 <&>"])).active["A2"].data_type == "s"
    assert "no crop for you" in engines.stored(files["Idle"]).text(page.SHEET)


def test_the_file_is_sound_and_only_the_growers_figures_are_unlocked():
    assert audit.faults(file("Recorded")) == audit.faults(file("Birch")) == []
    book = openpyxl.load_workbook(io.BytesIO(file("Orders")))
    unlocked = [c.value for ws in book for row in ws for c in row if not c.protection.locked]
    assert unlocked == [2000, 6.5]
    assert all(ws.protection.sheet and not ws.protection.password for ws in book)


def test_no_part_of_the_file_tells_of_another_grower_or_a_total():
    everything = b" ".join(audit.parts(file("Tiny")).values()).decode()
    assert "Tiny" in everything
    assert not re.search("Birch|Crew|24,?987", everything)
    # One grower's crop is so small that every other figure in tons or money would stand out.
    numbers = [float(number) for number in re.findall(r"<v>([\d.]+)</v>", everything)]
    assert max(numbers) == 250


@pytest.mark.libreoffice
def test_the_longest_page_prints_on_one():
    assert engines.libreoffice(file("Too small"), "pdf").count(b"/Type/Page/") == 1
