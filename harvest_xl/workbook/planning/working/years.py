"""Years: each region's seasons in order, with what the checks need from each."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, counter, guarded, running
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import NO_CROP


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Years", [7, 20] + [11] * 17, landscape=True, purpose="Each region's years in order."
    )
    sheet.title(
        "Years", f"Each region's complete seasons in order, in blocks of {sizes.years} rows."
    )
    hindsight = "SUMPRODUCT(([need:]>[need])*[weight:])<=[model.cost_ratio]*SUM([weight:])"
    used, score = "[k]<=[model.years]", "=NORMSINV(([k]-3/8)/([model.years]+1/4))"
    cap = "IF(ISNUMBER([given.longest_season]),[given.longest_season],[days])"
    recorded = f"AND([next.ok]=1,[next.recorded]=1,{used})"
    centre = "1+[next.rho]*[next.k_h]*([length]-1)/[next.k_l]"
    # A search takes time for every row of Seasons, so first see if the next row is the next year.
    searched = "MATCH(SMALL(season_order,[model.before]+[k]),season_order,0)"
    is_next = "INDEX(season_order,[entry-1]+1)=INDEX(season_order,[entry-1])+1"
    following = f"IF(IFERROR({is_next},FALSE),[entry-1]+1,{searched})"
    columns = [
        counter("k", "Place", sizes.years),
        *guarded(
            used,
            Column("region", "Region", "=[model.region_name]"),
            Column("entry", "Entry", running(searched, following, sizes.years), theme.PLAIN),
            Column("year", "Year", "=INDEX(season_year,[entry])", theme.PLAIN),
            Column("tons", "Tons", "=INDEX(season_tons,[entry])", theme.AMOUNT),
            Column("days", "Days", "=INDEX(season_length,[entry])", theme.TENTHS),
        ),
        Column("weight", "Weight", "=IF([test.ok]=1,N([days]),0)", "0.0;;"),
        Column("need", "Rate needed", "=IF([weight]>0,[tons]/[weight],0)", "#,##0;;"),
        # The rate of least cost is a quantile of the rates needed, weighted by season length.
        Column(
            "enough",
            "Enough in hindsight",
            f'=IF({hindsight},[need],"")',
            theme.AMOUNT,
            "[weight]>0",
        ),
        *guarded(
            "AND([test.ok]=1,[k]<=[model.years])",
            Column(
                "lost_best",
                "Lost at best rate",
                "=MAX([tons]-[model.best_rate]*[days],0)",
                theme.WHOLE,
            ),
            Column(
                "lost_hindsight",
                "Lost in hindsight",
                "=MAX([tons]-[test.hindsight]*[days],0)",
                theme.WHOLE,
            ),
            Column("sorted_tons", "Tons, sorted", "=SMALL([tons:],[k])", theme.AMOUNT),
            Column("sorted_days", "Days, sorted", "=SMALL([days:],[k])", theme.TENTHS),
        ),
        Column(
            "score", "Normal score", score, theme.RATIO, f"AND({used},[model.years]>=check_years)"
        ),
        Column("capped", "Days, capped", f"=MIN([days],{cap})", theme.TENTHS, "ISNUMBER([days])"),
        Column(
            "sorted_capped",
            "Those, sorted",
            "=SMALL([capped:],[k])",
            theme.TENTHS,
            "COUNT([score],[capped])=2",
        ),
        Column("length", "Season / average", f"=IF({recorded},[capped]/[next.days],0)", "0.00;;"),
        Column("centre", "Crop to expect with it", f"=IF({recorded},{centre},{NO_CROP})", "0.00;;"),
    ]
    table = sheet.table("past", sizes.regions * sizes.years, columns, per_region=sizes.years)
    sheet.repeat_header(table)
