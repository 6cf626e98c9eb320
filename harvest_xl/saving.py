"""Writes a file whole or not at all, and never loses the one it replaces."""

import itertools
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_T = TypeVar("_T")
_PATIENCE = 3.0 if os.name == "nt" else 0.0  # seconds


class SaveError(Exception):
    """The file was not written, and what was there before is intact."""


class InUseError(SaveError):
    """Another program seems to have the file open, so it is worth trying again."""


def save(path: Path, data: bytes, backups: Path | None = None) -> Path | None:
    """Returns the backup of the file replaced, if any. It goes in `backups`, or beside the file."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    backup = None
    try:
        if target.exists() and not target.is_file():
            raise SaveError(f"{path}: this is a folder or a device. Give a file's name.")
        old = _patiently(target.read_bytes) if target.exists() else None
        if old == data:
            return None
        if old is not None:
            _refuse_if_open(path)
            names = (f"{path.stem}.backup-{n}{path.suffix}" for n in itertools.count(1))
            backup = next(
                p for name in names if not (p := (backups or path.parent) / name).exists()
            )
            replace(backup, old)
        try:
            replace(target, data)
        except OSError:
            if backup:
                backup.unlink()
            raise
    except OSError as error:
        said = f"{path}: cannot be written ({error.strerror}). It is as it was."
        if isinstance(error, PermissionError):
            raise InUseError(f"{said} If it is open in Excel, close it.") from None
        raise SaveError(said) from None
    return backup


def replace(path: Path, data: bytes) -> None:
    """Swaps in the new content in one step, once all of it is safely on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".harvest-xl-{os.getpid()}.tmp")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            partial.chmod(path.stat().st_mode | 0o200)
        _patiently(lambda: partial.replace(path))
    finally:
        with suppress(OSError):
            partial.unlink()


def _patiently(attempt: Callable[[], _T]) -> _T:
    """On Windows, a virus scanner or OneDrive holds a new or changed file for a moment."""
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return attempt()
        time.sleep(0.1)
    return attempt()


def _refuse_if_open(path: Path) -> None:
    """Only Windows stops us by itself. Elsewhere, the next Save would undo the new file."""
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            raise InUseError(
                f"{path}: it is open in Excel or LibreOffice. Save it, close it and try again. "
                f"If it is not open, delete the hidden file {lock} beside it."
            )
