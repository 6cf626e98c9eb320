"""Weather as services and loggers write it, and the columns that are chosen."""

from datetime import date, datetime, time
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.weather import FROSTS, Frosts, daily, hourly, nights, table

ECA = 'EUROPEAN CLIMATE ASSESSMENT, file created on 01-02-2023\n"Klein, A., and others, 2002\n'
KNMI = "# STN  LON(east)  LAT(north)\n# 999  5.180  52.100\n# TN : Minimum temperatuur (in 0.1 C)\n"
DAILY = {
    "datetime": ("datetime,tempmax,tempmin,feelslikemin", "{d},{x},{t},{g}"),
    "blank date header": (",id,tmax,tmin", "{d},6,80,{f}"),
    "date by its values": ("Quand,Rain,TMIN", "{d:%d.%m.%Y},0,{t}"),
    "parts by their values": ("Vuosi,Kk,Pv,Tmin", "{d.year},{d.month},{d.day},{t}"),
    "month by name": ("Year,Month,Date,Low", "{d.year},{d:%b},{d.day},{f}"),
    "day of year": ("YEAR,DOY,T2M_MAX,T2M_MIN", "{d:%Y,%j},{x},{t}"),
    "day is of the year": ("Year,Day,minT", "{d:%Y,%j},{t}"),
    "daymet": ("Latitude: 42.0\n\nyear,yday,swe (kg/m^2),tmin (deg c)", "{d:%Y}.0,{d:%j}.0,0,{t}"),
    "power": ("-END HEADER-\nYEAR,MO,DY,T2M_MIN", "{d:%Y,%m,%d},{t}"),
    "knmi": (
        KNMI + "# STN,YYYYMMDD, T10N,   TN,  TNH,   Q",
        "  999,{d:%Y%m%d}, -90,{n:5},  6, {d:%j}",
    ),
    "dwd": ("STATIONS_ID;MESS_DATUM;QN_4; TGK; TXK; TNK;eor", " 9;{d:%Y%m%d};3; {g}; {x}; {t};eor"),
    "eca": (ECA + "STAID, SOUID,    DATE,   TN, Q_TN", " 9, {d.year},{d:%Y%m%d},{n:5},    0"),
    "meteo-france": ("NUM_POSTE;AAAAMMJJ;TNSOL;TN;QTN;HTN", "99;{d:%Y%m%d};{g};{t};1;600"),
    "bom": (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,"
        "Minimum temperature (Degree C),Days of accumulation of minimum temperature,Quality",
        lambda d, t: f"IDCJAC0011,23000,{d:%Y,%m,%d},{t},1,{'YN'[d > date(2022, 9, 1)]}",
    ),
    "prism": ("Location: Lat: 42, Lon: -79\nDate,ppt (inches),tmin (degrees F)", "{d},0,{f}"),
    "year and day in one": ("date,tmin", "{d:%Y%j},{t}"),
    "dssat": ("*WEATHER : X\n@DATE SRAD TMAX TMIN", "{d:%y%j} 5.1 {x} {t}"),
    "tenths of": ("DATE,TMIN (tenths of degrees C)", "{d},{n}"),
    "all in words": ("Date,Low", '"{d:%A, %B %d, %Y}",{f} °F'),
    "ruled": (
        "STATION_NAME      DATE     TMAX  TMIN\n----------------- -------- ----- -----",
        "HILL FARM NY US   {d:%Y%m%d}       {n}",
    ),
    "kelvins": ("date,tmmn", "{d},{k:.2f}"),
    "spanish": ("Fecha;Temperatura mínima (ºC);Humedad mínima", "{d:%d/%m/%Y};{t};20"),
    "japanese": ("年月日,最高気温(℃),最低気温(℃)", "{d:%Y/%m/%d},{x},{t}"),
    "soil first": ("Date,Min Soil Temp,Grass min,Min RH,Min Air Temp", "{d},{g},{g},20,{t}"),
    "air is surer": ("Date,Min Temp,Min Air Temp", "{d},{g},{t}"),
    "both units": ("Date,Min (°F),Min (°C)", "{d},{f},{t}"),
    "row of units": ("Date,Max,Min\n,°C,°C", "{d},{x},{t}"),
    "three header rows": (
        "TOA5,Farm,CR1000,1\nTIMESTAMP,BattV_Min,SoilT_Min,AirTC_Min\n"
        "TS,Volts,Deg C,Deg C\n,Min,Min,Min",
        "{d} 23:59:00,12.1,{g},{t}",
    ),
    "title": ("Daily max and min,Hill Farm\nDate,TMIN", "{d},{t}"),
    "logger": ("Date;Time;North - Temperature (MIN) (°C)", "{d.month}/{d.day}/{d:%y};11:59 PM;{t}"),
    "spaces": (
        "Day   Month   Year   Tmin(C)   Tmax(C)",
        "{d.day:<5} {d.month:<7} {d.year}   {t}  {x}",
    ),
    "spaces in headers": ("Hill Farm, daily\nDate        Max Temp  Min Temp", "{d}  {x}  {t}"),
    "spaces and units": ("# Date Tmax (C) Tmin (C)", "{d} {x} {t}"),
    "spaces and a time": ("Date Tmax Tmin", "{d} 09:00 {x} {t}"),
    "spaces and commas": (
        "Datum Tmin",
        lambda d, t: f"{d:%d.%m.%Y} {t}".replace(f" {t}", f" {t}".replace(".", ",")),
    ),
    "long": (
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME",
        "US1,{d:%Y%m%d},PRCP,0,,,7,\nUS1,{d:%Y%m%d},TMIN,{n},,,7,0700\nUS1,{d:%Y%m%d},TOBS,-50,,,7,",
    ),
    "long in °F": (
        "date,datatype,station,attributes,value",
        '{d}T00:00:00,TMAX,GHCND:US1,",,7,",80\n{d}T00:00:00,TMIN,GHCND:US1,",,7,",{f}',
    ),
    "minimum by its values": ("Dato,Dag,Natt,Regn", "{d},{x},{t},0"),
    "no header": ("", "{d},{x},{t}"),
}


