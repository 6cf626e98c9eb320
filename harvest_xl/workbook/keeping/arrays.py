"""Formulas on the input sheets that fill several cells, whose rows may have come apart."""

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier, copy_of
from harvest_xl.workbook.keeping.range_use import Site
from harvest_xl.xlsx import addresses, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.saved import Range, SavedBook, SavedSheet


def in_own_columns(copier: PartCopier, sheet: SavedSheet, box: Box, header: At) -> None:
    """`header` is where its first column now begins. Its values have followed their rows."""
    where, home, title = copier.follower.where, copier.new[sheet.title], sheet.title
    anchor = sheet.cells[box.corner]
    before = _ranges(copier.old, anchor.formula, title)
    beside = [n for n, a in enumerate(before) if a and (a.sheet, a.box[::2]) == (title, box[::2])]
    if not beside:  # a list of its own, which keeps its place under the header
        strip = where.old.strip_at(title, box.corner)
        down, across = header[0] - (strip.box.top if strip else header[0]), header[1] - box.left
        for at in sheet.filled(box):
            if (found := where.cell(title, at)) and home.filled(found.box):
                home.cells[found.box.corner].store(None)
                copier.came_from[title, found.box.corner] = title, at
        for row, column in sheet.filled(box):
            copier.put(sheet, (row, column), (row + down, column + across))
        where.spills[title, box.corner] = Range(title, Box.at(box.shifted(down, across).corner))
        return
    # It stands beside each row's region, and is given the size of what it reads.
    formula = copier.formula(anchor, Site.of_cell(title, box.corner, tells_regions_apart=True))
    after = _ranges(copier.new, formula, title)
    rows = after[beside[0]] if len(after) == len(before) else None
    if not rows or rows.sheet != title:
        copier.notices.add(Notice.ARRAY_PARTED, title, addresses.name_of(box.corner))
        return
    now = Box(rows.box.top, header[1], rows.box.bottom, header[1] + box.shape[1] - 1)
    styles = {
        f.box.corner: sheet.cells[at].style
        for at in sheet.filled(box)
        if (f := where.cell(title, at))
    }
    cell, values = copy_of(anchor), {at: home.value(at) for at in now.cells()}
    cell.set_formula(formula)
    cell.array = now
    home.put(now.corner, cell)
    for at, value in values.items():
        each = home.made(at, 0)
        each.element.set("s", str(copier.formats.style(styles.get(at, anchor.style))))
        each.store(value)
    copier.came_from[title, now.corner] = title, box.corner
    where.spills[title, box.corner] = Range(title, Box.at(now.corner))


def _ranges(book: SavedBook, formula: str | None, home: str) -> list[Range | None]:
    pieces = tokens.split(formula or "")
    kinds = (tokens.Kind.RANGE, tokens.Kind.NAME, tokens.Kind.TABLE)
    return [book.range(token, home) for token in pieces if token.kind in kinds]
