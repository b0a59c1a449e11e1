"""The routines that spare the water an import of SciPy, against SciPy."""

import numpy as np
import pytest
from scipy import ndimage, special
from scipy.spatial.distance import cdist

from terrain._landforms.water.meanders import _bessel
from terrain._maths.geometry.polylines import close_pairs
from terrain._maths.geometry.regions import labelled, nearest_marked

SHAPES = [(1, 1), (1, 30), (30, 1), (47, 61)]


def marks(shape, share):
    marked = share > np.random.default_rng(0).random(shape[::-1]).T
    marked[-1, 0] = True
    return marked


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("share", [0, 0.01, 0.4])
@pytest.mark.parametrize("spacing", [(1, 1), (0.7, 2.3)])
def test_the_nearest_marked_cell_is_exact(shape, share, spacing):
    marked = marks(shape, share)
    distances, found = nearest_marked(marked, *spacing)
    down, across = np.indices(shape) - np.array(np.unravel_index(found, shape))
    assert marked.flat[found].all()
    assert np.allclose(distances, np.hypot(spacing[0] * down, spacing[1] * across))
    assert np.allclose(distances, ndimage.distance_transform_edt(~marked, spacing))


@pytest.mark.parametrize("shape", SHAPES)
def test_patches_are_numbered_in_reading_order(shape):
    (labels, count), expected = labelled(marks(shape, 0.35)), ndimage.label(marks(shape, 0.35), np.ones((3, 3)))
    assert np.array_equal(labels, expected[0])
    assert count == expected[1]


@pytest.mark.parametrize("counts", [(1, 1), (3, 200), (700, 501)])
def test_every_close_pair_of_two_lines_is_found_once(counts):
    random = np.random.default_rng(1)
    line, other = (np.cumsum(random.normal(size=(count, 2)), axis=0) for count in counts)
    own, theirs, gaps = close_pairs(line, other, 4.0)
    expected = cdist(line, other)
    assert len(gaps)
    assert sorted(zip(own, theirs, strict=True)) == list(map(tuple, np.argwhere(expected <= 4)))
    assert np.allclose(gaps, expected[own, theirs])


def test_the_bessel_series_holds_for_every_swing():
    x = np.linspace(0, 2, 101)
    assert np.allclose(_bessel(x), (special.j0(x), special.j1(x)), rtol=0, atol=1e-14)
