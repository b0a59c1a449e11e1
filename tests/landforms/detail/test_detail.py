import pickle

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.grid import Grid, Window
from terrain._core.raster import Raster
from terrain._landforms.hydrology.flooding import flood
from terrain._scene.step import StepContext
from terrain._scene.steps.detail import Detail

FIELD = {"kind": "srmbm", "hurst": [0.7, 0.98], "wavelength": 1800, "elevation": [0, 1100]}
ERODE = {"kind": "erode", "resolution": 193, "valley_spacing": 700, "lakes": 0}


def build(size, *steps, extent=3840, **tables):
    return terrain.build({"seed": 2, "grid": {"size": size, "extent": extent}, "step": list(steps), **tables})


def bends(heights):
    return np.abs(ndimage.laplace(heights.astype(float)))


@pytest.fixture(scope="module")
def land():
    return build(769, FIELD, ERODE, {"kind": "detail"})


@pytest.fixture(scope="module")
def plain():
    return ndimage.zoom(build(193, FIELD, ERODE).heights, 769 / 193)


@pytest.mark.parametrize("size", [97, 193, 700, 769, 9001])
def test_any_window_has_the_bits_of_a_larger_one(land, size):
    surface = land._land.surface
    grid, side = land._land.grid.resized(size), min(size, 300)
    for corner in (0, size - side):
        outer = Window(grid, corner, corner, side, side)
        whole = [surface.heights(outer), surface.by_product("rock", outer), surface.by_product("scree", outer)]
        # A copy remembers nothing of what the original has computed.
        copy = pickle.loads(pickle.dumps(surface))
        for part in list(outer.blocks(side // 2 + 7, side // 3 + 2))[::-1]:
            found = [copy.heights(part), copy.by_product("rock", part), copy.by_product("scree", part)]
            assert all(np.array_equal(a, b[part.within(outer)]) for a, b in zip(found, whole, strict=True))


def test_a_coarse_output_is_the_same_land(land):
    coarse = land._land.heights(land._land.grid.resized(193).whole)
    assert (coarse - land.heights[::4, ::4]).std() < 0.003 * np.ptp(coarse)


def test_the_land_below_stays(land, plain):
    assert np.sqrt(np.mean((land.heights - plain) ** 2)) < 0.01 * np.ptp(plain)


def test_higher_ground_is_rougher_and_barer(land):
    low, high = (land.heights < np.quantile(land.heights, 0.3)), (land.heights > np.quantile(land.heights, 0.9))
    rock = land._land.by_product("rock")
    assert np.median(bends(land.heights)[high]) > 2 * np.median(bends(land.heights)[low])
    assert rock[high].mean() > 0.3 > 0.1 > rock[low].mean()


def test_rock_is_rough_and_debris_is_smooth(land):
    rock, scree = (ndimage.binary_erosion(land._land.by_product(name) > 0.9) for name in ("rock", "scree"))
    assert np.median(bends(land.heights)[rock]) > 3 * np.median(bends(land.heights)[scree])


def test_the_ground_still_drains(land):
    flooded, _ = flood(land.heights.copy(), land._land.grid, None)
    assert np.mean(flooded - land.heights > 0.25) < 0.008


def cone(**keys):
    """The detail on a cone, which has every bearing alike."""
    grid = Grid.of(129, 129, 2560)
    below = Raster(1000 - 0.5 * np.hypot(grid.whole.east - 1280, grid.whole.north - 1280))
    fine = grid.refined(4).whole
    surface = Detail(resolution=129, rock=0, **keys).apply(below, StepContext(grid, 3, None, None))
    radius, bearing = np.hypot(fine.east - 1280, fine.north - 1280), np.arctan2(fine.north - 1280, fine.east - 1280)
    return surface.heights(fine) - below.heights(fine), (radius > 300) & (radius < 1200), bearing


def test_gullies_run_downhill_and_favour_no_bearing():
    change, ring, bearing = cone(gullies=2, roughness=0, scree=0)
    south, east = np.gradient(change)
    down, across = east * np.cos(bearing) - south * np.sin(bearing), east * np.sin(bearing) + south * np.cos(bearing)
    assert across[ring].std() > 2 * down[ring].std()
    folded = np.abs((np.degrees(bearing) + 45) % 90 - 45)
    depths = [change[ring & (folded // 15 == sector)].std() for sector in range(3)]
    assert max(depths) < 1.35 * min(depths)


def test_with_nothing_asked_for_a_slope_stays_smooth():
    change, ring, _ = cone(gullies=0, roughness=0, scree=0)
    assert bends(change)[ring].max() < 0.05


def test_the_sea_floor_is_left_as_it_is():
    before, after = (
        build(385, FIELD, *steps, water={"level": 400}).heights
        for steps in ([], [{"kind": "detail", "resolution": 193}])
    )
    deep = ndimage.binary_erosion(before < 400, iterations=6)
    assert deep.any()
    assert np.array_equal(before[deep], after[deep])


def test_land_that_repeats_still_does():
    tile = build(513, {**FIELD, "wrap": True}, {"kind": "detail", "resolution": 129}).heights
    assert np.array_equal(tile[0], tile[-1])
    assert np.array_equal(tile[:, 0], tile[:, -1])
    across = np.abs(tile[1] - 2 * tile[0] + tile[-2]).mean()
    assert across < 1.3 * np.abs(np.diff(tile[:12], 2, axis=0)).mean()


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize(("extent", "top"), [(0.01, 0.001), (50, 0), (50, 10), (1e7, 9000)])
def test_any_scale_gives_land_of_about_the_same_height(extent, top):
    heights = build(
        (70, 41), {"kind": "fbm", "elevation": [0, top]}, {"kind": "detail", "resolution": 33}, extent=extent
    ).heights
    assert -0.2 * top - 1e-6 <= heights.min() <= heights.max() <= 1.2 * top + 1e-6


@pytest.mark.parametrize("cell", [30, 90])
def test_a_files_land_averages_back_to_it(cell, tmp_path):
    coarse = build(49, {"kind": "fbm", "hurst": 0.9, "elevation": [0, 12 * cell]}, extent=48 * cell).heights
    np.save(tmp_path / "place.npy", coarse)
    file = {"kind": "import", "file": str(tmp_path / "place.npy"), "cell_size": cell}
    fine = build(48 * 9 + 1, file, {"kind": "detail"}, extent=48 * cell).heights
    error = (ndimage.uniform_filter(fine, 9)[::9, ::9] - coarse)[1:-1, 1:-1]
    assert np.sqrt(np.mean(error**2)) < 0.01 * np.ptp(coarse)
    assert abs(error.mean()) < 0.001 * np.ptp(coarse)
