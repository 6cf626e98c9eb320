"""A table in a grid: its header, its body and the text above it. `find` is the one search."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from itertools import zip_longest
from operator import itemgetter
from typing import Any

from harvest_xl.records.account import Account, Column
from harvest_xl.records.files.grid import Grid, Rows, Unreadable, cell_at, folded, plain, text_of
from harvest_xl.records.options import UNUSED, Options
from harvest_xl.records.report import Place, Question, some
from harvest_xl.records.values import dates

SEARCHED_ROWS = 150
_HEADER_ROWS = 3  # such as names, then units, then how each was sampled
_SHOWN_ROWS, _FEW_VALUES = 12, 100
_STATISTIC = re.compile(r"(?i)(?:min|max)(?:imum)?\.?|low|high|mean|avg|average")
_FIGURE = re.compile(r"\s*[-+−]?\.?\d[\d\s.,:/TZ+-]*")


@dataclass(eq=False)
class Frame:
    """`top`, `end` and `start` index the grid's rows. Rows of units lie from `end` to `start`."""

    grid: Grid
    options: Options  # those that hold for this grid
    top: int
    end: int
    start: int
    _columns: dict[int, list[Any]] = field(default_factory=dict, init=False, repr=False)

    @property
    def header(self) -> Rows:
        return self.grid.rows[self.top : self.end]

    @cached_property
    def rows(self) -> Rows:
        return self.grid.rows[self.start :]

    @cached_property
    def titles(self) -> list[str]:
        """Each column's header, joined from its rows. It may be blank."""
        rows = [list(map(label_of, cells)) for _, cells in self.header]
        rows[:-1] = [_spread(row, rows[-1]) for row in rows[:-1]]
        first = [[""] * len(cells) for _, cells in self.grid.rows[self.start : self.start + 1]]
        return [" ".join(filter(None, stack)) for stack in zip_longest(*first, *rows)]

    @cached_property
    def names(self) -> list[str]:
        """What the user can call each column."""
        uses = Counter(self.titles)
        return [t if t and uses[t] == 1 else f"column {n}" for n, t in enumerate(self.titles, 1)]

    @cached_property
    def width(self) -> int:
        """Of the longest row."""
        return max(map(len, map(itemgetter(1), self.rows)), default=0)

    @cached_property
    def blank(self) -> list[str]:
        """Stands for a column that is not there."""
        return [""] * len(self.rows)

    def place(self, at: int) -> Place:
        return self.grid.place(self.rows[at][0])

    def column(self, column: int) -> list[Any]:
        if column not in self._columns:
            try:
                cells = list(map(itemgetter(column), map(itemgetter(1), self.rows)))
            except IndexError:
                cells = [cell_at(cells, column) for _, cells in self.rows]
            self._columns[column] = cells
        return self._columns[column]

    def first(self, column: int, count: int) -> list[Any]:
        return [cell_at(cells, column) for _, cells in self.rows[:count]]

    def labels(self, column: int | None) -> list[str]:
        """A column as tidy text."""
        return self.blank if column is None else each(label_of, self.column(column))

    def headed(self, title: str) -> int | None:
        """The column that the user means."""
        rows = [self.titles, *(cells for _, cells in self.header)]
        rows.append([f"column {n + 1}" for n in range(len(self.titles))])
        for form in (text_of, folded, plain):
            for cells in rows if (wanted := form(title)) else ():
                for column, cell in enumerate(cells):
                    if form(cell) == wanted:
                        return column
        return None

    def named(self, meaning: str) -> Iterator[tuple[int, str]]:
        """The columns that the user gave a meaning, the latest first, each with any unit added."""
        for wanted in self.options.headers(meaning):
            if found := self.with_unit(wanted):
                yield found

    def with_unit(self, wanted: str) -> tuple[int, str] | None:
        added = re.fullmatch(r"(.*)\(([^()]*)\)", wanted)
        for title, unit in [(wanted, ""), *([(added[1], added[2])] if added else [])]:
            if (column := self.headed(title)) is not None:
                return column, unit
        return None

    def given(self, meaning: str) -> int | None:
        return next((column for column, _ in self.named(meaning)), None)

    @cached_property
    def free_titles(self) -> list[str]:
        """The titles left to guess from: a column that the user named has no other meaning."""
        meanings = {key.partition(" ")[0] for key in self.options.columns}
        taken = {self.given(m) for m in meanings} | {column for column, _ in self.named(UNUSED)}
        return ["" if column in taken else title for column, title in enumerate(self.titles)]

    def which_column(
        self, doubt: str, meaning: str, among: Iterable[int] | None = None
    ) -> Question:
        """`doubt` is a sentence that begins with the place."""
        samples = {}
        for column in range(len(self.titles)) if among is None else among:
            name, title = self.names[column], self.titles[column]
            cells = (label_of(cell)[:20] for cell in self.first(column, 50))
            if (values := list(dict.fromkeys(filter(None, cells)))[:3]) or title:
                samples[name] = f"{title}: " * (title not in ("", name)) + ", ".join(values)
        question = which_column(doubt, meaning, samples, among is None)
        if not samples.keys() <= set(self.titles):  # a number means this file's column alone
            question.place = self.grid.place()
        return question

    def account(self, kind: str | None, meanings: Mapping[str, int]) -> Account:
        grid = self.grid
        columns = [Column(*pair) for pair in zip(self.titles, self.names, strict=True)]
        for meaning, at in meanings.items():
            columns[at].meaning = meaning
        for at, column in enumerate(columns):
            if len(set(self.first(at, 1000))) <= _FEW_VALUES:
                counts = Counter(self.labels(at))
                column.values = dict(counts) if len(counts) <= _FEW_VALUES else {}
        shown = grid.rows[: self.start + _SHOWN_ROWS]
        chosen = [meaning for meaning, at in meanings.items() if self.given(meaning) == at]
        return Account(
            *(grid.file, grid.sheet, grid.place(), kind),
            header_row=self.header[-1][0] if self.header else None,
            columns=columns,
            first_rows=[(number, list(map(label_of, cells))) for number, cells in shown],
            rows=len(set(map(itemgetter(0), self.rows))),
            answers=self.answers([UNUSED, *chosen]),
        )

    def answers(self, meanings: Iterable[str]) -> set[tuple[str, str]]:
        """Those of the user's choices of a column that name one of these."""
        given = ((m, wanted) for m in meanings for wanted in self.options.headers(m))
        return {(meaning, wanted) for meaning, wanted in given if self.with_unit(wanted)}


