"""The saved planning workbook: its stored results, and what other programs make of changes."""

import re
from datetime import date

import pytest
from pytest import approx

import harvest_xl as hx
from tests.support import audit, oracle
from tests.support.engines import iron
from tests.support.plans import example_history, plan_of, seasons_csv, simulated

CHOICE = ("rate", "recovery", "chance", "cost", "penalty")
ERIE = example_history("Lake Erie")


def test_the_paper_holds_each_regions_four_rates(example):
    expected = []
    for name, policy, current in (
        ("Lake Erie", 0.9, 1550),
        ("Michigan", 0.85, 1150),
        ("Yakima Valley", 0.85, 3200),
    ):
        region = oracle.Region(*example_history(name))
        rates = region.average, region.best, region.policy(policy), current
        expected += [approx(region.outcome(rate), rel=1e-9, abs=1e-9) for rate in rates]
    assert example.stored().rows("choices", *CHOICE) == expected


def test_the_summary_has_the_formats_headers(example):
    values, region = example.stored(), oracle.Region(*ERIE)
    rows = values.sheets["Summary"]
    header = next(n for n, row in enumerate(rows) if "Best rate" in row)
    first = dict(zip(rows[header], rows[header + 1], strict=True))
    assert first["Region"] == "Lake Erie"
    assert [first["Best rate"], first["Policy rate"]] == approx([region.best, region.policy(0.9)])


def test_every_stored_result_is_what_another_program_calculates(example, engine):
    fresh, stored = example.after(lambda _: None, engine), example.stored()
    for sheet, rows in stored.sheets.items():
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                if sheet != "Seasons" and value not in (
                    None,
                    "",
                ):  # Seasons holds only dates typed in
                    expected = (
                        value if isinstance(value, str) else approx(value, rel=1e-7, abs=1e-7)
                    )
                    assert fresh.at(sheet, row, column) == expected, (sheet, row, column)


def test_a_cost_a_correction_and_a_new_year_update_everything(example, engine):
    def edit(book):
        book.type("Regions", 0, Crop_value=400, Capacity_cost=35, Policy=0.8, Correlation=-0.3)
        book.type("Seasons", 0, Tons=41000)
        book.type("Seasons", None, Region=" lake erie", Year=2019, Tons=70000, Days=12)
        book.type("Seasons", None, Region="Lake Erie", Year=1990, Tons=55000)
        book.type("Seasons", 55, Start=date(1990, 9, 25), Frost=date(1990, 9, 20))

    values = example.after(edit, engine)
    region = oracle.Region([41000, *ERIE[0][1:], 70000, 55000], [*ERIE[1], 12, 0], 400, 35, -0.3)
    assert values["model_r_star"][0] == approx(hx.rstar(*region.k, region.ratio, -0.3), abs=1e-9)
    expected = [
        approx(region.outcome(r), rel=1e-8, abs=1e-9) for r in (region.best, region.policy(0.8))
    ]
    assert values.rows("choices", *CHOICE)[1:3] == expected
    assert "Frost came by the start in 1 year" in values["basis_words"][0]


def test_the_solver_holds_across_the_domain(engine):
    cases = [
        (k_h, k_l, ratio, rho)
        for k_h, k_l, rho in [
            (0, 0, 0),
            (0, 1, 0),
            (1, 0, 0),
            (1, 1, 0),
            (0.01, 0.02, 0.5),
            (0.3, 0.6, -1),
        ]
        for ratio in (0.001, 0.7, 0.999)
    ]
    regions = "Region,Mean tons,SD tons,Mean days,SD days,Crop value,Capacity cost,Correlation\n"
    regions += "".join(
        f"R{n},100,{100 * h},100,{100 * s},{1000 - 1000 * t:g},{1000 * t:g},{rho}\n"
        for n, (h, s, t, rho) in enumerate(cases)
    )
    values = plan_of(regions).after(lambda _: None, engine)
    assert values["model_r_star"] == approx([hx.rstar(*case) for case in cases], rel=0, abs=1e-9)
    assert values["at_best_chance"][0] == 1


def test_a_region_can_be_typed_in(example):
    tons, days = [900, 1200, 1000, 1150], [30, 22, 41, 35]

    def edit(book):
        book.type("Regions", None, Region="L*")
        for n, (t, d) in enumerate(zip(tons, days, strict=True)):
            book.type("Seasons", None, Region="L*", Year=2020 + n, Tons=t, Days=d)

    values = example.after(edit)
    assert values["rates_best"][::3] == approx(
        [oracle.Region(*ERIE).best, oracle.Region(tons, days).best]
    )
    notes = values["paper_notes_words"][3] + values["model_caveats"][3]
    assert "2004 figures stand in for Crop value 250, Capacity cost 28, Policy 85%" in notes
    assert "Only 4 years" in notes
    assert "L* is at the foot of Summary" in values.text("Summary")
    assert values.text("Summary").splitlines()[-1].startswith("L*: The size to build")
    assert values["brief_best"] == values["rates_best"]


