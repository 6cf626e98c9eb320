"""Installs the add-in with a private Python of its own, and removes it.

Each install makes a new environment and swaps the add-in only when that has passed its checks,
so a failure at any step leaves the earlier install working.
"""

import re
import secrets
import shutil
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path

from harvest_xl.addin import FILE_NAME, AddinError, probe, windows
from harvest_xl.saving import replace

_PACKAGE = Path(__file__).parents[1]
_MARKER = "made-by-harvest-xl"  # only a folder that holds this file is ever deleted
_NO_NETWORK = re.compile(
    r"Connection\w*Error|Connect\w*Timeout|ProxyError|SSLError|NameResolution|timed out"
)
_BUILD = (
    "import sys, pathlib; from harvest_xl.addin.build import build;"
    "pathlib.Path(sys.argv[1]).write_bytes(build(sys.argv[2]))"
)
_CLOSE_EXCEL = (
    "Excel is using the add-in. Close every Excel window, end any EXCEL.EXE left in Task Manager, "
    "and run this again."
)


def install() -> None:
    probe.require_windows()
    if windows.is_store_python():
        raise AddinError(
            "This is the Microsoft Store's Python, whose files Excel cannot reach. Install Python "
            "from python.org and run this again with that one."
        )
    addin, home = windows.xlstart() / FILE_NAME, windows.home()
    if windows.is_locked(addin):
        raise AddinError(_CLOSE_EXCEL)
    environment = None
    try:
        home.mkdir(parents=True, exist_ok=True)
        environment = home / f"env-{secrets.token_hex(4)}"
        environment.mkdir()
        (environment / _MARKER).touch()
        data = _prepare(environment)
        _say(5, f"Putting it in {addin.parent}")
        if windows.is_locked(addin):
            raise AddinError(_CLOSE_EXCEL)
        replace(addin, data)
    except BaseException as error:
        if environment:
            shutil.rmtree(environment, ignore_errors=True)
        if isinstance(error, OSError):
            raise AddinError(
                f"Cannot write {error.filename or home}: {error.strerror}. Nothing was changed."
            ) from None
        raise
    _remove_environments(keep=environment)
    print("Done. Open Excel and type =HARVEST_RSTAR(0.15,0.35,0.1) in any cell.")


def uninstall() -> None:
    probe.require_windows()
    addin = windows.xlstart() / FILE_NAME
    if windows.is_locked(addin):
        raise AddinError(_CLOSE_EXCEL)
    found = addin.exists()
    addin.unlink(missing_ok=True)
    _remove_environments()
    with suppress(OSError):
        windows.home().rmdir()
    print("The add-in is removed." if found else "The add-in was not installed.")


def _say(step: int, words: str) -> None:
    print(f"[{step}/5] {words}", flush=True)


def _prepare(environment: Path) -> bytes:
    """Fills the environment, checks it, and returns the add-in that starts it."""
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
        pip = ("-m", "pip", "install", "--disable-pip-version-check", "--retries", "2")
        _step("pip could not install harvest-xl", python, *pip, _source(Path(scratch)))
        _say(3, "Checking the functions and xlwings' DLLs")
        probe.check_dlls(python, probe.versions(python)[0])
        _say(4, "Building the add-in")
        built = Path(scratch, FILE_NAME)
        _step("The add-in could not be built", python, "-c", _BUILD, built, interpreter)
        return built.read_bytes()


def _step(failure: str, python: Path | str, *arguments: str | Path) -> None:
    worked, output = probe.run(python, *arguments)
    if not worked and _NO_NETWORK.search(output):
        raise AddinError(
            "The packages could not be downloaded. Connect to the internet, or ask your IT staff "
            "for the proxy setting, and run this again. Nothing was changed."
        )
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


def _remove_environments(keep: Path | None = None) -> None:
    for marker in windows.home().glob(f"env-*/{_MARKER}"):
        if (environment := marker.parent) != keep:
            shutil.rmtree(environment, ignore_errors=True)
            if environment.exists():
                marker.touch()
                print(f"{environment} is still in use. The next install or uninstall removes it.")
