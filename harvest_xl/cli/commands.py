"""Each command: it runs its job and prints the result."""

import argparse
import json
import sys

from harvest_xl import jobs, progress_bar
from harvest_xl.cli import flags, inspection
from harvest_xl.records.report import InputError, Report, Topic


def new(arguments: argparse.Namespace, report: Report) -> None:
    path = jobs.new(arguments.output, report, arguments.metric, arguments.currency)
    print(f"Wrote {path}. Open it: its first sheet says where to begin.")


def inspect(arguments: argparse.Namespace, report: Report) -> None:
    """A question is part of what is shown. Any other refusal is an error too."""
    with progress_bar.shown(report):
        preview = jobs.inspect(arguments.files, flags.options_in(arguments), report)
    if arguments.json:
        tables = [account.summary() for account in preview.accounts]
        print(json.dumps({"tables": tables, "questions": preview.questions}, indent=2))
        report.notes[:] = [note for note in report.notes if note.topic is not Topic.REMARK]
    else:
        print(*inspection.lines(preview), sep="\n")
        report.notes[:] = preview.notes
    if errors := [problem for problem in preview.all_problems if problem not in preview.questions]:
        raise InputError(*errors)


def build(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = flags.options_in(arguments), flags.overrides_in(arguments)
    with progress_bar.shown(report):
        plan = jobs.build(arguments.files, arguments.output, options, report, overrides)
    _show_plan(plan, "Wrote", arguments.json, report)


def update(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = flags.options_in(arguments), flags.overrides_in(arguments)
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


def handouts(arguments: argparse.Namespace, report: Report) -> None:
    options, overrides = flags.options_in(arguments), flags.overrides_in(arguments)
    with progress_bar.shown(report):
        count = jobs.handouts(
            arguments.files, arguments.output, options, report, overrides, arguments.pdf
        )
    print(f"Wrote {count:,} handout{'s' * (count != 1)} in {arguments.output}")


def status(arguments: argparse.Namespace, report: Report) -> None:
    paths = arguments.plan, arguments.files, arguments.output
    with progress_bar.shown(report):
        made = jobs.status(*paths, flags.options_in(arguments), report, arguments.on)
    if arguments.json:
        print(json.dumps({"regions": made.figures}, indent=2))
        return
    report.notes[:] = made.unsaid(report.notes)
    if made.note:
        print(made.note, end="\n\n")
    for region, lines in made.answers.items():
        print(f"{region}, at the end of {made.on}:", *lines, sep="\n  ", end="\n\n")
    print(f"Wrote {made.path}, with the growers' rates and the yellow cells.")


def frost(arguments: argparse.Namespace, report: Report) -> None:
    output = arguments.output
    with progress_bar.shown(report):
        seasons = jobs.frost(arguments.files, output, flags.options_in(arguments), report)
    print(f"Wrote {seasons.years} years to {output}\n" if output else seasons.table, end="")


def open_window(arguments: argparse.Namespace, report: Report) -> None:
    from harvest_xl import window

    closed = arguments.closed_plan
    window.run(closed or arguments.plan, arguments.action, closed=bool(closed))


def examples(arguments: argparse.Namespace, report: Report) -> None:
    for path in jobs.examples(arguments.output, report):
        print(f"Wrote {path}")


def addin(arguments: argparse.Namespace, report: Report) -> int:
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
