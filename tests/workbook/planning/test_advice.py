"""Cases in which the plan's arithmetic alone would mislead someone who acts on it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support.cash_flows import Plant
from tests.support.plans import plan_of, seasons_csv, write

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
Ample,2100,,180,9000000,,,250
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
    rates = [1500, 1860, *[WAITING.rate(order[0])] * 3]
    assert values["cash_plant"] == rates
    assert values["cash_recovery"] == approx([WAITING.recovery(rate) for rate in rates])
    assert values["bad_year_case"][0] == "2028, counting what is on order"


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


def test_an_average_that_lags_a_steep_trend_is_named_in_the_headline(plan):
    values = plan.stored()
    # Levelled's line runs on upwards, but its latest crop does not.
    assert values["found_lag"] == ["Fine", "Fine", "Look", "Look", "Fine"]
    for index, crops, start in ((2, FALLING, FALLING[-5:]), (3, FALLING[5:], FALLING[5:])):
        line = np.polyval(np.polyfit(range(len(crops)), crops, 1), len(crops))
        said = f"trend points to {line:,.0f} tons, not {np.mean(start):,.0f}"
        assert said in values["advice_words"][index]
        assert "the plan may be too large" in values["found_lag_words"][index]


def test_planting_says_when_the_orders_change_the_best_place(plan):
    def more_lost(plant, rate):
        return plant.lost(rate, extra=1000) - plant.lost(rate)

    ample, ordered = more_lost(WAITING, 2100), WAITING.rate(WAITING.order_now()[0])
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
