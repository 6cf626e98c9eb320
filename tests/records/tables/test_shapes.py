"""Tables in the shapes that publishers and wineries give them. The figures are illustrative."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.support.plans import write

YEARS = {2021: 900, 2022: 1100, 2023: 1000}
ONE, TWO = [900, 1100, 1000], {"North": [900, 1100, 1000], "South": [1800, 2200, 2000]}


def yearly(header, *patterns):
    """Each pattern once a year. `t` is the crop, `k` its thousands, `d` double, `r` all but 300,
    and `s` all but 200.
    """
    return f"{header}\n" + "".join(
        pattern.format(y=y, t=t, k=t / 1000, d=2 * t, dk=t / 500, r=t - 300, s=t - 200) + "\n"
        for y, t in YEARS.items()
        for pattern in patterns
    )


ADDED = {
    "varieties": yearly("var,year,tons", "Merlot,{y},{r}", "Syrah,{y},300"),
    "another word": yearly("Sorte,Year,Tons", "Merlot,{y},{r}", "Syrah,{y},300"),
    "totals": yearly("Year,Variety,Tons", "{y},Merlot,{r}", "{y},Syrah,300", "{y},All grapes,{t}"),
    "blank total": yearly("Year,Variety,Tons", "{y},Merlot,{r}", "{y},Syrah,300", "{y},,{t}"),
    "the whole": yearly("Year,Type,Tons", "{y},Grapes,{t}", "{y},Red,{r}", "{y},White,300"),
    "pivot table": yearly("Year,Variety,Tons", "{y},Merlot,{r}", ",Syrah,300", "{y} Total,,{t}"),
    "two columns": yearly("Year,Block,Variety,Tons", "{y},1,A,{r}", "{y},1,B,200", "{y},2,B,100"),
    "across": "Tons\nVariety,2021,2022,2023,Total\nA,600,800,700,2100\nB,300,300,300,900\n"
    "Total,900,1100,1000,3000\n",
    "transposed": "Year,2021,2022,2023\nTons,900,1100,1000\nAcres,5,5,5\n",
    "years in headers": "Tons 2023,Tons 2022,Tons 2021\n1000,1100,900\n",
    "year and value": yearly("Year,Unit,Value", "{y},1000 t,{k}"),
}


@pytest.mark.parametrize("shape", ADDED)
def test_one_regions_crop(with_days, shape):
    result = with_days(ADDED[shape])
    assert (result.tons(), result.doubts) == ({"My region": approx(ONE)}, "")


EUROSTAT = "DATAFLOW,LAST UPDATE,freq,crops,strucpro,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
REGIONS = {
    "county": yearly("Year,State,County,Production", "{y},X,North,{t}", "{y},X,South,{d}"),
    "named once": "Region,Year,Tons\nNorth,2021,900\n,2022,1100\n,2023,1000\nTotal,,3000\n"
    "South,,\n,2021,1800\n,2022,2200\n,2023,2000\n",
    "across": "Crop (tons)\nRegion,2021,2022,2023\nNorth,900,1100 p,1000e\nSouth,1800,2200,2000\n",
    "across, backwards": "2023,2022,2021,2020,Region\n1000,1100,900,..,North\n"
    "2000,2200,1800,(D),South\n",
    "years with commas": "Year,County,Tons\n"
    + "".join(f'"{y:,}",North,{t}\n"{y:,}",South,{2 * t}\n' for y, t in YEARS.items()),
    "FAOSTAT": yearly(
        "Domain,Area Code (M49),Area,Element Code,Element,Item,Year Code,Year,Unit,Value,Flag",
        "Crops,1,North,5312,Area harvested,Grapes,{y},{y},ha,77,A",
        "Crops,1,North,5419,Yield,Grapes,{y},{y},100 g/ha,88,A",
        "Crops,1,North,5510,Production,Grapes,{y},{y},t,{t},A",
        "Crops,2,South,5510,Production,Grapes,{y},{y},t,{d},E",
    ),
    "FAOSTAT bulk": "Area Code,Area,Item,Element,Unit,Y2021,Y2021F,Y2022,Y2022F,Y2023,Y2023F\n"
    "1,North,Grapes,Yield,kg/ha,1,A,2,A,3,A\n1,North,Grapes,Production,t,900,A,1100,A,1000,A\n"
    "2,South,Grapes,Production,t,1800,A,2200,E,2000,A\n",
    "Eurostat labels": yearly(
        EUROSTAT,
        "E,x,Annual,Grapes,Area (cultivation/harvested/production) (1000 ha),North,{y},7,",
        "E,x,Annual,Grapes,Harvested production in EU standard humidity (1000 t),North,{y},{k},p",
        "E,x,Annual,Grapes,Harvested production in EU standard humidity (1000 t),South,{y},{dk},",
    ),
    "Eurostat codes": yearly(
        EUROSTAT,
        "E,x,A,W1000,AR_THS_HA,NO:North,{y},7,",
        "E,x,A,W1000,HPRD_HUMD_EU_THS_T,NO:North,{y},{k},",
        "E,x,A,W1000,HPRD_HUMD_EU_THS_T,SO:South,{y},{dk},",
    ),
    "Eurostat TSV": "freq,crops,strucpro,geo\\TIME_PERIOD\t2020 \t2021 \t2022 \t2023 \n"
    "A,W1000,AR,North\t7 \t7 \t7 \t7 \nA,W1000,PR_HU_EU,North\t: \t0.90 \t1.10 p\t1.00 \n"
    "A,W1000,PR_HU_EU,South\t: z\t1.80 be\t2.20 \t2.00 \n",
}


@pytest.mark.parametrize("shape", REGIONS)
def test_several_regions_and_one_of_them(with_days, shape):
    result = with_days(REGIONS[shape])
    assert result.tons() == TWO
    assert "days.csv: it names no region, and is used for each: North, South." in result.notes
    assert with_days(REGIONS[shape], region="south").tons() == {"South": TWO["South"]}


def test_eurostats_workbook(loaded):
    book = openpyxl.Workbook()
    book.active.append(["Crop production in EU standard humidity"])
    for measure in (
        "Area (cultivation/harvested/production) (1000 ha)",
        "Harvested production (1000 t)",
    ):
        sheet = book.create_sheet()
        for row in (
            ["Dataset:", "Crop production in EU standard humidity [apro_cpsh1]"],
            ["Structure of production", None, measure],
            ["TIME", "2021", None, "2022", None, "2023"],
            ["GEO (Labels)"],
            ["North", 0.9, None, 1.1, "p", 1],
            ["South", ":", None, ":", None, ":"],
            ["Special value"],
            [":", "not available"],
        ):
            sheet.append(row)
    book.save("a.xlsx")
    result = loaded(write("d.csv", yearly("Year,Days", "{y},30")), Path("a.xlsx"))
    assert (result.tons(), result.records.settings["weight_unit"]) == ({"North": ONE}, "tonne")


def test_a_budget_by_year_beside_the_records_is_not_a_crop(loaded):
    book = openpyxl.Workbook()
    for row in [["Year", "Tons", "Days"], *([y, t, 30] for y, t in YEARS.items())]:
        book.active.append(row)
    budget = book.create_sheet("Budget")
    budget.append(["", *YEARS])
    budget.append(["Wages", 1, 2, 3])
    book.save("a.xlsx")
    assert loaded(Path("a.xlsx")).tons() == {"My region": ONE}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            ADDED["varieties"] + "Syrah,2023,300\n",
            "row 8: Syrah 2023 is repeated; see a.csv, row 7",
        ),
        (yearly("Year,Status,Tons", "{y},Early,{r}", "{y},Late,{t}"), "2021 is repeated"),
        (yearly("Year,Type,Tons", "{y},Estimate,{r}", "{y},Actual,{t}"), "2021 is repeated"),
        (yearly("Year,Tons,Brix", "{y},{t},21", "{y},{t},22"), "2021 is repeated"),
        (yearly("Year,Tons,Who", "{y},{t},Jo") + "2023,990,Al\n", "2023 is repeated"),
        (yearly("Year,Variety,Tons", "{y},A,{t}", "{y},,5"), "row 3: Variety is blank"),
        (yearly("Year,Variety,Tons,Days", "{y},A,5,30", "{y},B,5,31"), "row 3: Days differs"),
        (yearly("Region,Year,Tons", "N,{y},{t}") + "S,2023,1\n,2024,5\n", "row 6: Region is blank"),
        ("Area (ha)\nRegion,2021,2022,2023\nNorth,1,2,3\n", "no table found"),
        (yearly("Area,Element,Year,Value", "X,Yield,{y},5"), "no production, only Yield"),
        ("Wine (hl)\nRegion,2021,2022,2023\nNorth,1,2,3\n", "not 'hl'"),
    ],
)
def test_what_must_not_be_added_up(with_days, text, cause):
    assert cause in with_days(text).problems


def test_growers_by_year_give_the_crop_and_the_latest_deliveries(with_days):
    result = with_days(yearly("Grower,Year,Tons", "Ash,{y},{r}", "All Saints,{y},300"))
    assert (result.tons(), result.crops()) == (
        {"My region": ONE},
        [("Ash", 700), ("All Saints", 300)],
    )
    assert "each year's rows are added up, over Grower: Ash, All Saints." in result.notes
    across = with_days("Grower,2021,2022,2023\nAsh,600,800,700\nAll Saints,300,300,300\n")
    assert (across.tons(), across.crops()) == (result.tons(), result.crops())


def test_a_grower_with_a_row_for_each_variety_has_one_crop(loaded):
    growers = write("g.csv", "Grower,Variety,Tons\nAsh,Merlot,18\nAsh,Syrah,12\nBirch,Syrah,20\n")
    seasons = write("a.csv", yearly("Year,Tons,Days", "{y},{t},30"))
    assert loaded(seasons, growers).crops() == [("Ash", 30), ("Birch", 20)]


MANY = yearly("Year,County,Tons", *(f"{{y}},San{name},{{t}}" for name in "ABCDEFGHIJKLM"))


def test_a_choice_among_many_places(with_days, loaded):
    asked = with_days(MANY)
    assert "its County column has 13 places" in asked.problems
    assert asked.answer("SanC").tons() == {"SanC": ONE}
    assert len(asked.answer("All of them").tons()) == 13
    assert list(with_days(MANY, region="San A, san b county").tons()) == ["SanA", "SanB"]
    assert "no County in it is 'Oz'" in with_days(MANY, region="Oz").problems
    costs = write("r.csv", "County,Crop value\nSan D,300\n")
    assert loaded(*asked.paths, costs).tons() == {"San D": ONE}


def test_one_county_leaves_the_regions_name_alone(with_days, loaded):
    text = yearly("Year,County,Tons", "{y},Erie,{t}")
    assert list(with_days(text).tons()) == ["Erie"]
    assert list(with_days(text, region="Shore").tons()) == ["Shore"]
    costs = write("r.csv", "Region,Crop value\nShore,300\n")
    assert list(loaded(Path("days.csv"), Path("a.csv"), costs).tons()) == ["Shore"]


def test_a_downloads_items_are_never_added(with_days):
    rows = ("X,Production,Grapes,{y},t,{t}", "X,Production,Grapes for wine,{y},t,{r}")
    text = yearly("Area,Element,Item,Year,Unit,Value", *rows)
    assert with_days(text).answer("Grapes for wine").tons() == {"X": [600, 800, 700]}
    assert with_days(text, item="grapes").tons() == {"X": ONE}
    plain = with_days(yearly("Year,Commodity,Tons", "{y},Apples,{r}", "{y},Pears,300"))
    assert plain.answer("Pears").tons() == {"My region": [300] * 3}
    assert plain.answer("All, added up").tons() == {"My region": ONE}


def test_a_column_that_is_not_found_is_asked_for(loaded, with_days):
    asked = loaded(write("b.csv", yearly("Jahr,Menge,Tage", "{y},{t},30")))
    assert "Its headers are: Jahr, Menge, Tage. Say which with --column tons=" in asked.problems
    assert asked.answer("Menge").answer("Jahr").answer("Tage").tons() == {"My region": ONE}
    beside_days = loaded(write("b.csv", yearly("Year,Menge,Days", "{y},{t},30")))
    assert beside_days.answer("Menge").tons() == {"My region": ONE}
    rivals = with_days(yearly("Year,Estimated tons,Actual tons", "{y},5,{t}"))
    assert rivals.answer("Actual tons").tons() == {"My region": ONE}
    assert (
        "no column is headed 'Tnos'. Its headers are: Year, Days, County, Tons."
        in with_days(MANY, columns={"tons": "Tnos"}).problems
    )


def test_each_file_can_have_its_own_header(loaded):
    first = write("a.csv", yearly("Year,Menge", "{y},{t}"))
    second = write("b.csv", "Year,Ernte\n2024,7\n")
    asked = loaded(write("d.csv", yearly("Year,Days", "{y},30")), first, second)
    assert asked.answer("Menge").answer("Ernte").tons() == {"My region": [*ONE, 7]}


def test_errors_of_one_kind_are_one(with_days):
    rows = "".join(f"{1800 + n},x{n}\n" for n in range(200)) + "2001,-1\n" + "2002,5\n" * 51
    words, negative, repeats = with_days("Year,Tons\n" + rows).problems.splitlines()
    assert words.startswith("a.csv, row 2: Tons 'x0' is not a number. 200 rows are like this; ")
    assert "3, 4, 5, 6, 7 and 194 more. Correct them" in words
    assert negative == "a.csv, row 202: Tons '-1' must be a number, 0 or more."
    assert "50 rows are like this" in repeats
    assert "Delete the repeats." in repeats


def by_variety(rows):
    return yearly("Year,Variety,Tons", *(f"{{y}},{row}" for row in rows.split(";")))


@pytest.mark.parametrize(
    "text",
    [
        by_variety("A,{r};B,100;Reds,{s};C,150;D,50;Whites,200;Total,{t}"),
        by_variety("Total,{t};Reds,{s};A,{r};B,100;Whites,200;C,200"),
        by_variety("A,{r};B,100;Reds,{s};C,200;Grapes,{t};Grand total,{t}"),
        by_variety("A,{r};B,100;Reds,{s};C,200;Total,{t}").replace("2023,Total,1000\n", ""),
        by_variety("A,{r};B,100;Red total,{s};C,200"),
        by_variety("Red total,{s};White total,200;Total,{t}"),
        "Variety,2021,2022,2023\nA,600,800,700\nB,100,100,100\nReds,700,900,800\nC,200,200,200\n"
        "Total,900,1100,1000\n",
    ],
)
def test_subtotals_under_any_name_are_not_added(with_days, text):
    result = with_days(text)
    assert (result.tons(), result.doubts) == ({"My region": ONE}, "")


def test_a_total_vouches_for_a_row_that_only_looks_like_a_sum(with_days):
    result = with_days(by_variety("A,{r};B,300;C,{t};Total,{d}"))
    assert (result.tons(), result.doubts) == ({"My region": [1800, 2200, 2000]}, "")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (by_variety("A,{r};B,250;Total,{t}"), "2021 comes to 850, not 900"),
        (by_variety("A,{r};B,300;C,300;Total,{t}"), "2021 comes to 1,200, not 900"),
        (by_variety("A,{r};C,200;B,100;Reds,{s};Winery total,{t}"), "2021 comes to 1,600, not 900"),
        (
            yearly(
                "Year,Variety,Tons", "{y},A,{r}", ",B,100", ",Reds,{s}", ",C,200", "{y} Total,,{t}"
            ),
            "row 6 says 900",
        ),
    ],
)
def test_rows_that_belie_their_total_are_queried(with_days, text, doubt):
    assert doubt in with_days(text).doubts


def test_growers_that_belie_their_total_are_queried(loaded):
    seasons = write("a.csv", yearly("Year,Tons,Days", "{y},{t},30"))
    text = "Grower,Tons\nAsh,18\nBirch,12\n{},30\nCedar,5\nTotal,35\n"
    assert "row 6 says 35" in loaded(seasons, write("g.csv", text.format("North side"))).doubts
    assert loaded(seasons, write("g.csv", text.format("Subtotal"))).doubts == ""


def test_dates_that_stand_for_years(with_days):
    text = "Grower,2021-12-31,2022-12-31,2023-12-31\nAsh,600,800,700\nElm,300,300,300\n"
    assert with_days(text).tons() == {"My region": ONE}
