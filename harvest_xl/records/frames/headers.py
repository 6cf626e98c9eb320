"""Tells from a frame's headers which table it is, and what each column means."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from harvest_xl.records.account import Account
from harvest_xl.records.files.grid import Grid, text_of, words
from harvest_xl.records.frames import frame as frames
from harvest_xl.records.frames.frame import Frame, is_figure
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError
from harvest_xl.records.schema import Field, Kind, Layout
from harvest_xl.records.values import units

Candidates = dict[str, list[int]]  # by field key, the columns that fit it best

QUALIFIER = re.compile(r"[(\[].*?[)\]]|(?:,| in) .*$")
UNIT = Field("unit", "Unit", Kind.NAME, synonyms="units|uo m|(?:weight )?units?(?: of \\w+)?")
_MULTIPLIER = re.compile(r"(?:unit )?mult(?:iplier)?|(?:scalar|scale|scaling) factor|power code")
_PARTS = re.compile(
    r"(?:grape |fruit |crop )?(?:var|variety|varietal|cultivar|grape|type|colou?r|grade|crop|class"
    r"|block|field|parcel|lot|site|plant|winery|use|category|month|week|grower|member|farm|vineyard"
    r"|supplier|producer)(?: (?:name|id|no|number|code))?"
)
AREAS = re.compile(
    r"(?:county|area|country|country or area|state|province|appellation|ava|zone|entity|geo"
    r"|geopolitical entity)(?: name)?"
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
    frame: Frame
    layout: Layout
    columns: dict[str, int]  # by field key
    rivals: Candidates = field(default_factory=dict)  # where several columns fit alike
    # The fields whose column the user named, each with the unit that they added, if any.
    chosen: Mapping[str, str] = field(default_factory=dict)
    unit_columns: tuple[int, ...] = ()  # of the crop's unit, and of its multiplier
    titled: bool = False  # whether what is written around the table may give its units

    def title(self, key: str) -> str:
        return self.frame.titles[self.columns[key]]

    def cells(self, key: str) -> list[Any]:
        at = self.columns.get(key)
        return self.frame.blank if at is None else self.frame.column(at)

    def labels(self, key: str) -> list[str]:
        return self.frame.labels(self.columns.get(key))

    def account(self) -> Account:
        meanings = ({"unit": self.unit_columns[0]} if self.unit_columns else {}) | self.columns
        if "year" in self.columns:  # these may tell a year's rows apart
            given = {key: self.frame.given(key) for key in ("grower", "variety")}
            meanings = {key: at for key, at in given.items() if at is not None} | meanings
        return self.frame.account(self.layout.name.lower(), meanings)

    def described(self) -> list[str]:
        """How each column that does not have the usual header was understood."""
        pairs = ((self.title(key), self.layout[key].header) for key in self.columns)
        return [f"{own!r} as {usual}" for own, usual in pairs if words(own) != words(usual)]

    def refuse_rivals(self) -> None:
        for key, columns in self.rivals.items():
            titles = " and ".join(repr(self.frame.titles[column]) for column in columns)
            place = self.frame.grid.place(self.frame.header[-1][0])
            doubt = f"{place}: columns {titles} could both be {self.layout[key].header}."
            if not self.titled:
                raise InputError(f"{doubt} Rename the one that is not.")
            raise InputError(self.frame.which_column(doubt, key, columns))


@lru_cache(4096, typed=True)
def normal(cell: Any) -> str:
    """A header's words without its unit: "Crop (tons)" as "crop"."""
    return words(QUALIFIER.sub(" ", text_of(cell)))


def is_area(title: str) -> bool:
    return AREAS.fullmatch(normal(title)) is not None


def is_part(title: str) -> bool:
    """Whether such a column parts one region's crop."""
    return _PARTS.fullmatch(normal(title)) is not None


def is_multiplier(title: str) -> bool:
    return _MULTIPLIER.fullmatch(normal(title)) is not None


def find(
    grid: Grid,
    options: Options,
    layouts: Iterable[Layout],
    fit: Callable[[Frame, Layout], Candidates | None],
    join: bool = True,
) -> Header | None:
    """The first header that a layout fits. `fit` gives its columns, if they make such a table."""
    found: dict[Frame, Header] = {}

    def sense(frame: Frame) -> int:
        filled = [title for title in frame.titles if title]
        for layout in layouts if 2 * sum(map(is_figure, filled)) <= len(filled) > 1 else ():
            if fitting := fit(frame, layout):
                rivals = {key: columns for key, columns in fitting.items() if columns[1:]}
                chosen = {key: unit for key in fitting for _, unit in [*frame.named(key)][:1]}
                first = {key: columns[0] for key, columns in fitting.items()}
                found[frame] = Header(frame, layout, first, rivals, chosen)
                return 2 * len(fitting) - len(rivals)
        return 0

    return next((found[frame] for frame in frames.find(grid, options, sense, join)), None)


def candidates(frame: Frame, layout: Layout, eager: bool = False) -> Candidates:
    """With `eager`, a header such as Weight is taken for the crop, though it has no unit."""
    found = {}
    for own in layout.fields:
        given = frame.given(own.key)
        if columns := best(frame.free_titles, own, eager) if given is None else [given]:
            found[own.key] = columns
    # Where no column is for a yield by area, Yield (tonnes) is the crop.
    keys = {own.key for own in layout.fields}
    if "tons" in keys and "yield" not in keys and "tons" not in found:
        said = enumerate(map(units.parse, frame.free_titles))
        if crop := [c for c, u in said if u.weight and not u.area and u.words == ("yield",)]:
            found["tons"] = crop
    return found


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


@lru_cache(20_000)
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
            if unit.foreign:  # the weight of a bunch or a bin
                return None
            return (3 if "net" in rest else 4) if unit.weight else (7 if "net" in rest else 8)
        return 5 if unit and _names(field).fullmatch(rest) else None
    if field.key == "acres":
        return 5 if unit.area and not unit.weight and _MEASURED.fullmatch(rest) else None
    if field.key == "yield":
        return 5 if unit.area and unit.weight and rest in ("", "yield") else None
    has_unit = unit.weight or unit.currency
    return 5 if field.key != "tons" and has_unit and _names(field).fullmatch(rest) else None
