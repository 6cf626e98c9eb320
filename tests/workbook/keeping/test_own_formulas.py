"""The planner's formulas: fresh results where we can give them, or else the last ones."""

from pathlib import Path

import pytest
from pytest import approx

from harvest_xl.records.report import Topic
from harvest_xl.workbook.planning import results
from tests.support import audit, oracle
from tests.support.planner import FORMAT_1, Desk, Updated, find, opened, zipped
from tests.support.plans import example_history, write

TONS, DAYS = example_history("Michigan")
NEW = (
    "Region,Year,Tons,Days\nLake Erie,2026,70000,30\nMichigan,2026,33000,29\nMichigan,2016,28000,\n"
)
THREADS = "http://schemas.microsoft.com/office/spreadsheetml/2018/threadedcomments"


def with_thread(data):
    """Adds what Excel 365 writes for a comment that has replies, which XlsxWriter cannot."""
    parts = audit.parts(data)
    kind = "http://schemas.microsoft.com/office/2017/10/relationships"
    for links, name, path, xml in (
        (
            "worksheets/_rels/sheet8",
            "threadedComment",
            "threadedComments/threadedComment1",
            '<ThreadedComments xmlns="%s"><threadedComment ref="C30" personId="{P}" id="{T}">'
            "<text>Why?</text></threadedComment></ThreadedComments>",
        ),
        (
            "_rels/workbook",
            "person",
            "persons/person",
            '<personList xmlns="%s"><person displayName="Planner" id="{P}"/></personList>',
        ),
    ):
        parts[f"xl/{path}.xml"] = (xml % THREADS).encode()
        link = f'<Relationship Id="rId99" Type="{kind}/{name}" Target="/xl/{path}.xml"/></'
        parts[f"xl/{links}.xml.rels"] = parts[f"xl/{links}.xml.rels"].replace(b"</", link.encode())
    return zipped(parts)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    desk = Desk(FORMAT_1, Mine=None)
    mine, seasons, regions = desk["Mine"], desk["Seasons"], desk["Regions"]
    for address, formula, last in (
        ("A1", 'COUNTIF(Seasons!A7:A60,"Michigan")', 10),
        ("A2", "IFERROR(HARVEST_RSTAR(0.1,0.3,A1/100),0)", 1.5),
        ("A3", "A2*A1", 15),
        ("A4", "[1]Prices!A1+0*A1", 260),
        ("A5", "A6+1", 5),
        ("A6", "A5+1", 6),
        ("A7", "A5*A1", 50),
        ("A8", "1/(A1-11)", -1),
        ("A9", "TODAY()", 45000),
    ):
        mine.write_formula(address, formula, None, last)
    mine.write_array_formula("B1:B2", "{=Seasons!C29:C30*2}", None, 55600)
    mine.write("B2", 41800)
    mine.write_dynamic_array_formula("C1:C2", "=_xlfn._xlws.SORT(B1:B2)", None, 41800)
    mine.write("C2", 55600)
    regions.write_formula("C8", "Mine!A1*3", None, 30)
    regions.write_formula("C9", "28+Mine!A8*0", None, 28)
    regions.write_formula("B7", "250+0*Summary!F10", None, 250)
    regions.write_formula("A9", 'Seasons!A39&""', None, "Yakima Valley")
    seasons.write_formula("C29", "27000+800", None, 27800)
    seasons.write_formula("B31", "B30+1", None, 2018)
    seasons.write_formula("B32", "ROW()+1987", None, 2019)
    seasons.write_comment("C30", "Why?")
    seasons.write("G6", "Share")
    seasons.write_formula("G62", "COUNT(C7:C60)", None, 54)
    seasons.data_validation("G7:G60", {"validate": "list", "source": ["a", "b"]})
    rule = {
        "type": "formula",
        "criteria": "=$C7>70000",
        "format": desk.book.add_format({"bold": 1}),
    }
    seasons.conditional_format("A7:G60", rule)
    regions.write("O6", "Lease")
    regions.conditional_format("O1:O1048576", rule | {"criteria": "=$O1>$B1"})
    desk["Growers"].write_url("G7", "mailto:farm@example.org")
    desk["Summary"].write_comment(find(FORMAT_1, "Summary", "Best rate", "Michigan"), "Too high?")
    ((title, address),) = opened(FORMAT_1).defined_names["reserve"].destinations
    desk[title].write_formula(address, "Mine!A1/100", None, 0.1)
    return Updated(tmp_path_factory.mktemp("plan"), with_thread(desk.saved()), NEW)


def told(plan, topic, *words):
    return any(all(word in note for word in words) for note in plan.notes(topic))


def test_an_input_formula_is_worked_out_afresh_and_the_plan_follows_it(plan):
    cost = plan.regions("Capacity cost", "Michigan")
    assert (plan.cell("Regions", cost).value, plan.value("Regions", cost)) == ("=Mine!A1*3", 33)
    expected = oracle.Region([28000, *TONS[1:], 33000], [*DAYS, 29], 250, 33).best
    assert results.figures(plan.built)[1]["rate"] == approx(expected)
    assert plan.value(*plan.rate("Michigan")) == approx(expected)
    assert plan.built["reserve"] == approx([0.11])
    assert told(
        plan, Topic.CHANGE, "Capacity cost for Michigan was 30 and by your formula is now 33"
    )


