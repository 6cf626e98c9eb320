"""Sources: the trail from a figure back to its file. Trail holds the same for the next update."""

from dataclasses import replace

from harvest_xl.records import schema
from harvest_xl.records.options import Options
from harvest_xl.records.report import some, year_spans
from harvest_xl.records.schema import Records
from harvest_xl.records.trail import Remembered, Source, Trail
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Area, Book, Sheet, Tab
from harvest_xl.workbook.kit.theme import Style
from harvest_xl.workbook.planning.inputs.fields import setting

_PIECE = 8000  # characters in a cell of Trail
_LABEL = replace(theme.NOTE, wrap=False)
_WORDS = replace(theme.NOTE, colour=theme.INK)
_DOUBT = replace(_WORDS, colour=theme.ALERT)


def write(book: Book, records: Records) -> None:
    trail, purpose = records.trail, "How each file was read, and the answers that are remembered."
    sheet = book.add_sheet("Sources", [13, 20, 9, 58], tab=Tab.GUIDE, purpose=purpose)
    sheet.title(
        "Sources",
        "What each file gave when it was read. A file stays here until later files replace its "
        "figures. What you type in the plan is not shown.",
    )
    _doubts(sheet, len(trail.open_doubts))
    for source in trail.sources:
        _source(sheet, source)
    if not trail.sources:
        sheet.text("No file is on record for this plan.")
    if trail.remembered:
        sheet.heading("Remembered answers")
        sheet.text(
            "Each is used for any file with the same headers. A new answer replaces it. To clear "
            "it, add such a file in the window and press Forget answers, or update with --forget.",
            theme.NOTE,
        )
    for known in trail.remembered:
        _remembered(sheet, known)
    sheet.print_rows(sheet.row, spare=15)
    _trail(book, trail)


def _doubts(sheet: Sheet, count: int) -> None:
    words = "Choose Yes, and Checks no longer points to them." if count else "None is open."
    setting(sheet, "doubts_checked", {}, words, at=3)
    cell = sheet.book.areas["doubts_checked"].address.replace("$", "")
    controls.validate(sheet, cell, "Choose Yes or No.", type="list", formula1='"Yes,No"')


def _source(sheet: Sheet, source: Source) -> None:
    _name(sheet, f"{source.name}: {source.kind or 'not read'}")
    for text, is_checked in source.doubts.items():
        _line(sheet, *(("Checked", text, _WORDS) if is_checked else ("Open doubt", text, _DOUBT)))
    for label, words in source.facts:
        _line(sheet, label, words)
    if source.replaced:
        _line(sheet, "Since then", f"a later file gave figures for {year_spans(source.replaced)}")
    for note in source.notes:
        _line(sheet, "Note", note)


def _remembered(sheet: Sheet, known: Remembered) -> None:
    _name(sheet, f"For files like {known.name}")
    _line(sheet, "Answers", Options(**known.answers).in_words())
    _line(sheet, "Headers", some(known.headers, 20))


def _name(sheet: Sheet, text: str) -> None:
    sheet.gap()
    sheet.put_text(sheet.row, 1, text, replace(theme.GROUP, size=11, divided=False), span=4)
    sheet.row += 1


def _line(sheet: Sheet, label: str, words: str, style: Style = _WORDS) -> None:
    sheet.put_text(sheet.row, 1, label, _DOUBT if style is _DOUBT else _LABEL)
    sheet.put_text(sheet.row, 2, words, style, span=3)
    sheet.row += 1


def _trail(book: Book, trail: Trail) -> None:
    sheet = book.add_sheet("Trail", [100], purpose="What Sources shows, for the next update.")
    sheet.title("Trail", "What Sources shows, for the next update. Leave it as it is.")
    text, top = trail.as_json(), sheet.row
    for start in range(0, len(text), _PIECE):
        sheet.put_text(sheet.row, 1, schema.TRAIL_MARK + text[start : start + _PIECE], theme.BODY)
        sheet.row += 1
    book.name(schema.TRAIL_NAME, Area("Trail", top, 1, sheet.row - 1, 1))
