"""The cells of a worksheet's XML: reading them, and storing a formula or its result."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from harvest_xl.xlsx import addresses, markup, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import MAIN, Element

_F, _V, _IS = (MAIN + name for name in ("f", "v", "is"))
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Error(str):
    """A result such as #N/A."""


@dataclass(slots=True)
class Cell:
    element: Element
    value: Any  # a float, text, a bool, an Error or None
    formula: str | None = None  # without its "="

    @property
    def style(self) -> int:
        return int(self.element.get("s", 0))

    @property
    def is_filled(self) -> bool:
        return self.formula is not None or self.value not in (None, "")

    @property
    def array(self) -> Box | None:
        """The cells that an array formula or a data table fills."""
        tag = self.element.find(_F)
        is_array = tag is not None and tag.get("t") in ("array", "dataTable")
        return Box.of(tag.get("ref")) if is_array else None

    @array.setter
    def array(self, box: Box) -> None:
        self.element.find(_F).set("ref", box.address())

    @property
    def spills(self) -> bool:
        """Whether it is an array formula that fills as many cells as its result needs."""
        return "cm" in self.element.attrib and self.array is not None

    @property
    def is_always_calculated(self) -> bool:
        return markup.is_true(self.element.find(_F).get("ca"))

    @is_always_calculated.setter
    def is_always_calculated(self, always: bool) -> None:
        self.element.find(_F).attrib.pop("ca", None)
        if always:
            self.element.find(_F).set("ca", "1")

    def covers(self, at: At) -> Box:
        """The cells that it fills, if it stands at `at`."""
        return self.array or Box.at(at)

    def set_formula(self, formula: str | None) -> None:
        """The stored result stays. A formula that was shared with other cells no longer is."""
        tag, self.formula = self.element.find(_F), formula
        if tag is None:
            self.element.insert(0, tag := markup.add(self.element, "f"))
        if formula is None:
            self.element.remove(tag)
            self.element.attrib.pop("cm", None)
            self.store(self.value)
        else:
            tag.text = formula
            for key in ("t", "ref", "si") if tag.get("t") == "shared" else ():
                tag.attrib.pop(key, None)

    def store(self, value: Any) -> None:
        element, self.value = self.element, value
        element[:] = element.findall(_F)
        for key in ("t", "vm"):
            element.attrib.pop(key, None)
        if isinstance(value, str):
            element.set("t", "e" if isinstance(value, Error) else "str")
            markup.add(element, "v", escaped(value) or None)
        elif value is not None:
            if isinstance(value, bool):
                element.set("t", "b")
            markup.add(element, "v", repr(float(value) or 0).removesuffix(".0"))


def read(root: Element, strings: Sequence[str]) -> dict[At, Cell]:
    """Every cell, and a formula that is shared among cells as each of them has it."""
    cells: dict[At, Cell] = {}
    shared: dict[str, tuple[At, list[tokens.Token]]] = {}
    row = 0
    for line in root.iterfind(f"{MAIN}sheetData/{MAIN}row"):
        row, column = int(line.get("r", row + 1)), 0
        for element in line.iterchildren(MAIN + "c"):
            address = element.get("r")
            column = coordinate_to_tuple(address)[1] if address else column + 1
            cell = cells[row, column] = Cell(element, value_of(element, strings))
            if len(element) and (tag := element[0]).tag == _F:
                cell.formula = tag.text or ""
                if tag.get("t") == "shared" and tag.text:
                    shared[tag.get("si")] = (row, column), tokens.split(tag.text)
                elif tag.get("t") == "shared":
                    (top, left), formula = shared[tag.get("si")]
                    cell.formula = tokens.copied(formula, row - top, column - left)
    return cells


def value_of(element: Element, strings: Sequence[str]) -> Any:
    if not len(element):
        return None
    kind, text = element.get("t"), element.findtext(_V)
    if kind == "inlineStr":
        return "".join(map(text_in, element.iterfind(_IS)))
    if kind == "str":
        return text and unescape(text)
    if not text:
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "d":
        return float(to_excel(datetime.fromisoformat(text)))  # type: ignore[no-untyped-call]
    if kind in ("e", "b"):
        return Error(text) if kind == "e" else markup.is_true(text)
    return number if math.isfinite(number := float(text)) else None


def escaped(text: str) -> str:
    return _UNSTORABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def text_in(rich: Element) -> str:
    """The words of a shared string or a comment."""
    runs = [*rich.iterfind(MAIN + "t"), *rich.iterfind(f"{MAIN}r/{MAIN}t")]
    return unescape("".join(run.text or "" for run in runs))


class Rows:
    """Puts cells into a sheet."""

    def __init__(self, root: Element, cells: Mapping[At, Cell]) -> None:
        self._data, self._extent = root.find(MAIN + "sheetData"), root.find(MAIN + "dimension")
        self._rows, number = {}, 0
        for row in self._data:  # a file need not give the addresses
            row.set("r", str(number := int(row.get("r", number + 1))))
            self._rows[number] = row
        for at, cell in cells.items():
            cell.element.set("r", addresses.name_of(at))

    def put(self, at: At, element: Element) -> None:
        if at[0] not in self._rows:
            self._rows[at[0]] = row = markup.add(self._data, "row", r=str(at[0]))
            if later := [number for number in self._rows if number > at[0]]:
                self._rows[min(later)].addprevious(row)
        line = self._rows[at[0]]
        line.attrib.pop("spans", None)
        element.set("r", addresses.name_of(at))
        others = [cell for cell in line if cell.get("r") != element.get("r")]
        line[:] = sorted([*others, element], key=lambda cell: coordinate_to_tuple(cell.get("r")))
        if self._extent is not None:
            box = Box.of(self._extent.get("ref"))
            self._extent.set("ref", Box(*box.corner, *map(max, box[2:], at)).address())
