"""The user's answers, and the account of each table. The figures are illustrative."""

import json
import pickle
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from harvest_xl.records.files.opening import open_all
from harvest_xl.records.load import preview
from harvest_xl.records.options import Options
from harvest_xl.records.report import Report
from tests.support.plans import write
from tests.support.weather import FROSTS, Frosts, daily, table

YEARS = (2021, 2022, 2023)


def yearly(header, *lines):
    return header + "\n" + "".join(f"{line.format(y=y)}\n" for y in YEARS for line in lines)


LOADS = yearly(
    "Date,Grower,Product,Net lbs",
    "{y}-09-20,Ash,Grapes,12000",
    "{y}-09-21,Ash,Juice,3000",
    "{y}-09-22,Elm,Must,9000",
    "{y}-09-23,Elm,Grapes,8000",
)


def inspected(*files, **options):
    paths = [write(f"f{n}.csv", text) for n, text in enumerate(files)]
    return preview(list(open_all(paths, None, Report())), Options(**options), Report()).accounts


def test_one_filter_serves_loads_varieties_and_measures(with_days):
    grapes = with_days(LOADS, where=[("product", "GRAPES")])
    assert (grapes.tons(), grapes.doubts) == ({"My region": [10] * 3}, "")
    assert (
        "as Product is not GRAPES: rows 3, 4, 7, 8, 11 and 1 more. That is 18 tons" in grapes.notes
    )
    either = [("Product", "Grapes"), ("Product", "Must")]
    assert with_days(LOADS, where=either).tons() == {"My region": [14.5] * 3}

    varieties = yearly("Year,Variety,Tons", "{y},Merlot,70", "{y},Syrah,25", "{y},Total,95")
    syrah = with_days(varieties, where=[("Variety", "Syrah")])
    assert (syrah.tons(), syrah.doubts) == ({"My region": [25] * 3}, "")
    accounts = yearly("Year,Status,Tons", "{y},Estimate,70", "{y},Final,64")
    assert with_days(accounts, where=[("Status", "Final")]).tons() == {"My region": [64] * 3}


@pytest.mark.parametrize(
    ("lines", "answer"),
    [
        (["{y},Marketed production,t,900"], None),
        (["{y},Area seeded,ha,30", "{y},Production,t,900"], None),
        (
            ["{y},Production (tons),tons,992", "{y},Production (tonnes),t,900"],
            "Production (tonnes)",
        ),
        (["{y},Fläche,ha,30", "{y},Ernte,t,900"], "Ernte"),
        (["{y},Exports,t,30", "{y},Crushed,t,900"], "Crushed"),
    ],
)
@pytest.mark.parametrize("heading", ["Estimates", "Merkmal"])
def test_a_table_of_statistics_takes_one_question_at_most(with_days, heading, lines, answer):
    result = with_days(yearly(f"Year,{heading},Unit,Value", *lines))
    result = result.answer(answer) if answer else result
    assert result.tons() == {"My region": [900] * 3}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"where": [("Product", "Apples")]},
            "no row has 'Apples' under a header 'Product'. It has",
        ),
        ({"where": [("Sort", "Grapes")]}, "under a header 'Sort'"),
        ({"columns": {"minimum": "Night"}}, "no column is headed 'Night'"),
        ({"columns": {"tons 1": "Wt", "tons": "Net lbs"}}, "no column is headed 'Wt'"),
        ({"columns": {"harvester": "Product"}}, "'Product' cannot be used"),
        ({"by_file": {"b.csv": Options(kind="tickets")}}, "b.csv: an option names this file"),
    ],
)
def test_an_answer_is_used_or_refused(with_days, options, cause):
    assert cause in with_days(LOADS, **options).problems


def test_a_wrong_header_is_asked_about_once(with_days):
    assert with_days(LOADS, columns={"tons": "Wt"}).answer("Net lbs").problems == ""


def test_each_weather_file_may_have_its_own_header():
    first, second = (table(f"Date,{name},Min", "{d},{t},{g}").splitlines() for name in "AB")
    files = "\n".join(first[:200]), "\n".join(second[:1] + second[200:])
    assert Frosts(*files, columns={"minimum 1": "A", "minimum": "B"}).dates == FROSTS


