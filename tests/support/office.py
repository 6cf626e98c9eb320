"""One LibreOffice for the whole run: starting it takes longer than most conversions."""

import atexit
import os
import shutil
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

import openpyxl
import pytest

# Otherwise it shows the results stored in a file that seems to come from Excel.
_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""
# Our end of its input closes when this process ends, however it ends.
_UNTIL_WE_END = '"$@" & read _; kill -KILL 0'


def libreoffice(data, target="xlsx", suffix="xlsx"):
    """The file as LibreOffice saves it, with every formula recalculated."""
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, f"book.{suffix}")
        source.write_bytes(data)
        work = ["--convert-to", target, "--outdir", Path(name, "out"), source]
        try:
            subprocess.run([*_running(), *work], check=True, capture_output=True, timeout=30)
        except subprocess.TimeoutExpired:  # now and then it never answers
            _running.cache_clear()
            alone = with_new_profile(Path(name, "profile"))
            subprocess.run([*alone, *work], check=True, capture_output=True, timeout=300)
        return Path(name, "out", f"book.{target}").read_bytes()


def with_new_profile(profile):
    """The command that starts LibreOffice with this folder for its settings."""
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    return ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]


@cache
def _running():
    """A command that hands its work to the LibreOffice that has the same profile open."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    command = with_new_profile(folder / "profile")
    if os.name == "posix":
        openpyxl.Workbook().save(folder / "idle.xlsx")  # it stays for as long as a file is open
        office = subprocess.Popen(
            ["sh", "-c", _UNTIL_WE_END, "sh", *command, folder / "idle.xlsx"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        atexit.register(office.communicate)
        deadline = time.monotonic() + 60  # failing that, each command starts its own
        while not any(folder.glob(".~lock*")) and time.monotonic() < deadline:
            time.sleep(0.05)
    return command
