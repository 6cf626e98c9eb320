"""The ready-made workbooks."""

from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook.handouts import folder, page
from harvest_xl.workbook.planning.build import build
from harvest_xl.workbook.planning.empty import empty
from harvest_xl.workbook.reference import lambda_sheet, paper


def examples() -> dict[str, bytes]:
    report = Report()
    records = load([], report)
    plan = build(records)
    grower, terms = folder.pages(records, plan, report)[0]
    return {
        "planning.xlsx": plan.data,
        "empty.xlsx": empty().data,
        "handout.xlsx": page.build(grower, terms).data,
        "paper.xlsx": paper.build(),
        "functions.xlsx": lambda_sheet.build(),
    }
