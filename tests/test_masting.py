"""The resource budget model against its NumPy reference and its closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecolib import ResourceBudget
from ecolib.measures import autocorrelation, estimate
from ecolib.theory import masting as theory
from tests.reference import masting as reference


def assert_within_sampling_error(values, expected):
    result = estimate(values)
    assert abs(result.value - expected) < 4.5 * result.standard_error


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize(
    "parameters",
    [
        {"fruit_cost": 1.5},
        {"fruit_cost": 2.5, "coupling": 0.5},
        {"fruit_cost": 0.7, "surplus": 0.4, "threshold": 3.0},
        {"fruit_cost": 3.3, "coupling": 1.2, "surplus": 2.5, "threshold": 7.0},
    ],
)
def test_every_field_matches_the_reference_step_for_step(parameters, noise):
    model = ResourceBudget(trees=37, noise=noise, **parameters)
    reserve = model.threshold - 2 * model.surplus * np.random.default_rng(0).random((3, 37))
    run = model.simulate(14, seed=1, replicates=3, initial=reserve, keep_trees=5)

    crops = np.empty((3, 14, 37))
    for t in range(14):
        gain = model.surplus * (1 + run.weather[:, [t]])
        reserve, crops[:, t] = reference.year(reserve, gain, **parameters)
        assert_allclose(run.reserves[:, t], reserve[:, :5], atol=1e-7)
    assert run.weather.any() == bool(noise)
    assert_allclose(run.final, reserve, atol=1e-7)
    assert_allclose(run.crops, crops[:, :, :5], atol=1e-7)
    assert_allclose(run.mean_crop, crops.mean(axis=2), atol=1e-7)
    for i, stand in enumerate(crops):
        pairs = np.corrcoef(stand.T)[np.triu_indices(37, 1)]
        assert reference.mean_correlation(stand) == pytest.approx(pairs.mean())
        assert run.mean_correlation[i] == pytest.approx(pairs.mean(), abs=1e-7)
        assert run.population_cv[i] == pytest.approx(reference.population_cv(stand))
        assert run.individual_cv[i] == pytest.approx(stand.std(axis=0).mean() / stand.mean())


def test_burn_in_is_left_out_of_the_indices():
    start = np.linspace(8.01, 9.99, 20)
    oaks = {"fruit_cost": 2.5, "coupling": 0.5}
    run = ResourceBudget(trees=20, **oaks).simulate(12, seed=1, burn_in=7, initial=start)
    crops, _ = reference.simulate(start, 12, np.random.default_rng(0), burn_in=7, **oaks)
    assert run.mean_correlation[0] == pytest.approx(reference.mean_correlation(crops))
    assert run.population_cv[0] == pytest.approx(reference.population_cv(crops))


def test_keeping_trees_changes_nothing_else():
    model = ResourceBudget(trees=50, coupling=0.5, noise=0.1, noise_correlation=0.5)
    bare, full = model.simulate(30, seed=1), model.simulate(30, seed=1, keep_trees=50)
    assert bare.crops.shape == bare.reserves.shape == (1, 30, 0)
    assert_array_equal(bare.final, full.reserves[:, -1])
    assert bare.mean_correlation[0] == pytest.approx(reference.mean_correlation(full.crops[0]))


def test_constant_crops_have_no_correlation():
    run = ResourceBudget(trees=10, fruit_cost=0.5).simulate(50, seed=1, burn_in=200)
    assert np.isnan(run.mean_correlation).all()
    assert run.population_cv[0] < 1e-12


@pytest.mark.parametrize("shared", [0, 0.3, 1])
def test_linear_trees_inherit_the_correlation_of_their_noise(shared):
    model = ResourceBudget(trees=9, fruit_cost=0.4, noise=0.1, surplus=3, noise_correlation=shared)
    run = model.simulate(5000, seed=1, replicates=32, burn_in=50)
    assert run.mean_correlation.mean() == pytest.approx(shared, abs=0.006)
    assert run.weather.std() == pytest.approx(0.1 * shared**0.5, rel=0.01)
    assert_within_sampling_error(run.population_cv, theory.linear_population_cv(model))
    assert_within_sampling_error(autocorrelation(run.mean_crop.T), -0.4)


def test_partly_shared_noise_matches_the_reference_in_a_coupled_stand():
    parameters = {"fruit_cost": 2.5, "coupling": 0.5, "noise": 0.2, "noise_correlation": 0.6}
    run = ResourceBudget(trees=40, **parameters).simulate(400, seed=1, replicates=64, burn_in=100)
    rng = np.random.default_rng(0)
    crops, _ = reference.simulate(rng.uniform(8, 10, (64, 40)), 400, rng, burn_in=100, **parameters)
    expected = [reference.population_cv(stand) for stand in crops.swapaxes(0, 1)]
    assert_within_sampling_error(run.population_cv - expected, 0)


@pytest.mark.parametrize("cost", [0.5, 1.5, 3.7])
def test_mean_crop_balances_the_budget(cost):
    model = ResourceBudget(trees=20, fruit_cost=cost, noise=0.3, surplus=2)
    run = model.simulate(4000, seed=1, replicates=16, burn_in=50)
    assert_within_sampling_error(run.mean_crop.mean(axis=1), theory.mean_crop(model))


@pytest.mark.parametrize("cost", [3, 5])
def test_exact_results_at_a_whole_cost(cost):
    model = ResourceBudget(trees=500, fruit_cost=cost)
    run = model.simulate(1000, seed=1, burn_in=100, keep_trees=500)
    assert run.individual_cv[0] == pytest.approx(theory.individual_cv(model), rel=0.005)
    stretching = np.mean(run.crops > 0) * np.log(cost)
    assert stretching == pytest.approx(theory.lyapunov_exponent(model), rel=0.005)


@pytest.mark.parametrize("coupling", [0, 0.5])
def test_trees_lose_their_phase_where_the_bands_merge(coupling):
    def phase_contrast(factor):
        cost = factor * theory.band_merging_cost(coupling)
        model = ResourceBudget(fruit_cost=cost, coupling=coupling)
        crops = model.simulate(1000, seed=1, burn_in=500, keep_trees=100).crops[0]
        return np.abs(crops[::2].mean(axis=0) - crops[1::2].mean(axis=0)).mean()

    assert phase_contrast(0.98) > 0.9
    assert phase_contrast(1.02) < 0.5


def test_cv_from_correlation_is_exact_for_equal_variances():
    rng = np.random.default_rng(0)
    crops = rng.normal(size=(30, 6)) + rng.normal(size=(30, 1))
    crops = 5 + 2 * (crops - crops.mean(axis=0)) / crops.std(axis=0)
    predicted = theory.cv_from_correlation(2 / 5, reference.mean_correlation(crops), 6)
    assert predicted == pytest.approx(reference.population_cv(crops))


@pytest.mark.parametrize(
    ("formula", "arguments", "name"),
    [
        (theory.mean_crop, [ResourceBudget(coupling=0.5)], "coupling"),
        (theory.mean_crop, [1.5], "model"),
        (theory.lyapunov_exponent, [ResourceBudget(fruit_cost=2.5)], "fruit_cost"),
        (theory.individual_cv, [ResourceBudget(fruit_cost=3, noise=0.1)], "noise"),
        (theory.linear_population_cv, [ResourceBudget(fruit_cost=1)], "fruit_cost"),
        (theory.linear_population_cv, [ResourceBudget(fruit_cost=0.9, noise=0.1)], "noise"),
        (theory.band_merging_cost, [-1], "coupling"),
        (theory.cv_from_correlation, [np.nan, 0.1, 10], "tree_cv"),
        (theory.cv_from_correlation, [1, -0.2, 10], "correlation"),
        (theory.cv_from_correlation, [1, 0.2, 0], "trees"),
    ],
)
def test_formulas_refuse_what_they_do_not_cover(formula, arguments, name):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        formula(*arguments)
