"""Rewrites the planner's formulas so that each reference reads the figure that it read before."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

from harvest_xl.workbook.keeping import entries, reliance
from harvest_xl.workbook.keeping.atlas import Atlas
from harvest_xl.workbook.keeping.naming import Naming
from harvest_xl.workbook.keeping.notices import Notice, Notices
from harvest_xl.workbook.keeping.reliance import Hold, Site
from harvest_xl.xlsx import addresses, tokens
from harvest_xl.xlsx.addresses import LAST_COLUMN, LAST_ROW, At, Box
from harvest_xl.xlsx.saved import Range
from harvest_xl.xlsx.tokens import Kind, Token

_MOST_PIECES = 25


class Follower:
    def __init__(self, naming: Naming, atlas: Callable[[], Atlas], notices: Notices) -> None:
        self.naming, self._atlas, self._notices = naming, atlas, notices
        self._old = naming.old

    @cached_property
    def atlas(self) -> Atlas:
        """Made only if something of the planner's refers to our sheets."""
        return self._atlas()

    def formula(self, text: str, site: Site) -> str | None:
        """None if there is no telling which figures it reads."""
        return self.formulas([text], site)[0]

    def formulas(self, texts: Sequence[str], site: Site) -> list[str | None]:
        """Formulas whose ranges run side by side, such as those of a series in a chart."""
        split = [tokens.split(text) for text in texts]
        hidden = [not self._follow_indirect(pieces, site) for pieces in split]
        every = [token for pieces in split for token in pieces]
        areas = {
            token: area for token in every if (area := self._old.range(token, site.sheet, site.at))
        }
        ours = {token: area for token, area in areas.items() if area.sheet in self.naming.ours}
        beside = {
            (reliance.company(t), max(a.box.shape)) for t, a in areas.items() if t not in ours
        }
        has_list = any(token.text == "{" for token in every)
        found = {}
        for token, area in ours.items():
            company = reliance.company(token)
            is_paired = (company, max(area.box.shape)) in beside or (has_list and not company)
            found[token] = self._follow(token, area, site, reliance.hold(token, site, is_paired))
        # A range of last year's beside one of this year's could pair the wrong rows.
        is_broken = any(not found[token] and not ours[token].box.is_cell for token in ours)
        for token in every:
            if token not in ours:
                self._rename(token, site)
            elif (edits := found[token]) and not (is_broken and not ours[token].box.is_cell):
                for edited, text in edits.items():
                    edited.text = text
            else:
                title = self.naming.last_values_of(ours[token].sheet)
                token.text = addresses.on_sheet(title) + ours[token].box.address(_like(token))
                self._notices.add(Notice.NOT_FOLLOWED, site.sheet, site.label)
        return [
            None if is_hidden else tokens.joined(p)
            for p, is_hidden in zip(split, hidden, strict=True)
        ]

    def _follow(self, token: Token, area: Range, site: Site, hold: Hold) -> dict[Token, str] | None:
        """The new text of this token, and of any other that must change with it."""
        like = _like(token)
        if reliance.reaches_anywhere(token, site):
            stays = reliance.heads_a_list(token) and self.atlas.range(*area, Hold.RIGID) == area
            if stays or self.atlas.is_unmoved(area.sheet):
                return {token: self._text(token, area, site)}
            return None
        if token.kind is Kind.RANGE and site.spread and not all(addresses.fixed(like)):
            moved = self._follow_rule(token, area, site.spread, site.sheet)
            return {token: self._text(token, moved, site)} if moved else None
        if token.kind is Kind.NAME and (edit := self._follow_name(token, area, site, hold)):
            return edit
        top_stays, _, bottom_stays, _ = addresses.fixed(like)
        is_running_total = top_stays and not bottom_stays
        if moved := self.atlas.range(*area, hold, not is_running_total):
            self._mind_rank(area, moved, site)
            return {token: self._text(token, moved, site)}
        if reliance.is_pooled(token):
            pieces = self.atlas.pieces(*area) or []
            if 0 < len(pieces) <= _MOST_PIECES:
                like = like if any(map(str.isdigit, like)) else "$A$1"
                texts = (self._prefix(token, p, site) + p.box.address(like) for p in pieces)
                return {token: ",".join(texts)}
        return self._follow_lookup(token, area, site)

    def _follow_name(
        self, token: Token, area: Range, site: Site, hold: Hold
    ) -> dict[Token, str] | None:
        """The name can stay if what it will stand for suits this formula too."""
        name = self._old.name(token.body, token.sheet or site.sheet)
        if name is None:
            return None
        if self.naming.is_ours(name):
            now = self.naming.new.named(name.name)
        else:
            now = self.atlas.range(*area, Hold.FREE)
        if now and hold is not Hold.FREE and not area.box.is_cell:
            moved = self.atlas.range(*area, hold)
            same_top = moved and (moved.sheet, moved.box.corner) == (now.sheet, now.box.corner)
            now = now if moved == now or (same_top and hold is Hold.ANCHORED) else None
        return {token: token.prefix + self.naming.name(name)} if now else None

    def _follow_rule(self, token: Token, area: Range, spread: At, home: str | None) -> Range | None:
        """A rule's formula is written for its first cell, and must hold for all."""
        sheet, box = area
        strip = self.atlas.old.strip_at(sheet, (LAST_ROW, box.left))
        if sheet == home and strip and not addresses.fixed(token.body)[2]:
            header = strip.box.top  # each record's row reads itself, so only the columns matter
            moved = self.atlas.range(sheet, Box(header, box.left, header, box.right), Hold.RIGID)
            return moved and Range(sheet, Box(box.top, moved.box.left, box.bottom, moved.box.right))
        last = Box.of(addresses.copied(token.body, *spread))
        ends = zip(box[2:], last[2:], (LAST_ROW, LAST_COLUMN), strict=True)
        swept = Box(*box.corner, *(far if far >= near else end for near, far, end in ends))
        if not (moved := self.atlas.range(sheet, swept, Hold.RIGID)):
            return None
        top, left = moved.box.corner
        return Range(moved.sheet, Box(top, left, top + box.shape[0] - 1, left + box.shape[1] - 1))

    def _follow_lookup(self, token: Token, area: Range, site: Site) -> dict[Token, str] | None:
        """VLOOKUP reads two columns of its table, and can be told the second one's new number."""
        arguments, box = token.call.arguments, area.box
        is_table = (
            token.call.function == "VLOOKUP" and token.argument == 1 and token.is_whole_argument
        )
        if not (is_table and len(arguments) > 2 and tokens.joined(arguments[2]).isdecimal()):
            return None
        columns = box.left, box.left + int(arguments[2][0].text) - 1
        keys, values = (
            self.atlas.range(area.sheet, Box(box.top, n, box.bottom, n), Hold.FREE) for n in columns
        )
        if not (keys and values and columns[1] <= box.right and keys.box.left <= values.box.left):
            return None
        if (keys.sheet, keys.box.top, keys.box.bottom) != (
            values.sheet,
            values.box.top,
            values.box.bottom,
        ):
            return None
        moved = Range(keys.sheet, Box(*keys.box[:2], *values.box[2:]))
        return {token: self._text(token, moved, site), arguments[2][0]: str(moved.box.shape[1])}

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
            for title in self.naming.ours | self.naming.retitled.keys():
                mention = re.compile(rf"(?i)(?:^|'){re.escape(title)}(?:'?!|$)")
                is_read = any(map(mention.search, texts)) or title == site.sheet in self.naming.ours
                if is_read and (title in self.naming.retitled or not self.atlas.is_unmoved(title)):
                    return False
        return not any(self._spans_ours(token) for token in pieces)

    def _spans_ours(self, token: Token) -> bool:
        """Whether it reads a run of tabs, as in Jan:Dec!B2, with one of ours among them."""
        ends = token.sheet.split(":")
        if len(ends) != 2 or token.is_foreign or not all(end in self._old for end in ends):
            return False
        first, last = sorted(self._old.sheets.index(self._old[end]) for end in ends)
        return any(sheet.title in self.naming.ours for sheet in self._old.sheets[first : last + 1])

    def _rename(self, token: Token, site: Site) -> None:
        if token.is_foreign:
            return
        name = (
            self._old.name(token.body, token.sheet or site.sheet)
            if token.kind is Kind.NAME
            else None
        )
        if name and self.naming.name(name) != name.name:
            token.body = self.naming.name(name)
            token.text = token.prefix + token.body
        titles = [self._old[end].title for end in token.sheet.split(":") if end in self._old]
        if self.naming.retitled.keys() & titles:
            token.text = addresses.on_sheet(":".join(map(self.naming.title, titles))) + token.body
        if titles and self.naming.holds_last_values(titles[0]):
            self._notices.add(Notice.STILL_NOT_FOLLOWED, site.sheet, site.label)

    def _mind_rank(self, area: Range, moved: Range, site: Site) -> None:
        old, new = (
            self.atlas.old.strip_at(area.sheet, area.box.corner),
            self.atlas.new.strip_at(moved.sheet, moved.box.corner),
        )
        if old and new and old.entries and new.entries and old.entries.name in entries.RANKED:
            ranks = area.box.top - old.entries.first, moved.box.top - new.entries.first
            if area.box.shape[0] == 1 and ranks[0] != ranks[1]:
                self._notices.add(Notice.RERANKED, site.sheet, site.label)

    def _text(self, token: Token, moved: Range, site: Site) -> str:
        return self._prefix(token, moved, site) + moved.box.address(_like(token))

    def _prefix(self, token: Token, moved: Range, site: Site) -> str:
        is_at_home = not token.prefix and moved.sheet == site.sheet and not site.leaves
        return "" if is_at_home else addresses.on_sheet(moved.sheet)


def _like(token: Token) -> str:
    return token.body if token.kind is Kind.RANGE else "$A$1"
