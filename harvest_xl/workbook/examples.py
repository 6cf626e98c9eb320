"""The ready-made workbooks."""

from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook import functions, handout, handouts, paper
from harvest_xl.workbook.planning.build import build


def examples() -> dict[str, bytes]:
    report = Report()
    records = load([], report)
    plan = build(records)
    grower, terms = handouts.pages(records, plan, report)[0]
    return {
        "planning.xlsx": plan.data,
        "handout.xlsx": handout.build(grower, terms),
        "paper.xlsx": paper.build(),
        "functions.xlsx": functions.build(),
    }
