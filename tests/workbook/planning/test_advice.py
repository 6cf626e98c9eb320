"""Cases in which the plan's arithmetic alone would mislead someone who acts on it."""

import json
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harvest_xl.model.crops import leap
from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from tests.support.cash_flows import Plant
from tests.support.plans import plan_of, seasons_csv, write
from tests.support.worked import tables_for

# Illustrative records.
TONS = (51000, 54500, 49800, 52200, 55100, 50300, 53900, 52800, 49500, 55400, 51700, 52600)
DAYS = (34, 27, 41, 22, 36, 30, 45, 25, 38, 31, 19, 36)
FALLING = (72000, 70100, 66900, 64500, 63800, 59000, 57700, 54600, 52900, 47600, 45900, 40600)
LEVELLED = (10000, 15000, 20000, 25000, 30000, 35000, 40000, 46000, 45000, 44000, 45000, 44000)
HISTORIES = {
    "Waiting": (TONS, DAYS),
    "Ample": (TONS, DAYS),
    "Falling": (FALLING, DAYS),
    "Young": (FALLING[5:], DAYS[5:]),
    "Levelled": (LEVELLED, DAYS),
}
REGIONS = """\
Region,Current rate,Rate on order,Step rate,Step capital,Lead time,Growth,Crop value
Waiting,1500,360,180,1500000,2,,250
Ample,2000,,180,9000000,,,250
Falling,1200,,180,4000000,,-7%,250
Young,1200,,180,4000000,,,250
Levelled,1200,,180,4000000,,,250
"""
GROWERS = "Grower,Region,Tons\nAsh,Waiting,5000\n"
WAITING = Plant(TONS, DAYS, 1500 + 360, 180, 1_500_000, lead=2)


@pytest.fixture(scope="module")
def plan():
    return plan_of(REGIONS, seasons_csv(HISTORIES), GROWERS)


def test_what_is_on_order_is_not_ordered_again_and_does_not_press_the_coming_harvest(plan, engine):
    values = plan.after(lambda book: None, engine)
    order = [values[f"order_now_{key}"][0] for key in ("steps", "capital", "saved", "npv")]
    assert order == approx(WAITING.order_now())
    assert order[0] == replace(WAITING, current=1500).order_now()[0] - 2 > 0
    assert "in addition to the 360 tons a day already on order." in values["advice_words"][0]

    assert (values["order_plant"][0], values["share_rate"][0]) == (1500, 1500)
    assert values["share_caught_adopted"][0] == approx(WAITING.caught(1500))
    rates = [1500, 1500, *[WAITING.rate(order[0])] * 3]
    assert values["cash_plant"] == rates
    assert values["cash_recovery"] == approx(
        [WAITING.recovery(r, year) for year, r in enumerate(rates, 1)]
    )
    assert values["bad_harvest"][0] == "2028, with what is on order"


def test_an_order_once_entered_is_no_longer_asked_for(plan):
    whole = 360 + 180 * WAITING.order_now()[0]

    def edit(book):
        book.type("Regions", 0, Rate_on_order=whole)
        book.type("Regions", 1, Current_rate=None, Rate_on_order=180)

    placed, unbuilt, *_ = plan.after(edit)["advice_words"]
    assert placed.startswith("Keep the plant, and use all of its 1,500 tons a day.")
    assert "Rate on order needs a Current rate." in unbuilt


def test_figures_typed_for_one_harvest_are_queried_when_it_is_past(plan, cli):
    Path("plan.xlsx").write_bytes(plan.opened().type("Regions", 1, Mean_tons=60_000).saved())
    years = "Region,Year,Tons,Days\nWaiting,2026,52000,30\nAmple,2026,60000,30\n"
    _, *said = cli("update", "plan.xlsx", write("2026.csv", years))
    assert "Rate on order is still 360. If that will be ready for the 2027" in "".join(said)
    assert "Mean tons is still 60,000. It now stands for the 2027 crop" in "".join(said)
    assert "is still" not in "".join(cli("update", "plan.xlsx", "2026.csv")[1:])


