"""`harvest-xl frost` on illustrative weather, in the shapes that stations publish."""

import csv
import json
import math
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.support.plans import write

FROSTS = {2019: "2019-10-20", 2020: "2020-11-05", 2021: "2021-10-09"}


def weather(frosts=FROSTS, first=date(2019, 1, 1), last=date(2021, 12, 31)):
    """°F by day: never below 29, except for exactly 28 on each frost."""
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    mild = {d: round(47 - 18 * math.cos(d.timetuple().tm_yday / 58.1)) for d in days}
    return mild | {date.fromisoformat(frost): 28 for frost in frosts.values()}


def celsius(fahrenheit):
    return (fahrenheit - 32) / 1.8


def lines(header, line, days=None):
    return header + "\n" + "".join(line(d, t) + "\n" for d, t in (days or weather()).items())


def plain(days=None):
    return lines("Date,TMIN", "{},{}".format, days)


def dly(days, flagged=()):
    def cell(year, month, day):
        when = next((d for d in days if (d.year, d.month, d.day) == (year, month, day)), None)
        value = round(10 * celsius(days[when])) if when else -9999
        return f"{value:5} {'I' if when in flagged else ' '}7"

    return "".join(
        f"USC00000001{y}{m:02}{element}" + "".join(cell(y, m, d) for d in range(1, 32)) + "\n"
        for y, m in sorted({(d.year, d.month) for d in days})
        for element in ("TMAX", "TMIN")
    )


def ghcn(days=None, flagged=()):
    def line(d, t):
        return f'"USC1","{d}","42.1","{round(10 * celsius(t)):5}",",{"I" * (d in flagged)},7,0700"'

    return lines('"STATION","DATE","LATITUDE","TMIN","TMIN_ATTRIBUTES"', line, days)


@pytest.fixture
def frost(cli):
    def run(text, *options, start="09-25"):
        status, out, err = cli("frost", write("w.csv", text), "--start", start, *options)
        assert (status == 0) == bool(out)
        return {int(row["Year"]): row for row in csv.DictReader(out.splitlines())}, err

    return run


def dates_of(rows):
    return {year: row["Frost"] for year, row in rows.items()}


