"""Finds the units in a title or a footnote, among words that only look like them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from harvest_xl.records.values.units import Unit, parse

_PHRASE_ENDS = re.compile(
    r"(?i)([()\[\];|]|,(?!\d{3})|\s[-–—]\s|(?<=[a-z]{4})\.\s|\bin\b|\bnotes?:"
    r"|\bunits?(?: of \w+)? ?[:=])"
)
_MONEY = re.compile(r"(?i)[$€£]|dollar|euros?\b|value\b|revenue|sales|price|cost")
_COUNTED = re.compile(r"(?:1?[,. ']?000|thousand|million)s? (?:of )?[a-z]")
# In a sentence, only these are surely units: not those of Pound Ridge, Mt Hood or Thousand Oaks.
_SURE = re.compile(
    r"(?:(?i:\b(?:thousand|million)s?(?: of)?|\b1?[,. ']?000s?) ?)?"
    r"(?:(?i:(?:\b(?:metric|short|long) )?(?<![a-z])(?:ton(?:ne)?s|kilo(?:gram(?:me)?|ton(?:ne)?)?s"
    r"|pounds|lbs|cwt|quintals|hecto?lit(?:re|er)s|lit(?:re|er)s|gallons|bushels))"
    r"|(?<![A-Za-z])(?:[kK]gs?|lb|hl|kt|boxes|bins|lugs|crates|cases|barrels)|(?<=0)[ ]?t"
    r"|(?i:\b(?:thousands|millions|(?<=by )1[,.]?000|x ?1[,.]?000)))\b"
    r"(?: ?(?:/|(?i:per|an?) ) ?\w+)?"
)


def units_in(text: str) -> Iterator[Unit]:
    pieces = _PHRASE_ENDS.split(text[:500])
    for opening, phrase in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        unit, phrase = parse(phrase), phrase.strip()
        # Initials and page numbers.
        if re.fullmatch(r"(?:[A-Z]\. ?)+|[^\Wt]|\d{1,3}", phrase):
            continue
        if not unit.unknown or phrase == "%":
            bare = not (unit.weight or unit.foreign)
            yield replace(unit, doubtful=bare and _MONEY.search(text) is not None)
        elif found := list(_among_words(phrase, unit)):
            yield from found
        elif opening.lower().startswith("unit") or _COUNTED.match(phrase):
            yield unit if unit.weight or unit.area or unit.currency else Unit(foreign=phrase[:40])
        elif opening.lower() in ("(", "[", "in") and re.fullmatch(r"[a-z]+s", phrase):
            yield Unit(foreign=phrase, doubtful=True)


def _among_words(phrase: str, whole: Unit) -> Iterator[Unit]:
    for match in _SURE.finditer(phrase):
        unit, lead = parse(match[0]), phrase[: match.start()]
        if not lead.endswith("from "):
            priced = re.search(r"(?:/|\bper|\ba) ?$", lead) is not None
            counted = unit.multiplier != 1 and (bool(lead) or not unit.weight)
            money = whole.currency if priced else None
            yield replace(unit, per_weight=priced, currency=money, doubtful=counted)