def test_rows_can_be_inserted_and_deleted(example):
    model, area = iron(example.data), example.areas["brief_best"]
    seasons = example.opened().book.sheetnames.index("Seasons")
    first = example.areas["seasons_corner"].top + 1
    model.delete_rows(seasons, first, 2)
    model.insert_rows(seasons, first + 3, 1)
    for column, text in ((1, "Lake Erie"), (2, "1980"), (3, "30000"), (6, "25")):
        model.set_user_input(seasons, first + 3, column, text)
    model.evaluate()
    expected = oracle.Region([*ERIE[0][2:], 30000], [*ERIE[1][2:], 25]).best
    assert model.get_cell_value(0, area.top, area.left) == approx(expected)


@pytest.mark.parametrize(
    ("sheet", "entry", "cells", "message"),
    [
        ("Seasons", 1, {"Tons": "lots"}, "Seasons row 8: Tons must be a number, 0 or more."),
        ("Seasons", 1, {"Tons": -5}, "Seasons row 8: Tons must be"),
        ("Seasons", 1, {"Tons": "=1/0"}, "Seasons row 8: Tons must be"),
        ("Regions", 0, {"Step_upkeep": 0.04}, "Step upkeep is money a year, not a percentage."),
        ("Regions", 0, {"Running_cost": 0.18}, "Running cost is money, not a percentage."),
        ("Regions", 0, {"Working_days": 8}, "Regions row 7: Working days must be from 1 to 7"),
        ("Seasons", 1, {"Year": 1997}, "Seasons row 8: this region already has that year."),
        ("Seasons", 1, {"Year": None}, "Seasons row 8: Year is blank."),
        ("Seasons", 1, {"Frost": "late"}, "Seasons row 8: Frost must be a date."),
        ("Seasons", 1, {"Frost": date(2026, 11, 1)}, "Frost is too far from Start"),
        ("Seasons", 1, {"Days": 3}, "Days differs from the dates"),
        (
            "Seasons",
            900,
            {"Region": "Lake Erie", "Year": 2030},
            "more rows than this workbook reads",
        ),
        ("Regions", 0, {"Policy": 85}, "Regions row 7: Policy must be above 0 and below 1"),
        ("Regions", 0, {"Crop_value": 0}, "Regions row 7: Crop value must be a number above 0."),
        ("Regions", 0, {"Capacity_cost": "$28"}, "Regions row 7: Capacity cost must be"),
        ("Regions", 0, {"Adopted_rate": "Fast"}, "Adopted rate must be Best, Current, Policy or"),
        ("Regions", 0, {"Low_crop": 5}, "Regions row 7: give all of Low, Typical and High crop"),
    ],
)
def test_bad_input_gives_words_and_no_number(example, sheet, entry, cells, message):
    values = example.after(lambda book: book.type(sheet, entry, **cells))
    assert values["advice_words"][0].startswith("No answer yet")
    assert message in values["advice_words"][0]
    assert values["brief_best"][0] == "see above"
    for name in (
        "choices_rate",
        "policies_rate",
        "alternatives_rate",
        "cash_size",
        "picking_scheduled",
    ):
        assert values[name][:1] in ([], [""])


def test_a_row_of_no_known_region_is_named_and_stops_nobody(example):
    def edit(book):
        book.type("Seasons", 0, Region="Lake Eire").type("Seasons", 22, Year=12021)
        book.type("Regions", 9, Region="Ontario").type("Growers", 0, Region="Lake Eire")

    values = example.after(edit)
    erie, michigan, yakima = values["advice_words"]
    assert all("Seasons row 7: Region is blank or is not on" in words for words in (erie, yakima))
    assert michigan.startswith("No answer yet. Seasons row 29: Year must be")
    assert values["rates_best"][0] == approx(oracle.Region(ERIE[0][1:], ERIE[1][1:]).best)
    assert yakima.startswith("Keep the plant")
    assert "Regions has more rows than this workbook reads" in values.text("Summary")
    assert "Growers row 7: Region is blank" in values.text("Harvesters")
    assert values["adopted_rate"] == [1550, "", 3200]


@pytest.mark.libreoffice
def test_bad_input_in_libreoffice_stops_only_its_own_region(example):
    values = example.after(lambda book: book.type("Seasons", 25, Tons="lots"), "libreoffice")
    assert values["brief_best"][:2] == [approx(oracle.Region(*ERIE).best), "see above"]
    assert "Seasons row 32: Tons must be" in values.text("Seasons")


def test_half_a_year_counts_for_the_plan_alone_and_an_empty_one_is_named(example):
    def edit(book):
        book.type("Seasons", 0, Tons=None).type("Seasons", None, Region="Lake Erie", Year=1990)

    values = example.after(edit)
    assert values["rates_best"][0] == approx(oracle.Region(ERIE[0][1:], ERIE[1][1:]).best)
    assert (values["model_crops"][0], values["model_seasons"][0]) == (21, 22)
    assert "no crop or season: 1 year, from Seasons row 61" in values["basis_words"][0]


