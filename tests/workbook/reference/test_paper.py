import csv

import pytest
from pytest import approx

from harvest_xl.workbook.reference import paper
from tests.support import engines, oracle
from tests.support.plans import ROOT


@pytest.fixture
def book():
    return engines.Opened((ROOT / "workbooks" / "paper.xlsx").read_bytes())


def tables(values):
    """Each table's live, printed and difference cells, row by row, as the sheet shows them."""
    rows = values.sheets["Tables"]
    starts = [n + 3 for n, row in enumerate(rows, 1) if str(row[0]).startswith("Table ")]
    return [
        [
            [values.at("Tables", top + i, left + j) for i in range(5) for j in range(5)]
            for left in (2, 8, 14)
        ]
        for top in starts
    ]


def test_the_live_tables_stand_beside_the_printed_ones(book):
    printed = list(zip(*csv.reader(paper.PRINTED.read_text().split()[1:]), strict=True))[2:]
    tolerances = (0.005, 0.04, 0.005, 0.006, 0.08, 0.22)
    for shown, column, tolerance in zip(
        tables(book.recalculated()), printed, tolerances, strict=True
    ):
        live, beside, difference = shown
        assert beside == [float(value) for value in column]
        assert live == approx(beside, abs=tolerance)
        assert difference == approx([a - b for a, b in zip(live, beside, strict=True)])


def type_axis(book, name, value):
    ((sheet, area),) = book.book.defined_names[name].destinations
    book.book[sheet][area.replace("$", "")][0][0].value = value


def test_axes_costs_and_policy_can_be_changed(book, engine):
    type_axis(book, "k_h_axis", 0.4)
    type_axis(book, "figure_k_l", 0.6)
    values = book.set(crop_value=300, policy=0.99, figure_k_h=0.1).recalculated(engine)
    best, policy = oracle.rstar(0.4, 0.25, 0.1), oracle.policy_r(0.4, 0.25, 0.99)
    least, dearer = (
        oracle.cost(r, 0.4, 0.25, 300, 28) for r in (oracle.rstar(0.4, 0.25, 28 / 328), policy)
    )
    expected = [
        best,
        100 * (1 - oracle.lost(best, 0.4, 0.25)),
        least,
        policy,
        dearer,
        100 * (dearer / least - 1),
    ]
    shown = tables(values)
    assert [live[0] for live, _, _ in shown] == approx(expected, rel=1e-8)
    assert [printed[:2] for _, printed, _ in shown] == [["", 1.3564], ["", 97.08]] + [["", ""]] * 4
    assert shown[3][0][-1] == "no rate"
    curve = [row[:2] for row in values.sheets["Figure 1"][-41:]]
    assert [ratio for _, ratio in curve] == approx(
        [oracle.ratio(r, 0.1, 0.6) for r, _ in curve], abs=1e-9
    )
    assert values.errors() == []


def test_bad_input_gives_words(book):
    values = book.set(policy=85, figure_k_h="x").recalculated()
    assert "Policy must be above 0 and below 1" in values.text("Tables")
    assert "Each k_h and k_l must be" in values.text("Figure 1")
    assert {cell for live, _, _ in tables(values) for cell in live} == {""}
    assert values.errors() == []
