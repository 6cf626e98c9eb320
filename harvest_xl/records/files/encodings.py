"""Bytes to text. A file that is not Unicode does not say what it is, so that is judged."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from harvest_xl.records.report import InputError, Question

_WESTERN = "cp1252"
_LEGACY = {
    _WESTERN: "Western European",
    "cp1250": "Central European",
    "iso8859-2": "Central European, ISO",
    "mac-roman": "Mac",
    "cp850": "Western European, DOS",
    "cp1251": "Cyrillic",
    "koi8-r": "Cyrillic, KOI8",
    "cp866": "Cyrillic, DOS",
    "mac-cyrillic": "Cyrillic, Mac",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp932": "Japanese",
    "euc_jis_2004": "Japanese, EUC",
    "cp949": "Korean",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Text with no other letters and signs than these is not worth a detector's doubt.
_PLAINLY_WESTERN = re.compile(
    "[\x00-\x7fàáâãäåçèéêëíîïñóôöùúûüßœÀÁÂÄÅÇÉÎÑÓÖÜŒ°ºµ±²³×€£©®\xa0\u2018’“”„«»–—…]*"
)
_SCRIPTS = {
    "LATIN": "a",
    "CYRILLIC": "c",
    "GREEK": "g",
    **dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC"), "j"),
    "HANGUL": "k",
}
# What wrong encodings make of words, in the letters that `_shape` gives.
_GARBLED = re.compile(
    r"!|(?i:[ae][cg]|[cg][ae]|e{4}|\be{3}\b|\b(?:e\*+|\*+e)|[aecg]\*+[aecg]|\*[aecg]{2}|\*\*)"
    r"|[aAeE]\+[ae]|[aecg][ECG]|[AE]E[ae]|[CG]{2}[cg]|[ecg][A]|[aA][jk][aA]|\b[Aa]+[jk][a]*\b(?<!\b[Aa][jk])|jk|kj"
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_FALLBACK = "harvest-xl.cp1252"


def _as_western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode(_WESTERN), error.end


codecs.register_error(_FALLBACK, _as_western)


def decode(name: str, data: bytes, asked: str | None = None) -> tuple[str, str | None]:
    """The text, and a remark if its encoding was assumed and a name depends on that.

    `asked` is for files that are not Unicode, so that it can be given with a mix of files.
    """
    head = data[:400]
    wide = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if not wide and head.count(0) > len(head) / 4:  # UTF-16 with no mark
        wide = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if asked:
        asked = _known(asked)
    if not wide and b"\x00" in data and not _CONTROL.search(data, 0, 10_000):
        data = data.replace(b"\x00", b"")  # padding, from an export of fixed widths
    with suppress(UnicodeDecodeError):
        text = data.decode(wide or "utf-8-sig").rstrip("\x00\x1a")
        if "\x00" not in text and not text.startswith("%PDF"):
            return text, None
    data = data.rstrip(b"\x00\x1a")
    if wide or b"\x00" in data or data.startswith(b"%PDF"):
        raise InputError(f"{name}: not a table that can be read. Save it as xlsx or as CSV UTF-8.")

    sample = _sample(data)
    for encoding in [asked] if asked else _likeliest(sample):
        with suppress(UnicodeError):
            return _decoded(data, encoding), None if asked else _remark(sample, encoding)
    doubt = f"{name}: its text is not in {asked or 'an encoding that can be told'}."
    choices = {f"{_LEGACY[e]}: {text[:40]}": e for e, text in _readings(sample).items()}
    remedy = "Save it as CSV UTF-8, or name its encoding, as in --encoding windows-1250."
    raise InputError(
        Question.of(f"{doubt} {remedy}", "encoding", f"{doubt} Which reads right?", choices)
    )


def _decoded(data: bytes, encoding: str) -> str:
    """One file can hold both UTF-8 and Western text, where a second program added to it."""
    return data.decode("utf-8-sig", _FALLBACK) if encoding == _WESTERN else data.decode(encoding)


def _known(encoding: str) -> str:
    alias = {"ansi": _WESTERN, "mac": "mac-roman"}.get(encoding.casefold(), encoding)
    try:
        "a".encode(alias)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding: {encoding!r} is not known. Some that are: {', '.join(_LEGACY)}."
        ) from None
    return codecs.lookup(alias).name


def _sample(data: bytes) -> bytes:
    """The cells that are not UTF-8, each once, as digits and repeats only mislead a detector."""
    lines = islice((line for line in data.splitlines() if not line.isascii()), 20_000)
    cells = dict.fromkeys(cell for line in lines for cell in re.split(rb'[,;\t"]', line))
    foreign = (cell for cell in cells if cell.decode("utf-8", "ignore").encode() != cell)
    return b", ".join(islice(foreign, 500))


def _readings(sample: bytes) -> dict[str, str]:
    readings = {}
    for encoding in _LEGACY:
        with suppress(UnicodeDecodeError):
            readings[encoding] = sample.decode(encoding)
    return readings


def _likeliest(sample: bytes) -> Iterator[str]:
    """A few names are too little for statistics alone, so readings must also look like words."""
    as_utf_8 = sample.decode("utf-8", "replace")
    if len(re.findall("[\xc0-\xff]", as_utf_8)) > as_utf_8.count("\ufffd"):
        yield _WESTERN  # UTF-8, with a stray byte
    readings = _readings(sample)
    faults = {e: len(_GARBLED.findall("".join(map(_shape, t)))) for e, t in readings.items()}
    allowed = min(faults.values(), default=0) + sample.count(b", ") // 10
    wordlike = [encoding for encoding in readings if faults[encoding] <= allowed]
    if _WESTERN in wordlike and _PLAINLY_WESTERN.fullmatch(readings[_WESTERN]):
        yield _WESTERN
    if faults.get(_WESTERN) == 0:  # these two show themselves by what Windows makes of them
        wordlike = [encoding for encoding in wordlike if encoding not in ("mac-roman", "cp850")]
    if wordlike:
        import chardet

        for guess in chardet.detect_all(
            sample,
            ignore_threshold=True,
            compat_names=False,
            include_encodings=wordlike,
            no_match_encoding=wordlike[0],
        ):
            if guess["encoding"] and (name := codecs.lookup(guess["encoding"]).name) in wordlike:
                yield name
    yield from wordlike


def _shape(character: str) -> str:
    """A letter's script, in its case, with e for an accented Latin one; * for a sign."""
    category = unicodedata.category(character)
    if character.isascii():
        shape = "a" if character.isalpha() else " "
    elif character in "°µ\xb4\u2018’“”„«»–—…\xa0、。・\uff08\uff09":
        shape = " "
    elif character in "ºª²³":
        shape = "+"
    elif category[0] == "L":
        script = _SCRIPTS.get(unicodedata.name(character, "?").split()[0], "!")
        shape = "e" if script == "a" else script
    else:
        shape = "!" if category[0] == "C" else "*"
    return shape.upper() if category == "Lu" else shape


def _remark(sample: bytes, encoding: str) -> str | None:
    cells = _decoded(sample, encoding).split(", ")
    names = [c.strip() for c in cells if re.search("[^\x00-\x7f°€£\xa0]", c)]
    if not names:
        return None
    return (
        f"it does not say its encoding, and was read as {_LEGACY[encoding]} ({encoding}), which "
        f"gives {', '.join(repr(name[:30]) for name in names[:3])}. If that is wrong, save it as "
        "CSV UTF-8 or add --encoding NAME."
    )
