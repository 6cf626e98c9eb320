"""Checks: how far to trust the picked region's rate. All of it is live."""

from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, counter, guarded
from harvest_xl.workbook.kit.phrases import headed, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import picked
from harvest_xl.workbook.planning.working.findings import CHECKS, LOOK
from harvest_xl.workbook.planning.working.picked import MARKS, READY
from harvest_xl.workbook.planning.working.region_rows import SERIES

_REPLAYED = "replayed>0"
_MARKERS = {"current": "square", "best": "circle", "policy": "triangle"}


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Checks", [10] + [12.5] * 9, tab=Tab.REPORT, purpose="How far to trust the rate."
    )
    picked.open_with(sheet, "how far can we trust the records?")
    picked.answer(sheet, otherwise="INDEX(found_verdict,picked)")
    sheet.gap()
    columns = guarded(
        READY,
        Column("check", "Check", [check.title for check in CHECKS], span=2, style=theme.ROW_NAME),
        Column(
            "result",
            "Result",
            [f"=INDEX(found_{c.key},picked)" for c in CHECKS],
            style=theme.CELL_PROSE,
        ),
        Column(
            "words",
            "Finding",
            [f"=INDEX(found_{c.key}_words,picked)" for c in CHECKS],
            span=7,
            style=theme.CELL_PROSE,
        ),
    )
    table = sheet.table("checks", len(CHECKS), columns, lines=3)
    controls.alert(sheet, table, "result", LOOK)
    controls.rule_filled_rows(sheet, table, "check")
    sheet.text(
        "A p is the chance that luck alone would give such a result. The rates here are the "
        "paper's, for a plant sized from nothing on past crops. Act on the decision on Summary.",
        theme.NOTE,
    )
    _plotted(book, sizes)
    sheet.heading("The recorded years, replayed at each rate")
    _replay_totals(sheet)
    sheet.page_break()
    sheet.heading("The replay, year by year")
    _replay_years(sheet, sizes)
    sheet.page_break()
    sheet.heading("The records")
    _replay_chart(sheet)
    _plots(sheet)


def _plotted(book: Book, sizes: Sizes) -> None:
    """Spare rows repeat the last year, since a chart would draw a blank formula at zero."""
    work = book.sheets["Picked"]
    work.heading("Checks")
    paired = "INDEX(model_years,picked)*INDEX(test_paired,picked)"
    work.value("replayed", "Years to replay", f"=IF({READY},{paired},0)", theme.PLAIN)
    work.value("tons_axis", "Axis title", "=" + say("Crop (`weight_units`)"))
    work.value("lost_axis", "Axis title", "=" + say("Crop lost (`weight_units`)"))
    columns = [
        counter("k", "Place", sizes.years),
        *guarded(
            _REPLAYED,
            Column(
                "at", "Row of Years", f"=(picked-1)*{sizes.years}+MIN([k],replayed)", theme.PLAIN
            ),
            Column("year", "Year", "=INDEX(past_year,[at])", theme.PLAIN),
            Column("tons", "Recorded", "=INDEX(past_tons,[at])", theme.AMOUNT),
            Column("days", "Recorded", "=INDEX(past_days,[at])", theme.TENTHS),
        ),
    ]
    for choice in MARKS:
        known = f"ISNUMBER({choice}_rate)"
        label = "=" + say(f"{choice.title()} rate" + when(known, "", ": none"))
        lost = f"=IF({known},MAX([tons]-{choice}_rate*[days],0),0)"
        columns.append(Column(choice, label, lost, theme.WHOLE, _REPLAYED))
    work.table("plot", sizes.years, columns)
    tested = f"IF({_REPLAYED},INDEX(test_ok,picked)=1,FALSE)"

    columns = [Column("score", "Normal score", "=INDEX(past_score,[plot.at])", theme.RATIO, tested)]
    for series in SERIES:
        mean, sd = f"INDEX(test_mean_{series},picked)", f"INDEX(test_sd_{series},picked)"
        trend = (
            f"{mean}+INDEX(test_slope_{series},picked)*([plot.year]-INDEX(test_mean_year,picked))"
        )
        columns += guarded(
            "ISNUMBER([score])",
            Column(
                series,
                "Recorded, in order",
                f"=INDEX(past_sorted_{series},[plot.at])",
                theme.AMOUNT,
            ),
            Column(f"bell_{series}", "Bell curve", f"={mean}+{sd}*[score]", theme.AMOUNT),
            Column(f"trend_{series}", "Trend", f"={trend}", theme.AMOUNT),
        )
    work.gap()
    work.table("fit", sizes.years, columns)


