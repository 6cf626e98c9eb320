"""Checks: how far to trust the chosen region's decision, and then the paper's rates."""

from harvest_xl.model.domain import LONGEST_SEASON
from harvest_xl.model.rules import WEEK
from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, guarded
from harvest_xl.workbook.kit.phrases import headed, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import paper_checks, picked, plan_checks
from harvest_xl.workbook.planning.working.check import LOOK
from harvest_xl.workbook.planning.working.picked import PLANNED

_ORDERS = "picked_size>picked_plant"


def write(book: Book, sizes: Sizes, doubts: int) -> None:
    """`doubts` are those on Sources that are open."""
    purpose = "How far to trust the decision."
    sheet = book.add_sheet("Checks", [10] + [12] * 9, tab=Tab.REPORT, purpose=purpose)
    picked.open_with(sheet, "how far can we trust the decision?")
    picked.answer(sheet, otherwise="INDEX(found_verdict,picked)")
    if doubts:
        words = (
            f"Sources has {doubts:,} open doubt{'s' * (doubts > 1)} on how your files were read."
        )
        unchecked = 'TRIM(doubts_checked)<>"Yes"'
        sheet.text("=" + say(when(unchecked, f"{words} Check that before you act.")), theme.WARNING)
    sheet.gap()
    _checks(sheet)
    sheet.text("A p is the chance that luck alone would give such a result.", theme.NOTE)
    sheet.heading("Every region")
    verdicts = [
        Column("region", "", "=[model.region_name]", span=3, style=theme.ROW_NAME),
        Column("words", "", "=[found.verdict]", span=7, style=theme.CELL_PROSE),
    ]
    sheet.table("trust", sizes.regions, verdicts, header=False, lines=2)
    sheet.heading("=" + say("`region_name`: the records"))
    _plotted(book, sizes)
    _charts(sheet)
    sheet.heading("Year by year, at today's prices")
    _years(sheet, sizes)
    sheet.paginate()


def _checks(sheet: Sheet) -> None:
    checks = [
        *((check, "Decision", "=INDEX(found_{},picked)") for check in plan_checks.CHECKS),
        *((check, "The paper", "=noted_{}") for check in paper_checks.CHECKS),
    ]

    def found(suffix: str) -> list[str]:
        return [formula.format(check.key + suffix) for check, _, formula in checks]

    columns = [
        Column("about", "Bears on", [about for _, about, _ in checks], style=theme.UNIT),
        Column(
            "check", "Check", [check.title for check, *_ in checks], span=2, style=theme.ROW_NAME
        ),
        Column("result", "Result", found(""), guard=PLANNED),
        Column("words", "Finding", found("_words"), guard=PLANNED, span=6, style=theme.CELL_PROSE),
    ]
    table = sheet.table("checks", len(checks), columns, lines=3)
    sheet.page_break(before=table.first + len(plan_checks.CHECKS))  # warnings may fill the page
    controls.alert(sheet, table, "result", LOOK)
    controls.rule_filled_rows(sheet, table, "check")


def _plotted(book: Book, sizes: Sizes) -> None:
    """A year with no figure repeats one that has, since a chart would draw a blank at zero."""
    work = book.sheets["Picked"]
    work.heading("The charts on Checks")
    work.value("tons_axis", "Axis title", "=" + say("Crop (`weight_units`)"))
    columns = []
    for key in ("crop", "capped"):
        every = f"recorded_{key}"
        at = f"=IF(ISNUMBER([recorded.{key}]),[recorded.k],MATCH(MAX({every}),{every},0))"
        columns += guarded(
            f"AND({PLANNED},COUNT({every})>0)",
            Column(f"{key}_at", "Place", at, theme.PLAIN),
            Column(f"{key}_year", "Year", f"=INDEX(recorded_year,[{key}_at])", theme.PLAIN),
            Column(key, "Recorded", f"=INDEX({every},[{key}_at])", theme.AMOUNT),
        )
    work.table("dots", sizes.years, columns)

    work.gap()
    ends = ["=INDEX(next_year,picked)", "=INDEX(next_year,picked)+COUNT(coming_t)-1"]
    crops = ["=INDEX(coming_crop,1)", "=INDEX(coming_crop,COUNT(coming_t))"]
    week = f"(INDEX(model_week,picked)/{WEEK})"
    days = f"=MIN(INDEX(coming_crop,picked_compared)/MAX({{}},1E-9)/{week},{LONGEST_SEASON})"
    order = "=" + say(when(_ORDERS, "Needed with the order", "No order"))
    columns = guarded(
        f"AND({PLANNED},COUNT(recorded_year)>0)",
        Column("year", "Year", ends, theme.PLAIN),
        Column("crop", "The plan", crops, theme.AMOUNT),
        Column("span", "Year", ["=MIN(recorded_year)", "=MAX(recorded_year)"], theme.PLAIN),
        Column("today", "Needed as it is", days.format("picked_plant"), theme.TENTHS),
        Column("order", order, days.format("picked_size"), theme.TENTHS),
    )
    work.table("ends", 2, columns)


def _charts(sheet: Sheet) -> None:
    def dots(key: str) -> Line:
        return Line(
            f"dots_{key}_header", f"dots_{key}_year", f"dots_{key}", theme.PLUM, None, 2, "circle"
        )

    def line(key: str, x: str, colour: str, dash: str) -> Line:
        return Line(f"ends_{key}_header", f"ends_{x}", f"ends_{key}", colour, dash)

    year = Axis("Year", theme.PLAIN)
    crops = [dots("crop"), line("crop", "year", theme.ORANGE, "solid")]
    title = "The plan carries on from the latest crops"
    charts.scatter(sheet, title, year, Axis("tons_axis", low=0), crops, 17, (1, 5))
    seasons = [
        dots("capped"),
        line("order", "span", theme.BLUE, "dash"),
        line("today", "span", theme.ORANGE, "solid"),
    ]
    title = "A season below the line loses planned crop"
    charts.scatter(sheet, title, year, Axis("Season (days)", low=0), seasons, 17, (6, 10))


def _years(sheet: Sheet, sizes: Sizes) -> None:
    def lost(rate: str) -> str:
        return f"=MAX([recorded.crop]-{rate}*[recorded.work],0)"

    whole = f"AND({PLANNED},N([recorded.work])>0)"
    saved = '=IF(INDEX(model_valued,picked)=1,picked_net_value*([today]-[order]),"n/a")'
    columns = [
        *guarded(
            PLANNED,
            Column("year", "Year", '=[recorded.year]&""'),
            Column("crop", headed("Crop", "weight_units"), "=[recorded.crop]", theme.AMOUNT),
            Column("days", "Season (days)", "=[recorded.capped]", theme.PLAIN),
        ),
        Column(
            "today",
            headed("Lost as it is", "weight_units"),
            lost("picked_plant"),
            theme.WHOLE,
            whole,
            2,
        ),
        *guarded(
            f"AND({whole},{_ORDERS})",
            Column(
                "order",
                headed("Lost with the order", "weight_units"),
                lost("picked_size"),
                theme.WHOLE,
                span=2,
            ),
            Column("saved", headed("Crop that it saves", "currency"), saved, theme.WHOLE, span=3),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("lived", sizes.years, columns), "year")
