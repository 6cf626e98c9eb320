"""The first update of a plan that was made under earlier rules."""

import json
from pathlib import Path

import openpyxl
import pytest

from tests.support import engines
from tests.support.plans import ROOT

NEW_COLUMNS = {"Running cost": 999_999, "Step upkeep": "ask the bank", "Working days": 200}


def released(name):
    return (ROOT / "tests" / "fixtures" / f"{name}.xlsx").read_bytes()


def named(data, name):
    book = openpyxl.load_workbook(data, data_only=True, read_only=True)
    ((sheet, cells),) = book.defined_names[name].destinations
    found = book[sheet][cells.replace("$", "")]
    return [cell.value for row in found for cell in row] if ":" in cells else found.value


def in_words(steps, capital):
    if steps in (None, ""):
        return "not priced"
    return f"{steps} step{'s' * (steps != 1)} for " if steps and capital else "nothing"


@pytest.mark.parametrize("has_results", [True, False])
def test_the_first_update_gives_each_order_before_and_after(cli, has_results):
    data = released("format-2")
    Path("old.xlsx").write_bytes(data)
    Path("plan.xlsx").write_bytes(data if has_results else engines.Opened(data).saved())
    _, out, notes = cli("update", "plan.xlsx", "--json")
    assert "the plan's rules have changed" in notes
    before = (named("old.xlsx", f"result_{key}") for key in ("order_steps", "capital"))
    for region, *was in zip(json.loads(out)["regions"], *before, strict=False):
        (line,) = (n for n in notes.splitlines() if f"{region['region']}: the order was" in n)
        assert f"the order was {in_words(*was)}" in line
        assert f"it is {in_words(region['plan']['order_steps'], region['plan']['capital'])}" in line
    assert "rules" not in cli("update", "plan.xlsx")[2]


@pytest.mark.parametrize("name", ["format-1-example", "format-2"])
@pytest.mark.slow
def test_an_interest_of_0_stays_and_so_do_own_columns_with_the_new_names(cli, name):
    book = engines.Opened(released(name)).set(interest=0)
    Path("plain.xlsx").write_bytes(book.saved())
    own = {header.replace(" ", "_"): value for header, value in NEW_COLUMNS.items()}
    Path("plan.xlsx").write_bytes(book.type("Regions", 0, **own).saved())
    for _ in ("upgrading", "once more"):
        plain, (status, out, _) = cli("update", "plain.xlsx")[1], cli("update", "plan.xlsx")
        assert (status, "at no interest" in out) == (0, True)
        assert out.replace("plan.xlsx", "plain.xlsx") == plain
    rows = list(openpyxl.load_workbook("plan.xlsx", read_only=True)["Regions"].values)
    row = dict(zip(rows[5], rows[6], strict=False))
    assert [row[header] for header in NEW_COLUMNS] == [None] * 3
    assert [v for h, v in row.items() if h and h.startswith(tuple(NEW_COLUMNS)) and v] == [
        *NEW_COLUMNS.values()
    ]
