"""Tells whether a grid holds tickets. A dated row with a weight is a load, unless in a list."""

import re
from dataclasses import replace

from harvest_xl.model.domain import Range
from harvest_xl.records.files.grid import Grid, words
from harvest_xl.records.frames import headers
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.frames.headers import Candidates, Header
from harvest_xl.records.options import Options
from harvest_xl.records.schema import GROWERS, SEASONS, Field, Kind, Layout, Quantity, figure
from harvest_xl.records.tables import recognition as tables
from harvest_xl.records.values import dates, units

_NUMBERED = "(?: (?:no|nr|num|number|id|ref|code))"
_ANY = Range(-1e12, 1e12)  # a correction takes a load off again
LAYOUT = Layout(
    "Tickets",
    (
        Field(
            "date",
            "Date",
            Kind.DATE,
            synonyms="(?:delivery|ticket|load|weigh(?:ed|ing)?|scale|intake|receipt|received) "
            "(?:date|day|time|date time)|date (?:time|in|delivered|received|weighed|of delivery)|"
            "time stamp|(?:delivered|received|weighed) (?:on|at)",
        ),
        replace(SEASONS["tons"], allowed=_ANY),
        figure("gross", "Gross", Quantity.CROP, _ANY, "gross (?:weight|wt)"),
        figure("tare", "Tare", Quantity.CROP, _ANY, "tare (?:weight|wt)"),
        replace(
            GROWERS["grower"],
            synonyms=GROWERS["grower"].synonyms
            + "|(?:member|supplier|producer|vendor|farmer|farm|vineyard)(?: name)?",
        ),
        Field(
            "number", "Grower number", Kind.NAME, synonyms=f"(?:grower|member|supplier){_NUMBERED}"
        ),
        Field(
            "ticket",
            "Ticket",
            Kind.NAME,
            synonyms="(?:(?:weigh|weight|scale|delivery) )?(?:ticket|tkt|tag|receipt|docket|slip)"
            f"{_NUMBERED}?|(?:load|delivery){_NUMBERED}",
        ),
        Field("variety", "Variety", Kind.NAME, synonyms="var|varietal|cultivar|grape variety"),
        replace(SEASONS["region"], synonyms="region name|growing region"),
        SEASONS["year"],
        Field("month", "Month", Kind.NAME),
        Field("day", "Day", Kind.NAME),
    ),
)
_VITAL = ("date", "tons", "gross", "tare", "grower", "region")  # among rivals, these are asked for
_ONE_SEASON = 200  # days


def find(grid: Grid, options: Options) -> Header | None:
    header = headers.find(grid, options, [LAYOUT], _fit)
    if not header or not {"tons", "gross"} <= header.columns.keys():
        return header
    gross, chosen = header.title("gross"), dict(header.chosen)
    if units.parse(gross).weight and not units.parse(header.title("tons")):
        chosen["tons"] = chosen.get("tons") or gross  # a bare Net is in the unit that Gross names
    unused = {"gross", "tare"} - chosen.keys()
    columns = {key: column for key, column in header.columns.items() if key not in unused}
    return replace(header, columns=columns, chosen=chosen)


def _fit(frame: Frame, layout: Layout) -> Candidates | None:
    found = headers.candidates(frame, layout, eager=True)
    given = {key for key in found if frame.given(key) is not None}
    if {"gross", "tare"} <= found.keys() and given & {"gross", "tare"} and "tons" not in given:
        found.pop("tons", None)
    if "tons" not in found and not {"gross", "tare"} <= found.keys():
        return None
    if "date" in found or not {"year", "month", "day"} <= found.keys():
        found = {key: columns for key, columns in found.items() if key not in ("month", "day")}
        found["date"] = found.get("date") or _dated_columns(frame, found)
        if not found["date"]:
            return None
    if "grower" not in found and "number" in found:
        found["grower"] = found.pop("number")
    if not (frame.options.kind or given & {"date", "ticket", "gross"} or _are_loads(frame, found)):
        return None
    unasked = {*found} - {*_VITAL} | ({"gross", "tare"} if "tons" in found else set())
    return {key: columns[:1] if key in unasked else columns for key, columns in found.items()}


def _dated_columns(frame: Frame, found: Candidates) -> list[int]:
    """Those whose values are dates. A date of payment is not one of delivery."""
    dated = []
    for column, name in enumerate(map(words, frame.free_titles)):
        if [column] in found.values() or re.search("pa[iy]|invoic|join|sign|contract|plant", name):
            continue
        cells = [cell for cell in frame.first(column, 40) if cell != ""]
        is_named = re.search("date|day|datum|fecha", name)  # or a bare number is no date
        written = [c for c in cells if is_named or not re.fullmatch(r"[\d.,]{0,7}|\d+", str(c))]
        if name and sum(map(bool, map(dates.in_either_order, written))) > len(cells) * 0.6:
            dated.append(column)
    return dated


def _are_loads(frame: Frame, found: Candidates) -> bool:
    """A table of growers or of seasons may have a date too, but has one row for each."""
    seasons = headers.candidates(frame, SEASONS)
    if "year" in seasons and seasons.keys() & {"start", "frost", "days"}:
        return _outnumber_seasons(frame, found, seasons)
    if "ticket" in found or not found.keys() & {"grower", "year"}:
        return True
    key = [found[key][0] for key in ("region", "year", "grower") if key in found]
    if "grower" not in found:  # columns such as County part a table of seasons too
        names = enumerate(map(headers.normal, frame.titles))
        key += [column for column, name in names if re.search("count|area|state", name)]
    days = frame.column((found.get("date") or found["day"])[0])
    rows = [row for row in zip(days, *map(frame.column, key), strict=True) if row[0] != ""]
    first = {row[1:]: row[0] for row in reversed(rows)}
    # A list of growers may have a second row for another block, but not for another year.
    is_list = headers.candidates(frame, GROWERS).keys() & {"acres", "yield", "harvester"}
    if len(first) * (2 if is_list else 1) < len(rows):
        return True
    pairs = ((row[0], first[row[1:]]) for row in rows if row[0] != first[row[1:]])
    spans = (map(dates.in_either_order, pair) for pair in pairs)
    if any(a and b and abs(a - b).days > _ONE_SEASON for a, b in spans):
        return True
    return tables.find(frame.grid, frame.options) is None


def _outnumber_seasons(frame: Frame, found: Candidates, seasons: Candidates) -> bool:
    """Whether each year's parts have several dates, which no table of seasons has."""
    if (day := found.get("date")) is None or any(day[0] in own for own in seasons.values()):
        return False
    key = [found[key][0] for key in ("region", "year", "grower", "variety") if key in found]
    key += [c for c, t in enumerate(frame.titles) if headers.is_part(t) or headers.is_area(t)]
    dated = set(zip(*map(frame.column, [day[0], *key]), strict=True))
    return len(dated) > 2 * len({row[1:] for row in dated})
