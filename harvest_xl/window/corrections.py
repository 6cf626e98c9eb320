"""What each control on the page of files does to the answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harvest_xl.records.account import Account, Column
from harvest_xl.records.options import UNUSED, Options, joined
from harvest_xl.records.preview import Preview
from harvest_xl.records.report import Question

TEMPERATURES = ("minimum", "maximum", "temperature")
_ON_ONE_TABLE = ("columns", "where", "totals", "decimal", "dates", "unit", "item", "state")


@dataclass
class Corrections:
    """A table's first correction takes over what the plan remembers, so it can undo that too.

    Tables with the same headers follow the first of them to be corrected, until they are too.
    """

    shared: Options = field(default_factory=Options)  # for all of the files in the list
    by_place: dict[str, Options] = field(default_factory=dict)
    recalled: Mapping[str, Options] = field(default_factory=dict)
    headers: dict[str, list[str]] = field(default_factory=dict)  # by place, as first read

    @property
    def options(self) -> Options:
        by_file = {place: own for place in self.headers if (own := self._given(place))}
        return replace(self.shared, by_file=by_file or None)

    def of(self, account: Account) -> Options:
        return self._given(account.place) or self.recalled.get(account.place) or Options()

    def _given(self, place: str) -> Options | None:
        alike = (
            own for p, own in self.by_place.items() if self.headers[p] == self.headers.get(place)
        )
        return self.by_place.get(place) or next(alike, None)

    def take_in(self, preview: Preview) -> None:
        self.recalled = preview.recalled
        for account in (account for account in preview.accounts if account.first_rows):
            self.headers.setdefault(account.place, [column.header for column in account.columns])

    def keep_for(self, files: Sequence[object]) -> None:
        """When the list changes, no answer may pass to a file that it was not asked about."""
        starts = tuple(f"{file}{end}" for file in files for end in ("\n", ", sheet ", "/"))
        self.headers = {p: own for p, own in self.headers.items() if f"{p}\n".startswith(starts)}
        self.by_place = {p: own for p, own in self.by_place.items() if p in self.headers}
        self.shared = Options()

    def change(self, account: Account, **answers: Any) -> None:
        self.by_place[account.place] = replace(self.of(account), forget=True, **answers)

    def forget(self, account: Account) -> None:
        self.by_place[account.place] = Options(forget=True)

    def answer(self, account: Account | None, question: Question, value: Any) -> None:
        if account and account.first_rows and question.option in _ON_ONE_TABLE:
            own = self.of(account).updated(Options(**{question.option: value}))
            self.by_place[account.place] = replace(own, forget=True)
        else:
            self.shared = self.shared.updated(Options(**{question.option: value}))
            if question.option not in _ON_ONE_TABLE:  # or one that was taken over would come first
                cleared: dict[str, Any] = {question.option: None}
                self.by_place = {p: replace(own, **cleared) for p, own in self.by_place.items()}

    def set_kind(self, account: Account, kind: str) -> None:
        """Another kind of table has other columns."""
        self.change(account, kind=kind, **({"columns": {}} if account.kind else {}))

    def set_header_row(self, account: Account, typed: str) -> None:
        row = int(typed) if typed.isdecimal() and len(typed) < 8 else None
        self.change(account, header_row=row, columns={}, where=None)

    def meaning(self, account: Account, column: Column) -> str:
        """As it was read, or as it was given while the table cannot yet be read."""
        given = (m for m, title in self.of(account).choices() if account.column(title) is column)
        return column.meaning or next(given, UNUSED)

    def set_meaning(self, account: Account, column: Column, meaning: str, unit: str = "") -> None:
        others = [
            (own, title)
            for own, title in self.of(account).choices()
            if account.column(title) not in (None, column) and (own != meaning or own == UNUSED)
        ]
        title = f"{column.name} ({unit})" if unit else column.name
        self.change(account, columns=joined([*others, (meaning, title)]))

    def set_unit(self, account: Account, column: Column, unit: str) -> None:
        if (meaning := self.meaning(account, column)) in TEMPERATURES:
            self.change(account, unit=unit[-1])
        else:
            self.set_meaning(account, column, meaning, unit.replace("(", "").replace(")", ""))

    def counted(self, account: Account, column: Column) -> list[str]:
        """The values that count. With none, all do."""
        where = self.of(account).where or ()
        return [value for title, value in where if account.column(title) is column]

    def set_counted(self, account: Account, column: Column, values: Sequence[str]) -> None:
        where = self.of(account).where or ()
        others = [pair for pair in where if account.column(pair[0]) is not column]
        self.change(account, where=others + [(column.name, value) for value in values] or None)
