"""Gives each row of a frame its role. No row is left out anywhere but here."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import filterfalse, pairwise
from typing import Any, Self

from harvest_xl.records.account import Account, Reason, Role
from harvest_xl.records.files.grid import cell_at, folded, words
from harvest_xl.records.frames.frame import Frame, each, label_of
from harvest_xl.records.report import InputError, Question, Report, Topic, rows_named, some

ALL = "all"  # as an option's value
TOTAL = Reason(Role.TOTAL, "as totals")
REMARK = Reason(Role.REMARK, "as remarks")
_HEADER = Reason(Role.REMARK, "as the header again", routine=True)
_FIGURE = re.compile(r"\W*(?:[A-Za-z]{1,4}\W*)?\d")
_MOST_LISTED = 60


class Roles:
    """Rows are known by their index in the frame's body. A row's first role stands.

    On leaving the `with` block, those that are not data go to the account, and to notes.
    """

    def __init__(self, frame: Frame, account: Account, report: Report) -> None:
        self.frame, self.account, self.report = frame, account, report
        self.left: dict[int, Reason] = {}
        self.weights: Sequence[Any] = ()  # each row's, once they are read
        self.unit: str | None = None  # of the weights, unless they are acres

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        by_reason, rows = defaultdict(list), self.frame.rows
        for at, reason in sorted(self.left.items()):
            by_reason[reason].append(at)
        # One row of a file may be several here, as when its years run across. It counts if any do.
        placed = {rows[at][0] for at in self.data()} if self.left else set()
        for reason, own in by_reason.items():
            numbers, tons = {rows[at][0] for at in own}, self.weight(own) if self.unit else 0
            self.account.leave_out(reason, numbers - placed, tons)
            placed |= numbers
            if not reason.routine:
                weight = f" That is {tons:,.10g} {self.unit}." if tons else ""
                self.note(f"left out {reason.words}: {rows_named(numbers)}.{weight}")
        self.account.weight += self.weight(self.data()) if self.unit else 0

    def weight(self, rows: Iterable[int]) -> float:
        weights = map(self.weights.__getitem__, rows) if self.weights else ()
        return math.fsum([weight for weight in weights if isinstance(weight, float)])

    def number(self, at: int) -> int:
        """The row's, in its file."""
        return self.frame.rows[at][0]

    def named(self, rows: Iterable[int]) -> str:
        return rows_named(map(self.number, rows))

    def note(self, text: str) -> None:
        self.report.note(self.account.place, text)

    def doubt(self, text: str) -> None:
        self.report.note(self.account.place, text, Topic.DOUBT)

    def problem(self, at: int, cause: str, kind: str | None = None) -> None:
        self.report.problem(self.frame.place(at), cause, kind=kind)

    def data(self) -> list[int]:
        return list(filterfalse(self.left.__contains__, range(len(self.frame.rows))))

    def leave(self, rows: Iterable[int], reason: Reason) -> None:
        for at in rows:
            self.left.setdefault(at, reason)

    def remarks(self, unkeyed: Iterable[int], figures: Iterable[int]) -> None:
        """`unkeyed` rows lack their year, date or name. With no figure either, they are remarks."""
        header, figures = [list(map(label_of, c)) for _, c in self.frame.header], list(figures)
        for at in unkeyed:
            cells = self.frame.rows[at][1]
            texts = list(map(label_of, cells))
            is_sentence = sum(map(bool, texts)) == 1 and re.search(r"[^\W\d]\W* ", "".join(texts))
            if texts in header:
                self.leave([at], _HEADER)
            elif is_sentence or not any(_FIGURE.match(cell_at(texts, c)) for c in figures):
                self.leave([at], REMARK)

    def fill_down(self, column: int, totals: Callable[[Iterable[str]], set[str]]) -> bool:
        """Where a name or a date is written only as it changes, a blank is the one above it."""
        cells, labels, rows = self.frame.column(column), [*self.frame.labels(column)], self.data()
        ends_block = totals(labels)
        own = [labels[at] for at in rows if labels[at] not in ends_block]
        # Where a value is also repeated, or few are blank, a blank is a slip.
        if own.count("") < max(len(own) / 3, 1) or any(a == b != "" for a, b in pairwise(own)):
            return False
        above = ""
        for at, label in enumerate(labels):
            if cells[at] == "" or (isinstance(cells[at], str) and not label):
                cells[at] = above
            elif label not in ends_block and self.left.get(at) is not _HEADER:
                above = cells[at]
        if above != "":
            self.note(f"a blank {self.frame.names[column]} is the one above it.")
        return above != ""

    def overfull(self) -> set[int]:
        """Refuses the rows of data that a stray delimiter has shifted, and returns them."""
        frame, delimiter = self.frame, self.frame.grid.delimiter
        width = max((len(cells) for _, cells in frame.header), default=0)
        rows = frame.rows if delimiter and 0 < width < frame.width else []
        long = [at for at, (_, cells) in enumerate(rows) if len(cells) > width]
        found = [at for at in long if at not in self.left and "".join(rows[at][1][width:]).strip()]
        remedy = f"Put quotes around a value with a '{delimiter}' in it."
        for at in found:
            self.problem(at, f"more values than headers. {remedy}")
        return set(found)

    def filter(self) -> set[int]:
        """Applies the user's `where`. Returns the columns that it names."""
        wanted = defaultdict(list)
        for title, value in self.frame.options.where or ():
            if (column := self.frame.headed(title)) is not None:
                wanted[column].append(value)
                if folded(value) in map(folded, set(self.frame.labels(column))):
                    self.account.answers.add((title, value))
        for column, values in wanted.items():
            self.keep(self.frame.names[column], self.frame.labels(column), values)
        return set(wanted)

    def keep(self, title: str, labels: list[str], values: Sequence[str]) -> None:
        """Filters out the rows whose label is none of the values."""
        wanted = set(map(folded, values))
        kept = each(lambda label: folded(label) in wanted, labels)
        listing = some([value or "blank" for value in values], 5)
        reason = Reason(Role.FILTERED, f"as {title} is not {listing}")
        self.leave((at for at, is_kept in enumerate(kept) if not is_kept), reason)

    def values(self, labels: Sequence[str]) -> list[str]:
        """Those of the rows that count so far."""
        return sorted({labels[at] for at in self.data()} - {""})

    def keep_one(self, title: str, labels: list[str], option: str, add: bool = False) -> str:
        """Keeps the value that `item` or `state` picks, or the only one. Several may `add` up."""
        values, wanted = self.values(labels), getattr(self.frame.options, option)
        if len(found := matching(values, wanted)) != 1:
            cause = f"its {title} column has several" if found else f"nothing matches {wanted!r}"
            choices = {value: value for value in found or values}
            choices |= {"All, added up": ALL} if add else {}
            raise choose(self.account.place, cause, option, choices)
        self.keep(title, labels, found)
        return found[0]

    def what_differs(self, keys: Sequence[Any], columns: Iterable[int]) -> InputError | None:
        """Where rows share a key, asks about a column that tells them apart, if there is one."""
        rows, telling = self.data(), {}
        count = len({keys[at] for at in rows})
        for column in columns if count < len(rows) else ():
            values = self.values(labels := self.frame.labels(column))
            parted = len({(keys[at], labels[at]) for at in rows})
            if parted > count and 1 < len(values) <= len(rows) / 2:
                telling[column] = values
        if not telling:
            return None
        # Names, rather than their codes.
        column = max(telling, key=lambda c: sum(map(str.isalpha, "".join(telling[c]))))
        return self.which_value(column, telling[column])

    def which_value(self, column: int, values: Iterable[str]) -> InputError:
        """Asks for a `where`."""
        title, place = self.frame.names[column], self.frame.grid.place()
        shown = {value: f"{title}={value}" for value in values}
        error = choose(place, f"its {title} column has several", "where", shown)
        error.questions[0].choices = {value: [(title, value)] for value in shown}
        return error


def matching(choices: Iterable[str], wanted: str | None) -> list[str]:
    """The choice that is the wanted words, or else those that contain them."""
    asked = words((wanted or "").upper()).split()
    said = {choice: words(choice.upper()).split() for choice in choices}
    if same := [choice for choice in said if "".join(said[choice]) == "".join(asked)]:
        return same
    found = [choice for choice in said if set(asked) <= set(said[choice])]
    # "grapes tons" is the plain item, not the one that adds "juice type" to it.
    plain = [
        c for c in found if asked and all(set(said[c]) < set(said[o]) for o in found if o != c)
    ]
    return plain or found


def choose(place: str, cause: str, option: str, choices: Mapping[str, str]) -> InputError:
    values = list(choices.values())
    listing = "".join(f'\n    --{option} "{value}"' for value in values[:_MOST_LISTED])
    if more := values[_MOST_LISTED:]:
        listing += f"\n    and {len(more):,} more"
    message = f"{place}: {cause}. Choose one:{listing}"
    return InputError(Question.of(message, option, f"{place}: {cause}. Which is yours?", choices))
