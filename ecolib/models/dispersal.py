"""Two clones that differ only in dispersal, in two patches (Lai and Liu, 2005)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array, Pair
from ecolib._engine.fastmath import exp
from ecolib._engine.jit import inline, kernel
from ecolib._engine.noise import TILE, fill_normal_tile, fill_uniform_tile
from ecolib._engine.simulation import Simulation, aligned, require_finite
from ecolib._engine.span import Span

__all__ = ["DispersalRun", "TwoPatchDispersal", "disperse", "fitness"]

_SMALLEST_DENSITY = 1e-300  # Below this a dying clone would stall in slow subnormal numbers.


@inline
def fitness(total: float, growth: float, capacity: float) -> float:
    """W: offspring per individual, in a patch that holds ``total`` of both clones."""
    return exp(growth * (1 - total / capacity))


@inline
def disperse(born_here: float, born_there: float, dispersal: float, survival: float) -> float:
    """The map: a clone's next density is those that stay plus those that arrive alive."""
    return (1 - dispersal) * born_here + survival * dispersal * born_there


@dataclass(frozen=True, eq=False)
class DispersalRun:
    """What :meth:`TwoPatchDispersal.simulate` returns.

    Attributes
    ----------
    frequency
        p₁, the first clone's share of all individuals; (replicates, steps).
    asynchrony
        Q = N_T1/K₁ − N_T2/K₂, signed, with the nominal capacities; (replicates, steps).
    final
        The last densities; (replicates, clone, patch).
    states
        The densities kept by ``keep_every``; (replicates, kept, clone, patch).
    capacities
        K(t) during the step that led to each kept state; (replicates, kept, patch).
    """

    frequency: Array
    asynchrony: Array
    final: Array
    states: Array
    capacities: Array


@dataclass(frozen=True)
class TwoPatchDispersal:
    """The Holt–McPeek map with noisy carrying capacities, Kⱼ(t) = Kⱼ + ε ξⱼ(t).

    Parameters
    ----------
    growth
        r, the intrinsic rate of increase in each patch.
    capacity
        K, the nominal carrying capacity of each patch.
    dispersal
        e, the fraction of each clone that leaves its patch in a generation.
    survival
        m, the fraction of migrants that arrive.
    noise
        ε, the amplitude of the noise in the capacities.
    noise_law
        ``"gaussian"`` for ξ of variance 1, or ``"uniform"`` for ξ on [−1, 1], of variance ⅓.
    noise_correlation
        The correlation of ξ₁ with ξ₂, from 0 (the paper) to 1.

    Examples
    --------
    >>> run = TwoPatchDispersal().simulate(50_000, seed=1, replicates=8, burn_in=1000)
    >>> print(f"{run.frequency.mean():.2f}")
    0.34
    """

    growth: Pair = (3.0, 3.0)
    capacity: Pair = (100.0, 50.0)
    dispersal: Pair = (0.5, 0.01)
    survival: float = 1.0
    noise: float = 0.0
    noise_law: str = "gaussian"
    noise_correlation: float = 0.0

    def __post_init__(self) -> None:
        checks.field(self, "growth", checks.pair, at_least=0)
        checks.field(self, "capacity", checks.pair, above=0)
        checks.field(self, "dispersal", checks.pair, at_least=0, at_most=1)
        checks.field(self, "survival", at_least=0, at_most=1)
        checks.field(self, "noise", at_least=0)
        checks.field(self, "noise_law", checks.choice, options=("gaussian", "uniform"))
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
        keep_every: int | None = None,
    ) -> DispersalRun:
        """Run the map. A state is (clone, patch); by default each is uniform on (0.1 K, 0.5 K)."""
        simulation = Simulation(steps, seed, replicates, burn_in, elapsed)
        interval, kept = simulation.kept(keep_every)
        simulation.reserve(2 * simulation.steps + 6 * kept + 8, "steps or replicates")
        if initial is None:
            state = (0.1 + 0.4 * simulation.random_state((2, 2))) * self.capacity
        else:
            state = simulation.given_state(initial, (2, 2))
            if not state.any(axis=(1, 2)).all():
                raise ValueError("initial must hold at least one density above 0")
        frequency, asynchrony = (simulation.record(simulation.steps) for _ in range(2))
        states, capacities = simulation.record(kept, 2, 2), simulation.record(kept, 2)
        parameters = checks.gather(_Parameters, self)
        gaussian = self.noise_law == "gaussian"

        def advance(block: slice, span: Span) -> None:
            density = state[block].reshape(-1, 4).T.copy()
            records = frequency[block], asynchrony[block], states[block], capacities[block]
            scratch = aligned(4, TILE * density.shape[1])
            if not _advance(parameters, gaussian, span, density, interval, *records, scratch):
                raise ValueError(
                    f"noise={self.noise:g} drove a carrying capacity to 0 or below: keep noise "
                    f"well under the smaller capacity (a sixth of it for Gaussian noise)"
                )
            state[block] = density.T.reshape(-1, 2, 2)
            require_finite(
                scratch, "both clones were lost; lower growth or noise, or raise survival"
            )

        simulation.run(advance, updates_per_step=1, side_by_side=True)
        return DispersalRun(frequency, asynchrony, state, states, capacities)


