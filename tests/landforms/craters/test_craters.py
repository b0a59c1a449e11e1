"""Craters against their size law, their profile and the order of their impacts."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

import terrain
from terrain._core.grid import Grid
from terrain._core.surface import Flat
from terrain._landforms.craters.population import RADIUS, Population
from terrain._landforms.craters.surface import Cratered

GRID = Grid.of(401, 401, 400.0)


@dataclass
class Chosen:
    """Rows of east, north, radius, band, order and look."""

    rows: list
    seed = 1
    largest = 200.0

    def near(self, window, finest):
        return np.array(self.rows, float)


def struck(*rows, age=0.0):
    return Cratered(Flat(), Chosen(rows), age).heights(GRID.whole)


@pytest.mark.parametrize("exponent", [1.5, 2, 2.6])
def test_the_sizes_follow_the_power_law(exponent):
    widths = 2 * Population(3, 100, 0, 0.5, exponent, False).near(Grid.of(2, 2, 20000).whole, 12)[:, RADIUS]
    for least in (12, 25, 50):
        expected = 0.08 * 0.5 * 20000**2 / 100**2 * ((least / 100) ** -exponent - 1)
        assert (widths > least).sum() == pytest.approx(expected, rel=0.05)
    assert widths.max() <= 100


def test_a_fresh_bowl_is_a_fifth_as_deep_as_wide_and_no_circle():
    heights = struck([200, 200, 60, 0, 1, 0.3])
    angles, radii = np.linspace(0, 2 * np.pi, 60)[:, None], np.arange(100)
    rays = heights[np.rint(200 + radii * np.sin(angles)).astype(int), np.rint(200 + radii * np.cos(angles)).astype(int)]
    assert rays.max(axis=1).mean() - heights.min() == pytest.approx(0.2 * 120, rel=0.1)
    assert rays.max(axis=1).mean() == pytest.approx(0.04 * 120, rel=0.25)
    assert rays.argmax(axis=1).mean() == pytest.approx(60, rel=0.1)
    assert rays.argmax(axis=1).std() > 1
    assert not heights[:40].any()


def test_old_craters_are_shallower():
    crater = [200, 200, 60, 0, 0.2, 0.3]
    assert np.ptp(struck(crater, age=1)) < 0.4 * np.ptp(struck(crater))


def test_the_younger_crater_wipes_out_the_older():
    large, small = [200, 200, 60, 0, 1, 0.3], [215, 200, 12, 4, 1, 0.7]
    assert struck(small, large) == pytest.approx(struck(large), abs=1e-4)
    assert (struck(large) - struck(large, small))[200, 215] == pytest.approx(0.16 * 24, rel=0.15)


def moon(size, **keys):
    steps = [{"kind": "fbm", "elevation": [0, 20], "wrap": keys.pop("wrap", False)}, {"kind": "craters", **keys}]
    return terrain.build({"grid": {"size": size, "extent": 512}, "step": steps})


def test_any_window_has_the_same_bits_and_any_size_the_same_craters():
    fine = moon(513).heights
    assert np.array_equal(moon(513).window(100, 212, 190, 412).heights, fine[100:301, 100:191])
    assert np.std(fine[::4, ::4] - moon(129).heights) < 0.01 * np.ptp(fine)
    field = Cratered(Flat(), Population(1, 100, 0, 1, 2, False), 0.5)
    assert np.array_equal(pickle.loads(pickle.dumps(field)).heights(GRID.whole), field.heights(GRID.whole))


def test_they_repeat_on_land_that_wraps():
    heights = moon(129, wrap=True).heights
    assert heights[0] == pytest.approx(heights[-1], abs=1e-3)
    assert heights[:, 0] == pytest.approx(heights[:, -1], abs=1e-3)


def test_the_footprint_is_the_bowls():
    land = moon(129, name="pits", age=0, density=0.3)
    relief = land.heights - moon(129, enabled=False).heights
    assert land.map("pits")[relief < -0.5].min() > 0.5 > land.map("pits").mean()


@pytest.mark.parametrize(
    ("keys", "message"), [({"smallest": 300}, "smallest: must be less"), ({"largest": 1e5}, "largest: must be at most")]
)
def test_impossible_sizes_are_refused(keys, message):
    with pytest.raises(terrain.InputError, match=message):
        moon(33, **keys)
