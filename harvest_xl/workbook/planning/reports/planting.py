"""Planting: where does more crop cost least?"""

from collections.abc import Mapping
from typing import Any

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, counter, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, headed, money, say, when
from harvest_xl.workbook.planning.inputs.fields import bad_setting, good_setting, setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.region_figures import OK, REGION_HEADER


def write(book: Book, sizes: Sizes, settings: Mapping[str, Any]) -> None:
    sheet = book.add_sheet("Planting", [9, 24, 17, 19, 17, 17])
    sheet.title(
        "Where do we plant?",
        "New vines are taken to share their region's good and bad years, and its plant to grow at "
        "its best rate. Regions are ranked by the yearly cost of lost crop and idle capacity.",
    )
    setting(sheet, "added_tons", settings, "=" + say("`weight_units` a year"), at=3)
    sheet.gap()
    _working(book, sizes)
    first = "INDEX(ranking_{},1)".format
    answer = cases(
        bad_setting("added_tons"),
        ("COUNT(added_cost)=0", say("No region has an answer yet. See Summary.")),
        otherwise=say(
            f"Another {amount('added_tons')} `weight_units` cost least in `{first('region')}`: "
            f"{amount(first('rate'))} more `per_day`, and about {money(first('cost'))} a year."
            + when("COUNT(added_cost)<SUM(given_in_use)", " Regions with no answer are left out.")
        ),
    )
    sheet.text(f"={answer}", theme.ANSWER, lines=2)
    sheet.gap()

    def of(key: str) -> str:
        return f"=INDEX({key},[added.holder])"

    columns = guarded(
        "ISNUMBER([added.holder])",
        Column("rank", "Rank", '=[added.n]&""'),
        Column("region", "Region", of("model_region_name"), style=theme.ROW_NAME),
        Column("rate", headed("Extra capacity", "per_day"), of("added_rate"), theme.AMOUNT),
        Column("capital", headed("Extra capital", "currency"), of("added_capital"), theme.WHOLE),
        Column("lost", headed("Crop lost a year", "weight_units"), of("added_lost"), theme.AMOUNT),
        Column("cost", headed("Yearly cost", "currency"), of("added_cost"), theme.WHOLE),
    )
    controls.rule_filled_rows(sheet, sheet.table("ranking", sizes.regions, columns), "region")
    for key, words in (
        ("rate", "extra capacity"),
        ("capital", "extra capital"),
        ("lost", "lost crop"),
    ):
        least = f"INDEX(model_region_name,MATCH(MIN(added_{key}),added_{key},0))"
        sheet.text(
            "="
            + cases(
                ("COUNT(added_cost)=0", '""'),
                (
                    f"COUNT(added_{key})<COUNT(added_cost)",
                    say(
                        "Enter Step rate and Step capital for each region on Regions to compare "
                        "capital."
                    ),
                ),
                otherwise=say(f"Least {words}: `{least}`."),
            )
        )


def _working(book: Book, sizes: Sizes) -> None:
    work = book.sheets["Model"]
    work.heading("Planting")
    share = "added_tons/[model.mean_tons]"
    priced = "COUNT([given.step_rate],[given.step_capital])=2"
    capital = f'IF({priced},[rate]*[given.step_capital]/[given.step_rate],"not entered")'
    columns = [
        REGION_HEADER,
        *guarded(
            f"AND({OK},{good_setting('added_tons')})",
            Column("rate", "Extra capacity", f"={share}*[model.best_rate]", theme.AMOUNT),
            Column("capital", "Extra capital", f"={capital}", theme.WHOLE),
            Column("lost", "Crop lost", "=added_tons*[at_best.lost]", theme.AMOUNT),
            Column("cost", "Yearly cost", f"={share}*[at_best.cost]", theme.WHOLE),
            Column("key", "With ties broken", "=([cost]+1)*(1+[given.n]*1E-12)", theme.WHOLE),
        ),
        counter("n", "Rank", sizes.regions),
        Column(
            "holder",
            "Held by region",
            "=MATCH(SMALL(added_key,[n]),added_key,0)",
            theme.PLAIN,
            "[n]<=COUNT(added_key)",
        ),
    ]
    work.table("added", sizes.regions, columns, across=True)
