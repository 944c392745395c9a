"""Properties that hold for any valid parameters, searched for by Hypothesis."""

import dataclasses

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ecolib import CompetitionLattice, Mutualism, PredatorPrey, ResourceBudget, TwoPatchDispersal

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
seeds = st.integers(0, 2**32)


def pairs(low, high):
    return st.tuples(st.floats(low, high), st.floats(low, high))


mutualisms = st.builds(
    Mutualism,
    growth=pairs(-0.5, 2),
    crowding=pairs(0.8, 2),
    benefit=pairs(0, 0.6),
    noise=pairs(0, 1),
    correlation=st.floats(-1, 1),
    calculus=st.sampled_from(["ito", "stratonovich"]),
)
lattices = st.builds(
    CompetitionLattice,
    size=st.integers(1, 9),
    growth=st.floats(0, 4),
    diffusion=st.floats(0, 0.25),
    noise=pairs(0, 10),
    competition=st.floats(0, 2),
)
patches = st.builds(
    TwoPatchDispersal,
    growth=pairs(0, 3.5),
    capacity=pairs(40, 200),
    dispersal=pairs(0, 1),
    survival=st.floats(0.1, 1),
    noise=st.floats(0, 4),
    noise_law=st.sampled_from(["gaussian", "uniform"]),
)
stands = st.builds(
    ResourceBudget,
    trees=st.integers(1, 40),
    fruit_cost=st.floats(0, 5),
    coupling=st.floats(0, 2),
    noise=st.floats(0, 1),
    noise_correlation=st.floats(0, 1),
)


@st.composite
def grids(draw):
    shape = draw(st.tuples(st.integers(1, 9), st.integers(1, 9)))
    return PredatorPrey(
        shape,
        radius=draw(st.none() | st.integers(0, (min(shape) - 1) // 2)),
        death_rate=draw(st.floats(0.01, 1)),
        migration=draw(pairs(0, 1)),
        noise=draw(st.floats(0, 0.1)),
    )


@seeded
@given(mutualisms | lattices | patches | grids(), seeds)
def test_densities_stay_finite_and_never_go_negative(model, seed):
    final = model.simulate(30, seed=seed, replicates=3).final
    assert np.all(np.isfinite(final) & (final >= 0))


@seeded
@given(patches, seeds)
def test_frequencies_lie_between_0_and_1(model, seed):
    frequency = model.simulate(200, seed=seed, replicates=3).frequency
    assert np.all((frequency >= 0) & (frequency <= 1))


@seeded
@given(stands, seeds)
def test_a_stand_spends_no_more_than_it_has_and_keeps_no_more_than_the_threshold(model, seed):
    run = model.simulate(40, seed=seed, keep_trees=model.trees)
    assert run.crops.min() >= 0
    assert run.reserves.max() <= model.threshold + 1e-12
    np.testing.assert_allclose(run.crops.mean(axis=2), run.mean_crop, atol=1e-12)


@seeded
@given(mutualisms | lattices | patches, seeds)
def test_swapping_the_species_swaps_the_result(model, seed):
    swapped = {Mutualism: ("growth", "crowding", "benefit"), TwoPatchDispersal: ("dispersal",)}
    model = dataclasses.replace(model, noise=0)
    fields = {name: getattr(model, name)[::-1] for name in swapped.get(type(model), ())}
    shape = model.simulate(1, seed=seed).final.shape[1:]
    initial = np.random.default_rng(seed).uniform(0.1, 0.4, shape)
    run = model.simulate(20, seed=seed, initial=initial)
    mirror = dataclasses.replace(model, **fields).simulate(20, seed=seed, initial=initial[::-1])
    np.testing.assert_array_equal(run.final, mirror.final[:, ::-1])


@seeded
@given(mutualisms | lattices | patches | stands | grids(), seeds, st.integers(1, 30))
def test_chained_noiseless_runs_equal_one_long_run(model, seed, split):
    model = dataclasses.replace(model, noise=0)
    shape = model.simulate(1, seed=seed).final.shape
    initial = np.random.default_rng(seed).uniform(0.1, 0.4, shape)
    first = model.simulate(split, seed=seed, initial=initial)
    second = model.simulate(31 - split, seed=seed + 1, initial=first.final)
    np.testing.assert_array_equal(
        second.final, model.simulate(31, seed=seed, initial=initial).final
    )


@seeded
@given(grids(), seeds, st.tuples(st.integers(0, 8), st.integers(0, 8)))
def test_a_periodic_grid_has_no_special_patch(model, seed, shift):
    model = dataclasses.replace(model, noise=0)
    initial = np.random.default_rng(seed).random((2, *model.shape))
    run = model.simulate(5, seed=seed, initial=initial)
    moved = model.simulate(5, seed=seed, initial=np.roll(initial, shift, axis=(1, 2)))
    np.testing.assert_allclose(moved.final, np.roll(run.final, shift, axis=(2, 3)), atol=1e-12)