@pytest.mark.parametrize("shape", DAILY)
def test_daily_shapes(shape):
    found = Frosts(table(*DAILY[shape]))
    assert (found.problems, found.dates) == ("", FROSTS)
    assert "counted as missing" not in found.notes


AUTUMN = nights(first=date(2021, 8, 20), last=date(2021, 11, 5))
HOURLY = {
    "open-meteo": (
        "latitude,longitude,elevation\n42.0,-79.0,200\n\n"
        "time,soil_temperature_0cm,temperature_2m (°C)",
        "{d}T{h:02}:00,-5,{t}",
    ),
    "dwd": ("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU", "9;{d:%Y%m%d}{h:02};3;{t};80"),
    "knmi": ("# STN,YYYYMMDD,HH,T,TD", "9,{d:%Y%m%d},{h},{t},-5"),
    "minutes": ("Year,Month,Day,Hour,Min,Temp,Dew Point", "{d:%Y,%m,%d},{h},0,{t},-5"),
    "hobo": (
        'Plot Title: A\n#,"Date Time, GMT-04:00","Temp, °C (LGR S/N: 1)"',
        "{h},{d:%m/%d/%y} {h}:00:00,{t}",
    ),
    "davis": (
        "\t\tTemp\tHi\tLow\tIn\nDate\tTime\tOut\tTemp\tTemp\tTemp",
        "{d}\t{h}:00\t{t}\t30\t{t}\t20",
    ),
    "hour by its values": ("Datum,Uur,Temp", "{d},{h},{t}"),
    "no time": ("Date,Temp", "{d},{t}"),
    "zone": ("timestamp,air_temp", "{d} {h:02}:00:00+00:00,{t}"),
}


@pytest.mark.parametrize("shape", HOURLY)
def test_hourly_shapes(shape):
    found = Frosts(hourly(*HOURLY[shape], AUTUMN))
    assert (found.problems, found.dates) == ("", {2021: FROSTS[2021]})


@pytest.mark.parametrize("halves", [("a", "p"), ("a. m.", "p. m."), ("vorm.", "nachm.")])
def test_a_12_hour_clock(halves):
    def rows(d, t):
        return "\n".join(
            f"{d},{h % 12 or 12}:00 {halves[h // 12]},{t + abs(h - 6) / 2:.1f}" for h in range(24)
        )

    assert Frosts(table("Date,Time,Temp (C)", rows, AUTUMN)).dates == {2021: FROSTS[2021]}


