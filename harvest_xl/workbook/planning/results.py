"""What the command prints. It is read from the calculated workbook, so the two cannot differ."""

from typing import Any

from harvest_xl.records.report import Report
from harvest_xl.records.schema import Records
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.planning.reports.summary import CHOICES


def review(built: Built, records: Records, report: Report) -> None:
    """Refuses a plan in which a region has no answer, and passes on the workbook's own notes."""
    notes = zip(
        records.regions,
        built["model_problem"],
        built["model_odd"],
        built["model_caveats"],
        strict=False,
    )
    for region, problem, odd, caveats in notes:
        if problem:
            report.problem(f"{region.place}, {region.values['region']}", problem)
        elif odd or caveats:
            report.note(region.values["region"], f"{caveats.strip()}{odd}".strip())
    report.raise_problems()


def figures(built: Built) -> list[dict[str, Any]]:
    """One entry a region, for --json. A policy that is out of reach gives nulls."""
    return [_figures(built, index) for index in _regions(built)]


def decisions(built: Built) -> dict[str, str]:
    return {built["model_region_name"][n]: built["advice_words"][n] for n in _regions(built)}


def _regions(built: Built) -> list[int]:
    return [index for index, ok in enumerate(built["model_ok"]) if ok]


def _figures(built: Built, index: int) -> dict[str, Any]:
    def number(name: str, scale: float = 1) -> Any:
        value = built[name][index]
        return None if isinstance(value, str) else value * scale

    plain = ("mean_tons", "sd_tons", "mean_days", "sd_days", "k_h", "k_l", "r_star")
    return {
        "region": built["model_region_name"][index],
        "years": int(number("model_years")),
        **{key: number(f"model_{key}") for key in plain},
        "rate": number("model_best_rate"),
        "pcr": number("at_best_recovery", 100),
        "pcch": number("at_best_chance"),
        "cost_per_ton": number("at_best_cost") / number("model_mean_tons"),
        "policy_r": number("model_policy_r"),
        "policy_rate": number("model_policy_rate"),
        "penalty": number("at_policy_penalty", 100),
    }


def brief(built: Built) -> str:
    lines = [note + "\n" for note in built["plan_note"] if note]
    formats = {"rate": ",.1f", "recovery": ".1%", "chance": ".0%", "cost": ",.0f", "penalty": ".1%"}
    columns = {key: built[f"choices_{key}"] for key in ("choice", *formats)}
    titles = (built["per_day"][0], "recovery", "finishes", "yearly cost", "penalty")
    for index in _regions(built):
        lines.append(f"{built['model_region_name'][index]}: {built['advice_words'][index]}")
        lines.append(" " * 24 + "".join(f" {title:>12}" for title in titles))
        for row in range(index * len(CHOICES), (index + 1) * len(CHOICES)):
            cells = ((columns[key][row], spec) for key, spec in formats.items())
            shown = (
                value if isinstance(value, str) else f"{value:{spec}}" for value, spec in cells
            )
            line = f"  {columns['choice'][row]:22}" + "".join(f" {text:>12}" for text in shown)
            lines.append(line.rstrip())
        lines.append(f"  {built['found_verdict'][index]}\n")
    return "\n".join(lines)
