"""The `harvest-xl` command: arguments in, words out. The work is in `jobs`."""

import atexit
import gc
import glob
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harvest_xl.addin import AddinError
from harvest_xl.cli.parser import make_parser as _parser
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.saving import SaveError

_LABELS = {Topic.DOUBT: "Check", Topic.CHANGE: "Changed"}
_MOST_PROBLEMS = 200


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the console cannot show is no fault
            # Windows would write a file or a pipe in its code page, which lacks most letters.
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")
    gc.set_threshold(100_000)  # a workbook is a great many objects, and none is garbage
    arguments, report = _parser().parse_args(argv), Report()
    if "files" in arguments:
        arguments.files = [path for given in arguments.files for path in _matching(given)]
        if argv is None:  # the process is our own
            _import_openpyxl()
            atexit.register(gc.freeze)  # or Python frees every object, one by one, as it ends
    try:
        status: int = arguments.run(arguments, report) or 0
        if sys.stdout:  # pythonw has none
            sys.stdout.flush()
    except (InputError, SaveError, AddinError) as error:  # nothing was written, so nothing is lost
        report.notes[:] = [note for note in report.notes if note.topic is not Topic.LOSS]
        _show_notes(report)
        for problem in error.args[:_MOST_PROBLEMS]:
            print(f"Error: {problem}", file=sys.stderr)
        if more := error.args[_MOST_PROBLEMS:]:
            print(f"... and {len(more):,} more.", file=sys.stderr)
        return 1
    except BrokenPipeError:  # whatever was reading the output has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("Stopped. No file was left half written.", file=sys.stderr)
        return 130
    _show_notes(report)
    return status


def _import_openpyxl() -> None:
    """Without numpy and Pillow, for which a job gives it no use: they are a tenth of a build."""
    hidden: dict[str, Any] = {name: None for name in ("numpy", "PIL") if name not in sys.modules}
    sys.modules.update(hidden)
    try:
        importlib.import_module("openpyxl")
    finally:
        for name in hidden:
            del sys.modules[name]


def _matching(given: Path) -> list[Path]:
    """The files that *.csv stands for, since Windows' shells leave that to the program."""
    found = [] if os.path.lexists(given) else glob.glob(str(given).replace("[", "[[]"))  # noqa: PTH207
    return [path for path in map(Path, sorted(found)) if not path.name.startswith("~$")] or [given]


def _show_notes(report: Report) -> None:
    """Losses, doubts, changes, then the rest, each once."""
    for note in sorted(dict.fromkeys(report.notes), key=lambda note: note.topic.value):
        print(f"{_LABELS.get(note.topic, 'Note')}: {note}", file=sys.stderr)
