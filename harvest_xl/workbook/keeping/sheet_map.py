"""The Map sheet, which tells the next update what each of our cells is.

It gives places as references in formulas, so that a spreadsheet program keeps them true when
rows or columns are inserted.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from harvest_xl.workbook.kit import references, theme
from harvest_xl.workbook.kit.layout import Area, Book
from harvest_xl.xlsx import tokens
from harvest_xl.xlsx.saved import Range, SavedBook
from harvest_xl.xlsx.tokens import Kind

TITLE, NAME, _NAMES, _CHARTS = "Map", "built_map", "built_names", "built_charts"
UNNAMED = "?"  # a series that is not a column of a table
_HEADERS = ("Table", "Runs", "Entries", "A region", "Names", "Places")
_A_ROW = 60  # keeps a formula well within Excel's limits


@dataclass(eq=False)
class Block:
    """A table's columns by their keys. Values that stand alone are in one with no name."""

    name: str = ""
    across: bool = False
    count: int = 1
    per_region: int = 1
    columns: dict[str, Range] = field(default_factory=dict)


def write(book: Book) -> None:
    """Comes after every other sheet."""
    in_tables, rows = set(), []
    for name, table in book.tables.items():
        areas = {key: table.area(key) for key in table.places}
        in_tables |= {f"{name}_{key}{end}" for key in areas for end in ("", "_header")}
        rows.append(
            (name, "across" if table.across else "down", table.count, table.per_region, areas)
        )
    alone = {
        name: area
        for name, area in book.areas.items()
        if name not in in_tables and (area.top, area.left) == (area.bottom, area.right)
    }
    rows.append(("", "", 1, 1, alone))

    cells = (cell for sheet in book.sheets.values() for cell in sheet.contents())
    formulas = {value for _, _, is_formula, value in cells if is_formula}
    used = references.names_in(" ".join(formulas))  # these are defined only as the book is written

    sheet = book.add_sheet(TITLE, [16, 9, 9, 9, 90, 9], landscape=True)
    sheet.title(
        TITLE, "Where each figure lies, so that your references can follow it in an update."
    )
    for column, header in enumerate(_HEADERS, 1):
        sheet.put(sheet.row, column, header, theme.HEADER)
    top = sheet.row + 1
    for *about, areas in rows:
        for start in range(0, len(areas), _A_ROW):
            keys = list(areas)[start : start + _A_ROW]
            places = ",".join(str(areas[key]) for key in keys)
            sheet.row += 1
            for column, value in enumerate(
                [*about, " ".join(keys), f'=IF(1,"",COUNT({places}))'], 1
            ):
                sheet.put(sheet.row, column, value, theme.BODY)
    book.name(NAME, Area(TITLE, top, 1, sheet.row, len(_HEADERS)))
    sheet.row += 2
    book.name(_CHARTS, Area(TITLE, sheet.row, 5, sheet.row, 5))
    sheet.put(sheet.row, 1, "What charts plot", theme.BODY)
    sheet.put(sheet.row, 5, ";".join(_plotted(book)), theme.BODY)
    sheet.row += 1
    book.name(_NAMES, Area(TITLE, sheet.row, 5, sheet.row, 5))
    sheet.put(sheet.row, 1, "Defined names", theme.BODY)
    sheet.put(sheet.row, 5, " ".join(sorted({*book.workbook.defined_names, *used})), theme.BODY)


def _plotted(book: Book) -> Iterator[str]:
    tables = book.tables.items()
    named = {str(t.area(key)): f"{name}_{key}" for name, t in tables for key in t.places}
    for title, sheet in book.sheets.items():
        for chart in sheet.ws._charts:  # type: ignore[attr-defined]
            series = ((s.val or s.yVal).numRef.f for part in chart._charts for s in part.series)
            yield f"{title}!" + ",".join(named.get(area, UNNAMED) for area in series)


def charts(book: SavedBook) -> list[tuple[str, str]]:
    """Each of our charts as its sheet, and the names of its series with commas between."""
    texts = (text for cell in book.values(book.named(_CHARTS)) for text in (cell or "").split(";"))
    return [text.partition("!")[::2] for text in texts]


def names(book: SavedBook) -> set[str]:
    """The defined names that are ours."""
    return {name for text in book.values(book.named(_NAMES)) for name in (text or "").split()}


def read(book: SavedBook, holding: Collection[str] | None = None) -> list[Block]:
    """All of them, or only the tables that may be `holding` columns of these names."""
    if not (area := book.named(NAME)):
        return []
    blocks: dict[str, Block] = {}
    sheet = book[area.sheet]
    for row in range(area.box.top, area.box.bottom + 1):
        line = [(row, area.box.left + n) for n in range(len(_HEADERS))]
        name, runs, count, per_region, keys, _ = map(sheet.value, line)
        if holding is not None and not any(each.startswith(f"{name}_") for each in holding):
            continue
        formula = sheet.cells[line[-1]].formula if line[-1] in sheet.cells else None
        places = [t for t in tokens.split(formula or "") if t.kind in (Kind.RANGE, Kind.ERROR)]
        if (
            isinstance(count, float)
            and isinstance(per_region, float)
            and len(places) == len(str(keys).split())
        ):
            new = Block(name or "", runs == "across", int(count), int(per_region))
            block = blocks.setdefault(new.name, new)
            found = zip(keys.split(), map(book.range, places), strict=True)
            block.columns |= {key: place for key, place in found if place}
    return list(blocks.values())
