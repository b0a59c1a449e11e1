"""The `rivers` step: one network that falls to its ends, inside banks that are in the heights."""

import pickle

import numpy as np
import pytest
from scipy import ndimage
from shaped_land import shaped
from water_checks import after, built, loose_ends, sampled, spills

import terrain
from terrain._core.grid import Window
from terrain._landforms.water.network import Network
from terrain._maps import map_layer
from terrain._maps.water import current, network, water_depth, water_level
from terrain._maths.geometry.polylines import lengths_along

RANGE = [{"kind": "srmbm", "wavelength": 6000}, {"kind": "erode", "resolution": 129}]
RIVERS = {"kind": "rivers", "resolution": 129}
SCENES = {
    "range": {"seed": 1, "step": [*RANGE, RIVERS]},
    "coast": {"seed": 2, "step": [*RANGE, RIVERS], "water": {"level": 1100}},
    "hollows": {"seed": 3, "grid": {"extent": 2000}, "step": [{"kind": "fbm", "elevation": [0, 150]}, RIVERS]},
}


@pytest.fixture(scope="module", params=SCENES)
def land(request):
    return built(SCENES[request.param], 385)


def valley(floor, gradient):
    """It falls to the east along y = 500, with a level floor this wide."""
    land = shaped(lambda x, y: gradient * (4000 - x) + 0.6 * np.maximum(abs(y - 500) - floor / 2, 0), (101, 401))
    return after(land, {"kind": "rivers", "resolution": 401, "area": 3e5})


def main_line(land):
    reaches = sorted((r for r in network(land).reaches if r.area[-1] > 1e6), key=lambda reach: reach.area[0])
    return np.concatenate([reach.points for reach in reaches]), np.concatenate([reach.width for reach in reaches])


def test_every_river_falls_to_a_lake_the_sea_or_the_edge(land):
    reaches = network(land).reaches
    assert len(reaches) > 10 and not loose_ends(land)
    for reach in reaches:
        assert (np.diff(reach.points[:, 2]) <= 0).all() and (np.diff(reach.area) >= 0).all()
        assert reach.width.min() > 0 and reach.depth.min() > 0


@pytest.mark.parametrize("size", [97, 385])
def test_water_lies_inside_its_banks(land, size):
    over = spills(land.at(land.grid.resized(size).whole))
    assert len(over) > 50 and over.max() < 1e-3


def test_lakes_are_level_and_fill_their_outlines():
    import shapely

    land = built(SCENES["hollows"], 385)
    level, lakes = water_level(land, land.window), network(land).lakes
    assert 1 <= len({lake.level for lake in lakes}) <= 10
    for lake in lakes:
        inner = shapely.Polygon(lake.rings[0], lake.rings[1:]).buffer(-15)
        inside = shapely.contains_xy(inner, land.window.east, land.window.north) & (land.heights() < lake.level)
        assert (level[inside] == np.float32(lake.level)).all()
    few = built({**SCENES["hollows"], "step": [SCENES["hollows"]["step"][0], {**RIVERS, "lakes": 0}]}, 65)
    assert not network(few).lakes and not loose_ends(few)


def test_any_window_has_the_same_bits_after_pickling(land):
    copy = pickle.loads(pickle.dumps(land))
    for name in ("height", "water", "water_level", "flow", "flow_direction"):
        whole = map_layer(land, name).read(land.window)
        for window in (*Window(land.grid, 90, 0, 130, 385).blocks(67, 99), Window(land.grid, 0, 200, 385, 1)):
            assert np.array_equal(map_layer(copy.at(window), name).read(window), whole[window.within(land.window)])


def test_the_network_does_not_depend_on_the_size():
    small, large = (network(built(SCENES["hollows"], size, stages={})) for size in (33, 4097))
    assert all(np.array_equal(a.points, b.points) for a, b in zip(small.reaches, large.reaches, strict=True))


def test_a_river_meanders_on_a_floor_and_is_narrow_and_straight_in_a_gorge():
    (winding, wide), (straight, narrow) = (main_line(valley(floor, 0.004)) for floor in (300, 0))
    sinuosity = [lengths_along(line)[-1] / np.ptp(line[:, 0]) for line in (winding, straight)]
    assert 1.2 < sinuosity[0] < 2.5 and sinuosity[1] < 1.05
    assert np.abs(winding[:, 1] - 500).max() < 160
    assert narrow.mean() < 0.8 * wide.mean()


