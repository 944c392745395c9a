"""The measures of synchrony, against pandas and closed forms. All tables are made up."""

import numpy as np
import pandas as pd
import pytest

from ecolib.measures import loreau_synchrony, mean_pairwise_correlation, population_cv

pytestmark = pytest.mark.filterwarnings("error")

# Seeds per tree: one tree is barren, one was seen once, and one is constant beside another.
SEEDS = pd.DataFrame(
    {
        "a": [12, 0, 31, 2, 18, 1],
        "b": [9, 1, None, 0, 22, 4],
        "barren": [0, 0, 0, 0, 0, 0],
        "seen once": [None, None, 7, None, None, None],
        "late": [None, None, None, 3, 11, 2],
        "tired": [5, 8, 14, 0, 0, 0],
    },
    dtype="Int64",
)


def pandas_pairs(table):
    matrix = pd.DataFrame(table).corr().to_numpy()
    return matrix[np.triu_indices_from(matrix, k=1)]


def moran_table(times, units, seed=1):
    """Units that share a quarter of their variance."""
    generator = np.random.default_rng(seed)
    return generator.normal(size=(times, 1)) + np.sqrt(3) * generator.normal(size=(times, units))


def test_correlation_of_a_complete_table_agrees_with_pandas():
    table = moran_table(20, 15) * np.arange(1, 16) + 100
    assert mean_pairwise_correlation(table) == pytest.approx(pandas_pairs(table).mean(), abs=1e-13)


def test_correlation_of_a_complete_table_needs_no_matrix_of_pairs():
    table = np.tile([[1.0, 3.0], [2.0, 2.0], [3.0, 1.0]], 150_000)  # The matrix would be 720 GB.
    assert mean_pairwise_correlation(table) == pytest.approx(-1 / 299_999)


@pytest.mark.parametrize("seed", range(10))
def test_sparse_counts_with_gaps_agree_with_pandas_pair_by_pair(seed):
    generator = np.random.default_rng(seed)
    table = generator.poisson(0.5, size=(7, 20)).astype(float)
    table[generator.random(table.shape) < np.linspace(-0.3, 1, 20)] = np.nan
    pairs = pandas_pairs(table)
    with pytest.warns(RuntimeWarning, match=f"left out {np.isnan(pairs).sum()} of 190 pairs"):
        assert mean_pairwise_correlation(table) == pytest.approx(np.nanmean(pairs), abs=1e-13)


@pytest.mark.parametrize(
    "table",
    [
        SEEDS,
        SEEDS.astype("Float64"),
        SEEDS.astype(float),
        [[None if value is pd.NA else value for value in row] for row in SEEDS.to_numpy()],
        np.ma.masked_equal(SEEDS.fillna(-9).to_numpy(int), -9),
    ],
    ids=["Int64", "Float64", "NaN", "None", "masked"],
)
def test_every_way_of_marking_a_gap_gives_the_same_correlation(table):
    with pytest.warns(RuntimeWarning, match="left out 10 of 15 pairs") as caught:
        assert mean_pairwise_correlation(table) == pytest.approx(np.nanmean(pandas_pairs(SEEDS)))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("last", [0.1, np.nan])
def test_a_constant_is_recognised_although_its_mean_is_rounded(last):
    table = [[1, 2, 0.1], [2, 4, 0.1], [4, 8, 0.1], [3, 6, 0.1], [5, 10, 0.1], [0, 0, 0.1]]
    table = [*table, [7, 14, last]]
    with pytest.warns(RuntimeWarning, match="left out 2 of 3 pairs"):
        assert mean_pairwise_correlation(table) == pytest.approx(1)


def test_cv_of_alternate_bearing_divides_by_the_number_of_years():
    crop = np.tile([[0, 0, 0], [3, 6, 9]], (4, 1))
    assert population_cv(crop) == pytest.approx(1)
    assert population_cv(crop.mean(axis=1)) == pytest.approx(1)
    assert population_cv([[0, 4], [4, 0]]) == 0


def test_cv_averages_the_units_observed_and_skips_empty_years():
    means = SEEDS.astype(float).mean(axis=1)
    with pytest.warns(RuntimeWarning, match="15 of 42 values are missing"):
        cv = population_cv(SEEDS.reindex(range(7)))
    assert cv == pytest.approx(means.std(ddof=0) / means.mean())


def test_the_three_measures_obey_their_identity_for_units_of_equal_variance():
    table = moran_table(40, 8)
    table = 5 + (table - table.mean(axis=0)) / table.std(axis=0)
    correlation = mean_pairwise_correlation(table)
    synchrony = correlation + (1 - correlation) / 8
    assert loreau_synchrony(table) == pytest.approx(synchrony)
    assert population_cv(table) == pytest.approx(np.sqrt(synchrony) / 5)


def test_loreau_synchrony_weighs_species_by_their_spread_and_ignores_absent_ones():
    wave = np.sin(np.arange(9))
    assert loreau_synchrony(np.c_[wave, 7 * wave, 0 * wave]) == pytest.approx(1)
    assert loreau_synchrony(np.c_[wave, -wave]) == 0
    assert loreau_synchrony(np.c_[wave, -4 * wave, 0 * wave + 2]) == pytest.approx((3 / 5) ** 2)


def test_loreau_synchrony_leaves_out_times_with_gaps():
    table = SEEDS[["a", "b", "late"]]
    covariance = table.dropna().cov().to_numpy()
    with pytest.warns(RuntimeWarning, match="left out 3 of 6 times"):
        synchrony = loreau_synchrony(table)
    assert synchrony == pytest.approx(covariance.sum() / np.sqrt(covariance.diagonal()).sum() ** 2)


@pytest.mark.parametrize(
    ("measure", "table", "message"),
    [
        (mean_pairwise_correlation, [[1], [2]], "two or more columns"),
        (mean_pairwise_correlation, [1, 2, 3], "two or more columns"),
        (mean_pairwise_correlation, [[1, 2]], "two or more times"),
        (mean_pairwise_correlation, np.ones((4, 3)), "in every pair"),
        (mean_pairwise_correlation, [[1, None], [2, None], [None, 1], [None, 2]], "in every pair"),
        (population_cv, np.zeros((4, 3)), "positive mean"),
        (population_cv, [[1, 2], [None, None]], "two or more times"),
        (loreau_synchrony, [1, 2, 3], "a column for each unit"),
        (loreau_synchrony, np.full((7, 3), 0.1), "a column that varies"),
        (loreau_synchrony, SEEDS, "rows without a gap"),
    ],
)
def test_a_table_with_no_answer_is_refused(measure, table, message):
    with pytest.raises(ValueError, match=f"^table must .*{message}"):
        measure(table)
