"""The plan's units. A pound is 0.45359237 kg and a hectare 2.4710538 acres, by definition."""

from pathlib import Path

import pytest
from pytest import approx

from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook.planning.build import build
from tests.support.plans import ROOT, write

SEASONS = "Year,{},Days\n2021,900,30\n2022,1100,40\n2023,1000,35\n"


@pytest.fixture(scope="module")
def metric_plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("metric")
    files = {
        "a.csv": SEASONS.format("Tonnes"),
        "r.csv": "Region,Crop value (€/t)\nPfalz,400\n",
        "g.csv": "Grower,Hectares,Yield\nAsh,10,12\n",
    }
    records = load([write(folder / name, text) for name, text in files.items()], Report())
    (folder / "plan.xlsx").write_bytes(build(records).data)
    return folder / "plan.xlsx"


def test_all_goes_to_the_units_of_the_workbook(loaded, metric_plan):
    result = loaded(
        metric_plan,
        write("a.csv", 'Year,Tons (lb),Days\n2024,"39,683,207",30\n'),
        write("b.csv", "Year,Tons,Days\n2025,700,30\n"),
        write("r.csv", "Region,Price (€/lb),Current rate (short tons/day)\nPfalz,0.2,100\n"),
        write("g.csv", "Grower,Acres,Yield (short tons/acre)\nBirch,100,5\n"),
    )
    assert result.tons() == {"Pfalz": approx([900, 1100, 1000, 18_000, 700])}
    (region,), (ash, birch) = result.table("regions"), result.table("growers")
    assert (region["crop_value"], region["current_rate"]) == approx((440.92452, 90.718474))
    assert (ash["acres"], ash["yield"]) == (10, 12)
    assert (birch["acres"], birch["yield"]) == approx((40.468564, 11.208512))
    assert "a.csv: Tons is converted for the plan from short tons to tonnes" in result.changes
    assert "b.csv: Tons is taken to be in tonnes" in result.notes


def test_a_released_workbook_that_says_tonnes_has_real_ones(loaded):
    old = ROOT / "tests" / "fixtures" / "format-1.xlsx"
    result = loaded(
        old, write("a.csv", "Year,Tons (lb),Days\n2100,39683207,30\n"), region="Michigan"
    )
    assert result.tons()["Michigan"][-1] == approx(18_000)
    assert "If the plan's Settings sheet names the wrong unit" in result.changes


def test_without_a_workbook_the_crops_own_unit_leads(loaded):
    growers = write("g.csv", "Grower,Pounds\nAsh,22046.226\n")
    assert loaded(growers, write("a.csv", SEASONS.format("Tonnes"))).crops() == [
        ("Ash", approx(10))
    ]
    result = loaded(growers, write("a.csv", SEASONS.format("Tons")))
    assert (result.crops(), result.records.settings) == ([("Ash", approx(11.023113))], {})


@pytest.mark.parametrize(
    ("regions", "cause"),
    [
        ("Region,Crop value,Capacity cost\nR,$250,28 €\n", "money in €, and r.csv in $"),
        ("Region,Crop value\nR,USD 250\nS,CAD 300\n", "mixes USD and CAD"),
        ("Region,Crop value (€)\nR,£250\n", "row 2: Crop value is in '£'"),
    ],
)
def test_mixed_currencies_are_refused(loaded, regions, cause):
    files = write("a.csv", SEASONS.format("Tons")), write("r.csv", regions)
    assert cause in loaded(*files, region="R").problems


def test_a_plans_currency_holds(loaded, metric_plan):
    write("r.csv", "Region,Capacity cost\nPfalz,$28\n")
    assert "A plan's is on its Settings sheet" in loaded(metric_plan, Path("r.csv")).problems
