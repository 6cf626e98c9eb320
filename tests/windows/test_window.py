"""The window as the ribbon starts it: under pythonw, which has no streams."""

import subprocess
import sys
import tkinter
import traceback
from pathlib import Path

import pytest

from harvest_xl import cli, jobs
from harvest_xl.records.columns import Options
from harvest_xl.records.report import Report
from tests.support.plans import write
from tests.support.programs import held_open
from tests.window.planner import Planner


def test_from_the_ribbon_to_handouts(tmp_path):
    plan = tmp_path / "Żniwa & 收获.xlsx"
    jobs.build([], plan, Options(), Report())
    ribbon = ["window", "--action", "update", "--closed-plan", str(plan).encode("utf-16-be").hex()]
    pythonw = Path(sys.executable).with_name("pythonw.exe")
    no_streams = subprocess.STARTUPINFO(dwFlags=subprocess.STARTF_USESTDHANDLES)
    no_streams.hStdInput = no_streams.hStdOutput = no_streams.hStdError = 0
    subprocess.run([pythonw, "-I", __file__, *ribbon], startupinfo=no_streams, timeout=600)
    verdict = Path("verdict.txt").read_text("utf-8")
    assert verdict == "done", verdict


def work_the_window(root):
    assert (sys.stdout, sys.stderr) == (None, None)
    (plan,) = Path.cwd().glob("*.xlsx")
    you, before = Planner(root, pytest.MonkeyPatch()), plan.read_bytes()
    you.will_choose(write(Path.cwd() / "fix.csv", "Region,Year,Tons\nMichigan,2021,41234\n"))
    you.click("Add files…")
    assert "2021: 41,234" in you.wait("How your files are read")
    you.pick(you.over("Tons", "unit"), "lb")
    assert "2021: 20.62" in you.wait("How your files are read")
    you.click("Forget answers")
    assert "2021: 41,234" in you.wait("How your files are read")
    you.click("Update plan")
    you.click("Cancel")
    assert "Nothing was changed" in you.wait(plan.name)

    with held_open(plan):
        you.click("Update plan")
        you.wait("A file is open in another program")
    assert (plan.read_bytes(), you.launched) == (before, [])
    you.press("Return")
    assert "234" in you.wait("The plan is up to date").partition("What changed")[2]
    assert you.launched == [plan]

    you.click("Back")
    you.click("Make handouts")
    assert "10 handouts" in you.wait("The handouts are ready")
    you.click("Open folder")
    assert len([*you.launched[-1].glob("*.xlsx")]) >= 10
    you.close()


if __name__ == "__main__":
    del __file__  # or every worker would import this file, and pytest
    tkinter.Tk.mainloop = work_the_window
    try:
        verdict = cli.main(sys.argv[1:]) or "done"
    except BaseException:
        verdict = traceback.format_exc()
    Path("verdict.txt").write_text(str(verdict), "utf-8")
