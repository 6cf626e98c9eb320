"""Imports run one way, and so do the sheets' formulas."""

import ast
import importlib
import sys

import pytest
from openpyxl.formula import Tokenizer

from tests.support.plans import REPORTS, ROOT

PACKAGE = ROOT / "harvest_xl"
MAY_IMPORT = {
    "model": set(),
    "cells": {"model"},
    "udf_blocks": {"cells", "model"},
    "udfs": {"cells", "udf_blocks", "model"},
    "xlsx": set(),
    "records": {"model", "xlsx"},
    "saving": set(),
    "workbook": {"records", "xlsx", "model", "saving"},
    "wheels": set(),
    "addin": {"udfs", "cells", "model", "saving", "wheels"},
    "jobs": {"workbook", "records", "addin", "saving"},
    "window": {"__version__", "jobs", "records", "saving"},
    "progress_bar": {"records"},
    "cli": {"progress_bar", "__version__", "jobs", "records", "addin", "saving", "window"},
}


def imports(layer):
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def own_imports(layer):
    return [path[1:] for path in imports(layer) if path[0] == "harvest_xl" and path[1:]]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_uses_only_those_below_it(layer):
    assert {path[0] for path in own_imports(layer)} - {layer} <= MAY_IMPORT[layer]


def test_the_model_needs_only_numpy_and_scipy():
    used = {path[0] for path in imports("model")} - sys.stdlib_module_names
    assert used == {"harvest_xl", "numpy", "scipy"}


def test_the_kit_knows_nothing_of_harvests_or_records():
    assert {tuple(path[:2]) for path in own_imports("workbook/kit")} == {("workbook", "kit")}


@pytest.mark.parametrize("group", ["inputs", "working", "reports"])
def test_no_sheet_imports_a_report(group):
    """One that has several modules may import its own."""
    for part in (PACKAGE / "workbook" / "planning" / group).glob("[a-z]*"):
        used = own_imports(f"workbook/planning/{group}/{part.stem}")
        assert {path[3] for path in used if "reports" in path} <= {part.name}


def test_no_formula_reads_another_report(example):
    """A yellow cell is an input, wherever it stands."""
    book, read = example.opened().book, set()
    for title in REPORTS:
        formulas = {cell.value for row in book[title] for cell in row if cell.data_type == "f"}
        for token in (token for formula in formulas for token in Tokenizer(formula).items):
            name = book.defined_names.get(token.value)
            sheet, _, address = (name.attr_text if name else token.value).rpartition("!")
            if token.subtype == "RANGE" and (sheet := sheet.strip("'") or title) != title:
                typed = ":" not in address and not book[sheet][address].protection.locked
                read.add("an input" if typed else sheet)
    assert {"Model", "an input"} <= read
    assert read & set(REPORTS) == set()


@pytest.mark.parametrize(
    "path",
    [
        "records.load.load",
        "records.report.Report",
        "records.report.InputError",
        "records.schema.Records",
        "records.columns.Options",
        "workbook.planning.build.build",
        "workbook.planning.results.figures",
        "workbook.planning.results.review",
        "workbook.planning.results.brief",
        "workbook.handouts.write_all",
        "workbook.examples.examples",
        "saving.save",
    ],
)
def test_released_names_stay_where_they_are(path):
    module, _, name = f"harvest_xl.{path}".rpartition(".")
    assert callable(getattr(importlib.import_module(module), name))
