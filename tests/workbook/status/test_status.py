"""The status of a made-up harvest, through the command and in the saved file."""

import io
import json
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.status import harvests
from tests.support import audit, engines
from tests.support.plans import ROOT, built_from, write

ON = date(2026, 10, 3)
BELL = (-9, 0, 9)  # days from 28 October
UNEVEN = (-12, -10, -8, -4, 40)
GROWERS = (
    "Grower,Region,Tons,Harvester\n"
    "Abel,Shore,15000,Red\nBaker,Shore,9000,Red\nCruz,Shore,6000,Blue\n"
)
LOADS = {"Abel": 5000, "Baker": 400, "Cruz": 1800}


def seasons(frosts=BELL, region="Shore", last_year=2025):
    years = range(last_year - len(frosts) + 1, last_year + 1)
    return "Region,Year,Tons,Start,Frost\n" + "".join(
        f"{region},{year},30000,{year}-09-24,{date(year, 10, 28) + timedelta(days)}\n"
        for year, days in zip(years, frosts, strict=True)
    )


@cache
def plan_data(*texts):
    return built_from(*texts).data


def plan(history=None, growers=GROWERS, all_listed=False, **figures):
    figures = {"Current_rate": 700, "Crop_value": 250} | figures
    given = {key.replace("_", " "): str(value) for key, value in figures.items() if value}
    regions = f"Region,{','.join(given)}\nShore,{','.join(given.values())}\n"
    data = plan_data(history or seasons(), regions, growers)
    if all_listed:
        data = with_every_grower_listed(data)
    Path("plan.xlsx").write_bytes(data)


@cache
def with_every_grower_listed(data):
    return engines.Opened(data).set(all_listed="Yes").saved()


def tickets(loads=LOADS, on=ON, days=10, region="Shore"):
    """Each grower's tons, spread evenly over the days up to `on`."""
    rows = (
        f"{on - timedelta(back)},{region},{grower},{tons / days}"
        for back in reversed(range(days))
        for grower, tons in loads.items()
    )
    lines = (f"{number},{row}\n" for number, row in enumerate(rows, 1))
    write("tickets.csv", "Ticket,Date,Region,Grower,Tons\n" + "".join(lines))


PLANS = {}


@pytest.fixture(autouse=True)
def _each_plan_worked_out_once(monkeypatch):
    def build(records, afresh=harvests.build):
        key = repr(([row.values for row in records.seasons + records.regions], records.settings))
        return PLANS.get(key) or PLANS.setdefault(key, afresh(records))

    monkeypatch.setattr(harvests, "build", build)


@pytest.fixture
def status(cli):
    """Gives the first region's figures, and the words on its page."""

    def run(*options):
        code, printed, errors = cli("status", "plan.xlsx", "tickets.csv", "--json", *options)
        assert code == 0, errors
        return json.loads(printed)["regions"][0], words(Path("status.xlsx").read_bytes())

    return run


def words(data):
    page = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets[0]
    return "\n".join(cell for row in page.values for cell in row if isinstance(cell, str))


def typed_in(entries):
    """In the yellow cell of each row whose label starts so."""
    opened = engines.Opened(Path("status.xlsx").read_bytes())
    page = opened.book.worksheets[0]
    labels = openpyxl.load_workbook("status.xlsx", data_only=True).worksheets[0]["A"]
    for start, value in entries.items():
        (row,) = (cell.row for cell in labels if str(cell.value).startswith(start))
        (cell,) = (c for c in page[row] if c.fill.fgColor.rgb[2:] == theme.INPUT_FILL)
        cell.value = value
    Path("status.xlsx").write_bytes(opened.saved())


def faults():
    return audit.faults(Path("status.xlsx").read_bytes())


def by_grower(figures, key):
    return {grower["grower"]: grower[key] for grower in figures["growers"]}


