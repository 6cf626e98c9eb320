import shutil
import tempfile
import zipfile
from datetime import date
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

from harvest_xl.records.load import load
from harvest_xl.records.report import Report, Topic
from harvest_xl.workbook.handouts import write_all
from harvest_xl.workbook.planning.build import build
from tests.support import engines
from tests.support.plans import ROOT, write

SEASONS = "Region,Year,Tons,Days\n" + "".join(
    f"Lake Erie,{year},{tons},{days}\n"
    for year, tons, days in ((2023, 50_000, 30), (2024, 54_000, 41), (2025, 47_000, 35))
)
NEXT_SEASON = "Region,Year,Tons,Days\nLake Erie,2026,52000,33\n"
GROWERS = """Grower,Acres,Yield,Tons
Alder,100,6,
Birch,,,500
Çedar Ø,100,6,700
Lee,50,5,
Lee,50,5,
Example Vineyard A,2400,6.5,
"""
AS_PLANNED = [(100, 6, None), (None, None, 500), (100, 6, 700), (50, 5, None), (50, 5, None)]
OLD = (ROOT / "tests/fixtures/first-release-handout.xlsx").read_bytes()


@cache
def issued():
    """The plan and its handouts, by file name."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        records = load(
            [write(folder / "s.csv", SEASONS), write(folder / "g.csv", GROWERS)], Report()
        )
        plan = build(records)
        write_all(records, plan, folder, Report())
        return {path.stem: path.read_bytes() for path in folder.glob("*.xlsx")} | {
            "plan": plan.data
        }


def send(grower, file=None, edit=lambda book: None, **typed):
    opened = engines.Opened(OLD if grower == "old" else issued()[grower]).set(**typed)
    edit(opened.book)
    path = Path("returned", file or f"{grower}.xlsx")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(opened.saved())
    return path


def cell(sheet, address, value):
    return lambda book: book[sheet].__setitem__(address, value)


class Read:
    def __init__(self, *files, growers=GROWERS, seasons=SEASONS, plan=False):
        Path("plan.xlsx").write_bytes(issued()["plan"])
        first = [Path("plan.xlsx")] if plan else [write("s.csv", seasons), write("g.csv", growers)]
        report = Report()
        rows = load([*first, *map(Path, files or ["returned"])], report).growers
        self.rows = [tuple(map(row.values.get, ("acres", "yield", "tons"))) for row in rows]
        self.changes, self.queries, self.remarks = (
            [note for note in report.notes if note.topic is topic]
            for topic in (Topic.CHANGE, Topic.LOSS, Topic.REMARK)
        )

    def refused(self, *words):
        (query,) = self.queries
        assert self.changes == []
        assert all(word in query for word in ("not applied", "Growers sheet", *words)), query
        return True


def test_update_applies_a_folder_and_lists_each_change(cli):
    send("Alder", your_acres=120)
    send("Birch", your_crop=450.5)
    Path("plan.xlsx").write_bytes(issued()["plan"])
    status, _, err = cli("update", "plan.xlsx", "returned")
    assert status == 0
    assert [line.split(": ", 2)[2] for line in err.splitlines() if line.startswith("Changed")] == [
        "Acres for Lake Erie Alder was 100 and is now 120.",
        "Tons for Lake Erie Birch was 500 and is now 450.5.",
    ]
    report = Report()
    rows = load([Path("plan.xlsx"), Path("returned")], report).growers
    assert (rows[0].values["acres"], rows[1].values["tons"]) == (120, 450.5)
    assert [note for note in report.notes if note.topic is not Topic.REMARK] == []


@pytest.mark.parametrize("kind", ["xls", "ods"])
@pytest.mark.libreoffice
def test_saved_by_another_program(kind):
    data = send("Çedar Ø", your_yield=7.5).read_bytes()
    Path(f"mine.{kind}").write_bytes(engines.libreoffice(data, kind))
    assert Read(f"mine.{kind}").rows[2] == (100, 7.5, 750)


def test_where_tons_overrules_acres_and_yield_the_crop_is_the_one_the_grower_saw():
    send("Çedar Ø", your_acres=110)  # the page shows 700 / 100 as the yield
    assert Read().rows[2] == approx((110, 6, 770))
    assert Read(growers=GROWERS.replace("100,6,700", "110,6,770")).queries == []
    assert Read(growers=GROWERS.replace(",700", ",650")).refused("plan has changed")


def test_a_planners_later_correction_stands():
    corrected = GROWERS.replace("Alder,100", "Alder,90")
    send("Alder")
    unchanged = Read(growers=corrected)
    assert (unchanged.rows[0], unchanged.queries) == ((90, 6, None), [])
    assert "Returned handouts: 1 of 1 had no change" in "".join(unchanged.remarks)
    send("Alder", your_yield=7)
    assert Read(growers=corrected).rows[0] == (90, 7, None)
    send("Alder", your_acres=120)
    assert Read(growers=corrected).refused("showed Acres 100", "now has Acres 90", "Acres 120")


def test_two_returns_from_one_grower():
    send("Alder", "untouched.xlsx")
    send("Alder", your_acres=120)
    send("Alder", "again.xlsx", your_acres=120)
    assert len(Read().changes) == 1
    send("Alder", "again.xlsx", your_acres=130)
    read = Read()
    assert (read.rows[:5], len(read.queries)) == (AS_PLANNED, 2)
    assert "Alder.xlsx, and they differ" in "".join(read.queries)


def test_namesakes():
    send("Lee (Lake Erie 2)", "Lee.xlsx", your_acres=60)
    assert Read().rows[3:5] == [(50, 5, None), (60, 5, None)]
    applied = GROWERS.replace("Lee,50,5,\nEx", "Lee,60,5,\nEx")
    assert Read(growers=applied).rows[3:5] == [(50, 5, None), (60, 5, None)]
    assert Read(growers=GROWERS.replace("Lee,50,5,\n", "", 1)).refused("not clear whose")
    assert Read(growers=GROWERS.replace("50,5,\nEx", "50,4,\nEx")).refused("plan has changed")


def test_another_year_is_queried_unless_this_command_moves_the_plan_on():
    send("Alder", your_acres=120)
    later = SEASONS + NEXT_SEASON.split("\n", 1)[1]
    assert Read(seasons=later).refused("for 2026, and the plan is for 2027")
    read = Read(write("next.csv", NEXT_SEASON), "returned", plan=True)
    assert read.rows[0] == (120, 6, None)
    assert read.changes[0].endswith("The handout was for 2026, and the plan is now for 2027.")
    assert Read(seasons=SEASONS + "Lake Erie,2026,,33\n").rows[0] == (120, 6, None)  # no crop yet


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"your_acres": 1000}, "tenfold"),
        ({"your_yield": 0.6}, "tenfold"),
        ({"your_acres": 0}, "tenfold"),
        ({"your_acres": 400, "your_yield": 18}, "tenfold"),
        ({"your_acres": 6, "your_yield": 100}, "tenfold"),
        ({"your_acres": -120}, "below 0"),
        ({"your_acres": "more"}, "'more', not a number"),
        ({"your_acres": None}, "Acres holds nothing"),
        ({"your_yield": date(2026, 5, 6)}, "not a number"),
        ({"your_yield": "=6+1"}, "no result"),
    ],
)
def test_an_unlikely_figure_is_queried(typed, cause):
    send("Alder", **typed)
    assert Read().refused("Alder.xlsx", cause)


def test_a_figure_typed_as_text_and_a_row_put_in():
    send("Alder", edit=lambda book: book.active.insert_rows(1), your_yield="6,5", your_acres="120")
    assert Read().rows[0] == (120, 6.5, None)


def test_an_unknown_grower():
    send("Alder", your_acres=120)
    assert Read(growers=GROWERS.replace("Alder", "Elder")).refused("no grower of that name")


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (cell("Your harvest", "A2", "Çedar Ø"), "made for Alder"),
        (cell("Your harvest", "A3", "Michigan"), "made for Alder"),
        (cell("Working", "B2", None), "hidden sheet"),
        (lambda book: book.remove(book["Working"]), "hidden sheet"),
        (lambda book: book.copy_worksheet(book.active), "copied"),
    ],
)
def test_an_edited_handout_changes_nobody(edit, cause):
    assert Read(send("Alder", edit=edit, your_acres=120)).refused(cause)


def test_a_name_replaced_everywhere_changes_nobody():
    path = send("Alder", your_acres=120)
    path.write_bytes(
        engines.rewritten(path.read_bytes(), lambda _, x: x.replace(b"Alder", b"Birch"))
    )
    assert Read().refused("edited")


def test_nothing_else_in_a_handout_or_a_folder_is_read():
    def add_records(book):
        sheet = book.create_sheet("Growers")
        sheet.append(["Grower", "Tons"])
        sheet.append(["Birch", 900])

    path = send("Alder", edit=add_records, your_acres=120)
    assert Read(path).rows[:2] == [(120, 6, None), (None, None, 500)]
    send("Birch", "backups/Birch.backup-1.xlsx", your_crop=600)
    send("Birch", "Birch.backup-2.xlsx", your_crop=600)
    for name in ("mine.csv", "Birch.pdf", "~$Alder.xlsx", ".DS_Store"):
        write(Path("returned", name), "Grower,Tons\nBirch,900\n")
    Path("returned/cut.xlsx").write_bytes(issued()["Birch"][:3000])
    read = Read()
    assert read.rows[:2] == [(120, 6, None), (None, None, 500)]
    assert [query.place for query in read.queries] == [str(Path("returned/cut.xlsx"))]
    assert "these were not: Birch.pdf, mine.csv. " in "".join(read.remarks)


def test_a_zip_of_handouts_and_an_empty_folder():
    with zipfile.ZipFile("mail.zip", "w") as archive:
        archive.write(send("Birch", your_crop=600))
    shutil.rmtree("returned")
    Path("returned").mkdir()
    read = Read("mail.zip", "returned")
    assert read.rows[1] == (None, None, 600)
    assert read.queries == ["returned: there is no handout to read in this folder."]


def test_a_handout_of_the_first_release():
    corrected = GROWERS.replace("2400", "2800")
    send("old")
    assert (Read(growers=corrected).rows[5], Read().queries) == ((2800, 6.5, None), [])
    path = send("old", your_acres=3000)
    assert Read().rows[5] == (3000, 6.5, None)
    assert Read(growers=corrected).refused("plan has changed")
    assert Read(growers=GROWERS + "Example Vineyard A,1,1,\n").refused("not clear whose")
    assert Read(path.rename("Birch.xlsx")).refused("its page another's")
    send("old", edit=cell("Your harvest", "A2", "Alder"), your_acres=120)
    assert Read().refused("plan has changed")


def test_a_handout_that_is_already_out_stays_readable():
    """The fixture is the example's first grower's. Never make it again."""
    sent = engines.Opened((ROOT / "tests/fixtures/sealed-handout.xlsx").read_bytes())
    Path("back.xlsx").write_bytes(sent.set(your_acres=3000).saved())
    growers, seasons = GROWERS.replace("2400", "2900"), SEASONS + "Lake Erie,2026,52000,33\n"
    assert Read("back.xlsx", growers=growers, seasons=seasons).rows[5] == (3000, 6.5, None)
