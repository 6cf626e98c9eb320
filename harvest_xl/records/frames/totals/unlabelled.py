"""Totals that have a name like any other, such as Reds under Merlot and Syrah."""

import math
from bisect import bisect_left
from collections import defaultdict
from itertools import chain, filterfalse

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.frames.totals.ledger import Ledger, Run, agree, slack
from harvest_xl.records.report import some

# How likely a name's sums may be by chance, for its rows to be left out: if they are one or two,
# if they are more, and if the one is the table's first or last row and adds up all of it.
_CHANCE_OF_FEW, _CHANCE_OF_SEVERAL, _CHANCE_AT_AN_END = 1e-4, 0.02, 0.005
_CHANCE_TO_DOUBT = 0.02
_SAMPLED = 2000  # rows among which even plain data is searched for sums, to be queried
_SUMS = Reason(Role.TOTAL, "as sums of the rows beside them")


def leave_out(ledger: Ledger) -> None:
    """A stated total vouches for the rows that come to it, or shows which are too many."""
    roles, vouched, subtotals = ledger.roles, set[int](), dict[int, list[int]]()
    for at in ledger.stated:
        if run := ledger.explained(at):
            vouched.update(run.rows if run.rows[1:] else ())
        elif found := _excess(ledger, at):
            subtotals[at] = found
            roles.leave(found, _SUMS)
            vouched.update(ledger.group(at))
    found = list(chain(*subtotals.values()))
    if found and ledger.labels.guessed:
        said = [f"row {roles.number(at)} says {ledger.weights[at]:,.10g}" for at in subtotals]
        roles.doubt(
            f"{some(said, 5)}, which the rows come to only without {roles.named(found)}. Those are "
            "left out as subtotals. If they are not, correct the total."
        )
    proven = {(n, column[at]) for n, column in enumerate(ledger.labels.names) for at in found}
    rest = filterfalse(ledger.plain.__getitem__, ledger.rows[_SAMPLED:])
    rows = chain(ledger.rows[:_SAMPLED], rest)
    _by_names(ledger, [at for at in rows if at not in vouched], proven)


def _excess(ledger: Ledger, at: int) -> list[int]:
    """The sums of their neighbours that make up all of a group's excess over its total."""
    total = ledger.weights[at]
    if len(ledger.key(at)) > len(ledger.labels.groups) or len(ledger.stated) > _SAMPLED:
        return []
    rows = ledger.data(ledger.group(at))
    # Subtotals stand under their rows or over them, and some may have only one.
    tries = [(2, rows), (2, rows[::-1]), (1, rows), (1, rows[::-1])]
    for fewest, ordered in tries if total < ledger.roles.weight(rows) < 4 * total else ():
        counts, sums = {}, [0.0]
        for row in ordered:
            weight, most = ledger.weights[row], max(len(sums) - fewest, 0)
            start = bisect_left(sums, sums[-1] - weight - slack(weight), 0, most)
            if start < most and agree(sums[-1] - sums[start], weight) and not ledger.plain[row]:
                counts[row] = len(sums) - start - 1
            else:
                sums.append(sums[-1] + weight)
        if max(counts.values(), default=0) > 1 and agree(sums[-1], total):
            return list(counts)
    return []


def _by_names(ledger: Ledger, rows: list[int], proven: set[tuple[int, str]]) -> None:
    """The `proven` names, by column, are those of subtotals elsewhere in the table."""
    labels, names = ledger.labels, defaultdict(list)
    for n, column in enumerate([*labels.names, *labels.others]):
        for at in rows:
            names[n, column[at]].append(at)
    tried = sum(n < len(labels.names) for n, _ in names)
    known, doubtful = -1, dict[int, str]()
    while known < (known := len(ledger.roles.left)):  # a sum of sums shows once those are out
        doubtful.clear()
        for (n, name), own in names.items():
            if folded(name) in ledger.answers or not (own := ledger.data(own)):
                continue
            runs = _runs(ledger, own)
            chance, enough = _chance(ledger, runs, tried)
            if ledger.plain[own[0]]:
                doubtful |= {own[0]: name} if chance < enough else {}
            elif chance < enough:
                ledger.establish(name if n < len(labels.names) else "", own, runs, _SUMS)
            elif (n, name) in proven:
                ledger.roles.leave(runs, _SUMS)
            elif chance < _CHANCE_TO_DOUBT:
                doubtful.setdefault(own[0], name)
    if doubtful:
        cases = [f"{x or 'a blank'} (row {ledger.roles.number(at)})" for at, x in doubtful.items()]
        ledger.roles.doubt(
            f"{some(cases, 5)} comes to the sum of the rows beside it. It counts, so if it is a "
            "total, write Total there and give the file again."
        )


def _runs(ledger: Ledger, rows: list[int]) -> dict[int, Run]:
    """What a name's rows add up. Nothing, once over a fifth fail to, or two of a few."""
    runs, apart = dict[int, Run](), set(rows)
    for n, at in enumerate(rows):
        scope = ledger.group(at)
        run = ledger.run(at, scope, apart, closed=False)
        # A total does not reach past the one before it, or the one after.
        beside = [row for row in rows[max(n - 1, 0) : n + 2] if ledger.group(row) is scope]
        span = range(min(at, *run.rows) + 1, max(at, *run.rows)) if run else ()
        if not run or any(row in span for row in beside if row != at):
            run = _carried(ledger, rows[n - 1], at) if n and rows[n - 1] in runs else None
        if run:
            runs[at] = run
        elif n + 1 - len(runs) > max(min(len(rows), 11 + n) // 5, len(rows) > 2):
            return {}
    return runs


def _carried(ledger: Ledger, before: int, at: int) -> Run | None:
    """A running total is the one before it, and the rows between them."""
    scope = ledger.group(at)
    rows = ledger.data(scope[bisect_left(scope, before) : bisect_left(scope, at)])
    adds_up = rows[1:] and agree(ledger.roles.weight(rows), ledger.weights[at])
    return Run(rows, True) if adds_up else None


def _chance(ledger: Ledger, runs: dict[int, Run], names: int) -> tuple[float, float]:
    """That one of so many names would have such sums, and how small a chance is enough."""
    chances = {}
    for at, run in runs.items():
        figures = [round(abs(ledger.weights[row]) * 1e6) for row in (at, *run.rows)]
        if (count := len(run.rows)) > 1 and figures[0]:
            # Round figures add up often: 10 and 20 make 30 one time in three.
            grain = math.gcd(*figures)
            chance = max(grain, 2 * abs(2 * figures[0] - sum(figures))) / figures[0]
            chance = chance / (count - 1) ** 2 if run.closed else min(chance * count, 1)
            chances[tuple(figure // grain for figure in figures)] = chance  # once, if alike
    chance = math.prod(chances.values())
    of_all = all(len(run.rows) == len(ledger.group(at)) - 1 for at, run in runs.items())
    if len(chances) > 2:
        return chance * (1 if of_all else names), _CHANCE_OF_SEVERAL
    if of_all and list(runs) in (ledger.rows[:1], ledger.rows[-1:]):
        return chance, _CHANCE_AT_AN_END
    return chance * names, _CHANCE_OF_FEW
