"""Steps: for every region and plan year, the steps that pay and the crop that each plant loses.

Each step saves less than the one before. So all steps below the size that pays are worth buying,
none above it is, and only the one that straddles it has to be judged. It mirrors `model.plan`.
"""

from harvest_xl.model.rules import PLAN_YEARS
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, counter, guarded, running
from harvest_xl.workbook.planning.inputs.fields import good_setting
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.losses import COPIED, EACH, HERE
from harvest_xl.workbook.planning.working.outlook import PRICED, SHRINKS, annuity

RANGED = f"AND({PRICED},[sure.ok]=1)"
RANGE_ENDS = {"low": "([scale]/[sure.reach])", "high": "([scale]*[sure.reach])"}
_YEARS = range(1, PLAN_YEARS + 1)
_HALVINGS = 6  # to within 0.5% of the size, at the steepest trend
_OPEN = "[t]>=[next.soonest]"


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Steps",
        [7, 20] + [12] * 85,
        landscape=True,
        purpose="The steps that pay in each plan year.",
    )
    sheet.title("Steps", f"Each region's {PLAN_YEARS} plan years. Caught is the chance of a loss.")
    planting = f"=IF({good_setting('added_tons')},[on],0)"
    columns = [
        counter("t", "Plan year", PLAN_YEARS),
        Column("on", "Has a plan", "=[next.ok]", theme.PLAIN),
        *guarded("[on]=1", *COPIED, *_outlook(), *_steps_that_pay(), *_first_order()),
        *_ends_of_the_range(),
        Column("planting", "Has new vines", planting, theme.PLAIN),
        *guarded("[planting]=1", *_with_more_crop()),
    ]
    sheet.table("ahead", sizes.regions * PLAN_YEARS, columns, per_region=PLAN_YEARS)
    _shrinking(sheet, sizes)


def _with(steps: str) -> str:
    return f"[today]+{steps}*[step]"


def year_weight(start: str, interest: str = "plan_interest", lead: str = "[next.lead]") -> str:
    """Year [t]'s part in the present value of a step that first serves in year `start`.

    That is as of the day when it is ordered. The last plan year stands for all that follow.
    """
    begins = f"MIN([t]-{start},equipment_life)"
    ends = f"IF([t]={PLAN_YEARS},equipment_life,MIN([t]-{start}+1,equipment_life))"
    return f"=IF([t]<{start},0,{annuity(interest, ends, lead)}-{annuity(interest, begins, lead)})"


def _saving(key: str, header: str, before: str, after: str) -> Column:
    saved = f"=[net_value]*MAX([lost_{before}]-[lost_{after}],0)"
    return Column(key, header, saved, theme.WHOLE)


def _steps_below(size: str) -> str:
    return f"=MAX(0,INT(({size}-[today])/[step]))"


def _outlook() -> list[Column]:
    year = '=IF([next.year]="","Year "&[t],([next.year]+[t]-1)&"")'
    # A step must cover its charge in its first year and over its life. One implies the other.
    judged = f"=IF({SHRINKS},[soonest_weight]/[next.annuity],IF([t]=[next.soonest],1,0))"
    return [
        Column("region", "Region", "=[model.region_name]"),
        Column("today", "Today's plant, with what is on order", "=[next.plant]", theme.AMOUNT),
        Column("step", "A step", "=[next.step]", theme.AMOUNT),
        Column("net_value", "Net value", "=[model.net_value]", theme.CENTS),
        Column("year", "Year", year),
        Column("scale", "Crop, as a multiple", [f"=[next.scale{t}]" for t in _YEARS], theme.RATIO),
        Column("crop", "Crop", "=[next.base_crop]*[scale]", theme.AMOUNT),
        Column("size", "Size that pays", "=[next.size]*[scale]", theme.AMOUNT),
        Column(
            "soonest_weight", "Worth, if ordered now", year_weight("[next.soonest]"), theme.RATIO
        ),
        Column("judged", "Part in judging that", judged, theme.RATIO),
        *HERE.columns("today", "Today's plant", "[today]", "[scale]", chance=True),
        *HERE.columns("one", "One step more", _with("1"), "[scale]"),
        _saving("saves_one", "That step saves", "today", "one"),
    ]


def _steps_that_pay() -> list[Column]:
    size = f"IF({SHRINKS},INDEX([life.size:],{_HALVINGS}),[size])"
    saves = f"IF({SHRINKS},SUMPRODUCT([saves_over:],[judged:]),[saves_over])"
    owned = f"=IF(AND({PRICED},{_OPEN}),[under]+IF({saves}>[next.step_cost],1,0),0)"
    plant = f"=IF({_OPEN},{_with('[owned]')},[next.ready])"  # what is on order waits too
    saved = "=IF([owned]=0,0,[net_value]*([lost_today]-[lost_plan])-[owned]*[next.upkeep])"
    return [
        *guarded(
            PRICED,
            Column("under", "Steps below that size", _steps_below(size), theme.PLAIN),
            *HERE.columns("under", "With those", _with("[under]"), "[scale]"),
            *HERE.columns("over", "With one more", _with("([under]+1)"), "[scale]"),
            _saving("saves_over", "That step saves", "under", "over"),
        ),
        Column("owned", "Steps in service", owned, theme.PLAIN),
        Column(
            "new", "New steps", running("[owned]", "[owned]-[owned-1]", PLAN_YEARS), theme.PLAIN
        ),
        Column("plant", "The plan's plant", plant, theme.AMOUNT),
        *HERE.columns("plan", "With it", "[plant]", "[scale]"),
        Column("saves_plan", "The plan saves, less upkeep", saved, theme.WHOLE),
    ]


