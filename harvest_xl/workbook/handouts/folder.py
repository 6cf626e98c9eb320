"""A folder of handouts, one a grower, from a calculated planning workbook."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

from harvest_xl.records.report import InputError, Report
from harvest_xl.records.returned.seal import Seal, by_name, figures_of
from harvest_xl.records.schema import Records
from harvest_xl.saving import save
from harvest_xl.workbook.handouts import page
from harvest_xl.workbook.handouts.terms import Terms, of_region
from harvest_xl.workbook.kit.package import Built

_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)")
_LONGEST_STEM = 120  # bytes; leaves room for a folder within Windows' 260 characters


def pages(records: Records, plan: Built, report: Report) -> list[tuple[Seal, Terms]]:
    if not records.growers:
        raise InputError(
            "There are no growers. Fill in the Growers sheet, or add a file with the headers "
            "Grower, Region and Tons."
        )
    terms = _terms(records, plan, report)
    namesake = {id(row): n for rows in by_name(records.growers).values() for n, row in rows.items()}
    made = []
    for row in records.growers:
        name, region = row.values["grower"], row.values["region"]
        seal = Seal(name, region, terms[region].year, figures_of(row.values), namesake[id(row)])
        made.append((seal, terms[region]))
    return made


def write_all(records: Records, plan: Built, folder: Path, report: Report) -> int:
    todo = pages(records, plan, report)
    paths = [folder / name for name in file_names([grower for grower, _ in todo])]
    backups, replaced = folder / "backups", 0
    for (grower, terms), path in zip(report.counted("Handouts", todo), paths, strict=True):
        replaced += bool(save(path, page.build(grower, terms).data, backups))
    if replaced:
        report.note(str(backups), f"the earlier handouts are kept here ({replaced:,}).")
    written = {_identity(path) for path in paths}
    for path in sorted(folder.glob("*.xlsx")):
        if _identity(path) not in written and not path.name.startswith("~$"):
            report.note(
                str(path), "left over: it belongs to no grower in this plan. Do not send it."
            )
    return len(paths)


def _identity(path: Path) -> tuple[int, int]:
    """The same for two spellings of one file, as on a disk that ignores case."""
    status = path.lstat()
    return (status.st_dev, status.st_ino) if status.st_ino else (0, hash(path.name.casefold()))


def _terms(records: Records, plan: Built, report: Report) -> dict[str, Terms]:
    regions, terms = {row.values["region"] for row in records.growers}, {}
    for index, region in enumerate(plan["model_region_name"]):
        if region not in regions:
            continue
        if problem := plan["share_problem"][index]:
            report.problem(region, problem)
            continue
        if note := plan["share_note"][index]:
            report.note(region, note)
        terms[region] = of_region(records, plan, index)
    report.raise_problems()
    return terms


def file_names(growers: list[Seal]) -> list[str]:
    """Names that Windows allows and that differ even where case is ignored."""
    stems = [_stem(grower.grower) for grower in growers]
    uses = Counter(stem.casefold() for stem in stems)
    taken = {stem for stem, count in uses.items() if count == 1}
    numbers: Counter[str] = Counter()
    names = []
    for grower, stem in zip(growers, stems, strict=True):
        # No namesake keeps the bare name, or it would pass to another when that one left.
        if uses[stem.casefold()] > 1:
            base = f"{stem} ({_stem(grower.region)[:20]}"
            while True:
                numbers[base.casefold()] += 1
                if (stem := f"{base} {numbers[base.casefold()]})").casefold() not in taken:
                    break
            taken.add(stem.casefold())
        names.append(f"{stem}.xlsx")
    return names


def _stem(name: str) -> str:
    # Excel cannot open a file with square brackets in its name.
    stem = re.sub(r'[<>:"/\\|?*\[\]]', "_", name)
    stem = "".join(c for c in stem if not unicodedata.category(c).startswith("C"))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").lstrip(" .~=+@-").rstrip(" .")
    return f"_{stem}" if _RESERVED.match(stem) else stem or "Grower"