def test_the_worked_example(cli, status):
    plan(Running_cost=50)
    tickets()
    before = Path("plan.xlsx").read_bytes()
    figures, page = status()
    growers = figures.pop("growers")
    assert figures == {
        "region": "Shore",
        "on": "2026-10-03",
        "delivered": 7200,
        "crop": pytest.approx(30_000),
        "pace": 720,
        "finish": "2026-11-05",
        "chance": pytest.approx(17.1, abs=0.05),
    }
    assert growers == [
        {"grower": name, "delivered": LOADS[name], "left": left, "rate": pytest.approx(rate)}
        for name, left in (("Baker", 8600), ("Cruz", 4200), ("Abel", 10_000))
        for rate in [700 * left / 22_800]
    ]
    answer = (
        "7,200 tons are in and 22,800 are left, going by the plan's crop. At the plant's 700 tons "
        "a day we finish on 5 November, and frost comes first about 8 times in 10, costing 6,500 "
        "tons ($1.3 million) on average."
    )
    assert answer in page
    printed = cli("status", "plan.xlsx", "tickets.csv")[1]
    assert answer in printed
    assert "last 7 days' pace of 720 tons a day we finish on 4 November" in printed
    assert "know nothing of this week's forecast" in printed
    assert Path("plan.xlsx").read_bytes() == before
    assert faults() == []


def test_the_reserve_goes_to_those_behind_and_adds_up_by_harvester(status):
    plan()
    tickets()
    status()
    page = openpyxl.load_workbook("status.xlsx", data_only=True).worksheets[0]
    rows = {row[0]: row[1:5] for row in page.values}
    for name, delivered, crop in (
        ("Baker", 400, 9000),
        ("Red", 5400, 24_000),
        ("Blue", 1800, 6000),
    ):
        rate = 700 * (crop - delivered) / 22_800
        scheduled = 0.8 * 700 * crop / 30_000
        assert rows[name] == pytest.approx((delivered, crop - delivered, rate, rate - scheduled))


@pytest.mark.parametrize(
    ("frosts", "on", "week", "longest"),
    [
        (BELL, date(2026, 10, 26), 7, None),
        (BELL, ON, 6, 45),
        (BELL, ON, 5, 30),
        (UNEVEN, date(2026, 10, 16), 6, None),
    ],
)
def test_the_odds_and_savings_against_simulation(status, frosts, on, week, longest):
    plan(seasons(frosts), Working_days=week, Longest_season=longest)
    tickets({"Abel": 14_000, "Baker": 5000, "Cruz": 1200}, on, days=10)
    figures, page = status()
    draw = np.random.default_rng(0)
    frost = draw.normal(0, 9, 10**6) if frosts == BELL else draw.choice(frosts, 10**6)
    ahead = frost + (date(2026, 10, 28) - on).days
    days = np.clip(ahead[ahead > 0] - 1, 0, longest and longest - 10)

    def lost(rate, week):
        return np.maximum(9800 - rate * days * week / 7, 0)

    assert figures["chance"] == pytest.approx(100 * np.mean(lost(700, week) == 0), abs=0.15)
    assert figures["finish"] == str(on + timedelta(np.ceil(14 * 7 / week)))
    usual = lost(700, week).mean()
    said = {
        "costing": usual,
        "another 70 tons a day would save": usual - lost(770, week).mean(),
        "every day would save": usual - lost(700, 7).mean(),
    }
    for phrase, tons in said.items():
        shown = page.partition(f"{phrase} ")[2].partition(" ")[0].replace(",", "")
        assert float(shown or 0) == pytest.approx(tons, rel=0.05)  # it is given to two figures


@pytest.mark.slow
def test_a_harvest_that_follows_the_rates_ends_for_all_on_the_day_foretold(cli):
    plan(all_listed=True, Current_rate=5000)
    loads, day = [(ON, *load) for load in LOADS.items()], ON
    finishes = set()
    for _ in range(6):
        rows = (f"{n},{when},{grower},{tons:.3f}\n" for n, (when, grower, tons) in enumerate(loads))
        write("tickets.csv", "Ticket,Date,Grower,Tons\n" + "".join(rows))
        (figures,) = json.loads(cli("status", "plan.xlsx", "tickets.csv", "--json")[1])["regions"]
        finishes.add(figures["finish"])
        left = by_grower(figures, "left").values()
        assert all(tons > 1 for tons in left) if day < date(2026, 10, 8) else max(left) < 0.01
        day += timedelta(1)
        loads += [
            (day, g["grower"], min(g["rate"] or 0, g["left"]) + 0.001) for g in figures["growers"]
        ]
    assert finishes == {"2026-10-08"}


