"""Each command as a plain function, for the command line and the window alike.

A job prints nothing. Progress and notes go to its Report. It fails with an InputError, whose
`questions` an option can settle, or with a SaveError. Each imports its own parts, so that
whatever shows the jobs starts at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harvest_xl.records.options import Options
from harvest_xl.records.preview import Preview
from harvest_xl.records.report import InputError, Note, Report, Topic, some
from harvest_xl.records.schema import Records
from harvest_xl.saving import save

if TYPE_CHECKING:
    from harvest_xl.workbook.kit.package import Built

Overrides = Mapping[str, float] | None  # figures for every region, by field key


@dataclass(frozen=True)
class Plan:
    """A planning workbook that has been written."""

    path: Path
    decisions: dict[str, str]  # by region
    total: str  # the capital for all regions together
    brief: str  # the decisions and their figures, as text
    figures: list[dict[str, Any]]
    note: str = ""  # heads every report, as the example's "Illustrative" does

    def unsaid(self, notes: list[Note]) -> list[Note]:
        """The notes that the decisions do not already give."""
        return [note for note in notes if note.text not in self.decisions.get(note.place, "")]


@dataclass(frozen=True)
class Status:
    """A status workbook that has been written."""

    path: Path
    on: date
    answers: dict[str, list[str]]  # each region's sentences
    figures: list[dict[str, Any]]
    note: str = ""  # the plan's

    def unsaid(self, notes: list[Note]) -> list[Note]:
        """The notes that the answers do not already give."""
        return [note for note in notes if note.text not in self.answers.get(note.place, ())]


@dataclass(frozen=True)
class Seasons:
    years: int
    table: str  # as CSV


def new(output: Path, report: Report, metric: bool = False, currency: str = "$") -> Path:
    """An empty planning workbook. It never takes the place of a file."""
    from harvest_xl.workbook.planning.empty import empty

    if output.exists():
        raise InputError(f"{output}: this file exists, and is left as it is. Choose another name.")
    report.stage("Making the workbook")
    _save(output, empty(metric, currency).data, report)
    return output


def inspect(files: Sequence[Path], options: Options, report: Report) -> Preview:
    """Writes nothing. What would be refused is in the result."""
    from harvest_xl.records.files.opening import open_all
    from harvest_xl.records.load import preview

    return preview(list(open_all(files, options.encoding, report)), options, report)


def build(
    files: Sequence[Path],
    output: Path,
    options: Options,
    report: Report,
    overrides: Overrides = None,
) -> Plan:
    records = _load(files, options, report, overrides)
    built = _calculate(records, report)
    read = [Path(origin.file) for origin in records.origins]
    backup = _save(output, built.data, report)
    _leave_to_sources(records, report)
    if backup and not any(path.samefile(output) for path in files):
        caution = (
            "this replaces a file that was not read, so what was typed in that is not in it. "
            f"To keep that, build again with {backup} as the first file."
        )
    elif read and not any(path.exists() and path.samefile(output) for path in read):
        caution = (
            f"this is a new copy, and {read[0]} is as it was. To keep one plan from year to year, "
            "use harvest-xl update."
        )
    else:
        return _plan(output, built)
    report.notes.insert(0, Note.of(str(output), caution, Topic.LOSS))
    return _plan(output, built)


def update(
    plan: Path,
    files: Sequence[Path],
    options: Options,
    report: Report,
    overrides: Overrides = None,
) -> Plan:
    """Rebuilds `plan` where it is, with the records in `files` added."""
    from harvest_xl.workbook.keeping.keep import saved_as

    records = _load([plan, *files], options, report, overrides)
    if str(plan) not in (origin.file for origin in records.origins):
        raise InputError(
            f"{plan}: this is not a planning workbook, so it is left as it is. Name the plan "
            "first, or make one from these records: New plan in the window, or harvest-xl build."
        )
    built = _calculate(records, report)
    _save(plan, saved_as(built, plan.suffix), report, plan.with_name(f"{plan.stem} backups"))
    _leave_to_sources(records, report)
    return _plan(plan, built)


def handouts(
    files: Sequence[Path],
    folder: Path,
    options: Options,
    report: Report,
    overrides: Overrides = None,
    pdf: bool = False,
) -> int:
    """Returns how many growers got one. With `pdf`, a note says where the office's printout is."""
    from harvest_xl.workbook.handouts import write_all
    from harvest_xl.workbook.keeping.rebuilt import records_in

    records = _load(files, options, report, overrides)
    for origin in records.origins:  # it is not rewritten, so nothing of it is lost
        origin.report = Report()
    built = _calculate(records, report)
    return write_all(records_in(built, records), built, folder, report, pdf)


