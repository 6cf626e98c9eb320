"""Years: each region's records in order. A crop counts without its season, and the reverse."""

from harvest_xl.model.rules import WEEK
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, counter, guarded, running
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import NO_CROP

_USED = "[k]<=[model.rows]"


def write(book: Book, sizes: Sizes) -> None:
    purpose = "Each region's years in order."
    sheet = book.add_sheet("Years", [7, 20] + [11] * 15, landscape=True, purpose=purpose)
    sheet.title("Years", f"A block of {sizes.years} rows for each region, in the order of Regions.")
    # A search takes time for every row of Seasons, so first see if the next row is the next year.
    searched = "MATCH(SMALL(season_order,[model.before]+[k]),season_order,0)"
    is_next = "INDEX(season_order,[entry-1]+1)=INDEX(season_order,[entry-1])+1"
    following = f"IF(IFERROR({is_next},FALSE),[entry-1]+1,{searched})"
    columns = [
        counter("k", "Place", sizes.years),
        *guarded(
            _USED,
            Column("region", "Region", "=[model.region_name]"),
            Column("entry", "Entry", running(searched, following, sizes.years), theme.PLAIN),
            Column("year", "Year", "=INDEX(season_year,[entry])", theme.PLAIN),
        ),
        *_crops(sizes),
        *_seasons(),
        *_complete_years(),
    ]
    table = sheet.table("past", sizes.regions * sizes.years, columns, per_region=sizes.years)
    sheet.repeat_header(table)


def _crops(sizes: Sizes) -> list[Column]:
    latest = running("[crop]", 'IF([crop]="",[latest-1],[crop])', sizes.years)
    jump = "=IF([crop]+[latest-1]>0,2*ABS([crop]-[latest-1])/([crop]+[latest-1]),0)"
    return [
        Column("crop", "Crop", "=INDEX(season_tons,[entry])", theme.AMOUNT, _USED),
        Column("crop_year", "Its year", '=IF([crop]="",0,[year])', "0;;"),
        Column("latest", "Latest crop", latest, theme.AMOUNT),
        Column(
            "jump",
            "Jump from the one before",
            [None] + [jump] * (sizes.years - 1),
            theme.RATIO,
            "COUNT([crop],[latest-1])=2",
        ),
        Column(
            "leap", "If it is recent", "=IF([crop_year]>N([next.line_from]),N([jump]),0)", "0.00;;"
        ),
    ]


def _seasons() -> list[Column]:
    season = "INDEX(season_length,[entry])"
    capped = f'=IF({season}="","",MIN({season},[model.cap]))'
    recorded = 'AND([next.listed]=1,[capped]<>"")'
    expected = "1/[next.scatter]+[next.lean]*([capped]-[next.days])"
    return [
        Column("capped", "Season, capped", capped, theme.TENTHS, _USED),
        *guarded(
            "[k]<=[model.seasons]",
            Column("sorted_capped", "Those, sorted", "=SMALL([capped:],[k])", theme.TENTHS),
            Column(
                "rank_score",
                "Normal score",
                "=NORMSINV(([k]-3/8)/([model.seasons]+1/4))",
                theme.RATIO,
            ),
        ),
        Column(
            "span",
            "Season / average / scatter",
            f"=IF({recorded},[capped]/[next.days]/[next.scatter],0)",
            "0.00;;",
        ),
        Column(
            "expected", "Crop to expect with it", f"=IF({recorded},{expected},{NO_CROP})", "0.00;;"
        ),
    ]


def _complete_years() -> list[Column]:
    """The paper's figures keep to these. Where one series is typed, the other needs no partner."""
    has_tons = 'OR([capped]<>"",[model.alone_tons]=1)'
    has_days = 'AND([capped]<>"",OR([crop]<>"",[model.alone_days]=1))'
    work = f"=IF(COUNT([crop],[capped])=2,MAX([capped]*[model.week]/{WEEK},1E-9),0)"
    return [
        Column("tons", "Tons, in a complete year", "=[crop]", theme.AMOUNT, has_tons),
        Column("days", "Days", "=INDEX(season_length,[entry])", theme.TENTHS, has_days),
        Column("work", "Working days", work, "0.0;;"),
    ]
