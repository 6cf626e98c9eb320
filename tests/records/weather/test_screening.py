"""Bad readings are gaps, and are named. Real frosts stay."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.support.weather import FROSTS, Frosts, daily, hourly, nights, table

DAY = date(2022, 9, 12)


def from_day(*values, first=DAY):
    return nights() | {first + timedelta(n): value for n, value in enumerate(values)}


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ([-17.8], "the nights before and after): 2022-09-12."),
        ([-13.1], "the nights before and after): 2022-09-12."),  # the sign is a slip
        ([-30, -31.5, -29], "the nights before and after): 2022-09-12 to 2022-09-14."),
        ([-3] * 3, "repeated day after day): 2022-09-12 to 2022-09-14."),
        ([12.5] * 5, "repeated day after day): 2022-09-12 to 2022-09-16."),
    ],
)
def test_impossible_nights(values, named):
    found = Frosts(daily(from_day(*values)))
    assert found.dates == FROSTS
    assert named in found.notes


@pytest.mark.parametrize("days", [1, 2, 4])
@pytest.mark.parametrize("first", [DAY, date(2022, 10, 28)])
def test_an_outage_keyed_as_zeros(first, days):
    found = Frosts(table("Date,Min Temp (F)", "{d},{f}", from_day(*[-17.8] * days, first=first)))
    assert found.dates == FROSTS
    assert f"): {first}" in found.notes


def test_a_sensor_stuck_for_weeks_may_have_hidden_the_frost():
    found = Frosts(daily(from_day(*[7.5] * 20, first=date(2022, 10, 1))))
    assert found.dates == {2021: FROSTS[2021]}
    assert "more than 5 days are missing before the frost: 2022." in found.notes


@pytest.mark.parametrize(("low", "high"), [(-3, 36), (14, 12), (0, 0)])
def test_a_minimum_that_its_maximum_belies(low, high):
    def line(d, t):
        return f"{d},{high},{low}" if d == DAY else f"{d},{t + 11:.1f},{t}"

    found = Frosts(table("Date,TMAX,TMIN", line))
    assert found.dates == FROSTS
    assert "beside the day's maximum): 2022-09-12." in found.notes


def test_a_bad_maximum_does_not_take_away_a_frost():
    found = Frosts(table("Date,TMAX,TMIN", lambda d, t: f"{d},{-25 if t < 0 else t + 11:.1f},{t}"))
    assert found.dates == FROSTS


def test_swapped_headers_are_refused():
    assert (
        "above their day's maximum" in Frosts(table("Date,Max (C),Min (C)", "{d},{t},{x}")).problems
    )


@pytest.mark.parametrize("values", [[-2.5], [-5], [-3, -3], [2, -3, -4.5, -3, 1]])
def test_a_real_early_frost_stays(values):
    found = Frosts(table("Date,TMAX,TMIN", "{d},{x},{t}", from_day(*values)))
    assert found.dates[2022] == str(DAY + timedelta(values[0] > 0))
    assert "counted as missing" not in found.notes


def test_a_very_sudden_frost_counts_and_is_pointed_out():
    assert "2022-09-12 is far colder than the night before" in Frosts(daily(from_day(-5))).notes


def test_steady_nights_in_whole_degrees_are_no_outage():
    steady = {day: t if t < 0 else 8 + day.toordinal() // 9 % 2 for day, t in nights().items()}
    assert Frosts(daily(steady)).dates == FROSTS


OLD_NOAA = "Measurement Flag,Quality Flag,Source Flag,Time of Observation"
FLAGS = {  # the header, then what follows the minimum on a good day, a bad day and a real frost
    "eca": ("TN,Q_TN", "0", "1", "0"),
    "meteo-france": ("TN,QTN", "1", "2", "9"),
    "canada": ("Min Temp (°C),Min Temp Flag,Max Temp Flag", ",", "M,", "E,M"),
    "words": ("Tmin,Quality", "good", "suspect", "good"),
    "good is a letter": ("Tmin,Quality Flag", "G", "S", "Y"),
    "ghcn": ("TMIN,TMIN_ATTRIBUTES", '",,7"', '",G,7"', '"H,,7"'),
    "noaa, others after": (
        f"TMIN,{OLD_NOAA},TOBS,{OLD_NOAA}",
        ",,7,,1,,,7,",
        ",O,7,,1,,,7,",
        "H,,7,,1,,I,7,",
    ),
}


@pytest.mark.parametrize("service", FLAGS)
def test_flags(service):
    header, good, bad, real = FLAGS[service]

    def line(d, t):
        return f"{d},{t},{bad if d == DAY else real if t < 0 else good}"

    found = Frosts(table(f"Date,{header}", line, from_day(-3)))
    assert found.dates == FROSTS
    assert "(flagged as suspect): 2022-09-12." in found.notes


def test_noaas_first_flag_belongs_to_another_element():
    def line(d, t):
        rain, low = ("", "I") if d == DAY else ("X" * (t < 0), "")
        return f"{d:%Y%m%d},0, ,{rain},7,0700,{round(10 * t)}, ,{low},7,0700"

    assert (
        Frosts(table(f"DATE,PRCP,{OLD_NOAA},TMIN,{OLD_NOAA}", line, from_day(-3))).dates == FROSTS
    )


def test_a_frost_with_an_unknown_flag_is_pointed_out():
    found = Frosts(table("Date,Tmin,Tmin flag", lambda d, t: f"{d},{t},{'E' * (t < 0)}"))
    assert "the frost of 2021-10-28 is flagged 'E'. It counts" in found.notes


@pytest.mark.parametrize("mark", ["*", "---", "M", "-9999", "9999.9", "-3s"])
def test_marks_for_a_missing_or_suspect_reading(mark):
    assert Frosts(table("Date,TMIN", "{},{}".format, from_day(mark))).dates == FROSTS


def test_hourly_spikes_and_nights_without_readings():
    days = nights(first=date(2021, 8, 20), last=date(2021, 11, 5))
    rows = hourly("time,temp (C)", "{d} {h:02}:00,{t}", days).splitlines()
    spiked = ["2021-09-12 15:00,-6" if row.startswith("2021-09-12 15") else row for row in rows]
    found = Frosts("\n".join(spiked))
    assert found.dates == {2021: FROSTS[2021]}
    assert "are left out on 2021-09-12." in found.notes
    by_day = [row for row in rows if not (row.startswith("2021-10-1") and row[11:13] < "10")]
    assert "more than 5 days are missing" in Frosts("\n".join(by_day)).notes


AUTUMN = nights(first=date(2021, 8, 20), last=date(2021, 11, 5))


def logged(clock, hours, lost, days, shift=0):
    """Coldest at 6 o'clock, on a clock that is `shift` hours ahead."""

    def rows(d, t):
        kept = (h for h in hours if not (d in days and h in lost))
        return "\n".join(
            f"{clock.format(datetime.combine(d, time((h + shift) % 24)))},{t + abs(h - 6) / 2:.1f}"
            for h in kept
        )

    header = "Date,Time,Temp (C)" if "," in clock else "Date,Temp (C)"
    return Frosts(table(header, rows, AUTUMN))


