"""A folder of handouts, one a grower, from a calculated planning workbook."""

import re
import unicodedata
from collections import Counter, defaultdict
from contextlib import closing
from pathlib import Path

from harvest_xl.records.report import InputError, Report, Topic, some
from harvest_xl.records.returned.seal import Seal, by_name, figures_of
from harvest_xl.records.schema import SETTINGS, Records
from harvest_xl.saving import save
from harvest_xl.workbook.handouts.making import make
from harvest_xl.workbook.handouts.terms import Terms, of_region
from harvest_xl.workbook.keeping.rebuilt import Rebuilt, records_in
from harvest_xl.workbook.kit.package import Built

PRINTOUT = Path("office only", "All growers.pdf")  # apart, so that it is not sent with the rest
_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)")
_LONGEST_STEM = 120  # bytes; leaves room for a folder within Windows' 260 characters


def pages(records: Records, plan: Built, report: Report) -> list[tuple[Seal, Terms]]:
    records = records_in(plan, records)
    if not records.growers:
        raise InputError(
            "There are no growers. Fill in the Growers sheet, or add a file with the headers "
            "Grower, Region and Tons."
        )
    report.notes += plan.cautions if isinstance(plan, Rebuilt) else []
    terms = _terms(records, plan, report)
    namesake = {id(row): n for rows in by_name(records.growers).values() for n, row in rows.items()}
    made = []
    for row in records.growers:
        name, region = row.values["grower"], row.values["region"]
        seal = Seal(name, region, terms[region].year, figures_of(row.values), namesake[id(row)])
        made.append((seal, terms[region]))
    return made


def write_all(
    records: Records, plan: Built, folder: Path, report: Report, pdf: bool = False
) -> int:
    """Returns how many growers got one. With `pdf`, also writes PDFs and `PRINTOUT`."""
    todo = pages(records, plan, report)
    paths = [folder / name for name in file_names([grower for grower, _ in todo])]
    backups, replaced, written = folder / "backups", 0, list(paths)
    if pdf:
        from harvest_xl.workbook.handouts.pdf import Printout, lacking

        printout = Printout(letter=plan["area_unit"][0] == SETTINGS["area_unit"].default)
    unprintable = defaultdict(list)
    with closing(make(todo, pdf)) as files:
        for path, made in zip(report.counted("Handouts", paths), files, strict=True):
            replaced += bool(save(path, made.xlsx, backups))
            if made.page:
                written.append(path.with_suffix(".pdf"))
                replaced += bool(save(written[-1], made.pdf, backups))
                printout.add(made.page)
                if characters := lacking(made.page):
                    unprintable[" ".join(characters)].append(written[-1])
    if pdf:
        report.stage("Saving")
        save(folder / PRINTOUT, printout.finish(), folder / PRINTOUT.with_name("backups"))
        report.note(str(folder / PRINTOUT), "every grower's page, to print. Send it to no grower.")
    for characters_lacked, files_hit in unprintable.items():
        report.note(
            some([str(path) for path in files_hit], 3),
            f"the font has no {characters_lacked}, so the PDF and the printout show empty boxes. "
            "The spreadsheet is whole: print that, or write the name in Latin letters in the plan.",
            Topic.LOSS,
        )
    if replaced:
        report.note(str(backups), f"the earlier handouts are kept here ({replaced:,}).")
    _report_leftovers(folder, written, pdf, report)
    return len(paths)


def _report_leftovers(folder: Path, written: list[Path], pdf: bool, report: Report) -> None:
    kept = {_identity(path) for path in written}
    for path in sorted([*folder.glob("*.xlsx"), *(folder.glob("*.pdf") if pdf else ())]):
        if _identity(path) not in kept and not path.name.startswith("~$"):
            report.note(
                str(path), "left over: it belongs to no grower in this plan. Do not send it."
            )
    if not pdf and (any(folder.glob("*.pdf")) or (folder / PRINTOUT).exists()):
        report.note(
            str(folder),
            "the PDFs here were not made again, and may show old figures. Make the handouts "
            "with PDFs before you send or print any.",
        )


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
