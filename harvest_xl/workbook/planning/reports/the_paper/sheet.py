"""The paper: its rates, curves and policies, and the 30-day rule, on today's records."""

from collections.abc import Mapping
from typing import Any

from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import PICKED_REGION
from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab, counter, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, fixed, headed, money, say, when
from harvest_xl.workbook.planning.inputs.fields import bad_setting, good_setting, setting
from harvest_xl.workbook.planning.reports.the_paper import tables
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import paper_costs, picked
from harvest_xl.workbook.planning.working.picked import READY

POLICIES = [0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99]
_POINTS = 41
# The rates that the charts mark, and how.
MARKS = {
    "current": (theme.MUTED, "sysDot"),
    "best": (theme.GREEN, "solid"),
    "policy": (theme.RED, "dash"),
}


def write(book: Book, sizes: Sizes, settings: Mapping[str, Any]) -> None:
    purpose = "For comparison: the paper's rates, and the 30-day rule."
    sheet = book.add_sheet("The paper", [25] + [11.5] * 9, tab=Tab.REPORT, purpose=purpose)
    sheet.title(
        "The paper's figures, for comparison",
        "These size a plant from nothing, on the average of past crops, and charge capacity only "
        "while it is idle. They leave out running costs and days off. Act on Summary instead.",
    )
    tables.all_regions(sheet, sizes)
    sheet.page_break()
    sheet.heading("=" + say("`region_name`: other rates"))
    picked.point_to_picker(sheet)
    setting(sheet, "rule_days", settings, "The rule takes in an average crop in this many days.")
    sheet.gap()
    sheet.text(f"={_answer()}", theme.ANSWER, lines=2)
    sheet.gap()
    _curves(book)
    _charts(sheet)
    sheet.heading("The price of being surer")
    _policies(sheet)
    sheet.text(f"={say(paper_costs.write(book))}", theme.NOTE, lines=3)
    sheet.page_break()
    sheet.heading("=" + say("`region_name`: the recorded years, replayed at each rate"))
    tables.replay(sheet, sizes)
    sheet.paginate()


def _answer() -> str:
    rule = "INDEX(at_option_{},1)".format
    return cases(
        (f"NOT({READY})", "picked_problem"),
        bad_setting("rule_days"),
        otherwise=say(
            f"The best rate, {amount('best_rate')} `per_day`, takes an average crop in "
            f"{when('best_rate>0', fixed('mean_tons/best_rate'), 'no number of')} days. The "
            f"`rule_days`-day rule calls for {amount(rule('rate'))} and costs about "
            + money(f"MAX({rule('cost')}-best_cost,0)", "money_sign", 2)
            + " a year more."
        ),
    )


def _curves(book: Book) -> None:
    work = book.sheets["Picked"]
    work.heading("The paper")
    marked = "average_rate,best_rate,policy_rate,current_rate"
    picked.figure(work, "curve_from", "Charts start at", f"0.85*MIN({marked})")
    picked.figure(work, "curve_to", "Charts end at", f"MAX(1.4*best_rate,1.1*MAX({marked}))")
    work.table("curve", _POINTS, [counter("n", "Point", _POINTS, start=0)])
    rate = f"curve_from+(curve_to-curve_from)*[curve.n]/{_POINTS - 1}"
    blocks.outcomes(
        book.sheets["Outcomes"],
        "at_point",
        "The charts on The paper",
        _POINTS,
        rate,
        READY,
        PICKED_REGION,
    )

    # A rate is marked by an upright line. One that is missing has no height.
    columns = []
    for choice in MARKS:
        rate = f"{choice}_rate"
        known = f"ISNUMBER({rate})"
        label = "=" + say(f"{choice.title()}: " + when(known, amount(rate), "none"))
        columns += [
            Column(choice, label, f"=IF({known},{rate},best_rate)", theme.AMOUNT, READY),
            Column(
                f"{choice}_cost",
                "Cost",
                ["=0", f"=IF({known},MAX(at_point_cost),0)"],
                theme.WHOLE,
                READY,
            ),
            Column(f"{choice}_share", "Share", ["=0", f"=IF({known},1,0)"], theme.PERCENT, READY),
        ]
    work.gap()
    work.table("mark", 2, columns)


def _charts(sheet: Sheet) -> None:
    def curve(key: str, colour: str, dash: str = "solid", width: float = 2) -> Line:
        return Line(
            f"at_point_{key}_header", "at_point_rate", f"at_point_{key}", colour, dash, width
        )

    def marks(height: str) -> list[Line]:
        return [
            Line(f"mark_{choice}_header", f"mark_{choice}", f"mark_{choice}_{height}", *look, 1.25)
            for choice, look in MARKS.items()
        ]

    costs = [
        curve("cost", theme.PLUM, width=3),
        curve("lost_cost", theme.ORANGE, "lgDash"),
        curve("idle_cost", theme.BLUE, "dashDot"),
    ]
    title = "Too small a plant loses crop; too large a one stands idle"
    charts.scatter(
        sheet, title, Axis("rate_axis"), Axis("money_axis", low=0), costs + marks("cost"), 19
    )
    sheet.gap()
    shares = [curve("recovery", theme.PLUM, width=3), curve("chance", theme.BLUE, "lgDash")]
    title = "Most of the crop comes in even when the harvest does not finish"
    axis = Axis("Share of the crop, or of years", theme.PERCENT, 0, 1)
    charts.scatter(sheet, title, Axis("rate_axis"), axis, shares + marks("share"), 18)


def _policies(sheet: Sheet) -> None:
    harvest, work = blocks.harvest_of(PICKED_REGION), sheet.book.sheets["Picked"]
    policy = cases((harvest.reachable("[z]"), f"average_rate*{harvest.policy('[z]')}"))
    rule = cases((good_setting("rule_days"), "mean_tons/rule_days"))
    count = len(POLICIES) + 2
    work.gap()
    columns = [
        Column("policy", "Policy", [None, None, *POLICIES], theme.PERCENT),
        Column("z", "z", "=NORMSINV([policy])", theme.RATIO, "ISNUMBER([policy])"),
        Column(
            "rate",
            "Rate",
            [f"={rule}", "=best_rate"] + [f"={policy}"] * len(POLICIES),
            theme.AMOUNT,
            READY,
        ),
    ]
    work.table("option", count, columns)
    blocks.outcomes(
        sheet.book.sheets["Outcomes"],
        "at_option",
        "The policies on The paper",
        count,
        "[option.rate]",
        READY,
        PICKED_REGION,
    )

    labels = [
        "=" + say("Traditional `IFERROR(rule_days,0)`-day rule"),
        "=" + say("Best: least cost"),
    ]
    labels += ["=" + say(f"Finish in {fixed('100*[option.policy]')}% of years")] * len(POLICIES)
    rates = ["=[option.rate]"] * 2 + ['=IF([option.rate]="","out of reach",[option.rate])'] * len(
        POLICIES
    )
    columns = guarded(
        READY,
        Column("choice", "Choice", labels),
        Column("rate", headed("Rate", "per_day"), rates, theme.AMOUNT),
        Column(
            "days",
            "Days for an average crop",
            "=mean_tons/[option.rate]",
            theme.TENTHS,
            "N([option.rate])>0",
        ),
        *blocks.shown_outcomes("at_option"),
    )
    table = sheet.table("policies", count, columns)
    controls.highlight(sheet, table, "choice", "Best")
    controls.rule_filled_rows(sheet, table, "choice")
