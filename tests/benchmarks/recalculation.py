"""Times LibreOffice's recalculation after one edit, with a Basic macro that makes the edit."""

import subprocess
from html import escape

from tests.support.office import with_new_profile

# It prints each time in ms, and the watched result, so that an edit with no effect shows.
_MACRO = """
Sub Main
  Dim hidden(0) As New com.sun.star.beans.PropertyValue
  hidden(0).Name = "Hidden"
  hidden(0).Value = True
  book = StarDesktop.loadComponentFromURL("{book}", "_blank", 0, hidden())
  Open "{log}" For Output As #1
  {edits}
  Close #1
  book.close(True)
End Sub

Function At(book, sheet, row, column)
  At = book.Sheets.getByName(sheet).getCellByPosition(column - 1, row - 1)
End Function

Sub Edit(book, cell, watched)
  began = GetSystemTicks()
  cell.setValue(cell.getValue() * 1.1)
  book.calculate()
  Print #1, GetSystemTicks() - began, watched.getValue()
End Sub
"""
_REPEATS = 5


def seconds(folder, data, edits):
    """The best time for each pair of a cell and a result of it, both as (sheet, row, column)."""

    def at(sheet, row, column):
        return f'At(book, "{sheet}", {row}, {column})'

    book, log, profile = folder / "book.xlsx", folder / "log.txt", folder / "profile"
    book.write_bytes(data)
    command = with_new_profile(profile)
    calls = "".join(
        f"Edit(book, {at(*cell)}, {at(*result)})\n" * _REPEATS for cell, result in edits
    )
    subprocess.run([*command, "--terminate_after_init"], check=True, capture_output=True)
    macro = _MACRO.format(book=book.as_uri(), log=log.as_uri(), edits=calls)
    (profile / "user/basic/Standard/Module1.xba").write_text(
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" '
        f'script:language="StarBasic">{escape(macro)}</script:module>'
    )
    run = [*command, "macro:///Standard.Module1.Main"]
    subprocess.run(run, check=True, capture_output=True, timeout=200)
    lines = [line.split() for line in log.read_text().splitlines()]
    times = []
    for start in range(0, len(edits) * _REPEATS, _REPEATS):
        milliseconds, results = zip(*lines[start : start + _REPEATS], strict=True)
        assert len(set(results)) == _REPEATS, "an edit did not reach its result"
        times.append(min(map(float, milliseconds)) / 1000)
    return times
