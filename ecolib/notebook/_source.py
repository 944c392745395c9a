"""Show an update rule as it stands in the package."""

import inspect
from collections.abc import Callable

from IPython.display import display


def show_source(*functions: Callable) -> None:
    """Display the source of functions, jitted or not, as highlighted code."""
    plain = [getattr(function, "py_func", function) for function in functions]
    code = "\n\n".join(inspect.getsource(function) for function in plain)
    names = ", ".join(function.__name__ for function in plain)
    # nbval sees the names alone: a wrong rule must be caught by a claim, not by its listing.
    bundle = {"text/markdown": f"````python\n{code}````", "text/plain": f"source of {names}"}
    display(bundle, raw=True)
