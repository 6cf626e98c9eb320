"""The unit that is stated for a whole column: in its header, a row of units or a title."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import takewhile
from typing import Any

from harvest_xl.records.columns import NUMERIC
from harvest_xl.records.files.grid import Unreadable, cell_at, is_missing, text_of, words
from harvest_xl.records.frames import headers, totals
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.report import InputError, Question
from harvest_xl.records.schema import GROWERS, REGIONS, Field, Quantity
from harvest_xl.records.values import units, units_in_titles
from harvest_xl.records.values.units import TON, Unit

_ANSWERS = {
    "Pounds": "lb",
    "Kilograms": "kg",
    "Short tons (2,000 lb)": "short tons",
    "Tonnes (1,000 kg)": "tonnes",
    "Thousands of short tons": "1000 short tons",
    "Thousands of tonnes": "1000 tonnes",
}
_THOUSANDS = re.compile(r"[(\['’]*1?[,. ]?000[)\]]?")
_TIMES = {
    Quantity.RATE: ("day",),
    Quantity.DAYS: ("day",),
    Quantity.WEEK: ("day", "week"),
    Quantity.PRICE: ("day", "year"),
}


def fits(unit: Unit, kind: Quantity) -> bool:
    return not (
        (unit.foreign and not (kind is Quantity.OTHER and unit.foreign in ("percent", "pct")))
        or (unit.time and unit.time not in _TIMES.get(kind, ("year",)))
        or (unit.weight and not (kind.is_weighed or kind is Quantity.PRICE))
        or (unit.per_weight and kind is not Quantity.PRICE)
        or (unit.area and kind not in (Quantity.AREA, Quantity.YIELD))
        or (unit.currency and not kind.is_money)
        or ("%" in unit.words and kind.is_weighed)
    )


def looked_around(header: Header) -> Header:
    """The header of a table that someone else made, whose units may stand outside its headers."""
    frame = header.frame
    count = len(list(takewhile(lambda row: _is_units_row(header, row[1]), frame.rows[:2])))
    frame = replace(frame, start=frame.end + count)
    titles = frame.free_titles
    found = [c for c, _ in frame.named("unit")] or headers.best(titles, headers.UNIT)
    found = found or [column for column in range(len(titles)) if _holds_weights(frame, column)]
    found = found[:1] + [c for c, title in enumerate(titles) if headers.is_multiplier(title)]
    free = tuple(column for column in found if column not in header.columns.values())
    return replace(header, frame=frame, unit_columns=free, titled=True)


def _holds_weights(frame: Frame, column: int) -> bool:
    """A column of units may have another header than Unit, or none."""
    if not re.fullmatch(r"|.* (?:units?|uo m|uom)|measure\w*(?: in)?", words(frame.titles[column])):
        return False
    said = [units.parse(text_of(cell)) for cell in frame.first(column, 50)]
    return sum(bool(u.weight) and fits(u, Quantity.CROP) for u in said) > len(said) / 2


def _is_units_row(header: Header, cells: Sequence[Any]) -> bool:
    layout, at = header.layout, header.columns
    under = (cell_at(cells, c) for key, c in at.items() if layout[key].kind in NUMERIC)
    said = [text_of(cell) for cell in under if not is_missing(cell)]
    name = cell_at(cells, at[layout.required.key]) if layout in (GROWERS, REGIONS) else ""
    texts = [text_of(cell) for cell in cells]
    return (
        bool(said)
        and cells != header.frame.header[-1][1]
        and headers.normal(name) in ("", "name", "unit", "units")
        and not any(isinstance(cell, Unreadable | date) for cell in cells)
        and not any(map(totals.claim, texts))
        and all(_THOUSANDS.fullmatch(t) for t in texts if re.fullmatch(r"\W*\d[\d\W]*", t))
        # 1000 tons is a unit, and 900 tons a crop.
        and all(_THOUSANDS.match(t) or re.match(r"\D|100? ?\D|10\D", t) for t in said)
    )


def stated_unit(header: Header, field: Field) -> Unit:
    """The unit that holds for the whole column."""
    kind, column = field.measures, header.columns[field.key]
    frame, grid, title = header.frame, header.frame.grid, header.title(field.key)

    def checked(place: str, text: str, unit: Unit, unknown: list[str]) -> Unit:
        if not fits(unit, kind):
            raise InputError(f"{place}: {text[:60]!r} {_misfit(unit, field, title)}")
        if unknown and kind in (Quantity.CROP, Quantity.RATE):
            cause = f"{unknown[0]!r} in {text[:60]!r} is not a unit that is known."
            if kind is Quantity.RATE:
                raise InputError(f"{place}: {cause} Write tons a day, or take it out.")
            raise ask(place, cause, field, title)
        return unit

    if added := header.chosen.get(field.key):
        unit = units.parse(added)
        return checked("--column", added, unit, [added] if unit.doubtful else unit.unknown)
    # The paper's c_h is not in hours.
    unit = units.parse(re.sub(r"(?i)^c[ _]?h\b", "", title))
    qualifier = units.parse(" ".join(headers.QUALIFIER.findall(title)))
    if kind is Quantity.YIELD and (unit.weight or qualifier.words) and not unit.area:
        raise InputError(
            f"{grid.place()}: is {title!r} the whole crop? Head it Tons, or Yield (tons/acre)."
        )
    # Beside Tons, a name or a phrase describes the crop. One small word may be a unit.
    lone = len(qualifier.words) == 1 and qualifier.words[0] in title and not qualifier.weight
    doubts = [word for word in qualifier.unknown if not unit.weight or (lone and word.isalpha())]
    named = units.parse(headers.normal(title)).weight
    if named and named.tons != 1 and qualifier.weight == TON:
        doubts.append("tons")
    if unit.doubtful:
        doubts += re.findall(r"(?i)\d+|\b[km]\b", title)[-1:]
    stated = checked(grid.place(), title, unit, doubts)
    explicit = qualifier.weight is not None

    for number, cells in grid.rows[frame.end : frame.start]:
        text = text_of(cell_at(cells, column))
        below = units.parse(text)
        checked(grid.place(number), text, below, [] if below.weight else below.unknown)
        if (both := combined(below, stated)) is None:
            cause = f"{text!r} and its header, {title!r}, name different units."
            raise _conflict(grid.place(number), cause, field, title)
        stated, explicit = both, explicit or below.weight is not None

    if header.titled and not (named and qualifier.weight):
        stated = _with_titles(header, field, title, stated, explicit)
    return stated


def says_percent(header: Header, field: Field) -> bool:
    frame, column = header.frame, header.columns[field.key]
    above = [cell_at(cells, column) for _, cells in frame.grid.rows[frame.top : frame.start]]
    added = frame.options.headers(field.key)[:1] if field.key in header.chosen else []
    said = " ".join(map(str, above + added))
    return re.search(r"(?i)%|per ?cent|pct", said) is not None


def _with_titles(header: Header, field: Field, title: str, stated: Unit, explicit: bool) -> Unit:
    kind, in_header = field.measures, stated
    found = []
    for place, text, aside in _titles(header.frame, header.columns[field.key]):
        for unit in (u for u in units_in_titles.units_in(text) if _is_about(u, kind)):
            # A bare (000s) over another column may be that column's.
            is_loose = aside and not (unit.weight or unit.foreign)
            found.append((place, text, replace(unit, doubtful=unit.doubtful or is_loose)))
    sure = explicit or stated.weight not in (None, TON)
    for place, text, unit in found:
        if unit.foreign:
            if sure or any(other.weight and not other.foreign for _, _, other in found):
                continue
            if unit.doubtful and in_header.weight:
                continue
            if unit.doubtful or in_header.weight:
                raise _conflict(place, f"{text[:60]!r} names a unit other than tons.", field, title)
            raise InputError(f"{place}: {text[:60]!r} {_misfit(unit, field, title)}")
        if sure and unit.multiplier == 1:
            continue
        both = combined(replace(stated, weight=None) if stated.weight == TON else stated, unit)
        news = unit.multiplier not in (1, stated.multiplier)
        resized = unit.weight and in_header.weight and unit.weight.tons != in_header.weight.tons
        if resized and not sure:
            raise _conflict(place, f"{text[:60]!r} names a unit other than tons.", field, title)
        if both is None or (news and (unit.doubtful or (explicit and unit.weight))):
            cause = f"{text[:60]!r} may or may not give the unit of {title!r}."
            raise _conflict(place, cause, field, title)
        stated = replace(both, weight=both.weight or stated.weight)
    return stated


def _titles(frame: Frame, column: int) -> Iterator[tuple[str, str, bool]]:
    """What is written above the table, or alone on a row at its top or its foot.

    Each comes with its place, and whether it stands over another column.
    """
    grid, first = frame.grid, frame.start
    for number, cells in grid.rows[: frame.top]:
        texts = {c: text_of(x) for c, x in enumerate(cells) if isinstance(x, str) and text_of(x)}
        if len(texts) == 2 and headers.best([texts[min(texts)]], headers.UNIT):
            texts = {0: f"Unit: {texts[max(texts)]}"}
        yield from ((grid.place(number), text, c not in (0, column)) for c, text in texts.items())
    foot = max(len(grid.rows) - 5, first + 1)
    for number, cells in grid.rows[first : first + 1] + grid.rows[foot:]:
        alone, *others = [cell for cell in cells if cell != ""] or [None]
        # A footnote with a year in it is about that year.
        if isinstance(alone, str) and not others and not re.search(r"\b(?:19|20)\d\d\b", alone):
            yield grid.place(number), text_of(alone), False


def _is_about(unit: Unit, kind: Quantity) -> bool:
    if kind is Quantity.CROP:
        return bool(unit) and not unit.time and fits(replace(unit, foreign=None), kind)
    chief = {
        Quantity.RATE: unit.weight and (unit.time or unit.multiplier == 1),
        Quantity.YIELD: unit.weight and unit.area,
        Quantity.AREA: unit.area,
        Quantity.PRICE: unit.currency and (unit.weight or unit.multiplier == 1),
        Quantity.MONEY: unit.currency,
    }
    return bool(chief.get(kind)) and fits(unit, kind)


def _conflict(place: str, cause: str, field: Field, title: str) -> InputError:
    if field.measures is Quantity.CROP:
        return ask(place, cause, field, title)
    return InputError(f"{place}: {cause} Put the unit in the header alone.")


def _misfit(unit: Unit, field: Field, title: str) -> str:
    kind = field.measures
    cause = f"is not in a unit that {field.header} can have: it must be {kind.value}"
    if unit.foreign == "Mt":
        return "may be in metric tons or in megatonnes. Write t, or million t."
    if unit.foreign and kind is Quantity.CROP:
        return (
            f"{cause}, not {unit.foreign!r}. Convert the figures, or say what one weighs, as in "
            f'--column "{field.header.lower()}={title} (40 lb)".'
        )
    return f"{cause}."


def combined(near: Unit, far: Unit) -> Unit | None:
    """Both as one unit, or None if they disagree. The usual headers, Tons and Acres, give way."""
    weight = near.weight or far.weight
    if near.weight and far.weight and far.weight not in (TON, near.weight):
        if near.weight != TON or far.weight.tons != 1:
            return None
        weight = far.weight
    if len({near.multiplier, far.multiplier} - {1}) > 1:
        return None
    if near.currency and far.currency and not near.currency.may_be(far.currency):
        return None
    counted = near if near.multiplier != 1 else far
    area = max(near.area or 0, far.area or 0) or None
    return Unit(weight, counted.lot, counted.factor, area, currency=near.currency or far.currency)


def ask(place: str, cause: str, field: Field, title: str) -> InputError:
    remedy = (
        f'Put its unit in its header, or add --column "{field.header.lower()}={title} (lb)", '
        "with lb, kg, short tons, tonnes or 1000 t."
    )
    choices = {label: {field.key: f"{title} ({unit})"} for label, unit in _ANSWERS.items()}
    prompt = f"{place}: {cause} What is {title!r} in?"
    return InputError(Question.of(f"{place}: {cause} {remedy}", "columns", prompt, choices))


def names_another_unit(header: Header, cells: Sequence[Any]) -> bool:
    """Whether a row that holds no data, further down, changes the crop's unit."""
    if (column := header.columns.get("tons")) is None:
        return False
    top = header.frame.grid.rows[header.frame.top : header.frame.start]
    text = text_of(cell_at(cells, column))
    unit, known = units.parse(text), [units.parse(text_of(cell_at(r, column))) for _, r in top]
    return (
        bool(unit.weight or unit.multiplier != 1)
        and not unit.unknown
        and re.match(r"\W*(?:[^\W\d]|000|1[,. ]?000 ?[^\W\d])", text) is not None
        and not any(totals.claim(text_of(cell)) for cell in cells)
        and all((unit.weight, unit.multiplier) != (k.weight, k.multiplier) for k in known)
    )
