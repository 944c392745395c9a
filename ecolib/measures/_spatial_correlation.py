"""Whether two species are found in the same places."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecolib.measures._data import number_or_array, read_field, unit_deviations


def spatial_correlation(first: ArrayLike, second: ArrayLike) -> Any:
    """Return Pearson's correlation between two fields, over the sites of a lattice.

        c = Σ (x − x̄)(y − ȳ) / (N sₓ s_y),

    with means and standard deviations taken over the N sites. These are Eqs 5–6 of Valenti,
    Fiasconaro and Spagnolo (2003). It is negative where two species avoid each other.

    Parameters
    ----------
    first, second
        Arrays of the same shape (..., rows, columns), without gaps. A uniform lattice has no
        correlation, and is an error.

    Returns
    -------
    float or ndarray
        One value for each lattice.

    Examples
    --------
    >>> spatial_correlation([[1, 0], [0, 1]], [[0, 3], [3, 0]])
    -1.0
    """
    x, y = read_field("first", first), read_field("second", second)
    if x.shape != y.shape:
        raise ValueError(f"first and second must have the same shape, not {x.shape} and {y.shape}")
    sites = (-2, -1)
    products = unit_deviations("first", x, sites) * unit_deviations("second", y, sites)
    return number_or_array(np.clip(products.sum(axis=sites), -1, 1))
