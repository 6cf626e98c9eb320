"""The result that a spreadsheet stored is the truth. The engine must earn the right to renew it."""

import re
from copy import deepcopy

import pytest

from harvest_xl.records.load import load
from harvest_xl.records.report import Report, Topic
from harvest_xl.workbook.keeping.rebuilt import records_in
from harvest_xl.workbook.planning.build import build
from tests.support import audit, engines
from tests.support.planner import FORMAT_2, Desk, Updated

# Hill's crops are 900, 1200, 1000 and 1150, in C7:C10 of Seasons. The engine gives 0 for LISTED.
YEAR = "Region,Year,Tons,Days\nHill,2026,1300,28\n"
LISTED = 'SUM(SUMIF(Seasons!A7:A99,{"Hill","Vale"},Seasons!C7:C99))'


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    desk = Desk(FORMAT_2, Mine=None)
    mine = desk["Mine"]
    mine.write_column("A1", ["Concord", "Niagara", "Other"])
    mine.write_column("B1", [700, 450, 90])
    for address, formula, stored in (
        ("C1", LISTED, 4250),
        ("C2", "C1*COUNT(Seasons!B7:B99)", 17000),
        ("C3", "_xlfn.BINOM.DIST(10,10,1,FALSE)", 1),
        ("C4", "_xlfn.BINOM.DIST(10,10,1,FALSE)", ""),
        ("C5", "COUNT(Seasons!B7:B99)", 4),
        ("C7", "SUM(B1:INDEX(B1:B3,2))+ROWS(C$1:C7)+_xlfn.BINOM.DIST(9,9,1,FALSE)", 1158),
        ("C6", "SUM(_xlfn.ANCHORARRAY(E1))", 2350),
    ):
        mine.write_formula(address, formula, None, stored)
    for column, test, stored in (
        ("E", "Seasons!C7:C99>1100", [1200, 1150]),
        ("F", "Seasons!C7:C99>MAX(Seasons!C7:C99)-100", [1200, 1150]),
        ("G", "Seasons!C7:C99>1100", [1200, 1150, "in the way"]),
    ):
        formula = f"=_xlfn._xlws.FILTER(Seasons!C7:C99,{test})"
        mine.write_dynamic_array_formula(f"{column}1:{column}2", formula, None, stored[0])
        mine.write_column(f"{column}2", stored[1:])
    picked = 'SUM(SUMIF(Mine!A1:A3,{"Concord","Niagara"},Mine!B1:B3))'
    desk["Seasons"].write_formula("C10", picked, None, 1150)
    desk["Regions"].write_formula("B7", "Mine!C1-3950", None, 300)
    desk["Regions"].write_formula("C8", "Mine!C5+27", None, 31)
    return Updated(tmp_path_factory.mktemp("plan"), desk.saved(), YEAR)


def named(plan, topic, words):
    notes = (note for note in plan.notes(topic) if words in note)
    return {(n.split(":")[0].split()[-1], c) for n in notes for c in re.findall(r"[A-Z]\d+", n)}


def test_a_result_stands_without_a_word_if_nothing_that_it_reads_has_changed(plan):
    assert (plan.value("Seasons", "C10"), plan.value("Mine", "C3")) == (1150, 1)
    assert plan.built.records.seasons[3].values["tons"] == 1150
    assert not any("C10" in note or "C3" in note for note in plan.report.notes)


def test_one_that_the_engine_gets_wrong_is_kept_and_named_and_the_rest_build_on_it(plan):
    assert [plan.value("Mine", c) for c in ("C1", "C2", "C5")] == [4250, 4250 * 5, 5]
    assert named(plan, Topic.REMARK, "may be out of date") == {
        ("Mine", cell) for cell in ("C1", "C4", "C7", "G1")
    }
    assert named(plan, Topic.REMARK, "circular") == set()
    assert plan.xml(None).find("{*}calcPr").get("fullCalcOnLoad") == "1"


