"""The `harvest-xl` command: arguments in, words out. The work is in `jobs`."""

import argparse
import atexit
import gc
import glob
import importlib
import io
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any

from harvest_xl import __version__, jobs, progress_bar
from harvest_xl.addin import AddinError
from harvest_xl.records import columns
from harvest_xl.records.columns import Options
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.records.schema import REGIONS, SETTINGS, Field
from harvest_xl.records.weather.threshold import Threshold
from harvest_xl.saving import SaveError

_OVERRIDES = (
    *(REGIONS[key] for key in ("crop_value", "capacity_cost", "policy")),
    SETTINGS["interest"],
)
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


def _new(arguments: argparse.Namespace, report: Report) -> None:
    path = jobs.new(arguments.output, report, arguments.metric, arguments.currency)
    print(f"Wrote {path}. Open it: its first sheet says where to begin.")


def _build(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = _options(arguments), _overrides(arguments)
    with progress_bar.shown(report):
        plan = jobs.build(arguments.files, arguments.output, options, report, overrides)
    _show_plan(plan, "Wrote", arguments.json, report)


def _update(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = _options(arguments), _overrides(arguments)
    with progress_bar.shown(report):
        plan = jobs.update(arguments.plan, arguments.files, options, report, overrides)
    _show_plan(plan, "Updated", arguments.json, report)


def _show_plan(plan: jobs.Plan, done: str, as_json: bool, report: Report) -> None:
    """What was lost comes even before the decision. The other notes follow, on standard error."""
    losses = [note for note in dict.fromkeys(report.notes) if note.topic is Topic.LOSS]
    report.notes[:] = [note for note in report.notes if note.topic is not Topic.LOSS]
    if not as_json:
        report.notes[:] = plan.unsaid(report.notes)
    if losses:
        print(*losses, "", sep="\n", file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print(json.dumps({"regions": plan.figures}, indent=2))
    else:
        print(f"{plan.brief}\n{done} {plan.path}")


def _handouts(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = _options(arguments), _overrides(arguments)
    with progress_bar.shown(report):
        count = jobs.handouts(
            arguments.files, arguments.output, options, report, overrides, arguments.pdf
        )
    print(f"Wrote {count:,} handout{'s' * (count != 1)} in {arguments.output}")


def _status(arguments: argparse.Namespace, report: Report) -> None:
    paths = arguments.plan, arguments.files, arguments.output
    with progress_bar.shown(report):
        status = jobs.status(*paths, _options(arguments), report, arguments.on)
    if arguments.json:
        print(json.dumps({"regions": status.figures}, indent=2))
        return
    report.notes[:] = status.unsaid(report.notes)
    if status.note:
        print(status.note, end="\n\n")
    for region, lines in status.answers.items():
        print(f"{region}, at the end of {status.on}:", *lines, sep="\n  ", end="\n\n")
    print(f"Wrote {status.path}, with the growers' rates and the yellow cells.")


def _frost(arguments: argparse.Namespace, report: Report) -> None:
    output = arguments.output
    with progress_bar.shown(report):
        seasons = jobs.frost(arguments.files, output, _options(arguments), report)
    print(f"Wrote {seasons.years} years to {output}\n" if output else seasons.table, end="")


def _window(arguments: argparse.Namespace, report: Report) -> None:
    from harvest_xl import window

    closed = arguments.closed_plan
    window.run(closed or arguments.plan, arguments.action, closed=bool(closed))


def _examples(arguments: argparse.Namespace, report: Report) -> None:
    for path in jobs.examples(arguments.output, report):
        print(f"Wrote {path}")


def _addin(arguments: argparse.Namespace, report: Report) -> int:
    from harvest_xl.addin import doctor, install

    if arguments.action == "doctor":
        return doctor.run()
    if arguments.action == "build":
        jobs.addin_file(arguments.output, sys.executable, report)
        print(f"Wrote {arguments.output}")
    elif arguments.action == "install":
        install.install()
    else:
        install.uninstall()
    return 0


def _options(arguments: argparse.Namespace) -> Options:
    given: dict[str, Any] = {
        field.name: getattr(arguments, field.name, None) for field in fields(Options)
    }
    given["columns"] = columns.joined(arguments.columns)
    given["decimal"] = {"point": ".", "comma": ","}.get(arguments.decimal)
    return Options(**given)


def _overrides(arguments: argparse.Namespace) -> dict[str, float]:
    return {f.key: value for f in _OVERRIDES if (value := getattr(arguments, f.key)) is not None}


def _figure(field: Field) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return float(columns.to_number(text, field, "."))
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text!r} {error}") from None

    return parse


def _column(text: str) -> tuple[str, str]:
    try:
        return columns.column_choice(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} {error}") from None


def _month_day(text: str) -> tuple[int, int]:
    try:
        month, day = map(int, text.split("-"))
        date(2001, month, day)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a month and day, as in 09-25") from None
    return month, day


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date, as in 2026-10-03") from None


def _threshold(text: str) -> Threshold:
    try:
        return Threshold.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _hex_path(text: str) -> Path:
    """From the ribbon, whose Shell function would lose letters outside the code page."""
    return Path(bytes.fromhex(text).decode("utf-16-be", "surrogatepass"))


def _ending(suffix: str) -> Callable[[str], Path]:
    def parse(text: str) -> Path:
        if Path(text).suffix.lower() != suffix:
            raise argparse.ArgumentTypeError(f"{text!r} must end in {suffix}")
        return Path(text)

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "harvest-xl", description="How many tons a day should the plant press?"
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, run: object, about: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=about, description=about, parents=parents)
        made.set_defaults(run=run)
        made._negative_number_matcher = re.compile(r"-\d")  # or -2.2C is taken for an option
        return made

    reading = argparse.ArgumentParser(add_help=False)
    add = reading.add_argument_group("where a file leaves it open").add_argument
    add("--dates", choices=("dmy", "mdy"), help="day first or month first")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--region", metavar="NAME", help="the region, for a table that names none, or many")
    add("--encoding", metavar="NAME", help="of a text file, such as windows-1250")
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        dest="columns",
        metavar="MEANING=HEADER",
        help='which column holds what, as in "tons=Net wt"; may be repeated',
    )

    weather = argparse.ArgumentParser(add_help=False, parents=[reading])
    add = weather.add_argument_group("for weather").add_argument
    add(
        "--threshold",
        type=_threshold,
        help="default: the plan's, or 28F; a bare number below 10 is in C",
    )
    add("--unit", type=str.upper, choices=("F", "C"), help="the file's unit, if it cannot be told")
    add("--station", metavar="ID", help="which station, if the files have several")

    sources = argparse.ArgumentParser(add_help=False)
    sources.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="records, weather, or a planning workbook; with none, the example",
    )

    records = argparse.ArgumentParser(add_help=False, parents=[weather])
    add = records.add_argument
    for field in _OVERRIDES:
        flag = "--" + field.key.replace("_", "-")
        add(flag, type=_figure(field), metavar="N", help=f"set every region's {field.header}")
    add("--item", metavar="WORDS", help="which item, in a download that has several")
    add("--state", metavar="NAME", help="which state of a USDA Quick Stats export")
    add("--start", type=_month_day, metavar="MM-DD", help="with weather, where a year has no Start")
    add("--weather-for", metavar="REGION", help="the region that the weather is for, or all")

    workbook = argparse.ArgumentParser(add_help=False)
    add = workbook.add_argument
    add(
        "-o",
        "--output",
        type=_ending(".xlsx"),
        default="planning.xlsx",
        help="default: %(default)s",
    )

    add = command(
        "new", _new, "Make an empty planning workbook, to type in.", workbook
    ).add_argument
    add("--metric", action="store_true", help="tonnes and hectares, for tons and acres")
    add("--currency", default="$", metavar="SIGN", help="default: %(default)s")

    about = "Make a planning workbook from records."
    add = command("build", _build, about, sources, workbook, records).add_argument
    add("--json", action="store_true", help="print the results as JSON")

    about = "Bring a planning workbook up to date, keeping your own work in it."
    add = command("update", _update, about, records).add_argument
    add("plan", type=Path, metavar="PLAN", help="the workbook, which keeps its name")
    add(
        "files",
        nargs="*",
        default=[],
        type=Path,
        metavar="FILE",
        help="new records, or returned handouts or a folder of them",
    )
    add("--json", action="store_true", help="print the results as JSON")

    about = "Make a page for each grower."
    add = command("handouts", _handouts, about, sources, records).add_argument
    add("-o", "--output", type=Path, default="growers", help="a folder; default: %(default)s")
    add("--pdf", action="store_true", help="also a PDF each, and one of them all to print")

    about = "During the harvest: will we finish, and what is each grower's rate?"
    add = command("status", _status, about, reading).add_argument
    add("plan", type=Path, metavar="PLAN", help="the planning workbook, which is only read")
    add("files", nargs="+", type=Path, metavar="TICKETS", help="all of this year's, so far")
    add("--on", type=_date, metavar="YYYY-MM-DD", help="default: the latest ticket's day")
    add("-o", "--output", type=_ending(".xlsx"), default="status.xlsx", help="default: %(default)s")
    add("--json", action="store_true", help="print the results as JSON")

    add = command("frost", _frost, "Turn daily weather into season lengths.", weather).add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="daily or hourly temperatures")
    add("--start", type=_month_day, required=True, metavar="MM-DD", help="the day picking starts")
    add("-o", "--output", type=_ending(".csv"), help="a CSV file; default: print it")

    add = command("window", _window, "Do all this in a window, with buttons.").add_argument
    add("plan", nargs="?", type=Path, metavar="PLAN", help="the planning workbook to start with")
    add("--action", choices=("new", "update", "handouts", "status"), help=argparse.SUPPRESS)
    add("--closed-plan", type=_hex_path, help=argparse.SUPPRESS)

    add = command("examples", _examples, "Write the ready-made workbooks.").add_argument
    add("-o", "--output", type=Path, default="workbooks", help="a folder; default: %(default)s")

    add = command("addin", _addin, "Install, remove, check or build the Excel add-in.").add_argument
    add("action", choices=("install", "uninstall", "doctor", "build"))
    add(
        "-o",
        "--output",
        type=_ending(".xlam"),
        default="harvest_xl.xlam",
        help="for build; default: %(default)s",
    )
    return parser
