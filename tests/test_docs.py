"""What the manual shows is what happens."""

import doctest
import re
import shlex

import pytest

from harvest_xl.cli import _parser
from tests.support import pywin32
from tests.support.plans import ROOT, write

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
FUNCTIONS = ROOT / "docs" / "functions.md"


def test_the_formulas_give_the_results_shown():
    shown = re.findall(r"\| `=(\w+)\((.*)\)` \| ([\d.]+) \|", "".join(PAGES.values()))
    assert len(shown) == 4
    for name, arguments, result in shown:
        value = pywin32.call(name, *map(float, arguments.split(",")), pywin32.OMITTED)
        assert f"{value:.{len(result.split('.')[1])}f}" == result
    assert doctest.testfile(str(FUNCTIONS), module_relative=False, encoding="utf-8") == (0, 2)


def test_the_readme_opens_with_the_examples_decision(shipped):
    quoted = re.search(r"> \*\*Lake Erie:\*\* (.*?) \*\(", PAGES[ROOT / "README.md"], re.DOTALL)[1]
    assert quoted.replace("\n> ", " ") == shipped.stored()["advice_words"][0]


def test_every_command_parses():
    commands = re.findall(r"python run\.py ((?!test)\w[^`\n]*)", "\n".join(PAGES.values()))
    assert len(commands) > 10
    assert all(_parser().parse_args(shlex.split(command)).run for command in commands)


def test_the_readmes_records_make_a_plan(cli):
    table = re.search(r"    Region,Year.*?\n\n", PAGES[ROOT / "README.md"], re.DOTALL)[0]
    assert cli("build", write("records.csv", table))[1].startswith("Lake Shore: The size to build")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]+)#?([^)"]*)', PAGES[page]):
        path = (page.parent / target).resolve()
        assert path.exists()
        assert not anchor or f"#-{anchor}\n" in PAGES[path].lower().replace(" ", "-")
