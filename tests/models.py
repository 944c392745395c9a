"""A small noisy version of every model, for tests that apply to all of them."""

import dataclasses

import numpy as np
import pytest

from ecolib import (
    BistableDrive,
    CompetitionLattice,
    Mutualism,
    PredatorPrey,
    ResourceBudget,
    TwoPatchDispersal,
)

MODELS = {
    "mutualism": Mutualism(correlation=0.3),
    "drive": BistableDrive(),
    "competition": CompetitionLattice(size=25, noise=1e-2, noise_correlation=0.2),
    "dispersal": TwoPatchDispersal(noise=4, noise_correlation=0.3),
    "dispersal-uniform": TwoPatchDispersal(noise=4, noise_law="uniform", noise_correlation=0.3),
    "masting": ResourceBudget(trees=1101, coupling=0.5, noise=0.1, noise_correlation=0.5),
    "predator-prey": PredatorPrey(shape=(23, 27), radius=3, noise_correlation=0.2),
}

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def arrays(run):
    return {field.name: getattr(run, field.name) for field in dataclasses.fields(run)}


def assert_same_bits(run, other, replicates=slice(None)):
    for name, values in arrays(run).items():
        np.testing.assert_array_equal(values, getattr(other, name)[replicates], err_msg=name)
