"""Crop sizes from a USDA NASS Quick Stats export."""

import re

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import Grid, words
from harvest_xl.records.frames import frame as frames
from harvest_xl.records.frames.frame import Frame, each
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.roles import ALL, Roles
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError
from harvest_xl.records.schema import SEASONS
from harvest_xl.records.tables import reshaping

# The web export's headers, and the API's.
_COLUMNS = {
    "year": ("year",),
    "tons": ("value",),
    "item": ("data item", "short desc"),
    "period": ("period", "reference period desc"),
    "program": ("program", "source desc"),
    "state": ("state", "state name"),
    "district": ("ag district", "asd desc"),
    "county": ("county", "county name"),
    "domain": ("domain", "domain desc"),
}
_PRODUCTION = re.compile(r".* - PRODUCTION, MEASURED IN (TONS|LB|CWT)(?:, FRESH BASIS)?")
_UNITS = {"TONS": "short tons", "LB": "lb", "CWT": "cwt"}
_NOT_FINAL = Reason(Role.FILTERED, "as they are not a year's final production")
_CENSUS = Reason(Role.REPEAT, "as the survey gives those years too")  # and keeps the series alike


def find(grid: Grid, options: Options) -> Frame | None:
    def sense(frame: Frame) -> int:
        return {"year", "tons", "item", "period"} <= columns(frame).keys()

    return next(frames.find(grid, options, sense, join=False), None)


def columns(frame: Frame) -> dict[str, int]:
    names = [words(title) for title in frame.titles]
    return {key: names.index(n) for key, known in _COLUMNS.items() for n in known if n in names}


def as_seasons(roles: Roles) -> Header:
    """The export's final yearly production, for one item and one place."""
    frame, place = roles.frame, roles.frame.grid.place()
    at, options, filtered = columns(frame), frame.options, roles.filter()
    said = {key: each(str.upper, frame.labels(at.get(key))) for key in _COLUMNS}
    items, years = said["item"], said["year"]
    for key, usual in (("period", ("YEAR",)), ("domain", ("", "TOTAL"))):
        if at.get(key) not in filtered:
            roles.leave((n for n, label in enumerate(said[key]) if label not in usual), _NOT_FINAL)
    roles.leave((n for n, item in enumerate(items) if not _PRODUCTION.fullmatch(item)), _NOT_FINAL)
    if not roles.data():
        raise InputError(
            f"{place}: this Quick Stats export has no final yearly production in tons, pounds or "
            "cwt. Download the item PRODUCTION with the period YEAR."
        )
    places = zip(said["county"], said["district"], said["state"], strict=True)
    named = (filter(None, (county or district, state)) for county, district, state in places)
    areas = [", ".join(names) or "US" for names in named]
    if options.state:  # first, so that only that state's items are listed
        roles.keep_one("State", areas, "state")
    item, area = roles.keep_one("Data Item", items, "item"), roles.keep_one("State", areas, "state")
    roles.note(f"Tons are USDA NASS's {item} for {area}.")
    census = {n for n in roles.data() if said["program"][n] == "CENSUS"}
    surveyed = {years[n] for n in roles.data() if n not in census}
    roles.leave((n for n in census if years[n] in surveyed), _CENSUS)

    name = options.region if options.region not in (None, "", ALL) else area.title()
    title = "Tons (" + _UNITS[_PRODUCTION.sub(r"\1", item)] + ")"
    values = frame.column(at["tons"])
    rows = [(roles.number(n), [name, years[n], reshaping.figure(values[n])]) for n in roles.data()]
    grid = reshaping.laid_out(frame, [], ["Region", "Year", title], [*rows])
    plain = Frame(grid, Options(options.decimal or "."), 0, 1, 1)
    return Header(plain, SEASONS, {"region": 0, "year": 1, "tons": 2})
