"""A planner's hands: a plan and additions to it, written by XlsxWriter much as Excel would."""

import io
import re
import zipfile
from datetime import datetime
from functools import cache
from pathlib import Path

import openpyxl
import xlsxwriter

from harvest_xl.records.load import load
from harvest_xl.records.report import Report, Topic
from harvest_xl.workbook.planning.build import build
from harvest_xl.xlsx import markup
from harvest_xl.xlsx.addresses import Box
from harvest_xl.xlsx.markup import LINKS, MAIN
from harvest_xl.xlsx.parts import Link, Parts
from harvest_xl.xlsx.saved import SavedBook
from tests.support.engines import rewritten
from tests.support.plans import ROOT, write

FORMAT_1 = (ROOT / "tests" / "fixtures" / "format-1-example.xlsx").read_bytes()
FORMAT_2 = (ROOT / "tests" / "fixtures" / "format-2.xlsx").read_bytes()
_CELLS = re.compile(rb"(?s)<sheetData>.*</sheetData>")


@cache
def opened(data, values=False, whole=False):
    """Shared, so not to be changed. Unless `whole`, the large working sheets are left empty."""
    if not whole:
        data = rewritten(data, lambda _, xml: _CELLS.sub(b"", xml) if len(xml) > 100_000 else xml)
    return openpyxl.load_workbook(io.BytesIO(data), data_only=values)


def find(data, sheet, header, *row):
    """The address under `header` of the first row that shows all these values."""
    column = None
    for cells in opened(data, True)[sheet].iter_rows():
        shown = [cell.value for cell in cells]
        if column is not None and all(value in shown for value in row):
            return cells[column].coordinate
        column = shown.index(header) if header in shown else column
    raise LookupError((sheet, header, *row))


class _Sheet(xlsxwriter.worksheet.Worksheet):
    """Stores no result unless one is given. XlsxWriter would store 0, which an update believes."""

    def write_formula(self, *arguments):
        cell, rest = (
            (arguments[:1], arguments[1:])
            if isinstance(arguments[0], str)
            else (arguments[:2], arguments[2:])
        )
        return super().write_formula(*cell, *rest, *(None, "")[len(rest) - 1 :])


class Desk:
    """`book` has the plan's sheets, and each of `own` after the tab that it names."""

    def __init__(self, data, **own):
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.book.worksheet_class = _Sheet
        day = self.book.add_format({"num_format": "d mmm yyyy"})
        for ws in opened(data, whole=True):
            sheet, results = self.book.add_worksheet(ws.title), opened(data, True, True)[ws.title]
            for cell in (cell for row in ws for cell in row if cell.value is not None):
                if cell.data_type == "f":
                    result = results[cell.coordinate].value
                    sheet.write_formula(
                        cell.coordinate, cell.value, None, "" if result is None else result
                    )
                else:
                    sheet.write(
                        cell.coordinate,
                        cell.value,
                        day if isinstance(cell.value, datetime) else None,
                    )
            for ours in ws._charts:
                chart = self.book.add_chart({"type": "line"})
                for series in ours.series:
                    chart.add_series({"values": "=" + (series.val or series.yVal).numRef.f})
                sheet.insert_chart("A9", chart)
            for title in (title for title, after in own.items() if after == ws.title):
                self.book.add_worksheet(title)
        for title in (title for title, after in own.items() if after is None):
            self.book.add_worksheet(title)
        for name, defined in opened(data, whole=True).defined_names.items():
            self.book.define_name(name, f"={defined.attr_text}")

    def __getitem__(self, title):
        return self.book.get_worksheet_by_name(title)

    def saved(self):
        self.book.close()
        return self._file.getvalue()


class Edited:
    """A saved plan, with XML added as Excel writes what XlsxWriter cannot."""

    _OFFICE = "http://schemas.microsoft.com/office"
    _SPACES = (
        f'xmlns="{MAIN[1:-1]}" xmlns:r="{LINKS}" xmlns:xm="{_OFFICE}/excel/2006/main" '
        f'xmlns:x14="{_OFFICE}/spreadsheetml/2009/9/main" '
        f'xmlns:x15="{_OFFICE}/spreadsheetml/2010/11/main" '
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
    )

    def __init__(self, data):
        self.book = SavedBook(Parts.unzipped(data))

    def add(self, sheet, xml):
        """To a sheet, or to the workbook if that is None."""
        root = self.book[sheet].root if sheet else self.book.root
        for element in map(markup.portable, self._parsed(xml)):
            twin = root.find(element.tag)
            if twin is not None and markup.name_of(twin) in ("definedNames", "dataValidations"):
                twin.extend(element)
            else:
                root[:] = [*(e for e in root if e is not twin or "Formatting" in e.tag), element]
        markup.in_order(root)

    def type(self, sheet, **cells):
        for address, value in cells.items():
            cell = self.book[sheet].made(Box.of(address).corner, 0)
            cell.set_formula(None)
            cell.store(value)

    def attach(self, source, kind, path, xml):
        """A part, linked from a sheet, a part or the workbook. The link's id is its kind."""
        parts = self.book.parts
        content = xml if isinstance(xml, bytes) else markup.written(self._parsed(xml)[0])
        if content != b"":
            parts.put(path, content, "application/xml")
        source = self.book[source].path if source in self.book else source
        parts.link(source, Link(kind, f"{LINKS}/{kind}", path))

    def saved(self):
        return zipped(self.book.parts.saved())

    def _parsed(self, xml):
        return markup.parse(f"<all {self._SPACES}>{xml}</all>".encode())


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


class Updated:
    """A plan and new records through the path that programs use. `first` is read before it."""

    def __init__(self, folder, data, *later, first=()):
        self.before, self.report = data, Report()
        (plan := Path(folder, "plan.xlsx")).write_bytes(data)
        files = [write(Path(folder, f"{n}.csv"), text) for n, text in enumerate([*first, *later])]
        files.insert(len(first), plan)
        self.built = build(load(files, self.report))
        self.data = self.built.data

    def cell(self, sheet, address):
        return opened(self.data)[sheet][address]

    def value(self, sheet, address):
        return opened(self.data, True)[sheet][address].value

    def xml(self, sheet, kind=None):
        """A sheet, the workbook if that is None, or the parts of this kind that a sheet has."""
        book = SavedBook(Parts.unzipped(self.data))
        return book[sheet].linked(kind) if kind else book[sheet].root if sheet else book.root

    def regions(self, header, region):
        """The address of a region's cell on Regions."""
        return find(self.data, "Regions", header, region)

    def rate(self, region):
        """The sheet and address of a region's best rate in the table of the paper's rates."""
        title = "The paper" if "The paper" in opened(self.data) else "Summary"
        return title, find(self.data, title, "Best rate", region)

    def notes(self, topic=Topic.LOSS):
        return [note.partition("plan.xlsx")[2] for note in self.report.notes if note.topic is topic]
