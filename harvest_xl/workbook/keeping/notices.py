"""What the planner is told about their work, with the cells of a sheet named together."""

from collections import defaultdict
from enum import Enum

from harvest_xl.records.report import Note, Topic, some

_MOST_NAMED = 20
_LEFT_BEHIND = "The old workbook or its backup still has it."


class Notice(Enum):
    NOT_FOLLOWED = (
        Topic.LOSS,
        "a reference in {} could not be followed to the same figure. It keeps its last value, from "
        "a hidden sheet whose name begins with Old, until you point it at the figure again.",
    )
    STILL_NOT_FOLLOWED = (
        Topic.REMARK,
        "a reference in {} still shows a figure from before an earlier update, from a hidden sheet "
        "whose name begins with Old.",
    )
    UNKNOWN_REACH = (
        Topic.LOSS,
        "the formula in {} reads our sheets through INDIRECT or a run of tabs, which cannot be "
        f"followed. A cell keeps only its last value. {_LEFT_BEHIND}",
    )
    REPLACED = Topic.LOSS, "the formula in {} gave way to a value that you gave later."
    MOVES_ROW = (
        Topic.LOSS,
        "the formula in {} would now give another name or year, so only its value is kept.",
    )
    ARRAY_PARTED = (
        Topic.LOSS,
        "the formula in {} filled several rows, which could not stay together. Each row keeps its "
        "value. Enter the formula again if you still want it.",
    )
    CHART_ADOPTED = (
        Topic.CHANGE,
        "the chart at {} is one of ours that you copied or gave other series. It is kept as yours, "
        "and may cover the new one.",
    )
    LOST = Topic.LOSS, f"not carried over: {{}}. {_LEFT_BEHIND}"
    GREW = Topic.CHANGE, "a range in {} ran to the end of our table, and now takes in its new rows."
    CONFINED = (
        Topic.CHANGE,
        "a range in {} held one region's rows and the empty ones below. It now ends with that "
        "region's last row, so it takes in neither other regions nor later years.",
    )
    CUT_SHORT = (
        Topic.CHANGE,
        "a range in {} ran to the end of our table, but its figures no longer stand together. It "
        "is cut short to the cells that it held, so it takes in no new rows.",
    )
    RERANKED = (
        Topic.CHANGE,
        "a reference in {} follows its region, which now has another place in the ranking.",
    )
    BEYOND_ENGINE = (
        Topic.REMARK,
        "the formula in {} cannot be calculated here. It shows its last result, which may be out "
        "of date, until the workbook is next opened for editing.",
    )
    STALE_INPUT = (
        Topic.LOSS,
        "the decision printed here may be out of date. The yellow cell {} rests on a formula that "
        "cannot be calculated here, and what that reads has changed. Open the plan in Excel, "
        "enable editing, read the decision on Summary, and save.",
    )
    CIRCULAR = (
        Topic.REMARK,
        "there is a circular reference at {}: a formula needs its own result, directly or through "
        "other cells. It keeps its last result.",
    )
    ERROR = (
        Topic.REMARK,
        "the formula in {} now gives an error. The plan uses its last result, but a spreadsheet "
        "will not, so put it right.",
    )


class Notices:
    def __init__(self, file: str) -> None:
        self._file = file
        self._items: dict[tuple[Notice, str | None], dict[str, None]] = defaultdict(dict)
        self._others: list[Note] = []

    def add(self, notice: Notice, sheet: str | None, item: str) -> None:
        self._items[notice, sheet][item] = None

    def renamed(self, what: str, now: str) -> None:
        text = f"your {what} is now called {now}, as the plan needs that name. Formulas follow it."
        self._others.append(Note.of(self._file, text, Topic.CHANGE))

    def notes(self, only: Notice | None = None) -> list[Note]:
        notes = []
        for (notice, sheet), items in self._items.items():
            topic, text = notice.value
            place = f"{self._file}, sheet {sheet}" if sheet else self._file
            if only in (None, notice):
                notes.append(Note.of(place, text.format(some(list(items), _MOST_NAMED)), topic))
        return notes if only else notes + self._others
