"""Imports run one way."""

import ast
import sys

import pytest

from tests.support.plans import ROOT

MAY_IMPORT = {
    "model": set(),
    "cells": {"model"},
    "udfs": {"cells", "model"},
    "records": {"model"},
    "saving": set(),
    "workbook": {"records", "model", "saving"},
    "addin": {"udfs", "cells", "model", "saving"},
}


def imports(layer):
    package = ROOT / "harvest_xl"
    files = [*package.glob(f"{layer}.py"), *package.glob(f"{layer}/**/*.py")]
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_uses_only_those_below_it(layer):
    used = {path[1] for path in imports(layer) if path[0] == "harvest_xl" and path[1:]}
    assert used - {layer} <= MAY_IMPORT[layer]


def test_the_model_needs_only_numpy_and_scipy():
    assert {path[0] for path in imports("model")} - sys.stdlib_module_names == {
        "harvest_xl",
        "numpy",
        "scipy",
    }
