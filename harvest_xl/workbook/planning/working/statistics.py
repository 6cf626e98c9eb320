"""Statistics: the figures behind the checks, for every region. docs/model.md gives the methods."""

from dataclasses import replace

from harvest_xl.workbook import blocks, formulas
from harvest_xl.workbook.blocks import EACH_REGION
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book, Column, guarded
from harvest_xl.workbook.kit.phrases import cases, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.region_figures import OK, REGION_HEADER
from harvest_xl.workbook.planning.working.region_rows import OVERRIDES, SERIES

_HARVEST = blocks.harvest_of(EACH_REGION)
_TESTED = "[test.ok]=1"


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
            "[n]*[paired]<check_years",
            say("it takes `check_years` years or more, each with both crop and season"),
        ),
        ("[model.r_star]=0", say("at these costs no plant pays")),
    )
    columns = [
        REGION_HEADER,
        Column("n", "Years", "=[model.years]", theme.PLAIN, OK),
        Column(
            "paired",
            "Each has crop and season",
            "=IF(COUNT([past.tons:],[past.days:])=2*[n],1,0)",
            theme.PLAIN,
            OK,
        ),
        Column("why_not", "Why no checks", f"={why_not}", guard=OK, style=theme.NOTE),
        Column("ok", "Can be checked", f'=IF(AND({OK},[why_not]=""),1,0)', theme.PLAIN),
        *guarded(f"AND({OK},[model.years]>=check_years)", *_shape_weights()),
        *guarded(
            f"AND({OK},COUNT([past.capped:])=[model.years],[model.years]>=check_years)",
            *_shape("capped", "capped season"),
        ),
        *guarded(
            "[ok]=1",
            *_range(),
            *_replay(),
            *(column for series in SERIES.items() for column in _shape(*series)),
            *_correlation(),
            *_trend(),
        ),
        *guarded(OK, *_early_frost()),
    ]
    sheet.table("test", sizes.regions, columns, across=True)

    ratio = "[model.cost_ratio]"
    steady = Harvest("[test.next_k_tons]", "[test.next_k_days]", _HARVEST.rho)
    for name, title, guard, harvest, target in (
        (
            "linked",
            "With the recorded correlation",
            _TESTED,
            replace(_HARVEST, rho="[test.link]"),
            ratio,
        ),
        ("steady", "With the trend taken out", "[test.next_ok]=1", steady, ratio),
        ("floored", "With no season below 0 days", OK, _HARVEST, "[test.floored_ratio]"),
    ):
        blocks.solver(
            book.sheets["Solver"],
            name,
            title,
            sizes.regions,
            "=[given.region]",
            guard,
            harvest,
            target,
        )
    for end in ("low", "high"):
        title, rate = f"The {end} end of the range", f"[test.{end}]"
        blocks.outcomes(
            book.sheets["Outcomes"], f"at_{end}", title, sizes.regions, rate, _TESTED, EACH_REGION
        )


def _figure(key: str, header: str, formula: str, number_format: str = theme.RATIO) -> Column:
    return Column(key, header, f"={formula}", number_format)


def _range() -> list[Column]:
    """The delta method on the logarithm of the best rate, through Eq. 20's own derivatives."""
    r, k_h, k_l, rho = "[model.r_star]", _HARVEST.k_h, _HARVEST.k_l, _HARVEST.rho
    both = f"{rho}*{k_h}*{k_l}"

    def elasticity(ds: str, d_top: str) -> str:
        return f"([c]*{ds}*(1-[c]*[b])-({d_top}-[b]*{ds}))/[bend]/{r}"

    by_means = f"((1-[e_h])*{k_h})^2+((1+[e_l])*{k_l})^2-2*(1-[e_h])*(1+[e_l])*{both}"
    by_deviations = f"[e_h]^2+[e_l]^2+2*{rho}^2*[e_h]*[e_l]"
    return [
        _figure("c", "c at r*", f"MAX(-40,MIN(40,{formulas.margin(r, '[at_best.s]')}))"),
        _figure("b", "Slope of s at r*", _HARVEST.spread_slope(r, "[at_best.s]")),
        _figure("bend", "Curvature of the cost", f"(1-[c]*[b])^2+{k_l}^2-[b]^2"),
        _figure(
            "e_h",
            "Elasticity of r* to k_h",
            elasticity(f"({k_h}^2-{r}*{both})/[at_best.s]", f"-{both}"),
        ),
        _figure("e_l", "Elasticity of r* to k_l", elasticity(f"{r}*[b]", f"2*{r}*{k_l}^2-{both}")),
        _figure(
            "error",
            "Standard error of the log rate",
            f"SQRT(ABS(({by_means})/[n]+({by_deviations})/(2*([n]-1))))",
        ),
        _figure("reach", "Range, as a factor", "EXP(MIN(TINV(1-confidence,[n]-1)*[error],10))"),
        _figure("low", "Low end", "[model.best_rate]/[reach]", theme.AMOUNT),
        _figure("high", "High end", "[model.best_rate]*[reach]", theme.AMOUNT),
    ]


