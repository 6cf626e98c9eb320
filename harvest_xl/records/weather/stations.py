"""Gathers the stations in the files, and picks the one that is meant."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import Grid, folded
from harvest_xl.records.frames import unused_answers
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Question, Report
from harvest_xl.records.weather import readings, recognition
from harvest_xl.records.weather.readings import Source

_MOST_LISTED = 200
_ANOTHER = Reason(Role.FILTERED, "as they are another station's")


def in_grid(grid: Grid, options: Options, report: Report, among_tables: bool) -> list[Source]:
    """Empty if the grid is not weather, which it may be only `among_tables`."""
    if not (log := recognition.recognise(grid, options, report, among_tables)):
        if among_tables:
            return []
        raise recognition.undated(grid, options)
    report.accounts.append(account := log.account())
    if not (sources := readings.by_station(log, account, report)):
        raise InputError(f"{grid.place()}: it holds no minimum temperatures (TMIN).")
    return sources


def in_files(paths: Sequence[Path], options: Options, report: Report) -> list[Source]:
    """Each file must hold weather, though not on every sheet or in every part of an archive."""
    sources: list[Source] = []
    for path in dict.fromkeys(paths):
        report.stage(f"Reading {path.name}")
        known, passed_over = len(sources), []
        for opened in opening.read(path, options.encoding, report):
            for grid in (grid for grid in opened.grids if grid.rows):
                own = options.of(grid)
                among = (opened.packed or bool(grid.sheet)) and own.kind != "weather"
                if not grid.hidden and (found := in_grid(grid, own, report, among)):
                    sources += found
                else:
                    passed_over.append(grid)
        if len(sources) == known:  # look again, less strictly, to say what is lacking
            if not (shown := [grid for grid in passed_over if not grid.hidden]):
                raise InputError(f"{path}: the file is empty.")
            passed_over.remove(grid := max(shown, key=lambda grid: len(grid.rows)))
            sources += in_grid(grid, options.of(grid), report, among_tables=False)
        for grid in passed_over:
            cause = "is hidden" if grid.hidden else "holds no daily weather"
            report.note(grid.place(), f"not read, as it {cause}.")
    unused_answers.refuse_unused(options, report)
    report.raise_problems()
    return sources


def choose(sources: list[Source], wanted: str | None) -> list[Source]:
    """One station's sources. `wanted` is an ID, part of a name, or a file."""
    matches = matching(sources, wanted) if wanted else sources
    shown = matches or sources
    names = {source.key: source.station for source in shown if source.key}
    if matches and len(names) <= 1:
        pass_over(source for source in sources if source not in matches)
        return matches
    cause = "it holds several stations" if matches else f"no minimums for {wanted!r}"
    places = ", ".join(list(dict.fromkeys(source.place for source in shown))[:3])
    unnamed = [source.place for source in shown if not source.key]
    raise which_station(f"{places}: {cause}.", [*names.values(), *unnamed])


def pass_over(sources: Iterable[Source]) -> None:
    for source in sources:
        source.leave_out(_ANOTHER, [number for number, _ in source.lows])


def matching(sources: list[Source], wanted: str) -> list[Source]:
    text = folded(wanted)
    stations = {(source.key, folded(source.station)) for source in sources if source.key}
    exact = {k for k, name in stations if text in (name, k, name[len(k) + 1 :])}
    if not exact and (files := [source for source in sources if folded(source.place) == text]):
        return files
    if keys := exact or {key for key, name in stations if text in name}:
        return [source for source in sources if source.key in keys]
    return [source for source in sources if text in folded(Path(source.place).name)]


def which_station(doubt: str, names: Iterable[str]) -> InputError:
    choices = {name: name for name in names}
    listing = "".join(f"\n    {name}" for name in list(choices)[:_MOST_LISTED])
    listing += "\n    ..." * (len(choices) > _MOST_LISTED)
    message = f"{doubt} Choose one with --station:{listing}"
    return InputError(Question.of(message, "station", f"{doubt} Which station is yours?", choices))
