"""Picked: the chosen region's figures by name, for What if, Capacity and Checks."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Sheet
from harvest_xl.workbook.kit.phrases import cases, name_key, say

READY = "picked_ok=1"
# The rates that the charts mark, and how.
MARKS = {
    "current": (theme.MUTED, "sysDot"),
    "best": (theme.GREEN, "solid"),
    "policy": (theme.RED, "dash"),
}
_FIGURES = {
    "mean_tons": "Average crop",
    "mean_days": "Average season",
    "k_h": "k_h",
    "k_l": "k_l",
    "rho": "Correlation",
    "crop_value": "Crop value",
    "capacity_cost": "Capacity cost",
    "average_rate": "Average rate",
    "best_rate": "Best rate",
    "policy_rate": "Policy rate",
    "current_rate": "Current rate",
}
_GIVEN = {"step_rate": "Step rate", "step_capital": "Step capital", "growth": "Growth"}


def write(book: Book) -> None:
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
    problem = cases(
        ("SUM(given_in_use)=0", say("There are no records yet. Summary says where to begin.")),
        ("picked=0", say("Choose a region at the top of What if.")),
        otherwise="INDEX(model_problem,picked)",
    )
    sheet.value("picked_problem", "Problem", f"={problem}")
    sheet.value("picked_ok", "Has an answer", '=IF(picked_problem="",1,0)', theme.PLAIN)
    for table, figures in (("model", _FIGURES), ("given", _GIVEN)):
        for key, label in figures.items():
            figure(sheet, key, label, f"INDEX({table}_{key},picked)")
    figure(sheet, "best_cost", "Yearly cost at the best rate", "INDEX(at_best_cost,picked)")
    sheet.value("rate_axis", "Axis title", "=" + say("Rate (`per_day`)"))
    sheet.value("money_sign", "Currency", f'=IF({READY},INDEX(model_sign,picked),currency&"")')
    sheet.value("money_axis", "Axis title", "=" + say("Yearly cost (`money_sign`)"))


def figure(sheet: Sheet, name: str, label: str, formula: str, guard: str = READY) -> None:
    sheet.value(name, label, f'=IF({guard},{formula},"")', theme.CENTS)


def open_with(sheet: Sheet, question: str) -> None:
    """The title of a sheet that follows the picker."""
    sheet.title("=" + say(f"`region_name`: {question}"))
    sheet.link(
        "To see another region, choose it in the yellow cell at the top of What if.",
        "picked_region",
    )


def answer(sheet: Sheet, *branches: tuple[str, str], otherwise: str, lines: int = 2) -> None:
    stopped = f"NOT({READY})", "picked_problem"
    sheet.text("=" + cases(stopped, *branches, otherwise=otherwise), theme.ANSWER, lines)
