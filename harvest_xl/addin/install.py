"""Installs the add-in with a private Python of its own, and removes it.

Each install makes a new environment and swaps the add-in only when that has passed its checks,
so a failure at any step leaves the earlier install working.
"""

import secrets
import shutil
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path

from harvest_xl import wheels
from harvest_xl.addin import FILE_NAME, AddinError, probe, windows
from harvest_xl.saving import replace

_PACKAGE = Path(__file__).parents[1]
_MARKER = "made-by-harvest-xl"  # only a folder that holds this file is ever deleted
_BUILD = (
    "import sys, pathlib; from harvest_xl.addin import windows, xlam;"
    "pathlib.Path(sys.argv[1]).write_bytes(xlam.build(sys.argv[2]));"
    "windows.write_shortcut(sys.argv[3])"
)


def install() -> None:
    probe.require_windows()
    if windows.is_store_python():
        raise AddinError(
            "This is the Microsoft Store's Python, whose files Excel cannot reach. Install Python "
            "from python.org and run this again with that one."
        )
    if unfit := wheels.unfit_python():
        raise AddinError(unfit)
    addin, home = windows.xlstart() / FILE_NAME, windows.home()
    _refuse_if_in_use(addin)
    environment = None
    try:
        home.mkdir(parents=True, exist_ok=True)
        environment = home / f"env-{secrets.token_hex(4)}"
        environment.mkdir()
        (environment / _MARKER).touch()
        data, shortcut = _prepare(environment)
        _say(5, f"Putting it in {addin.parent}")
        _refuse_if_in_use(addin)
        replace(addin, data)
    except BaseException as error:
        if environment:
            with suppress(OSError):
                _remove(environment)
        if isinstance(error, OSError):
            raise AddinError(
                f"Cannot write {error.filename or home}: {error.strerror}. Nothing was changed."
            ) from None
        raise
    try:
        replace(windows.start_menu_entry(), shortcut)
    except OSError as error:
        print(f"The Start menu entry could not be written ({error.strerror}). The rest works.")
    _remove_environments(keep=environment)
    if not find_spec("_tkinter"):
        print(
            "This Python has no Tk, so the window will not open. Run Python's installer again, "
            'choose Modify, and tick "tcl/tk and IDLE".'
        )
    print(
        "Done. harvest-xl is in the Start menu, and Excel has a Harvest tab.\n"
        "To try a formula, type =HARVEST_RSTAR(0.15,0.35,0.1) in any cell."
    )


def uninstall() -> None:
    probe.require_windows()
    addin = windows.xlstart() / FILE_NAME
    _refuse_if_in_use(addin)
    found = addin.exists()
    try:
        addin.unlink(missing_ok=True)
        windows.start_menu_entry().unlink(missing_ok=True)
    except OSError as error:
        raise AddinError(f"Cannot remove {error.filename}: {error.strerror}.") from None
    _remove_environments()
    with suppress(OSError):
        windows.home().rmdir()
    print("The add-in is removed." if found else "The add-in was not installed.")


def _refuse_if_in_use(addin: Path) -> None:
    if windows.is_locked(addin):
        raise AddinError(
            "Excel is using the add-in. Close every Excel window, end any EXCEL.EXE left in Task "
            "Manager, and run this again."
        )
    if any(windows.is_locked(windows.python_in(e).with_stem("pythonw")) for e in _environments()):
        raise AddinError("The harvest-xl window is open. Close it and run this again.")


def _say(step: int, words: str) -> None:
    print(f"[{step}/5] {words}", flush=True)


def _prepare(environment: Path) -> tuple[bytes, bytes]:
    """Fills the environment, checks it, and returns the add-in and the shortcut that start it."""
    _say(1, f"Making a private Python in {environment}")
    _step("Python could not make an environment", sys.executable, "-m", "venv", environment)
    python = windows.python_in(environment)
    interpreter = windows.launchable(python)
    if interpreter is None:
        raise AddinError(
            f"Excel cannot start a program in {environment}, because of the letters in that path. "
            r"Set HARVEST_XL_HOME to a plain folder, such as C:\harvest-xl, and run this again."
        )
    with tempfile.TemporaryDirectory() as scratch:
        _say(2, "Downloading and installing; this takes a minute or two")
        worked, output = probe.run(python, *wheels.PIP_INSTALL, _source(Path(scratch)))
        if not worked:
            raise AddinError(f"Nothing was changed. {wheels.why_pip_failed(output)}")
        _say(3, "Building the add-in")
        addin, link = Path(scratch, FILE_NAME), Path(scratch, "window.lnk")
        _step("The add-in could not be built", python, "-c", _BUILD, addin, interpreter, link)
        _say(4, "Calling a function through xlwings' DLL, as Excel will")
        probe.check_dlls(python, probe.versions(python)[0])
        probe.call_through_dll(python, addin)
        return addin.read_bytes(), link.read_bytes()


def _step(failure: str, python: Path | str, *arguments: str | Path) -> None:
    worked, output = probe.run(python, *arguments)
    if not worked:
        raise AddinError(
            f"{failure}, and nothing was changed. It said:\n{probe.last_lines(output, 6)}"
        )


def _source(scratch: Path) -> Path:
    """This very harvest-xl, in a form that pip can install."""
    if (_PACKAGE.parent / "install_addin.py").exists():  # a checkout; pip would litter it
        copy = scratch / "source"
        shutil.copytree(
            _PACKAGE, copy / _PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__")
        )
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(_PACKAGE.parent / name, copy)
        return copy
    installed = distribution("harvest-xl")  # whatever it was installed from may be gone
    wheel = scratch / f"harvest_xl-{installed.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for file in installed.files or ():
            if file.parts[0] != ".." and file.suffix != ".pyc":
                archive.writestr(file.as_posix(), file.read_binary())
    return wheel


def _environments() -> list[Path]:
    return [marker.parent for marker in windows.home().glob(f"env-*/{_MARKER}")]


def _remove_environments(keep: Path | None = None) -> None:
    for environment in _environments():
        if environment != keep and not _remove(environment):
            print(f"{environment} is still in use. The next install or uninstall removes it.")


def _remove(environment: Path) -> bool:
    shutil.rmtree(environment, ignore_errors=True)
    if environment.exists():
        (environment / _MARKER).touch()
    return not environment.exists()
