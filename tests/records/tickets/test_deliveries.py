"""Delivery tickets, from the file to a plan's seasons and growers. The loads are illustrative."""

from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from harvest_xl.records.columns import Options
from harvest_xl.records.load import deliveries, load
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.workbook.planning.build import build
from tests.support.plans import write

STARTS = [date(2021, 9, 25), date(2022, 10, 2), date(2023, 9, 18)]
HEADER = "Ticket,Date,Grower,Net tons"


def loads(starts=STARTS):
    """Ten days a year, on which Ash brings 6 tons and Birch 4. Numbers begin again each year."""
    return [
        (2 * day + n + 1, start + timedelta(day), grower, tons)
        for start in starts
        for day in range(10)
        for n, (grower, tons) in enumerate((("Ash", 6), ("Birch", 4)))
    ]


def text(header=HEADER, line="{n},{day},{grower},{tons}", rows=None):
    def fill(n, day, grower, tons):
        when = datetime.combine(day, datetime.min.time()) + timedelta(hours=7, minutes=n)
        return line.format(**locals(), lb=tons * 2000, kg=tons * 1000, gross=tons * 2000 + 9000)

    return "".join(f"{row}\n" for row in [header, *(fill(*row) for row in rows or loads())])


def with_subtotals(label):
    lines = text().splitlines(keepends=True)
    for at, (_, day, _, _) in list(enumerate(loads(), 1))[::-2]:
        lines.insert(at + 1, label.format(day=day) + ",10\n")
    return "".join(lines) + ",,,300\n"


FORMS = {
    "clean": text(),
    "pounds": text("grower,variety,date,tag no,pounds", '{grower},Syrah,{day},{n},"{lb:,}"'),
    "a scale's report": "Example Winery\nWeights in pounds\n\n"
    + text(
        "Tag #,Time in,Supplier,Gross,Tare,Net", "{n},{when:%m/%d/%Y %I:%M %p},{grower},1,1,{lb}"
    )
    + "Printed 1 December\n",
    "gross and tare": text("Date,Member,Gross lbs,Tare", "{day},{grower},{gross},9000"),
    "net like gross": text("Date,Grower,Gross (kg),Tare,Net", "{day},{grower},1,1,{kg}"),
    "year, month and day": text("Year,Month,Day,Grower,Tons", "{day:%Y,%m,%d},{grower},{tons}"),
    "padded": text(line="{n},{day},{grower}\0\0,{tons}").replace(",6\n", ",\uff16.\uff10\n"),
    "a Unit column": text("Received;Grower;Weight;UoM", "{day:%d.%m.%Y};{grower};{kg},0;kg"),
    "a units row": text("Date,Grower,Net\n,,lb", "{day:%d %b %Y},{grower},{lb}"),
    "a vintage": text(
        "Vintage,Paid,Harvest date,Grower,Tons", "{day.year},2024-01-31,{day},{grower},{tons}"
    ),
    "newest first": text(rows=loads()[::-1]),
    "labelled subtotals": with_subtotals(",{day},Daily total"),
    "subtotals by date": with_subtotals(",{day} Total,"),
    "unlabelled subtotals": with_subtotals(",{day},"),
    "a header on each page": text().replace("1,2022-10-02", f"Page 2\n{HEADER}\n1,2022-10-02"),
    "a date once a day": "".join(
        f"{line[10:] if 'Birch' in line else line}\n"
        for line in text("Date,Grower,Tons", "{day},{grower},{tons}").splitlines()
    ),
    "void": text(HEADER + ",Status") + "77,2023-09-20,Ash,6,VOID\n78,2023-09-20,Ash,\n",
    "duplicates": text(HEADER + ",Status") + "77,2023-09-20,Ash,6,Duplicate\n",
    "outbound": text(HEADER + ",In/Out,District", "{n},{day},{grower},{tons},IN,Out")
    + "77,2023-09-20,Haulier,6,OUT,In\n",
    "a correction": text() + "77,2023-09-20,Ash,9\n78,2023-09-21,ASH ,-9\n",
    "pasted twice": text() + text(rows=loads()[-3:]),
}


