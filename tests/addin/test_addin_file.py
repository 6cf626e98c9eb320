"""The built .xlam: read back by olevba, checked statically, and run in a VBA interpreter."""

import re
import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import pyvbaanalysis
import xlwings
from pyopenvba import ExcelFile, check_file
from pyopenvba.cfb import CFB
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import VBAErrorValue, error
from pytest import approx

from harvest_xl.addin import AddinError, read_back, vba, xlam
from tests.support import audit, oracle
from tests.support.macros import PYTHON, Excel, typed

NA, NUM, VALUE, DIV0 = map(VBAErrorValue, (2042, 2036, 2015, 2007))


def test_the_file_is_sound_and_has_its_own_name(addin, modules):
    own = {"HarvestFunctions", "HarvestConnection", "HarvestRibbon"}
    assert set(modules) == {"ThisWorkbook", "Sheet2", "xlwings", *own}
    assert not check_file(addin).issues
    with ExcelFile(addin) as file:
        assert (file.vba_project().name, file.validate()) == ("HarvestXL", [])
    storage = CFB.from_bytes(audit.parts(addin.read_bytes())["xl/vbaProject.bin"])
    head, _, windows = storage.get_stream("PROJECT").decode().partition("[Workspace]\r\n")
    assert 'Name="HarvestXL"' in head
    assert re.fullmatch(r"(\w+=[^\r]+\r\n)+", windows)  # the grammar of MS-OVBA 2.3.1.19
    assert f"xlwings64-{xlwings.__version__}.dll" in modules["xlwings"]
    assert "Copyright (C) 2014-present, Zoomer Analytics" in modules["xlwings"]


def test_static_analysis_finds_nothing(addin, modules):
    found = pyvbaanalysis.analyze_workbook(addin)
    assert [d.message for d in found.pop("xlwings") if d.severity.value == "error"] == []
    assert [d.message for diagnostics in found.values() for d in diagnostics] == []
    for code in modules.values():
        assert code.isascii()
        assert max(map(len, code.splitlines())) < 1024
        assert not re.search(r"(?:.* _\r?\n){25}", code)


def test_no_workbook_or_file_can_choose_what_runs(modules):
    code = {name: re.sub(r"(?m)^'.*", "", source) for name, source in modules.items()}
    for word in (".conf", "RunPython", "cmd.exe", "Environ", "prepare_sys_path"):
        assert word not in "".join(code.values())
    for word in ("ActiveWorkbook", "Shell"):
        assert [name for name in code if word in code[name]] == ["HarvestRibbon"]


@pytest.fixture
def excel(modules):
    """Without the ribbon's module, on which nothing else may depend."""
    return Excel({name: code for name, code in modules.items() if name != "HarvestRibbon"})


def test_scalars_and_omitted_arguments(excel):
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == approx(1.466095)
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1, -0.4)") == approx(
        oracle.rstar(0.15, 0.35, 0.1, -0.4)
    )
    assert excel("HARVEST_CAPACITY_COST(1500000, 10, 180, 30)") == approx(27.7778, abs=1e-4)
    assert excel("HARVEST_CHECK(0.15, 0.35)") == "OK"
    assert excel("HARVEST_POLICY_R(0.15, 0.35, 85)") == NUM
    assert excel("HARVEST_PCR(CVErr(2007), 0.15, 0.35)") == DIV0


def test_ranges_get_real_errors_element_by_element(excel):
    setup = typed(A1=0.15, B1='"x"', C1='"=NA()"', E1=15, A2=0.35, A3=0.45)
    row = [approx(1.466095), VALUE, NA, VALUE, NUM]
    assert excel('HARVEST_RSTAR(Range("A1:E1"), Range("A2"), 0.1)', setup) == [row]
    below = [approx(oracle.rstar(0.15, 0.45, 0.1)), *row[1:]]
    assert excel('HARVEST_RSTAR(Range("A1:E1"), Range("A2:A3"), 0.1)') == [row, below]
    assert excel('HARVEST_RSTAR(0.15, 0.35, 0.1, Range("D1"))') == VALUE
    assert excel('HARVEST_RSTAR(Range("A1,A2"), 0.35, 0.1)') == VALUE


def test_whole_columns(excel):
    tons, days = [900, 1200, 1000], [30, 22, 41]
    cells = {
        f"{c}{row}": v for c, own in (("A", tons), ("B", days)) for row, v in enumerate(own, 3)
    }
    setup = typed(A2='"Tons"', B2='"Days"', **cells)
    block = dict(excel('HARVEST_PLAN(Range("A:A"), Range("B:B"), 250, 28)', setup))
    assert block["Policy rate (tons a day)"] == approx(oracle.Region(tons, days).policy(0.85))