def _spread(headings: list[str], under: list[str]) -> list[str]:
    """A heading such as Soil is also that of the next column, if Min alone would not name it."""
    spread = headings + [""] * (len(under) - len(headings))
    for column, title in enumerate(under):
        is_vague = _STATISTIC.fullmatch(title) or (title and under.count(title) > 1)
        if column and is_vague and not spread[column]:
            spread[column] = spread[column - 1]
    return spread


def find(
    grid: Grid, options: Options, sense: Callable[[Frame], int], join: bool = True
) -> Iterator[Frame]:
    """From the top down, each frame whose header makes sense to a reader.

    A header takes in the rows of words above it if `sense` is greater for that.
    """
    for end in range(min(len(grid.rows), SEARCHED_ROWS) + 1):
        if options.header_row not in (None, grid.rows[end - 1][0] if end else 0):
            continue
        tops = [max(end - 1, 0)]
        while join and tops[-1] and len(tops) < _HEADER_ROWS:
            above, below = (grid.rows[n][1] for n in (tops[-1] - 1, end - 1))
            filled = sum(cell != "" for cell in above)
            if has_figures([*above, *below]) or filled < max(2, len(below) / 3):
                break
            tops.append(tops[-1] - 1)
        frames = [Frame(grid, options, top, end, end) for top in tops]
        most, best = max(((sense(frame), frame) for frame in frames), key=itemgetter(0))
        if most:
            yield best


def likeliest(grid: Grid, options: Options) -> Frame:
    """For a grid that no reader knows: the frame with the most words for headers."""
    frames = find(grid, options, lambda frame: 1 + count_words(frame), join=False)
    return max(frames, key=count_words, default=Frame(grid, options, 0, 0, 0))


def count_words(frame: Frame) -> int:
    """How many of its titles are words."""
    return sum(re.match(r"\W*[^\W\d]", title) is not None for title in frame.titles)


def which_column(doubt: str, meaning: str, samples: Mapping[str, str], whole: bool) -> Question:
    """`samples` are a few values of each column on offer, which may be the `whole` table."""
    names = some([name[:60] for name in samples], 60)
    values = "".join(f"\n    {name[:60]}: {own}" for name, own in list(samples.items())[:60])
    question = Question.of(
        f"{doubt} {'Its headers are' if whole else 'It may be'}: {names}. Say which with "
        f"--column {meaning}=HEADER.{values}",
        "columns",
        f"{doubt} Which column holds the {meaning.replace('_', ' ')}?",
        {name: {meaning: name} for name in samples},
    )
    question.samples = samples
    return question


def each(convert: Callable[[Any], Any], cells: list[Any]) -> list[Any]:
    """Converts a column. Cells that are alike are converted once. It may be the same list."""
    converted = {cell: convert(cell) for cell in set(cells)}
    if all(type(old) is str and old == new for old, new in converted.items()):
        return cells
    return list(map(converted.__getitem__, cells))


def label_of(cell: Any) -> str:
    return "" if cell == "" or isinstance(cell, Unreadable) else text_of(cell)


def has_figures(cells: Iterable[Any]) -> bool:
    return any(map(is_figure, cells))


@lru_cache(4096)
def is_figure(cell: Any) -> bool:
    """A number or a date."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float | date)
    return bool(_FIGURE.fullmatch(cell) or dates.in_either_order(cell))
