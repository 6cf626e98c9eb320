"""Everything that only Windows can answer."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from harvest_xl.addin import WINDOW

_NOT_REGISTERED = -2147221005  # "Invalid class string": there is no Excel
_AS_TRUST_CENTER_SAYS = 2  # msoAutomationSecurityByUI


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


def start_menu_entry() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/harvest-xl.lnk")


def write_shortcut(path: str) -> None:
    """One that opens the window with this Python."""
    com, shell = import_module("pythoncom"), import_module("win32com.shell.shell")
    link = com.CoCreateInstance(
        shell.CLSID_ShellLink, None, com.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(Path(sys.executable).with_name("pythonw.exe")))
    link.SetArguments(WINDOW)
    link.SetWorkingDirectory(str(Path.home()))
    link.SetDescription("Make and update harvest plans and growers' handouts")
    link.QueryInterface(com.IID_IPersistFile).Save(path, True)


def python_in(environment: Path) -> Path:
    return environment / "Scripts" / "python.exe"


def find_dll(python: Path, name: str) -> Path | None:
    """xlwings' VBA looks beside the interpreter and one folder up."""
    return next((p for folder in python.parents[:2] if (p := folder / name).is_file()), None)


def is_locked(path: Path) -> bool:
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def launchable(path: Path) -> str | None:
    """The path as xlwings' DLL can use it, which knows only this PC's ANSI code page."""
    short = ctypes.create_unicode_buffer(32768)
    vars(ctypes)["windll"].kernel32.GetShortPathNameW(str(path), short, len(short))
    usable = (
        p for p in (str(path), short.value) if p.encode("mbcs", "replace").decode("mbcs") == p
    )
    return next((p for p in usable if p and "$(" not in p), None)


def evaluate(addin: Path, formulas: Sequence[str], seconds: float = 180) -> list[Any] | None:
    """Each formula's value in a hidden Excel of our own, or None if there is no Excel.

    The time allowed is above the two minutes that xlwings' DLL may wait for Python.
    """
    try:
        excel = import_module("win32com.client").DispatchEx("Excel.Application")
    except Exception as error:
        if getattr(error, "hresult", None) == _NOT_REGISTERED:
            return None
        raise
    expired = threading.Event()

    def end_excel(process: int) -> None:  # a question that nobody can see would wait for ever
        expired.set()
        os.kill(process, signal.SIGTERM)

    _, process = import_module("win32process").GetWindowThreadProcessId(excel.Hwnd)
    limit = threading.Timer(seconds, end_excel, [process])
    limit.start()
    try:
        excel.Visible = excel.DisplayAlerts = False
        excel.AutomationSecurity = _AS_TRUST_CENTER_SAYS  # or every macro would be allowed
        sheet = excel.Workbooks.Add().Worksheets(1)
        excel.Workbooks.Open(str(addin))  # an Excel started by a program skips XLSTART
        for row, formula in enumerate(formulas, 1):
            sheet.Cells(row, 1).Formula = formula
        excel.Calculate()
        return [sheet.Cells(row, 1).Value2 for row, _ in enumerate(formulas, 1)]
    finally:
        limit.cancel()
        if expired.is_set():
            raise TimeoutError(f"it gave no answer in {seconds:g} seconds")
        excel.Quit()