def _replay() -> list[Column]:
    chance = "MAX(MIN([at_best.chance],1-1E-12),1E-12)"  # some programs refuse a certainty
    at_most = f"BINOMDIST([finished],[n],{chance},TRUE)"
    at_least = f"BINOMDIST([n]-[finished],[n],1-{chance},TRUE)"
    saved = (
        "([model.crop_value]+[model.capacity_cost])*(SUM([past.lost_best:])-SUM([past.lost_hindsight:]))"
        "+[model.capacity_cost]*([model.best_rate]-[hindsight])*SUM([past.days:])"
    )
    return [
        _figure(
            "finished",
            "Years finished at the best rate",
            "COUNTIF([past.lost_best:],0)",
            theme.PLAIN,
        ),
        _figure("replay_p", "p of that count", f"MIN(1,2*{at_most},2*{at_least})"),
        _figure(
            "hindsight", "Rate of least cost in hindsight", "MIN([past.enough:])", theme.AMOUNT
        ),
        _figure("saved", "Its saving a year", f"MAX(0,({saved})/[n])", theme.WHOLE),
    ]


def _polynomial(x: str, *coefficients: float) -> str:
    terms = (f"{c:+}" + f"*{x}^{power}" * bool(power) for power, c in enumerate(coefficients) if c)
    return f"({''.join(terms).lstrip('+')})"


def _shape_weights() -> list[Column]:
    """They depend only on the number of years."""
    u, scores = "(1/SQRT([n]))", "SUMSQ([past.score:])"
    a1 = _polynomial(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056)
    a2 = _polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)
    return [
        _figure("m1", "Highest normal score", "LARGE([past.score:],1)"),
        _figure("m2", "Next normal score", "LARGE([past.score:],2)"),
        _figure("a1", "Weight of the outer pair", f"[m1]/SQRT({scores})+{a1}"),
        _figure("a2", "Weight of the next pair", f"[m2]/SQRT({scores})+{a2}"),
        _figure(
            "a",
            "Scale of the other weights",
            f"SQRT((1-2*[a1]^2-2*[a2]^2)/({scores}-2*[m1]^2-2*[m2]^2))",
        ),
    ]


def _shape(series: str, word: str) -> list[Column]:
    """Shapiro and Wilk's test, with the approximations of Royston (1992) for 6 years or more."""
    x = f"[past.{series}:]"
    pairs = "".join(f"+([a{i}]-[a]*[m{i}])*(LARGE({x},{i})-SMALL({x},{i}))" for i in (1, 2))
    w = f"([a]*SUMPRODUCT([past.score:],[past.sorted_{series}:]){pairs})^2/DEVSQ({x})"
    misfit = f"LN(MAX(1-[w_{series}],1E-15))"
    few = (
        f"(-LN(MAX(0.459*[n]-2.273-{misfit},1E-15))"
        f"-{_polynomial('[n]', 0.544, -0.39978, 0.025054, -0.0006714)})"
        f"/EXP({_polynomial('[n]', 1.3822, -0.77857, 0.062767, -0.0020322)})"
    )
    many = (
        f"({misfit}-{_polynomial('LN([n])', -1.5861, -0.31082, -0.083751, 0.0038915)})"
        f"/EXP({_polynomial('LN([n])', -0.4803, -0.082676, 0.0030302)})"
    )
    return [
        _figure(
            f"varies_{series}", f"The {word} varies", f"IF(MAX({x})>MIN({x}),1,0)", theme.PLAIN
        ),
        _figure(f"w_{series}", f"Shapiro-Wilk W of the {word}", f"IF([varies_{series}]=1,{w},1)"),
        _figure(f"shape_p_{series}", "p of that W", f"NORMSDIST(-IF([n]<12,{few},{many}))"),
    ]


