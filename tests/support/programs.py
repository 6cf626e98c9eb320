"""Other programs, for the tests that run on Windows."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.plans import ROOT

BARE_PYTHON = Path(sys.base_prefix, "python.exe")  # as a user has it, with none of our packages


def run(*command, **options):
    """The exit status, and all that was printed."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=1200,
        **options,
    )
    return done.returncode, done.stdout.decode(errors="replace").replace("\r\n", "\n")


def unzipped(folder):
    """What a user downloads, less the tests and the manual."""
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "harvest_xl", folder / "harvest_xl", ignore=unwanted)
    for name in ("pyproject.toml", "README.md", "run.py", "install_addin.py"):
        shutil.copy(ROOT / name, folder)
    return folder


@contextmanager
def held_open(path, readable=True):
    """By another process, as Excel holds a workbook. Gives a function that lets go."""
    code = (
        "import sys, win32file as w;"
        f"file = w.CreateFile(sys.argv[1], w.GENERIC_READ | w.GENERIC_WRITE, {int(readable)},"
        " None, w.OPEN_EXISTING, 0, None); print(flush=True); sys.stdin.read(); file.Close()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as holder:
        assert holder.stdout.readline()
        yield holder.stdin.close


def eventually(find, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, f"nothing in {seconds} seconds"
        time.sleep(0.2)
    return found
