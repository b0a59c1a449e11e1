"""The coast step, on shores of a known shape."""

import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.grid import Grid
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._landforms.coast.exposure import exposure
from terrain._landforms.constraints import Basin, Course, Summits
from terrain._landforms.shapes import Strip
from terrain._landforms.signed_distance import signed_distance
from terrain._scene.entry import Entry
from terrain._scene.step import StepContext
from terrain._scene.steps.coast import Coast

GRID = Grid.of(501, 501, 2000.0)
X, Y = np.broadcast_arrays(GRID.whole.east, GRID.whole.north)
# Headlands at x = 500 and 1500, and a bay between them.
INLAND = Y - 900 - 300 * np.cos(2 * np.pi * (X - 1000) / 1000)
BAYS = np.where(INLAND > 0, 90 * np.tanh(INLAND / 250), 25 * np.tanh(INLAND / 400))
HEADLAND, BAY = (np.abs(X - 500) < 120), (np.abs(X - 1000) < 120)


class Ground(Raster):
    def __init__(self, heights, *drawn):
        super().__init__(heights)
        self.drawn = drawn

    def features(self):
        return self.drawn


def coast(heights, *drawn, grid=GRID, seed=1, level=0.0, **keys):
    return Coast(**keys).apply(Ground(heights, *drawn), StepContext(grid, seed, level, None))


@cache
def bays(seed=1):
    return coast(BAYS, seed=seed)


def degrees(heights, cell=GRID.cell_size):
    return np.degrees(np.arctan(np.hypot(*np.gradient(heights, cell))))


def test_the_distance_to_a_round_shore_is_true_between_samples():
    true = 600 - np.hypot(X - 1000, Y - 1000)
    found = signed_distance(np.float32(true * (2 + np.sin(X / 300))), GRID)
    assert np.abs(found - true)[np.abs(true) < 300].max() < 0.3 * GRID.cell_size


def test_the_side_that_faces_the_swell_is_the_exposed_one():
    inland = np.float32(400 - np.hypot(X - 1000, Y - 1000))
    waves = exposure(inland, GRID, np.radians(90), 40)
    assert waves[250, 350] > 1.8 * waves[250, 150]
    assert waves[150, 250] == pytest.approx(waves[350, 250], rel=0.1)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_headlands_get_cliffs_and_bays_get_beaches(seed):
    land = bays(seed)
    heights, beach, rock = land.heights(GRID.whole), *(land.by_product(name, GRID.whole) for name in ("beach", "rock"))
    shore = np.abs(heights) < 1
    assert degrees(BAYS).max() < 40 < 60 < degrees(heights)[HEADLAND].max()
    assert rock[shore & HEADLAND].mean() > 0.7 > 0.2 > beach[shore & HEADLAND].mean()
    assert beach[shore & BAY].mean() > 0.7 > 0.2 > rock[shore & BAY].mean()
    assert np.median(degrees(heights)[(beach > 0.9) & (heights > 0)]) < 6
    assert (land.by_product("kept", GRID.whole)[(beach > 0.6) | (rock > 0.6)] > 0.99).all()


def test_ground_far_from_the_shore_is_as_it_was():
    far = Y > 1600
    assert np.array_equal(bays().heights(GRID.whole)[far], np.float32(BAYS)[far])
    for name in ("beach", "rock", "kept"):
        assert not bays().by_product(name, GRID.whole)[far].any()
    footprint = bays().footprint(GRID.whole)
    assert not footprint[far].any()
    assert footprint[(np.abs(bays().heights(GRID.whole) - BAYS) > 3) & (BAYS > 0)].min() > 0.9


def test_retreat_is_the_land_lost_on_an_open_shore():
    slope = 0.3 * (Y - 800)
    for retreat in (40, 160):
        high = coast(slope, retreat=retreat, stacks=0, beaches=0).heights(GRID.whole) > 6
        assert 800 + retreat == pytest.approx(2000 - GRID.cell_size * high.sum(axis=0).mean(), abs=0.3 * retreat + 5)


def test_stacks_stand_apart_and_the_keys_turn_things_off():
    def pillars(land):
        return ndimage.label(land.heights(GRID.whole) > 6)[1] - 1

    plain = coast(BAYS, retreat=120, stacks=0, beaches=0)
    assert pillars(coast(BAYS, retreat=120, stacks=3)) >= pillars(plain) + 8
    assert not plain.by_product("beach", GRID.whole)[plain.heights(GRID.whole) > 1].any()
    assert degrees(coast(BAYS, retreat=0).heights(GRID.whole))[HEADLAND].max() < 55


def test_a_platform_leaves_no_moat_in_a_shallow_sea():
    shelf = np.maximum(0.3 * (Y - 800), -3)
    assert coast(shelf, retreat=200, beaches=0).heights(GRID.whole)[Y > 700].min() > -5.5


def test_any_window_and_a_pickled_copy_give_the_same_bits():
    fine = GRID.refined(2)
    land, copy = bays(), pickle.loads(pickle.dumps(bays()))
    whole, beach = evaluate(land, fine.whole), land.by_product("beach", fine.whole)
    for block in list(fine.whole.blocks(131, 97))[::3]:
        assert np.array_equal(copy.heights(block), whole[block.within(fine.whole)])
        assert np.array_equal(copy.by_product("beach", block), beach[block.within(fine.whole)])
    assert np.sqrt(np.mean((whole[::2, ::2] - land.heights(GRID.whole)) ** 2)) < 0.005 * np.ptp(whole)


