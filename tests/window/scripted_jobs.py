"""Jobs that stop where a test needs them. They run in the worker's process."""

import os
import time
from pathlib import Path

from harvest_xl import jobs
from harvest_xl.records.report import InputError, Question, Topic
from harvest_xl.saving import save


def _until(name):
    deadline = time.monotonic() + 120
    while not Path(name).exists() and time.monotonic() < deadline:
        time.sleep(0.01)


def long_stage(plan, files, options, report):
    report.stage("Thinking")
    try:
        Path("begun").touch()
        _until("never")
    finally:
        Path("tidied").touch()
    plan.write_text("overwritten")


def one_long_call(plan, files, options, report):
    report.stage("Calculating")
    Path("begun").touch()
    time.sleep(150)  # deaf to the interruption, as the formula engine is
    plan.write_text("overwritten")


def counting(plan, files, options, report):
    for _ in report.counted("Growers", range(12_000)):
        Path("begun").touch()
        time.sleep(0.01)
    plan.write_text("overwritten")


def slow_save(plan, files, options, report):
    report.note(str(plan), "a remark.")
    for _ in range(2):
        report.note("North", "tons were 5.", Topic.CHANGE)
    report.note(str(plan), "a macro is gone.", Topic.LOSS)
    report.stage("Saving")
    _until("go on")
    time.sleep(0.1)  # time for a wrongful interruption to arrive
    decisions = {"North": "Order two steps.", "South": "Keep the plant."}
    return jobs.Plan(plan, decisions, "In all, $3.", "", [], "Made up.")


def just_save(plan, files, options, report):
    save(plan, b"updated")
    return jobs.Plan(plan, {}, "", "", [])


def two_doubts(plan, files, options, report):
    if options.region:
        raise InputError(f"{options.region} was the answer.")
    regions = {name: name.upper() for name in ("East", "North", "West")}
    raise InputError(*(Question.of(f"{n}", "region", f"Whose is {n}?", regions) for n in "ab"))


def bug(plan, files, options, report):
    return {}["no such key"]


def crash(plan, files, options, report):
    os._exit(1)
