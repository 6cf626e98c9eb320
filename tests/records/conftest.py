import pytest

from harvest_xl.records.columns import Options
from harvest_xl.records.load import load
from harvest_xl.records.report import InputError, Report


class Loaded:
    def __init__(self, *paths, **options):
        report, self.problems = Report(), ""
        try:
            self.records = load(paths, report, Options(**options))
        except InputError as error:
            self.problems = str(error)
        self.notes = "\n".join(report.notes)

    def table(self, name):
        assert self.problems == ""
        return [row.values for row in getattr(self.records, name)]


@pytest.fixture
def loaded():
    return Loaded