def test_what_the_engine_cannot_do_keeps_its_formula_and_last_result(plan):
    assert [plan.value("Mine", f"A{row}") for row in range(1, 10)] == [
        11,
        1.5,
        16.5,
        260,
        5,
        6,
        55,
        "#DIV/0!",
        45000,
    ]
    assert plan.cell("Mine", "A2").value == "=IFERROR(HARVEST_RSTAR(0.1,0.3,A1/100),0)"
    assert told(plan, Topic.REMARK, "Mine: the formula in A2, A4 cannot be calculated")
    cost = plan.regions("Capacity cost", "Yakima Valley")
    assert (plan.value("Regions", cost), plan.cell("Regions", cost).value) == (28, "=28+Mine!A8*0")
    assert told(plan, Topic.REMARK, f"Regions: the formula in {cost} now gives an error")


def test_circular_references_are_named(plan):
    assert told(plan, Topic.REMARK, "Mine: there is a circular reference at A5, A6:")
    value = plan.regions("Crop value", "Lake Erie")
    assert told(plan, Topic.REMARK, f"Regions: there is a circular reference at {value}:")
    assert plan.value("Regions", value) == 250


def test_array_formulas(plan):
    assert plan.cell("Mine", "B1").value.text == "=Seasons!C30:C31*2"
    assert [plan.value("Mine", c) for c in ("B1", "B2", "C1", "C2")] == [56000, 41800, 41800, 56000]
    assert "xl/metadata.xml" in audit.parts(plan.data)


def test_a_formula_gives_way_to_a_later_value_and_never_changes_a_year(plan):
    assert [plan.cell("Seasons", c).value for c in ("C30", "B32", "B33")] == [28000, "=B31+1", 2019]
    assert [note.split(": ")[1][:26] for note in plan.notes()] == [
        "the formula in C29 gave wa",
        "the formula in B32 would n",
    ]


def test_name_cells_are_text_unless_they_hold_a_formula(plan):
    assert [plan.cell("Regions", c).number_format for c in ("A8", "A9")] == ["@", "General"]
    assert plan.cell("Regions", "A9").value == '=Seasons!A41&""'
    assert opened(plan.data)["Growers"].column_dimensions["F"].number_format == "@"


def test_totals_rules_links_and_comments_on_our_sheets(plan):
    seasons = opened(plan.data)["Seasons"]
    assert (seasons["G64"].value, plan.value("Seasons", "G64")) == ("=COUNT(C7:C62)", 56)
    assert str(seasons.data_validations.dataValidation[-1].sqref) == "G7:G62"
    assert [(str(c.sqref), c.rules[0].formula) for c in seasons.conditional_formatting] == [
        ("A7:G62", ["$C7>70000"])
    ]
    (rule,) = opened(plan.data)["Regions"].conditional_formatting
    lease, value = (plan.regions(header, "Michigan")[:-1] for header in ("Lease", "Crop value"))
    assert str(rule.sqref) == f"{lease}1:{lease}1048576"
    assert rule.rules[0].formula == [f"${lease}1>${value}1"]
    assert plan.cell("Growers", "G7").hyperlink.target == "mailto:farm@example.org"
    assert plan.cell(*plan.rate("Michigan")).comment.text == "Too high?"
    parts = audit.parts(plan.data)
    assert b'ref="C31"' in parts["xl/threadedComments/threadedComment1.xml"]
    assert b"Planner" in parts["xl/persons/person.xml"]
    assert any(b"<x:Row>30</x:Row><x:Column>2<" in b"".join(xml.split()) for xml in parts.values())


def test_a_second_update_changes_nothing(plan):
    assert Updated(".", plan.data).data == plan.data


def test_macros_are_named_first_and_an_xlsm_stays_one(cli, example):
    kind = b"http://schemas.microsoft.com/office/2006/relationships/vbaProject"
    link = b'<Relationship Id="v" Type="%s" Target="vbaProject.bin"/></' % kind
    parts = audit.parts(example.data) | {"xl/vbaProject.bin": b"macros"}
    parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace(b"</", link)
    Path("plan.xlsm").write_bytes(zipped(parts))
    status, out, _ = cli("update", "plan.xlsm", write("2026.csv", NEW))
    assert (status, out.startswith("plan.xlsm: not carried over: macros.")) == (0, True)
    assert b"macroEnabled" in audit.parts(Path("plan.xlsm").read_bytes())["[Content_Types].xml"]


def test_an_input_formula_that_a_program_saved_without_its_result(example):
    book = example.opened().type("Regions", 1, Capacity_cost="=Costs!A1*2")
    book.book.create_sheet("Costs")["A1"] = 17
    plan = Updated(".", book.saved())
    assert plan.value("Regions", plan.regions("Capacity cost", "Michigan")) == 34
