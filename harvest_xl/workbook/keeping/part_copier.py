"""Copies a part of the old file into the new, with all that it links to.

Only what points outside the part is rewritten: formulas, formats and shared text.
"""

from lxml import etree

from harvest_xl.workbook.keeping.formula_rewriting import Follower
from harvest_xl.workbook.keeping.notices import Notice, Notices
from harvest_xl.workbook.keeping.own_areas import OwnAreas
from harvest_xl.workbook.keeping.range_use import Hold, Site
from harvest_xl.xlsx import addresses, markup, sheets, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.formats import Importer
from harvest_xl.xlsx.markup import MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import SavedSheet, Spot

# The kinds of part that can refer to cells, and what a planner would call each.
_REFERRING = {
    "worksheet": "a rule",
    "chart": "a chart",
    "chartEx": "a chart",
    "chartUserShapes": "a shape",
    "drawing": "a shape",
    "table": "a table",
    "ctrlProp": "a control",
    "vmlDrawing": "a control",
    "pivotTable": "a pivot table",
    "pivotCacheDefinition": "a pivot table",
    "queryTable": "a table",
}
_FORMULA_TAGS = {
    *("f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula"),
    *("FmlaLink", "FmlaRange", "FmlaTxbx", "FmlaPict"),
}
_FORMULA_ATTRIBUTES = {
    "textlink",
    "fmlaLink",
    "fmlaRange",
    "fmlaTxbx",
    "linkedCell",
    "listFillRange",
}
_RULES = {"conditionalFormatting", "dataValidation"}