def test_it_says_which_columns_it_read():
    assert "read 'year', 'yday' as the date and 'tmin (deg c)' as the minimum" in (
        Frosts(table(*DAILY["daymet"])).notes
    )
    guessed = Frosts(table(*DAILY["minimum by its values"]))
    assert "'Natt' as the minimum, as it is the lowest of the temperatures" in guessed.notes
    assert "head the right column Minimum" in guessed.notes
    assert (
        "'Minimum' as the minimum;"
        in Frosts(table("Date,Natt,Minimum", "{d},{g},{t}"), unit="C").notes
    )
    sparse = Frosts(hourly("time,temp", "{d}T{h:02}:00,{t}", hours=(0, 6, 12, 18)))
    assert sparse.dates == FROSTS
    assert "each day's lowest 'temp'" in sparse.notes
    assert "with 4 readings a day, a short frost between two of them is missed" in sparse.notes


@pytest.mark.parametrize(
    ("header", "line", "answer"),
    [
        ("Date,Mean temp", "{d},{t}", "Mean temp"),
        ("Date,Wert", "{d},{t}", "Wert"),
        ("Date,A,B,C", "{d},{g},{t},40.{d:%j}", "B"),
        ("Date,North min temp,South min temp", "{d},{g},{t}", "South min temp"),
        ("Date,TMIN,TMIN", "{d},{g},{t}", "column 3"),
    ],
)
def test_a_column_in_doubt_is_asked_for(header, line, answer):
    asked = Frosts(table(header, line))
    assert "--column minimum=HEADER" in asked.problems
    assert asked.answer(answer).dates == FROSTS


def test_columns_that_the_user_names():
    text = table("D,Low,Y,Chill,M", "{d.day},{g},{d.year},{t},{d.month}")
    assert (
        "Its headers are: D, Low, Y, Chill, M. Say which with --column date="
        in Frosts(text).problems
    )
    columns = {"year": "y", "month": "M", "day": "D", "minimum": "chill"}
    assert Frosts(text, columns=columns).dates == FROSTS
    assert "no column is headed 'Lo'" in Frosts(daily(), columns={"minimum": "Lo"}).problems


def test_a_row_that_lacks_a_cell_between_spaces_is_not_shifted():
    text = table("Date Tmin Tgrass", "{d} {t} {g}").replace(
        "2021-10-01 ", "2021-10-01 -9\n2021-07-01 "
    )
    assert Frosts(text).dates == FROSTS


def test_workbooks_with_a_sheet_a_year_1904_numbers_and_real_times():
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Read every morning"])
    numbered, timed = book.create_sheet("2021"), book.create_sheet("2022")
    for sheet in (numbered, timed):
        sheet.append(["Date", "Min (°C)"])
    for day, low in nights().items():
        if day.year == 2021:
            numbered.append([(day - date(1904, 1, 1)).days, low])
        else:
            timed.append([datetime.combine(day, time(7)), low])
    book.save("w.xlsx")
    assert Frosts(Path("w.xlsx")).dates == FROSTS


def two_units(header, celsius, fahrenheit):
    """2021 in °C and 2022 in °F, in which the frost is exactly 28."""

    def line(d, t):
        return f"{d}," + (
            celsius.format(t) if d.year == 2021 else fahrenheit.format(max(round(t * 1.8 + 32), 28))
        )

    return Frosts(table(header, line))


@pytest.mark.parametrize(
    "form",
    [
        ("Date,Min", "{} °C", "{} °F"),
        ("Date,Min (C)", "{}", "{}F"),
        ("Date,Min,Max", "{}℃,30℃", "{}℉,86℉"),
        ("Date,Min,Unit", "{},C", "{},F"),
        ("Date,Rain,Unit,Min,Unit", "0,mm,{},degC", "0,in,{},Fahrenheit"),
    ],
)
def test_each_row_may_name_its_unit(form):
    found = two_units(*form)
    assert (found.problems, found.dates) == ("", FROSTS)
    assert "converted row by row from °C and °F" in found.notes
    assert "counted as missing" not in found.notes


