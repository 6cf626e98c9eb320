"""Counts once the loads that stand in two ticket files, and queries those that may.

Loads of one day are the same if they have the ticket and either its grower or its weight; or the
ticket's digits, the grower and the weight; or, where one has no ticket, the grower and the weight.
Two loads can be alike by chance, so a likeness counts only if most of the two files' loads show it.
"""

import math
import operator
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from functools import lru_cache

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, Topic, rows_named, some
from harvest_xl.records.tickets.loads import Day, Load, Tickets, by_day, leave_out, weight

_Pairs = list[tuple[Load, Load]]  # each an earlier file's load and a later's

_ROUNDING = 0.1  # tons; the most by which two copies of a weight are taken to differ
_CHANCE = 0.1  # of the loads, may be alike in files that have none in common
_ONE_SEASON = 180  # days
_IN_A_LATER_FILE = Reason(Role.REPEAT, "as a later file has them too")
_name = lru_cache(maxsize=20_000)(folded)
_weight = operator.attrgetter("tons")


def once(sources: list[Tickets], report: Report) -> dict[str, dict[date, Day]]:
    """Each region's loads by day. Of a load that stands in two files, the later file's counts."""
    kept: dict[tuple[str, date], list[Load]] = {}
    rounding: dict[tuple[str, date], float] = {}
    for source in sources:
        own = {
            (region, day): loads
            for region, all_loads in source.loads.items()
            for day, loads in by_day(all_loads).items()
        }
        off = _rounding(source) if sources[1:] else 0
        days = {at: _Overlap(kept[at], own[at], rounding[at] + off) for at in own if at in kept}
        with report.about(source.place):
            _leave_out_repeats(list(days.values()), source.file, report)
        stay = {id(load) for day in days.values() for load in day.earlier}
        leave_out((x for at in days for x in kept[at] if id(x) not in stay), _IN_A_LATER_FILE)
        for at, loads in own.items():
            kept[at] = (days[at].earlier if at in days else []) + loads
            rounding[at] = max(rounding.get(at, 0), off)
    if sources[1:] or any(source.has_repeats for source in sources):
        _query_redated([load for loads in kept.values() for load in loads if load.ticket], report)
    by_region: dict[str, dict[date, Day]] = defaultdict(dict)
    for (region, day), loads in sorted(kept.items(), key=lambda item: item[0][1]):
        by_region[region][day] = Day(loads)
    return by_region


def _query_redated(loads: list[Load], report: Report) -> None:
    """A ticket whose date was corrected stands on two days, with one grower and one weight."""
    if len({load.ticket for load in loads}) == len(loads):
        return
    last: dict[tuple[str, str, float], Load] = {}
    pairs = []
    for load in sorted(loads, key=operator.attrgetter("day")):
        key = load.ticket, _name(load.grower), round(load.tons, 1)
        if (old := last.get(key)) and _may_be_a_slip(old.day, load.day):
            pairs.append((old, load))
        last[key] = load
    if 0 < len(pairs) <= max(_CHANCE * len(loads), 2):  # or the numbers begin again each day
        cases = [
            f"ticket {new.ticket.upper()} on {new.day} (row {new.row}) and on {old.day} "
            f"({old.account.place}, row {old.row})"
            for old, new in pairs
        ]
        with report.about(*{load.account.place for pair in pairs for load in pair}):
            report.note(
                pairs[0][1].account.place,
                f"one grower and weight has {some(cases, 3)}. Both count, which adds "
                f"{weight(new for _, new in pairs):,.6g} to Tons. If a date was corrected, delete "
                "the row with the wrong one.",
                Topic.DOUBT,
            )


def _may_be_a_slip(old: date, new: date) -> bool:
    """Numbers begin again each season, so in another one only a mistyped year is suspect."""
    is_near = (new - old).days < _ONE_SEASON
    return old != new and (is_near or (old.month, old.day) == (new.month, new.day))


def _rounding(source: Tickets) -> float:
    """Half the last digit of its weights."""
    weights = {load.tons / source.factor for loads in source.loads.values() for load in loads}
    fits = (n for n in range(4) if all(abs(round(w, n) - w) < 1e-9 for w in weights))
    return source.factor * 0.1 ** next(fits, 4) / 2


