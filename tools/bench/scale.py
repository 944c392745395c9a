"""How time and memory grow with the size of a run."""

import tracemalloc
from collections.abc import Iterator
from typing import Any

from ecolib import CompetitionLattice, Mutualism, PredatorPrey, ResourceBudget, TwoPatchDispersal
from tools.bench.speed import timed

# A model, its updates per step and the length of its run: at the paper's size, then ten times it.
_GROWN: dict[str, list[tuple[Any, int, int]]] = {
    "mutualism, duration": [(Mutualism(), 100, 10_000), (Mutualism(), 100, 100_000)],
    "dispersal, steps": [(TwoPatchDispersal(noise=4), 1, n) for n in (200_000, 2_000_000)],
    "competition, sites": [(CompetitionLattice(n), n * n, 1000) for n in (100, 317)],
    "masting, trees": [(ResourceBudget(n, noise=0.1), n, 1000) for n in (10_000, 100_000)],
    "predator–prey, sites": [(PredatorPrey(n, r), n * n, 1000) for n, r in ((90, 37), (288, 119))],
    "predator–prey, steps": [(PredatorPrey(18, 7), 18**2, n) for n in (60_000, 600_000)],
}


def _cost(model: Any, updates: int, length: int) -> tuple[float, float]:
    """Nanoseconds per update (the best of three), and peak megabytes, for two replicates."""
    seconds = min(timed(model.simulate, length, seed=1, replicates=2)[0] for _ in range(3))
    tracemalloc.start()
    model.simulate(length, seed=1, replicates=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds / (2 * updates * length) * 1e9, peak / 1e6


def scale() -> Iterator[str]:
    yield "| what grows tenfold | ns per update | ratio | peak MB |"
    for name, sizes in _GROWN.items():
        (small, small_peak), (large, large_peak) = (_cost(*size) for size in sizes)
        yield (
            f"| {name} | {small:.3g} → {large:.3g} | {large / small:.2f} | "
            f"{small_peak:.1f} → {large_peak:.1f} |"
        )
    for radius in (1, 12, 44):
        yield f"90 × 90, radius {radius}: {_cost(PredatorPrey(90, radius), 90**2, 3000)[0]:.2f} ns"
