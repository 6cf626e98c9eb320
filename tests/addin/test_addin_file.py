"""The built .xlam: read back by olevba, checked statically, and run in a VBA interpreter."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import pyvbaanalysis
import xlwings
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile, check_file
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error
from pytest import approx

from harvest_xl.addin import AddinError, build, vba
from tests.support import audit, oracle, pywin32

PYTHON = "C:\\Users\\Zoë O'Neil & 葡萄 🍇\\%x% $y\\env\\Scripts\\python.exe"
NA, NUM, VALUE, DIV0 = map(VBAErrorValue, (2042, 2036, 2015, 2007))


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "harvest_xl.xlam"
    path.write_bytes(build.build(PYTHON))
    return path


@pytest.fixture(scope="module")
def modules(addin):
    return {Path(name).stem: code for _, _, name, code in VBA_Parser(str(addin)).extract_macros()}


def test_the_file_is_sound_and_has_its_own_name(addin, modules):
    assert set(modules) == {"ThisWorkbook", "Sheet2", "xlwings", "HarvestFunctions"}
    assert not check_file(addin).issues
    with ExcelFile(addin) as file:
        assert (file.vba_project().name, file.validate()) == ("HarvestXL", [])
    assert b'Name="HarvestXL"' in audit.parts(addin.read_bytes())["xl/vbaProject.bin"]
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
    code = "\n".join(
        line for line in "\n".join(modules.values()).splitlines() if not line.startswith("'")
    )
    for word in (
        "ActiveWorkbook",
        ".conf",
        "RunPython",
        "cmd.exe",
        "Environ",
        "prepare_sys_path",
        "Shell",
    ):
        assert word not in code


class Server(VBAObject):
    """Stands where xlwings' DLL does: COM's marshalling, then xlwings' real server."""

    @method
    def CallUDF(self, module, name, arguments):
        assert module == "harvest_xl.udfs"
        result = pywin32.call(name, *map(self.to_python, arguments.elements()))
        if not isinstance(result, list):
            return result
        if not isinstance(result[0], list):
            return VBAArray([(0, len(result) - 1)], items=result)
        items = [cell for column in zip(*result, strict=True) for cell in column]
        return VBAArray([(0, len(result) - 1), (0, len(result[0]) - 1)], items=items)

    def to_python(self, value):
        assert not isinstance(value, VBAObject), "a Range was passed, not its values"
        if isinstance(value, VBAArray):
            return tuple(tuple(map(self.to_python, row)) for row in rows_of(value))
        if isinstance(value, VBAErrorValue):
            return pywin32.com_error(value.number)
        return None if value is EMPTY else pywin32.OMITTED if value is MISSING else value


def rows_of(array):
    height = array.bounds[0][1] - array.bounds[0][0] + 1 if array.dimensions == 2 else 1
    return [array.items[row::height] for row in range(height)]


@pytest.fixture
def excel(modules):
    app = ExcelApplication()
    app.add_workbook()
    app.add_module(modules["HarvestFunctions"])
    stand_in = (
        "Dim server\nSub Join(s)\nSet server = s\nEnd Sub\n"
        "Function XLPy()\nSet XLPy = server\nEnd Function"
    )
    app.add_module(stand_in, name="Dll")
    app.interpreter.run("Join", [Server()], module="Dll")

    def run(expression, setup=""):
        app.add_module(
            f"Function Trial()\n{setup}\nTrial = {expression}\nEnd Function", name="Trials"
        )
        result = app.interpreter.run("Trial")
        return rows_of(result) if isinstance(result, VBAArray) else result

    run.app = app
    return run


def test_scalars_and_omitted_arguments(excel):
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == approx(1.466095)
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1, -0.4)") == approx(
        oracle.rstar(0.15, 0.35, 0.1, -0.4)
    )
    assert excel("HARVEST_CAPACITY_COST(1500000, 10, 180, 30)") == approx(27.7778, abs=1e-4)
    assert excel("HARVEST_CHECK(0.15, 0.35)") == "OK"
    assert excel("HARVEST_POLICY_R(0.15, 0.35, 85)") == NUM
    assert excel("HARVEST_PCR(CVErr(2007), 0.15, 0.35)") == DIV0


def typed(**cells):
    return "".join(f'Range("{cell}").Formula = {value}\n' for cell, value in cells.items())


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


def test_a_python_that_cannot_start_gives_an_error(excel):
    excel.app.add_module('Function XLPy()\nErr.Raise 1000, , "No Python"\nEnd Function', name="Dll")
    assert excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") == excel("HARVEST_CHECK(0.15, 0.35)") == NA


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


def test_the_command_line_survives_any_path_and_ignores_the_current_folder(modules):
    app = ExcelApplication()
    app.add_module(
        modules["xlwings"][modules["xlwings"].index("Private Function Interpreter") :], name="M"
    )
    command = app.run("XLPyCommand").encode("utf-16", "surrogatepass").decode("utf-16")
    assert command == f'"{PYTHON}" -I -c "import xlwings; xlwings.serve(\'$(CLSID)\')"'
    assert vba.interpreter_in(modules["xlwings"]) == PYTHON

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
    template = Path(shutil.copy(build.TEMPLATE, "later.xlam"))
    with ExcelFile(template) as file:
        file.set_module("xlwings", file.get_module("xlwings").replace(old, new))
        file.save()
    with pytest.raises(AddinError, match=r"template of xlwings .* is not as harvest-xl expects"):
        build.build(PYTHON, template)
