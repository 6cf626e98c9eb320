"""Working tables that several sheets lay out: the solver, and what a rate leads to."""

from collections.abc import Callable

from harvest_xl.model.domain import LEAST_VARIANCE
from harvest_xl.workbook import formulas
from harvest_xl.workbook.formulas import SOLVER, Halving, Harvest
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import headed

EACH_REGION = "[model.{}]"  # how a formula names a region's figures in a table of regions
PICKED_REGION = "{}"  # and on the sheets that show one region


def solver(
    sheet: Sheet,
    name: str,
    title: str,
    count: int,
    label: str,
    guard: str,
    harvest: Harvest,
    target: str,
) -> None:
    """A table `name` whose `root` is r*, for each of `count` cases."""
    scatter = f"=SQRT([k_h]^2*(1-[rho]^2)+{LEAST_VARIANCE:.0E})"
    steps = halvings(
        SOLVER,
        lambda r: formulas.spread_from_parts(r, "[k_l]", "[link]", "[scatter]"),
        lambda r, s: f"{formulas.ratio_from_parts(r, s, '[k_l]', '[link]')}>[target]",
    )
    sheet.heading(title)
    columns = [
        Column("label", "Case", label, theme.GENERAL, style=theme.HEADER),
        Column("go", "Can be solved", f"=IF({guard},1,0)", theme.PLAIN),
        *guarded(
            "[go]=1",
            Column("k_h", "k_h", f"={harvest.k_h}", theme.RATIO),
            Column("k_l", "k_l", f"={harvest.k_l}", theme.RATIO),
            Column("rho", "Correlation", f"={harvest.rho}", theme.RATIO),
            Column("target", "Cost ratio", f"={target}", theme.RATIO),
            Column("link", "The part of k_h that follows the season", "=[rho]*[k_h]", theme.RATIO),
            Column("scatter", "The rest", scatter, theme.RATIO),
            *steps,
        ),
    ]
    sheet.table(name, count, columns, across=True)


def halvings(
    search: Halving, spread: Callable[[str], str], too_slow: Callable[[str, str], str]
) -> list[Column]:
    """Each step's s and next r, and then the `root`."""
    columns, r = [], "1"
    for step in range(1, search.steps + 1):
        following = search.next(r, too_slow(r, f"[s{step}]"), str(step))
        columns += [
            Column(f"s{step}", f"Step {step}: s", f"={spread(r)}", theme.RATIO),
            Column(f"r{step}", "r", f"={following}", theme.GENERAL),
        ]
        r = f"[r{step}]"
    return [*columns, Column("root", "Root", f"={search.root(r)}", theme.RATIO, style=theme.STRONG)]


def shown_outcomes(name: str) -> list[Column]:
    """The columns in which a report shows the `outcomes` table of this name."""
    return [
        Column("recovery", "Expected recovery", f"=[{name}.recovery]", theme.FINE_PERCENT),
        Column("chance", "Chance to finish", f"=[{name}.chance]", theme.PERCENT),
        Column("cost", headed("Yearly cost", "money_sign"), f"=[{name}.cost]", theme.WHOLE),
        Column("penalty", "Penalty", f"=[{name}.penalty]", theme.FINE_PERCENT),
    ]


def harvest_of(scope: str) -> Harvest:
    return Harvest(*map(scope.format, ("k_h", "k_l", "rho")))


def outcomes(
    sheet: Sheet, name: str, title: str, count: int, rate: str, guard: str, scope: str
) -> None:
    """A table `name` of what each rate leads to in an average year. A blank rate stays blank."""
    harvest, of = harvest_of(scope), scope.format
    best = "[at_best.cost]" if scope == EACH_REGION else "best_cost"
    sheet.heading(title)
    columns = [
        Column("region", "Region", f"={of('region_name')}"),
        Column("rate", "Rate", f"={rate}", theme.AMOUNT, guard),
        *guarded(
            "ISNUMBER([rate])",
            Column("r", "r", f"=[rate]/{of('average_rate')}", theme.RATIO),
            Column("s", "s", "=" + harvest.spread("[r]"), theme.RATIO),
            Column("lost", "Share lost", "=" + harvest.lost("[r]", "[s]"), theme.RATIO),
            Column("recovery", "Recovery", "=1-[lost]", theme.FINE_PERCENT),
            Column(
                "chance",
                "Chance to finish",
                "=" + harvest.complete("[r]", "[s]"),
                theme.FINE_PERCENT,
            ),
            Column(
                "lost_cost",
                "Lost crop",
                f"={of('mean_tons')}*{of('crop_value')}*[lost]",
                theme.WHOLE,
            ),
            Column(
                "idle_cost",
                "Idle capacity",
                f"={of('mean_tons')}*{of('capacity_cost')}*([lost]+[r]-1)",
                theme.WHOLE,
            ),
            Column("cost", "Total", "=[lost_cost]+[idle_cost]", theme.WHOLE),
            Column(
                "penalty",
                "Penalty",
                f'=IF([cost]<={best},0,IF({best}>0,[cost]/{best}-1,"n/a"))',
                theme.FINE_PERCENT,
            ),
        ),
    ]
    sheet.table(name, count, columns)
