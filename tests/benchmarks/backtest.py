"""The plan's rules against the paper's, on years that neither has seen.

    python -m tests.benchmarks.backtest FILE [FILE ...] [--start MM-DD]

A file holds crops, seasons or both, by region and year, or one station's daily weather. Each rule
picks a rate from the years before, and is charged the paper's cost in the next real year. Crops
and seasons are tried apart, each against a bell curve that stands in for the other, since few
records have both. A rule's cost over a series is divided by that of the paper's fit.
"""

import argparse
import csv
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import stats

import harvest_xl as hx
from harvest_xl import jobs
from harvest_xl.records.columns import Options
from harvest_xl.records.files import opening
from harvest_xl.records.merge import merge
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.tables import own_workbook, shapes
from harvest_xl.records.weather import stations

C_H, C_R, K_H, K_L = 250, 28, 0.15, 0.35
RATIO = C_R / (C_R + C_H)
WINDOW, LEAST_PAST, LEAST_TRIALS = 22, 10, 5
_RATES = np.geomspace(0.002, 1, 3000)  # for a crop of 1: from 500 days to one


def _about_line(years, values):
    line = stats.linregress(years, values)
    return line, np.std(values - line.slope * years, ddof=2)


def _line(years, values, year):
    """The mean and deviation, with a significant trend carried on."""
    line, scatter = _about_line(years, values)
    ahead = line.intercept + line.slope * year
    return (ahead, scatter) if line.pvalue < 0.05 and ahead > 0 else _plain(values)


def _plain(values):
    return values.mean(), values.std(ddof=1)


def for_crop(mean, sd):
    """The best rate for this crop, and a season of 1."""
    return mean * hx.rstar(min(sd / mean, 1), K_L, RATIO)


def for_season(mean, sd):
    """The best rate for this season, and a crop of 1."""
    return hx.rstar(K_H, min(sd / mean, 1), RATIO) / mean


def crop_cost(rate, tons):
    return tons * hx.cost(rate / tons, 0, K_L, C_H, C_R)


def season_cost(rate, days):
    return hx.cost(rate * days, K_H, 0, C_H, C_R)


def _as_recorded(days):
    return _RATES[season_cost(_RATES[:, None], days).mean(axis=1).argmin()]


def _as_the_plan(days):
    uneven = stats.shapiro(days).pvalue < 0.01 or days.max() > 4 * np.median(days)
    return _as_recorded(days) if uneven else for_season(*_plain(days))


# Each rule takes the earlier years, their values and the year to plan for. The paper's is first.
CROP_RULES = {
    "paper": lambda t, x, year: for_crop(*_plain(x[-WINDOW:])),
    "Crop: mean of the last five (the plan)": lambda t, x, year: for_crop(
        x[-5:].mean(), _about_line(t[-WINDOW:], x[-WINDOW:])[1]
    ),
    "Crop: a straight line, when significant": lambda t, x, year: for_crop(
        *_line(t[-WINDOW:], x[-WINDOW:], year)
    ),
}
SEASON_RULES = {
    "paper": lambda t, x, year: for_season(*_plain(x[-WINDOW:])),
    "Season: as recorded when uneven (the plan)": lambda t, x, year: _as_the_plan(x[-WINDOW:]),
    "Season: always as recorded": lambda t, x, year: _as_recorded(x[-WINDOW:]),
    "Season: a straight line, when significant": lambda t, x, year: for_season(
        *_line(t[-WINDOW:], x[-WINDOW:], year)
    ),
    "Season: all earlier years": lambda t, x, year: for_season(*_plain(x)),
    "The 30-day rule": lambda t, x, year: 1 / 30,
    "Average crop / average season": lambda t, x, year: 1 / x[-WINDOW:].mean(),
}


def against_the_paper(series, rules, cost):
    """Each rule's cost over this {year: value}, as a multiple of the paper's."""
    years, values = np.array(sorted(series.items()), float).T
    totals = {
        name: sum(
            cost(rule(years[:n], values[:n], years[n]), values[n])
            for n in range(LEAST_PAST, len(years))
        )
        for name, rule in rules.items()
    }
    return {name: total / totals["paper"] for name, total in totals.items() if name != "paper"}


def read(path, options):
    """The file's crops and seasons, each as {name: {year: value}}."""
    crops, seasons, report = defaultdict(dict), defaultdict(dict), Report()
    grids = [grid for file in opening.read(path, None, report) for grid in file.grids]
    if own_workbook.is_planning(grids):
        grids = [grid for grid in grids if grid.sheet == "Seasons"]
    if stations.take_out(grids, options)[0]:
        for row in csv.DictReader(jobs.frost([path], None, options, report).table.splitlines()):
            seasons[path][int(row["Year"])] = float(row["Days"])
        return crops, seasons
    each, options = shapes.finish(shapes.read(str(path), grids, options, report), options, report)
    for row in merge([table for own in each for table in own], options.region, report).seasons:
        values, name = row.values, (path, row.values["region"])
        if values.get("tons"):
            crops[name][values["year"]] = values["tons"]
        if {"start", "frost"} <= values.keys():
            values["days"] = max((values["frost"] - values["start"]).days, 0)
        if "days" in values:
            seasons[name][values["year"]] = values["days"]
    report.raise_problems()
    return crops, seasons


def read_each_region(path, options):
    """A file of many places asks which is meant. Here they all are, less any that is refused."""
    try:
        yield read(path, options)
    except InputError as error:
        if options.region or [question.option for question in error.questions] != ["region"]:
            print(f"Passed over: {error.args[0].splitlines()[0]}", file=sys.stderr)
            return
        (question,) = error.questions
        for region in question.choices.values():
            yield from read_each_region(path, options.answered(question, region))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--start", default="09-25", help="for weather; default: %(default)s")
    arguments = parser.parse_args()
    options = Options(start=tuple(map(int, arguments.start.split("-"))))
    crops, seasons = {}, {}
    for path in arguments.files:
        for more_crops, more_seasons in read_each_region(path, options):
            crops |= more_crops
            seasons |= more_seasons

    steady = np.random.default_rng(0).normal(1, K_H, (60, 40))  # where the paper's rule is right
    print("| Rule | Tried on | Cost against the paper's | Lower in |\n|---|---|---|---|")
    for kind, found, rules, cost in (
        ("real crops", crops.values(), CROP_RULES, crop_cost),
        ("simulated steady crops", [dict(enumerate(x)) for x in steady], CROP_RULES, crop_cost),
        ("real seasons", seasons.values(), SEASON_RULES, season_cost),
    ):
        long = [series for series in found if len(series) >= LEAST_PAST + LEAST_TRIALS]
        ratios = [against_the_paper(series, rules, cost) for series in long]
        for name in list(rules)[1:] if ratios else ():
            own = np.array([ratio[name] for ratio in ratios])
            change, lower = stats.gmean(own) - 1, (own < 1).sum()
            print(f"| {name} | {len(own)} {kind} | {change:+z.0%} | {lower} |")


if __name__ == "__main__":
    main()
