"""Keeps the answers on how to read a table, by its headers, and gives them to the next like it.

What belongs to one file and not to its shape is never kept: the region that it is for, a
filter on its years or dates, and the choice of a column with a year in its header. The next file
would silently go to the wrong region, or give the wrong year's figures.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from harvest_xl.records.account import Account, Column, Role
from harvest_xl.records.files.grid import Grid, folded
from harvest_xl.records.files.opening import File, open_all
from harvest_xl.records.frames.frame import SEARCHED_ROWS, Frame, is_figure, label_of
from harvest_xl.records.frames.roles import ALL
from harvest_xl.records.options import Options, joined
from harvest_xl.records.reading import Contents
from harvest_xl.records.report import Question, Report, Topic, some
from harvest_xl.records.trail import Remembered
from harvest_xl.records.values import dates
from harvest_xl.records.weather import stations

_DATED = {"year", "date", "start", "frost", "month", "day", "yday", "time"}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_DATE = re.compile(r"\s*\d\d?[-/.]\d\d?[-/.]\d")
_BY_NUMBER = re.compile(r"column \d+")
_ALIKE = 2 / 3  # of their headers, which two tables share if one is the other, altered


@dataclass
class _Match:
    known: Remembered
    frame: Frame
    answers: Options  # those that no new answer replaces


class Memory:
    """One reading's use of what a plan remembers."""

    def __init__(self, remembered: Sequence[Remembered], options: Options) -> None:
        self._remembered = [] if options.forget else list(remembered)
        self._given = options
        self._matches: dict[str, _Match] = {}  # by place

    def decoded(self, file: File) -> File:
        """A file whose encoding is in doubt, in the one that gives it remembered headers."""
        if self._given.encoding or not (file.report.problems or file.report.notes):
            return file
        for known in (own for own in self._remembered if "encoding" in own.answers):
            (again,) = open_all([file.path], known.answers["encoding"], Report())
            if any(_frame(grid, known) for grid in _grids([again])):
                return again
        return file

    def recall(self, files: Sequence[File]) -> Options:
        """The options that were given, with the remembered ones behind them."""
        for grid in _grids(files) if self._remembered else ():
            given = self._given.of(grid)
            for known in self._remembered:
                if frame := _frame(grid, known):
                    answers = Options() if given.forget else _not_replaced(known, frame, given)
                    self._matches[grid.place()] = _Match(known, frame, answers)
        return replace(self._given, recalled={p: m.answers for p, m in self._matches.items()})

    def for_weather(self, contents: Contents, regions: int, report: Report) -> Options:
        """The station and the start are chosen for all of the weather at once."""
        options = contents.options
        for place in dict.fromkeys(source.place for source in contents.weather):
            if not (match := self._matches.get(place)):
                continue
            own = match.answers
            if regions > 1:  # another region has another start
                own = replace(own, start=None)
            if own.station and not stations.matching(contents.weather, own.station):
                text = f"the plan remembers the station {own.station}, which is not in this file."
                if regions == 1:
                    report.note(place, f"{text} Check that this weather is yours.", Topic.DOUBT)
                own = replace(own, station=None)
            match.answers = own
            start, station = options.start or own.start, options.station or own.station
            options = replace(options, start=start, station=station)
        return replace(options, recalled={p: match.answers for p, match in self._matches.items()})

    def review(self, regions: Collection[str], report: Report) -> None:
        """Says which answers were used, and queries those that may no longer fit."""
        for account in report.accounts:
            match = self._matches.get(account.place)
            with report.about(account.place):
                if match and (words := match.answers.in_words()):
                    text = f"read with the answers that the plan remembers: {words}."
                    report.note(account.place, text, Topic.RECALLED)
                    _review_filters(match, regions, report)
                elif not match:
                    self._review_altered(account, report)

    def _review_altered(self, account: Account, report: Report) -> None:
        given, headers = self._given.at(account.file, account.place), set(_headers_of(account))
        if given.columns or given.where or given.forget:
            return
        for known in self._remembered:
            shared = len(headers & set(known.headers)) / len(headers | set(known.headers) or {""})
            if shared >= _ALIKE and known.answers.keys() & {"columns", "where", "totals", "item"}:
                report.note(
                    account.place,
                    f"its headers are not quite those of {known.name}, so it is read without the "
                    f"answers given for that: {Options(**known.answers).in_words()}. If they "
                    "still hold, give them again.",
                    Topic.DOUBT,
                )

    def renewed(self, options: Options, report: Report) -> list[Remembered]:
        """`options` are from `recall`. A table's answers replace those for its headers."""
        kept = {frozenset(known.headers): known for known in self._remembered}
        read: dict[frozenset[str], list[Remembered]] = defaultdict(list)
        for account in (account for account in report.accounts if _headers_of(account)):
            given, match = options.at(account.file, account.place), self._matches.get(account.place)
            new = _remembered(account, given, match)
            if account.kind or given.forget:
                read[frozenset(new.headers)].append(new)
        for headers, (first, *others) in read.items():
            kept[headers] = first
            for other in others:
                if _gist(other) != _gist(first) and headers in kept:
                    del kept[headers]
                    text = (
                        f"{first.name} and {other.name} have the same headers but other answers, "
                        "so the plan remembers none for such files. Give them each time."
                    )
                    report.note("Sources", text, Topic.RECALLED)
                first.seen = {
                    t: sorted({*v, *other.seen.get(t, ())}) for t, v in first.seen.items()
                }
        return sorted((own for own in kept.values() if own.answers), key=lambda own: own.headers)