@pytest.mark.parametrize(
    ("said", "words"),
    [
        (
            "Could not create Python process.\nError message: Zugriff verweigert\r\n\nCommand: x",
            r"Error message: Zugriff verweigert\)\. Ask your IT .* child processes",
        ),
        ("Python process exited before it was possible to create", "exited .* install_addin.py"),
        ("Could not activate Python COM server, hr = -2147221164", "-2147221164.* try again"),
        ("Something new", "Something new.* install_addin.py"),
    ],
)
def test_a_python_that_cannot_start_gives_an_error_and_check_says_why(excel, said, words):
    excel.system.refusal = said
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == NA
    assert re.search(words, excel("HARVEST_CHECK(0.15, 0.35)"))


def test_a_failed_start_is_tried_again_only_after_five_minutes(excel, monkeypatch):
    def rate_after(minutes):
        now = datetime(2026, 9, 30, 23, 58) + timedelta(minutes=minutes)
        monkeypatch.setattr(excel.app.interpreter, "clock", lambda: now)
        return excel("HARVEST_RSTAR(0.15, 0.35, 0.1)"), len(excel.system.activated)

    excel.system.refusal = "Could not activate Python COM server"
    assert [rate_after(m) for m in (0, 0, 4.9, 5.1, 10)] == [(NA, 1)] * 3 + [(NA, 2)] * 2
    excel.system.refusal = ""
    assert rate_after(10.2) == (approx(1.466095), 3)


def test_a_fault_in_one_call_is_not_taken_for_a_failed_start(excel, monkeypatch):
    def fail(*_):
        raise error(440, "Automation error")

    with monkeypatch.context() as failing:
        failing.setattr(excel.system, "call", fail)
        assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == NA
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == approx(1.466095)


def test_help_is_registered_and_a_refusal_does_no_harm(excel, monkeypatch):
    taken, refusing = [], [True]

    def macro_options(_, Macro, Description, Category, ArgumentDescriptions):
        if refusing:
            raise error(1004, "Cannot edit a macro on a hidden workbook")
        taken.append((Macro.split("!")[1], Category, Description, ArgumentDescriptions.elements()))

    host = type(excel.app.application)
    spec = MemberSpec(
        "MacroOptions",
        "method",
        macro_options,
        parameters=("Macro", "Description", "Category", "ArgumentDescriptions"),
    )
    monkeypatch.setitem(host._vba_members, "macrooptions", spec)
    register = "Dim done As Boolean\nRegisterHelp done"
    assert excel("done", register) is False
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == approx(1.466095)
    refusing.clear()
    assert excel("done", register) is True
    declared = [function.__xlfunc__ for function in vba.worksheet_functions()]
    assert taken == [
        (f["name"], "Harvest", f["ret"]["doc"], [a["doc"] for a in f["args"]]) for f in declared
    ]


def test_the_command_line_survives_any_path_and_ignores_the_current_folder(addin, excel):
    excel("HARVEST_CHECK(0.15, 0.35)")
    command = f'"{PYTHON}" -I -m harvest_xl.addin.server $(CLSID)'
    assert excel.system.activated == [command]
    assert read_back.read(addin) == (Path(PYTHON), command, xlwings.__version__)

    Path("xlwings.py").write_text("raise SystemExit(3)")
    trials = ([sys.executable, *flag, "-c", "import xlwings"] for flag in ([], ["-I"]))
    assert [subprocess.run(trial).returncode for trial in trials] == [3, 0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"myaddin"', '"other"'),
        (f"xlwings64-{xlwings.__version__}", "xlwings64-9.9"),
        ("xlwings.serve(", "xlwings.listen("),
        ("Function XLPy()", "Function Server()"),
        ("Function XLPy()", "Function XLPy()\r\n    GetUdfModules"),
        ("INTERPRETER_WIN", "PYTHON_WIN_PATH"),
    ],
)
def test_a_changed_template_fails_the_build(old, new):
    template = Path(shutil.copy(xlam.TEMPLATE, "later.xlam"))
    with ExcelFile(template) as file:
        file.set_module("xlwings", file.get_module("xlwings").replace(old, new))
        file.save()
    with pytest.raises(AddinError, match=r"template of xlwings .* is not as harvest-xl expects"):
        xlam.build(PYTHON, template)
