"""One call of ``simulate``: its checked arguments, and its work cut into blocks and spans."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import nullcontext

import numpy as np
from numpy.typing import ArrayLike

from ecolib._engine import checks, noise
from ecolib._engine.checks import Array
from ecolib._engine.span import Span
from ecolib._engine.team import Team, finish, serving_team

UPDATES_PER_SPAN = 2_000_000  # Some tens of milliseconds, so that Ctrl-C is seen in time.
OVERHEAD_PER_STEP = 32  # The fixed cost of a step, counted in updates.
VECTOR_WIDTH, WIDEST_BLOCK = 8, 128


class Simulation:
    """The arguments that every model's ``simulate`` shares."""

    def __init__(self, steps: int, seed: int, replicates: int, burn_in: int, elapsed: int) -> None:
        self.steps = checks.count("steps", steps)
        self.key = noise.key_from_seed(checks.count("seed", seed, at_least=0, at_most=2**128))
        self.replicates = checks.count("replicates", replicates, at_most=2**32)
        self.elapsed = checks.count("elapsed", elapsed, at_least=0)
        self.first_recorded = self.elapsed + checks.count("burn_in", burn_in, at_least=0)

    def reserve(self, floats_per_replicate: int, causes: str) -> None:
        """Check the memory limit. Call this before allocating anything."""
        checks.memory(self.replicates * floats_per_replicate, causes)

    def kept(self, keep_every: int | None) -> tuple[int, int]:
        """The checked interval between kept states, and how many there will be."""
        if keep_every is None:
            return self.steps + 1, 0
        interval = checks.count("keep_every", keep_every, at_most=self.steps)
        return interval, self.steps // interval

    def record(self, *shape: int) -> Array:
        """An array of zeros, with the replicate as its first axis."""
        return aligned(self.replicates, *shape)

    def random_state(self, shape: tuple[int, ...]) -> Array:
        """One state per replicate, uniform on (0, 1)."""
        states = self.record(math.prod(shape))
        noise.fill_start(states, self.key)
        return states.reshape(self.replicates, *shape)

    def given_state(
        self, initial: ArrayLike, shape: tuple[int, ...], signed: bool = False
    ) -> Array:
        """A checked copy of ``initial``, with one state per replicate."""
        given = checks.numeric_array("initial", initial)
        if given.shape not in (shape, (1, *shape), (self.replicates, *shape)):
            raise ValueError(
                f"initial must have shape {shape}, or {(self.replicates, *shape)} for one state "
                f"per replicate, not {given.shape}"
            )
        if not np.isfinite(given).all():
            raise ValueError("initial must be finite, but it holds NaN or infinity")
        if not signed and given.min() < 0:
            raise ValueError(f"initial must be at least 0 everywhere, not {given.min():g}")
        states = self.record(*shape)
        states[:] = given
        return states

    def run(
        self,
        advance: Callable[[slice, Span], None],
        *,
        updates_per_step: int,
        side_by_side: bool = False,
        skip_burn_in: bool = False,
    ) -> None:
        """Call ``advance(block of replicates, span of steps)`` until the run is complete.

        With ``side_by_side`` a block holds many replicates, for a kernel whose vector loop runs
        across them. Otherwise it holds one.
        """
        begin = self.first_recorded if skip_burn_in else self.elapsed
        end = self.first_recorded + self.steps
        shared = serving_team.get()
        with nullcontext(shared) if shared else Team() as team:
            width = self._block_width(team.threads) if side_by_side else 1
            length = max(1, UPDATES_PER_SPAN // (width * updates_per_step + OVERHEAD_PER_STEP))
            firsts = iter(range(0, self.replicates, width))  # The threads take blocks in turn.
            workers = min(team.threads, math.ceil(self.replicates / width))
            done = [0] * workers

            def work(worker: int) -> None:
                for first in firsts:
                    block = slice(first, min(first + width, self.replicates))
                    for start in range(begin, end, length):
                        if team.stopped.is_set():
                            raise CancelledError
                        stop = min(start + length, end)
                        advance(block, Span(self.key, first, start, stop, self.first_recorded))
                        done[worker] += (block.stop - first) * (stop - start)

            futures = [team.pool.submit(work, worker) for worker in range(workers)]
            finish(futures, lambda: sum(done) / (self.replicates * (end - begin)), "simulate")

    def _block_width(self, threads: int) -> int:
        vectors = math.ceil(self.replicates / (threads * VECTOR_WIDTH))
        return min(vectors * VECTOR_WIDTH, WIDEST_BLOCK)


def aligned(*shape: int) -> Array:
    """An array of zeros that starts a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    block = np.zeros(size + 8)
    start = -block.ctypes.data % 64 // 8
    return block[start : start + size].reshape(shape)


def require_finite(state: Array, advice: str) -> None:
    """Stop a run whose state has overflowed."""
    if not np.isfinite(state).all():
        raise ValueError(f"the run did not stay finite: {advice}")
