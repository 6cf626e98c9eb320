"""The end of Picked: a step's price in the paper's terms, and what the old rule would spend."""

from harvest_xl.workbook import blocks
from harvest_xl.workbook.kit.layout import Book
from harvest_xl.workbook.kit.phrases import (
    amount,
    cases,
    choose,
    fixed,
    money,
    percent,
    price,
    when,
)
from harvest_xl.workbook.planning.inputs.fields import good_setting
from harvest_xl.workbook.planning.working.picked import PLANNED, PRICED, READY, figure


def write(book: Book) -> str:
    """Returns both in words."""
    sheet = book.sheets["Picked"]
    sheet.heading("The paper's section 6.1, and the old rule")
    short = "(MAX(coming_crop)/rule_days-picked_plant)/picked_step"
    by_rule = f"MAX(0,ROUNDUP(ROUND({short},9),0))*step_capital"
    ruled = f"AND({PRICED},{good_setting('rule_days')})"
    figure(sheet, "rule_capital", "The old rule's capital", by_rule, ruled)
    costed = f"AND({READY},{PLANNED},COUNT(step_rate,step_capital)=2)"
    sheet.value("costed", "A step has a price", f"={cases((costed, 'INDEX(model_valued,picked)'))}")
    for name, label, formula in (
        ("step_payment", "It costs each year", "-PMT(plan_interest,equipment_life,step_capital)"),
        ("step_tons", "It adds in an average season", "step_rate*mean_days"),
        ("implied_cost", "So capacity costs", "step_payment/step_tons"),
    ):
        figure(sheet, name, label, formula, "costed=1")
    blocks.solver(
        book.sheets["Solver"],
        "implied",
        "At the steps' capacity cost",
        1,
        "=region_name",
        "costed=1",
        blocks.harvest_of(blocks.PICKED_REGION),
        "implied_cost/(implied_cost+crop_value)",
    )
    return _in_words()


def _in_words() -> str:
    rule = when(
        "ISNUMBER(rule_capital)",
        f"Over its years the plan spends {money('picked_all_capital')}, where the "
        f"`rule_days`-day rule would spend {money('rule_capital')}. ",
    )
    implied = (
        f"A step's price makes capacity cost {price('implied_cost')} a `weight_unit`, and the "
        f"paper's figures use {price('capacity_cost')}. "
    )
    return rule + choose(
        ("costed<>1", ""),
        (
            "ABS(implied_cost/capacity_cost-1)>cost_tolerance",
            f"{implied}These differ by more than {percent('cost_tolerance')}. At the steps' cost "
            f"the best rate is {amount('(implied_root*average_rate)')} `per_day`: enter "
            f"{fixed('implied_cost', 2)} as Capacity cost on Regions to see that here.",
        ),
        otherwise=f"{implied}These agree to within {percent('cost_tolerance')}.",
    )
