"""How well a series remembers its past."""

from typing import Any

from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib.measures._data import number_or_array, read_table, unit_deviations


def autocorrelation(series: ArrayLike, lag: int = 1) -> Any:
    """Return the sample autocorrelation at one lag.

        r(k) = Σ (x(t) − x̄)(x(t + k) − x̄) / Σ (x(t) − x̄)²

    The upper sum has T − k terms and the lower one T, so a perfect alternation gives
    r(1) = −(T − 1)/T. pandas' ``autocorr`` centres and scales the two overlapping stretches
    separately, and so differs by terms of order k/T.

    Parameters
    ----------
    series
        One series, or a table with time down the rows, without gaps. A constant has no
        correlation, and is an error. Transpose a simulation's (replicates, steps) first.
    lag
        The lag k, in samples, from 0 to T − 1.

    Returns
    -------
    float or ndarray
        One value for a series, or one for each column of a table.

    Examples
    --------
    >>> autocorrelation([1, 3, 1, 3])
    -0.75
    """
    values = read_table("series", series, gaps=False)
    lag = checks.count("lag", lag, at_least=0, at_most=len(values) - 1)
    deviations = unit_deviations("series", values, axis=0)
    return number_or_array((deviations[lag:] * deviations[: len(values) - lag]).sum(axis=0))
