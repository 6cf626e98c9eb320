"""Planting: at which of our plants would more crop be lost least?"""

from collections.abc import Mapping
from typing import Any

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Tab, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, choose, count, headed, money, say, when
from harvest_xl.workbook.planning.inputs.fields import bad_setting, setting
from harvest_xl.workbook.planning.sizes import Sizes


def write(book: Book, sizes: Sizes, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet(
        "Planting",
        [7, 20] + [13.5] * 7,
        tab=Tab.REPORT,
        purpose="Where would more crop be lost least?",
    )
    sheet.title(
        "Where do we plant?",
        "New plantings share their region's good and bad years, and its plant. This counts only "
        "the crop that they would lose and the steps that they would need, not what they cost to "
        "plant or what they earn.",
    )
    setting(sheet, "added_tons", settings, "=" + say("`weight_units` a year"), at=3)
    sheet.gap()
    sheet.text(f"={_answer()}", theme.ANSWER, lines=3)
    sheet.gap()

    def of(key: str) -> str:
        return f"=INDEX({key},[vines.holder])"

    columns = guarded(
        "ISNUMBER([vines.holder])",
        Column("rank", "Rank", '=[vines.n]&""'),
        Column("region", "Region", of("model_region_name"), style=theme.ROW_NAME),
        Column("plant", headed("Plant", "per_day"), of("next_plant"), theme.AMOUNT),
        Column(
            "lost", headed("More crop lost a year", "weight_units"), of("vines_lost"), theme.AMOUNT
        ),
        Column(
            "value",
            headed("Its value, less running cost", "currency"),
            of("vines_value"),
            theme.WHOLE,
        ),
        Column(
            "then", headed("Lost with the order", "weight_units"), of("vines_then"), theme.AMOUNT
        ),
        Column("steps", "Steps brought forward", of("vines_steps"), theme.PLAIN),
        Column("year", "First needed for the harvest of", of("vines_year"), theme.GENERAL),
        Column("capital", headed("Their capital", "currency"), of("vines_capital"), theme.WHOLE),
    )
    controls.rule_filled_rows(sheet, sheet.table("sites", sizes.regions, columns), "region")
    words = (
        "The loss is on top of the coming crop, at today's plant with any Rate on order, and again "
        "with the order that Summary calls for now. A step is brought forward if it would pay in "
        "an earlier year than it does in the plan."
        + when(
            "SUM(next_owned)<SUM(next_ok)",
            " A region with no Current rate is figured on the size to build, and listed last.",
        )
    )
    sheet.text(f"={say(words)}", theme.NOTE, lines=3)


def _answer() -> str:
    first = "INDEX(sites_{},1)".format
    steps = choose(
        (
            f"NOT(ISNUMBER({first('steps')}))",
            " Enter Step rate and Step capital to see what to buy.",
        ),
        (f"{first('steps')}=0", " That brings no step forward."),
        otherwise=f" That brings {count(first('steps'), 'step')} forward, to `{first('year')}`, "
        f"for {money(first('capital'))}.",
    )
    least = "MIN(vines_rival)"
    overtaken = when(
        f"IF(COUNT(vines_rival)>1,{least}<(1-material_shift)*{first('then')},FALSE)",
        f" But if you place the orders on Summary, `INDEX(model_region_name,MATCH({least},"
        f"vines_rival,0))` loses least: {amount(least)} `weight_units`.",
    )
    return cases(
        bad_setting("added_tons"),
        ("COUNT(vines_lost)=0", say("No region has an answer yet. See Summary.")),
        otherwise=say(
            f"Another {amount('added_tons')} `weight_units` would lose least in "
            f"`{first('region')}`: {amount(first('lost'))} `weight_units` more in an average year."
            + steps
            + overtaken
            + choose(
                ("SUM(next_owned)=0", " No Current rate is entered, so this is for ideal plants."),
                ("SUM(next_owned)<SUM(next_ok)", " Only regions with a plant are compared."),
            )
            + when("COUNT(vines_lost)<SUM(given_in_use)", " Regions with no answer are left out.")
        ),
    )
