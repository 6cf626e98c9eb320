"""What the command prints. It is read from the calculated workbook, so the two cannot differ."""

from collections.abc import Sequence
from typing import Any

from openpyxl.utils.datetime import from_excel

from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.status.page import BULLET
from harvest_xl.workbook.status.typed import prefix

# The page's sentences, by name.
DOUBTS = ("doubts", "cautions")
ANSWER = ("doubts", "answer", "at_pace", "cautions", "remedies", "basis")


def lines(built: Built, page: int, names: Sequence[str]) -> list[str]:
    shown = (name for own in names if (name := prefix(page) + own) in built.book.areas)
    return [line.removeprefix(BULLET) for name in shown for line in built[name][0].splitlines()]


def figures(built: Built, page: int) -> dict[str, Any]:
    """A region's entry for --json. What cannot be told is null."""

    def column(name: str) -> list[Any]:
        return [None if value == "" else value for value in built[prefix(page) + name]]

    def one(name: str) -> Any:
        return column(name)[0]

    def day(serial: float | None) -> str | None:
        return None if serial is None else f"{from_excel(serial):%Y-%m-%d}"

    is_in = one("to_pick") == 0
    chance = 1 if is_in else one("plant_speed_chance")
    growers = zip(
        *(column(f"grower_{key}") for key in ("name", "delivered", "left", "rate")), strict=True
    )
    return {
        "region": one("region"),
        "on": day(one("today")),
        "delivered": one("delivered"),
        "crop": one("crop"),
        "pace": one("pace"),
        "finish": day(one("latest_load" if is_in else "plant_speed_finish")),
        "chance": None if chance is None else 100 * chance,
        "growers": [
            {"grower": name, "delivered": delivered, "left": left, "rate": rate}
            for name, delivered, left, rate in growers
            if name
        ],
    }
