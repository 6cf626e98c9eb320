"""Units and multipliers, wherever they are written: (lb), 1000 t, t/ha, €/100 kg, '000s.

A units library would take half a second to load, and reads "tons", "MT" and "M" otherwise than
those who keep crop records do.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

SHORT_TON, TONNE = 907.18474, 1000.0  # in kg
ACRE, HECTARE = 4046.8564224, 10_000.0  # in square metres

HEAVIEST_LOAD = 100  # tons; no truck carries more

_Value = TypeVar("_Value")


class Weight(NamedTuple):
    tons: float
    ton: float | None  # which ton those are. A bare "ton" is whichever the plan has.


class Currency(NamedTuple):
    sign: str
    code: str | None = None  # a sign may stand for several

    def __str__(self) -> str:
        return self.code or self.sign

    def may_be(self, other: "Currency") -> bool:
        return self.sign == other.sign and len({self.code, other.code} - {None}) < 2


def _each(table: dict[str, _Value]) -> dict[str, _Value]:
    return {word: value for words, value in table.items() for word in words.split()}


TON = Weight(1, None)
_WEIGHTS = _each(
    {
        "ton tons tonnage tpd kton ktons kiloton kilotons": TON,
        "t mt tonne tonnes tonnen tonelada toneladas tonnellata tonnellate": Weight(1, TONNE),
        "kt ktonnes kilotonne kilotonnes megatonne megatonnes tmt mmt": Weight(1, TONNE),
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes": Weight(1 / 1000, TONNE),
        "q ql qx qtl qtls dt dz quintal quintals quintaux quintali": Weight(1 / 10, TONNE),
        "lb lbs pound pounds": Weight(1 / 2000, SHORT_TON),
        "cwt cwts hundredweight": Weight(1 / 20, SHORT_TON),
    }
)
_KINDS_OF_TON = _each(
    {"metric": Weight(1, TONNE), "short us": Weight(1, SHORT_TON), "long": Weight(1.12, SHORT_TON)}
)
_WEIGHT_NAMES: dict[Weight | None, str] = {
    **{_WEIGHTS[name]: name for name in ("tons", "tonnes", "kg", "quintals", "lb", "cwt")},
    **{_KINDS_OF_TON[name]: f"{name} tons" for name in ("short", "long")},
}
_MULTIPLIERS = _each(
    {
        "hundred hundreds": 1e2,
        "k thousand thousands ths thsd thous tsd milliers": 1e3,
        "tausend mille migliaia millares milhares duizend tusen tys tis ezer тыс": 1e3,
        "kt kton ktons ktonnes kiloton kilotons kilotonne kilotonnes tmt": 1e3,
        "lakh lakhs": 1e5,
        "m mm mn mio mln million millions megatonne megatonnes mmt": 1e6,
        "millionen milioni millones milhões miljoen млн": 1e6,
        "bn billion billions": 1e9,
    }
)
_AREAS = _each({"ac acre acres acreage": ACRE, "ha hectare hectares": HECTARE})
_TIMES = _each(
    {
        "h hr hrs hour hours tph": "hour",
        "shift shifts": "shift",
        "d day days daily tpd": "day",
        "wk week weeks": "week",
        "month months": "month",
        "yr yrs year years annum": "year",
    }
)
_SIGNS = {
    "$": "USD CAD AUD NZD MXN CLP ARS",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "kr": "SEK NOK DKK",
    "zł": "PLN",
    "Kč": "CZK",
    "Ft": "HUF",
    "lei": "RON MDL",
    "CHF": "CHF",
    "R$": "BRL",
    "ZAR": "ZAR",
}
_CURRENCIES = (
    _each({"dollar dollars": Currency("$"), "euro euros": Currency("€"), "yen": Currency("¥")})
    | {sign.casefold(): Currency(sign) for sign in _SIGNS}
    | {c.casefold(): Currency(sign, c) for sign, codes in _SIGNS.items() for c in codes.split()}
)
_DOLLARS = {"us": "usd", "c": "cad", "ca": "cad", "a": "aud", "au": "aud", "nz": "nzd", "r": "brl"}
# Units that no figure can be converted from. "mil" and "qq" differ from country to country.
_FOREIGN = re.compile(
    r"[hkm]?l|hls|(?:hecto|kilo|mega)?lit(?:re|er)s?|gals?|gallons?|bbl|barrels?|bottles?|cases?"
    r"|bu|bushels?|box(?:es)?|bins?|lugs?|crates?|cartons?|trays?|flats?|bags?|sacks?|baskets?"
    r"|pallets?|gondolas?|(?:truck)?loads|bales?|bunch(?:es)?|dozens?|pieces|head|cubic|sq|square"
    r"|[hm]?g|grams?|oz|ounces?|qq|mil|cents?|¢|index|pct|percent|[a-z]+[23]|#"
)
# Words that describe a figure and leave its unit alone.
_PLAIN = re.compile(
    r"[a-fnprsx]|per|an?|of|in|the|and|all|are|is|units?|measure|measured|figures|weights?|wt|net"
    r"|gross|tare|totals?|actual|est|estimated?|expected|final|provisional|approx|avg|average|mean"
    r"|crop|harvest|harvested|production|quantity|qty|delivered|received|pressed|crushed|picked"
    r"|fresh|basis|wet|season|annual|yearly|grapes?|fruit|reds?|whites?|members|growers|varieties"
    r"|concord|niagara|size|note|load|amount|organic|juice|wine|table|own|purchased|raw|dry|rounded"
    r"|adjusted|revised|recorded|reported|utilized|processed|sold|forecast|budget|planned|current"
    r"|rated|nameplate|max|maximum|peak|effective"
)
_TOKEN = re.compile(
    r"10\^\d|1e\d|\d+(?:[,. '’]\d{3}(?!\d))*(?:[.,]\d+)?|\b(?:us|ca?|au?|nz|r)\$"
    r"|\b(?:k?m|ft|yd)[23]\b|(?<=\()#(?=\))|(?<!/)[(\[](?=\d)|[^\W\d_]+|[$€£¥₹¢%/]"
)
_YEARS = re.compile(r"\b(?:19|20)\d\d(?:[-–/]\d\d(?:\d\d)?)?\b(?! ?(?:lbs?|pounds)\b)")
# A number with a nought before it, or that a bar or a dash parts from what follows.
_CODES = re.compile(r"(?<![\w.,'’])(?:0+[1-9]\d*|(?!10+\b)\d+(?= ?[|;:]| [-–] ))")
_AROUND_NUMBER = re.compile(r"(\D*)(\d(?:.*\d)?)(\D*)")
_WORDS = re.compile(r"(?:[^\W\d]|[$€£¥₹¢/])+\.?")


@dataclass(frozen=True)
class Unit:
    weight: Weight | None = None
    lot: float = 1  # how many of that weight make one unit, as in 1000 t or €/100 kg
    factor: float = 1  # any other multiplier
    area: float | None = None
    time: str | None = None
    currency: Currency | None = None
    foreign: str | None = None  # a unit that cannot be converted, as it was written
    per_weight: bool = False
    words: tuple[str, ...] = ()  # all the rest
    doubtful: bool = False  # its number, or the sentence it stands in, may be about something else

    @property
    def multiplier(self) -> float:
        return self.lot * self.factor

    @property
    def unknown(self) -> list[str]:
        return [word for word in self.words if not _PLAIN.fullmatch(word)]

    def __str__(self) -> str:
        """In words that `parse` reads."""
        weight = _WEIGHT_NAMES.get(self.weight, "")
        area = {ACRE: "acres", HECTARE: "hectares"}.get(self.area or 0, "")
        names = "/".join(filter(None, (str(self.currency or ""), weight, area)))
        return f"{self.multiplier:.10g} {names}".strip() if self.multiplier != 1 else names

    def __bool__(self) -> bool:
        named = (self.weight, self.area, self.time, self.currency, self.foreign)
        return any(named) or self.multiplier != 1


def _tokens(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text.replace("10³", "10^3").replace("10⁶", "10^6"))
    text = re.sub(r"\bMg\b", "t", text.replace("×", "x"))
    text = re.sub(r"(?i)\bmiles de\b", "thousand", re.sub(r"(?i)\bper cent\b", "percent", text))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=ha)[-−]1|(?<=\bM)\.(?=T\b)", " ", text)
    text = _CODES.sub(" ", _YEARS.sub(" ", text.casefold().replace("u.s.", "us")))
    tokens = _TOKEN.findall(text)
    return [_DOLLARS.get(token[:-1], token) if token[-1] == "$" else token for token in tokens]


def _number(token: str) -> float | None:
    if power := re.fullmatch(r"(?:10\^|1e)(\d)", token):
        return float(10 ** int(power[1]))
    if not token[0].isdecimal():
        return None
    digits = re.sub(r"[,. '’](?=\d{3}(?!\d))", "", token).replace(",", ".")
    return float("1" + digits if digits.startswith("000") else digits)


@lru_cache(4096)
def parse(text: str) -> Unit:
    """All that the text says about a unit."""
    tokens, unit = _tokens(text[:500]), Unit()
    if re.search(r"\bMt\b(?!\.)", text):  # megatonnes to some, metric tons to others
        unit = Unit(foreign="Mt")
    for at, token in enumerate(tokens):
        before, ahead = tokens[at - 1] if at else "", tokens[at + 1 :]
        if token.isdigit() and ahead[:1] and (ahead[0] in _TIMES or ahead[0] == "%"):
            continue  # a 10-year mean
        size = _MULTIPLIERS.get(token) or _number(token)
        if size and (counted := _multiplied(unit, size, token, before, ahead)) is not None:
            unit = counted
            if token not in _WEIGHTS:
                continue
        unit = _with_word(unit, token, before, tokens)
    return unit


def _multiplied(unit: Unit, size: float, token: str, before: str, ahead: list[str]) -> Unit | None:
    """None for a number that multiplies nothing, such as a footnote's or that of Plant 10."""
    fillers = ("of", "s", *_KINDS_OF_TON, *(_MULTIPLIERS.keys() - _WEIGHTS.keys()))
    following = next((word for word in ahead if word not in fillers), "")
    is_round = size >= 10 and math.log10(size).is_integer()
    is_named = before in unit.unknown
    opens = before in ("", "(", "[", "/", "per", "x", "of", "in")
    if token in ("k", "m") and is_named:  # Plant M
        return replace(unit, doubtful=True)
    if weight := _WEIGHTS.get(token) or _WEIGHTS.get(following):
        # The weight of a bin or a load may be stated, as in (40 lb). Block 7 tons states none.
        is_amount = before == "of" and not {"unit", "units", "lots"} & {*unit.words}  # Crop of 45 t
        is_stated = opens and not is_amount and size * weight.tons <= HEAVIEST_LOAD
        if token in _MULTIPLIERS or is_stated or (is_round and (size >= 1000 or not is_named)):
            per = before in ("/", "per")
            return replace(unit, lot=unit.lot * size, per_weight=unit.per_weight or per)
        return replace(unit, doubtful=size != 1)
    # A small one may count or number something else, as in 100 growers or Table 10.
    is_alone = opens and (not following.isalpha() or following in _AREAS | _CURRENCIES)
    if (
        token in _MULTIPLIERS
        or before == "x"
        or (is_round and not is_named and (size >= 1000 or is_alone))
    ):
        return replace(unit, factor=unit.factor * size)
    return None


