"""Read a user's data as float64 arrays, and prepare them for sums of squares."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array


def _entry(name: str, value: Any) -> float:
    # pandas' missing value is recognised by name, so that pandas need not be installed.
    if value is None or type(value).__name__ == "NAType":
        return np.nan
    if not isinstance(value, numbers.Real | np.bool_):
        raise TypeError(f"{name} must hold real numbers, not {value!r}")
    return float(value)


def _floats(name: str, data: ArrayLike, gaps: bool) -> Array:
    """Convert to float64, with NaN for None, pandas' NA and masked entries."""
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"{name} must be an array with rows of equal length") from None
    if array.dtype.kind == "O":
        array = np.reshape([_entry(name, value) for value in array.flat], array.shape)
    elif array.dtype.kind == "b":
        array = array.astype(np.float64)
    array = checks.numeric_array(name, array)
    if isinstance(data, np.ma.MaskedArray):
        array = np.where(data.mask, np.nan, array)
    if np.isinf(array).any():
        raise ValueError(f"{name} must hold finite numbers, but some are infinite")
    if not gaps and (missing := np.isnan(array).sum()):
        raise ValueError(f"{name} must have no gaps (NaN), but has {missing:,}")
    return array


def read_series(series: ArrayLike) -> Array:
    """Return one series without gaps."""
    values = _floats("series", series, gaps=False)
    if values.ndim != 1 or values.size < 2:
        raise ValueError(f"series must be a row of two or more numbers, not shape {values.shape}")
    return values


def read_table(name: str, table: ArrayLike, *, gaps: bool) -> Array:
    """Return one series, or a table with time down the rows."""
    values = _floats(name, table, gaps)
    if values.ndim not in (1, 2) or len(values) < 2 or values.size == 0:
        raise ValueError(
            f"{name} must have two or more times down its rows and a column for each unit, "
            f"not shape {values.shape}"
        )
    return values


def read_field(name: str, field: ArrayLike) -> Array:
    """Return one lattice, or a stack of them, without gaps."""
    values = _floats(name, field, gaps=False)
    if values.ndim < 2 or values.size == 0:
        raise ValueError(f"{name} must have shape (..., rows, columns), not {values.shape}")
    return values


def rescaled(values: Array, axis: int | tuple[int, ...] | None = None) -> Array:
    """Divide by a power of two, which is exact, so that squares neither overflow nor vanish."""
    largest = np.fmax.reduce(np.abs(values), axis=axis, keepdims=True)
    return np.ldexp(values, -np.frexp(largest)[1])


def varies(values: Array, axis: int | tuple[int, ...]) -> Any:
    """Say where the values differ along an axis, ignoring gaps.

    The variance cannot tell: rounding in the mean often leaves a constant with a positive one.
    """
    return np.fmax.reduce(values, axis=axis) > np.fmin.reduce(values, axis=axis)


def unit_deviations(name: str, values: Array, axis: int | tuple[int, ...]) -> Array:
    """Return deviations from the mean whose squares sum to 1, so products sum to a correlation."""
    constant = ~varies(values, axis)
    if constant.any():
        place = f" at index {np.argwhere(constant)[0].tolist()}" if constant.ndim else ""
        raise ValueError(f"{name} must vary to have a correlation, but is constant{place}")
    deviations = rescaled(values, axis)
    deviations -= deviations.mean(axis=axis, keepdims=True)
    deviations /= np.sqrt(np.square(deviations).sum(axis=axis, keepdims=True))
    return deviations


def number_or_array(values: ArrayLike) -> Any:
    """Return a single result as a plain float, and several as an array."""
    array = np.asarray(values, dtype=np.float64)
    return array if array.ndim else float(array)
