"""A unit is converted or refused, wherever it stands. The data is illustrative."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.support.plans import write

TONS = [900, 1100, 1000]


def table(header="Production", per=1, above="", under="", below="", unit=None, suffix=""):
    """The crops of TONS, in a unit of `per` tons."""
    beside = f',"{unit}"' if unit else ""
    rows = (f"{2021 + n},{tons / per:.12g}{suffix}{beside}\n" for n, tons in enumerate(TONS))
    top = f'"{above}"\n' * bool(above) + f'Year,"{header}"{",Unit" * bool(unit)}\n'
    return top + f',"{under}"\n' * bool(under) + "".join(rows) + f'"{below}"\n' * bool(below)


PLACES = {
    "header": lambda unit, per: table(f"Production ({unit})", per),
    "title": lambda unit, per: table(per=per, above=f"Grape crop, {unit}"),
    "title with in": lambda unit, per: table(per=per, above=f"Our 2023 report (in {unit})"),
    "label": lambda unit, per: table(per=per, above=f"Unit: {unit}"),
    "footnote": lambda unit, per: table(per=per, below=f"Note: figures in {unit}"),
    "row": lambda unit, per: table(per=per, under=unit),
    "column": lambda unit, per: table(per=per, unit=unit),
}
UNITS = [
    ("1,000 tons", 1000, None),
    ("'000 t", 1000, "tonnes"),
    ("thousands of short tons", 1000, None),
    ("kilotonnes", 1000, "tonnes"),
    ("10³ t", 1000, "tonnes"),
    ("million lbs", 500, None),
    ("1000 cwt", 50, None),
    ("metric tons", 1, "tonnes"),
    ("kg", 0.001, "tonnes"),
    ("100 kg", 0.1, "tonnes"),
    ("quintals", 0.1, "tonnes"),
    ("long tons", 1.12, None),
    ("thousands", 1000, None),
]


@pytest.mark.parametrize("place", PLACES)
def test_a_unit_is_converted_wherever_it_stands(with_days, place):
    for unit, per, label in UNITS:
        result = with_days(PLACES[place](unit, per))
        assert (unit, result.tons()["My region"]) == (unit, approx(TONS))
        assert (unit, result.records.settings.get("weight_units")) == (unit, label)


@pytest.mark.parametrize("place", PLACES)
def test_what_is_no_weight_is_refused_by_name(with_days, place):
    for unit in ("hl", "boxes", "1000 hectolitres", "bushels", "25 kg crates", "1000 firkins"):
        assert unit in with_days(PLACES[place](unit, 1)).problems


@pytest.mark.parametrize(
    "text",
    [
        table("production_kg", 0.001),
        table("NetLbs", 0.0005),
        table("Pounds", 0.0005),
        table("Tonnes x1000", 1000),
        table("Production 1000t", 1000),
        table("Production, million tons", 1e6),
        table("Tons", 0.0005, unit="lb"),
        table(per=0.001, suffix=" kg"),
        table("Tons (000s)", 1000, above="Crop in thousand tons"),
        table("Crop (tons)", 1000, above="Figures in thousands"),
        table(per=0.0005, above="Pounds delivered by year"),
        table(per=1000, above="Thousand tons of grapes"),
        "Year,Production,Unit\n2021,900000,kg\n2022,1.1,1000 t\n2023,1000,t\n",
        "Year,Production,Unit\n2021,0.9,kt\n2022,1.1,\n2023,1,kt\n",
        "Year,Production,\n2021,0.9,1000 t\n2022,1.1,1000 t\n2023,1,1000 t\n",
        "Year,Production,Crop unit\n2021,9000,q\n2022,11000,q\n2023,10000,q\n",
        "Year,Unit,Multiplier,Value\n2021,t,1000,0.9\n2022,t,thousands,1.1\n2023,t,3,1\n",
        # These only look like units.
        table(above="Prepared by T. Smith, M.S."),
        table("Tons", above="Harvest (mechanical), in vineyards"),
        table("Tons (Concord)"),
        table("Tons", unit="North"),
        table("Tons") + "Average,1000\n",
        table("Tons (Plant 10)"),
        table("Production (2009/10 survey, tons)"),
        table("Production (1)"),
        table("Tons (tons)", above="Weights in pounds"),
        table("Tonnes", above="Müller GmbH & Co. KG"),
        table(above="Thousand Islands Growers, 1000 Pound Ridge Road, Mt. Hood"),
        table(above="Prices in $ per lb; area in 1000 ha"),
        table(above="Converted from pounds"),
        table(below="Note: 2019 was reported in pounds"),
    ],
)
def test_other_ways_to_write_a_unit(with_days, text):
    assert with_days(text).tons() == {"My region": approx(TONS)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Production (firkins)"), "'firkins' in 'Production (firkins)' is not a unit"),
        (table("Tons (firkins)"), "'firkins'"),
        (table("Tons", under="firkins"), "row 2: 'firkins'"),
        (table("Tons", unit="firkins"), "row 2: Tons is in 'firkins'"),
        (table("Production (Mt)"), "megatonnes"),
        (table("Production (t/ha)"), "not in a unit that Tons can have"),
        (table("Production (%)"), "not in a unit that Tons can have"),
        (table("Production hl"), "not 'hl'"),
        (table("Tons (m3)"), "not 'm3'"),
        (table("Tons (万)"), "'万'"),
        (table(above="Production in firkins"), "names a unit other than tons"),
        (table(above="Figures are divided by 1000"), "may or may not give the unit"),
        (table("Weight"), "does not say its unit"),
        (table("Tonnes", unit="lb"), "names another unit"),
        (table("Tons (000s)", above="In millions"), "may or may not give the unit"),
        (table(above="Members over 1,000 tons"), "may or may not give the unit"),
        (table() + "Year,Production (lb)\n2024,5\n", "row 5: the unit changes here"),
        ("Year,Production\n2021,9 kg\n2022,11\n2023,10\n", "row 3: Tons has no unit"),
    ],
)
def test_a_doubtful_unit_is_never_guessed(with_days, text, cause):
    assert cause in with_days(text).problems


def test_the_user_can_say_what_the_unit_is(with_days):
    asked = with_days(table("Production (livres)", 0.0005))
    assert asked.answer("Pounds").tons() == {"My region": approx(TONS)}
    boxes = with_days(table("Crop (boxes)", 0.02), columns={"tons": "Crop (boxes) (40 lb)"})
    assert boxes.tons() == {"My region": approx(TONS)}


def test_prices_rates_and_yields(loaded):
    seasons = write("a.csv", "Year,Tonnes,Days\n2021,9,30\n2022,11,40\n2023,10,35\n")
    regions = (
        "Region,Price (€/100 kg),Current rate,Step capital (€000)\n,,kg a day,\nR,45,9000,80\n"
    )
    growers = write("g.csv", "Grower,Area (ha),Yield (dt/ha)\nAsh,2,120\n")
    result = loaded(seasons, write("r.csv", regions), growers)
    assert result.table("regions") == [
        {"region": "R", "crop_value": 450, "current_rate": 9, "step_capital": 80_000}
    ]
    assert result.table("growers") == [{"grower": "Ash", "region": "R", "acres": 2, "yield": 12}]
    assert (result.records.settings["currency"], result.records.settings["area_unit"]) == (
        "€",
        "hectare",
    )


@pytest.mark.parametrize(
    "header",
    ["Plums | 00000777 || Production | 004420 || tonnes", "Plums | 536 | 5510 | t", "0420 tonnes"],
)
def test_a_code_is_no_multiplier(with_days, header):
    assert with_days(table(header), columns={"tons": header}).tons() == {"My region": TONS}


def test_a_number_that_may_be_one_is_asked_about(with_days):
    asked = with_days(table("Block 12 tonnes"), columns={"tons": "Block 12 tonnes"})
    assert asked.answer("Tonnes (1,000 kg)").tons() == {"My region": TONS}


@pytest.mark.parametrize(("cell", "form"), [("0.4", "@"), (0.4, "0.0"), (0.004, "0.0%")])
def test_a_small_percentage(loaded, cell, form):
    book = openpyxl.Workbook()
    book.active.append(["Region", "Growth (%)", "Rate on order (tons/day)"])
    book.active.append(["R", cell, 5])
    book.active["B2"].number_format = form
    book.save("r.xlsx")
    seasons = write("a.csv", "Year,Tons,Days\n2021,9,30\n2022,11,40\n2023,10,35\n")
    (region,) = loaded(seasons, Path("r.xlsx")).table("regions")
    assert (region["growth"], region["on_order"]) == (approx(0.004), 5)


@pytest.mark.parametrize(
    "header", ["5510 tonnes", "Production (5510) tonnes", "Plant M tonnes", "Crop of 45 tons"]
)
def test_only_a_loads_weight_or_a_power_of_ten_multiplies(with_days, header):
    asked = with_days(table(header), columns={"tons": header})
    assert asked.answer("Tonnes (1,000 kg)").tons() == {"My region": TONS}


@pytest.mark.parametrize("words", ["Table 10", "Target (1500 tonnes)", "Ours (100 growers)"])
def test_a_number_in_a_title_that_counts_something_else(with_days, words):
    assert with_days(table("Tonnes", above=words)).tons() == {"My region": TONS}


@pytest.mark.parametrize("unit", ["Tausend Tonnen", "miles de toneladas", "migliaia di tonnellate"])
def test_thousands_in_other_languages(with_days, unit):
    assert with_days(table(f"Production ({unit})", 1000)).tons() == {"My region": approx(TONS)}


@pytest.mark.parametrize(
    ("header", "columns"),
    [("Growth\n,%", {}), ("Growth (per cent)", {}), ("Wachstum", {"growth": "Wachstum (%)"})],
)
def test_percent_is_read_wherever_it_is_said(loaded, header, columns):
    seasons = write("a.csv", "Year,Tons,Days\n2021,9,30\n2022,11,40\n2023,10,35\n")
    result = loaded(seasons, write("r.csv", f"Region,{header}\nR,0.2\n"), columns=columns)
    assert result.table("regions")[0]["growth"] == approx(0.002)
