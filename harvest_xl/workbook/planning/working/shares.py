"""Shares: the coming harvest's rate, shared out in proportion to crop (the paper's section 2.2)."""

from harvest_xl.model.rules import WEEK
from harvest_xl.records.schema import GROWERS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import amount, cases, choose, percent, say, when
from harvest_xl.workbook.planning.inputs.fields import bad_setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import reading
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER

_ALL_LISTED = 'IFERROR(TRIM(all_listed)="Yes",FALSE)'
SHARED = "[share.ok]=1"


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Shares", [44] + [30] * sizes.regions, purpose="The rate to share out among growers."
    )
    sheet.title("Shares", "Each region's rate for the coming harvest, and the crop that shares it.")
    choice = cases(
        ("ISNUMBER([given.adopted])", say("Typed in")),
        ('[given.adopted]<>""', "TRIM([given.adopted])"),
        ('[given.current_rate]=""', say("Size to build")),
        otherwise=say("The plant"),
    )
    rate = cases(
        ('[given.adopted]=""', "[order.plant]"),
        ('[choice]="Current"', "[given.current_rate]"),
        *((f'[choice]="{c}"', f"[model.{c.lower()}_rate]") for c in ("Best", "Policy")),
        otherwise="[given.adopted]",
    )
    problem = cases(
        bad_setting("reserve"),
        ("[next.ok]=0", "[next.problem]"),
        (
            'AND([rate]="",[choice]="Current")',
            say("Enter Current rate on Regions, or adopt another."),
        ),
        (
            'AND([rate]="",[model.ok]=0)',
            say("The paper has no rates here. Clear Adopted rate on Regions."),
        ),
        ('[rate]=""', say("The policy is out of reach. Adopt another rate on Regions.")),
        ("[rate]=0", say("The adopted rate is 0. Adopt another on Regions.")),
        ('growers_fault<>""', "growers_fault"),
        otherwise=reading.first_problem(GROWERS, "grower", "[given.n]"),
    )
    in_use = "[given.in_use]=1"
    columns = [
        REGION_HEADER,
        *guarded(
            in_use,
            Column("choice", "Adopted", f"={choice}", theme.GENERAL),
            Column("rate", "Its rate", f"={rate}", theme.AMOUNT),
            Column("problem", "Problem", f"={problem}", style=theme.NOTE),
        ),
        Column("ok", "Can be shared out", f'=IF(AND({in_use},[problem]=""),1,0)', theme.PLAIN),
        *guarded("[ok]=1", *_crop(), _remarks()),
        Column("note", "Note", "=IF([ok]=1,[remarks],[problem])", guard=in_use, style=theme.NOTE),
    ]
    sheet.table("share", sizes.regions, columns, across=True)


def _crop() -> list[Column]:
    """A short list must not be handed the whole plant, nor a long one understate the risk."""
    crop = f"=IF(AND({_ALL_LISTED},[listed]>0),[listed],MAX([listed],[next.crop]))"
    unbuilt = "=IF([rate]>(1+material_shift)*N([given.current_rate]),1,0)"
    return [
        Column(
            "listed", "Growers' crop", "=SUMIF(grower_home,[given.n],grower_crop)", theme.AMOUNT
        ),
        Column("crop", "Crop that shares the rate", crop, theme.AMOUNT),
        Column("days", "Working days to pick it", "=[crop]/[rate]", theme.TENTHS),
        Column("calendar", "Days by the calendar", f"=[days]*{WEEK}/[model.week]", theme.TENTHS),
        Column("left", "Rate left for others", "=([crop]-[listed])/[days]", theme.AMOUNT),
        Column("scale", "That crop, as a multiple", "=[crop]/[next.base_crop]", theme.RATIO),
        *EACH.columns("adopted", "At that rate", "[rate]", "[scale]", chance=True),
        *EACH.columns("plant", "At the plant's", "[next.ready]", "[scale]", chance=True),
        Column("unbuilt", "No plant is known to be that large", unbuilt, theme.PLAIN),
    ]


def _remarks() -> Column:
    listed = choose(
        ("[listed]=0", "Enter its growers on Growers to share this rate out."),
        (
            "[listed]<(1-material_shift)*[next.crop]",
            f"Its growers' crops come to {percent('[listed]/[next.crop]')} of the plan's"
            + when(
                _ALL_LISTED,
                ". They share the whole rate, but a normal crop would take longer and carry more "
                "risk than is shown here and on the handouts.",
                f", so {amount('[left]')} `per_day` is left for those not listed. If there are "
                "none, say on Harvesters that every grower is listed.",
            ),
        ),
        (
            "[listed]>(1+material_shift)*[next.crop]",
            f"Its growers' crops come to {percent('([listed]/[next.crop]-1)')} more than the "
            "plan's, so the risk here is higher than on Summary. One big year is no reason to "
            "change the plan; new plantings are, through Mean tons or Growth on Regions.",
        ),
    )
    today = amount("[next.ready]")
    plant = choose(
        (
            "[next.owned]=0",
            " No Current rate is entered, so these rates assume a plant of this size.",
        ),
        ("[unbuilt]=1", f" These rates need a larger plant than today's {today} `per_day`."),
        (
            "[rate]<(1-material_shift)*[next.ready]",
            f" This rate leaves part of the plant's {today} `per_day` idle, and loses "
            f"{amount('([lost_adopted]-[lost_plant])')} `weight_units` more in an average year. "
            "Clear Adopted rate on Regions to use all of it.",
        ),
    )
    stray = when('growers_stray<>""', " `growers_stray`")
    return Column("remarks", "Remarks", f"=TRIM({say(listed + plant + stray)})", style=theme.NOTE)
