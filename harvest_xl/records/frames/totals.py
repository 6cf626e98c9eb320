"""The one test for a total: what its label claims, set against what it adds up to.

- A sure label, such as Subtotal, makes a total. If the rows belie it, that is a doubt.
- A label that may be a name, or a blank for one, makes a total only if the row adds up.
- With no such label, a name is a total if its rows add up more often than chance would have it.
"""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import compress
from statistics import fmean, median
from typing import NamedTuple

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.frames.frame import label_of
from harvest_xl.records.frames.roles import TOTAL, Roles
from harvest_xl.records.report import Question, Topic, some

_ROUNDING = 1e-3
# How likely a name's sums may be by chance, for its rows to be left out: if they are one or two,
# if they are more, and if the one is the table's last row and adds up all of it.
_CHANCE_OF_FEW, _CHANCE_OF_SEVERAL, _CHANCE_AT_THE_FOOT = 1e-4, 0.02, 0.005
_CHANCE_TO_DOUBT = 0.02
_MOST_TO_ADD = 500  # rows among which a total may stand anywhere

_GRAND = r"(?:(?:grand|overall|total|all|sum|year|crop|grapes|varieties|growers|loads)s?\b\W*)+"
_SURE = re.compile(
    r"(?:.* )?(?:sub-? ?)?totals?|totals?:? (?:\(.*|for .*|of .*|\d.*)|sub-?totals?\b.*|sum"
    r"|all (?:regions|growers|members|counties|varieties|grapes|loads)"
)
_STATISTIC = re.compile(r"average|avg|mean|median")
_OF_NO_ROW = re.compile(r"(?:min|max)(?:imum)?|sd|st\w*\.? ?dev\w*|count")
_WORD = re.compile(
    r"\b(?:(?:sub|sous|sotto)?-?tota+l\w{0,2}|totaux|sum|suma|summa|soma|somme|somma|celkem|spolu"
    r"|\w*summe|\w*gesamt\w*|razem|ogółem|összesen|ukupno|skupaj|toplam|yhteensä|i alt|итого|всего"
    r"|общо|σύνολο)\b|[合小総总總]\s?[計计]|[합소총]계"
)
_SUMS = Reason(Role.TOTAL, "as sums of the rows beside them")


class Claim(Enum):
    SURE = auto()
    STATISTIC = auto()  # such as Average, which is no sum to check
    WORD = auto()  # Total Wines is a grower, and Total delivered is not
    MAYBE = auto()  # nor are All Saints and All blocks alike


@lru_cache(20_000)
def claim(label: str) -> Claim | None:
    text = label.casefold().strip(" *.:=-_")
    if _SURE.fullmatch(text):
        return Claim.SURE
    if _STATISTIC.fullmatch(text):
        return Claim.STATISTIC
    if _WORD.search(text):
        return Claim.WORD
    return Claim.MAYBE if re.match(r"all(?:$|[ ,:])", text) else None


def sure(labels: Iterable[str]) -> set[str]:
    return {label for label in set(labels) if claim(label) in (Claim.SURE, Claim.STATISTIC)}


def _is_grand(label: str) -> bool:
    return re.fullmatch(_GRAND, label.casefold()) is not None


def is_bare(label: str) -> bool:
    return re.fullmatch(r"\W*(?:grand |sub-? ?)?totals?\W*", label.casefold()) is not None


def _beside_total(label: str) -> str:
    return re.sub(rf"(?i)\W*(?:{_WORD.pattern})(?: for| of)?\W*", "", label)


def _agree(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDING)


class Labels(NamedTuple):
    """What a table says of its rows, beside their weights."""

    groups: list[list[str]]  # columns that part the rows that are added up: region and year
    names: list[list[str]]  # columns that tell a group's rows apart, such as grower or variety
    unkeyed: Iterable[int] = ()  # rows that lack their year, date or name
    nameless: Iterable[int] = ()  # rows that have that, but lack a name that data has
    plain: Sequence[bool] = ()  # whether each row is plainly data, as a numbered ticket is
    guessed: bool = False  # a wrong total would take away a grower, or rests on years filled in


