"""Gives a plan's seasons their frosts from the weather among its files."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from harvest_xl.model.domain import FEWEST_YEARS
from harvest_xl.records.files.grid import folded
from harvest_xl.records.frames.roles import ALL
from harvest_xl.records.merge import label, replaced
from harvest_xl.records.options import Options
from harvest_xl.records.regions import in_title
from harvest_xl.records.report import InputError, Question, Report, Topic, year_spans
from harvest_xl.records.schema import Records, Row
from harvest_xl.records.tables.table import Table
from harvest_xl.records.weather import frost, minimums, stations
from harvest_xl.records.weather.frost import Season
from harvest_xl.records.weather.minimums import Weather
from harvest_xl.records.weather.readings import Source

_TAIL = 30  # days after the start; a record that begins later has only the tail of that season


def fill(
    records: Records,
    sources: list[Source],
    later: Sequence[Table],
    options: Options,
    report: Report,
) -> None:
    """The tables in `later` were named after the weather, so the seasons that they give stand."""
    if not records.regions:
        raise InputError(
            f"{sources[0].place}: weather gives only the frosts. Add a file with each year's tons, "
            "or the delivery tickets."
        )
    standing = {
        (row.values["region"], row.values.get("year"))
        for table in later
        for row in table.rows
        if row.values.keys() & {"frost", "days"}
    }
    regions = {region.values["region"]: region for region in records.regions}
    read: dict[tuple[int, ...], Weather] = {}
    with report.about(*(source.place for source in sources)):
        by_region = _by_region(sources, list(regions), options, report)
    for name, own in by_region.items():
        if (key := tuple(map(id, own))) not in read:
            read[key] = minimums.read(own, options, report)
        rows = {row.values["year"]: row for row in records.seasons if row.values["region"] == name}
        starts = _starts(regions[name], rows, read[key], options, report)
        seasons = frost.seasons(read[key], starts, options, report)
        if gapped := [year for year, season in seasons.items() if season.missing]:
            text = f"used, though a few days are missing before the frost: {year_spans(gapped)}."
            report.note(read[key].name, text)
        for year, season in seasons.items():
            if year not in rows:
                rows[year] = Row(read[key].name, {"region": name, "year": year})
                records.seasons.append(rows[year])
            _enter(rows[year], season, read[key].name, (name, year) in standing, report)
    order = list(regions)
    records.seasons.sort(key=lambda row: (order.index(row.values["region"]), row.values["year"]))


def preview(sources: list[Source], options: Options, report: Report) -> None:
    """Gives each table's account its frosts, from the usual start of a harvest if none is given."""
    for place in dict.fromkeys(source.place for source in sources):
        with report.collecting(), report.about(place):
            own = [source for source in sources if source.place == place]
            wanted = own[0].log.frame.options.station if own[1:] else None
            weather = minimums.read(stations.choose(own, wanted), options, report)
            start = options.start or (frost.harvest_months(weather)[1], 25)
            frost.seasons(weather, frost.yearly_starts(weather, start), options, report)


def _by_region(
    sources: list[Source], regions: list[str], options: Options, report: Report
) -> dict[str, list[Source]]:
    """Among several regions, weather is for the one in its station's, sheet's or file's name."""
    named: dict[str, list[Source]] = defaultdict(list)
    rest: list[Source] = []
    for source in sources:
        titles = source.station, source.account.sheet, Path(source.account.file).stem
        region = in_title(titles, regions) if regions[1:] else None
        (named[region] if region else rest).append(source)
    if options.weather_for and len(named) == 1 and len({s.place for s in sources}) == 1:
        named, rest = {}, sources  # what the user says outweighs a name
    claimed = {source.place for own in named.values() for source in own}
    wanted = stations.matching(rest, options.station) if options.station else []
    for source in (s for s in rest if s.place in claimed and s not in wanted):
        report.note(source.place, "stations that have no region's name are not read.")
        stations.pass_over([source])
    rest = [source for source in rest if source.place not in claimed or source in wanted]

    found = {}
    for region, own in named.items():
        picks = options.station and stations.matching(own, options.station)
        found[region] = stations.choose(own, options.station if picks else None)
        report.note(found[region][0].place, f"by its name, this weather is {region}'s.")
    if rest:
        chosen = stations.choose(rest, options.station)
        others = [region for region in regions if region not in found]
        for region in _target(chosen[0].place, regions, others, options):
            found[region] = found.get(region, []) + chosen
            if regions[1:]:
                report.note(chosen[0].place, f"this weather is used for {region}.")
    return found