def test_a_tables_totals_row_is_no_record(example):
    def edit(book):
        book.type("Growers", None, Grower="Total", Tons=190_000)
        book.type("Seasons", None, Region="Total", Tons=3e6).type("Regions", None, Region="Total")

    values, before = example.after(edit), example.stored()
    assert values["decision_words"] == before["decision_words"]
    assert values["picking_full"] == approx(before["picking_full"])
    assert values["seasons_status"] == values["growers_status"] == values["regions_status"] == []


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Tons": 60.3}, "Check 1998: it has a very small crop."),
        ({"Tons": 9e6}, "Check 1998: it has a very large crop."),
        ({"Frost": date(1999, 4, 30)}, "Check 1998: it has a very long season."),
    ],
)
def test_a_year_that_looks_mistyped_is_named(example, cells, words):
    first, *others = example.after(lambda book: book.type("Seasons", 1, **cells))["advice_words"]
    assert words in first
    assert "Check" not in "".join(others)


@pytest.mark.libreoffice
def test_a_deleted_column(example):
    def edit(book):
        book.book.defined_names["seasons_days"].attr_text = "Seasons!#REF!"

    values = example.after(edit, "libreoffice")
    assert "A column or the header of Seasons has been deleted" in values["advice_words"][0]


def test_more_years_than_there_is_room_for(example):
    def edit(book):
        for year in range(1900, 1911):
            book.type("Seasons", None, Region="Lake Erie", Year=year, Tons=50000, Days=30)

    assert "more years than this workbook reads" in example.after(edit)["advice_words"][0]


def test_a_policy_out_of_reach_says_so_and_keeps_the_best_rate(example):
    values = example.after(lambda book: book.type("Regions", 1, Policy=0.999))
    assert values["rates_policy"][1] == "out of reach"
    assert values["rates_best"][1] == approx(oracle.Region(*example_history("Michigan")).best)
    assert "must be below 99.78%" in values["paper_notes_words"][1]


def test_overrides_can_stand_in_for_one_half_of_the_history():
    tons = "Year,Tons\n2021,900\n2022,1000\n2023,1100\n"
    values = plan_of(tons, "Region,Mean days,SD days\nHill,40,14\n").stored()
    assert values["rates_best"] == approx([25 * oracle.rstar(0.1, 0.35, 28 / 278)])


def test_users_text_stays_text():
    name = '=HYPERLINK("x") & <b>~?'
    quoted = '"' + name.replace('"', '""') + '"'
    plan = plan_of(
        seasons_csv({quoted: ERIE, "#N/A": ERIE}), f"Grower,Region,Tons\n+1,{quoted},5\n"
    )
    assert plan.stored()["rates_region"] == [name, "#N/A"]
    book = plan.opened().book
    assert {book["Seasons"][cell].data_type for cell in ("A7", "A29")} == {"s"}
    assert audit.faults(plan.data) == []


def test_labels_can_be_changed(example):
    labels = {"currency": "€", "weight_unit": "tonne", "weight_units": "tonnes"}
    labels |= {"work_word": "thresh", "season_end": "rain"}
    values = example.after(lambda book: book.set(**labels))
    assert "tonnes a day" in values["advice_words"][0]
    assert "should we thresh?" in values.text("Summary")
    for sheet in (
        "Summary",
        "What if",
        "Capacity",
        "Planting",
        "Harvesters",
        "Checks",
        "The paper",
    ):
        assert not re.search(r"(?i)press|frost(?! dates)", values.text(sheet))
        assert not {"$", "tons", "ton"} & set(
            values.text(sheet)
            .replace("Mean tons", "")
            .replace("(", " ")
            .replace("$", " $ ")
            .split()
        )


def test_a_large_plan_keeps_its_regions_apart():
    histories = simulated(30, 12, seed=3)
    expected = [oracle.Region(*history).best for history in histories.values()]
    assert plan_of(seasons_csv(histories)).stored()["rates_best"] == approx(expected, rel=1e-9)


def test_seasons_may_be_typed_in_any_order(example, engine):
    """In order, in reverse, with a gap, between another region's, and above a later year."""
    rows = [("Michigan", 1970), ("Michigan", 1971), ("Lake Erie", 1972), ("Michigan", 1973)]
    rows += [("Michigan", 1969), ("Lake Erie", 2030), ("Lake Erie", 1973)]

    def typed(book):
        for region, year in rows:
            book.type("Seasons", None, Region=region, Year=year, Tons=40_000 + year, Days=30)

    def seasons(values):
        return [row for row in values.rows("past", "region", "year", "tons") if row[0]]

    before, after = seasons(example.stored()), seasons(example.after(typed, engine))
    regions = example.stored()["model_region_name"]
    added = [[region, year, 40_000 + year] for region, year in rows]
    assert after == sorted(before + added, key=lambda row: (regions.index(row[0]), row[1]))


@pytest.mark.parametrize("entry", [1, None])
def test_a_year_is_repeated_next_to_its_row_or_far_from_it(example, entry):
    first = {
        "Region": "Lake Erie",
        "Year": 1997,
        "Tons": 1,
        "Start": None,
        "Frost": None,
        "Days": 9,
    }
    values = example.after(lambda book: book.type("Seasons", entry, **first))
    assert "already has that year" in values["model_problem"][0]
