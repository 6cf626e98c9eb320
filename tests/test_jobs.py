"""The commands as functions: what the command line prints comes out of these as data."""

from pathlib import Path

import pytest

from harvest_xl import jobs
from harvest_xl.records.columns import Options
from harvest_xl.records.report import InputError, Report, Topic
from tests.support.plans import write

EITHER_WAY = "Year,Tons,Start,Frost\n" + "".join(
    f"{year},{tons},01/09/{year},01/1{n}/{year}\n"
    for n, (year, tons) in enumerate([(2021, 900), (2022, 1000), (2023, 1100)])
)


def test_a_question_comes_with_its_choices_and_the_answer_settles_it(capsys):
    files, stages = [write("a.csv", EITHER_WAY), write("b.csv", "Year,Tons\n2023,1400\n")], []
    with pytest.raises(InputError) as caught:
        jobs.build(files, Path("p.xlsx"), Options(), Report())
    (question,) = caught.value.questions
    assert list(question.choices.values()) == ["dmy", "mdy"]
    assert "--" not in question.prompt

    report = Report(on_progress=lambda progress: stages.append(progress.stage))
    plan = jobs.build(files, Path("p.xlsx"), Options().answered(question, "dmy"), report)
    assert plan.figures[0]["mean_days"] == pytest.approx((30 + 61 + 91) / 3)
    assert [(note.place, note.text) for note in report.notes if note.topic is Topic.CHANGE] == [
        ("b.csv, row 2", "Tons for My region 2023 was 1100 and is now 1400.")
    ]
    assert (stages[0], stages[-1]) == ("Reading a.csv", "Saving")
    assert tuple(capsys.readouterr()) == ("", "")


def test_stopping_from_progress_writes_nothing():
    def stop(progress):
        if progress.stage == "Saving":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        jobs.build([], Path("p.xlsx"), Options(), Report(on_progress=stop))
    assert list(Path().iterdir()) == []
