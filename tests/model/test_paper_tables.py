"""All 150 printed cells. The tolerances are the error that Goal Seek left in them."""

import csv

import pytest

import harvest_xl as hx
from harvest_xl.workbook.reference.paper import PRINTED

ROWS = [
    {k: float(v) for k, v in row.items()} for row in csv.DictReader(PRINTED.read_text().split())
]
COSTS, RATIO = (250, 28), 28 / 278
EXACT = {
    "t1_rstar": (0.005, lambda k: hx.rstar(*k, 0.1)),
    "t2_pcr": (0.04, lambda k: hx.pcr(hx.rstar(*k, 0.1), *k)),
    "t3_cost": (0.005, lambda k: hx.cost(hx.rstar(*k, RATIO), *k, *COSTS)),
    "t4_policy_r": (0.006, lambda k: hx.policy_r(*k, 0.85)),
    "t5_policy_cost": (0.08, lambda k: hx.cost(hx.policy_r(*k, 0.85), *k, *COSTS)),
    "t6_penalty": (0.22, lambda k: hx.penalty(hx.policy_r(*k, 0.85), *k, RATIO)),
}
each_row = pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['k_h']}-{row['k_l']}")


@each_row
@pytest.mark.parametrize("table", EXACT)
def test_at_the_exact_rate(table, row):
    tolerance, exact = EXACT[table]
    assert exact((row["k_h"], row["k_l"])) == pytest.approx(row[table], abs=tolerance)


@each_row
def test_at_the_printed_rate(row):
    k = row["k_h"], row["k_l"]
    best, policy = (hx.cost(row[rate], *k, *COSTS) for rate in ("t1_rstar", "t4_policy_r"))
    assert hx.pcr(row["t1_rstar"], *k) == pytest.approx(row["t2_pcr"], abs=0.021)
    expected = [row["t3_cost"], row["t5_policy_cost"], row["t6_penalty"]]
    assert [best, policy, 100 * (policy / best - 1)] == pytest.approx(expected, abs=0.005)