class _Run(NamedTuple):
    rows: list[int]  # those that a row adds up
    closed: bool  # it ends at another total or at an edge, as a true total's does


def find(roles: Roles, labels: Labels, infer: bool = True) -> None:
    """`roles.weights` must be read. Without `infer`, only sure labels and blanks make totals."""
    ledger = _Ledger(roles, labels)
    ledger.read_labels(infer)
    ledger.keep_lone_totals()
    ledger.test_claims()
    if infer:
        ledger.infer()
        ledger.check()


class _Ledger:
    def __init__(self, roles: Roles, labels: Labels) -> None:
        self.roles, self.labels, self.place = roles, labels, roles.frame.grid.place()
        self.weights: Sequence[float] = roles.weights or [math.nan] * len(roles.frame.rows)
        self.rows = roles.data()
        self.columns = [*labels.groups, *labels.names]
        self.stated: dict[int, str] = {}  # the sure sums, with their labels
        self.claims: dict[tuple[str, int], list[int]] = defaultdict(list)
        self.scopes: dict[tuple[int, ...], dict[tuple[str, ...], list[int]]] = {}
        self.known = [set(map(column.__getitem__, self.rows)) for column in self.columns]
        self.plain = labels.plain or [False] * len(self.weights)
        self.answers = {folded(k): v for k, v in (roles.frame.options.totals or {}).items()}

    def read_labels(self, infer: bool) -> None:
        """Leaves out the sure totals, and gathers the other claims by their label."""
        answers = self.answers
        said: dict[int, str] = {}
        for column, known in zip(self.columns, self.known, strict=True):
            found = {x for x in known if claim(x) or (answers and folded(x) in answers)}
            if found and len(known) > 1:
                for at in compress(range(len(column)), map(found.__contains__, column)):
                    said[at] = min(said.get(at, column[at]), column[at], key=_strength)
        unkeyed = set(self.labels.unkeyed)
        for at in unkeyed - said.keys():
            texts = [label_of(cell) for cell in self.roles.frame.rows[at][1]]
            if any(_OF_NO_ROW.fullmatch(text.casefold()) for text in texts):
                self.roles.leave([at], TOTAL)
            said[at] = min((text for text in texts if claim(text)), key=_strength, default="")
        for at, label in sorted((dict.fromkeys(self.labels.nameless, "") | said).items()):
            kind, answer = claim(label), answers.get(folded(label))
            if at in self.roles.left or answer is False:
                continue
            if kind is Claim.STATISTIC and at not in unkeyed and self._is_a_name(at, label):
                continue
            # A row that alone names its vineyard or its day has nothing to be the total of.
            as_data = self.plain[at] or (at not in unkeyed and self._is_alone(at))
            if answer or kind is Claim.STATISTIC or (kind is Claim.SURE and not as_data):
                self.roles.leave([at], TOTAL)
                if kind is Claim.SURE and self._weighs(at):
                    self.stated[at] = label
            elif self._weighs(at) and (infer or not label):
                self.claims[label, at if at in unkeyed else -1].append(at)

    def _is_a_name(self, at: int, label: str) -> bool:
        """Average may be a grade, where it is not the average of its year's other rows."""
        if self.plain[at] or not self.labels.groups or not self._weighs(at):
            return self.plain[at]
        others = [self.weights[row] for row in self._data(self._group(at)) if row != at]
        usual = (fmean(others), median(others)) if others else ()
        is_part = any(column[at] == label for column in self.labels.names)
        return is_part and not any(math.isclose(x, self.weights[at], rel_tol=0.02) for x in usual)

    def keep_lone_totals(self) -> None:
        """A year that has only totals keeps its grand one, or else all."""
        groups = range(len(self.labels.groups))
        for rows in self._by(tuple(groups)).values() if groups and self.stated else ():
            named = all(
                column[rows[0]] == self._key(rows[0]).get(n)
                for n, column in enumerate(self.labels.groups)
            )
            if named and all(at in self.stated for at in rows):
                labels = {at: self.stated.pop(at) for at in rows}
                for at in [at for at in rows if _is_grand(labels[at])][-1:] or rows:
                    del self.roles.left[at]

    def _weighs(self, at: int) -> bool:
        return isinstance(self.weights[at], float) and not math.isnan(self.weights[at])

    def _key(self, at: int) -> dict[int, str]:
        """What a total names, by column. "Ash total" names Ash."""
        key = {}
        for n, column in enumerate(self.columns):
            label = column[at]
            if claim(label):
                label = _beside_total(label)
            if label and label in self.known[n] and not claim(label):
                key[n] = label
        return key

    def _by(self, used: tuple[int, ...]) -> dict[tuple[str, ...], list[int]]:
        """The rows that are alike in those columns."""
        if used not in self.scopes:
            scopes: dict[tuple[str, ...], list[int]] = defaultdict(list)
            keys = list(zip(*(self.columns[n] for n in used), strict=True))
            for at in self.rows if used else ():
                scopes[keys[at]].append(at)
            self.scopes[used] = scopes if used else {(): self.rows}
        return self.scopes[used]

    def _sharing(self, key: dict[int, str]) -> list[int]:
        return self._by(tuple(key)).get(tuple(key.values()), [])

    def _group(self, at: int) -> list[int]:
        return self._sharing(
            {n: x for n, x in self._key(at).items() if n < len(self.labels.groups)}
        )

    def _is_alone(self, at: int) -> bool:
        key = self._key(at)
        return max(key, default=-1) >= len(self.labels.groups) and self._sharing(key) == [at]

    def _run(self, at: int, scope: list[int], apart: Container[int], closed: bool) -> _Run | None:
        """The neighbours in the scope that the row adds up, passing over totals and `apart`."""
        weights, left, wanted = self.weights, self.roles.left, self.weights[at]
        position = bisect_left(scope, at)
        after = position + (scope[position : position + 1] == [at])
        for side in (range(position - 1, -1, -1), range(after, len(scope))):
            rows, total = [], 0.0
            for n in side:
                if (row := scope[n]) in apart or row in left or not isinstance(weights[row], float):
                    continue
                rows.append(row)
                total += weights[row]
                if _agree(total, wanted):
                    beyond = scope[n + side.step] if n != side[-1] else None
                    if (ends := beyond is None or beyond in apart or beyond in left) or not closed:
                        return _Run(rows, ends)
                elif abs(total) > 2 * abs(wanted):
                    break
        if len(scope) <= _MOST_TO_ADD:
            rest = [r for r in self._data(scope) if r != at and r not in apart]
            if rest and _agree(self.roles.weight(rest), wanted):
                return _Run(rest, True)
        return None

    def _data(self, scope: list[int]) -> list[int]:
        return [at for at in scope if at not in self.roles.left and self._weighs(at)]

    def _explained(self, at: int, apart: Container[int] = ()) -> _Run | None:
        """A total is of the rows that share what it names, or of its group's, or of any."""
        return (
            self._run(at, self._sharing(self._key(at)), apart, closed=True)
            or self._run(at, self._group(at), apart, closed=True)
            or self._run(at, self.rows, apart, closed=True)
        )

    def test_claims(self) -> None:
        """First as if all claims were true, as totals mark each other's ends. Then one by one."""
        for apart in ({at for rows in self.claims.values() for at in rows}, set()):
            for (label, unkeyed), rows in self.claims.items():
                runs = {}
                for at in self._data(rows):
                    if run := self._explained(at, apart):
                        runs[at] = run
                        apart.add(at)
                # A row may well equal one other, so that takes more to show it a total.
                is_sum = any(len(run.rows) > 1 for run in runs.values())
                is_said = claim(label) in (Claim.SURE, Claim.WORD) and not self.plain[rows[0]]
                is_usual = unkeyed >= 0 and (
                    not self.labels.guessed or TOTAL in self.roles.left.values()
                )
                if (is_sum or is_said or is_usual) and 2 * len(runs) >= len(rows):
                    self.roles.leave(runs, TOTAL)

    def infer(self) -> None:
        """Finds the sums that have a name like any other."""
        vouched: set[int] = set()
        subtotals: dict[int, list[int]] = {}
        for at in self.stated:
            if run := self._explained(at):
                vouched.update(run.rows if run.rows[1:] else ())
            elif found := self._excess(at):
                subtotals[at] = found
                self.roles.leave(found, _SUMS)
                vouched.update(self._group(at))
        if subtotals and self.labels.guessed:
            said = [f"row {self._number(at)} says {self.weights[at]:,.10g}" for at in subtotals]
            listing = some([str(self._number(at)) for own in subtotals.values() for at in own], 5)
            self._doubt(
                f"{some(said, 5)}, which the rows come to only without {listing}. Those are left "
                "out as subtotals. If they are not, correct the total."
            )
        rows = [at for at in self.rows if not self.plain[at] and at not in vouched]
        names: dict[tuple[int, str], list[int]] = defaultdict(list)
        for n, column in enumerate(self.labels.names):
            for at in rows:
                names[n, column[at]].append(at)
        proven = {
            (n, column[at])
            for n, column in enumerate(self.labels.names)
            for own in subtotals.values()
            for at in own
        }
        while True:  # a sum of sums shows once those are left out
            known, doubtful = len(self.roles.left), []
            for name, own in names.items():
                if folded(name[1]) not in self.answers and (own := self._data(own)):
                    runs, chance, enough = self._evidence(own, len(names))
                    if chance < enough or (name in proven and runs):
                        self.roles.leave(runs, _SUMS)
                    elif chance < _CHANCE_TO_DOUBT:
                        doubtful.append(f"{name[1] or 'a blank'} (row {self._number(own[0])})")
            if len(self.roles.left) == known:
                break
        if doubtful:
            self._doubt(
                f"{some(doubtful, 5)} comes to the sum of the rows beside it. It counts, so if it "
                "is a total, write Total there and give the file again."
            )

    def _excess(self, at: int) -> list[int]:
        """The sums of their neighbours that make up all of a group's excess over its total."""
        rows = self._data(self._group(at))
        excess = self.roles.weight(rows) - self.weights[at]
        for fewest in (2, 1) if excess > 0 else ():
            for ordered in (rows, rows[::-1]):  # subtotals stand under their rows, or over them
                found, sums = [], [0.0]
                for row in ordered:
                    weight, most = self.weights[row], max(len(sums) - fewest, 0)
                    start = bisect_left(sums, sums[-1] - weight * (1 + _ROUNDING), 0, most)
                    adds_up = start < most and _agree(sums[-1] - sums[start], weight)
                    if adds_up and not self.plain[row]:
                        found.append((row, len(sums) - start - 1))
                    else:
                        sums.append(sums[-1] + weight)
                if any(count > 1 for _, count in found) and _agree(sums[-1], self.weights[at]):
                    return [row for row, _ in found]
        return []

    def _evidence(self, rows: list[int], names: int) -> tuple[dict[int, _Run], float, float]:
        """A name's rows that add up, the chance of that, and how small a chance is enough."""
        runs: dict[int, _Run] = {}
        apart, groups = set(rows), range(len(self.labels.groups))
        for tried, at in enumerate(rows):
            scope = self._sharing({n: self.columns[n][at] for n in groups})
            if run := self._run(at, scope, apart, closed=False):
                runs[at] = run
            elif tried + 1 - len(runs) > min(len(rows) // 5, 2 + tried // 5):
                return {}, 1, 0
        chances = {}
        for at, run in runs.items():
            figures = [round(abs(self.weights[row]) * 1e6) for row in (at, *run.rows)]
            if (count := len(run.rows)) > 1 and figures[0]:
                # Round figures add up often: 10 and 20 make 30 one time in three.
                grain = math.gcd(*figures)
                chance = max(grain, 2 * abs(2 * figures[0] - sum(figures))) / figures[0]
                chance = chance / (count - 1) ** 2 if run.closed else min(chance * count, 1)
                chances[tuple(figure // grain for figure in figures)] = chance
        chance = math.prod(chances.values())
        if all(
            run.closed and len(run.rows) == len(self._group(at)) - 1 for at, run in runs.items()
        ):
            if rows == self.rows[-1:]:
                return runs, chance, _CHANCE_AT_THE_FOOT
            names = 1 if len(chances) > 2 else names
        return runs, chance * names, _CHANCE_OF_SEVERAL if len(chances) > 2 else _CHANCE_OF_FEW

    def check(self) -> None:
        """Asks where a label and the arithmetic disagree."""
        for (label, unkeyed), rows in self.claims.items():
            rows = [
                at for at in self._data(rows) if not self.plain[at] or claim(label) is Claim.SURE
            ]
            if (
                rows
                and unkeyed < 0
                and (claim(label) not in (None, Claim.MAYBE) or _is_grand(label))
            ):
                self._query(label, rows[0])
        if not self.stated:
            return
        groups = self._by(tuple(range(len(self.labels.groups)))).values()
        added = any(len(self._data(rows)) > 1 for rows in groups)
        # A file's total may count rows that were left out here for another reason.
        whole = all(role is not Role.FILTERED for role, *_ in self.roles.left.values())
        wrong = [at for at in self.stated if not self._explained(at)] if added and whole else []
        cases = []
        for at in wrong[:1000]:
            key, label = self._key(at), self.stated[at]
            rows = self._data(self._sharing(key) or self._group(at))
            # Red total, among tickets, may be of loads that lie apart.
            is_known = key or self.labels.groups or _is_grand(label)
            if rows and (is_known or not re.search(r"[^\W\d]", _beside_total(label))):
                name, tons = " ".join(key.values()) or "the table", self.roles.weight(rows)
                said = f"{name} comes to {tons:,.10g}, not {self.weights[at]:,.10g}"
                cases.append(f"see row {self._number(at)}, where {said}")
        if cases:
            self._doubt(
                f"the rows do not add up to the file's own total: {some(cases, 5)}. The rows are "
                "used. Write Subtotal on any that is a sum of others, or correct the rows or the "
                "total."
            )

    def _query(self, label: str, at: int) -> None:
        """Asks if the row is large enough to be a total that is merely wrong."""
        scope = self._group(at) if self._is_alone(at) else self._sharing(self._key(at))
        others, weight = [self.weights[r] for r in self._data(scope) if r != at], self.weights[at]
        cause = f"{label!r} reads like a total, but {weight:,.10g} is no sum of other rows"
        if len(others) > 1 and weight > max(*others, sum(others) / 2):
            doubt = f"{self.roles.frame.place(at)}: {cause}."
            remedy = f'Correct the rows, or add --total "{label}" or --not-total "{label}".'
            choices = {"A total: leave it out": {label: True}, "Crop: count it": {label: False}}
            question = Question.of(f"{doubt} {remedy}", "totals", f"{doubt} Which is it?", choices)
            self.roles.report.problems.append(question)
        elif claim(label) is not Claim.MAYBE:
            self._doubt(f"in row {self._number(at)}, {cause}. It counts, so check that it is crop.")

    def _number(self, at: int) -> int:
        return self.roles.frame.rows[at][0]

    def _doubt(self, text: str) -> None:
        self.roles.report.note(self.place, text, Topic.DOUBT)


def _strength(label: str) -> int:
    kind = claim(label)
    return kind.value if kind else 0
