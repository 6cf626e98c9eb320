"""Totals that say so, or that lack the name which data has."""

import math
import re
from collections import defaultdict
from itertools import compress
from statistics import fmean, median

from harvest_xl.records.account import Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.frames.frame import label_of
from harvest_xl.records.frames.roles import TOTAL
from harvest_xl.records.frames.totals import wording
from harvest_xl.records.frames.totals.ledger import Ledger
from harvest_xl.records.frames.totals.wording import Claim, claim, is_grand, strongest
from harvest_xl.records.report import Question, some

# Rows that may be totals, by label. One that lacks its year, date or name is judged by itself.
Claims = dict[tuple[str, int | None], list[int]]


def leave_out_sure(ledger: Ledger, infer: bool) -> Claims:
    """Returns the claims that only arithmetic can settle."""
    claims: Claims = defaultdict(list)
    roles, unkeyed = ledger.roles, set(ledger.labels.unkeyed)
    for at, label in sorted(_labels(ledger, unkeyed).items()):
        kind, answer = claim(label), ledger.answers.get(folded(label))
        if at in roles.left or answer is False:
            continue
        # A row that alone names its vineyard or its day has nothing to be the total of.
        is_data = ledger.plain[at] or (at not in unkeyed and ledger.is_alone(at))
        if answer or (is_grand(label) and not ledger.weighs(at)):
            roles.leave([at], TOTAL)
        elif kind is Claim.STATISTIC:
            if at in unkeyed or not _is_a_grade(ledger, at, label):
                roles.leave([at], TOTAL)
        elif kind is Claim.SURE and not is_data:
            roles.leave([at], TOTAL)
            ledger.stated |= {at: label} if ledger.weighs(at) else {}
        elif ledger.weighs(at) and (infer or not label or is_grand(label)):
            claims[label, at if at in unkeyed else None].append(at)
    _keep_lone_totals(ledger)
    return claims


def _labels(ledger: Ledger, unkeyed: set[int]) -> dict[int, str]:
    """Of each row that has a total's label, or a blank."""
    said = dict.fromkeys(ledger.labels.nameless, "")
    for at in unkeyed:
        texts = [label_of(cell) for cell in ledger.roles.frame.rows[at][1]]
        is_statistic = any(wording.OF_NO_ROW.fullmatch(text.casefold()) for text in texts)
        said[at] = strongest(texts) or ("Average" if is_statistic and not ledger.plain[at] else "")
    for column, known in zip(ledger.columns, ledger.known, strict=True):
        answered = {x for x in known if folded(x) in ledger.answers} if ledger.answers else set()
        found = answered | (set(filter(claim, known)) if len(known) > 1 else set())
        for at in compress(range(len(column)), map(found.__contains__, column)) if found else ():
            label = column[at]
            said[at] = label if label in answered else strongest([label, said.get(at, "")])
    return said


def _is_a_grade(ledger: Ledger, at: int, label: str) -> bool:
    """Average is a name, where it is not the average of its year's other rows."""
    if ledger.plain[at] or not ledger.labels.groups or not ledger.weighs(at):
        return ledger.plain[at]
    others = [ledger.weights[row] for row in ledger.data(ledger.group(at)) if row != at]
    usual = (fmean(others), median(others)) if others else ()
    is_part = any(column[at] == label for column in ledger.labels.names)
    return is_part and not any(math.isclose(x, ledger.weights[at], rel_tol=0.02) for x in usual)


def _keep_lone_totals(ledger: Ledger) -> None:
    """A year that has only totals keeps its grand one, or else all."""
    for rows in ledger.groups() if ledger.labels.groups and ledger.stated else ():
        key = ledger.key(rows[0])
        named = all(column[rows[0]] == key.get(n) for n, column in enumerate(ledger.labels.groups))
        if named and all(at in ledger.stated for at in rows):
            labels = {at: ledger.stated.pop(at) for at in rows}
            for at in [at for at in rows if is_grand(labels[at])][-1:] or rows:
                del ledger.roles.left[at]