def status(
    plan: Path,
    files: Sequence[Path],
    output: Path,
    options: Options,
    report: Report,
    on: date | None = None,
) -> Status:
    """How the harvest in the tickets will end. What was typed in an earlier `output` is kept."""
    from harvest_xl.records.files import opening
    from harvest_xl.records.load import deliveries
    from harvest_xl.workbook.status import results, stale_inputs, typed
    from harvest_xl.workbook.status.build import build
    from harvest_xl.workbook.status.harvests import under_way

    if not all(file.is_plan for file in opening.read(plan, None, Report())):
        raise InputError(
            f"{plan}: this is not a planning workbook saved as xlsx. Name the plan first, and "
            "then the tickets."
        )
    # The options are about the tickets, and the plan's own notes are no news.
    records = _load([plan], Options(), own := Report(on_progress=report.on_progress), None)
    report.notes += [n for n in own.notes if n.topic is Topic.DOUBT and n.place == str(plan)]
    report.notes += stale_inputs.cautions(records)
    entries = typed.read(output)
    report.stage("Reading the tickets")
    loads = deliveries(records, files, report, options)
    harvests = under_way(records, loads, on, some([*map(str, files)], 3), report)
    report.stage("Working out the odds")
    built = build(records, harvests, entries)
    answers, figures = {}, []
    for page, harvest in enumerate(harvests):
        answers[harvest.region] = results.lines(built, page, results.ANSWER)
        figures.append(results.figures(built, page))
        for doubt in results.lines(built, page, results.DOUBTS):
            report.note(harvest.region, doubt, Topic.DOUBT)
    _save(output, built.data, report, output.with_name(f"{output.stem} backups"))
    return Status(output, harvests[0].on, answers, figures, built["plan_note"][0])


def frost(files: Sequence[Path], output: Path | None, options: Options, report: Report) -> Seasons:
    from harvest_xl.records.weather import frost, minimums, stations

    sources = stations.choose(stations.in_files(files, options, report), options.station)
    seasons = frost.every_year(minimums.read(sources, options, report), options, report)
    table = frost.as_csv(seasons, options.region)
    if output:  # Excel reads a CSV as UTF-8 only if it has the mark
        _save(output, table.encode("ascii" if table.isascii() else "utf-8-sig"), report)
    return Seasons(len(seasons), table)


def examples(folder: Path, report: Report) -> list[Path]:
    from harvest_xl.workbook.examples import examples

    made = {folder / name: data for name, data in examples().items()}
    for path, data in made.items():
        _save(path, data, report)
    return list(made)


def addin_file(output: Path, python: str, report: Report) -> None:
    from harvest_xl.addin.xlam import build

    _save(output, build(python), report)


def _load(files: Sequence[Path], options: Options, report: Report, overrides: Overrides) -> Records:
    from harvest_xl.records.load import load

    return load(files, report, options, overrides)


def _calculate(records: Records, report: Report) -> "Built":
    from harvest_xl.workbook.planning import results
    from harvest_xl.workbook.planning.build import build

    report.stage("Working out the plan")
    built = build(records)
    results.review(built, records, report)
    return built


def _leave_to_sources(records: Records, report: Report) -> None:
    from harvest_xl.records.sources import routine

    on_sources = routine(records.trail.sources, report)
    report.notes[:] = [note for note in report.notes if note not in on_sources]
    if rows := sum(own.rows - own.counted for own in report.accounts if own.kind != "weather"):
        text = f"that sheet of the plan says which rows were left out ({rows:,}), and why."
        report.note("Sources", text)


def _plan(path: Path, built: "Built") -> Plan:
    from harvest_xl.workbook.planning import results

    return Plan(
        path,
        results.decisions(built),
        results.total(built),
        results.brief(built),
        results.figures(built),
        built["plan_note"][0] or "",
    )


def _save(path: Path, data: bytes, report: Report, backups: Path | None = None) -> Path | None:
    report.stage("Saving")
    if backup := save(path, data, backups):
        report.note(str(path), f"the earlier file is kept as {backup}.")
    return backup