def test_the_yellow_cells_are_live(status, engine):
    plan(all_listed=True)
    tickets()
    status()
    typed_in({"Whole crop": 35_200, "Plant's rate": 1000, "Cruz": 8800})
    live = engines.Opened(Path("status.xlsx").read_bytes()).recalculated(engine)
    assert live.errors() == []
    assert "28,000 are left" in live.text("Shore")
    assert "typed rate of 1,000 tons a day we finish on 31 October" in live.text("Shore")
    left = {row[0]: row[2] for row in live.sheets["Shore"] if row and row[0] in LOADS}
    assert left == pytest.approx({"Abel": 11_500, "Baker": 9500, "Cruz": 7000})


def test_what_is_typed_outlasts_other_runs_but_not_the_harvest(status):
    plan(all_listed=True)
    tickets()
    status()
    typed_in({"Plant's rate": 1000, "Cruz": 8800, "Abel": "lots"})
    tickets(on=ON.replace(2027))
    figures, page = status()
    assert (figures["crop"], "plant's 700" in page) == (30_000, True)
    tickets(LOADS | {"Abel": 400, "Baker": 5000})
    figures, page = status()
    assert by_grower(figures, "left") == {"Abel": 14_600, "Cruz": 7000, "Baker": 4000}
    assert sum(by_grower(figures, "rate").values()) == pytest.approx(1000)
    assert "lots" in page
    assert "is no crop or rate, and is not used" in page


def test_the_latest_tickets_alone_are_not_taken_for_the_whole_harvest(status):
    plan()
    tickets()
    status()
    assert "The last status" not in status("--on", "2026-10-01")[1]
    status()
    tickets({"Abel": 700}, on=ON + timedelta(1), days=1)
    assert "counted 7,200 by 2026-10-03, and these tickets only 0." in status()[1]


def test_a_mistyped_crop_in_the_plan_is_named(status):
    plan(seasons(BELL * 3).replace("2025,30000", "2025,3000"))
    tickets()
    assert "The plan's crop is swayed by a jump in 2025" in status()[1]


def test_what_was_typed_in_the_first_releases_status_is_kept(status):
    Path("plan.xlsx").write_bytes((ROOT / "tests/fixtures/format-3.xlsx").read_bytes())
    Path("status.xlsx").write_bytes((ROOT / "tests/fixtures/first-status.xlsx").read_bytes())
    tickets({"Grower A": 100}, region="Hill")
    figures, page = status()
    assert (figures["crop"], "the typed rate of 40.0 tonnes" in page) == (1300, True)


def test_a_grower_who_is_over_takes_nothing_from_the_others(status):
    plan(all_listed=True)
    tickets(LOADS | {"Cruz": 7000, "=Dunn": 100})
    figures, page = status()
    assert by_grower(figures, "left") == {"Baker": 8600, "Abel": 10_000, "Cruz": 0, "=Dunn": None}
    assert (figures["crop"], by_grower(figures, "rate")["Cruz"]) == (31_000, 0)
    assert "100 tons came from growers who are not on Growers" in page
    assert "risk is higher" not in page
    rows = openpyxl.load_workbook("status.xlsx", data_only=True).worksheets[0].values
    assert ("(none named)", 100, None, None, None) in [row[:5] for row in rows]


def test_a_short_list_of_growers_does_not_get_the_whole_plant(status):
    plan(growers="Grower,Region,Tons\nAbel,Shore,15000\n")
    tickets()
    figures, page = status()
    assert by_grower(figures, "rate")["Abel"] == pytest.approx(700 * 10_000 / 22_800)
    assert "393 tons a day is left for growers with no crop here" in page


def test_growers_who_expect_more_than_the_plan_are_heard(status):
    plan()
    tickets(LOADS | {"Cruz": 9000})
    assert "the risk is higher: type 33,000 as the crop" in status()[1]


def test_loads_of_no_grower_are_not_left_to_pick_as_well(status):
    plan(all_listed=True)
    tickets({"": 7200})
    figures, page = status()
    assert figures["finish"] == "2026-11-05"
    assert "7,200 tons name no grower" in page
    assert "risk is higher" not in page


def test_a_crop_that_is_in(status):
    plan(all_listed=True)
    tickets({"Abel": 15_000, "Baker": 9000, "Cruz": 6500})
    figures, page = status("--on", "2026-10-04")
    assert (figures["finish"], figures["chance"]) == ("2026-10-03", 100)
    assert "30,500 tons are in, which is all that was expected" in page


