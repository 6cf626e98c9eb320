"""Whether a figure that the status takes from the plan may be out of date."""

from harvest_xl.records.report import Note, Topic
from harvest_xl.records.schema import Origin, Records
from harvest_xl.workbook.keeping.rebuilt import Rebuilt
from harvest_xl.workbook.planning.build import build
from harvest_xl.xlsx.parts import Parts
from harvest_xl.xlsx.saved import SavedBook


def cautions(records: Records) -> list[Note]:
    """Only a rebuild can tell, and only a plan with formulas in its yellow cells needs one."""
    plan = build(records) if any(map(_has_formulas, records.origins)) else None
    notes = plan.cautions if isinstance(plan, Rebuilt) else []
    return [Note.of(note.place, note.text, Topic.DOUBT) for note in notes]


def _has_formulas(origin: Origin) -> bool:
    book = SavedBook(Parts.unzipped(origin.data))
    spots = [(area.sheet, area.box.corner) for key in origin.settings if (area := book.named(key))]
    for title, table in origin.tables.items():
        spots += [(title, (row, column)) for row in table.rows for column in table.columns]
    return any((cell := book[title].cells.get(at)) and cell.formula for title, at in spots)
