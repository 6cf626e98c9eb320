"""Builds a plan, and carries into it the planner's work from the workbook that was read."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import cache

from openpyxl.xml.constants import XLSM, XLTM, XLTX

from harvest_xl.records.files.grid import text_of
from harvest_xl.records.files.spreadsheets import damage_reported
from harvest_xl.records.report import Note, Topic
from harvest_xl.records.schema import LAYOUTS, SEASONS, InputTable, Origin, Records
from harvest_xl.records.tables import own_workbook
from harvest_xl.workbook.keeping import (
    comments,
    format_1,
    on_our_sheets,
    own_sheets,
    sheet_map,
    tables,
)
from harvest_xl.workbook.keeping.drawings import Drawings
from harvest_xl.workbook.keeping.formula_rewriting import Follower
from harvest_xl.workbook.keeping.input_cells import Feed, InputCells
from harvest_xl.workbook.keeping.named_cells import NamedCells
from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.notices import Notice, Notices
from harvest_xl.workbook.keeping.own_areas import OwnAreas
from harvest_xl.workbook.keeping.ownership import Ownership
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.keeping.rebuilt import Rebuilt
from harvest_xl.workbook.kit.package import Built
from harvest_xl.xlsx import addresses, chart_data, recalculation
from harvest_xl.xlsx.parts import Parts
from harvest_xl.xlsx.saved import WORKBOOK, SavedBook, Spot

_MOST_BUILDS = 4  # the second nearly always agrees with the formulas
_OTHER_ENDINGS = {".xlsm": XLSM, ".xltx": XLTX, ".xltm": XLTM}


def keep(records: Records, build: Callable[[Records], Built]) -> Rebuilt:
    """`records` stay as they are. What became of the planner's work goes to their report."""
    records = deepcopy(records, {id(origin.report): origin.report for origin in records.origins})
    built = build(records)
    origin, *others = records.origins
    dropped: set[Spot] = set()
    changes: dict[Spot, tuple[object, Feed]] = {}
    for builds in range(1, _MOST_BUILDS + 1):
        notices = Notices(origin.file)
        with damage_reported(origin.file):
            parts, changed = _carry(origin, records, built, dropped, notices)
        if not changed or builds == _MOST_BUILDS:
            break
        if moving := {feed.old for feed, _ in changed if feed.names_its_row}:
            dropped |= moving
            continue
        for feed, result in changed:
            changes.setdefault(feed.old, (feed.value, feed))
            feed.take(result)
        built = build(records)
    notes = notices.notes() + [_change(origin, *pair) for pair in changes.values()]
    origin.report.notes += [note for note in notes if note not in origin.report.notes]
    for other in others:
        text = f"only its records are kept. Own sheets, formulas and comments are {origin.file}'s."
        other.report.note(other.file, text, Topic.LOSS)
    cautions = notices.notes(only=Notice.STALE_INPUT)
    untouched = {path for path, content in built.parts.items() if parts[path] == content}
    return Rebuilt(built.book, built.values, parts, records, cautions, untouched)


def saved_as(built: Built, suffix: str) -> bytes:
    """Excel refuses a file whose content type is not that of its name's ending."""
    parts = Parts.of(built.parts)
    if content_type := _OTHER_ENDINGS.get(suffix.lower()):
        parts.set_type(WORKBOOK, content_type)
    return replace(built, parts=parts.saved()).data


def _carry(
    origin: Origin, records: Records, built: Built, dropped: set[Spot], notices: Notices
) -> tuple[dict[str, bytes], list[tuple[Feed, object]]]:
    """The finished parts, and the inputs whose formulas disagree with what was built."""
    old, new = SavedBook(Parts.unzipped(origin.data)), SavedBook(Parts.of(built.parts))
    input_tables = _input_tables(records, built)

    blocks = cache(lambda: sheet_map.read(old) or format_1.read(old))
    own_areas = OwnAreas(old, origin, blocks, built.book, input_tables)

    def where() -> NewPlaces:
        if all(cell.value is None for cell in old[SEASONS.name].cells.values() if cell.formula):
            own_workbook.calculate(old, origin.data)
        fresh = SavedBook(Parts.of(built.parts))  # as `new` is about to gain the planner's cells
        after = NamedCells(fresh, sheet_map.read(fresh), input_tables)
        return NewPlaces(NamedCells(old, blocks(), origin.tables), after, own_areas)

    ownership = Ownership(old, new, notices)
    copier = PartCopier(Follower(ownership, where, notices), own_areas, notices)
    ours = [sheet for sheet in old.sheets if sheet.title in ownership.ours]
    cells, drawings = InputCells(copier, dropped), Drawings(copier)
    for sheet in ours:
        tables.carry(copier, sheet)
    cells.carry(origin, records, input_tables)
    for sheet in ours:
        on_our_sheets.carry(copier, sheet, is_input=sheet.title in origin.tables)
        drawings.carry(sheet)
    comments.carry(copier, ours)
    own_sheets.carry(copier)

    whole = SavedBook(new.parts)
    left = recalculation.refresh(whole, old, copier.came_from, cells.feeds, lambda: built.data)
    for (title, at), why in left.items():
        notices.add(Notice[why.name], title, addresses.name_of(at))
    for chart in copier.charts:
        chart_data.refresh(chart, whole)
    changed = []
    for (title, at), feed in cells.feeds.items():
        cell = whole[title].cells[at]
        if feed.differs(cell.value):
            changed.append((feed, cell.value))
        cell.store(feed.stored)
    return new.parts.saved(), changed


def _input_tables(records: Records, built: Built) -> dict[str, InputTable]:
    found = {}
    for layout, rows in zip(
        LAYOUTS, (records.seasons, records.regions, records.growers), strict=True
    ):
        header = built.book.areas[f"{layout.name.lower()}_corner"].top
        keys = [field.key for field in layout.fields] + records.extra_headers[layout.name]
        found[layout.name] = InputTable(
            header, dict(enumerate(keys, 1)), dict(enumerate(rows, header + 1))
        )
    return found


def _change(origin: Origin, was: object, feed: Feed) -> Note:
    sheet, at = feed.old
    values = feed.holders[-1]
    whose = " ".join(str(values[key]) for key in ("region", "year", "grower") if key in values)
    before, now = ("blank" if value is None else text_of(value) for value in (was, feed.value))
    what = f"{feed.field.header} for {whose}" if whose else feed.field.header
    text = f"{what} was {before} and by your formula is now {now}."
    return Note.of(f"{origin.file}, sheet {sheet}, row {at[0]}", text, Topic.CHANGE)
