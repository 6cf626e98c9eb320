"""Checks each link from Excel to Python in turn, and gives the remedy for one that fails."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile

import harvest_xl
from harvest_xl.addin import FILE_NAME, AddinError, probe, vba, windows
from harvest_xl.addin.build import FUNCTIONS, LOADER
from harvest_xl.addin.probe import REINSTALL
from harvest_xl.cells import upstream_error

_TRIALS = {"rstar": (0.15, 0.35, 0.1), "pcr": (1.4661, 0.15, 0.35), "policy_r": (0.15, 0.35, 0.85)}
_REMEDIES = {
    "#NAME?": "Excel did not load the add-in's macros. In Trust Center, check that trusted "
    "locations are not disabled, and under Options > Add-ins that it is not a disabled item.",
    "#N/A": "Something stops Excel from starting the interpreter. Ask your IT staff to allow it: "
    "the usual cause is Defender's rule against Office programs creating child processes.",
}


def run() -> int:
    probe.require_windows()
    try:
        for finding in _links():
            print(f"ok      {finding}", flush=True)
    except AddinError as error:
        print(f"FAILED  {error}")
        return 1
    return 0


def _links() -> Iterator[str]:
    addin = windows.xlstart() / FILE_NAME
    loader = _loader_of(addin)
    yield f"File: {addin}"

    interpreter = vba.interpreter_in(loader)
    built_for = re.search(r'XLWINGS_VERSION As String = "([^"]+)"', loader)
    if not interpreter or not built_for:
        raise AddinError(f"The add-in does not say which Python to start. {REINSTALL}")
    yield "Settings: the add-in holds its own, and reads no others"

    python = Path(interpreter)
    worked, output = probe.run(python, "--version")
    if not worked:
        raise AddinError(
            f"{python} does not start ({probe.last_lines(output)}). It, or the Python that it was "
            f"made from, has been moved or removed. {REINSTALL}"
        )
    yield f"Interpreter: {python} ({output.strip()})"

    xlwings, own = probe.versions(python)
    if xlwings != built_for[1]:
        raise AddinError(
            f"The add-in is for xlwings {built_for[1]}, but {xlwings} is installed. {REINSTALL}"
        )
    if own != harvest_xl.__version__:
        raise AddinError(
            f"The add-in has harvest-xl {own}, but this is {harvest_xl.__version__}. {REINSTALL}"
        )
    yield f"Versions: xlwings {xlwings}, harvest-xl {own}"

    probe.check_dlls(python, xlwings)
    yield "DLLs: both are in place"
    yield from _in_excel(addin)


def _loader_of(addin: Path) -> str:
    if not addin.exists():
        raise AddinError(f"There is no {addin}. {REINSTALL}")
    try:
        with ExcelFile(addin) as file:
            file.get_module(FUNCTIONS)
            return file.get_module(LOADER)
    except Exception as error:  # a damaged file fails in many ways
        raise AddinError(f"{addin} is damaged or is not ours ({error}). {REINSTALL}") from None


def _in_excel(addin: Path) -> Iterator[str]:
    formulas = [f"=HARVEST_{name.upper()}({','.join(map(str, a))})" for name, a in _TRIALS.items()]
    try:
        values = windows.evaluate(addin, formulas)
    except Exception as error:  # COM's errors have no common class that exists off Windows
        raise AddinError(
            f"Excel would not run the test ({error}). Open it by hand, answer any question that "
            "it asks, close it, and try again."
        ) from None
    if values is None:
        raise AddinError(
            "Excel was not found, so no formula was tried. The add-in needs desktop Excel."
        )
    for formula, value, (name, arguments) in zip(formulas, values, _TRIALS.items(), strict=True):
        expected = getattr(harvest_xl, name)(*arguments)
        if not isinstance(value, float) or not math.isclose(value, expected, rel_tol=1e-9):
            shown = upstream_error(value) or repr(value)
            remedy = _REMEDIES.get(shown, REINSTALL)
            raise AddinError(f"In Excel {formula} gives {shown}, not {expected:.6f}. {remedy}")
        yield f"Excel: {formula} gives {value:.6f}, as Python does"
