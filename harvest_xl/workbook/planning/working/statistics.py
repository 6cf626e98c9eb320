"""Statistics: how sure each region's plan is. docs/model.md gives the methods."""

from harvest_xl.model.rules import ENOUGH_TO_LEAP
from harvest_xl.workbook import formulas
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import estimates
from harvest_xl.workbook.planning.working.estimates import Sample, figure, significance
from harvest_xl.workbook.planning.working.losses import EACH, bell_lost
from harvest_xl.workbook.planning.working.outlook import PLANNED
from harvest_xl.workbook.planning.working.region_figures import REGION_HEADER, SOUND
from harvest_xl.workbook.planning.working.region_rows import OVERRIDES


def write(book: Book, sizes: Sizes) -> None:
    sheet = book.add_sheet(
        "Statistics", [44] + [30] * sizes.regions, purpose="The figures behind the checks."
    )
    sheet.title(
        "Statistics", "The figures behind Checks. A p is the chance of such a result by luck."
    )
    why_not = cases(
        (
            f"[model.overrides]={len(OVERRIDES)}",
            say("the plan uses only overrides or guesses, not the records"),
        ),
        (
            "MIN([model.crops],[model.seasons])<check_years",
            say("it takes `check_years` crops and `check_years` seasons, or more"),
        ),
        ("[search.root]=0", say("at these costs no plant pays")),
    )
    # A level that is carried along a fitted trend is as sure as a plain mean of half its crops.
    sample = Sample("[model.crops]", "[model.seasons]", crops_in_mean="(recent_years/2)")
    harvest = formulas.Harvest("[next.k_h]", "[next.k_l]", "[next.rho]")
    paired = "COUNT([past.tons:],[past.days:])=2*[model.years]"
    columns = [
        REGION_HEADER,
        *guarded(
            f"AND({SOUND},[model.seasons]>=check_years)",
            *estimates.shape_weights("[model.seasons]", "[past.rank_score:]"),
            *estimates.shape("", "[model.seasons]", "[past.rank_score:]", "[past.sorted_capped:]"),
        ),
        Column("why_not", "Why it has no range", f"={why_not}", guard=PLANNED, style=theme.NOTE),
        figure("ok", "Has a range", f'IF(AND({PLANNED},[why_not]=""),1,0)', theme.PLAIN),
        *guarded("[ok]=1", *estimates.reach("[search.root]", harvest, sample)),
        *guarded(f"AND({PLANNED},{paired},[model.years]>=check_years)", *_correlation()),
        *guarded(f"AND({PLANNED},[model.crops]>={ENOUGH_TO_LEAP})", *_leap()),
        Column(
            "line_p",
            "p of the crop's slope",
            "=" + significance("([next.xy]/SQRT([next.xx]*[next.yy]))", "[next.line_count]"),
            theme.RATIO,
            f"AND({PLANNED},N([next.line_count])>3,N([next.slope])<>0)",
        ),
    ]
    sheet.table("sure", sizes.regions, columns, across=True)


def _leap() -> list[Column]:
    """It mirrors `model.crops.leap`."""
    jumps = "[past.jump:]"
    rest = f"SUMSQ({jumps})-MAX({jumps})^2-LARGE({jumps},2)^2"
    return [
        figure("usual_jump", "The crop's usual jump", f"SQRT(ABS({rest})/([model.crops]-3))"),
        figure("leap", "Its largest of late", "MAX([past.leap:])"),
        figure("leap_at", "At this place", "MAX(MATCH([leap],[past.leap:],0),2)", theme.PLAIN),
        figure("leap_year", "In", "INDEX([past.year:],[leap_at])", theme.PLAIN),
        figure("leap_from", "From", "N(INDEX([past.latest:],[leap_at]-1))", theme.AMOUNT),
        figure("leap_to", "To", "N(INDEX([past.crop:],[leap_at]))", theme.AMOUNT),
    ]


def _correlation() -> list[Column]:
    """Series that both drift with the years are correlated, though neither tells of the other."""
    tons, days, years = "[past.tons:]", "[past.days:]", "[past.crop_year:]"
    apart = f"([past.work:]>0)*({years}-[mean_year])"

    def drift(series: str) -> str:
        both = f"SQRT(SUMPRODUCT(({apart})^2)*DEVSQ({series}))"
        return f"IF([varies]=1,SUMPRODUCT({apart},{series})/{both},0)"

    partial = (
        "([link]-[drift_tons]*[drift_days])/SQRT(MAX((1-[drift_tons]^2)*(1-[drift_days]^2),1E-15))"
    )
    varies = f"IF(AND(MAX({tons})>MIN({tons}),MAX({days})>MIN({days})),1,0)"
    return [
        figure("varies", "Crop and season both vary", varies, theme.PLAIN),
        figure(
            "link", "Their correlation", f"IF([varies]=1,MAX(-1,MIN(1,CORREL({tons},{days}))),0)"
        ),
        figure("link_p", "Its p", significance("[link]", "[model.years]")),
        figure("mean_year", "Middle year", f'AVERAGEIF([past.work:],">0",{years})', theme.TENTHS),
        figure("drift_tons", "Correlation of crop and year", drift(tons)),
        figure("drift_days", "And of season and year", drift(days)),
        figure("partial", "Of crop and season, less their drift", partial),
        figure("partial_p", "Its p", significance("[partial]", "([model.years]-1)")),
        *_linked_saving(),
    ]


def _linked_saving() -> list[Column]:
    """How far the correlation would move a first step's saving, by the bell curve."""
    crop = "INDEX([ahead.crop:],[next.soonest])"
    columns = [
        figure(f"r_{key}", label, f"INDEX([ahead.r_{key}:],[next.soonest])")
        for key, label in (("today", "r of today's plant"), ("one", "With a step more"))
    ]
    linked = formulas.Harvest("[next.k_h]", "[next.k_l]", "[link]")
    moved = []
    for key in ("today", "one"):
        r = f"[r_{key}]"
        columns += [
            figure(f"s_{key}", "Its s", EACH.spread(r)),
            figure(f"linked_{key}", "Its s with that correlation", linked.spread(r)),
        ]
        moved.append(f"({bell_lost(r, f'[linked_{key}]')}-({bell_lost(r, f'[s_{key}]')}))")
    more = f"[model.net_value]*{crop}*({'-'.join(moved)})"
    return [*columns, figure("linked_more", "More that the step would save", more, theme.WHOLE)]
