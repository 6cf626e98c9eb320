"""Whatever is not ours is kept, on our sheets and in the workbook as a whole."""

import re
from copy import deepcopy
from pathlib import Path

import pytest

from harvest_xl.records.report import Topic
from harvest_xl.workbook.keeping import on_our_sheets
from harvest_xl.xlsx.addresses import Box
from harvest_xl.xlsx.markup import LINK_ID
from harvest_xl.xlsx.saved import WORKBOOK
from tests.support import audit, engines
from tests.support.planner import FORMAT_2, Desk, Edited, Updated, find, opened
from tests.support.plans import plan_of, seasons_csv, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")  # of what it cannot read

LATER = seasons_csv({"Hill": ([1300], [28]), "Dale": ([500, 700, 600], [30, 22, 41])}, 2026)
VIEW = "{11111111-0000-0000-0000-000000000001}"
BAR = "{11111111-0000-0000-0000-000000000002}"
CONTROL_AND_NOTE = b"""<xml xmlns:v="urn:schemas-microsoft-com:vml"
xmlns:x="urn:schemas-microsoft-com:office:excel"><v:shape id="_x0000_s1025"><v:textbox><div>Late<br>
frost</div></v:textbox><x:ClientData ObjectType="Checkbox"><x:FmlaLink>$M$2</x:FmlaLink>
</x:ClientData></v:shape><v:shape id="_x0000_s1026"><x:ClientData ObjectType="Note">
<x:Row>1</x:Row><x:Column>12</x:Column></x:ClientData></v:shape></xml>"""


def with_pivot_and_slicer(hands):
    hands.attach(
        WORKBOOK,
        "pivotCacheDefinition",
        cache := "xl/pivotCache/pivotCacheDefinition1.xml",
        '<pivotCacheDefinition><cacheSource type="worksheet"><worksheetSource ref="A6:W8" '
        'sheet="Regions"/></cacheSource><cacheFields/></pivotCacheDefinition>',
    )
    hands.attach(
        "Summary",
        "pivotTable",
        pivot := "xl/pivotTables/pivotTable1.xml",
        '<pivotTableDefinition name="Crops" cacheId="5" dataCaption="Values"><location '
        'ref="A60:B61" firstHeaderRow="1" firstDataRow="1" firstDataCol="1"/>'
        "</pivotTableDefinition>",
    )
    hands.attach(pivot, "pivotCacheDefinition", cache, b"")
    hands.type("Summary", A60="Row Labels", B60="Sum of Tons", A61="Hill", B61=4250)
    slicer = '<x14:slicers><x14:slicer name="Region" cache="Slicer_Region"/></x14:slicers>'
    hands.attach("Summary", "slicer", "xl/slicers/slicer1.xml", slicer)
    hands.attach(
        WORKBOOK,
        "slicerCache",
        "xl/slicerCaches/slicerCache1.xml",
        '<x14:slicerCacheDefinition name="Slicer_Region"><x14:pivotTables><x14:pivotTable '
        f'tabId="{hands.book["Summary"].entry.get("sheetId")}" name="Crops"/></x14:pivotTables>'
        "</x14:slicerCacheDefinition>",
    )


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    hands = Edited(FORMAT_2)
    with_pivot_and_slicer(hands)
    hands.attach(WORKBOOK, "powerPivotData", "xl/model/item.data", b"a data model")
    hands.add(
        None,
        '<fileSharing userName="Planner" reservationPassword="CC1A"/>'
        '<workbookProtection lockStructure="1"/>'
        f'<customWorkbookViews><customWorkbookView name="Board" guid="{VIEW}" windowWidth="9" '
        'windowHeight="9" activeSheetId="1"/></customWorkbookViews>'
        '<pivotCaches><pivotCache cacheId="5" r:id="pivotCacheDefinition"/></pivotCaches>'
        '<extLst><ext uri="slicers"><x14:slicerCaches><x14:slicerCache r:id="slicerCache"/>'
        '</x14:slicerCaches></ext><ext uri="model"><x15:dataModel/></ext></extLst>',
    )
    hands.type("Summary", M2="Agreed in May", M3=7)
    hands.attach("Summary", "vmlDrawing", "xl/drawings/vmlDrawing9.vml", CONTROL_AND_NOTE)
    hands.attach(
        "Summary", "ctrlProp", "xl/ctrlProps/ctrlProp1.xml", '<x14:formControlPr fmlaLink="$M$2"/>'
    )
    hands.attach(
        "Summary",
        "comments",
        "xl/comments9.xml",
        '<comments><authors><author>A</author></authors><commentList><comment ref="M2" '
        'authorId="0"><text><t>By vote</t></text></comment></commentList></comments>',
    )
    rate = find(FORMAT_2, "Summary", "Best rate", "Vale")
    hands.add(
        "Summary",
        f'<customSheetViews><customSheetView guid="{VIEW}"/></customSheetViews>'
        f'<conditionalFormatting sqref="{rate}"><cfRule type="cellIs" operator="lessThan" '
        'priority="99" dxfId="1"><formula>12345</formula></cfRule></conditionalFormatting>'
        f'<hyperlinks><hyperlink ref="{rate}" location="Seasons!C8"/></hyperlinks>'
        '<legacyDrawing r:id="vmlDrawing"/><mc:AlternateContent><mc:Choice Requires="x14">'
        '<controls><control shapeId="1025" r:id="ctrlProp"/></controls></mc:Choice>'
        '</mc:AlternateContent><extLst><ext uri="slicers"><x14:slicerList>'
        '<x14:slicer r:id="slicer"/></x14:slicerList></ext><ext uri="sparklines">'
        "<x14:sparklineGroups><x14:sparklineGroup><x14:sparklines><x14:sparkline>"
        "<xm:f>Seasons!C7:C10</xm:f><xm:sqref>N2</xm:sqref></x14:sparkline></x14:sparklines>"
        "</x14:sparklineGroup></x14:sparklineGroups></ext></extLst>",
    )
    hands.add(
        "Seasons",
        '<conditionalFormatting sqref="C7:C99"><cfRule type="dataBar" priority="1"><dataBar/>'
        f'<extLst><ext uri="bar"><x14:id>{BAR}</x14:id></ext></extLst></cfRule>'
        '</conditionalFormatting><extLst><ext uri="rules"><x14:conditionalFormattings>'
        f'<x14:conditionalFormatting><x14:cfRule type="dataBar" id="{BAR}"/>'
        "<xm:sqref>C7:C99</xm:sqref></x14:conditionalFormatting></x14:conditionalFormattings></ext>"
        '<ext uri="lists"><x14:dataValidations count="1"><x14:dataValidation type="list">'
        "<x14:formula1><xm:f>Regions!$A$7:$A$8</xm:f></x14:formula1><xm:sqref>A7:B10</xm:sqref>"
        "</x14:dataValidation></x14:dataValidations></ext></extLst>",
    )
    data = hands.saved()
    assert audit.package_faults(data) == ["a vmlDrawing part is not XML"]
    return Updated(tmp_path_factory.mktemp("plan"), data, LATER)


