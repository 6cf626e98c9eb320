"""Renews the copy of its data that a chart holds, which is all that a preview draws."""

from harvest_xl.xlsx import markup, tokens
from harvest_xl.xlsx.markup import Element
from harvest_xl.xlsx.saved import SavedBook
from harvest_xl.xlsx.sheets import Error

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def refresh(chart: Element, book: SavedBook) -> None:
    for source in chart.iter(_CHART + "numRef", _CHART + "strRef"):
        pieces = tokens.split(source.findtext(_CHART + "f", ""))
        areas = [book.range(token) for token in pieces if token.text not in "(,)"]
        if not areas or not all(areas):
            continue
        values = [value for area in areas for value in book.values(area)]
        name = markup.name_of(source).replace("Ref", "Cache")
        if (cache := source.find(_CHART + name)) is None:
            source.insert(1, cache := markup.add(source, name))
        cache[:] = cache.findall(_CHART + "formatCode")
        markup.add(cache, "ptCount", val=str(len(values)))
        for index, value in enumerate(values):
            is_text = isinstance(value, str) and not isinstance(value, Error)
            if isinstance(value, float) or (is_text and name == "strCache"):
                text = (
                    "".join(filter(_is_storable, value))
                    if is_text
                    else repr(value).removesuffix(".0")
                )
                markup.add(markup.add(cache, "pt", idx=str(index)), "v", text)


def _is_storable(letter: str) -> bool:
    return letter >= " " or letter == "\n"
