"""Print the expected values of the competition chapter, from the NumPy reference.

python -m tests.reference.competition_values [drive] [lattice] [sizes] [seasons]
"""

import sys
from collections import deque

import numpy as np

from ecolib.measures import amplitude_at_period, correlation_length, estimate, mean_patch_area
from tests.reference.competition import correlation, drive, lattice

BURN_IN, STEPS, KEEP_EVERY = 100, 500, 20


def report(claim, values):
    mean = estimate(values)
    print(f"{claim}: {mean} (n = {mean.samples}, s.d. {np.std(values, ddof=1):.2g})", flush=True)


def runs(rng, paths, sigma, size=100):
    """One lattice for each path of β, taken in turn so that it stays in the processor's cache."""
    return (lattice(rng, path, np.full((2, size, size), 0.5), sigma=sigma) for path in paths)


def record(run):
    """The correlation at every step after the burn-in, and the snapshots."""
    series, snapshots = [], []
    for step, density in enumerate(run, start=1):
        if step > BURN_IN:
            series.append(correlation(density))
            if step % KEEP_EVERY == 0:
                snapshots.append(density)
    return np.array(series), np.array(snapshots)


def last_contrast(run):
    x, y = deque(run, maxlen=1).pop()
    return (x - y).std()


def drive_values(rng):
    print(f"below-one: {drive(rng, 300, 0.94, sigma=0).max():.6f} (no noise)")
    noises = np.array([[2.65e-3], [6e-4]])
    paths = drive(rng, BURN_IN + 2000, np.full((2, 256), 0.94), sigma=noises)[..., BURN_IN + 1 :]
    for claim, beta in zip(["synchrony", "resonance"], paths, strict=True):
        report(claim, amplitude_at_period(beta.T, 100))


def lattice_values(rng):
    def mean(series, _):
        return series.mean()

    def gap(snapshots):
        return snapshots[:, 0] - snapshots[:, 1]

    def in_time(_, snapshots):
        x, y = np.moveaxis(snapshots - snapshots.mean(axis=0), 1, 0)
        return np.mean((x * y).sum(0) / np.sqrt((x * x).sum(0) * (y * y).sum(0)))

    # Pattern sizes come from the last period's five snapshots.
    measures = {
        1e-12: {
            "together": mean,
            "float32-together": lambda _, kept: correlation(kept, True).mean(),
        },
        1e-10: {
            "erratic": lambda series, _: series.std(),
            "float32-erratic": lambda _, kept: correlation(kept, True).std(),
        },
        1e-8: {
            "apart": mean,
            "oscillation": lambda series, _: amplitude_at_period(series, 100),
            "float32-minimum": lambda _, kept: correlation(kept, True).mean(),
        },
        1e-4: {
            "minimum": mean,
            "more-evident": lambda _, kept: gap(kept).std(axis=(1, 2)).mean(),
            "pulse": lambda _, kept: amplitude_at_period(gap(kept).std(axis=(1, 2)), 5),
            "length": lambda _, kept: correlation_length(gap(kept)[-5:]).mean(),
            "in-time": in_time,
        },
        1e-1: {
            "weaker": mean,
            "area": lambda _, kept: mean_patch_area(gap(kept)[-5:] > 0.05).mean(),
        },
        1e3: {"gone": mean},
    }
    all_paths = drive(rng, BURN_IN + STEPS, np.full((len(measures), 48), 0.94))
    for (sigma, claims), paths in zip(measures.items(), all_paths, strict=True):
        records = map(record, runs(rng, paths, sigma))
        values = [[measure(*each) for measure in claims.values()] for each in records]
        for claim, column in zip(claims, np.transpose(values), strict=True):
            report(claim, column)


def size_values(rng):
    paths = drive(rng, BURN_IN + STEPS, np.full(16, 0.94))
    records = map(record, runs(rng, paths, 1e-10, size=200))
    report("float32-size", [correlation(kept, True).mean() for _, kept in records])


def season_values(rng):
    paths = drive(rng, 1200, np.full(48, 0.94), time_per_step=0.1, substeps=10)
    report("slow", [last_contrast(run) for run in runs(rng, paths, 1e-4)])
    paths = drive(rng, 3600, np.full(24, 0.94), time_per_step=1 / 30, substeps=4)
    report("territories", [last_contrast(run) for run in runs(rng, paths, 1e-12)])


PARTS = {
    "drive": drive_values,
    "lattice": lattice_values,
    "sizes": size_values,
    "seasons": season_values,
}

if __name__ == "__main__":
    for seed, (name, part) in enumerate(PARTS.items()):
        if name in (sys.argv[1:] or PARTS):
            part(np.random.default_rng(seed))
