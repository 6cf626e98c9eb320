"""Summary: what should we do?"""

from dataclasses import replace

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, count, headed, money, percent, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.region_figures import OK

CHOICES = {
    "average": "Average crop / season",
    "best": "Best: least cost",
    "policy": f"Policy: {percent('[model.policy]')} sure",
    "current": "Current plant",
}
_REGIONS_A_PAGE = 6
_IN_USE = "[given.in_use]=1"
_REGION = Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME)
_MISSING = {"policy": "out of reach", "current": "not entered"}


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Summary", [20] + [13] * 7)
    if sizes.regions <= _REGIONS_A_PAGE:
        sheet.print_on(1)
    sheet.title("=" + say("How many `weight_units` a day should we press?"), '=plan_note&""')
    sheet.gap()
    _advice(sheet, sizes)
    sheet.text("=" + say("The rates, in `per_day`"), theme.HEADING)
    _rates(sheet, sizes)
    sheet.text("How far to trust them", theme.HEADING)
    words = Column(
        "words",
        "",
        "=" + say("`[found.verdict]` `[model.gaps]``[model.caveats]`"),
        span=7,
        style=theme.CELL_PROSE,
    )
    table = sheet.table("trust", sizes.regions, [_REGION, words], header=False, lines=2)
    controls.rule_filled_rows(sheet, table, "region")
    if sizes.regions > _REGIONS_A_PAGE:
        sheet.page_break()
    sheet.text("What each choice brings", theme.HEADING)
    sheet.text(
        "Recovery is the share of the crop pressed before frost. Yearly cost is lost crop plus "
        "idle capacity, averaged over good and bad years. Penalty is the cost above the best.",
        theme.NOTE,
    )
    _choices(sheet, sizes)


def _advice(sheet: Sheet, sizes: Sizes) -> None:
    best, current = "[model.best_rate]", "[model.current_rate]"
    gap, worth = f"ABS({best}-{current})", money("MAX([at_current.cost]-[at_best.cost],0)")
    comparison = cases(
        (f'{current}=""', say(". Enter Current rate on Regions to compare it with today's.")),
        (f"{gap}<0.005*{current}", say(", as you do today. No change is needed.")),
        (
            f"{best}>{current}",
            say(
                f", {amount(gap)} more than today's {amount(current)}. That is worth about {worth} "
                "a year."
            ),
        ),
        otherwise=say(
            f", {amount(gap)} less than today's {amount(current)}. The surplus capacity costs "
            f"about {worth} a year."
        ),
    )
    left_out = when(
        "[model.lately_left_out]>0",
        f" Left out: {count('[model.lately_left_out]', 'incomplete year')}.",
    )
    sentence = when(
        OK,
        f"Press {amount(best)} `per_day``{comparison}`{left_out}`[model.odd]`",
        "No answer yet. `[model.problem]`",
    )
    plain = replace(theme.ANSWER, fill=None)
    columns = [
        replace(_REGION, style=replace(plain, colour=theme.PLUM)),
        Column("words", "", f"={say(sentence)}", guard=_IN_USE, span=7, style=plain),
    ]
    table = sheet.table("advice", sizes.regions, columns, header=False, lines=2)
    controls.highlight(sheet, table, "words", "Press")
    controls.alert(sheet, table, "words", "No answer")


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

    columns = guarded(
        OK,
        Column("region", "Region", "=[model.region_name]", style=theme.CELL_PROSE),
        Column("choice", "Choice", [f"={say(words)}" for words in CHOICES.values()], span=2),
        Column(
            "rate", headed("Rate", "per_day"), [_rate(choice) for choice in CHOICES], theme.AMOUNT
        ),
        Column("recovery", "Expected recovery", each("recovery"), theme.FINE_PERCENT),
        Column("chance", "Chance of a complete harvest", each("chance"), theme.PERCENT),
        Column("cost", headed("Yearly cost", "currency"), each("cost"), theme.WHOLE),
        Column("penalty", "Penalty", each("penalty"), theme.FINE_PERCENT),
    )
    table = sheet.table("choices", sizes.regions * len(CHOICES), columns, per_region=len(CHOICES))
    controls.highlight(sheet, table, "choice", "Best")
    controls.rule_filled_rows(sheet, table, "choice")
