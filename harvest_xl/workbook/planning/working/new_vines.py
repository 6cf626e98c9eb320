"""New vines: what more crop would lose at each plant, and the regions in that order."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, counter, guarded
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.orders import in_year
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "New vines", [44] + [22] * sizes.regions, purpose="What more crop would lose."
    )
    sheet.title("New vines", "The working for Planting, from Steps.")
    planted = in_year("planted", 1)
    value = '=IF([model.valued]=1,[lost]*[model.net_value],"n/a")'
    # A region with no plant comes last: the one that it is credited with is ideal, and unbuilt.
    key = "=([lost]+IF([next.owned]=1,1,1E9))*(1+[given.n]*1E-12)"
    steps = '=IF([next.priced]=1,MAX([ahead.forward:]),"not priced")'
    ordered = "([next.plant]+[order.now]*[order.steps]*[next.step])"
    then = "=MAX([lost_with]-[lost_without],0)"
    columns = [
        REGION_HEADER,
        *guarded(
            f"AND(ISNUMBER({planted}),[decision.unjudged]=0)",
            *EACH.columns("planted", "Today's plant, with new vines", "[next.plant]", planted),
            Column(
                "lost",
                "More crop lost",
                f"=MAX([lost_planted]-{in_year('lost_today', 1)},0)",
                theme.AMOUNT,
            ),
            Column("value", "Its value", value, theme.WHOLE),
            Column("steps", "Steps brought forward", steps, theme.PLAIN),
            Column("key", "Sort key", key, theme.AMOUNT),
            *EACH.columns("without", "With the order due now", ordered, "[next.scale1]"),
            *EACH.columns("with", "And new vines", ordered, planted),
            Column("then", "More crop lost then", then, theme.AMOUNT),
            Column(
                "rival",
                "The same, if a plant is owned",
                '=IF([next.owned]=1,[then],"")',
                theme.AMOUNT,
            ),
        ),
        *guarded(
            "N([steps])>0",
            Column("year", "First needed in", f"={in_year('year', 'MIN([ahead.forward_in:])')}"),
            Column("capital", "Their capital", "=[steps]*[given.step_capital]", theme.WHOLE),
        ),
        counter("n", "Rank", sizes.regions),
        Column(
            "holder",
            "Held by region",
            "=MATCH(SMALL(vines_key,[n]),vines_key,0)",
            theme.PLAIN,
            "[n]<=COUNT(vines_key)",
        ),
    ]
    sheet.table("vines", sizes.regions, columns, across=True)
