"""The decorators that compile a function, with a disk cache that cannot go stale."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _source_digest() -> str:
    """Fingerprint of everything that can change the generated code."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.parent != package / "notebook":
            digest.update(path.read_bytes())
    for setting in ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"):
        digest.update(f"{setting}={os.environ.get(setting)}".encode())
    return digest.hexdigest()[:12]


_DIGEST = _source_digest()
# Python's check for division by zero would stop loops from being vectorised.
# A function inherits the options that it leaves unset from its first caller, so none is left.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
    "fastmath": False,
    "forceinline": False,
}


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(function, **(_OPTIONS | options)))


def _cached(function: Function, **options: Any) -> Function:
    # numba notices edits only in the function's own file, and names its cache files after
    # __qualname__. The digest in that name makes an edit anywhere in the package count.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return _compile(function, cache=True, **options)
    except RuntimeError:  # No writable folder at all: compile afresh in every process.
        return _compile(function, **options)


def inline(function: Function) -> Function:
    """Compile a small function that is merged into the loop that calls it."""
    return _compile(function, forceinline=True)


def stage(function: Function) -> Function:
    """Compile a function that calls kernels as a part of its own caller.

    numba optimises a function together with all that it calls, so each level adds to the wait.
    """
    return _compile(function, inline="always")


def kernel(function: Function) -> Function:
    """Compile a loop over arrays that its caller has allocated.

    A kernel cannot allocate, so slicing costs it no reference counting.
    """
    return _cached(function)


def reduction(function: Function) -> Function:
    """Compile a kernel that may reorder its sums, so that they use vector instructions.

    It must write to no array in its loop. Otherwise the compiler picks a vector or a scalar
    version by memory address, and the rounding would differ from run to run.
    """
    return _cached(function, fastmath={"reassoc"})
