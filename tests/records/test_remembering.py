"""Answers and sources, from one reading to the next. Here no workbook stands between the two."""

import json
from datetime import date
from pathlib import Path

import pytest

from harvest_xl.records.load import load
from harvest_xl.records.options import Options
from harvest_xl.records.report import Report
from harvest_xl.records.tables import own_workbook
from harvest_xl.records.trail import Trail
from tests.support.plans import plan_of, write
from tests.support.scale_house import DAYS, HEADER, tickets

POUNDS, GRAPES = {"tons": "Poids (lb)"}, [("Product", "Grapes")]


@pytest.fixture(scope="module")
def plan():
    return plan_of("Region,Year,Tons,Days\nNorth,2023,99,30\nNorth,2024,99,35\nNorth,2025,99,40\n")


@pytest.fixture
def update(plan, loaded, monkeypatch):
    """Each call finds the trail that the one before left."""
    Path("plan.xlsx").write_bytes(plan.data)
    kept = [Trail().as_json()]
    monkeypatch.setattr(own_workbook, "trail_of", lambda *_: Trail.from_json(kept[-1]))

    def run(*files, **options):
        found = loaded(Path("plan.xlsx"), *files, **options)
        if not found.problems:
            found.trail = found.records.trail
            kept.append(found.trail.as_json())
        return found

    return run


@pytest.fixture
def taught(update):
    update(tickets("2025.csv", [2025]), columns=POUNDS, where=GRAPES)
    return update


def crop(found):
    return found.tons()["North"][-1]


def test_the_next_export_asks_nothing_and_a_note_says_why(taught):
    for year in (2026, 2027):
        found = taught(tickets("next.csv", [year], header=f"Export {year}\n{HEADER.upper()}"))
        assert (crop(found), found.doubts) == (10 * (year - 2013), "")
        assert "remembers: Poids (lb) is tons; only rows whose Product is Grapes" in found.notes


def test_a_new_answer_replaces_the_old_and_the_rest_stay(taught):
    file = tickets("next.csv", [2026], ["Grapes", "Juice", "Juice"])
    assert crop(taught(file, where=[("product", "Juice")])) == 260
    assert crop(taught(file)) == 260
    assert crop(taught(file, columns={"tons": "Poids (kg)"})) == pytest.approx(260 / 0.45359237)
    assert crop(taught(file)) == pytest.approx(260 / 0.45359237)


def test_forgetting_asks_again(taught):
    assert taught(forget=True).trail.remembered == []
    assert "Which column" in taught(tickets("next.csv", [2026])).questions[0].prompt


def test_a_value_that_is_new_is_queried_until_somebody_chooses(taught):
    file = tickets("next.csv", [2026], ["Grapes", "Juice", "Organic"])
    for _ in range(2):
        assert "now also leaves out Organic." in taught(file).doubts
    taught(file, where=GRAPES)
    assert taught(file).doubts == ""


def test_a_filter_that_fits_no_row_is_asked_about(taught):
    found = taught(tickets("next.csv", [2026], ["Raisins", "Jus"]))
    assert "Product is Grapes, and it has none" in found.problems
    assert crop(found.answer("Raisins")) == 130


def test_one_of_several_values_may_be_absent(update):
    both = [*GRAPES, ("Product", "Organic")]
    update(tickets("a.csv", [2025], ["Grapes", "Organic"]), columns=POUNDS, where=both)
    assert crop(update(tickets("b.csv", [2026], ["Grapes"]))) == 130


def test_a_filter_on_the_year_is_for_that_file_alone(update):
    update(write("a.csv", "Year,Tons\n2024,1\n2025,98\n"), where=[("Year", "2025")])
    assert crop(update(write("b.csv", "Year,Tons\n2025,98\n2026,105\n"))) == 105


def test_a_column_that_is_named_for_a_year_is_asked_for_again(update):
    update(write("a.csv", "Grower,Est 2024,Est 2025\nAsh,1,2\n"), columns={"tons": "Est 2025"})
    assert update(write("b.csv", "Grower,Est 2025,Est 2026\nAsh,2,3\n")).questions


def test_an_answer_that_no_cell_could_hold_does_not_damage_the_trail(update):
    update(tickets("a.csv", [2025]), columns=POUNDS, where=[("Product", "Grapes\x01")])
    assert crop(update(tickets("b.csv", [2026]))) == 130


def test_a_filter_that_leaves_out_one_of_the_plans_regions_is_queried(update):
    file = write("a.csv", "Region,Year,Tons,Days\nNorth,2025,98,40\n")
    file.write_text(file.read_text() + "".join(f"South,{y},5,30\n" for y in (2023, 2024, 2025)))
    update(file, where=[("Region", "South")])
    assert "leaves out North" in update(file).doubts


