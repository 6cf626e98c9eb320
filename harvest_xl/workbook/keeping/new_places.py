"""Where a cell or range of ours in the old workbook is in the new one. When in doubt, nowhere."""

from collections.abc import Hashable, Iterable
from functools import cache

from harvest_xl.workbook.keeping.named_cells import Entries, NamedCells, Strip
from harvest_xl.workbook.keeping.own_areas import OwnAreas
from harvest_xl.workbook.keeping.range_use import Hold
from harvest_xl.xlsx import tokens
from harvest_xl.xlsx.addresses import LAST_ROW, WHOLE_SHEET, At, Box
from harvest_xl.xlsx.saved import Range, SavedSheet, Spot
from harvest_xl.xlsx.sheets import Cell
from harvest_xl.xlsx.tokens import Kind


class NewPlaces:
    def __init__(self, old: NamedCells, new: NamedCells, own: OwnAreas) -> None:
        self.old, self.new, self.own = old, new, own
        self.spills: dict[Spot, Range] = {}  # their formulas, which need not stay with their row
        self.cell, self.range = cache(self._cell), cache(self._range)
        self._pairs, self._worded = cache(self._pair), cache(self._by_wording)
        self._runs = cache(self._run_starts)

    def is_unmoved(self, sheet: str) -> bool:
        return self.range(sheet, WHOLE_SHEET, Hold.ANCHORED) == Range(sheet, WHOLE_SHEET)

    def pieces(self, sheet: str, box: Box, with_text: bool = False) -> list[Range] | None:
        """The very figures of a range, as several if they no longer stand together."""
        if not (found := self._moves(sheet, box, grows=False)):
            return None
        title, moves, _ = found
        old = self.old.book[sheet]
        for at in old.filled(box):  # such as a header, or a total under the planner's column
            if at not in moves and (with_text or isinstance(old.value(at), float)):
                if not (moved := self.cell(sheet, at)) or moved.sheet != title:
                    return None
                moves[at] = moved.box.corner
        columns = _joined(map(Box.at, moves.values()), 0)
        pieces = sorted(_joined(columns, 1), key=lambda piece: piece.left)
        return [Range(title, piece) for piece in pieces]

    def under(self, sheet: str, cells: str, in_one: bool = False) -> tuple[str, list[Box]] | None:
        """Where something that lies on these cells goes. On no figure, it can stay where it is."""
        found = []
        for box in map(Box.of, cells.split()):
            whole = self.range(sheet, box, Hold.FREE)
            pieces = [whole] if whole else [] if in_one else self.pieces(sheet, box)
            if not pieces and (sheet not in self.new.book or self._has_figures(sheet, box)):
                return None
            found += pieces or [Range(sheet, box)]
        titles = {area.sheet for area in found}
        return (titles.pop(), [area.box for area in found]) if len(titles) == 1 else None

    def typed_over(self, sheet: str) -> list[At]:
        """Values where we wrote a formula, or nothing, as far as that can be told."""
        found = []
        for at, cell in self.old.book[sheet].cells.items():
            if cell.is_filled and cell.formula is None:
                moved, strip = self.cell(sheet, at), self.old.strip_at(sheet, at)
                twin = moved and self.new.book[moved.sheet].cells.get(moved.box.corner)
                if (twin and twin.formula) or (self.own.is_of_this_format and not (moved or strip)):
                    found.append(at)
        return found

    def _has_figures(self, sheet: str, box: Box) -> bool:
        old = self.old.book[sheet]
        is_named = any(strip.box.overlap(box) for strip in self.old.on_sheet(sheet).values())
        return is_named or any(isinstance(old.value(at), float) for at in old.filled(box))

    def _cell(self, sheet: str, at: At) -> Range | None:
        if own := self.own.moved(sheet, Box.at(at)):
            return Range(sheet, own)
        if not (strip := self.old.strip_at(sheet, at)):
            return self._unnamed(sheet, at)
        if not (twin := self._twin(strip)):
            return None
        if not (strip.entries and twin.entries):
            return Range(twin.sheet, twin.box)
        entry = self._entry(strip.entries, twin.entries, at[strip.entries.axis])
        return Range(twin.sheet, Box.at(twin.at(entry))) if entry else None

    def _twin(self, strip: Strip) -> Strip | None:
        twin = self.new.strip(strip.name)
        return twin if twin and bool(twin.entries) == bool(strip.entries) else None

    def _entry(self, old: Entries, new: Entries, entry: int) -> int | None:
        if old.is_input and entry < old.first:
            return new.first - 1
        if old.is_input and entry > (end := old.last_used):
            return min(entry - end + new.last_used, LAST_ROW)
        return self._pairs(old, new).get(entry)

    def _pair(self, old: Entries, new: Entries) -> dict[int, int]:
        places = {key: place for place, key in new.used.items()}
        pairs = {place: places[key] for place, key in old.used.items() if key in places}
        if not old.is_input:  # a spare entry shows whatever comes next, as it would if typed in
            taken = set(pairs.values())
            spare = (n for n in range(old.last_used + 1, old.last + 1))
            free = (n for n in range(new.first, new.last + 1) if n not in taken)
            pairs |= dict(zip(spare, free, strict=False))
        return pairs

    def _unnamed(self, sheet: str, at: At) -> Range | None:
        """A label or sentence is known by its wording; a blank, only if its sheet is as it was."""
        if sheet not in self.new.book:
            return None
        cell = self.old.book[sheet].cells.get(at)
        if cell and cell.is_filled:
            twins = self._worded(self.new.book[sheet]).get(_wording(cell), [])
            alike = self._worded(self.old.book[sheet]).get(_wording(cell), [])
            if not twins:
                return None
            return Range(sheet, Box.at(twins[alike.index(at) if len(alike) == len(twins) else 0]))
        is_blank = not self.new.book[sheet].filled(Box.at(at))
        return Range(sheet, Box.at(at)) if is_blank and self.is_unmoved(sheet) else None

    def _by_wording(self, sheet: SavedSheet) -> dict[Hashable, list[At]]:
        figures = self.old if sheet.book is self.old.book else self.new
        found: dict[Hashable, list[At]] = {}
        for at, cell in sheet.cells.items():
            if (
                cell.is_filled
                and not figures.strip_at(sheet.title, at)
                and (words := _wording(cell))
            ):
                found.setdefault(words, []).append(at)
        return found

    def _range(self, sheet: str, box: Box, hold: Hold, grows: bool = True) -> Range | None:
        """With `grows`, a range over all the entries of a table takes in new ones."""
        if box.is_cell:
            return self.cell(sheet, box.corner)
        if own := self.own.moved(sheet, box):
            return Range(sheet, own)
        grows = grows and hold is not Hold.RIGID
        if not grows and (moved := self._unbroken(sheet, box)):
            return moved
        if not (found := self._moves(sheet, box, grows)):
            return None
        title, moves, growing = found
        edges = [self._edges(box, moves, growing, axis, hold) for axis in (0, 1)]
        if not (edges[0] and edges[1]):
            return None
        moved = Range(title, Box(edges[0][0], edges[1][0], edges[0][1], edges[1][1]))
        return None if self._has_strangers(Range(sheet, box), moved, moves, grows) else moved

    def _unbroken(self, sheet: str, box: Box) -> Range | None:
        """A quick way for part of a column, which keeps a column of running totals linear."""
        strip = self.old.strip_at(sheet, box.corner)
        twin = self._twin(strip) if strip and strip.box.overlap(box) == box else None
        if not (strip and strip.entries and twin and twin.entries and twin.entries.is_input):
            return None
        runs = self._runs(strip.entries, twin.entries)
        if runs.get(box.top, -1) != runs.get(box.bottom, -2):
            return None
        pairs = self._pairs(strip.entries, twin.entries)
        return Range(twin.sheet, Box(*twin.at(pairs[box.top]), *twin.at(pairs[box.bottom])))

    def _run_starts(self, old: Entries, new: Entries) -> dict[int, int]:
        """For each entry, the first of those that stood together with it and still do."""
        pairs, starts = self._pairs(old, new), dict[int, int]()
        for place, now in pairs.items():
            starts[place] = starts[place - 1] if pairs.get(place - 1) == now - 1 else place
        return starts

    def _moves(
        self, sheet: str, box: Box, grows: bool
    ) -> tuple[str, dict[At, At], dict[Entries, Entries]] | None:
        """The new sheet, where each figure went, and the tables with which the range grows."""
        targets: dict[At, Range | None] = {}
        growing: dict[Entries, Entries] = {}
        touched = [
            (s, part) for s in self.old.on_sheet(sheet).values() if (part := s.box.overlap(box))
        ]
        for strip, part in touched:
            table, twin = strip.entries, self._twin(strip)
            if not twin:
                return None
            if not (table and twin.entries):
                targets[part.corner] = Range(twin.sheet, twin.box)
                continue
            low, high = part[table.axis], part[table.axis + 2]
            inside = [n for n in table.used if low <= n <= high]
            is_whole = grows and high > low and len(inside) == len(table.used)
            if is_whole or (grows and high > max(low, table.last_used)):
                growing[table] = twin.entries
            entries = {n: self._entry(table, twin.entries, n) for n in inside or [low]}
            if is_whole and any(entries.values()):
                entries = {n: entry for n, entry in entries.items() if entry}
            for n, entry in entries.items():
                targets[strip.at(n)] = Range(twin.sheet, Box.at(twin.at(entry))) if entry else None
        for at in self.old.book[sheet].filled(box):
            is_label = touched and not isinstance(self.old.book[sheet].value(at), float)
            if at not in targets and not is_label and not any(p.holds(at) for _, p in touched):
                targets[at] = self.cell(sheet, at)
        moves = {at: target.box.corner for at, target in targets.items() if target}
        titles = {target.sheet for target in targets.values() if target}
        return (
            (titles.pop(), moves, growing)
            if len(titles) == 1 and len(moves) == len(targets)
            else None
        )

    def _edges(
        self, box: Box, moves: dict[At, At], growing: dict[Entries, Entries], axis: int, hold: Hold
    ) -> tuple[int, int] | None:
        """The range's new first and last row, or column. The hold says which may change order."""
        low, high, end = box[axis], box[axis + 2], WHOLE_SHEET[axis + 2]
        lines = {(old[axis], new[axis]) for old, new in moves.items()}
        shifts = {new - old for old, new in lines}
        is_free = hold is Hold.POOLED or (hold is Hold.FREE and axis == 0)
        if len(shifts) > 1 and not (is_free and len(dict(lines)) == len(lines)):
            return None
        if (low, high) == (1, end):
            return (low, high) if is_free or shifts == {0} else None
        (olds, news), tables = (
            zip(*lines, strict=True),
            [p for p in growing.items() if p[0].axis == axis],
        )
        first, last = low + min(news) - min(olds), high + max(news) - max(olds)
        for old, new in tables:
            if is_free and low <= min(old.used, default=old.first) <= min(olds):
                first = new.first + low - old.first if low <= old.first else new.first
            if high == old.last:
                last = new.last
            elif high < old.last:
                last = min(new.last_used + high - old.last_used, new.last)
        return (first, min(last, end)) if 1 <= first <= last else None

    def _has_strangers(self, area: Range, moved: Range, moves: dict[At, At], grows: bool) -> bool:
        """Whether it would gain a figure, other than a new entry of its own tables."""
        arrived = set(moves.values())
        for twin in self.new.on_sheet(moved.sheet).values():
            if not (part := twin.box.overlap(moved.box)):
                continue
            strip, table = self.old.strip(twin.name), twin.entries
            if not (strip and strip.sheet == area.sheet and (was := strip.box.overlap(area.box))):
                return True
            if table and strip.entries:
                old, axis = strip.entries, table.axis
                low, high = was[old.axis], was[old.axis + 2]
                is_whole = grows and all(low <= n <= high for n in old.used)
                known = set(old.used.values())
                for n, key in table.used.items():
                    is_new = key not in known and (is_whole or high > old.last_used)
                    if (
                        part[axis] <= n <= part[axis + 2]
                        and twin.at(n) not in arrived
                        and not is_new
                    ):
                        return True
        return False


def _joined(boxes: Iterable[Box], axis: int) -> list[Box]:
    """Makes one of those that lie end to end: down if `axis` is 0, and across if it is 1."""
    joined: list[Box] = []
    for box in sorted(boxes, key=lambda box: (box[1 - axis :: 2], box[axis])):
        last = joined[-1] if joined else box
        if last[1 - axis :: 2] == box[1 - axis :: 2] and last[axis + 2] + 1 == box[axis]:
            joined[-1] = Box(*last.corner, box.bottom, box.right)
        else:
            joined.append(box)
    return joined


def _wording(cell: Cell) -> Hashable:
    """A text, or a formula's names, texts and numbers, which outlast a save by another program."""
    if cell.formula is None:
        return cell.value if isinstance(cell.value, str) else None
    pieces = tokens.split(cell.formula)
    if any(token.kind is Kind.RANGE for token in pieces):
        return None
    words = (token for token in pieces if token.kind in (Kind.TEXT, Kind.NAME))
    numbers = (float(token.text) for token in pieces if token.kind is Kind.NUMBER)
    return *(token.text for token in words if token.text not in ("TRUE", "FALSE")), *numbers
