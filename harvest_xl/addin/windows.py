"""Everything that only Windows can answer. Tests stand in for this module and nothing else."""

import ctypes
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

_NOT_REGISTERED = -2147221005  # "Invalid class string": there is no Excel


def is_windows() -> bool:
    return sys.platform == "win32"


def is_store_python() -> bool:
    return "windowsapps" in sys.base_prefix.lower()


def home() -> Path:
    """Where the add-in's private Python lives."""
    return Path(os.environ.get("HARVEST_XL_HOME") or Path(os.environ["LOCALAPPDATA"], "harvest-xl"))


def xlstart() -> Path:
    """The folder that Excel trusts and opens on starting."""
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART")


def python_in(environment: Path) -> Path:
    return environment / "Scripts" / "python.exe"


def has_dll(python: Path, name: str) -> bool:
    """xlwings' VBA looks beside the interpreter and one folder up."""
    return any((folder / name).is_file() for folder in python.parents[:2])


def is_locked(path: Path) -> bool:
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def launchable(path: Path) -> str | None:
    """The path as xlwings' DLL can use it, which knows only this PC's ANSI code page."""
    if not is_windows():
        return str(path)
    short = ctypes.create_unicode_buffer(32768)
    vars(ctypes)["windll"].kernel32.GetShortPathNameW(str(path), short, len(short))
    usable = (
        p for p in (str(path), short.value) if p.encode("mbcs", "replace").decode("mbcs") == p
    )
    return next((p for p in usable if p and "$(" not in p), None)


def evaluate(addin: Path, formulas: Sequence[str]) -> list[Any] | None:
    """Each formula's value in a hidden Excel of our own, or None if there is no Excel."""
    try:
        excel = import_module("win32com.client").DispatchEx("Excel.Application")
    except Exception as error:
        if getattr(error, "hresult", None) == _NOT_REGISTERED:
            return None
        raise
    try:
        excel.Visible = excel.DisplayAlerts = False
        sheet = excel.Workbooks.Add().Worksheets(1)
        excel.Workbooks.Open(str(addin))  # an Excel started by a program skips XLSTART
        for row, formula in enumerate(formulas, 1):
            sheet.Cells(row, 1).Formula = formula
        excel.Calculate()
        return [sheet.Cells(row, 1).Value2 for row, _ in enumerate(formulas, 1)]
    finally:
        excel.Quit()
