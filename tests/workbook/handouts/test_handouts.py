import io
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from harvest_xl.workbook.handouts.folder import file_names
from harvest_xl.workbook.handouts.page import Grower
from tests.support import audit, engines, oracle
from tests.support.plans import example_history, seasons_csv, write

HISTORY = example_history("Lake Erie")
ERIE = oracle.Region(*HISTORY)
GROWERS = "Grower,Acres,Yield,Tons,Harvester\nAlder,5000,7,,Crew One\nBirch,,,24987,Crew Two\n"
TOTAL = 35000 + 24987


@pytest.fixture
def handouts(cli):
    def run(growers=GROWERS, regions="Region,Policy\nLake Erie,85%\n"):
        files = {"s.csv": seasons_csv({"Lake Erie": HISTORY}), "g.csv": growers, "r.csv": regions}
        return cli("handouts", *(write(name, text) for name, text in files.items()))

    return run


def page(name):
    return Path("growers", f"{name}.xlsx").read_bytes()


def test_the_page_in_plain_words(handouts):
    status, out, err = handouts()
    assert (status, out) == (0, "Wrote 2 handouts in growers\n")
    assert "100%" in err  # the progress bar
    text, rate = engines.stored(page("Alder")).text("Your harvest"), ERIE.best * 35000 / TOTAL
    lost, bigger = ERIE.lost(ERIE.best), ERIE.lost(1.2 * ERIE.best)
    idle = 35000 * 28 * (bigger - lost + 0.2 * ERIE.best / ERIE.average)
    for words in (
        f"Plan to pick {0.8 * rate:,.0f} tons a day",
        f"you will average {rate:,.0f} a day. You will need about {35000 / rate:.0f} days",
        f"about 1 year in {1 / (1 - ERIE.chance(ERIE.best)):.0f}.",
        f"lose {35000 * lost:,.0f} tons a year, worth about ${round(35000 * lost * 250, -3):,.0f}",
        "No. A plant 20% bigger would save you about "
        f"${round(35000 * 250 * (lost - bigger), -3):,.0f}",
        f"would rise by ${round(idle, -3):,.0f}",
    ):
        assert words in text
    assert "_" not in text
    assert "than we have today" not in text
    assert audit.faults(page("Alder")) == audit.faults(page("Birch")) == []


def test_a_plant_that_is_too_small_is_not_defended(handouts):
    handouts(regions="Region,Adopted rate\nLake Erie,1200\n")
    text = engines.stored(page("Birch")).text("Your harvest")
    assert "Yes. A plant 20% bigger" in text
    assert f"about {10 * (1 - ERIE.chance(1200)):.0f} years in 10" in text


def test_a_plan_that_needs_a_plant_not_yet_built_says_so(handouts):
    _, _, err = handouts(regions="Region,Current rate\nLake Erie,1500\n")
    assert "These rates need a larger plant than today's 1,500 tons a day." in err
    less, odds = 1 - 1500 / ERIE.best, 1 / (1 - ERIE.chance(1500))
    words = f"pick {less:.0%} less a day, and frost will come first about 1 year in {odds:.0f}."
    assert words in engines.stored(page("Birch")).text("Your harvest")


def test_growers_can_try_their_own_figures(handouts, engine):
    handouts()
    values = engines.Opened(page("Alder")).set(your_acres=5500).recalculated(engine)
    text, rate = values.text("Your harvest"), ERIE.best * 35000 / TOTAL
    assert f"Plan to pick {0.8 * 1.1 * rate:,.0f} tons a day" in text
    odds = 1 / (1 - ERIE.chance(ERIE.best / 1.1))
    assert (
        f"need {38500 / rate:.0f} days, and frost would come first about 1 year in {odds:.0f}"
        in text
    )

    values = engines.Opened(page("Birch")).set(your_crop="a lot").recalculated(engine)
    assert "Type a number" in values.text("Your harvest")
    assert "Plan to pick" not in values.text("Your harvest")
    assert values.errors() == []


def test_only_the_growers_own_figures_are_unlocked(handouts):
    handouts()
    book = openpyxl.load_workbook(io.BytesIO(page("Alder")))
    assert [c.value for ws in book for row in ws for c in row if not c.protection.locked] == approx(
        [5000, 7]
    )
    assert all(ws.protection.sheet and not ws.protection.password for ws in book)


def test_no_part_of_the_file_tells_of_another_grower(handouts):
    handouts(GROWERS + "Cedar,,,1234,Crew Three\n")
    everything = b" ".join(audit.parts(page("Cedar")).values())
    assert b"Cedar" in everything
    for secret in (
        "Alder",
        "Birch",
        "Crew",
        "24987",
        "<v>35000",
        "<v>5000",
        TOTAL,
        TOTAL + 1234,
        int(ERIE.crop),
    ):
        assert str(secret).encode() not in everything


def test_it_prints_on_one_page(handouts):
    handouts()
    assert engines.libreoffice(page("Alder"), "pdf").count(b"/Type/Page/") == 1


def test_a_name_that_looks_like_a_formula_stays_text(handouts):
    handouts("Grower,Tons\n=1+1 <&>,500\n")
    cell = openpyxl.load_workbook("growers/1+1 _&_.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1 <&>", "s")


def test_file_names_are_safe_and_distinct():
    names = [
        "A/B Farms",
        "A:B Farms",
        "CON",
        "nul.x",
        "Lee",
        "LEE",
        "Lee (Erie 1)",
        "..",
        "é" * 100,
    ]
    assert file_names([Grower(name, "Erie", 1, None) for name in names]) == [
        f"{stem}.xlsx"
        for stem in (
            *("A_B Farms (Erie 1)", "A_B Farms (Erie 2)", "_CON", "_nul.x"),
            *("Lee (Erie 2)", "LEE (Erie 3)", "Lee (Erie 1)", "Grower", "é" * 60),
        )
    ]


def test_a_rerun_reports_leftovers_and_keeps_what_it_replaces(handouts):
    handouts()
    before = page("Alder")
    _, _, err = handouts("Grower,Tons\nAlder,60000\n")
    assert "Birch.xlsx: left over" in err
    assert "Alder.xlsx: left over" not in err
    assert page("backups/Alder.backup-1") == before != page("Alder")


def test_nothing_is_written_without_a_rate_or_growers(handouts, cli):
    status, _, err = handouts(regions="Region,Adopted rate\nLake Erie,Current\n")
    assert (status, "Lake Erie: Enter Current rate" in err) == (1, True)
    assert "There are no growers" in cli("handouts", "s.csv")[2]
    assert not Path("growers").exists()
