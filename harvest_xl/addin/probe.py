"""Questions put to the add-in's own Python, by the installer and by the doctor alike."""

import subprocess
from pathlib import Path

from harvest_xl.addin import AddinError, windows
from harvest_xl.addin.remedies import ANTIVIRUS, REINSTALL

_VERSIONS = "import xlwings, harvest_xl; print(xlwings.__version__, harvest_xl.__version__)"

_CALL_SECONDS = 300  # the DLL gives Python two minutes to start, but waits for an answer for ever


def require_windows() -> None:
    if not windows.is_windows():
        raise AddinError(
            "xlwings worksheet functions need Excel on Windows, so nothing was changed. What does "
            "work here: harvest-xl build, handouts and frost, the workbooks that they make, and "
            "the HARVEST.RSTAR formulas in workbooks/functions.xlsx."
        )


def run(
    python: Path | str, *arguments: str | Path, seconds: float | None = None
) -> tuple[bool, str]:
    """Whether it succeeded, and what it printed: its errors if it did not."""
    command = [python, "-I", "-X", "utf8", *arguments]
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            stdin=subprocess.DEVNULL,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return False, f"There was no answer in {seconds:g} seconds"
    except OSError as error:
        return False, str(error)
    return (True, done.stdout) if done.returncode == 0 else (False, done.stdout + done.stderr)


def last_lines(output: str, count: int = 1) -> str:
    return "\n".join(output.strip().splitlines()[-count:])


def versions(python: Path) -> tuple[str, str]:
    """Those of xlwings and harvest-xl."""
    worked, output = run(python, "-c", _VERSIONS)
    if not worked:
        raise AddinError(
            f"The add-in's Python cannot run the functions: {last_lines(output)}. {REINSTALL}"
        )
    xlwings, own = last_lines(output).split()
    return xlwings, own


def check_dlls(python: Path, xlwings_version: str) -> None:
    """Both, since it is Excel's bitness that counts and not Python's."""
    names = [f"xlwings{bits}-{xlwings_version}.dll" for bits in (32, 64)]
    if missing := [name for name in names if not windows.find_dll(python, name)]:
        raise AddinError(
            f"{' and '.join(missing)} should be in {python.parent.parent}. {ANTIVIRUS} {REINSTALL}"
        )


def call_through_dll(python: Path, addin: Path) -> None:
    """Starts the server as that add-in will, and asks for a rate that must be exactly 1."""
    worked, output = run(python, "-m", "harvest_xl.addin.client", addin, seconds=_CALL_SECONDS)
    if not worked or last_lines(output) != "1.0":
        said = last_lines(output)
        remedy = "" if said.startswith("Python did not start") else f". {REINSTALL}"
        raise AddinError(f"A call through xlwings' DLL failed. {said}{remedy}")
