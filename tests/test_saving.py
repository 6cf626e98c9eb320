import errno
import os
from pathlib import Path

import pytest

from harvest_xl.saving import InUseError, SaveError, save

PLAN = Path("plan.xlsx")


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_each_replaced_file_is_kept():
    backups = [save(PLAN, data) for data in (b"1", b"2", b"2", b"3")]
    assert backups == [None, Path("plan.backup-1.xlsx"), None, Path("plan.backup-2.xlsx")]
    assert folder() == {"plan.xlsx": b"3", "plan.backup-1.xlsx": b"1", "plan.backup-2.xlsx": b"2"}


@pytest.mark.parametrize("failing_write", [1, 2])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_full_disk_or_an_interrupt_leaves_the_old_file(monkeypatch, failure, failing_write):
    save(PLAN, b"old")
    outcomes = [None] * (failing_write - 1) + [failure]

    def fsync(_):
        if outcome := outcomes.pop(0):
            raise outcome

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(SaveError if isinstance(failure, OSError) else KeyboardInterrupt):
        save(PLAN, b"new")
    assert PLAN.read_bytes() == b"old"
    assert set(folder().values()) == {b"old"}


def test_only_a_file_is_replaced():
    PLAN.mkdir()
    with pytest.raises(SaveError, match="a folder or a device"):
        save(PLAN, b"new")


@pytest.mark.parametrize("lock", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_a_file_that_is_open_elsewhere(lock):
    save(PLAN, b"old")
    Path(lock).touch()
    with pytest.raises(InUseError, match="it is open in Excel or LibreOffice"):
        save(PLAN, b"new")
    assert PLAN.read_bytes() == b"old"
