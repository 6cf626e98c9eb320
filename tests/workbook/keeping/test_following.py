"""A reference into our sheets follows its figure or keeps its last value, and reads no other."""

import io
import re

import pytest
from openpyxl import load_workbook
from pytest import approx

from harvest_xl.records.report import Topic
from harvest_xl.workbook.keeping import entries
from tests.support import engines
from tests.support.planner import FORMAT_1, Desk, Updated, find, opened
from tests.support.plans import INPUTS, REPORTS, example_history, plan_of, seasons_csv

# Read before the plan, this region takes the first place in every table, and moves all others.
FIRST = (
    "Region,Crop value,Current rate\nHills,100,9000\n",
    "Region,Year,Tons,Days\nHills,2020,900,30\nHills,2021,1000,20\nHills,2022,1150,41\n",
    "Grower,Region,Tons,Harvester\nUpper farm,Hills,1000,Hills 1\n",
)
ERIE, MICHIGAN, YAKIMA = (example_history(r)[0] for r in ("Lake Erie", "Michigan", "Yakima Valley"))
EVERY_YEAR = sum(ERIE + MICHIGAN + YAKIMA)


def test_every_table_says_what_tells_its_entries_apart(example):
    tables = set(example.tables)
    assert (
        tables - entries.BY_REGION - entries.BY_PLACE - entries.BY_COLUMNS.keys() <= entries.NEVER
    )
    assert {
        key for name in tables for key in entries.BY_COLUMNS.get(name, ())
    } <= example.areas.keys()
    slots = example.tables["model"].count
    by_region = [example.tables[name] for name in tables & entries.BY_REGION]
    assert {table.count / table.per_region for table in by_region} == {slots}


@pytest.mark.parametrize("released", [True, False])
@pytest.mark.slow
def test_a_reference_to_any_figure_still_gives_it_when_every_row_has_moved(example, released):
    data = FORMAT_1 if released else example.data
    # Where no rate is adopted, format 1 shared out the paper's and not the plant's.
    sheets = (
        {*REPORTS, *INPUTS} - {"Harvesters", "Grower rates"}
        if released
        else {*REPORTS, *INPUTS, "Model"}
    )
    figures = [
        (ws.title, cell.coordinate, cell.value)
        for ws in opened(data, True, True)
        if ws.title in sheets
        for row in ws
        for cell in row
        if isinstance(cell.value, float | int) and (ws.title != "Model" or cell.value % 1)
    ]
    desk = Desk(data, Mine=None)
    for row, (title, address, _) in enumerate(figures):
        desk["Mine"].write_formula(row, 0, f"'{title}'!{address}")
    plan = Updated(".", desk.saved(), first=FIRST)
    mine, now = (
        [
            value
            for (value,) in load_workbook(io.BytesIO(plan.data), True, data_only=only)[
                "Mine"
            ].values
        ]
        for only in (False, True)
    )
    assert [
        (*was, new) for was, new in zip(figures, now, strict=True) if new != approx(was[2])
    ] == []
    assert any("another place in the ranking" in n for n in plan.notes(Topic.CHANGE)) != released
    frozen = {formula.split("!")[0] for formula in mine if "Old " in formula}
    assert frozen == (
        {"='Old Capacity'", "='Old Planting'", "='Old Settings'"} if released else set()
    )


