from pathlib import Path

import pytest

from harvest_xl.records.returned.seal import Seal
from harvest_xl.workbook.handouts.folder import file_names
from tests.support.plans import example_history, seasons_csv, write

HISTORY = example_history("Lake Erie")
GROWERS = "Grower,Acres,Yield,Tons,Harvester\nAlder,5000,7,,Crew One\nBirch,,,24987,Crew Two\n"


@pytest.fixture
def handouts(cli):
    def run(growers=GROWERS, regions="Region,Policy\nLake Erie,85%\n"):
        files = {"s.csv": seasons_csv({"Lake Erie": HISTORY}), "g.csv": growers, "r.csv": regions}
        return cli("handouts", *(write(name, text) for name, text in files.items()))

    return run


def page(name):
    return Path("growers", f"{name}.xlsx").read_bytes()


def test_each_grower_gets_a_file_and_the_planner_the_warnings(handouts):
    status, out, err = handouts(regions="Region,Current rate,Adopted rate\nLake Erie,1500,Best\n")
    assert (status, out) == (0, "Wrote 2 handouts in growers\n")
    assert "100%" in err  # the progress bar
    assert "These rates need a larger plant than today's 1,500 tons a day." in err
    assert sorted(path.name for path in Path("growers").iterdir()) == ["Alder.xlsx", "Birch.xlsx"]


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
    assert file_names([Seal(name, "Erie", None, {}) for name in names]) == [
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
