"""Capacity: what do we buy, and when?"""

from collections.abc import Mapping
from typing import Any

from harvest_xl.workbook import blocks
from harvest_xl.workbook.blocks import PICKED_REGION
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.kit.phrases import (
    amount,
    cases,
    count,
    fixed,
    headed,
    money,
    percent,
    say,
    when,
)
from harvest_xl.workbook.planning.inputs.fields import bad_setting, good_setting, setting
from harvest_xl.workbook.planning.working import picked
from harvest_xl.workbook.planning.working.picked import READY

PLAN_YEARS = 5
_ROWS = PLAN_YEARS + 1  # today comes first
_STEPS_SHOWN = 5
_STEPPED = "COUNT(current_rate,step_rate)=2"
_PRICED = "COUNT(current_rate,step_rate,step_capital)=3"
_RULED = f"AND({_STEPPED},{good_setting('rule_days')})"


def write(book: Book, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet("Capacity", [14, 13, 13, 17, 13, 14, 14, 14])
    sheet.print_on(1)
    picked.open_with(sheet, "what do we buy, and when?")
    _working(book)
    steps = "INDEX(plan_steps,1)"
    capital = when(_PRICED, f" for {money(f'({steps}*step_capital)')}")
    saving = money("(INDEX(at_current_cost,picked)-MIN(at_step_cost))")
    picked.answer(
        sheet,
        (
            f"NOT({_STEPPED})",
            say("Enter Current rate, Step rate and Step capital on Regions to see what to buy."),
        ),
        (
            f"{steps}=0",
            say(
                f"Buy nothing today: a step of {amount('step_rate')} `per_day` would cost more "
                "than it saves."
            ),
        ),
        otherwise=say(
            f"Buy {count(steps, 'step')} of {amount('step_rate')} `per_day` today{capital}. After "
            f"paying for idle capacity, that saves about {saving} a year."
        ),
    )
    sheet.heading("Whole steps, at today's crop")
    _steps(sheet)
    sheet.heading("The five-year plan")
    _plan(sheet, settings)
    sheet.heading("=" + say("What a `weight_unit` of capacity costs"))
    _capacity_cost(sheet, settings)


def _working(book: Book) -> None:
    """Growth scales the crop and its spread alike, so it is as if the plant shrank."""
    work, outcomes = book.sheets["Picked"], book.sheets["Outcomes"]
    work.heading("Capacity")
    typed = good_setting("first_plan_year")
    work.value(
        "plan_start",
        "The year before the plan",
        f"=IF({typed},first_plan_year-1,MAX(past_year))",
        theme.PLAIN,
    )
    rule_steps = "MAX(0,ROUNDUP(ROUND((mean_tons*[scale]/rule_days-current_rate)/step_rate,9),0))"
    columns = [
        counter("n", "Years ahead", _ROWS, start=0),
        Column("scale", "Crop, as a multiple", "=(1+N(growth))^[n]", theme.RATIO, READY),
        *guarded(
            _STEPPED,
            Column(
                "under",
                "Steps just under best",
                "=MAX(0,INT((best_rate*[scale]-current_rate)/step_rate))",
                theme.PLAIN,
            ),
            Column(
                "steps",
                "Best steps",
                "=[under]+IF([at_over.cost]<[at_under.cost],1,0)",
                theme.PLAIN,
            ),
            Column(
                "owned",
                "Steps bought so far",
                _running("[steps]", "MAX([steps],[owned-1])"),
                theme.PLAIN,
            ),
            Column("new", "New steps", _running("[owned]", "[owned]-[owned-1]"), theme.PLAIN),
        ),
        Column(
            "rule",
            "Steps so far by the rule",
            _running(rule_steps, f"MAX({rule_steps},[rule-1])"),
            theme.PLAIN,
            _RULED,
        ),
    ]
    work.table("plan", _ROWS, columns)
    for name, extra in (("under", 0), ("over", 1)):
        rate = f"(current_rate+([plan.under]+{extra})*step_rate)/[plan.scale]"
        title = f"The five-year plan: just {name} the best rate, scaled to today's crop"
        blocks.outcomes(outcomes, f"at_{name}", title, _ROWS, rate, _STEPPED, PICKED_REGION)
    rate = "current_rate+[steps.steps]*step_rate"
    blocks.outcomes(outcomes, "at_step", "Whole steps", _STEPS_SHOWN, rate, _STEPPED, PICKED_REGION)


def _running(first: str, later: str, rows: int = _ROWS) -> list[str]:
    return [f"={first}"] + [f"={later}"] * (rows - 1)


def _steps(sheet: Sheet) -> None:
    fewest = f"MAX(0,INDEX(plan_steps,1)-{_STEPS_SHOWN // 2})"
    columns = guarded(
        _STEPPED,
        Column(
            "mark", "Choice", '=IF([steps]=INDEX(plan_steps,1),"Best",IF([steps]=0,"Today",""))'
        ),
        Column("steps", "Steps added", _running(fewest, "[steps-1]+1", _STEPS_SHOWN), theme.PLAIN),
        Column("rate", headed("Rate", "per_day"), "=[at_step.rate]", theme.AMOUNT),
        Column(
            "capital", headed("Capital", "currency"), "=[steps]*step_capital", theme.WHOLE, _PRICED
        ),
        *blocks.shown_outcomes("at_step"),
    )
    table = sheet.table("steps", _STEPS_SHOWN, columns)
    controls.highlight(sheet, table, "mark", "Best")
    controls.rule_filled_rows(sheet, table, "steps")


def _plan(sheet: Sheet, settings: Mapping[str, Any]) -> None:
    needed, by_rule = "MAX(plan_owned)", "MAX(plan_rule)"
    difference = money(f"(ABS({by_rule}-{needed})*step_capital)")
    against_rule = cases(
        (f"NOT({_RULED})", '""'),
        (f"{by_rule}={needed}", say(" The `rule_days`-day rule would spend the same.")),
        (
            f"{by_rule}>{needed}",
            say(f" That avoids {difference} that the `rule_days`-day rule would spend."),
        ),
        otherwise=say(f" That is {difference} more than the `rule_days`-day rule would spend."),
    )
    pace = cases(
        ('growth=""', say("Enter Growth on Regions; until then the crop is held level.")),
        (
            "growth<0",
            say(
                f"The crop shrinks {percent('-growth', 1)} a year, so a step bought today may stop "
                "paying."
            ),
        ),
        otherwise=say(f"The crop grows {percent('growth', 1)} a year."),
    )
    capital = when(
        _PRICED,
        f" and {money(f'({needed}*step_capital)')} of capital.`{against_rule}`",
        ". Enter Step capital on Regions to see the capital.",
    )
    words = f"`{pace}`" + when(_STEPPED, f" The plan needs {count(needed, 'step')}{capital}")
    sheet.text("=" + cases((READY, say(words))), lines=2)
    setting(
        sheet,
        "first_plan_year",
        settings,
        "Leave it blank for the year after the last record.",
        at=3,
    )
    sheet.gap()
    year = '=IF(plan_start=0,"Year "&[plan.n],(plan_start+[plan.n])&"")'
    pays = cases(
        ("[plan.new]=0", say("none")),
        ("[plan.new]=1", say("step `[plan.owned]`")),
        otherwise=say("steps `([plan.owned]-[plan.new]+1)` to `[plan.owned]`"),
    )
    columns = guarded(
        READY,
        Column("year", "Year", ["Today"] + [year] * PLAN_YEARS),
        Column("crop", headed("Crop", "weight_units"), "=mean_tons*[plan.scale]", theme.AMOUNT),
        Column("best", headed("Best rate", "per_day"), "=best_rate*[plan.scale]", theme.AMOUNT),
        Column("pays", "Starts to pay", f"={pays}", theme.GENERAL, _STEPPED),
        Column(
            "rate",
            headed("Plant", "per_day"),
            "=current_rate+[plan.owned]*step_rate",
            theme.AMOUNT,
            _STEPPED,
        ),
        Column(
            "capital",
            headed("Capital", "currency"),
            "=[plan.new]*step_capital",
            theme.WHOLE,
            _PRICED,
        ),
        Column(
            "total",
            headed("Capital so far", "currency"),
            "=[plan.owned]*step_capital",
            theme.WHOLE,
            _PRICED,
        ),
        Column(
            "rule",
            headed("By the old rule", "currency"),
            "=[plan.rule]*step_capital",
            theme.WHOLE,
            "COUNT([plan.rule],step_capital)=2",
        ),
    )
    table = sheet.table("yearly", _ROWS, columns)
    controls.highlight(sheet, table, "pays", "step")
    controls.rule_filled_rows(sheet, table, "year")


def _capacity_cost(sheet: Sheet, settings: Mapping[str, Any]) -> None:
    """The paper's section 6.1."""
    problem = cases(
        (f"NOT({READY})", "picked_problem"),
        (
            "COUNT(step_rate,step_capital)<2",
            say("Enter Step rate and Step capital on Regions to check the capacity cost."),
        ),
        bad_setting("equipment_life"),
        bad_setting("interest"),
    )
    sheet.book.sheets["Picked"].value(
        "cost_problem", "Problem with the capacity cost", f"={problem}"
    )
    setting(sheet, "equipment_life", settings, "years", at=4)
    setting(sheet, "interest", settings, "a year; the paper charges none", at=4)
    per_unit = "=" + say("`currency` a `weight_unit`")
    for name, label, formula, number_format, unit in (
        (
            "step_payment",
            "A step costs each year",
            "-PMT(interest,equipment_life,step_capital)",
            theme.WHOLE,
            "=currency",
        ),
        (
            "step_tons",
            "In an average season it presses",
            "step_rate*mean_days",
            theme.WHOLE,
            "=weight_units",
        ),
        ("implied_cost", "So capacity costs", "step_payment/step_tons", theme.CENTS, per_unit),
        ("entered_cost", "The plan uses", "capacity_cost", theme.CENTS, per_unit),
    ):
        sheet.value(name, label, f'=IF(cost_problem="",{formula},"")', number_format, unit, at=4)
    blocks.solver(
        sheet.book.sheets["Solver"],
        "implied",
        "At the steps' capacity cost",
        1,
        "=region_name",
        'cost_problem=""',
        blocks.harvest_of(PICKED_REGION),
        "implied_cost/(implied_cost+crop_value)",
    )
    differs = "ABS(implied_cost/capacity_cost-1)>cost_tolerance"
    sheet.gap()
    verdict = cases(
        ('cost_problem<>""', "cost_problem"),
        (
            differs,
            say(
                f"These differ by more than {percent('cost_tolerance')}. At the steps' cost the "
                f"best rate is {amount('implied_root*average_rate')} `per_day`. If the steps are "
                f"right, enter {fixed('implied_cost', 2)} as Capacity cost on Regions."
            ),
        ),
        otherwise=say(f"These agree to within {percent('cost_tolerance')}."),
    )
    sheet.text(f"={verdict}", theme.ROW_NAME, lines=2)
