"""Sites and roads."""

import pickle

import numpy as np
import pytest
import shapely
from scipy import ndimage
from shaped_land import shaped
from water_checks import after, built, loose_ends, sampled, spills, steepest

import terrain
from terrain._core.grid import Window
from terrain._landforms.constraints import Road, Site
from terrain._maps.water import drained_area, network, water_depth
from terrain._maths.geometry.polylines import lengths_along

BROOK = {"kind": "rivers", "resolution": 101, "area": 3e4, "water": 4}
LAYOUTS = {1: ([400, 450], [900, 900]), 2: ([700, 300], [100, 850]), 3: ([500, 700], [950, 100])}


@pytest.fixture(scope="module", params=LAYOUTS)
def level(request):
    village, gate = LAYOUTS[request.param]
    steps = [
        {"kind": "srmbm", "wavelength": 500, "elevation": [5, 90]},
        {"kind": "erode", "resolution": 129},
        {"kind": "rivers", "resolution": 257},
        {"kind": "flatten", "name": "village", "centre": village, "radius": 60},
        {"kind": "road", "name": "track", "path": [village, gate], "grade": 9},
    ]
    return built({"seed": request.param, "grid": {"extent": 1000}, "step": steps}, 601)


def slope(tangent):
    return shaped(lambda x, y: tangent * y, (201, 201), cell=(2, 2))


def brook(fall, gorge=0):
    """A valley that runs east, with rapids from 260 to 340 m."""

    def ground(x, y):
        aside = abs(y - 200)
        return 0.01 * (400 - x) + fall * np.clip(340 - x, 0, 80) + 0.06 * aside + np.minimum(2 * aside, gorge)

    return shaped(ground, (401, 401), cell=(1, 1))


def road_of(land):
    return land.surface.found(Road)[-1].points


def test_a_site_is_flat_dry_and_bare(level):
    site = level.surface.found(Site)[0]
    on = site.shape.distance(level.window, 1) <= 0
    assert (level.heights()[on] == np.float32(site.level)).all()
    assert not water_depth(level, level.window)[on].any() and not drained_area(level, level.window)[on].any()
    assert (level.by_product("site")[on] == 1).all() and (level.by_product("kept")[on] == 1).all()


def test_a_road_keeps_its_grade_in_the_heights_and_meets_the_site(level):
    points = road_of(level)
    assert steepest(points, points[:, 2]) <= 0.09
    ground = sampled(level, level.heights(), points)
    assert steepest(points, ground) <= 0.09
    dry = ~sampled(
        level, ndimage.binary_dilation(water_depth(level, level.window) > 0, iterations=2), points, 0
    ).astype(bool)
    assert dry.mean() > 0.95 and np.abs(ground - points[:, 2])[dry].max() < 0.1
    assert points[0, 2] == pytest.approx(level.surface.found(Site)[0].level)
    assert (sampled(level, level.by_product("step:track"), points, 0) == 1).all()


def test_works_leave_the_water_in_its_banks(level):
    assert spills(level).max() < 0.1


def test_any_window_has_the_same_bits_after_pickling(level):
    copy = pickle.loads(pickle.dumps(level))
    for window in (*level.window.blocks(171, 113), Window(level.grid, 0, 300, 601, 1)):
        assert np.array_equal(copy.at(window).heights(), level.heights()[window.within(level.window)])


def test_a_road_climbs_a_steep_slope_in_hairpins():
    land = after(slope(0.4), {"kind": "road", "path": [[200, 30], [200, 370]], "grade": 10})
    points = road_of(land)
    assert 1360 < lengths_along(points)[-1] < 2000 and steepest(points, points[:, 2]) <= 0.1
    assert points[[0, -1]] == pytest.approx(np.array([[200, 30, 12], [200, 370, 148]]), abs=0.01)
    assert shapely.is_simple(shapely.linestrings(points[:, :2]))
    bearings = np.unwrap(np.arctan2(*np.diff(points[:, :2], axis=0).T))
    assert np.abs(np.diff(bearings)).max() / lengths_along(points)[1] < 1 / (1.25 * land.surface.found(Road)[0].width)
    assert np.abs(land.heights() - slope(0.4).heights()).max() < 10


def test_a_road_on_easy_ground_is_direct_and_passes_its_points():
    points = road_of(after(slope(0.02), {"kind": "road", "path": [[20, 20], [200, 120, 4], [380, 300]]}))
    assert lengths_along(points)[-1] < 1.03 * (np.hypot(180, 100) + np.hypot(180, 180))
    assert np.linalg.norm(points - (200, 120, 4), axis=1).min() < 2.5


