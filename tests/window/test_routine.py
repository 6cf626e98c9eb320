"""The real jobs, from the first click to finished handouts."""

import openpyxl

from tests.support.plans import plan_of, write

# Illustrative. Every date could have the day or the month first.
SEASONS = "Region,Year,Tons,Start,Frost\n" + "".join(
    f"Lake Shore,{year},{tons},09/10/{year},{day:02}/11/{year}\n"
    for year, tons, day in zip(
        range(2020, 2025), (520, 480, 610, 550, 500), (3, 9, 12, 5, 8), strict=True
    )
)
GROWERS = "Grower,Region,Tons\nZoë,Lake Shore,300\nAbel,Lake Shore,200\n"
FILES = "How your files are read"


def cells(path, sheet):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    try:
        return {value for row in book[sheet].values for value in row}
    finally:
        book.close()


def test_a_year_from_the_first_click_to_handouts(window, tmp_path):
    plan, you = tmp_path / "Coöp {1} $x [a].xlsx", window()
    you.click("New plan")
    you.will_choose(write(tmp_path / "seasons.csv", SEASONS))
    you.click("Add files…")
    you.will_choose(plan.with_suffix(""))
    asked = you.wait(FILES)
    assert "Which comes first?" in asked
    assert "--dates" not in asked
    you.press("Return")
    assert "Answer the question first" in you.wait(FILES)
    you.pick(you.beside("Your answer"), "The day")
    you.click("Create plan…")
    told = you.wait("The plan is ready")
    decision = told.partition("The decision\n")[2].partition("Lake Shore\n")[2].splitlines()[0]
    assert "a day" in decision
    assert any(decision in str(value) for value in cells(plan, "Summary"))

    # From here on, no mouse.
    you.press("Return", "Escape")
    assert you.launched == [plan]
    you.wait(plan.name)
    correction = write(tmp_path / "fix.csv", "Region,Year,Tons\nLake Shore,2024,535\n")
    you.will_choose(correction, write(tmp_path / "growers.csv", GROWERS))
    you.tab_to("Add files…")
    you.press("Return")
    assert "2024: 535" in you.wait(FILES)
    you.press("Escape")
    you.tab_to("Make handouts")
    you.press("Return")
    assert "not in the plan yet" in you.wait(plan.name)

    you.tab_to("Update plan")
    you.press("Return")
    told = you.wait("The plan is up to date")
    assert "535" in told.partition("What changed")[2]
    assert str(tmp_path) not in told
    assert 535 in cells(plan, "Seasons")

    you.press("Escape")
    assert "No files added." in you.wait(plan.name)
    you.tab_to("Also as PDF, for printing")
    you.press("space")
    you.tab_to("Make handouts")
    you.press("Return")
    assert "2 handouts" in you.wait("The handouts are ready")
    you.press("Return")
    assert {"Abel.xlsx", "Zoë.xlsx", "All growers.pdf"} <= {
        path.name for path in you.launched[-1].rglob("*")
    }


def test_an_empty_plan_has_the_units_and_currency_chosen(window, tmp_path):
    you = window(action="new")
    you.click("An empty plan, to type in")
    units, currency = you.widgets("TCombobox")
    units.set("Tonnes and hectares")
    currency.delete(0, "end")
    currency.insert(0, "zł")
    you.will_choose(plan := tmp_path / "plan.xlsx")
    you.click("Create plan…")
    assert "no records yet" in you.wait("The plan is ready")
    assert {"tonnes", "hectares", "zł"} <= cells(plan, "Settings")


def test_a_bad_file_is_named_and_can_be_taken_off_the_list(window, tmp_path):
    you = window(action="new")
    you.click("Create plan…")
    assert "Add at least one file" in you.words()
    you.will_choose(write(tmp_path / "bad.csv", "Year,Tons,Days\n2024,lots,30\n"))
    you.click("Add files…")
    you.will_choose(tmp_path / "plan.xlsx")
    you.click("Create plan…")
    assert "bad.csv, row 2: Tons 'lots'" in you.wait("The plan was not made")
    assert not (tmp_path / "plan.xlsx").exists()

    you.click("Back")
    you.click("The example")
    you.click("Create plan…")
    assert "would not be read" in you.wait("New plan")
    you.tab_to("Listbox")
    you.press("space", "Delete")
    assert "bad.csv" not in you.words()


def test_a_cancelled_dialog_changes_nothing(window, tmp_path):
    you = window()
    you.will_choose()
    you.press("Return")
    assert "I have a plan" in you.words()
    you.will_choose(tmp_path / "ours.xlsx")
    you.press("Return")
    you.will_choose()
    you.click("Add files…")
    you.click("Add folder…")
    assert "No files added." in you.wait("ours.xlsx")
    you.will_choose(tmp_path / "sent back")
    you.click("Add folder…")
    assert "sent back" in you.words()


def test_the_status_keeps_its_tickets_out_of_the_plan(window, tmp_path):
    history = "Year,Tons,Days\n2023,500,30\n2024,500,35\n2025,500,40\n"
    (plan := tmp_path / "plan.xlsx").write_bytes(plan_of(history).data)
    you = window(plan)
    you.click("During the harvest…")
    you.click("Show status")
    assert "Add the tickets first." in you.wait("During the harvest")
    you.will_choose(write(tmp_path / "loads.csv", "Ticket,Date,Tons\n1,2026-10-03,120\n"))
    you.click("Add files…")
    you.click("Show status")
    assert "120 tons are in and 380 are left" in you.wait("Will we finish?")
    you.click("Open status")
    assert you.launched == [tmp_path / "plan status.xlsx"]
    you.click("Back")
    assert "loads.csv" in you.wait("During the harvest")
    you.click("Back")
    assert "No files added." in you.wait("plan.xlsx")
