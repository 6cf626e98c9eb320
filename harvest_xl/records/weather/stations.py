"""Gathers the stations in the files, and picks the one that is meant."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from harvest_xl.records.columns import Options, which_column
from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import Grid, folded
from harvest_xl.records.report import InputError, Question, Report
from harvest_xl.records.weather import readings, recognition
from harvest_xl.records.weather.readings import Source

_MOST_LISTED = 200


def in_grid(grid: Grid, options: Options, among_tables: bool = False) -> list[Source]:
    """Empty if the grid is not weather."""
    log = None if grid.hidden else recognition.recognise(grid, options, among_tables)
    if log is None:
        return []
    if not (sources := readings.by_station(log)):
        raise InputError(f"{grid.place()}: it holds no minimum temperatures (TMIN).")
    return sources


def take_out(grids: list[Grid], options: Options) -> tuple[list[Source], list[Grid]]:
    """The weather, and the grids that hold something else."""
    found = [(grid, in_grid(grid, options, among_tables=True)) for grid in grids]
    return [s for _, sources in found for s in sources], [g for g, sources in found if not sources]


def in_files(paths: Sequence[Path], options: Options, report: Report) -> list[Source]:
    """Each file must hold weather, though not on every sheet or in every part of an archive."""
    sources: list[Source] = []
    for path in dict.fromkeys(paths):
        report.stage(f"Reading {path.name}")
        known, passed_over = len(sources), []
        for opened in opening.read(path, options.encoding, report):
            for grid in (grid for grid in opened.grids if grid.rows):
                if found := in_grid(grid, options, among_tables=opened.packed or bool(grid.sheet)):
                    sources += found
                else:
                    passed_over.append(grid)
        if len(sources) == known:  # look again, less strictly, to say what is lacking
            if not (shown := [grid for grid in passed_over if not grid.hidden]):
                raise InputError(f"{path}: the file is empty.")
            passed_over.remove(grid := max(shown, key=lambda grid: len(grid.rows)))
            if not (found := in_grid(grid, options)):
                raise recognition.undated(grid)
            sources += found
        for grid in passed_over:
            cause = "is hidden" if grid.hidden else "holds no daily weather"
            report.note(grid.place(), f"not read, as it {cause}.")
    check_columns(sources, options)
    return sources


def check_columns(sources: list[Source], options: Options) -> None:
    """A header that the user gave may be for one file of several, but must be in some file."""
    for meaning in ("minimum", "temperature", "maximum", "station", "flag"):
        title = options.columns.get(meaning)
        if title and sources and all(s.log.body.headed(title) is None for s in sources):
            doubt = f"{sources[0].place}: no column is headed {title!r}."
            raise InputError(which_column(doubt, meaning, sources[0].log.body.titles))


def choose(sources: list[Source], wanted: str | None) -> list[Source]:
    """One station's sources. `wanted` is an ID, part of a name, or a file."""
    matches = matching(sources, wanted) if wanted else sources
    shown = matches or sources
    names = {source.key: source.station for source in shown if source.key}
    if matches and len(names) <= 1:
        return matches
    cause = "it holds several stations" if matches else f"no minimums for {wanted!r}"
    places = ", ".join(list(dict.fromkeys(source.place for source in shown))[:3])
    unnamed = [source.place for source in shown if not source.key]
    raise which_station(f"{places}: {cause}.", [*names.values(), *unnamed])


def matching(sources: list[Source], wanted: str) -> list[Source]:
    text = folded(wanted)
    stations = {(source.key, folded(source.station)) for source in sources if source.key}
    exact = {k for k, name in stations if text in (name, folded(k), name[len(folded(k)) + 1 :])}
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
