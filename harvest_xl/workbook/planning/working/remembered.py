"""Remembered: what today's plant and the order would have done in the recorded years."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import amount, choose, fixed, percent, say, when
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import EACH
from harvest_xl.workbook.planning.working.orders import in_year
from harvest_xl.workbook.planning.working.outlook import PLANNED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER

REPLAYED = "N([then.years])>0"
_PLANTS = {"today": ("today's plant", "[next.plant]"), "order": ("the order", "[order.size]")}


def write(book: Book, sizes: Sizes) -> None:
    purpose = "The recorded years, replayed with and without the order."
    sheet = book.add_sheet("Remembered", [48] + [40] * sizes.regions, purpose=purpose)
    sheet.title("Remembered", "Years that have both crop and season, at today's prices.")
    columns = [
        REGION_HEADER,
        Column("years", "Years", '=COUNTIF([past.work:],">0")', theme.PLAIN, PLANNED),
        *guarded("N([years])>0", *_replay(), *_difference()),
    ]
    sheet.table("then", sizes.regions, columns, across=True)


def _replay() -> list[Column]:
    columns = []
    for key, (plant, rate) in _PLANTS.items():
        short = f"([past.work:]>0)*([past.crop:]>{rate}*[past.work:])"
        lost = (
            f"=(SUMPRODUCT({short},[past.crop:])-{rate}*SUMPRODUCT({short},[past.work:]))/[years]"
        )
        columns += [
            Column(f"caught_{key}", f"Caught, with {plant}", f"=SUMPRODUCT({short})", theme.PLAIN),
            Column(f"lost_{key}", "Crop lost a year", lost, theme.AMOUNT),
        ]
    saved = "=[model.net_value]*([lost_today]-[lost_order])-[order.upkeep]"
    return [
        *columns,
        Column(
            "value_today", "Today's loss in money", "=[model.net_value]*[lost_today]", theme.WHOLE
        ),
        Column("saved", "The order saves, less upkeep", saved, theme.WHOLE),
    ]


def _difference() -> list[Column]:
    """Today's forecast loss less the recorded one: from the crop's size, or else the weather."""
    crop = '=AVERAGEIF([past.work:],">0",[past.crop:])'
    return [
        Column("crop", "Their average crop", crop, theme.AMOUNT),
        Column("scale", "As a multiple", "=MAX([crop]/[next.base_crop],1E-6)", theme.RATIO),
        *EACH.columns("small", "The forecast for that crop", "[next.plant]", "[scale]"),
        Column("gap", "Forecast less recorded", "=[order.lost_today]-[lost_today]", theme.AMOUNT),
        Column(
            "by_crop", "Of that, from the crop", "=[order.lost_today]-[lost_small]", theme.AMOUNT
        ),
        Column("why", "Why they differ", f"={say(_why())}", style=theme.NOTE),
    ]


def _why() -> str:
    planned, year = (in_year(key, "[order.compared]") for key in ("crop", "year"))
    higher = when("[gap]>0", "higher", "lower")
    by_crop = (
        f"because the `{year}` crop is taken as {amount(planned)} `weight_units`, "
        f"{percent(f'ABS({planned}/MAX([crop],1E-9)-1)')} {when('[by_crop]>0', 'above', 'below')} "
        "the average of those years."
    )
    by_weather = choose(
        ("[model.needs_days]*[model.needs_tons]=0", "because it uses your figures on Regions."),
        (
            "[gap]>0",
            "because it allows for worse years than these `[years]` happened to bring: a season "
            f"of {fixed('[next.days]')} days can be {fixed('2*[next.sd_days]')} days shorter, and "
            "can meet a large crop.",
        ),
        otherwise="because it takes the worst of these `[years]` years to be rare.",
    )
    small = "MAX(material_saving*MAX([lost_today],[order.lost_today]),0.001*[crop])"
    return choose(
        (f"ABS([gap])<={small}", "The forecast loss is much the same as the recorded one."),
        ("[by_crop]/[gap]>0.5", f"The forecast loss is {higher}, mainly {by_crop}"),
        otherwise=f"The forecast loss is {higher}, mainly {by_weather}",
    )
