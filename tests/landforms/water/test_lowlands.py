"""Floodplains, wetlands and dry washes, and the keys that vary by place."""

import pickle

import numpy as np
import pytest
import shapely
from scipy import ndimage
from shaped_land import shaped
from water_checks import after, built, loose_ends, sampled, spills

import terrain
from terrain._core.grid import Window
from terrain._maps import map_layer
from terrain._maps.water import current, network, water_depth, water_level

RIVERS = {"kind": "rivers", "resolution": 257}
SLOPE = {"kind": "fbm", "elevation": [0, 8], "hurst": 0.95}


def finer(land, size):
    return land.at(land.grid.resized(size).whole)


@pytest.fixture(scope="module")
def plain():
    """It falls to the east, with a faint valley along y = 600."""
    land = shaped(lambda x, y: 30 - 0.003 * x + 0.004 * abs(y - 600), (121, 401))
    return finer(after(land, {"kind": "rivers", "resolution": 401, "water": 6, "area": 3e5, "floodplain": 1}), 1201)


@pytest.fixture(scope="module")
def marsh():
    return built({"grid": {"extent": 2000}, "step": [SLOPE, {**RIVERS, "wetland": "x < 0.5", "lakes": 0}]}, 513)


@pytest.fixture(scope="module")
def desert():
    """A valley that runs from wet land in the west through a desert."""
    valley = {"kind": "srmbm", "shape": "abs(y - 0.5) - 0.4 * x", "mix": 12, "elevation": [0, 150]}
    regions = [{"name": "wet", "climate": "temperate"}, {"name": "dry", "climate": "desert", "mask": "x > 0.4"}]
    return built({"format": 2, "grid": {"extent": 3000}, "region": regions, "step": [valley, RIVERS]}, 513)


@pytest.mark.parametrize("name", ["plain", "marsh", "desert"])
def test_water_stays_in_its_banks_and_reaches_an_end(name, request):
    land = request.getfixturevalue(name)
    assert spills(land).max() < 1e-3 and spills(finer(land, 129)).max() < 1e-3 and not loose_ends(land)
    assert all((np.diff(reach.points[:, 2]) <= 0).all() for reach in network(land).reaches)


@pytest.mark.parametrize("name", ["plain", "marsh", "desert"])
def test_any_window_has_the_same_bits(name, request):
    land = request.getfixturevalue(name)
    copy = pickle.loads(pickle.dumps(land))
    for map_name in ("height", "water_level"):
        whole = map_layer(land, map_name).read(land.window)
        for window in Window(land.grid, 130, 0, 100, 500).blocks(67, 131):
            assert np.array_equal(map_layer(copy.at(window), map_name).read(window), whole[window.within(land.window)])


def test_a_floodplain_is_level_and_lies_below_terraces(plain):
    east, north = np.broadcast_arrays(plain.window.east, plain.window.north)
    cut = 30 - 0.003 * east + 0.004 * abs(north - 600) - plain.heights()
    ground = (east > 2500) & (east < 3500) & (water_depth(plain, plain.window) == 0)
    slopes = np.hypot(*np.gradient(plain.heights(), plain.grid.cell_size))
    floor = ground & (abs(north - 600) < 80)
    assert np.median(cut[floor]) > 4 and np.median(slopes[floor]) < 0.02
    treads = ground & (cut > 0.5) & (cut < np.median(cut[floor]) - 2) & (slopes < 0.02)
    assert treads.sum() > 0.3 * floor.sum() and cut[:, :100].max() < 2


def test_oxbows_are_still_crescents_beside_the_river(plain):
    lakes, rivers = network(plain).lakes, [shapely.LineString(reach.points) for reach in network(plain).reaches]
    level, speed = water_level(plain, plain.window), np.abs(current(plain, plain.window)).sum(axis=-1)
    assert len(lakes) >= 4
    for lake in lakes:
        shore = shapely.Polygon(lake.rings[0])
        inside = shapely.contains_xy(shore.buffer(-1), plain.window.east, plain.window.north)
        assert shore.area < 0.6 * shore.convex_hull.area and 0 < shapely.distance(shore, rivers).min() < 200
        assert level[inside] == pytest.approx(lake.level, abs=1e-4) and not speed[inside].any()


def test_a_wetland_has_level_ponds_and_many_creeks_where_its_mask_is(marsh):
    found, level = network(marsh), water_level(marsh, marsh.window)
    shores = [shapely.Polygon(lake.rings[0], lake.rings[1:]) for lake in found.lakes]
    assert len(shores) > 30 and max(shore.bounds[2] for shore in shores) < 1030
    assert 0.05 < sum(shore.area for shore in shores) / 2e6 < 0.35
    for lake, shore in zip(found.lakes, shores, strict=True):
        inside = shapely.contains_xy(shore.buffer(-2), marsh.window.east, marsh.window.north)
        assert (level[inside] == np.float32(lake.level)).all()
    west = sum(reach.points[0, 0] < 1000 for reach in found.reaches)
    assert west > 3 * (len(found.reaches) - west)


