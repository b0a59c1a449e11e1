"""Waterfalls, braids and deltas, and rivers under ice."""

import pickle
from collections import Counter

import numpy as np
import pytest
from shaped_land import shaped
from water_checks import after, loose_ends, sampled, spills

from terrain._core.grid import Window
from terrain._core.raster import Raster
from terrain._export.vectors import feature_collection
from terrain._maps import map_layer
from terrain._maps.water import network, water_depth, water_level

RIVERS = {"kind": "rivers", "resolution": 301, "area": 1e5, "water": 4, "lakes": 0}


def mountain_valley(x, y):
    """It falls to the east: over a step at x = 1000, across a floor between steep walls, and to the sea at 2700."""
    profile = np.interp(x, (0, 950, 1050, 1250, 2200, 2700, 3000), (150, 75, 40, 26, 3, 0, -8))
    aside, floor = abs(y - 500), np.interp(x, (1200, 1500, 2100, 2300), (0, 150, 150, 600))
    return profile + 0.003 * aside + 0.6 * np.maximum(aside - floor, 0)


def river(size=1501, **keys):
    land = after(shaped(mountain_valley, (101, 301), sea_level=0), {**RIVERS, **keys})
    return land.at(land.grid.resized(size).whole)


def of_kind(land, kind):
    return [reach for reach in network(land).reaches if reach.kind == kind]


@pytest.fixture(scope="module")
def land():
    return river(braids=1, waterfalls=1)


def test_all_channels_join_up_and_hold_their_water(land):
    assert not loose_ends(land) and spills(land).max() < 1e-3
    assert spills(land.at(land.grid.resized(201).whole)).max() < 1e-3
    assert all((np.diff(reach.points[:, 2]) <= 0).all() for reach in network(land).reaches)
    ends = {tuple(reach.points[-1]) for reach in network(land).reaches}
    assert all(tuple(reach.points[0]) in ends for reach in network(land).reaches if reach.kind != "river")


def test_any_window_has_the_same_bits(land):
    copy = pickle.loads(pickle.dumps(land))
    for name in ("height", "water_level", "scree"):
        whole = map_layer(land, name).read(land.window)
        for window in Window(land.grid, 215, 430, 70, 450).blocks(37, 83):
            assert np.array_equal(map_layer(copy.at(window), name).read(window), whole[window.within(land.window)])


def test_a_fall_is_a_cliff_at_the_step_with_a_deep_level_pool(land):
    fall = max(feature_collection(land, "waterfalls")["features"], key=lambda fall: fall["properties"]["drop"])
    (east, north, lip), drop = fall["geometry"]["coordinates"], fall["properties"]["drop"]
    assert fall["geometry"]["type"] == "Point" and 850 < east < 1000 and drop > 15
    assert fall["properties"]["bearing"] == pytest.approx(90, abs=20) and 3 < fall["properties"]["width"] < 20
    line = np.array([[east + metres, north] for metres in (-2, 9, 14, 19)])
    levels = sampled(land, water_level(land, land.window), line, 0)
    assert levels[0] == pytest.approx(lip, abs=1) and levels[1:] == pytest.approx(lip - drop, abs=0.01)
    assert sampled(land, water_depth(land, land.window), line, 0)[2] > 2
    west = land.at(Window(land.grid, 0, 0, land.grid.rows, int(east / land.grid.cell_size) - 2))
    assert fall not in feature_collection(west, "waterfalls")["features"]


def test_a_river_braids_over_gravel_on_the_floor_below_steep_ground(land):
    threads = np.vstack([reach.points for reach in of_kind(land, "braid")])
    assert threads[:, 0].min() > 1150 and np.ptp(threads[:, 0]) > 500
    column = slice(850, 1000)
    wet, bed = water_depth(land, land.window)[:, column] > 0, land.by_product("bed")[:, column] > 0.5
    assert np.mean(np.sum(wet[1:] & ~wet[:-1], axis=0)) > 2.5 and bed.sum() > 2.5 * wet.sum()
    forks = Counter(tuple(reach.points[0]) for reach in network(land).reaches)
    assert sum(count > 1 for count in forks.values()) > 10


def test_a_river_splits_on_low_ground_by_the_sea(land):
    mouths = np.array([reach.points[-1] for reach in of_kind(land, "distributary")])
    assert len(mouths) >= 2 and not mouths[:, 2].any() and np.ptp(mouths[:, 1]) > 80
    for reach in of_kind(land, "distributary"):
        assert sampled(land, water_depth(land, land.window), reach.points, 0).all()


def test_the_channels_of_a_coast_s_delta_are_rivers_too():
    shore = shaped(
        lambda x, y: np.maximum(0.006 * (4200 - x), -1.5) + 0.02 * abs(y - 2500) * (x < 4200), (101, 101), (50, 50), 0
    )
    land = after(shore, {"kind": "coast"}, {"kind": "rivers", "resolution": 401, "braids": 1})
    channels = of_kind(land, "distributary")
    assert len({tuple(reach.points[-1]) for reach in channels} - {tuple(reach.points[0]) for reach in channels}) >= 3
    ends = {tuple(reach.points[-1]) for reach in network(land).reaches}
    assert all(tuple(reach.points[0]) in ends for reach in channels)


def test_the_keys_act_only_where_they_are_given():
    assert {reach.kind for reach in network(river(33)).reaches} == {"river"}
    land = river(33, braids="x < 0.6", waterfalls="x > 0.6")
    assert {reach.kind for reach in network(land).reaches} == {"river", "braid"}
    assert max(reach.points[:, 0].max() for reach in of_kind(land, "braid")) < 1950


class Glaciated(Raster):
    def __init__(self, bed, ice):
        super().__init__(bed + ice)
        self.ice = Raster(ice, "linear")

    def by_product(self, name, window):
        return self.ice.heights(window) if name == "ice" else None


def test_no_water_lies_on_ice_and_a_river_leaves_the_snout():
    bare = shaped(mountain_valley, (101, 301), sea_level=0)
    east, north = np.broadcast_arrays(bare.window.east, bare.window.north)
    ice = 60 * np.sqrt(np.clip(1 - (east / 1300) ** 2 - ((north - 500) / 140) ** 2, 0, 1))
    glacier = type(bare).of(bare.scene)
    glacier.once("surface", lambda: Glaciated(bare.heights(), ice))
    land = after(glacier, {**RIVERS, "lakes": 5, "waterfalls": 2, "braids": 1})
    covered = land.by_product("ice") > 0.5
    assert not water_depth(land, land.window)[covered].any()
    assert np.array_equal(land.heights()[covered], glacier.heights()[covered])
    assert water_depth(land, land.window)[:, 131:].any(axis=0).all()