class PartCopier:
    def __init__(self, follower: Follower, own_areas: OwnAreas, notices: Notices) -> None:
        self.follower, self.notices, self.ownership = follower, notices, follower.ownership
        self.old, self.new = self.ownership.old, self.ownership.new
        self.formats = Importer(self.old, self.new)
        self.own_areas = own_areas
        self.came_from: dict[Spot, Spot] = {}  # the planner's cells in the new workbook
        self.charts: list[Element] = []
        self._copies: dict[str, str] = {}

    def link(self, link: Link, home: str | None = None) -> Link:
        """The same link, to a copy of its part. `home` is the sheet that the part belongs to."""
        if link.external:
            return link
        if link.target not in self._copies:
            source, target = self.old.parts, self.new.parts
            path = self._copies[link.target] = target.free(link.target)
            target.put(path, source.read(link.target), source.type_of(link.target))
            if link.kind in _REFERRING:
                root = markup.parse(source.read(link.target), lenient=link.kind == "vmlDrawing")
                if link.kind == "worksheet":
                    self._cells(root, str(home))
                self.rewrite(root, home, _REFERRING[link.kind])
                self.charts += [root] * (link.kind == "chart")
                target.put(path, root)
            for onward in source.links(link.target):
                target.link(path, self.link(onward, home))
        return link._replace(target=self._copies[link.target])

    def relink(self, element: Element, source: str, target: str, home: str) -> None:
        """For an element that goes from one part to another: copies what it links to."""
        links = {link.id: link for link in self.old.parts.links(source)}
        for each in element.iter(etree.Element):
            for key, value in each.items():
                if markup.is_link(key) and value in links:
                    copy = self.link(links[value], home)._replace(id="")
                    each.set(key, self.new.parts.link(target, copy))

    def put(self, sheet: SavedSheet, at: At, to: At) -> sheets.Cell:
        """Copies a cell of the planner's on one of our sheets."""
        cell = self.cell(copy_of(sheet.cells[at]), sheet.title, at)
        self.new[sheet.title].put(to, cell)
        self.came_from[sheet.title, to] = sheet.title, at
        return cell

    def cell(self, cell: sheets.Cell, sheet: str, at: At) -> sheets.Cell:
        """Makes a cell of the old workbook fit for the new, where it is."""
        element = cell.element
        if cell.style:
            element.set("s", str(self.formats.style(cell.style)))
        if element.get("t") == "s" and cell.value is not None:
            index = element.find(MAIN + "v")
            index.text = str(self.formats.text(int(index.text)))
        if cell.value is None and element.findtext(MAIN + "v"):  # the nan that format 2 could store
            cell.store(None)
        if cell.formula:
            is_fixed = not (cell.spills or cell.covers(at).is_cell)
            cell.set_formula(self.formula(cell, Site.of_cell(sheet, at, is_array=is_fixed)))
        return cell

    def formula(self, cell: sheets.Cell, site: Site) -> str | None:
        if (formula := self.follower.formula(cell.formula or "", site)) is None:
            self.notices.add(Notice.UNKNOWN_REACH, site.sheet, site.label)
        return formula

    def text(self, formula: str, site: Site) -> str:
        """For a formula that is not in a cell, and so has no last value to fall back on."""
        return self._texts([formula], site)[0]

    def rewrite(self, root: Element, home: str | None, label: str) -> None:
        """Everything in it but cells."""
        together: dict[Element, list[Element]] = {}
        for element in markup.outside_cells(root):
            name = markup.name_of(element)
            text = (element.text or "").strip()
            if text and (name in _FORMULA_TAGS or (name == "sqref" and "!" in text)):
                together.setdefault(next(element.iterancestors("{*}ser"), element), []).append(
                    element
                )
            for key, value in element.items():
                if key in _FORMULA_ATTRIBUTES or (name, key) == ("cfvo", "val"):
                    element.set(key, self.text(value, Site(home, label)))
                elif markup.is_highlight(key):
                    element.set(key, str(self.formats.highlight(int(value))))
                elif key.endswith("CellStyle"):
                    self.formats.named_style(value)
                elif key == "numFmtId" and name != "numFmt":
                    element.set(key, str(self.formats.number_format(int(value))))
            if element.tag == MAIN + "col" and element.get("style"):
                element.set("style", str(self.formats.style(int(element.get("style")))))
            elif element.tag == MAIN + "phoneticPr":
                element.set("fontId", "0")
            elif element.tag == MAIN + "sheetView":  # two selected tabs would be edited as one
                element.attrib.pop("tabSelected", None)
            elif element.tag == MAIN + "hyperlink" and element.get(markup.LINK_ID) is None:
                element.set("location", self._destination(element.get("location", "")))
            elif (
                name == "worksheetSource"
                and element.get("sheet")
                and not element.get(markup.LINK_ID)
            ):
                self._pivot_source(element, label)
        for elements in together.values():
            texts = self._texts([e.text for e in elements], _site(elements[0], home, label))
            for element, followed in zip(elements, texts, strict=True):
                element.text = followed

    def _cells(self, root: Element, sheet: str) -> None:
        for at, cell in sheets.read(root, self.old.strings).items():
            self.cell(cell, sheet, at)
            self.came_from[self.ownership.title(sheet), at] = sheet, at
        for row in root.iterfind(f"{MAIN}sheetData/*[@s]"):
            row.set("s", str(self.formats.style(int(row.get("s")))))

    def _texts(self, formulas: list[str], site: Site) -> list[str]:
        followed = self.follower.formulas(formulas, site)
        if None in followed:
            self.notices.add(Notice.UNKNOWN_REACH, site.sheet, site.label)
        return ["#REF!" if text is None else text for text in followed]

    def _destination(self, location: str) -> str:
        """A link shows no figure, so if it cannot be followed the top of its sheet will do."""
        pieces = tokens.split(location)
        area = self.old.range(pieces[0]) if len(pieces) == 1 and pieces[0].prefix else None
        if area and area.sheet in self.ownership.ours:
            moved = self.follower.where.range(*area, Hold.FREE)
            sheet, box = moved or (area.sheet, Box.of("A1"))
            return addresses.on_sheet(sheet) + box.address(pieces[0].body)
        return self.text(location, Site(None, "a link"))

    def _pivot_source(self, source: Element, label: str) -> None:
        if source.get("ref"):
            text = addresses.on_sheet(source.get("sheet")) + source.get("ref")
            moved = tokens.split(self.text(text, Site(None, label, reads_headers=True)))[0]
            source.set("sheet", moved.sheet)
            source.set("ref", moved.body)


def copy_of(cell: sheets.Cell) -> sheets.Cell:
    return sheets.Cell(markup.portable(cell.element), cell.value, cell.formula)


def _site(formula: Element, home: str | None, label: str) -> Site:
    for rule in formula.iterancestors():
        if markup.name_of(rule) in _RULES:
            cells = markup.cells_of(rule)
            top, left, bottom, right = zip(*map(Box.of, cells.split()), strict=True)
            spread = max(bottom) - min(top), max(right) - min(left)
            return Site(home, f"the rule for {cells}", (min(top), min(left)), spread)
    if home and markup.name_of(formula) == "calculatedColumnFormula":  # written for its first row
        box = Box.of(formula.getroottree().getroot().get("ref"))
        return Site(home, label, (box.top + 1, box.left), (max(box.shape[0] - 2, 0), 0))
    return Site(home, "a sparkline" if "sparkline" in formula.getparent().tag else label)