def test_a_desert_has_dry_washes_and_a_river_from_elsewhere(desert):
    reaches = [reach for reach in network(desert).reaches if reach.points[:, 0].min() > 1600]
    washes = [reach for reach in reaches if reach.kind == "wash"]
    assert len(washes) > 10 and not any(reach.depth.any() for reach in washes)
    heads = np.array([reach.points[len(reach.points) // 3] for reach in washes if reach.area[-1] < 1e5])
    assert np.median(sampled(desert, desert.by_product("bed"), heads, 0)) > 0.5
    wet = ndimage.label(water_depth(desert, desert.window) > 0, np.ones((3, 3)))[0]
    assert set(np.unique(wet[:, 300:])) <= set(np.unique(wet[:, :230])) and wet[:, -1].any()


def test_rivers_widen_with_the_rain():
    def widest(rain):
        climate = {"rain": rain, "temperature": 12}
        land = built({"grid": {"extent": 2000}, "climate": climate, "step": [SLOPE, {**RIVERS, "resolution": 65}]}, 33)
        return np.median(max(network(land).reaches, key=lambda reach: reach.area[-1]).width)

    runoff = [rain * (1 - 1 / np.hypot(1, rain / 840)) for rain in (1000, 3000)]
    assert widest(3000) / widest(1000) == pytest.approx((runoff[1] / runoff[0]) ** 0.45, rel=0.2)


def test_water_and_area_vary_by_formula_and_by_region():
    def halves(**keys):
        ridge = {"kind": "srmbm", "shape": "-abs(x - 0.5)", "mix": 8, "elevation": [0, 200]}
        regions = [{"name": "lee"}, {"name": "front", "mask": "x > 0.65"}]
        steps = [ridge, {**RIVERS, "resolution": 129, **keys}]
        reaches = network(built({"grid": {"extent": 2000}, "region": regions, "step": steps}, 33)).reaches
        return [r for r in reaches if r.points[-1, 0] < 300], [r for r in reaches if r.points[-1, 0] > 1700]

    usual, wetter, denser = halves(), halves(water="1 + 4 * (x > 0.5)"), halves(area={"front": 8000})
    ratios = [
        max(r.width.mean() for r in a) / max(r.width.mean() for r in b) for a, b in zip(wetter, usual, strict=True)
    ]
    assert ratios == pytest.approx([1, 5**0.45], rel=0.2)
    assert len(denser[1]) > 2 * len(usual[1]) and len(denser[0]) < 1.3 * len(usual[0])


def test_a_river_that_ends_in_a_pool_behind_the_beach_goes_on_to_the_sea():
    def ground(x, y):
        pool = 5 * np.exp(-(((x - 1700) / 25) ** 2) - ((y - 500) / 25) ** 2)
        return 0.01 * (1900 - x) + 0.02 * abs(y - 500) - pool

    land = finer(after(shaped(ground, (101, 201), sea_level=0), {**RIVERS, "resolution": 201, "lakes": 0}), 601)
    wet = ndimage.label(water_depth(land, land.window) > 0, np.ones((3, 3)))[0]
    assert sampled(land, wet, np.array([[1700, 500]]), 0) == wet[150, -1]
    assert max(network(land).reaches, key=lambda reach: (reach.area[-1], reach.points[-1, 0])).points[-1, 0] > 1880


@pytest.mark.parametrize("strait", [0, 5])
def test_what_is_narrower_than_the_routing_grid_decides_whether_a_pool_is_cut_off(strait):
    def ground(x, y):
        creek = (abs(y - 500) < 6) & (x > 1700) & (x < 1950)
        bar = (abs(x - 1805) < 3) & (abs(y - 500) >= strait)
        return np.where(creek & ~bar, -1.0, 0.01 * (1900 - x) + 0.02 * abs(y - 500))

    land = after(
        shaped(ground, (401, 801), (2.5, 2.5), sea_level=0), {**RIVERS, "resolution": 201, "lakes": 0, "meanders": 0}
    )
    inlets = [reach for reach in network(land).reaches if reach.points[0, 2] == 0]
    assert bool(inlets) == (not strait)


def test_a_lake_drawn_below_the_sea_has_one_level():
    lake = {"kind": "lake", "centre": [1000, 1000], "radius": 150, "level": -20}
    steps = [{"kind": "fbm", "elevation": [20, 120]}, lake, {**RIVERS, "lakes": 0}]
    with pytest.warns(terrain.TerrainWarning, match="level -20 is below water.level"):
        land = terrain.build({"grid": {"size": 257, "extent": 2000}, "water": {"level": 0}, "step": steps})
        [feature] = land.features("lakes")["features"]
    flooded = np.count_nonzero((land.map("water_level") == 0) & (land.map("water") > 0)) * land.cell_size**2
    assert feature["properties"]["level"] == 0
    assert shapely.geometry.shape(feature["geometry"]).area == pytest.approx(flooded, rel=0.1)


def test_a_coast_after_rivers_gets_a_notice():
    steps = [{"kind": "fbm", "elevation": [-50, 100]}, {**RIVERS, "resolution": 33}, {"kind": "coast"}]
    with pytest.warns(terrain.TerrainWarning, match="put `rivers` after `coast`"):
        _ = terrain.build({"grid": {"size": 33, "extent": 2000}, "water": {"level": 0}, "step": steps}).heights
