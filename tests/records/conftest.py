import pytest

from harvest_xl.records.columns import Options
from harvest_xl.records.load import load
from harvest_xl.records.report import InputError, Report, Topic
from tests.support.plans import write


class Loaded:
    def __init__(self, *paths, **options):
        report, self.problems, self.questions = Report(), "", []
        self.paths, self.options = paths, Options(**options)
        try:
            self.records = load(paths, report, self.options)
        except InputError as error:
            self.problems, self.questions = str(error), error.questions
        self.notes, self.accounts = "\n".join(report.notes), report.accounts
        self.changes = "\n".join(note for note in report.notes if note.topic is Topic.CHANGE)
        self.doubts = "\n".join(note for note in report.notes if note.topic is Topic.DOUBT)

    def answer(self, label):
        """Loads again, as the window does when this is picked for the first question."""
        question = self.questions[0]
        return Loaded(*self.paths, **vars(self.options.answered(question, question.choices[label])))

    def tons(self):
        """Each region's, in the order of the years."""
        found = {}
        for row in self.table("seasons"):
            if "tons" in row:
                found.setdefault(row["region"], []).append(row["tons"])
        return found

    def crops(self):
        return [(row["grower"], row.get("tons")) for row in self.table("growers")]

    def table(self, name):
        assert self.problems == ""
        return [row.values for row in getattr(self.records, name)]


@pytest.fixture
def loaded():
    return Loaded


@pytest.fixture
def with_days():
    """Loads a table of crops beside the season lengths of 2021 to 2023."""
    days = write("days.csv", "Year,Days\n2021,30\n2022,40\n2023,35\n")
    return lambda text, **options: Loaded(days, write("a.csv", text), **options)
