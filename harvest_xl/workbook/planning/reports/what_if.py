"""What if: the chosen region's order, if things turn out otherwise."""

from dataclasses import replace

from harvest_xl.records.schema import SETTINGS, Records
from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, guarded
from harvest_xl.workbook.kit.phrases import cases, choose, count, headed, rounded, say, when
from harvest_xl.workbook.planning.inputs.fields import setting
from harvest_xl.workbook.planning.working.reasons import exactly, roughly
from harvest_xl.workbook.planning.working.trials import FACTORS, TRIED, TURNS

_UNITS = {
    "crop": "of every year's crop",
    "growth": "added to the yearly growth, or taken from it",
    "season": "of every season's length",
    "value": "of Crop value; Running cost stays",
    "price": "of Step capital",
    "interest": "added to the interest, or taken from it",
}


def write(book: Book, records: Records) -> None:
    purpose = "What could undo the order? Choose the region here."
    sheet = book.add_sheet("What if", [32, 16, 16, 16, 16], tab=Tab.REPORT, purpose=purpose)
    sheet.print_on(1)
    sheet.title("=" + say("`region_name`: what if things turn out otherwise?"))
    _picker(sheet, records)
    setting(sheet, "own_steps", records.settings, "Blank for the plan's order.")
    sheet.gap()
    sheet.text("=" + cases((TRIED, say(_answer())), otherwise="trial_problem"), theme.ANSWER, 5)
    sheet.gap()
    _chart(sheet)
    sheet.gap()
    _table(sheet)
    sheet.text(
        "Present value is all that the steps save over their life, on average, less their capital, "
        "upkeep and interest. Below 0 is a loss. Each row changes one thing, and two together can "
        "do more.",
        theme.NOTE,
    )
    sheet.heading("How much lower or higher?")
    for factor in FACTORS:
        setting(sheet, factor.setting, records.settings, _UNITS[factor.key])


def _picker(sheet: Sheet, records: Records) -> None:
    names = [row.values["region"] for row in records.regions]
    last = str(records.settings.get("picked_region")).casefold()
    chosen = next((name for name in names if name.casefold() == last), None)
    label, hint = SETTINGS["picked_region"].header, "Other sheets follow this choice."
    as_text = replace(theme.INPUT, number_format="@")  # or a region 01 would become 1
    cell = sheet.value(
        "picked_region", label, chosen or next(iter(names), None), None, hint, as_text, span=2
    )
    sheet.book.define("given_region")
    controls.validate(
        sheet, cell.coordinate, "Choose from the list.", type="list", formula1="given_region"
    )


def _answer() -> str:
    def worth(x: str) -> str:
        return f"{when(f'{x}<0', 'a loss', 'a gain')} of {roughly(f'ABS({x})')}"

    is_plans = "tried_steps=picked_now_steps"
    against = choose(
        (is_plans, ""),
        (
            "picked_now_steps>0",
            f" The plan's {count('picked_now_steps', 'step')} would be "
            f"{worth('INDEX(order_now_npv,picked)')}.",
        ),
        otherwise=" The plan orders nothing now.",
    ) + when(
        "AND(tried_steps>picked_now_steps,tried_value>INDEX(order_now_npv,picked))",
        " The extra gains more by waiting until the crop has grown.",
    )
    turning = f'COUNTIF(swing_mark,"{TURNS}*")'
    other = when("tried_value>0", "loss", "gain")
    return (
        when(is_plans, "The plan's order of ", "An order now of ")
        + f"{count('tried_steps', 'step')}, for {exactly('tried_steps*step_capital')}, is "
        f"{worth('tried_value')} in present value, on average.{against} "
        + when(
            f"{turning}=0",
            f"No one change below makes it a {other}.",
            f"It turns to a {other} with `{turning}` of the {len(FACTORS)} changes below.",
        )
        + when("INDEX(next_endless,picked)=1", " Do not rely on this yet: see Summary.")
    )


def _ranked(key: str) -> str:
    return f"INDEX(swing_{key},[swing.holder])"


def _chart(sheet: Sheet) -> None:
    work = sheet.book.sheets["Trials"]
    work.heading("The chart, largest swing first")
    turns = when(f'LEFT({_ranked("mark")},{len(TURNS)})="{TURNS}"', f" (`{_ranked('mark')}`)")
    columns = [
        Column("label", "Label", f'=IF({TRIED},{_ranked("label")}&{say(turns)}," ")'),
        Column("low", "If lower", f"=IF({TRIED},{rounded(_ranked('low'), 2)},0)", theme.WHOLE),
        Column("high", "If higher", f"=IF({TRIED},{rounded(_ranked('high'), 2)},0)", theme.WHOLE),
    ]
    work.table("tornado", len(FACTORS), columns)
    most = "`INDEX(swing_name,INDEX(swing_holder,1))` matters most. Left of 0 is a loss"
    work.value(
        "tornado_title", "Title", "=" + say(when(TRIED, most, "There is nothing to show yet"))
    )
    work.value("tornado_axis", "Axis title", "=" + say("Present value (`currency`)"))
    bars = [
        Line(f"tornado_{way}_header", "tornado_label", f"tornado_{way}", colour)
        for way, colour in (("low", theme.ORANGE), ("high", theme.PLUM))
    ]
    x, y = Axis("What changes"), Axis("tornado_axis")
    charts.level_bars(sheet, "tornado_title", x, y, bars, 22, stacked=False)


def _table(sheet: Sheet) -> None:
    columns = guarded(
        TRIED,
        Column("label", "What changes", f"={_ranked('label')}"),
        Column("low", headed("If lower", "currency"), "=[tornado.low]", theme.WHOLE),
        Column("high", headed("If higher", "currency"), "=[tornado.high]", theme.WHOLE),
        Column("mark", "Result", f"={_ranked('mark')}", span=2),
    )
    table = sheet.table("changes", len(FACTORS), columns)
    controls.alert(sheet, table, "mark", TURNS)
    controls.rule_filled_rows(sheet, table, "label")
