"""Our part of the add-in's VBA: the files in templates/, filled in."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from string import Template
from typing import Any, get_type_hints

from harvest_xl import udfs
from harvest_xl.addin import FUNCTIONS, WINDOW, remedies, server
from harvest_xl.cells import ERROR_NAMES

TEMPLATES = Path(__file__).with_name("templates")


def worksheet_functions() -> list[Callable[..., Any]]:
    return [value for name, value in vars(udfs).items() if name.startswith("HARVEST_")]


def own_modules() -> dict[str, str]:
    return {
        FUNCTIONS: _functions_module(),
        "HarvestConnection": _connection_module(),
        "HarvestRibbon": _filled("ribbon", window=WINDOW, blocked=literal(remedies.BLOCKED_PYTHON)),
    }


def _connection_module() -> str:
    choices = (
        f"    If InStr(said, {literal(words)}) = 1 Then remedy = {literal(remedy)}"
        for words, remedy in remedies.FOR_START.items()
    )
    return _filled(
        "connection",
        remedies="\n".join(choices),
        reinstall=literal(remedies.REINSTALL),
        failure_file=server.FAILURE_FILE,
    )


def _functions_module() -> str:
    functions = worksheet_functions()
    cases = (f'        Case "{name}": AsError = CVErr({n})' for n, name in ERROR_NAMES.items())
    return _filled(
        "udf_wrappers",
        wrappers="\n\n".join(map(_wrapper, functions)),
        help="\n".join(map(_description, functions)),
        errors="\n".join(cases),
        category=udfs.CATEGORY,
        module=udfs.__name__,
    )


def workbook_module() -> str:
    return _filled("this_workbook")


def launcher(interpreter: str) -> str:
    command = f'"{interpreter}" -I -m {server.__name__} $(CLSID)'  # the DLL fills in the last
    return _filled("launch", interpreter=literal(interpreter), command=literal(command))


def literal(text: str) -> str:
    """Text as a VBA expression in plain ASCII, so that no code page can change it."""
    units = memoryview(text.encode("utf-16-le")).cast("H")
    pieces = re.findall(r"[ !#-~]{1,100}|.", "".join(map(chr, units)), re.DOTALL)
    terms = [f'"{p}"' if re.match("[ !#-~]", p) else f"ChrW({ord(p)})" for p in pieces] or ['""']
    lines = (" & ".join(terms[start : start + 8]) for start in range(0, len(terms), 8))
    return " & _\n        ".join(lines)


def _filled(name: str, **values: str) -> str:
    return Template((TEMPLATES / f"{name}.bas").read_text("ascii")).substitute(values)


def _wrapper(function: Callable[..., Any]) -> str:
    name, parameters = function.__name__, inspect.signature(function).parameters
    defaults = {
        key: "Empty" if p.default is None else p.default
        for key, p in parameters.items()
        if p.default is not p.empty
    }
    declared = ", ".join(
        f"{'Optional ' * (key in defaults)}ByVal {key} As Variant" for key in parameters
    )
    values = ", ".join(f"ValuesOf({key})" for key in parameters)
    return "\n".join(
        [
            f"Public Function {name}({declared}) As Variant",
            *(f"    If IsMissing({key}) Then {key} = {value}" for key, value in defaults.items()),
            f'    {name} = CallPython("{name}", Array({values}))',
            "End Function",
        ]
    )


def _description(function: Callable[..., Any]) -> str:
    hints = get_type_hints(function, include_extras=True)
    texts = [hints[key].__metadata__[0]["doc"] for key in inspect.signature(function).parameters]
    arguments = ", _\n        ".join(map(literal, texts))
    purpose = literal(inspect.getdoc(function) or "")
    return f'    Describe "{function.__name__}", {purpose}, Array( _\n        {arguments})'