# Each formula, what it must give once Lake Erie has another year, and whether it is still live.
CASES = [
    ("SUM(Seasons!C7:C60)", EVERY_YEAR + 1000, True),
    ("SUM(Seasons!$C$7:$C$500)", EVERY_YEAR + 1000, True),
    ("SUM(seasons_tons)", EVERY_YEAR + 1000, True),
    ("SUM(Seasons!C7:C28)", sum(ERIE), True),
    ("SUM(Seasons!C28:C30)", ERIE[-1] + sum(MICHIGAN[:2]), True),
    ("SUM(Seasons!C$7:C60)", EVERY_YEAR, True),
    ("SUM(Seasons!C$29:C31)", sum(MICHIGAN[:3]), True),
    ("SUM(Seasons!C39:C99)", sum(YAKIMA), True),
    ("INDEX(Seasons!C29:C38,2)", MICHIGAN[1], True),
    ("INDEX(Seasons!C:C,MATCH(2025,Seasons!B:B,0))", MICHIGAN[-1], True),
    ('INDIRECT("Seasons!C29")', MICHIGAN[0], True),
    ('VLOOKUP("Michigan",Regions!A:P,16,0)', "Ann", True),
    ("SUM(OFFSET(Seasons!$C$7,0,0,COUNT(Seasons!$C:$C)))", EVERY_YEAR + 1000, True),
    ("Seasons!C29+Seasons!C29:Seasons!C29", 2 * MICHIGAN[0], True),
    ("INDEX(Seasons!C7:C60,23)", MICHIGAN[0], False),
    ("INDEX(Seasons!C:C,29)", MICHIGAN[0], False),
    ("INDEX(seasons_tons,24)", MICHIGAN[0], False),
    ("INDEX(IF(1,Seasons!C7:C60),23)", MICHIGAN[0], False),
    ("INDEX(Crops,23)", MICHIGAN[0], False),
    ("OFFSET(Seasons!C28,1,0)", MICHIGAN[0], False),
    ("LARGE(Seasons!C28:C29,2)", min(ERIE[-1], MICHIGAN[0]), False),
    ("SUMPRODUCT(Seasons!C7:C60,Z1:Z54)", MICHIGAN[0], False),
    ('INDIRECT("Seasons!C"&29)', 7, False),
    # Of what was typed on Summary, B2 is among our cells and is lost. K1 is beside them.
    ("Summary!B2", 42, False),
    ("Summary!B2+SUM(Seasons!C7:C60)", 42 + EVERY_YEAR + 1000, False),
    ("Summary!K1", 43, True),
    # The planner's columns move: Seasons H, which holds 5 and a total of 5, and Regions O and P.
    ("COUNT(Seasons!29:29)", 5, True),
    ("SUM(Regions!8:8)-SUM(Regions!A8:N8)", 18, True),
    ("SUM(Seasons!F:H)", 30 + 10, True),
    ("SUM(Seasons!F7:H999)", 30 + 10, True),
    ("COUNT(Seasons!E:G)", 54, True),
    ("SUM(Seasons!G7:H999)", 10, True),
    ("COUNTA(Seasons!G:H)", 3, True),
    ('VLOOKUP("Michigan",Regions!7:9,16,0)', "Ann", True),
    # The last range takes the shape of the first.
    ('SUMIF(Seasons!A7:A60,"Michigan",Seasons!C7)', sum(MICHIGAN), True),
    ('AVERAGEIF(Seasons!A7:A60,"Lake Erie",Seasons!C7)', (sum(ERIE) + 1000) / 23, True),
    ('SUMIF(Seasons!A7:A60,"Michigan",Seasons!C7:C30)', sum(MICHIGAN), True),
    ('SUMIF(Seasons!A7:A60,"Michigan",Top)', sum(MICHIGAN), True),
    ('SUMIF(Seasons!A7:A60,"Michigan",Z1)', 1, False),
    ('SUMIF(Seasons!A7:A60,"Michigan",INDEX(Seasons!C7:C9,1))', sum(MICHIGAN), False),
    ("SUMIF(Marks,1,Seasons!C7)", MICHIGAN[0], False),
    # What cannot be followed takes the rest of its formula with it.
    ("SUM(Seasons!C29:INDEX(Seasons!C29:C38,3))", sum(MICHIGAN[:3]), False),
    ("SUM(INDEX(Seasons!C7:C28,22):INDEX(Seasons!C29:C38,1))", ERIE[-1] + MICHIGAN[0], False),
    ("OFFSET(INDEX(Seasons!C29:C38,1),-1,0)", ERIE[-1], False),
    ("INDEX(Seasons!C:C,ROW(Seasons!C29))", MICHIGAN[0], False),
    ('SUMIF(Seasons!A7:A60,"Michigan",Listed)', sum(MICHIGAN), False),
    ('INDEX(INDIRECT("Seasons!C7:C60"),23)', MICHIGAN[0], False),
]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    desk = Desk(FORMAT_1, Mine=None, Map=None)
    desk.book.define_name("Crops", "=Seasons!$C$7:$C$60")
    desk.book.define_name("Marks", "=OFFSET(Mine!$Z$1,0,0,54)")
    desk.book.define_name("Top", "=Seasons!$C$7")
    desk.book.define_name("Listed", "=Seasons!$C$7:INDEX(Seasons!$C:$C,60)")
    desk.book.define_name("result_region", "=Map!$A$1")
    for row, (formula, _, _) in enumerate(CASES):
        desk["Mine"].write_formula(row, 0, formula, None, 7 if "&29" in formula else "")
    desk["Mine"].write_formula("B1", "Map!A1&result_region")
    desk["Mine"].write_formula("B2", "Regions!O8")
    desk["Mine"].write("Z23", 1)
    desk["Map"].write("A1", "Lakes")
    desk["Summary"].write("B2", 42)
    desk["Summary"].write("K1", 43)
    desk["Seasons"].write("H6", "Hail")
    desk["Seasons"].write("H29", 5)
    desk["Seasons"].write_formula("H62", "SUM(H29:H38)", None, 5)
    desk["Regions"].write_row("O6", ["Lead time", "Manager"])
    desk["Regions"].write_row("O8", [18, "Ann"])
    year = "Region,Year,Tons,Days\nLake Erie,2026,1000,30\n"
    return Updated(tmp_path_factory.mktemp("plan"), desk.saved(), year)


