"""Encodings, archives and the 1904 calendar. The data is illustrative."""

import gzip
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from harvest_xl.records import limits
from harvest_xl.records.files import opening
from tests.support.plans import write


def seasons(*regions):
    rows = (f"{name},{year},900,31\r\n" for name in regions for year in (2021, 2022, 2023))
    return "Region,Year,Tons,Days\r\n" + "".join(rows)


def zipped(members, name="a.zip"):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return Path(name)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łódź"),
        ("cp1250", "Małopolska"),
        ("cp1250", "Žilina|Mělník"),
        ("iso8859-2", "Łódź"),
        ("cp1251", "Кубань"),
        ("koi8-r", "Кубань"),
        ("cp1253", "Νεμέα"),
        ("gbk", "宁夏"),
        ("big5", "台中|苗栗縣"),
        ("cp932", "山梨県"),
        ("cp949", "영동"),
        ("mac-roman", "Côte Erie"),
        ("mac-roman", "Hérault|Müller"),
        ("cp1252", "Søren|Forlì"),
        ("cp1252", "São João"),
    ],
)
def test_an_encoding_is_detected_and_named(loaded, encoding, names):
    result = loaded(write("a.csv", seasons(*names.split("|")), encoding))
    assert "|".join(region["region"] for region in result.table("regions")) == names
    assert f"which gives {names.split('|')[0]!r}" in result.notes


def test_the_option_settles_an_encoding_and_leaves_unicode_alone(loaded):
    files = write("a.csv", seasons("Győr"), "cp1250"), write("b.csv", seasons("Łódź"))
    result = loaded(*files, encoding="windows-1250")
    assert (result.table("regions"), result.notes) == ([{"region": "Győr"}, {"region": "Łódź"}], "")
    assert "'klingon' is not known" in loaded(*files, encoding="klingon").problems
    assert "its text is not in ascii" in loaded(*files, encoding="ascii").problems


def test_an_encoding_that_changes_no_name_is_not_mentioned(loaded):
    assert "encoding" not in loaded(write("a.csv", "28 °F\n" + seasons("Erie"), "cp1252")).notes


def test_utf_8_with_a_stray_western_byte(loaded):
    Path("a.csv").write_bytes(seasons("Noë Sülé").encode().replace("ë".encode(), b"\xeb"))
    assert loaded(Path("a.csv")).table("regions") == [{"region": "Noë Sülé"}]


def test_archives(loaded):
    Path("a.csv.gz").write_bytes(gzip.compress(seasons("North").encode()))
    members = {
        "old/b.csv.gz": gzip.compress(seasons("South").encode()),
        "__MACOSX/._b.csv": b"\x00\x05",
        "leaflet.pdf": b"%PDF-1.4",
        "readme.txt": "Exported for the board.",
    }
    result = loaded(Path("a.csv.gz"), zipped(members))
    assert [row.place for row in result.records.regions] == [
        "a.csv.gz, row 2",
        "a.zip/old/b.csv.gz, row 2",
    ]
    assert "a.zip/leaflet.pdf: not read" in result.notes


def test_a_broken_archive_or_table_in_it_is_refused(loaded):
    Path("a.gz").write_bytes(gzip.compress(seasons("North").encode())[:-12])
    assert loaded(Path("a.gz")).problems == "a.gz: the file is damaged or cut short."
    members = {"a.csv": seasons("North"), "b.csv": seasons("South") + '"'}
    assert "a.zip/b.csv, row 5: a quotation mark" in loaded(zipped(members)).problems
    assert "holds no table" in loaded(zipped({})).problems


def test_the_limits_hold_for_what_is_packed(loaded, monkeypatch):
    monkeypatch.setattr(limits, "FILE_MEGABYTES", 1)
    monkeypatch.setattr(limits, "UNPACKED_MEGABYTES", 2)
    Path("a.gz").write_bytes(gzip.compress(b"0" * 1_000_001))
    assert "limit of 1 MB when unpacked" in loaded(Path("a.gz")).problems
    assert "limit of 1 MB when unpacked" in loaded(zipped({"a.csv": "0" * 1_000_001})).problems
    inner = gzip.compress((b" " * 999 + b"\n") * 900)
    assert "limit of 2 MB" in loaded(zipped({f"{n}.gz": inner for n in "abc"})).problems
    for _ in range(3):
        inner = gzip.compress(inner)
    Path("a.gz").write_bytes(inner)
    assert "one inside another" in loaded(Path("a.gz")).problems


def test_a_stray_quotation_mark_above_the_table_is_prose():
    text = '"Blended" series, see the manual\n"Never closed\n' + seasons("North")
    (grid,) = opening.grids("a.txt", text.encode())
    assert grid.rows[3] == (4, ["North", "2021", "900", "31"])


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_bare_date_numbers_in_a_1904_workbook(loaded, kind):
    rows = [["Year", "Tons", "Start", "Days"]]
    rows += [[y, 5, (date(y, 9, 25) - date(1904, 1, 1)).days, 30] for y in (2021, 2022, 2023)]
    book = openpyxl.Workbook() if kind == "xlsx" else xlwt.Workbook()
    book.epoch, book.dates_1904 = CALENDAR_MAC_1904, True
    sheet = book.active if kind == "xlsx" else book.add_sheet("Data")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.cell(r + 1, c + 1, value) if kind == "xlsx" else sheet.write(r, c, value)
    book.save(data := io.BytesIO())
    Path("a").write_bytes(data.getvalue())
    assert loaded(Path("a")).table("seasons")[0]["start"] == date(2021, 9, 25)
