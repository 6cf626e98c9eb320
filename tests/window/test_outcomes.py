"""Cancel, closing, questions and faults, on jobs that stop where they are told to."""

from pathlib import Path

import pytest

from harvest_xl import jobs
from tests.window import scripted_jobs


@pytest.fixture
def updating(window, monkeypatch, tmp_path):
    """As from the ribbon's Update plan, with the button pressed."""

    def start(job):
        monkeypatch.setattr(jobs, "update", job)
        (plan := tmp_path / "plan.xlsx").write_text("mine")
        you = window(plan, "update", closed=True)
        assert you.focus()["text"] == "Update plan"
        you.press("Return")
        return you

    return start


@pytest.mark.parametrize(
    ("job", "sign"),
    [(scripted_jobs.one_long_call, "Calculating…"), (scripted_jobs.counting, "of 12,000")],
)
def test_cancel_stops_the_job_and_loses_nothing(updating, job, sign):
    you = updating(job)
    you.until(lambda: sign in you.words() and Path("begun").exists())
    you.press("Escape")
    assert "Cancelled. Nothing was changed." in you.wait("plan.xlsx")
    assert Path("plan.xlsx").read_text() == "mine"
    assert you.launched == []


def test_closing_the_window_stops_the_job_first(updating):
    you = updating(scripted_jobs.long_stage)
    you.until(lambda: Path("begun").exists())
    you.close()
    you.root.mainloop()
    assert Path("tidied").exists()
    assert Path("plan.xlsx").read_text() == "mine"


def test_once_saving_has_begun_the_result_is_told_losses_first(updating, tmp_path):
    you = updating(scripted_jobs.slow_save)
    you.until(lambda: "Saving…" in you.words())
    you.close()
    Path("go on").touch()
    told = you.wait("The plan is up to date")
    order = ("a macro is gone", "Made up", "two steps", "In all", "were 5", "plan.xlsx: a remark")
    assert sorted(order, key=told.index) == list(order)
    assert told.count("tons were 5") == 1
    assert you.launched == [tmp_path / "plan.xlsx"]


def test_a_plan_that_is_open_in_excel_can_be_tried_again(updating):
    (lock := Path("~$plan.xlsx")).touch()
    you = updating(scripted_jobs.just_save)
    assert "plan.xlsx: it is open in Excel" in you.wait("A file is open in another program")
    lock.unlink()
    you.click("Try again")
    you.wait("The plan is up to date")
    assert Path("plan.xlsx").read_text() == "updated"


def test_an_answer_for_two_files_is_queried_and_lasts_for_one_task(updating):
    you = updating(scripted_jobs.two_doubts)
    asked = you.wait("A question about your files")
    assert "Whose is b?\nIf the answers differ" in asked
    you.press("Return")
    assert "Nothing in the list is chosen" in you.wait("A question about your files")
    you.press("w", "Return")
    assert "WEST was the answer." in you.wait("The plan was not updated")
    assert you.launched == []  # or Excel would be in the way of Try again
    you.press("Escape", "Return")
    you.wait("A question about your files")


@pytest.mark.parametrize(
    ("job", "sign"), [(scripted_jobs.bug, "no such key"), (scripted_jobs.crash, "The work ended")]
)
def test_a_fault_is_shown_and_the_window_lives(updating, job, sign):
    you = updating(job)
    assert sign in you.wait("The plan was not updated")
    you.click("Back")
    you.wait("plan.xlsx")
