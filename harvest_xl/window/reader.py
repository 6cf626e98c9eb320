"""Reads files for the page that shows them, in a process that keeps them open between answers."""

import multiprocessing
import signal
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harvest_xl.records.options import Options
from harvest_xl.records.preview import Preview
from harvest_xl.records.report import Report
from harvest_xl.window.worker import Fault

if TYPE_CHECKING:
    from harvest_xl.records.files.opening import File


@dataclass(frozen=True)
class Request:
    paths: tuple[Path, ...]  # any plan first
    options: Options
    under_way: bool


class Reader:
    """The window's end. None of its methods waits. Only the latest request gets an answer."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()
        self._next: Request | None = None
        self._is_busy = True  # until it says that it has started

    def ask(self, request: Request) -> None:
        self._next = request

    def poll(self) -> Preview | Fault | None:
        answer: Preview | Fault | None = None
        try:
            if self._pipe.poll():
                answer, self._is_busy = self._pipe.recv(), False
            if self._next and not self._is_busy:
                self._pipe.send(self._next)
                answer, self._next, self._is_busy = None, None, True
        except (EOFError, OSError):
            return Fault("The reading ended early. The computer may be short of memory.")
        return answer

    def close(self) -> None:
        self._process.terminate()  # it writes nothing
        self._pipe.close()


def _serve(pipe: Any) -> None:
    from harvest_xl.records.load import preview

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    opened: dict[object, File] = {}
    with suppress(EOFError, OSError):  # the window has gone
        pipe.send(None)
        while request := pipe.recv():
            try:
                opened = _opened(request, opened)
                answer = preview([*opened.values()], request.options, Report(), request.under_way)
            except Exception:
                pipe.send(Fault(traceback.format_exc()))
            else:
                pipe.send(answer)


def _opened(request: Request, before: "dict[object, File]") -> "dict[object, File]":
    """A file is opened again only if it was refused, or has been saved since."""
    from harvest_xl.records.files.opening import open_all

    files: dict[object, File] = {}
    for path in request.paths:
        key: object = path
        with suppress(OSError):
            key = path, path.stat().st_mtime_ns, request.options.encoding
        known = before.get(key)
        is_good = known and not known.report.problems
        files[key] = (
            known
            if known and is_good
            else next(open_all([path], request.options.encoding, Report()))
        )
    return files
