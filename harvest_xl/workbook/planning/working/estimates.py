"""Statistical tests and ranges as columns, for the plan and for the paper's figures alike."""

from dataclasses import dataclass

from harvest_xl.workbook import formulas
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column


@dataclass(frozen=True)
class Sample:
    """How many years each estimate rests on, as formula text."""

    crops: str
    seasons: str
    crops_in_mean: str


def figure(key: str, header: str, formula: str, number_format: str = theme.RATIO) -> Column:
    return Column(key, header, f"={formula}", number_format)


def significance(r: str, n: str) -> str:
    """The p of a correlation among n pairs."""
    return f"TDIST(ABS({r})*SQRT(({n}-2)/MAX(1-{r}^2,1E-15)),{n}-2,2)"


def reach(r: str, harvest: Harvest, n: Sample) -> list[Column]:
    """`reach`, the factor either way within which a rate that solves Eq. 20 is known.

    It is the delta method on the logarithm of that rate, through Eq. 20's own derivatives.
    """
    k_h, k_l, rho = harvest.k_h, harvest.k_l, harvest.rho
    both, most = f"{rho}*{k_h}*{k_l}", f"MAX({n.crops},{n.seasons})"

    def elasticity(ds: str, d_top: str) -> str:
        return f"([c]*{ds}*(1-[c]*[b])-({d_top}-[b]*{ds}))/[bend]/{r}"

    by_means = (
        f"((1-[e_h])*{k_h})^2/{n.crops_in_mean}+((1+[e_l])*{k_l})^2/{n.seasons}"
        f"-2*(1-[e_h])*(1+[e_l])*{both}/{most}"
    )
    by_deviations = (
        f"([e_h]^2/({n.crops}-1)+[e_l]^2/({n.seasons}-1)+2*{rho}^2*[e_h]*[e_l]/({most}-1))/2"
    )
    t = f"TINV(1-confidence,MIN({n.crops},{n.seasons})-1)"
    return [
        figure("s", "s at that rate", harvest.spread(r)),
        figure("c", "c", f"MAX(-40,MIN(40,{formulas.margin(r, '[s]')}))"),
        figure("b", "Slope of s", harvest.spread_slope(r, "[s]")),
        figure("bend", "Curvature of the cost", f"(1-[c]*[b])^2+{k_l}^2-[b]^2"),
        figure("e_h", "Elasticity to k_h", elasticity(f"({k_h}^2-{r}*{both})/[s]", f"-{both}")),
        figure("e_l", "Elasticity to k_l", elasticity(f"{r}*[b]", f"2*{r}*{k_l}^2-{both}")),
        figure("by_means", "Variance of the log rate, from the means", by_means),
        figure("by_deviations", "And from the deviations", by_deviations),
        figure(
            "reach", "Range, as a factor", f"EXP(MIN({t}*SQRT(ABS([by_means]+[by_deviations])),10))"
        ),
    ]


def shape_weights(n: str, scores: str) -> list[Column]:
    """For `shape`. They depend only on the number of years."""
    u, squares = f"(1/SQRT({n}))", f"SUMSQ({scores})"
    a1 = _polynomial(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056)
    a2 = _polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)
    rest = f"SQRT((1-2*[a1]^2-2*[a2]^2)/({squares}-2*[m1]^2-2*[m2]^2))"
    return [
        figure("m1", "Highest normal score", f"LARGE({scores},1)"),
        figure("m2", "Next normal score", f"LARGE({scores},2)"),
        figure("a1", "Weight of the outer pair", f"[m1]/SQRT({squares})+{a1}"),
        figure("a2", "Weight of the next pair", f"[m2]/SQRT({squares})+{a2}"),
        figure("a", "Scale of the other weights", rest),
    ]


def shape(suffix: str, n: str, scores: str, ranked: str) -> list[Column]:
    """Shapiro and Wilk's test, with the approximations of Royston (1992) for 6 years or more."""
    pairs = "".join(
        f"+([a{i}]-[a]*[m{i}])*(LARGE({ranked},{i})-SMALL({ranked},{i}))" for i in (1, 2)
    )
    w = f"([a]*SUMPRODUCT({scores},{ranked}){pairs})^2/DEVSQ({ranked})"
    misfit = f"LN(MAX(1-[w{suffix}],1E-15))"
    few = (
        f"(-LN(MAX(0.459*{n}-2.273-{misfit},1E-15))"
        f"-{_polynomial(n, 0.544, -0.39978, 0.025054, -0.0006714)})"
        f"/EXP({_polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322)})"
    )
    many = (
        f"({misfit}-{_polynomial(f'LN({n})', -1.5861, -0.31082, -0.083751, 0.0038915)})"
        f"/EXP({_polynomial(f'LN({n})', -0.4803, -0.082676, 0.0030302)})"
    )
    return [
        figure(f"w{suffix}", "Shapiro and Wilk's W", f"IF(MAX({ranked})>MIN({ranked}),{w},1)"),
        figure(f"shape_p{suffix}", "p of that W", f"NORMSDIST(-IF({n}<12,{few},{many}))"),
    ]


def _polynomial(x: str, *coefficients: float) -> str:
    terms = (f"{c:+}" + f"*{x}^{power}" * bool(power) for power, c in enumerate(coefficients) if c)
    return f"({''.join(terms).lstrip('+')})"
