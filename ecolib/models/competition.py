"""Two competitors on a coupled map lattice (Valenti, Fiasconaro and Spagnolo, 2003)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array, Pair
from ecolib._engine.jit import inline, kernel, reduction
from ecolib._engine.lattice import keep_state, neighbour_differences
from ecolib._engine.noise import BATCH, correlate, fill_normal
from ecolib._engine.simulation import Simulation, aligned, require_finite
from ecolib._engine.span import Span
from ecolib.models.drive import BistableDrive

__all__ = ["CompetitionLattice", "CompetitionRun", "next_density"]


class _Parameters(NamedTuple):
    size: int
    growth: float
    diffusion: float
    noise: tuple[float, float]
    noise_correlation: float


@inline
def next_density(
    model: _Parameters, own: float, rival: float, inflow: float, beta: float, sigma: float, z: float
) -> float:
    """Eqs 1–2 at one site; ``inflow`` is Σ (neighbour − own), and z is a standard normal draw."""
    density = (
        model.growth * own * (1 - own - beta * rival)
        + math.sqrt(sigma) * own * z
        + model.diffusion * inflow
    )
    return 0.0 if density < 0 else density


@dataclass(frozen=True, eq=False)
class CompetitionRun:
    """What :meth:`CompetitionLattice.simulate` returns.

    Attributes
    ----------
    competition
        β after each step, which is the β that the next step uses; (replicates, steps).
    correlation
        c of Eqs 5–6, NaN while a species is exactly uniform; (replicates, steps).
    final
        The last densities; (replicates, species, size, size).
    states
        The densities kept by ``keep_every``; (replicates, kept, species, size, size).
    """

    competition: Array
    correlation: Array
    final: Array
    states: Array


@dataclass(frozen=True)
class CompetitionLattice:
    """Eqs 1–2 of the paper on a periodic square lattice. Negative densities are set to 0.

    Parameters
    ----------
    size
        The number of sites along a side.
    growth
        μ, the growth factor.
    diffusion
        D, the fraction that moves to each of the four neighbours, at most ¼.
    noise
        σ, the intensity (variance) of each species' multiplicative noise.
    competition
        β: a :class:`BistableDrive`, or a constant.
    noise_correlation
        The correlation of the two species' noises at a site, from −1 to 1. The paper has 0.

    Examples
    --------
    >>> run = CompetitionLattice(competition=0.94).simulate(300, seed=1, burn_in=100)
    >>> print(f"{run.correlation.mean():.1f}")
    -0.5
    """

    size: int = 100
    growth: float = 2.0
    diffusion: float = 0.05
    noise: Pair = (1e-4, 1e-4)
    competition: BistableDrive | float = BistableDrive()
    noise_correlation: float = 0.0

    def __post_init__(self) -> None:
        checks.field(self, "size", checks.count, at_most=2**16)
        checks.field(self, "growth", at_least=0)
        checks.field(self, "diffusion", at_least=0, at_most=0.25)
        checks.field(self, "noise", checks.pair, at_least=0)
        checks.field(self, "noise_correlation", at_least=-1, at_most=1)
        if not isinstance(self.competition, BistableDrive):
            checks.field(self, "competition", at_least=0)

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
    ) -> CompetitionRun:
        """Run the lattice. A state is (species, size, size), by default 0.5 everywhere.

        The drive is not part of the state: pass ``elapsed`` to go on from where a run left it.
        """
        simulation = Simulation(steps, seed, replicates, burn_in, elapsed)
        interval, kept = simulation.kept(keep_every)
        shape, sites = (2, self.size, self.size), self.size**2
        simulation.reserve(
            2 * simulation.steps + 2 * sites * (kept + 2), "size, steps, replicates or states kept"
        )
        state = simulation.given_state(np.full(shape, 0.5) if initial is None else initial, shape)
        competition, correlation = (simulation.record(simulation.steps) for _ in range(2))
        states = simulation.record(kept, 2 * sites)
        parameters = checks.gather(_Parameters, self)
        drive = self.competition if isinstance(self.competition, BistableDrive) else None
        beta = np.full(simulation.replicates, drive.start if drive else self.competition)
        if drive and simulation.elapsed:
            beta = drive.simulate(1, seed=seed, replicates=replicates, burn_in=elapsed - 1).final

        def advance(block: slice, span: Span) -> None:
            i = block.start
            length = span.stop - span.start + 1
            path = drive._path(beta[i], span) if drive else np.full(length, beta[i])
            beta[i] = path[-1]
            span.store(path[1:], competition[i])
            scratch = aligned(2, sites), aligned(2, BATCH)
            density = state[i].reshape(-1)
            _advance(parameters, span, path, density, interval, correlation[i], states[i], *scratch)
            require_finite(density, "lower growth, noise or initial")

        simulation.run(advance, updates_per_step=sites + (drive._substeps if drive else 0))
        return CompetitionRun(
            competition, correlation, state, states.reshape(len(state), kept, *shape)
        )


@reduction
def _correlation(x: Array, y: Array) -> float:
    """Eqs 5–6 in one pass. Measuring from the first site keeps tiny fluctuations exact."""
    sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0.0
    for i in range(x.size):
        dx, dy = x[i] - x[0], y[i] - y[0]
        sum_x += dx
        sum_y += dy
        sum_xx += dx * dx
        sum_yy += dy * dy
        sum_xy += dx * dy
    spread_x, spread_y = sum_xx - sum_x * sum_x / x.size, sum_yy - sum_y * sum_y / x.size
    if spread_x <= 0 or spread_y <= 0:
        return math.nan
    correlation = (sum_xy - sum_x * sum_y / x.size) / (math.sqrt(spread_x) * math.sqrt(spread_y))
    return max(-1.0, min(correlation, 1.0))


@kernel
def _advance(
    model: _Parameters,
    span: Span,
    betas: Array,
    density: Array,
    interval: int,
    correlation: Array,
    states: Array,
    inflow: Array,
    normal: Array,
) -> None:
    sites = model.size**2
    all_x, all_y = density[:sites], density[sites:]
    sigma_x, sigma_y = model.noise
    for step in range(span.start, span.stop):
        beta = betas[step - span.start]
        neighbour_differences(all_x, model.size, inflow[0])
        neighbour_differences(all_y, model.size, inflow[1])
        for first in range(0, sites, BATCH):
            count = min(BATCH, sites - first)
            x, y, into_x, into_y = (
                all_x[first:],
                all_y[first:],
                inflow[0, first:],
                inflow[1, first:],
            )
            z_x, z_y = normal[0, :count], normal[1, :count]
            if sigma_x or sigma_y:
                fill_normal(z_x, z_y, span.key, step, span.replicate, first)
            for i in range(count):
                z = correlate(z_x[i], z_y[i], model.noise_correlation)
                x[i], y[i] = (
                    next_density(model, x[i], y[i], into_x[i], beta, sigma_x, z_x[i]),
                    next_density(model, y[i], x[i], into_y[i], beta, sigma_y, z),
                )

        record = step - span.first_recorded
        if record >= 0:
            correlation[record] = _correlation(all_x, all_y)
            keep_state(density, states, record, interval)