SHAPES = {
    "cdo": (lambda: lines("STATION,NAME,DATE,TMAX,TMIN", 'X1,"A, NY US",{},70,{}'.format), "°F"),
    "cdo metric": (lambda: lines("DATE,TMIN", lambda d, t: f"{d},{celsius(t):.1f}"), "°C"),
    "two decimals": (lambda: lines(",DATE,TMIN", lambda d, t: f"0,{d},{celsius(t):.2f}"), "°C"),
    "ghcn": (ghcn, "tenths of °C"),
    "dly": (lambda: dly(weather()), "tenths of °C"),
    "by station": (
        lambda: lines(
            "", lambda d, t: f"USC00000001,{d:%Y%m%d},TMIN,{10 * celsius(t):.0f},,,7,0700"
        ),
        "tenths of °C",
    ),
    "european": (
        lambda: lines(
            "Farm log\nDay;Min temp (°C)",
            lambda d, t: f"{d:%d/%m/%Y};{celsius(t):.1f}".replace(".", ","),
        ),
        "°C",
    ),
    "three columns": (
        lambda: lines("Year,Month,Day,Low", lambda d, t: f"{d.year},{d.month},{d.day},{t}"),
        "°F",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_frosts_and_its_unit(frost, shape):
    make, unit = SHAPES[shape]
    rows, err = frost(make())
    assert dates_of(rows) == FROSTS
    assert list(rows[2019].items()) == [
        ("Year", "2019"),
        ("Start", "2019-09-25"),
        ("Frost", "2019-10-20"),
        ("Days", "25"),
        ("Note", ""),
    ]
    assert f"minimums are in {unit}," in err


@pytest.mark.parametrize("code", ["-9999", "-99", "-100", "NA", "M", ""])
def test_missing_codes_are_gaps_and_not_frosts(frost, code):
    gaps = [date(2019, 10, d) for d in range(1, 6)] + [date(2020, 10, d) for d in range(1, 7)]
    rows, err = frost(plain(weather() | dict.fromkeys(gaps, code)))
    assert dates_of(rows) == {2019: FROSTS[2019], 2021: FROSTS[2021]}
    assert rows[2019]["Note"] == "5 days missing from the record"
    assert "more than 5 days are missing before the frost: 2020." in err


@pytest.mark.parametrize("shape", [dly, ghcn])
def test_a_value_that_failed_its_quality_check_is_not_a_frost(frost, shape):
    suspect = date(2019, 10, 1)
    assert dates_of(frost(shape(weather() | {suspect: 5}, [suspect]))[0]) == FROSTS


def test_early_late_and_absent_frosts(frost):
    frosts = {1: "2019-08-25", 2: "2019-08-26", 3: "2021-01-10"}
    rows, _ = frost(plain(weather(frosts, last=date(2022, 3, 1))))
    assert [(row["Frost"], row["Days"], row["Note"]) for row in rows.values()] == [
        ("2019-08-26", "0", "frost on or before the start"),
        ("2021-01-10", "107", ""),
        ("", "120", "no frost within 120 days"),
    ]


def test_years_that_the_record_does_not_cover(frost):
    rows, err = frost(plain(weather({1: "2019-01-01", 2: "2019-10-20"}, last=date(2020, 10, 1))))
    assert list(rows) == [2019]
    assert "does not cover the autumn: 2018, 2020." in err
    assert "no year's autumn is covered" in frost(plain(weather({}, last=date(2019, 8, 31))))[1]


def test_the_southern_hemisphere_and_other_thresholds(frost):
    days = weather({}) | {date(2020, 4, 20): 31, date(2020, 5, 2): 28}
    assert frost(plain(days), start="04-10")[0][2020]["Days"] == "22"
    for threshold in ("32", "0", "0C"):
        assert frost(plain(days), "--threshold", threshold, start="04-10")[0][2020]["Days"] == "10"


def test_it_asks_when_it_cannot_tell_the_unit(frost):
    text = plain({day: min(t, 33) for day, t in weather().items()})
    assert "Add --unit F or --unit C" in frost(text)[1]
    assert dates_of(frost(text, "--unit", "F")[0]) == FROSTS
    assert "cannot be in °C" in frost(plain(), "--unit", "C")[1]


def test_stations(frost):
    text = lines("STATION,DATE,TMIN", "A1,{0},{1}\nRAIN,{0},".format) + "Total,,999\n"
    assert dates_of(frost(text)[0]) == FROSTS
    text += "B2,2019-01-01,20\n"
    assert "Choose one with --station:\n    A1\n    B2" in frost(text)[1]
    assert dates_of(frost(text, "--station", "a1")[0]) == FROSTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Rain\n2019-01-01,3\n", "no columns for a date and a daily minimum"),
        ("Date,TMIN\n2019-01-01,cold\n", "w.csv, row 2: 'cold' is not a number"),
        ("Date,TMIN\n2019-01-01,3\n2019-01-01,4\n", "row 3: 2019-01-01 is repeated"),
        ("Date,TMIN\n01/02/2019,3\n", "--dates dmy"),
    ],
)
def test_bad_weather(frost, text, message):
    assert message in frost(text)[1]


def test_its_output_and_a_file_of_tons_make_a_plan(cli):
    cli("frost", write("w.csv", plain()), "--start", "09-25", "--region", "=Côte", "-o", "f.csv")
    status, out, _ = cli(
        "build", "f.csv", write("t.csv", "Year,Tons\n2019,5\n2020,6\n2021,7\n"), "--json"
    )
    (region,) = json.loads(out)["regions"]
    assert (status, region["region"], region["mean_days"]) == (
        0,
        "=Côte",
        pytest.approx((25 + 41 + 14) / 3),
    )
    assert ",=" not in Path("f.csv").read_text("utf-8")
