"""A table's weights and names, and which of its rows another adds up."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.frames.totals.wording import beside_total, claim

_NEAR, _FARTHEST = 0.001, 0.02  # shares of a total
_MOST_TO_ADD = 500  # rows among which a total may stand anywhere


def slack(total: float) -> float:
    """By how much a sum may miss its total: rounding can part them by the total's last digit."""
    digit = 1 if total.is_integer() else 0.1 if round(total, 1) == total else 0
    return max(_NEAR * abs(total), min(digit * 1.001, _FARTHEST * abs(total)))


def agree(added: float, total: float) -> bool:
    return abs(added - total) <= slack(total)


class Labels(NamedTuple):
    """What a table says of its rows, beside their weights."""

    groups: list[list[str]]  # columns that part the rows that are added up: region and year
    names: list[list[str]]  # columns that tell a group's rows apart, such as grower or variety
    unkeyed: Iterable[int] = ()  # rows that lack their year, date or name
    nameless: Iterable[int] = ()  # rows that have that, but lack a name that data has
    plain: Sequence[bool] = ()  # whether each row is plainly data, as a numbered ticket is
    guessed: bool = False  # a subtotal that is inferred needs a doubt: it may be a grower, say
    others: Sequence[list[str]] = ()  # more columns, in which only arithmetic can show a total


class Run(NamedTuple):
    rows: list[int]  # those that a row adds up
    closed: bool  # it ends at another total or at an edge, as a true total's does


class Ledger:
    def __init__(self, roles: Roles, labels: Labels) -> None:
        self.roles, self.labels = roles, labels
        self.weights: Sequence[Any] = roles.weights or roles.frame.blank
        self.voids = {at for at, why in roles.left.items() if why.role in (Role.VOID, Role.REPEAT)}
        self.rows = sorted([*roles.data(), *self.voids])
        self.columns = [*labels.groups, *labels.names]
        self.known = [set(map(column.__getitem__, self.rows)) for column in self.columns]
        self.plain = labels.plain or [False] * len(self.weights)
        self.answers = {folded(k): v for k, v in (roles.frame.options.totals or {}).items()}
        self.stated: dict[int, str] = {}  # the labels of totals that the rows must bear out
        self._scopes: dict[tuple[int, ...], dict[tuple[str, ...], list[int]]] = {}

    def weighs(self, at: int) -> bool:
        return isinstance(self.weights[at], float)

    def key(self, at: int) -> dict[int, str]:
        """What a total names, by column. "Ash total" names Ash."""
        key = {}
        for n, column in enumerate(self.columns):
            label = column[at]
            if claim(label):
                label = beside_total(label)
            if label and label in self.known[n] and not claim(label):
                key[n] = label
        return key

    def by(self, used: tuple[int, ...]) -> dict[tuple[str, ...], list[int]]:
        """The rows that are alike in those columns."""
        if used not in self._scopes:
            scopes: dict[tuple[str, ...], list[int]] = defaultdict(list)
            keys = list(zip(*(self.columns[n] for n in used), strict=True))
            for at in self.rows if used else ():
                scopes[keys[at]].append(at)
            self._scopes[used] = scopes if used else {(): self.rows}
        return self._scopes[used]

    def sharing(self, key: dict[int, str]) -> list[int]:
        return self.by(tuple(key)).get(tuple(key.values()), [])

    def group(self, at: int) -> list[int]:
        key = self.key(at) if self.labels.groups else {}
        return self.sharing({n: x for n, x in key.items() if n < len(self.labels.groups)})

    def is_alone(self, at: int) -> bool:
        key = self.key(at)
        return max(key, default=-1) >= len(self.labels.groups) and self.sharing(key) == [at]

    def run(self, at: int, scope: list[int], apart: Container[int], closed: bool) -> Run | None:
        """The neighbours in the scope that the row adds up. A file may count its voids, or not."""
        run = self._walk(at, scope, apart, closed, ())
        return run or (self._walk(at, scope, apart, closed, self.voids) if self.voids else None)

    def _walk(
        self, at: int, scope: list[int], apart: Container[int], closed: bool, also: Container[int]
    ) -> Run | None:
        """Passes over the rows that are `apart`, and those left out but for `also`."""
        weights, left, wanted = self.weights, self.roles.left, self.weights[at]
        position, within = bisect_left(scope, at), slack(wanted)
        after = position + (scope[position : position + 1] == [at])
        for side in (range(position - 1, -1, -1), range(after, len(scope))):
            rows, total = [], 0.0
            for n in side:
                if (row := scope[n]) in apart or (row in left and row not in also):
                    continue
                if not isinstance(weights[row], float):
                    continue
                rows.append(row)
                total += weights[row]
                if abs(total - wanted) <= within:
                    beyond = scope[n + side.step] if n != side[-1] else None
                    if (ends := beyond is None or beyond in apart or beyond in left) or not closed:
                        return Run(rows, ends)
                elif abs(total) > 2 * abs(wanted):
                    break
        if len(scope) <= _MOST_TO_ADD:
            rest = [r for r in self.data(scope) if r != at and r not in apart]
            if rest and agree(self.roles.weight(rest), wanted):
                return Run(rest, True)
        return None

    def data(self, scope: list[int]) -> list[int]:
        return [at for at in scope if at not in self.roles.left and self.weighs(at)]

    def explained(self, at: int, apart: Container[int] = ()) -> Run | None:
        """A total is of the rows that share what it names, or of its group's, or of any."""
        return (
            self.run(at, self.sharing(self.key(at)), apart, closed=True)
            or self.run(at, self.group(at), apart, closed=True)
            or self.run(at, self.rows, apart, closed=True)
        )

    def groups(self) -> Iterable[list[int]]:
        return self.by(tuple(range(len(self.labels.groups)))).values()

    def establish(self, label: str, rows: list[int], proven: Iterable[int], why: Reason) -> None:
        """A label that is mostly a total's is one on its other rows too, and they are checked."""
        self.roles.leave(proven, why)
        for known in self.known:
            known.discard(label)
        for at in self.data(rows) if label else ():
            if not self.plain[at] and not self.is_alone(at):
                self.roles.leave([at], why)
                self.stated[at] = "Total"
