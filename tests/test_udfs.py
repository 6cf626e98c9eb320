"""Every call here goes through xlwings' own decorators, converters and call_udf."""

import inspect
import io
from datetime import datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from pytest import approx
from xlwings.udfs import generate_vba_wrapper

from harvest_xl import udfs
from harvest_xl.addin.vba import worksheet_functions
from tests.support import oracle, worked
from tests.support.pywin32 import OMITTED, call, com_error

TONS = [52300.0, 48100.0, 61000.0, 45500.0, 57250.0, 50400.0]
DAYS = [35.0, 22.0, 48.0, 41.0, 19.0, 33.0]


def column(*values):
    return tuple((value,) for value in values)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("RSTAR", (0.15, 0.35, 0.1), 1.466095),
        ("PCR", (1.4661, 0.15, 0.35), 94.348),
        ("POLICY_R", (0.15, 0.35, 0.85), 1.601329),
        ("PCCH", (1.601329, 0.15, 0.35), 0.85),
        ("COST", (1.4662, 0.15, 0.35, 250.0, 28.0), 28.76),
        ("PENALTY", (1.6001, 0.15, 0.35, 28 / 278), 2.07),
        ("COST_RATIO", (1.466095, 0.15, 0.35), 0.1),
        ("CAPACITY_COST", (1.5e6, 10.0, 180.0, 30.0), 27.78),
    ],
)
def test_known_answers_with_the_last_argument_omitted(name, arguments, expected):
    assert call(f"HARVEST_{name}", *arguments, OMITTED) == approx(expected, rel=2e-3)


def test_a_row_and_a_column_spill_into_a_table():
    table = call("HARVEST_RSTAR", ((0.05, 0.25),), column(0.25, 0.45), 0.1, 0.3)
    assert table == [
        approx([oracle.rstar(h, s, 0.1, 0.3) for h in (0.05, 0.25)]) for s in (0.25, 0.45)
    ]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (None, "#VALUE!"),
        ("", "#VALUE!"),
        ("0.15", "#VALUE!"),
        (True, "#VALUE!"),
        (datetime(2020, 1, 1), "#VALUE!"),
        (com_error(2042), "#N/A"),
        (com_error(2007), "#DIV/0!"),
        (com_error(2045), "#SPILL!"),
        (com_error(2099), "#VALUE!"),
        (15.0, "#NUM!"),
        (-0.1, "#NUM!"),
        (Decimal("0.1500"), approx(1.466095)),
    ],
)
def test_each_kind_of_cell_affects_only_its_own_element(cell, expected):
    got = call("HARVEST_RSTAR", column(0.15, cell), 0.35, 0.1, OMITTED)
    assert got == [[approx(1.466095)], [expected]]


def test_a_blank_optional_argument_is_not_zero():
    assert call("HARVEST_RSTAR", 0.15, 0.35, 0.1, None) == "#VALUE!"


def test_several_faults_in_one_range():
    k_h, k_l = ((0.15, 2.0, 0.15, com_error(2042)),), ((0.35, 0.35, 0.99, "x"),)
    got = call("HARVEST_POLICY_R", k_h, k_l, 0.85, OMITTED)
    assert got == [approx(1.601329), "#NUM!", "#NUM!", "#N/A"]


def test_ranges_that_do_not_fit():
    assert call("HARVEST_RSTAR", column(0.1, 0.2), column(0.1, 0.2, 0.3), 0.1, OMITTED) == "#VALUE!"


def test_plan_takes_whole_columns():
    tons = column("Records", None, "Tons", *TONS, 49000.0, sum(TONS) + 49000, *[None] * 500)
    days = column(None, None, "Days", *DAYS, None, 198.0, *[None] * 500)
    block, region = (
        dict(call("HARVEST_PLAN", tons, days, 250.0, 28.0, OMITTED)),
        oracle.Region(TONS, DAYS),
    )
    assert block["Best rate (tons a day)"] == approx(region.best)
    assert block["Policy rate (tons a day)"] == approx(region.policy(0.85))
    assert block["Yearly cost at the best rate"] == approx(region.cost(region.best))
    assert (block["Years used"], block["Rows left out (incomplete, or a total)"]) == (6, 2)


@pytest.mark.parametrize(
    ("tons", "days", "c_h", "expected"),
    [
        ([*TONS[:5], "n/a"], DAYS, 250.0, "#VALUE!"),
        (["52,300", *TONS[1:]], ["35", *DAYS[1:]], 250.0, "#VALUE!"),
        ([com_error(2023), *TONS[1:]], DAYS, 250.0, "#REF!"),
        (TONS, DAYS[:5], 250.0, "#VALUE!"),
        (TONS, DAYS, None, "#VALUE!"),
        (TONS, DAYS, -250.0, "#NUM!"),
        (TONS[:2], DAYS[:2], 250.0, "#NUM!"),
        (DAYS, TONS, 250.0, "#NUM!"),
        ([None], [None], 250.0, "#NUM!"),
    ],
)
def test_plan_refuses_doubtful_history(tons, days, c_h, expected):
    assert call("HARVEST_PLAN", column(*tons), column(*days), c_h, 28.0, OMITTED) == expected


