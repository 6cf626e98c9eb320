"""The decision in cash, on years that it has not seen.

    python -m tests.benchmarks.backtest CROPS WEATHER [--start MM-DD]

CROPS holds tons by region and year, and WEATHER one station's daily temperatures. Few places have
both, so each region's crops are set beside the station's latest seasons, year for year, with any
gaps closed up.

A trial starts in any year with ten crops behind it. For five years running a rule orders steps,
knowing only the years before. Each step serves ten years, from the harvest after the coming one,
and is paid the crop that it really saved, less its annuity. A trial's money is counted in shares
of its crop, so that large regions do not outweigh the rest.
"""

import argparse
import csv
import itertools
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import stats

import harvest_xl as hx
from harvest_xl import jobs
from harvest_xl.model import crops, rules
from harvest_xl.model.plan import Plant
from harvest_xl.records import reading
from harvest_xl.records.files.opening import open_all
from harvest_xl.records.load import merged
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Report

VALUE, LIFE, LEAST_PAST, ORDERING = 250, 10, 10, 5
PLANTS = (1.05, 1.25, 1.5)  # times the latest crops over the average season
STEP = 0.12  # of the plant
PRICES = (1_500_000 / 180, 2_200_000 / 180)  # for each ton a day
MOST_STEPS = 60  # that hindsight considers
ANNUITY = sum((1 + rules.INTEREST) ** -year for year in range(1, LIFE + 1))


def the_plan(plant, tons):
    return plant.steps()


def last_five(plant, tons):
    """The rules of format 2: the mean of the last five crops, held level."""
    years = np.arange(len(tons))
    scatter = np.std(tons - np.polyfit(years, tons, 1)[0] * years, ddof=2)
    mean = tons[-5:].mean()
    return replace(plant, crop=crops.NextCrop(mean, min(scatter, mean), 0)).steps()


def thirty_days(plant, tons):
    return _steps_to(plant, tons[-5:].mean() / 30)


def the_paper(plant, tons):
    k_h, k_l = (min(stats.variation(series, ddof=1), 1) for series in (tons, plant.days))
    idle = plant.charge / plant.step_rate / plant.days.mean()
    r = hx.rstar(k_h, k_l, idle / (idle + VALUE))
    return _steps_to(plant, r * tons.mean() / plant.days.mean())


def _steps_to(plant, rate):
    return max(round((rate - plant.current_rate) / plant.step_rate), 0)


RULES = {
    "The plan": the_plan,
    "The last five crops, held level (format 2)": last_five,
    "The 30-day rule, on the last five crops": thirty_days,
    "The paper's best rate": the_paper,
}


@dataclass
class Trial:
    tons: np.ndarray
    days: np.ndarray
    start: int  # the first coming harvest, as an index
    size: float
    price: float

    def __post_init__(self):
        self.crop = self.tons[: self.start][-5:].mean()
        self.rate = self.size * self.crop / self.days[: self.start].mean()
        self.step = STEP * self.rate

    def plant(self, year, owned):
        tons = self.tons[:year]
        crop = crops.forecast(np.arange(float(year)), tons)
        rate = self.rate + owned * self.step
        return Plant(crop, self.days[:year], VALUE, rate, self.step, self.price * self.step)

    def flows(self, year, before, after):
        """Each year's crop saved less the annuity, for steps ordered before the harvest `year`."""
        served = slice(year + 1, year + 1 + LIFE)
        lost = [
            np.maximum(self.tons[served] - (self.rate + n * self.step) * self.days[served], 0)
            for n in (before, after)
        ]
        return VALUE * np.subtract(*lost) - (after - before) * self.price * self.step / ANNUITY

    @property
    def years(self):
        return range(self.start, self.start + ORDERING)

    def orders(self, rule):
        """The year of each order, and the steps before and after it."""
        owned = 0
        for year in self.years:
            if steps := rule(self.plant(year, owned), self.tons[:year]):
                yield year, owned, owned + steps
                owned += steps

    def gain(self, orders):
        return sum(self.flows(*order).sum() for order in orders) / self.crop

    def hindsight(self):
        """Each step is ordered in its best year, or never."""
        gains = (max(self.gain([(y, n, n + 1)]) for y in self.years) for n in range(MOST_STEPS))
        return sum(itertools.takewhile(lambda gain: gain > 0, gains))

    def odds(self, year, before, after):
        """The risk that the plan gave, and whether the order did lose money."""
        worth = self.flows(year, before, after) @ (1 + rules.INTEREST) ** -np.arange(1, LIFE + 1)
        return self.plant(year, before).risk(after - before), worth < 0


def trials(tons, seasons):
    days = seasons[-len(tons) :]
    starts = range(LEAST_PAST, len(tons) - ORDERING - LIFE + 1)
    return [Trial(tons, days, *case) for case in itertools.product(starts, PLANTS, PRICES)]


def read_crops(path, options):
    """Each region's crops in order. A file of many places asks which is meant: here, all are."""
    report = Report()
    try:
        rows = merged(reading.read(open_all([path], None, report), options, report), report).seasons
        report.raise_problems()
    except InputError as error:
        for question in error.questions if not options.region else ():
            for answer in question.choices.values():
                yield from read_crops(path, options.answered(question, answer))
        return
    regions = defaultdict(dict)
    for values in (row.values for row in rows if row.values.get("tons")):
        regions[values["region"]][values["year"]] = values["tons"]
    for tons in regions.values():
        yield np.array([tons[year] for year in sorted(tons)], float)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("crops", type=Path)
    parser.add_argument("weather", type=Path)
    parser.add_argument("--start", default="09-25", help="default: %(default)s")
    arguments = parser.parse_args()
    options = Options(start=tuple(map(int, arguments.start.split("-"))))
    table = jobs.frost([arguments.weather], None, options, Report()).table
    seasons = np.array([float(row["Days"]) for row in csv.DictReader(table.splitlines())])
    regions = [
        trials(tons[-len(seasons) :], seasons) for tons in read_crops(arguments.crops, Options())
    ]
    tried = list(itertools.chain(*regions))

    if not tried:
        parser.error(f"it takes {LEAST_PAST + ORDERING + LIFE} years of crops, and of weather")

    best = sum(trial.hindsight() for trial in tried)
    print(f"{len(tried):,} trials in {sum(map(bool, regions))} regions.\n")
    print("| Rule | Share of hindsight's gain | First orders that lost money |\n|---|---|---|")
    risks = {}
    for name, rule in RULES.items():
        made = [(trial, list(trial.orders(rule))) for trial in tried]
        share = sum(trial.gain(orders) for trial, orders in made) / best
        risks[name], lost = np.mean([t.odds(*orders[0]) for t, orders in made if orders], axis=0)
        print(f"| {name} | {share:z.0%} | {lost:.0%} |", flush=True)
    print(f"\nThe risk that the plan gave its first orders averaged {risks['The plan']:.0%}.")


if __name__ == "__main__":
    main()
