"""The random number generator: known answers, distributions and independence."""

import numpy as np
import pytest
from scipy import stats

from ecolib._engine import noise

KEY = noise.key_from_seed(1)

# From tests/kat_vectors of D. E. Shaw Research's Random123: counter, key, result.
KNOWN_ANSWERS = [
    (
        "00000000 00000000 00000000 00000000",
        "00000000 00000000",
        "6627e8d5 e169c58d bc57ac4c 9b00dbd8",
    ),
    (
        "ffffffff ffffffff ffffffff ffffffff",
        "ffffffff ffffffff",
        "408f276d 41c83b0e a20bc7c6 6d5451fd",
    ),
    (
        "243f6a88 85a308d3 13198a2e 03707344",
        "a4093822 299f31d0",
        "d16cfe09 94fdcceb 5001e420 24126ea1",
    ),
]


def words(text):
    return [int(word, 16) for word in text.split()]


def draws(fill=noise.fill_normal, size=1_000_000, key=KEY, step=0, owner=0, offset=0):
    pairs = np.empty((2, size))
    fill(pairs[0], pairs[1], key, step, owner, offset)
    return pairs


@pytest.mark.parametrize(("counter", "key", "result"), KNOWN_ANSWERS)
def test_philox_gives_the_published_answers(counter, key, result):
    low, high = words(key)
    signed = int(np.uint64(high << 32 | low).view(np.int64))
    assert list(noise.philox(*words(counter), signed)) == words(result)


@pytest.mark.parametrize(
    ("fill", "law"), [(noise.fill_normal, stats.norm()), (noise.fill_uniform, stats.uniform(-1, 2))]
)
def test_draws_follow_their_law(fill, law):
    for row in draws(fill):
        assert stats.kstest(row, law.cdf).pvalue > 1e-4


def test_both_normal_tails_hold_the_right_mass_out_to_five_deviations():
    cuts, batches = np.array([2, 3, 4, 4.5, 5]), 50
    counts = np.zeros((2, cuts.size))
    for step in range(batches):
        z = draws(step=step).ravel()
        far = z[np.abs(z) > 2]
        counts += [(far[:, None] > cuts).sum(axis=0), (far[:, None] < -cuts).sum(axis=0)]
    expected = batches * 2e6 * stats.norm.sf(cuts)
    assert np.all(np.abs(counts - expected) < 4 * np.sqrt(expected))


def test_neighbouring_counters_and_seeds_are_independent():
    shifts = [{}, {"step": 1}, {"step": noise.SHARED_STREAM}, {"owner": 1}, {"offset": 1}]
    rows = np.vstack([draws(**shift) for shift in [*shifts, {"key": noise.key_from_seed(2)}]])
    for values in (rows, rows**2):
        assert np.abs(np.corrcoef(values) - np.eye(len(rows))).max() < 4.5 / np.sqrt(rows.shape[1])


def test_a_draw_is_the_same_in_a_vector_loop_and_alone():
    alone = np.hstack([draws(size=1, offset=i) for i in range(100)])
    np.testing.assert_array_equal(alone, draws(size=100))
