"""A level that `grid.window` cuts from a world: its places, and the default sizes of its features."""

import numpy as np
import pytest

import terrain

WEST, SOUTH = 200_000, 100_000
MIDDLE = [WEST + 1000, SOUTH + 1000]


def level(*steps, refined=False):
    first = [{"kind": "fbm", "elevation": [0, 300]}] + [{"kind": "refine", "resolution": 65}] * refined
    grid = {"size": 41, "extent": 400_000, "window": [WEST, SOUTH, WEST + 2000, SOUTH + 2000]}
    return terrain.build({"format": 2, "grid": grid, "step": [*first, *steps]})


def test_a_place_that_was_counted_from_the_window_gets_a_warning():
    with pytest.warns(terrain.TerrainWarning, match=r"step 2 \(flatten\): lies outside.* add \[200000, 100000\]"):
        level({"kind": "flatten", "centre": [1000, 1000], "radius": 50})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("centre", [MIDDLE, [50_000, 50_000]])
def test_a_place_in_this_level_or_in_another_gets_none(centre):
    level({"kind": "flatten", "centre": centre, "radius": 50})


@pytest.mark.parametrize(
    ("step", "key", "share"),
    [
        ({"kind": "flatten", "centre": MIDDLE}, "radius", 0.05),
        ({"kind": "lake", "centre": MIDDLE}, "radius", 0.06),
        ({"kind": "mountain", "path": [MIDDLE]}, "width", 0.5),
        ({"kind": "valley", "path": [MIDDLE, [WEST, SOUTH]]}, "width", 0.2),
    ],
)
@pytest.mark.parametrize(("refined", "side"), [(False, 400_000), (True, 3000)])
def test_after_refine_features_have_the_sizes_of_a_level(step, key, share, refined, side):
    scene = level(step, refined=refined)._land.scene
    assert scene.entries[-1].step.defaults_in_force(None, scene.contexts()[-1])[key] == pytest.approx(share * side)


def test_after_refine_a_pond_may_be_small():
    level({"kind": "lake", "centre": MIDDLE, "radius": 10}, refined=True)
    with pytest.raises(terrain.InputError, match="radius: must be from 40 to"):
        level({"kind": "lake", "centre": MIDDLE, "radius": 10})


def test_a_window_of_it_is_in_the_worlds_metres():
    land = level()
    part = land.window(WEST + 500, SOUTH, WEST + 1000, SOUTH + 500)
    assert np.array_equal(part.heights, land.heights[30:, 10:21])
    assert part.window(WEST + 750, SOUTH, WEST + 1000, SOUTH + 250).origin == (WEST + 750, SOUTH)
    with pytest.raises(terrain.InputError, match="spans 200000 to 202000 m east and 100000 to 102000 m north"):
        land.window(0, 0, 500, 500)


def test_sections_and_routes_are_in_the_worlds_metres():
    land, ends = level(), [(WEST + 100, SOUTH + 100), (WEST + 900, SOUTH + 100)]
    cut, way = land.section(ends), land.route(*ends, max_slope=90)
    assert cut.elevation == pytest.approx(land.heights[38, 2:19])
    assert way == pytest.approx(np.column_stack([cut.x, cut.y, cut.elevation]))
    for refused in (lambda: land.section([(0, 0), ends[0]]), lambda: land.route((0, 0), ends[0])):
        with pytest.raises(terrain.InputError, match="spans 200000 to 202000 m east"):
            refused()
