"""Picked: the chosen region's figures by name, for the sheets that show one region."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded, running
from harvest_xl.workbook.kit.phrases import cases, name_key, say, when
from harvest_xl.workbook.planning.sizes import Sizes

READY = "picked_ok=1"  # for the paper's figures
PLANNED = "picked_planned=1"
PRICED = "picked_judged=1"
_PAPER = {
    "mean_tons": "Average crop",
    "sd_tons": "Its deviation",
    "mean_days": "Average season",
    "sd_days": "Its deviation",
    "k_h": "k_h",
    "k_l": "k_l",
    "rho": "Correlation",
    "crop_value": "Crop value",
    "capacity_cost": "Capacity cost",
    "cost_ratio": "Cost ratio",
    "average_rate": "Average rate",
    "best_rate": "Best rate",
    "policy_rate": "Policy rate",
    "current_rate": "Current rate",
}
_GIVEN = {"step_rate": "Step rate", "step_capital": "Step capital", "growth": "Growth"}
_PLAN = {
    "model": "net_value crop_value",
    "next": "base_crop unit_rate k_l link below scatter recorded years priced plant step charge "
    "upkeep step_cost annuity lead soonest growth gap crop",
    "order": "first steps service all_capital now_steps offer_steps size compared",
}
_YEARLY = {
    "year": "Year",
    "crop": "Crop",
    "capped": "Season, capped",
    "work": "Working days",
    "tons": "Tons, in a complete year",
    "days": "Days",
    "span": "Season / average / scatter",
    "expected": "Crop to expect with it",
}


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Picked", [30] + [13] * 9, purpose="The chosen region and its charts.")
    sheet.title("Picked", "The chosen region's figures, and the working for its sheets and charts.")
    found = f"IFERROR(MATCH({name_key('picked_region')},given_key,0),only_region)"
    sheet.value(
        "picked",
        "Region number",
        f'=IFERROR(IF(TRIM(picked_region)="",MATCH(1,given_in_use,0),{found}),0)',
        theme.PLAIN,
    )
    sheet.value(
        "region_name", "Region", '=IF(picked=0,"No region",INDEX(model_region_name,picked))'
    )
    unchosen = (
        ("SUM(given_in_use)=0", say("There are no records yet. Summary says where to begin.")),
        ("picked=0", say("Choose a region at the top of What if.")),
    )
    for name, flag, label, table in (
        ("picked_problem", "picked_ok", "the paper's figures", "model"),
        ("plan_problem", "picked_planned", "a plan", "next"),
    ):
        problem = cases(*unchosen, otherwise=f"INDEX({table}_problem,picked)")
        sheet.value(name, f"Why it lacks {label}", f"={problem}")
        sheet.value(flag, f"It has {label}", f'=IF({name}="",1,0)', theme.PLAIN)
    for key, label in _PAPER.items():
        figure(sheet, key, label, f"INDEX(model_{key},picked)")
    figure(sheet, "best_cost", "Yearly cost at the best rate", "INDEX(at_best_cost,picked)")
    figure(sheet, "best_chance", "Its chance to finish", "INDEX(at_best_chance,picked)")
    for key, label in _GIVEN.items():
        figure(sheet, key, label, f"INDEX(given_{key},picked)", "picked>0")
    for table, keys in _PLAN.items():
        for key in keys.split():
            name = f"{table}_{key}"
            figure(sheet, f"picked_{key}", name, f"INDEX({name},picked)", PLANNED)
    judged = f"=IF({PLANNED},picked_priced-INDEX(decision_unjudged,picked)*picked_priced,0)"
    sheet.value("picked_judged", "Its orders can be judged", judged, theme.PLAIN)
    lacking = when(
        "N(picked_priced)=1",
        "Enter Longest season on Regions",
        "Enter Current rate, Step rate, Step capital and Crop value on Regions",
    )
    sheet.value("picked_lacks", "If not", f"={say(lacking)}")
    sheet.value("rate_axis", "Axis title", "=" + say("Rate (`per_day`)"))
    sheet.value("money_sign", "Currency", f'=IF({READY},INDEX(model_sign,picked),currency&"")')
    sheet.value("money_axis", "Axis title", "=" + say("Yearly cost (`money_sign`)"))
    _years(sheet, sizes)


def _years(sheet: Sheet, sizes: Sizes) -> None:
    sheet.heading("Its recorded years")
    whole = "IF(COUNT([tons],[days])=2,1,0)"
    columns = [
        counter("k", "Place", sizes.years),
        Column("at", "Row of Years", f"=(picked-1)*{sizes.years}+[k]", theme.PLAIN),
        *guarded(
            "picked>0",
            *(
                Column(key, header, f"=INDEX(past_{key},[at])", theme.GENERAL)
                for key, header in _YEARLY.items()
            ),
        ),
        Column(
            "tally",
            "Complete years so far",
            running(whole, f"[tally-1]+{whole}", sizes.years),
            theme.PLAIN,
        ),
    ]
    sheet.table("recorded", sizes.years, columns)


def figure(sheet: Sheet, name: str, label: str, formula: str, guard: str = READY) -> None:
    sheet.value(name, label, f'=IF({guard},{formula},"")', theme.CENTS)


def open_with(sheet: Sheet, question: str) -> None:
    """The title of a sheet that follows the picker."""
    sheet.title("=" + say(f"`region_name`: {question}"))
    point_to_picker(sheet)


def point_to_picker(sheet: Sheet) -> None:
    sheet.link(
        "To see another region, choose it in the yellow cell at the top of What if.",
        "picked_region",
    )


def answer(sheet: Sheet, *branches: tuple[str, str], otherwise: str, lines: int = 2) -> None:
    stopped = f"NOT({PLANNED})", "plan_problem"
    sheet.text("=" + cases(stopped, *branches, otherwise=otherwise), theme.ANSWER, lines)
