"""A small world, of 25 km with 390 m cells like a large one's, so that it has the same five levels."""

import pickle
from collections import defaultdict

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.grid import Grid
from terrain._landforms.refinement.blocks import blended
from terrain._landforms.refinement.floodplains import with_floodplains
from terrain._landforms.refinement.held_valleys import HeldValleys
from terrain._landforms.refinement.thalwegs import bank_height
from terrain._landforms.refinement.tracing import Flow

EXTENT = 25000
STEPS = [
    {"kind": "srmbm", "wavelength": 9000, "shape": "y", "mix": 2, "elevation": [-150, 1300]},
    {"kind": "erode", "resolution": 65, "valley_spacing": 3000, "lakes": 0},
    {"kind": "refine"},
    {"kind": "detail"},
    {"kind": "rivers"},
]
LEVEL = 10000, 11000, 11500, 12500


def world(*later, steps=STEPS, **grid):
    scene = {"format": 2, "seed": 4, "water": {"level": 0}, "step": [*steps, *later]}
    return terrain.build(scene | {"grid": {"extent": EXTENT, **grid}})


def lines(land):
    return [np.array(feature["geometry"]["coordinates"]) for feature in land.features("rivers")["features"]]


@pytest.fixture(scope="module")
def level():
    return world(size=301, window=LEVEL)


@pytest.fixture(scope="module")
def whole():
    return world(size=513)


def test_the_blocks_weights_sum_to_one():
    window = Grid.of(70, 45).whole
    np.testing.assert_allclose(blended(window, 16, 3, lambda _, part: np.ones(part.shape, np.float32)), 1, atol=1e-6)


def test_a_level_is_that_part_of_its_world(level):
    assert (level.size, level.cell_size, level.extent) == ((301, 301), 5, pytest.approx(1500))
    assert level.origin == pytest.approx(LEVEL[:2])


def test_windows_agree_bit_for_bit_in_any_order_and_after_pickling(level):
    beside = world(size=201, window=(11000, 11500, 12000, 12500))
    for name in ("water", "flow", "rock"):
        np.testing.assert_array_equal(beside.map(name)[:, :101], level.map(name)[:201, 200:])
    np.testing.assert_array_equal(beside.heights[:, :101], level.heights[:201, 200:])
    sent = pickle.loads(pickle.dumps(level._land))
    part = next(level._land.window.blocks(37, 53))
    np.testing.assert_array_equal(sent.heights(part), level.heights[:37, :53])


def test_new_valleys_go_below_the_coarse_land_and_crests_above(whole):
    coarse = world(size=513, steps=[*STEPS[:2], {"kind": "refine", "strength": 0.05}]).heights
    change = (whole.heights - coarse)[coarse > 200]
    assert np.quantile(change, 0.05) < -5 < 5 < np.quantile(change, 0.95)
    assert abs(change.mean()) < 0.5 * change.std()


def test_no_seam_shows_between_blocks(whole):
    bends = np.abs(np.diff(whole.heights, 2, axis=1)).mean(axis=0)
    assert 0.75 < bends[186:197].mean() / bends[150:233].mean() < 1.25


def test_every_river_runs_down_to_the_sea_or_the_edge(whole):
    rivers, starts = lines(whole), defaultdict(list)
    for line in rivers:
        assert np.all(np.diff(line[:, 2]) <= 0)
        starts[tuple(line[0, :2].round(2))].append(line[0, 2])
    assert len(rivers) > 200
    for east, north, height in (line[-1, :3] for line in rivers):
        at_edge = min(east, north, EXTENT - east, EXTENT - north) < 1
        following = starts[round(east, 2), round(north, 2)]
        assert at_edge or height < 0.01 or (following and following[0] <= height + 1e-3)


def test_a_level_has_streams_with_water_in_them(level):
    rivers = lines(level)
    kilometres = sum(np.hypot(*np.diff(line[:, :2], axis=0).T).sum() for line in rivers) / 1000
    assert 1 < kilometres / 1.5**2 < 5
    points = np.vstack(rivers)
    rows, columns = (np.rint(metres / 5).astype(int) for metres in (LEVEL[3] - points[:, 1], points[:, 0] - LEVEL[0]))
    assert np.quantile(np.abs(ndimage.minimum_filter(level.heights, 3)[rows, columns] - points[:, 2]), 0.9) < 2.5
    assert (ndimage.maximum_filter(level.map("water"), 3)[rows, columns] > 0).mean() > 0.7


