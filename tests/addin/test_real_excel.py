"""The real thing, on Windows with desktop Excel. It leaves the user's own add-in alone."""

import sys

import pytest
from pytest import approx

from harvest_xl.addin import windows, xlam
from tests.support.pywin32 import com_error

pytestmark = [
    pytest.mark.excel,
    pytest.mark.skipif(sys.platform != "win32", reason="needs Windows and Excel"),
]


def test_formulas_typed_into_excel(tmp_path):
    addin = tmp_path / "harvest_xl.xlam"
    addin.write_bytes(xlam.build(sys.executable))
    expected = {
        "=HARVEST_RSTAR(0.15,0.35,0.1)": approx(1.466095),
        "=HARVEST_PCR(A1,0.15,0.35)": approx(94.348, abs=1e-3),
        "=HARVEST_POLICY_R(0.15,0.35,0.85)": approx(1.601329),
        "=HARVEST_POLICY_R(0.15,0.35,85)": com_error(2036),
        "=HARVEST_RSTAR(1/0,0.35,0.1)": com_error(2007),
        "=HARVEST_RSTAR(Z1,0.35,0.1)": com_error(2015),
        "=COUNT(HARVEST_RSTAR({0.1,0.2,25},{0.3;0.4},0.1))": 4,
    }
    values = windows.evaluate(addin, list(expected))
    if values is None:
        pytest.skip("Excel is not installed")
    assert values == list(expected.values())
