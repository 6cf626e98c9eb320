"""An ordinary file, however it was saved, reads as the clean one does. The data is illustrative."""

import re
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlwt

from harvest_xl.records import limits
from tests.support import engines
from tests.support.plans import write

HEADER = ["Region", "Year", "Tons", "Start", "Frost"]
ROWS = [
    ["Côte Erie", 2021, 52300.5, date(2021, 9, 25), date(2021, 11, 3)],
    ["Côte Erie", 2022, 48100, date(2022, 10, 2), date(2022, 10, 28)],
    ["Côte Erie", 2023, 61000, date(2023, 9, 9), date(2023, 11, 12)],
]
EXPECTED = [dict(zip(map(str.lower, HEADER), row, strict=True)) for row in ROWS]


def text(tons=str, day=str, between=",", header=HEADER):
    rows = [header] + [[r, str(y), tons(t), day(s), day(f)] for r, y, t, s, f in ROWS]
    return "".join(
        between.join(f'"{c}"' if between in c else c for c in row) + "\n" for row in rows
    )


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


CLEAN = text()
FORMS = {
    "tabs": text(between="\t"),
    "semicolons and decimal commas": text(european, between=";"),
    "excel's hint": "sep=;\n" + text(between=";"),
    "thousands": text("{:,}".format),
    "spaced thousands": text(lambda n: f"{n:,}".replace(",", "\u202f")),
    "units": text("{} tons".format),
    "us dates": text(day=lambda d: f"{d.month}/{d.day}/{d.year}"),
    "day first": text(day="{:%d.%m.%y}".format),
    "spelled out": text(day="{:%A, %B %d, %Y}".format),
    "with a time": text(day="{} 00:00:00".format),
    "serials": text(day=lambda d: str((d - date(1899, 12, 30)).days)),
    "no year": text(day="{:%d-%b}".format),
    "synonyms": text(header=["REGION", "crop_year", "Crop (tons)", "Harvest start", "First frost"]),
    "pounds": text(lambda n: str(n * 2000), header=[*HEADER[:2], "Tonnage (lb)", *HEADER[3:]]),
    "title, blanks and total": "Harvests, 2021-23\n\n"
    + CLEAN
    + ",,,,\nTotal,,161400.5,,\nSource: us\n",
    "a total for each year": CLEAN + "All regions,2021,52300.5,,\n",
    "in thousands": text(
        lambda n: str(n / 1000),
        header=["Region", "Year", "Tons (x1000)", "Start", "Date of 1st hard freeze"],
    ),
    "days counted inclusively": "".join(
        f"{line},{days}\n"
        for line, days in zip(CLEAN.splitlines(), ("Days", 40, 27, 65), strict=True)
    ),
    "unlabelled total": CLEAN + ",,161400.5,,\n",
    "unsorted": "".join(CLEAN.splitlines(True)[n] for n in (0, 1, 3, 2)),
    "spelling": CLEAN.replace("Côte Erie,2022", " co\u0302te  ERIE\xa0,2022"),
    "old mac": CLEAN.replace("\n", "\r"),
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_ways_of_writing(loaded, form):
    assert loaded(write("a.csv", FORMS[form])).table("seasons") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(loaded, encoding):
    assert loaded(write("a.csv", CLEAN, encoding)).table("seasons") == EXPECTED


def workbook(rows=ROWS, change=lambda ws: None):
    book = openpyxl.Workbook()
    for row in [HEADER, *rows]:
        book.active.append(row)
    change(book.active)
    book.save("a.xlsx")
    return Path("a.xlsx")


def test_xlsx_xls_and_a_wrong_extension(loaded):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Data"), xlwt.easyxf(num_format_str="d-mmm-yy")
    for r, row in enumerate([HEADER, *ROWS]):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[dated] * isinstance(value, date))
    book.save("a.xls")
    for path in (Path("a.xls"), workbook().rename("b.csv"), write("c.xls", FORMS["tabs"])):
        assert loaded(path).table("seasons") == EXPECTED


@pytest.mark.libreoffice
def test_ods(loaded):
    Path("a.ods").write_bytes(engines.libreoffice(workbook().read_bytes(), "ods"))
    assert loaded(Path("a.ods")).table("seasons") == EXPECTED


