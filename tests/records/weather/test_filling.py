"""Weather among a plan's files."""

import json
import subprocess
import sys
from datetime import date

import pytest

from harvest_xl.records.columns import Options
from harvest_xl.records.load import load
from harvest_xl.records.report import InputError, Report, Topic
from tests.support.plans import ROOT, write
from tests.support.weather import daily, nights, table

FROSTS = {2019: "2019-10-15", 2020: "2020-10-25", 2021: "2021-10-28", 2022: "2022-11-03"}
TONS = "Year,Tons\n2020,900\n2021,1000\n2022,1100\n"
STARTS = "Year,Start\n2020,2020-09-20\n2021,2021-10-01\n2022,2022-09-30\n"
TWO_REGIONS = "Region,Year,Tons,Days\n" + "".join(
    f"{region},{year},900,50\n" for region in ("Hill", "Lake") for year in (2020, 2021, 2022)
)


def days_of(frosts=FROSTS, last=date(2022, 12, 31)):
    return nights(frosts, date(2019, 1, 1), last)


def weather(name="w.csv", **how):
    return write(name, daily(days_of(**how)))


def lengths(*files, report=None, **options):
    paths = [write(f"t{n}.csv", f) if isinstance(f, str) else f for n, f in enumerate(files)]
    seasons = [row.values for row in load(paths, report or Report(), Options(**options)).seasons]
    return [(s["frost"] - s["start"]).days if "frost" in s else s.get("days") for s in seasons]


def question(*files, **options):
    with pytest.raises(InputError) as caught:
        lengths(*files, **options)
    (asked,) = caught.value.questions
    return asked


def test_only_years_with_a_crop_get_a_row():
    report = Report()
    assert lengths(weather(), TONS, start=(9, 25), report=report) == [30, 33, 39]
    assert "w.csv: not used, as My region has no crop for it: 2019." in report.notes


def test_every_year_counts_where_the_crop_is_given():
    regions = "Region,Mean tons,SD tons\nHill,1000,100\n"
    assert lengths(regions, weather(), start=(9, 25)) == [20, 30, 33, 39]


def test_each_years_own_start():
    assert lengths(TONS, STARTS, weather()) == [35, 27, 34]
    some = STARTS.replace("2021,2021-10-01\n", "")
    assert lengths(TONS, some, weather(), start=(9, 25)) == [35, 33, 34]
    asked = question(TONS, some, weather())
    assert "has no Start for 2021" in asked.prompt
    assert (asked.option, next(iter(asked.choices.values()))) == ("start", (9, 20))


def test_one_years_weather_says_nothing_of_the_year_before_if_the_plan_has_it():
    latest = write("w.csv", daily(nights(FROSTS, date(2022, 1, 1))))
    for days, said in (("2021,31\n", False), ("", True)):
        report, known = Report(), "Year,Days\n2019,20\n2020,30\n" + days
        assert lengths(TONS + "2019,800\n", STARTS, known, latest, report=report)[-1] == 34
        assert any("cover the autumn: 2021" in note for note in report.notes) == said


def test_a_season_that_crosses_new_year_or_has_no_frost():
    report, late = Report(), {1: "2021-01-05", 2: "2021-10-28"}
    file = weather(frosts=late, last=date(2023, 3, 1))
    assert lengths(TONS, file, start=(9, 25), report=report) == [102, 33, 120]
    assert "w.csv: My region 2022 has no frost, and counts as 120 days." in report.notes


def test_a_vintage_that_starts_the_december_before():
    file = weather(frosts={year: f"{year}-02-01" for year in (2020, 2021, 2022)})
    starts = "Year,Start\n2020,2019-12-20\n2021,2020-12-22\n"
    assert lengths(TONS, starts, file, start=(12, 31)) == [43, 41, 32]


def test_typed_seasons_are_replaced_aloud_unless_their_file_comes_later():
    typed = "Year,Tons,Start,Frost,Days\n2020,9,2020-09-25,2020-10-20,\n"
    typed += "2021,9,2021-09-25,2021-10-28,\n2022,9,2022-09-25,,45\n"
    report = Report()
    assert lengths(typed, weather(), report=report) == [30, 33, 39]
    assert [note.text for note in report.notes if note.topic is Topic.CHANGE] == [
        "Frost for My region 2020 was 2020-10-20 and is now 2020-10-25.",
        "Days for My region 2022 was 45 and is now 39.",
    ]
    assert lengths(weather(), typed, report=report) == [25, 33, 45]
    assert "2020 stays 2020-10-20, though the weather gives 2020-10-25" in "".join(report.notes)