def texts(root, tag):
    return [element.text for element in root.iter(f"{{*}}{tag}")]


def cell_showing(plan, value):
    (cell,) = (c for row in opened(plan.data)["Summary"] for c in row if c.value == value)
    return cell


def test_nothing_is_lost_or_dangles_and_a_second_update_changes_nothing(plan):
    assert (plan.notes(), audit.package_faults(plan.data)) == ([], [])
    assert Updated(".", plan.data).data == plan.data


def test_a_pivot_table_gives_way_to_our_rows_and_reads_all_the_regions(plan):
    ((location,),) = plan.xml("Summary", "pivotTable")
    box = Box.of(location.get("ref"))
    assert box.top > 60
    assert [plan.cell("Summary", "A1").parent.cell(*at).value for at in box.cells()] == [
        *("Row Labels", "Sum of Tons", "Hill", 4250)
    ]
    cache = audit.parts(plan.data)["xl/pivotCache/pivotCacheDefinition1.xml"]
    assert re.search(rb'ref="A6:[A-Z]+9" sheet="Regions"', cache)
    assert len(plan.xml("Summary", "slicer")) == 1


def test_cells_beside_ours_keep_their_control_note_and_sparkline(plan):
    cell, summary = cell_showing(plan, "Agreed in May"), plan.xml("Summary")
    assert (cell.offset(1, 0).value, cell.comment.text) == (7, "By vote")
    (boxes,) = plan.xml("Summary", "vmlDrawing")
    assert [shape[-1].get("ObjectType") for shape in boxes] == ["Checkbox", "Note"]
    (control,) = plan.xml("Summary", "ctrlProp")
    assert {*texts(boxes, "FmlaLink"), control.get("fmlaLink")} == {f"${cell.column_letter}$2"}
    assert texts(summary.find(".//{*}sparkline"), "*")[1:] == [
        "Seasons!C7:C10",
        cell.offset(0, 1).coordinate,
    ]


def test_a_rule_and_a_link_follow_their_figure_and_our_rules_are_not_doubled(plan):
    links = ((t, e) for t in opened(plan.data).sheetnames for e in plan.xml(t).iter("{*}hyperlink"))
    ((title, link),) = (pair for pair in links if pair[1].get("location") == "Seasons!C8")
    rate = find(plan.data, title, "Best rate", "Vale")
    assert link.get("ref") == rate
    own = [
        (rule.getparent().get("sqref"), rule.get("priority"))
        for rule in plan.xml(title).iter("{*}cfRule")
        if "harvest-xl" not in rule[0].text
    ]
    assert own == [(rate, "1")]


def test_rules_in_extensions_grow_and_take_the_place_of_our_validation(plan):
    seasons = plan.xml("Seasons")
    bar, drop_down = texts(seasons, "sqref")
    assert bar == seasons.find("{*}conditionalFormatting").get("sqref") == "C7:C103"
    assert (drop_down, texts(seasons.find("{*}extLst"), "f")) == ("A7:B14", ["Regions!$A$7:$A$9"])
    ours = [rule.get("sqref") for rule in seasons.find("{*}dataValidations")]
    assert [cells[:4] for cells in ours if cells.startswith("B")] == ["B15:"]


