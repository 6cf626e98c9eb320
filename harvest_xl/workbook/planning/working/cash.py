"""Cash: the chosen region's plan year by year, and what other orders would bring."""

from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.planning.working.losses import PICKED
from harvest_xl.workbook.planning.working.picked import PLANNED, PRICED

OPTIONS = 6  # buying nothing, and five orders around the plan's
_YEARLY = {
    "year": "Year",
    "scale": "Crop, as a multiple",
    "crop": "Crop",
    "size": "Size that pays",
    "plant": "Plant",
    "new": "New steps",
    "lost_plan": "Crop lost",
    "saves_plan": "Saved, less upkeep",
    "weight": "Worth",
    "soonest_weight": "Worth, if ordered now",
    "judged": "Part in judging that",
}


def write(book: Book) -> None:
    purpose = "The chosen region's plan, and other orders."
    sheet = book.add_sheet("Cash", [12] + [13] * 12, landscape=True, purpose=purpose)
    sheet.title("Cash", "The chosen region's figures from Steps, for Capacity and Summary's chart.")
    row = f"(picked-1)*{PLAN_YEARS}+[t]"
    columns = [
        Column(key, header, f"=INDEX(ahead_{key},{row})", theme.GENERAL, PLANNED)
        for key, header in _YEARLY.items()
    ]
    sheet.table("coming", PLAN_YEARS, [counter("t", "Plan year", PLAN_YEARS), *columns])
    _options(sheet)


def _options(sheet: Sheet) -> None:
    sheet.heading("Other orders")
    steps = ["=0", f"=MAX(1,picked_steps-{OPTIONS // 2 - 1})"] + ["=[steps-1]+1"] * (OPTIONS - 2)
    lost = "[other_year.lost_in:]"
    saved = "=picked_net_value*(INDEX(other_lost_first,1)-[lost_first])-[steps]*picked_upkeep"
    worth = "=picked_net_value*(INDEX(other_life,1)-[life])-[steps]*picked_upkeep*picked_annuity"
    columns = [
        Column("steps", "Steps", steps, theme.PLAIN),
        Column("rate", "Plant", "=picked_plant+[steps]*picked_step", theme.AMOUNT),
        Column("lost_first", "Lost in its first year", f"=INDEX({lost},picked_first)", theme.WHOLE),
        Column(
            "recovery", "Recovery", "=1-[lost_first]/INDEX(coming_crop,picked_first)", theme.RATIO
        ),
        Column("life", "Lost over its life", f"=SUMPRODUCT({lost},coming_weight)", theme.WHOLE),
        Column("saved", "Saved, less upkeep", saved, theme.WHOLE),
        Column("worth", "Its worth", worth, theme.WHOLE),
        Column(
            "judged",
            "Lost crop a year, if ordered now",
            f"=picked_net_value*SUMPRODUCT({lost},coming_judged)",
            theme.WHOLE,
        ),
    ]
    sheet.table("other", OPTIONS, guarded(PRICED, *columns))
    sheet.heading("Each of them, year by year")
    losses = PICKED.columns("in", "That year", "[other.rate]", "INDEX(coming_scale,[t])")
    columns = [counter("t", "Plan year", PLAN_YEARS), *guarded(PRICED, *losses)]
    sheet.table("other_year", OPTIONS * PLAN_YEARS, columns, per_region=PLAN_YEARS)
