"""One test for a total serves seasons, growers and tickets. The figures are illustrative."""

import random
from datetime import date, timedelta

import pytest
from pytest import approx

from harvest_xl.records.account import Role
from tests.support.plans import write

YEARS = (2021, 2022, 2023)
LABELS = ["Total", "Total delivered", "Summe", "Gesamt", "Итого", "合計", "All blocks", "Kokku"]
LOADS = {"Hill": 13.25, "Lake": 7.5, "Moor": 9.85}


@pytest.fixture
def growers(loaded):
    seasons = write("s.csv", "Year,Tons,Days\n2021,300,40\n2022,330,47\n2023,360,35\n")
    return lambda rows, **how: loaded(seasons, write("g.csv", "Grower,Tons\n" + rows), **how)


def days_of_loads():
    for n, day in enumerate(date(year, 9, 20 + d) for year in YEARS for d in range(4)):
        yield day, {name: round(tons + 0.37 * n, 2) for name, tons in list(LOADS.items())[n % 3 :]}


def tons_of_loads():
    by_year = [sum(sum(own.values()) for d, own in days_of_loads() if d.year == y) for y in YEARS]
    return {"My region": approx(by_year)}


@pytest.mark.parametrize("label", LABELS)
def test_a_total_under_any_name_in_any_kind_of_table(with_days, growers, label):
    listed = growers(f"Hill,100\nLake,103\nMoor,57\n{label},260\n")
    assert listed.crops() == [("Hill", 100), ("Lake", 103), ("Moor", 57)]

    rows = "".join(f"{y},A,{y - 1900}\n{y},B,35\n{y},{label},{y - 1865}\n" for y in YEARS)
    seasons = with_days("Year,Variety,Tons\n" + rows)
    assert seasons.tons() == {"My region": [156, 157, 158]}

    rows = "".join(
        f"{day},{name},{tons:.2f}\n"
        for day, own in days_of_loads()
        for name, tons in (*own.items(), (label, sum(own.values())))
    )
    tickets = with_days("Date,Grower,Net tons\n" + rows)
    assert tickets.tons() == tons_of_loads()
    assert listed.doubts + seasons.doubts + tickets.doubts == ""
    assert "row 5. That is 260 tons." in listed.notes


def test_a_days_sum_that_nothing_marks(with_days):
    rows = "".join(
        f"{day},{tons:.2f}\n"
        for day, own in days_of_loads()
        for tons in (*own.values(), sum(own.values()))
    )
    assert with_days("Date,Tons\n" + rows).tons() == tons_of_loads()


def test_a_sum_that_is_wrong_once_is_still_no_grower(with_days):
    rows = "".join(
        f"{day},{name},{tons:.2f}\n"
        for day, own in days_of_loads()
        for name, tons in (*own.items(), ("Kokku", sum(own.values()) + (day == date(2022, 9, 22))))
    )
    result = with_days("Date,Grower,Tons\n" + rows)
    assert result.tons() == tons_of_loads()
    assert "do not add up to the file's own total: see row 23" in result.doubts


def test_subtotals_with_no_total(with_days):
    rows = "".join(
        f"{y},Merlot,{y - 1500}\n{y},Syrah,137\n{y},Reds,{y - 1363}\n"
        f"{y},Muscat,{y - 1800}\n{y},Riesling,94\n{y},Whites,{y - 1706}\n"
        for y in YEARS
    )
    assert with_days("Year,Variety,Tons\n" + rows).tons() == {"My region": [973, 975, 977]}


def test_one_sum_that_may_be_chance_counts_and_is_queried(growers):
    result = growers("Hill,412\nLake,537\nUpland,949\nMoor,300\n")
    assert len(result.crops()) == 4
    assert "Upland (row 4) comes to the sum of the rows beside it" in result.doubts
    assert growers("Hill,10\nLake,20\nMoor,30\n").doubts == ""


