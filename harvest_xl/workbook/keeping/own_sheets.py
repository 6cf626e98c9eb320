"""The planner's own sheets and names, and what they need from the workbook as a whole."""

import itertools
from pathlib import PurePosixPath

from lxml import etree

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.keeping.range_use import Site
from harvest_xl.xlsx import addresses, markup, sheets
from harvest_xl.xlsx.markup import LINK_ID, LINKS, MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import WORKBOOK, SavedSheet

_SHEETS = {"worksheet", "chartsheet"}
_MADE_ANEW = {
    *("officeDocument", "core-properties", "extended-properties", "thumbnail"),
    *("styles", "theme", "sharedStrings", "calcChain", "volatileDependencies", "usernames"),
}
_CANNOT_BE_KEPT = {
    "vbaProject": "macros",
    "xlMacrosheet": "macros",
    "xlIntlMacrosheet": "macros",
    "dialogsheet": "macros",
    "extensibility": "ribbon buttons",
    "origin": "the digital signature",
    "revisionHeaders": "tracked changes",
}
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


def carry(copier: PartCopier) -> None:
    """Comes last, as it also adds the sheets of last values that all the rest has asked for."""
    old, new, ownership = copier.old, copier.new, copier.ownership
    own = {s: copier.link(s.link, s.title) for s in ownership.own_sheets if s.link.kind in _SHEETS}
    _workbook_parts(copier)
    names = []
    for name in ownership.own_names:
        element = markup.portable(name.element)
        site = Site(name.scope, f"the name {name.name}", is_name=True)
        element.text = copier.text(name.formula, site)
        element.set("name", ownership.name(name))
        names.append((element, name.scope and ownership.title(name.scope)))
    if own:
        copier.formats.palette()
        if old.counts_from_1904:
            copier.notices.add(
                Notice.LOST, None, "the 1904 date system (check dates on your sheets)"
            )

    entries = {
        ownership.title(sheet.title): _entry(copier, link, sheet) for sheet, link in own.items()
    }
    order = _order(copier, list(own))
    for ours, title in ownership.last_values.items():
        entries[title] = _entry(copier, _last_values(copier, old[ours]))
        order.append(title)
    if entries:
        _arrange(copier, order, entries)
    for element, scope in names:
        if scope in order:
            element.set("localSheetId", str(order.index(scope)))
        if scope in (None, *order):
            markup.section(new.root, "definedNames").append(element)


def _workbook_parts(copier: PartCopier) -> None:
    """Links to other files, pivot caches, the authors of comments and the like."""
    old, new, ids = copier.old, copier.new, {}
    for source in ("", WORKBOOK):
        for link in old.parts.links(source):
            if link.kind in _CANNOT_BE_KEPT:
                copier.notices.add(Notice.LOST, None, _CANNOT_BE_KEPT[link.kind])
            elif link.kind == "custom-properties" and not len(old.parts.xml(link.target)):
                continue
            elif link.kind not in _MADE_ANEW | _SHEETS:
                ids[source, link.id] = new.parts.link(source, _with_id(copier.link(link)))
    for name in ("externalReferences", "pivotCaches", "extLst"):
        for child in map(markup.portable, old.root.iterfind(f"{MAIN}{name}/*")):
            linked = [element for element in child.iter(etree.Element) if element.get(LINK_ID)]
            for element in linked:
                element.set(LINK_ID, ids[WORKBOOK, element.get(LINK_ID)])
            if linked:
                markup.section(new.root, name).append(child)
    for settings in old.root.iterfind(MAIN + "calcPr"):
        if markup.is_true(settings.get("iterate")):
            kept = {key: value for key, value in settings.items() if key.startswith("iterate")}
            markup.section(new.root, "calcPr").attrib.update(kept)


def _with_id(link: Link) -> Link:
    """An id that the order of the work does not affect, so a second update changes nothing."""
    return link._replace(id="" if link.external else f"rId_{PurePosixPath(link.target).stem}")


def _entry(copier: PartCopier, link: Link, old: SavedSheet | None = None) -> Element:
    entry = etree.Element(MAIN + "sheet", {"name": ""}, {None: MAIN[1:-1], "r": LINKS})
    entry.set("sheetId", old.entry.get("sheetId") if old else "")
    entry.set("state", old.entry.get("state", "visible") if old else "hidden")
    entry.set(LINK_ID, copier.new.parts.link(WORKBOOK, _with_id(link)))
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
    # Slicers know a sheet by its id, so the planner's keep theirs.
    taken = {entry.get("sheetId") for entry in added.values()}
    free = (str(n) for n in itertools.count(1) if str(n) not in taken)
    for title, entry in entries.items():
        entry.set("name", title)
        if title not in added or not entry.get("sheetId"):
            entry.set("sheetId", next(free))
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
