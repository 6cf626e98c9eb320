"""Illustrative plants: worked cases with known answers, and others drawn at random."""

from dataclasses import replace

import numpy as np

import harvest_xl as hx
from tests.support.cash_flows import Plant
from tests.support.plans import built_from

TONS = (41000, 44500, 39800, 47200, 45100, 50300, 46900, 52800, 49500, 55400, 51700, 56600)
DAYS = (34, 27, 41, 22, 36, 30, 45, 25, 38, 31, 19, 36)
BASE = Plant(TONS, DAYS, 1700, 180, 1_500_000)
# Recovery, steps, saved a year, present value and risk, by numerical integration.
WORKED = {
    "base": (BASE, (88.987, 3, 1_151_829, 4_818_565, 24.7)),
    "level": (replace(BASE, growth=0), (89.597, 2, 807_688, 2_672_859, 26.9)),
    "growing": (replace(BASE, growth=0.06), (86.986, 4, 1_900_009, 15_129_199, 16.4)),
    "costly": (replace(BASE, running=45, upkeep=60_000), (88.987, 2, 631_126, 2_192_830, 31.5)),
    "six days": (replace(BASE, week=6), (81.050, 4, 2_088_541, 10_358_418, 18.9)),
    "slow": (replace(BASE, lead=3), (88.987, 3, 1_305_934, 3_945_353, 26.5)),
    "old weather": (replace(BASE, days=DAYS[:8]), (89.576, 3, 1_091_954, 4_357_928, 25.9)),
    "falling": (
        replace(BASE, tons=TONS[::-1], current=1100),
        (84.124, 2, 955_969, 2_043_735, 29.2),
    ),
}
_HEADERS = {
    "current": "Current rate",
    "step": "Step rate",
    "capital": "Step capital",
    "value": "Crop value",
    "growth": "Growth",
    "lead": "Lead time",
    "rho": "Correlation",
    "longest": "Longest season",
    "running": "Running cost",
    "upkeep": "Step upkeep",
    "week": "Working days",
}


def drawn(count, seed):
    random, plants = np.random.default_rng(seed), []
    for n in range(count):
        crops, seasons = random.integers(4, 16, 2)
        days = np.maximum(random.normal(35, random.uniform(2, 12), seasons), 0).round()
        days[0] = 150 if n % 3 == 0 else days[0]
        drift = (1 + random.uniform(-0.06, 0.06)) ** np.arange(1 - crops, 1)
        plants.append(
            Plant(
                tuple((drift * random.normal(50_000, random.uniform(0, 8000), crops)).round()),
                tuple(days),
                current=random.integers(900, 2200),
                step=random.integers(100, 500),
                capital=random.integers(600, 4000) * 1000,
                growth=round(random.uniform(-0.15, 0.1), 3) if n % 2 else None,
                lead=random.integers(0, 5),
                rho=random.choice([0, 0, -0.4, 0.5]),
                longest=random.choice([366, 366, 42]),
                running=random.choice([0, 45]),
                upkeep=random.choice([0, 50_000]),
                week=random.choice([5, 6.5, 7]),
                years=(*sorted(random.choice(range(2005, 2025), crops - 1, False)), 2025),
            )
        )
    return plants


def ordered(plant):
    """The plant, as harvest_xl.order takes it."""
    return hx.order(
        *(plant.tons, plant.days, plant.value, plant.current, plant.step, plant.capital),
        *(plant.interest, plant.life, plant.growth, plant.running, plant.upkeep, plant.week),
        lead_time=plant.lead,
        longest_season=plant.longest,
        rho=plant.rho,
        years=plant.years or range(2026 - len(plant.tons), 2026),
    )


def tables_for(plants):
    """Each plant's crops end in 2025. Its seasons run on from the year of its first crop."""
    regions, seasons = [["Region", *_HEADERS.values(), "Capacity cost"]], []
    for name, plant in plants.items():
        regions.append([f'"{name}"', *(getattr(plant, key) for key in _HEADERS), 28])
        years = plant.years or range(2026 - len(plant.tons), 2026)
        tons = dict(zip(years, plant.tons, strict=True))
        days = dict(enumerate(plant.days, min(years[0], 2026 - len(plant.days))))
        seasons += [[f'"{name}"', y, tons.get(y), days.get(y)] for y in sorted(tons | days)]
    return [
        "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in table)
        for table in (regions, [["Region", "Year", "Tons", "Days"], *seasons])
    ]


def built_for(plants):
    return built_from(*tables_for(plants))


def spoken(money, figures=2):
    rounded = float(f"{money:.{figures}g}")
    return f"${rounded / 1e6:g} million" if rounded >= 1e6 else f"${rounded:,.0f}"
