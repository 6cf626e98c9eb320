"""Opens a file as grids. Its content decides its format, since extensions often lie."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from harvest_xl.records import limits
from harvest_xl.records.files import spreadsheets
from harvest_xl.records.files.grid import Grid
from harvest_xl.records.report import InputError

_OLE = b"\xd0\xcf\x11\xe0"
_DELIMITERS = "\t;|,"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_FALLBACK = "harvest-xl.cp1252"


def _as_windows_1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_FALLBACK, _as_windows_1252)


def read_bytes(path: Path) -> bytes:
    most = limits.FILE_MEGABYTES * 10**6
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = file.read(most + 1) if size <= most else b""
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). If it is open in Excel, close it."
        ) from None
    limits.enforce(str(path), max(size, len(data)) / 1e6, limits.FILE_MEGABYTES, "MB")
    if not data.strip():
        raise InputError(f"{path}: the file is empty.")
    if data.startswith(b"PK\x03\x04"):
        _check_archive(str(path), data)
    return data


def grids(name: str, data: bytes) -> list[Grid]:
    if data.startswith((b"PK\x03\x04", _OLE)):
        return spreadsheets.read(name, data)
    return [_delimited(name, decode(name, data))]


def decode(name: str, data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    head = data[:400]
    if not encodings and head.count(0) > len(head) / 4:  # UTF-16 with no mark
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    with suppress(UnicodeDecodeError):
        # What is not UTF-8 is Windows-1252, byte by byte, as one file can hold both.
        text = data.decode(*encodings or ("utf-8-sig", _FALLBACK)).rstrip("\x00\x1a")
        if "\x00" not in text and not text.startswith("%PDF"):
            return text
    raise InputError(f"{name}: not a table that can be read. Save it as xlsx or as CSV UTF-8.")


def _check_archive(name: str, data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile:
        raise InputError(f"{name}: the file is damaged or cut short.") from None
    limits.enforce(name, size / 1e6, limits.UNPACKED_MEGABYTES, "MB when unpacked")


def _delimited(name: str, text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's own hint
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(text[:20_000], d))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    grid = Grid(name, None, [], delimiter)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip():
                grid.rows.append((number, cells))
                limits.enforce(name, len(grid.rows), limits.ROWS, "rows")
    except csv.Error:
        raise InputError(
            f'{grid.place(number + 1)}: a quotation mark (") is misplaced or never closed.'
        ) from None
    return grid


def _fit(sample: str, delimiter: str) -> int:
    """How many cells the delimiter parts, in the rows that agree on their width."""
    widths = Counter(map(len, csv.reader(sample.splitlines()[:100], delimiter=delimiter)))
    return max(((width - 1) * rows for width, rows in widths.items()), default=0)