def _with_word(unit: Unit, token: str, before: str, tokens: list[str]) -> Unit:
    per = before in ("/", "per")
    if (token in _TIMES and not before.isdigit()) or token in ("h", "hr", "hour", "hours"):
        unit = replace(unit, time=_TIMES[token])
    if weight := _WEIGHTS.get(token):
        if weight == TON or token == "t":
            weight = next((_KINDS_OF_TON[t] for t in tokens if t in _KINDS_OF_TON), weight)
        if len({weight, unit.weight} - {None, TON}) > 1:
            return replace(unit, foreign=" and ".join(t for t in tokens if t in _WEIGHTS))
        keep = weight == TON and unit.weight
        return replace(unit, weight=keep or weight, per_weight=unit.per_weight or per)
    if area := _AREAS.get(token, ACRE if token == "a" == tokens[-1] and per else None):
        return replace(unit, area=HECTARE if HECTARE in (area, unit.area) else area)
    if currency := _CURRENCIES.get(token):
        return replace(unit, currency=currency if currency.code else unit.currency or currency)
    if _FOREIGN.fullmatch(token) or (per and token.isalpha() and not _is_known(token)):
        return replace(unit, foreign=unit.foreign or token)
    is_footnote = token.isdigit() and len(token) == 1
    if token in _TIMES or token in _KINDS_OF_TON or token in ("/", "(", "[") or is_footnote:
        return unit
    return replace(unit, words=(*unit.words, token))


def _is_known(token: str) -> bool:
    known = token in _TIMES or token in _KINDS_OF_TON or _PLAIN.fullmatch(token)
    return bool(known) and token != "unit"


def split(cell: str) -> tuple[str, str]:
    """A cell such as "900 tonnes" or "$250" as its number and its unit."""
    if not (match := _AROUND_NUMBER.fullmatch(cell)):
        return cell, ""
    text = " ".join(_WORDS.findall(match[1]) + _WORDS.findall(match[3]))
    unit = parse(text)
    if not unit or unit.unknown:
        return cell, ""
    return (_WORDS.sub("", match[1]) + match[2] + _WORDS.sub("", match[3])).strip(), text
