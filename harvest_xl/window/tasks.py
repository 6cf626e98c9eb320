"""Each button's job, and what the window says while it runs and when it does not finish."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harvest_xl import jobs
from harvest_xl.records.options import Options
from harvest_xl.window.worker import Job


@dataclass(frozen=True)
class Task:
    action: str  # new, update, handouts or status
    plan: Path
    files: tuple[Path, ...]
    job: Callable[[Options], Job]
    doing: str
    done: str
    failed: str
    stopped: str = "Cancelled. Nothing was changed."


def from_files(plan: Path, files: tuple[Path, ...]) -> Task:
    """With no files, the example."""
    return _new(plan, files, lambda options: partial(jobs.build, files, plan, options))


def empty(plan: Path, metric: bool, currency: str) -> Task:
    return _new(plan, (), lambda _: partial(jobs.new, plan, metric=metric, currency=currency))


def _new(plan: Path, files: tuple[Path, ...], job: Callable[[Options], Job]) -> Task:
    words = ("Making the plan", "The plan is ready", "The plan was not made")
    return Task("new", plan, files, job, *words)


def update(plan: Path, files: tuple[Path, ...]) -> Task:
    return Task(
        "update",
        plan,
        files,
        lambda options: partial(jobs.update, plan, files, options),
        "Updating the plan",
        "The plan is up to date",
        "The plan was not updated",
    )


def handouts(plan: Path, pdf: bool) -> Task:
    return Task(
        "handouts",
        plan,
        (),
        lambda options: partial(jobs.handouts, [plan], handouts_folder(plan), options, pdf=pdf),
        "Making handouts",
        "The handouts are ready",
        "The handouts are not ready",
        "Cancelled. Some handouts may be old or missing, so make them again before you send any.",
    )


def status(plan: Path, files: tuple[Path, ...]) -> Task:
    output = plan.with_name(f"{plan.stem} status.xlsx")
    return Task(
        "status",
        plan,
        files,
        lambda options: partial(jobs.status, plan, files, output, options),
        "Working out the status",
        "Will we finish?",
        "The status was not made",
    )


def handouts_folder(plan: Path) -> Path:
    """Named for the plan, so that two plans in one folder keep their handouts apart."""
    return plan.with_name(f"{plan.stem} handouts")
