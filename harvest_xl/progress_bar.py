"""Shows a job's progress on standard error, once the job has proved slow."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from harvest_xl.records.report import Progress, Report

_QUIET_SECONDS = 2.0
_TICK_SECONDS = 0.5
_ALWAYS_SHOWN = "Handouts"  # even in a log, and left standing


@contextmanager
def shown(report: Report) -> Iterator[None]:
    """Nothing else may print meanwhile. The line is cleared at the end, however that comes."""
    bar, ended = _Bar(), threading.Event()

    def tick() -> None:  # a stage that cannot be counted says nothing until it is over
        wait = _QUIET_SECONDS
        while not ended.wait(wait):
            bar.tick()
            wait = _TICK_SECONDS

    ticker = threading.Thread(target=tick, daemon=True)
    if sys.stderr:  # pythonw has none
        report.on_progress = bar.follow
        if sys.stderr.isatty():
            ticker.start()
    try:
        yield
    finally:
        ended.set()
        if ticker.is_alive():
            ticker.join()
        bar.close()


class _Bar:
    def __init__(self) -> None:
        self._progress = Progress("Starting")
        self._is_slow = False
        self._line: Any = None
        self._lock = threading.Lock()

    def follow(self, progress: Progress) -> None:
        with self._lock:
            if (progress.stage, progress.total) != (self._progress.stage, self._progress.total):
                self.close()
            self._progress = progress
            if self._is_slow or progress.stage == _ALWAYS_SHOWN:
                self._draw()

    def tick(self) -> None:
        with self._lock:
            self._is_slow = True
            self._draw()
            self._line.refresh()

    def close(self) -> None:
        if self._line is not None:
            self._line.close()
            self._line = None

    def _draw(self) -> None:
        now = self._progress
        if self._line is None:
            from tqdm import tqdm

            self._line = tqdm(
                desc=now.stage,
                total=now.total,
                initial=now.done,
                unit=f" {now.unit}",
                leave=now.stage == _ALWAYS_SHOWN,
                bar_format="{desc}... {elapsed}" if now.total is None else None,
            )
        self._line.update(now.done - self._line.n)
