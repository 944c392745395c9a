"""The measures of spatial pattern, against closed forms and brute force."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from ecolib.measures import correlation_length, mean_patch_area, spatial_correlation


def flood_fill_area(mask):
    rows, columns = mask.shape
    unseen, patches = set(zip(*mask.nonzero(), strict=True)), 0
    while unseen:
        patches += 1
        frontier = [unseen.pop()]
        while frontier:
            i, j = frontier.pop()
            sides = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
            found = unseen & {(row % rows, column % columns) for row, column in sides}
            unseen -= found
            frontier += found
    return mask.sum() / max(patches, 1)


def test_spatial_correlation_is_pearsons_for_each_lattice():
    x, noise = np.random.default_rng(1).normal(size=(2, 3, 5, 7))
    y = noise - x + np.arange(3)[:, None, None]
    expected = [np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in zip(x, y, strict=True)]
    assert spatial_correlation(x, y) == pytest.approx(expected)


def test_spatial_correlation_survives_a_pattern_far_fainter_than_the_mean():
    x, y = np.random.default_rng(2).normal(size=(2, 100, 100))
    faint = spatial_correlation(0.26 + 1e-10 * x, 0.26 + 1e-10 * (y - x))
    assert faint == pytest.approx(spatial_correlation(x, y - x), abs=1e-6)


@pytest.mark.parametrize("width", [1.5, 4])
def test_a_gaussian_blur_has_a_correlation_length_of_twice_its_width(width):
    # A blurred point has the autocorrelation exp(−r²/4w²), with no sampling error.
    point = np.zeros((301, 400))
    point[0, 0] = 1
    blurred = gaussian_filter(point, width, mode="wrap")
    assert correlation_length(blurred) == pytest.approx(2 * width, rel=0.003)


def test_correlation_length_interpolates_for_each_lattice():
    chessboard = np.indices((6, 8)).sum(axis=0) % 2  # C(1) = −1
    stripes = np.indices((6, 8))[0] % 2  # C(1) = 0, the mean of 1 along and −1 across
    fall = 1 - 1 / np.e
    assert correlation_length([chessboard, stripes]) == pytest.approx([fall / 2, fall])


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (7, 1), (2, 2), (9, 14)])
def test_patch_area_agrees_with_a_flood_fill(shape):
    cover = np.linspace(0, 1, 30)[:, None, None]
    masks = np.random.default_rng(3).random((30, *shape)) < cover
    assert mean_patch_area(masks) == pytest.approx([flood_fill_area(mask) for mask in masks])


def test_the_four_corners_are_one_patch():
    assert mean_patch_area([[1, 0, 1], [0, 1, 0], [1, 0, 1]]) == 5 / 2


@pytest.mark.parametrize(
    ("measure", "arguments", "message"),
    [
        (spatial_correlation, (np.eye(2), np.eye(3)), "same shape"),
        (spatial_correlation, (np.eye(3), np.full((3, 3), 0.1)), "second must vary"),
        (correlation_length, ([np.eye(2), np.ones((2, 2))],), r"constant at index \[1\]"),
        (correlation_length, ([1, 2, 3],), "field must have shape"),
        (mean_patch_area, ([[0.2, 0.7]],), "mask must hold only"),
    ],
)
def test_a_field_with_no_answer_is_refused(measure, arguments, message):
    with pytest.raises(ValueError, match=message):
        measure(*arguments)
