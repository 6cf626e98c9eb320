"""The records that a command takes when it is given none."""

from pathlib import Path

FILES = [Path(__file__).with_name(f"{name}.csv") for name in ("seasons", "regions", "growers")]
SETTINGS = {
    "all_listed": "Yes",
    "plan_note": "Illustrative example: every figure is made up, the frost dates too.",
}
