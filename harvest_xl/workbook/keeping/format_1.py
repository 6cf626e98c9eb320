"""Finds our figures in a format 1 workbook, which has no Map sheet.

format_1.json describes that released layout and never changes. It gives each table and value
with its labels, and its row and length as a sum over the workbook's sizes. A label of "=" stands
for any formula. Whatever is not found as described is left out, and so is never followed.
"""

import json
import math
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from harvest_xl.workbook.keeping.sheet_map import Block
from harvest_xl.xlsx.addresses import LAST_ROW, At, Box
from harvest_xl.xlsx.saved import Range, SavedBook, SavedSheet

_MOST_INSERTED_ROWS = 200


@cache
def _layout() -> Any:
    return json.loads(Path(__file__).with_suffix(".json").read_bytes())


def names() -> set[str]:
    """The defined names that were ours."""
    return set(_layout()["names"].split())


def read(book: SavedBook) -> list[Block]:
    if not (sizes := _sizes(book)):
        return []
    sheets = groupby(_layout()["blocks"], lambda entry: entry["sheet"])
    return [
        block
        for title, entries in sheets
        if title in book
        for block in _on_sheet(book[title], list(entries), sizes)
    ]


def _sizes(book: SavedBook) -> dict[str, int] | None:
    areas = [book.named(n) for n in ("given_region", "season_id", "grower_crop", "past_year")]
    lengths = [max(area.box.shape) for area in areas if area]
    if len(lengths) < len(areas) or "Grower rows" not in book:
        return None
    regions, seasons, growers, years = lengths
    rows = book["Grower rows"]
    numbers = [rows.value(at) for at in rows.filled(Box(1, 1, LAST_ROW, 1))]
    harvesters = [0, *(int(number) for number in numbers if isinstance(number, float))][-1]
    return {
        "regions": regions,
        "years": years // regions,
        "seasons": seasons,
        "growers": growers,
        "harvesters": harvesters,
    }


def _on_sheet(sheet: SavedSheet, entries: list[Any], sizes: dict[str, int]) -> Iterator[Block]:
    def total(text: str) -> int:
        terms = (term.split("*") for term in text.split("+"))
        return sum(math.prod(sizes[f] if f in sizes else int(f) for f in term) for term in terms)

    inserted, unlabelled, all_found = 0, [], True
    for entry in entries:
        row, count = total(entry["row"]), total(entry.get("count", "1"))
        labels = _labels(entry)
        reach = _MOST_INSERTED_ROWS if {*labels.values()} - {"="} else 1
        shifts = (n for n in range(inserted, inserted + reach) if _has(sheet, row + n, labels))
        if (shift := next(shifts, None)) is None:
            all_found = False
            continue
        inserted = shift
        boxes = _boxes(entry, row + shift, count)
        # Every cell of a table holds something, so a row or column inserted in it shows as a gap.
        if all(len(sheet.filled(box)) == count for box in boxes.values()):
            columns = {key: Range(sheet.title, box) for key, box in boxes.items()}
            per_region = total(entry.get("per_region", "1"))
            block = Block(entry.get("table", ""), "across" in entry, count, per_region, columns)
            if labels:
                yield block
            else:
                unlabelled.append(block)
    if all_found:
        yield from unlabelled


def _labels(entry: Any) -> dict[At, str]:
    """By their column, and by their row counted from the entry's."""
    if "across" in entry:
        return {(n, 1): label for n, label in enumerate(entry["across"].values())}
    if "down" in entry:
        return {(-1, column): label for column, label in entry["down"].values() if label}
    return {(0, 1): entry["label"]}


def _has(sheet: SavedSheet, row: int, labels: dict[At, str]) -> bool:
    cells = ((sheet.cells.get((row + n, column)), label) for (n, column), label in labels.items())
    return all(cell and ("=" if cell.formula else cell.value) == label for cell, label in cells)


def _boxes(entry: Any, row: int, count: int) -> dict[str, Box]:
    if "across" in entry:
        return {key: Box(n, 2, n, count + 1) for n, key in enumerate(entry["across"], row)}
    if "down" in entry:
        return {key: Box(row, at, row + count - 1, at) for key, (at, _) in entry["down"].items()}
    return {entry["value"]: Box.at((row, entry["column"]))}
