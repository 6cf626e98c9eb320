"""Ctrl+T on the input sheets, and lookups in a table whose columns have changed their order."""

from pathlib import Path

import pytest
from openpyxl.utils import column_index_from_string, range_boundaries
from openxml_audit import OpenXmlValidator

from harvest_xl.records.report import Topic
from tests.support import engines
from tests.support.planner import FORMAT_2, Desk, Updated, find, opened

LATER = (
    "Region,Year,Tons,Days\nHill,2021,800,28\nHill,2026,1300,28\n",
    "Region,Mean tons,SD tons,Mean days,SD days\nDale,9000,900,30,6\n",
)
# Hill's crops were 900, 1200, 1000 and 1150. Its Current rate is 30 and its Step rate is 6.
# Each formula, its stored result, its result after the update, and whether it stays as written.
FORMULAS = [
    ("SUM(Crops[Tons])", 4250, 6350, True),
    ('SUMIFS(Crops[Pounds],Crops[Year],">2024")', 2_300_000, 4_900_000, True),
    ("ROWS(Crops[])", 4, 6, True),
    ("Crops[[#Totals],[Tons]]", 4250, 6350, True),
    ('SUM(INDIRECT("Crops[Tons]"))', 4250, 6350, True),
    ("INDEX(Crops[Tons],MATCH(2023,Crops[Year],0))", 1200, 1200, True),
    ('SUMPRODUCT((Seasons!A7:A99={"Hill","Vale"})*Seasons!C7:C99)', 4250, 6350, False),
    ("INDEX(Crops[Tons],2)", 1200, 1200, False),
    ("SUM(Plants[Running cost])", 45, 45, False),
    ('VLOOKUP("Hill",Plants[],7,0)', 6, 6, None),
    ('VLOOKUP("Hill",Plants[],24,0)', 45, 45, False),
    ('VLOOKUP("Hill",Regions!A:W,6,0)', 30, 30, None),
    ('VLOOKUP("Hill",Regions!$A$7:$X$8,24,0)', 45, 45, False),
    ("INDEX(Regions!A7:X8,1,7)", 6, 6, None),
    ('INDEX(Regions!A7:X8,MATCH("Hill",Regions!A7:A8,0),24)', 45, 45, False),
    ('VLOOKUP("Hill",Regions!A6:X8,MATCH("Step rate",Regions!A6:X6,0),0)', 6, 6, False),
    ('INDEX(Regions!A7:X8,1,MATCH("Current rate",Regions!A6:X6,0))', 30, 30, False),
    ('INDEX(Plants[],1,MATCH("Step rate",Plants[#Headers],0))', 6, 6, True),
]


def add_table(desk, title, name, cells, own, **options):
    columns = [{"header": cell.value} for cell in opened(FORMAT_2)[title][6]]
    for column in columns:
        column |= options.pop(column["header"], {})
    desk[title].add_table(cells, {"name": name, "columns": columns + own, **options})


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    desk = Desk(FORMAT_2, Mine=None)
    pounds = {"header": "Pounds", "formula": "=Crops[[#This Row],[Tons]]*2000"}
    totals = {
        "Region": {"total_string": "Total"},
        "Tons": {"total_function": "sum", "total_value": 4250},
    }
    add_table(
        desk, "Seasons", "Crops", "A6:H11", [pounds, {"header": "Share"}], total_row=True, **totals
    )
    desk["Seasons"].write_formula("C11", "SUBTOTAL(109,Crops[Tons])", None, 4250)  # as Excel has it
    for row, tons in enumerate([900, 1200, 1000, 1150], 7):
        desk["Seasons"].write_formula(
            f"G{row}", "Crops[[#This Row],[Tons]]*2000", None, tons * 2000
        )
        desk["Seasons"].write_formula(f"H{row}", f"C{row}/F{row}")
    add_table(desk, "Regions", "Plants", "A6:X8", [{"header": "Running cost"}])
    desk["Regions"].write("X7", 45)
    side = {"name": "Presses", "data": [["Old", 5], ["New", 9]]}
    desk["Seasons"].add_table("K8:L10", side)
    for row, (formula, stored, _, _) in enumerate(FORMULAS):
        desk["Mine"].write_formula(row, 0, formula, None, stored)
    return Updated(tmp_path_factory.mktemp("plan"), desk.saved(), *LATER)


def test_a_table_grows_with_its_rows_and_keeps_its_formulas_and_totals(plan):
    seasons = opened(plan.data)["Seasons"]
    assert (seasons.tables["Crops"].ref, seasons.tables["Crops"].autoFilter.ref) == (
        "A6:H13",
        "A6:H12",
    )
    assert {seasons[f"G{row}"].value for row in range(7, 13)} == {"=Crops[[#This Row],[Tons]]*2000"}
    assert [plan.value("Seasons", c) for c in ("G7", "G12", "H12")] == [1.6e6, 2.6e6, 1300 / 28]
    assert [seasons[c].value for c in ("A13", "C13")] == ["Total", "=SUBTOTAL(109,Crops[Tons])"]
    assert plan.value("Seasons", "C13") == 6350
    assert [row.values["region"] for row in plan.built.records.regions] == ["Hill", "Vale", "Dale"]
    assert plan.notes() == []


def test_a_table_beside_the_records_stays_in_one_piece(plan):
    assert opened(plan.data)["Seasons"].tables["Presses"].ref == "K8:L10"
    assert [plan.value("Seasons", c) for c in ("K9", "L9", "K10", "L10")] == ["Old", 5, "New", 9]


def test_a_table_takes_in_the_columns_of_a_later_format(plan):
    regions = opened(plan.data)["Regions"]
    table, headers = regions.tables["Plants"], [cell.value for cell in regions[6]]
    assert [column.name for column in table.tableColumns] == headers
    assert range_boundaries(table.ref) == (1, 6, len(headers), 9)
    step_rate = column_index_from_string(find(plan.data, "Regions", "Step rate", "Hill")[:-1])
    assert table.tableColumns[step_rate - 1].id == 7  # by which a slicer knows it


@pytest.mark.parametrize("row", range(len(FORMULAS)), ids=[case[0] for case in FORMULAS])
def test_a_formula_reads_what_it_read(plan, row):
    formula, _, expected, stays = FORMULAS[row]
    now = plan.cell("Mine", f"A{row + 1}").value
    assert (plan.value("Mine", f"A{row + 1}"), "Old " in now) == (expected, False)
    assert stays in (None, now == f"={formula}")
    assert not any("cannot be calculated" in note for note in plan.notes(Topic.REMARK))


@pytest.mark.libreoffice
def test_another_program_works_out_the_same(plan):
    values = engines.Opened(plan.data).recalculated("libreoffice")
    expected = [case[2] for case in FORMULAS[:-1]]  # LibreOffice 7.4 never gave the last one
    assert [values.at("Mine", n + 1, 1) for n in range(len(expected))] == expected


def test_the_schema_allows_it_and_a_second_update_changes_nothing(plan):
    Path("audited.xlsx").write_bytes(plan.data)
    assert [error.description for error in OpenXmlValidator().validate("audited.xlsx").errors] == []
    assert Updated(".", plan.data).data == plan.data
