"""What else a planner lays on our sheets: pictures, charts, shapes, links and rules."""

from lxml import etree

from harvest_xl.workbook.keeping import comments
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.keeping.range_use import Hold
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


def carry(copier: PartCopier, sheet: SavedSheet, our_charts: int, is_input: bool) -> None:
    """The first `our_charts` charts are ours."""
    parts = copier.old.parts
    for link in parts.links(sheet.path):
        if link.kind not in _CARRIED:
            copier.notices.add(
                Notice.LOST, sheet.title, _WORDS.get(link.kind, "an embedded object")
            )
    xml = parts.read(sheet.path)  # most sheets have nothing, and are not worth parsing
    if b"sparklineGroup" in xml:
        copier.notices.add(Notice.LOST, sheet.title, "a sparkline")
    comments.carry(copier, sheet)
    for link in parts.links(sheet.path, "drawing"):
        _drawing(copier, sheet, link, our_charts)
    if is_input:
        _rules(copier, sheet)
        _hyperlinks(copier, sheet)


def _drawing(copier: PartCopier, sheet: SavedSheet, link: Link, our_charts: int) -> None:
    source, target = copier.old.parts, copier.new.parts
    root = markup.parse(source.read(link.target))
    ours = [anchor for anchor in root if anchor.find(".//{*}chart") is not None][:our_charts]
    own = [a for a in root if a not in ours and a.find(".//{*}compatExt") is None]  # no controls
    if not own:
        return
    if sheet.title not in copier.new:
        copier.notices.add(Notice.LOST, sheet.title, "a chart, picture or shape")
        return
    home = copier.new[sheet.title]
    if not target.links(home.path, "drawing"):
        path = target.free("xl/drawings/drawing1.xml")
        target.put(path, root.makeelement(root.tag, nsmap=root.nsmap), source.type_of(link.target))
        id_ = target.link(home.path, link._replace(id="", target=path))
        markup.section(home.root, "drawing").set(LINK_ID, id_)
    path = target.links(home.path, "drawing")[0].target
    onward = {link.id: link for link in source.links(link.target)}
    for anchor in own:
        copier.rewrite(anchor, sheet.title, "a shape")
        for element in anchor.iter(etree.Element):
            for key, value in element.items():
                if key.startswith(f"{{{LINKS}}}") and value in onward:
                    copy = copier.link(onward[value], sheet.title)
                    element.set(key, target.link(path, copy._replace(id="")))
            is_shape = markup.name_of(element) in ("cNvPr", "stCxn", "endCxn")
            if is_shape and int(element.get("id")) < _FIRST_OWN_SHAPE:
                element.set("id", str(int(element.get("id")) + _FIRST_OWN_SHAPE))
        target.xml(path).append(anchor)


def _rules(copier: PartCopier, sheet: SavedSheet) -> None:
    """Conditional formats and validations. Each rule is written for the first of its cells."""
    home = copier.new[sheet.title].root
    if any(
        markup.name_of(e) in ("cfRule", "dataValidation")
        for e in sheet.root.iterfind(f"{MAIN}extLst//*")
    ):
        copier.notices.add(Notice.LOST, sheet.title, "a validation or conditional format")
    rules = sheet.root.findall(MAIN + "conditionalFormatting")
    rules += sheet.root.findall(f"{MAIN}dataValidations/*")
    for rule in map(markup.portable, rules):
        is_validation = markup.name_of(rule) == "dataValidation"
        if is_validation and rule.get("errorTitle") == REFUSAL_TITLE:
            continue
        boxes = [_covered(copier, sheet, Box.of(cells)) for cells in rule.get("sqref").split()]
        moved = [box for found in boxes for box in found]
        ours = [
            Box.of(c)
            for e in home.iterfind(f"{MAIN}dataValidations/*")
            for c in e.get("sqref").split()
        ]
        if not all(boxes) or (is_validation and any(a.overlap(b) for a in moved for b in ours)):
            copier.notices.add(Notice.LOST, sheet.title, f"the rule for {rule.get('sqref')}")
            continue
        copier.rewrite(rule, sheet.title, "a rule")
        top = min(Box.of(cells).top for cells in rule.get("sqref").split())
        _rebase(rule, min(box.top for box in moved) - top)
        rule.set("sqref", " ".join(box.address() for box in moved))
        if is_validation:
            (parent := markup.section(home, "dataValidations")).append(rule)
            parent.set("count", str(len(parent)))
        else:
            home.append(rule)
            markup.in_order(home)


def _covered(copier: PartCopier, sheet: SavedSheet, box: Box) -> list[Box]:
    where = copier.follower.where
    whole = where.range(sheet.title, box, Hold.FREE)
    return [area.box for area in ([whole] if whole else where.pieces(sheet.title, box) or [])]


def _rebase(rule: Element, down: int) -> None:
    """For a rule whose first row is no longer the one that its formulas were written for."""
    for formula in rule.iter(*(MAIN + name for name in ("formula", "formula1", "formula2"))):
        pieces = tokens.split(formula.text or "")
        formula.text = "".join(t.text if t.prefix else tokens.copied([t], down, 0) for t in pieces)


def _hyperlinks(copier: PartCopier, sheet: SavedSheet) -> None:
    home = copier.new[sheet.title]
    links = {link.id: link for link in copier.old.parts.links(sheet.path, "hyperlink")}
    for element in map(markup.portable, sheet.root.iterfind(f"{MAIN}hyperlinks/*")):
        if not (
            found := copier.follower.where.cell(sheet.title, Box.of(element.get("ref")).corner)
        ):
            copier.notices.add(Notice.LOST, sheet.title, f"the link in {element.get('ref')}")
            continue
        copier.rewrite(element, sheet.title, "a link")
        element.set("ref", found.box.address())
        if link := links.get(element.get(LINK_ID)):
            element.set(LINK_ID, copier.new.parts.link(home.path, link._replace(id="")))
        markup.section(home.root, "hyperlinks").append(element)