def test_the_bed_is_in_the_heights_and_the_current_runs_downstream():
    land = valley(300, 0.004)
    land = land.at(land.grid.resized(2001).whole)
    reach = max(network(land).reaches, key=lambda reach: reach.area[-1] * len(reach.area))
    points = reach.points[2:-2]
    assert sampled(land, water_level(land, land.window), points, 0) == pytest.approx(points[:, 2], abs=0.05)
    assert np.median((points[:, 2] - sampled(land, land.heights(), points)) / reach.depth[2:-2]) == pytest.approx(
        1, abs=0.15
    )
    flowing = current(land, land.window)
    way = np.column_stack([sampled(land, flowing[..., axis], points, 0) for axis in (0, 1)])
    assert (np.sum(way * np.gradient(points[:, :2], axis=0), axis=1) > 0).all()


def test_width_follows_the_water_and_area_sets_the_sources():
    def rivers(**keys):
        return network(built({"seed": 1, "step": [*RANGE, {**RIVERS, **keys}]}, 33)).reaches

    usual, wet, few = rivers(), rivers(water=5), rivers(area=8e6)
    widest = [np.median(max(reaches, key=lambda reach: reach.area[-1]).width) for reaches in (usual, wet)]
    assert widest[1] / widest[0] == pytest.approx(5**0.45, rel=0.25)
    assert len(few) < len(usual) / 3


@pytest.mark.parametrize("bearing", [10, 22, 35])
def test_streams_keep_the_bearing_of_a_plane(bearing):
    east, north = np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    land = after(shaped(lambda x, y: -0.2 * (x * east + y * north), (129, 129)), RIVERS)
    run = sum(reach.points[-1] - reach.points[0] for reach in network(land).reaches)
    assert np.degrees(np.arctan2(run[1], run[0])) == pytest.approx(bearing, abs=6)


@pytest.mark.parametrize("sea", [{}, {"level": 30}])
def test_rivers_cross_the_seam_of_a_tile(sea):
    field = {"kind": "fbm", "wrap": True, "elevation": [0, 150], "hurst": 0.9}
    land = built({"grid": {"extent": 2000}, "step": [field, RIVERS], "water": sea}, 257)
    depth = water_depth(land, land.window)
    for values in (land.heights(), depth):
        assert values[0] == pytest.approx(values[-1], abs=1e-4) and values[:, 0] == pytest.approx(
            values[:, -1], abs=1e-4
        )
    assert land.by_product("bed")[0].any() or land.by_product("bed")[:, 0].any()
    assert spills(land).max() < 1e-3 and not loose_ends(land)


def test_a_drawn_valley_has_water_from_its_lake_to_its_end():
    path = [[600, 1400, 70], [1100, 1000], [2000, 700, 20]]
    steps = [
        {"kind": "fbm", "elevation": [60, 130]},
        {"kind": "lake", "centre": [550, 1450], "radius": 130, "level": 70},
        {"kind": "valley", "path": path, "width": 300},
        {**RIVERS, "area": 3e6, "lakes": 0},
    ]
    land = built({"grid": {"extent": 2000}, "step": steps}, 501)
    wet, _ = ndimage.label(water_depth(land, land.window) > 0, np.ones((3, 3)))
    lake = sampled(land, wet, np.array([[550, 1450]]), 0)[0]
    assert lake and (wet[300:350, -1] == lake).any()
    assert [lake.level for lake in network(land).lakes] == [70]


@pytest.mark.filterwarnings("ignore:.*the land is flat")
@pytest.mark.parametrize("size", [(2, 2), (40, 3)])
@pytest.mark.parametrize("top", [0, 100])
def test_tiny_narrow_and_flat_maps(size, top):
    land = built({"step": [{"kind": "fbm", "elevation": [0, top]}, {**RIVERS, "resolution": 33}]}, size)
    assert np.isfinite(land.heights()).all() and len(land.surface.found(Network)) == 1
    assert not loose_ends(land) and np.isfinite(water_level(land, land.window)).all()


def test_rivers_whose_beds_are_moved_run_dry_with_a_notice():
    land = built({"seed": 1, "step": [*RANGE, {**RIVERS, "lakes": 0}, {"kind": "fbm", "elevation": [20, 90]}]}, 129)
    with pytest.warns(terrain.TerrainWarning, match="put `rivers` after it"):
        assert not water_depth(land, land.window)[land.by_product("bed") > 0].mean() > 0.1
    assert not loose_ends(land)


def test_an_area_in_the_wrong_unit_is_refused():
    with pytest.raises(terrain.InputError, match="step 2: area: is in square metres, and must be at least 40000"):
        terrain.build({"step": [{"kind": "fbm"}, {"kind": "rivers", "area": 2}]})
