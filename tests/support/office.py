"""LibreOffice, with one profile for the whole run: making that is the slowest part of its start.

Each conversion starts it anew. One that is kept running hangs if work arrives as it starts.
"""

import atexit
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

# Otherwise it shows the results stored in a file that seems to come from Excel.
_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""


def libreoffice(data, target="xlsx", suffix="xlsx"):
    """The file as LibreOffice saves it, with every formula recalculated."""
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, f"book.{suffix}")
        source.write_bytes(data)
        work = ["--convert-to", target, "--outdir", Path(name, "out"), source]
        subprocess.run([*_command(), *work], check=True, capture_output=True, timeout=300)
        return Path(name, "out", f"book.{target}").read_bytes()


def with_new_profile(profile):
    """The command that starts LibreOffice with this folder for its settings."""
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    return ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]


@cache
def _command():
    if not shutil.which("soffice"):
        (pytest.fail if os.getenv("SKIP_NOTHING") else pytest.skip)("LibreOffice is not installed")
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return with_new_profile(folder / "profile")
