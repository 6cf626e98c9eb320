"""What a formula relies on in a range: only its figures, or also where each of them stands."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

from harvest_xl.xlsx import addresses, tokens
from harvest_xl.xlsx.addresses import At
from harvest_xl.xlsx.tokens import Kind, Token

# These take any number of ranges, and mind neither their shape nor their order.
_POOLING = {
    *("SUM", "SUMSQ", "PRODUCT", "AVERAGE", "MEDIAN", "MIN", "MAX", "COUNT", "COUNTA"),
    *("STDEV", "STDEV.S", "STDEVP", "STDEV.P", "VAR", "VAR.S", "VARP", "VAR.P"),
}
# These pair their own ranges row by row, and give one figure.
_PAIRING = {"SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS", "AVERAGEIF", "AVERAGEIFS", "VLOOKUP"}
_PASSING_ON = {"", "IF", "IFERROR", "CHOOSE"}
_DECIDING = {("IF", 0), ("CHOOSE", 0)}  # a function, and an argument from 0
_PICKED_FROM = {("INDEX", 0), ("XLOOKUP", 2)}  # these give a reference, not only its value
_STRETCHED = {("SUMIF", 2), ("AVERAGEIF", 2)}
_REFERENCES = {Kind.RANGE, Kind.NAME, Kind.TABLE}
_COUNTING_ROWS = {"HLOOKUP", "TAKE", "DROP", "CHOOSEROWS", "LET"}  # LET may hand it to any
_MATCH = re.compile(r"(?i)(?:_xlfn\.X)?MATCH\(")
_LIST_FROM_TOP = re.compile(r"(?i)[01],0,COUNTA?\(.*")  # OFFSET's arguments, for a growing list


class Hold(Enum):
    POOLED = auto()  # only which figures are in the range
    FREE = auto()  # also the column of each
    ANCHORED = auto()  # also how far each is from its top, so it can grow only at its end
    RIGID = auto()  # also its size


@dataclass(frozen=True)
class Site:
    """Where a formula stands."""

    sheet: str | None  # in the old workbook
    label: str  # for the planner, as in "B3" or "a chart"
    at: At | None = None
    spread: At | None = None  # a rule is also read as if filled this far down and across
    is_array: bool = False  # of a fixed size
    leaves: bool = False  # for another sheet
    tells_regions_apart: bool = False  # it reads a column of their names
    reads_headers: bool = False  # it finds columns by them, as a pivot table does
    is_name: bool = False  # in which an address without $ depends on the cell that uses it

    @classmethod
    def of_cell(cls, sheet: str, at: At, **facts: Any) -> Self:
        return cls(sheet, addresses.name_of(at), at, **facts)


def is_pooled(token: Token) -> bool:
    return token.is_whole_argument and token.call.function in _POOLING


def company(token: Token) -> Hashable:
    """The same for ranges that may be read row by row together."""
    if is_pooled(token):
        return token
    return token.call if token.is_whole_argument and token.call.function in _PAIRING else None


def hold(token: Token, site: Site, is_paired: bool) -> Hold:
    """`is_paired` says that it is read row by row beside something that will not move."""
    if is_pooled(token):
        return Hold.POOLED
    if is_paired or (site.is_array and not company(token)):
        return Hold.RIGID
    while token.call.function in _PASSING_ON and token.call.opening:
        token = token.call.opening
    function, arguments = token.call.function, token.call.arguments
    if (function, token.argument) == ("INDEX", 0):
        is_matched = len(arguments) > 1 and _MATCH.fullmatch(tokens.joined(arguments[1]))
        return Hold.FREE if is_matched else Hold.ANCHORED
    return Hold.ANCHORED if function in _COUNTING_ROWS else Hold.FREE


def shaped_by(token: Token) -> Token | None:
    """SUMIF reads only the corner of its last range, and gives it the shape of its first."""
    if (token.call.function, token.argument) in _STRETCHED and token.is_whole_argument:
        first = token.call.arguments[0]
        if len(first) == 1 and token.kind in _REFERENCES and first[0].kind in _REFERENCES:
            return first[0]
    return None


def reaches_anywhere(token: Token, site: Site) -> bool:
    """Whether the cells that are read cannot be told from the reference."""
    place = token.call.function, token.argument
    if place == ("OFFSET", 0) or (place in _STRETCHED and not shaped_by(token)):
        return True
    siblings = token.call.arguments[token.argument]
    at = siblings.index(token)
    if any(neighbour.text == ":" for neighbour in siblings[max(at - 1, 0) : at + 2]):
        return True
    if site.is_name and token.kind is Kind.RANGE and not all(addresses.fixed(token.body)):
        return True
    is_passed = place in _PICKED_FROM or (place[0] in _PASSING_ON and place not in _DECIDING)
    outer = token.call.opening if is_passed and token.is_whole_argument else None
    return bool(outer and reaches_anywhere(outer, site))


def heads_a_list(token: Token) -> bool:
    """Whether it is the top of OFFSET's usual way to take in every filled row."""
    rest = ",".join(map(tokens.joined, token.call.arguments[1:]))
    return token.call.function == "OFFSET" and bool(_LIST_FROM_TOP.fullmatch(rest))