def _gist(known: Remembered) -> object:
    own = Options(**known.answers)
    return replace(own, columns={}, where=sorted(own.where or ())), sorted(own.choices())


def _grids(files: Sequence[File]) -> Iterator[Grid]:
    return (grid for file in files for part in file.parts for grid in part.grids)


def _headers(cells: Sequence[Any]) -> list[str]:
    """A year in a header is any year, and years across the top count as one."""
    texts = (_YEAR.sub("#", folded(label_of(cell)))[:200] for cell in cells)
    return list(dict.fromkeys(text for text in texts if text and not is_figure(text)))


def _headers_of(account: Account) -> list[str]:
    return _headers(dict(account.first_rows).get(account.header_row or 0, []))


def _frame(grid: Grid, known: Remembered) -> Frame | None:
    """The columns may have changed places, unless an answer calls one by its number."""
    named = [*known.answers.get("columns", {}).values(), *dict(known.answers.get("where", ()))]
    form = list if any(map(_BY_NUMBER.match, named)) else sorted
    for at, (_, cells) in enumerate(grid.rows[:SEARCHED_ROWS]):
        if len(cells) >= len(known.headers) and form(_headers(cells)) == form(known.headers):
            tops = range(at, max(at - 3, -1), -1)  # a header may have several rows
            frames = [Frame(grid, Options(), top, at + 1, at + 1) for top in tops]
            return next((own for own in frames if all(map(own.with_unit, named))), None)
    return None


def _not_replaced(known: Remembered, frame: Frame, given: Options) -> Options:
    def column(title: str) -> int | None:
        return found[0] if (found := frame.with_unit(title)) else None

    new = [(meaning, at) for meaning, t in given.choices() if (at := column(t)) is not None]
    filtered = {column(title) for title, _ in given.where or ()}
    old = Options(**known.answers)
    answers = {key: value for key, value in known.answers.items() if not getattr(given, key)}
    answers["columns"] = joined(
        (meaning, title)
        for meaning, title in old.choices()
        if not any(meaning == m != "unused" or column(title) == at for m, at in new)
    )
    answers["where"] = [(t, value) for t, value in old.where or () if column(t) not in filtered]
    answers["totals"] = {
        k: v for k, v in (old.totals or {}).items() if k not in (given.totals or ())
    }
    if old.dates and _shows_another_order(frame, old.dates):
        answers["dates"] = None
    if "header_row" in answers:  # the titles above it may have grown
        answers["header_row"] = frame.header[-1][0]
    if "start" in answers:
        answers["start"] = tuple(answers["start"])
    return Options(**{key: value for key, value in answers.items() if value})


