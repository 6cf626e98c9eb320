"""Finds what makes Excel offer to repair a file: parts, ids and indexes that point at nothing.

A fault is worded without the part's path or any number that a rebuild changes, so that those of
two workbooks can be compared.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator

from lxml import etree
from openpyxl.utils.escape import unescape

from harvest_xl.xlsx import addresses, markup
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.formats import FIRST_CUSTOM_FORMAT, Styles
from harvest_xl.xlsx.markup import MAIN, Element
from harvest_xl.xlsx.parts import Parts
from harvest_xl.xlsx.saved import WORKBOOK, SavedBook, SavedSheet

_LONGEST_FORMULA = 8192


def faults(parts: Parts, sound: Collection[str] = ()) -> set[str]:
    """The parts in `sound` are taken to have no fault within them, which saves parsing them."""
    kinds, found = _reached(parts)
    tabs = (link for link in parts.every_link(WORKBOOK) if link.kind.endswith("sheet"))
    is_readable = WORKBOOK in kinds and all(link.target in parts.paths for link in tabs)
    roots = {}
    for path, kind in kinds.items():
        if path.endswith((".xml", ".vml")) and path not in sound:
            try:
                roots[path] = parts.xml(path)
            except etree.XMLSyntaxError:
                found.add(f"a {kind} part is not XML")
                is_readable &= kind == "vmlDrawing"  # which Excel itself writes loosely
    if not is_readable:
        return found
    book = SavedBook(parts)
    styles = Styles(book)
    for path, root in roots.items():
        ids = {link.id for link in parts.every_link(path)}
        found |= {f"a {kinds[path]} part {fault}" for fault in _in_part(root, ids, styles)}
    for sheet in book.sheets:
        if sheet.path in roots:
            on_sheet = (*_in_cells(sheet, styles), *_in_rules(sheet), *_in_objects(sheet))
            found |= {f"sheet {sheet.title}: {fault}" for fault in on_sheet}
    return {*found, *_in_styles(styles), *_in_workbook(book), *_in_pivots_and_slicers(book)}


def _twice(keys: Iterable[Hashable]) -> list[Hashable]:
    return [key for key, count in Counter(keys).items() if count > 1]


def _reached(parts: Parts) -> tuple[dict[str, str], set[str]]:
    """The kind of each part that links lead to, and what is wrong with those."""
    kinds: dict[str, str] = {}
    found, todo = set(), [""]
    while todo:
        links = parts.every_link(todo.pop())
        if _twice(link.id for link in links):
            found.add("two links have one id")
        for link in (link for link in links if not link.external and link.target not in kinds):
            if link.target in parts.paths:
                kinds[link.target] = link.kind
                todo.append(link.target)
            else:
                found.add(f"a link leads to a {link.kind} part that is missing")
    types = parts.types()
    for path, kind in kinds.items():
        if not {f"/{path}".lower(), path.rpartition(".")[2].lower()} & types.keys():
            found.add(f"a {kind} part has no content type")
    if any(not path.endswith((".rels", "/", "].xml")) for path in parts.paths - kinds.keys()):
        found.add("no link leads to a part")
    if _twice(path.lower() for path in parts.paths):
        found.add("two parts have one name")
    return kinds, found


def _in_part(root: Element, link_ids: set[str], styles: Styles) -> Iterator[str]:
    if not markup.is_in_order(root):
        yield "has its elements out of order"
    named = {entry.get("name") for entry in styles.entries("cellStyles")}
    for element in markup.outside_cells(root):
        name = markup.name_of(element)
        if any(prefix not in element.nsmap for prefix in markup.prefixes_needed(element)):
            yield "uses a prefix that it does not declare"
        for key, value in element.items():
            if markup.is_link(key) and value and value not in link_ids:
                yield f"has a {name} whose link is missing"
            elif markup.is_highlight(key) and root is not styles.root:
                if int(value) >= len(styles.entries("dxfs")):
                    yield f"has a {name} whose format is missing"
            elif key.endswith("CellStyle") and value not in named:
                yield f"uses the cell style {value}, which is missing"


def _in_styles(styles: Styles) -> Iterator[str]:
    lists = {"fontId": "fonts", "fillId": "fills", "borderId": "borders", "xfId": "cellStyleXfs"}
    for entry in styles.root.iter(MAIN + "xf"):
        for key, section in lists.items():
            if int(entry.get(key, 0)) >= max(len(styles.entries(section)), 1):
                yield f"a format points past the last of the {section}"
        number = int(entry.get("numFmtId", 0))
        if number >= FIRST_CUSTOM_FORMAT and number not in styles.codes:
            yield "a number format is missing"


def _in_cells(sheet: SavedSheet, styles: Styles) -> Iterator[str]:
    metadata = sheet.book.part("sheetMetadata")
    limits = {"s": len(styles.entries("cellXfs")) - 1}
    for key, section in (("cm", "cellMetadata"), ("vm", "valueMetadata")):  # these count from 1
        limits[key] = 0 if metadata is None else len(metadata.findall(f"{MAIN}{section}/*"))
    for key, limit in limits.items():
        if any(int(index) > limit for index in set(sheet.root.xpath(f"*/*/@{key}|*/*/*/@{key}"))):
            yield f"a cell's {'format' if key == 's' else 'metadata'} is missing"
    if any(int(index) > limits["s"] for index in sheet.root.xpath("*/*/@style")):
        yield "a column's format is missing"
    is_readable = True
    for value in sheet.root.iter(MAIN + "v"):
        kind = value.getparent().get("t", "n")
        if kind == "s" and int(value.text) >= len(sheet.book.strings):
            is_readable = False
            yield "a cell's text is missing"
        elif kind == "n" and value.text and not _is_number(value.text):
            is_readable = False
            yield f"a number is stored as {value.text}"
    if is_readable:
        yield from _in_formulas(sheet)
        yield from _in_tables(sheet)


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _in_formulas(sheet: SavedSheet) -> Iterator[str]:
    filled: Counter[At] = Counter()
    for at, cell in sheet.cells.items():
        if cell.formula is not None:
            filled.update(cell.covers(at).cells())
            if len(cell.formula) > _LONGEST_FORMULA:
                yield f"the formula in {addresses.name_of(at)} is too long"
            if cell.covers(at).corner != at:
                yield "an array does not begin at its formula"
    if any(count > 1 for count in filled.values()):
        yield "an array covers another formula"


def _in_tables(sheet: SavedSheet) -> Iterator[str]:
    boxes: list[Box] = []
    for table in sheet.linked("table"):
        box, name = Box.of(table.get("ref")), table.get("displayName")
        titles = [unescape(column.get("name")) for column in table.find(MAIN + "tableColumns")]
        shown = [sheet.value(at) for at in box._replace(bottom=box.top).cells()]
        if len(titles) != len(shown) or (table.get("headerRowCount") != "0" and titles != shown):
            yield f"the columns of {name} are not those of its header row"
        if any(map(box.overlap, boxes)):
            yield f"{name} overlaps another table"
        boxes.append(box)


def _in_rules(sheet: SavedSheet) -> Iterator[str]:
    rules = [e for e in markup.outside_cells(sheet.root) if markup.name_of(e) == "cfRule"]
    if _twice(rule.get("priority") for rule in rules if rule.get("priority")):
        yield "two conditional formats have one priority"
    extensions = {rule.get("id") for rule in rules}
    if any(e.text not in extensions for rule in rules for e in rule.iterfind("*/*/{*}id")):
        yield "half of a data bar is missing"
    views = {view.get("guid") for view in sheet.book.root.iter(MAIN + "customWorkbookView")}
    if any(e.get("guid") not in views for e in sheet.root.iterfind(f"{MAIN}customSheetViews/*")):
        yield "a custom view is not among the workbook's"


def _in_objects(sheet: SavedSheet) -> Iterator[str]:
    slicers = {e.get("name") for k in ("slicer", "timeline") for p in sheet.linked(k) for e in p}
    for drawing in sheet.linked("drawing"):
        spare = set(drawing.iterfind(".//{*}Fallback//{*}cNvPr"))
        if _twice(shape.get("id") for shape in drawing.iter("{*}cNvPr") if shape not in spare):
            yield "two shapes have one id"
        for shown in drawing.iter("{*}slicer", "{*}timeslicer"):
            if shown.get("name") not in slicers:
                yield f"the slicer {shown.get('name')} is drawn, but missing"


def _in_workbook(book: SavedBook) -> Iterator[str]:
    tables = [table for sheet in book.sheets for table in sheet.linked("table")]
    keys = {
        "sheets have one id": [sheet.entry.get("sheetId") for sheet in book.sheets],
        "sheets have one name": [sheet.title.casefold() for sheet in book.sheets],
        "tables have one id": [table.get("id") for table in tables],
        "names or tables are called the same": [
            *(f"{name.scope}!{name.name.casefold()}" for name in book.names),
            *(f"None!{table.get('displayName').casefold()}" for table in tables),
        ],
    }
    yield from (f"two {fault}" for fault, each in keys.items() if _twice(each))
    for name in book.names:
        if name.element.get("localSheetId") and not name.scope:
            yield f"the name {name.name} belongs to a sheet that is missing"
    if book.parts.links(WORKBOOK, "powerPivotData") and book.root.find(".//{*}dataModel") is None:
        yield "the data model is not listed in the workbook"


def _in_pivots_and_slicers(book: SavedBook) -> Iterator[str]:
    def on_sheets(*kinds: str) -> list[tuple[str, Element]]:
        pairs = ((sheet, kind) for sheet in book.sheets for kind in kinds)
        return [(s.entry.get("sheetId"), part) for s, kind in pairs for part in s.linked(kind)]

    def in_workbook(*kinds: str) -> list[Element]:
        links = book.parts.links(WORKBOOK)
        return [book.parts.xml(link.target) for link in links if link.kind in kinds]

    pivots = {(id_, pivot.get("name")) for id_, pivot in on_sheets("pivotTable")}
    pivots |= {("4294967295", pivot.get("name")) for pivot in in_workbook("pivotTable")}  # on none
    tables = {
        table.get("id"): table.get("displayName").casefold() for _, table in on_sheets("table")
    }
    caches = {entry.get("cacheId") for entry in book.root.iter("{*}pivotCache")}
    for _, pivot in on_sheets("pivotTable"):
        if pivot.get("cacheId") not in caches:
            yield f"the data of {pivot.get('name')} is missing"
    for cache in in_workbook("pivotCacheDefinition"):
        for source in cache.iter(MAIN + "worksheetSource"):
            name, title = source.get("name"), source.get("sheet")
            is_named = name and (name.casefold() in tables.values() or book.name(name, title))
            if not (source.get(markup.LINK_ID) or is_named or (not name and title in book)):
                yield f"a pivot table's source {name or title} is missing"
    used = {slicer.get("cache") for _, part in on_sheets("slicer", "timeline") for slicer in part}
    held = {cache.get("name"): cache for cache in in_workbook("slicerCache", "timelineCache")}
    yield from (f"half of the slicer {name} is missing" for name in used ^ held.keys())
    for name, cache in held.items():
        if any((e.get("tabId"), e.get("name")) not in pivots for e in cache.iter("{*}pivotTable")):
            yield f"the pivot table of the slicer {name} is missing"
        if any(e.get("tableId") not in tables for e in cache.iter("{*}tableSlicerCache")):
            yield f"the table of the slicer {name} is missing"