class _Overlap:
    """The loads of one day, in the earlier files and in a later, that are not yet paired."""

    def __init__(self, earlier: list[Load], later: list[Load], rounding: float) -> None:
        self.earlier, self.later, self.rounding = earlier, later, rounding
        # Only what both files have can be compared.
        self.by_variety, self.by_grower = (
            all(any(getattr(load, key) for load in loads) for loads in (earlier, later))
            for key in ("variety", "grower")
        )

    def __len__(self) -> int:
        """The most pairs that there could be."""
        return min(len(self.earlier), len(self.later))

    def ticket(self, load: Load) -> tuple[str, str]:
        return load.ticket, _name(load.grower) if self.by_grower else ""

    def looks(self, load: Load) -> Hashable:
        return self.by_grower and _name(load.grower), self.by_variety and _name(load.variety)

    def shared(self) -> set[tuple[str, str]]:
        old, new = ({self.ticket(x) for x in own if x.ticket} for own in (self.earlier, self.later))
        return old & new

    def numbers(self) -> set[str]:
        return {x.ticket for x in self.earlier} & {x.ticket for x in self.later} - {""}

    def take_tickets(self, both: set[tuple[str, str]]) -> list[tuple[int, float]]:
        """Each one's count of earlier lines, and by how much its weight has changed."""
        lines, change = Counter[Hashable](), dict.fromkeys(both, 0.0)
        earlier, later = list[Load](), list[Load]()
        for loads, rest, sign in ((self.earlier, earlier, -1), (self.later, later, 1)):
            for load in loads:
                if (ticket := self.ticket(load)) in both:
                    change[ticket] += sign * load.tons
                    lines[ticket] += sign < 0
                else:
                    rest.append(load)
        self.earlier, self.later = earlier, later
        return [(lines[ticket], change[ticket]) for ticket in both]

    def take(
        self,
        key: Callable[[Load], Hashable],
        one_is: Callable[[str], bool] = bool,
        within: float | None = None,
    ) -> _Pairs:
        """Pairs loads of one key and weight, of which at least one has that kind of ticket."""
        # Two weights that are rounded alike and differ by one digit are not the same.
        within = (within or min(self.rounding, _ROUNDING)) * 0.999
        pairs: _Pairs = []
        for side in (0, 1):
            old = [x for x in self.earlier if side or one_is(x.ticket)]
            new = [x for x in self.later if not side or one_is(x.ticket)]
            tried_all = len(old) == len(self.earlier)
            if old and new and (found := _pairs(old, new, key, within)):
                taken = {id(load) for pair in found for load in pair}
                self.earlier = [x for x in self.earlier if id(x) not in taken]
                self.later = [x for x in self.later if id(x) not in taken]
                pairs += found
            if tried_all:
                break
        return pairs

    def take_alike(self) -> _Pairs:
        """T-1 may be ticket 1, but it is not S-1. A load with no ticket may be any."""
        old, new = (set(map(_digits, loads)) for loads in (self.earlier, self.later))
        pairs = self.take(lambda x: (_digits(x), self.looks(x)), str.isdigit) if old & new else []
        return pairs + self.take(self.looks, operator.not_)


def _digits(load: Load) -> str:
    return load.ticket if load.ticket.isdigit() else re.sub(r"\D", "", load.ticket).lstrip("0")


def _pairs(old: list[Load], new: list[Load], key: Callable[[Load], Hashable], by: float) -> _Pairs:
    spare, pairs = defaultdict(list), []
    for load in sorted(new, key=_weight, reverse=True):
        spare[key(load)].append(load)
    for load in sorted(old, key=_weight):
        others = spare.get(key(load))
        while others and others[-1].tons < load.tons - by:
            others.pop()
        if others and others[-1].tons <= load.tons + by:
            pairs.append((load, others.pop()))
    return pairs


def _leave_out_repeats(days: list[_Overlap], file: str, report: Report) -> None:
    """Leaves each day's `earlier` with only the loads that the later file does not repeat."""
    # Two scales may use the same numbers, but then mostly for different growers.
    numbers = [len(day.numbers()) for day in days]
    shared = [day.shared() if count else set() for day, count in zip(days, numbers, strict=True)]
    agreeing = sum(len({number for number, _ in both}) for both in shared)
    tickets, pairs = [], []
    if one_series := agreeing > sum(numbers) / 2:
        for day, both in zip(days, shared, strict=True):
            tickets += day.take_tickets(both)
            pairs += day.take(lambda x: x.ticket)  # the grower was corrected
    room, before = sum(map(len, days)), [(day.earlier, day.later) for day in days]
    alike = [pair for day in days for pair in day.take_alike()]
    unnumbered = (old.tons for old, new in alike if not (old.ticket and new.ticket))
    if merged := len(alike) > room / 2:
        pairs += alike
    rests = [day.earlier for day in days] if merged else [earlier for earlier, _ in before]

    if twice := sum(lines for lines, _ in tickets) + len(pairs):
        changes = [change for _, change in tickets] + [new.tons - old.tons for old, new in pairs]
        change, rounding = math.fsum(changes), min(max(d.rounding for d in days), _ROUNDING)
        differ = f" This file's weights are used, which differ by {change:+,.6g} in all."
        reweighed = sum(abs(own) > rounding for own in changes) > max(len(changes) / 2, 2)
        unsure = reweighed or (merged and _are_uniform(unnumbered))
        report.note(
            file,
            f"{twice:,} of its loads also stand in an earlier file or sheet, and count once."
            + differ * (abs(change) > 0.001)
            + " If they are other loads, give each file ticket numbers of its own." * unsure,
            Topic.DOUBT if unsure else Topic.REMARK,
        )
    if doubtful := ([] if merged else alike) + _take_doubtful(days, one_series, bool(twice)):
        _query([new for _, new in doubtful], file, report)
    for day, rest in zip(days, rests, strict=True):
        day.earlier = rest


def _take_doubtful(days: list[_Overlap], one_series: bool, overlap: bool) -> _Pairs:
    """Where the files are known to overlap, it takes less to suspect a load."""
    found, alike, unnumbered = _Pairs(), _Pairs(), _Pairs()
    room = sum(map(len, days))
    for day in days:
        found += day.take(lambda x: x.ticket, within=math.inf) if one_series else []
        alike += day.take(day.looks, lambda _: True, day.rounding)
        alike += day.take(_digits, within=day.rounding)
        unnumbered += day.take(lambda _: None, operator.not_, math.inf if overlap else None)
    found += alike if len(alike) > _CHANCE * room else []
    return found + (unnumbered if overlap or len(unnumbered) > room / 2 else [])


def _are_uniform(weights: Iterable[float]) -> bool:
    """As bins are, so that one weight says little about which load it is."""
    counts = Counter(weights)
    return max(counts.values(), default=0) > counts.total() / 4


def _query(loads: list[Load], file: str, report: Report) -> None:
    report.note(
        file,
        f"it may overlap an earlier file or sheet, which has loads of the same day like those in "
        f"{rows_named(load.row for load in loads)}. Both count, which adds {weight(loads):,.6g} "
        "to Tons. If they are the same loads, delete them from one file.",
        Topic.DOUBT,
    )
