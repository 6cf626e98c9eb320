"""Cell values to model arrays and back, for the worksheet functions.

pywin32 cannot send an Excel error, so an error travels as its name, such as "#NUM!", and the
add-in's VBA turns that into the real thing.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harvest_xl.model.arrays import DomainError, Floats
from harvest_xl.model.domain import is_number

Grid = NDArray[np.object_]

VALUE, NUM = "#VALUE!", "#NUM!"
ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: VALUE,
    2023: "#REF!",
    2029: "#NAME?",
    2036: NUM,
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_COM_ERROR_BASE = -2146828288  # COM sends Excel's error n as this integer plus n


def grid(cells: Any) -> Grid:
    """A cell, a row or a range as a two-dimensional array of cell values."""
    return np.array(cells, dtype=object, ndmin=2)


def upstream_error(cell: object) -> str | None:
    """The name of the Excel error that a cell holds, if it holds one."""
    if isinstance(cell, str):
        return cell if cell in ERROR_NAMES.values() else None
    if isinstance(cell, int) and 2000 <= cell - _COM_ERROR_BASE < 2100:
        return ERROR_NAMES.get(cell - _COM_ERROR_BASE, VALUE)
    return None


def fault(cell: object) -> str | None:
    """None for a number. An error cell is passed on; a blank, text or a boolean is #VALUE!."""
    return upstream_error(cell) or (None if is_number(cell) else VALUE)


def to_cells(result: Grid) -> Any:
    return result.item() if result.size == 1 else result.tolist()


def elementwise(function: Callable[..., Floats], *arguments: Any) -> Any:
    """Apply a model function over broadcast ranges, with an error in each element at fault."""
    numbers, faults = zip(*(_split(grid(argument)) for argument in arguments), strict=True)
    try:
        arrays = np.broadcast_arrays(*numbers)
    except ValueError:
        return VALUE
    result = np.full(arrays[0].shape, NUM, dtype=object)
    good = np.ones(result.shape, dtype=bool)
    for found in reversed(faults):  # as in Excel, the leftmost argument's error is the one shown
        bad = found.astype(bool)
        np.copyto(result, found, where=bad)
        good &= ~bad
    while good.any():  # each round drops the elements that broke one rule; they stay #NUM!
        try:
            result[good] = function(*(array[good] for array in arrays))
            break
        except DomainError as error:
            good[good.copy()] = np.logical_not(error.where)
    return to_cells(result)


def _split(cells: Grid) -> tuple[Floats, Grid]:
    """The numbers in a range, and the fault of each cell that is not one."""
    faults = np.full(cells.shape, None, dtype=object)
    if set(map(type, cells.flat)) == {float}:
        return cells.astype(float), faults
    faults.flat[:] = [fault(cell) for cell in cells.flat]
    return np.where(faults.astype(bool), math.nan, cells).astype(float), faults
