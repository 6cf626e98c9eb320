"""The command that opens the window, each time in a new Python."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.plans import ROOT

# As under pythonw. The window is closed as soon as it has been drawn.
PROGRAM = """
import json, sys
out, sys.stdout = sys.stdout, None
from harvest_xl import cli
from harvest_xl.window import desktop
seen = {"opened": []}
desktop.launch = lambda path: seen["opened"].append(str(path))
def look(root):
    root.update()
    seen.update(title=root.title(), focus=root.focus_lastfor()["text"], early=len(seen["opened"]))
    root.destroy()
%s
seen["status"] = cli.main(sys.argv[1:])
json.dump(seen | {"heavy": sorted({"numpy", "openpyxl"} & set(sys.modules))}, out)
"""
WITH_TK = "import tkinter; tkinter.Tk.mainloop = look"


def start(setting, display, plan):
    ribbon = ["--action", "handouts", "--closed-plan", str(plan).encode("utf-16-be").hex()]
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM % setting, "window", *ribbon],
        env=os.environ | {"DISPLAY": display, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=True,
    )
    return json.loads(done.stdout), done.stderr


def test_the_ribbon_hands_over_a_plan_and_gets_it_back(display, tmp_path):
    plan = tmp_path / "Żniwa 收获 & 100%.xlsx"
    seen, errors = start(WITH_TK, display, plan)
    assert errors == ""
    assert seen == {
        "title": f"{plan.name} – harvest-xl",
        "focus": "Make handouts",
        "early": 0,
        "opened": [str(plan)],
        "status": 0,
        "heavy": [],
    }


@pytest.mark.usefixtures("display")
@pytest.mark.parametrize(
    ("setting", "cause"), [(WITH_TK, "cannot be shown"), ("sys.modules['tkinter'] = None", "Tk")]
)
def test_without_a_display_or_tk_it_says_what_to_do(setting, cause, tmp_path):
    seen, errors = start(setting, "", tmp_path / "plan.xlsx")
    assert (seen["status"], seen["opened"]) == (1, [str(tmp_path / "plan.xlsx")])
    assert cause in errors
    assert "harvest-xl --help" in errors
    assert "Traceback" not in errors