def test_a_year_that_the_weather_cannot_settle_keeps_what_was_typed():
    assert lengths(TWO_REGIONS, weather(last=date(2022, 9, 30)), start=(9, 25), region="Hill") == [
        *(30, 33, 50),
        *(50, 50, 50),
    ]


def test_several_regions():
    own, typed, start = [30, 33, 39], [50] * 3, {"start": (9, 25)}
    asked = question(TWO_REGIONS, weather(), **start)
    assert (asked.option, list(asked.choices)) == ("weather_for", ["Hill", "Lake", "Every region"])
    assert lengths(TWO_REGIONS, weather(), weather_for="lake", **start) == typed + own
    assert lengths(TWO_REGIONS, weather(), weather_for="all", **start) == own + own
    early = weather("hill_daily.csv", frosts={year: f"{year}-10-05" for year in FROSTS})
    assert lengths(TWO_REGIONS, weather("Lake 2022.csv"), early, **start) == [10] * 3 + own
    assert lengths(TWO_REGIONS, weather(), early, weather_for="Lake", **start) == [10] * 3 + own
    assert lengths(TWO_REGIONS, early, weather_for="Lake", **start) == typed + [10] * 3
    stations = table("Station,Date,TMIN", "AIRPORT,{d},{g}\nLAKE FARM,{d},{t}", days_of())
    assert lengths(TWO_REGIONS, stations, **start) == typed + own


def test_weather_that_would_go_unused_asks_for_a_start():
    assert question(TWO_REGIONS, weather("hill.csv")).option == "start"


def test_weather_alone_is_no_plan():
    with pytest.raises(InputError, match="weather gives only the frosts"):
        lengths(weather(), start=(9, 25))


def test_a_table_with_a_temperature_in_it_is_not_weather():
    seasons = "Year,Tons,Start,Days,Min temp\n" + "".join(
        f"{year},900,{year}-09-25,40,-3\n" for year in FROSTS
    )
    assert lengths(seasons) == [40] * 4


def test_loads_under_unknown_headers_are_not_weather():
    loads = "Datum;Wer;Wieviel;Temperatur\n" + "".join(
        f"{day}.09.2022;W{n};{2000 + n * day};{15 + day // 5}\n"
        for day in range(13, 30)
        for n in range(6)
    )
    with pytest.raises(InputError, match="Its headers are: Datum, Wer, Wieviel"):
        lengths(loads, weather())


def test_a_column_may_be_named_for_the_weather_alone():
    file = table("J,Nacht,N", "{d:%Y},{t},{d:%j}", days_of())
    columns = {"year": "J", "yday": "N", "minimum": "Nacht"}
    assert lengths(TONS, file, start=(9, 25), columns=columns) == [30, 33, 39]


def test_tickets_and_weather_make_a_plan_and_update_it(cli):
    tickets = "Date,Grower,Net tons,Temp\n" + "".join(
        f"{year}-09-{day},{grower},{year - 2010},18\n"
        for year in (2020, 2021, 2022)
        for day in range(20, 30)
        for grower in ("Ash", "Birch")
    )
    _, out, _ = cli("build", write("tickets.csv", tickets), weather(), "--json")
    (region,) = json.loads(out)["regions"]
    assert (region["mean_tons"], region["mean_days"]) == pytest.approx((220, (35 + 38 + 44) / 3))
    corrected = weather(frosts=FROSTS | {2022: "2022-10-31"})
    _, out, err = cli("update", "planning.xlsx", corrected, "--json")
    assert json.loads(out)["regions"][0]["mean_days"] == pytest.approx((35 + 38 + 41) / 3)
    assert "was 2022-11-03 and is now 2022-10-31" in err


def test_reading_weather_needs_neither_numpy_nor_openpyxl():
    code = (
        "import sys, harvest_xl.records.weather.filling;"
        "sys.exit(sorted({'numpy', 'openpyxl'} & sys.modules.keys()) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).stderr == b""


def test_a_plan_remembers_how_cold_a_frost_is(cli, sources):
    """Read at 28 °F again, the second time would give other seasons."""
    cold = weather(last=date(2023, 3, 1))
    first = cli("build", write("t.csv", TONS), cold, "--start=09-25", "--threshold=5F", "--json")
    assert first[0] == 0
    status, out, err = cli("update", "planning.xlsx", "w.csv", "--json")
    assert (status, out, "Changed" in err) == (0, first[1], False)
    assert "a frost is a minimum at or below 5 °F" in sources()
