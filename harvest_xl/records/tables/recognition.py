"""Tells whether a grid holds a table of seasons, growers or regions."""

from collections.abc import Sequence
from functools import partial

from harvest_xl.records.files.grid import Grid
from harvest_xl.records.frames import headers
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.frames.headers import Candidates, Header
from harvest_xl.records.options import Options
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Layout


def find(
    grid: Grid,
    options: Options,
    layouts: Sequence[Layout] = (SEASONS, GROWERS, REGIONS),
    eager: bool = False,
    join: bool = True,
) -> Header | None:
    wanted = [layout for layout in layouts if options.kind in (None, layout.name.lower())]
    return headers.find(grid, options, wanted, partial(_fit, eager=eager), join)


def by_area(grid: Grid, options: Options) -> Header | None:
    """Costs by county are a table of regions."""

    def fit(frame: Frame, layout: Layout) -> Candidates | None:
        areas = [column for column, title in enumerate(frame.titles) if headers.is_area(title)]
        found = headers.candidates(frame, layout) if areas else {}
        return found | {"region": areas[:1]} if found else None

    return headers.find(grid, options, [REGIONS] if options.kind in (None, "regions") else [], fit)


def _fit(frame: Frame, layout: Layout, eager: bool) -> Candidates | None:
    found = headers.candidates(frame, layout, eager)
    keys = found.keys()
    if layout.name == SEASONS.name:
        fits = "year" in keys and keys - {"year", "region"} and not _lists_growers(frame, found)
    elif layout.name == GROWERS.name:
        fits = "grower" in keys and keys & {"tons", "acres", "yield", "harvester"}
    else:
        fits = "region" in keys and len(keys) > 1
    return found if fits else None


def _lists_growers(frame: Frame, found: Candidates) -> bool:
    """In a list of growers, Year may be when each joined. In seasons, a grower has several."""
    names = [headers.normal(title) for title in frame.titles]
    column = names.index("grower") if "grower" in names else frame.given("grower")
    if column is None or frame.options.kind or found.keys() & {"start", "frost", "days"}:
        return False
    pairs = set(zip(frame.labels(column), frame.labels(found["year"][0]), strict=True))
    growers = [grower for grower, year in pairs if year]
    return len(growers) == len(set(growers))
