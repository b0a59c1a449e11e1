"""Heights, water and points are the same from every side, to the bit, with no crease where the sides meet."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import terrain

IMAGES = {"mirror": np.fliplr, "half-turn": np.flip, "quarter-turn": np.rot90}
PLACES = {
    "mirror": lambda x, y: (1024 - x, y),
    "half-turn": lambda x, y: (1024 - x, 1024 - y),
    "quarter-turn": lambda x, y: (1024 - y, x),
}
GROUND = {"kind": "srmbm", "wavelength": 400, "elevation": [10, 70]}
STEPS = [
    GROUND,
    {"kind": "mountain", "path": [[832, 896, 150]], "width": 300},
    {"kind": "erode", "resolution": 65},
    {"kind": "rivers", "resolution": 129},
    {"kind": "lake", "name": "pond", "centre": [720, 320], "radius": 30},
    {"kind": "flatten", "name": "keep", "centre": [512, 512], "radius": 40},
    {"kind": "road", "path": [[512, 512], [100, 420]], "grade": 25},
]


def build(symmetry, steps=STEPS, size=129, **tables):
    grid = {"size": size, "extent": 1024, "symmetry": symmetry}
    return terrain.build({"format": 2, "seed": 2, "grid": grid, "step": steps, **tables})


@pytest.fixture(scope="module", params=IMAGES)
def arena(request):
    land = build(request.param)
    return land, request.param, land.window(256, 0, 768, 640).heights


def test_heights_and_water_are_symmetric(arena):
    land, name, _ = arena
    for values in (land.heights, *map(land.map, ("water", "water_level", "flow", "pond", "walkable"))):
        assert np.ptp(values) > 0
        assert np.array_equal(values, IMAGES[name](values))


def test_materials_agree_with_the_repeated_trees(arena):
    forest = arena[0].map("forest")
    assert np.abs(forest - IMAGES[arena[1]](forest)).mean() < 0.01 * forest.mean()


def test_windows_are_parts_of_the_whole(arena):
    assert np.array_equal(arena[2], arena[0].heights[48:, 32:97])


def test_what_is_drawn_outside_the_sector_is_copied_too(arena):
    land = arena[0]
    assert land.heights[14:19, 102:107].max() == pytest.approx(150, rel=0.05)
    assert land.map("water")[88, 90] > 0.5
    assert np.ptp(land.heights[61:68, 61:68]) == 0


def test_points_and_lines_have_their_images(arena):
    land, name, _ = arena
    trees = land.points("trees")
    rivers = np.vstack([river["geometry"]["coordinates"] for river in land.features("rivers")["features"]])
    for points in (np.column_stack([trees[key] for key in ("x", "y", "z", "scale")]), rivers):
        images = np.column_stack([*PLACES[name](*points.T[:2]), points[:, 2:]])
        assert KDTree(points).query(images)[0].max() < 0.03
    places = np.column_stack([trees["x"], trees["y"]])
    assert KDTree(places).query(places, 2)[0][:, 1].min() >= 4.9
    halves = [land.window(west, 0, east, 1024).points("trees") for west, east in ((0, 640), (640, 1024))]
    assert np.array_equal(np.sort(np.concatenate(halves)), np.sort(trees))
    assert len(land.features("roads")["features"]) == (4 if name == "quarter-turn" else 2)


@pytest.mark.parametrize("name", IMAGES)
def test_there_is_no_crease(name):
    heights = build(name, [{"kind": "fbm", "hurst": 0.95, "wavelength": 500}], size=257).heights
    bending = np.abs(np.diff(heights.astype(float), 2)).mean(axis=0)
    assert bending[126:129].max() < 1.6 * np.median(bending)


@pytest.mark.parametrize("name", IMAGES)
def test_many_steps_do_not_multiply_the_work(name):
    land = build(name, [GROUND, *[{"kind": "blur", "radius": 10}] * 30], size=65)
    assert np.array_equal(land.window(400, 96, 640, 304).heights, land.heights[45:59, 25:41])


def test_mistakes_are_named():
    with pytest.raises(terrain.InputError, match="quarter-turn needs a square map"):
        build("quarter-turn", [GROUND], size=[65, 33])
    with pytest.raises(terrain.InputError, match="repeats"):
        build("mirror", [{**GROUND, "wrap": True}])
    with pytest.raises(terrain.InputError, match=r"symmetry.*mirror"):
        build("flip")