def test_answers_for_one_file(loaded):
    seasons = write("s.csv", yearly("Year,Tons,Days", "{y},90,30"))
    listed = write("t.csv", "Date,Grower,Tons\n2024-09-20,Ash,50\n2024-09-21,Elm,45\n")
    assert loaded(seasons, listed).tons() == {"My region": [90] * 3}
    as_loads = loaded(seasons, listed, by_file={"t.csv": Options(kind="tickets")})
    assert as_loads.tons() == {"My region": [90, 90, 90, 95]}

    two = write("u.csv", "Year,Tons\n1999,1\n" + yearly("Region,Year,Tons,Tons", "X,{y},1,2000"))
    said = Options(header_row=3, columns={"tons": "column 4 (lb)", "unused": "Region"})
    assert loaded(seasons, two, by_file={"u.csv": said}).tons() == {"My region": [1] * 3}


def test_a_header_of_two_rows_is_joined(with_days):
    text = yearly("Delivery,Grower,Gross,Tare\nDate,Name,lbs,lbs", "{y}-09-20,Ash,9000,5000")
    assert with_days(text).tons() == {"My region": [2] * 3}


def test_the_account_of_tickets_and_weather():
    tickets, weather = inspected("Scale 1\n" + LOADS + "Total,,,96000\nPrinted today\n", daily())
    assert json.loads(json.dumps(tickets.summary())) == {
        "file": "f0.csv",
        "sheet": None,
        "kind": "tickets",
        "columns": {"date": "Date", "grower": "Grower", "tons": "Net lbs"},
        "rows": 14,
        "counted": 12,
        "left_out": {"total": 1, "remark": 1},
        "tons": {"2021": 16, "2022": 16, "2023": 16},
    }
    assert (tickets.header_row, tickets.first_rows[0]) == (2, (1, ["Scale 1"]))
    assert tickets.columns[2].values == {"Grapes": 6, "Juice": 3, "Must": 3, "": 2}
    assert (tickets.columns[3].unit, weather.columns[1].unit) == ("lb", "°C")
    assert "loads of every Product" in tickets.doubts[0]
    assert weather.frosts == {year: date.fromisoformat(day) for year, day in FROSTS.items()}
    assert pickle.loads(pickle.dumps(tickets)).summary() == tickets.summary()


@pytest.mark.parametrize(
    ("text", "kind", "asks"),
    [
        (yearly("Jahr,Menge", "{y},900"), None, "Menge"),
        (LOADS.replace("Net lbs", "Net"), "tickets", "Pounds"),
        (table("Date,North min temp,South min temp", "{d},{t},{t}"), "weather", "South min temp"),
    ],
)
def test_a_refused_table_has_an_account_too(text, kind, asks):
    (account,) = inspected(text)
    assert (account.kind, account.header_row) == (kind, 1)
    assert asks in account.questions[0].choices


def test_a_file_that_cannot_be_opened_has_one_too():
    (account,) = inspected("")
    assert (account.kind, account.problems) == (None, ["f0.csv: the file is empty."])


def test_open_files_can_be_read_again_with_other_answers():
    outline = yearly("Date,Grower,Tons", "{y}-09-20,Ash,6", ",Elm,3", ",Fir,4.5")
    files = list(open_all([write("a.csv", outline)], None, Report()))
    Path("a.csv").unlink()
    for where, tons in ((None, 13.5), ([("Grower", "Elm")], 3), (None, 13.5)):
        assert preview(files, Options(where=where), Report()).accounts[0].tons[2022] == tons


def test_loads_that_a_later_file_repeats_are_in_the_earlier_ones_account(loaded):
    files = write("d.csv", yearly("Year,Days", "{y},30")), write("a.csv", LOADS)
    _, first, second = loaded(*files, write("b.csv", LOADS)).records.accounts
    assert (first.summary()["left_out"], first.tons, first.weight) == (
        {"repeat": 12},
        {},
        approx(0),
    )
    assert (second.counted, second.weight) == (12, 48)


@pytest.mark.parametrize(
    ("title", "other", "crop"),
    [
        ("Misura", "Superficie (ha)", "Produzione (t)"),
        ("Category", "Exports", "Production"),
        ("Kind", "Forecast", "Actual"),
        ("Unit", "lb", "tons"),
    ],
)
def test_a_years_rows_that_are_not_its_parts_are_asked_about(with_days, title, other, crop):
    rows = "".join(f"{y},{other},70\n{y},{crop},{y - 1100}\n" for y in (2021, 2022, 2023))
    asked = with_days(f"Year,{title},Tons\n{rows}")
    assert asked.answer(crop).tons() == {"My region": [921, 922, 923]}


@pytest.mark.parametrize("form", ["FY{}", "31/12/{}"])
def test_years_across_the_top_need_no_question(with_days, form):
    header = ",".join(form.format(year) for year in (2021, 2022, 2023))
    assert with_days(f"Farm,{header}\nAsh,10,11,12\nBirk,23,25,21").tons() == {
        "My region": [33, 36, 33]
    }
