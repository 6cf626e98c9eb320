"""Grower rows: each row of Growers, checked, with its crop and its harvester's number."""

from harvest_xl.records.schema import GROWERS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.kit.phrases import headed, name_key
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading


def write(book: Book, sizes: Sizes) -> None:
    widths = [8, 26, 20, 10, 10, 10, 18, 8, 8, 10, 34, 10, 10, 20, 10, 12, 12]
    sheet = book.add_sheet(
        "Grower rows", widths, landscape=True, purpose="Growers, checked row by row."
    )
    sheet.title("Grower rows", "Each row of Growers as it is read.")
    reading.status(sheet, GROWERS, "grower")
    first = "=IF([key]=[key-1],[first-1],MATCH([key],grower_key,0))"  # spares most searches
    is_first = "IF([first]=[n],1,0)"
    columns = [
        *reading.cells(GROWERS, sizes.growers),
        reading.region_number(),
        reading.problem(
            sheet,
            GROWERS,
            reading.UNKNOWN_REGION,
            ('[grower]=""', "Grower is blank."),
            ('AND([tons]="",COUNT([acres],[yield])<2)', "give Tons, or Acres and Yield."),
        ),
        reading.BAD_IN,
        Column(
            "crop",
            "Crop",
            '=IF([tons]="",[acres]*[yield],[tons])',
            theme.AMOUNT,
            'AND([in_use]=1,[problem]="")',
        ),
        *guarded(
            "ISNUMBER([crop])",
            Column("key", "Harvester key", f'=[home]&" in "&{name_key("[harvester]")}'),
            Column("first", "Its first entry", first, theme.PLAIN),
        ),
        Column(
            "tally",
            "Harvesters so far",
            [f"={is_first}"] + [f"=[tally-1]+{is_first}"] * (sizes.growers - 1),
            theme.PLAIN,
        ),
    ]
    sheet.table("grower", sizes.growers, columns)
    _harvesters(sheet, sizes)


def _harvesters(sheet: Sheet, sizes: Sizes) -> None:
    sheet.heading("Harvesters")
    entry = "=IFERROR(MATCH([n]-1,grower_tally,1),0)+1"  # the tally rises, so it can be bisected
    columns = [
        counter("n", "Number", sizes.harvesters),
        *guarded(
            "[n]<=harvester_count",
            Column("entry", "Its first entry", entry, theme.PLAIN),
            Column("home", "Region number", "=INDEX(grower_home,[entry])", theme.PLAIN),
        ),
    ]
    sheet.table("machine", sizes.harvesters, columns)
    sheet.value("harvester_count", "Harvesters in use", "=MAX(grower_tally)", theme.PLAIN, at=3)


def rate_columns(region: str) -> list[Column]:
    """The daily rates of a row that has a `crop` and is in this region."""
    full = f"[crop]/INDEX(share_days,{region})"
    return guarded(
        f"IF(ISNUMBER([crop]),INDEX(share_ok,{region})=1,FALSE)",
        Column(
            "scheduled",
            headed("Scheduled", "per_day"),
            "=[full]*(1-reserve)",
            theme.AMOUNT,
            style=theme.STRONG,
        ),
        Column("full", headed("Full rate", "per_day"), f"={full}", theme.AMOUNT),
        Column("days", "Working days needed", f"=INDEX(share_days,{region})", theme.TENTHS),
    )
