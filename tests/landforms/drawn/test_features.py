import json
import pickle

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.errors import InputError
from terrain._landforms.constraints import Basin, Course, Summits
from terrain._landforms.drawn.pinning import pinned

HILLS = {"kind": "srmbm", "wavelength": 700, "elevation": [20, 160]}
PEAK = {"kind": "mountain", "path": [[1400, 1400, 420]], "width": 1100}
TARN = {"kind": "lake", "name": "tarn", "centre": [550, 1450], "radius": 130, "level": 70}
VALLEY = {"kind": "valley", "path": [[620, 1350, 70], [1000, 950], [1500, 600], [2016, 100, -10]], "width": 400}
ERODE = {"kind": "erode", "resolution": 169}
LAYOUTS = {
    "tarn": [HILLS, PEAK, TARN, VALLEY],
    # Drawn in the other order, with a ridge, a tributary, and no heights but the summits'.
    "ridge": [
        {"kind": "fbm", "wavelength": 600, "elevation": [100, 220]},
        {"kind": "valley", "path": [[150, 1000], [950, 750], [2016, 850]]},
        {"kind": "valley", "path": [[800, 60], [1300, 760]], "width": 250},
        {"kind": "lake", "outline": [[520, 700], [850, 640], [850, 900], [540, 980]]},
        {"kind": "lake", "centre": [1700, 250], "radius": 90},
        {"kind": "mountain", "path": [[300, 1700, 380], [900, 1550, 460], [1600, 1750, 350]]},
    ],
}


def build(*steps, seed=5, size=169, sea=0, threads=None):
    scene = {"seed": seed, "grid": {"size": size, "extent": 2016}, "step": list(steps), "water": {"level": sea}}
    return terrain.build(scene, threads=threads)


def at(land, values, points):
    places = (2016 - points[:, 1]) / land.cell_size, points[:, 0] / land.cell_size
    return ndimage.map_coordinates(values, places, order=1, mode="nearest")


def assert_summits_stand(land):
    whole = land._land.grid.whole
    for summits in land._land.surface.found(Summits):
        for east, north, height in summits.points:
            away = np.hypot(whole.east - east, whole.north - north)
            top = np.where(away < summits.width / 5, land.heights, -np.inf).argmax()
            assert away.flat[top] <= 0.01 * 2016
            assert land.heights.flat[top] == pytest.approx(height, rel=0.02)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(5))
def test_erosion_keeps_the_design(layout, seed):
    land = build(*LAYOUTS[layout], ERODE, seed=seed)
    surface, depth = land._land.surface, land._land.by_product("lake")
    assert len(surface.found(Summits)[0].points) == (1 if layout == "tarn" else 3)
    assert_summits_stand(land)

    drawn = np.zeros(depth.shape, bool)
    for basin in surface.found(Basin):
        ashore = basin.shore.distance(land._land.grid.whole, 100)
        assert depth[ashore < 0].min() > 0
        assert np.abs((land.heights + depth)[ashore < 0] - basin.level).max() < 0.01
        # Only the outlet may lie under the water's level.
        assert np.mean(land.heights[(ashore > 0) & (ashore < 18)] < basin.level) < 0.08
        drawn |= ashore < 0
    assert not depth[~drawn].any()

    # The river may wander over the floor, an eighth of the width either way.
    flow = ndimage.maximum_filter(land._land.by_product("flow"), 9)
    main = surface.found(Course)[0].points
    dry = main[(main[:, 2] > 0.5) & (at(land, ndimage.maximum_filter(depth, 5), main) == 0)]
    assert np.abs(at(land, land.heights, dry) - dry[:, 2]).max() < 2.5
    carried = at(land, flow, dry[:-4])
    assert carried[len(carried) // 4 :].min() > 1e5
    assert carried.max() > 0.8 * flow[land.heights > 2].max()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(2))
def test_the_features_hold_without_erosion(layout, seed):
    land = build(*LAYOUTS[layout], seed=seed, size=505)
    assert_summits_stand(land)
    depth = land._land.by_product("lake")
    for basin in land._land.surface.found(Basin):
        ashore = basin.shore.distance(land._land.grid.whole, 100)
        assert depth[ashore < -8].min() > 0
        assert np.mean(land.heights[(ashore > 8) & (ashore < 16)] < basin.level) < 0.05
    for course in land._land.surface.found(Course):
        assert np.diff(course.points[:, 2]).max() <= 0
        dry = course.points[at(land, ndimage.maximum_filter(depth, 9), course.points) == 0]
        assert np.abs(at(land, land.heights, dry) - dry[:, 2]).max() < 2


def test_a_lake_meets_its_shore_without_a_bluff():
    land = build(*LAYOUTS["tarn"], {**ERODE, "resolution": 337}, size=337)
    ashore = land._land.surface.found(Basin)[0].shore.distance(land._land.grid.whole, 100)
    assert np.median(land.heights[(ashore > 0) & (ashore < 6)]) < 70.5


def test_a_roughened_summit_is_pinned_again():
    land = build(HILLS, PEAK, {"kind": "fbm", "wavelength": 40, "elevation": [-30, 30]}, size=253)._land
    heights = pinned(land.surface, land.grid).heights(land.grid.whole)
    assert np.hypot(*np.subtract(np.unravel_index(heights.argmax(), heights.shape), (77, 175))) <= 2
    assert heights.max() == pytest.approx(420, rel=0.01)
    assert np.array_equal(heights[100:], land.heights()[100:])


