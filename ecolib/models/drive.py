"""The seasonally forced competition coefficient of Valenti, Fiasconaro and Spagnolo (2003)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array
from ecolib._engine.fastmath import cos_sin_of_turns
from ecolib._engine.jit import inline, kernel
from ecolib._engine.noise import DRIVE_STREAM, fill_normal
from ecolib._engine.simulation import Simulation, require_finite
from ecolib._engine.span import Span

__all__ = ["BistableDrive", "DriveRun", "well_force"]


class _Parameters(NamedTuple):
    barrier: float
    half_width: float
    centre: float
    forcing: float
    period: float
    noise: float
    time_per_step: float
    substeps: int


@inline
def well_force(drive: _Parameters, beta: float) -> float:
    """−dU/dβ for the potential of Eq. 4."""
    position = (beta - drive.centre) * (1 / drive.half_width)
    return 4 * drive.barrier / drive.half_width * position * (1 - position * position)


@dataclass(frozen=True, eq=False)
class DriveRun:
    """What :meth:`BistableDrive.simulate` returns.

    Attributes
    ----------
    competition
        β after each step; (replicates, steps).
    final
        The last β; (replicates,).
    """

    competition: Array
    final: Array


@dataclass(frozen=True)
class BistableDrive:
    """β(t) in a double well, pushed by the seasons and by white noise: Eqs 3–4 of the paper.

    A :class:`CompetitionLattice` run with the same seed follows the same path of β.

    Parameters
    ----------
    barrier
        h, the height of the barrier between the wells.
    half_width
        η, the distance from the barrier to each well.
    offset
        ρ; the barrier stands at β = 1 + ρ.
    forcing
        γ, the amplitude of the periodic force.
    period
        2π/ω₀, the period of that force.
    noise
        σ_β, the intensity of the noise: ⟨ξ(t) ξ(t′)⟩ = σ_β δ(t − t′).
    start
        β(0).
    time_per_step
        The time in Eq. 3 that passes in one recorded step, or one step of a lattice.
    dt
        The longest step of Heun's scheme; a recorded step is cut into equal parts no longer.

    Examples
    --------
    >>> beta = BistableDrive(noise=0).simulate(300, seed=1).competition
    >>> print(f"{beta.min():.3f} to {beta.max():.3f}")
    0.934 to 0.951
    """

    barrier: float = 6.25e-3
    half_width: float = 0.05
    offset: float = -0.01
    forcing: float = 0.15
    period: float = 100.0
    noise: float = 2.65e-3
    start: float = 0.94
    time_per_step: float = 1.0
    dt: float = 0.01

    def __post_init__(self) -> None:
        for name in ("barrier", "half_width", "period", "time_per_step"):
            checks.field(self, name, above=0)
        for name in ("forcing", "noise", "start"):
            checks.field(self, name, at_least=0)
        checks.field(self, "offset")
        # A step may not outlast the time in which β relaxes at the bottom of a well.
        relaxation = self.half_width * self.half_width / (8 * self.barrier)
        checks.field(self, "dt", at_least=self.time_per_step / 1e6, at_most=relaxation)

    def simulate(
        self,
        steps: int,
        *,
        seed: int,
        replicates: int = 1,
        burn_in: int = 0,
        initial: ArrayLike | None = None,
        elapsed: int = 0,
    ) -> DriveRun:
        """Integrate Eq. 3. A state is one number, by default ``start``."""
        simulation = Simulation(steps, seed, replicates, burn_in, elapsed)
        simulation.reserve(simulation.steps + 1, "steps or replicates")
        state = simulation.given_state(self.start if initial is None else initial, (), signed=True)
        competition = simulation.record(simulation.steps)

        def advance(block: slice, span: Span) -> None:
            path = self._path(state[block.start], span)
            state[block] = path[-1]
            span.store(path[1:], competition[block.start])

        simulation.run(advance, updates_per_step=self._substeps)
        return DriveRun(competition, state)

    @property
    def _substeps(self) -> int:
        return math.ceil(self.time_per_step / self.dt * (1 - 1e-12))

    def _path(self, beta: float, span: Span) -> Array:
        """β at the start of a span, and after each of its steps."""
        parameters = _Parameters(
            self.barrier,
            self.half_width,
            1 + self.offset,
            self.forcing,
            self.period,
            self.noise,
            self.time_per_step,
            self._substeps,
        )
        path = np.full(span.stop - span.start + 1, beta)
        pairs = self._substeps // 2 + 1
        _integrate(parameters, span, path, np.empty(2 * pairs), np.empty(self._substeps + 1))
        require_finite(path, "lower the drive's dt, noise or forcing")
        return path


@kernel
def _integrate(drive: _Parameters, span: Span, path: Array, normal: Array, season: Array) -> None:
    dt = drive.time_per_step / drive.substeps
    half = normal.size // 2
    beta = path[0]
    for step in range(span.start, span.stop):
        fill_normal(normal[:half], normal[half:], span.key, DRIVE_STREAM + step, span.replicate, 0)
        for i in range(season.size):
            time = step * drive.time_per_step + i * dt
            season[i] = drive.forcing * cos_sin_of_turns(time / drive.period)[0]
        for i in range(drive.substeps):
            kick = math.sqrt(drive.noise * dt) * normal[i]
            force = well_force(drive, beta) + season[i]
            trial_force = well_force(drive, beta + force * dt + kick) + season[i + 1]
            beta += (force + trial_force) / 2 * dt + kick
        path[step - span.start + 1] = beta
