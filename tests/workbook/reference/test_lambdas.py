"""The named LAMBDAs in the shipped file, in IronCalc, against Python and against the add-in."""

import itertools

import pytest
from pytest import approx

import harvest_xl as hx
from tests.support import audit, engines, pywin32
from tests.support.plans import ROOT

WORKBOOKS = ROOT / "workbooks"
K, RHO = (0, 0.02, 0.35, 1), (-1, 0, 0.6)


@pytest.fixture
def model():
    model = engines.iron((WORKBOOKS / "functions.xlsx").read_bytes())
    model.add_sheet("Trial")
    return model


def evaluate(model, formulas):
    for row, formula in enumerate(formulas, 1):
        model.set_user_input(1, row, 10, "=" + formula)
    model.evaluate()
    return [model.get_cell_value(1, row, 10) for row, _ in enumerate(formulas, 1)]


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("rstar", (K, K, (0.001, 0.1, 0.7, 0.999), RHO)),
        ("pcr", ((0, 1, 1.5, 4), K, K, RHO)),
        ("pcch", ((0, 1, 1.5, 4), K, K, RHO)),
        ("policy_r", (K, K, (0.001, 0.3, 0.5, 0.8), RHO)),
        ("cost", ((0, 1, 1.5, 4), K, K, (1, 2.5), (0.28,), RHO)),
    ],
)
def test_they_agree_with_python_across_the_domain(model, name, axes):
    cases = list(itertools.product(*axes))
    got = evaluate(model, [f"HARVEST.{name.upper()}({','.join(map(str, case))})" for case in cases])
    # IronCalc's own NORMSDIST is off by up to 2.3e-11, so large results are held in proportion.
    least = 1e-9 * (100 if name == "pcr" else 1)
    assert got == approx([getattr(hx, name)(*case) for case in cases], rel=1e-9, abs=least)


def test_ranges_and_errors_match_the_add_in(model):
    typed = ["0.15", "", "x", "TRUE", "=NA()", "15", "-1"]
    sent = [0.15, None, "x", True, pywin32.com_error(2042), 15.0, -1.0]
    for n, text in enumerate(typed, 1):
        if text:
            model.set_user_input(1, n, 1, text)
            model.set_user_input(1, 9, n, text)
    down, across = tuple((cell,) for cell in sent), (tuple(sent),)
    for name, text, arguments in (
        ("RSTAR", "A1:A7,A9:G9,0.1", (down, across, 0.1, pywin32.OMITTED)),
        ("POLICY_R", "0.1,0.9,A1:A7,A9:G9", (0.1, 0.9, down, across)),
        ("COST", "A9:G9,0.1,0.3,A1:A7,28", (across, 0.1, 0.3, down, 28.0, pywin32.OMITTED)),
    ):
        evaluate(model, [f"HARVEST.{name}({text})"])
        got = [[model.get_cell_value(1, 1 + i, 10 + j) for j in range(7)] for i in range(7)]
        assert got == [approx(row) for row in pywin32.call(f"HARVEST_{name}", *arguments)]


def test_single_errors(model):
    formulas = [
        "HARVEST.POLICY_R(0.1,0.5,0.99)",
        "HARVEST.PCR(1,0.1,0.3,A1)",
        "HARVEST.PCR(1,{1;2},{1;2;3})",
    ]
    assert evaluate(model, formulas) == ["#NUM!", "#VALUE!", "#VALUE!"]


def test_the_sheets_stored_results_are_what_its_formulas_give(model):
    data = (WORKBOOKS / "functions.xlsx").read_bytes()
    assert audit.parts(data)["xl/worksheets/sheet1.xml"].count(b">HARVEST.") == 6
    model.evaluate()
    (rows,) = engines.stored(data).sheets.values()
    stored = {
        (r, c): v
        for r, row in enumerate(rows, 1)
        for c, v in enumerate(row, 1)
        if isinstance(v, float)
    }
    assert {cell: model.get_cell_value(0, *cell) for cell in stored} == approx(stored, rel=1e-9)
