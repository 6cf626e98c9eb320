"""The empty workbook gives an answer to someone who has no Python."""

import json
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from harvest_xl.workbook.planning.empty import empty
from tests.support import engines, oracle
from tests.support.plans import Plan, simulated

GUESSES = {
    "Low_crop": 800,
    "Typical_crop": 1000,
    "High_crop": 1200,
    "Low_season": 20,
    "Typical_season": 32,
    "High_season": 44,
}
SPAN = stats.norm.ppf(0.9) - stats.norm.ppf(0.1)


@pytest.fixture(scope="module")
def blank():
    return Plan(empty())


def test_the_command_says_where_to_begin_and_replaces_nothing(cli):
    assert cli("new", "--metric", "--currency", "=€")[0] == 0
    values = engines.stored(data := Path("planning.xlsx").read_bytes())
    assert "How many tonnes a day" in values.text("Summary")
    assert "Begin on Regions" in values.text("Summary")
    assert {"=€", "hectares"} <= set(values.text("Settings").splitlines())
    status, _, err = cli("new")
    assert (status, "this file exists" in err) == (1, True)
    assert Path("planning.xlsx").read_bytes() == data


def test_there_is_room_for_four_regions_of_forty_years_and_a_hundred_growers(blank):
    histories = simulated(4, 40, seed=2)

    def edit(book):
        for n, (name, history) in enumerate(histories.items()):
            book.type("Regions", n, Region=name)
            for k, (tons, days) in enumerate(zip(*history, strict=True)):
                year = {"Year": 1980 + k, "Tons": float(tons), "Days": float(days)}
                book.type("Seasons", 40 * n + k, Region=name, **year)
        for n in range(100):
            book.type(
                "Growers", n, Grower=f"G{n}", Region=f"R{n % 4}", Tons=9, Harvester=f"H{n % 40}"
            )

    values = blank.after(edit)
    assert values["rates_best"] == approx([oracle.Region(*h).best for h in histories.values()])
    assert (len(values["picking_full"]), len(values["harvester_full"])) == (100, 40)


def test_seasons_alone_give_an_answer(blank):
    tons, days = [900, 1200, 1000], [30, 22, 41]

    def edit(book):
        for n in range(3):
            book.type("Seasons", n, Year=2020 + n, Tons=tons[n], Days=days[n])

    values = blank.after(edit)
    assert values["rates_best"] == approx([oracle.Region(tons, days).best])
    assert "The size to build" in values.text("Capacity")


def test_guesses_give_a_rough_answer_until_there_are_records(blank, engine, cli):
    def edit(book):
        book.type("Regions", 0, Region="Guessed", **GUESSES)
        book.type("Regions", 1, Region="Half", **GUESSES)
        for n, tons in enumerate([1900, 2000, 2100]):
            book.type("Seasons", n, Region="Half", Year=2020 + n, Tons=tons)

    k_l = 24 / SPAN / 32
    expected = [
        1000 / 32 * oracle.rstar(400 / SPAN / 1000, k_l, 28 / 278),
        2000 / 32 * oracle.rstar(0.05, k_l, 28 / 278),
    ]
    values = blank.after(edit, engine)
    assert values["rates_best"] == approx(expected)
    assert all("rough: it rests on guesses" in words for words in values["advice_words"])
    assert "Low and High as each passed in 10% of years" in values["basis_words"][0]
    assert "records have replaced the guesses at the crop" in values["basis_words"][1]

    edit(book := blank.opened())
    Path("mine.xlsx").write_bytes(book.saved())
    regions = json.loads(cli("update", "mine.xlsx", "--json")[1])["regions"]
    assert [region["rate"] for region in regions] == approx(expected)