def significance(r: str, n: str = "[n]") -> str:
    """The p of a correlation among n pairs."""
    return f"TDIST(ABS({r})*SQRT(({n}-2)/MAX(1-{r}^2,1E-15)),{n}-2,2)"


def _correlation() -> list[Column]:
    link = "IF([varies_tons]*[varies_days]=1,MAX(-1,MIN(1,CORREL([past.tons:],[past.days:]))),0)"
    return [
        _figure("link", "Correlation of crop and season", link),
        _figure("link_p", "p of that correlation", significance("[link]")),
        _figure(
            "linked_rate", "Best rate with it", "[linked.root]*[model.average_rate]", theme.AMOUNT
        ),
    ]


def _trend() -> list[Column]:
    """A straight line through each series. Only a significant one is taken out."""
    columns = [
        _figure("mean_year", "Middle year", "AVERAGE([past.year:])", theme.TENTHS),
        _figure("next_year", "Next year", "MAX([past.year:])+1", theme.PLAIN),
    ]
    for series, word in SERIES.items():
        x, r, trends = f"[past.{series}:]", f"[drift_{series}]", f"[trends_{series}]=1"
        fitted = f"[mean_{series}]+[slope_{series}]*([next_year]-[mean_year])"
        residual = f"SQRT(DEVSQ({x})*MAX(1-{r}^2,0)/([n]-2))"
        columns += [
            _figure(f"mean_{series}", f"Recorded mean of the {word}", f"AVERAGE({x})", theme.CENTS),
            _figure(f"sd_{series}", "Its deviation", f"STDEV({x})", theme.CENTS),
            _figure(
                f"drift_{series}",
                f"Correlation of {word} and year",
                f"IF([varies_{series}]=1,CORREL({x},[past.year:]),0)",
            ),
            _figure(
                f"slope_{series}",
                "Change a year",
                f"{r}*[sd_{series}]/STDEV([past.year:])",
                theme.CENTS,
            ),
            _figure(f"trend_p_{series}", "p of that trend", significance(r)),
            _figure(
                f"trends_{series}",
                "It is significant",
                f"IF([trend_p_{series}]<significance,1,0)",
                theme.PLAIN,
            ),
            _figure(
                f"next_mean_{series}",
                "Next year's mean",
                f"IF({trends},{fitted},[model.mean_{series}])",
                theme.CENTS,
            ),
            _figure(
                f"next_sd_{series}",
                "Next year's deviation",
                f"IF({trends},{residual},[model.sd_{series}])",
                theme.CENTS,
            ),
            _figure(
                f"next_k_{series}",
                "Their ratio",
                f'IF([next_mean_{series}]>[next_sd_{series}],[next_sd_{series}]/[next_mean_{series}],"")',
            ),
        ]
    rate = "=[steady.root]*[next_mean_tons]/[next_mean_days]"
    return [
        *columns,
        _figure(
            "next_ok",
            "Next year can be solved",
            "IF(COUNT([next_k_tons],[next_k_days])=2,1,0)",
            theme.PLAIN,
        ),
        Column("next_rate", "Best rate next year", rate, theme.AMOUNT, "[next_ok]=1"),
    ]


def _early_frost() -> list[Column]:
    """Flooring the season at 0 adds its expected shortfall below 0 to both sides of Eq. 20."""
    k_l, ratio = _HARVEST.k_l, "[model.cost_ratio]"
    return [
        _figure("no_season", "Chance of 0 days or less", f"IF({k_l}>0,NORMSDIST(-1/{k_l}),0)"),
        _figure(
            "below",
            "Expected share of the season below 0",
            formulas.below_zero(k_l, "[no_season]"),
        ),
        _figure("floored_ratio", "Cost ratio that allows for it", f"{ratio}-[below]*(1-{ratio})"),
        _figure(
            "floored_rate",
            "Best rate with no season below 0",
            "[floored.root]*[model.average_rate]",
            theme.AMOUNT,
        ),
    ]
