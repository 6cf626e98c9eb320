"""What the commands show of how files are read, and what the saved plan keeps of it."""

import json
from pathlib import Path

import openpyxl
import pytest

from tests.support import office
from tests.support.planner import FORMAT_2, Desk, Updated
from tests.support.plans import write
from tests.support.scale_house import ANSWERS, DAYS, tickets

PLAN = Path("planning.xlsx")


@pytest.fixture
def built(cli, tmp_path):
    (folder := tmp_path / "private").mkdir()
    files = tickets(folder / "=old.csv", [2023, 2024, 2025]), write("days.csv", DAYS)
    status, _, err = cli("build", *files, *ANSWERS)
    assert status == 0, err
    return err


def edit(change):
    book = openpyxl.load_workbook(PLAN)
    change(book)
    book.save(PLAN)


def test_inspect_gives_the_fixed_keys_and_writes_nothing(cli):
    file = tickets("t.csv", [2023, 2024])
    status, out, _ = cli("inspect", file, "--json", *ANSWERS)
    table = {
        "file": "t.csv",
        "sheet": None,
        "kind": "tickets",
        "columns": {"ticket": "Ticket", "date": "Date", "grower": "Member", "tons": "Poids"},
        "rows": 40,
        "counted": 20,
        "left_out": {"filtered out": 20},
        "tons": {"2023": 100, "2024": 110},
    }
    assert (status, json.loads(out)) == (0, {"tables": [table], "questions": []})
    out = cli("inspect", file, *ANSWERS)[1]
    assert "Tons: 2023: 100;  2024: 110\n  Left out: 20 rows, 210 tons, as Product" in out
    assert "tons (lb)" in out
    assert list(Path().iterdir()) == [file]


def test_inspect_shows_a_file_that_is_refused(cli):
    (question,) = json.loads(cli("inspect", tickets("t.csv", [2023]), "--json")[1])["questions"]
    assert "--column tons=HEADER" in question
    status, out, err = cli("inspect", write("a.csv", "Year,Tons\n2024,lots\n"), "absent.csv")
    assert (status, "2024  lots" in out) == (1, True)
    assert ("row 2: Tons 'lots'" in err, "absent.csv: there is no such" in err) == (True, True)


def test_routine_notes_go_to_sources_with_no_folder(built, sources):
    assert ("multiplied" in built, "rows were left out (30)" in built) == (False, True)
    words = sources()
    assert "=old.csv: tickets\nFor: My region; 2023-2025\nCounted: 30 rows, 330 tons" in words
    assert ("multiplied by 0.0005" in words, "Poids (lb) is tons" in words) == (True, True)
    book = openpyxl.load_workbook(PLAN)
    cells = [cell for title in ("Sources", "Trail") for row in book[title] for cell in row]
    assert not any(cell.data_type == "f" or "private" in str(cell.value) for cell in cells)


def test_every_command_uses_the_answers_and_a_second_update_adds_nothing(built, cli, sources):
    new = tickets("new.csv", [2026])
    assert json.loads(cli("status", PLAN, new, "--json")[1])["regions"][0]["delivered"] == 130
    assert "the plan remembers" in cli("handouts", PLAN, new)[2]
    assert "The plan remembers, for files like" in cli("inspect", PLAN)[1]
    assert "the plan remembers" in cli("update", PLAN, new)[2]
    first = PLAN.read_bytes()
    assert ("=old.csv: tickets" in sources(), "2026: 130" in sources()) == (True, True)
    assert (cli("update", PLAN, new.absolute())[0], PLAN.read_bytes() == first) == (0, True)


def test_checks_points_to_a_doubt_until_it_is_checked(built, cli, sources):
    def pointers():
        cells = openpyxl.load_workbook(PLAN, data_only=True)["Checks"]["A"]
        return [cell.value for cell in cells if "open doubt" in str(cell.value)]

    def tick(book):
        ((title, address),) = book.defined_names["doubts_checked"].destinations
        book[title][address.replace("$", "")] = "Yes"

    assert pointers() == []
    err = cli("update", PLAN, tickets("new.csv", [2026], ["Grapes", "Organic"]))[2]
    assert err.startswith("Check: new.csv: the plan remembers to count only")
    assert ("Open doubt: the plan" in sources(), len(pointers())) == (True, 1)
    edit(tick)
    assert cli("update", PLAN)[1].startswith("My region")  # and no loss
    assert ("Checked: the plan" in sources(), "Yes" in sources(), pointers()) == (True, False, [])


@pytest.mark.parametrize("damage", ["text", "sheet"])
def test_a_damaged_trail_is_named(built, cli, damage):
    edit(lambda b: b.remove(b["Trail"]) if damage == "sheet" else b["Trail"].cell(3, 1, "oops"))
    status, _, err = cli("update", PLAN, tickets("new.csv", [2026]))
    assert (status, "Trail was changed or deleted" in err) == (1, True)
    assert "--column tons=HEADER" in err


def test_a_planners_own_sources_sheet_stays_theirs(cli, sources):
    PLAN.write_bytes(FORMAT_2)
    edit(lambda book: book.create_sheet("Sources").cell(1, 1, "The ledger in the attic"))
    assert cli("update", PLAN)[0] == 0
    assert openpyxl.load_workbook(PLAN)["Sources (own)"]["A1"].value == "The ledger in the attic"
    assert "No file is on record" in sources()


def test_status_passes_on_that_a_yellow_cell_may_be_out_of_date(cli, tmp_path):
    desk = Desk(FORMAT_2)
    beyond_the_engine = 'SUM(SUMIF(Seasons!A7:A99,{"Hill","Vale"},Seasons!C7:C99))-3950'
    desk["Regions"].write_formula("B7", beyond_the_engine, None, 300)
    year = "Region,Year,Tons,Days\nHill,2026,1300,28\n"
    Path("stale.xlsx").write_bytes(Updated(tmp_path, desk.saved(), year).data)
    loads = write("t.csv", "Region,Ticket,Date,Tons\nHill,1,2027-10-03,20\n")
    assert "Check: stale.xlsx, sheet Regions: the decision" in cli("status", "stale.xlsx", loads)[2]


@pytest.mark.libreoffice
def test_both_outlast_a_save_by_libreoffice(built, cli, sources):
    before = sources()
    PLAN.write_bytes(office.libreoffice(PLAN.read_bytes()))
    assert cli("update", PLAN)[1].startswith("My region")
    assert sources() == before
    assert cli("update", PLAN, tickets("new.csv", [2026]))[0] == 0
    assert "2026: 130" in sources()