def test_plan_keeps_the_best_rate_when_the_policy_is_out_of_reach():
    block = dict(call("HARVEST_PLAN", column(*TONS), column(*DAYS), 250.0, 28.0, 0.9999))
    assert block["Best rate (tons a day)"] == approx(oracle.Region(TONS, DAYS).best)
    assert block["Policy rate (tons a day)"] == block["Policy penalty (%)"] == "#NUM!"


def test_lost_spills_and_marks_only_the_cell_at_fault():
    got = call("HARVEST_LOST", column(1700.0, -1.0, None), 54000.0, 8100.0, 30.0, 10.5, OMITTED)
    expected = 54000 * oracle.lost(1700 / 1800, 0.15, 0.35, floor=0)
    assert got == [[approx(expected)], ["#NUM!"], ["#VALUE!"]]


CROPS = column("Tons", *map(float, worked.TONS), None)
SEASONS = column("Days", *map(float, worked.DAYS), None)
PRICES = 250.0, 1700.0, 180.0, 1.5e6


@pytest.mark.parametrize(
    ("tons", "growth", "expected"),
    [
        (CROPS, OMITTED, approx([55_554.9, 3941.0, 0.01454], rel=2e-4)),
        (CROPS, None, approx([55_554.9, 3941.0, 0.01454], rel=2e-4)),
        ((*CROPS, (float(sum(worked.TONS)),)), 0.0, approx([54_758.6, 3884.5, 0], rel=1e-5)),
        (CROPS, 2.0, "#NUM!"),
        (CROPS, "2%", "#VALUE!"),
        (CROPS[:3], OMITTED, "#NUM!"),
        ((*CROPS, (com_error(2042),)), OMITTED, "#N/A"),
        (((1.0, 2.0), (3.0, 4.0)), OMITTED, "#VALUE!"),
    ],
)
def test_next_crop(tons, growth, expected):
    assert call("HARVEST_NEXT_CROP", tons, growth) == expected


def order(tons=CROPS, days=SEASONS, prices=PRICES, **optional):
    names = list(inspect.signature(udfs.HARVEST_ORDER).parameters)[6:]
    block = call("HARVEST_ORDER", tons, days, *prices, *(optional.get(n, OMITTED) for n in names))
    return block if isinstance(block, str) else dict(block)


@pytest.mark.parametrize(
    ("case", "arguments"),
    [
        ("base", {"interest": None}),
        ("costly", {"running_cost": 45.0, "step_upkeep": 60_000.0}),
        ("six days", {"working_days": 6.0}),
        ("old weather", {"days": (*SEASONS[:9], *column(*[None] * 5))}),
        ("old weather", {"days": SEASONS[:9]}),
        ("base", {"tons": CROPS[12:0:-1], "years": column(*map(float, range(2025, 2013, -1)))}),
    ],
)
def test_order_gives_the_worked_cases(case, arguments):
    _, steps, saved, npv, risk = worked.WORKED[case][1]
    block = order(**arguments)
    assert list(block.values())[:5] == approx([steps, 1.5e6 * steps, saved, npv, round(risk, -1)])
    assert block["Interest (%)"] == approx(7)


def test_order_warns_and_refuses():
    assert "Frost does not end" in order(days=column(*[120.0] * 12))["Caution"]
    assert "from 51,700 to 156,600" in order(tons=(*CROPS[:12], (156_600.0,)))["Caution"]
    assert "only 5 years" in order(days=SEASONS[:6])["Caution"]
    assert "no order" in order(prices=(250.0, 9000.0, 180.0, 1.5e6)).values()
    assert order(prices=(None, *PRICES[1:])) == order(life="ten") == "#VALUE!"
    assert order(interest=7.0) == order(tons=SEASONS, days=CROPS) == "#NUM!"
    assert order(step_upkeep=com_error(2023)) == "#REF!"


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ((0.15, 0.35, OMITTED, OMITTED), "OK"),
        ((None, 0.35, OMITTED, OMITTED), "k_h is blank"),
        ((0.15, com_error(2042), OMITTED, OMITTED), "k_l is #N/A"),
        ((0.15, 0.35, 10.0, OMITTED), "cost_ratio must be above 0 and below 1"),
        ((0.15, 0.5, OMITTED, 0.99), "probability 0.99 is out of reach"),
    ],
)
def test_check_says_why(arguments, start):
    assert call("HARVEST_CHECK", *arguments).startswith(start)


def test_all_have_help_and_import_the_stock_way():
    wrappers = io.StringIO()
    generate_vba_wrapper(udfs.__name__, udfs, wrappers, SimpleNamespace(Name="book.xlsm"))
    assert wrappers.getvalue().count("End Function") == len(worksheet_functions()) == 13
    for function in worksheet_functions():
        declared = function.__xlfunc__
        assert declared["category"] == "Harvest"
        for text in [declared["ret"]["doc"], *(argument["doc"] for argument in declared["args"])]:
            assert 20 < len(text) <= 255
            assert not text.startswith(("Positional", "Python function"))
