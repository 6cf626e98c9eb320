"""What the command prints. It is read from the calculated workbook, so the two cannot differ."""

from datetime import date, timedelta
from typing import Any

from harvest_xl.records.report import Report, Topic
from harvest_xl.records.schema import Records
from harvest_xl.workbook.kit.package import Built

today = date.today


def review(built: Built, records: Records, report: Report) -> None:
    """Refuses a plan in which a region has no answer, and passes on the workbook's own notes."""
    notes = zip(
        records.regions,
        built["next_problem"],
        built["decision_doubts"],
        built["model_caveats"],
        built["model_on_paper"],
        strict=False,
    )
    for region, problem, doubts, caveats, on_paper in notes:
        if problem:
            report.problem(f"{region.place}, {region.values['region']}", problem)
            continue
        for words in filter(None, (caveats, on_paper, doubts)):
            report.note(region.values["region"], words.strip())
    report.raise_problems()
    _query_the_year(built, records, report)


def _query_the_year(built: Built, records: Records, report: Report) -> None:
    """Not in the workbook, which would then read differently from one day to the next."""
    for index in _regions(built):
        name, year, last = (
            built[key][index] for key in ("model_region_name", "next_year", "next_last_year")
        )
        if last != "" and last > today().year + 1:
            text = f"the plan follows the crop of {last:g}, a year still to come. Is it mistyped?"
            report.note(name, text, Topic.DOUBT)
        elif year != "" and _end_of_harvest(records, name, int(year)) < today():
            text = (
                f"the plan begins with the {year:g} harvest, which is already past. Add the crops "
                "since, or enter the First year of the plan on Capacity."
            )
            report.note(name, text, Topic.DOUBT)


def _end_of_harvest(records: Records, region: str, year: int) -> date:
    """By the latest frost on record, or else by the calendar."""
    lateness = (
        row.values["frost"] - date(row.values["year"], 1, 1)
        for row in records.seasons
        if row.values["region"] == region and "frost" in row.values
    )
    return date(year, 1, 1) + max(lateness, default=timedelta(365))


def figures(built: Built) -> list[dict[str, Any]]:
    """One entry a region, for --json. What is out of reach or unpriced is null."""
    return [_figures(built, index) for index in _regions(built)]


def decisions(built: Built) -> dict[str, str]:
    return {built["model_region_name"][n]: built["decision_words"][n] for n in _regions(built)}


def _regions(built: Built) -> list[int]:
    return [index for index, ok in enumerate(built["next_ok"]) if ok]


def _figures(built: Built, index: int) -> dict[str, Any]:
    def number(name: str, scale: float = 1) -> Any:
        value = built[name][index]
        return None if isinstance(value, str) else value * scale

    def whole(name: str) -> int | None:
        return None if number(name) is None else int(number(name))

    cost = number("at_best_cost")
    plain = ("mean_tons", "sd_tons", "mean_days", "sd_days", "k_h", "k_l", "r_star")
    return {
        "region": built["model_region_name"][index],
        "years": whole("model_years"),
        **{key: number(f"model_{key}") for key in plain},
        "rate": number("model_best_rate"),
        "pcr": number("at_best_recovery", 100),
        "pcch": number("at_best_chance"),
        "cost_per_ton": cost and cost / number("model_mean_tons"),
        "policy_r": number("model_policy_r"),
        "policy_rate": number("model_policy_rate"),
        "penalty": number("at_policy_penalty", 100),
        "plan": {
            "year": whole("next_year"),
            "crop": number("next_crop"),
            "sd_crop": number("next_sd_crop"),
            "growth": number("next_growth", 100),
            "seasons": built["next_seasons"][index],
            "rate": number("order_plant"),
            "recovery": number("order_recovery", 100),
            "order_steps": whole("order_now_steps"),
            "capital": number("order_now_capital"),
            "crop_saved": number("order_now_saved"),
            "npv": number("order_now_npv"),
            "risk": number("order_now_risk", 100),
        },
    }


def total(built: Built) -> str:
    """The sentence for all regions together."""
    return str(built["all_regions"][0])


def brief(built: Built) -> str:
    """The decisions, then the paper's rates in a line each."""
    paragraphs = [note for note in built["plan_note"] if note]
    paragraphs += [f"{region}: {words}" for region, words in decisions(built).items()]
    if built["total_judged"][0]:
        paragraphs.append(total(built))
    lines = [f"The paper's rates, for a plant sized from nothing, in {built['per_day'][0]}:"]
    for index in _regions(built):
        best, policy = (built[f"model_{choice}_rate"][index] for choice in ("best", "policy"))
        rates = f"none. {built['model_problem'][index]}"
        if best != "":
            rates = (
                f"best {best:,.1f}, policy {'out of reach' if policy == '' else f'{policy:,.1f}'}"
            )
        lines.append(f"  {built['model_region_name'][index]}: {rates}")
    return "\n\n".join([*paragraphs, "\n".join(lines)]) + "\n"
