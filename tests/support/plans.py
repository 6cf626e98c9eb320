"""Illustrative records, and planning workbooks built from them."""

import csv
import tempfile
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np

from harvest_xl.records.load import load
from harvest_xl.records.report import Report
from harvest_xl.workbook.planning.build import build
from tests.support import engines

ROOT = Path(__file__).parents[2]
# The tests' own example, so that the one which is shipped can change.
COOPERATIVE = [
    ROOT / "tests/support/cooperative" / f"{n}.csv" for n in ("seasons", "regions", "growers")
]


class Plan:
    def __init__(self, built):
        self.data, self.areas, self.tables = built.data, built.book.areas, built.book.tables

    def stored(self):
        return engines.stored(self.data, self.areas)

    def opened(self):
        return engines.Opened(self.data)

    def after(self, edit, engine="ironcalc"):
        """Every value once `edit` has typed in the file. No input may cause a raw error."""
        opened = self.opened()
        edit(opened)
        values = opened.recalculated(engine, self.areas)
        assert [error for error in values.errors() if error[0] not in INPUT_SHEETS] == []
        return values


INPUT_SHEETS = ("Seasons", "Regions", "Growers")
INPUTS = (*INPUT_SHEETS, "Settings")
REPORTS = (
    "Summary",
    "What if",
    "Capacity",
    "Planting",
    "Harvesters",
    "Grower rates",
    "Checks",
    "The paper",
)


def cooperative():
    records = load(COOPERATIVE, Report())
    records.settings |= {"plan_note": "Illustrative.", "interest": 0.06, "first_plan_year": 2027}
    return records


def built_from(*texts):
    if not texts:
        return build(cooperative())
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(Path(folder, f"{n}.csv"), text) for n, text in enumerate(texts)]
        return build(load(paths, Report()))


@cache
def plan_of(*texts):
    """From the text of CSV files, or from the cooperative. The same texts are built only once."""
    return Plan(built_from(*texts))


def write(path, text, encoding="utf-8"):
    Path(path).write_bytes(text.encode(encoding))
    return Path(path)


def seasons_csv(histories, last_year=2025):
    """`histories` gives each region's tons and days."""
    return "Region,Year,Tons,Days\n" + "".join(
        f"{region},{last_year - len(tons) + 1 + n},{float(t)!r},{float(d)!r}\n"
        for region, (tons, days) in histories.items()
        for n, (t, d) in enumerate(zip(tons, days, strict=True))
    )


def simulated(regions, years, seed, k_h=0.15, k_l=0.35):
    """Histories that meet the model's assumptions, with a season of at least 0 days."""
    normal = np.random.default_rng(seed).standard_normal
    return {
        f"R{n}": (50_000 * (1 + k_h * normal(years)), np.maximum(40 * (1 + k_l * normal(years)), 0))
        for n in range(regions)
    }


def example_history(region):
    rows = csv.DictReader(COOPERATIVE[0].read_text().splitlines()[1:])
    own = [row for row in rows if row["Region"] == region]
    days = [(date.fromisoformat(r["Frost"]) - date.fromisoformat(r["Start"])).days for r in own]
    return [float(row["Tons"]) for row in own], days
