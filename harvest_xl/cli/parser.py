"""The commands and their flags, as `--help` shows them."""

import argparse
import re
from pathlib import Path

from harvest_xl import __version__
from harvest_xl.cli import commands, flags
from harvest_xl.records.options import KINDS


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "harvest-xl", description="How many tons a day should the plant press?"
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, run: object, about: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        made = subparsers.add_parser(name, help=about, description=about, parents=parents)
        made.set_defaults(run=run)
        made._negative_number_matcher = re.compile(r"-\d")  # or -2.2C is taken for an option
        return made

    reading = argparse.ArgumentParser(add_help=False)
    add = reading.add_argument_group("where a file leaves it open").add_argument
    add("--dates", choices=("dmy", "mdy", "ymd"), help="day, month or year first")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--region", metavar="NAME", help="the region, for a table that names none, or many")
    add("--encoding", metavar="NAME", help="of a text file, such as windows-1250")
    add(
        "--column",
        type=flags.column,
        action="append",
        default=[],
        dest="columns",
        metavar="MEANING=HEADER",
        help='which column holds what, as in "tons=Net wt"; may be repeated',
    )
    add(
        "--where",
        type=flags.condition,
        action="append",
        metavar="HEADER=VALUE",
        help="count only such rows; repeats of a header are alternatives",
    )
    add(
        "--kind",
        type=flags.kind,
        action="append",
        dest="kinds",
        metavar="[FILE=]KIND",
        help=f"what a file holds: {', '.join(KINDS)}",
    )
    add("--total", action="append", metavar="LABEL", help="rows with this label are totals")
    add("--not-total", action="append", metavar="LABEL", help="rows with this label are data")
    add("--forget", action="store_const", const=True, help="the answers that the plan remembers")

    weather = argparse.ArgumentParser(add_help=False, parents=[reading])
    add = weather.add_argument_group("for weather").add_argument
    add(
        "--threshold",
        type=flags.threshold,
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

    any_file = argparse.ArgumentParser(add_help=False, parents=[weather])
    add = any_file.add_argument
    add("--item", metavar="WORDS", help="which item, in a download that has several")
    add("--state", metavar="NAME", help="which state of a USDA Quick Stats export")
    add(
        "--start",
        type=flags.month_day,
        metavar="MM-DD",
        help="with weather, where a year has no Start",
    )
    add("--weather-for", metavar="REGION", help="the region that the weather is for, or all")

    records = argparse.ArgumentParser(add_help=False, parents=[any_file])
    add = records.add_argument
    for field in flags.OVERRIDES:
        flag = "--" + field.key.replace("_", "-")
        add(flag, type=flags.figure(field), metavar="N", help=f"set every region's {field.header}")

    workbook = argparse.ArgumentParser(add_help=False)
    add = workbook.add_argument
    add(
        "-o",
        "--output",
        type=flags.ending(".xlsx"),
        default="planning.xlsx",
        help="default: %(default)s",
    )

    add = command(
        "new", commands.new, "Make an empty planning workbook, to type in.", workbook
    ).add_argument
    add("--metric", action="store_true", help="tonnes and hectares, for tons and acres")
    add("--currency", default="$", metavar="SIGN", help="default: %(default)s")

    about = "Show how each file would be read. Nothing is written."
    add = command("inspect", commands.inspect, about, any_file).add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="with a plan, its answers are used")
    add("--json", action="store_true", help="print it as JSON")

    about = "Make a planning workbook from records."
    add = command("build", commands.build, about, sources, workbook, records).add_argument
    add("--json", action="store_true", help="print the results as JSON")

    about = "Bring a planning workbook up to date, keeping your own work in it."
    add = command("update", commands.update, about, records).add_argument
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
    add = command("handouts", commands.handouts, about, sources, records).add_argument
    add("-o", "--output", type=Path, default="growers", help="a folder; default: %(default)s")
    add("--pdf", action="store_true", help="also a PDF each, and one of them all to print")

    about = "During the harvest: will we finish, and what is each grower's rate?"
    add = command("status", commands.status, about, reading).add_argument
    add("plan", type=Path, metavar="PLAN", help="the planning workbook, which is only read")
    add("files", nargs="+", type=Path, metavar="TICKETS", help="all of this year's, so far")
    add("--on", type=flags.iso_date, metavar="YYYY-MM-DD", help="default: the latest ticket's day")
    add(
        "-o",
        "--output",
        type=flags.ending(".xlsx"),
        default="status.xlsx",
        help="default: %(default)s",
    )
    add("--json", action="store_true", help="print the results as JSON")

    add = command(
        "frost", commands.frost, "Turn daily weather into season lengths.", weather
    ).add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="daily or hourly temperatures")
    add(
        "--start",
        type=flags.month_day,
        required=True,
        metavar="MM-DD",
        help="the day picking starts",
    )
    add("-o", "--output", type=flags.ending(".csv"), help="a CSV file; default: print it")

    add = command(
        "window", commands.open_window, "Do all this in a window, with buttons."
    ).add_argument
    add("plan", nargs="?", type=Path, metavar="PLAN", help="the planning workbook to start with")
    add("--action", choices=("new", "update", "handouts", "status"), help=argparse.SUPPRESS)
    add("--closed-plan", type=flags.hex_path, help=argparse.SUPPRESS)

    add = command("examples", commands.examples, "Write the ready-made workbooks.").add_argument
    add("-o", "--output", type=Path, default="workbooks", help="a folder; default: %(default)s")

    add = command(
        "addin", commands.addin, "Install, remove, check or build the Excel add-in."
    ).add_argument
    add("action", choices=("install", "uninstall", "doctor", "build"))
    add(
        "-o",
        "--output",
        type=flags.ending(".xlam"),
        default="harvest_xl.xlam",
        help="for build; default: %(default)s",
    )
    return parser
