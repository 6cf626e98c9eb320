"""Trials: the present value of the chosen region's order, with one thing lower or higher."""

from dataclasses import dataclass

from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded
from harvest_xl.workbook.kit.phrases import cases, choose, fixed, percent, say
from harvest_xl.workbook.planning.inputs.fields import bad_entry, bad_setting
from harvest_xl.workbook.planning.working.losses import PICKED
from harvest_xl.workbook.planning.working.picked import PLANNED, PRICED, figure
from harvest_xl.workbook.planning.working.steps import year_weight

TRIED = 'trial_problem=""'
TURNS = "Turns"
_WAYS = {"low": "-", "high": "+"}


@dataclass(frozen=True)
class Factor:
    key: str
    label: str
    in_points: bool = False  # the change is added to a percentage, and not a share of the figure

    @property
    def setting(self) -> str:
        return f"swing_{self.key}"


FACTORS = (
    Factor("crop", "Crop"),
    Factor("growth", "Growth", in_points=True),
    Factor("season", "Season"),
    Factor("value", "Crop value"),
    Factor("price", "Step price"),
    Factor("interest", "Interest", in_points=True),
)
# These change the tons that are saved, so each way of each is an outlook of its own.
_OUTLOOKS = [("", "low"), *((key, way) for key in ("crop", "growth", "season") for way in _WAYS)]


def write(book: Book) -> None:
    purpose = "The chosen region's order, with one thing changed."
    sheet = book.add_sheet("Trials", [30] + [13] * 10, landscape=True, purpose=purpose)
    sheet.title("Trials", "The working for What if. Every order here is placed now.")
    problem = cases(
        (f"NOT({PLANNED})", "plan_problem"),
        (f"NOT({PRICED})", say("`picked_lacks` to try an order.")),
        bad_entry("own_steps"),
        *(bad_setting(factor.setting) for factor in FACTORS),
    )
    sheet.value("trial_problem", "Problem", f"={problem}")
    steps = "IF(ISNUMBER(own_steps),ROUND(own_steps,0),picked_offer_steps)"
    figure(sheet, "tried_steps", "Steps", steps, TRIED)
    for way, sign in _WAYS.items():
        interest = f"MAX(plan_interest{sign}swing_interest,0)"
        figure(sheet, f"interest_{way}", f"Interest, {way}", interest, TRIED)
    figure(sheet, "tried_value", "Present value", _present_value(_life(0)), TRIED)
    _outlooks(sheet)
    _swings(sheet)


def _outlooks(sheet: Sheet) -> None:
    def each(key: str) -> list[str]:
        return [f"={_WAYS[way]}swing_{key}" if own == key else "=0" for own, way in _OUTLOOKS]

    sheet.heading("Outlooks")
    columns = [
        *(
            Column(key, key.title(), each(key), theme.PERCENT)
            for key in ("crop", "growth", "season")
        ),
        Column(
            "life",
            "Saved over its life",
            "=SUMPRODUCT([trial_year.tons:],coming_soonest_weight)",
            theme.WHOLE,
        ),
        *(
            Column(
                way,
                f"At {way} interest",
                f"=SUMPRODUCT([trial_year.tons:],discount_{way})",
                theme.WHOLE,
            )
            for way in _WAYS
        ),
    ]
    sheet.table("outlook", len(_OUTLOOKS), guarded(TRIED, *columns))

    sheet.heading("Each of them, year by year")
    # Growth runs from the last recorded crop, or from the year after it for a crop that is typed.
    years = 'picked_gap+[t]-IF(INDEX(model_typed_mean_tons,picked)="",0,1)'
    grown = f"(1+[outlook.growth]/(1+picked_growth))^({years})"
    longer = "*(1+[outlook.season])"  # a longer season is as good as a faster plant
    ordered = "(picked_plant+tried_steps*picked_step)"
    columns = [
        Column(
            "scale", "Crop", f"=INDEX(coming_scale,[t])*(1+[outlook.crop])*{grown}", theme.RATIO
        ),
        *PICKED.columns("without", "Today's plant", f"picked_plant{longer}", "[scale]"),
        *PICKED.columns("with", "With the order", f"{ordered}{longer}", "[scale]"),
        Column("tons", "Saved", "=[lost_without]-[lost_with]", theme.AMOUNT),
    ]
    columns = [counter("t", "Plan year", PLAN_YEARS), *guarded(TRIED, *columns)]
    sheet.table("trial_year", len(_OUTLOOKS) * PLAN_YEARS, columns, per_region=PLAN_YEARS)

    sheet.heading("Each year's worth at other interest")
    columns = [
        Column(way, way.title(), year_weight("picked_soonest", f"interest_{way}", "picked_lead"))
        for way in _WAYS
    ]
    columns = [counter("t", "Plan year", PLAN_YEARS), *guarded(TRIED, *columns)]
    sheet.table("discount", PLAN_YEARS, columns)


def _life(outlook: int) -> str:
    return f"INDEX(outlook_life,{outlook + 1})"


def _present_value(
    tons: str,
    value: str = "picked_net_value",
    price: str = "step_capital",
    annuity: str = "picked_annuity",
) -> str:
    return f"{value}*{tons}-tried_steps*({price}+picked_upkeep*{annuity})"


def _if_changed(key: str, way: str) -> str:
    if (key, way) in _OUTLOOKS:
        return _present_value(_life(_OUTLOOKS.index((key, way))))
    sign = _WAYS[way]
    return {
        "value": _present_value(
            _life(0), value=f"(picked_net_value{sign}swing_value*picked_crop_value)"
        ),
        "price": _present_value(_life(0), price=f"step_capital*(1{sign}swing_price)"),
        "interest": _present_value(f"INDEX(outlook_{way},1)", annuity=f"SUM(discount_{way})"),
    }[key]


def _swings(sheet: Sheet) -> None:
    def label(factor: Factor) -> str:
        points = f"{fixed(f'100*{factor.setting}', 1)} points"
        return "=" + say(
            f"{factor.label}, by {points if factor.in_points else percent(factor.setting)}"
        )

    mark = choose(
        ("AND(tried_value>0,MIN([low],[high])<0)", f"{TURNS} to a loss"),
        ("AND(tried_value<=0,MAX([low],[high])>0)", f"{TURNS} to a gain"),
        ("tried_value>0", "A gain either way"),
        otherwise="A loss either way",
    )
    sheet.heading("Each change")
    columns = [
        Column("name", "Factor", [factor.label for factor in FACTORS]),
        Column("label", "What changes", [label(factor) for factor in FACTORS]),
        *(
            Column(way, way.title(), [f"={_if_changed(f.key, way)}" for f in FACTORS], theme.WHOLE)
            for way in _WAYS
        ),
        Column("mark", "Result", f"={say(mark)}"),
        Column("size", "Swing", "=ROUND(ABS([high]-[low]),0)+1/(1+[n])", theme.WHOLE),
        Column("holder", "Held by", "=MATCH(LARGE(swing_size,[n]),swing_size,0)", theme.PLAIN),
    ]
    columns = [*guarded(TRIED, *columns), counter("n", "Rank", len(FACTORS))]
    sheet.table("swing", len(FACTORS), columns)