def test_a_forecast_that_lags_a_steep_trend_is_named_in_the_headline(plan):
    values, crops = plan.stored(), FALLING[5:]
    # Falling is long enough to be followed. Levelled's line runs on up, but not its latest crop.
    assert values["found_lag"] == ["Fine", "Fine", "Fine", "Look", "Fine"]
    line = np.polyval(np.polyfit(range(len(crops)), crops, 1), len(crops))
    said = f"trend points to {line:,.0f} tons, not {np.mean(crops[-5:]):,.0f}"
    assert said in values["advice_words"][3]
    assert "the plan may be too large" in values["found_lag_words"][3]


def test_the_headline_names_its_terms_and_old_records(plan):
    def headline(**settings):
        return plan.after(lambda book: book.set(**settings))["advice_words"][0]

    stale = "The records end in 2025, 3 years before the coming harvest"
    assert "The records end" not in headline(first_plan_year=2027)
    said = headline(first_plan_year=2028, interest=0)
    assert stale in said
    assert "This is at no interest" in said
    assert "It counts no Running cost or Step upkeep" in said


@pytest.mark.parametrize(
    ("today", "is_past"), [(date(2026, 12, 31), False), (date(2027, 1, 2), True)]
)
def test_the_command_notes_a_harvest_that_is_past(cli, set_today, today, is_past):
    set_today(today)
    dated = "".join(f"Dated,{y},900,{y}-09-20,{y}-10-{y % 10 + 20},\n" for y in (2023, 2024, 2025))
    counted = "".join(f"Counted,{y},900,,,{y % 10 + 30}\n" for y in (2023, 2024, 2025))
    notes = cli("build", write("a.csv", f"Region,Year,Tons,Start,Frost,Days\n{dated}{counted}"))[2]
    past = ": the plan begins with the 2026 harvest, which is already past."
    assert (f"Dated{past}" in notes, f"Counted{past}" in notes) == (True, is_past)


def test_the_command_queries_a_crop_of_a_year_to_come(cli, set_today):
    set_today(date(2026, 12, 1))
    rows = "".join(f"Shore,{year},900,{year % 10 + 30}\n" for year in (2024, 2025, 2062))
    notes = cli("build", write("a.csv", f"Region,Year,Tons,Days\n{rows}"))[2]
    assert "Shore: the plan follows the crop of 2062, a year still to come." in notes


def test_where_frost_does_not_end_the_harvest_the_plan_asks_what_does():
    regions = "Region,Crop value,Current rate,Step rate,Step capital\nWarm,600,900,180,1500000\n"
    plan = plan_of(regions, seasons_csv({"Warm": (TONS, [120] * 12)}))
    values = plan.stored()
    assert values["advice_words"][0].startswith("No answer yet. Frost does not end this harvest")
    assert "Enter Longest season" in values["advice_words"][0]
    assert "No capital can be figured yet" in values.text("Summary")
    assert "$0" not in values.text("Summary")
    assert values["found_endless"] == ["Look"]
    assert values["sites_region"] == values["alternatives_mark"] == []
    assert "Enter Longest season on Regions to try an order" in values.text("What if")
    values = plan.after(lambda book: book.type("Regions", 0, Longest_season=45))
    capped = Plant(TONS, (120,) * 12, 900, 180, 1_500_000, value=600, longest=45)
    assert values["order_now_steps"] == capped.order_now()[:1] != [0]
    assert values["found_endless"] == ["Fine"]


def test_a_crop_that_grew_too_much_for_the_paper_still_has_a_plan(cli):
    tons = tuple(round(2000 * 1.25**year) for year in range(21))
    assert np.std(tons, ddof=1) > np.mean(tons)
    plant = Plant(tons, (DAYS * 2)[:21], 3000, 600, 5_000_000)
    files = [write(f"{n}.csv", table) for n, table in enumerate(tables_for({"Boom": plant}))]
    status, out, notes = cli("build", *files, "--json")
    (region,) = json.loads(out)["regions"]
    assert (status, region["rate"], region["cost_per_ton"]) == (0, None, None)
    assert region["plan"]["order_steps"] == plant.order_now()[0] > 0
    assert "The paper's figures cannot be given. Over all of the years, the crop varies" in notes
    assert "very" not in notes


