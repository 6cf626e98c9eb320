"""What a formula reads, through any names, tables and spills."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import product

from harvest_xl.xlsx import addresses, tokens
from harvest_xl.xlsx.addresses import WHOLE_SHEET
from harvest_xl.xlsx.saved import Name, Range, SavedBook, Spot
from harvest_xl.xlsx.tokens import Kind, Token

Columns = dict[tuple[str, int], list[int]]  # rows in order, by their sheet and column

_TAKING_ONLY_PLACES = {"ROW", "ROWS", "COLUMN", "COLUMNS", "CELL", "OFFSET", "FORMULATEXT"}


def spelt_out(book: SavedBook, formula: str, spot: Spot, within: tuple[Name, ...] = ()) -> str:
    """The formula with each reference as a sheet and an address, wherever that can be told."""
    home, at = spot
    pieces = tokens.split(formula)
    for token in pieces:
        if token.call.function == "INDIRECT" and token.call.opening and token.is_quoted_reference:
            token.call.opening.text, token.text = "(", spelt_out(book, token.unquoted, spot, within)
        elif name := _name_of(book, token, home, within):
            inner = tokens.copied(tokens.split(name.formula), at[0] - 1, at[1] - 1)
            inner = spelt_out(book, inner, spot, (*within, name))
            token.text = inner if len(tokens.split(inner)) == 1 else f"({inner})"
        elif area := book.range(token, home, at):
            box, opening = area.box, token.call.opening
            if opening and token.call.function == "ANCHORARRAY":  # as a file holds A1#
                anchor = book[area.sheet].cells.get(box.corner)
                opening.text, box = "(", (anchor and anchor.array) or box
            like = token.body if token.kind is Kind.RANGE else "A1"
            token.text = addresses.on_sheet(area.sheet) + box.address(like)
    return tokens.joined(pieces)


def ranges(book: SavedBook, spot: Spot) -> list[Range]:
    """All that a cell's formula may read, short of an address that INDIRECT puts together."""
    return list(_ranges(book, book.cell(spot).formula or "", spot, ()))


def sure_ranges(book: SavedBook, spot: Spot) -> list[Range]:
    """Those whose values it reads for certain."""
    pieces = tokens.split(spelt_out(book, book.cell(spot).formula or "", spot))
    read = (token for token in pieces if token.call.function not in _TAKING_ONLY_PLACES)
    return list(filter(None, map(book.range, read)))


class Precedents:
    """Which of some formulas read which."""

    def __init__(
        self,
        book: SavedBook,
        formulas: Iterable[Spot],
        reads: Callable[[SavedBook, Spot], list[Range]],
    ) -> None:
        self._reads, self.of = cache(partial(reads, book)), cache(self._of)
        self._anchors = {
            (title, at): (title, anchor)
            for title, anchor in formulas
            for at in book.cell((title, anchor)).covers(anchor).cells()
        }
        self._rows: Columns = defaultdict(list)
        for title, (row, column) in sorted(self._anchors):
            self._rows[title, column].append(row)

    def behind(self, spots: Iterable[Spot]) -> set[Spot]:
        """These, and every formula that they read at any remove."""
        found, unseen = set(todo := list(spots)), {k: list(v) for k, v in self._rows.items()}
        while todo:
            fresh = set(self._read(todo.pop(), unseen, take=True)) - found
            found |= fresh
            todo += fresh
        return found

    def circles(self) -> set[Spot]:
        """Those that are part of a circular reference."""
        left = _peeled(set(self._anchors.values()), self.of)
        readers = _readers(left, self.of)
        return _peeled(left, readers.__getitem__)

    def _of(self, spot: Spot) -> set[Spot]:
        return set(self._read(spot, self._rows, take=False))

    def _read(self, spot: Spot, among: Columns, take: bool) -> Iterator[Spot]:
        """To `take` them out of `among` keeps a column of running totals linear."""
        for (title, box), ((sheet, column), rows) in product(self._reads(spot), among.items()):
            if sheet == title and box.left <= column <= box.right:
                inside = slice(bisect_left(rows, box.top), bisect_right(rows, box.bottom))
                yield from (self._anchors[title, (row, column)] for row in rows[inside])
                if take:
                    del rows[inside]


def _readers(spots: set[Spot], reads: Callable[[Spot], set[Spot]]) -> dict[Spot, set[Spot]]:
    readers: dict[Spot, set[Spot]] = {spot: set() for spot in spots}
    for spot in spots:
        for read in reads(spot) & spots:
            readers[read].add(spot)
    return readers


def _peeled(spots: set[Spot], reads: Callable[[Spot], set[Spot]]) -> set[Spot]:
    """What remains when those that read none of the rest are taken away, again and again."""
    readers = _readers(spots, reads)
    waiting = {spot: len(reads(spot) & spots) for spot in spots}
    free = [spot for spot in spots if not waiting[spot]]
    while free:
        for reader in readers[free.pop()]:
            waiting[reader] -= 1
            if not waiting[reader]:
                free.append(reader)
    return {spot for spot in spots if waiting[spot]}


def _name_of(book: SavedBook, token: Token, home: str, within: tuple[Name, ...]) -> Name | None:
    if token.kind is not Kind.NAME or token.is_foreign:
        return None
    name = book.name(token.body, token.sheet or home)
    return None if name in within else name


def _ranges(book: SavedBook, formula: str, spot: Spot, within: tuple[Name, ...]) -> Iterator[Range]:
    pieces = tokens.split(spelt_out(book, formula, spot))
    can_stray = any(t.call.function == "OFFSET" or t.text == ":" for t in pieces)
    for token in pieces:
        if area := book.range(token):
            yield Range(area.sheet, WHOLE_SHEET) if can_stray else _stretched(book, token, area)
        elif token.kind is Kind.RANGE:
            yield from (Range(s.title, addresses.Box.of(token.body)) for s in book.run_of(token))
        elif token.kind is Kind.FUNCTION:
            function = book.name(token.body[:-1], spot[0])  # a LAMBDA that has a name
            if function and function not in within:
                yield from _ranges(book, function.formula, spot, (*within, function))


def _stretched(book: SavedBook, token: Token, area: Range) -> Range:
    """SUMIF gives its last range the shape of its first."""
    if token.call.function in ("SUMIF", "AVERAGEIF") and token.argument == 2:
        first = book.range(token.call.arguments[0][0])
        return Range(area.sheet, area.box.sized(*first.box.shape) if first else WHOLE_SHEET)
    return area
