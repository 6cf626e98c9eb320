"""The XML of an xlsx: its namespaces, and the order in which the schema wants elements."""

import re
from collections.abc import Hashable, Iterable, Iterator
from copy import deepcopy
from typing import Any

from lxml import etree

from harvest_xl.xlsx.addresses import Box

Element = Any

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LINK_ID = f"{{{LINKS}}}id"

_CELLS = ("sqref", "ref", "r")
_IGNORABLE = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Ignorable"
_OPEN_BREAK = re.compile(rb"(?i)<br>(?!</br>)")
_HTML_CONDITION = re.compile(rb"<!\[(?:if [^\]]*|endif)\]>")

_ORDERS = {
    "workbook": "fileVersion fileSharing workbookPr workbookProtection bookViews sheets "
    "functionGroups externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches "
    "smartTagPr smartTagTypes webPublishing fileRecoveryPr webPublishObjects extLst",
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr "
    "sheetProtection protectedRanges scenarios autoFilter sortState dataConsolidate "
    "customSheetViews mergeCells phoneticPr conditionalFormatting dataValidations hyperlinks "
    "printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties "
    "cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF drawingHF picture "
    "oleObjects controls webPublishItems tableParts extLst",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles "
    "colors extLst",
    "font": "b i strike condense extend outline shadow u vertAlign sz color name family charset "
    "scheme",
}


def parse(data: bytes, lenient: bool = False) -> Element:
    """`lenient` is for VML, which Excel does not always write as well-formed XML."""
    if lenient:
        data = _HTML_CONDITION.sub(b"", _OPEN_BREAK.sub(b"<br/>", data))
        data = data.replace(b"&nbsp;", b"&#160;")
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


def stands_for(element: Element) -> str:
    """Its name, or that of what it wraps for the programs that know it."""
    wrapped = element.find("*/*") if name_of(element) == "AlternateContent" else None
    return name_of(element if wrapped is None else wrapped)


def in_order(parent: Element) -> None:
    if not is_in_order(parent):
        parent[:] = _sorted(parent)


def is_in_order(parent: Element) -> bool:
    return name_of(parent) not in _ORDERS or list(parent) == _sorted(parent)


def _sorted(parent: Element) -> list[Element]:
    order = _ORDERS[name_of(parent)].split()
    rank, last = {name: index for index, name in enumerate(order)}, 0
    ranks = {child: (last := rank.get(stands_for(child), last)) for child in parent}
    return sorted(parent, key=ranks.__getitem__)


def outside_cells(root: Element) -> Iterator[Element]:
    """Every element of a part, but for a sheet's rows."""
    yield root
    for child in root:
        if child.tag != MAIN + "sheetData":
            yield from child.iter(etree.Element)


def is_link(attribute: str) -> bool:
    return attribute.startswith(f"{{{LINKS}}}") or attribute.endswith("}relid")


def is_highlight(attribute: str) -> bool:
    """Whether it holds the number of a format for a rule, or for part of a table."""
    return attribute == "dxfId" or attribute.endswith("DxfId")


def prefixes_needed(element: Element) -> list[str]:
    """Those that it names in an attribute's text, where no parser sees that they are used."""
    return f"{element.get('Requires', '')} {element.get(_IGNORABLE, '')}".split()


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
    needed = {
        prefix: each.nsmap[prefix]
        for each in element.iter(etree.Element)
        for prefix in prefixes_needed(each)
        if prefix in each.nsmap
    }
    etree.cleanup_namespaces(copy, top_nsmap=needed or None, keep_ns_prefixes=list(needed))
    return copy


def adopt(root: Element, element: Element, original: Element) -> None:
    """Adds an element to a part, within the same lists and extension as held `original` in its."""
    parent = root
    for outer in reversed(list(original.iterancestors())[:-1]):
        alike = (e for e in parent.iterfind(outer.tag) if e.get("uri") == outer.get("uri"))
        if (inner := next(alike, None)) is None:
            parent.append(inner := portable(outer))
            inner[:] = []
        parent = inner
    parent.append(element)
    if "count" in parent.attrib:
        parent.set("count", str(len(parent)))
    in_order(root)


def cells_of(element: Element) -> str:
    """The addresses that a rule, a link or the like is for."""
    return str(next(filter(None, map(element.get, _CELLS)), None) or element.findtext("{*}sqref"))


def set_cells(element: Element, boxes: Iterable[Box]) -> None:
    text = " ".join(box.address() for box in boxes)
    if key := next((key for key in _CELLS if key in element.attrib), None):
        element.set(key, text)
    else:
        element.find("{*}sqref").text = text


def essence(element: Element) -> Hashable:
    """Equal for elements that say the same."""
    return element.tag, frozenset(element.items()), element.text or "", *map(essence, element)


def is_true(value: str | None) -> bool:
    return value in ("1", "true")
