"""The workbook that carries the named LAMBDAs, with a sheet that shows each at work."""

import re
from dataclasses import replace
from typing import Any

from openpyxl.workbook.defined_name import DefinedName

import harvest_xl
from harvest_xl.model.domain import PAPER_CAPACITY_COST, PAPER_CROP_VALUE, PAPER_POLICY, RANGES
from harvest_xl.workbook.kit import controls, package, theme
from harvest_xl.workbook.kit.layout import Book, Sheet
from harvest_xl.workbook.reference.lambdas import LAMBDAS

_EXAMPLES = {
    "k_h": (0.15, "The crop's standard deviation / its average"),
    "k_l": (0.35, "The season's standard deviation / its average"),
    "cost_ratio": (0.1, "Capacity cost / (capacity cost + crop value)"),
    "probability": (PAPER_POLICY, "The wanted chance of a complete harvest"),
    "r": (1.5, "A rate, as a multiple of average crop / average season"),
    "c_h": (PAPER_CROP_VALUE, "Crop value: the cost of a ton left on the vine"),
    "c_r": (PAPER_CAPACITY_COST, "Capacity cost: the cost of a ton of idle capacity"),
}
_K_H, _K_L = [0.05, 0.1, 0.15, 0.2, 0.25], [0.25, 0.35, 0.45]
_RESULT = theme.STRONG.showing(theme.RATIO)


def build() -> bytes:
    book = Book("Harvest formulas")
    sheet = book.add_sheet("Harvest formulas", [20] + [14] * len(_K_H))
    sheet.title(
        "Harvest formulas, with no add-in",
        "For Microsoft 365 and Excel 2024, on Windows, Mac or the web. Other programs show errors.",
    )
    sheet.heading("Change a yellow cell")
    addresses = {}
    for name, (value, meaning) in _EXAMPLES.items():
        cell = sheet.put(sheet.row, 2, value, theme.INPUT.showing(theme.GENERAL))
        controls.validate_number(sheet, cell.coordinate, name, RANGES[name])
        addresses[name] = cell.coordinate
        sheet.put(sheet.row, 1, name, theme.BODY)
        sheet.put(sheet.row, 3, meaning, theme.UNIT, 4)
        sheet.row += 1

    sheet.heading("The five formulas")
    calls = {}
    for function in LAMBDAS:
        book.workbook.defined_names[function.name] = DefinedName(
            function.name, attr_text=function.definition, comment=function.purpose
        )
        result = _python(function.name)(*(_EXAMPLES[name][0] for name in function.required))
        sheet.put(sheet.row, 1, function.name, theme.STRONG)
        cell = sheet.put(sheet.row, 2, result, _RESULT)
        calls[cell.coordinate] = (
            f"{function.name}({','.join(map(addresses.__getitem__, function.required))})"
        )
        usage = f"={function.name}({', '.join(function.required)}, [rho])"
        sheet.put_text(sheet.row, 3, usage, theme.BODY, 4)
        sheet.put(sheet.row + 1, 3, function.purpose, theme.NOTE, 4)
        sheet.row += 2
    sheet.text(
        "rho, the correlation of crop and season, is 0 if you leave it out. A blank or text gives "
        "#VALUE!. A number out of range, such as 85 for 85%, or a policy out of reach gives #NUM!.",
        theme.NOTE,
    )
    calls |= _grid(sheet, addresses["cost_ratio"])

    sheet.heading("To use them in your own workbook")
    for step in (
        "1. Open this file and your workbook in the same Excel.",
        "2. Right-click this sheet's tab and choose Move or Copy. Pick your workbook, tick Create "
        "a copy, and choose OK. On the web, copy the five results above and paste them there.",
        "3. Type =HARVEST.RSTAR(0.15, 0.35, 0.1) in any cell. The formulas now travel with your "
        "workbook, and you may delete the copied sheet.",
    ):
        sheet.text(step)
    sheet.ws.protection.sheet = False
    built = package.Draft(book).finish()
    _add_calls(built.parts, sheet, calls)
    return built.data


def _python(name: str) -> Any:
    return getattr(harvest_xl, name.removeprefix("HARVEST.").lower())


def _grid(sheet: Sheet, cost_ratio: str) -> dict[str, str]:
    sheet.heading("One formula fills a table")
    top, entry = sheet.row, theme.INPUT.showing(theme.GENERAL)
    sheet.put(top, 1, "k_l down, k_h across", theme.UNIT)
    across = [sheet.put(top, column, k_h, entry) for column, k_h in enumerate(_K_H, 2)]
    down = [sheet.put(row, 1, k_l, entry) for row, k_l in enumerate(_K_L, top + 1)]
    results = [
        sheet.put(
            k_l.row, k_h.column, harvest_xl.rstar(h, length, _EXAMPLES["cost_ratio"][0]), _RESULT
        )
        for k_l, length in zip(down, _K_L, strict=True)
        for k_h, h in zip(across, _K_H, strict=True)
    ]
    k_h_cells, k_l_cells, area = (
        f"{c[0].coordinate}:{c[-1].coordinate}" for c in (across, down, results)
    )
    call = f"HARVEST.RSTAR({k_h_cells},{k_l_cells},{cost_ratio})"
    sheet.row = top + len(_K_L) + 1
    sheet.put_text(sheet.row, 2, f"={call}", replace(theme.NOTE, wrap=False))
    sheet.row += 1
    return {area: call}


def _add_calls(parts: package.Parts, sheet: Sheet, calls: dict[str, str]) -> None:
    """The engine that stores results knows no named LAMBDAs, so each is put over Python's result.

    They are array formulas, or Excel would put an @ before each.
    """
    xml = parts[sheet.ws.path[1:]].decode()
    for area, call in calls.items():
        opening = f'<c r="{area.split(":")[0]}"[^>]*>'
        xml = re.sub(opening, rf'\g<0><f t="array" ref="{area}">{call}</f>', xml)
    parts[sheet.ws.path[1:]] = xml.encode()
