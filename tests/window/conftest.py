import gc
import os
import shutil
import subprocess
from importlib.util import find_spec

import pytest

_ROOTS = []  # never freed: Tcl aborts if the collector frees one in another thread


@pytest.fixture(scope="session")
def display():
    """A screen of our own, where nothing else takes the keyboard."""
    if not (find_spec("_tkinter") and find_spec("tkinter") and shutil.which("Xvfb")):
        (pytest.fail if os.getenv("SKIP_NOTHING") else pytest.skip)("Tk or Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24", "-dpi", "96"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield f":{int(server.stdout.readline())}"
        server.terminate()


@pytest.fixture
def window(display, monkeypatch):
    """Opens the real window. Only the system's file dialogs and Excel are stood in for."""
    import tkinter

    from harvest_xl.window.desktop import Opener
    from harvest_xl.window.routine import Routine
    from tests.window.planner import Planner

    opened = []

    def open_window(plan=None, action=None, closed=False):
        _ROOTS.append(root := tkinter.Tk(display))
        opened.append(Routine(root, Opener(plan if closed else None), plan, action))
        return Planner(root, monkeypatch)

    yield open_window
    for routine in opened:
        if routine.worker:
            routine.worker.cancel()
        if routine.root.children:
            routine.root.destroy()
    opened.clear()
    gc.collect()