def check(result, starts=STARTS):
    seasons = [(s["year"], s["tons"], s["start"]) for s in result.table("seasons")]
    assert seasons == [(2021 + n, approx(100), start) for n, start in enumerate(starts)]
    assert sorted(result.crops()) == [("Ash", approx(60)), ("Birch", approx(40))]


@pytest.mark.parametrize("form", FORMS)
def test_tickets_give_each_years_tons_and_start_and_the_latest_crops(with_days, form):
    result = with_days(FORMS[form])
    check(result)
    assert (
        "loads added up for My region, 2021-2023; growers' crops are their deliveries of 2023, "
        "not forecasts." in result.notes
    )
    assert not any(doubt in result.notes for doubt in ("weighs", "are these all", "of every"))
    assert result.doubts == ""


@pytest.fixture
def days():
    return write("days.csv", "Year,Days\n2021,30\n2022,40\n2023,35\n")


def test_a_workbook_with_a_sheet_for_each_year(loaded, days):
    book = openpyxl.Workbook()
    for start in STARTS:
        sheet = book.create_sheet(str(start.year))
        for row in [HEADER.split(","), *loads([start]), ["Total", None, None, "=SUM(D2:D21)"]]:
            sheet.append(row)
    book.save("a.xlsx")
    check(loaded(days, Path("a.xlsx")))


@pytest.mark.parametrize("second", ["clean", "pounds", "gross and tare"])
def test_a_ticket_in_two_files_counts_once(loaded, days, second):
    result = loaded(days, write("a.csv", text(rows=loads()[:50])), write("b.csv", FORMS[second]))
    check(result)
    assert "b.csv: 50 of its loads also stand in an earlier file" in result.notes


def test_like_loads_are_not_taken_for_repeats(loaded, days):
    other_scale = text(rows=[(900 + n, *rest) for n, *rest in loads()])
    assert loaded(days, write("a.csv", text()), write("b.csv", other_scale)).crops()[0] == (
        "Ash",
        120,
    )
    unnumbered = text("Date,Grower,Tons", "{day},{grower},{tons}", loads() * 2)
    assert loaded(days, write("a.csv", unnumbered)).crops()[0] == ("Ash", 120)


def test_a_later_file_corrects_a_ticket(loaded, days):
    result = loaded(
        days, write("a.csv", text()), write("b.csv", f"{HEADER}\n001,2023-09-18,Ash,7\n")
    )
    assert result.crops() == [("Ash", 61), ("Birch", 40)]
    assert "differ by +1 in all" in result.notes


def test_a_stray_load_moves_no_start_and_makes_no_year(with_days):
    result = with_days(text() + "90,2023-08-30,Ash,8\n91,2032-09-20,Ash,6\n")
    assert [(s["tons"], s["start"]) for s in result.table("seasons")][2:] == [(108, STARTS[2])]
    assert "do not set the Start: 2023-08-30" in result.notes
    assert "My region 2032 is left out" in result.notes


def test_a_weekend_after_the_first_day_leaves_the_start_alone(with_days):
    result = with_days(text() + "90,2023-09-15,Ash,6\n")
    assert result.table("seasons")[2]["start"] == date(2023, 9, 15)


@pytest.mark.parametrize(
    "starts",
    [
        [date(2021, 12, 27), date(2022, 12, 25), date(2024, 1, 2)],
        [date(2020, 12, 28), date(2022, 1, 9), date(2023, 1, 5)],
    ],
)
def test_a_season_may_cross_new_year(with_days, starts):
    check(with_days(text(rows=loads(starts))), starts)


