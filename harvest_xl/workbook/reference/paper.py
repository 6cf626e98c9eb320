"""The paper's Tables 1 to 6 and Figure 1, live, beside the printed values."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from harvest_xl.model.domain import (
    PAPER_CAPACITY_COST,
    PAPER_CROP_VALUE,
    PAPER_POLICY,
    POSITIVE,
    RANGES,
    VARIATION,
)
from harvest_xl.workbook import blocks, formulas
from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import charts, controls, package, theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Area, Book, Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import cases, say

PRINTED = Path(__file__).with_name("printed_tables.csv")
_SIDE = 5
_CELLS = _SIDE * _SIDE
_INPUTS = {
    "cost_ratio": ("Cost ratio", 0.1, RANGES["cost_ratio"], "Tables 1 and 2"),
    "crop_value": ("Crop value", PAPER_CROP_VALUE, POSITIVE, "Tables 3, 5 and 6"),
    "capacity_cost": (
        "Capacity cost",
        PAPER_CAPACITY_COST,
        POSITIVE,
        'Tables 3, 5 and 6. The text says "about $30", but the tables use 28.',
    ),
    "policy": ("Policy", PAPER_POLICY, RANGES["probability"], "Tables 4 to 6"),
}


@dataclass(frozen=True)
class _PaperTable:
    key: str  # its column in PRINTED
    title: str
    inputs: tuple[str, ...]
    is_rate: bool = False


_COSTS = ("crop_value", "capacity_cost")
_TABLES = (
    _PaperTable("t1_rstar", "Table 1. The best rate r*", ("cost_ratio",), is_rate=True),
    _PaperTable("t2_pcr", "Table 2. Expected recovery at r*, in percent", ("cost_ratio",)),
    _PaperTable("t3_cost", "Table 3. Cost a ton at the best rate", _COSTS),
    _PaperTable("t4_policy_r", "Table 4. The policy rate r", ("policy",), is_rate=True),
    _PaperTable("t5_policy_cost", "Table 5. Cost a ton at the policy rate", (*_COSTS, "policy")),
    _PaperTable(
        "t6_penalty", "Table 6. The policy's cost penalty, in percent", (*_COSTS, "policy")
    ),
)


def build() -> bytes:
    with PRINTED.open(newline="", encoding="utf-8") as file:
        printed = [
            {key: float(value) for key, value in row.items()} for row in csv.DictReader(file)
        ]
    book = Book("The paper, live")
    sheet = book.add_sheet("Tables", [16, *([10] * _SIDE + [2]) * 2, *[10] * _SIDE], landscape=True)
    sheet.title(
        "The paper's tables, live",
        'Allen and Schuster (2004), "Controlling the Risk for an Agricultural Harvest". Change any '
        "yellow cell. The printed rates came from Goal Seek, whose error is what the differences "
        "show. A printed value appears wherever the inputs are the paper's.",
    )
    for name, (label, value, allowed, use) in _INPUTS.items():
        controls.number_input(sheet, name, label, value, allowed, unit=use)
    for axis, words in (("k_h", "Crop k_h"), ("k_l", "Season k_l")):
        _input_row(sheet, f"{axis}_axis", words, sorted({row[axis] for row in printed}))
    problems = [
        (f"NOT({within(n, spec[2])})", say(f"{spec[0]} must be {spec[2]}."))
        for n, spec in _INPUTS.items()
    ]
    problems.append(
        (
            f"NOT(AND({_all_valid('k_h_axis')},{_all_valid('k_l_axis')}))",
            say(f"Each k_h and k_l must be {VARIATION}."),
        )
    )
    sheet.text("=" + cases(*problems), theme.WARNING, name="problem")
    for table in _TABLES:
        if table is _TABLES[2]:
            sheet.page_break()
        _table(sheet, table)
    _figure(book)
    _working(book, printed)
    return package.Draft(book).finish().data


def _all_valid(axis: str) -> str:
    inside = f"AND(MIN({axis})>={VARIATION.low},MAX({axis})<={VARIATION.high})"
    return f"IF(COUNT({axis})={_SIDE},{inside},FALSE)"


def _input_row(sheet: Sheet, name: str, label: str, values: list[float]) -> None:
    sheet.put(sheet.row, 1, label, theme.BODY)
    for column, value in enumerate(values, 2):
        sheet.put(sheet.row, column, value, theme.INPUT.showing(theme.GENERAL))
    area = Area(sheet.ws.title, sheet.row, 2, sheet.row, 1 + len(values))
    sheet.book.name(name, area)
    controls.validate_number(sheet, area.address.replace("$", ""), label, VARIATION)
    sheet.row += 1


def _table(sheet: Sheet, table: _PaperTable) -> None:
    sheet.heading(table.title)
    shown = theme.RATIO if table.is_rate else theme.CENTS
    signed = theme.SIGNED_RATIO if table.is_rate else theme.SIGNED_CENTS
    columns = [
        Column(
            "k_l",
            "k_l",
            [f"=INDEX(k_l_axis,{i + 1})" for i in range(_SIDE)],
            "0.00#",
            style=theme.STRONG,
        )
    ]
    for block, (words, number_format) in enumerate(
        (("live", shown), ("printed", shown), ("difference", signed))
    ):
        sheet.put(sheet.row, 2 + block * (_SIDE + 1), f"{words.title()}, by k_h", theme.UNIT, _SIDE)
        for j in range(_SIDE):
            cells = [f"=INDEX({words}_{table.key},{i * _SIDE + j + 1})" for i in range(_SIDE)]
            header = f"=INDEX(k_h_axis,{j + 1})"
            style = theme.BODY if words == "live" else replace(theme.BODY, colour=theme.MUTED)
            columns.append(Column(f"{words}{j}", header, cells, number_format, style=style))
        columns.append(Column(f"gap{block}", "", None))
    sheet.row += 1
    sheet.table(table.key, _SIDE, columns[:-1])


def _working(book: Book, printed: list[dict[str, float]]) -> None:
    sheet = book.add_sheet("Working", [13] * 12, landscape=True)
    sheet.title("Working", "One row for each cell of a table.")
    harvest, ready = Harvest("[live.k_h]", "[live.k_l]", "0"), 'problem=""'
    own = Harvest("[k_h]", "[k_l]", "0")

    def cost(r: str) -> str:
        return formulas.cost(r, own.lost(r), *_COSTS)

    reachable = own.reachable("[z]")
    columns = guarded(
        ready,
        Column(
            "k_l", "k_l", [f"=INDEX(k_l_axis,{n // _SIDE + 1})" for n in range(_CELLS)], theme.RATIO
        ),
        Column("k_h", "k_h", [f"=INDEX(k_h_axis,{n + 1})" for n in range(_SIDE)], theme.RATIO),
        Column("z", "z", "=NORMSINV(policy)", theme.RATIO),
        Column("t1_rstar", "Table 1", "=[by_ratio.root]", theme.RATIO),
        Column("t2_pcr", "Table 2", f"=100*(1-{own.lost('[t1_rstar]')})", theme.CENTS),
        Column("best", "r* at the costs", "=[by_costs.root]", theme.RATIO),
        Column("t3_cost", "Table 3", f"={cost('[best]')}", theme.CENTS),
        Column(
            "t4_policy_r", "Table 4", f'=IF({reachable},{own.policy("[z]")},"no rate")', theme.RATIO
        ),
        Column(
            "t5_policy_cost",
            "Table 5",
            f'=IF({reachable},{cost("[t4_policy_r]")},"no rate")',
            theme.CENTS,
        ),
        Column(
            "t6_penalty",
            "Table 6",
            f'=IF({reachable},IF([t3_cost]>0,100*([t5_policy_cost]/[t3_cost]-1),0),"no rate")',
            theme.CENTS,
        ),
    )
    sheet.table("live", _CELLS, columns)

    sheet.heading("As printed")
    columns = [
        Column(key, key, [row[key] for row in printed], theme.GENERAL) for key in ("k_l", "k_h")
    ]
    columns += [
        Column(t.key, t.title[:7], [row[t.key] for row in printed], theme.GENERAL) for t in _TABLES
    ]
    columns += [Column(name, spec[0], spec[1], theme.GENERAL) for name, spec in _INPUTS.items()]
    sheet.table("paper", _CELLS, columns)

    sheet.heading("Printed, where the inputs are the paper's")
    same_cell = "[live.k_l]=[paper.k_l],[live.k_h]=[paper.k_h]"
    columns = [
        Column(
            t.key,
            t.title[:7],
            f"=IF(AND({same_cell},{','.join(f'{n}=[paper.{n}]' for n in t.inputs)}),"
            f'[paper.{t.key}],"")',
            theme.GENERAL,
            ready,
        )
        for t in _TABLES
    ]
    sheet.table("printed", _CELLS, columns)
    sheet.heading("Live less printed")
    columns = [
        Column(
            t.key,
            t.title[:7],
            f"=[live.{t.key}]-[printed.{t.key}]",
            theme.RATIO,
            f"ISNUMBER([printed.{t.key}])",
        )
        for t in _TABLES
    ]
    sheet.table("difference", _CELLS, columns)

    solver = book.add_sheet("Solver", [16] + [11] * _CELLS, landscape=True)
    solver.title("Solver", "In place of Goal Seek: each step halves the range in which r* can lie.")
    label = "=" + say("`[live.k_l]`, `[live.k_h]`")
    for name, title, target in (
        ("by_ratio", "At the cost ratio", "cost_ratio"),
        ("by_costs", "At the two costs", "capacity_cost/(capacity_cost+crop_value)"),
    ):
        blocks.solver(solver, name, title, _CELLS, label, ready, harvest, target)


def _figure(book: Book) -> None:
    sheet = book.add_sheet("Figure 1", [16] + [14] * _SIDE)
    sheet.title(
        "Figure 1. Cost ratio against the best rate",
        "Find your cost ratio on the left, go across to your k_l, and read r* below.",
    )
    controls.number_input(sheet, "figure_k_h", "Crop k_h", 0.25, VARIATION)
    _input_row(sheet, "figure_k_l", "Season k_l", [0.05, 0.15, 0.25, 0.35, 0.45])
    controls.number_input(sheet, "figure_top", "Largest r*", 3, POSITIVE)
    valid = (
        within("figure_k_h", VARIATION),
        _all_valid("figure_k_l"),
        within("figure_top", POSITIVE),
    )
    ready = f"AND({','.join(valid)})"
    message = say(f"Each k_h and k_l must be {VARIATION}, and the largest r* {POSITIVE}.")
    sheet.text("=" + cases((f"NOT({ready})", message)), theme.WARNING, name="figure_problem")

    chart_row, chart_rows, points = sheet.row, 20, 41
    sheet.row += chart_rows + 1
    columns = [Column("r", "r*", [f"=figure_top*{n}/{points - 1}" for n in range(points)], "0.000")]
    for n in range(1, _SIDE + 1):
        k_l = f"INDEX(figure_k_l,{n})"
        ratio = Harvest("figure_k_h", k_l, "0").ratio("[r]")
        columns.append(
            Column(f"ratio{n}", "=" + say(f'k_l `IFERROR({k_l},"")`'), f"={ratio}", theme.RATIO)
        )
    sheet.table("curve", points, guarded('figure_problem=""', *columns))
    sheet.row = chart_row
    looks = zip(
        (theme.PLUM, theme.BLUE, theme.GREEN, theme.ORANGE, theme.RED),
        ("solid", "lgDash", "dash", "dashDot", "sysDot"),
        strict=True,
    )
    lines = [
        Line(f"curve_ratio{n}_header", "curve_r", f"curve_ratio{n}", *look)
        for n, look in enumerate(looks, 1)
    ]
    x, y = Axis("Best rate r*", theme.TENTHS, 0), Axis("Cost ratio", theme.TENTHS, 0, 1)
    charts.scatter(sheet, "The cheaper capacity is, the faster to press", x, y, lines, chart_rows)
    sheet.print_on(1)
