import sys
import time

import pytest

from harvest_xl import progress_bar
from harvest_xl.records.report import Report


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Gives what has been written so far, once it holds these words."""
    seen = []

    def until(words=""):
        deadline = time.monotonic() + 20
        while seen.append(capsys.readouterr().err) or words not in "".join(seen):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return "".join(seen)

    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True, raising=False)
    return until


def test_a_quick_job_shows_nothing(terminal, monkeypatch):
    monkeypatch.setattr(progress_bar, "_QUIET_SECONDS", 600)
    with progress_bar.shown(report := Report()):
        report.stage("Reading")
        assert list(report.counted("Adding", [1, 2])) == [1, 2]
    assert terminal() == ""


def test_a_slow_job_shows_each_stage_and_then_clears_the_line(terminal, monkeypatch):
    monkeypatch.setattr(progress_bar, "_QUIET_SECONDS", 0.05)
    with progress_bar.shown(report := Report()):
        report.stage("Reading")
        terminal("Reading... 00:0")
        next(report.counted("Adding", [1, 2]))
        terminal("0/2")
    *_, last, after = terminal().split("\r")
    assert (last.strip(), after) == ("", "")


def test_a_log_gets_only_the_handouts_bar(capsys, monkeypatch):
    monkeypatch.setattr(progress_bar, "_QUIET_SECONDS", 0)
    with progress_bar.shown(report := Report()):
        report.stage("Reading")
        list(report.counted("Handouts", [1, 2]))
    log = capsys.readouterr().err
    assert "2/2" in log
    assert "Reading" not in log
