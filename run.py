"""Runs harvest-xl from this folder, first installing it into .venv here if need be.

python run.py build ...     any harvest-xl command
python run.py test ...      the tests, with any of pytest's options
"""

import hashlib
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    wanted = ascii((extras, ROOT, sys.version, os.path.realpath(sys.base_prefix)))
    state = (ROOT / "pyproject.toml").read_bytes() + wanted.encode()
    stamp = ENVIRONMENT / ("installed-" + hashlib.sha256(state).hexdigest()[:16])
    if stamp.exists():
        return
    from harvest_xl import wheels  # only now that the Python is known to be new enough

    unfit = wheels.unfit_python()
    if unfit:
        sys.exit(unfit)
    print("Installing harvest-xl. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():  # or it would replace the running one
        make_environment()
    pip = [str(PYTHON), "-X", "utf8", *wheels.PIP_INSTALL, "--editable", "." + extras]
    done = subprocess.run(pip, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        sys.exit("harvest-xl is not installed. " + wheels.why_pip_failed(done.stdout + done.stderr))
    stamp.touch()


def make_environment() -> None:
    """Anew if another Python made it, since compiled packages work with one version only."""
    record, version = ENVIRONMENT / "pyvenv.cfg", f"version = {platform.python_version()}"
    is_stale = record.exists() and version.encode() not in record.read_bytes().splitlines()
    command = [sys.executable, "-m", "venv", *["--clear"] * is_stale, str(ENVIRONMENT)]
    if subprocess.run(command, stdout=sys.stderr).returncode:
        sys.exit(
            f"Python could not make {ENVIRONMENT}. Close any harvest-xl window and try again. "
            "On Linux, install python3-venv."
        )


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs on whatever Python the user has)
        sys.exit("harvest-xl needs Python 3.11 or newer. Install it from python.org.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    install("")
    # -P keeps a stray .py file among the planner's records from being imported.
    return subprocess.call([PYTHON, "-P", "-m", "harvest_xl", *(arguments or ["--help"])])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
