"""Synchrony between individuals: the mean correlation over all pairs."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine.checks import Array
from ecolib.measures._data import read_table, rescaled, unit_deviations, varies


def mean_pairwise_correlation(table: ArrayLike) -> float:
    """Return Pearson's correlation through time, averaged over all pairs of columns.

    This is ρ̄ of Sakai and Sviridova, Eqs 7–8. It is 1 if all units rise and fall together, and
    near 0 if they are independent.

    Parameters
    ----------
    table
        Time down the rows, and a column for each unit (tree, site or species). A gap is NaN,
        None, pandas' NA or a masked entry. Each pair uses the times at which both were observed.

    Warns
    -----
    RuntimeWarning
        Counts the pairs left out because they have no correlation: they share fewer than two
        times, or one column is constant over the times they share.

    Raises
    ------
    ValueError
        If no pair has a correlation.

    Notes
    -----
    Centre each column zᵢ and scale it to length 1. Then ρᵢⱼ = zᵢ·zⱼ, and over N columns

        ρ̄ = (‖Σ zᵢ‖² − N) / (N (N − 1)),

    which costs O(units × time). Only pairs that involve a gap are computed one by one. All pairs
    weigh the same, even one that shares just two times and so gives ±1.

    Examples
    --------
    >>> round(mean_pairwise_correlation([[1, 2, 3], [2, 4, 2], [3, 6, 1]]), 4)
    -0.3333
    """
    values = read_table("table", table, gaps=True)
    if values.ndim != 2 or values.shape[1] < 2:
        raise ValueError(f"table must have two or more columns, not shape {values.shape}")
    all_pairs = math.comb(values.shape[1], 2)

    has_gap, varying = np.isnan(values).any(axis=0), varies(values, axis=0)
    complete = unit_deviations("table", values[:, varying & ~has_gap], axis=0)
    total = (np.square(complete.sum(axis=1)).sum() - complete.shape[1]) / 2
    pairs = math.comb(complete.shape[1], 2)

    if has_gap.any():
        columns = np.hstack([complete, rescaled(values[:, varying & has_gap], axis=0)])
        for index in range(complete.shape[1], columns.shape[1]):
            correlations = _defined_correlations(columns[:, [index]], columns[:, :index])
            total += correlations.sum()
            pairs += correlations.size

    reason = "a column is constant, or the two share fewer than two times"
    if pairs == 0:
        raise ValueError(f"table must have a pair of columns that vary, but in every pair {reason}")
    if pairs < all_pairs:
        message = f"left out {all_pairs - pairs:,} of {all_pairs:,} pairs, in which {reason}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return float(np.clip(total / pairs, -1, 1))


def _defined_correlations(column: Array, others: Array) -> Array:
    """Correlate one column with each of the others, over the times that the two share."""
    both = np.stack(np.broadcast_arrays(column, others))
    both[:, np.isnan(both).any(axis=0)] = np.nan
    both = rescaled(both[:, :, varies(both, axis=1).all(axis=0)], axis=1)
    both -= np.nanmean(both, axis=1, keepdims=True)
    both /= np.sqrt(np.nansum(np.square(both), axis=1, keepdims=True))
    return np.nansum(both[0] * both[1], axis=0)
