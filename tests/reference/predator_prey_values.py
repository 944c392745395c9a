"""Print the expected values of the predator–prey chapter, from the NumPy reference alone.

Run ``python -m tests.reference.predator_prey_values [PART ...]``; all parts take about six minutes.
"""

import sys
from itertools import islice

import numpy as np
from scipy.optimize import curve_fit

from ecolib.measures import estimate
from tests.reference.predator_prey import Reference, differences

SIZES = np.arange(6, 91, 12)
STRIDE = 7  # Shares no factor with the period, about 30.


def path(model, state, steps, *noise):
    """Every state of a run, with time first."""
    return np.array(list(model.states(state, steps, *noise)))


def cycle():
    return path(Reference(), np.full((1, 2, 1, 1), 0.5), 35_000)[5000:, 0, :, 0, 0]


def noiseless():
    x, y = cycle().T
    print("cycle-range: lowest", x.min(), "highest", x.max())
    turns = np.unwrap(np.arctan2(y - 0.75, x - 0.04)) / (2 * np.pi)
    print("period:", (len(turns) - 1) / (turns[-1] - turns[0]))
    for name, shape, radius in ("grid-rule", (2, 6, 6), 2), ("pair-rule", (2, 1, 2), None):
        uneven = (0.618 * np.arange(1, np.prod(shape) + 1) % 1).reshape(1, *shape)
        print(f"{name}:", differences(path(Reference(radius), uneven, 10)[-1])[1, 0])


def extinction_times(seed, replicates, shape, **parameters):
    """Noisy steps until the prey are zero in all patches at once; infinite for a survivor."""
    rng = np.random.default_rng(seed)
    times = np.full(replicates, np.inf)
    start = rng.random((replicates, 2, *shape))
    for step, state in enumerate(Reference(**parameters).states(start, 30_000, rng, 2000), 1):
        dead = ~state[:, 0].any(axis=(1, 2))
        times[dead] = np.minimum(times[dead], step - 2000)
    return times


def extinction():
    for name, times in {
        "one-patch-dies": extinction_times(1, 2000, (1, 1)),
        "pair-dies": extinction_times(2, 1000, (1, 2), delta=2e-4),
    }.items():
        died = np.isfinite(times)
        print(f"{name}: {died.sum()} of {died.size} die, after", estimate(times[died]))
    for name, times in {
        "pair-survives": extinction_times(3, 2000, (1, 2)),
        "averaging": extinction_times(4, 1000, (1, 2), m_x=0.5, m_y=0.5),
        "rescue": extinction_times(5, 1000, (1, 2), m_x=0),
    }.items():
        print(f"{name}: share of {times.size} that die", estimate(np.isfinite(times) * 1.0))


def tolerance():
    # One seed for all levels, as in the chapter.
    levels = 6e-5 * 2.0 ** np.arange(-2, 6)
    survived = sum(np.isinf(extinction_times(6, 200, (2, 2), delta=level)) for level in levels)
    print("more-patches: levels survived by 200 grids of 2 × 2", estimate(survived))


def pair():
    rng = np.random.default_rng(7)
    states = path(Reference(), rng.random((400, 2, 1, 2)), 10_000, rng, 2000)[2000:]
    phase, amplitude = np.stack([differences(state) for state in states], axis=1)
    x = states[:, :, 0, 0, 0]
    gaps = np.abs(states[..., 0, 0] - states[..., 0, 1]).mean(axis=0)
    for name, values in {
        "pair-desynchronises": phase.mean(axis=0),
        "crests": amplitude.mean(axis=0, where=x > 0.1),
        "mechanism": gaps[:, 1] / gaps[:, 0],
    }.items():
        print(f"{name}: 400 runs", estimate(values))


def asynchrony(model, start, burn_in, steps, batches, rng, quiet_steps=0):
    """Batch means of the two differences, as (phase or amplitude, replicates × batches).

    On a periodic grid any patch can stand for the first. So each patch is compared with the one
    at a random offset, which has the same mean as the paper's measure and far less scatter.
    """
    run = model.states(start, burn_in + steps, rng, quiet_steps)
    size, series = start.shape[-1], []
    for state in islice(run, burn_in, None, STRIDE):
        vector = (0.04 - state[:, 0]) + 1j * (0.75 - state[:, 1])
        other = np.roll(vector, divmod(rng.integers(1, size**2), size), axis=(1, 2))
        gaps = np.angle(vector / other), np.abs(vector) - np.abs(other)
        series.append(np.abs(gaps).mean(axis=(2, 3)))
    return np.hstack([batch.mean(axis=0) for batch in np.array_split(series, batches)])


def lattices():
    rng = np.random.default_rng(8)
    means, errors = np.empty((2, 2, len(SIZES)))
    for i, size in enumerate(SIZES):
        start = rng.random((max(1, 1400 // size**2), 2, size, size))
        values = asynchrony(Reference(5 * size // 12), start, 10_000, 50_000, 25, rng, 5000)
        phase, amplitude = map(estimate, values)
        means[:, i] = phase.value, amplitude.value
        errors[:, i] = phase.standard_error, amplitude.standard_error
        print(f"synchrony-grows, N = {size}: {phase}, {amplitude}, {phase.samples} batches")

    def exponential(n, height, length, plateau):
        return height * np.exp(-n / length) + plateau

    def power_law(n, height, power, plateau):
        return height * n**-power + plateau

    for name, curve, row, guess in [
        ("phase-fit", exponential, 0, (0.02, 15, 0.01)),
        ("amplitude-fit", exponential, 1, (0.02, 15, 0.01)),
        ("exponential", power_law, 1, (0.04, 0.7, 0.002)),
    ]:
        redrawn = rng.normal(means[row], errors[row], (400, len(SIZES)))
        spread = np.std([curve_fit(curve, SIZES, y, guess)[0] for y in redrawn], axis=0)
        print(f"{name}:", curve_fit(curve, SIZES, means[row], guess)[0], "±", spread)


def limit():
    rng = np.random.default_rng(9)
    on_cycle = cycle()[0].reshape(1, 2, 1, 1)
    for name, size, radius, burn_in, steps, batches in [
        ("residual", 30, None, 10_000, 50_000, 25),
        ("plateau", 366, 152, 538, 2690, 10),
    ]:
        start = on_cycle * np.ones((size, size))
        amplitude = asynchrony(Reference(radius), start, burn_in, steps, batches, rng)[1]
        print(f"{name}: {batches} batches", estimate(amplitude))


if __name__ == "__main__":
    parts = {f.__name__: f for f in (noiseless, pair, extinction, lattices, limit, tolerance)}
    for part in sys.argv[1:] or parts:
        parts[part]()
