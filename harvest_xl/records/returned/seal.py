"""What a handout records of its making, in one hidden cell, for when it comes back.

It is text, which every spreadsheet program saves unchanged. Its checksum shows an edit, but has
no secret in it. This and the words below are a format: handouts already sent out rely on them.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from harvest_xl.records.files.grid import folded
from harvest_xl.records.schema import Row

PREFIX = "harvest-xl handout "
FIGURES_HEADING = "Are your figures right?"  # the yellow cells are in the rows that follow it

Figures = dict[str, float]  # acres and yield, or else tons


@dataclass(frozen=True)
class Seal:
    grower: str
    region: str
    year: int | None
    figures: Figures
    namesake: str = "1 of 1"  # among the region's growers of this name

    def __str__(self) -> str:
        content = json.dumps(asdict(self))
        return f"{PREFIX}{_checksum(content)} {content}"

    @classmethod
    def read(cls, text: str) -> "Seal | None":
        """None if it has been edited."""
        checksum, _, content = text.removeprefix(PREFIX).partition(" ")
        try:
            return cls(**json.loads(content)) if checksum == _checksum(content) else None
        except (TypeError, ValueError):  # from a later release
            return None


def _checksum(content: str) -> str:
    return hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16]


def crop_of(values: Mapping[str, Any]) -> float:
    return float(values["tons"] if "tons" in values else values["acres"] * values["yield"])


def figures_of(values: Mapping[str, Any]) -> Figures:
    """What a row of Growers puts in the yellow cells. They multiply out to the plan's crop."""
    if not (acres := values.get("acres")):
        return {"tons": crop_of(values)}
    return {
        "acres": acres,
        "yield": values["tons"] / acres if "tons" in values else values["yield"],
    }


def by_name(growers: Sequence[Row]) -> dict[tuple[str, str], dict[str, Row]]:
    """The rows of each region and name, as `folded` writes them, by `Seal.namesake`."""
    groups = defaultdict(list)
    for row in growers:
        groups[folded(row.values["region"]), folded(row.values["grower"])].append(row)
    return {
        key: {f"{number} of {len(rows)}": row for number, row in enumerate(rows, 1)}
        for key, rows in groups.items()
    }
