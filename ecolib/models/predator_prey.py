"""Predators and prey on a grid of patches (Araujo and de Aguiar, 2008)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecolib._engine import checks
from ecolib._engine.checks import Array
from ecolib._engine.fastmath import atan2, exp
from ecolib._engine.jit import inline, kernel, stage
from ecolib._engine.lattice import keep_state, neighbour_differences, total, window_means
from ecolib._engine.noise import BATCH, fill_uniform, share_uniform
from ecolib._engine.simulation import Simulation, aligned, require_finite
from ecolib._engine.span import Span

__all__ = ["PredatorPrey", "PredatorPreyRun", "escape", "next_predators", "next_prey"]

REFERENCE_POINT = (0.04, 0.75)  # The paper's r₀, round which phase and amplitude are measured.
_ADVICE = "raise death_rate, or lower noise or initial"


class _Parameters(NamedTuple):
    shape: tuple[int, int]
    death_rate: float
    migration: tuple[float, float]
    noise: float
    inverse_growth: float
    predation_scale: float
    feeding_scale: float
    noise_correlation: float


@inline
def escape(model: _Parameters, predators: float) -> float:
    """Pₓ: the share of prey that escapes a patch's predators."""
    return exp(predators * (-1 / model.predation_scale))


@inline
def next_prey(model: _Parameters, prey: float, mean_escape: float) -> float:
    """Eqs 1–3 for x, before migration and noise."""
    a = model.inverse_growth
    return prey / (prey * (1 - a) + a) * mean_escape


@inline
def next_predators(model: _Parameters, predators: float, mean_prey: float) -> float:
    """Eqs 1–3 for y, before migration and noise."""
    feeding = 1 - exp(mean_prey * (-1 / model.feeding_scale))
    return predators * (exp(-model.death_rate) + feeding)


@dataclass(frozen=True, eq=False)
class PredatorPreyRun:
    """What :meth:`PredatorPrey.simulate` returns.

    Attributes
    ----------
    prey, predator
        The densities in the first patch; (replicates, steps).
    phase_difference, amplitude_difference
        The absolute differences of angle (wrapped) and of distance from r₀ = (0.04, 0.75),
        between the first patch and the others, averaged over those; (replicates, steps).
    extinction_step
        The number of steps, counting the burn-in and ``elapsed``, after which prey were first
        zero in every patch at once, or −1; (replicates,). The run goes on, as noise can revive it.
    final
        The last densities; (replicates, species, rows, columns).
    states
        The densities kept by ``keep_every``; (replicates, kept, species, rows, columns).
    """

    prey: Array
    predator: Array
    phase_difference: Array
    amplitude_difference: Array
    extinction_step: NDArray[np.int64]
    final: Array
    states: Array


@dataclass(frozen=True)
class PredatorPrey:
    """The limit-cycle map on a periodic grid, Eqs 1–3 of the paper. Negatives are set to 0.

    Parameters
    ----------
    shape
        The rows and columns of patches. An axis of length 1 has no neighbours.
    radius
        R: predators hunt over a square of side 2R + 1. ``None`` means over all patches.
    death_rate
        d₁, the predators' death rate.
    migration
        m_x and m_y, the shares of prey and of predators that leave a patch in a step.
    noise
        Δ: the additive noise is uniform on [−Δ, Δ].
    inverse_growth
        a; rare prey without predators multiply by 1/a.
    predation_scale
        α, the predator density that leaves 1/e of the prey.
    feeding_scale
        β, the prey density at which the predators' feeding nears its limit.
    noise_correlation
        The correlation of any two patches' noises, from 0 (the paper) to 1.

    Examples
    --------
    >>> prey = PredatorPrey(noise=0).simulate(3000, seed=1, burn_in=3000).prey
    >>> print(f"{prey.min():.1e} to {prey.max():.1f}")
    2.7e-04 to 0.3
    """

    shape: tuple[int, int] | int = (1, 1)
    radius: int | None = None
    death_rate: float = 0.1
    migration: checks.Pair = (0.01, 0.1)
    noise: float = 6e-5
    inverse_growth: float = math.exp(-1)
    predation_scale: float = 0.8
    feeding_scale: float = 0.4
    noise_correlation: float = 0.0

    def __post_init__(self) -> None:
        checks.field(self, "shape", checks.pair, each=checks.count, at_most=2**16)
        checks.field(self, "migration", checks.pair, at_least=0, at_most=1)
        for name in ("death_rate", "noise"):
            checks.field(self, name, at_least=0)
        for name in ("predation_scale", "feeding_scale"):
            checks.field(self, name, above=0)
        checks.field(self, "inverse_growth", above=0, at_most=1)
        checks.field(self, "noise_correlation", at_least=0, at_most=1)
        if self.radius is not None:
            checks.field(self, "radius", checks.count, at_least=0)
            widest = (np.min(self.shape) - 1) // 2
            if self.radius > widest:
                raise ValueError(
                    f"radius must be at most {widest}, so that the predation window fits in shape "
                    f"{self.shape}, or None for all patches; not {self.radius}"
                )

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
        quiet_steps: int = 0,
    ) -> PredatorPreyRun:
        """Run the grid. A state is (species, rows, columns), by default uniform on (0, 1).

        The first ``quiet_steps`` steps, counting the burn-in and ``elapsed``, have no noise.
        """
        simulation = Simulation(steps, seed, replicates, burn_in, elapsed)
        interval, kept = simulation.kept(keep_every)
        quiet = checks.count("quiet_steps", quiet_steps, at_least=0)
        parameters = checks.gather(_Parameters, self)
        shape, sites = (2, *parameters.shape), math.prod(parameters.shape)
        simulation.reserve(
            4 * simulation.steps + sites * (2 * kept + 6), "shape, steps, replicates or states kept"
        )
        if initial is None:
            state = simulation.random_state(shape)
        else:
            state = simulation.given_state(initial, shape)
        series = tuple(simulation.record(simulation.steps) for _ in range(4))
        states = simulation.record(kept, 2 * sites)
        extinction = np.full(simulation.replicates, -1, dtype=np.int64)
        radius = -1 if self.radius is None else self.radius

        def advance(block: slice, span: Span) -> None:
            i = block.start
            density = state[i].reshape(-1)
            records = tuple(values[i] for values in series), states[i], extinction[block]
            scratch = aligned(4, sites), aligned(2, BATCH)
            _advance(parameters, radius, quiet, span, density, interval, *records, *scratch)
            require_finite(density, _ADVICE)

        simulation.run(advance, updates_per_step=sites)
        prey, predator, phase, amplitude = series
        require_finite(amplitude, _ADVICE)
        states = states.reshape(len(state), kept, *shape)
        return PredatorPreyRun(prey, predator, phase, amplitude, extinction, state, states)


