"""Knows a handout among other files, and reads whose it is and what they typed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, folded, text_of
from harvest_xl.records.report import InputError, Report, Topic, some
from harvest_xl.records.returned.seal import FIGURES_HEADING, PREFIX, Figures, Seal
from harvest_xl.records.values import numbers

_TITLE = re.compile(r"Your (?:\d+ )?harvest plan")
_BACKUP = re.compile(r".*\.backup-\d+\.\w+")
_SEARCHED_ROWS = 60
# The first release's handouts have no seal, and of the plan's figures only the crop.
_OLD_HEADING, _OLD_CROP, _OLD_ACRES = "Try your own figures", "Crop in the plan", "Your acres"
_BY_HAND = "Ask the grower for their figures, and type them on the plan's Growers sheet."

_Lines = list[tuple[str, Any]]  # each row's label, and the cell beside it


@dataclass(frozen=True)
class Returned:
    file: str
    seal: Seal
    typed: Figures
    sealed: bool = True  # or the seal is put together from a handout of the first release


def is_handout(grids: list[Grid]) -> bool:
    """However little is left of one: whatever a grower added must not be read as records."""
    return any(
        label in (FIGURES_HEADING, _OLD_HEADING) or _is_seal(cell)
        for grid in grids
        for label, cell in _lines(grid)
    )


def read(file: str, grids: list[Grid], report: Report) -> Iterator[Returned]:
    """Gives nothing, and says why, if the handout cannot be trusted."""
    try:
        yield _read(file, [_lines(grid) for grid in grids])
    except ValueError as cause:
        report.note(file, f"not applied, as {cause}. {_BY_HAND}", Topic.LOSS)


def in_folder(folder: Path, report: Report) -> Iterator[Returned]:
    """Growers wrote these files. So only handouts are read, and a bad one stops nothing."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None
    others, found = [], False
    for path in filter(_is_worth_opening, paths):
        if path.suffix.lower() == ".pdf" or not path.is_file():
            others.append(path.name)
            continue
        try:
            for file in opening.read(path, None, Report()):
                if is_handout(file.grids):
                    found = True
                    yield from read(file.name, file.grids, report)
                else:
                    others.append(file.name.removeprefix(str(path.parent)).lstrip("\\/"))
        except InputError as error:
            cause = str(error).removeprefix(f"{path}: ")
            report.note(str(path), f"not read: {cause}", Topic.LOSS)
    if others:
        report.note(
            str(folder),
            f"only the handout spreadsheets in a folder are read, so these were not: "
            f"{some(others)}. Add any that holds records by itself, and type a grower's figures "
            "from a PDF or a letter on the plan's Growers sheet.",
            Topic.REMARK if found else Topic.LOSS,
        )
    elif not found:
        report.note(str(folder), "there is no handout to read in this folder.", Topic.LOSS)


def _is_worth_opening(path: Path) -> bool:
    name = path.name
    is_litter = name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")
    return not (is_litter or name == "backups" or _BACKUP.fullmatch(name))


def _lines(grid: Grid) -> _Lines:
    return [(text_of(cell_at(row, 0)), cell_at(row, 1)) for _, row in grid.rows[:_SEARCHED_ROWS]]


def _is_seal(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith(PREFIX)


def _read(file: str, sheets: list[_Lines]) -> Returned:
    pages = [page for page in sheets if {FIGURES_HEADING, _OLD_HEADING} & dict(page).keys()]
    if len(pages) != 1:
        raise ValueError("the handout's page has been copied, removed or rearranged")
    (page,), cells = pages, [line for sheet in sheets for line in sheet]
    is_old = _OLD_HEADING in dict(page)
    labels = [label for label, _ in page]
    title = next((n for n, label in enumerate(labels) if _TITLE.fullmatch(label)), 0)
    name, region, *_ = *labels[title + 1 :], "", ""
    entries = page[labels.index(_OLD_HEADING if is_old else FIGURES_HEADING) + 1 :]
    if is_old:
        if not isinstance(crop := dict(cells).get(_OLD_CROP), int | float):
            raise ValueError("its hidden sheet has been edited or left out")
        keys = ["acres", "yield"] if _OLD_ACRES in labels else ["tons"]
        seal = Seal(name, region, None, {"tons": crop})
        return Returned(file, seal, _typed(keys, entries), sealed=False)
    if not (made := next((Seal.read(cell) for _, cell in cells if _is_seal(cell)), None)):
        raise ValueError("its hidden sheet has been edited or left out")
    if (folded(name), folded(region)) != (folded(made.grower), folded(made.region)):
        raise ValueError(
            f"it was made for {made.grower} in {made.region}, and now says {name!r} and {region!r}"
        )
    return Returned(file, made, _typed(list(made.figures), entries))


def _typed(keys: list[str], entries: _Lines) -> Figures:
    typed = {}
    for key, (_, cell) in zip(keys, [*entries, ("", ""), ("", "")], strict=False):
        try:
            typed[key] = numbers.parse(cell, numbers.decimal_mark([cell]) or ".")
        except ValueError:
            if isinstance(cell, Unreadable):
                shown = "a formula with no result"
            else:
                shown = f"{text_of(cell)!r}, not a number" if text_of(cell) else "nothing"
            raise ValueError(f"its cell for {key.title()} holds {shown}") from None
        if typed[key] < 0:
            raise ValueError(f"its cell for {key.title()} holds {text_of(cell)}, which is below 0")
    return typed
