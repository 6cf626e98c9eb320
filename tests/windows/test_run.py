"""`run.py` on a bare Python, in a folder as a user would unzip it."""

import json
import platform
from pathlib import Path

import openpyxl
import pypdf
import pytest
from pytest import approx

from tests.support import oracle
from tests.support.plans import write
from tests.support.programs import BARE_PYTHON, held_open, run, unzipped

pytestmark = pytest.mark.network
REGION, TONS, DAYS = "Łódź 葡萄", [52300, 48100, 61000, 45500, 57250], [35, 22, 48, 41, 19]
GROWERS = 200  # enough to be shared between two processes
EMPTY_PROJECT = "[project]\nname = 'empty'\nversion = '1'\n[tool.setuptools]\npackages = []\n"


def test_the_yearly_routine(profile, monkeypatch):
    monkeypatch.chdir(unzipped(profile / "harvest-xl"))

    def command(*arguments):
        status, out = run(BARE_PYTHON, "run.py", *arguments)
        assert status == 0, out
        return out

    rows = [f"{REGION},{2021 + n},{TONS[n]},{DAYS[n]}\n" for n in range(5)]
    for name, own in (("early.csv", rows[:2]), ("late.csv", rows[2:4]), ("new.txt", rows[4:])):
        write(name, "Region,Year,Tons,Days\n" + "".join(own))
    assert f"{REGION}: " in command("build", "*.csv")

    plan = Path("planning.xlsx")
    before = plan.read_bytes()
    with held_open(plan):
        status, out = run(BARE_PYTHON, "run.py", "update", plan, "new.txt")
    assert (status, "open in Excel" in out, plan.read_bytes()) == (1, True, before), out
    out = command("update", plan, "new.txt", "--json")
    figures, _ = json.JSONDecoder().raw_decode(out, out.index('{\n  "regions"'))
    assert figures["regions"][0]["rate"] == approx(oracle.Region(TONS, DAYS).best)

    growers = "".join(f"Zoë {n},{REGION},{10 + n % 50},6\n" for n in range(GROWERS))
    command(
        "handouts", plan, write("growers.txt", "Grower,Region,Acres,Yield\n" + growers), "--pdf"
    )
    assert len(list(Path("growers").glob("*.xlsx"))) == GROWERS
    assert openpyxl.load_workbook("growers/Zoë 2.xlsx")
    assert "Zoë 199" in pypdf.PdfReader("growers/Zoë 199.pdf").pages[0].extract_text()
    assert len(pypdf.PdfReader("growers/office only/All growers.pdf").pages) == GROWERS

    command("new", "-o", "empty.xlsx", "--metric", "--currency", "€")
    assert "Seasons" in openpyxl.load_workbook("empty.xlsx")


def test_another_python_starts_afresh_and_the_environments_own_does_not(tmp_path):
    unzipped(tmp_path)
    project, environment = write("pyproject.toml", EMPTY_PROJECT), tmp_path / ".venv"
    left_over = environment / "Lib" / "site-packages" / "compiled-for-3.10.pyd"
    left_over.parent.mkdir(parents=True)
    left_over.touch()
    write(environment / "pyvenv.cfg", "home = C:\\Python310\r\nversion = 3.10.11\r\n")
    install = ("-c", "import run; run.install('')")
    status, out = run(BARE_PYTHON, *install)
    assert (status, left_over.exists()) == (0, False), out
    assert platform.python_version() in (environment / "pyvenv.cfg").read_text("utf-8")

    write(project, EMPTY_PROJECT.replace("[tool", "dependencies = ['numpy<1.2']\n[tool"))
    status, out = run(environment / "Scripts" / "python.exe", *install)
    assert (status, "pip found no numpy for Python 3." in out) == (1, True), out
