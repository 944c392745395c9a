"""The predator–prey model against the NumPy reference and exact results, and its theory."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest

from ecolib import PredatorPrey
from ecolib.theory.predator_prey import (
    critical_death_rate,
    fixed_point,
    linear_asynchrony,
    spectral_radius,
)
from tests.reference.predator_prey import Reference, differences

PAPER = PredatorPrey(noise=0), Reference()
OTHER = (
    PredatorPrey(
        noise=0,
        death_rate=0.17,
        migration=(0.2, 0.05),
        inverse_growth=0.45,
        predation_scale=1.1,
        feeding_scale=0.3,
    ),
    Reference(d1=0.17, m_x=0.2, m_y=0.05, a=0.45, alpha=1.1, beta=0.3),
)
parameter_sets = pytest.mark.parametrize(("model", "reference"), [PAPER, OTHER])


def first_noise(replicates, shape, **fields):
    """The noise of one step, in units of Δ, from a state that is far from zero."""
    start = np.full((2, *shape), 0.5)
    run = PredatorPrey(shape, noise=0.01, **fields).simulate(
        1, seed=1, replicates=replicates, initial=start
    )
    return (run.final - Reference().step(start[None])).reshape(replicates, -1) / 0.01


@parameter_sets
@pytest.mark.parametrize(
    ("shape", "radius"),
    [(s, None) for s in [(1, 1), (1, 2), (2, 1), (2, 2), (1, 5), (4, 7)]]
    + [((3, 4), 0), ((6, 6), 2), ((5, 9), 2), ((11, 4), 1), ((37, 31), 12)],
)
def test_noiseless_runs_follow_the_reference(model, reference, shape, radius):
    start = np.random.default_rng(1).random((2, 2, *shape))
    run = replace(model, shape=shape, radius=radius).simulate(
        36, seed=1, replicates=2, burn_in=4, initial=start, keep_every=3
    )
    states = np.stack(list(replace(reference, radius=radius).states(start, 40)), axis=1)[:, 4:]
    phase, amplitude = np.stack([differences(replicate) for replicate in states], axis=1)
    for ours, expected in [
        (run.prey, states[:, :, 0, 0, 0]),
        (run.predator, states[:, :, 1, 0, 0]),
        (run.phase_difference, phase),
        (run.amplitude_difference, amplitude),
        (run.states, states[:, 2::3]),
        (run.final, states[:, -1]),
    ]:
        assert_allclose(ours, expected, rtol=1e-8, atol=1e-12, strict=True)
    assert_array_equal(run.extinction_step, [-1, -1])


def test_noise_is_uniform_and_independent_between_species_and_patches():
    noise = first_noise(4000, (2, 3))
    assert kstest(noise.ravel(), "uniform", args=(-1, 2)).pvalue > 1e-4
    assert_allclose(np.corrcoef(noise.T), np.eye(12), atol=4.5 / np.sqrt(4000))


@pytest.mark.parametrize("correlation", [0.4, 1])
def test_noise_correlation_links_patches_but_not_species(correlation):
    noise = first_noise(4000, (1, 3), noise_correlation=correlation)
    within_species = correlation + (1 - correlation) * np.eye(3)
    assert_allclose(np.corrcoef(noise.T), np.kron(np.eye(2), within_species), atol=0.075)
    assert kstest(noise[:, 0], "uniform", args=(-1, 2)).pvalue > 1e-4


def test_quiet_steps_count_the_burn_in():
    quiet = PredatorPrey(noise=0).simulate(10, seed=1, burn_in=5).prey[0]
    noisy = PredatorPrey().simulate(10, seed=1, burn_in=5, quiet_steps=8).prey[0]
    assert_array_equal(noisy == quiet, np.arange(10) < 3)


def test_extinction_is_the_first_step_with_no_prey_anywhere():
    model, options = PredatorPrey((1, 2), noise=2e-4), {"seed": 1, "replicates": 30}
    run = model.simulate(2000, keep_every=1, **options)
    empty = ~run.states[:, :, 0].any(axis=(2, 3))
    assert 0 < empty.any(axis=1).sum() < 30
    expected = np.where(empty.any(axis=1), empty.argmax(axis=1) + 1, -1)
    assert_array_equal(run.extinction_step, expected)
    assert_array_equal(model.simulate(1, burn_in=1999, **options).extinction_step, expected)


@pytest.mark.parametrize("patches", [1, 2, 3])
def test_empty_patches_all_stay_empty_with_chance_one_half_each(patches):
    run = PredatorPrey((1, patches)).simulate(
        1, seed=1, replicates=2000, initial=np.zeros((2, 1, patches))
    )
    assert np.mean(run.extinction_step == 1) == pytest.approx(0.5**patches, abs=0.045)


@parameter_sets
def test_the_reference_stands_still_at_the_fixed_point(model, reference):
    state = np.reshape(fixed_point(model), (1, 2, 1, 1))
    assert_allclose(reference.step(state), state, rtol=1e-13)


@parameter_sets
def test_spectral_radius_matches_finite_differences(model, reference):
    point, nudges = np.reshape(fixed_point(model), (2, 1, 1)), 1e-6 * np.eye(2).reshape(2, 2, 1, 1)
    slopes = (reference.step(point + nudges) - reference.step(point - nudges)) / 2e-6
    largest = np.abs(np.linalg.eigvals(slopes.reshape(2, 2))).max()
    assert spectral_radius(model) == pytest.approx(largest, rel=1e-8)


@pytest.mark.parametrize("model", [PAPER[0], OTHER[0]])
def test_the_cycle_ends_at_the_critical_death_rate(model):
    critical = critical_death_rate(model)
    assert spectral_radius(replace(model, death_rate=critical)) == pytest.approx(1, abs=1e-10)
    below, above = (
        np.ptp(replace(model, death_rate=rate).simulate(100, seed=1, burn_in=40_000).prey)
        for rate in (critical - 0.005, critical + 0.005)
    )
    assert below > 0.01 and above < 1e-6


@pytest.mark.parametrize(
    "model",
    [
        PredatorPrey((1, 2)),
        PredatorPrey((1, 3), noise_correlation=0.5),
        PredatorPrey((6, 6), radius=2),
        replace(OTHER[0], shape=(5, 7), radius=2),
    ],
)
def test_weak_noise_gives_the_linear_asynchrony(model):
    model = replace(model, noise=1e-7)
    run = model.simulate(30_000, seed=1, replicates=8, burn_in=6000, quiet_steps=5000)
    measured = run.phase_difference.mean(), run.amplitude_difference.mean()
    # Four standard errors of the pair, plus 1% for differences that are not quite Gaussian.
    assert_allclose(measured, linear_asynchrony(model), rtol=0.04)


@pytest.mark.parametrize(
    ("function", "fields", "name"),
    [
        (fixed_point, {"death_rate": 0}, "death_rate"),
        (fixed_point, {"death_rate": 2.5}, "death_rate"),
        (fixed_point, {"inverse_growth": 1}, "inverse_growth"),
        (critical_death_rate, {"feeding_scale": 0.8}, "feeding_scale"),
        (linear_asynchrony, {}, "shape"),
        (linear_asynchrony, {"shape": 2, "migration": 0}, "migration"),
        (linear_asynchrony, {"shape": 2, "death_rate": 0.5}, "death_rate"),
        (linear_asynchrony, {"shape": 2, "death_rate": 0.002}, "death_rate"),
        (linear_asynchrony, {"shape": 12, "radius": 1}, "synchronise"),
    ],
)
def test_theory_refuses_parameters_outside_its_range(function, fields, name):
    with pytest.raises(ValueError, match=name):
        function(PredatorPrey(**fields))
