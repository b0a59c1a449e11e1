import numpy as np
import pytest
from scipy import ndimage

from terrain._landforms.hydrology.routing import route

SHAPE = (40, 50)
HEIGHTS = 400 * ndimage.gaussian_filter(np.random.default_rng(0).normal(size=SHAPE), 2).astype(np.float32)
EDGES = np.pad(np.zeros((38, 48), bool), 1, constant_values=True)
UNFORCED = np.full(SHAPE, -1, np.int32)


@pytest.mark.parametrize("wraps", [False, True])
def test_hollows_fill_to_their_lowest_pass_and_all_rain_reaches_an_outlet(wraps):
    outlets = HEIGHTS.min() == HEIGHTS if wraps else EDGES
    filled, drainage = route(HEIGHTS, HEIGHTS, outlets, UNFORCED, (10.0, 10.0), wraps)
    expected = np.where(outlets, HEIGHTS, np.inf)
    for _ in range(200):
        expected = np.maximum(HEIGHTS, ndimage.minimum_filter(expected, 3, mode="wrap" if wraps else "nearest"))
    assert (expected - HEIGHTS).max() > 20
    assert np.abs(filled - expected).max() < 1e-4 * np.ptp(HEIGHTS)
    assert drainage.gathered(np.ones(SHAPE, np.float32))[outlets].sum() == pytest.approx(HEIGHTS.size, rel=1e-4)


def test_a_forced_receiver_is_obeyed_even_uphill():
    plane, forced = np.indices(SHAPE, np.float32)[1], UNFORCED.copy()
    cell = np.ravel_multi_index((20, 25), SHAPE)
    forced.flat[cell] = cell + 1
    assert route(plane, plane, EDGES, forced, (10.0, 10.0), False)[1].following()[cell] == cell + 1
