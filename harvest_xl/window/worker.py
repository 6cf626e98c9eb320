"""Runs one job in a process of its own.

In a thread, a large plan stalls the window for up to a second at a time, and Cancel has to wait
for the formula engine. A process also gives its memory back, and can die and leave the window.
"""

import _thread
import gc
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from harvest_xl.records.report import InputError, Note, Progress, Report
from harvest_xl.saving import SaveError

Job = Callable[[Report], Any]  # must pickle: a partial of a function in `jobs`

_SAVING = "Saving"  # once this stage has begun the job ends, so that its result can be told
_SECONDS_BETWEEN_COUNTS = 0.05
_SECONDS_TO_UNWIND = 1


class Stopped(BaseException):
    """The user cancelled. Not an Exception, which a reader may take for a damaged file."""


class Fault(Exception):
    """A failure that is not the user's. The argument is for whoever will mend it."""


@dataclass(frozen=True)
class Outcome:
    result: Any = None
    error: BaseException | None = None
    notes: list[Note] = field(default_factory=list)


class Worker:
    """The window's end. None of its methods waits for the job."""

    def __init__(self, job: Job) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would share Tk's connection
        self._news, news = context.Pipe(duplex=False)
        leash, self._leash = context.Pipe(duplex=False)
        # Not a daemon, which could not start processes of its own.
        self._process = context.Process(target=_work, args=(job, news, leash))
        self._process.start()
        news.close()
        leash.close()
        self.progress = Progress("Starting")

    def cancel(self) -> None:
        self._leash.close()

    def poll(self) -> Outcome | None:
        """Brings `progress` up to date. Gives the outcome once there is one."""
        try:
            while self._news.poll():
                if isinstance(message := self._news.recv(), Outcome):
                    return self._end(message)
                self.progress = message
            # Its own processes may have kept the pipe open.
            if self._process.is_alive() or self._news.poll():
                return None
        except (EOFError, OSError):
            pass
        cause = f"The work ended at “{self.progress.stage}”. The computer may be short of memory."
        return self._end(Outcome(error=Fault(cause)))

    def _end(self, outcome: Outcome) -> Outcome:
        self._news.close()
        self._leash.close()
        return outcome


class _Reporter:
    """The job's end: passes progress on, and stops the job when the leash is dropped.

    That happens on Cancel, and also if the window dies.
    """

    def __init__(self, news: Any, leash: Any) -> None:
        self.news, self.stage, self.sent = news, "", 0.0
        self.cancelled = self.saving = self.may_interrupt = False
        signal.signal(signal.SIGINT, self._interrupted)
        threading.Thread(target=self._watch, args=(leash,), daemon=True).start()

    def __call__(self, progress: Progress) -> None:
        self.may_interrupt = False
        if self.cancelled and not self.saving:
            raise Stopped
        self.saving |= progress.stage == _SAVING
        now = time.monotonic()
        due = now > self.sent + _SECONDS_BETWEEN_COUNTS or progress.done == progress.total
        if due or progress.stage != self.stage:
            self.news.send(progress)
            self.stage, self.sent = progress.stage, now
        # A counted stage soon calls again. Any other may take a minute.
        self.may_interrupt = progress.total is None and not self.saving
        if self.cancelled:  # while this was being sent
            self._interrupted()

    def _watch(self, leash: Any) -> None:
        with suppress(EOFError, OSError):
            leash.recv()
        self.cancelled = True
        _thread.interrupt_main()
        time.sleep(_SECONDS_TO_UNWIND)
        if self.may_interrupt:  # still inside one call to the formula engine, which writes nothing
            for child in multiprocessing.active_children():
                child.terminate()
            with suppress(OSError):
                self.news.send(Outcome(error=Stopped()))
            os._exit(0)

    def _interrupted(self, *_: object) -> None:
        if self.may_interrupt:
            self.may_interrupt = False
            raise Stopped


def _work(job: Job, news: Any, leash: Any) -> None:
    gc.set_threshold(100_000)  # a workbook is a great many objects, and none is garbage
    reporter = _Reporter(news, leash)
    report = Report(on_progress=reporter)
    result: Any = None
    error: BaseException | None = None
    try:
        try:
            result = job(report)
        finally:
            reporter.may_interrupt = False
    except (InputError, SaveError, Stopped) as known:
        error = known
    except BaseException:  # a panic in the formula engine is not an Exception
        error = Fault(traceback.format_exc())
    with suppress(OSError):  # the window has gone
        news.send(Outcome(result, error, report.notes))
