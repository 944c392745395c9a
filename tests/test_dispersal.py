"""The two-patch model against its NumPy reference and exact results, and its theory."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecolib import TwoPatchDispersal
from ecolib.measures import estimate
from ecolib.theory.dispersal import critical_frequency, invasion_rate, passage_time, rescue_noise
from tests.reference import dispersal as reference

LOPSIDED = {"growth": (2.9, 1.7), "capacity": (60, 130), "dispersal": (0.35, 0.08), "survival": 0.7}
RARE = [[1e-100, 1e-100], [100, 50]]


def starts(replicates):
    return np.random.default_rng(1).uniform(5, 60, (replicates, 2, 2))


def growth_when_rare(model, steps, replicates=1):
    run = model.simulate(steps + 1, seed=1, replicates=replicates, burn_in=500, initial=RARE)
    return np.log(run.frequency[:, -1] / run.frequency[:, 0]) / steps


@pytest.mark.parametrize("fields", [{}, LOPSIDED, {"dispersal": (1, 0), "growth": 2.2}])
def test_noiseless_runs_match_the_reference(fields):
    options = {"seed": 1, "replicates": 19, "burn_in": 3, "initial": starts(19)}
    ours = TwoPatchDispersal(**fields).simulate(15, **options)
    theirs = reference.simulate(15, **options, **fields)
    for name in ("frequency", "asynchrony", "final"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-8, atol=1e-9)


def test_noisy_steps_match_the_reference_given_the_same_capacities():
    model = TwoPatchDispersal(**LOPSIDED, noise=5)
    run = model.simulate(200, seed=1, replicates=3, initial=starts(3), keep_every=1)
    before = np.concatenate([starts(3)[:, None], run.states[:, :-1]], axis=1)
    fields = LOPSIDED | {"capacity": run.capacities.reshape(-1, 2)}
    after = reference.step(before.reshape(-1, 2, 2), **fields)
    assert_allclose(run.states.reshape(-1, 2, 2), after, rtol=1e-12)
    filled = run.states.sum(axis=2) / model.capacity  # Q uses the nominal capacities.
    assert_allclose(run.asynchrony, filled[..., 0] - filled[..., 1], atol=1e-12)


def test_keep_every_thins_the_states():
    every, some, none = (
        TwoPatchDispersal(noise=2).simulate(20, seed=1, burn_in=4, keep_every=interval)
        for interval in (1, 5, None)
    )
    assert_array_equal(some.states, every.states[:, 4::5])
    assert_array_equal(some.capacities, every.capacities[:, 4::5])
    assert_array_equal(some.states[:, -1], none.final)
    assert none.states.size == none.capacities.size == 0


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
@pytest.mark.parametrize(("law", "variance"), [("gaussian", 1), ("uniform", 1 / 3)])
def test_capacities_have_the_stated_noise(law, variance, correlation):
    model = TwoPatchDispersal(noise=3, noise_law=law, noise_correlation=correlation)
    run = model.simulate(10_000, seed=1, replicates=16, keep_every=1)
    xi = (run.capacities.reshape(-1, 2) - model.capacity) / 3
    assert_allclose(xi.mean(axis=0), 0, atol=0.012)
    assert_allclose(np.cov(xi.T) / variance, [[1, correlation], [correlation, 1]], atol=0.016)
    assert abs(np.corrcoef(xi[1:, 0], xi[:-1, 0])[0, 1]) < 0.012
    assert (np.abs(xi).max() <= 1 + 1e-12) == (law == "uniform")


def test_a_dying_clone_reaches_zero():
    run = TwoPatchDispersal(growth=1, survival=0.2).simulate(3000, seed=1)
    assert_array_equal(run.final[0, 0], 0)
    assert run.frequency[0, -1] == 0


def test_a_capacity_below_zero_is_an_error():
    with pytest.raises(ValueError, match="noise=25 drove a carrying capacity"):
        TwoPatchDispersal(growth=0.01, noise=25).simulate(10_000, seed=1)


@pytest.mark.parametrize(
    "fields",
    [
        {"growth": 1},
        {"growth": (0.8, 1.4), "survival": 0.9},
        LOPSIDED | {"growth": (1.7, 0.6), "dispersal": (0.1, 0.3)},
    ],
)
def test_invasion_rate_is_the_growth_of_a_rare_clone(fields):
    model = TwoPatchDispersal(**fields)
    assert invasion_rate(model) == pytest.approx(growth_when_rare(model, 500)[0], abs=1e-10)


@pytest.mark.parametrize(
    "fields",
    [
        {"growth": 1},
        {"growth": 1.5, "noise_law": "uniform"},
        {"growth": 1.2, "noise_correlation": 0.7, "capacity": (80, 120)},
    ],
)
def test_invasion_begins_within_five_percent_of_the_rescue_noise(fields):
    model = TwoPatchDispersal(**fields, dispersal=(0.5, 0.002))
    for factor, sign in [(0.95, -1), (1.05, 1)]:
        noisy = replace(model, noise=factor * rescue_noise(model))
        rate = estimate(growth_when_rare(noisy, 20_000, replicates=16))
        assert sign * rate.value > 4 * rate.standard_error


def test_like_patches_need_no_noise():
    assert rescue_noise(TwoPatchDispersal(growth=1, capacity=70, noise_correlation=1)) == 0


@pytest.mark.parametrize(("offset", "sign"), [(-0.03, 1), (0.03, -1)])
def test_a_gap_grows_only_below_the_critical_frequency(offset, sign):
    model = TwoPatchDispersal(capacity=1)
    share = critical_frequency(model) + offset
    in_step = np.linspace(0.1, 0.9, 1024)[:, None, None] * [[share, share], [1 - share, 1 - share]]
    start = model.simulate(100, seed=1, replicates=1024, initial=in_step).final
    nudged = start * [[1, 1], [1 + 1e-9, 1 - 1e-9]]
    gap = np.abs(model.simulate(30, seed=1, replicates=1024, initial=nudged).asynchrony)
    assert sign * np.log((gap[:, -1] + 1e-16) / gap[:, 4]).mean() > 0.5


@pytest.mark.parametrize("drift", [-0.3, 0, 1e-12, 0.4])
def test_passage_time_solves_the_backward_equation(drift):
    # The time from height y is T(L) − T(y), so D T″ + h T′ = 1 with T(0) = T′(0) = 0.
    height, spacing = np.linspace(0, 3, 3001, retstep=True)
    time = passage_time(drift, 0.2, height)
    slope = np.gradient(time, spacing, edge_order=2)
    assert_allclose((0.2 * np.gradient(slope, spacing) + drift * slope)[2:-2], 1, atol=1e-3)
    assert_allclose([time[0], slope[0]], 0, atol=1e-4)


@pytest.mark.parametrize(
    ("formula", "fields", "name"),
    [
        (invasion_rate, {"growth": 1, "noise": 1}, "noise"),
        (invasion_rate, {"growth": 2.6}, "growth"),
        (invasion_rate, {"growth": 0.1, "dispersal": 0.5, "survival": 0}, "growth"),
        (rescue_noise, {"growth": 2}, "growth"),
        (rescue_noise, {"growth": (1, 1.5)}, "growth"),
        (rescue_noise, {"growth": 1, "survival": 0.9}, "survival"),
        (rescue_noise, {"growth": 1, "dispersal": (0.4, 0.01)}, "dispersal"),
        (rescue_noise, {"growth": 1, "dispersal": (0.5, 0.2)}, "dispersal"),
        (critical_frequency, {"growth": 2.6}, "growth"),
    ],
)
def test_formulas_refuse_models_that_they_do_not_describe(formula, fields, name):
    with pytest.raises(ValueError, match=name):
        formula(TwoPatchDispersal(**fields))


@pytest.mark.parametrize(
    ("arguments", "name"),
    [((np.nan, 1, 1), "drift"), ((0, 0, 1), "diffusion"), ((0, 1, [1, -1]), "distance")],
)
def test_passage_time_names_a_bad_argument(arguments, name):
    with pytest.raises(ValueError, match=name):
        passage_time(*arguments)