@pytest.mark.parametrize("block", ["All", "Total", "Average"])
def test_a_label_alone_drops_no_row_that_is_plainly_data(with_days, block):
    rows = "".join(
        f"{y},Alder,A,10\n{y},Alder,B,17\n{y},Birch,A,31\n{y},Dune,{block},28\n" for y in YEARS
    )
    assert with_days("Year,Vineyard,Block,Tons\n" + rows).tons() == {"My region": [86] * 3}


def test_growers_named_like_totals(growers):
    result = growers("Hill,100\nAll Saints,250\nTotal Wines,61\nLake,103\n")
    assert len(result.crops()) == 4
    assert "'Total Wines' reads like a total" in result.doubts


def test_where_label_and_arithmetic_disagree_it_asks_once(growers):
    asked = growers("Hill,100\nLake,103\nTotal delivered,215\n")
    assert "g.csv, row 4: 'Total delivered' reads like a total, but 215 is no sum" in asked.problems
    assert len(asked.answer("A total: leave it out").crops()) == 2
    assert len(asked.answer("Crop: count it").crops()) == 3


def test_chance_takes_no_grower_from_a_list(growers):
    pick = random.Random(2).randint
    for _ in range(60):
        count = pick(4, 40)
        rows = "".join(f"Farm {chr(65 + n)}{n},{pick(1, 90)}\n" for n in range(count))
        assert len(growers(rows).crops()) == count


@pytest.mark.parametrize("seed", range(25))
def test_the_weight_read_is_the_weight_counted_and_the_weight_left_out(with_days, seed):
    chance = random.Random(seed)
    label = chance.choice([*LABELS, ""])
    sums_count_voids = chance.random() < 0.5
    rows, crop = [], dict.fromkeys(YEARS, 0)
    for day in (date(year, 9, 20) + timedelta(n) for year in YEARS for n in range(6)):
        first, total = len(rows), 0
        for _ in range(chance.randint(2, 6)):
            tons = chance.randint(100, 2500) / 100
            is_void = chance.random() < 0.1 and len(rows) > first + 1
            row = f"{len(rows) + 1},{day},Farm {chance.choice('ABCDE')},{tons},{'Void' * is_void}"
            rows.append((row, tons, Role.VOID if is_void else None))
            total += tons if sums_count_voids or not is_void else 0
            crop[day.year] += 0 if is_void else tons
        rows.append((f",{day},{label},{total:.2f},", total, Role.TOTAL))
    counted = [(row, tons, Role.REPEAT) for row, tons, role in rows if role is None]
    rows += chance.sample(counted, 3)
    result = with_days("Ticket,Date,Grower,Net tons,Status\n" + "\n".join(row for row, *_ in rows))

    account = result.accounts[-1]
    assert result.tons() == {"My region": approx(list(crop.values()))}
    assert (account.rows, account.tons) == (len(rows), approx(crop))
    named = {row: why.role for why, left in account.left_out.items() for row in left.rows}
    assert named == {n: role for n, (*_, role) in enumerate(rows, 2) if role}
    left_out = sum(left.tons for left in account.left_out.values())
    assert account.weight + left_out == approx(sum(tons for _, tons, _ in rows))


def with_sums(total):
    """Unnumbered tickets. `total` makes a day's last row from its sum and the year's so far."""
    rows, so_far = ["Date,Grower,Tons"], dict.fromkeys(YEARS, 0)
    for day, loads in days_of_loads():
        so_far[day.year] += sum(loads.values())
        rows += [f"{day},{name},{tons}" for name, tons in loads.items()]
        rows.append(f"{day},{total(sum(loads.values()), so_far[day.year])}")
    return "\n".join(rows)


def test_a_running_total_is_known_by_its_arithmetic(with_days):
    result = with_days(with_sums(lambda _, so_far: f"Season to date,{so_far:.2f}"))
    assert result.tons() == tons_of_loads()


