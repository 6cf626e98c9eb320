"""Checks each link from Excel to Python in turn, and gives the remedy for one that fails."""

import math
from collections.abc import Iterator
from pathlib import Path

import harvest_xl
from harvest_xl.addin import FILE_NAME, AddinError, probe, read_back, windows
from harvest_xl.addin.remedies import BLOCKED_MACROS, REINSTALL
from harvest_xl.cells import upstream_error

_TRIALS = {"rstar": (0.15, 0.35, 0.1), "pcr": (1.4661, 0.15, 0.35), "policy_r": (0.15, 0.35, 0.85)}
_WHY = "=HARVEST_CHECK(0.15,0.35)"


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
    python, _, built_for = read_back.read(addin)
    yield f"File: {addin}"
    yield "Settings: the add-in holds its own, and reads no others"

    worked, output = probe.run(python, "--version")
    if not worked:
        raise AddinError(
            f"{python} does not start ({probe.last_lines(output)}). It, or the Python that it was "
            f"made from, has been moved or removed. {REINSTALL}"
        )
    yield f"Interpreter: {python} ({output.strip()})"

    xlwings, own = probe.versions(python)
    if xlwings != built_for:
        raise AddinError(
            f"The add-in is for xlwings {built_for}, but {xlwings} is installed. {REINSTALL}"
        )
    if own != harvest_xl.__version__:
        raise AddinError(
            f"The add-in has harvest-xl {own}, but this is {harvest_xl.__version__}. {REINSTALL}"
        )
    yield f"Versions: xlwings {xlwings}, harvest-xl {own}"

    probe.check_dlls(python, xlwings)
    yield "DLLs: both are in place"
    probe.call_through_dll(python, addin)
    yield "Call: the DLL starts Python, which answers"
    yield from in_excel(addin)


def in_excel(addin: Path) -> Iterator[str]:
    formulas = [f"=HARVEST_{name.upper()}({','.join(map(str, a))})" for name, a in _TRIALS.items()]
    try:
        values = windows.evaluate(addin, [*formulas, _WHY])
    except Exception as error:  # COM's errors have no common class that exists off Windows
        raise AddinError(
            f"Excel would not run the test ({error}). Open it by hand, answer any question that "
            f"it asks, close it, and try again. {BLOCKED_MACROS}"
        ) from None
    if values is None:
        raise AddinError(
            "Excel was not found, so no formula was tried. The add-in needs desktop Excel."
        )
    *results, why = values
    for formula, value, (name, arguments) in zip(formulas, results, _TRIALS.items(), strict=True):
        expected = getattr(harvest_xl, name)(*arguments)
        if not isinstance(value, float) or not math.isclose(value, expected, rel_tol=1e-9):
            shown = upstream_error(value) or repr(value)
            remedy = REINSTALL
            if shown == "#NAME?":
                remedy = f"Excel did not load the add-in's macros. {BLOCKED_MACROS}"
            elif isinstance(why, str) and why != "OK":
                remedy = why
            raise AddinError(f"In Excel {formula} gives {shown}, not {expected:.6f}. {remedy}")
        yield f"Excel: {formula} gives {value:.6f}, as Python does"
