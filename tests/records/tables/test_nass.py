"""Illustrative rows in the shape of a USDA NASS Quick Stats export."""

import pytest

from tests.support.plans import write

GRAPES, JUICE = (
    "GRAPES - PRODUCTION, MEASURED IN LB",
    "GRAPES, JUICE TYPE - PRODUCTION, MEASURED IN CWT",
)
ROWS = [
    ("SURVEY", 2020, "YEAR", "NEW YORK", GRAPES, "TOTAL", "2,000,000"),
    ("SURVEY", 2021, "YEAR - AUG FORECAST", "NEW YORK", GRAPES, "TOTAL", "9,000,000"),
    ("SURVEY", 2021, "YEAR", "NEW YORK", GRAPES, "TOTAL", "2,400,000"),
    ("SURVEY", 2021, "YEAR", "NEW YORK", GRAPES, "ORGANIC STATUS", "10,000"),
    ("CENSUS", 2022, "YEAR", "NEW YORK", GRAPES, "TOTAL", "2,300,000"),
    ("SURVEY", 2022, "YEAR", "NEW YORK", GRAPES, "TOTAL", "2,200,000"),
    ("SURVEY", 2023, "YEAR", "NEW YORK", GRAPES, "TOTAL", "     (D)"),
    ("SURVEY", 2020, "YEAR", "NEW YORK", "GRAPES - PRODUCTION, MEASURED IN $", "TOTAL", "5"),
    *(
        ("SURVEY", y, "YEAR", s, JUICE, "TOTAL", "4,000")
        for y in (2020, 2021, 2022)
        for s in ("NEW YORK", "OHIO")
    ),
]


@pytest.fixture
def files():
    lines = [("Program", "Year", "Period", "State", "Data Item", "Domain", "Value"), *ROWS]
    export = "".join(",".join(f'"{cell}"' for cell in line) + ",\n" for line in lines)
    return write("nass.csv", export), write(
        "f.csv", "Year,Days\n2020,30\n2021,40\n2022,35\n2023,38\n"
    )


def test_only_final_yearly_production_counts(loaded, files):
    result = loaded(*files, item=GRAPES.lower())
    seasons = result.table("seasons")
    assert [(s["region"], s.get("tons")) for s in seasons] == [
        ("New York", t) for t in (1000, 1200, 1100, None)
    ]
    assert "left out for lack of Tons: 2023" in result.notes


def test_several_items_or_states_are_listed(loaded, files):
    assert f'--item "{GRAPES}"\n    --item "{JUICE}"' in loaded(*files).problems
    assert '--state "NEW YORK"\n    --state "OHIO"' in loaded(*files, item="juice").problems
    assert "nothing matches 'Texas'" in loaded(*files, state="Texas").problems
    first = loaded(*files, state="ohio", region="Shore").table("seasons")[0]
    assert (first["region"], first["tons"]) == ("Shore", 200)


def test_words_that_fit_two_items_mean_the_plain_one(loaded, files):
    files[0].write_text(files[0].read_text().replace("CWT", "LB"))
    assert loaded(*files, item="grapes lb").tons() == {"New York": [1000, 1200, 1100]}