def test_a_weight_with_no_unit_is_asked_about(with_days):
    asked = with_days(text("Date,Grower,Net weight", "{day},{grower},{kg}"))
    check(asked.answer("Kilograms"))
    check(with_days(text(line="{n},{day},{grower},{lb}")).answer("Pounds"))
    foreign = with_days(text("Datum,Grower,Netto", "{day},{grower},{lb}"))
    check(foreign.answer("Netto").answer("Pounds"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("90,2023-09-31,Ash,6", "Date '2023-09-31' is not a date"),
        ("90,,Ash,6", "Date is blank"),
        (",2023-09-20,,7", "Grower is blank"),
        ("90,2023-09-20,Ash,6o", "Tons '6o' is not a number"),
        ("90,2023-09-20,Ash,6,5", "more values than headers"),
        ("Ticket,Date,Grower,Net lbs", "the unit changes here"),
    ],
)
def test_a_bad_ticket_gets_its_row(with_days, line, cause):
    assert f"a.csv, row 62: {cause}" in with_days(f"{text()}{line}\n").problems


def test_tables_that_only_have_a_date_are_not_tickets(loaded):
    rows = "".join(f"{start.year},100,30,{start}\n" for start in STARTS)
    seasons = write("a.csv", "Year,Tons,Days,Date\n" + rows)
    result = loaded(
        seasons, write("g.csv", "Grower,Tons,Date\nAsh,5,2019-01-01\nElm,6,2020-03-01\n")
    )
    assert (result.tons(), result.crops()) == ({"My region": [100] * 3}, [("Ash", 5), ("Elm", 6)])


def test_a_growers_second_block_is_not_a_second_load(loaded):
    blocks = "Grower,Tons,Harvester,Date\nAsh,5,H1,2020-01-01\nAsh,6,H2,2020-01-02\n"
    assert loaded(write("s.csv", SEASONS), write("g.csv", blocks)).crops() == [
        ("Ash", 5),
        ("Ash", 6),
    ]


def test_members_of_one_name_are_told_apart_by_number(with_days):
    result = with_days(text("Date,Member no,Name,Tons", "{day},{tons},J. Smith,{tons}"))
    assert result.crops() == [("J. Smith (4)", 40), ("J. Smith (6)", 60)]


SEASONS = "Year,Tons,Days\n2020,90,30\n2021,100,30\n2022,100,30\n"
GROWERS = "Grower,Acres,Yield,Harvester\nAsh,10,5,H1\nBirch,3,5,H1\nBirch,1,5,H2\nCedar,6,5,H2\n"


def test_tickets_bring_listed_growers_up_to_date(loaded):
    new = text(rows=loads(STARTS[2:])) + "90,2023-09-20,Damson,5\n"
    result = loaded(write("s.csv", SEASONS), write("g.csv", GROWERS), write("t.csv", new))
    assert result.crops() == [
        ("Ash", 60),
        ("Birch", 30),
        ("Birch", 10),
        ("Cedar", 0),
        ("Damson", 5),
    ]
    assert [result.table("growers")[0][k] for k in ("acres", "yield", "harvester")] == [10, 5, "H1"]
    assert "Ash from 50 to 60, Birch from 20 to 40" in result.changes
    assert "nothing in 2023, so their Tons are now 0: Cedar" in result.changes


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (loads(STARTS[:1]), "the deliveries end in 2021, and its records in 2022"),
        (loads(STARTS[1:2])[-2:], "only a part of the deliveries of 2022"),
    ],
)
def test_old_or_late_tickets_leave_the_plan_alone(loaded, rows, cause):
    result = loaded(
        write("s.csv", SEASONS), write("g.csv", GROWERS), write("t.csv", text(rows=rows))
    )
    assert (result.tons(), {tons for _, tons in result.crops()}) == (
        {"My region": [90, 100, 100]},
        {None},
    )
    assert cause in result.notes