def _shows_another_order(frame: Frame, order: str) -> bool:
    """What this file's dates show outweighs what was said of another's."""
    first = (enumerate(cells) for _, cells in frame.rows[:20])
    dated = {column for cells in first for column, cell in cells if _DATE.match(str(cell))}
    shown = dates.order_of({cell for column in dated for cell in frame.column(column)})
    return order != "ymd" and shown not in (None, order)


def _review_filters(match: _Match, regions: Collection[str], report: Report) -> None:
    """A filter says nothing of a value that was not there when it was given."""
    frame, where, place = match.frame, match.answers.where or (), match.frame.grid.place()
    for title in dict(where):
        wanted = [value for own, value in where if own == title]
        counts = {folded(value) for value in wanted}
        found = {folded(label): label for label in sorted(set(frame.labels(frame.headed(title))))}
        rule = f"the plan remembers to count only rows whose {title} is {_either(wanted)}"
        if not counts & found.keys():
            doubt = f"{place}: {rule}, and it has none."
            choices = {label or "blank": [(title, label)] for label in found.values()}
            remedy = f'Say which count with --where "{title}=VALUE", or all with --forget.'
            message = f"{doubt} It has: {some(list(choices), 30)}. {remedy}"
            question = Question.of(message, "where", f"{doubt} Which count?", choices)
            question.place = place
            report.problems.append(question)
            continue
        seen = match.known.seen.get(title) or found  # among very many, new ones are no news
        settled = {*seen} - {folded(name) for name in regions}
        settled |= {*counts, folded(title)}
        if new := [label for key, label in found.items() if key not in settled]:
            text = f"{rule}, which now also leaves out {_either(new, 'and')}."
            advice = "If any of that should count, give the file again and say which rows do."
            report.note(place, f"{text} {advice}", Topic.DOUBT)


def _either(values: Sequence[str], word: str = "or") -> str:
    names = [value or "blank" for value in values]
    return f" {word} ".join(names) if len(names) < 3 else some(names)


def _remembered(account: Account, given: Options, match: _Match | None) -> Remembered:
    """Of the answers that hold for a table, those that bore on it."""
    meanings = {column.meaning for column in account.columns}
    is_weather = account.kind == "weather"
    was_picked = any(reason.role is Role.FILTERED for reason in account.left_out)
    bears = {
        "kind": True,
        "header_row": True,
        "decimal": account.sheet is None,
        "encoding": account.sheet is None,
        "dates": bool(meanings & {"date", "start", "frost"}),
        "totals": "tons" in meanings or account.kind == "tickets",
        "item": account.kind == "seasons" and (was_picked or given.item == ALL),
        "state": account.kind == "seasons" and was_picked,
        "unit": is_weather,
        "start": is_weather,
        "station": "station" in meanings,
    }
    old = match.answers if match else Options()
    answers = {k: getattr(given, k) for k, does in bears.items() if does or getattr(old, k)}
    answers["columns"] = joined(
        pair for pair in given.choices() if pair in account.answers and not _YEAR.search(pair[1])
    )
    answers["where"], seen = [], {}
    for title, value in given.where or ():
        if (column := account.column(title)) and not _is_dated(column):
            answers["where"].append([title, value])
            seen[title] = sorted({folded(own)[:200] for own in column.values})
            if match and (title, value) in (old.where or ()):  # nobody has chosen among these
                seen[title] = match.known.seen.get(title, [])
    answers = {key: value for key, value in answers.items() if value}
    return Remembered(account.name, _headers_of(account), answers, seen)


def _is_dated(column: Column) -> bool:
    values = [value for value in column.values if value]
    return column.meaning in _DATED or (bool(values) and all(map(_YEAR.search, values)))
