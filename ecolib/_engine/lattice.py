"""Sums over the neighbours of every site on a periodic lattice."""

import numpy as np

from ecolib._engine.checks import Array
from ecolib._engine.jit import inline, kernel, reduction, stage


@kernel
def copy(source: Array, target: Array) -> None:
    """``target[:] = source``, which numba would otherwise do through a temporary array."""
    for i in range(source.size):
        target[i] = source[i]


@inline
def keep_state(state: Array, states: Array, record: int, interval: int) -> None:
    """Store the state if this recorded step is one of those to be kept."""
    if states.size and (record + 1) % interval == 0:
        copy(state, states[record // interval])


@reduction
def total(values: Array) -> float:
    result = 0.0
    for i in range(values.size):
        result += values[i]
    return result


@inline
def _inflow(here: float, north: float, south: float, west: float, east: float) -> float:
    # Differences first: equal neighbours then give exactly zero.
    return ((north - here) + (south - here)) + ((west - here) + (east - here))


@kernel
def neighbour_differences(field: Array, columns: int, out: Array) -> None:
    """Σ (neighbour − site) over the four neighbours. Both lattices are flattened, row by row."""
    sites = field.size
    # One long vector loop, which is right for every site that is not on an edge.
    inner = max(sites - 2 * columns, 0)
    here, north, south = field[columns:], field, field[2 * columns :]
    west, east, result = field[columns - 1 :], field[columns + 1 :], out[columns:]
    for i in range(inner):
        result[i] = _inflow(here[i], north[i], south[i], west[i], east[i])

    for row in range(0, sites, columns):
        above = row - columns if row else sites - columns
        below = row + columns if row + columns < sites else 0
        on_edge = row == 0 or below == 0
        for column in range(0, columns, 1 if on_edge else max(columns - 1, 1)):
            left = column - 1 if column else columns - 1
            right = column + 1 if column + 1 < columns else 0
            out[row + column] = _inflow(
                field[row + column],
                field[above + column],
                field[below + column],
                field[row + left],
                field[row + right],
            )


@stage
def window_means(field: Array, columns: int, radius: int, out: Array, scratch: Array) -> None:
    """The mean over a square of side 2 × radius + 1 round each site; radius −1 means all sites.

    Running sums make the cost per site independent of the radius. ``scratch`` is one lattice.
    """
    sites = field.size
    if radius < 0:
        mean = total(field) / sites
        for i in range(sites):
            out[i] = mean
        return
    weight = 1 / (2 * radius + 1)
    _sum_down_columns(field, columns, radius, weight * weight, scratch)
    _sum_along_rows(scratch, columns, radius, out)


@kernel
def _sum_down_columns(field: Array, columns: int, radius: int, weight: float, out: Array) -> None:
    rows = field.size // columns
    for i in range(columns):
        out[i] = 0.0
    for row in range(-radius, radius + 1):
        entering = field[(row + rows if row < 0 else row) * columns :]
        for i in range(columns):
            out[i] += weight * entering[i]
    for row in range(1, rows):
        ahead, behind = row + radius, row - radius - 1
        entering = field[(ahead - rows if ahead >= rows else ahead) * columns :]
        leaving = field[(behind + rows if behind < 0 else behind) * columns :]
        previous, current = out[(row - 1) * columns :], out[row * columns :]
        for i in range(columns):
            current[i] = previous[i] + weight * (entering[i] - leaving[i])


@kernel
def _sum_along_rows(field: Array, columns: int, radius: int, out: Array) -> None:
    # A running sum waits on its own last addition, so two rows go at once, from opposite ends.
    for top in range(0, (field.size + 1) // 2, columns):
        bottom = field.size - columns - top
        upper, lower = field[top : top + columns], field[bottom : bottom + columns]
        upper_out, lower_out = out[top:], out[bottom:]
        upper_sum = total(upper[: radius + 1]) + total(upper[columns - radius :])
        lower_sum = total(lower[: radius + 1]) + total(lower[columns - radius :])
        # Unsigned indices spare the test for Python's negative ones.
        width, one = np.uint64(columns), np.uint64(1)
        ahead, behind = np.uint64(radius), np.uint64(columns - radius - 1)
        for i in range(columns):
            upper_out[i], lower_out[i] = upper_sum, lower_sum
            ahead = ahead + one if ahead + one < width else np.uint64(0)
            behind = behind + one if behind + one < width else np.uint64(0)
            upper_sum += upper[ahead] - upper[behind]
            lower_sum += lower[ahead] - lower[behind]
