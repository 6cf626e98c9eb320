"""Summary: the pack that a board decides from, for all regions."""

from dataclasses import replace

from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, Table, guarded
from harvest_xl.workbook.kit.phrases import cases, choose, headed, rounded, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import picture
from harvest_xl.workbook.planning.working.orders import CHANGES, in_year
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED, PRICED
from harvest_xl.workbook.planning.working.region_figures import IN_USE, OK, paper_rate
from harvest_xl.workbook.planning.working.remembered import REPLAYED

_FEW = 3  # regions whose decisions, chart and bad year fit on one page
_REGION = Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME)


def write(book: Book, sizes: Sizes) -> None:
    """Its tables have no spare rows, which would print as gaps. A region typed in comes last."""
    sheet = book.add_sheet("Summary", [20] + [14] * 7, tab=Tab.REPORT, purpose="What should we do?")
    shown = sizes.laid_out
    sheet.title("=" + say("How many `weight_units` a day should we `work_word`?"), '=plan_note&""')
    sheet.text("=all_regions", theme.ANSWER, lines=2)
    sheet.gap()
    name = replace(theme.ROW_NAME, size=12, colour=theme.PLUM)
    advice = _by_region(sheet, shown, "advice", "[decision.words]", 6, name)
    controls.alert(sheet, advice, "words", "No answer")
    sheet.section()
    sheet.gap()
    _chart(sheet, shown)
    sheet.heading("A bad year")
    _bad_year(sheet, shown)

    if shown <= _FEW:
        sheet.page_break()
    sheet.heading("Against the years that we remember")
    _remembered(sheet, shown)
    sheet.heading("What would change it")
    _by_region(sheet, shown, "flips", "[decision.flips]", 3)
    sheet.heading("What the plan rests on")
    _by_region(sheet, shown, "basis", say("`[decision.basis]` `[model.gaps]``[model.caveats]`"), 3)
    sheet.gap()
    sheet.text("=" + cases(("SUM(next_ok)>0", say(_TERMS))), theme.NOTE, lines=2)
    sheet.heading("For comparison: the paper's rates")
    _paper(sheet, sizes)
    sheet.paginate()
    if shown < sizes.regions:
        sheet.ws.print_area = f"A1:H{sheet.row - 1 - sizes.spare_regions}"
        added = f"INDEX(model_region_name,{sizes.regions})"
        words = (
            f"`{added}`: `INDEX(decision_words,{sizes.regions})` Update this plan with harvest-xl "
            "to see the region in the tables above."
        )
        sheet.text("=" + cases((f'{added}<>""', say(words))), lines=6)


_TERMS = (
    "Capital is paid when it is ordered, and a step lasts `equipment_life` years. The odds allow "
    "for the weather and, by a figure fitted to real crops, for what no record shows. Tax and "
    "inflation are left out. Once you have placed an order, enter it as Rate on order on Regions, "
    "or the plan will go on asking for it."
)


def _by_region(
    sheet: Sheet, count: int, name: str, words: str, lines: int, label: theme.Style = theme.ROW_NAME
) -> Table:
    columns = [
        replace(_REGION, style=label),
        Column("words", "", f"={words}", guard=IN_USE, span=7, style=theme.CELL_PROSE),
    ]
    table = sheet.table(name, count, columns, header=False, lines=lines)
    controls.rule_filled_rows(sheet, table, "region")
    return table


def _chart(sheet: Sheet, regions: int) -> None:
    bars = [
        Line(f"picture_{key}_header", "picture_label", f"picture_{key}", colour)
        for key, colour in (("lost", theme.ORANGE), ("steps", theme.PLUM))
    ]
    cost = Axis("picture_axis", low=0)
    if regions == 1:
        charts.bars(sheet, "picture_title", Axis("Order"), cost, bars, 20, stacked=True)
    else:
        rows = 7 + picture.bars(regions) * 4 // 3
        charts.level_bars(sheet, "picture_title", Axis("Order"), cost, bars, rows, stacked=True)


