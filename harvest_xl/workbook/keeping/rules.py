"""The planner's conditional formats and validations on our sheets.

Excel stores one that reads another sheet, and half of a data bar, in an extension. Those differ
only in where they stand and in how they give their cells.
"""

import re

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.kit.controls import REFUSAL_TITLE, RULE_MARK
from harvest_xl.xlsx import markup, tokens
from harvest_xl.xlsx.addresses import Box
from harvest_xl.xlsx.markup import MAIN, Element
from harvest_xl.xlsx.saved import SavedSheet

SECTIONS = ("conditionalFormatting", "conditionalFormattings", "dataValidations")
# The rules of formats 1 and 2 have no mark. Each has one of two tests, and draws only this line.
_UNMARKED_TEST = re.compile(r'\$[A-Z]\d+<>""|LEFT\(\$[A-Z]\d+,\d+\)=".*"')
_UNMARKED_LINES = [("bottom", "thin")]


def carry(copier: PartCopier, sheet: SavedSheet, is_input: bool) -> None:
    """The planner's come before ours, and their validations take the place of ours."""
    homes = set()
    for original in list(sheet.frame.iter("{*}conditionalFormatting", "{*}dataValidation")):
        tests = original.findall("{*}cfRule")
        theirs = [not _is_ours(copier, test, is_input) for test in tests]
        if original.get("errorTitle") == REFUSAL_TITLE or (tests and not any(theirs)):
            continue
        rule, cells = markup.portable(original), markup.cells_of(original)
        for test, is_theirs in zip(rule.findall("{*}cfRule"), theirs, strict=True):
            if not is_theirs:
                rule.remove(test)
        if not (moved := copier.follower.where.under(sheet.title, cells)):
            copier.notices.add(Notice.LOST, sheet.title, f"the rule for {cells}")
            continue
        title, boxes = moved
        copier.rewrite(rule, sheet.title, "a rule")
        if is_input:  # where a formula's own rows have not followed: see `_follow_rule`
            _rebase(rule, boxes)
        markup.set_cells(rule, boxes)
        home = copier.new[title].root
        if not tests:
            _make_room(home, boxes)
        markup.adopt(home, rule, original)
        homes.add(home)
    for home in homes:
        _rank(home)


def _rank(home: Element) -> None:
    """No two conditional formats of a sheet may have one priority."""
    tests = [e for e in markup.outside_cells(home) if markup.name_of(e) == "cfRule"]
    ranked = [test for test in tests if test.get("priority")]
    ranked.sort(key=lambda test: (_is_marked(test), int(test.get("priority"))))
    for priority, test in enumerate(ranked, 1):
        test.set("priority", str(priority))


def _is_marked(test: Element) -> bool:
    return RULE_MARK in "".join(test.itertext())


def _is_ours(copier: PartCopier, test: Element, is_input: bool) -> bool:
    is_alike = test.get("dxfId") and _UNMARKED_TEST.fullmatch(test.findtext(MAIN + "formula", ""))
    if is_input or not is_alike:
        return _is_marked(test)
    look = copier.formats.source.entries("dxfs")[int(test.get("dxfId"))]
    sides = look.iterfind(f"{MAIN}border/*[@style]")
    return [(markup.name_of(side), side.get("style")) for side in sides] == _UNMARKED_LINES


def _make_room(home: Element, taken: list[Box]) -> None:
    """A cell can have only one validation."""
    for ours in home.findall(f"{MAIN}dataValidations/*[@errorTitle='{REFUSAL_TITLE}']"):
        boxes = list(map(Box.of, ours.get("sqref").split()))
        for hole in taken:
            boxes = [piece for box in boxes for piece in box.without(hole)]
        if boxes:
            _rebase(ours, boxes)
            markup.set_cells(ours, boxes)
        else:
            (section := ours.getparent()).remove(ours)
            section.set("count", str(len(section)))
            if not len(section):
                home.remove(section)


def _rebase(rule: Element, boxes: list[Box]) -> None:
    """A rule's formulas are written for its first row, which is about to be that of `boxes`."""
    was = min(Box.of(cells).top for cells in markup.cells_of(rule).split())
    down = min(box.top for box in boxes) - was
    for formula in rule.iter("{*}formula", "{*}formula1", "{*}formula2", "{*}f") if down else ():
        if formula.text:
            pieces = tokens.split(formula.text)
            formula.text = "".join(
                t.text if t.prefix else tokens.copied([t], down, 0) for t in pieces
            )