def leave_out_proven(ledger: Ledger, claims: Claims) -> None:
    """First as if all claims were true, as totals mark each other's ends. Then one by one."""
    for apart in ({at for rows in claims.values() for at in rows}, set()):
        for (label, unkeyed), rows in claims.items():
            runs = {}
            for at in ledger.data(rows):
                if run := ledger.explained(at, apart):
                    runs[at] = run
                    apart.add(at)
            # A row may well equal one other, so that alone does not show it a total.
            are_sums = 3 * sum(len(run.rows) > 1 for run in runs.values()) >= len(runs)
            is_likely = unkeyed is not None or claim(label) in (Claim.SURE, Claim.WORD)
            is_total = are_sums or is_likely
            if ledger.plain[rows[0]]:
                is_total = are_sums and (claim(label) is Claim.SURE or len(runs) > 2)
            if is_total and 2 * len(runs) >= len(rows):
                ledger.establish(label, rows, runs, TOTAL)


def query_claims(ledger: Ledger, claims: Claims) -> None:
    """A row that reads like a total and is no sum is asked about, if it is as large as one."""
    for (label, unkeyed), rows in claims.items():
        kind = claim(label)
        rows = [at for at in ledger.data(rows) if kind is Claim.SURE or not ledger.plain[at]]
        if not rows or not kind or unkeyed is not None:
            continue
        at, weight = rows[0], ledger.weights[rows[0]]
        cause = f"{label!r} reads like a total, but {weight:,.10g} is no sum of other rows"
        large = [_is_as_large_as_a_total(ledger, row) for row in rows[:20]]
        if 2 * sum(large) >= len(large):
            doubt = f"{ledger.roles.frame.place(at)}: {cause}."
            remedy = f'Correct the rows, or add --total "{label}" or --not-total "{label}".'
            choices = {"A total: leave it out": {label: True}, "Crop: count it": {label: False}}
            question = Question.of(f"{doubt} {remedy}", "totals", f"{doubt} Which is it?", choices)
            ledger.roles.report.problems.append(question)
        elif kind is not Claim.MAYBE:
            number = ledger.roles.number(at)
            ledger.roles.doubt(f"in row {number}, {cause}. It counts, so check that it is crop.")


def _is_as_large_as_a_total(ledger: Ledger, at: int) -> bool:
    scope = ledger.group(at) if ledger.is_alone(at) else ledger.sharing(ledger.key(at))
    others = [ledger.weights[row] for row in ledger.data(scope) if row != at]
    return len(others) > 1 and ledger.weights[at] > max(*others, 0.75 * sum(others))


def query_wrong(ledger: Ledger) -> None:
    """Totals that belie rows which will be added up. One may count rows that are filtered out."""
    if not ledger.stated or any(why.role is Role.FILTERED for why in ledger.roles.left.values()):
        return
    are_added = any(ledger.data(rows)[1:] for rows in ledger.groups())
    wrong = [at for at in ledger.stated if are_added and not ledger.explained(at)]
    cases: list[str] = []
    for at in wrong:
        key, label = ledger.key(at), ledger.stated[at]
        # Red total, among tickets, may be of loads that lie apart.
        is_vague = re.search(r"[^\W\d]", wording.beside_total(label)) and not is_grand(label)
        if key or ledger.labels.groups or not is_vague:
            case = f"see row {ledger.roles.number(at)}"
            if len(cases) < 5 and (rows := ledger.data(ledger.sharing(key))):
                name, tons = " ".join(key.values()) or "the table", ledger.roles.weight(rows)
                case += f", where {name} comes to {tons:,.10g}, not {ledger.weights[at]:,.10g}"
            cases.append(case)
    if cases:
        ledger.roles.doubt(
            f"the rows do not add up to the file's own total: {some(cases, 5)}. The rows are used. "
            "Write Subtotal on any that is a sum of others, or correct the rows or the total."
        )
