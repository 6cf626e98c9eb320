"""The page that shows each file, with the real reader behind it."""

from pathlib import Path

from harvest_xl import jobs
from harvest_xl.records.options import Options
from harvest_xl.records.report import Report
from tests.support.plans import write
from tests.support.scale_house import DAYS, tickets

FILES = "How your files are read"


def adding(you, *files):
    you.will_choose(*(file.absolute() for file in files))
    you.click("Add files…")
    return you.wait(FILES)


def test_a_refused_file_is_corrected_and_next_years_needs_nothing(window, tmp_path, sources):
    you = window(action="new")
    files = tickets("a.csv", [2023, 2024]), tickets("b.csv", [2025]), write("days.csv", DAYS)
    assert "a.csv:  needs an answer" in adding(you, *files)
    assert "=Zoë {$a}" in dict(you.cells())
    assert "Product:  Grapes, Juice" in you.beside("Your answer")["values"]
    you.pick(you.over("Poids", "meaning"), "Crop weight")
    assert "What is 'Poids' in?" in you.wait(FILES)
    you.pick(you.over("Poids", "unit"), "kg")
    you.pick(you.over("Poids", "unit"), "lb")  # before the first is read
    assert "2023: 200;  2024: 220" in you.wait(FILES)
    you.count("Product", "Grapes")
    shown = you.wait(FILES)
    assert "2023: 100;  2024: 110\nLeft out\t20 rows, 210 tons" in shown
    assert "b.csv:  tickets, 2025, 120 tons" in shown
    you.will_choose(plan := tmp_path / "plan.xlsx")
    you.click("Create plan…")
    assert "multiplied" not in you.wait("The plan is ready")

    you.click("Back")
    assert "2026: 130" in adding(you, tickets("c.csv", [2026]))
    assert you.over("Product", "filter")["text"] == "Grapes"
    you.click("Forget answers")
    assert "needs an answer" in you.wait(FILES)
    you.click("Remove")
    assert "No files added." in you.wait(plan.name)
    assert "the plan remembers" in adding(you, Path("c.csv"))
    you.count("Product", "All rows")
    you.press("Return")  # it waits for the reading
    you.wait("The plan is up to date")
    assert ("2026: 260" in sources(plan), "only rows" in sources(plan)) == (True, False)


def test_the_kind_and_the_header_row_can_be_changed(window):
    you = window(action="new")
    text = "Year,Tons\nGrower,Acres,Yield\nAsh,2,5\nElm,3,5\n"
    adding(you, write("a.csv", text), write("days.csv", DAYS))
    you.pick(you.beside("Header in row"), "2")
    assert "Grower as grower" in you.wait(FILES)
    you.pick(you.beside("It holds"), "Tickets")
    assert "it holds no delivery tickets" in you.wait(FILES)


def test_a_unit_can_be_typed_and_a_filter_chosen_with_the_keys(window):
    you = window(action="new")
    adding(you, write("a.csv", "Year,Variety,Crop\n2025,Concord,1000\n2025,Niagara,500\n"))
    (unit := you.over("Crop", "unit")).focus_set()
    unit.set("40 lb")
    you.press("Return")
    assert "2025: 30" in you.wait(FILES)
    assert you.focus() is you.over("Crop", "unit")
    you.over("Variety", "filter").focus_set()
    you.press("space")
    you.until(lambda: you.focus().winfo_class() == "Menu")
    you.focus().activate("end")  # where the arrows begin depends on the mouse
    you.press("Return")
    assert "2025: 10" in you.wait(FILES)


def test_a_file_that_is_put_right_meanwhile_is_read_again(window, tmp_path):
    crops = write("crops.csv", "Year,Tons,Days\n2023,90,30\n2024,95,35\n2025,99,40\n")
    jobs.build([crops], plan := tmp_path / "plan.xlsx", Options(), Report())
    you = window(plan)
    assert "row 2: Tons 'lots'" in adding(you, write("a.csv", "Year,Tons\n2026,lots\n"))
    you.click("Update plan")
    you.wait("The plan was not updated")
    write("a.csv", "Year,Tons\n2026,104\n")
    you.click("Show the files")
    assert "2026: 104" in you.wait(FILES)