def test_loads_go_to_their_growers_regions(loaded):
    rows = "".join(f"{r},{year},50,30\n" for r in "NS" for year in (2020, 2021, 2022))
    files = [
        write("a.csv", "Region,Year,Tons,Days\n" + rows),
        write("g.csv", "Grower,Region,Tons\nAsh,N,50\nBirch,S,50\n"),
        write("t.csv", text(rows=loads(STARTS[2:]))),
    ]
    assert loaded(*files).tons() == {"N": [50, 50, 50, 60], "S": [50, 50, 50, 40]}
    assert loaded(*files).records.settings["all_listed"] == "Yes"


def test_only_new_growers_are_asked_about(loaded):
    rows = "".join(f"{r},{year},100,30\n" for r in "NS" for year in (2020, 2021, 2022))
    new = "90,2023-09-20,Damson,5\n91,2023-09-20,Elm,7\n"
    asked = loaded(
        write("a.csv", "Region,Year,Tons,Days\n" + rows),
        write("g.csv", "Grower,Region,Tons\nAsh,N,50\nBirch,N,50\nFir,S,100\n"),
        write("t.csv", text(rows=loads(STARTS[2:])) + new),
    )
    assert [question.prompt for question in asked.questions] == [
        "t.csv, row 22: which region do the loads of Damson belong to?",
        "t.csv, row 23: which region do the loads of Elm belong to?",
    ]
    result = asked.answer("N").answer("S")
    # One load is not the other region's harvest.
    assert result.tons() == {"N": [100, 100, 100, 105], "S": [100, 100, 100]}
    assert "S 2023 is left out" in result.notes
    assert ("Fir", 100) in result.crops()
    assert "all_listed" not in result.records.settings


def test_a_load_out_of_all_proportion_is_queried(with_days):
    result = with_days(text() + "90,2023-09-20,Ash,600\n")
    assert "a.csv: row 62 weighs 600, where other large loads weigh about 6." in result.notes
    assert result.tons() == {"My region": [100, 100, 700]}
    bins = [(1000 + n, day, grower, 0.4) for n, (_, day, grower, _) in enumerate(loads() * 20)]
    assert "weighs" not in with_days(text(rows=loads()[::6] + bins)).notes


def test_rows_that_may_not_be_crop_are_named(with_days):
    more = ("Pomace,OUT", "Grapes,Duplicate", "Juice,IN")
    notes = with_days(
        text(HEADER + ",Product,Direction", "{n},{day},{grower},{tons},Grapes,IN")
        + "".join(f"9{n},2023-09-20,Ash,6,{cells}\n" for n, cells in enumerate(more))
    ).notes
    assert "left out as outbound: row 62." in notes
    assert "left out as duplicates: row 63." in notes
    assert "Product are added up: Grapes (60, first in row 2), Juice (1, first in row 64)." in notes


def test_a_year_given_in_parts(loaded, days):
    first, rest = (
        write("first.csv", text(rows=loads()[40:47])),
        write("rest.csv", text(rows=loads()[47:])),
    )
    early = write("early.csv", text(rows=loads()[:40]))
    records = loaded(days, early, first).records
    assert records.settings["all_listed"] == "Yes"
    records.settings["all_listed"] = "No"
    plan = Path("plan.xlsx")
    plan.write_bytes(build(records).data)

    doubt = "all the tickets of My region 2023? They come to 36, against a usual 100"
    assert f"{doubt}, and span 4 of a usual 10 days." in loaded(plan, first).notes
    assert doubt in loaded(write("s.csv", SEASONS), first).notes
    most_of_2022 = write("most.csv", text(rows=loads()[20:34]))
    for part in (rest, most_of_2022):
        result = loaded(plan, part)
        assert (result.tons(), result.changes) == ({"My region": [100, 100, 36]}, "")
        assert "Give all of that year's tickets together" in result.notes
    whole = loaded(plan, first, rest)
    check(whole)
    assert whole.records.settings["all_listed"] == "No"