def test_a_long_road_is_fitted_to_the_ground_at_the_scale_of_its_bends():
    ridges = shaped(lambda x, y: 0.03 * y + 12 * np.sin(x / 45) * np.sin(y / 300), (601, 601), cell=(15, 15))
    points = road_of(after(ridges, {"kind": "road", "path": [[500, 4000], [8500, 5000]]}))
    assert np.quantile(np.abs(sampled(ridges, ridges.heights(), points, 3) - points[:, 2]), 0.9) < 3


def test_two_roads_cross_at_one_height():
    first, second = [[20, 200, 14], [380, 200, 14]], [[200, 20], [200, 380]]
    land = after(slope(0.05), {"kind": "road", "path": first}, {"kind": "road", "path": second})
    for road in land.surface.found(Road):
        assert sampled(land, land.heights(), road.points) == pytest.approx(road.points[:, 2], abs=0.1)


@pytest.mark.parametrize(
    "second",
    [[[20, 200], [380, 200]], [[120, 20], [280, 380]], [[200, 200], [380, 260]]],
    ids=["across", "askew", "a branch"],
)
def test_both_roads_keep_their_grade_where_one_meets_a_steep_one(second):
    hill = shaped(lambda x, y: 0.08 * y + 2 * np.sin(x / 50), (401, 401), cell=(1, 1))
    first = {"kind": "road", "path": [[200, 20], [200, 200], [200, 380]], "width": 6}
    land = after(hill, first, {"kind": "road", "path": second, "width": 6})
    for road in land.surface.found(Road):
        assert steepest(road.points, sampled(land, land.heights(), road.points)) <= 0.1
    paved = ndimage.binary_erosion(land.by_product("road") == 1)
    assert np.hypot(*np.gradient(land.heights()))[paved].max() < 0.16
    for window in land.window.blocks(67, 45):
        assert np.array_equal(land.at(window).heights(), land.heights()[window.within(land.window)])


def test_a_road_that_cannot_meet_another_says_where():
    first, second = [[20, 200, 10], [380, 200, 10]], [[200, 185, 16], [200, 215, 16]]
    with pytest.warns(terrain.TerrainWarning, match=r"misses an earlier road's height by 5\.\d m at \[200, 20\d\]"):
        after(slope(0.05), {"kind": "road", "path": first}, {"kind": "road", "path": second})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("north", "height"), [(150, 6), (140, 7), (150, 9)])
def test_a_road_too_high_for_its_ford_takes_a_longer_way_down(north, height):
    land = after(brook(0), BROOK, {"kind": "road", "path": [[300, north, height], [300, 400 - north, height]]})
    assert steepest(road_of(land), sampled(land, land.heights(), road_of(land))) <= 0.1


def test_a_road_fords_a_river():
    land = after(brook(0), BROOK, {"kind": "road", "path": [[300, 20], [300, 380]]})
    depth, points = water_depth(land, land.window), road_of(land)
    assert 0.02 < sampled(land, depth, points).max() < 0.2
    assert ndimage.label(depth > 0, np.ones((3, 3)))[1] == 1
    assert steepest(points, sampled(land, land.heights(), points)) <= 0.1


def test_the_bed_rises_gently_to_a_ford():
    def steepest_bed(apron):
        road = {"kind": "road", "path": [[300, 150], [300, 250]], "width": 6, "apron": apron}
        land = after(brook(0.02), BROOK, road)
        line = max((reach.points for reach in network(land).reaches), key=len)
        middle = shapely.get_coordinates(shapely.linestrings(line[:, :2]).segmentize(0.5))
        middle = middle[shapely.dwithin(shapely.linestrings(road_of(land)[:, :2]), shapely.points(middle), 20)]
        assert sampled(land, water_depth(land, land.window), middle).min() > 0.02
        return np.abs(np.diff(sampled(land, land.heights(), middle)) / np.diff(lengths_along(middle))).max()

    assert steepest_bed(18) < 0.15 < 0.3 < steepest_bed(0)


