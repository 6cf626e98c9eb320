"""Opens a saved workbook, changes it as a user would, and recalculates it in another program."""

import io
import os
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import ironcalc
import openpyxl
import pytest


def libreoffice(data, target="xlsx", suffix="xlsx"):
    """The file as LibreOffice saves it."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / f"book.{suffix}").write_bytes(data)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", target, "--outdir", "out"]
        subprocess.run([*command, f"book.{suffix}"], cwd=folder, check=True, capture_output=True)
        return (folder / "out" / f"book.{target}").read_bytes()


def iron(data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "book.xlsx").write_bytes(data)
        return ironcalc.load_from_xlsx(str(Path(folder, "book.xlsx")), "en", "UTC", "en")


def rewritten(data, change):
    """The file with `change(name, content)` applied to each of its parts."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return result.getvalue()


class Opened:
    """A workbook in a user's hands. Saving drops every stored result."""

    def __init__(self, data):
        self.book = openpyxl.load_workbook(io.BytesIO(data))

    def set(self, **named):
        for name, value in named.items():
            ((sheet, address),) = self.book.defined_names[name].destinations
            self.book[sheet][address.replace("$", "")] = value
        return self

    def type(self, sheet, entry, **cells):
        """Types in an input table's row: 0 is the first, and None the first empty one."""
        ws = self.book[sheet]
        header = next(row for row in ws.iter_rows() if row[0].value in ("Region", "Grower"))
        columns = {cell.value: cell.column for cell in header}
        row = ws.max_row + 1 if entry is None else header[0].row + 1 + entry
        for title, value in cells.items():
            title = title.replace("_", " ")
            if title not in columns:
                columns[title] = ws.cell(header[0].row, max(columns.values()) + 1, title).column
            ws.cell(row, columns[title]).value = value
        return self

    def saved(self):
        data = io.BytesIO()
        self.book.save(data)
        # Excel gives an empty cell no type, and IronCalc reads openpyxl's as 0.
        return rewritten(data.getvalue(), lambda _, xml: xml.replace(b' t="n"></c>', b"/>"))

    def recalculated(self, engine="ironcalc", areas=None):
        if engine == "libreoffice":
            return stored(libreoffice(self.saved()), areas)
        model = iron(self.saved())
        model.evaluate()
        sheets = {
            ws.title: [
                [model.get_cell_value(index, cell.row, cell.column) for cell in row]
                for row in ws.iter_rows()
            ]
            for index, ws in enumerate(self.book)
        }
        return Values(sheets, areas)


def stored(data, areas=None):
    """The results that the file holds, which is all that a preview shows."""
    book = openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)
    return Values({ws.title: [list(row) for row in ws.values] for ws in book}, areas)


class Values:
    def __init__(self, sheets, areas):
        self.sheets, self.areas = sheets, areas

    def at(self, sheet, row, column):
        rows = self.sheets[sheet]
        value = (
            rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[row - 1]) else ""
        )
        return "" if value is None else value

    def __getitem__(self, name):
        """A named value or column, less the blanks at its end."""
        area = self.areas[name]
        values = [
            self.at(area.sheet, row, column)
            for row in range(area.top, area.bottom + 1)
            for column in range(area.left, area.right + 1)
        ]
        while values and values[-1] == "":
            values.pop()
        return values

    def rows(self, table, *keys):
        return [list(row) for row in zip(*(self[f"{table}_{key}"] for key in keys), strict=True)]

    def text(self, sheet):
        return "\n".join(v for row in self.sheets[sheet] for v in row if isinstance(v, str) and v)

    def errors(self):
        return [
            (sheet, number, value)
            for sheet, rows in self.sheets.items()
            for number, row in enumerate(rows, 1)
            for value in row
            if isinstance(value, str)
            and value.startswith("#")
            and value.isupper()
            and value[1:2].isalpha()
        ]