def test_a_close_call_agrees_with_its_range_when_a_step_is_larger_than_the_plant():
    tons, days = (62, 48, 81, 70, 95, 77, 102, 88), (33, 43, 39, 49, 58, 57, 44, 46)
    plants = {f"R{price}": Plant(tons, days, 2.5, 4, price * 1000, 1800) for price in (3, 90, 900)}
    values, calls = plan_of(*tables_for(plants)).stored(), []
    for headline, flips in zip(values["advice_words"], values["flips_words"], strict=True):
        said = re.search(r"saves \$([\d,]+) to \$([\d,]+) .* costs \$([\d,]+)", flips).groups()
        low, high, cost = (float(figure.replace(",", "")) for figure in said)
        calls.append("close call" in headline)
        assert calls[-1] == (low < cost < high)
    assert set(calls) == {True, False}


def test_one_odd_crop_is_named_where_it_sways_the_plan():
    crops = {
        "Mistyped": (*TONS[:-1], 152_600),
        "Unfinished": (*TONS[:-1], 24_000),
        "Frozen": (*TONS[:4], 16_000, *TONS[5:]),
        "Long ago": (16_000, *TONS[1:]),
        "Biennial": (30_000, 60_000) * 6,
        "Flat": (50_000,) * 12,
    }
    values = plan_of(seasons_csv({name: (tons, DAYS) for name, tons in crops.items()})).stored()
    assert values["found_leap"] == ["Look"] * 3 + ["Fine"] * 3
    assert [leap(np.array(tons, float)) for tons in crops.values()] == [11, 11, 4, None, None, None]
    assert "jumps from 51,700 to 152,600 tons in 2025, which sways" in values["advice_words"][0]
    assert "from 52,200 to 16,000 tons in 2018." in values["found_leap_words"][2]


def test_a_running_cost_that_eats_the_crop_value_is_refused(plan):
    values = plan.after(lambda book: book.type("Regions", 0, Running_cost=250))
    assert "Running cost must be less than Crop value" in values["advice_words"][0]


def test_the_new_columns_read_in_their_units():
    regions = (
        "Region,Current rate,Rate on order (tons/day),Running cost ($/lb),Step upkeep ($/year),"
        "Working days (days/week)\nHill,1500,5,0.02,60000,6\n"
    )
    files = write("r.csv", regions), write("s.csv", seasons_csv({"Hill": (TONS, DAYS)}))
    values = load(files, Report()).regions[0].values
    keys = ("on_order", "running_cost", "step_upkeep", "working_days")
    assert [values[key] for key in keys] == approx([5, 40, 60_000, 6])


def test_planting_says_when_the_orders_change_the_best_place(plan):
    def more_lost(plant, rate):
        return plant.lost(rate, extra=1000) - plant.lost(rate)

    ample, ordered = more_lost(WAITING, 2000), WAITING.rate(WAITING.order_now()[0])
    assert more_lost(WAITING, ordered) < ample < more_lost(WAITING, 1860)
    text = plan.stored().text("Planting")
    assert f"would lose least in Ample: {ample:.0f} tons" in text
    assert f"on Summary, Waiting loses least: {more_lost(WAITING, ordered):.0f} tons." in text


def test_a_longest_season_that_cannot_be_used_is_named(plan):
    def edit(book):
        book.type("Regions", 0, Longest_season=30, Mean_days=45)
        book.type("Regions", 1, Longest_season=60, Mean_days=45)
        book.type("Regions", 2, Longest_season=30)

    said = ["Longest season caps only" in words for words in plan.after(edit)["advice_words"]]
    assert said == [True, False, False, False, False]