@inline
def _at_least_zero(density: float) -> float:
    return 0.0 if density < 0 else density


@stage
def _step(
    model: _Parameters,
    radius: int,
    noise: float,
    span: Span,
    step: int,
    prey: Array,
    predators: Array,
    scratch: Array,
    draws: Array,
) -> None:
    rows, columns = model.shape
    mean_escape, mean_prey, prey_inflow, predator_inflow = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
    )
    for i in range(prey.size):
        mean_prey[i] = escape(model, predators[i])  # Borrowed until it is filled below.
    window_means(mean_prey, columns, radius, mean_escape, prey_inflow)
    window_means(prey, columns, radius, mean_prey, prey_inflow)
    neighbour_differences(prey, columns, prey_inflow)
    neighbour_differences(predators, columns, predator_inflow)
    neighbours = 4 if rows > 1 and columns > 1 else 2
    m_x, m_y = model.migration[0] / neighbours, model.migration[1] / neighbours

    for first in range(0, prey.size, BATCH):
        count = min(BATCH, prey.size - first)
        eta_x, eta_y = draws[0, :count], draws[1, :count]
        fill_uniform(eta_x, eta_y, span.key, step, span.replicate, first)
        if model.noise_correlation:
            share_uniform(eta_x, eta_y, span, step, first, model.noise_correlation)
        x, escaping, into_x = prey[first:], mean_escape[first:], prey_inflow[first:]
        for i in range(count):
            grown = next_prey(model, x[i], escaping[i])
            x[i] = _at_least_zero(grown + m_x * into_x[i] + noise * eta_x[i])
        y, food, into_y = predators[first:], mean_prey[first:], predator_inflow[first:]
        for i in range(count):
            grown = next_predators(model, y[i], food[i])
            y[i] = _at_least_zero(grown + m_y * into_y[i] + noise * eta_y[i])


@kernel
def _differences(x: Array, y: Array, phase: Array, amplitude: Array) -> tuple[float, float]:
    """Mean absolute differences in phase and amplitude between the first patch and the rest."""
    if x.size == 1:
        return 0.0, 0.0
    first_x, first_y = REFERENCE_POINT[0] - x[0], REFERENCE_POINT[1] - y[0]
    first_distance = math.sqrt(first_x * first_x + first_y * first_y)
    for i in range(x.size):
        dx, dy = REFERENCE_POINT[0] - x[i], REFERENCE_POINT[1] - y[i]
        # The angle between two vectors, from their cross and dot products, needs no wrapping.
        phase[i] = abs(atan2(first_x * dy - first_y * dx, first_x * dx + first_y * dy))
        amplitude[i] = abs(math.sqrt(dx * dx + dy * dy) - first_distance)
    return total(phase) / (x.size - 1), total(amplitude) / (x.size - 1)


@kernel
def _advance(
    model: _Parameters,
    radius: int,
    quiet_steps: int,
    span: Span,
    density: Array,
    interval: int,
    series: tuple[Array, ...],
    states: Array,
    extinction: NDArray[np.int64],
    scratch: Array,
    draws: Array,
) -> None:
    x, y = density[: density.size // 2], density[density.size // 2 :]
    prey, predator, phase, amplitude = series
    for step in range(span.start, span.stop):
        noise = model.noise if step >= quiet_steps else 0.0
        _step(model, radius, noise, span, step, x, y, scratch, draws)
        if extinction[0] < 0 and x[0] == 0 and total(x) == 0:
            extinction[0] = step + 1

        record = step - span.first_recorded
        if record >= 0:
            prey[record], predator[record] = x[0], y[0]
            phase[record], amplitude[record] = _differences(x, y, scratch[0], scratch[1])
            keep_state(density, states, record, interval)
