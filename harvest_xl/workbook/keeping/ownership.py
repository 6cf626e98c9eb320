"""Which sheets and names of the old workbook are the planner's, and what each is called now."""

import itertools
import re
from collections.abc import Collection

from harvest_xl.records import schema
from harvest_xl.workbook.keeping import format_1, sheet_map
from harvest_xl.workbook.keeping.notices import Notices
from harvest_xl.xlsx.saved import Name, SavedBook

_LONGEST_TITLE = 31
_OUR_BUILT_IN_NAMES = ("_xlnm.Print_Area", "_xlnm.Print_Titles", "_xlnm._FilterDatabase")


class Ownership:
    def __init__(self, old: SavedBook, new: SavedBook, notices: Notices) -> None:
        self.old, self.new = old, new
        listed = old.values(old.named(schema.SHEETS_NAME)) or [sheet.title for sheet in new.sheets]
        self.ours = {
            old[title].title for title in listed if isinstance(title, str) and title in old
        }
        self.own_sheets = [sheet for sheet in old.sheets if sheet.title not in self.ours]
        is_format_1 = old.values(old.named(schema.FORMAT_NAME)) == [1]
        self._our_names = (
            format_1.names() if is_format_1 else sheet_map.names(old) or sheet_map.names(new)
        )
        self.own_names = [name for name in old.names if not self.is_ours(name)]
        self.last_values: dict[str, str] = {}  # titles, by those of our sheets
        self.retitled: dict[str, str] = {}
        self._renamed: dict[Name, str] = {}
        for sheet in self.own_sheets:
            if sheet.title in new:
                self.retitled[sheet.title] = self._free_title(f"{sheet.title} (own)")
                notices.renamed(f"sheet {sheet.title}", self.retitled[sheet.title])
        for name in self.own_names:
            # One that only a sheet of the planner's knows cannot be mistaken for ours.
            if new.name(name.name) and name.scope in (None, *self.ours):
                options = (f"{name.name}_own{n or ''}" for n in itertools.count())
                self._renamed[name] = next(
                    n for n in options if not old.name(n) and not new.name(n)
                )
                notices.renamed(f"name {name.name}", self._renamed[name])

    def is_ours(self, name: Name) -> bool:
        if name.scope:
            return name.scope in self.ours and name.name in _OUR_BUILT_IN_NAMES
        return name.name in self._our_names

    def name(self, name: Name) -> str:
        return self._renamed.get(name, name.name)

    def title(self, title: str) -> str:
        return self.retitled.get(title, title)

    def last_values_of(self, title: str) -> str:
        """The title of a hidden copy of one of our sheets, for what cannot be followed."""
        if title not in self.last_values:
            self.last_values[title] = self._free_title(f"Old {title}", self.last_values.values())
        return self.last_values[title]

    def holds_last_values(self, title: str) -> bool:
        is_hidden = self.old[title].entry.get("state") == "hidden"
        copied = re.fullmatch(r"Old (.*?)(?: \d+)?", title)
        return is_hidden and bool(copied and copied[1] in self.ours)

    def _free_title(self, wish: str, taken: Collection[str] = ()) -> str:
        ends = itertools.chain([""], (f" {n}" for n in itertools.count(2)))
        options = (wish[: _LONGEST_TITLE - len(end)] + end for end in ends)
        return next(
            t for t in options if t not in self.old and t not in self.new and t not in taken
        )
