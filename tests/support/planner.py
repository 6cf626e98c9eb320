"""A planner's hands: a plan and additions to it, written by XlsxWriter much as Excel would."""

import io
import re
from datetime import datetime
from functools import cache
from pathlib import Path

import openpyxl
import xlsxwriter

from harvest_xl.records.load import load
from harvest_xl.records.report import Report, Topic
from harvest_xl.workbook.planning.build import build
from tests.support.engines import rewritten
from tests.support.plans import ROOT, write

FORMAT_1 = (ROOT / "tests" / "fixtures" / "format-1-example.xlsx").read_bytes()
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

    def notes(self, topic=Topic.LOSS):
        return [note.partition("plan.xlsx")[2] for note in self.report.notes if note.topic is topic]