def test_a_start_that_turns_out_to_be_a_stray_does_not_bar_the_whole_year(loaded, days):
    first = write("first.csv", text() + "90,2023-09-13,Ash,1\n")
    records = loaded(days, first).records
    records.seasons[-1].values |= {"tons": 11.0, "start": date(2023, 9, 13)}
    Path("plan.xlsx").write_bytes(build(records).data)
    assert loaded(Path("plan.xlsx"), first).tons() == {"My region": [100, 100, 101]}


def test_growers_are_not_all_listed_if_loads_have_none(with_days):
    assert "all_listed" not in with_days(text() + "90,2023-09-20,,9\n").records.settings


FROSTS = [date(2021, 11, 1), date(2022, 10, 12), date(2023, 10, 20)]  # 2022's last load: 11 October
RAN_UP = "deliveries ran up to the frost in 2022."


def test_deliveries_up_to_a_frost_from_a_table_or_from_weather(loaded):
    tickets = write("t.csv", text())
    rows = "".join(f"{frost.year},{frost.year}-09-25,{frost}\n" for frost in FROSTS)
    nights = [date(2021, 1, 1) + timedelta(n) for n in range(3 * 365)]
    weather = "".join(f"{d},{26 if d in FROSTS else 38 + d.day % 5}\n" for d in nights)
    for other in ("Year,Start,Frost\n" + rows, "Date,TMIN (F)\n" + weather):
        result = loaded(tickets, write("f.csv", other))
        check(result)
        assert RAN_UP in result.notes


def test_a_frost_that_deliveries_outlast_is_queried_and_stands(loaded):
    frosts = "Year,Frost\n2021,2021-09-10\n2022,2022-10-08\n2023,2023-09-19\n"
    result = loaded(write("t.csv", text()), write("f.csv", frosts))
    assert result.table("seasons")[0]["frost"] == date(2021, 9, 10)
    assert "in 2021 (24 days after 2021-09-10), 2023 (8 days after 2023-09-19)." in result.notes
    assert "the rate is too high" in result.notes
    assert RAN_UP in result.notes


def test_a_frost_and_its_tickets_may_come_in_different_updates(loaded, days):
    tickets = write("t.csv", text())
    frosts = write("f.csv", "Year,Frost\n" + "".join(f"{f.year},{f}\n" for f in FROSTS))
    Path("plan.xlsx").write_bytes(build(load([days, tickets], Report())).data)
    again = loaded(Path("plan.xlsx"), tickets)
    check(again)
    assert (again.changes, "ran up" in again.notes) == ("", False)
    assert RAN_UP in loaded(Path("plan.xlsx"), frosts).notes


def test_loads_that_belie_their_total_are_queried(with_days):
    assert with_days(text() + "Total,,,300\n").doubts == ""
    assert "own total: see row 62" in with_days(text() + "Total,,,280\n").doubts


VARIED = [(n, day, grower, tons + n * 0.0535) for n, day, grower, tons in loads()]  # 111.235 a year
BINS = [(n, day, grower, 5) for n, day, grower, _ in loads()]  # 100 a year
UNNUMBERED = "Date,Grower,Tons", "{day},{grower},{tons:.2f}"
OVERLAPS = {  # two files, each year's tons, and whether that is in doubt
    "rounded": (
        text("Date,Grower,Net lbs", "{day},{grower},{lb:.0f}", VARIED),
        text(*UNNUMBERED, VARIED),
        111.235,
        False,
    ),
    "a prefix": (text(rows=BINS), text(line="T-00{n},{day},{grower},5"), 100, False),
    "a corrected grower": (text(), text().replace("19,Ash", "19,Ash Farms"), 100, False),
    "unnumbered bins": (text(rows=BINS), text(*UNNUMBERED, BINS), 100, True),
    "two prefixes": (*(text(line=s + "{n},{day},{grower},5") for s in "AB"), 200, True),
    "two scales' bins": (text(rows=BINS), text(line="{n},{day},Elm,5"), 200, True),
    "renumbered": (text(), text(line="90{n},{day},{grower},{tons}"), 200, True),
    "unnumbered, renamed": (text(), text(UNNUMBERED[0], "{day},{grower} Farm,{tons}"), 200, True),
    "two scales": (text(), text(line="{n},{day},Elm,2.5"), 150, False),
    "two scales share a grower": (
        text(),
        text(line="{n},{day},Elm,2.5").replace("19,Elm", "19,Ash"),
        150,
        False,
    ),
    "a digit apart": (
        text(*UNNUMBERED, [(*row[:3], 5.01) for row in BINS]),
        text(*UNNUMBERED, [(*row[:3], 5.02) for row in BINS]),
        200.6,
        False,
    ),
}


