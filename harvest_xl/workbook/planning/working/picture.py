"""Picture: the bars of Summary's chart, each a plant's yearly cost in lost crop and in steps.

One region shows several orders. Several show two bars each: as it is, and with the order that is
due, or else with the step that is not.
"""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, counter, guarded
from harvest_xl.workbook.kit.phrases import cases, choose, count, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.cash import OPTIONS
from harvest_xl.workbook.planning.working.outlook import PLANNED
from harvest_xl.workbook.planning.working.picked import PRICED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER

_MOST_REGIONS = 10
_ALONE = "picture_alone=1"


def bars(regions: int) -> int:
    return max(OPTIONS, 2 * min(regions, _MOST_REGIONS))


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet("Picture", [30] + [16] * 6, purpose="The bars of Summary's chart.")
    sheet.title("Picture", "The bars of Summary's chart.")
    slots = bars(sizes.laid_out)
    alone = f"=IF(AND(only_region>0,{PRICED},COUNT(stake_key)=1),1,0)"
    sheet.value("picture_alone", "There is one priced plant", alone, theme.PLAIN)
    title = choose(
        ("COUNT(stake_key)=0", "There is nothing to show yet"),
        ("total_judged=0", "Crop lost in an average year"),
        otherwise="The plan costs least, counting both lost crop and steps",
    ) + when(f"COUNT(stake_key)>{slots // 2}", f": the {slots // 2} regions that lose most")
    sheet.value("picture_title", "Title", f"={say(title)}")
    life = when("COUNTIF(next_shrinks,1)>0", ", over a step's life where the crop shrinks")
    sheet.value("picture_axis", "Axis title", "=" + say(f"Average cost a year (`currency`){life}"))

    # All regions in their order if there is room, or else those that lose most.
    key = f"=IF(SUM(given_in_use)>{slots // 2},ROUND([order.judged_loss],0),0)+1/(1+[given.n])"
    shown = f"AND({PLANNED},N([model.valued])=1,[decision.unjudged]=0)"
    columns = [REGION_HEADER, Column("key", "Sort key", key, theme.CENTS, shown)]
    sheet.table("stake", sizes.regions, columns, across=True)
    sheet.gap()
    sheet.table("picture", slots, _bars(slots))


def _bars(slots: int) -> list[Column]:
    def of(key: str) -> str:
        return f"INDEX({key},[home])"

    rank = "INT(([n]+1)/2)"
    home = cases(
        (_ALONE, f'IF([n]<={OPTIONS},picked,"")'),
        (f"{rank}<=COUNT(stake_key)", f"MATCH(LARGE(stake_key,{rank}),stake_key,0)"),
    )
    steps = cases(
        (_ALONE, "INDEX(other_steps,[n])"),
        (f"[n]<2*{rank}", "0"),
        (f"{of('next_priced')}=1", of("order_offer_steps")),
    )
    lost = (
        f"=IF({_ALONE},INDEX(other_judged,[n]),"
        f"{of('order_judged_loss')}-IF([count]>0,{of('order_offer_judged')},0))"
    )
    label = (
        when(_ALONE, "", f"`LEFT({of('model_region_name')},30)`: ")
        + choose(
            ("[count]>0", count("[count]", "step")),
            (f"{of('next_owned')}=1", "no step"),
            otherwise="the size to build",
        )
        + when(f"AND({of('next_priced')}=1,[count]=N({of('order_now_steps')}))", " (the plan)")
    )
    drawn = "ISNUMBER([count])"
    return [
        counter("n", "Bar", slots),
        Column("home", "Region number", f"={home}", theme.PLAIN),
        Column("count", "Steps", f"={steps}", theme.PLAIN, "ISNUMBER([home])"),
        Column("label", "Label", f'=IF({drawn},{say(label)}," ")'),
        *guarded(
            drawn,
            Column("lost", "Lost crop", lost, theme.WHOLE),
            Column(
                "steps",
                "Steps: capital and upkeep",
                f"=[count]*{of('next_step_cost')}",
                theme.WHOLE,
            ),
        ),
    ]
