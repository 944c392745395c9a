"""Trees that save up to flower, under shared weather and pollen (Sakai and Sviridova)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array
from ecolib._engine.jit import inline, kernel, reduction
from ecolib._engine.lattice import copy
from ecolib._engine.noise import BATCH, SHARED_STREAM, fill_normal
from ecolib._engine.simulation import Simulation, require_finite
from ecolib._engine.span import Span

__all__ = ["MastingRun", "ResourceBudget", "flowering", "fruit_per_flower", "next_reserve"]

_CONSTANT_CROP = 1e-10  # A standard deviation below this share of the surplus is rounding error.
_TREES_PER_UPDATE = 8  # A tree's year costs a fraction of an update of the other models.


class _Parameters(NamedTuple):
    fruit_cost: float
    coupling: float
    noise: float
    surplus: float
    threshold: float
    noise_correlation: float


@inline
def flowering(model: _Parameters, reserve: float, gain: float) -> float:
    """Eq. 2: whatever this year's gain lifts above the threshold goes into flowers."""
    excess = reserve + gain - model.threshold
    return 0.0 if excess < 0 else excess


@inline
def fruit_per_flower(model: _Parameters, mean_flowers: float) -> float:
    """Eqs 3, 5 and 6: R_C times the pollen X that the whole stand supplies."""
    return model.fruit_cost * (mean_flowers / model.surplus) ** model.coupling


@inline
def next_reserve(reserve: float, gain: float, flowers: float, crop: float) -> float:
    """Eq. 1: the budget."""
    return reserve + gain - flowers - crop


@dataclass(frozen=True, eq=False)
class MastingRun:
    """What :meth:`ResourceBudget.simulate` returns.

    Attributes
    ----------
    mean_crop
        m(t) of Eq. 4; (replicates, steps).
    weather
        The noise shared by all trees in each year, over P_s; (replicates, steps).
    mean_correlation
        ρ of Eq. 7 over the trees whose crop varies, NaN if fewer than two do; (replicates,).
    population_cv
        CV_p of Eq. 9, NaN if no tree fruits; (replicates,).
    individual_cv
        The mean of the trees' standard deviations, over the mean crop; (replicates,).
    final
        The last reserves; (replicates, trees).
    crops, reserves
        C_a and the reserve left, for the first ``keep_trees`` trees; (replicates, steps, kept).
    """

    mean_crop: Array
    weather: Array
    mean_correlation: Array
    population_cv: Array
    individual_cv: Array
    final: Array
    crops: Array
    reserves: Array


