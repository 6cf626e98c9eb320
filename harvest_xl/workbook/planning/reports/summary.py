"""Summary: what should we do?"""

from dataclasses import replace

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, Table, guarded
from harvest_xl.workbook.kit.phrases import cases, choose, headed, percent, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.orders import in_year
from harvest_xl.workbook.planning.working.outlook import ON_ORDER, PLANNED
from harvest_xl.workbook.planning.working.region_figures import OK

CHOICES = {
    "average": "Average crop / season",
    "best": "Best: least cost",
    "policy": f"Policy: {percent('[model.policy]')} sure",
    "current": "Current plant",
}
_REGIONS_A_PAGE = 4
_IN_USE = "[given.in_use]=1"
_REGION = Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME)
_MISSING = {"policy": "out of reach", "current": "not entered"}


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Summary", [20] + [14.5] * 7, tab=Tab.REPORT, purpose="What should we do?"
    )
    sheet.title("=" + say("How many `weight_units` a day should we `work_word`?"), '=plan_note&""')
    sheet.text("=all_regions", theme.ANSWER, lines=2)
    sheet.gap()
    plain = replace(theme.CELL_PROSE, size=12)
    name = replace(plain, bold=True, colour=theme.PLUM)
    table = _by_region(sheet, sizes, "advice", "[decision.words]", 4, plain, name)
    controls.alert(sheet, table, "words", "No answer")
    sheet.text("A bad year", theme.HEADING)
    _bad_year(sheet, sizes)
    sheet.text("What would change it", theme.HEADING)
    _by_region(sheet, sizes, "flips", "[decision.flips]", 3)

    if sizes.regions <= _REGIONS_A_PAGE:
        sheet.page_break()
    sheet.text("What the plan rests on", theme.HEADING)
    terms = (
        f"Capital is charged at {percent('interest', 1)} interest over `equipment_life` years"
        + when("interest=0", ", which flatters every order: enter your own on Capacity")
        + ". The plant that you own is paid for, so the plan always uses all of it. Once "
        "you have placed an order, enter it as Rate on order on Regions, or the plan will go on "
        "asking for it."
    )
    sheet.text("=" + cases(("SUM(next_ok)>0", say(terms))), lines=3)
    _by_region(sheet, sizes, "basis", say("`[decision.basis]` `[model.gaps]``[model.caveats]`"), 3)
    sheet.text("The paper's figures: a plant sized from nothing", theme.HEADING)
    sheet.text(
        "="
        + say(
            "These differ from the plan because they use the average of all past crops, ignore the "
            "plant that you own, and charge capacity only while it is idle. Act on the plan. Rates "
            "are in `per_day`."
        ),
        theme.NOTE,
    )
    _rates(sheet, sizes)
    _by_region(sheet, sizes, "trust", "[found.verdict]", 2)
    sheet.text(
        "Recovery is the share of the crop brought in. Yearly cost is lost crop plus idle "
        "capacity, averaged over good and bad years. Penalty is the cost above the best.",
        theme.NOTE,
    )
    _choices(sheet, sizes)
    if sizes.spare_regions < sizes.regions:  # or the last rows, all spare, may print a blank page
        sheet.ws.print_area = f"A1:H{sheet.row - 1 - sizes.spare_regions * len(CHOICES)}"


def _by_region(
    sheet: Sheet,
    sizes: Sizes,
    name: str,
    words: str,
    lines: int,
    style: theme.Style = theme.CELL_PROSE,
    name_style: theme.Style = theme.ROW_NAME,
) -> Table:
    columns = [
        replace(_REGION, style=name_style),
        Column("words", "", f"={words}", guard=_IN_USE, span=7, style=style),
    ]
    table = sheet.table(name, sizes.regions, columns, header=False, lines=lines)
    controls.rule_filled_rows(sheet, table, "region")
    return table


