"""How many rows the working sheets read: what the records need, and room to type more."""

from collections import Counter
from dataclasses import dataclass

from harvest_xl.records.schema import Records

SPARE_REGIONS = 1
SPARE_YEARS = 10
SPARE_GROWERS = 20
LEAST_YEARS = 30


@dataclass(frozen=True)
class Sizes:
    regions: int
    years: int  # for each region
    seasons: int
    growers: int
    harvesters: int
    spare_regions: int = SPARE_REGIONS
    spare_growers: int = SPARE_GROWERS

    @property
    def laid_out(self) -> int:
        """The regions that Summary has rows for: those on record, or all in an empty plan."""
        return self.regions - self.spare_regions or self.regions

    @classmethod
    def of(cls, records: Records) -> "Sizes":
        if not records.regions:  # it may be filled in by someone with no Python to make room
            return cls(4, 40, 4 * 40, 100, 40, spare_regions=4, spare_growers=100)
        longest = max(Counter(row.values["region"] for row in records.seasons).values(), default=0)
        years = max(longest + SPARE_YEARS, LEAST_YEARS)
        harvesters = {
            (row.values["region"], row.values.get("harvester")) for row in records.growers
        }
        return cls(
            regions=len(records.regions) + SPARE_REGIONS,
            years=years,
            seasons=len(records.seasons) + len(records.regions) * SPARE_YEARS + years,
            growers=len(records.growers) + SPARE_GROWERS,
            harvesters=len(harvesters) + SPARE_GROWERS,
        )
