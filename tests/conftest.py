import gc
from pathlib import Path

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")
from tests.support import pywin32  # noqa: E402

pywin32.stand_in()  # before harvest_xl.udfs is imported, so that xlwings' real decorators apply

gc.set_threshold(100_000)  # as the command does: a workbook is a great many objects
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before -m chooses by marker
def pytest_collection_modifyitems(items):
    """A file's tests share workbooks, and so a core. The slow files go first, to end together."""
    for item in items:
        if "libreoffice" in getattr(getattr(item, "callspec", None), "params", {}).values():
            item.add_marker("libreoffice")
        if "display" in item.fixturenames:
            item.add_marker("slow")
    items.sort(key=lambda item: not item.nodeid.startswith("tests/workbook/"))


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def set_today(monkeypatch):
    """Until a test sets the day, no records draw a note for being of a year past or to come."""
    from harvest_xl.workbook.planning import results

    def set_to(day, query=results._query_the_year):
        monkeypatch.setattr(results, "_query_the_year", query)
        monkeypatch.setattr(results, "today", lambda: day)

    monkeypatch.setattr(results, "_query_the_year", lambda *_: None)
    return set_to


@pytest.fixture
def cli(capsys):
    """Runs the command. Gives its exit status, what it printed and its errors."""
    from harvest_xl.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def example():
    from tests.support.plans import plan_of

    return plan_of()


@pytest.fixture(scope="session")
def shipped():
    from harvest_xl.records.load import load
    from harvest_xl.records.report import Report
    from harvest_xl.workbook.planning.build import build
    from tests.support.plans import Plan

    return Plan(build(load([], Report())))


@pytest.fixture(params=["ironcalc", "libreoffice"])
def engine(request):
    return request.param


@pytest.fixture
def sources():
    """The words on a saved plan's Sources sheet, a row to a line."""
    from harvest_xl.xlsx.parts import Parts
    from harvest_xl.xlsx.saved import SavedBook

    def read(path="planning.xlsx"):
        sheet, lines = SavedBook(Parts.unzipped(Path(path).read_bytes()))["Sources"], {}
        for (row, _), cell in sorted(sheet.cells.items()):
            lines.setdefault(row, []).extend([str(cell.value)] * cell.is_filled)
        return "\n".join(": ".join(cells) for cells in lines.values() if cells)

    return read
