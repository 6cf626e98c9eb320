import sys
from unittest.mock import MagicMock

import pytest

from harvest_xl.addin import build, probe, windows
from harvest_xl.addin.windows import evaluate
from tests.support import oracle
from tests.support.pywin32 import com_error

ANSWERS = [
    oracle.rstar(0.15, 0.35, 0.1),
    100 * (1 - oracle.lost(1.4661, 0.15, 0.35)),
    oracle.policy_r(0.15, 0.35, 0.85),
]


@pytest.fixture
def addin(profile):
    path = windows.xlstart() / "harvest_xl.xlam"
    path.parent.mkdir(parents=True)
    path.write_bytes(build.build(sys.executable))
    return path


@pytest.fixture
def excel(addin, monkeypatch):
    """Excel's COM object, behind the real `windows.evaluate`."""
    client = MagicMock()
    monkeypatch.setitem(sys.modules, "win32com.client", client)
    monkeypatch.setattr(windows, "evaluate", evaluate)
    app = client.DispatchEx.return_value
    app.cells = [MagicMock(Value2=answer) for answer in ANSWERS]
    app.Workbooks.Add().Worksheets().Cells = lambda row, _: app.cells[row - 1]
    return app


def test_a_healthy_install(cli, excel, addin):
    status, out, _ = cli("addin", "doctor")
    assert (status, [line[:2] for line in out.splitlines()]) == (0, ["ok"] * 8)
    assert excel.cells[0].Formula == "=HARVEST_RSTAR(0.15,0.35,0.1)"
    assert excel.Visible is False
    excel.Workbooks.Open.assert_called_once_with(str(addin))
    excel.Quit.assert_called_once()


@pytest.mark.parametrize(
    ("value", "remedy"),
    [(com_error(2029), "Trust Center"), (com_error(2042), "Defender"), (1.5, "install_addin.py")],
)
def test_a_wrong_answer_in_excel(cli, excel, value, remedy):
    excel.cells[2].Value2 = value
    status, out, _ = cli("addin", "doctor")
    assert (status, remedy in out.splitlines()[-1]) == (1, True)


def test_excel_is_closed_when_the_test_fails(cli, excel):
    excel.Workbooks.Open.side_effect = RuntimeError("busy")
    assert "FAILED  Excel would not run the test (busy)" in cli("addin", "doctor")[1]
    excel.Quit.assert_called_once()


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda addin, _: addin.unlink(), "There is no"),
        (lambda addin, _: addin.write_bytes(b"junk"), "is damaged"),
        (
            lambda addin, _: addin.write_bytes(build.build(str(addin.parent / "gone"))),
            "does not start",
        ),
        (
            lambda _, m: m.setattr(probe, "_TEST_IMPORT", "import absent"),
            "No module named 'absent'",
        ),
        (lambda _, m: m.setattr(probe, "_TEST_IMPORT", "print('9.9 1')"), "but 9.9 is installed"),
        (lambda _, m: m.setattr("harvest_xl.__version__", "99"), "but this is 99"),
        (lambda _, m: m.setattr(windows, "has_dll", lambda *_: False), "Antivirus"),
    ],
)
def test_each_broken_link_has_a_remedy(cli, addin, monkeypatch, damage, finding):
    damage(addin, monkeypatch)
    status, out, _ = cli("addin", "doctor")
    assert status == 1
    assert all(words in out.splitlines()[-1] for words in ("FAILED", finding, "install_addin.py"))
