"""Takes files out of zip and gzip archives, within the limits that hold for any file."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from harvest_xl.records import limits
from harvest_xl.records.report import InputError

ZIP, _EMPTY_ZIP, _GZIP = b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b"
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_DEEPEST = 3


def unpacked(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content: the file itself, if it is no archive. An xlsx is none."""
    size = 0
    for count, (member, content) in enumerate(_members(name, data, 0), 1):
        size += len(content)
        limits.enforce(name, count, limits.PACKED_FILES, "files in an archive")
        limits.enforce(name, size / 1e6, limits.UNPACKED_MEGABYTES, "MB when unpacked")
        yield member, content


def _members(name: str, data: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
    limits.enforce(name, depth, _DEEPEST, "archives, one inside another")
    try:
        if data.startswith(_GZIP):
            with gzip.open(io.BytesIO(data)) as file:
                yield from _members(name, _read(name, file), depth + 1)
        elif data.startswith((ZIP, _EMPTY_ZIP)):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                yield from _zipped(name, data, archive, depth)
        else:
            yield name, data
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError):
        raise InputError(f"{name}: the file is damaged or cut short.") from None
    except RuntimeError:
        raise InputError(
            f"{name}: it has a password, or is packed in a way that cannot be read. Unpack it."
        ) from None


def _zipped(
    name: str, data: bytes, archive: zipfile.ZipFile, depth: int
) -> Iterator[tuple[str, bytes]]:
    size = sum(member.file_size for member in archive.infolist())
    limits.enforce(name, size / 1e6, limits.UNPACKED_MEGABYTES, "MB when unpacked")
    if _DOCUMENT_PARTS & set(archive.namelist()):
        yield name, data
        return
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        path = PurePosixPath(member.filename.replace("\\", "/"))
        # What a Mac, or an open workbook, leaves beside the files.
        if not (member.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$"))):
            with archive.open(member) as file:
                yield from _members(f"{name}/{path}", _read(f"{name}/{path}", file), depth + 1)


def _read(name: str, file: IO[bytes] | gzip.GzipFile) -> bytes:
    """Stops at the limit, since an archive can be wrong about its sizes."""
    data = file.read(limits.FILE_MEGABYTES * 10**6 + 1)
    limits.enforce(name, len(data) / 1e6, limits.FILE_MEGABYTES, "MB when unpacked")
    return data