@pytest.mark.parametrize(
    ("fall", "paths", "grade"),
    [
        (0.3, [[[300, 120], [300, 280]]], 10),
        (0.15, [[[250, 170], [330, 230]]], 10),
        (0.05, [[[300, 120], [300, 280]]], 3),
        (0.2, [[[300, 195], [300, 300]]], 10),
        (0.2, [[[300, 150], [300, 250]], [[318, 150], [318, 250]]], 10),
        (0.05, [[[300, 190, 3.8], [300, 210, 3.8]]], 5),
    ],
    ids=["steep", "askew", "gentle grade", "from the water", "two roads", "held above the water"],
)
def test_a_stream_gives_way_to_a_ford_and_still_runs_down(fall, paths, grade):
    roads = ({"kind": "road", "path": path, "grade": grade, "width": 6} for path in paths)
    land = after(brook(fall), BROOK, *roads)
    heights, depth = land.heights(), water_depth(land, land.window)
    for road in land.surface.found(Road):
        assert steepest(road.points, sampled(land, heights, road.points)) <= grade / 100
        assert 0 < sampled(land, depth, road.points).max() < 0.13
        assert depth[land.by_product("road") == 1].max() < 0.5
    assert ndimage.label(depth > 0, np.ones((3, 3)))[1] == 1 and spills(land).max() < 0.1
    assert not loose_ends(land)
    for reach in network(land).reaches:
        assert (np.diff(reach.points[:, 2]) <= 0).all()
    for window in land.window.blocks(67, 45):
        assert np.array_equal(land.at(window).heights(), heights[window.within(land.window)])


def test_a_road_high_over_a_gorge_leaves_the_river_open_and_says_where():
    with pytest.warns(terrain.TerrainWarning, match=r"cannot ford the river at \[300, (19|20)\d\].*bridge"):
        land = after(brook(0, gorge=20), BROOK, {"kind": "road", "path": [[300, 185, 22], [300, 215, 22]]})
    assert ndimage.label(water_depth(land, land.window) > 0, np.ones((3, 3)))[1] == 1


def test_a_site_is_no_disc_and_leaves_far_ground_alone():
    land = after(slope(0.15), {"kind": "flatten", "centre": [200, 200], "radius": 40})
    flat = np.abs(land.heights() - land.surface.found(Site)[0].level) < 0.02
    labels, _ = ndimage.label(ndimage.binary_opening(flat, iterations=2))
    rim = np.argwhere((patch := labels == labels[100, 100]) & ~ndimage.binary_erosion(patch))
    radii = 2 * np.hypot(*(rim - 100).T)
    assert radii.min() > 37 and np.ptp(radii) > 10
    assert np.hypot(*np.gradient(land.heights(), 2)).max() < 0.75
    assert np.array_equal(land.heights()[:15], slope(0.15).heights()[:15])


@pytest.mark.parametrize("order", [1, -1])
def test_rivers_go_around_a_site_made_before_or_after_them(order):
    valley = shaped(lambda x, y: 0.02 * (1000 - x) + 0.05 * abs(y - 500), (201, 201), cell=(5, 5))
    steps = [{"kind": "rivers", "resolution": 201}, {"kind": "flatten", "centre": [600, 500], "radius": 60}]
    land = after(valley, *steps[::order])
    assert np.ptp(land.heights()[land.surface.found(Site)[0].shape.distance(land.window, 1) <= 0]) == 0
    wet, _ = ndimage.label(water_depth(land, land.window) > 0, np.ones((3, 3)))
    assert set(wet[90:110, 60]) & set(wet[90:110, -1]) > {0}


def test_a_site_in_the_sea_is_raised_and_a_height_under_it_is_refused():
    shore = shaped(lambda x, y: 0.05 * y - 12, (101, 101), cell=(4, 4), sea_level=0)
    site = {"kind": "flatten", "centre": [200, 200], "radius": 40}
    assert 0 < after(shore, site).heights()[50, 50] < 1
    with pytest.raises(terrain.InputError, match=r"height: -1 m is not above the sea"):
        after(shore, {**site, "height": -1})


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ([[20, 20], [100, 30], [380, 380]], r"no way from point 2, \[100, 30\], to point 3, \[380, 380\],"),
        ([[20, 20, 5], [40, 20, 300]], r"no way from point 1, \[20, 20\], to point 2"),
        ([[20, 20], [200, 200]], r"point 2, \[200, 200\], is in the sea"),
        ([[20, 20], [500, 20]], r"point 2, \[500, 20\], is off the map"),
        ([[20, 20], [20, 20]], "two or more different points"),
    ],
)
def test_a_road_that_cannot_be_built_names_its_points(path, message):
    strait = shaped(lambda x, y: 0.1 * abs(y - 200) - 8, (101, 101), cell=(4, 4), sea_level=0)
    with pytest.raises(terrain.InputError, match=rf"step 2 \(road\): path: .*{message}"):
        after(strait, {"kind": "road", "path": path})
