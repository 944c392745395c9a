"""The size of a spatial pattern, whatever its contrast."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecolib.measures._data import number_or_array, read_field, unit_deviations

LEVEL = 1 / math.e


def correlation_length(field: ArrayLike) -> Any:
    """Return the distance, in sites, at which a periodic field's autocorrelation falls to 1/e.

    The autocorrelation at an offset r is

        C(r) = Σ d(s) d(s + r) / Σ d(s)²,

    where d is the deviation from the lattice mean and the sums run over all sites s. Offsets of
    the same length (0, 1, √2, 2, √5, …) are averaged, and the first crossing of 1/e is found by
    linear interpolation. Independent sites therefore give 1 − 1/e = 0.63, not 0.

    Parameters
    ----------
    field
        Shape (..., rows, columns), without gaps. Opposite edges are joined. A uniform lattice
        has no correlation, and is an error.

    Returns
    -------
    float or ndarray
        One value for each lattice.

    Examples
    --------
    >>> white_noise = np.random.default_rng(1).normal(size=(200, 200))
    >>> round(correlation_length(white_noise), 1)
    0.6
    """
    deviations = unit_deviations("field", read_field("field", field), axis=(-2, -1))
    shape = deviations.shape[-2:]
    down, across = (np.minimum(np.arange(side), side - np.arange(side)) for side in shape)
    squares, ring, ring_sizes = np.unique(
        np.add.outer(down**2, across**2).ravel(), return_inverse=True, return_counts=True
    )
    distances = np.sqrt(squares)

    lengths = np.empty(deviations.shape[:-2])
    for index in np.ndindex(lengths.shape):
        # The autocorrelation is the Fourier transform of the power spectrum.
        by_offset = np.fft.irfft2(np.abs(np.fft.rfft2(deviations[index])) ** 2, shape)
        by_distance = np.bincount(ring, by_offset.ravel()) / ring_sizes
        # C sums to 0 over all offsets, so there is always a crossing.
        below = np.argmax(by_distance < LEVEL)
        crossing = [below, below - 1]
        lengths[index] = np.interp(LEVEL, by_distance[crossing], distances[crossing])
    return number_or_array(lengths)