@pytest.mark.parametrize(("frosts", "on"), [(BELL, date(2026, 12, 30)), (UNEVEN, date(2027, 1, 6))])
def test_past_every_recorded_frost_there_are_no_odds(status, frosts, on):
    plan(seasons(frosts))
    tickets(on=on)
    figures, page = status()
    assert (figures["chance"], figures["finish"]) == (None, str(on + timedelta(33)))
    assert "so they give no odds. Expect it any day." in page
    assert "These tickets are of" not in page


def test_with_no_frost_dates_the_season_runs_from_this_years_start(status):
    plan("Region,Year,Tons,Days\nShore,2023,30000,25\nShore,2024,30000,34\nShore,2025,30000,43\n")
    tickets()
    figures, page = status()
    assert figures["chance"] == pytest.approx(17.1, abs=0.05)
    assert "counted from this year's start, 24 September" in page


def test_with_no_current_rate_only_the_pace_is_judged(status):
    plan(Current_rate=None)
    tickets()
    figures, page = status()
    assert [figures["finish"], figures["chance"], *by_grower(figures, "rate").values()] == [
        None
    ] * 5
    assert "no Current rate" in page
    assert "pace of 720 tons a day we finish on 4 November" in page


def test_a_plan_that_already_has_the_year_does_not_take_it_for_the_crop(cli, status):
    partial = "Grower,Region,Tons\n" + "".join(f"{g},Shore,{t}\n" for g, t in LOADS.items())
    plan(seasons() + "Shore,2026,7200,2026-09-24,\n", partial, all_listed=True)
    tickets()
    figures, page = status()
    assert (figures["crop"], figures["finish"]) == (pytest.approx(30_000), "2026-11-05")
    assert page.index("the plan already has the crop of 2026") < page.index("tons are in")
    assert "Check: Shore: These tickets" in cli("status", "plan.xlsx", "tickets.csv", "--json")[2]


def test_on_leaves_out_later_loads_and_counts_idle_days(status):
    plan()
    tickets()
    figures, _ = status("--on", "2026-09-26")
    assert (figures["delivered"], figures["pace"]) == (2160, 720)
    figures, page = status("--on", "2026-10-08")
    assert figures["pace"] == pytest.approx(2 * 720 / 7)
    assert "The latest load here is of 2026-10-03" in page


def test_a_stray_early_load_does_not_start_the_longest_season(status):
    plan(Longest_season=30)
    tickets()
    with Path("tickets.csv").open("a") as file:
        file.write("99,2026-09-01,Shore,Abel,2\n")
    assert "runs only from 24 September to 23 October" in status()[1]


def test_tickets_out_of_season_are_queried(status):
    plan()
    tickets(on=date(2026, 5, 20))
    assert "begin on 2026-05-11, far from any Start" in status()[1]


def test_each_region_has_a_page_whatever_its_name(cli):
    names = ["History", "=A&B's [x]/葡萄", "Working 1"]
    Path("plan.xlsx").write_bytes(plan_data(*(seasons(region=name) for name in names)))
    rows = (f"{n},{ON},{name},{1000 * n}\n" for n, name in enumerate(names, 1))
    write("tickets.csv", "Ticket,Date,Region,Tons\n" + "".join(rows))
    for _ in range(2):  # the second reads the first
        regions = json.loads(cli("status", "plan.xlsx", "tickets.csv", "--json")[1])["regions"]
    assert {r["region"]: r["delivered"] for r in regions} == dict(
        zip(names, (1000, 2000, 3000), strict=True)
    )
    pages = [ws for ws in openpyxl.load_workbook("status.xlsx") if ws.sheet_state == "visible"]
    assert [(page["A2"].value, page["A2"].data_type) for page in pages] == [(n, "s") for n in names]
    assert faults() == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plan.xlsx tickets.csv -o plan.xlsx", "plan.xlsx: this is not a status workbook"),
        ("plan.xlsx tickets.csv --on 2025-10-03", "They run from 2026-09-24 to 2026-10-03."),
        ("tickets.csv plan.xlsx", "tickets.csv: this is not a planning workbook"),
    ],
)
def test_a_slip_is_refused_and_writes_nothing(cli, arguments, cause):
    plan()
    tickets()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, _, errors = cli("status", *arguments.split())
    assert (code, cause in errors) == (1, True), errors
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
