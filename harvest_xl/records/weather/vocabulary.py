"""What the headers of weather services and loggers mean."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

from harvest_xl.records.files.grid import cell_at, plain
from harvest_xl.records.frames import headers
from harvest_xl.records.frames.frame import Frame


class Measure(Enum):
    MINIMUM = auto()  # of the air
    MAXIMUM = auto()
    TEMPERATURE = auto()  # of the air, at one moment or on average
    OTHER = auto()  # known to be none of these
    UNKNOWN = auto()


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b")


_LOW = _any_of(r"min minim\w* low lowest lo tiefst\w* мин\w*")
_HIGH = _any_of(r"max ma[xs]s?im\w* maks\w* high highest hi hochst\w* макс\w*")
_LOW_CODE = _any_of(
    r"tmin[cfk]? tn tnk tmn tmmn tasmin tlmin tre200dn minte?m?p?[cf]? tempmin[cf]? lowtemp "
    r"minimum?temp\w* tiefst(?:temp|wert)\w* 最低[気气][温溫] 최저기온"
)
_HIGH_CODE = _any_of(
    r"tmax[cfk]? tx txk tmx tmmx tasmax tlmax tre200dx maxte?m?p?[cf]? tempmax[cf]? hightemp "
    r"maximum?temp\w* hochst(?:temp|wert)\w* 最高[気气][温溫] 최고기온"
)
_EXTREMES = {Measure.MINIMUM: (_LOW, _LOW_CODE), Measure.MAXIMUM: (_HIGH, _HIGH_CODE)}
_TEMPERATURE = _any_of(
    r"(?:air|luft|out)?temp(?:[cf]|er\w*)? teplota tmp[cf]? t[cf]? t2m ta tair airt tt tl tavg "
    r"tmean dry.?bulb температур\w* [気气][温溫] 기온"
)
_DEGREES = re.compile(r"\b(?:deg(?:rees?)? ?)?[cf]$|celsius|fahrenheit")
_AIR = _any_of(r"air\w* out\w* luft\w* 2.?m t2m dry ambient")
_NOT_AIR = _any_of(
    r"soil\w* ground grass\w* surface skin sol suelo suolo grun\w* cesped herbe erba relva "
    r"\w*boden\w* gras \d*.?cm t10n tgk tnsol "
    r"tn50 i?gmin water sea leaf canopy fruit road concrete indoor inside internal panel cpu "
    r"batt\w* volt\w* dew\w* wet\w* \w*chill apparent feels?\w* heat index humid\w* rh hum "
    r"wind\w* gust press\w* rain\w* pre?cip\w* prcp snow\w* solar rad\w* sun\w* vis\w* "
    r"time date uhrzeit heure hora normal record monthly departure anomaly range days count "
    r"flags? [mqs]flag attributes q qc quality source 0.[0-4]\d?.?m"
)
_AVERAGE = _any_of("avg average mean")
_PADDING = _any_of(r"daily day overnight night value air 2m of in deg\w* tenths? k 0 1")
_INTERVAL = re.compile(r"\b(?:1|5|10|15|20|30|60) min\b")

_NAMES = {
    "date": r"(?:\w+ )?(?:date|datum|fecha)(?: \w+){0,2}|date?time|time(?:stamp)?(?: \w+)?|data|"
    r"day|valid|[ya]{4} ?mm ?(?:dd|jj)(?:hh)?",
    "year": "year|yr|yyyy|yy|jahr|annee|an|ano|anno|jaar|rok",
    "month": "month|mo|mon|mm|monat|mois|mes|mese|maand",
    "day": "day|dy|dd|da|day of month|date|tag|jour|dia|giorno|dag",
    "yday": r"yday|doy|day of (?:the )?year|(?:year )?j ?day|jul(?:ian)?(?: day| date)?|day|"
    r"day (?:no|number)",
    "time": r"(?:\w+ )?time(?: \w+)?|hours?|hr|hh|hhmm|minutes?|uhrzeit|zeit|stunde|heure|hora|ora",
    "station": r"(?:\w+ ){0,3}(?:stations?|stn|site|location|climate)[ ]?(?:id|no|number|code)|"
    r"station|stn|staid|num poste|indicativo|estacion|stazione",
    "name": r"(?:station|stn|site|location) name|nom usuel|nombre|site|location|region|city",
    "label": "id|name|sensor|logger|device|vineyard|block",
    "element": "element|datatype|data type|variable|parameter",
    "unit": r"(?:(?:air|t?min\w*|low|temp\w*) )*(?:units?(?: of measure\w*)?|uom|einheit|unite)",
    "value": "(?:data |element |obs )?value",
}
_CROP = _any_of(
    r"tons? tonnes? tonnage weight wt gross tare net$ netto lbs? pounds kg grower brix ticket "
    r"variety \w*gewicht poids peso menge quantity winzer sorte cepage variedad oechsle"
)


def named(meaning: str, titles: Sequence[str]) -> list[int]:
    """The columns that are headed like a date, a year, a station and so on."""
    names = (plain(headers.normal(title)) for title in titles)
    return [column for column, name in enumerate(names) if re.fullmatch(_NAMES[meaning], name)]


def measure(title: Any) -> Measure:
    words = _INTERVAL.sub("", plain(title).replace("0 1 c", "c"))
    if _NOT_AIR.search(words):
        return Measure.OTHER
    temperature = _TEMPERATURE.search(words) or _DEGREES.search(words)
    found = []
    for kind, (word, code) in _EXTREMES.items():
        is_bare = not _PADDING.sub("", word.sub("", words)).strip()
        if code.search(words) or (word.search(words) and (temperature or is_bare)):
            found.append(kind)
    if found:
        return found[0] if len(found) == 1 and not _AVERAGE.search(words) else Measure.OTHER
    return Measure.TEMPERATURE if temperature else Measure.UNKNOWN


def measure_in(frame: Frame, column: int) -> Measure:
    """Under a name such as Hill, Min is still a minimum. Under Grass, it is not the air's."""
    if (found := measure(frame.titles[column])) is Measure.UNKNOWN and frame.header[1:]:
        return measure(cell_at(frame.header[-1][1], column))
    return found


def clarity(title: Any) -> int:
    """Min air temp is a surer header than Min temp, and that than Min."""
    return 2 * bool(_AIR.search(plain(title))) + is_temperature(title)


def is_temperature(title: Any) -> bool:
    """Of anything: the air, the soil or the dew point."""
    words = plain(title)
    return any(name.search(words) for name in (_TEMPERATURE, _LOW_CODE, _HIGH_CODE))


def is_about_crops(titles: Sequence[str]) -> bool:
    """Delivery tickets have dates too, and may have the fruit's temperature."""
    return any(
        _CROP.search(plain(title)) and not re.search(r"kg ?/ ?(?:m|kg)", title) for title in titles
    )
