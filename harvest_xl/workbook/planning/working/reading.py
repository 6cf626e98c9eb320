"""Formulas that read an input table row by row and say what is wrong with a row."""

from harvest_xl.model.domain import Range
from harvest_xl.records.schema import RATE_CHOICES, Field, Kind, Layout
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.layout import Column, Sheet, counter
from harvest_xl.workbook.kit.phrases import cases, name_key, say
from harvest_xl.workbook.planning.inputs.fields import INPUT_FORMATS

REBUILD = "Save this file, and update it with harvest-xl to make room."
TOTAL = "Total"  # heads the totals row of an Excel table, which is no record
_DATES = Range(367, 110_000)  # serial numbers, from 1901 to 2201


def cells(layout: Layout, count: int) -> list[Column]:
    """Each input as it stands: "" for a blank, and "?" for an error."""
    prefix = layout.name.lower()
    columns = [counter("n", "Entry", count)]
    for field in layout.fields:
        cell = f"INDEX({prefix}_{field.key},[n]+1)"
        kept = f"TRIM({cell})" if field.kind is Kind.NAME else f'IF(TRIM({cell})="","",{cell})'
        shown = theme.PLAIN if field.kind is Kind.DATE else INPUT_FORMATS[field.kind]
        columns.append(Column(field.key, field.header, f'=IFERROR({kept},"?")', shown))
    anything = "&".join(f"[{field.key}]" for field in layout.fields)
    first = f"INDEX({prefix}_{layout.required.key},[n]+1)"
    return [
        *columns,
        Column("seen", "Seen", f"=IF(ISBLANK({first}),0,1)", theme.PLAIN),
        Column(
            "in_use",
            "In use",
            f'=IF(OR({anything}="",[{layout.fields[0].key}]="{TOTAL}"),0,1)',
            theme.PLAIN,
        ),
    ]


def region_number() -> Column:
    """A row's place among the regions: 0 if unknown. It may be blank if there is only one."""
    found = f"IFERROR(MATCH({name_key('[region]')},given_key,0),0)"
    return Column(
        "home", "Region number", f'=IF([region]="",only_region,{found})', theme.PLAIN, "[in_use]=1"
    )


UNKNOWN_REGION = "[home]=0", "Region is blank or is not on the Regions sheet."


def problem(sheet: Sheet, layout: Layout, *branches: tuple[str, str]) -> Column:
    """The number of the first thing wrong with a row: a cell outside its range, or a branch.

    Each branch is a condition and its cause in words, or "" for a row that is then fine. The
    causes are laid out once, here, as a row's formula would be mostly words.
    """
    faults = [*(_bad_cell(f) for f in layout.fields if f.kind is not Kind.NAME), *branches]
    causes = [cause for _, cause in faults if cause]
    sheet.table(
        f"{layout.name.lower()}_wrong", len(causes), [Column("cause", "", causes)], header=False
    )
    sheet.gap()
    numbered = ((test, str(causes.index(cause) + 1) if cause else '""') for test, cause in faults)
    return Column(
        "problem", "Problem, by its place above", "=" + cases(*numbered), guard="[in_use]=1"
    )


def report(layout: Layout, table: str, entry: str) -> str:
    """The sentence for the problem in this entry of a table that `cells` began."""
    cause = f"INDEX({layout.name.lower()}_wrong_cause,INDEX({table}_problem,{entry}))"
    return say(f"{place(layout, entry)}: `{cause}`")


def place(layout: Layout, entry: str) -> str:
    return f"{layout.name} row `(ROW({layout.name.lower()}_corner)+{entry})`"


def first_problem(layout: Layout, table: str, region: str) -> str:
    """The sentence for the region's first bad row, or "". Region 0 is the unknown one."""
    return f'IFERROR({report(layout, table, f"MATCH({region},{table}_bad_in,0)")},"")'


BAD_IN = Column("bad_in", "Bad row of region", "=[home]", theme.PLAIN, '[problem]<>""')


def out_of_shape(layout: Layout, table: str) -> list[tuple[str, str]]:
    """Branches for a deleted column, and for an entry below the last row that is read."""
    headers = "&".join(f"INDEX({layout.name.lower()}_{field.key},1)" for field in layout.fields)
    deleted = say(f"A column or the header of {layout.name} has been deleted. Undo that.")
    entries = f"COUNTA({layout.name.lower()}_{layout.required.key})-1"
    full = say(f"{layout.name} has more rows than this workbook reads. {REBUILD}")
    return [(f"ISERROR({headers})", deleted), (f"{entries}>SUM({table}_seen)", full)]


def status(sheet: Sheet, layout: Layout, table: str, otherwise: str = '""') -> None:
    """`<layout>_fault` stops every region, and `<layout>_status` heads the input sheet.

    `<layout>_stray` names a row that belongs to no region, and so stops none.
    """
    prefix = layout.name.lower()
    fault = cases(*out_of_shape(layout, table))
    stray = report(layout, table, f"MATCH(0,{table}_bad_in,0)") + "&" + say(" It is left out.")
    sheet.value(f"{prefix}_stray", "Belongs to no region", f'=IFERROR({stray},"")', at=3)
    sheet.value(f"{prefix}_fault", "Stops every region", f"={fault}", at=3)
    shown = cases(
        (f'{prefix}_fault<>""', f"{prefix}_fault"),
        (f"COUNT({table}_bad_in)>0", first_problem(layout, table, f"MIN({table}_bad_in)")),
        otherwise=otherwise,
    )
    sheet.value(f"{prefix}_status", f"Shown on {layout.name}", f"={shown}", at=3)
    sheet.gap()


def _bad_cell(field: Field) -> tuple[str, str]:
    x, must = f"[{field.key}]", str(field.allowed)
    good = within(x, field.allowed)
    if field.kind is Kind.DATE:
        good, must = within(x, _DATES), "a date"
    elif field.kind is Kind.RATE_CHOICE:
        good = "OR(" + "".join(f'TRIM({x})="{choice}",' for choice in RATE_CHOICES) + good + ")"
        must = f"{', '.join(RATE_CHOICES)} or {must}"
    return f'AND({x}<>"",NOT({good}))', f"{field.header} must be {must}."
