"""What else a planner lays on our sheets: pictures, charts, shapes, links and rules."""

from lxml import etree

from harvest_xl.workbook.keeping import comments
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.reliance import Hold
from harvest_xl.workbook.keeping.transplant import Transplant
from harvest_xl.workbook.kit.controls import REFUSAL_TITLE
from harvest_xl.xlsx import markup, tokens
from harvest_xl.xlsx.addresses import Box
from harvest_xl.xlsx.markup import LINK_ID, LINKS, MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import SavedSheet

_CARRIED = {*comments.KINDS, "drawing", "hyperlink", "printerSettings"}
_WORDS = {"table": "a table's formatting", "pivotTable": "a pivot table", "ctrlProp": "a control"}
_FIRST_OWN_SHAPE = 100  # our charts have lower ids


def charts_on(sheet: SavedSheet) -> int:
    parts = sheet.book.parts
    return sum(
        len(parts.links(link.target, "chart")) for link in parts.links(sheet.path, "drawing")
    )


def carry(move: Transplant, sheet: SavedSheet, our_charts: int, is_input: bool) -> None:
    """The first `our_charts` charts are ours."""
    parts = move.old.parts
    for link in parts.links(sheet.path):
        if link.kind not in _CARRIED:
            move.notices.add(Notice.LOST, sheet.title, _WORDS.get(link.kind, "an embedded object"))
    xml = parts.read(sheet.path)  # most sheets have nothing, and are not worth parsing
    if b"sparklineGroup" in xml:
        move.notices.add(Notice.LOST, sheet.title, "a sparkline")
    comments.carry(move, sheet)
    for link in parts.links(sheet.path, "drawing"):
        _drawing(move, sheet, link, our_charts)
    if is_input:
        _rules(move, sheet)
        _hyperlinks(move, sheet)


def _drawing(move: Transplant, sheet: SavedSheet, link: Link, our_charts: int) -> None:
    source, target = move.old.parts, move.new.parts
    root = markup.parse(source.read(link.target))
    ours = [anchor for anchor in root if anchor.find(".//{*}chart") is not None][:our_charts]
    own = [a for a in root if a not in ours and a.find(".//{*}compatExt") is None]  # no controls
    if not own:
        return
    if sheet.title not in move.new:
        move.notices.add(Notice.LOST, sheet.title, "a chart, picture or shape")
        return
    home = move.new[sheet.title]
    if not target.links(home.path, "drawing"):
        path = target.free("xl/drawings/drawing1.xml")
        target.put(path, root.makeelement(root.tag, nsmap=root.nsmap), source.type_of(link.target))
        id_ = target.link(home.path, link._replace(id="", target=path))
        markup.section(home.root, "drawing").set(LINK_ID, id_)
    path = target.links(home.path, "drawing")[0].target
    onward = {link.id: link for link in source.links(link.target)}
    for anchor in own:
        move.rewrite(anchor, sheet.title, "a shape")
        for element in anchor.iter(etree.Element):
            for key, value in element.items():
                if key.startswith(f"{{{LINKS}}}") and value in onward:
                    copy = move.link(onward[value], sheet.title)
                    element.set(key, target.link(path, copy._replace(id="")))
            is_shape = markup.name_of(element) in ("cNvPr", "stCxn", "endCxn")
            if is_shape and int(element.get("id")) < _FIRST_OWN_SHAPE:
                element.set("id", str(int(element.get("id")) + _FIRST_OWN_SHAPE))
        target.xml(path).append(anchor)


def _rules(move: Transplant, sheet: SavedSheet) -> None:
    """Conditional formats and validations. Each rule is written for the first of its cells."""
    home = move.new[sheet.title].root
    if any(
        markup.name_of(e) in ("cfRule", "dataValidation")
        for e in sheet.root.iterfind(f"{MAIN}extLst//*")
    ):
        move.notices.add(Notice.LOST, sheet.title, "a validation or conditional format")
    rules = sheet.root.findall(MAIN + "conditionalFormatting")
    rules += sheet.root.findall(f"{MAIN}dataValidations/*")
    for rule in map(markup.portable, rules):
        is_validation = markup.name_of(rule) == "dataValidation"
        if is_validation and rule.get("errorTitle") == REFUSAL_TITLE:
            continue
        boxes = [_covered(move, sheet, Box.of(cells)) for cells in rule.get("sqref").split()]
        moved = [box for found in boxes for box in found]
        ours = [
            Box.of(c)
            for e in home.iterfind(f"{MAIN}dataValidations/*")
            for c in e.get("sqref").split()
        ]
        if not all(boxes) or (is_validation and any(a.overlap(b) for a in moved for b in ours)):
            move.notices.add(Notice.LOST, sheet.title, f"the rule for {rule.get('sqref')}")
            continue
        move.rewrite(rule, sheet.title, "a rule")
        top = min(Box.of(cells).top for cells in rule.get("sqref").split())
        _rebase(rule, min(box.top for box in moved) - top)
        rule.set("sqref", " ".join(box.address() for box in moved))
        if is_validation:
            (parent := markup.section(home, "dataValidations")).append(rule)
            parent.set("count", str(len(parent)))
        else:
            home.append(rule)
            markup.in_order(home)


def _covered(move: Transplant, sheet: SavedSheet, box: Box) -> list[Box]:
    atlas = move.follower.atlas
    whole = atlas.range(sheet.title, box, Hold.FREE)
    return [area.box for area in ([whole] if whole else atlas.pieces(sheet.title, box) or [])]


def _rebase(rule: Element, down: int) -> None:
    """For a rule whose first row is no longer the one that its formulas were written for."""
    for formula in rule.iter(*(MAIN + name for name in ("formula", "formula1", "formula2"))):
        pieces = tokens.split(formula.text or "")
        formula.text = "".join(t.text if t.prefix else tokens.copied([t], down, 0) for t in pieces)


def _hyperlinks(move: Transplant, sheet: SavedSheet) -> None:
    home = move.new[sheet.title]
    links = {link.id: link for link in move.old.parts.links(sheet.path, "hyperlink")}
    for element in map(markup.portable, sheet.root.iterfind(f"{MAIN}hyperlinks/*")):
        if not (found := move.follower.atlas.cell(sheet.title, Box.of(element.get("ref")).corner)):
            move.notices.add(Notice.LOST, sheet.title, f"the link in {element.get('ref')}")
            continue
        move.rewrite(element, sheet.title, "a link")
        element.set("ref", found.box.address())
        if link := links.get(element.get(LINK_ID)):
            element.set(LINK_ID, move.new.parts.link(home.path, link._replace(id="")))
        markup.section(home.root, "hyperlinks").append(element)
