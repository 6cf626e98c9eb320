"""What the window asks of the operating system."""

import ctypes
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Opener:
    """Opens results, and remembers the plan that Excel is owed."""

    closed_plan: Path | None = None

    def open(self, path: Path) -> None:
        if path == self.closed_plan:
            self.closed_plan = None
        launch(path)

    def reopen(self) -> None:
        if self.closed_plan:
            with suppress(OSError):  # nobody asked, and Open plan is there to press
                self.open(self.closed_plan)


def launch(path: Path) -> None:
    """As a double-click would. The path is absolute, so it cannot be taken for an option."""
    path.stat()  # only Windows would say that it is missing
    if sys.platform == "win32":
        os.startfile(path)
    else:
        program = "open" if sys.platform == "darwin" else "xdg-open"
        subprocess.Popen([program, path], stdin=subprocess.DEVNULL, start_new_session=True)


def draw_sharply() -> None:
    """Or Windows draws at 96 dots an inch and stretches the picture."""
    if sys.platform == "win32":
        ctypes.windll.user32.SetProcessDPIAware()


def alert_if_no_console(message: str) -> None:
    if sys.platform == "win32" and sys.stderr is None:
        ctypes.windll.user32.MessageBoxW(None, message, "harvest-xl", 0x10)
