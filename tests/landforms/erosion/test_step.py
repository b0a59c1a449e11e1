import pickle

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.errors import InputError
from terrain._core.grid import Grid, Window
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._landforms.erosion.simulation import simulate
from terrain._scene.step import StepContext
from terrain._scene.steps.erode import Erode

FIELD = {"kind": "srmbm", "wavelength": 5000, "elevation": [200, 3400]}
BY_PRODUCTS = ("flow", "sediment", "lake")


def build(size=129, extent=20000, field=FIELD, sea=None, threads=None, **erode):
    steps = [field, {"kind": "erode", "resolution": 129, **erode}]
    scene = {"seed": 3, "grid": {"size": size, "extent": extent}, "step": steps}
    return terrain.build(scene if sea is None else {**scene, "water": {"level": sea}}, threads=threads)


def slopes(land):
    return np.hypot(*np.gradient(land.heights, land.cell_size))


def eroded(below, grid, sea=None, **erode):
    return Erode(resolution=grid.columns, **erode).apply(below, StepContext(grid, 1, sea, None))


@pytest.mark.parametrize(
    ("erode", "sea"),
    [({}, None), ({"strength": 0.01}, None), ({"sediment": 5, "strata": 200}, 900), ({"rounding": 300}, None)],
)
def test_eroded_is_deposited_plus_exported(erode, sea):
    land = build(strength=0)._land
    erosion = Erode(**erode).parameters(land.surface, StepContext(land.grid, 1, sea, None))
    outcome = simulate(land.surface, land.grid, erosion)
    cell = land.grid.cell_size**2
    removed, deposited = (depth.sum(dtype=float) * cell for depth in (outcome.eroded, outcome.sediment))
    exported = outcome.exported(land.grid)
    assert outcome.eroded.min() >= 0 and outcome.sediment.min() >= 0
    assert deposited > 0 and exported >= -1e-5 * removed
    assert removed == pytest.approx(deposited + exported, rel=1e-5)
    assert (outcome.lifted - outcome.heights).sum(dtype=float) * cell == pytest.approx(exported, abs=1e-5 * removed)


