"""Files that another process really holds open."""

import threading
from pathlib import Path

import pytest

from harvest_xl import saving
from tests.support.programs import held_open

PLAN = Path("plan.xlsx")


def test_a_file_that_stays_open_is_left_as_it_was():
    saving.save(PLAN, b"old")
    with held_open(PLAN), pytest.raises(saving.InUseError, match="open in Excel, close it"):
        saving.save(PLAN, b"new")
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"plan.xlsx": b"old"}


@pytest.mark.parametrize("readable", [True, False])
def test_a_brief_lock_is_waited_out(monkeypatch, readable):
    monkeypatch.setattr(saving, "_PATIENCE", saving._PATIENCE * 20)  # for a busy machine
    saving.save(PLAN, b"old")
    with held_open(PLAN, readable) as let_go:
        threading.Timer(0.5, let_go).start()
        backup = saving.save(PLAN, b"new")
    assert (PLAN.read_bytes(), backup.read_bytes()) == (b"new", b"old")
