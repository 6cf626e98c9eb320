"""Opens a file as grids. Its content decides its format, since extensions often lie."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from harvest_xl.records import limits
from harvest_xl.records.files import archives, delimited, encodings
from harvest_xl.records.files.grid import Grid
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import FORMAT_NAME

_OLE = b"\xd0\xcf\x11\xe0"
_LEAFLET = re.compile(
    r"(?i).*(?:\.(?:pdf|html?|xml|json|md|docx?|rtf|png|jpe?g|db|ini)|read.?me[^/]*)"
)


@dataclass
class Opened:
    name: str
    data: bytes  # of a plan
    grids: list[Grid]
    packed: bool  # in a zip, where files that hold no records are to be expected
    is_plan: bool = False  # one of our planning workbooks, which is not read as grids


@dataclass
class File:
    """What one path holds, and what was said in opening it. It can be read many times."""

    path: Path
    parts: list[Opened]
    report: Report


def open_all(paths: Iterable[Path], encoding: str | None, report: Report) -> Iterator[File]:
    """A folder has no parts. `report` is only told the progress."""
    for path in dict.fromkeys(paths):
        report.stage(f"Reading {path.name}")
        file = File(path, [], Report())
        with file.report.collecting():
            file.parts = [] if path.is_dir() else list(read(path, encoding, file.report))
        yield file


def read(path: Path, encoding: str | None, report: Report) -> Iterator[Opened]:
    """The file, or each file in it if it is an archive."""
    found = False
    for name, data in archives.unpacked(str(path), read_bytes(path)):
        packed = name != str(path)
        try:
            is_plan = _is_plan(data)
            tables = [] if is_plan else grids(name, data, encoding, report)
            opened = Opened(name, data if is_plan else b"", tables, packed, is_plan)
        except InputError:
            # A table that cannot be read must not go missing quietly; a leaflet may.
            if not packed or not _LEAFLET.fullmatch(name):
                raise
            report.note(name, "not read, as it is not a table.")
        else:
            found = True
            yield opened
    if not found:
        raise InputError(f"{path}: the archive holds no table.")


def _is_plan(data: bytes) -> bool:
    if data.startswith(archives.ZIP):
        with (
            suppress(KeyError, zipfile.BadZipFile, zlib.error),
            zipfile.ZipFile(io.BytesIO(data)) as book,
        ):
            names = book.read("xl/workbook.xml")
            return f'name="{FORMAT_NAME}"'.encode() in names and b"spreadsheetml/" in names
    return False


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
    return data


def grids(
    name: str, data: bytes, encoding: str | None = None, report: Report | None = None
) -> list[Grid]:
    if data.startswith((archives.ZIP, _OLE)):
        from harvest_xl.records.files import spreadsheets

        return spreadsheets.read(name, data)
    text, assumed = encodings.decode(name, data, encoding)
    if assumed and report:
        report.note(name, assumed)
    return [delimited.read(name, text)]
