"""Season rows: each row of Seasons, checked."""

from dataclasses import replace

from harvest_xl.model.domain import LONGEST_SEASON
from harvest_xl.records.schema import EARLIEST_FROST, NEAR_FROST, SEASONS, WELL_AFTER_FROST
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.inputs.record_sheets import LAST_DELIVERIES
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Season rows",
        [8, 20] + [10] * 12 + [34] + [10] * 10,
        landscape=True,
        purpose="Seasons, checked row by row.",
    )
    sheet.title("Season rows", "Each row of Seasons as it is read. Dates show as serial numbers.")
    left_out = reading.place(SEASONS, "MATCH(MIN(season_left_out_of),season_left_out_of,0)")
    incomplete = say(f"{left_out} is left out until it has Tons, or Start and Frost, or Days.")
    reading.status(sheet, SEASONS, "season", cases(("COUNT(season_left_out_of)>0", incomplete)))

    dated = "COUNT([start],[frost])=2"
    # Only a row that is out of order is searched for, as a search takes time for every row.
    is_repeat = "IF([id]>N([highest-1]),FALSE,MATCH([id],season_id,0)<>[n])"
    columns = [
        *reading.cells(SEASONS, sizes.seasons),
        reading.region_number(),
        Column(
            "id",
            "Region and year",
            "=[home]*10000+[year]",
            theme.PLAIN,
            f"AND([in_use]=1,{within('[year]', SEASONS['year'].allowed)})",
        ),
        Column("highest", "Highest so far", "=MAX([highest-1],[id])", theme.PLAIN),
        Column("length", "Season", f"=IF({dated},MAX([frost]-[start],0),[days])", theme.GENERAL),
        reading.problem(
            sheet,
            SEASONS,
            reading.UNKNOWN_REGION,
            ('[year]=""', "Year is blank."),
            ("[year]<>INT([year])", "Year must be a whole number."),
            (is_repeat, "this region already has that year."),
            ("COUNT([start],[frost])<2", ""),
            ("ABS(YEAR([start])-[year])>1", "Start is not in or next to the row's year."),
            (
                f"OR([frost]-[start]>{LONGEST_SEASON},[frost]-[start]<-{EARLIEST_FROST})",
                "Frost is too far from Start. Check their years.",
            ),
            ('AND([days]<>"",[days]<>[length])', "Days differs from the dates. Clear one."),
        ),
        reading.BAD_IN,
        Column(
            "order",
            "Order, if it is used",
            "=[id]",
            theme.PLAIN,
            'AND([in_use]=1,[problem]="",COUNT([tons],[length])>0)',
        ),
        Column(
            "left_out_of",
            "Left out of region",
            "=[home]",
            theme.PLAIN,
            'AND([in_use]=1,[problem]="",[order]="")',
        ),
        *_deliveries(LAST_DELIVERIES in book.areas),
    ]
    sheet.table("season", sizes.seasons, columns)


def _deliveries(recorded: bool) -> list[Column]:
    """How each year's last delivery stands to its frost. Without tickets they are left empty."""
    last = f"INDEX({LAST_DELIVERIES},[n]+1)"
    frost = "IF(ISNUMBER([frost]),[frost],[start]+[days])"
    has_frost = "OR(ISNUMBER([frost]),COUNT([start],[days])=2)"
    # A frost that came by the start cannot have ended a harvest that went on for days.
    allowed = f"IF([length]=0,1,{WELL_AFTER_FROST})"
    columns = [
        Column(
            "after",
            "Last delivery less frost",
            f"={last}-{frost}",
            theme.GENERAL,
            f"AND(ISNUMBER([order]),ISNUMBER({last}),{has_frost})",
        ),
        *guarded(
            "ISNUMBER([after])",
            Column("compared_in", "Compared in region", "=[home]", theme.PLAIN),
            Column(
                "outlasted_in",
                "Went on after it",
                f'=IF([after]>{allowed},[home],"")',
                theme.PLAIN,
            ),
            Column(
                "ran_up_in",
                "Ran up to it",
                f'=IF(AND([after]>=-{NEAR_FROST},[outlasted_in]=""),[home],"")',
                theme.PLAIN,
            ),
        ),
    ]
    return columns if recorded else [replace(column, content=None) for column in columns]
