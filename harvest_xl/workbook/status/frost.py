"""When this year's frost may come, from past years. Every day here is counted from the status's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import NormalDist, fmean, median, stdev
from typing import Any

from harvest_xl.model.domain import FEWEST_YEARS
from harvest_xl.model.seasons import is_uneven
from harvest_xl.records.schema import frost_date

Values = Mapping[str, Any]  # a row of Seasons or Regions

_LEAST_ODDS = 1e-6  # of no frost so far. Past this, the bell curve's tail means nothing.
_GUESS_SPAN = 2 * NormalDist().inv_cdf(0.9)  # deviations from a Low season to a High one


@dataclass(frozen=True)
class Frost:
    """A bell curve, or each of the recorded days as equally likely."""

    recorded: Sequence[float]
    bell: NormalDist | None
    dated: bool  # or else it is a season's length after this year's start

    @property
    def has_odds(self) -> bool:
        """Whether past years say anything about a frost that has not come yet."""
        if self.bell:
            return 1 - self.bell.cdf(0) > _LEAST_ODDS
        return any(day > 0 for day in self.recorded)

    @property
    def is_overdue(self) -> bool:
        return bool(self.recorded) and max(self.recorded) <= 0

    def day_by(self, chance: float) -> float:
        """The day by which it has come with this chance, given that it has not come yet."""
        if self.bell:
            return self.bell.inv_cdf(1 - (1 - chance) * (1 - self.bell.cdf(0)))
        ahead = sorted(day for day in self.recorded if day > 0)
        return next(day for n, day in enumerate(ahead, 1) if n / len(ahead) >= chance)


def fitted(seasons: Sequence[Values], region: Values, year: int, start: date, on: date) -> Frost:
    """From the frost dates of `seasons`, moved to `year`, or failing those from their lengths."""

    def moved(day: date, season: Values) -> int:
        first = day.replace(year=day.year + year - season["year"], day=1)
        return (first - on).days + day.day - 1  # there may be no 29 February

    began = (start - on).days
    frosts = [moved(day, season) for season in seasons if (day := frost_date(season))]
    if len(frosts) >= FEWEST_YEARS:
        starts = [moved(season["start"], season) for season in seasons if "start" in season]
        return _of_records(frosts, median(starts or [began]), dated=True)

    lengths = [season["days"] for season in seasons if "days" in season]
    mean, deviation = region.get("typical_days"), None
    if len(lengths) >= FEWEST_YEARS:
        if not region.keys() & {"mean_days", "sd_days"}:
            return _of_records([began + length for length in lengths], began, dated=False)
        mean, deviation = fmean(lengths), stdev(lengths)
    elif {"low_days", "high_days"} <= region.keys():
        deviation = (region["high_days"] - region["low_days"]) / _GUESS_SPAN
    mean, deviation = region.get("mean_days", mean), region.get("sd_days", deviation)
    if mean is None or deviation is None:
        return Frost((), None, dated=False)
    if not deviation:
        return Frost((began + mean,), None, dated=False)
    return Frost((), NormalDist(began + mean, deviation), dated=False)


def _of_records(days: Sequence[float], usual_start: float, dated: bool) -> Frost:
    as_recorded = len(set(days)) == 1 or is_uneven([max(day - usual_start, 0) for day in days])
    return Frost(days, None if as_recorded else NormalDist.from_samples(days), dated)
