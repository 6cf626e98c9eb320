"""Arguments to arrays of floats, each checked against its range."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harvest_xl.model.domain import RANGES, is_number

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# An absurdly large argument overflows; `finite` reports that as an error.
quiet = np.errstate(over="ignore", invalid="ignore", divide="ignore")


class DomainError(ValueError):
    """Input the model cannot take. `where` marks the elements at fault."""

    def __init__(self, message: str, where: Mask | bool = True) -> None:
        super().__init__(message)
        self.where = where


def checked(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """The arguments as float arrays of one shape, each within the range that its name has."""
    arrays = [_checked(name, value) for name, value in arguments.items()]
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(arguments, arrays, strict=True))
        raise DomainError(f"the arguments' shapes do not broadcast: {shapes}") from None


def finite(values: Floats) -> Any:
    """A result: a float for a scalar, or else the array."""
    is_finite = np.isfinite(values)
    if not is_finite.all():
        raise DomainError("an argument is too large or too small to calculate with", ~is_finite)
    return values if values.ndim else float(values)


def _checked(name: str, value: ArrayLike) -> Floats:
    allowed = RANGES[name]
    given = np.asarray(value)
    if given.dtype.kind not in "iuf" and not all(map(is_number, given.flat)):
        raise DomainError(f"{name} must be {allowed}, not {value!r}")
    array = given.astype(np.float64, copy=False)
    inside = allowed.holds(array)
    if not inside.all():
        raise DomainError(f"{name} must be {allowed}, not {array[~inside].flat[0]:g}", ~inside)
    return array
