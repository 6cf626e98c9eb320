"""Building again from a planning workbook keeps what was typed, and names what it cannot keep."""

import json
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.support import audit, engines, oracle
from tests.support.plans import ROOT, example_history, write

NEW_YEAR = "Region,Year,Tons,Days\nMichigan,2026,33000,29\nMichigan,2025,30000,\n"
SETTINGS = {
    "currency": "€",
    "weight_unit": "tonne",
    "weight_units": "tonnes",
    "picked_region": "Michigan",
    "rule_days": 28,
    "equipment_life": 12,
    "interest": 0.04,
    "first_plan_year": 2027,
    "added_tons": 2500,
    "reserve": 0.15,
    "plan_note": "Draft for the board",
}


def setting(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address.replace("$", "")].value


def test_an_untouched_workbook_rebuilds_to_the_same_bytes(cli, example):
    Path("planning.xlsx").write_bytes(example.data)
    status, _, err = cli("build", "planning.xlsx")
    assert (status, err) == (0, "")
    assert Path("planning.xlsx").read_bytes() == example.data
    assert [path.name for path in Path().iterdir()] == ["planning.xlsx"]


@pytest.mark.libreoffice
def test_a_save_by_libreoffice_raises_no_false_alarm(cli, example):
    Path("saved.xlsx").write_bytes(engines.libreoffice(example.data))
    assert cli("build", "saved.xlsx")[::2] == (0, "")
    old, new = audit.parts(example.data), audit.parts(Path("planning.xlsx").read_bytes())
    # LibreOffice's own properties, styles and settings are kept, as all is that is not ours.
    kept = {"docProps/core.xml", "xl/styles.xml", "xl/workbook.xml"}
    assert {path for path in old | new if old.get(path) != new.get(path)} <= kept


@pytest.mark.libreoffice
def test_the_yearly_routine_after_libreoffice_has_saved(cli, example):
    book = example.opened().set(**SETTINGS)
    book.type("Regions", 1, Crop_value=310, Adopted_rate="Policy", Manager="=not a formula")
    book.book["Regions"]["AA8"].data_type = "s"
    book.type(
        "Seasons", None, Region="Lake Erie", Year=2019, Tons="=60000+500", Days=33, Brix=0.165
    )
    book.type("Seasons", 53, Per_day="=ROUND(C60/(E60-D60),1)", Share="=C60/SUM(C7:C60)")
    book.book["Seasons"]["G61"].number_format = "0.0%"
    book.type("Growers", 0, Joined=date(1999, 5, 1))
    book.book.create_sheet("Minutes")["A1"] = "Agreed"
    book.book["Summary"]["K1"] = "Ask the bank"
    book.book["Growers"]["A7"].comment = Comment("Call first", "Planner")
    old = engines.libreoffice(book.saved())
    Path("planning.xlsx").write_bytes(old)

    status, out, err = cli("build", "planning.xlsx", write("2027.csv", NEW_YEAR), "--json")
    assert status == 0
    for words in (
        "2027.csv, row 3: Tons for Michigan 2025 was 29200 and is now 30000.",
        "kept as planning.backup-1.xlsx",
    ):
        assert words in err
    assert "not carried over" not in err
    assert Path("planning.backup-1.xlsx").read_bytes() == old

    erie, michigan, _ = json.loads(out)["regions"]
    tons, days = example_history("Michigan")
    assert michigan["rate"] == pytest.approx(
        oracle.Region([*tons[:-1], 30000, 33000], [*days, 29], 310).best
    )
    assert erie["years"] == 23

    new, values = (
        openpyxl.load_workbook("planning.xlsx"),
        engines.stored(Path("planning.xlsx").read_bytes()),
    )
    assert {name: setting(new, name) for name in SETTINGS} == SETTINGS
    assert [new["Regions"][cell].value for cell in ("M8", "AA6", "AA8")] == [
        "Policy",
        "Manager",
        "=not a formula",
    ]
    assert new["Regions"]["AA8"].data_type == "s"
    assert (new["Seasons"]["G29"].value, new["Seasons"]["G29"].number_format) == (0.165, "0.0%")
    assert new["Seasons"]["H62"].value == "=ROUND(C62/(E62-D62),1)"
    assert new["Seasons"]["I62"].value == "=C62/SUM(C7:C28,C30:C39,C41:C62)"  # the same rows
    assert new["Seasons"]["C29"].value == "=60000+500"
    assert (new["Minutes"]["A1"].value, new["Growers"]["A7"].comment.text) == (
        "Agreed",
        "Call first",
    )
    assert new["Summary"]["K1"].value == "Ask the bank"
    assert values.at("Seasons", 62, 8) == round(91700 / 54, 1)
    assert new["Growers"]["G7"].value.date() == date(1999, 5, 1)


