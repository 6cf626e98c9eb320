"""An answer is used or refused, never ignored."""

import re

from harvest_xl.records.account import Account, Column
from harvest_xl.records.files.grid import plain
from harvest_xl.records.frames.frame import which_column
from harvest_xl.records.options import Options, is_named
from harvest_xl.records.report import Report, some


def refuse_unused(options: Options, report: Report) -> None:
    """An answer may be for one file of several, but must be for some file."""
    _refuse(options, report.accounts, report)
    for name, own in (options.by_file or {}).items():
        if named := [a for a in report.accounts if is_named(a.file, a.place, name)]:
            _refuse(own, named, report)
        else:
            report.problem(name, "an option names this file, but it is not among those read.")


def _refuse(options: Options, accounts: list[Account], report: Report) -> None:
    used = {answer for account in accounts for answer in account.answers}
    files = some(list(dict.fromkeys(account.file for account in accounts)), 3) or "the files"
    columns = [column for account in accounts for column in account.columns]
    for key, title in options.columns.items():
        if ((meaning := key.partition(" ")[0]), title) in used:
            continue
        if found := [own for own in accounts if _headed(own.columns, title)]:
            kind = f"as {found[0].kind}, with" if found[0].kind else "as no table, so it has"
            cause = f"{title!r} cannot be used: this is read {kind} no {meaning.replace('_', ' ')}."
            report.problem(found[0].place, f"{cause} Leave out that --column, or add --kind.")
        else:
            samples = {own.name: some(list(own.values), 3) for own in columns}
            question = which_column(
                f"{files}: no column is headed {title!r}.", meaning, samples, True
            )
            question.replaces = title
            report.problems.append(question)
    for title, value in options.where or ():
        if (title, value) not in used:
            values = sorted({v for column in _headed(columns, title) for v in column.values if v})
            cause = f"no row has {value!r} under a header {title!r}."
            report.problem(files, cause + (f" It has: {some(values, 30)}." if values else ""))


def _headed(columns: list[Column], title: str) -> list[Column]:
    forms = {plain(title), plain(re.sub(r"\([^()]*\)$", "", title))}
    return [column for column in columns if plain(column.header) in forms]