def test_the_workbooks_own_settings(plan):
    book = plan.xml(None)
    assert book.find("{*}fileSharing").get("reservationPassword") == "CC1A"
    assert book.find("{*}workbookProtection").get("lockStructure") == "1"
    assert book.find(".//{*}dataModel") is not None
    assert b"a data model" in audit.parts(plan.data).values()
    views = (
        book.find(".//{*}customWorkbookView"),
        plan.xml("Summary").find(".//{*}customSheetView"),
    )
    assert [view.get("guid") for view in views] == [VIEW, VIEW]


def test_a_plan_that_the_update_would_damage_is_left_as_it_is(plan, cli, monkeypatch):
    monkeypatch.setattr(on_our_sheets, "carry", lambda *_, **__: None)  # which loses the slicer
    Path("plan.xlsx").write_bytes(plan.before)
    status, _, errors = cli("update", "plan.xlsx", write("later.csv", LATER))
    assert (status != 0, Path("plan.xlsx").read_bytes()) == (True, plan.before)
    assert "half of the slicer Slicer_Region is missing" in errors


def test_a_fault_that_the_plan_had_already_does_not_stand_in_the_way():
    hands = Edited(FORMAT_2)
    hands.add("Seasons", f'<customSheetViews><customSheetView guid="{VIEW}"/></customSheetViews>')
    plan = Updated(".", hands.saved())
    assert audit.package_faults(plan.data) == audit.package_faults(plan.before) != []


@pytest.fixture(scope="module")
def todays():
    return plan_of(seasons_csv({"Hill": ([900, 1200, 1000, 1150], [30, 22, 41, 35])})).data


def counts(data):
    xml = b"".join(audit.parts(data).values())
    return [
        len(re.findall(tag, xml)) for tag in (rb"<(?:c:)?chartSpace", b"<cfRule", b"<hyperlink ")
    ]


@pytest.mark.parametrize("program", ["none", "libreoffice"])
@pytest.mark.parametrize("released", [True, False])
def test_our_charts_are_known_wherever_the_planners_stand(todays, released, program):
    hands = Edited(FORMAT_2 if released else todays)
    parts = hands.book.parts
    (drawing,) = parts.links(hands.book["What if"].path, "drawing")
    ours = parts.links(drawing.target, "chart")[0]
    chart = re.sub(
        rb"(<(?:yVal|val)><numRef><f>)[^<]*", rb"\1Seasons!$C$7:$C$8", parts.read(ours.target)
    )
    parts.put("xl/charts/chart99.xml", chart, parts.type_of(ours.target))
    anchor = deepcopy(parts.xml(drawing.target)[0])
    anchor.find(".//{*}chart").set(
        LINK_ID, parts.link(drawing.target, ours._replace(id="", target="xl/charts/chart99.xml"))
    )
    anchor.find(".//{*}cNvPr").attrib.update({"id": "9", "name": "Mine"})
    parts.xml(drawing.target).insert(0, anchor)  # sent to the back
    data = engines.libreoffice(hands.saved()) if program == "libreoffice" else hands.saved()
    plan, plain = Updated(".", data), Updated(".", FORMAT_2 if released else todays)
    charts, *rest = counts(plain.data)
    assert counts(plan.data) == [charts + 1, *rest]
    assert counts(plain.data) == counts(todays)
    assert min(counts(todays)) > 0
    assert sum(b"!$C$7:$C$8<" in xml for xml in audit.parts(plan.data).values()) == 1


def test_comments_follow_their_figures_to_any_sheet():
    desk, typed = Desk(FORMAT_2), {}
    for title, header, *row in (
        ("Summary", "Best rate", "Hill"),
        ("Summary", "Policy rate", "Vale"),
        ("Summary", "Years of records", "Hill"),
        ("Regions", "Step rate", "Hill"),
    ):
        cell = find(FORMAT_2, title, header, *row)
        desk[title].write_comment(cell, header, {"author": header})
        typed[header] = opened(FORMAT_2, True)[title][cell].value
    plan = Updated(".", desk.saved())
    cells = (cell for sheet in opened(plan.data, True) for row in sheet for cell in row)
    found = {
        c.comment.author: c.value for c in cells if c.comment and c.comment.text == c.comment.author
    }
    assert (found, audit.package_faults(plan.data)) == (pytest.approx(typed), [])
    assert Updated(".", plan.data).data == plan.data


def test_what_was_typed_among_our_cells_is_named(todays):
    hands = Edited(todays)
    rate = find(todays, "Summary", "Best rate", "Hill")
    hands.type("Summary", **{rate: 99, "Z1": "kept"})
    plan = Updated(".", hands.saved())
    (note,) = plan.notes(Topic.LOSS)
    assert note.startswith(f", sheet Summary: not carried over: what you typed in {rate}.")
    assert plan.value("Summary", "Z1") == "kept"
