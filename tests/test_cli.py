import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support import oracle
from tests.support.plans import seasons_csv, write

TONS, DAYS = [900, 1200, 1000, 1150], [30, 22, 41, 35]


@pytest.fixture
def records():
    return write("records.csv", seasons_csv({"Côte 葡萄": (TONS, DAYS)}))


def test_json_has_the_fixed_keys_and_nothing_else(cli, records):
    status, out, err = cli("build", records, "--json", "--crop-value", "$300", "--policy", "90%")
    region = oracle.Region(TONS, DAYS, c_h=300)
    policy = region.policy(0.9)
    expected = {
        "years": 4,
        "mean_tons": 1062.5,
        "sd_tons": region.tons.std(ddof=1),
        "mean_days": 32,
        "sd_days": region.days.std(ddof=1),
        "k_h": region.k[0],
        "k_l": region.k[1],
        "r_star": region.best / region.average,
        "rate": region.best,
        "pcr": 100 * (1 - region.lost(region.best)),
        "pcch": region.chance(region.best),
        "cost_per_ton": region.cost(region.best) / 1062.5,
        "policy_r": policy / region.average,
        "policy_rate": policy,
        "penalty": 100 * region.outcome(policy)[-1],
    }
    expected = {"region": "Côte 葡萄"} | {k: approx(v, rel=1e-9) for k, v in expected.items()}
    assert (status, json.loads(out)) == (0, {"regions": [expected]})
    assert "2004 figures stand in for Capacity cost 28, Correlation 0." in err
    assert "Only 4 years" in err
    assert Path("planning.xlsx").exists()


def test_replacing_a_workbook_that_was_not_read_says_so(cli, records):
    Path("planning.xlsx").write_bytes(b"last year's")
    assert "build again with planning.backup-1.xlsx as the first file" in cli("build", records)[2]


def test_a_policy_out_of_reach_is_null(cli, records):
    _, out, err = cli("build", records, "--json", "--policy", "0.999999")
    assert json.loads(out)["regions"][0]["policy_rate"] is None
    assert "out of reach" in err


def test_the_example_in_brief(cli):
    status, out, err = cli("build", "--capacity-cost", "30")
    assert status == 0
    assert out.startswith("Illustrative example")
    assert out.count("Likely range") == out.count("Best: least cost") == out.count(": Press") == 3
    assert "--capacity-cost: Capacity cost for Michigan was 28 and is now 30." in err


def test_records_that_the_model_cannot_take(cli):
    status, out, err = cli("build", write("a.csv", seasons_csv({"Wild": ([1, 1, 900], DAYS[:3])})))
    assert (status, out) == (1, "")
    assert "a.csv, row 2, Wild: The crop varies by more than its average" in err
    assert not Path("planning.xlsx").exists()


def test_figures_too_large_to_calculate_with(cli, records):
    status, _, err = cli("build", records, "--crop-value", "1e308")
    assert (status, "far too large" in err, Path("planning.xlsx").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("build", "--policy", "85"), "write 85% or 0.85"),
        (("build", "--crop-value", "nan"), "is not a number"),
        (("build", "-o", "records.csv"), "must end in .xlsx"),
        (("frost", "w.csv", "--start", "25-09"), "not a month and day"),
    ],
)
def test_bad_options(cli, arguments, message):
    status, _, err = cli(*arguments)
    assert (status, message in err) == (2, True)


def test_as_a_module_on_a_console_that_cannot_show_the_name(records, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run(
        [sys.executable, "-m", "harvest_xl", "build", records], capture_output=True
    )
    assert done.returncode == 0
    assert done.stdout.startswith(b"C?te ??: Press")
