"""The files in workbooks/ are current, and fit for Excel."""

import re

import pytest
from pytest import approx

from harvest_xl.workbook.examples import examples
from tests.support import audit, engines
from tests.support.plans import ROOT, built_from

NAMES = ["planning.xlsx", "empty.xlsx", "handout.xlsx", "paper.xlsx", "functions.xlsx"]
_NUMBER = re.compile(rb"<v>(-?\d[\d.e+-]*)</v>")


def shipped(name):
    return (ROOT / "workbooks" / name).read_bytes()


def test_none_is_stale():
    """Numbers may differ in their last digits from one machine to another."""
    fresh = examples()
    assert list(fresh) == NAMES
    for name, data in fresh.items():
        new, old = audit.parts(data), audit.parts(shipped(name))
        assert list(new) == list(old)
        for part in new:
            advice = f"{name} is stale in {part}: run harvest-xl examples"
            same_text = _NUMBER.sub(b"", new[part]) == _NUMBER.sub(b"", old[part])
            assert same_text, advice
            now, then = ([*map(float, _NUMBER.findall(xml))] for xml in (new[part], old[part]))
            assert now == approx(then, rel=1e-8, abs=1e-8), advice


@pytest.mark.parametrize("name", NAMES)
def test_schema_limits_and_stored_results(name):
    faults = audit.faults(shipped(name), plain=name != "functions.xlsx")
    if name == "empty.xlsx":  # its charts have nothing to show yet
        faults = [fault for fault in faults if not fault.startswith("xl/charts/")]
    assert faults == []


def test_the_audit_notices_missing_results_and_excels_limits():
    book = engines.Opened(shipped("handout.xlsx"))
    book.book.active["D1"] = f'=XLOOKUP("{"x" * 256}",D1:D2,B1:B2)'
    found = "\n".join(audit.faults(book.saved()))
    assert all(fault in found for fault in ("no stored result", "over 255", "XLOOKUP", "circular"))


def test_the_same_input_gives_the_same_bytes(example):
    assert built_from().data == example.data


def test_charts_hold_the_values_of_their_cells(example):
    chart = audit.parts(example.data)["xl/charts/chart1.xml"]
    for name in ("picture_lost", "picture_steps"):
        cache = chart.split(f"<f>{example.areas[name]}</f>".encode())[1].split(b"</numRef>")[0]
        assert [*map(float, _NUMBER.findall(cache))] == example.stored()[name]
