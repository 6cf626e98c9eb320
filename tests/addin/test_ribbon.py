"""The Harvest tab: its XML against the schema, and its buttons in a VBA interpreter."""

import shutil
import zipfile
from pathlib import Path

import pytest
from lxml import etree
from openxml_audit import OpenXmlValidator
from openxml_audit.codegen.schema_loader import get_registry

from tests.support import audit
from tests.support.macros import PYTHON, Excel
from tests.support.plans import ROOT

RIBBON = "customUI/customUI14.xml"
WINDOW = f'"{PYTHON.replace("python.exe", "pythonw.exe")}" -I -m harvest_xl window'
OK, CANCEL = 1, 2


@pytest.fixture
def excel(modules):
    return Excel(modules)


@pytest.fixture
def click(addin, excel):
    """Presses the button with this label."""
    ribbon = etree.fromstring(audit.parts(addin.read_bytes())[RIBBON])
    callbacks = {button.get("label"): button.get("onAction") for button in ribbon.iter("{*}button")}
    return lambda label, *answers: excel.click(callbacks[label], *answers)


@pytest.fixture
def plan(excel):
    """An open workbook that is marked as format 1 marks a plan."""
    book = excel.app.application.active_book
    excel("0", 'ActiveWorkbook.Names.Add "harvest_format", "=Sheet1!$A$1"')
    book.path, book.name, book.saved = str(Path.cwd()), "Zoë's 葡萄 & %TEMP% $(x) \u8080.xlsx", True
    return book


def schema_faults(parts):
    with zipfile.ZipFile("checked.xlsm", "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    errors = OpenXmlValidator().validate("checked.xlsm").errors
    faults = [error.description for error in errors if RIBBON in error.part_uri]
    # The validator lets any attribute pass on an element that has several types, as a button has.
    for element in etree.fromstring(parts[RIBBON]).iter():
        types = get_registry().get_element_type_candidates(element.tag)
        if not any(set(element.attrib) <= {a.local_name for a in t.attributes} for t in types):
            faults.append(f"{element.tag} has {element.attrib}")
    return faults


def test_the_ribbon_is_linked_and_valid(addin):
    parts = audit.parts(addin.read_bytes())
    links = {
        link.get("Target"): link.get("Type") for link in etree.fromstring(parts["_rels/.rels"])
    }
    assert links[RIBBON].endswith("/office/2007/relationships/ui/extensibility")
    assert schema_faults(parts) == []
    for right, wrong in ((b"supertip", b"tip"), (b'"large"', b'"huge"'), (b"tabs>", b"group>")):
        assert schema_faults({**parts, RIBBON: parts[RIBBON].replace(right, wrong)})


def test_new_plan_closes_nothing(excel, click, plan):
    assert (click("New plan"), excel.system.started) == ([], [f"{WINDOW} --action new"])
    assert excel("Workbooks.Count") == 1


@pytest.mark.parametrize(
    ("label", "action"), [("Update plan", "update"), ("Handouts", "handouts"), ("Status", "status")]
)
def test_the_plan_is_closed_and_its_path_travels_as_digits(excel, click, plan, label, action):
    digits = str(Path(plan.path, plan.name)).encode("utf-16-be").hex().upper()
    assert click(label) == []
    assert excel.system.started == [f"{WINDOW} --action {action} --closed-plan {digits}"]
    assert excel("Workbooks.Count") == 0


@pytest.mark.parametrize("answer", [OK, CANCEL])
def test_changes_are_saved_or_else_the_plan_stays_open(excel, click, plan, answer):
    excel("0", 'Range("B2").Value = 5')
    (question,) = click("Update plan", answer)
    assert question.startswith(f"Save {plan.name} and go on?")
    went_on = [Path(plan.name).exists(), bool(excel.system.started), not excel("Workbooks.Count")]
    assert went_on == [answer == OK] * 3


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("", "has never been saved"),
        ("https://example.com/Documents", "OneDrive or SharePoint address"),
    ],
)
def test_a_plan_with_no_folder_gets_a_sentence(excel, click, plan, path, words):
    plan.path = path
    (said,) = click("Handouts")
    assert (words in said, excel.system.started, excel("Workbooks.Count")) == (True, [], 1)


def test_a_released_plan_is_known_and_a_handout_or_no_workbook_is_not(excel, click):
    excel("0", "ActiveWorkbook.Close False")
    assert click("Update plan")[0].startswith("Open your plan first")
    excel.app.open_workbook(shutil.copy(ROOT / "workbooks/handout.xlsx", Path.cwd()))
    assert click("Update plan")[0].startswith("handout.xlsx is not a harvest-xl plan")
    assert excel.system.started == []
    excel.app.open_workbook(shutil.copy(ROOT / "tests/fixtures/format-1.xlsx", Path.cwd()))
    assert (click("Update plan"), len(excel.system.started)) == ([], 1)


def test_the_plan_stays_open_if_the_window_cannot_start(excel, click, plan):
    excel.system.refusal = "Permission denied"
    (said,) = click("Update plan")
    assert said.startswith("The harvest-xl window did not start (Permission denied). Ask your IT")
    assert excel("Workbooks.Count") == 1


def test_check_says_why_and_tries_again_at_once(excel, click):
    excel.system.refusal = "Could not create Python process."
    assert "Defender" in click("Check add-in")[0]
    excel.system.refusal = ""
    assert click("Check add-in")[0].startswith("The add-in works.")
