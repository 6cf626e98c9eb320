"""The workbook format: the input tables, the settings, and the records that they hold.

Headers, setting keys and the names below are part of the format. A released workbook must stay
readable, so add to them, but change one only with a new FORMAT and a migration.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import Enum, auto
from itertools import chain
from typing import Any

from harvest_xl.model import rules
from harvest_xl.model.domain import (
    NOT_NEGATIVE,
    PAPER_CAPACITY_COST,
    PAPER_CROP_VALUE,
    PAPER_POLICY,
    POSITIVE,
    RANGES,
    Range,
)
from harvest_xl.records.account import Account
from harvest_xl.records.report import Report
from harvest_xl.records.trail import Trail

FORMAT = 3
FORMAT_NAME = "harvest_format"  # the defined name of the cell that holds FORMAT
FORMAT_LABEL = "harvest-xl workbook format"
SHEETS_NAME, CHECKSUMS_NAME = "built_sheet", "built_checksum"
TRAIL_NAME = "built_trail"  # of the cells that hold the Trail, in pieces, since format 3
TRAIL_MARK = "|"  # begins each piece, so that none looks like a number or a formula

ENOUGH_YEARS = 10
PLAN_YEARS = rules.PLAN_YEARS
EARLIEST_FROST = 180  # days before the start; an earlier frost has the wrong year on it
# Tickets add this column to Seasons, so that a frost from a later update can be set against it.
LAST_DELIVERY = "Last delivery"
NEAR_FROST = 2  # days before the frost; deliveries that end later may have left fruit
WELL_AFTER_FROST = 7  # days; for fewer, frosted fruit may still be brought in
RATE_CHOICES = ("Best", "Current", "Policy")


class Kind(Enum):
    NAME = auto()
    YEAR = auto()
    DATE = auto()
    NUMBER = auto()
    SHARE = auto()
    RATE_CHOICE = auto()  # one of RATE_CHOICES, or a number


class Quantity(Enum):
    """What a field measures. The units that it may be written in follow from that alone."""

    CROP = "a weight"
    RATE = "a weight a day"
    YIELD = "a weight an acre or hectare"
    AREA = "acres or hectares"
    PRICE = "money for a weight"
    MONEY = "money"
    DAYS = "days"
    WEEK = "days a week"
    OTHER = "a plain number"

    @property
    def is_weighed(self) -> bool:
        return self in (Quantity.CROP, Quantity.RATE, Quantity.YIELD)

    @property
    def is_money(self) -> bool:
        return self in (Quantity.PRICE, Quantity.MONEY)


@dataclass(frozen=True)
class Field:
    """A column of an input table, or a single setting."""

    key: str
    header: str
    kind: Kind
    allowed: Range = NOT_NEGATIVE
    synonyms: str = ""  # a pattern for other headers, as `headers.normal` writes them
    default: Any = None
    measures: Quantity = Quantity.OTHER
    since: int = 1  # in a workbook of an earlier format, a column of this name is the planner's own


def figure(
    key: str,
    header: str,
    measures: Quantity,
    allowed: Range = NOT_NEGATIVE,
    synonyms: str = "",
    default: Any = None,
    since: int = 1,
) -> Field:
    return Field(key, header, Kind.NUMBER, allowed, synonyms, default, measures, since)


@dataclass(frozen=True)
class Layout:
    """An input table: its sheet name and its columns."""

    name: str
    fields: tuple[Field, ...]

    @property
    def required(self) -> Field:
        """The column that no row may leave blank."""
        return next((f for f in self.fields if f.kind is Kind.YEAR), self.fields[0])

    def __getitem__(self, key: str) -> Field:
        return next(f for f in self.fields if f.key == key)

    def in_format(self, version: float) -> "Layout":
        return Layout(self.name, tuple(f for f in self.fields if f.since <= version))


_YEARS = RANGES["year"]
_DAYS = RANGES["days"]
_REGION = Field(
    "region", "Region", Kind.NAME, synonyms="region name|growing region|growing area|district"
)
_TONS = figure(
    "tons",
    "Tons",
    Quantity.CROP,
    synonyms="(?:(?:total|actual|net|crop|harvest|harvested|expected|estimated|short|metric) )?"
    "(?:tons?|tonnes|tonnage)(?: (?:harvested|delivered|received|pressed|crushed|picked))?|"
    "total delivered|crop size|production|crop|harvest|"
    "(?:(?:wine )?grapes?|fruit|total|harvested|utilized) production|production quantity",
)

SEASONS = Layout(
    "Seasons",
    (
        _REGION,
        Field("year", "Year", Kind.YEAR, _YEARS, "crop year|harvest year|vintage|yr|season"),
        _TONS,
        Field(
            "start",
            "Start",
            Kind.DATE,
            synonyms="harvest start|start date|harvest start date|start of harvest|season start|"
            "first pick|harvest began",
        ),
        Field(
            "frost",
            "Frost",
            Kind.DATE,
            synonyms="(?:(?:date|of|first|1st|hard|killing|fall|autumn) )*"
            "(?:frost|freeze)(?: date)?",
        ),
        figure(
            "days",
            "Days",
            Quantity.DAYS,
            _DAYS,
            "season length|season days|length of season|season length days|days to frost|length",
        ),
    ),
)

GUESSES = ("low", "typical", "high")
_LEAD_TIME = RANGES["lead_time"]
_POLICY = Range(0, 1, ends=False, hint="write 85% or 0.85")
_PRICES = "crop value per ton|value per ton|price per ton|crop price|price|c h"
_IDLE_COSTS = "capacity cost per ton|cost of capacity|idle cost|c r"
_WEEKS = "(?:working )?days (?:a|per) week"
_GROWTHS = "growth rate|yearly growth|annual growth"
_SEASON = RANGES["longest_season"]
# Regions' columns in their order, under their headings. What a decision needs comes first.
REGION_GROUPS = {
    "The plant": (
        figure("current_rate", "Current rate", Quantity.RATE, POSITIVE, "(?:current )?capacity"),
        figure(
            "working_days", "Working days", Quantity.WEEK, RANGES["working_days"], _WEEKS, since=3
        ),
        figure("on_order", "Rate on order", Quantity.RATE, since=2),
    ),
    "One more step": (
        figure("step_rate", "Step rate", Quantity.RATE, POSITIVE, "step size"),
        figure("step_capital", "Step capital", Quantity.MONEY, POSITIVE, "step cost"),
        figure("step_upkeep", "Step upkeep", Quantity.MONEY, since=3),
        Field("lead_time", "Lead time", Kind.NUMBER, _LEAD_TIME, since=2),
    ),
    "The crop": (
        figure("crop_value", "Crop value", Quantity.PRICE, POSITIVE, _PRICES, PAPER_CROP_VALUE),
        figure(
            "running_cost", "Running cost", Quantity.PRICE, synonyms="running cost per ton", since=3
        ),
        Field("growth", "Growth", Kind.SHARE, RANGES["growth"], _GROWTHS),
        figure("longest_season", "Longest season", Quantity.DAYS, _SEASON, since=2),
    ),
    "Seldom needed": (
        Field("adopted", "Adopted rate", Kind.RATE_CHOICE, POSITIVE, measures=Quantity.RATE),
        figure(
            "capacity_cost",
            "Capacity cost",
            Quantity.PRICE,
            POSITIVE,
            _IDLE_COSTS,
            PAPER_CAPACITY_COST,
        ),
        Field("policy", "Policy", Kind.SHARE, _POLICY, "probability|service level", PAPER_POLICY),
    ),
    "To override the records": (
        figure("mean_tons", "Mean tons", Quantity.CROP, POSITIVE, "average tons|average crop"),
        figure("sd_tons", "SD tons", Quantity.CROP, synonyms="std tons|stdev tons|std dev tons"),
        figure("mean_days", "Mean days", Quantity.DAYS, _SEASON, "average days|average season"),
        figure("sd_days", "SD days", Quantity.DAYS, _DAYS, "std days|stdev days|std dev days"),
        Field("rho", "Correlation", Kind.NUMBER, RANGES["rho"], "rho", 0.0),
    ),
    "Guesses, until there are records": (
        *(figure(f"{g}_tons", f"{g.title()} crop", Quantity.CROP, since=2) for g in GUESSES),
        *(
            figure(f"{g}_days", f"{g.title()} season", Quantity.DAYS, _DAYS, since=2)
            for g in GUESSES
        ),
    ),
}
REGIONS = Layout("Regions", (_REGION, *chain.from_iterable(REGION_GROUPS.values())))

GROWERS = Layout(
    "Growers",
    (
        Field("grower", "Grower", Kind.NAME, synonyms="grower name|member|farm|vineyard|name"),
        _REGION,
        _TONS,
        figure("acres", "Acres", Quantity.AREA, synonyms="acreage|bearing acres"),
        figure("yield", "Yield", Quantity.YIELD, synonyms="tons per acre|yield per acre|tons acre"),
        Field("harvester", "Harvester", Kind.NAME, synonyms="harvester name|operator|machine"),
    ),
)

LAYOUTS = (SEASONS, REGIONS, GROWERS)

_SWING = Range(0, 0.9, hint="write 10% or 0.1")
_POINTS = Range(0, 0.25, hint="write 2% or 0.02")
# Inputs that stand alone. Each lives in the cell whose defined name is its key.
SETTINGS = Layout(
    "Settings",
    (
        Field("plan_note", "Note under the title", Kind.NAME),
        Field("currency", "Currency sign", Kind.NAME, default="$"),
        Field("weight_unit", "Unit of weight, one", Kind.NAME, default="ton"),
        Field("weight_units", "Unit of weight, several", Kind.NAME, default="tons"),
        Field("area_unit", "Unit of area, one", Kind.NAME, default="acre", since=2),
        Field("area_units", "Unit of area, several", Kind.NAME, default="acres", since=2),
        Field("work_word", "The work, as a verb", Kind.NAME, default="press", since=2),
        Field("season_end", "What ends the season", Kind.NAME, default="frost", since=2),
        Field(
            "frost_at",
            "In weather files, a frost is at or below",
            Kind.NAME,
            default="28 °F",
            since=2,
        ),
        Field("picked_region", "Region", Kind.NAME),
        Field("rule_days", "Days in the traditional rule", Kind.NUMBER, Range(1, 366), default=30),
        Field(
            "equipment_life",
            "Life of the equipment",
            Kind.NUMBER,
            RANGES["life"],
            default=rules.LIFE,
        ),
        Field("interest", "Interest", Kind.SHARE, RANGES["interest"], default=rules.INTEREST),
        Field("lead_time", "Lead time", Kind.NUMBER, _LEAD_TIME, default=rules.LEAD_TIME, since=2),
        Field("own_steps", "Steps to try", Kind.NUMBER, Range(1, 1000), since=3),
        *(
            Field(f"swing_{key}", f"{label}, by", Kind.SHARE, allowed, default=default, since=3)
            for key, label, allowed, default in (
                ("crop", "Crop", _SWING, 0.15),
                ("growth", "Growth", _POINTS, 0.02),
                ("season", "Season", _SWING, 0.15),
                ("value", "Crop value", _SWING, 0.2),
                ("price", "Step price", _SWING, 0.2),
                ("interest", "Interest", _POINTS, 0.03),
            )
        ),
        Field("first_plan_year", "First year of the plan", Kind.YEAR, _YEARS),
        Field("all_listed", "Every grower is listed", Kind.NAME, since=2),  # "Yes", or else no
        Field("doubts_checked", "I have checked the open doubts", Kind.NAME, since=3),  # likewise
        figure("added_tons", "Crop to add", Quantity.CROP, POSITIVE, default=1000),
        Field(
            "reserve", "Reserve", Kind.SHARE, Range(0, 0.9, hint="write 20% or 0.2"), default=0.2
        ),
    ),
)


@dataclass(frozen=True)
class Extra:
    """A cell in a column of the planner's own.

    A program may give a `formula`, as pieces: text as it stands, and a one-element tuple for each
    cell of the same row, with that column's field key or its own header.
    """

    value: Any
    number_format: str | None = None
    formula: tuple[str | tuple[str], ...] = ()


@dataclass
class Row:
    """One row of an input table: values by field key, blanks left out."""

    place: str
    values: dict[str, Any]
    extras: dict[str, Extra] = field(default_factory=dict)


@dataclass
class InputTable:
    """Where a table's records stand on its sheet in a planning workbook."""

    header_row: int
    columns: dict[int, str]  # each one's field key, or the planner's own header
    rows: dict[int, Row]


@dataclass
class Origin:
    """A planning workbook that records were read from. The planner's own work is in it."""

    file: str
    data: bytes = field(repr=False)
    report: Report = field(repr=False)  # is told what a build does with that work
    tables: dict[str, InputTable] = field(default_factory=dict)  # by sheet name
    settings: dict[str, Any] = field(default_factory=dict)  # None for a blank
    format: int = FORMAT


@dataclass
class Records:
    """Everything that a planning workbook is built from."""

    seasons: list[Row]
    regions: list[Row]
    growers: list[Row]
    extra_headers: dict[str, list[str]]  # by sheet name
    settings: dict[str, Any]
    origins: list[Origin] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)  # of the files' tables, not a plan's
    trail: Trail = field(default_factory=Trail)


def frost_date(season: Mapping[str, Any]) -> date | None:
    """A row of Seasons gives it outright, or by Start and Days."""
    day: date | None = season.get("frost")
    if not day and {"start", "days"} <= season.keys():
        day = season["start"] + timedelta(season["days"])
    return day