def test_the_released_format_1_workbook_opens_whole(cli):
    status, out, err = cli("build", ROOT / "tests" / "fixtures" / "format-1.xlsx", "--json")
    (region,) = json.loads(out)["regions"]
    expected = oracle.Region([900, 1200, 1000, 1150], [30, 22, 41, 35], 300, 30, -0.2)
    assert (status, region["rate"]) == (0, pytest.approx(expected.best))
    assert "not carried over" not in err
    new = openpyxl.load_workbook("planning.xlsx")
    assert {name: setting(new, name) for name in SETTINGS} == SETTINGS
    old = openpyxl.load_workbook(ROOT / "tests" / "fixtures" / "format-1.xlsx")
    for sheet in ("Seasons", "Regions", "Growers"):
        before, after = (
            {c.value for row in book[sheet].iter_rows(6) for c in row} for book in (old, new)
        )
        assert before <= after


def updated_whole(cli, name, added):
    """A released plan with these rows added, once its settings and records are seen to last."""
    fixture = ROOT / "tests" / "fixtures" / name
    Path("plan.xlsx").write_bytes(fixture.read_bytes())
    status, out, _ = cli("update", "plan.xlsx", write("a.csv", added))
    assert (status, out.startswith("Illustrative")) == (0, True)
    old, new = (openpyxl.load_workbook(path, data_only=True) for path in (fixture, "plan.xlsx"))
    for name in (
        *SETTINGS,
        "area_units",
        "work_word",
        "season_end",
        "frost_at",
        "lead_time",
        "all_listed",
    ):
        assert setting(new, name) == setting(old, name) is not None
    for sheet in ("Seasons", "Regions", "Growers"):
        before, after = (
            {c.value for row in b[sheet].iter_rows(6) for c in row} for b in (old, new)
        )
        assert before <= after
    return new


def test_the_released_format_2_workbook_opens_whole(cli):
    new = updated_whole(cli, "format-2.xlsx", "Region,Year,Tons,Days\nHill,2020,950,28\n")
    best = oracle.Region([950, 900, 1200, 1000, 1150], [28, 30, 22, 41, 35], 300, 30).best
    assert [cell.value for cell in new["Board"]["A"]] == pytest.approx([best, best])


def test_the_released_format_3_workbook_opens_whole_with_its_answers_and_sources(cli):
    added = "Region,Year,Product,Tons,Days\nHill,2020,Grapes,950,28\nHill,2020,Juice,40,28\n"
    new = updated_whole(cli, "format-3.xlsx", added)
    tons, days = [950, 900, 1200, 1000, 1150, 1050], [28, 30, 22, 41, 35, 27]
    best = oracle.Region(tons, days, 250, 28).best  # not in dollars, so the paper's ratio holds
    assert [cell.value for cell in new["Board"]["A"]] == pytest.approx([best, 1200])
    assert any("crops.csv" in str(row) for row in new["Sources"].values)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda book: book.set(harvest_format=4),
            "it has format 4, and this harvest-xl reads up to 3",
        ),
        (lambda book: book.set(reserve=20), "sheet Harvesters, row 3: Reserve '20' must be"),
        (lambda book: book.type("Seasons", 2, Tons="x"), "sheet Seasons, row 9: Tons 'x' is not"),
        (
            lambda book: book.book.remove(book.book["Growers"]),
            "the Growers sheet or its header row is gone",
        ),
    ],
)
def test_a_workbook_that_cannot_be_read_whole_is_left_alone(cli, example, edit, message):
    book = example.opened()
    edit(book)
    Path("planning.xlsx").write_bytes(before := book.saved())
    status, _, err = cli("build", "planning.xlsx")
    assert (status, message in err) == (1, True), err
    assert Path("planning.xlsx").read_bytes() == before


@pytest.mark.libreoffice
def test_a_planning_workbook_saved_as_ods(cli, example):
    Path("p.ods").write_bytes(engines.libreoffice(example.data, "ods"))
    assert "save this planning workbook as xlsx" in cli("build", "p.ods")[2]