@pytest.mark.parametrize("case", OVERLAPS)
def test_loads_in_two_files_count_once_or_are_queried(loaded, days, case):
    first, second, tons, doubt = OVERLAPS[case]
    files = write("a.csv", first), write("b.csv", second)
    for order in (files, files[::-1]):
        result = loaded(days, *order)
        assert result.tons() == {"My region": approx([tons] * 3, abs=0.05)}
        assert bool(result.doubts) == doubt


def test_deliveries_of_an_unfinished_harvest_in_the_plans_unit_and_spelling(loaded):
    plan = loaded(write("s.csv", SEASONS), write("g.csv", GROWERS)).records
    rows = "1,2023-09-18,ASH,4000\n2,2023-09-18,Ash,2000\n3,2023-09-19,Elm,1000\nTotal,,,7000\n"
    tickets, report = write("t.csv", "Ticket,Date,Grower,Net lbs\n" + rows), Report()
    assert deliveries(plan, [tickets, write("u.csv", tickets.read_text())], report, Options()) == [
        ("My region", date(2023, 9, 18), "Ash", approx(3)),
        ("My region", date(2023, 9, 19), "Elm", approx(0.5)),
    ]
    assert {note.topic for note in report.notes} == {Topic.REMARK}
    with pytest.raises(InputError, match=r"s\.csv: it holds no delivery tickets"):
        deliveries(plan, [Path("s.csv")], Report(), Options())


@pytest.mark.parametrize(
    "header",
    [
        "Vintage,Vineyard,Block,BunchWt(kg),HarvestDate,Yield (Tonnes)",
        "VYears,Vineyard,Block,Acres,Picked,Yield (t)",
        "Year,Grower,Block,Yield (t/ha),Date,Tons",
    ],
)
def test_a_dated_row_with_a_weight_is_a_load_whatever_stands_beside_it(with_days, header):
    check(with_days(text(header, "{day.year},{grower},A,0.15,{day},{tons}")))


def test_a_dated_log_is_no_list_of_growers_though_each_has_one_row_a_year(with_days):
    rows = [(0, start, name, tons) for start in STARTS for name, tons in (("Ash", 6), ("Elm", 4))]
    result = with_days(
        text("Date,Grower,Acres,Tons", "{day},{grower},2,{tons}", rows[2:]) + "2021-09-25,Fir,2,9\n"
    )
    assert result.tons() == {"My region": [9, 10, 10]}


def test_late_loads_are_named(with_days):
    notes = with_days(text() + "90,2023-11-14,Ash,2\n").notes
    assert "do not set the Last delivery: 2023-11-14. They come to 2, in row 62." in notes


def test_a_ticket_whose_date_was_corrected_is_queried(loaded, days):
    later = write("b.csv", f"{HEADER}\n1,2023-09-19,Ash,6\n")
    doubts = loaded(days, write("a.csv", text()), later).doubts
    assert "ticket 1 on 2023-09-19 (row 2) and on 2023-09-18 (a.csv, row 42)" in doubts


@pytest.mark.parametrize("count", [1, 8])
def test_an_unfinished_harvest_points_to_the_status(loaded, count):
    tickets = write("t.csv", text(rows=loads(STARTS[2:])[:count]))
    assert "harvest-xl status" in loaded(write("s.csv", SEASONS), tickets).doubts