def test_a_rows_unit_is_never_guessed():
    assert two_units("Date,Min", "{}", "{} °F").answer("Celsius").dates == FROSTS
    assert "'metric' is not a unit" in two_units("Date,Min,Unit", "{},metric", "{},F").problems
    assert "in °F, as the file says" in Frosts(table("Date,Min,Unit", "{d},{f},F")).notes
    assert Frosts(table("Date,Min,Unit", "{d},{f},Logger 2")).dates == FROSTS


@pytest.mark.parametrize(
    "form", ["{d:%Y %m %d}{:>7}{:>7}{:>7}", "{d.day:>2} {d:%m %Y}  {:7}{:7}{}"]
)
@pytest.mark.parametrize(
    "dry", [lambda d, t: t < 0, lambda d, t: d.day % 4 or t < 0, lambda d, t: d < date(2022, 6, 1)]
)
def test_a_blank_cell_in_columns_that_line_up(form, dry):
    def line(d, t):
        low = "" if d == date(2021, 10, 1) else str(t)
        return form.format("" if dry(d, t) else "0.0", low, f"{t - 9:.1f}", d=d)

    when = "YEAR MO DY" if form.startswith("{d:%Y") else "DY MO YEAR"
    found = Frosts(table(f"{when}   PRCP   TMIN  GRASS", line))
    assert (found.problems, found.dates) == ("", FROSTS)


def test_a_header_of_two_rows_between_spaces():
    header = f"{'Temp':>22}{'Hi':>7}{'Low':>7}\n  Date    Time     Out   Temp   Temp\n{'-' * 36}"
    text = hourly(header, "{d:%d/%m/%y}  {h:2}:00 {t:6}   30.0 {t:6}", AUTUMN)
    assert "'Low Temp' as the minimum" in Frosts(text).notes
    assert Frosts(text).dates == {2021: FROSTS[2021]}


def test_a_question_offers_names_and_values_but_no_maximum_or_ground():
    (asked,) = Frosts(table("Date,Max temp,Soil temp,Nacht,X,X", "{d},30,{g},{t},1,2")).questions
    assert list(asked.choices) == ["Nacht", "column 5", "column 6"]
    assert "Nacht: " + ", ".join(map(str, list(nights().values())[:3])) in asked


@pytest.mark.parametrize("since", [date(2022, 1, 1), date(2022, 9, 10)])
def test_a_column_that_mixes_units_unsaid_is_queried(since):
    found = Frosts(table("Date,Low", lambda d, t: f"{d},{t if d < since else t * 1.8 + 32:.1f}"))
    assert "it may mix °C and °F" in found.notes


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Date,Min soil temp", "{d},{t}"),
        ("Fecha,Tmax,Tmin césped", "{d},{x},{t}"),
        (",Grass temperature,,Rain\nDate,Max,Min,mm", "{d},{x},{t},0"),
        (",Air,Grass\nDate,Max,Min", "{d},{x},{t}"),
    ],
)
def test_the_grounds_minimum_is_neither_read_nor_offered(header, line):
    refused = Frosts(table(header, line))
    assert "--column minimum=HEADER" in refused.problems
    assert refused.questions == []


def test_the_grounds_minimum_is_read_if_the_user_says_so():
    text = table("Date,Min soil temp", "{d},{t}")
    assert Frosts(text, columns={"minimum": "Min soil temp"}).dates == FROSTS


def test_a_heading_spans_the_columns_under_it():
    found = Frosts(table(",Soil,,Air,\nDate,Max,Min,Max,Min", "{d},{t},{g},{x},{t}"))
    assert (found.dates, "'Air Min' as the minimum" in found.notes) == (FROSTS, True)


def test_a_unit_that_the_user_adds_to_a_column_is_used():
    found = Frosts(table("Date,Nuit", "{d},{t}"), columns={"minimum": "Nuit (F)"})
    assert "in °F, as the file says, though they look like °C" in found.notes


def test_loggers_side_by_side_are_offered_by_the_names_over_them():
    asked = Frosts(table(",Hill,,Lake,\nDate,Min,Max,Min,Max", "{d},{g},{t},{t},{x}"))
    assert list(asked.questions[0].choices) == ["Hill Min", "Lake Min"]
    assert asked.answer("Lake Min").dates == FROSTS
