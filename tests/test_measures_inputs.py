"""What every measure promises about its input."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from ecolib import measures

pytestmark = pytest.mark.filterwarnings("error")

TABLE = np.random.default_rng(1).integers(1, 120, size=(60, 4))
SERIES = TABLE[:, 0]
CASES = {
    "mean_pairwise_correlation": ("table", TABLE, {}),
    "population_cv": ("table", TABLE, {}),
    "loreau_synchrony": ("table", TABLE, {}),
    "wolf_lyapunov": ("series", SERIES, {}),
    "surrogate": ("series", SERIES, {"seed": 1}),
    "laminar_intervals": ("series", SERIES, {"threshold": 50}),
    "autocorrelation": ("series", TABLE, {}),
    "amplitude_at_period": ("series", TABLE, {"period": 7}),
    "spatial_correlation": ("first", TABLE, {"second": TABLE**2}),
    "correlation_length": ("field", TABLE, {}),
    "mean_patch_area": ("mask", TABLE % 2, {}),
}
SCALE_FREE = set(CASES) - {
    "surrogate",
    "laminar_intervals",
    "amplitude_at_period",
    "mean_patch_area",
}


def case(name):
    argument, data, settings = CASES[name]
    return partial(getattr(measures, name), **settings), argument, data


@pytest.mark.parametrize("name", CASES)
def test_any_container_gives_the_same_result(name):
    measure, _, data = case(name)
    floats = data.astype(float)
    floats.flags.writeable = False  # So that a change to the input is an error.
    expected = measure(floats)
    labelled = pd.DataFrame(data) if data.ndim == 2 else pd.Series(data)
    strided = np.repeat(floats, 2, axis=0)[::2]
    for same in (data.tolist(), data.astype("i1"), strided, labelled, labelled.astype("Int64")):
        assert measure(same) == pytest.approx(expected)


@pytest.mark.parametrize("name", sorted(SCALE_FREE))
@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_units_do_not_matter_even_where_squares_would_overflow(name, unit):
    measure, _, data = case(name)
    data = np.sqrt(data + np.random.default_rng(2).random(data.shape))  # No ties to break.
    assert measure(data * unit) == pytest.approx(measure(data))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    "bad",
    [[], [[]], 3.0, None, "data", [[1, 2], [3]], [1j, 2], pd.DataFrame({"site": ["1", "2"]})],
    ids=["empty", "no columns", "number", "None", "text", "ragged", "complex", "labels"],
)
def test_what_is_not_data_is_refused_by_name(name, bad):
    measure, argument, _ = case(name)
    with pytest.raises((TypeError, ValueError), match=f"^{argument} must"):
        measure(bad)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_gap_or_an_infinity_never_spreads_to_the_result(name, value):
    measure, argument, data = case(name)
    data = data.astype(float)
    data[3] = value
    if argument == "table" and np.isnan(value):
        with pytest.warns(RuntimeWarning):
            result = measure(np.c_[data, np.zeros(len(data))])
        assert np.isfinite(result)
    else:
        with pytest.raises(ValueError, match=f"^{argument} must"):
            measure(data)