@dataclass(frozen=True)
class ResourceBudget:
    """Isagi's resource budget model for a stand of trees, Eqs 1–6 of the paper.

    Parameters
    ----------
    trees
        N, the number of trees.
    fruit_cost
        R_C, the cost of fruit per unit spent on flowers.
    coupling
        β, the strength of pollen coupling; 0 for self-pollinating trees.
    noise
        The standard deviation of the Gaussian noise on the surplus, over the surplus.
    surplus
        P_s, the mean yearly gain in reserves.
    threshold
        L_t, the reserve above which a tree flowers.
    noise_correlation
        The correlation of any two trees' noises, from 0 to 1 (the paper: one draw for all).

    Examples
    --------
    >>> run = ResourceBudget(fruit_cost=1.5).simulate(200, seed=1, burn_in=100)
    >>> print(f"{run.mean_crop.mean():.2f}")  # P_s R_C / (1 + R_C)
    0.60
    """

    trees: int = 10_000
    fruit_cost: float = 1.5
    coupling: float = 0.0
    noise: float = 0.0
    surplus: float = 1.0
    threshold: float = 10.0
    noise_correlation: float = 1.0

    def __post_init__(self) -> None:
        checks.field(self, "trees", checks.count, at_most=2**32)
        for name in ("fruit_cost", "coupling", "noise", "threshold"):
            checks.field(self, name, at_least=0)
        checks.field(self, "surplus", above=0)
        checks.field(self, "noise_correlation", at_least=0, at_most=1)

    def simulate(
        self,
        steps: int,
        *,
        seed: int,
        replicates: int = 1,
        burn_in: int = 0,
        initial: ArrayLike | None = None,
        elapsed: int = 0,
        keep_trees: int = 0,
    ) -> MastingRun:
        """Run the stand. A state is (trees,) reserves, by default uniform on (L_t − 2P_s, L_t).

        A reserve may be negative, because only its distance from the threshold matters.
        """
        simulation = Simulation(steps, seed, replicates, burn_in, elapsed)
        steps, trees = simulation.steps, self.trees
        kept = checks.count("keep_trees", keep_trees, at_least=0, at_most=trees)
        simulation.reserve(
            7 * trees + steps * (4 + 2 * kept), "trees, steps, replicates or keep_trees"
        )
        if initial is None:
            state = self.threshold - 2 * self.surplus * simulation.random_state((trees,))
        else:
            state = simulation.given_state(initial, (trees,), signed=True)
        mean_crop, weather = simulation.record(steps), simulation.record(steps)
        crops, reserves = simulation.record(steps, kept), simulation.record(steps, kept)
        after_burn_in = simulation.record(trees)
        moments = simulation.record(2, trees)
        parameters = checks.gather(_Parameters, self)

        def advance(block: slice, span: Span) -> None:
            i = block.start
            records = after_burn_in[i], moments[i], mean_crop[i], weather[i], crops[i], reserves[i]
            _advance(parameters, span, state[i], *records, np.empty(2 * BATCH))
            require_finite(state[i], "lower fruit_cost, coupling, noise or initial")

        simulation.run(advance, updates_per_step=trees // _TREES_PER_UPDATE)
        deviation = np.sqrt(moments[:, 1] / steps)
        correlation = self._mean_correlation(simulation, after_burn_in, deviation)
        overall = mean_crop.mean(axis=1)
        overall[overall == 0] = np.nan
        population_cv, individual_cv = mean_crop.std(axis=1), deviation.mean(axis=1)
        summaries = correlation, population_cv / overall, individual_cv / overall
        return MastingRun(mean_crop, weather, *summaries, state, crops, reserves)

    def _mean_correlation(self, simulation: Simulation, state: Array, deviation: Array) -> Array:
        """Eq. 7 without a loop over pairs: with z-scored crops, Var Σz = N + N(N − 1)ρ.

        The z-scores need each tree's deviation over the whole record, so the recorded years are
        run a second time. That is cheaper than storing every crop.
        """
        varies = deviation > _CONSTANT_CROP * self.surplus
        weights = np.divide(1, deviation, out=simulation.record(self.trees), where=varies)
        score = simulation.record(simulation.steps)
        parameters = checks.gather(_Parameters, self)

        def replay(block: slice, span: Span) -> None:
            i = block.start
            _replay(parameters, span, state[i], weights[i], score[i], np.empty(2 * BATCH))

        simulation.run(replay, updates_per_step=self.trees // _TREES_PER_UPDATE, skip_burn_in=True)
        trees = varies.sum(axis=1).astype(float)
        trees[trees < 2] = np.nan
        return np.clip((score.var(axis=1) - trees) / (trees * (trees - 1)), -1, 1)


@kernel
def _weather(model: _Parameters, span: Span, step: int, reserve: Array, normal: Array) -> float:
    """Add each tree's own noise to its reserve, and return the shared noise over the surplus."""
    own = model.surplus * model.noise * math.sqrt(1 - model.noise_correlation)
    if own:
        for first in range(0, reserve.size, 2 * BATCH):
            batch = reserve[first : first + 2 * BATCH]
            pairs = (batch.size + 1) // 2
            fill_normal(
                normal[:pairs], normal[pairs : 2 * pairs], span.key, step, span.replicate, first
            )
            for i in range(batch.size):
                batch[i] += own * normal[i]
    fill_normal(normal[:1], normal[1:2], span.key, SHARED_STREAM + step, span.replicate, 0)
    return model.noise * math.sqrt(model.noise_correlation) * normal[0]


@reduction
def _mean_flowers(model: _Parameters, reserve: Array, gain: float) -> float:
    total = 0.0
    for i in range(reserve.size):
        total += flowering(model, reserve[i], gain)
    return total / reserve.size


@reduction
def _weighted_flowers(model: _Parameters, reserve: Array, gain: float, weights: Array) -> float:
    total = 0.0
    for i in range(reserve.size):
        total += weights[i] * flowering(model, reserve[i], gain)
    return total


@inline
def _fruit(model: _Parameters, reserve: Array, gain: float) -> float:
    """This year's fruit per flower. Uncoupled trees need no count of the stand's flowers."""
    return fruit_per_flower(model, _mean_flowers(model, reserve, gain) if model.coupling else 1.0)


@kernel
def _spend(model: _Parameters, reserve: Array, gain: float, fruit: float) -> None:
    for i in range(reserve.size):
        flowers = flowering(model, reserve[i], gain)
        reserve[i] = next_reserve(reserve[i], gain, flowers, fruit * flowers)


@kernel
def _advance(
    model: _Parameters,
    span: Span,
    reserve: Array,
    after_burn_in: Array,
    moments: Array,
    mean_crop: Array,
    weather: Array,
    crops: Array,
    reserves: Array,
    normal: Array,
) -> None:
    mean, squares = moments[0], moments[1]
    for step in range(span.start, span.stop):
        year = step - span.first_recorded
        if year == 0:
            copy(reserve, after_burn_in)
        shared = _weather(model, span, step, reserve, normal)
        gain = model.surplus * (1 + shared)
        if year < 0:
            _spend(model, reserve, gain, _fruit(model, reserve, gain))
            continue
        mean_flowers = _mean_flowers(model, reserve, gain)
        fruit = fruit_per_flower(model, mean_flowers)
        mean_crop[year], weather[year] = fruit * mean_flowers, shared
        for i in range(crops.shape[1]):
            crops[year, i] = fruit * flowering(model, reserve[i], gain)
        share = 1 / (year + 1)
        for i in range(reserve.size):
            flowers = flowering(model, reserve[i], gain)
            reserve[i] = next_reserve(reserve[i], gain, flowers, fruit * flowers)
            surprise = fruit * flowers - mean[i]  # Welford's running mean and sum of squares
            mean[i] += share * surprise
            squares[i] += (1 - share) * surprise * surprise
        copy(reserve[: reserves.shape[1]], reserves[year])


@kernel
def _replay(
    model: _Parameters, span: Span, reserve: Array, weights: Array, score: Array, normal: Array
) -> None:
    for step in range(span.start, span.stop):
        gain = model.surplus * (1 + _weather(model, span, step, reserve, normal))
        fruit = _fruit(model, reserve, gain)
        score[step - span.first_recorded] = fruit * _weighted_flowers(model, reserve, gain, weights)
        _spend(model, reserve, gain, fruit)
