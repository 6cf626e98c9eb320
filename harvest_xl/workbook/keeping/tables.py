"""The planner's tables and pivot tables on our sheets."""

import itertools

from openpyxl.utils.escape import unescape

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.keeping.range_use import Site
from harvest_xl.workbook.keeping.table_places import TablePlace
from harvest_xl.xlsx import markup, sheets, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import LINK_ID, MAIN, Element
from harvest_xl.xlsx.saved import SavedSheet

KINDS = ("table", "pivotTable")


def carry(copier: PartCopier, sheet: SavedSheet) -> None:
    """Comes before the input cells, whose formulas may refer to the tables."""
    if sheet.title not in copier.new:
        for box in sheet.tables_and_pivots():
            copier.notices.add(Notice.LOST, sheet.title, f"the table in {box.address()}")
        return
    home, source, target = copier.new[sheet.title], copier.old.parts, copier.new.parts
    for link in source.links(sheet.path, "pivotTable"):
        copy = copier.link(link, sheet.title)
        target.link(home.path, copy._replace(id=""))
        location = target.xml(copy.target).find(MAIN + "location")
        if moved := copier.own_areas.moved(sheet.title, Box.of(location.get("ref"))):
            location.set("ref", moved.address())
    for link in source.links(sheet.path, "table"):
        old = source.xml(link.target)
        if not (place := copier.follower.tables.place(sheet.title, old)):
            lost = f"the table {old.get('displayName')} at {old.get('ref')}"
            copier.notices.add(Notice.LOST, sheet.title, lost)
            continue
        copy = copier.link(link, sheet.title)
        parts = markup.section(home.root, "tableParts")
        markup.add(parts, "tablePart").set(LINK_ID, target.link(home.path, copy._replace(id="")))
        parts.set("count", str(len(parts)))
        _reshape(target.xml(copy.target), place, home)
        _keep_headers(copier, sheet, Box.of(old.get("ref")).top, place)


def fill(copier: PartCopier, sheet: SavedSheet, our_columns: int) -> None:
    """Gives each table of records its totals row, and its new rows their formulas."""
    for table in sheet.linked("table"):
        place, box = copier.follower.tables.place(sheet.title, table), Box.of(table.get("ref"))
        if not (place and place.holds_records):
            continue
        totals = int(table.get("totalsRowCount", 0))
        for at in box._replace(top=box.bottom).cells() if totals else ():
            if at in sheet.cells:
                copier.put(sheet, at, (place.box.bottom, place.columns[at[1]]))
        moved = (
            copier.follower.where.cell(sheet.title, (row, box.left)) for row in _rows(box, totals)
        )
        fresh = sorted(set(_rows(place.box, totals)) - {area.box.top for area in moved if area})
        for column in range(box.left, box.right + 1) if fresh else ():
            if place.columns[column] > our_columns:
                cells = [(row, place.columns[column]) for row in fresh]
                _fill_column(copier, sheet, table, column, cells)


def _keep_headers(copier: PartCopier, sheet: SavedSheet, row: int, place: TablePlace) -> None:
    """To the very spaces and line breaks, as the table's columns are named."""
    for column, now in place.columns.items() if place.holds_records else ():
        was, to = str(sheet.value((row, column))), (place.box.top, now)
        if was.casefold() not in place.renamed and was != copier.new[sheet.title].value(to):
            copier.put(sheet, (row, column), to)


def _rows(box: Box, totals: int) -> range:
    return range(box.top + 1, box.bottom + 1 - totals)


def _fill_column(
    copier: PartCopier, sheet: SavedSheet, table: Element, column: int, new_cells: list[At]
) -> None:
    """With the formula that the table gives for that column, or that all of its cells have."""
    home, box = copier.new[sheet.title], Box.of(table.get("ref"))
    cells = [(row, column) for row in _rows(box, int(table.get("totalsRowCount", 0)))]
    formulas = {at: cell.formula for at in cells if (cell := sheet.cells.get(at)) and cell.formula}
    if not formulas:
        return
    first, model = cells[0], max(formulas)
    text = table.find(MAIN + "tableColumns")[column - box.left].findtext(
        MAIN + "calculatedColumnFormula"
    )
    if not text:
        pieces = tokens.split(text := formulas.get(first, ""))
        if any(formulas.get(at) != tokens.copied(pieces, at[0] - first[0], 0) for at in cells):
            return
    site = Site(sheet.title, "a table", first, (len(cells) - 1, 0))
    pieces = tokens.split(copier.text(text, site))
    for at in (at for at in new_cells if not home.filled(Box.at(at))):
        cell = home.made(at, 0)
        cell.element.set("s", str(copier.formats.style(sheet.cells[model].style)))
        cell.set_formula(tokens.copied(pieces, at[0] - first[0], 0))
        copier.came_from[home.title, at] = sheet.title, model


def _reshape(table: Element, place: TablePlace, home: SavedSheet) -> None:
    old, box = Box.of(table.get("ref")), place.box
    table.set("ref", box.address())
    for sort in list(table.iter(MAIN + "sortState")):
        sort.getparent().remove(sort)
    for filters in table.iterfind(MAIN + "autoFilter"):  # no row of a rebuilt sheet is hidden
        last = box.bottom - int(table.get("totalsRowCount", 0))
        filters.set("ref", box._replace(bottom=last).address())
        filters[:] = [each for each in filters if each.get("hiddenButton") and not len(each)]
        for button in filters:
            button.set("colId", str(place.columns[old.left + int(button.get("colId"))] - box.left))
    if not place.holds_records:
        return
    columns = table.find(MAIN + "tableColumns")
    kept = dict(zip(place.columns.values(), columns, strict=True))
    ids = itertools.count(max(int(column.get("id")) for column in columns) + 1)
    for number in range(box.left, box.right + 1):
        if number not in kept:
            kept[number] = markup.add(columns, "tableColumn", id=str(next(ids)), name="")
        name = unescape(kept[number].get("name"))
        if not name or name.casefold() in place.renamed:
            kept[number].set("name", sheets.escaped(str(home.value((box.top, number)))))
    columns[:] = [kept[number] for number in sorted(kept)]
    columns.set("count", str(len(columns)))
