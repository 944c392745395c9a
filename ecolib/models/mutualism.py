"""Two mutualists under correlated noise (Zhong, Shao, He, Bie and Huang, 2007)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks
from ecolib._engine.checks import Array, Pair
from ecolib._engine.fastmath import exp
from ecolib._engine.jit import inline, kernel
from ecolib._engine.noise import TILE, fill_normal_tile
from ecolib._engine.simulation import Simulation, aligned
from ecolib._engine.span import Span

__all__ = ["Mutualism", "MutualismRun", "growth_rates", "heun_step"]

# The most that crowding may take from a log density in one step before the step is refused.
_LARGEST_LOSS = 10.0


class _Parameters(NamedTuple):
    growth: tuple[float, float]
    crowding: tuple[float, float]
    benefit: tuple[float, float]
    dt: float


@inline
def growth_rates(model: _Parameters, x: float, y: float) -> tuple[float, float]:
    """Eqs 1–2, per individual: the rates of change of ln x and ln y."""
    (r1, r2), (k1, k2), (gamma1, gamma2) = model.growth, model.crowding, model.benefit
    return r1 - k1 * x + gamma1 * y, r2 - k2 * y + gamma2 * x


@inline
def heun_step(model: _Parameters, x: float, y: float, xi: float, eta: float) -> tuple[float, float]:
    """Eqs 3–4 over one step of Heun's scheme in ln x and ln y; xi and eta are the noise's kicks."""
    dt = model.dt
    rate_x, rate_y = growth_rates(model, x, y)
    trial_x, trial_y = growth_rates(model, x * exp(rate_x * dt + xi), y * exp(rate_y * dt + eta))
    return x * exp((rate_x + trial_x) / 2 * dt + xi), y * exp((rate_y + trial_y) / 2 * dt + eta)


@dataclass(frozen=True, eq=False)
class MutualismRun:
    """What :meth:`Mutualism.simulate` returns.

    Attributes
    ----------
    x, y
        The densities; (replicates, samples).
    time
        The time of each sample, counting the burn-in; (replicates, samples), a read-only view.
    final
        The last (x, y); (replicates, 2).
    """

    x: Array
    y: Array
    time: Array
    final: Array


@dataclass(frozen=True)
class Mutualism:
    """Lotka–Volterra mutualism with white noise in the birth rates, Eqs 3–7 of the paper.

    Parameters
    ----------
    growth
        r, the growth rate of each species when rare and alone.
    crowding
        k, how much each species limits itself.
    benefit
        γ, how much each species gains from the other. γ₁γ₂ must be below k₁k₂.
    noise
        M, the intensity of each noise: ⟨ξ(t) ξ(t′)⟩ = 2M δ(t − t′).
    correlation
        λ, the correlation of the two noises, from −1 to 1.
    calculus
        How the noise is read: ``"stratonovich"`` or ``"ito"``.

    Examples
    --------
    >>> Mutualism(noise=0).simulate(50, seed=1).final.round(6)
    array([[2., 2.]])
    """

    growth: Pair = (1.0, 1.0)
    crowding: Pair = (1.0, 1.0)
    benefit: Pair = (0.5, 0.5)
    noise: Pair = (0.8, 0.8)
    correlation: float = 0.0
    calculus: str = "stratonovich"

    def __post_init__(self) -> None:
        checks.field(self, "growth", checks.pair)
        checks.field(self, "crowding", checks.pair, above=0)
        checks.field(self, "benefit", checks.pair, at_least=0)
        checks.field(self, "noise", checks.pair, at_least=0)
        checks.field(self, "correlation", at_least=-1, at_most=1)
        checks.field(self, "calculus", checks.choice, options=("stratonovich", "ito"))
        if np.prod(self.benefit) >= np.prod(self.crowding):
            raise ValueError(
                f"the product of benefit {self.benefit} must be below the product of crowding "
                f"{self.crowding}, or the populations grow without bound"
            )

    def simulate(
        self,
        duration: float,
        *,
        seed: int,
        replicates: int = 1,
        burn_in: float = 0,
        initial: ArrayLike | None = None,
        elapsed: float = 0,
        dt: float = 0.01,
        sample_interval: float = 0.1,
    ) -> MutualismRun:
        """Integrate in steps of ``dt``, and record once every ``sample_interval``.

        ``duration``, ``burn_in``, ``elapsed`` and ``sample_interval`` are times, and whole
        multiples of ``dt``. A state is (x, y); by default each is uniform on (0.5, 2.5).
        """
        dt = checks.number("dt", dt, above=0)
        stride = _whole_steps("sample_interval", sample_interval, dt, at_least=1)
        simulation = Simulation(
            _whole_steps("duration", duration, dt, at_least=stride),
            seed,
            replicates,
            _whole_steps("burn_in", burn_in, dt, at_least=0),
            _whole_steps("elapsed", elapsed, dt, at_least=0),
        )
        samples = simulation.steps // stride
        simulation.reserve(3 * samples + 4, "duration or replicates")
        parameters = self._parameters(dt)
        if initial is None:
            state = 0.5 + 2 * simulation.random_state((2,))
        else:
            state = simulation.given_state(initial, (2,))
        x, y = simulation.record(samples), simulation.record(samples)
        kick_x, kick_y = (math.sqrt(2 * noise * dt) for noise in np.array(self.noise))

        def advance(block: slice, span: Span) -> None:
            density = state[block].T.copy()
            noise = kick_x, kick_y, self.correlation
            records, normal = (x[block], y[block]), aligned(2, TILE * density.shape[1])
            if not _advance(parameters, noise, span, density, stride, *records, normal):
                raise ValueError(
                    f"dt={dt:g} is too long for the densities that this run reached: "
                    "lower dt, noise, benefit or initial"
                )
            state[block] = density.T

        simulation.run(advance, updates_per_step=1, side_by_side=True)
        time = (simulation.first_recorded + stride * np.arange(1, samples + 1)) * dt
        return MutualismRun(x, y, np.broadcast_to(time, x.shape), state)

    def _parameters(self, dt: float) -> _Parameters:
        # In logs the noise is additive, and Itô's rule only lowers each growth rate by M.
        ito_correction = np.array(self.noise) * (self.calculus == "ito")
        r1, r2 = np.subtract(self.growth, ito_correction).tolist()
        (k1, k2), (gamma1, gamma2) = checks.both(self.crowding), checks.both(self.benefit)
        # Heun's scheme is stable while dt times the fastest rate at equilibrium is below 2.
        fastest = (k1 * (k2 * r1 + gamma1 * r2) + k2 * (k1 * r2 + gamma2 * r1)) / (
            k1 * k2 - gamma1 * gamma2
        )
        fastest = max(fastest, r1, r2)
        if fastest * dt >= 2:
            raise ValueError(f"dt must be below {2 / fastest:.3g} for these parameters, not {dt:g}")
        return _Parameters((r1, r2), (k1, k2), (gamma1, gamma2), dt)


def _whole_steps(name: str, time: float, dt: float, at_least: int) -> int:
    steps = checks.number(name, time, at_least=0, at_most=dt * checks.LARGEST_COUNT) / dt
    if round(steps) < at_least or not math.isclose(steps, round(steps), rel_tol=1e-9):
        raise ValueError(
            f"{name} must be a whole multiple of dt={dt:g}, and at least {at_least * dt:g}, "
            f"not {time}"
        )
    return round(steps)


@kernel
def _advance(
    model: _Parameters,
    noise: tuple[float, float, float],
    span: Span,
    density: Array,
    stride: int,
    x_record: Array,
    y_record: Array,
    normal: Array,
) -> bool:
    """Step a block of replicates side by side. Return False if a step overshoots."""
    x, y = density[0], density[1]
    kick_x, kick_y, correlation = noise
    for step in range(span.start, span.stop):
        row = (step - span.start) % TILE
        if row == 0 and (kick_x or kick_y):
            fill_normal_tile(normal[0], normal[1], span, step, correlation)
        xi, eta = normal[0, row * x.size :], normal[1, row * x.size :]
        safe = 0
        for i in range(x.size):
            before = model.crowding[0] * x[i] + model.crowding[1] * y[i]
            x[i], y[i] = heun_step(model, x[i], y[i], kick_x * xi[i], kick_y * eta[i])
            after = model.crowding[0] * x[i] + model.crowding[1] * y[i]
            safe += (before + after) / 2 * model.dt < _LARGEST_LOSS
        if safe < x.size:
            return False

        record = step - span.first_recorded
        if record >= 0 and (record + 1) % stride == 0:
            for i in range(x.size):
                x_record[i, record // stride], y_record[i, record // stride] = x[i], y[i]
    return True
