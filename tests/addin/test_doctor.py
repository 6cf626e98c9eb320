"""The doctor's last step, with a stand-in for Excel. Its other steps are in tests/windows."""

import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

import pytest

from harvest_xl.addin import AddinError, doctor, windows
from tests.support import oracle
from tests.support.pywin32 import com_error

ADDIN = Path("harvest_xl.xlam")
ANSWERS = [
    oracle.rstar(0.15, 0.35, 0.1),
    100 * (1 - oracle.lost(1.4661, 0.15, 0.35)),
    oracle.policy_r(0.15, 0.35, 0.85),
    "OK",
]


@pytest.fixture
def excel(monkeypatch):
    """Excel's COM object, and a process of ours to be its process."""
    client, processes = MagicMock(), MagicMock()
    monkeypatch.setitem(sys.modules, "win32com.client", client)
    monkeypatch.setitem(sys.modules, "win32process", processes)
    app = client.DispatchEx.return_value
    app.cells = [MagicMock(Value2=answer) for answer in ANSWERS]
    app.Workbooks.Add().Worksheets().Cells = lambda row, _: app.cells[row - 1]
    waiting = [sys.executable, "-S", "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE) as app.process:
        processes.GetWindowThreadProcessId.return_value = 0, app.process.pid
        yield app


def test_a_healthy_excel_is_tried_under_its_own_trust_settings(excel):
    security = []
    excel.Workbooks.Open.side_effect = lambda path: security.append(excel.AutomationSecurity)
    assert len(list(doctor.in_excel(ADDIN))) == 3
    assert excel.cells[0].Formula == "=HARVEST_RSTAR(0.15,0.35,0.1)"
    assert (excel.Visible, security) == (False, [2])  # msoAutomationSecurityByUI
    excel.Workbooks.Open.assert_called_once_with(str(ADDIN))
    excel.Quit.assert_called_once()


@pytest.mark.parametrize(
    ("value", "check", "remedy"),
    [
        (com_error(2029), com_error(2029), "Trust Center.*Block Win32 API calls"),
        (com_error(2042), "Python did not start (Access is denied).", "#N/A.* .Access is denied"),
        (1.5, "OK", "install_addin.py"),
    ],
)
def test_a_wrong_answer_in_excel(excel, value, check, remedy):
    excel.cells[2].Value2, excel.cells[3].Value2 = value, check
    with pytest.raises(AddinError, match=remedy):
        list(doctor.in_excel(ADDIN))


def test_excel_is_closed_when_the_test_fails(excel):
    excel.Workbooks.Open.side_effect = RuntimeError("busy")
    with pytest.raises(AddinError, match=r"Excel would not run the test \(busy\)"):
        list(doctor.in_excel(ADDIN))
    excel.Quit.assert_called_once()


def test_an_excel_that_waits_on_a_question_is_ended(excel):
    def wait_for_an_answer(_):
        excel.process.wait(60)
        raise RuntimeError("The remote procedure call failed")

    excel.Workbooks.Open.side_effect = wait_for_an_answer
    with pytest.raises(TimeoutError, match="no answer"):
        windows.evaluate(ADDIN, ["=1"], seconds=0.1)
    assert excel.process.poll()