def _target(place: str, regions: list[str], others: list[str], options: Options) -> list[str]:
    """The regions that weather with no region's name is for. `others` have no weather yet."""
    wanted = options.weather_for or options.region
    if found := [region for region in regions if wanted and folded(region) == folded(wanted)]:
        return found
    if wanted and folded(wanted) == ALL:
        return others
    if not regions[1:] and not options.weather_for:
        return regions
    doubt = f"{place}: which region is this weather for?"
    raise InputError(
        Question.of(
            f"{doubt} Add --weather-for NAME or --weather-for {ALL}, or put each "
            f"region's name in its file's. The regions are: {', '.join(regions)}.",
            "weather_for",
            doubt,
            {region: region for region in regions} | {"Every region": ALL},
        )
    )


def _starts(
    region: Row, rows: dict[int, Row], weather: Weather, options: Options, report: Report
) -> dict[int, date]:
    """For the years that the plan can use: those with a crop, or all if the crop is given."""
    name, first, last = region.values["region"], min(weather.minimums), max(weather.minimums)
    own = {year: row.values["start"] for year, row in rows.items() if "start" in row.values}
    usual = _usual(own)
    covered = set(range(max(first.year, 1701), min(last.year, 2199) + 1))
    years = set(rows)
    crops = sum("tons" in row.values for row in rows.values())
    guessed = "typical_tons" in region.values and crops < FEWEST_YEARS
    if guessed or {"mean_tons", "sd_tons"} <= region.values.keys():
        years |= covered if options.start or not own else set()
    elif unused := covered - years:
        report.note(weather.name, f"not used, as {name} has no crop for it: {year_spans(unused)}.")
    timed = {year for year, row in rows.items() if row.values.keys() & {"frost", "days"}}

    def reached(starts: dict[int, date]) -> dict[int, date]:
        """Less the seasons that the plan has already, and that the record barely touches."""
        return {
            year: start
            for year, start in starts.items()
            if frost.reaches(first, last, start)
            and (year not in timed or (start <= last and (first - start).days <= _TAIL))
        }

    starts = reached(own)
    unstarted = (years & covered) - own.keys()
    typed = {year for year in unstarted if year in rows and "days" in rows[year].values}
    if options.start:
        if starts:
            report.note(
                name,
                f"the records' own Start is used in {year_spans(starts)}, not the usual start that "
                "you gave. To change a year's, type it on Seasons.",
            )
        starts |= reached({year: _fixed(year, options.start, usual) for year in years - own.keys()})
    elif lacking := unstarted - typed if starts else unstarted:
        doubt = f"{weather.name}: {name} has no Start for {year_spans(lacking)}."
        raise InputError(frost.which_start(doubt, weather, usual[1] if usual else None))
    elif typed:
        report.note(name, f"Days stays as it is in {year_spans(typed)}, for lack of a Start.")
    if not starts:
        text = f"it runs from {first} to {last}, so none of it is used for {name}."
        report.note(weather.name, text, Topic.DOUBT)
    return dict(sorted(starts.items()))


def _usual(own: dict[int, date]) -> tuple[int, date] | None:
    """The year whose start is the middle one, and that start."""
    ranked = sorted(own.items(), key=lambda item: item[1] - date(item[0], 1, 1))
    return ranked[(len(ranked) - 1) // 2] if ranked else None


def _fixed(year: int, month_day: tuple[int, int], usual: tuple[int, date] | None) -> date:
    """Picking for a vintage may start in the December before, which the other years show."""
    if usual is None:
        return date(year, *month_day)
    shift = min((0, -1, 1), key=lambda n: abs(date(usual[0] + n, *month_day) - usual[1]))
    return date(year + shift, *month_day)


def _enter(row: Row, season: Season, place: str, stands: bool, report: Report) -> None:
    values, source = row.values, Row(place, row.values)
    old_frost, old_days = values.get("frost"), values.get("days")
    if old_frost and not season.frost and (old_frost - season.start).days > frost.LONGEST:
        values["start"] = season.start  # the frost came after the days that are searched
        return
    header, old = ("Frost", old_frost) if old_frost else ("Days", old_days)
    new = season.frost if old_frost else season.days
    if stands:
        if old_frost:
            values["start"] = season.start
        if old != new:
            instead = f"the weather gives {new or 'none'}"
            report.note(row.place, f"{header} for {label(row)} stays {old}, though {instead}.")
        return
    if old is not None and old != new:
        replaced(report, source, header, old, new)
    values.pop("frost", None)
    values.pop("days", None)
    values["start"] = season.start
    values |= {"frost": season.frost} if season.frost else {"days": season.days}
    if season.frost is None:
        report.note(place, f"{label(row)} has no frost, and counts as {season.days} days.")
