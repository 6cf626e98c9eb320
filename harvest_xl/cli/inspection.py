"""What `inspect` prints."""

from collections.abc import Iterator

from harvest_xl.records.account import Account
from harvest_xl.records.options import Options
from harvest_xl.records.preview import Preview
from harvest_xl.records.report import some

_ROWS, _WIDEST_CELL, _PAGE = 5, 24, 100


def lines(preview: Preview) -> Iterator[str]:
    for account in preview.accounts:
        state = ", but it cannot be used yet" * bool(account.kind and account.problems)
        yield f"{account.place}: {account.kind or 'not read'}{state}"
        yield from _grid(account)
        yield from (f"  {label}: {words}" for label, words in preview.lines(account))
        yield ""
    for known in preview.remembered:
        yield f"The plan remembers, for files like {known.name} ({some(known.headers, 8)}):"
        yield f"  {Options(**known.answers).in_words()}\n"
    yield from (f"Question: {question}" for question in preview.questions)
    yield "Nothing was written."


def _grid(account: Account) -> Iterator[str]:
    """The first rows under each column's meaning. A wide table goes on below."""
    rows = [row for row in account.first_rows if row[0] > (account.header_row or 0)][:_ROWS]
    margin = _padded(["", "", *(str(number) for number, _ in rows)])
    page = margin
    for at, column in enumerate(account.columns):
        meaning = (column.meaning or "-").replace("_", " ") + f" ({column.unit})" * bool(
            column.unit
        )
        cells = _padded([meaning, column.name, *("".join(own[at : at + 1]) for _, own in rows)])
        if len(page[0] + cells[0]) > _PAGE:
            yield from (*map(str.rstrip, page), "")
            page = margin
        page = [line + cell for line, cell in zip(page, cells, strict=True)]
    if account.columns:
        yield from (*map(str.rstrip, page), "")


def _padded(cells: list[str]) -> list[str]:
    cut = [c if len(c) <= _WIDEST_CELL else f"{c[: _WIDEST_CELL - 3]}..." for c in cells]
    return [f"  {cell:{max(1, *map(len, cut))}}" for cell in cut]