@pytest.mark.parametrize(
    ("clock", "step", "lost", "shift"),
    [
        ("{:%Y-%m-%d %H:%M}", 1, range(2, 10), 0),
        ("{:%m/%d/%Y %I:%M %p}", 1, range(5, 8), 8),
        ("{:%Y%m%d%H}", 3, [6], 0),
        ("{:%Y-%m-%d,%H%M}", 6, [6], 0),
        ("{:%Y-%m-%d}", 1, range(2, 10), 0),
    ],
)
def test_a_day_without_its_cold_hours_is_a_gap(clock, step, lost, shift):
    week = [date(2021, 10, day) for day in range(1, 8)]
    found = logged(clock, range(0, 24, step), lost, week, shift)
    assert "more than 5 days are missing before the frost: 2021" in found.notes
    assert "may not be on record): 2021-10-01 to 2021-10-07." in found.notes


@pytest.mark.parametrize(
    ("step", "lost"), [(1, range(12, 19)), (1, [5]), (3, [15]), (3, []), (6, [])]
)
def test_other_hours_may_be_lacking(step, lost):
    found = logged("{:%Y-%m-%d %H:%M}", range(0, 24, step), lost, list(AUTUMN)[20:30])
    assert (found.dates, "missing" in found.notes) == ({2021: FROSTS[2021]}, False)


def test_a_frost_on_a_day_without_its_cold_hours_counts():
    found = logged("{:%Y-%m-%d %H:%M}", range(24), range(4, 10), [date(2021, 10, 28)])
    assert (found.dates, "missing" in found.notes) == ({2021: FROSTS[2021]}, False)