def test_a_mountain_river_has_a_floor_that_falls_towards_it():
    grid, row = Grid.of(65, 65, 640), 32
    coarse = (0.5 * np.abs(grid.whole.north - 320) + 0.05 * grid.whole.east).astype(np.float32)
    areas = np.full(65, 30e6, np.float32)
    flow = Flow(grid.whole.east[0] + 320j, coarse[row] - bank_height(areas), areas, areas)
    held, even = HeldValleys(grid, row * 65 + np.arange(65), flow, np.full(65, 0.05)), np.zeros(grid.shape, np.float32)
    across = with_floodplains(coarse, held, even, even)[0][row:, 32] - coarse[row, 32]
    assert 0 < across[2] < across[4] < 3
    assert across[12] == pytest.approx(0.5 * 120, abs=2)


def test_a_site_and_a_road_are_placed_in_the_worlds_metres(level):
    site = {"kind": "flatten", "name": "camp", "centre": [10700, 11800], "radius": 50}
    road = {"kind": "road", "path": [[10700, 11800], [11200, 12000]], "grade": 20}
    built = world(site, road, size=301, window=LEVEL)
    assert built.map("camp")[140, 140] == 1
    assert np.ptp(built.heights[137:144, 137:144]) < 1 < np.ptp(level.heights[137:144, 137:144])
    assert built.features("roads")["features"][0]["geometry"]["coordinates"][-1][:2] == pytest.approx([11200, 12000])
    np.testing.assert_array_equal(built.heights[:8, :8], level.heights[:8, :8])


def test_a_coarse_elevation_model_is_refined_about_its_own_heights(whole):
    coarse = ndimage.uniform_filter(whole.heights, 8)[::8, ::8]
    step = {"kind": "import", "file": coarse, "cell_size": EXTENT / 64}
    fine = terrain.build({"format": 2, "grid": {"size": 257}, "step": [step, {"kind": "refine"}]}).heights
    assert np.abs(ndimage.uniform_filter(fine, 4)[::4, ::4] - coarse).mean() < 0.02 * np.ptp(coarse)
    assert np.abs(ndimage.laplace(fine)).mean() > 2 * np.abs(ndimage.laplace(ndimage.zoom(coarse, 4))).mean()


def test_all_the_streams_of_a_large_world_are_refused_at_once():
    steps = [{"kind": "fbm"}, {"kind": "refine", "resolution": 33}, {"kind": "rivers"}]
    with pytest.raises(terrain.InputError, match="too many to list; take a window"):
        world(steps=steps, extent=400000, size=200001).features("rivers")


def test_all_the_trees_of_a_world_are_refused_before_it_is_eroded(monkeypatch, tmp_path):
    monkeypatch.setattr("terrain._scene.steps.erode.Erode.apply", lambda *_: pytest.fail("it was eroded"))
    with pytest.raises(terrain.InputError, match=r"gives up to .* take a part with grid\.window"):
        terrain.build("world").save(tmp_path / "trees.csv")


@pytest.mark.parametrize(
    ("later", "grid", "message"),
    [
        ([], {"window": [0, 0, 26000, 100]}, "grid: window: must lie within the world"),
        ([], {"window": [500, 0, 100, 100]}, "window: west must be less than east"),
        ([], {"window": [0, 0, 10, 10]}, "can be no closer than 0.0238 m"),
        ([], {"symmetry": "mirror"}, "symmetry: cannot be had with the step `refine`"),
        ([{"kind": "refine"}], {"size": 33}, "refined already"),
        ([{"kind": "rivers", "meanders": 2}], {"size": 33}, "meanders: does not apply after `refine`"),
    ],
)
def test_mistakes_are_named(later, grid, message):
    with pytest.raises(terrain.InputError, match=message):
        _ = world(*later, **grid).heights
