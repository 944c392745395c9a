"""Settings for nbval, which must apply to the notebooks outside ``tests/`` too."""

import os

os.environ["ECOLIB_DISPLAY"] = "still"


def pytest_collectstart(collector):
    # Rich outputs hold the digits of chaotic runs, which differ between processors.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown", "text/latex")
