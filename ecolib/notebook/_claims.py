"""The claims of a chapter: does the paper hold, and is our own result still right?"""

import re
from typing import Any

import numpy as np
from IPython.display import display

from ecolib._engine import checks
from ecolib.measures import Estimate
from ecolib.notebook._claim_views import Claim, card, summary_table

ORIGINS = ("paper", "closed form", "reference")


class Claims:
    """The claims of one chapter. Each is shown where it is made, and again in a closing table.

    Parameters
    ----------
    chapter
        A short name in lower case, which goes into each claim's link.
    """

    def __init__(self, chapter: str) -> None:
        _check_name("chapter", chapter)
        self.chapter = chapter
        self._claims: dict[str, Claim] = {}

    def check(
        self,
        name: str,
        statement: str,
        *,
        ours: Estimate | float,
        expected: float,
        tolerance: float,
        origin: str,
        quantity: str = "",
        paper: str | None = None,
        holds: bool | None = None,
        reading: str | None = None,
    ) -> None:
        """Show a claim. A failed check is marked and raises nothing, so a reader can experiment.

        Parameters
        ----------
        name, statement
            A short name in lower case, and the claim as one sentence of plain text.
        ours, quantity
            The number from this run, and a few words on what it measures.
        expected, tolerance, origin
            Our result passes if it lies within ``tolerance`` of ``expected``, which comes from
            the ``"paper"``, a ``"closed form"`` or a long run of the NumPy ``"reference"``.
        paper, holds
            What the paper reports, and a test of that on this run. Omit both for our own claims.
        reading
            What we had to assume for the statement to hold.
        """
        if (paper is None) != (holds is None) or (reading and paper is None):
            raise ValueError("give paper and holds together, and reading only with them")
        if holds is not None and not isinstance(holds, bool | np.bool_):
            raise TypeError(f"holds must be True or False, not {holds!r}")
        value = checks.numeric_array("ours", ours.value if isinstance(ours, Estimate) else ours)
        if value.ndim:
            raise ValueError(f"ours must be one number or an Estimate, not shape {value.shape}")
        expected = checks.number("expected", expected)
        tolerance = checks.number("tolerance", tolerance, at_least=0)
        origin = checks.choice("origin", origin, ORIGINS)

        if holds is None:
            verdict = "our result"
        elif holds:
            verdict = "reproduced under a stated reading" if reading else "reproduced"
        else:
            verdict = "not reproduced"
        measured = (
            f"{ours} (n = {ours.samples:,})" if isinstance(ours, Estimate) else f"{value:.5g}"
        )
        self._show(
            name,
            statement,
            verdict,
            paper=paper or "",
            ours=f"{quantity}: {measured}" if quantity else measured,
            reading=reading or "",
            check=f"expected {expected:.6g} ± {tolerance:.2g} ({origin})",
            passed=bool(abs(value - expected) <= tolerance),
        )

    def not_checkable(self, name: str, statement: str, *, paper: str, reason: str) -> None:
        """Show a statement that cannot be tested, with the ``reason``."""
        self._show(name, statement, "not checkable", paper=paper, ours=reason)

    def table(self) -> None:
        """Show all the claims made so far."""
        display(summary_table(list(self._claims.values())), raw=True)

    def _show(self, name: str, statement: str, verdict: str, **details: Any) -> None:
        _check_name("name", name)
        one_line = " ".join(statement.split())
        # Keyed by name, so that running a cell again replaces its claim.
        self._claims[name] = Claim(self.chapter, name, one_line, verdict, **details)
        display(card(self._claims[name]), raw=True)


def _check_name(argument: str, name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise ValueError(f"{argument} must be lower-case words joined by hyphens, not {name!r}")
