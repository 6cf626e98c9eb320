"""What to tell a planner whose plan was made under earlier rules."""

from typing import Any

from harvest_xl.records.report import Topic
from harvest_xl.records.schema import Origin
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.planning import results
from harvest_xl.xlsx.parts import Parts
from harvest_xl.xlsx.saved import SavedBook

RULES_SINCE = 3  # the format whose plan has today's rules
_CHANGED = (
    "the plan's rules have changed, so its orders may too. The crop now follows its trend, crops "
    "and seasons each use all of their own years, and capital is paid when it is ordered. Regions "
    "has new columns for Running cost, Step upkeep and Working days: fill them in."
)


def announce(origin: Origin, built: Built) -> None:
    if origin.format >= RULES_SINCE:
        return
    origin.report.note(origin.file, _CHANGED, Topic.CHANGE)
    before, sign = _orders(origin), built["currency"][0]
    for region in results.figures(built):
        name, plan = region["region"], region["plan"]
        now = _in_words(plan["order_steps"], plan["capital"], sign)
        was = _in_words(*before[name], sign) if name in before else "not given"
        text = (
            f"the order was {was}. By the new rules, on the records as they now are, it is {now}."
        )
        origin.report.note(name, text, Topic.CHANGE)


def _orders(origin: Origin) -> dict[str, tuple[Any, Any]]:
    """The steps and capital that the earlier plan showed. Format 1 showed none."""
    from harvest_xl.records.tables import own_workbook

    book = SavedBook(Parts.unzipped(origin.data))
    areas = [book.named(f"result_{key}") for key in ("region", "order_steps", "capital")]
    if origin.format < 2 or not all(areas):
        return {}
    if not any(book.values(areas[0])):
        own_workbook.calculate(book, origin.data)
    columns = ([book[a.sheet].value(at) for at in a.box.cells()] for a in areas if a)
    return {name: (steps, capital) for name, steps, capital in zip(*columns, strict=True)}


def _in_words(steps: Any, capital: Any, sign: str) -> str:
    if not isinstance(steps, int | float) or not isinstance(capital, int | float):
        return "not priced"
    return f"{steps:g} step{'s' * (steps != 1)} for {sign}{capital:,.0f}" if steps else "nothing"