def _bad_year(sheet: Sheet, sizes: Sizes) -> None:
    """Two rows a region: today's plant, if there is one, and the plan's."""

    def rows(today: str, plan: str | None = None) -> list[str]:
        return [
            f'=IF([next.owned]=1,{today.replace("PLANT", "today")},"")',
            f'=IF({PLANNED},{(plan or today).replace("PLANT", "order")},"")',
        ]

    def valued(tons: str) -> list[str]:
        return rows(f'IF([model.valued]=1,[model.crop_value]*{tons},"n/a")')

    year = f"`{in_year('year', '[order.compared]')}`"
    plan = choose(
        ("[next.owned]=0", "the size to build"),
        ("[order.size]=[next.plant]", "the plan: no change"),
        ("[next.priced]=0", "the size that pays"),
        otherwise="with the order",
    )
    today = when(ON_ORDER, "counting what is on order", "today's plant")
    labels = rows(say(f"{year}, {today}"), say(f"{year}, {plan}"))
    caught, bad = "=" + say("Years when `season_end` comes first"), "[order.bad_PLANT]"
    columns = [
        Column("region", "", rows("[model.region_name]"), style=theme.CELL_PROSE),
        Column("case", "Harvest and plant", labels, span=2),
        Column(
            "rate", headed("Rate", "per_day"), rows("[next.plant]", "[order.size]"), theme.AMOUNT
        ),
        Column("caught", caught, rows("[order.caught_PLANT]"), theme.PERCENT),
        Column("bad", headed("Crop lost then", "weight_units"), rows(bad), theme.AMOUNT),
        Column("bad_value", headed("Its value", "currency"), valued(bad), theme.WHOLE),
        Column(
            "value",
            headed("Yearly average", "currency"),
            valued("[order.lost_PLANT]"),
            theme.WHOLE,
        ),
    ]
    table = sheet.table("bad_year", 2 * sizes.regions, columns, per_region=2)
    controls.rule_filled_rows(sheet, table, "case")


def _rate(choice: str) -> str:
    rate = f"[model.{choice}_rate]"
    return f'=IF({rate}="","{_MISSING[choice]}",{rate})' if choice in _MISSING else f"={rate}"


def _rates(sheet: Sheet, sizes: Sizes) -> None:
    columns = [
        _REGION,
        *guarded(
            OK,
            Column("years", "Years of records", "=[model.years]", theme.PLAIN),
            Column(
                "tons", headed("Average crop", "weight_units"), "=[model.mean_tons]", theme.AMOUNT
            ),
            Column("days", "Average season (days)", "=[model.mean_days]", theme.TENTHS),
            Column("average", "Average rate", _rate("average"), theme.AMOUNT),
            Column(
                "best",
                "Best rate",
                f'=IF({OK},[model.best_rate],"see above")',
                theme.AMOUNT,
                _IN_USE,
                style=theme.STRONG,
            ),
            Column("policy", "Policy rate", _rate("policy"), theme.AMOUNT),
            Column("current", "Current rate", _rate("current"), theme.AMOUNT),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("rates", sizes.regions, columns), "region")


def _choices(sheet: Sheet, sizes: Sizes) -> None:
    def each(key: str) -> list[str]:
        return [f"=[at_{choice}.{key}]" for choice in CHOICES]

    costs = [f'=IF([model.sign]=currency&"",[at_{choice}.cost],"n/a")' for choice in CHOICES]
    columns = guarded(
        OK,
        Column("region", "Region", "=[model.region_name]", style=theme.CELL_PROSE),
        Column("choice", "Choice", [f"={say(words)}" for words in CHOICES.values()], span=2),
        Column(
            "rate", headed("Rate", "per_day"), [_rate(choice) for choice in CHOICES], theme.AMOUNT
        ),
        Column("recovery", "Expected recovery", each("recovery"), theme.FINE_PERCENT),
        Column("chance", "Chance to finish", each("chance"), theme.PERCENT),
        Column("cost", headed("Yearly cost", "currency"), costs, theme.WHOLE),
        Column("penalty", "Penalty", each("penalty"), theme.FINE_PERCENT),
    )
    table = sheet.table("choices", sizes.regions * len(CHOICES), columns, per_region=len(CHOICES))
    controls.highlight(sheet, table, "choice", "Best")
    controls.rule_filled_rows(sheet, table, "choice")
