"""Several files, and several stations."""

import gzip
import zipfile
from datetime import date
from pathlib import Path

from tests.support.plans import write
from tests.support.weather import FROSTS, Frosts, daily, nights, table


def of(year, month=None):
    return {d: t for d, t in nights().items() if d.year == year and month in (None, d.month)}


def test_a_file_a_year_in_any_order_shape_or_unit(cli):
    files = write("b.csv", table("Day;Low", "{d};{f}", of(2022))), write("a.csv", daily(of(2021)))
    _, out, _ = cli("frost", *files, "--start", "09-25")
    assert [row.split(",")[2] for row in out.splitlines()[1:]] == list(FROSTS.values())


def test_archives():
    with zipfile.ZipFile("w.zip", "w") as archive:
        archive.writestr("stations.txt", "STAID,STANAME,LAT\n9,HILL,42\n")
        archive.writestr("2021.txt", daily(of(2021)))
    Path("w.csv.gz").write_bytes(gzip.compress(daily(of(2022)).encode()))
    found = Frosts(Path("w.zip"), Path("w.csv.gz"))
    assert found.dates == FROSTS
    assert "w.zip/stations.txt: not read" in found.notes


def test_a_cold_month_takes_its_unit_from_the_other_files():
    months = [of(2021, month) for month in (8, 9, 10)] + [dict.fromkeys(of(2021, 11), -9.0)]
    found = Frosts(*(table("Date,Low", "{d},{f}", days) for days in months))
    assert found.dates == {2021: FROSTS[2021]}
    assert "°C" not in found.notes


def test_a_later_file_corrects_an_earlier_one():
    found = Frosts(daily(nights() | {date(2022, 10, 20): -3}), daily(of(2022)))
    assert found.dates == FROSTS
    assert "w2.csv: its minimums replace an earlier file's on 2022-10-20." in found.notes


def test_two_stations_are_never_mixed():
    header = "NUM_POSTE;NOM_USUEL;AAAAMMJJ;TN"
    coteau, plaine = "1;COTEAU;{d:%Y%m%d};{t}", "12;COTEAU BAS;{d:%Y%m%d};{g}"
    one_file = table(header, f"{plaine}\n{coteau}")
    assert Frosts(one_file).answer("1 COTEAU").dates == FROSTS
    assert Frosts(one_file, station="coteau").dates == FROSTS
    assert Frosts(table(header, coteau), table(header, plaine)).answer("1 COTEAU").dates == FROSTS
    assert Frosts(daily(), table("Date,TMIN", "{d},{g}")).answer("w1.csv").dates == FROSTS
    unheaded = Frosts(table("Ort,Date,TMIN", "Hang,{d},{t}\nTal,{d},{g}"))
    assert unheaded.answer("Ort").answer("Hang").dates == FROSTS


def test_a_mild_year_whose_record_ends_in_december():
    found = Frosts(daily(nights({}, first=date(2022, 1, 1))))
    assert "the record ends before the season does" in found.problems
    assert "Add the weather up to 2023-01-23" in found.problems
    found = Frosts(daily(nights({2021: FROSTS[2021]})))
    assert "ends before the season does, with no frost by 2022-12-31: 2022." in found.notes


def test_the_start_and_the_unit_are_questions():
    assert Frosts(daily(), start=None).answer("25 September").dates == FROSTS
    cold = {day: min(t, 0.6) for day, t in nights().items()}
    assert Frosts(table("Date,Low", "{d},{f}", cold)).answer("Fahrenheit").dates == FROSTS


def test_a_station_spelt_two_ways_is_one():
    text = table("Site ID,Date,Tmin", lambda d, t: f"{'Kk'[d.year % 2]}noll,{d},{t}")
    assert Frosts(text).dates == Frosts(text, station="Knoll").dates == FROSTS
