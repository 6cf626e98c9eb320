"""Finds a table's header row and tells which table it is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, cell_at, text_of
from harvest_xl.records.report import InputError, Question
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Field, Kind, Layout
from harvest_xl.records.values import units

SEARCHED_ROWS = 50
QUALIFIER = re.compile(r"[(\[].*?[)\]]|(?:,| in) .*$")
UNIT = Field("unit", "Unit", Kind.NAME, synonyms="units|uo m|(?:weight )?units?(?: of \\w+)?")
MULTIPLIER = re.compile(r"(?:unit )?mult(?:iplier)?|(?:scalar|scale|scaling) factor|power code")
# Columns that part one region's crop.
PARTS = re.compile(
    r"(?:grape |fruit |crop )?(?:var|variety|varietal|cultivar|grape|type|colou?r|grade|crop|class"
    r"|block|field|parcel|lot|site|plant|winery|use|category|month|week|grower|member|farm|vineyard"
    r"|supplier|producer)(?: (?:name|id|no|number|code))?"
)
# Synonyms that often head something else, and so give way to any other.
_VAGUE = {"crop", "harvest", "season", "length", "name", "farm", "vineyard", "member", "price"}
# What may stand beside a unit of weight, as in Net lbs. The second group is enough without one.
_WEIGHED = re.compile(
    r"(?:(?:total|actual|load|crop|harvest|delivered|grapes?|fruit) ?)?"
    r"(?:amount|(net ?(?:weight|wt)?|weight|wt|quantity|qty))?"
    r" ?(?:harvested|delivered|received|pressed|crushed|picked)?"
)
_JOINING = ("per", "a", "an", "x", "s", "of")
_MEASURED = re.compile(r"(?:(?:total|bearing|planted|harvested|vineyard) ?)?(?:area|size|surface)?")


@dataclass(frozen=True)
class Header:
    layout: Layout
    index: int  # into the grid's rows
    columns: dict[str, int]  # by field key
    # The fields whose column the user named, each with the unit that they added, if any.
    chosen: Mapping[str, str] = field(default_factory=dict)
    unit_columns: tuple[int, ...] = ()  # of the crop's unit, and of its multiplier
    units_rows: int = 0  # how many stand between the header and the data
    titled: bool = False  # whether what is written around the table may give its units


def words(cell: Any) -> str:
    """ "CropValue" and "crop_value" as "crop value"."""
    return _words(text_of(cell))


@lru_cache(4096)
def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(4096, typed=True)
def normal(cell: Any) -> str:
    """A header's words without its unit: "Crop (tons)" as "crop"."""
    return words(QUALIFIER.sub(" ", text_of(cell)))


def describe(grid: Grid, header: Header) -> list[str]:
    """How each column that does not have the usual header was understood."""
    titles = {key: text_of(grid.rows[header.index][1][c]) for key, c in header.columns.items()}
    usual = {key: header.layout[key].header for key in titles}
    return [f"{t!r} as {usual[key]}" for key, t in titles.items() if words(t) != words(usual[key])]


def find(
    grid: Grid, only: Layout | None = None, options: Options | None = None, eager: bool = False
) -> Header | None:
    """With `eager`, a header such as Weight is taken for the crop, though it has no unit."""
    for index in range(min(len(grid.rows), SEARCHED_ROWS)):
        for layout in [only] if only else [SEASONS, GROWERS, REGIONS]:
            found = candidates(grid.rows[index][1], layout, options, eager)
            if _is_table(layout, found, grid, index):
                return settled(grid, index, layout, found, options)
    return None


def candidates(
    cells: Sequence[Any], layout: Layout, options: Options | None, eager: bool = False
) -> dict[str, list[int]]:
    """The columns that best fit each field. One that the user named has no other meaning."""
    chosen = {f.key: [c] for f in layout.fields for c, _ in named(cells, f.key, options)}
    free = ["" if [column] in chosen.values() else cell for column, cell in enumerate(cells)]
    return {f.key: c for f in layout.fields if (c := chosen.get(f.key) or best(free, f, eager))}