@pytest.mark.parametrize("row", range(len(CASES)), ids=[case[0] for case in CASES])
def test_ranges_and_functions_that_count_rows(plan, row):
    _, expected, is_live = CASES[row]
    address = f"A{row + 1}"
    formula = str(plan.cell("Mine", address).value)
    if not re.search(
        r"Listed|Marks|:INDEX", CASES[row][0]
    ):  # beyond the engine that stores results
        assert plan.value("Mine", address) == approx(expected)
    assert (formula.startswith("=") and "Old " not in formula) == is_live
    assert is_live or "Summary" in formula or not re.search("Seasons!|Listed", formula)
    named = [word.strip(",") for note in plan.notes() for word in note.split()]
    assert (address in named) != is_live


def test_another_program_works_out_the_same(plan, engine):
    values = engines.Opened(plan.data).recalculated(engine)
    for row, (formula, expected, is_live) in enumerate(CASES, 1):
        value = values.at("Mine", row, 1)
        # IronCalc takes no function's result as a range, and stretches none in SUMIF.
        if engine != "ironcalc" or is_live or value not in ("#VALUE!", "#ERROR!"):
            assert value == approx(expected), formula


def test_a_range_over_a_column_that_moves_takes_in_new_rows_or_is_named(plan):
    def told(formula):
        address = f"A{[case[0] for case in CASES].index(formula) + 1}"
        notes = (note for note in plan.notes(Topic.CHANGE) if re.search(rf"\b{address}\b", note))
        return plan.cell("Mine", address).value, ["cut short" in note for note in notes]

    assert told("SUM(Seasons!F:H)") == ("=SUM(Seasons!F:G)", [False])
    assert told("COUNT(Seasons!E:G)") == ("=COUNT(Seasons!E$7:F$28,Seasons!E$30:F$61)", [True])
    assert told("SUM(Regions!8:8)-SUM(Regions!A8:N8)")[1] == []


def test_last_values_are_hidden_and_named_at_every_update(plan):
    assert opened(plan.data)["Old Seasons"].sheet_state == "hidden"
    again = Updated(".", plan.data)
    assert (again.data == plan.data, again.notes()) == (True, [])
    assert any("A24" in n and "still shows a figure" in n for n in again.notes(Topic.REMARK))


def test_what_a_later_format_needs_the_name_of_stays_the_planners(plan):
    assert plan.cell("Mine", "B1").value == "='Map (own)'!A1&result_region_own"
    assert plan.value("Mine", "B1") == "LakesLakes"
    assert plan.value("Mine", "B2") == 18
    assert plan.value("Regions", find(plan.data, "Regions", "Lead time", "Michigan")) is None
    assert sum(" is now " in note for note in plan.notes(Topic.CHANGE)) == 3


def test_format_1_with_rows_inserted_and_sorted_and_no_stored_results():
    book = engines.Opened(FORMAT_1)
    rate = find(FORMAT_1, "Summary", "Best rate", "Michigan")
    book.book["Summary"].merged_cells.ranges.clear()
    book.book["Summary"].insert_rows(2, 3)
    seasons = book.book["Seasons"]
    for top, bottom in zip(seasons[7], seasons[29], strict=True):
        top.value, bottom.value = bottom.value, top.value
    mine = book.book.create_sheet("Mine")
    mine.append([f"=Summary!F{int(rate[1:]) + 3}", "=Seasons!C7", "=Seasons!C29"])
    plan = Updated(".", book.saved(), first=FIRST)
    assert plan.cell("Mine", "A1").value.replace("'", "") == "={}!{}".format(*plan.rate("Michigan"))
    assert [plan.value("Mine", cell) for cell in ("B1", "C1")] == [MICHIGAN[0], ERIE[0]]
    assert plan.notes() == []


def test_a_range_of_one_regions_rows_never_takes_in_another_region():
    cases = {
        "AVERAGE(Seasons!C7:C9)": 1000,
        "AVERAGE(Crops)": 1000,
        "AVERAGE(Seasons!C7:C99)": 1100,
        "AVERAGE(Seasons!C:C)": 1100,
        "AVERAGE(seasons_tons)": 1100,
        'SUMIF(Seasons!A7:A9,"North",Seasons!C7:C9)': 150,
        'SUMIF(Seasons!A7:A9,"South",Crops)': 4400,
        'SUMIF(Seasons!A7:A9,"North",Listed)': 150,
    }
    desk = Desk(plan_of(seasons_csv({"South": ([900, 1000, 1100], [30, 22, 41])})).data, Mine=None)
    desk.book.define_name("Crops", "=Seasons!$C$7:$C$9")
    desk.book.define_name("Listed", "=OFFSET(Seasons!$C$7,0,0,COUNT(Seasons!$C:$C))")
    for row, formula in enumerate(cases):
        desk["Mine"].write_formula(row, 0, formula)
    later = seasons_csv({"North": ([40, 50, 60], [30, 22, 41]), "South": ([1400], [30])}, 2026)
    plan = Updated(".", desk.saved(), later)
    assert [plan.value("Mine", f"A{n}") for n in range(1, 9)] == list(cases.values())
    confined, grown = plan.notes(Topic.CHANGE)
    assert "A3, A4, A5 held one region's rows" in confined
    assert "A6, A7, A8 ran to the end of our table" in grown
