"""Runs harvest-xl from this folder, first installing it into .venv here if need be.

python run.py build ...     any harvest-xl command
python run.py test ...      the tests, with any of pytest's options
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    state = (ROOT / "pyproject.toml").read_bytes() + ascii((extras, ROOT, sys.version)).encode()
    stamp = ENVIRONMENT / ("installed-" + hashlib.sha256(state).hexdigest()[:16])
    if stamp.exists():
        return
    print("Installing harvest-xl. This takes a minute or two, once.", file=sys.stderr, flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    for command, advice in (
        ([sys.executable, "-m", "venv", str(ENVIRONMENT)], "Python's venv module must work."),
        ([*pip, "--editable", "." + extras], "Check the internet connection and try again."),
    ):
        if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
            sys.exit("harvest-xl could not be installed. " + advice)
    stamp.touch()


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