def settled(
    grid: Grid, index: int, layout: Layout, found: dict[str, list[int]], options: Options | None
) -> Header:
    number, cells = grid.rows[index]
    for key, columns in found.items():
        if len(columns) > 1:
            titles, meaning = [text_of(cells[c]) for c in columns], layout[key].header
            doubt = (
                f"{grid.place(number)}: columns {' and '.join(map(repr, titles))} could both be "
                f"{meaning}."
            )
            if not options or len(set(titles)) == 1:
                raise InputError(f"{doubt} Rename the one that is not.")
            remedy = f'Rename the one that is not, or add --column "{meaning.lower()}={titles[0]}".'
            choices = {title: {key: title} for title in titles}
            raise InputError(
                Question.of(f"{doubt} {remedy}", "columns", f"{doubt} Which is it?", choices)
            )
    chosen = {key: unit for key in found for _, unit in named(cells, key, options)}
    return Header(layout, index, {key: columns[0] for key, columns in found.items()}, chosen)


def named(cells: Sequence[Any], key: str, options: Options | None) -> Iterator[tuple[int, str]]:
    """The column that the user named for a meaning, and the unit that they put after it."""
    for wanted in options.headers(key) if options else ():
        added = re.fullmatch(r"(.*)\(([^()]*)\)", wanted)
        for title, unit in [(wanted, ""), *([(added[1], added[2])] if added else [])]:
            for compared in (text_of, words):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str) and compared(cell) == compared(title) != "":
                        yield column, unit
                        return


def best(cells: Sequence[Any], field: Field, eager: bool = False) -> list[int]:
    """The columns whose header best names the field: its own header wins over a synonym."""
    ranks = {
        column: rank
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and (rank := _rank(cell, field, eager)) is not None
    }
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


@lru_cache(256)
def _names(field: Field) -> re.Pattern[str]:
    own = words(field.header)
    return re.compile("|".join(filter(None, (own, field.synonyms))).replace(" ", " ?"))


def _rank(cell: str, field: Field, eager: bool) -> int | None:
    name, own = normal(cell), words(field.header)
    if len(cell) > 200 or not re.search(r"[^\W\d]", cell):
        return None
    if field.measures.is_weighed and re.search("[$€£]", cell):
        return None
    if _names(field).fullmatch(name):
        is_bare_crop = name in _VAGUE and not (field.key == "tons" and units.parse(cell).weight)
        return 0 if words(cell) == own else 1 if name == own else 6 if is_bare_crop else 2
    if field.kind is not Kind.NUMBER:
        return None
    # The unit may be part of the name: production_kg, Net lbs, Hectares, t/ha.
    unit = units.parse(cell)
    rest = " ".join(w for w in units.parse(QUALIFIER.sub(" ", cell)).words if w not in _JOINING)
    if field.key == "tons" and not (unit.area or unit.time or unit.currency or unit.per_weight):
        if (weighed := _WEIGHED.fullmatch(rest)) and (unit.weight or (eager and weighed[1])):
            return (3 if "net" in rest else 4) if unit.weight else (7 if "net" in rest else 8)
        return 5 if unit and _names(field).fullmatch(rest) else None
    if field.key == "acres":
        return 5 if unit.area and not unit.weight and _MEASURED.fullmatch(rest) else None
    if field.key == "yield":
        return 5 if unit.area and unit.weight and rest in ("", "yield") else None
    has_unit = unit.weight or unit.currency
    return 5 if field.key != "tons" and has_unit and _names(field).fullmatch(rest) else None


def _is_table(layout: Layout, found: dict[str, list[int]], grid: Grid, index: int) -> bool:
    keys = found.keys()
    if layout is SEASONS:
        if "year" not in keys or not keys - {"year", "region"}:
            return False
        names = [normal(cell) for cell in grid.rows[index][1]]
        if "grower" not in names or keys & {"start", "frost", "days"}:
            return True
        # In a list of growers, Year may be when each joined. Here a grower has several years.
        at = names.index("grower"), found["year"][0]
        pairs = {tuple(cell_at(cells, c) for c in at) for _, cells in grid.rows[index + 1 :]}
        growers = [grower for grower, year in pairs if year != ""]
        return len(growers) > len(set(growers))
    if layout is GROWERS:
        return "grower" in keys and bool(keys & {"tons", "acres", "yield", "harvester"})
    return "region" in keys and len(keys) > 1