def _plots(sheet: Sheet) -> None:
    halves = {"tons": (1, 5), "days": (6, 10)}
    axes = {"tons": Axis("tons_axis"), "days": Axis("Season (days)")}

    def line(table: str, key: str, x: str, dots: bool) -> Line:
        look = (theme.PLUM, None, 2, "circle") if dots else (theme.ORANGE, "dash", 1.5, "none")
        return Line(f"{table}_{key}_header", x, f"{table}_{key}", *look)

    for series, word in SERIES.items():
        lines = [
            line("plot", series, "plot_year", True),
            line("fit", f"trend_{series}", "plot_year", False),
        ]
        title = f"A steady {word} has a level line"
        charts.scatter(
            sheet, title, Axis("Year", theme.PLAIN), axes[series], lines, 19, halves[series]
        )
    for series, word in SERIES.items():
        lines = [
            line("fit", series, "fit_score", True),
            line("fit", f"bell_{series}", "fit_score", False),
        ]
        title, x = (
            f"A bell-shaped {word} hugs the line",
            Axis("Standard deviations from average", theme.TENTHS),
        )
        charts.scatter(sheet, title, x, axes[series], lines, 19, halves[series])


def _replay_totals(sheet: Sheet) -> None:
    known = f"IF({_REPLAYED},ISNUMBER([rate]),FALSE)"
    columns = [
        Column("choice", "Choice", [choice.title() for choice in MARKS], guard=_REPLAYED, span=2),
        Column(
            "rate",
            headed("Rate", "per_day"),
            [f'=IF({c}_rate="","none",{c}_rate)' for c in MARKS],
            theme.AMOUNT,
            _REPLAYED,
        ),
        *guarded(
            known,
            Column(
                "finished",
                "Years finished",
                [f"=COUNTIF(replay_lost_{c},0)/replayed" for c in MARKS],
                theme.PERCENT,
            ),
            Column(
                "expected",
                "The model predicts",
                [f"=INDEX(at_{c}_chance,picked)" for c in MARKS],
                theme.PERCENT,
            ),
            Column(
                "lost",
                headed("Lost a year", "weight_units"),
                [f"=AVERAGE(replay_lost_{c})" for c in MARKS],
                theme.WHOLE,
            ),
            Column(
                "idle",
                headed("Idle a year", "weight_units"),
                [f"=AVERAGE(replay_idle_{c})" for c in MARKS],
                theme.WHOLE,
            ),
            Column(
                "cost",
                headed("Cost a year", "money_sign"),
                "=crop_value*[lost]+capacity_cost*[idle]",
                theme.WHOLE,
                span=3,
            ),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("replays", len(MARKS), columns), "choice")
    sheet.text(
        f'=IF({_REPLAYED},"","There are no years with both crop and season to replay.")', theme.NOTE
    )


def _replay_chart(sheet: Sheet) -> None:
    lines = [
        Line(
            f"plot_{choice}_header",
            "plot_year",
            f"plot_{choice}",
            colour,
            dash,
            1.25,
            _MARKERS[choice],
        )
        for choice, (colour, dash) in MARKS.items()
    ]
    title = "Crop is lost in the years when the season ends before the last load"
    charts.scatter(sheet, title, Axis("Year", theme.PLAIN), Axis("lost_axis", low=0), lines, 15)


def _replay_years(sheet: Sheet, sizes: Sizes) -> None:
    shown = "[plot.k]<=replayed"
    columns = guarded(
        shown,
        Column("year", "Year", '=[plot.year]&""'),
        Column("tons", headed("Crop", "weight_units"), "=[plot.tons]", theme.AMOUNT),
        Column("days", "Season (days)", "=[plot.days]", theme.PLAIN),
        Column(
            "need",
            headed("Needed", "per_day"),
            '=IF([days]>0,[tons]/[days],"no season")',
            theme.AMOUNT,
        ),
    )
    for kind in ("lost", "idle"):
        for choice in MARKS:
            tons = f"=[plot.{choice}]" if kind == "lost" else f"=MAX({choice}_rate*[days]-[tons],0)"
            header, guard = (
                headed(f"{kind.title()} at {choice}", "weight_units"),
                f"AND({shown},ISNUMBER({choice}_rate))",
            )
            columns.append(Column(f"{kind}_{choice}", header, tons, theme.WHOLE, guard))
    controls.rule_filled_rows(sheet, sheet.table("replay", sizes.years, columns), "year")