@pytest.mark.parametrize("ending", [b"/>", b' t="n"></c>'])
def test_a_sheet_formatted_to_its_last_row(loaded, ending):
    row = b'<row r="%d"><c r="A%d" s="1"' + ending + b"</row>"
    blanks = b"".join(row % (n, n) for n in range(5, 1_048_577))
    path = workbook()
    path.write_bytes(
        engines.rewritten(
            path.read_bytes(), lambda _, x: x.replace(b"</sheetData>", blanks + b"</sheetData>")
        )
    )
    assert loaded(path).table("seasons") == EXPECTED


def test_a_merged_region_and_dates_that_excel_stamped_with_this_year(loaded):
    rows = [[r, y, t, s.replace(year=2026), f.replace(year=2026)] for r, y, t, s, f in ROWS]
    other = [["Other", *row[1:]] for row in rows]
    result = loaded(workbook(rows + other, lambda ws: ws.merge_cells("A2:A4")))
    assert result.table("seasons")[:3] == EXPECTED
    assert "every Start date is in 2026" in result.notes


def test_money_and_percentages(loaded):
    regions = "Region;Crop value;Capacity cost;Policy (%);Growth\nCôte Erie;€250;27,5 €;85;2,5%\n"
    (region,) = loaded(write("a.csv", CLEAN), write("r.csv", regions)).table("regions")
    assert region == {
        "region": "Côte Erie",
        "crop_value": 250,
        "capacity_cost": 27.5,
        "policy": 0.85,
        "growth": 0.025,
    }


def test_a_percent_sign_in_a_header_holds_for_its_whole_column(loaded):
    seasons = write("a.csv", CLEAN + CLEAN.replace("Côte Erie", "Other"))
    regions = write("r.csv", "Region,Growth (%),Policy (%)\nCôte Erie,2,0.9\nOther,0.4,0.8\n")
    shares = [(row["growth"], row["policy"]) for row in loaded(seasons, regions).table("regions")]
    assert shares == [(0.02, 0.9), (0.004, 0.8)]


def test_a_season_across_new_year_and_one_before_excels_calendar(loaded):
    rows = "Year,Tons,Start,Frost\n1880,5,1880-09-25,1880-10-25\n"
    rows += "2020,6,20-Dec,5-Feb\n2021,7,1-Mar,2-Apr\n"
    old, crossing, _ = loaded(write("a.csv", rows)).table("seasons")
    assert (old["days"], "start" in old, crossing["frost"]) == (30, False, date(2021, 2, 5))


def test_real_ambiguity_names_the_option_that_settles_it(loaded):
    dates = write(
        "d.csv",
        "Year,Tons,Start,Frost\n"
        + "".join(f"{y},5,9/10/{y},11/12/{y}\n" for y in (2021, 2022, 2023)),
    )
    assert re.match(r"d.csv, row 2: '9/10/2021' may have .* --dates dmy", loaded(dates).problems)
    assert loaded(dates, dates="dmy").table("seasons")[0]["start"] == date(2021, 10, 9)
    marks = write("m.csv", "Year;Tons;Days\n2021;52.300;30\n2022;48.100;40\n2023;61.000;35\n")
    assert re.match(r"m.csv, row 2: in Tons '52.300'.* --decimal comma", loaded(marks).problems)
    assert [loaded(marks, decimal=m).table("seasons")[0]["tons"] for m in ",."] == [52300, 52.3]


