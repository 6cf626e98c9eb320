"""A handout's hidden sheet: the region's ratios, and the grower's figures worked out from them."""

from itertools import pairwise

from harvest_xl.model.domain import POSITIVE
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.handouts.terms import LOSS_BANDS, Spread, Terms
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.layout import Book, Column, Sheet
from harvest_xl.workbook.kit.phrases import say, significant

READY = "ready=1"
CHANGED = "changed=1"
COMPARED = f"AND({CHANGED},planned_crop>0)"


def write(book: Book, terms: Terms, entries: tuple[str, ...]) -> None:
    """`entries` are the names of the yellow cells."""
    sheet = book.add_sheet("Working", [44, 14, 14])
    sheet.ws.sheet_state = "hidden"
    sheet.title("Working")
    sheet.value("seal", "For when this file is sent back", None)
    for key, words in terms.words:
        cell = sheet.value(key, key.replace("_", " ").capitalize(), None)
        sheet.put_text(cell.row, cell.column, words, theme.BODY)
    _ratios(sheet, terms)
    valid = ",".join(within(entry, POSITIVE) for entry in entries)
    changed = f"=IF(AND({READY},ABS(crop-planned_crop)>1E-9*planned_crop),1,0)"
    sheet.value("planned_crop", "Crop in the plan", None, theme.GENERAL)
    sheet.value("ready", "The entries are numbers", f"=IF(AND({valid}),1,0)", theme.PLAIN)
    sheet.value("crop", "Crop now", f"=IF({READY},{'*'.join(entries)},0)", theme.GENERAL)
    sheet.value("changed", "It differs from the plan's", changed, theme.PLAIN)
    _old_rate(sheet, terms.spread)
    _chart(sheet, terms)


def _ratios(sheet: Sheet, terms: Terms) -> None:
    today, offer = terms.today, terms.offer
    for name, label, value in (
        ("planned_days", "Days to pick the crop", terms.pace.days),
        ("caught", "Chance that the season ends first", terms.pace.caught),
        ("lost", "Share lost in an average year", terms.lost),
        ("today_days", "Days with today's plant", today and today.days),
        ("today_caught", "The chance with today's plant", today and today.caught),
        ("crop_value", "Crop value", terms.crop_value),
        ("saved", "Share saved by a bigger plant", offer and offer.saved),
        ("charge", "Its yearly cost, for each unit of crop", offer and offer.charge),
    ):
        if value is not None:
            sheet.value(name, label, value, theme.GENERAL)


def _old_rate(sheet: Sheet, spread: Spread) -> None:
    """The risk if the crop has changed and the daily rate has not."""
    sheet.value("planned_r", "Rate / (crop / average season)", spread.r, theme.RATIO)
    r = f"=IF({COMPARED},planned_r*planned_crop/crop,planned_r)"
    sheet.value("kept_r", "The same, for the crop now", r, theme.RATIO)
    if spread.seasons:
        lengths, crops = map(list, zip(*spread.seasons, strict=True))
        sheet.value("scatter", "Crop's deviation, given the season", spread.scatter, theme.RATIO)
        z = "MAX(-8,MIN(8,([crop]-kept_r*[length])/scatter))"
        columns = [
            Column("length", "Season / average", lengths, theme.RATIO),
            Column("crop", "Crop / average", crops, theme.RATIO),
            Column("caught", "Chance", f"=NORMSDIST({z})", theme.RATIO),
        ]
        sheet.table("season", len(lengths), columns)
        caught = "=AVERAGE(season_caught)"
    else:
        sheet.value("k_h", "Crop's deviation / average", spread.k_h, theme.RATIO)
        sheet.value("k_l", "Season's deviation / average", spread.k_l, theme.RATIO)
        sheet.value("rho", "Correlation", spread.rho, theme.RATIO)
        caught = f"=1-{Harvest('k_h', 'k_l', 'rho').complete('kept_r')}"
    sheet.value("kept_caught", "The chance at the old daily rate", caught, theme.RATIO)


def _chart(sheet: Sheet, terms: Terms) -> None:
    edges = [significant(f"INDEX(band_top,{n})", 2) for n in range(2, len(LOSS_BANDS) + 2)]
    between = (f"{low} to {high}" for low, high in pairwise(edges))
    labels = ["Nothing", f"Under {edges[0]}", *between, f"Over {edges[-1]}"]
    # Rounded before they are subtracted, so that the years add up to 100.
    worse = [round(100 * chance) for chance in (1, terms.pace.caught, *terms.beyond, 0)]
    columns = [
        Column("label", "Crop lost", [f'=IF({READY},{say(label)}," ")' for label in labels]),
        Column("years", "Years in 100", [a - b for a, b in pairwise(worse)], theme.PLAIN),
        Column(
            "top", "Up to", [0, *(f"=crop*{share}" for share in LOSS_BANDS), None], theme.AMOUNT
        ),
    ]
    sheet.table("band", len(labels), columns)
    title = "You lose nothing in `INDEX(band_years,1)` years of 100"
    sheet.value("chart_title", "Chart title", f"={say(title)}")
    sheet.value("chart_axis", "Axis title", "=" + say("Your loss, in `weight_units`"))