def _first_order() -> list[Column]:
    served = "[t]>=[order.first]"
    most = f"IF([t]={PLAN_YEARS},equipment_life,1)"
    paying = f"=IF([flow]>0,MAX(0,MIN({most},([order.capital]-[earlier])/[flow])),0)"
    wait = "=MIN(MAX([t]-[order.first],0),equipment_life)"
    return [
        *HERE.columns("order", "With the first order", "[order.size]", "[scale]", chance=True),
        _saving("saves_order", "It saves", "today", "order"),
        Column("weight", "Worth", year_weight("[order.first]"), theme.RATIO),
        *guarded(
            "N([order.steps])>0",
            *HERE.columns("fewer", "A step fewer", _with("([order.steps]-1)"), "[scale]"),
            _saving("saves_last", "The last step saves", "fewer", "order"),
            Column("flow", "Cash", f"=IF({served},[saves_order]-[order.upkeep],0)", theme.WHOLE),
            Column("rise", "Rise", running("[flow]", "[flow]-[flow-1]", PLAN_YEARS), theme.WHOLE),
            Column("wait", "Years until then", wait, theme.TENTHS),
            Column(
                "earlier",
                "Cash in earlier years",
                running("0", "[earlier-1]+[flow-1]", PLAN_YEARS),
                theme.WHOLE,
            ),
            Column("paying", "Years spent paying back", paying, theme.CENTS),
        ),
    ]


def _ends_of_the_range() -> list[Column]:
    """What a first step would save, if the records mislead by as much as they well might."""
    columns = []
    for end, scale in RANGE_ENDS.items():
        columns += [
            *HERE.columns(end, f"The range's {end} end", "[today]", scale),
            *HERE.columns(f"{end}_one", "One step more", _with("1"), scale),
            _saving(f"saves_{end}", "That step saves", end, f"{end}_one"),
        ]
    return guarded(RANGED, *columns)


def _with_more_crop() -> list[Column]:
    """For a shrinking crop, only steps that still pay in the last year count as brought forward."""
    scale, under = "[planted]", "[planted_under]"
    pays = "[net_value]*([lost_planted_under]-[lost_planted_over])>[next.step_cost]"
    due = f"IF({SHRINKS},INDEX([planted_steps:],{PLAN_YEARS}),[planted_steps])"
    return [
        Column("planted", "With new vines", "=[scale]+added_tons/[next.base_crop]", theme.RATIO),
        *guarded(
            f"AND([planting]=1,{PRICED})",
            Column(
                "planted_under", "Steps below", _steps_below(f"[next.size]*{scale}"), theme.PLAIN
            ),
            *HERE.columns("planted_under", "With those", _with(under), scale),
            *HERE.columns("planted_over", "With one more", _with(f"({under}+1)"), scale),
            Column("planted_steps", "Steps that pay", f"={under}+IF({pays},1,0)", theme.PLAIN),
            Column(
                "forward", "Brought forward", f"=IF({_OPEN},MAX({due}-[owned],0),0)", theme.PLAIN
            ),
            Column("forward_in", "In year", '=IF([forward]>0,[t],"")', theme.PLAIN),
        ),
    ]


def _shrinking(sheet: Sheet, sizes: Sizes) -> None:
    """Bisects from the last year's size up to the first's, keeping the side that is sure to pay."""
    sheet.heading("Where the crop shrinks: the size that pays over a step's whole life")
    least = f"[next.size]*[next.scale{PLAN_YEARS}]"
    span = f"(INDEX([ahead.size:],[next.soonest])-{least})"
    use = "+".join(f"[use{t}]*INDEX([ahead.judged:],{t})" for t in _YEARS)
    columns = [
        counter("n", "Halving", _HALVINGS),
        Column("on", "It shrinks", f"=IF({SHRINKS},1,0)", theme.PLAIN),
        *guarded(
            "[on]=1",
            Column("region", "Region", "=[model.region_name]"),
            Column("low", "Pays up to", running(least, "[size-1]", _HALVINGS), theme.AMOUNT),
            Column("r", "r to try", f"=([low]+{span}/2^[n])/[next.unit_rate]", theme.RATIO),
            *(column for t in _YEARS for column in _use_in(t)),
            Column(
                "size",
                "Now pays up to",
                f"=IF({use}>[next.target],[r]*[next.unit_rate],[low])",
                theme.AMOUNT,
            ),
        ),
    ]
    sheet.table("life", sizes.regions * _HALVINGS, columns, per_region=_HALVINGS)


def _use_in(t: int) -> list[Column]:
    r, s = f"[r{t}]", f"[s{t}]"
    return [
        Column(f"r{t}", f"Year {t}: r", f"=[r]/[next.scale{t}]", theme.RATIO),
        Column(f"s{t}", "s", f"={EACH.spread(r)}", theme.RATIO),
        Column(f"use{t}", "Use", f"={EACH.use(r, s)}", theme.RATIO),
    ]
