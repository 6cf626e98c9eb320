"""Sizes far above real use, past which a file is refused before it can exhaust the machine."""

from harvest_xl.records.report import InputError

FILE_MEGABYTES = 100
UNPACKED_MEGABYTES = 600  # leaves room for a sheet formatted down to its last row
PACKED_FILES = 1_000
ROWS = 1_000_000
CELLS = 20_000_000
SEASONS = 10_000
SEASON_PARTS = 200_000  # rows in a table of seasons, before they are added up
REGIONS = 200
GROWERS = 10_000
NAME_LENGTH = 100


def enforce(place: str, count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{place}: more than the limit of {limit:,} {what}. "
            "Check that this is the right file, or split it."
        )
