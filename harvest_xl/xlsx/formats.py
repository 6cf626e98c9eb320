"""Brings cell formats and shared text from one workbook into another, each only once."""

from collections.abc import Hashable
from copy import deepcopy
from functools import cache

from openpyxl.styles.numbers import BUILTIN_FORMATS

from harvest_xl.xlsx import markup
from harvest_xl.xlsx.markup import MAIN, Element
from harvest_xl.xlsx.saved import WORKBOOK, SavedBook

FIRST_CUSTOM_FORMAT = 164
# East Asian dates, whose codes a file does not give.
_BY_LOCALE = dict.fromkeys([*range(27, 32), *range(34, 37), *range(50, 59)], "yyyy-mm-dd")


class Styles:
    """A workbook's formats, by their numbers."""

    def __init__(self, book: SavedBook) -> None:
        self.root = book.part("styles")
        self.entries = cache(self._entries)
        self.codes = {
            int(entry.get("numFmtId")): entry.get("formatCode") for entry in self.entries("numFmts")
        }

    def _entries(self, section: str) -> list[Element]:
        return list(self.root.iterfind(f"{MAIN}{section}/*"))

    def of_cell(self, style: int, section: str) -> Element:
        """The entry in `fonts`, `fills` or `borders`."""
        return self.entries(section)[
            int(self.entries("cellXfs")[style].get(f"{section[:-1]}Id", 0))
        ]

    def number_format(self, style: int) -> str:
        number = int(self.entries("cellXfs")[style].get("numFmtId", 0))
        return (
            self.codes.get(number)
            or BUILTIN_FORMATS.get(number)
            or _BY_LOCALE.get(number, "General")
        )


class Importer:
    """Each method takes a number in the source and gives the number of the same in the target."""

    def __init__(self, source: SavedBook, target: SavedBook) -> None:
        self.source, self._target = Styles(source), Styles(target)
        self._books = source, target
        self._known: dict[Element, dict[Hashable, int]] = {}
        self._sizes: dict[Element, int] = {}
        self.style, self.text = cache(self._style), cache(self._text)
        self._strings = cache(lambda: source.part("sharedStrings").findall(MAIN + "si"))

    def _style(self, index: int) -> int:
        return self._add("cellXfs", self._xf(self.source.entries("cellXfs")[index])) if index else 0

    def _text(self, index: int) -> int:
        item = markup.portable(self._strings()[index])
        for hint in item.iterfind(MAIN + "phoneticPr"):
            hint.set("fontId", "0")
        return self._add_to(self._books[1].part("sharedStrings"), item)

    def highlight(self, index: int) -> int:
        """The format of a conditional rule, or of part of a table."""
        entry = markup.portable(self.source.entries("dxfs")[index])
        for font in entry.iterfind(MAIN + "font"):
            markup.in_order(font)
        for number in entry.iterfind(MAIN + "numFmt"):
            number.set("numFmtId", str(self._code(number.get("formatCode"))))
        return self._add("dxfs", entry)

    def number_format(self, number: int) -> int:
        return self._code(self.source.codes[number]) if number in self.source.codes else number

    def mixed(self, style: int, shown_like: int) -> int:
        """A style of the source, with the number format of one that is in the target."""
        number = self._target.root.find(MAIN + "cellXfs")[shown_like].get("numFmtId")
        return self._add("cellXfs", self._xf(self.source.entries("cellXfs")[style], number))

    def in_general_format(self, style: int) -> int:
        """Takes a style that is in the target already."""
        entry = deepcopy(self._target.root.find(MAIN + "cellXfs")[style])
        entry.set("numFmtId", "0")
        return self._add("cellXfs", entry)

    def palette(self) -> None:
        """Brings over what formats refer to by name or number: colours and table styles."""
        source, target = self._books
        for colours in self.source.root.iterfind(MAIN + "colors"):
            markup.section(self._target.root, "colors")[:] = markup.portable(colours)
        for entry in map(markup.portable, self.source.entries("tableStyles")):
            for piece in entry.iterfind("*[@dxfId]"):
                piece.set("dxfId", str(self.highlight(int(piece.get("dxfId")))))
            self._add("tableStyles", entry)
        for extension in self.source.root.iterfind(f"{MAIN}extLst/*"):
            # The styles of slicers and timelines, whose own formats are listed beside them.
            if len(extension.findall("*/*")):
                markup.section(self._target.root, "extLst").append(markup.portable(extension))
        for theme in source.parts.links(WORKBOOK, "theme"):
            for ours in target.parts.links(WORKBOOK, "theme"):
                if not source.parts.links(theme.target):  # as one with pictures in it has
                    target.parts.put(ours.target, source.parts.read(theme.target))

    def named_style(self, name: str) -> None:
        """Brings over a style that a table refers to by its name."""
        for entry in self.source.entries("cellStyles"):
            if entry.get("name") == name:
                self._named_style(int(entry.get("xfId")))

    def _xf(self, original: Element, number: str | None = None) -> Element:
        entry = markup.portable(original)
        for section in ("fonts", "fills", "borders"):
            key = f"{section[:-1]}Id"
            piece = markup.portable(self.source.entries(section)[int(entry.get(key, 0))])
            if section == "fonts":
                markup.in_order(piece)
            entry.set(key, str(self._add(section, piece)))
        entry.set("numFmtId", number or str(self.number_format(int(entry.get("numFmtId", 0)))))
        if markup.name_of(original.getparent()) == "cellXfs":
            entry.set("xfId", str(self._named_style(int(entry.get("xfId", 0)))))
        return entry

    def _named_style(self, index: int) -> int:
        found = [e for e in self.source.entries("cellStyles") if e.get("xfId") == str(index)]
        if not index or not found:
            return 0
        named, styles = markup.portable(found[0]), markup.section(self._target.root, "cellStyles")
        for entry in styles:
            if entry.get("name").casefold() == named.get("name").casefold():
                return int(entry.get("xfId"))
        bases = markup.section(self._target.root, "cellStyleXfs")
        bases.append(self._xf(self.source.entries("cellStyleXfs")[index]))
        bases.set("count", str(len(bases)))
        named.set("xfId", str(len(bases) - 1))
        self._add_to(styles, named)
        return len(bases) - 1

    def _code(self, code: str) -> int:
        codes = self._target.codes
        if code == "General":
            return 0
        if code not in codes.values():
            number = max([FIRST_CUSTOM_FORMAT - 1, *codes]) + 1
            codes[number] = code
            self._add("numFmts", markup.new(MAIN + "numFmt", numFmtId=str(number), formatCode=code))
        return next(number for number, known in codes.items() if known == code)

    def _add(self, section: str, entry: Element) -> int:
        return self._add_to(markup.section(self._target.root, section), entry)

    def _add_to(self, parent: Element, entry: Element) -> int:
        if parent not in self._known:
            entries = reversed(list(enumerate(parent)))
            self._known[parent] = {markup.essence(known): index for index, known in entries}
            self._sizes[parent] = len(parent)  # which lxml counts anew each time
        known, key = self._known[parent], markup.essence(entry)
        if key not in known:
            known[key] = self._sizes[parent]
            self._sizes[parent] += 1
            parent.append(entry)
            if markup.name_of(parent) != "sst":
                parent.set("count", str(known[key] + 1))
        return known[key]
