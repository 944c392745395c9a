"""The measures of a time series, against closed forms and brute force."""

from itertools import groupby

import numpy as np
import pytest
from scipy.signal import lfilter

from ecolib.measures import amplitude_at_period, autocorrelation, laminar_intervals, surrogate


def red_noise(length, memory=0.7):
    return 3 + lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=length))


@pytest.mark.parametrize("seed", range(8))
def test_laminar_intervals_are_the_runs_between_two_bursts(seed):
    series = np.random.default_rng(seed).integers(-2, 3, size=60)
    runs = [(quiet, len(list(run))) for quiet, run in groupby(abs(series) < 2)]
    expected = [length for quiet, length in runs[1:-1] if quiet]
    assert laminar_intervals(series, 2).tolist() == expected


@pytest.mark.parametrize("series", [[0, 0, 0], [5, 5, 5], [0, 5, 0]])
def test_a_series_without_a_complete_run_has_no_intervals(series):
    assert laminar_intervals(series, 1).size == 0


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_autocorrelation_of_red_noise_decays_geometrically(lag):
    table = np.column_stack([red_noise(100_000, 0.7), 9 * red_noise(100_000, -0.5)])
    assert autocorrelation(table, lag) == pytest.approx([0.7**lag, (-0.5) ** lag], abs=0.016)


@pytest.mark.parametrize("period", [2.5, 10, 37.3, 95])
def test_amplitude_is_exact_for_a_sinusoid_cut_anywhere(period):
    angles = 2 * np.pi * np.arange(95)[:, None] / period + [0, 1, 2]
    table = 40 + [0, 0.5, 3] * np.cos(angles)
    assert amplitude_at_period(table, period) == pytest.approx([0, 0.5, 3], abs=1e-10)


def test_amplitude_over_whole_periods_is_the_fourier_amplitude():
    series = red_noise(200)
    assert amplitude_at_period(series, 25) == pytest.approx(abs(np.fft.fft(series)[8]) / 100)


@pytest.mark.parametrize("length", [2, 3, 10, 10_001])
def test_amplitude_of_alternate_bearing_is_half_its_range(length):
    assert amplitude_at_period(np.resize([1, 7], length), 2) == pytest.approx(3)


def test_a_shuffle_keeps_the_values_and_loses_the_memory():
    series = red_noise(10_000)
    shuffled = surrogate(series, seed=1)
    assert sorted(shuffled) == sorted(series)
    assert autocorrelation(shuffled) == pytest.approx(0, abs=0.04)


@pytest.mark.parametrize("length", [2000, 2001])
def test_a_phase_surrogate_keeps_the_spectrum_and_turns_every_free_phase(length):
    series = red_noise(length)
    turns = np.fft.rfft(surrogate(series, seed=1, method="phase")) / np.fft.rfft(series)
    assert abs(turns) == pytest.approx(1)
    assert turns[0] == pytest.approx(1)
    assert np.isclose(turns, 1).sum() == (1 if length % 2 else 2)
    assert abs(turns.mean()) < 0.1  # Uniform angles: the standard error is 0.022 on each axis.


@pytest.mark.parametrize("method", ["shuffle", "phase"])
def test_the_seed_decides_the_surrogate(method):
    first, again, other = (surrogate(red_noise(50), seed=seed, method=method) for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("measure", "arguments", "message"),
    [
        (laminar_intervals, {"threshold": 0}, "threshold must"),
        (autocorrelation, {"lag": 4}, "lag must"),
        (autocorrelation, {"series": [[1, 2], [3, 2]]}, r"series must vary.* index \[1\]"),
        (amplitude_at_period, {"period": 1.9}, "period must"),
        (amplitude_at_period, {"period": 5}, "period must"),
        (surrogate, {"seed": -1}, "seed must"),
        (surrogate, {"seed": 1, "method": "fourier"}, "method must"),
    ],
)
def test_bad_arguments_are_named(measure, arguments, message):
    with pytest.raises(ValueError, match=message):
        measure(**{"series": [1, 2, 4, 3], **arguments})