def _money(key: str, header: str, amount: str) -> Column:
    said = f'=IF([model.valued]=1,{rounded(amount, 2)},"n/a")'
    return Column(key, headed(header, "currency"), said, theme.WHOLE)


def _bad_year(sheet: Sheet, count: int) -> None:
    def of(key: str, plant: int) -> str:
        return f"INDEX([bad_year.{key}:],{plant})"

    harvest = f"`{in_year('year', '[order.compared]')}`" + choose(
        ("[next.owned]=0", ", the size to build"),
        (f"AND({CHANGES},NOT({PRICED}))", ", the size that pays"),
        (ON_ORDER, ", with what is on order"),
    )
    first = "`season_end` comes first"
    columns = [
        _REGION,
        *guarded(
            PLANNED,
            Column("harvest", "Harvest", f"={say(harvest)}", style=theme.CELL_PROSE),
            Column(
                "caught", "=" + say(f"Years when {first}"), f"={of('caught', 1)}", theme.PERCENT
            ),
            Column(
                "lost",
                headed("Crop lost then", "weight_units"),
                f"={rounded(of('bad', 1), 3)}",
                theme.AMOUNT,
            ),
            _money("value", "Its value", of("bad_value", 1)),
        ),
        *guarded(
            CHANGES,
            Column(
                "caught_order",
                "=" + say(f"Years when {first}"),
                f"={of('caught', 2)}",
                theme.PERCENT,
            ),
            Column(
                "lost_order",
                headed("Lost in those same years", "weight_units"),
                f"={rounded(of('bad', 2), 3)}",
                theme.AMOUNT,
            ),
            _money("value_order", "Its value", of("bad_value", 2)),
        ),
    ]
    _two_plants(sheet)
    controls.rule_filled_rows(sheet, sheet.table("bad", count, columns), "region")


def _two_plants(sheet: Sheet) -> None:
    sheet.group_headings({3: ("As it is", 3), 6: ("With the order, if there is one", 3)})


def _remembered(sheet: Sheet, count: int) -> None:
    net, changed = "[model.net_value]", f"AND({REPLAYED},{CHANGES})"
    caught = "=" + say("Years when `season_end` came first")
    columns = [
        _REGION,
        *guarded(
            REPLAYED,
            Column("years", "Years on record", "=[then.years]", theme.PLAIN),
            Column("caught", caught, "=[then.caught_today]", theme.PLAIN),
            _money("lost", "Would have lost, a year", "[then.value_today]"),
            _money("forecast", "Forecast loss, a year", f"{net}*[order.lost_today]"),
        ),
        *guarded(
            changed,
            Column("caught_order", caught, "=[then.caught_order]", theme.PLAIN),
            _money("saved", "Would have saved, a year", "[then.saved]"),
            _money("promised", "Forecast saving, a year", "[order.saved]"),
        ),
    ]
    _two_plants(sheet)
    controls.rule_filled_rows(sheet, sheet.table("recall", count, columns), "region")
    sheet.gap()
    none = "No year on record has both a crop and a season."
    _by_region(sheet, count, "why", say(when(REPLAYED, "`[then.why]`", when(PLANNED, none))), 2)


def _paper(sheet: Sheet, sizes: Sizes) -> None:
    """Programs find this table by its headers."""
    words = "For a plant sized from nothing, in `per_day`. Act on the decision above, not on these."
    sheet.text(f"={say(words)}", theme.NOTE)
    best = f'=IF({OK},[model.best_rate],IF({PLANNED},"none","see above"))'
    columns = [
        _REGION,
        Column("best", "Best rate", best, theme.AMOUNT, IN_USE),
        Column("policy", "Policy rate", paper_rate("policy"), theme.AMOUNT, OK),
    ]
    sheet.table("brief", sizes.regions, columns)
