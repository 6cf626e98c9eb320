"""All that the planner has added to one of our sheets, beyond the input cells.

Only what is listed in `_REBUILT` is ours. Any other element or part is kept, known here or not.
"""

from harvest_xl.workbook.keeping import comments, rules, tables
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.xlsx import addresses, markup
from harvest_xl.xlsx.addresses import LAST_COLUMN, Box
from harvest_xl.xlsx.markup import LINK_ID, MAIN, Element
from harvest_xl.xlsx.saved import SavedSheet

_REBUILT = {
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr"),
    *("sortState", "phoneticPr", "printOptions", "pageMargins", "pageSetup"),
    *("rowBreaks", "colBreaks"),
}
_CARRIED_ELSEWHERE = {"drawing", "legacyDrawing", "tableParts", *rules.SECTIONS}
# Lists whose entries each go where their cells go, and what a planner would call one.
_ON_CELLS = {
    "hyperlinks": "the link",
    "mergeCells": "the merged cells",
    "protectedRanges": "the range that may be edited",
    "ignoredErrors": "the ignored warning",
    "cellWatches": "the watched cell",
    "sparklineGroups": "the sparkline",
    "scenarios": "the scenario",
}
_WITH_CELLS = [
    "{*}" + name
    for name in (
        *("hyperlink", "mergeCell", "protectedRange", "ignoredError", "cellWatch"),
        *("sparkline", "inputCells", "autoFilter"),
    )
]


def carry(copier: PartCopier, sheet: SavedSheet, is_input: bool) -> None:
    _cells(copier, sheet)
    rules.carry(copier, sheet, is_input)
    for element in _additions(copier, sheet):
        _element(copier, sheet, element)
    if sheet.title not in copier.new:
        return
    used = {value for e in sheet.frame.iter() for key, value in e.items() if markup.is_link(key)}
    for link in copier.old.parts.links(sheet.path):
        if link.id not in used and link.kind not in (*comments.KINDS, *tables.KINDS, "drawing"):
            copy = copier.link(link, sheet.title)._replace(id="")
            copier.new.parts.link(copier.new[sheet.title].path, copy)


def _cells(copier: PartCopier, sheet: SavedSheet) -> None:
    own = copier.own_areas
    areas, is_intact = own.on(sheet.title)
    for at in sorted({at for area in areas for at in sheet.cells if area.box.holds(at)}):
        cell, moved = sheet.cells[at], own.moved(sheet.title, Box.at(at))
        if moved and (cell.is_filled or moved.corner not in copier.new[sheet.title].cells):
            if copier.new[sheet.title].filled(moved):
                copier.notices.add(Notice.LOST, sheet.title, addresses.name_of(at))
            else:
                copier.put(sheet, at, moved.corner)
    for area in (area for area in areas if 1 < area.box.left < area.box.right == LAST_COLUMN):
        _widths(sheet, copier.new[sheet.title], area.box.left, area.across)
    if not is_intact:
        cells = map(addresses.name_of, copier.follower.where.typed_over(sheet.title))
        for what in [f"what you typed in {c}" for c in cells] or [
            "a change outside its input cells"
        ]:
            copier.notices.add(Notice.LOST, sheet.title, what)


def _widths(sheet: SavedSheet, home: SavedSheet, left: int, across: int) -> None:
    taken = [int(column.get("max")) for column in home.root.iterfind(f"{MAIN}cols/*")]
    left = max(left, max(taken, default=0) + 1 - across)
    for column in sheet.frame.iterfind(f"{MAIN}cols/*[@width]"):
        first, last = max(int(column.get("min")), left), int(column.get("max"))
        if first <= last and first + across <= LAST_COLUMN:
            ends = (str(min(n + across, LAST_COLUMN)) for n in (first, last))
            span = dict(zip(("min", "max"), ends, strict=True))
            markup.add(
                markup.section(home.root, "cols"),
                "col",
                **span,
                width=column.get("width"),
                customWidth="1",
            )


def _additions(copier: PartCopier, sheet: SavedSheet) -> list[Element]:
    """Elements of the sheet and of its extensions, or their entries if they are lists."""
    found = []
    for child in (*sheet.frame.iterfind("*"), *sheet.frame.iterfind(f"{MAIN}extLst/*/*")):
        name = markup.name_of(child)
        if name in _ON_CELLS:
            found += [entry for entry in child if _is_own(copier, sheet, entry)]
        elif name not in (*_REBUILT, *_CARRIED_ELSEWHERE, "extLst") and _is_own(
            copier, sheet, child
        ):
            found.append(child)
    return found


def _is_own(copier: PartCopier, sheet: SavedSheet, element: Element) -> bool:
    """For the kinds of element that we write too."""
    match markup.name_of(element):
        case "hyperlink":  # ours lead to a name of ours
            name = copier.old.name(element.get("location", ""))
            return bool(element.get(LINK_ID) or not (name and copier.ownership.is_ours(name)))
        case "mergeCell":
            return bool(copier.own_areas.moved(sheet.title, Box.of(element.get("ref"))))
        case "sheetProtection":
            return bool(element.get("password") or element.get("hashValue"))
        case "headerFooter":
            return any(e.text and "&A, page &P" not in e.text for e in element)
    return True


def _element(copier: PartCopier, sheet: SavedSheet, original: Element) -> None:
    element, titles = markup.portable(original), set[str]()
    what = _ON_CELLS.get(markup.name_of(original.getparent()), f"the {markup.name_of(original)}")
    copier.rewrite(element, sheet.title, what.replace("the ", "a "))
    is_view = markup.name_of(element) == "customSheetViews"  # whose filters are of hidden rows
    for holder in () if is_view else element.iter(*_WITH_CELLS):
        cells = markup.cells_of(holder)
        moved = copier.follower.where.under(sheet.title, cells, in_one="sqref" not in holder.attrib)
        if not moved or len(titles := titles | {moved[0]}) > 1:
            copier.notices.add(Notice.LOST, sheet.title, f"{what} in {cells}")
            return
        markup.set_cells(holder, moved[1])
    if (title := next(iter(titles), sheet.title)) not in copier.new:
        copier.notices.add(Notice.LOST, sheet.title, what)
        return
    home = copier.new[title]
    if markup.name_of(element) == "autoFilter":  # no row of a rebuilt sheet is hidden
        element[:] = []
    if original.getparent() is sheet.frame and element.tag.startswith(MAIN):
        home.root[:] = [ours for ours in home.root if ours.tag != element.tag]
    copier.relink(element, sheet.path, home.path, sheet.title)
    markup.adopt(home.root, element, original)
