"""Rewrites the planner's formulas so that each reference reads the figure that it read before.

What cannot be followed reads a hidden copy of its sheet as it was. A lone cell goes there alone. A
range takes with it all of its formula's references to our sheets, those behind names too, so that
old rows are never read beside new ones. Where INDIRECT puts together an address on a sheet that has
changed, the cell keeps its value and loses its formula.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from harvest_xl.workbook.keeping import entries, lookups, range_growth, range_use
from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.notices import Notice, Notices
from harvest_xl.workbook.keeping.ownership import Ownership
from harvest_xl.workbook.keeping.range_use import Hold, Site
from harvest_xl.workbook.keeping.table_references import TableReferences
from harvest_xl.xlsx import addresses, tokens
from harvest_xl.xlsx.addresses import LAST_COLUMN, LAST_ROW, At, Box
from harvest_xl.xlsx.saved import Name, Range
from harvest_xl.xlsx.tokens import Kind, Token

_MOST_PIECES = 25


@dataclass
class _Edit:
    """The new text of a reference, and of any other token that must change with it."""

    texts: dict[Token, str]
    notice: Notice | None = None


class Follower:
    def __init__(
        self, ownership: Ownership, where: Callable[[], NewPlaces], notices: Notices
    ) -> None:
        self.ownership, self._where, self._notices = ownership, where, notices
        self._old = ownership.old
        self.tables = TableReferences(self._old, lambda: self.where)

    @cached_property
    def where(self) -> NewPlaces:
        """Made only if something of the planner's refers to our sheets."""
        return self._where()

    def formula(self, text: str, site: Site) -> str | None:
        """None if there is no telling which figures it reads."""
        return self.formulas([text], site)[0]

    def formulas(self, texts: Sequence[str], site: Site) -> list[str | None]:
        """Formulas whose ranges run side by side, such as those of a series in a chart."""
        split = [tokens.split(self._in_one_piece(text, site)) for text in texts]
        hidden = [not self._follow_indirect(pieces, site) for pieces in split]
        every = [token for pieces in split for token in pieces]
        edits, frozen = self._edits(every, site)
        for token in every:
            if area := frozen.get(token):
                title = self.ownership.last_values_of(area.sheet)
                token.text = addresses.on_sheet(title) + area.box.address(_like(token))
                self._notices.add(Notice.NOT_FOLLOWED, site.sheet, site.label)
            elif edit := edits.get(token):
                for edited, text in edit.texts.items():
                    edited.text = text
                if edit.notice:
                    self._notices.add(edit.notice, site.sheet, site.label)
            else:
                self._rename(token, site)
        return [
            None if is_hidden else tokens.joined(p)
            for p, is_hidden in zip(split, hidden, strict=True)
        ]

    def _edits(
        self, every: list[Token], site: Site
    ) -> tuple[dict[Token, _Edit | None], dict[Token, Range]]:
        """How each reference to our sheets follows, and those that must keep their last values."""
        areas = self._areas(every, site)
        ours = {token: area for token, area in areas.items() if area.sheet in self.ownership.ours}
        beside = {
            (range_use.company(t), max(a.box.shape)) for t, a in areas.items() if t not in ours
        }
        has_list = any(token.text == "{" for token in every)
        runs_down = any(token.text == ";" for token in every)  # as in {1;2;3}
        if any(range_growth.names_regions(self.where.old, area) for area in ours.values()):
            site = replace(site, tells_regions_apart=True)
        edits: dict[Token, _Edit | None] = {}
        for token, area in ours.items():
            company = range_use.company(token)
            meets_list = has_list and not company and (runs_down or area.box.shape[1] > 1)
            is_paired = meets_list or (company, max(area.box.shape)) in beside
            model, hold = range_use.shaped_by(token), range_use.hold(token, site, is_paired)
            is_known = not model or model in areas or self.where.is_unmoved(area.sheet)
            if texts := self.tables.as_written(token, area, site, hold):
                edits[token] = _Edit(texts)
            else:
                edits[token] = self._follow(token, area, site, hold) if is_known else None
        self._follow_by_headers(every, ours, edits, site)
        lost = {token: area for token, area in ours.items() if not edits[token]}
        if _hold_rows(lost, site):  # a rule moves with its cells, and must go on reading them
            lost |= {t: a for t, a in ours.items() if not (site.spread and a.box.is_cell)}
        return edits, lost

    def _areas(self, every: list[Token], site: Site) -> dict[Token, Range]:
        """The cells that each reference reads."""
        areas: dict[Token, Range] = {}
        for token in every:
            if area := self._old.range(token, site.sheet, site.at):
                model = range_use.shaped_by(token)
                shape = areas[model].box.shape if model in areas else area.box.shape
                areas[token] = Range(area.sheet, area.box.sized(*shape))
        return areas

    def _in_one_piece(self, text: str, site: Site) -> str:
        """A cell's formula, spelt out if what it reads at one remove could be frozen without it."""
        if site.spread or not site.at:
            return text
        names: list[Name] = []
        spelt = self._spelt_out(text, site.sheet, site.at, names)
        parts = [(spelt, site), *((n.formula, Site(n.scope, "", is_name=True)) for n in names)]
        is_frozen = spelt != text and any(
            _hold_rows(self._edits(tokens.split(part), where)[1], where) for part, where in parts
        )
        return spelt if is_frozen else text

    def _spelt_out(
        self, text: str, home: str | None, at: At, met: list[Name], within: Sequence[Name] = ()
    ) -> str:
        """With what INDIRECT("B2") stands for, and each name that is worked out from our sheets."""
        pieces = tokens.split(text)
        for token in pieces:
            if (
                token.call.function == "INDIRECT"
                and token.call.opening
                and token.is_quoted_reference
            ):
                token.call.opening.text, token.text = "(", token.unquoted
            if token.kind is not Kind.NAME or token.is_foreign or self._old.range(token, home):
                continue
            if (name := self._old.name(token.body, token.sheet or home)) and name not in within:
                inner = tokens.copied(tokens.split(name.formula), at[0] - 1, at[1] - 1)
                inner = self._spelt_out(inner, home, at, met, (*within, name))
                areas = (self._old.range(piece, home) for piece in tokens.split(inner))
                if any(area and area.sheet in self.ownership.ours for area in areas):
                    token.text = f"({inner})"
                    met.append(name)
        return tokens.joined(pieces)

    def _follow_by_headers(
        self,
        every: list[Token],
        ours: dict[Token, Range],
        edits: dict[Token, _Edit | None],
        site: Site,
    ) -> None:
        """As in INDEX(table, row, MATCH("Policy", headers, 0)), whose ranges must stay alike."""
        for token, area in ours.items():
            headers = None if edits[token] else lookups.headers_searched(token, every)
            if headers not in ours or not headers or ours[headers].box[1::2] != area.box[1::2]:
                continue
            holds = {token: range_use.hold(token, site, False), headers: Hold.FREE}
            table, row = (lookups.by_header(self.where, ours[t], site, h) for t, h in holds.items())
            if table and row and table.area.box[1::2] == row.area.box[1::2]:
                for each, found in ((token, table), (headers, row)):
                    texts = self.tables.as_written(each, ours[each], site, holds[each], True)
                    moved = _Edit({each: self._text(each, found.area, site)}, found.notice)
                    edits[each] = _Edit(texts) if texts else moved

    def _follow(self, token: Token, area: Range, site: Site, hold: Hold) -> _Edit | None:
        like = _like(token)
        spill = self.where.spills.get((area.sheet, area.box.corner))
        if spill and token.call.function == "ANCHORARRAY":
            return _Edit({token: self._text(token, spill, site)})
        if range_use.reaches_anywhere(token, site):
            if range_use.heads_a_list(token):
                stays = self._list_stays(area, site)
            else:
                stays = self.where.is_unmoved(area.sheet)
            return _Edit({token: self._text(token, area, site)}) if stays else None
        if token.kind is Kind.RANGE and site.spread and not all(addresses.fixed(like)):
            moved = self._follow_rule(token, area, site.spread, site.sheet)
            return moved and _Edit({token: self._text(token, moved, site)})
        top_stays, _, bottom_stays, _ = addresses.fixed(like)
        is_running_total = top_stays and not bottom_stays
        found = range_growth.follow(
            self.where, area, hold, not is_running_total, site.tells_regions_apart
        )
        is_name = token.kind is Kind.NAME and area == self._old.range(token, site.sheet)
        if is_name and (name := self._name_if_it_suits(token, site, hold, found)):
            return _Edit({token: name})
        if found:
            notice = Notice.RERANKED if self._is_reranked(area, found.area) else found.notice
            return _Edit({token: self._text(token, found.area, site)}, notice)
        if range_use.is_pooled(token):
            pieces = self.where.pieces(*area, with_text=token.call.function == "COUNTA") or []
            if 0 < len(pieces) <= _MOST_PIECES:
                text = ",".join(self._text(token, piece, site) for piece in pieces)
                is_cut = range_growth.awaits_rows(self.where.old, area, not is_running_total)
                return _Edit({token: text}, Notice.CUT_SHORT if is_cut else None)
        if site.reads_headers and (found := lookups.by_header(self.where, area, site, hold)):
            return _Edit({token: self._text(token, found.area, site)}, found.notice)
        if lookup := lookups.by_number(self.where, token, area, site, hold):
            text = self._text(token, lookup.found.area, site)
            return _Edit({token: text} | lookup.renumbered, lookup.found.notice)
        return None

    def _list_stays(self, top: Range, site: Site) -> bool:
        """Whether a list that runs down from here can go on taking in every row."""
        below = Range(top.sheet, top.box._replace(bottom=LAST_ROW))
        found = range_growth.follow(self.where, below, Hold.FREE, True, site.tells_regions_apart)
        return bool(found and found.area == below)

    def _name_if_it_suits(
        self, token: Token, site: Site, hold: Hold, found: range_growth.Followed | None
    ) -> str | None:
        """A name can stay if what it will stand for is what this formula needs."""
        home = token.sheet or site.sheet
        name, area = self._old.name(token.body, home), self._old.named(token.body, home)
        if not (name and area):
            return None
        if self.ownership.is_ours(name):
            now = self.ownership.new.named(name.name)
            is_confined = found and found.notice is Notice.CONFINED
            suits = area.box.is_cell or (hold in (Hold.POOLED, Hold.FREE) and not is_confined)
        else:
            tells_apart = range_growth.names_regions(self.where.old, area)
            defined = range_growth.follow(self.where, area, Hold.FREE, True, tells_apart)
            now, suits = defined.area if defined else None, False
        if now and found and found.notice is not Notice.CONFINED and hold is Hold.ANCHORED:
            suits |= (found.area.sheet, found.area.box.corner) == (now.sheet, now.box.corner)
        if now and (suits or (found and found.area == now)):
            return token.prefix + self.ownership.name(name)
        return None

    def _follow_rule(self, token: Token, area: Range, spread: At, home: str | None) -> Range | None:
        """A rule's formula is written for its first cell, and must hold for all."""
        sheet, box = area
        strip = self.where.old.strip_at(sheet, (LAST_ROW, box.left))
        if sheet == home and strip and not addresses.fixed(token.body)[2]:
            header = strip.box.top  # each record's row reads itself, so only the columns matter
            moved = self.where.range(sheet, Box(header, box.left, header, box.right), Hold.RIGID)
            return moved and Range(sheet, Box(box.top, moved.box.left, box.bottom, moved.box.right))
        last = Box.of(addresses.copied(box.address(token.body), *spread))
        ends = zip(box[2:], last[2:], (LAST_ROW, LAST_COLUMN), strict=True)
        swept = Box(*box.corner, *(far if far >= near else end for near, far, end in ends))
        if not (moved := self.where.range(sheet, swept, Hold.RIGID)):
            return None
        return Range(moved.sheet, moved.box.sized(*box.shape))

    def _follow_indirect(self, pieces: list[Token], site: Site) -> bool:
        """False if INDIRECT puts together an address that may be on a sheet that has changed."""
        calls = {token.call for token in pieces if token.call.function == "INDIRECT"}
        for call in calls:
            first = call.arguments[0]
            if len(call.arguments) == len(first) == 1 and first[0].kind is Kind.TEXT:
                if text := self.formula(first[0].unquoted, site):
                    first[0].text = '"' + text.replace('"', '""') + '"'
                continue
            texts = [token.unquoted for token in pieces if token.kind is Kind.TEXT]
            for area in filter(
                None, (self._old.range(token, site.sheet, site.at) for token in pieces)
            ):
                texts += map(str, self._old.values(area) if area.box.is_cell else ())
            for title in self.ownership.ours | self.ownership.retitled.keys():
                mention = re.compile(rf"(?i)(?:^|'){re.escape(title)}(?:'?!|$)")
                is_read = (
                    any(map(mention.search, texts)) or title == site.sheet in self.ownership.ours
                )
                if is_read and (
                    title in self.ownership.retitled or not self.where.is_unmoved(title)
                ):
                    return False
        return not any(self._spans_ours(token) for token in pieces)

    def _spans_ours(self, token: Token) -> bool:
        """Whether it reads a run of tabs, as in Jan:Dec!B2, with one of ours among them."""
        return any(sheet.title in self.ownership.ours for sheet in self._old.run_of(token))

    def _rename(self, token: Token, site: Site) -> None:
        if token.is_foreign:
            return
        name = (
            self._old.name(token.body, token.sheet or site.sheet)
            if token.kind is Kind.NAME
            else None
        )
        if name and self.ownership.name(name) != name.name:
            token.body = self.ownership.name(name)
            token.text = token.prefix + token.body
        titles = [self._old[end].title for end in token.sheet.split(":") if end in self._old]
        if self.ownership.retitled.keys() & titles:
            token.text = (
                addresses.on_sheet(":".join(map(self.ownership.title, titles))) + token.body
            )
        if titles and self.ownership.holds_last_values(titles[0]):
            self._notices.add(Notice.STILL_NOT_FOLLOWED, site.sheet, site.label)

    def _is_reranked(self, area: Range, moved: Range) -> bool:
        old = self.where.old.strip_at(area.sheet, area.box.corner)
        new = self.where.new.strip_at(moved.sheet, moved.box.corner)
        if not (old and new and old.entries and new.entries and old.entries.name in entries.RANKED):
            return False
        ranks = area.box.top - old.entries.first, moved.box.top - new.entries.first
        return area.box.shape[0] == 1 and ranks[0] != ranks[1]

    def _text(self, token: Token, moved: Range, site: Site) -> str:
        is_at_home = not token.prefix and moved.sheet == site.sheet and not site.leaves
        prefix = "" if is_at_home else addresses.on_sheet(moved.sheet)
        return prefix + moved.box.address(_like(token))


def _hold_rows(frozen: dict[Token, Range], site: Site) -> bool:
    """Whether they are more than lone cells. Old rows read beside new give a figure of neither."""
    return any(not a.box.is_cell or range_use.reaches_anywhere(t, site) for t, a in frozen.items())


def _like(token: Token) -> str:
    return token.body if token.kind is Kind.RANGE else "$A$1"
