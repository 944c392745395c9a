"""Random numbers as a pure function of (seed, replicate, site, step).

The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), which scrambles a counter
and keeps no state. So no result depends on how work is divided, and a loop of draws vectorises.
Counter words: the index that varies along a row of draws, its owner, and the step with a stream.
"""

import math

import numpy as np

from ecolib._engine.checks import Array
from ecolib._engine.fastmath import cos_sin_of_turns, from_bits, log_of_positive
from ecolib._engine.jit import inline, kernel
from ecolib._engine.span import Span

# Streams keep different uses of one seed apart. They are added to the step number.
START_STREAM, SHARED_STREAM, CHOICE_STREAM, DRIVE_STREAM = (k << 56 for k in range(1, 5))
BATCH = 512  # Draws per call along a lattice: few enough to stay in the fastest cache.
TILE = 32  # Steps drawn at once for a block of replicates, since one step alone is a short loop.

_WORD = 0xFFFFFFFF
_ONE_BITS = 0x3FF << 52


def key_from_seed(seed: int) -> int:
    """Spread any seed over the generator's 64-bit key, as a signed integer."""
    return int(np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64)[0])


@inline
def philox(a: int, b: int, c: int, d: int, key: int) -> tuple[int, int, int, int]:
    """Four random 32-bit words from four counter words."""
    key_low, key_high = key, key >> 32
    for _ in range(10):
        first, second = (a & _WORD) * 0xD2511F53, (c & _WORD) * 0xCD9E8D57
        a, b, c, d = (second >> 32) ^ b ^ key_low, second, (first >> 32) ^ d ^ key_high, first
        key_low, key_high = key_low + 0x9E3779B9, key_high + 0xBB67AE85
    return a & _WORD, b & _WORD, c & _WORD, d & _WORD


@inline
def _unit_interval(high: int, low: int) -> float:
    """The midpoint of one of 2**52 equal parts of (0, 1), so never 0 or 1."""
    return from_bits(_ONE_BITS | (high << 20) | (low >> 12)) - (1 - 2.0**-53)


@inline
def uniform_pair(key: int, step: int, owner: int, index: int) -> tuple[float, float]:
    """Two independent numbers, uniform on (0, 1)."""
    # The casts spare numba from compiling the generator again for every literal argument.
    a, b, c, d = philox(np.int64(index), np.int64(owner), np.int64(step), step >> 32, key)  # type: ignore[arg-type]
    return _unit_interval(a, b), _unit_interval(c, d)


@kernel
def _fill_unit_interval(
    first: Array, second: Array, key: int, step: int, owner: int, offset: int
) -> None:
    for i in range(first.size):
        first[i], second[i] = uniform_pair(key, step, owner, offset + i)


@kernel
def fill_uniform(first: Array, second: Array, key: int, step: int, owner: int, offset: int) -> None:
    """Fill two rows with independent draws, uniform on (-1, 1)."""
    for i in range(first.size):
        u, v = uniform_pair(key, step, owner, offset + i)
        first[i], second[i] = 2 * u - 1, 2 * v - 1


@kernel
def _box_muller(first: Array, second: Array) -> None:
    """Turn two rows of uniform draws into independent standard normal ones."""
    # Two short loops overlap better in the processor than one long chain of operations.
    for i in range(first.size):
        first[i] = -2 * log_of_positive(first[i])
    for i in range(first.size):
        radius = math.sqrt(first[i])
        cos, sin = cos_sin_of_turns(second[i])
        first[i], second[i] = radius * cos, radius * sin


@kernel
def fill_normal(first: Array, second: Array, key: int, step: int, owner: int, offset: int) -> None:
    """Fill two rows with independent standard normal draws."""
    _fill_unit_interval(first, second, key, step, owner, offset)
    _box_muller(first, second)


@inline
def correlate(first: float, second: float, correlation: float) -> float:
    """Mix two independent normal draws into one with the given correlation to the first."""
    return correlation * first + math.sqrt(1 - correlation * correlation) * second


@kernel
def fill_normal_tile(
    first: Array, second: Array, span: Span, step: int, correlation: float
) -> None:
    """Correlated normal pairs for a block of replicates: ``TILE`` steps, one after another."""
    width = first.size // TILE
    for row in range(TILE):
        part = slice(row * width, (row + 1) * width)
        _fill_unit_interval(first[part], second[part], span.key, step + row, 0, span.replicate)
    _box_muller(first, second)
    for i in range(first.size if correlation else 0):
        second[i] = correlate(first[i], second[i], correlation)


@kernel
def fill_uniform_tile(
    first: Array, second: Array, span: Span, step: int, correlation: float
) -> None:
    """As ``fill_normal_tile``, on (-1, 1). Copying a draw now and then keeps the law uniform."""
    width = first.size // TILE
    for row in range(TILE):
        part = slice(row * width, (row + 1) * width)
        fill_uniform(first[part], second[part], span.key, step + row, 0, span.replicate)
        for i in range(width if correlation else 0):
            chance = uniform_pair(span.key, CHOICE_STREAM + step + row, 0, span.replicate + i)[0]
            if chance < correlation:
                second[part][i] = first[part][i]


@kernel
def share_uniform(
    first: Array, second: Array, span: Span, step: int, offset: int, correlation: float
) -> None:
    """Correlate uniform draws across sites: each takes a shared draw with chance √correlation."""
    shared = uniform_pair(span.key, SHARED_STREAM + step, span.replicate, 0)
    for i in range(first.size):
        chance = uniform_pair(span.key, CHOICE_STREAM + step, span.replicate, offset + i)
        first[i] = 2 * shared[0] - 1 if chance[0] < math.sqrt(correlation) else first[i]
        second[i] = 2 * shared[1] - 1 if chance[1] < math.sqrt(correlation) else second[i]


@kernel
def fill_start(states: Array, key: int) -> None:
    """Fill each replicate's row with draws uniform on (0, 1), for a random initial state."""
    for replicate in range(states.shape[0]):
        for i in range(states.shape[1]):
            states[replicate, i] = uniform_pair(key, START_STREAM, replicate, i)[0]
