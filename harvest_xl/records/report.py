"""What to tell the user about their files: problems stop the work, notes do not.

Each message is a string, as the command prints it. Notes and questions also carry their parts.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Self, TypeVar

_Item = TypeVar("_Item")
_MOST_ALIKE = 5  # more problems of one kind than this are shown as one
_ROW = re.compile(r"(.*), row (\d+)")
_QUOTED = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)""")


class Question(str):
    """A problem that an option settles. `Options.answered` takes the answer."""

    option: str  # the field of Options
    prompt: str  # the question, for someone who will pick from a list
    choices: Mapping[str, Any]  # each answer's label and value

    @classmethod
    def of(cls, message: str, option: str, prompt: str, choices: Mapping[str, Any]) -> Self:
        question = cls(message)
        question.option, question.prompt, question.choices = option, prompt, choices
        return question


class _Problem(str):
    place: str
    cause: str
    remedy: str


class Topic(Enum):
    LOSS = auto()  # something of the user's that is not in the result
    DOUBT = auto()  # a figure that is used, but may be wrong enough to move the decision
    CHANGE = auto()  # a value that differs from what it was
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

    def problem(
        self, place: str, cause: str, remedy: str = "Correct or delete those rows."
    ) -> None:
        """The `remedy` is for when many rows have this problem."""
        problem = _Problem(f"{place}: {cause}")
        problem.place, problem.cause, problem.remedy = place, cause, remedy
        self.problems.append(problem)

    def note(self, place: str, text: str, topic: Topic = Topic.REMARK) -> None:
        self.notes.append(Note.of(place, text, topic))

    def stage(self, name: str) -> None:
        self.on_progress(Progress(name))

    def counted(self, stage: str, items: Sequence[_Item]) -> Iterator[_Item]:
        for done, item in enumerate(items):
            self.on_progress(Progress(stage, done, len(items)))
            yield item
        self.on_progress(Progress(stage, len(items), len(items)))

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*_grouped(dict.fromkeys(self.problems)))


def _grouped(problems: Iterable[str]) -> Iterator[str]:
    kinds: dict[object, list[Any]] = defaultdict(list)
    for problem in problems:
        if isinstance(problem, _Problem) and (row := _ROW.fullmatch(problem.place)):
            # Causes of one kind differ in what they quote, or in a name near their start.
            words = re.sub(r"\d+", "", _QUOTED.sub("''", problem.cause)).split()
            kinds[row[1], *(words if "''" in " ".join(words) else words[-5:])].append(problem)
        else:
            kinds[problem].append(problem)
    for first, *rest in kinds.values():
        if len(rest) < _MOST_ALIKE:
            yield from (first, *rest)
        else:
            rows = some([problem.place.rpartition(" ")[2] for problem in rest], _MOST_ALIKE)
            count = f"{len(rest) + 1:,} rows are like this; the others are {rows}."
            yield f"{first} {count} {first.remedy}"


def some(items: Sequence[str], most: int = 10) -> str:
    """The first few, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def year_spans(years: Iterable[int]) -> str:
    """1990, 1991, 1992, 1995 as "1990-1992, 1995"."""
    spans = []
    for _, run in itertools.groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0]):
        first, *rest = (year for _, year in run)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(spans)
