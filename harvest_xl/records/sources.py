"""Brings a plan's list of sources up to date. One stays for as long as a figure of its does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from harvest_xl.records.account import KINDS, Account
from harvest_xl.records.reading import Contents
from harvest_xl.records.report import Note, Report, Topic, some, year_spans
from harvest_xl.records.schema import SEASONS, SETTINGS, Records
from harvest_xl.records.trail import Source

_Claim = tuple[str, str, int]  # as in Source.gives
_MOST_NOTES, _LONGEST = 30, 2000  # which a row of a sheet can show


def weight_units(records: Records) -> str:
    return str(records.settings.get("weight_units") or SETTINGS["weight_units"].default)


def routine(sources: list[Source], report: Report) -> set[Note]:
    """The notes that Sources holds, and that ask nothing. Why a file gave nothing is news."""
    used, notes = {source.name for source in sources if source.gives}, set[Note]()
    for account in (account for account in report.accounts if account.name in used):
        notes |= {*_remarks(account, report)[:_MOST_NOTES], *filter(account.says, account.notes)}
    return notes


def renewed(
    old: list[Source], contents: Contents, records: Records, report: Report
) -> list[Source]:
    if str(records.settings.pop("doubts_checked", "")).casefold() == "yes":
        old = [replace(source, doubts=dict.fromkeys(source.doubts, True)) for source in old]
    new = [_source(account, contents, records, report) for account in report.accounts]
    new = [source for at, source in enumerate(new) if source not in new[:at]]
    checked = {text for source in old for text, is_checked in source.doubts.items() if is_checked}
    for source in new:
        source.doubts = {text: text in checked for text in source.doubts}
        for earlier in (own for own in old if (own.name, own.facts) == (source.name, source.facts)):
            source.notes = earlier.notes  # which were said when it was news
    kept = filter(None, (_remainder(source, new) for source in old)) if new else old
    return sorted([*kept, *new], key=_order)


def _order(source: Source) -> tuple[int, int, str]:
    first = min((year for *_, year in _claims(source)), default=0)
    return (*KINDS, None).index(source.kind), first, source.name


def _remarks(account: Account, report: Report) -> list[Note]:
    notes = report.notes_on(account)
    return [note for note in notes if note.topic is Topic.REMARK and not account.says(note)]


def _source(account: Account, contents: Contents, records: Records, report: Report) -> Source:
    files = {own.file for own in report.accounts} | {own.file for own in records.origins}

    def tidy(text: str) -> str:
        for file in sorted(files, key=len, reverse=True):
            text = text.replace(file, PurePath(file).name)
        return text[:_LONGEST]

    claims = set(_given(account, contents, records))
    facts = list(account.facts(weight_units(records)))
    if regions := sorted({region for _, region, _ in claims}):
        years = year_spans({year for *_, year in claims if year})
        facts.insert(0, ("For", some(regions) + f"; {years}" * bool(years)))
    notes = report.notes_on(account)
    converted = [note for note in notes if note.topic is Topic.CHANGE and "converted" in note.text]
    doubts = [note for note in notes if note.topic in (Topic.DOUBT, Topic.LOSS)]
    return Source(
        account.name,
        account.kind,
        [[label, words[:_LONGEST]] for label, words in facts],
        [tidy(account.words(n)) for n in _remarks(account, report)[:_MOST_NOTES] + converted],
        {tidy(account.words(note)): False for note in doubts[:_MOST_NOTES]},
        _nested(claims),
        account.counted,
    )


def _given(account: Account, contents: Contents, records: Records) -> Iterator[_Claim]:
    final = {(row.values["region"], row.values["year"]): row.values for row in records.seasons}
    for table in (table for table in contents.tables if table.account is account):
        for values in (row.values for row in table.rows):
            if table.layout is SEASONS:
                region, year = values["region"], values["year"]
                for key, claim in (("tons", "tons"), ("days", "days"), ("frost", "days")):
                    if key in values and values[key] == final.get((region, year), {}).get(key):
                        yield claim, region, year
            elif account.kind != "seasons":
                yield from ((f"{account.kind} {key}", values["region"], 0) for key in values)
    for tickets in (own for own in contents.tickets if own.account is account):
        yield from (("tons", region, year) for region in tickets.loads for year in account.tons)
    for values in (row.values for row in records.seasons if account.frosts):
        if account.frosts.get(values["year"], "not read") == values.get("frost"):
            yield "days", values["region"], values["year"]


def _remainder(old: Source, new: list[Source]) -> Source | None:
    """A few corrections to a list do not replace the list."""
    claims = left = _claims(old)
    for source in new:
        if (
            old.kind not in ("growers", "regions")
            or source.name == old.name
            or source.rows >= old.rows
        ):
            left = left - _claims(source)
    gone = {year for *_, year in claims - left if year}
    return (
        replace(old, gives=_nested(left), replaced=sorted({*old.replaced, *gone})) if left else None
    )


def _claims(source: Source) -> set[_Claim]:
    by_key = source.gives.items()
    return {(key, name, year) for key, own in by_key for name in own for year in own[name]}


def _nested(claims: Iterable[_Claim]) -> dict[str, dict[str, list[int]]]:
    nested: dict[str, dict[str, list[int]]] = defaultdict(dict)
    for key, region, year in sorted(claims):
        nested[key].setdefault(region, []).append(year)
    return dict(nested)
