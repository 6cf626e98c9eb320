import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

from harvest_xl.records.returned.seal import Seal
from harvest_xl.workbook.handouts.folder import file_names
from tests.support import engines
from tests.support.plans import ROOT, example_history, seasons_csv, write

HISTORY = example_history("Lake Erie")
GROWERS = "Grower,Acres,Yield,Tons,Harvester\nAlder,5000,7,,Crew One\nBirch,,,24987,Crew Two\n"


@pytest.fixture
def handouts(cli):
    def run(growers=GROWERS, regions="Region,Policy\nLake Erie,85%\n", flags=()):
        files = {"s.csv": seasons_csv({"Lake Erie": HISTORY}), "g.csv": growers, "r.csv": regions}
        return cli("handouts", *(write(name, text) for name, text in files.items()), *flags)

    return run


def page(name):
    return Path("growers", f"{name}.xlsx").read_bytes()


def test_each_grower_gets_a_file_and_the_planner_the_warnings(handouts):
    status, out, err = handouts(regions="Region,Current rate,Adopted rate\nLake Erie,1500,Best\n")
    assert (status, out) == (0, "Wrote 2 handouts in growers\n")
    assert "100%" in err  # the progress bar
    assert "These rates need a larger plant than today's 1,500 tons a day." in err
    assert sorted(path.name for path in Path("growers").iterdir()) == ["Alder.xlsx", "Birch.xlsx"]


def test_file_names_are_safe_and_distinct():
    names = [
        "A/B Farms",
        "A:B Farms",
        "CON",
        "nul.x",
        "Lee",
        "LEE",
        "Lee (Erie 1)",
        "..",
        "é" * 100,
    ]
    assert file_names([Seal(name, "Erie", None, {}) for name in names]) == [
        f"{stem}.xlsx"
        for stem in (
            *("A_B Farms (Erie 1)", "A_B Farms (Erie 2)", "_CON", "_nul.x"),
            *("Lee (Erie 2)", "LEE (Erie 3)", "Lee (Erie 1)", "Grower", "é" * 60),
        )
    ]


def test_a_rerun_reports_leftovers_and_keeps_what_it_replaces(handouts):
    handouts()
    before = page("Alder")
    _, _, err = handouts("Grower,Tons\nAlder,60000\n")
    assert "Birch.xlsx: left over" in err
    assert "Alder.xlsx: left over" not in err
    assert page("backups/Alder.backup-1") == before != page("Alder")


def test_nothing_is_written_without_a_rate_or_growers(handouts, cli):
    status, _, err = handouts(regions="Region,Adopted rate\nLake Erie,Current\n")
    assert (status, "Lake Erie: Enter Current rate" in err) == (1, True)
    assert "There are no growers" in cli("handouts", "s.csv")[2]
    assert not Path("growers").exists()


def printed(name):
    return [" ".join(sheet.extract_text().split()) for sheet in pypdf.PdfReader(name).pages]


def test_pdfs_say_what_the_spreadsheets_say(handouts):
    names = ["Ångström Łukasz Nguyễn", "Κτήμα Παπαδόπουλος", "Винарня Ґрона", "<b>A & B", "W" * 100]
    growers = "Grower,Acres,Yield\n" + "".join(f"{name},1200,6.5\n" for name in names)
    status, _, err = handouts(growers + "山田,0,0\n", flags=["--pdf"])
    assert status == 0
    together = printed("growers/office only/All growers.pdf")
    assert len(together) == len(list(Path("growers").glob("*.pdf"))) == 6
    for name, in_printout in zip(names, together, strict=False):
        stem = name.replace("<b>", "_b_")
        (own,) = printed(f"growers/{stem}.pdf")
        for line in engines.stored(page(stem)).text("Your harvest").splitlines():
            assert all(
                line.replace(" ", "") in text.replace(" ", "") for text in (own, in_printout)
            )
        assert all(words in own for words in ("1,200", "6.5", "Under 780", "Years in 100"))
        assert [other for other in names[:4] if other in own + in_printout] in ([name], [])
    assert "W" * 30 not in own  # or it would run off the page
    assert err.count("the font has no") == 1
    assert "山田.pdf: the font has no 山 田" in err
    assert "no crop for you" in together[-1]


def test_a_rerun_leaves_equal_pdfs_alone_and_warns_of_old_ones(handouts):
    handouts(flags=["--pdf"])
    handouts(flags=["--pdf"])
    assert list(Path("growers").rglob("backups")) == []
    assert "PDFs here were not made again" in handouts()[2]
    assert "Birch.pdf: left over" in handouts("Grower,Tons\nAlder,900\n", flags=["--pdf"])[2]
    assert [path.parent.parent.name for path in Path().rglob("All*backup*")] == ["office only"]


SCRIPT = """
import multiprocessing, sys
from pathlib import Path
sys.path.insert(0, sys.argv[1])
multiprocessing.set_start_method("spawn")  # as on Windows and macOS

import loky
from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook.handouts import making, write_all
from harvest_xl.workbook.planning.build import build

def stop(progress):
    if progress.done == 3:
        print("processes:", len(multiprocessing.active_children()))
        raise KeyboardInterrupt

def lose_a_process(progress):
    if progress.done == 2:
        multiprocessing.active_children()[0].terminate()

print("started")
records = load([], Report())
plan = build(records)
write_all(records, plan, Path("one"), Report(), pdf=True)
making._GROWERS_A_PROCESS, making._BATCH, loky.cpu_count = 5, 1, lambda: 2
write_all(records, plan, Path("two"), Report(), pdf=True)
write_all(records, plan, Path("rescued"), Report(on_progress=lose_a_process))
try:
    write_all(records, plan, Path("stopped"), Report(on_progress=stop))
except KeyboardInterrupt:
    print("left:", len(multiprocessing.active_children()))
"""


def test_several_processes_from_a_script_with_no_guard():
    command = [sys.executable, "-Wignore:Failed to kill", write("script.py", SCRIPT), ROOT]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("started\nprocesses: 2\nleft: 0\n", "")
    one, two = (
        {path.name: path.read_bytes() for path in Path(name).rglob("*.*")}
        for name in ("one", "two")
    )
    assert len(one) == 21
    assert one == two
    rescued = {path.name: path.read_bytes() for path in Path("rescued").iterdir()}
    assert rescued == {name: data for name, data in one.items() if name.endswith(".xlsx")}
    assert len(list(Path("stopped").iterdir())) == 3