def test_all_problems_are_reported_at_once(loaded):
    rows = [
        *ROWS,
        ROWS[0],
        ["Côte Erie", 2024, -5],
        ["Côte Erie", 2025, "=C2*2"],
        ["Côte Erie", 2026, "#REF!"],
    ]
    growers = write("g.csv", "Grower,Region,Tons\nAlder,Ontario,5\nBirch,Côte Erie,\n")
    assert sorted(loaded(workbook(rows), growers, Path("gone.csv")).problems.splitlines()) == [
        "a.xlsx, sheet Sheet, row 5: Côte Erie 2021 is repeated; see a.xlsx, sheet Sheet, row 2.",
        "a.xlsx, sheet Sheet, row 6: Tons '-5' must be a number, 0 or more.",
        "a.xlsx, sheet Sheet, row 7: Tons is a formula with no stored result. Open the file in "
        "Excel and save it.",
        "a.xlsx, sheet Sheet, row 8: Tons is an Excel error.",
        "g.csv, row 2: unknown region 'Ontario'. The regions are: Côte Erie.",
        "g.csv, row 3: Birch needs Tons, or Acres and Yield.",
        "gone.csv: there is no such file.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("a,b\n1,2\n", "no table found; it begins 'a, b'"),
        ("\x00\x01\x02\x81" * 99 + "x", "not a table"),
        ("PK\x03\x04 cut short", "damaged"),
        (CLEAN.replace("48100", "48,100"), "row 3: more values than headers"),
        (CLEAN.replace("48100", '"48100'), "row 3: a quotation mark"),
        (CLEAN.replace("48100", "48l00"), "row 3: Tons '48l00' is not a number"),
        (CLEAN.replace("48100", "48%"), "row 3: Tons '48%' cannot be a percentage"),
        (CLEAN.replace("48100", '"48,1"'), "when '.' is the decimal mark"),
        (CLEAN.replace("2022-10-28", "2022-02-30"), "row 3: Frost '2022-02-30' is not a date"),
        (CLEAN.replace("2022-10-28", "2023-10-28"), "row 3: Frost is 391 days after Start"),
        (CLEAN.replace("2022-10-02", "2012-10-02"), "not in or next to the row's year"),
        (CLEAN.replace(",2022,", ",,"), "row 3: Year is blank"),
        (CLEAN.replace(",2022,", ",22,"), "row 3: Year '22' is not a year"),
        (CLEAN.replace("48100", ""), "Côte Erie has too few crops on record: 2"),
        ("Year,Tons (red),Tons (white),Days\n2021,1,2,30\n", "could both be Tons"),
        ("Year,Tons,Start,Frost,Days\n2021,1,1 Oct,9 Oct,30\n", "Days is 30, but Frost is 8 days"),
        ("Region,Current rate (tons/hour)\nErie,5\n", "not in a unit that Current rate can have"),
        ("Weights in pounds\n" + CLEAN, "row 1: 'Weights in pounds' names a unit other than tons"),
        ("Year,Estimated tons,Actual tons,Days\n2021,1,2,30\n", "could both be Tons"),
        ("Year,Crop ($),Days\n2021,1,30\n", "No year has Tons"),
        ("Year,Tons,Harvest days\n2021,1,30\n", "No year has Start and Frost, or Days"),
        ("Year,Tons,Days\n2021,1,30\nSouth\n2022,1,30\n", "row 3: is 'South' a region?"),
        ("Grower,Acres,Yield (tons)\nAlder,10,62\n", "the whole crop?"),
        ("Grower,Year,Acres\nAlder,2021,5\nAlder,2022,6\n", "several years"),
        ("Region,Policy\nErie,85\n", "row 2: Policy '85' must be above 0 and below 1 (write 85%"),
    ],
)
def test_a_bad_file_gets_its_cause(loaded, content, message):
    problems = loaded(write("a.csv", content)).problems
    assert problems.startswith("a.csv")
    assert message in problems


def test_a_year_with_a_missing_value_is_named(loaded):
    more = "".join(
        f"Côte Erie,{year},n/a,{year}-09-25,{year}-10-25\n" for year in (2015, 2016, 2019)
    )
    assert (
        "left out for lack of Tons: 2015-2016, 2019." in loaded(write("a.csv", CLEAN + more)).notes
    )


def test_a_frost_the_day_before_the_start_is_flagged_as_such(loaded):
    rows = "Year,Tons,Start,Frost,Days\n2021,5,25-Sep,24-Sep,0\n2022,6,,,30\n2023,7,,,40\n"
    assert loaded(write("a.csv", rows)).notes == (
        "a.csv, row 2: frost came by the start in My region 2021, which counts as 0 days."
    )