def test_a_valley_passes_its_points_at_their_heights():
    path = np.array([[100, 1900, 120], [900, 1500, 90], [800, 700, 40], [1900, 200, 30]])
    (course,) = build(HILLS, {"kind": "valley", "path": path.tolist(), "width": 300})._land.surface.found(Course)
    for east, north, height in path:
        gaps = np.hypot(course.points[:, 0] - east, course.points[:, 1] - north)
        assert gaps.min() < 75
        assert course.points[gaps.argmin(), 2] == pytest.approx(height, abs=4)


def test_a_mountain_is_no_cone_a_lake_no_disc_and_both_vary_with_the_seed():
    plain = {"kind": "fbm", "elevation": [80, 80]}
    lands = [build(plain, PEAK, TARN, seed=seed, size=253) for seed in (1, 2)]
    angles = np.linspace(0, 2 * np.pi, 90)
    rings = [at(land, land.heights, 1400 + 250 * np.column_stack([np.cos(angles), np.sin(angles)])) for land in lands]
    assert min(np.ptp(ring) for ring in rings) > 50
    assert np.std(rings[0] - rings[1]) > 15
    for land in lands:
        radii = np.hypot(*(land._land.surface.found(Basin)[0].shore.rings[0] - [550, 1450]).T)
        assert radii.max() > 1.3 * radii.min()
        assert land._land.by_product("step:tarn").sum() * 8**2 == pytest.approx(np.pi * 130**2, rel=0.05)


def test_land_far_from_a_feature_is_untouched():
    changed = build(HILLS, {**PEAK, "width": 400}).heights != build(HILLS).heights
    assert changed[51, 117] and not changed[90:].any() and not changed[:, :80].any()


@pytest.mark.parametrize("eroded", [[], [{**ERODE, "resolution": 65, "keep": {"centre": [400, 400], "radius": 150}}]])
def test_windows_threads_and_pickling_change_no_bit(eroded):
    land = build(*LAYOUTS["tarn"], *eroded, size=611, threads=3)._land
    again = build(*LAYOUTS["tarn"], *eroded, size=611, threads=1)._land
    surface, whole, lake = pickle.loads(pickle.dumps(again.surface)), land.grid.whole, land.by_product("lake")
    for block in whole.blocks(137, 201):
        assert np.array_equal(surface.heights(block), land.heights()[block.within(whole)])
        assert np.array_equal(surface.by_product("lake", block), lake[block.within(whole)])


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize(
    "step",
    [
        {"kind": "mountain", "path": [[0, 0]]},
        {"kind": "mountain", "path": [[0, 2016, 300], [2016, 2016]], "width": 8000},
        {"kind": "mountain", "path": [[900, 900, 300], [901, 900, 310]], "width": 5},
        {"kind": "mountain", "path": [[500, 500], [1500, 500], [1000, 1500], [500, 500]]},
        {"kind": "valley", "path": [[0, 0], [2016, 0]]},
        {"kind": "valley", "path": [[900, 900], [901, 900]]},
        {"kind": "valley", "path": [[100, 900, 50], [1900, 900, 50]], "width": 30},
        {"kind": "valley", "path": [[100, 900, 900], [1900, 900, -500]], "width": 8000},
        {"kind": "lake", "centre": [0, 0]},
        {"kind": "lake", "centre": [900, 900], "radius": 1},
        {"kind": "lake", "centre": [900, 900], "radius": 5000},
        {"kind": "lake", "centre": [900, 900], "level": -50},
        {"kind": "lake", "outline": [[-900, 900], [3000, 1900], [3000, 1905]]},
    ],
)
def test_awkward_features_give_sound_land(step):
    for steps in ([HILLS, step], [step]):
        heights = build(*steps, {"kind": "erode", "resolution": 33}, size=(33, 33)).heights
        assert heights.min() > -600 and heights.max() < 3000


def test_a_file_may_hold_several_lakes_with_islands(tmp_path):
    def square(west, south, side):
        return [[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]]

    parts = [[square(200, 200, 600), square(420, 420, 160)], [square(1400, 1400, 300)]]
    file = tmp_path / "lakes.geojson"
    file.write_text(json.dumps({"type": "MultiPolygon", "coordinates": parts}))
    land = build(HILLS, {"kind": "lake", "outline": str(file)})
    wet = at(land, land._land.by_product("lake"), np.array([[300, 500], [1550, 1550], [500, 500], [1100, 1100]])) > 0
    assert wet.tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (
            {"kind": "valley", "path": [[0, 0, 50], [500, 500], [900, 900, 80]]},
            "climbs from 50 m at point 1 to 80 m at",
        ),
        ({"kind": "valley", "path": [[5, 5], [5, 5]]}, "two or more different points"),
        ({"kind": "valley", "path": [[0, 0], [900, 900], [900, 0], [0, 900]]}, "crosses itself"),
        ({"kind": "mountain", "path": [[100, 100], [3000, 100]]}, r"point 2, \[3000, 100\], is off the map"),
        ({"kind": "mountain", "path": [[100, 100]], "width": 1e6}, "width: must be from"),
        ({"kind": "mountain", "path": [[n, 100, 300] for n in range(201)]}, "the limit is 200"),
        ({"kind": "lake", "centre": [-5, 100]}, "is off the map"),
        ({"kind": "lake", "outline": [[0, 0], [900, 900], [900, 0], [0, 900]]}, "crosses itself"),
    ],
)
def test_mistakes_name_the_step_and_the_cause(step, words):
    with pytest.raises(InputError, match=rf"step 2 \({step['kind']}\): .*{words}"):
        build(HILLS, step)


def test_a_summit_under_the_ground_is_pointed_out_and_digs_no_pit():
    with pytest.warns(terrain.TerrainWarning, match="lower than the ground"):
        heights = build(HILLS, {"kind": "mountain", "path": [[900, 900, 5]]}).heights
    assert (heights - build(HILLS).heights).min() > -2
