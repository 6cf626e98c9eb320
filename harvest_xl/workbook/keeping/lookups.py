"""Follows a lookup in one of our tables whose columns have changed their order."""

from typing import NamedTuple

from harvest_xl.workbook.keeping import range_growth
from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.range_growth import Followed
from harvest_xl.workbook.keeping.range_use import Hold, Site
from harvest_xl.xlsx.addresses import LAST_ROW
from harvest_xl.xlsx.saved import Range
from harvest_xl.xlsx.tokens import Kind, Token, function_of

_TABLES = {("VLOOKUP", 1), ("INDEX", 0)}  # a function, and an argument from 0
_COLUMN = 2  # the argument that picks it, in both


class Lookup(NamedTuple):
    found: Followed
    renumbered: dict[Token, str]


def column_number(token: Token) -> Token | None:
    """The number that picks a column of this range, if it is typed in the formula."""
    picker = _picker(token)
    return picker if picker and picker.text.isdecimal() else None


def headers_searched(token: Token, every: list[Token]) -> Token | None:
    """The range in which MATCH finds the column of this one, by its very header."""
    picker = _picker(token)
    if not (picker and picker.kind is Kind.FUNCTION and function_of(picker) == "MATCH"):
        return None
    arguments = next((t.call.arguments for t in every if t.call.opening is picker), [])
    is_exact = len(arguments) == 3 and [t.text for t in arguments[2]] in (["0"], ["FALSE"])
    return arguments[1][0] if is_exact and len(arguments[1]) == 1 else None


def by_number(where: NewPlaces, token: Token, area: Range, site: Site, hold: Hold) -> Lookup | None:
    """It reads one column, and VLOOKUP the first too. It is told that column's new number."""
    if not (number := column_number(token)) or not 0 < int(number.text) <= area.box.shape[1]:
        return None
    keys, values = (
        _column(where, area, area.box.left + n, site, hold) for n in (0, int(number.text) - 1)
    )
    if not values:
        return None
    if not (keys and _same_rows(keys, values) and keys.area.box.left <= values.area.box.left):
        if token.call.function == "VLOOKUP":
            return None
        keys = values
    box = keys.area.box._replace(right=values.area.box.right)
    return Lookup(Followed(Range(keys.area.sheet, box), keys.notice), {number: str(box.shape[1])})


def by_header(where: NewPlaces, area: Range, site: Site, hold: Hold) -> Followed | None:
    """All its columns wherever they now are, and any new ones among them. The first stays first."""
    numbers = sorted(
        strip.box.left
        for strip in where.old.on_sheet(area.sheet).values()
        if strip.box.bottom == LAST_ROW and strip.box.overlap(area.box)
    )
    found = [each for n in numbers if (each := _column(where, area, n, site, hold))]
    if not found or len(found) < len(numbers) or numbers[0] != area.box.left:
        return None
    first, lefts = found[0], [each.area.box.left for each in found]
    if min(lefts) != lefts[0] or not all(_same_rows(first, each) for each in found):
        return None
    return Followed(
        Range(first.area.sheet, first.area.box._replace(right=max(lefts))), first.notice
    )


def _picker(token: Token) -> Token | None:
    arguments = token.call.arguments
    is_table = (token.call.function, token.argument) in _TABLES and token.is_whole_argument
    is_plain = is_table and len(arguments) > _COLUMN and len(arguments[_COLUMN]) == 1
    return arguments[_COLUMN][0] if is_plain else None


def _column(where: NewPlaces, area: Range, number: int, site: Site, hold: Hold) -> Followed | None:
    column = Range(area.sheet, area.box._replace(left=number, right=number))
    return range_growth.follow(where, column, hold, True, site.tells_regions_apart)


def _same_rows(one: Followed, other: Followed) -> bool:
    return (one.area.sheet, one.area.box[::2]) == (other.area.sheet, other.area.box[::2])
