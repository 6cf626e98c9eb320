"""Findings: each check in words, and each region's verdict."""

from dataclasses import replace

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import count, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import outlook, paper_checks, picked
from harvest_xl.workbook.planning.working.plan_checks import CHECKS
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Findings", [22] + [40] * sizes.regions, purpose="The checks in words.")
    sheet.title("Findings", "Each check in words, for every region. Checks shows one region's.")
    concerns = "".join(when(check.warns, f"; {check.in_brief}") for check in CHECKS)
    doubts = "".join(
        when(f"IF({check.warns},{check.in_headline},FALSE)", f"; {check.in_brief}")
        for check in CHECKS
        if check.in_headline
    )
    failed = "+".join(f"IF({check.warns},1,0)" for check in CHECKS)
    verdict = when(
        "[failed]>0",
        f"{count('[failed]', 'warning')} on the decision: `MID([concerns],3,400)`.",
        "No check warns against the decision.",
    ) + when("[sure.ok]=0", " How sure it is cannot be told: `[sure.why_not]`.")
    columns = [
        *(column for check in CHECKS for column in check.columns()),
        Column("failed", "Warnings", f"={failed}", style=theme.CELL_PROSE),
        Column("concerns", "In brief", f"={say(concerns)}", style=theme.NOTE),
        Column("doubts", "Those for the headline", f"={say(doubts)}", style=theme.NOTE),
        Column("verdict", "Verdict", f"={say(verdict)}", style=theme.NOTE),
    ]
    header = replace(REGION_HEADER, number_format=None)
    sheet.table("found", sizes.regions, [header, *guarded(outlook.PLANNED, *columns)], across=True)

    sheet.heading("On the paper's figures, for the chosen region")
    columns = [column for check in paper_checks.CHECKS for column in check.columns()]
    sheet.table("noted", 1, guarded(picked.PLANNED, *columns), across=True)
