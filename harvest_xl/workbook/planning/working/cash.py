"""Cash: the chosen region's plan year by year, and what other orders would bring."""

from harvest_xl.records.schema import PLAN_YEARS
from harvest_xl.workbook import blocks
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded, running
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.inputs.fields import bad_setting, good_setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import PICKED
from harvest_xl.workbook.planning.working.picked import READY, figure

PLANNED = "picked_planned=1"
PRICED = "N(picked_priced)=1"
_RULED = f"AND({PRICED},{good_setting('rule_days')})"
OPTIONS = 6  # buying nothing, and five orders around the plan's
_YEARS = range(1, PLAN_YEARS + 1)
_FIGURES = {
    "next": "base_crop unit_rate k_h k_l rho below scatter recorded years priced plant step charge "
    "lead",
    "order": "first steps service all_capital",
}
_YEARLY = {
    "year": "Year",
    "scale": "Crop, as a multiple",
    "crop": "Crop",
    "size": "Size that pays",
    "plant": "Plant",
    "new": "New steps",
    "lost_plan": "Crop lost",
    "saves_plan": "Crop saved",
    "weight": "Worth",
}
# Steps counts what is on order in every year, but the coming harvest goes without it.
_BEFORE_DELIVERY = {"plant": "order_plant", "lost_plan": "order_lost_coming"}


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Cash",
        [30] + [13] * 24,
        landscape=True,
        purpose="The chosen region's plan, and other orders.",
    )
    sheet.title("Cash", "The chosen region's figures from Outlook, Steps and Orders, for Capacity.")
    sheet.value(
        "picked_planned", "Has a plan", f"=IF({READY},INDEX(next_ok,picked),0)", theme.PLAIN
    )
    for table, keys in _FIGURES.items():
        for key in keys.split():
            figure(
                sheet, f"picked_{key}", f"{table}_{key}", f"INDEX({table}_{key},picked)", PLANNED
            )
    figure(sheet, "rule_capital", "The old rule's capital", _by_rule(), _RULED)
    _paper_cost(sheet)

    sheet.heading("Year by year")
    row = f"(picked-1)*{PLAN_YEARS}+[t]"
    columns = []
    for key, header in _YEARLY.items():
        later = f"INDEX(ahead_{key},{row})"
        first = f"INDEX({_BEFORE_DELIVERY[key]},picked)" if key in _BEFORE_DELIVERY else later
        columns.append(
            Column(key, header, running(first, later, PLAN_YEARS), theme.GENERAL, PLANNED)
        )
    sheet.table("coming", PLAN_YEARS, [counter("t", "Plan year", PLAN_YEARS), *columns])
    _options(sheet)

    sheet.heading("Its recorded seasons")
    row = f"(picked-1)*{sizes.years}+[k]"
    columns = [
        counter("k", "Place", sizes.years),
        Column("length", "Season", f"=INDEX(past_length,{row})", theme.RATIO, PLANNED),
        Column("centre", "Crop", f"=INDEX(past_centre,{row})", theme.RATIO, PLANNED),
    ]
    sheet.table("recorded", sizes.years, columns)


def _by_rule() -> str:
    short = "(MAX(coming_crop)/rule_days-picked_plant)/picked_step"
    return f"MAX(0,ROUNDUP(ROUND({short},9),0))*step_capital"


def _options(sheet: Sheet) -> None:
    sheet.heading("Other orders")
    steps = ["=0", f"=MAX(1,picked_steps-{OPTIONS // 2 - 1})"] + ["=[steps-1]+1"] * (OPTIONS - 2)
    served = "INDEX(coming_scale,picked_first)"
    lost_over_life = "+".join(f"[lost_in{t}]*INDEX(coming_weight,{t})" for t in _YEARS)
    columns = [
        Column("steps", "Steps", steps, theme.PLAIN),
        Column("rate", "Plant", "=picked_plant+[steps]*picked_step", theme.AMOUNT),
        *PICKED.columns("first", "First year of service", "[rate]", served),
        Column("recovery", "Recovery", f"=1-[lost_first]/picked_base_crop/{served}", theme.RATIO),
        *(
            column
            for t in _YEARS
            for column in PICKED.columns(
                f"in{t}", f"Year {t}", "[rate]", f"INDEX(coming_scale,{t})"
            )
        ),
        Column("life", "Lost over its life", f"={lost_over_life}", theme.WHOLE),
        Column(
            "saved", "Saved", "=crop_value*(INDEX(other_lost_first,1)-[lost_first])", theme.WHOLE
        ),
        Column("worth", "Its worth", "=crop_value*(INDEX(other_life,1)-[life])", theme.WHOLE),
    ]
    sheet.table("other", OPTIONS, guarded(PRICED, *columns))


def _paper_cost(sheet: Sheet) -> None:
    """The paper's section 6.1."""
    problem = cases(
        (f"NOT({READY})", "picked_problem"),
        (
            "COUNT(step_rate,step_capital)<2",
            say("Enter Step rate and Step capital on Regions to check the capacity cost."),
        ),
        ("INDEX(model_valued,picked)=0", say("Enter Crop value on Regions to check this.")),
        bad_setting("equipment_life"),
        bad_setting("interest"),
    )
    sheet.value("cost_problem", "Problem with the capacity cost", f"={problem}")
    for name, label, formula in (
        ("step_payment", "A step costs each year", "-PMT(interest,equipment_life,step_capital)"),
        ("step_tons", "It adds in an average season", "step_rate*mean_days"),
        ("implied_cost", "So capacity costs", "step_payment/step_tons"),
    ):
        figure(sheet, name, label, formula, 'cost_problem=""')
    blocks.solver(
        sheet.book.sheets["Solver"],
        "implied",
        "At the steps' capacity cost",
        1,
        "=region_name",
        'cost_problem=""',
        blocks.harvest_of(blocks.PICKED_REGION),
        "implied_cost/(implied_cost+crop_value)",
    )
