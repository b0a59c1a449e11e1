import numpy as np
import pytest
from scipy import ndimage

import terrain

LINE = [[60e3, 200e3], [340e3, 200e3]]


def world(*later, seed=1, extent=400e3, **keys):
    steps = [{"kind": "tectonics", **keys}, *later]
    return terrain.build({"format": 2, "seed": seed, "grid": {"size": 257, "extent": extent}, "step": steps})


@pytest.mark.parametrize("sea", [0, 0.3, 0.7])
def test_the_sea_takes_its_share(sea):
    assert (world(sea=sea).heights < 0).mean() == pytest.approx(sea, abs=0.01)


def test_a_drawn_range_has_its_summit_and_a_steep_front_on_its_right():
    fronts = []
    for seed in range(3):
        heights = world(seed=seed, ranges=[{"path": LINE, "width": 80e3, "summit": 4200}]).heights
        assert heights.max() == pytest.approx(4200, rel=0.08)
        assert abs(np.unravel_index(heights.argmax(), heights.shape)[0] - 128) < 32
        rise = np.diff(ndimage.gaussian_filter(heights, 3)[:, 60:200], axis=0)
        fronts.append(-rise.min(axis=0).mean() / rise.max(axis=0).mean())
    assert np.mean(fronts) > 1.2


def test_the_coast_follows_a_sketch():
    land = world(outline=[[100e3, 100e3], [300e3, 100e3], [300e3, 300e3], [100e3, 300e3]]).heights > 0
    sketch = np.pad(np.ones((129, 129), bool), 64)
    assert (land & sketch).sum() > 0.85 * (land | sketch).sum()


def test_roughness_follows_height():
    heights = world(ranges=[{"path": LINE, "width": 160e3, "summit": 4000}]).heights

    def exponent(chosen):
        bends = [np.abs(ndimage.convolve1d(heights, [1, *[0] * gap, -2, *[0] * gap, 1]))[chosen] for gap in (0, 1)]
        return np.log2(np.median(bends[1]) / np.median(bends[0]))

    assert exponent(heights > 3000) < exponent((heights > 600) & (heights < 1500)) - 0.15


def test_an_eroded_world_has_ranges_and_plains_and_seeds_differ():
    lands = [world({"kind": "erode", "resolution": 257}, seed=seed).heights for seed in (2, 6)]
    for heights in lands:
        relief = ndimage.maximum_filter(heights, 6) - ndimage.minimum_filter(heights, 6)
        assert 0.2 < (relief < np.quantile(relief, 0.95) / 5).mean() < 0.7
    assert abs(np.corrcoef(*(heights.ravel() for heights in lands))[0, 1]) < 0.5


def test_the_sea_floods_the_mouths_of_the_valleys():
    def shore(**keys):
        steps = [{"kind": "tectonics", "sea": 0.3}, {"kind": "erode", "resolution": 257, **keys}]
        scene = {"format": 2, "grid": {"size": 257, "extent": 200e3}, "water": {"level": 0}, "step": steps}
        land = terrain.build(scene).heights > 0
        return (land & ~ndimage.binary_erosion(land, border_value=1)).sum()

    assert shore() > 1.15 * shore(base_level=0)


def test_a_small_map_is_a_miniature():
    assert 300 < world(extent=10e3).heights.max() < 1500


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ranges": [{"path": [[0, 0]]}]}, "range 1: path: needs two"),
        ({"ranges": [{"path": [[0, 0], [5e5, 0]]}]}, "range 1: point 2.*off the map"),
        ({"ranges": [{"path": LINE, "width": 80}]}, "width: must be from 4000"),
        ({"sea": 0.2, "outline": [[0, 0], [9e4, 0], [0, 9e4]]}, "sea: does not apply with an outline"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(terrain.InputError, match=message):
        world(**keys)
