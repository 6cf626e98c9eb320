"""What to tell the user about their files: problems stop the work, notes do not."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field


class InputError(Exception):
    """Something the user can put right. Each argument is one problem, in a full sentence."""

    def __str__(self) -> str:
        return "\n".join(self.args)


@dataclass
class Report:
    """Collects problems so that all of them can be shown at once."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def problem(self, place: str, cause: str) -> None:
        self.problems.append(f"{place}: {cause}")

    def note(self, place: str, text: str) -> None:
        self.notes.append(f"{place}: {text}")

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


def year_spans(years: Iterable[int]) -> str:
    """1990, 1991, 1992, 1995 as "1990-1992, 1995"."""
    spans = []
    for _, run in itertools.groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0]):
        first, *rest = (year for _, year in run)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(spans)