def test_the_region_of_a_file_is_not_that_of_the_next(update):
    south = "Region,Year,Tons,Days\n" + "".join(f"South,{y},5,30\n" for y in (2023, 2024, 2025))
    files = write("more.csv", south), write("a.csv", "Year,Tons\n2026,100\n")
    assert crop(update(*files, region="North")) == 100
    assert "which region is it for?" in update(*files).problems


def test_an_export_that_gained_a_column_says_that_its_filter_is_gone(update):
    header = "Ticket,Date,Member,Variety,Net lb"
    update(tickets("a.csv", [2025], header=header), where=[("Variety", "Grapes")])
    found = update(tickets("b.csv", [2026], header=header + ",Brix", end=",16"))
    assert "not quite those of a.csv" in found.doubts


def test_files_of_one_shape_with_other_answers_leave_none(update):
    own = {"b.csv": Options(columns={"tons": "Poids (kg)"})}
    found = update(tickets("a.csv", [2024]), tickets("b.csv", [2025]), columns=POUNDS, by_file=own)
    assert (found.trail.remembered, "remembers none" in found.notes) == ([], True)


def test_the_order_of_dates_is_remembered_but_a_file_may_show_another(update):
    def start(written, **options):
        file = write("a.csv", f"Year,Tons,Start,Frost\n2026,99,{written}\n")
        return update(file, **options).table("seasons")[-1]["start"]

    assert start("01/09/2026,05/10/2026", dates="dmy") == date(2026, 9, 1)
    assert start("02/09/2026,05/10/2026") == date(2026, 9, 2)
    assert start("09/03/2026,10/25/2026") == date(2026, 9, 3)


def test_the_encoding_is_remembered(update):
    Path("a.csv").write_bytes("Grower,Tons\nWiśniewski,50\n".encode("cp1250"))
    update(Path("a.csv"), encoding="windows-1250")
    assert update(Path("a.csv")).crops() == [("Wiśniewski", 50)]


def test_the_station_and_start_are_remembered_and_another_station_is_queried(update):
    def weather(**frosts):
        days = [(month, day) for month in (8, 9, 10) for day in range(1, 32 - month % 2)]
        rows = [
            f"{name},2025-{m:02}-{d:02},{25 if (m, d) == (10, frost) else 40 + d % 7}\n"
            for name, frost in frosts.items()
            for m, d in days
        ]
        return write("w.csv", "Station,Date,TMIN (F)\n" + "".join(rows))

    update(weather(Hill=20, Vale=5), station="Hill", start=(9, 25))
    assert update(weather(Hill=21, Vale=5)).table("seasons")[-1]["frost"] == date(2025, 10, 21)
    assert "station Hill, which is not in this file" in update(weather(Vale=5)).doubts


def test_a_source_lasts_until_its_years_are_replaced(update):
    def listed(*files):
        return [(own.name, own.replaced) for own in update(*files).trail.sources]

    old, days = write("old.csv", "Year,Tons\n2023,90\n2024,95\n"), write("days.csv", DAYS)
    assert listed(old, days) == listed(old) == listed() == [("days.csv", []), ("old.csv", [])]
    assert ("old.csv", [2024]) in listed(write("a.csv", "Year,Tons\n2024,96\n"))
    names = [name for name, _ in listed(write("b.csv", "Year,Tons\n2023,91\n"))]
    assert names == ["b.csv", "days.csv", "a.csv"]


def test_a_correction_does_not_replace_the_list_of_growers(update):
    update(write("all.csv", "Grower,Tons\nAsh,50\nElm,40\n"))
    assert len(update(write("one.csv", "Grower,Tons\nAsh,55\n")).trail.sources) == 2
    assert len(update(write("new.csv", "Grower,Tons\nAsh,5\nElm,4\n")).trail.sources) == 1


def test_any_value_of_another_type_makes_a_trail_damaged():
    files = [tickets("a.csv", [2023, 2024, 2025]), write("days.csv", DAYS)]
    data = json.loads(load(files, Report(), Options(columns=POUNDS, where=GRAPES)).trail.as_json())

    def damage(holder):
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            was, holder[key] = holder[key], 0.5
            yield
            holder[key] = was
            yield from damage(was) if isinstance(was, dict | list) else ()

    texts = [json.dumps(data) for _ in damage(data)]
    assert len(texts) > 50
    for text in [*texts, "", "[" * 100_000, '{"sources":[]}']:
        with pytest.raises(ValueError):  # noqa: PT011
            Trail.from_json(text)
