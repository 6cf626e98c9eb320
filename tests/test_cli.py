import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support import oracle
from tests.support.cash_flows import Plant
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
    plant = Plant(tuple(TONS), tuple(DAYS), value=300)
    expected["plan"] = {
        "year": 2026,
        "crop": 1062.5,
        "sd_crop": approx(plant.crop[1]),
        "growth": 0,
        "seasons": "bell curve",
        "rate": approx(plant.size(28)),
        "recovery": approx(100 * plant.recovery(plant.size(28))),
    } | dict.fromkeys(["order_steps", "capital", "crop_saved", "npv", "risk"])
    assert (status, json.loads(out)) == (0, {"regions": [expected]})
    assert "2004 figures stand in for Capacity cost 28." in err
    assert "Only 4 years" in err
    assert Path("planning.xlsx").exists()


def test_replacing_a_workbook_that_was_not_read_says_so(cli, records):
    Path("planning.xlsx").write_bytes(b"last year's")
    first = cli("build", records)[1].splitlines()[0]
    assert "build again with planning.backup-1.xlsx as the first file" in first


def test_building_from_a_plan_under_another_name_says_so(cli, example):
    Path("Coop.xlsx").write_bytes(example.data)
    assert cli("build", "Coop.xlsx")[1].startswith("planning.xlsx: this is a new copy, and Coop")


def test_update_keeps_the_name_and_puts_the_backup_in_a_folder(cli, example):
    Path("Coop plan.xlsx").write_bytes(example.data)
    year = write("2026.csv", "Region,Year,Tons,Days\nMichigan,2026,33000,29\nMichigan,2025,30000,")
    status, out, err = cli("update", "Coop plan.xlsx", year, "--json")
    assert (status, json.loads(out)["regions"][1]["years"]) == (0, 11)
    assert err.startswith("Changed: 2026.csv, row 3: Tons for Michigan 2025 was 29200")
    assert {p.name for p in Path().iterdir()} == {"Coop plan.xlsx", "Coop plan backups", year.name}
    assert Path("Coop plan backups/Coop plan.backup-1.xlsx").read_bytes() == example.data


def test_update_never_overwrites_records(cli, records):
    before = records.read_bytes()
    status, _, err = cli("update", records)
    assert (status, "not a planning workbook" in err, records.read_bytes()) == (1, True, before)


def test_a_policy_out_of_reach_is_null(cli, records):
    _, out, err = cli("build", records, "--json", "--policy", "0.999999")
    assert json.loads(out)["regions"][0]["policy_rate"] is None
    assert "out of reach" in err


def test_the_example_in_brief(cli):
    status, out, err = cli("build", "--capacity-cost", "30")
    assert status == 0
    assert out.startswith("Illustrative example")
    assert out.count(": Order ") + out.count(": Keep ") == out.count(": best ") == 3
    assert out.index("Yakima Valley: Keep") < out.index("Capital to") < out.index("paper's rates")
    assert "--capacity-cost: Capacity cost for Michigan was 28 and is now 30." in err


def test_records_that_the_model_cannot_take(cli):
    status, out, err = cli("build", write("a.csv", seasons_csv({"Wild": ([1, 900, 1], DAYS[:3])})))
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


def test_wildcards_that_the_shell_left_alone(cli):
    Path("[old]").mkdir()
    for name, region in (("a.csv", "East"), ("b.csv", "West"), ("~$a.csv", "Lock")):
        write(f"[old]/{name}", seasons_csv({region: (TONS, DAYS)}))
    regions = json.loads(cli("build", "[old]/*.csv", "--json")[1])["regions"]
    assert [region["region"] for region in regions] == ["East", "West"]
    assert cli("build", "*.tsv")[2].startswith("Error: *.tsv")


def test_a_threshold_below_zero_may_have_its_unit(cli):
    status, _, err = cli("frost", "absent.csv", "--start", "09-25", "--threshold", "-2.2C")
    assert (status, err.startswith("Error: absent.csv")) == (1, True)


def test_as_a_module_on_a_console_that_cannot_show_the_name(records, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run(
        [sys.executable, "-m", "harvest_xl", "build", records], capture_output=True
    )
    assert done.returncode == 0
    assert done.stdout.startswith(b"C?te ??: The size to build")


def test_a_doubt_comes_before_the_other_notes(cli):
    loads = [
        f"{year}-10-{day:02},G{day % 3},{400 if (year, day) == (2024, 9) else 20 + day}\n"
        for year in (2023, 2024, 2025)
        for day in range(1, 21)
    ]
    tickets = write("t.csv", "Date,Grower,Tons\n" + "".join(loads))
    days = write("d.csv", "Year,Days\n2023,40\n2024,45\n2025,50\n")
    status, _, err = cli("build", tickets, days)
    assert (status, err.startswith("Check: t.csv: row 30 weighs 400")) == (0, True), err


def test_flags_say_which_rows_count_and_what_a_file_holds(cli):
    rows = "".join(
        f"{year},{block},{variety},{tons}\n"
        for year in (2023, 2024, 2025)
        for block, variety, tons in (("Total", "Concord", year - 2000), ("B", "Niagara", 500))
    )
    write("crops.csv", "Year,Block,Variety,Tons\n" + rows)
    write("days.csv", "Year,Days\n2023,30\n2024,35\n2025,40\n")
    build = "build", "crops.csv", "days.csv", "--json", "--not-total", "Total"
    status, out, err = cli(*build, "--where", "Variety = Concord", "--kind", "crops.csv=seasons")
    assert status == 0, err
    assert json.loads(out)["regions"][0]["mean_tons"] == 24
    assert cli(*build, "--kind", "days.csv=weather")[0] == 1
    assert "is not HEADER=VALUE" in cli(*build, "--where", "Concord")[2]
    assert "does not end in one of seasons" in cli(*build, "--kind", "crops.csv")[2]
