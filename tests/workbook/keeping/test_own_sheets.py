"""A year's update of a plan that its planner has worked in, as two kinds of file."""

import re
from pathlib import Path

import pytest
from lxml import etree
from openxml_audit import OpenXmlValidator
from pytest import approx

from harvest_xl.records.report import Topic
from tests.support import audit, engines, oracle
from tests.support.planner import FORMAT_1, Desk, Updated, find, opened
from tests.support.plans import ROOT, example_history

PICTURE = ROOT / "docs" / "handout.png"
# Lake Erie's new year moves Michigan's rows down, and the new region moves Summary's tables.
NEW_YEAR = (
    "Region,Year,Tons,Days\nLake Erie,2026,150000,31\nMichigan,2026,33000,29\n",
    "Region,Mean tons,SD tons,Mean days,SD days\nHills,9000,900,30,6\n",
)
TONS, DAYS = example_history("Michigan")
BEST = oracle.Region([*TONS, 33000], [*DAYS, 29], 250, 30).best


def worked_in(data):
    desk = Desk(data, Board="Summary", Costs=None)
    book, board, costs, seasons = desk.book, desk["Board"], desk["Costs"], desk["Seasons"]
    title = "The paper" if "The paper" in opened(data) else "Summary"
    rate, first, last = (
        find(data, title, "Best rate", region)
        for region in ("Michigan", "Lake Erie", "Yakima Valley")
    )
    on = f"'{title}'!"
    rate_column, top, bottom = rate[0], first[1:], last[1:]
    rates, regions = (
        f"{on}${rate_column}${top}:${rate_column}${bottom}",
        f"{on}$A${top}:$A${bottom}",
    )
    hail = find(data, "Seasons", "Tons", "Michigan", 2018)

    board.merge_range(
        "A1:D1", "For the board", book.add_format({"bold": True, "bg_color": "#CCFFCC"})
    )
    board.set_column("A:A", 31)
    book.define_name("Michigan_rate", f"={on}${rate_column}${rate[1:]}")
    book.define_name("capital", "=Costs!$E$1")
    lookup = f'VLOOKUP("Michigan",{on}$A${top}:$H${bottom},{ord(rate_column) - 64},FALSE)'
    money = book.add_format({"num_format": '#,##0.0 "t"'})
    for row, formula in enumerate(
        [
            f"{on}{rate}",
            "Michigan_rate",
            lookup,
            'INDEX(model_best_rate,MATCH("Michigan",model_region_name,0))',
            'INDEX(result_best_rate,MATCH("Michigan",result_region,0))',
            f"Seasons!{hail}",
            'SUMIF(Seasons!A:A,"Michigan",Seasons!C:C)',
            "SUM(Presses[Price])",
        ],
        2,
    ):
        board.write(f"A{row}", f"Figure {row}")
        board.write_formula(f"B{row}", formula, money)
    board.write_comment("A2", "Ask the bank")
    board.write_url("D2", f"internal:{on}{rate}", string="See")
    board.write_url("D3", "https://example.org/minutes", string="Minutes")
    board.write_rich_string("D4", "Plain and ", book.add_format({"italic": True}), "slanted")
    board.data_validation("D5", {"validate": "list", "source": "=Regions!$A$7:$A$9"})
    rule = {"type": "cell", "criteria": "==", "value": "=Michigan_rate"}
    board.conditional_format("B2:B6", rule | {"format": book.add_format({"font_color": "#FF0000"})})
    chart = book.add_chart({"type": "column"})
    chart.add_series({"categories": f"={regions}", "values": f"={rates}", "gap": 37})
    board.insert_chart("A11", chart)
    board.insert_image("A27", PICTURE, {"x_scale": 0.3, "y_scale": 0.3})
    board.insert_textbox("D27", "Agreed in May")
    board.set_landscape()
    board.fit_to_pages(1, 1)
    board.print_area("A1:H42")

    columns = [{"header": "Press"}, {"header": "Price"}]
    costs.add_table(
        "A1:B3", {"name": "Presses", "columns": columns, "data": [["A", 20], ["B", 40]]}
    )
    costs.write("E1", 30)
    desk["Regions"].write_formula(
        find(data, "Regions", "Capacity cost", "Michigan"), "capital*Costs!B3/Costs!B3", None, 30
    )
    seasons.write_comment(hail, "Hail in June")
    seasons.write(hail, TONS[2], book.add_format({"bg_color": "#FF9999"}))
    seasons.write("H6", "Change")
    row = int(hail[1:])
    seasons.write_formula(f"H{row}", f"C{row}-C{row - 1}", None, TONS[2] - TONS[1])
    desk["Summary"].insert_image("J1", PICTURE, {"x_scale": 0.1, "y_scale": 0.1})
    return desk.saved()