class _Parameters(NamedTuple):
    growth: tuple[float, float]
    capacity: tuple[float, float]
    dispersal: tuple[float, float]
    survival: float
    noise: float
    noise_correlation: float


@inline
def _unless_lost(density: float) -> float:
    return 0.0 if density < _SMALLEST_DENSITY else density


@kernel
def _generation(
    model: _Parameters, density: Array, k1: Array, k2: Array, share: Array, gap: Array
) -> None:
    """Breed and disperse once in each replicate of a block, then measure p₁ and Q."""
    n11, n12, n21, n22 = density[0], density[1], density[2], density[3]
    (e1, e2), survival = model.dispersal, model.survival
    # Short loops overlap better in the processor. The outputs hold the fitnesses meanwhile.
    for i in range(n11.size):
        share[i] = fitness(n11[i] + n21[i], model.growth[0], k1[i])
    for i in range(n11.size):
        gap[i] = fitness(n12[i] + n22[i], model.growth[1], k2[i])
    for i in range(n11.size):
        w1, w2 = share[i], gap[i]
        born11, born12, born21, born22 = w1 * n11[i], w2 * n12[i], w1 * n21[i], w2 * n22[i]
        n11[i] = _unless_lost(disperse(born11, born12, e1, survival))
        n12[i] = _unless_lost(disperse(born12, born11, e1, survival))
        n21[i] = _unless_lost(disperse(born21, born22, e2, survival))
        n22[i] = _unless_lost(disperse(born22, born21, e2, survival))
    per_capacity1, per_capacity2 = 1 / model.capacity[0], 1 / model.capacity[1]
    for i in range(n11.size):
        share[i] = (n11[i] + n12[i]) / ((n11[i] + n12[i]) + (n21[i] + n22[i]))
        gap[i] = (n11[i] + n21[i]) * per_capacity1 - (n12[i] + n22[i]) * per_capacity2


@kernel
def _advance(
    model: _Parameters,
    gaussian: bool,
    span: Span,
    density: Array,
    interval: int,
    frequency: Array,
    asynchrony: Array,
    states: Array,
    capacities: Array,
    scratch: Array,
) -> bool:
    """Step a block of replicates side by side. Return False if a capacity fails."""
    width = density.shape[1]
    k1, k2, share, gap = scratch[0], scratch[1], scratch[2], scratch[3]
    for first in range(span.start, span.stop, TILE):
        rows = min(TILE, span.stop - first)
        if model.noise and gaussian:
            fill_normal_tile(k1, k2, span, first, model.noise_correlation)
        elif model.noise:
            fill_uniform_tile(k1, k2, span, first, model.noise_correlation)
        failures = 0
        for i in range(rows * width):
            k1[i] = model.capacity[0] + model.noise * k1[i]
            k2[i] = model.capacity[1] + model.noise * k2[i]
            failures += (k1[i] <= 0) | (k2[i] <= 0)
        if failures:
            return False

        offset = first - span.first_recorded
        for row in range(rows):
            at, record = row * width, offset + row
            _generation(model, density, k1[at:], k2[at:], share[at:], gap[at:])
            if states.size and record >= 0 and (record + 1) % interval == 0:
                for i in range(width):
                    for j in range(4):
                        states[i, record // interval, j // 2, j % 2] = density[j, i]
                    capacity = capacities[i, record // interval]
                    capacity[0], capacity[1] = k1[at + i], k2[at + i]
        # Writing a tile at a time fills whole cache lines of each replicate's record.
        skipped = max(-offset, 0)
        for i in range(width if skipped < rows else 0):
            p1, q = frequency[i, offset + skipped :], asynchrony[i, offset + skipped :]
            for row in range(rows - skipped):
                source = np.uint64((skipped + row) * width + i)  # Unsigned indices need no check.
                p1[row], q[row] = share[source], gap[source]
    return True
