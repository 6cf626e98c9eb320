"""The XML of an xlsx: its namespaces, and the order in which the schema wants elements."""

from collections.abc import Hashable
from copy import deepcopy
from typing import Any

from lxml import etree

Element = Any

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LINK_ID = f"{{{LINKS}}}id"

_ORDERS = {
    "workbook": "fileVersion workbookPr workbookProtection bookViews sheets externalReferences "
    "definedNames calcPr pivotCaches extLst",
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection "
    "autoFilter mergeCells conditionalFormatting dataValidations hyperlinks printOptions "
    "pageMargins pageSetup headerFooter rowBreaks colBreaks ignoredErrors drawing legacyDrawing "
    "tableParts extLst",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles "
    "colors extLst",
    "font": "b i strike condense extend outline shadow u vertAlign sz color name family charset "
    "scheme",
}


def parse(data: bytes, lenient: bool = False) -> Element:
    """`lenient` is for VML, which Excel does not always write as well-formed XML."""
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True, recover=lenient)
    return etree.fromstring(data, parser)


def written(root: Element) -> bytes:
    data: bytes = etree.tostring(root, encoding="UTF-8")
    return data


def new(tag: str, **attributes: str) -> Element:
    return etree.Element(tag, attributes, {None: tag[1:].partition("}")[0]})


def add(parent: Element, name: str, text: str | None = None, /, **attributes: str) -> Element:
    """A last child, in its parent's namespace."""
    element = etree.SubElement(parent, parent.tag.rpartition("}")[0] + "}" + name, attributes)
    element.text = text
    return element


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def in_order(parent: Element) -> None:
    order = _ORDERS[name_of(parent)].split()
    rank, last = {name: index for index, name in enumerate(order)}, 0
    ranks = {child: (last := rank.get(name_of(child), last)) for child in parent}
    parent[:] = sorted(parent, key=ranks.__getitem__)


def section(root: Element, name: str) -> Element:
    """The child of this name, made in its proper place if there is none."""
    if (found := root.find(MAIN + name)) is None:
        found = add(root, name)
        in_order(root)
    return found


def portable(element: Element) -> Element:
    """A copy without Excel's revision marks, which only the part it came from declares."""
    copy = deepcopy(element)
    copy.tail = None
    for each in copy.iter(etree.Element):
        for key in [key for key in each.attrib if key.startswith("{http://schemas.microsoft")]:
            del each.attrib[key]
    etree.cleanup_namespaces(copy)
    return copy


def essence(element: Element) -> Hashable:
    """Equal for elements that say the same."""
    return element.tag, frozenset(element.items()), element.text or "", *map(essence, element)


def is_true(value: str | None) -> bool:
    return value in ("1", "true")
