"""Finds the units in a title or a footnote, among words that only look like them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from harvest_xl.records.values.units import Unit, parse

_PHRASE_ENDS = re.compile(
    r"(?i)[()\[\];|]|,(?!\d{3})|\s[-–—]\s|(?<=[a-z]{4})\.\s|\bin\b|\bnotes?:"
    r"|(\bunits?(?: of \w+)? ?[:=])"
)
# In a sentence, only these are surely units: not those of Pound Ridge, Mt Hood or Thousand Oaks.
_SURE = re.compile(
    r"(?:(?i:\b(?:thousand|million)s?(?: of)?|\b1?[,. ']?000s?) ?)?"
    r"(?:(?i:(?:\b(?:metric|short|long) )?(?<![a-z])(?:ton(?:ne)?s|kilo(?:gram(?:me)?|ton(?:ne)?)?s"
    r"|pounds|lbs|cwt|quintals|hecto?lit(?:re|er)s|lit(?:re|er)s|gallons|bushels))"
    r"|(?<![A-Za-z])(?:[kK]gs?|lb|hl|kt|boxes|bins|lugs|crates|cases|barrels)|(?<=0)[ ]?t"
    r"|(?i:\b(?:thousands|millions)))\b"
    r"(?: ?(?:/|(?i:per|an?) ) ?\w+)?"
)


def units_in(text: str) -> Iterator[Unit]:
    labelled = False  # by "Unit:"
    mentions_money = re.search(r"(?i)[$€£]|dollar|euros?\b|value|revenue|sales|price|cost", text)
    for index, phrase in enumerate(_PHRASE_ENDS.split(text[:500])):
        if index % 2:
            labelled = phrase is not None
            continue
        unit, phrase = parse(phrase), phrase.strip()
        if (len(phrase) == 1 and phrase not in "t$€£%") or (
            phrase.isdigit() and unit.factor < 1000
        ):
            continue
        if not unit.unknown or phrase == "%":
            yield replace(unit, doubtful=bool(mentions_money) and not unit.weight)
        elif found := [
            m for m in _SURE.finditer(phrase) if "from " not in phrase[: m.start()][-5:]
        ]:
            for match in found:
                sure, lead = parse(match[0]), phrase[: match.start()]
                priced = re.search(r"(?:/|\bper|\ba) ?$", lead) is not None
                counted = sure.multiplier != 1 and (bool(lead) or not sure.weight)
                money = unit.currency if priced else None
                yield replace(sure, per_weight=priced, currency=money, doubtful=counted)
        elif labelled or re.match(r"(?:1?[,. ']?000|thousand|million)s? (?:of )?[a-z]", phrase):
            yield unit if unit.weight or unit.area or unit.currency else Unit(foreign=phrase[:40])