def test_tables_join_on_region_and_year(loaded):
    tons = write(
        "t.csv", "Region,Year,Tons\n" + "".join(f"{r},{y},{t}\n" for r, y, t, _, _ in ROWS)
    )
    days = write(
        "f.csv", "Year,Start,Frost\n" + "".join(f"{y},{s},{f}\n" for _, y, _, s, f in ROWS)
    )
    assert loaded(days, tons).table("seasons") == EXPECTED

    other = write("o.csv", CLEAN.replace("Côte Erie", "Other"))
    assert "f.csv: which region is it for?" in loaded(tons, other, days).problems
    assert loaded(tons, other, days, region="côte erie").table("seasons")[:3] == EXPECTED
    assert loaded(tons, other, days.rename("frost-côte-erie.csv")).table("seasons")[:3] == EXPECTED


def test_a_later_file_replaces_and_says_so(loaded):
    result = loaded(write("a.csv", CLEAN), write("b.csv", "Year,Tons,Days\n2022,49000,31\n"))
    assert result.table("seasons")[1] == {
        "region": "Côte Erie",
        "year": 2022,
        "tons": 49000,
        "start": date(2022, 10, 2),
        "days": 31,
    }
    assert "b.csv, row 2: Tons for Côte Erie 2022 was 48100 and is now 49000." in result.notes
    assert "Frost for Côte Erie 2022 was 2022-10-28 and is now blank" in result.notes


def test_growers_are_matched_across_files_and_namesakes_both_count(loaded):
    first = write("g.csv", "Grower,Acres,Yield\n,acres,tons\nO'Neil,10,5\nMax,1,5\nMax,2,5\n")
    later = Path("h.csv")
    later.write_bytes(
        "Grower,Region,Acres\no’neil,Côte Erie,12\n".encode() + b"Zo\xeb,C\xf4te Erie,3\n"
    )
    result = loaded(write("a.csv", CLEAN), first, later, write("i.csv", "Grower,Tons\nZoë,9\n"))
    assert [grower["acres"] for grower in result.table("growers")] == [12, 1, 2, 3]
    assert "g.csv, row 5: Max is also at g.csv, row 4. Both count." in result.notes


def test_one_sheet_a_region(loaded):
    book = openpyxl.Workbook()
    for name in ("North", "South", "Old"):
        sheet = book.create_sheet(name)
        for row in [HEADER, *ROWS]:
            sheet.append(row[1:])
    book["Old"].sheet_state = "hidden"
    book.save("a.xlsx")
    assert loaded(Path("a.xlsx")).table("regions") == [{"region": "North"}, {"region": "South"}]


def test_regions_that_look_alike_are_queried(loaded):
    notes = loaded(write("a.csv", CLEAN + CLEAN.replace("Côte Erie", "CôteErie"))).notes
    assert "'CôteErie' and 'Côte Erie' count as two regions" in notes


def test_limits(loaded, monkeypatch):
    def stray(ws):
        ws["XFD1000000"] = "x"

    assert "limit of 20,000,000 cells" in loaded(workbook(change=stray)).problems
    regions = "Region,Policy\n" + "".join(f"R{n},0.8\n" for n in range(limits.REGIONS + 1))
    assert f"limit of {limits.REGIONS} regions" in loaded(write("r.csv", regions)).problems
    with Path("big.csv").open("wb") as file:
        file.truncate(limits.FILE_MEGABYTES * 10**6 + 1)
    assert "limit of 100 MB" in loaded(Path("big.csv")).problems
    monkeypatch.setattr(limits, "UNPACKED_MEGABYTES", 0)
    assert "when unpacked" in loaded(workbook()).problems


def test_crops_and_seasons_need_not_be_of_the_same_years(loaded):
    rows = "2018,5,\n2019,60,\n2020,7,\n2021,,30\n2022,,40\n2023,,35\n"
    assert len(loaded(write("a.csv", "Year,Tons,Days\n" + rows)).table("seasons")) == 6


def test_a_workbook_whose_zip_has_a_slip_in_a_header(loaded):
    data = bytearray(workbook().read_bytes())
    data[data.index(b"xl/styles.xml") - 20] ^= 1  # the part's time, which the index also gives
    Path("a.xlsx").write_bytes(data)
    assert loaded(Path("a.xlsx")).table("seasons") == EXPECTED
