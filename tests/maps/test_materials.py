import numpy as np
import pytest

import terrain
from terrain._catalogue.climates import CLIMATES
from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._core.parallel import using_threads
from terrain._maps.cover.colours import colour_layer
from terrain._maps.cover.weights import weights_layer
from terrain._maps.cover.zonation import zonation


def land_of(elevation=(200, 3800), size=(97, 65), erode=False, **tables):
    steps = [{"kind": "srmbm", "wavelength": 7000, "elevation": elevation}]
    steps += [{"kind": "erode", "resolution": 65}] * erode
    return terrain.build({"grid": {"size": list(size), "extent": 20000}, "step": steps, **tables})._land


def shares(land):
    return dict(zip(BASIC_MATERIALS, np.moveaxis(weights_layer(land).read(land.window), -1, 0), strict=True))


@pytest.mark.parametrize("palette", CLIMATES)
def test_weights_sum_to_one_and_colours_are_in_range(palette):
    land = land_of(render={"palette": palette}, water={"level": 900})
    weights, colours = weights_layer(land).read(land.window), colour_layer(land).read(land.window)
    assert weights.min() >= 0
    np.testing.assert_allclose(weights.sum(axis=-1), 1, atol=1e-6)
    assert 0 <= colours.min() < colours.max() <= 1


@pytest.mark.parametrize("make", [weights_layer, colour_layer])
@pytest.mark.parametrize("size", [(97, 65), (1100, 9)])
def test_tiles_have_the_bits_of_the_whole(make, size):
    whole = land_of(size=size, erode=True, water={"level": 900})
    expected = make(whole).read(whole.window)
    fresh = land_of(size=size, erode=True, water={"level": 900})
    with using_threads(1):
        for tile in fresh.window.blocks(size[1] // 2, size[0] // 3):
            assert np.array_equal(make(fresh.at(tile)).read(tile), expected[tile.within(whole.window)])


def test_snow_and_trees_keep_to_their_lines():
    land = land_of(render={"snow_line": 2600, "tree_line": 1500})
    heights, share, belt = land.heights(), shares(land), zonation(land).belt
    assert share["snow"][heights > 2600 + belt].mean() > 0.3
    assert share["snow"][heights < 2600 - 3 * belt].max() == 0
    assert share["forest"][heights < 1500 - belt].mean() > 0.3
    assert share["forest"][heights > 1500 + 3 * belt].max() == 0


def test_low_hills_are_green_by_default():
    share = shares(land_of(elevation=(50, 350)))
    assert share["snow"].max() == 0
    assert share["grass"].mean() > 0.1
    assert share["forest"].mean() > 0.1
    assert (share["grass"] + share["forest"]).mean() > 0.95


def test_rock_shows_on_steep_ground():
    land = land_of(render={"snow_line": 9000, "tree_line": 9000})
    slope = np.hypot(*np.gradient(land.heights()))
    rock = shares(land)["rock"]
    assert rock[slope > np.quantile(slope, 0.97)].mean() > 10 * rock[slope < np.median(slope)].mean()


def test_the_sea_is_blue():
    land = land_of(water={"level": 1500})
    red, _, blue = colour_layer(land).read(land.window)[land.heights() < 1400].T
    assert (blue > 2 * red).all()
