"""Each figure on Checks against scipy.stats or a simulation, on data that passes and that fails."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

import harvest_xl as hx
from tests.support import oracle
from tests.support.plans import built_from, example_history, plan_of, seasons_csv, simulated

RATIO = 28 / 278
_random = np.random.default_rng(5)
_BELL = stats.norm.ppf((np.arange(22) + 0.5) / 22)
_A, _B, _YEARS = _random.permutation(_BELL), _random.permutation(_BELL), np.arange(22)
TONS, DAYS = 50_000 + 7000 * _A, 40 + 11 * _B
HISTORIES = {
    "good": (TONS, DAYS),
    "link": (TONS, 40 - 10 * _A + 4 * _B),
    "shape": (np.where(_YEARS == 9, 130_000, TONS), DAYS),
    "trend": (TONS + 1500 * _YEARS, DAYS),
    "later": (TONS, DAYS + 1.5 * _YEARS),
    "frost": (TONS, np.maximum(25 + 19 * _B, 0)),
    "replay": (np.tile(TONS, 2), np.tile(np.where(_YEARS == 9, 120, 30 + _B), 2)),
    "hindsight": (TONS, np.where(_YEARS % 11 == 3, 12, 45 + _B)),
    "range": (TONS[:8], 40 + 19 * _B[:8]),
    "level": (np.full(22, 50_000), DAYS),
}
NAMES = list(HISTORIES)


@pytest.fixture(scope="module")
def plan():
    return plan_of(seasons_csv(HISTORIES))


@pytest.fixture(scope="module", params=["ironcalc", "libreoffice"])
def figure(request, plan):
    """A figure of the plan's checks, or of the paper's once the region has been chosen."""
    chosen = cache(
        lambda name: plan.after(lambda book: book.set(picked_region=name), request.param)
    )

    def of(name, region):
        values = chosen(region)[name]
        return values[0] if name.startswith(("paper_", "noted_")) else values[NAMES.index(region)]

    return of


@pytest.mark.parametrize("name", NAMES[:-1])
def test_the_figures_agree_with_scipy(figure, name):
    region = oracle.Region(*HISTORIES[name])
    link = stats.pearsonr(region.tons, region.days)
    assert [figure("sure_link", name), figure("sure_link_p", name)] == approx(list(link), abs=1e-9)
    rid = [signal.detrend(series) for series in HISTORIES[name]]
    assert figure("sure_partial", name) == approx(stats.pearsonr(*rid).statistic)
    k_h, k_l = figure("next_k_h", name), figure("next_k_l", name)
    today, one = figure("sure_r_today", name), figure("sure_r_one", name)
    linked, apart = (
        oracle.lost(today, k_h, k_l, rho) - oracle.lost(one, k_h, k_l, rho)
        for rho in (link.statistic, 0)
    )
    crop = figure("next_base_crop", name) * figure("next_scale2", name)
    assert figure("sure_linked_more", name) == approx(250 * crop * (linked - apart))

    year, moments = np.arange(len(region.tons)), []
    for key, series in (("tons", region.tons), ("days", region.days)):
        shape = [figure(f"paper_w_{key}", name), figure(f"paper_shape_p_{key}", name)]
        assert shape == approx(list(stats.shapiro(series)), abs=1e-6)
        line = stats.linregress(year, series)
        trend = [figure(f"paper_slope_{key}", name), figure(f"paper_trend_p_{key}", name)]
        assert trend == approx([line.slope, line.pvalue], abs=1e-8)
        about_line = (series - line.slope * year).std(ddof=2)
        next_year = line.intercept + line.slope * len(year), about_line
        moments += next_year if line.pvalue < 0.05 else (series.mean(), series.std(ddof=1))
    crop, crop_sd, season, season_sd = moments
    steady = crop / season * oracle.rstar(crop_sd / crop, season_sd / season, RATIO)
    assert figure("paper_next_rate", name) == approx(steady)

    assert figure("paper_no_season", name) == approx(stats.norm.cdf(-1 / region.k[1]))
    floored = region.average * oracle.rstar(*region.k, RATIO, floor=0)
    assert figure("paper_floored_rate", name) == approx(floored, rel=1e-4)


def recorded_cost(region, rate):
    short = region.tons - rate * region.days
    return np.mean(250 * np.maximum(short, 0) + 28 * np.maximum(-short, 0))


@pytest.mark.parametrize("name", NAMES)
def test_hindsight_is_the_cheapest_rate_over_the_recorded_years(figure, name):
    region, rate = oracle.Region(*HISTORIES[name]), figure("paper_hindsight", name)
    least = min(recorded_cost(region, other) for other in np.linspace(0, 15_000, 3001))
    assert recorded_cost(region, rate) <= least + 1e-6
    saved = recorded_cost(region, region.best) - recorded_cost(region, rate)
    assert figure("paper_saved", name) == approx(saved)

    finished, years = int((region.tons <= region.best * region.days).sum()), len(region.tons)
    count = stats.binom(years, region.chance(region.best))
    assert figure("paper_finished", name) == finished
    assert figure("paper_replay_p", name) == approx(
        min(1, 2 * count.cdf(finished), 2 * count.sf(finished - 1))
    )


@pytest.mark.parametrize(
    "check", ["link", "shape", "trend", "frost", "replay", "hindsight", "range"]
)
def test_data_built_to_fail_a_check_does(figure, check):
    name = "found_link" if check == "link" else f"noted_{check}"
    assert (figure(name, check), figure(name, "good")) == ("Look", "Fine")
    assert "linked" in figure("found_verdict", "link")


def test_series_that_only_drift_together_are_not_called_linked():
    values = plan_of(seasons_csv({"R": (TONS + 3000 * _YEARS, DAYS + 2 * _YEARS)})).stored()
    assert values["sure_link_p"][0] < 0.01
    assert values["found_link_words"][0].endswith("they may only both drift with the years.")


def test_good_data_gets_no_warning(figure):
    assert figure("found_verdict", "good") == "No check warns against the decision."
    assert figure("found_verdict", "level") == "No check warns against the decision."


def test_entering_the_link_or_the_trend_clears_its_warning(plan):
    stored = plan.after(lambda book: book.set(picked_region="trend"))
    link, trend = NAMES.index("link"), NAMES.index("trend")

    def edit(book):
        book.type("Regions", link, Correlation=round(stored["sure_link"][link], 2))
        mean, sd = stored["paper_next_mean_tons"][0], stored["paper_next_sd_tons"][0]
        book.type("Regions", trend, Mean_tons=mean, SD_tons=sd).set(picked_region="trend")

    values = plan.after(edit)
    assert values["found_link"][link] == values["noted_trend"][0] == "Fine"
    assert values["rates_best"][trend] == approx(stored["paper_next_rate"][0])


def delta_range(tons, days, rho=0.0):
    """The 90% range of each history in the last axis, by finite differences."""
    years = tons.shape[-1]
    sd = np.array([tons.std(-1, ddof=1), days.std(-1, ddof=1)])
    estimate = np.array([tons.mean(-1), days.mean(-1), *sd])

    def log_rate(nudge):
        x = (estimate.T * (1 + nudge)).T
        return np.log(x[0] / x[1] * hx.rstar(x[2] / x[0], x[3] / x[1], RATIO, rho))

    slopes = np.array([log_rate(h) - log_rate(-h) for h in 1e-5 * np.eye(4)]) / (2e-5 * estimate)
    variance = sum(
        (a * a + b * b + 2 * link * a * b) / count
        for (a, b), link, count in (
            (slopes[:2] * sd, rho, years),
            (slopes[2:] * sd, rho**2, 2 * (years - 1)),
        )
    )
    return np.exp(stats.t.interval(0.9, years - 1, log_rate(0), np.sqrt(variance)))


@pytest.mark.parametrize("rho", [0, -0.5])
def test_the_range_is_the_delta_methods(rho):
    values = plan_of(seasons_csv({"R": (TONS, DAYS)}), f"Region,Correlation\nR,{rho}\n").stored()
    ends, region = delta_range(TONS, DAYS, rho), oracle.Region(TONS, DAYS, rho=rho)
    assert values["paper_low"] + values["paper_high"] == approx(list(ends))
    assert values["low_end_cost"] + values["high_end_cost"] == approx([*map(region.cost, ends)])


@pytest.mark.parametrize(("k_h", "k_l"), [(0.05, 0.25), (0.15, 0.35), (0.25, 0.45)])
def test_that_range_covers_the_true_rate(k_h, k_l):
    tons, days = np.array(list(simulated(4000, 22, 0, k_h, k_l).values())).swapaxes(0, 1)
    low, high = delta_range(tons, days)
    true_rate = 50_000 / 40 * oracle.rstar(k_h, k_l, RATIO)
    assert 0.85 <= np.mean((low <= true_rate) & (true_rate <= high)) <= 0.95


def test_good_data_is_mostly_left_alone_and_the_plans_range_covers_the_true_size():
    built = built_from(seasons_csv(simulated(50, 22, seed=0)))
    assert built["found_doubts"][:50].count("") >= 42
    true_size = 50_000 / 40 * oracle.rstar(0.15, 0.35, 28 / 250)
    off = np.log(np.divide(built["order_sized"][:50], true_size))
    assert 41 <= np.count_nonzero(abs(off) < np.log(built["sure_reach"][:50])) < 50


def test_the_replay_is_live(example, engine):
    def edit(book):
        book.set(picked_region="Michigan").type(
            "Seasons", None, Region="Michigan", Year=2026, Tons=50000, Days=9
        )

    tons, days = example_history("Michigan")
    region, values = oracle.Region([*tons, 50000], [*days, 9]), example.after(edit, engine)
    assert values["replay_year"] == [str(year) for year in range(2016, 2027)]
    rates = {"current": 1150, "best": region.best, "policy": region.policy(0.85)}
    totals = values.rows("replays", "finished", "expected", "cost")
    for (choice, rate), total in zip(rates.items(), totals, strict=True):
        short = region.tons - rate * region.days
        assert values[f"replay_lost_{choice}"] == approx(np.maximum(short, 0))
        assert values[f"replay_idle_{choice}"] == approx(np.maximum(-short, 0))
        assert total == approx(
            [np.mean(short <= 0), region.chance(rate), recorded_cost(region, rate)]
        )
    assert values["whole_sorted_tons"] == sorted(region.tons)


def test_checks_that_cannot_be_made_say_so():
    overrides = "Region,Mean tons,SD tons,Mean days,SD days\nGuess,1000,150,30,18\n"
    values = plan_of(overrides, seasons_csv({"Young": (TONS[:5], DAYS[:5])})).stored()
    guess, young = values["found_verdict"]
    assert "cannot be told: the plan uses only overrides" in guess
    assert "cannot be told: it takes 8 crops and 8 seasons" in young
    results = dict(values.rows("checks", "check", "result"))
    made = {check: result for check, result in results.items() if result != "Not made"}
    assert (made, len(results)) == ({"Crop value": "Fine", "No season at all": "Look"}, 16)


def test_the_checks_on_the_decision_come_first(example):
    assert example.stored()["checks_about"] == ["Decision"] * 10 + ["The paper"] * 6


def delivered(**days_after_frost):
    """Tickets and frosts of 2014 to 2025. Deliveries end ten days early, but in the years given."""
    tickets, frosts = "Region,Date,Grower,Tons\n", "Region,Year,Frost\n"
    for region, late in days_after_frost.items():
        for year in range(2014, 2026):
            start, days = date(year, 9, 20), 30 + year % 5
            frosts += f"{region},{year},{start + timedelta(days)}\n"
            for day in range(days + late.get(year, -10) + 1):
                tickets += f"{region},{start + timedelta(day)},{region} Farm,20\n"
    return tickets, frosts


@pytest.fixture(scope="module")
def ticketed():
    return plan_of(
        *delivered(Early={2025: -3}, Lately={2021: -2, 2024: 7}, Once={2020: 0}, After={2014: 8})
    )


def test_deliveries_near_or_past_the_frost_are_named_on_checks_and_in_the_headline(ticketed):
    values = ticketed.stored()
    assert values["found_deliveries"] == ["Fine", "Look", "Look", "Look"]
    _, lately, once, after = values["found_deliveries_words"]
    header = ticketed.areas["seasons_corner"].top
    assert f"ran up to it in 2 years, from Seasons row {header + 20}. If crop was left" in lately
    assert f"ran up to it in 1 year, from Seasons row {header + 31}." in once
    assert f"well after it in 1 year, from Seasons row {header + 37}." in after
    assert ("too small" in after, "too large" in lately) == (False, False)
    # 2020 is not among the five crops that make next year's.
    early, lately, once, after = values["decision_words"]
    assert "deliveries" not in early + once
    assert "deliveries ran up to the frost" in lately
    assert "deliveries went on after the frost" in after


def test_doing_as_the_deliveries_check_says_clears_it(ticketed, engine):
    def corrected(book):
        book.type("Seasons", 11, Last_delivery="see the ledger")
        book.type("Seasons", 19, Last_delivery=None).type("Seasons", 22, Last_delivery=None)
        book.type("Seasons", 36, Frost=date(2014, 11, 15))

    values = ticketed.after(corrected, engine)
    assert values["found_deliveries"] == ["Fine", "Fine", "Look", "Fine"]
    assert values["model_compared"] == [11, 10, 12, 12]
