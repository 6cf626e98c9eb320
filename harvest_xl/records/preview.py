"""How some files would be read, as plain data for a command or a window to show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from harvest_xl.records.account import Account
from harvest_xl.records.options import Options
from harvest_xl.records.report import Note, Question, Report, Topic
from harvest_xl.records.trail import Remembered


@dataclass(frozen=True)
class Preview:
    accounts: list[Account]
    units: str  # of the accounts' weights
    recalled: Mapping[str, Options]  # by place, the remembered answers that were used
    remembered: list[Remembered]  # all that the plan has
    problems: list[str]  # that are no one table's
    notes: list[Note]  # likewise

    @classmethod
    def of(
        cls,
        report: Report,
        units: str,
        recalled: Mapping[str, Options],
        remembered: list[Remembered],
    ) -> Self:
        accounts = report.accounts
        for account in accounts:
            account.notes = report.notes_on(account)
        told = {note for account in accounts for note in account.notes}
        notes = [note for note in dict.fromkeys(report.notes) if note not in told]
        refused = tuple(account.place for account in accounts if account.problems)
        problems = [own for own in report.grouped_problems() if not own.startswith(refused)]
        return cls(accounts, units, recalled, remembered, problems, notes)

    @property
    def all_problems(self) -> list[str]:
        own = [problem for account in self.accounts for problem in account.problems]
        return list(dict.fromkeys(own + self.problems))

    @property
    def questions(self) -> list[Question]:
        return [problem for problem in self.all_problems if isinstance(problem, Question)]

    def lines(self, account: Account) -> Iterator[tuple[str, str]]:
        """Labelled, with what needs attention first. Refusals are not among them."""

        def notes(label: str, *topics: Topic) -> Iterator[tuple[str, str]]:
            for note in account.notes:
                if note.topic in topics and not account.says(note):
                    yield label, account.words(note)

        yield from notes("Check", Topic.LOSS, Topic.DOUBT)
        yield from account.facts(self.units)
        yield from notes("Note", Topic.RECALLED, Topic.CHANGE, Topic.REMARK)
