"""What to tell the user about their files: problems stop the work, notes do not.

Each message is a string, as the command prints it. Notes and questions also carry their parts.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Self, TypeVar

if TYPE_CHECKING:
    from harvest_xl.records.account import Account

_Item = TypeVar("_Item")
_MOST_ALIKE = 5  # more problems of one kind than this are shown as one


class Place(str):
    """A file, with its sheet and its row as far as they are known."""

    table: str
    row: int | None

    @classmethod
    def of(cls, table: str, row: int | None) -> Self:
        place = cls(f"{table}, row {row}" if row else table)
        place.table, place.row = table, row
        return place


class Question(str):
    """A problem that an option settles. `Options.answered` takes the answer."""

    option: str  # the field of Options
    prompt: str  # the question, for someone who will pick from a list
    choices: Mapping[str, Any]  # each answer's label and value
    samples: Mapping[str, str] = {}  # by label, a few of a column's values
    place: str | None = None  # of the only table that the answer is for
    replaces: str | None = None  # a header that was given wrongly

    @classmethod
    def of(cls, message: str, option: str, prompt: str, choices: Mapping[str, Any]) -> Self:
        question = cls(message)
        question.option, question.prompt, question.choices = option, prompt, choices
        return question


class _Problem(str):
    place: str
    kind: Hashable
    remedy: str


class Topic(Enum):
    LOSS = auto()  # something of the user's that is not in the result
    DOUBT = auto()  # a figure that is used, but may be wrong enough to move the decision
    CHANGE = auto()  # a value that differs from what it was
    RECALLED = auto()  # an answer that was given for an earlier file, and is used again
    REMARK = auto()


class Note(str):
    place: str
    text: str
    topic: Topic

    @classmethod
    def of(cls, place: str, text: str, topic: Topic) -> Self:
        note = cls(f"{place}: {text}")
        note.place, note.text, note.topic = place, text, topic
        return note


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int = 0
    total: int | None = None  # None where the stage cannot be counted
    unit: str = "growers"  # what is counted


class InputError(Exception):
    """Something the user can put right. Each argument is one problem, in a full sentence."""

    def __str__(self) -> str:
        return "\n".join(self.args)

    @property
    def questions(self) -> list[Question]:
        return [problem for problem in self.args if isinstance(problem, Question)]


@dataclass
class Report:
    """Collects problems so that all of them can be shown at once.

    `on_progress` may raise, to stop the work. No file is then left half written.
    """

    problems: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    on_progress: Callable[[Progress], None] = lambda _: None
    accounts: list["Account"] = field(default_factory=list)  # of each table, refused or not

    def problem(
        self,
        place: str,
        cause: str,
        remedy: str = "Correct or delete those rows.",
        kind: Hashable = None,
    ) -> None:
        """Many rows with one cause, or one `kind` of it, are shown as one with the `remedy`."""
        problem = _Problem(f"{place}: {cause}")
        problem.place, problem.kind, problem.remedy = place, kind or cause, remedy
        self.problems.append(problem)

    def faulty_places(self) -> set[str]:
        return {problem.place for problem in self.problems if isinstance(problem, _Problem)}

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """A refusal ends only this block, and joins the other problems."""
        try:
            yield
        except InputError as error:
            self.problems += error.args

    @contextmanager
    def about(self, *places: str) -> Iterator[None]:
        """The accounts of those tables also get what is said in this block."""
        notes, problems, raised = len(self.notes), len(self.problems), ()
        try:
            yield
        except InputError as error:
            raised = error.args
            raise
        finally:
            for account in (own for own in self.accounts if own.place in places):
                account.notes = list(dict.fromkeys(account.notes + self.notes[notes:]))
                found = [*account.problems, *(raised or self.problems[problems:])]
                account.problems = list(_grouped(dict.fromkeys(found)))

    def note(self, place: str, text: str, topic: Topic = Topic.REMARK) -> None:
        self.notes.append(Note.of(place, text, topic))

    def stage(self, name: str) -> None:
        self.on_progress(Progress(name))

    def counted(self, stage: str, items: Sequence[_Item]) -> Iterator[_Item]:
        for done, item in enumerate(items):
            self.on_progress(Progress(stage, done, len(items)))
            yield item
        self.on_progress(Progress(stage, len(items), len(items)))

    def notes_on(self, account: "Account") -> list[Note]:
        """Those said in reading it, or of it since, unless they name another table."""
        others = {own.place for own in self.accounts} - {account.place}
        own = [note for note in self.notes if note.place in (account.place, account.file)]
        return [note for note in dict.fromkeys(account.notes + own) if note.place not in others]

    def grouped_problems(self) -> list[str]:
        return list(_grouped(dict.fromkeys(self.problems)))

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.grouped_problems())


def _grouped(problems: Iterable[str]) -> Iterator[str]:
    kinds: dict[object, list[Any]] = defaultdict(list)
    for problem in problems:
        place = problem.place if isinstance(problem, _Problem) else None
        if isinstance(problem, _Problem) and isinstance(place, Place) and place.row:
            kinds[place.table, problem.kind].append(problem)
        else:
            kinds[problem].append(problem)
    for first, *rest in kinds.values():
        if len(rest) < _MOST_ALIKE:
            yield from (first, *rest)
        else:
            rows = some([str(problem.place.row) for problem in rest], _MOST_ALIKE)
            count = f"{len(rest) + 1:,} rows are like this; the others are {rows}."
            yield f"{first} {count} {first.remedy}"


def some(items: Sequence[str], most: int = 10) -> str:
    """The first few, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def rows_named(numbers: Iterable[int]) -> str:
    listed = sorted(numbers)
    return f"row{'s' * (len(listed) > 1)} {some(list(map(str, listed)), 5)}"


def year_spans(years: Iterable[int]) -> str:
    """1990, 1991, 1992, 1995 as "1990-1992, 1995"."""
    spans = []
    for _, run in itertools.groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0]):
        first, *rest = (year for _, year in run)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(spans)
