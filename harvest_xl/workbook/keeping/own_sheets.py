"""The planner's own sheets and defined names, and the order of the tabs."""

import itertools

from lxml import etree

from harvest_xl.workbook.keeping import workbook_settings
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.keeping.range_use import Site
from harvest_xl.workbook.keeping.workbook_settings import SHEET_KINDS, with_id
from harvest_xl.xlsx import addresses, markup, sheets
from harvest_xl.xlsx.markup import LINK_ID, LINKS, MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import WORKBOOK, SavedSheet

_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


def carry(copier: PartCopier) -> None:
    """Comes last, as it also adds the sheets of last values that all the rest has asked for."""
    old, new, ownership = copier.old, copier.new, copier.ownership
    own = {
        s: copier.link(s.link, s.title) for s in ownership.own_sheets if s.link.kind in SHEET_KINDS
    }
    workbook_settings.carry(copier)
    names = []
    for name in ownership.own_names:
        element = markup.portable(name.element)
        site = Site(name.scope, f"the name {name.name}", is_name=True)
        if ".wvu." not in name.name:  # which only says what a custom view hides or prints
            element.text = copier.text(name.formula, site)
        element.set("name", ownership.name(name))
        names.append((element, name.scope and ownership.title(name.scope)))
    if own and old.counts_from_1904:
        copier.notices.add(Notice.LOST, None, "the 1904 date system (check dates on your sheets)")

    entries = {
        ownership.title(sheet.title): _entry(copier, link, sheet) for sheet, link in own.items()
    }
    order = _order(copier, list(own))
    for ours, title in ownership.last_values.items():
        entries[title] = _entry(copier, _last_values(copier, old[ours]))
        order.append(title)
    _arrange(copier, order, entries)
    for element, scope in names:
        if scope in order:
            element.set("localSheetId", str(order.index(scope)))
        if scope in (None, *order):
            markup.section(new.root, "definedNames").append(element)


def _entry(copier: PartCopier, link: Link, old: SavedSheet | None = None) -> Element:
    entry = etree.Element(MAIN + "sheet", {"name": ""}, {None: MAIN[1:-1], "r": LINKS})
    entry.set("sheetId", "")
    entry.set("state", old.entry.get("state", "visible") if old else "hidden")
    entry.set(LINK_ID, copier.new.parts.link(WORKBOOK, with_id(link)))
    return entry


def _order(copier: PartCopier, own: list[SavedSheet]) -> list[str]:
    """Each own sheet follows the tab that it followed. One that came after all ours still does."""
    order = [sheet.title for sheet in copier.new.sheets]
    ours = [s for s in copier.old.sheets if s.title in copier.ownership.ours and s.title in order]
    place = 0
    for sheet in copier.old.sheets:
        if sheet in own:
            order.insert(place, copier.ownership.title(sheet.title))
            place += 1
        elif sheet in ours:
            place = len(order) if sheet is ours[-1] else order.index(sheet.title) + 1
    return order


def _arrange(copier: PartCopier, order: list[str], added: dict[str, Element]) -> None:
    new = copier.new
    entries = {sheet.title: sheet.entry for sheet in new.sheets} | added
    # Slicers and custom views know a sheet by its id, so each keeps the one that it had.
    ids = {copier.ownership.title(s.title): s.entry.get("sheetId") for s in copier.old.sheets}
    free = (str(n) for n in itertools.count(1) if str(n) not in ids.values())
    for title, entry in entries.items():
        entry.set("name", title)
        entry.set("sheetId", ids.get(title) or next(free))
    markup.section(new.root, "sheets")[:] = [entries[title] for title in order]
    for name in new.names:
        if name.scope:
            name.element.set("localSheetId", str(order.index(name.scope)))
    for view in new.root.iter(MAIN + "workbookView"):
        view.set("activeTab", str(order.index(new.sheets[int(view.get("activeTab", 0))].title)))


def _last_values(copier: PartCopier, sheet: SavedSheet) -> Link:
    """A copy of what one of our sheets showed, at the same addresses."""
    root = markup.new(MAIN + "worksheet")
    data = markup.add(root, "sheetData")
    shown = ((at, cell.value) for at, cell in sheet.cells.items() if cell.value is not None)
    for number, cells in itertools.groupby(shown, lambda pair: pair[0][0]):
        row = markup.add(data, "row", r=str(number))
        for at, value in cells:
            sheets.Cell(markup.add(row, "c", r=addresses.name_of(at)), None).store(value)
    path = copier.new.parts.free("xl/worksheets/sheet1.xml")
    copier.new.parts.put(path, root, _WORKSHEET)
    return Link("", f"{LINKS}/worksheet", path)
