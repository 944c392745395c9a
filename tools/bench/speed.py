"""``ecolib`` beside NumPy and JAX, on the same five workloads."""

import itertools
import math
import statistics
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from ecolib import CompetitionLattice, Mutualism, PredatorPrey, ResourceBudget, TwoPatchDispersal
from ecolib.measures import Estimate, estimate
from tools.bench import peers

TURNS, RUNS_PER_TURN = 3, 3


class Workload(NamedTuple):
    model: Any
    options: dict[str, Any]
    updates: int
    statistic: Callable[[Any], np.ndarray]


WORKLOADS = {
    "mutualism": Workload(
        Mutualism(),
        {"duration": 200, "replicates": 256},
        256 * 20_000,
        lambda run: run.x.mean(axis=1),
    ),
    "competition": Workload(
        CompetitionLattice(competition=0.94),
        {"steps": 500, "replicates": 4},
        4 * 100**2 * 500,
        lambda run: run.correlation.mean(axis=1),
    ),
    "dispersal": Workload(
        TwoPatchDispersal(noise=4),
        {"steps": 20_000, "replicates": 256},
        256 * 20_000,
        lambda run: run.frequency.mean(axis=1),
    ),
    "masting": Workload(
        ResourceBudget(fruit_cost=2.5, noise=0.1),
        {"steps": 500, "burn_in": 500, "replicates": 4},
        4 * 10_000 * 1000,
        lambda run: run.mean_correlation,
    ),
    "predator–prey": Workload(
        PredatorPrey(90, radius=37),
        {"steps": 1500, "replicates": 2, "initial": peers.GRID_START},
        2 * 90**2 * 1500,
        lambda run: run.phase_difference.mean(axis=1),
    ),
}


def run_ecolib(name: str, seed: int) -> np.ndarray:
    workload = WORKLOADS[name]
    return workload.statistic(workload.model.simulate(seed=seed, **workload.options))


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def agree(first: Estimate, second: Estimate) -> bool:
    error = math.hypot(first.standard_error, second.standard_error)
    return abs(first.value - second.value) <= 4 * error


def _in_turns(runners: list[Callable], name: str) -> list[list[tuple[float, np.ndarray]]]:
    """Each runner's times and results. Taking turns shares out the machine's slow spells."""
    timings: list[list] = [[] for _ in runners]
    for _ in range(TURNS):
        for runner, so_far in zip(runners, timings, strict=True):
            runner(name, 0)  # Compile, and let the last runner's threads go idle.
            for _ in range(RUNS_PER_TURN):
                so_far.append(timed(runner, name, 1 + len(so_far)))
    return timings


def compare() -> Iterator[str]:
    """Nanoseconds per update (the median of the runs), and the statistic that each gives."""
    runners = {"ecolib": run_ecolib, "NumPy": peers.run_numpy, "JAX": peers.run_jax}
    if not find_spec("jax"):
        del runners["JAX"]
        yield 'JAX is left out; pip install -e ".[jax]" adds it.'
    yield f"| workload | {' | '.join(runners)} | ratio to the faster peer | statistic from each |"
    ratios = []
    for name, workload in WORKLOADS.items():
        costs, results = [], []
        for timings in _in_turns(list(runners.values()), name):
            seconds, values = zip(*timings, strict=True)
            costs.append(statistics.median(seconds) / workload.updates * 1e9)
            results.append(estimate(np.concatenate(values)))
        ratios.append(min(costs[1:]) / costs[0])
        cells = " | ".join(f"{cost:.3g}" for cost in costs)
        yield f"| {name} | {cells} | {ratios[-1]:.1f} | {', '.join(map(str, results))} |"
        if not all(agree(*pair) for pair in itertools.combinations(results, 2)):
            raise SystemExit(f"{name}: the statistics differ by more than four standard errors")
    yield f"Geometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}"