def test_threads_change_no_bit():
    one, three = (build(700, resolution=200, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.heights, three.heights)
    for name in BY_PRODUCTS:
        assert np.array_equal(one._land.by_product(name), three._land.by_product(name))


@pytest.mark.parametrize("size", [50, 129, (431, 300)])
def test_windows_and_pickling_change_no_bit(size):
    land = build(size)._land
    surface, whole = pickle.loads(pickle.dumps(land.surface)), land.grid.whole
    for block in whole.blocks(37, 49):
        assert np.array_equal(surface.heights(block), land.heights()[block.within(whole)])
    for name in BY_PRODUCTS:
        values = land.by_product(name)
        for block in whole.blocks(37, 49):
            assert np.array_equal(surface.by_product(name, block), values[block.within(whole)])


def test_no_strength_changes_nothing_and_more_changes_more():
    bare = terrain.build({"seed": 3, "grid": {"size": 129, "extent": 20000}, "step": [FIELD]}).heights
    changes = [np.abs(build(strength=strength).heights - bare).mean() for strength in (0, 0.001, 0.1, 0.4, 2)]
    assert changes[0] == 0 and changes[1] < 5
    assert changes == sorted(set(changes))


@pytest.mark.parametrize(("extent", "top"), [(1000, 250), (20000, 3400), (200000, 3400), (2000, 3400)])
def test_the_height_range_is_kept_at_any_extent(extent, top):
    heights = build(extent=extent, field={"kind": "srmbm", "elevation": [200, top]}).heights
    low, high = (np.array([heights.min(), heights.max()]) - 200) / (top - 200)
    assert -0.03 < low < 0.1 and 0.75 < high < 1.03


@pytest.mark.parametrize("size", [2, 3, (2, 90), (200, 3), (70, 41)])
@pytest.mark.parametrize("resolution", [2, 50])
def test_tiny_and_narrow_maps(size, resolution):
    land = build(size, extent=3000, resolution=resolution, strata=100, rounding=20)
    assert land.heights.dtype == np.float32 and land.heights.min() > 0 and land.heights.max() < 3800
    for name in BY_PRODUCTS:
        assert land._land.by_product(name).min() >= 0


@pytest.mark.parametrize("height", [0, 500])
def test_flat_land_stays_flat(height):
    land = build(300, field={"kind": "fbm", "elevation": [height, height]})
    assert np.abs(land.heights - height).max() < 1e-3
    assert land._land.by_product("lake").max() == 0


def test_the_sea_bed_is_left_alone_and_takes_the_rivers():
    before, land = build(strength=0).heights, build(sea=1300)
    sea = before <= 1300
    assert np.array_equal(land.heights[sea], before[sea])
    mouth = np.unravel_index(land._land.by_product("flow").argmax(), sea.shape)
    assert ndimage.binary_dilation(sea, iterations=2)[mouth]


def test_a_base_level_below_the_sea_drowns_the_valleys():
    assert build(sea=0).heights.min() > 0
    assert 0.02 < np.mean(build(sea=0, base_level=-1200).heights < 0) < 0.5


def test_lakes_are_level_and_no_more_than_asked_for():
    land = build(513, resolution=257, lakes=2)
    depth = land._land.by_product("lake")
    labels, count = ndimage.label(depth > 0.5)
    surfaces = {round(float(np.median((land.heights + depth)[labels == lake + 1]))) for lake in range(count)}
    assert 1 <= len(surfaces) <= 2
    for lake in range(count):
        assert np.ptp((land.heights + depth)[labels == lake + 1]) < 0.5
    assert build(lakes=0)._land.by_product("lake").max() == 0


def test_a_crater_keeps_its_lake_under_light_erosion():
    grid = Grid.of(129, 129, 10000.0)
    radius = np.hypot(grid.whole.x - 0.5, grid.whole.y - 0.5)
    cone = Raster(1200 * np.exp(-(((radius - 0.15) / 0.12) ** 2)))
    assert eroded(cone, grid, strength=0.1).by_product("lake", grid.whole)[64, 64] > 300


def test_parameters_do_what_they_say():
    def bends(land):
        return np.abs(ndimage.laplace(land.heights)).mean()

    plain = build()
    assert bends(build(rounding=300)) < 0.5 * bends(plain)
    assert np.quantile(slopes(build(strength=0.4, talus=20)), 0.9) < np.quantile(slopes(build(strength=0.4)), 0.9)
    assert np.mean(slopes(build(glaciers=0)) < 0.1) < np.mean(slopes(build(glaciers=2)) < 0.1)
    assert bends(build(valley_spacing=500)) > bends(build(valley_spacing=2500))
    assert bends(build(strata=500)) > 1.2 * bends(plain)
    assert slopes(build(rock_variation=0)).std() < slopes(build(rock_variation=1)).std()
    none, some, much = (build(sediment=amount)._land.by_product("sediment").mean() for amount in (0, 1, 3))
    assert 3 * none < some < much


def test_what_earlier_steps_know_is_passed_on():
    assert np.array_equal(build()._land.by_product("holder"), build(strength=0)._land.by_product("holder"))


def test_a_river_is_a_smooth_unbroken_line_when_magnified():
    grid = Grid.of(65, 65, 6400.0)
    x, y = grid.whole.x, grid.whole.y
    valley = Raster(300 * x + 2000 * np.abs(y - 0.3 - 0.4 * x))
    surface = eroded(valley, grid, strength=0.001, sediment=0)
    flow = surface.by_product("flow", Window(grid.refined(16), 0, 100, 1025, 500))
    assert flow.max(axis=0).min() > 5e6
    course = (flow**4 / (flow**4).sum(axis=0, dtype=float) * np.arange(1025)[:, None]).sum(axis=0)
    # A staircase would swing between level and 45 degrees.
    assert np.std((course[16:] - course[:-16]) / 16) < 0.2


def test_heights_that_are_not_numbers_are_refused():
    grid = Grid.of(33, 33, 1000.0)
    values = np.ones(grid.shape)
    values[5, 5] = np.nan
    with pytest.raises(InputError, match="not finite"):
        evaluate(eroded(Raster(values), grid), grid.whole)


def test_a_resolution_beyond_memory_is_refused_at_once(run, monkeypatch):
    monkeypatch.setattr("terrain._core.memory.available_memory", lambda: 2**31)
    outcome = run("build", "alps", "--set", "step.2.resolution=8193", "-o", "a.npy")
    assert outcome.status == 2
    assert "GiB" in outcome.err and "resolution" in outcome.err


@pytest.mark.parametrize("talus", [5, 10])
def test_fans_neither_bury_steep_land_nor_end_in_walls(talus):
    land = terrain.build("alps", size=257, overrides={"step.2.talus": talus, "step.2.resolution": 257})
    sediment = land.map("sediment")
    assert np.mean(sediment > 100) < 0.03
    assert land.map("slope")[sediment > 30].max() < 55


def test_strong_erosion_leaves_no_wall_along_a_high_edge():
    def rise(version, seed):
        field = {"kind": "srmbm", "shape": "y", "mix": 2, "elevation": [200, 2500]}
        steps = [field, {"kind": "erode", "strength": 3, "resolution": 129}]
        scene = {"format": version, "seed": seed, "grid": {"size": 129, "extent": 16000}, "step": steps}
        heights = terrain.build(scene).heights
        return (heights[0] - heights[4]).mean() / 500

    saved, now = (np.mean([rise(version, seed) for seed in range(4)]) for version in (1, 2))
    assert saved > 0.3 and abs(now) < 0.15