def test_a_total_may_be_out_by_its_last_digit(with_days, growers):
    assert with_days(with_sums(lambda day, _: f"Jumlah,{day:.1f}")).tons() == tons_of_loads()
    assert len(growers("Ash,101\nBirk,83\nCole,48\nDale,31\nEnsemble,264\n").crops()) == 4


def test_a_growers_subtotal_may_bear_only_their_name(with_days):
    rows = ["Date,Grower,Tons"]
    for year in YEARS:
        for name in LOADS:
            own = [(d, x[name]) for d, x in days_of_loads() if d.year == year and name in x]
            rows += [f"{day},{name},{tons}" for day, tons in own]
            rows.append(f"{own[-1][0]},{name},{sum(tons for _, tons in own):.2f}")
    assert with_days("\n".join(rows)).tons() == tons_of_loads()


def test_one_large_load_does_not_make_a_grower_a_total(with_days):
    rows = [f"{day},{name},{tons}" for day, own in days_of_loads() for name, tons in own.items()]
    small = [f"{day},Total Wine Farms,2" for day, _ in days_of_loads()]
    text = "\n".join(["Date,Grower,Tons", "2021-09-20,Total Wine Farms,29", *rows, *small])
    assert ("Total Wine Farms", 8) in with_days(text).crops()


def test_a_span_of_years_is_no_year(with_days):
    result = with_days("Year,Tons\n2021,300\n2022,310\n2023,320\n2018-23,1900\n")
    assert "row 5: Year '2018-23' is several years" in result.problems


def test_void_among_other_words_is_queried(with_days):
    rows = "".join(f"{year}-09-{day},9,\n" for year in YEARS for day in (20, 21))
    result = with_days(f"Date,Tons,Comment\n{rows}2023-09-21,7,VOID - weighed again\n")
    assert result.tons() == {"My region": [18, 18, 25]}
    assert "may mark a void: row 8. That counts, and adds 7 to Tons" in result.doubts


@pytest.mark.parametrize(("title", "cell"), [("Start", "08:30"), ("Frost", "no"), ("Days", "3")])
def test_a_dated_weight_is_a_load_beside_a_seasons_headers(with_days, title, cell):
    loads = ((day, *load) for day, own in days_of_loads() for load in own.items())
    rows = "".join(f"{day.year},{day},{name},{tons},{cell}\n" for day, name, tons in loads)
    assert with_days(f"Vintage,Date,Grower,Tons,{title}\n{rows}").tons() == tons_of_loads()


def test_unnumbered_rows_that_were_pasted_twice_are_queried(with_days):
    rows = [f"{day},{name},{tons}" for day, own in days_of_loads() for name, tons in own.items()]
    assert with_days("\n".join(["Date,Grower,Tons", *rows])).doubts == ""
    twice = with_days("\n".join(["Date,Grower,Tons", *rows, *rows[:9]]))
    assert "rows 26, 27, 28, 29, 30 and 4 more repeat earlier rows" in twice.doubts


def test_a_ticket_whose_year_was_corrected_is_queried(with_days):
    rows = [f"{n},{day},Hill,{9 + n}" for n, (day, _) in enumerate(days_of_loads(), 1)]
    result = with_days("\n".join(["Ticket,Date,Grower,Tons", *rows, "9,2022-09-20,Hill,18"]))
    assert "ticket 9 on 2023-09-20 (row 10) and on 2022-09-20" in result.doubts


def test_one_year_that_does_not_add_up_does_not_hide_the_others_totals(with_days):
    figures = [("n/a", 113, 126, 340), (107, 121, 135, 363), (114, 129, 144, 387)]
    rows = (
        f"{name},{year},{tons}\n"
        for year, own in zip(YEARS, figures, strict=True)
        for name, tons in zip(("Riesling", "Syrah", "Merlot", "Jumlah"), own, strict=True)
    )
    result = with_days("Variety,Year,Tons\n" + "".join(rows))
    assert result.tons() == {"My region": [239, 363, 387]}
    assert "do not add up" in result.doubts
