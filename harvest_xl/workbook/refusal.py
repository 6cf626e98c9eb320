"""A workbook whose formulas give an error is never written."""

from collections.abc import Iterator
from contextlib import contextmanager

from harvest_xl.records.report import InputError
from harvest_xl.workbook.kit.engine import CalculationError


@contextmanager
def errors_refused() -> Iterator[None]:
    try:
        yield
    except CalculationError as place:
        raise InputError(
            f"{place} cannot be calculated, so nothing was written. Look for a figure in the "
            "input that is far too large or too small."
        ) from None