def test_a_yellow_cell_that_rests_on_it_puts_the_decision_in_doubt_until_excel_has_saved(plan):
    again = Updated(".", plan.data)
    for update in (plan, again):
        assert named(update, Topic.LOSS, "decision printed here") == {
            ("Regions", plan.regions("Crop value", "Hill"))
        }
    assert (again.data, len(again.built.cautions)) == (plan.data, 1)


def test_nan_is_never_stored(plan):
    assert plan.value("Mine", "C4") is None
    assert audit.package_faults(plan.data) == []


def test_a_spill_grows_and_shrinks_but_never_over_another_cell(plan):
    shown = {c: [plan.value("Mine", f"{c}{row}") for row in (1, 2, 3)] for c in "EFG"}
    assert shown == {
        "E": [1200, 1150, 1300],
        "F": [1300, None, None],
        "G": [1200, 1150, "in the way"],
    }
    assert [plan.cell("Mine", c).value.ref for c in ("E1", "F1")] == ["E1:E3", "F1"]
    assert plan.value("Mine", "C6") == 3650


@pytest.mark.libreoffice
def test_a_spreadsheet_brings_it_up_to_date(plan):
    values = engines.Opened(plan.data).recalculated("libreoffice")
    assert values.at("Mine", 1, 3) == 4250 + 1300


def test_a_build_leaves_its_records_as_they_are(plan, tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(plan.before)
    (year := tmp_path / "2026.csv").write_text(YEAR)
    records = load([path, year], Report())
    before = deepcopy([records.regions, records.settings, records.origins[0].tables])
    built = build(records)
    assert [records.regions, records.settings, records.origins[0].tables] == before
    costs = [
        each.regions[1].values["capacity_cost"] for each in (records, records_in(built, records))
    ]
    assert costs == [31, 32]
    assert plan.value("Regions", plan.regions("Capacity cost", "Vale")) == 32


def test_spills_on_an_input_sheet_stay_beside_their_rows_or_become_values():
    desk = Desk(FORMAT_2, Mine=None)
    seasons = desk["Seasons"]
    seasons.write_row("G6", ["Pounds", "Large"])
    desk["Mine"].write_column("A1", [30, 22, 41, 35])
    for cells, formula, stored in (
        ("F7:F10", "Mine!A1:A4", [30, 22, 41, 35]),
        ("G7:G10", "C7:C10*2000", [1_800_000, 2_400_000, 2_000_000, 2_300_000]),
        ("H7:H8", "_xlfn._xlws.FILTER(C7:C99,C7:C99>1100)", [1200, 1150]),
    ):
        seasons.write_dynamic_array_formula(cells, f"={formula}", None, stored[0])
        seasons.write_column(f"{cells[0]}8", stored[1:])
    desk["Mine"].write_formula("B1", "SUM(_xlfn.ANCHORARRAY(Seasons!G7))", None, 8_500_000)
    data = desk.saved()
    plan = Updated(".", data, "Region,Year,Tons,Days\nHill,2020,1500,28\n")
    rows = [[plan.value("Seasons", f"{c}{row}") for c in "BFGH"] for row in range(7, 12)]
    assert rows == [
        [2020, 28, 3_000_000, 1500],
        [2022, 30, 1_800_000, 1200],
        [2023, 22, 2_400_000, 1150],
        [2024, 41, 2_000_000, None],
        [2025, 35, 2_300_000, None],
    ]
    assert [plan.cell("Seasons", c).value.ref for c in ("F8", "G7")] == ["F8:F11", "G7:G11"]
    assert (plan.value("Mine", "B1"), plan.notes()) == (11_500_000, [])

    plan = Updated(".", data, "Region,Year,Tons,Days\nHill,2023,1200,25\n")
    assert [plan.cell("Seasons", f"F{row}").value for row in range(7, 11)] == [30, 25, 41, 35]
    assert named(plan, Topic.LOSS, "filled several rows") == {("Seasons", "F7")}
