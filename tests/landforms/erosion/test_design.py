import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import terrain
from terrain._core.grid import Grid
from terrain._landforms.hydrology.flooding import flood
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step
from terrain._landforms.periodic_grid import PeriodicGrid, surrounded

FIELD = {"kind": "srmbm", "hurst": [0.9, 0.99], "wavelength": 700, "elevation": [20, 320]}
DISC = {"centre": [1000, 1000], "radius": 250}


def build(*steps, size=129, seed=1):
    return terrain.build({"seed": seed, "grid": {"size": size, "extent": 2048}, "step": list(steps)})


def erode(**keys):
    return {"kind": "erode", "resolution": 129, **keys}


def from_the_centre(land):
    whole = land._land.grid.whole
    return np.hypot(whole.east - 1000, whole.north - 1000)


def test_the_solver_grades_the_land_upstream_to_a_sill():
    grid = Grid.of(41, 3, 400.0)
    lowest = np.zeros(grid.shape, np.float32)
    lowest[:, 20] = 50
    outlets = Outlets(np.arange(3) * 41, np.zeros(3, np.float32))
    heights, _ = implicit_step(grid, np.full(grid.shape, 100, np.float32), outlets, 1e9, 0.01, 1e6, lowest)
    expected = np.where(np.arange(41) < 20, 0, 48) + 0.1 * np.arange(41)
    assert heights[1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_kept_ground_is_untouched_and_has_no_pit_or_rim(seed):
    before, land = build(FIELD, size=257, seed=seed).heights, build(FIELD, erode(keep=DISC), size=257, seed=seed)
    away, change = from_the_centre(land), land.heights - before
    assert not change[away < 240].any()
    assert np.abs(change[away > 500]).mean() > 10
    slopes = np.hypot(*np.gradient(land.heights, 8))
    collar, around = (away > 240) & (away < 320), (away > 320) & (away < 600)
    assert np.quantile(slopes[collar], 0.95) < 1.3 * np.quantile(slopes[around], 0.95)
    assert np.abs(change[away < 270]).mean() < 0.5
    # The land falls away to its eroded level: it neither rises nor dips on the way.
    rings = [change[(away > inner) & (away < inner + 40)].mean() for inner in (250, 290, 330)]
    assert 1 > rings[0] > rings[1] > change[away > 330].mean() - 15 and rings[0] > rings[2]
    coarse = build(FIELD, seed=seed), build(FIELD, erode(keep=DISC), seed=seed)
    old, new = (flood(each.heights, each._land.grid, None)[0] - each.heights for each in coarse)
    assert (new - old)[away[::2, ::2] > 250].max() < 2
    assert np.array_equal(land._land.by_product("kept") > 0.5, away < 250)


def test_hard_rock_loses_less_and_stands_steeper():
    soft, hard = (build(FIELD, erode(uplift=False, hardness=mask)) for mask in (0, DISC))
    inside, before = from_the_centre(soft) < 220, build(FIELD).heights
    assert (before - hard.heights)[inside].mean() < 0.3 * (before - soft.heights)[inside].mean()
    assert np.hypot(*np.gradient(hard.heights)).max() > 1.5 * np.hypot(*np.gradient(soft.heights)).max()


@pytest.mark.parametrize("strength", [0.3, 1])
def test_without_uplift_only_sediment_raises_the_ground(strength):
    land = build(FIELD, erode(uplift=False, strength=strength, strata=40))
    rise = land.heights - build(FIELD).heights
    assert rise.mean() < -5
    assert (rise - ndimage.maximum_filter(land._land.by_product("sediment"), 3) * 2.3).max() < 0.01


def test_hollows_that_silt_cannot_fill_are_dry_unless_lakes_are_asked_for():
    pitted = {"kind": "fbm", "hurst": 0.99, "wavelength": 200, "elevation": [0, 100]}
    depths = [build(pitted, erode(strength=0.001, lakes=count))._land.by_product("lake") for count in (0, 2)]
    assert [ndimage.label(depth > 0, np.ones((3, 3)))[1] for depth in depths] == [0, 2]


def test_a_tile_is_solved_as_the_middle_of_its_repeats():
    tile, wide = PeriodicGrid.like(Grid.of(33, 25, 320.0)), Grid.of(97, 73, 960.0)
    start = surrounded(np.random.default_rng(0).uniform(50, 60, tile.shape).astype(np.float32), 0, 0)
    sink = np.zeros(tile.shape, bool)
    sink[3, 30] = True

    def solved(grid, start, sinks):
        cells = np.flatnonzero(sinks)
        return implicit_step(grid, start, Outlets(cells, np.zeros(len(cells), np.float32)), 0.0, 0.1, 0.1)

    heights, drainage = solved(tile, start, sink)
    repeated, _ = solved(wide, surrounded(start, 24, 32), surrounded(sink, 24, 32))
    assert np.abs(heights - repeated[24:-24, 32:-32]).max() < 0.1
    assert drainage.area(tile)[3, 30] == pytest.approx(320 * 240)


@pytest.mark.parametrize("repeats", [True, False])
@pytest.mark.parametrize("size", [129, 385])
def test_a_wrapped_erosion_has_no_seam(repeats, size):
    land = build({**FIELD, "wrap": repeats}, erode(wrap=True), size=size)
    flow = land._land.by_product("flow")
    for heights, area in ((land.heights, flow), (land.heights.T, flow.T)):
        assert np.abs(heights[0] - heights[-1]).max() < 1e-3
        assert area[0] == pytest.approx(area[-1], rel=1e-2)
        bends = np.abs(np.diff(surrounded(heights, 1, 0), 2, axis=0)).mean(axis=1)
        assert 0.5 < bends[0] / np.median([*bends[1:16], *bends[-16:-1]]) < 1.5
    assert max(flow[0].max(), flow[:, 0].max()) > 0.03 * 2048**2


@pytest.mark.parametrize("size", [2, 3, (2, 90), (70, 41)])
@pytest.mark.parametrize("resolution", [2, 50])
def test_tiny_and_narrow_tiles(size, resolution):
    land = build({**FIELD, "wrap": True}, erode(wrap=True, resolution=resolution, keep="z > 0.9"), size=size)
    assert land.heights.min() > 0 and land.heights.max() < 400 and land._land.by_product("flow").min() >= 0


@pytest.mark.filterwarnings("ignore:.*8 bits")
def test_a_block_out_keeps_its_layout_and_its_flats_and_loses_its_walls(tmp_path):
    painted = np.full((129, 129), 40, np.uint8)
    painted[:30], painted[55:100, 20:65] = 230, 130
    Image.fromarray(painted).save(tmp_path / "blocks.png")
    imported = {"kind": "import", "file": str(tmp_path / "blocks.png"), "cell_size": 16, "elevation": [0, 220]}
    recipe = [
        {"kind": "blur", "radius": 80},
        {"kind": "warp", "wavelength": 100, "distance": 25},
        erode(resolution=257, keep="slope < 0.1", uplift=False, strength=0.3),
    ]
    before, after = build(imported, size=257).heights, build(imported, *recipe, size=257).heights
    inland = ndimage.distance_transform_edt(ndimage.morphological_gradient(before, 3) < 0.01) * 8
    assert np.abs(after - before)[inland > 180].max() < 0.1
    assert np.corrcoef(before.ravel(), after.ravel())[0, 1] > 0.95
    assert np.hypot(*np.gradient(after, 8)).max() < 0.4 * np.hypot(*np.gradient(before, 8)).max()
    # The ruled foot of the northern wall now wanders.
    assert np.std((after[:100, 150:] > 110).sum(axis=0)) * 8 > 12
