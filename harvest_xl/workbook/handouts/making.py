"""Makes the handouts' files, on several cores if there are enough growers to repay that."""

import gc
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from harvest_xl.records.returned.seal import Seal
from harvest_xl.workbook.handouts import page
from harvest_xl.workbook.handouts.terms import Terms

if TYPE_CHECKING:
    from harvest_xl.workbook.handouts.pdf import Page

_GROWERS_A_PROCESS = 100  # about as long as a process takes to start
_MOST_PROCESSES = 4  # each takes some 90 MB, and more would only wait for the disk
_BATCH = 10
_IDLE_SECONDS = 20  # after which a process ends, as it must if this one is killed


@dataclass(frozen=True)
class Made:
    xlsx: bytes
    pdf: bytes = b""
    page: "Page | None" = None


def make(todo: Sequence[tuple[Seal, Terms]], with_pdf: bool) -> Generator[Made, None, None]:
    """In the order given. Closing this stops the work."""
    done = 0
    # If processes cannot be started, or one dies, this one does the rest.
    with suppress(BrokenExecutor, OSError), closing(_shared_out(todo, with_pdf)) as shared:
        for made in shared:
            done += 1
            yield made
    yield from (_one(grower, terms, with_pdf) for grower, terms in todo[done:])


def _shared_out(todo: Sequence[tuple[Seal, Terms]], with_pdf: bool) -> Generator[Made, None, None]:
    """Nothing, where one process is best or is all that is allowed."""
    if len(todo) < 2 * _GROWERS_A_PROCESS or multiprocessing.current_process().daemon:
        return
    import loky  # multiprocessing's own pool would run the user's script again in each process

    processes = min(len(todo) // _GROWERS_A_PROCESS, loky.cpu_count(), _MOST_PROCESSES)
    if processes < 2:
        return
    with loky.ProcessPoolExecutor(processes, timeout=_IDLE_SECONDS, initializer=_begin) as pool:
        pending: deque[loky.Future] = deque()
        try:
            for start in range(0, len(todo), _BATCH):
                pending.append(pool.submit(_batch, todo[start : start + _BATCH], with_pdf))
                if len(pending) > 2 * processes:  # or finished files would pile up in memory
                    yield from pending.popleft().result()
            while pending:
                yield from pending.popleft().result()
        finally:
            for batch in pending:
                batch.cancel()


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the process that started this
    sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115 (loky needs one; pythonw has none)
    gc.freeze()  # loky collects garbage every second


def _batch(todo: Sequence[tuple[Seal, Terms]], with_pdf: bool) -> list[Made]:
    return [_one(grower, terms, with_pdf) for grower, terms in todo]


def _one(grower: Seal, terms: Terms, with_pdf: bool) -> Made:
    built = page.build(grower, terms)
    if not with_pdf:
        return Made(built.data)
    from harvest_xl.workbook.handouts import pdf

    printed = pdf.page_of(built)
    return Made(built.data, pdf.for_phone(printed), printed)