@pytest.fixture(
    scope="module",
    params=[
        "format 1 by XlsxWriter",
        pytest.param("today's by LibreOffice", marks=pytest.mark.libreoffice),
    ],
)
def plan(request, example, tmp_path_factory):
    data = worked_in(example.data if "today" in request.param else FORMAT_1)
    if "LibreOffice" in request.param:
        data = engines.libreoffice(data)
    return Updated(tmp_path_factory.mktemp("plan"), data, *NEW_YEAR)


def test_nothing_is_lost_or_left_uncalculated(plan):
    assert plan.notes() == []
    assert [note for note in plan.notes(Topic.REMARK) if note] == []


def test_references_follow_the_figure_and_have_fresh_results(plan):
    shown = [plan.value("Board", f"B{row}") for row in range(2, 10)]
    assert shown == approx([BEST] * 5 + [TONS[2], sum(TONS) + 33000, 60])
    assert plan.cell("Board", "B2").value.replace("'", "") == "={}!{}".format(
        *plan.rate("Michigan")
    )


def test_a_sheet_is_whole_and_in_its_place(plan):
    book = opened(plan.data)
    board = book["Board"]
    assert (book.sheetnames[:2], book.sheetnames[-1]) == (["Summary", "Board"], "Costs")
    assert (book.active.title, board.sheet_view.tabSelected) == ("Summary", None)
    assert (board["A1"].font.b, board["A1"].fill.fgColor.rgb) == (True, "FFCCFFCC")
    assert board["B2"].number_format.replace("\\ ", " ").replace('" t"', ' "t"') == '#,##0.0 "t"'
    assert (str(board.merged_cells), board.column_dimensions["A"].width) == (
        "A1:D1",
        approx(31.7, abs=0.1),
    )
    assert board["A2"].comment.text == "Ask the bank"
    assert board["D2"].hyperlink.location == plan.cell("Board", "B2").value[1:]
    assert board["D3"].hyperlink.target == "https://example.org/minutes"
    assert board.data_validations.dataValidation[0].formula1 == "Regions!$A$7:$A$10"
    ((rule,),) = (cells.rules for cells in board.conditional_formatting)
    assert (rule.formula, rule.dxf.font.color.rgb) == (["Michigan_rate"], "FFFF0000")
    assert (board.page_setup.orientation, board.print_area) == ("landscape", "'Board'!$A$1:$H$42")
    assert book["Seasons"].print_title_rows == "$6:$6"
    assert book["Costs"].tables["Presses"].ref == "A1:B3"
    parts = audit.parts(plan.data)
    assert PICTURE.read_bytes() in parts.values()
    assert sum(b"Agreed in May" in xml for xml in parts.values()) == 1
    assert re.search(rb"<r><rPr><i\b.*?slanted", parts["xl/sharedStrings.xml"])
    assert len(re.findall(rb"<(?:xdr:)?pic>", b"".join(parts.values()))) == 2


def test_a_chart_takes_in_the_new_region_and_holds_fresh_data(plan):
    (xml,) = (xml for xml in audit.parts(plan.data).values() if b'gapWidth val="37"' in xml)
    names, rates = (
        [v.text for v in etree.fromstring(xml).iterfind(f".//{{*}}{tag}//{{*}}v")]
        for tag in ("cat", "val")
    )
    assert names == ["Lake Erie", "Michigan", "Yakima Valley", "Hills"]
    assert float(rates[1]) == approx(BEST)


def test_work_on_the_input_sheets_follows_its_row(plan):
    hail = find(plan.data, "Seasons", "Tons", "Michigan", 2018)
    assert hail != find(plan.before, "Seasons", "Tons", "Michigan", 2018)
    assert plan.cell("Seasons", hail).comment.text == "Hail in June"
    assert plan.cell("Seasons", hail).fill.fgColor.rgb == "FFFF9999"
    row, change = int(hail[1:]), find(plan.data, "Seasons", "Change", "Michigan", 2018)
    assert plan.cell("Seasons", change).value == f"=C{row}-C{row - 1}"
    assert plan.value("Seasons", change) == TONS[2] - TONS[1]
    assert (
        plan.cell("Regions", plan.regions("Capacity cost", "Michigan")).value
        == "=capital*Costs!B3/Costs!B3"
    )


def test_a_second_update_changes_nothing(plan):
    again = Updated(".", plan.data, *NEW_YEAR)
    before, after = audit.parts(plan.data), audit.parts(again.data)
    assert [name for name in {*before, *after} if before.get(name) != after.get(name)] == []
    assert again.notes() == []


def test_the_schema_audit_finds_nothing(plan):
    Path("audited.xlsx").write_bytes(plan.data)
    assert [error.description for error in OpenXmlValidator().validate("audited.xlsx").errors] == []


def test_another_program_calculates_the_same(plan):
    model = engines.iron(plan.data)
    model.evaluate()
    assert [model.get_cell_value(1, row, 2) for row in range(2, 7)] == approx([BEST] * 5)
