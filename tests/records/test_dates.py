"""Dates are checked against their order and their season. The figures are illustrative."""

from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

from tests.support.plans import write
from tests.support.weather import FROSTS, Frosts, nights, table

STARTS = [date(2021, 9, 25), date(2022, 10, 2), date(2023, 9, 18)]
DAYS = [start + timedelta(n) for start in STARTS for n in range(25)]


def starts(result):
    return [season["start"] for season in result.table("seasons")]


def as_excel_takes(day):
    """Set to month first, it is given 02/10/2022 and 13/10/2022."""
    return date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"


def saved(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("a.xlsx")
    return Path("a.xlsx")


@pytest.mark.parametrize("form", ["%y/%m/%d", "%d/%m/%y", "%m/%d/%y"])
def test_a_year_of_two_digits_may_come_first(with_days, form):
    assert Frosts(table("Date,Tmin (C)", "{d:" + form + "},{t}")).dates == FROSTS
    assert starts(with_days("Date,Tons\n" + "".join(f"{d:{form}},5\n" for d in DAYS))) == STARTS
    rows = "".join(f"{start.year},5,{start:{form}}\n" for start in STARTS)
    assert starts(with_days("Year,Tons,Start\n" + rows)) == STARTS


def test_too_few_dates_to_show_that_are_asked_about(with_days):
    asked = with_days("Ticket,Date,Tons\n1,23/09/20,5\n2,23/09/21,5\n3,23/09/22,5\n")
    assert "--dates ymd or --dates dmy" in asked.problems
    assert asked.answer("The year, as in 25/09/30 for 2025").accounts[1].tons == {2023: 15}


def test_the_users_order_stands_but_is_queried(with_days):
    text = "Date,Tons\n" + "".join(f"{day:%y/%m/%d},5\n" for day in DAYS)
    assert "seem to have the year first" in with_days(text, dates="dmy").doubts
    assert starts(with_days(text, dates="ymd")) == STARTS


@pytest.mark.parametrize("mended", [False, True])
def test_days_and_months_that_excel_swapped(loaded, mended):
    def cell(day):
        return day if mended and day.day > 12 else as_excel_takes(day)

    found = Frosts(saved(["Date", "Tmin (C)"], *([cell(d), t] for d, t in nights().items())))
    assert found.dates == FROSTS
    days = write("d.csv", "Year,Days\n2021,30\n2022,40\n2023,35\n")
    result = loaded(days, saved(["Date", "Tons"], *([cell(day), 5] for day in DAYS)))
    assert (starts(result), result.tons()) == (STARTS, {"My region": [125] * 3})
    assert "swapped day and month" in result.doubts


def test_true_dates_beside_text_are_left_alone():
    rows = ([day if day.year == 2021 else f"{day:%d/%m/%Y}", t] for day, t in nights().items())
    found = Frosts(saved(["Date", "Tmin (C)"], *rows))
    assert (found.dates, "swapped" in found.notes) == (FROSTS, False)


FEW_DAYS = [date(year, 9, day) for year in (2021, 2022, 2023) for day in range(8, 16)]


def test_where_order_and_years_disagree_the_user_is_asked(with_days):
    as_text = sorted(f"{day:%d/%m/%y},5\n" for day in FEW_DAYS)
    asked = with_days("Date,Tons\n" + "".join(as_text))
    assert starts(asked.answer("The day, as in 25/09/2025")) == FEW_DAYS[::8]
    mixed = [f"{FEW_DAYS[n * 7 % 24]:%y/%m/%d},5\n" for n in range(24)]
    asked = with_days("Date,Tons\n" + "".join(mixed))
    assert starts(asked.answer("The year, as in 25/09/30 for 2025")) == FEW_DAYS[::8]


def test_one_date_a_year_is_not_taken_for_one_month(with_days):
    asked = with_days("Date,Tons\n" + "".join(f"30/09/{year},500\n" for year in range(17, 24)))
    assert asked.answer("The day, as in 25/09/2025").tons() == {"My region": [500] * 7}


def test_a_season_that_only_a_swap_explains_is_queried(loaded):
    rows = (
        "2021,3,2021-09-25,2021-05-11\n2022,4,2022-09-22,2022-10-30\n2023,5,2023-09-20,2023-11-02"
    )
    doubts = loaded(write("a.csv", "Year,Tons,Start,Frost\n" + rows)).doubts
    assert "from 2021-09-25 to 2021-05-11, so a day and a month may be swapped" in doubts


@pytest.mark.parametrize(
    "form", ["{}. Okt. {}", "{} octobre {}", "{} de octubre de {}", "{}-ott-{}"]
)
def test_months_by_name_in_other_languages(with_days, form):
    rows = "".join(f"{form.format(day.day, day.year)},5\n" for day in FEW_DAYS)
    assert starts(with_days("Date,Tons\n" + rows)) == [date(y, 10, 8) for y in (2021, 2022, 2023)]