def test_the_sea_level_only_shifts_the_coast():
    raised = coast(BAYS + 512, level=512.0).heights(GRID.whole) - 512
    assert np.quantile(np.abs(raised - bays().heights(GRID.whole)), 0.9) < 0.1


def test_drawn_summits_and_lakes_stay():
    lake = Strip(np.array([[1500.0, 680.0]]), 40)
    inside = lake.distance(GRID.whole, 100) < 0
    heights = np.where(inside, 2, BAYS)
    summit = Summits(np.array([[500.0, 660.0, BAYS[335, 125]]]), 200)
    found = coast(heights, summit, Basin(lake, 10), retreat=150).heights(GRID.whole)
    assert found[335, 125] == pytest.approx(BAYS[335, 125], abs=0.01)
    assert found[ndimage.binary_dilation(inside)] == pytest.approx(heights[ndimage.binary_dilation(inside)], abs=0.01)
    assert coast(heights, retreat=150).heights(GRID.whole)[335, 125] < 5


def valley(offshore):
    """One river, which drains all the land to (1000, 600)."""
    return np.where(Y > 600, 0.012 * (Y - 600) + 0.1 * np.abs(X - 1000) * np.tanh((Y - 600) / 80), offshore * (Y - 600))


@pytest.mark.parametrize(("offshore", "builds_out"), [(0.01, True), (0.25, False)])
def test_a_river_builds_a_delta_only_in_shallow_water_and_stays_open(offshore, builds_out):
    heights = coast(valley(offshore)).heights(GRID.whole)
    assert ((heights > 0)[Y < 510].sum() > 200) == builds_out
    bodies = ndimage.label(heights < 0, np.ones((3, 3)))[0]
    assert Y[(bodies == bodies[-1, 0]) & BAY].max() > 700


def test_a_drawn_valley_is_not_dammed_by_a_beach():
    north = np.linspace(1900, 1000, 200)
    course = Course(np.column_stack([np.full(200, 1000), north, 0.3 * (north - 1200)]), 200)
    heights = coast(BAYS, course, beaches=3).heights(GRID.whole)
    bodies = ndimage.label(heights < 0, np.ones((3, 3)))[0]
    assert Y[(bodies == bodies[-1, 0]) & BAY].max() > 1170


def scene(**tables):
    steps = [{"kind": "fbm", "elevation": [-100, 100], "wrap": True}, {"kind": "coast"}]
    return {"grid": {"size": 65, "extent": 2000}, "step": steps, **tables}


def test_a_repeating_tile_still_repeats():
    heights = terrain.build(scene(water={"level": 0})).heights
    assert heights[0] == pytest.approx(heights[-1], abs=1e-3)
    assert heights[:, 0] == pytest.approx(heights[:, -1], abs=1e-3)


def test_it_says_when_there_is_no_sea():
    with pytest.raises(terrain.InputError, match=r"step 2.*needs a sea.*\[water\]"):
        _ = terrain.build(scene()).heights
    with pytest.warns(terrain.TerrainWarning, match="no shore"):
        heights = terrain.build(scene(water={"level": -500})).heights
    assert np.array_equal(heights, terrain.build({**scene(), "step": scene()["step"][:1]}).heights)


@pytest.mark.parametrize(("extent", "size"), [(30, 33), (20000, (65, 3)), (2e6, 33)])
def test_any_size_of_map_gets_a_coast(extent, size):
    steps = [{"kind": "fbm", "elevation": [-extent / 30, extent / 30]}, {"kind": "coast", "name": "shore"}]
    land = terrain.build({"grid": {"size": size, "extent": extent}, "step": steps, "water": {"level": 0}})
    assert np.isfinite(land.heights).all()
    assert 0 < land.map("shore").max() <= 1


def test_lobes_make_an_island_that_is_not_round():
    def solidity(lobes, seed):
        steps = [{"kind": "fbm", "elevation": [500, 900]}, {"kind": "island", "lobes": lobes, "floor": -100}]
        heights = terrain.build({"seed": seed, "grid": {"size": 97}, "step": steps}).heights
        assert (heights[[0, -1]] == -100).all()
        rows, columns = np.nonzero(heights > 0)
        return len(rows) / (np.pi * np.hypot(rows - rows.mean(), columns - columns.mean()).max() ** 2)

    assert max(solidity(6, seed) for seed in range(4)) < 0.55 < min(solidity(1, seed) for seed in range(4))


def test_its_keys_vary_by_place():
    keys = {
        "retreat": "100 * (x < 0.5)",
        "stacks": "2 * (x < 0.5)",
        "beaches": "3 * (x > 0.5)",
        "steepness": "60 + 20 x",
    }
    entry = Entry.parse({"kind": "coast", **keys}, Path())
    land = entry.step.apply(Ground(BAYS), StepContext(GRID, 1, 0.0, None, by_place=entry.by_place))
    lost, beach = BAYS - evaluate(land, GRID.whole), land.by_product("beach", GRID.whole)
    assert lost[X < 900].max() > 20 and lost[X > 1200].max() < 6
    assert beach[X > 1200].sum() > 1000 and not beach[X < 700].any()


def test_a_shelf_makes_the_sea_shallow_and_the_beaches_broad():
    land = coast(BAYS, shelf=150)
    heights, plain = evaluate(land, GRID.whole), evaluate(bays(), GRID.whole)
    near, far = (INLAND < -60) & (INLAND > -110), INLAND < -550
    assert np.median(heights[near]) > -4 > np.median(plain[near]) and np.array_equal(heights[far], plain[far])
    dry, before = (
        np.sum(surface.by_product("beach", GRID.whole) * (above > 0))
        for surface, above in ((land, heights), (bays(), plain))
    )
    assert dry > 1.4 * before
