"""Turn what a user passes into the exact types the kernels take, or say what is wrong."""

import math
import numbers
import os
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pair = tuple[float, float] | float
Fields = TypeVar("Fields", bound=NamedTuple)

MEMORY_SETTING = "ECOLIB_MEMORY_LIMIT_GB"
DEFAULT_MEMORY_GB = 4.0
LARGEST_COUNT = 2**40


def _real(name: str, value: Any, allowed: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {allowed}, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return a finite number within the given bounds as a float."""
    bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    limits = " and ".join(f"{word} {end:g}" for word, end in bounds.items() if end is not None)
    allowed = f"a finite number, {limits}" if limits else "a finite number"
    result = _real(name, value, allowed)
    if (
        not math.isfinite(result)
        or (above is not None and result <= above)
        or (at_least is not None and result < at_least)
        or (below is not None and result >= below)
        or (at_most is not None and result > at_most)
    ):
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return result


def count(name: str, value: Any, *, at_least: int = 1, at_most: int = LARGEST_COUNT) -> int:
    """Return a whole number as an int. A whole float such as ``1e4`` is accepted."""
    allowed = f"a whole number from {at_least} to {at_most:,}"
    if not _real(name, value, allowed).is_integer() or not at_least <= int(value) <= at_most:
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return int(value)


def pair(name: str, value: Any, each: Callable[..., Any] = number, **bounds: Any) -> tuple:
    """Check two values, or one that stands for both."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        value = (value, value)
    if len(value) != 2:
        raise ValueError(f"{name} must be one number or a pair, not {len(value)} values")
    return each(name, value[0], **bounds), each(name, value[1], **bounds)


def both(value: Pair) -> tuple[float, float]:
    """Tell the type checker what a model's pair field holds once the model is made."""
    return cast(tuple[float, float], value)


def choice(name: str, value: Any, options: Sequence[str]) -> str:
    """Return one of the named options."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be {' or '.join(map(repr, options))}, not {value!r}")
    return value


def numeric_array(name: str, value: Any) -> Array:
    """Return real numbers as a float64 array, which may share memory with ``value``."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array with rows of equal length") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not values of type {array.dtype}")
    return array.astype(np.float64, copy=False)


def store(model: object, **fields: Any) -> None:
    """Replace the fields of a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(model, name, value)


def field(model: object, name: str, check: Callable[..., Any] = number, **rules: Any) -> None:
    """Replace a field of a frozen dataclass by its checked value."""
    store(model, **{name: check(name, getattr(model, name), **rules)})


def gather(parameters: type[Fields], model: object) -> Fields:
    """Copy a model's fields into a named tuple, which a kernel can take."""
    return parameters._make(getattr(model, name) for name in parameters._fields)


def memory(floats: float, causes: str) -> None:
    """Refuse a request for more float64 values than the memory limit allows."""
    setting = os.environ.get(MEMORY_SETTING, DEFAULT_MEMORY_GB)
    try:
        limit = number(MEMORY_SETTING, float(setting), above=0)
    except ValueError:
        raise ValueError(f"{MEMORY_SETTING} must be a positive number, not {setting!r}") from None
    needed = 8 * floats / 1e9
    if needed > limit:
        raise ValueError(
            f"this request needs {needed:.3g} GB of memory, above the limit of {limit:g} GB: "
            f"lower {causes}, or raise the environment variable {MEMORY_SETTING}"
        )
