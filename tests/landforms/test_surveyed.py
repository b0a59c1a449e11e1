"""Roads, rivers, lakes and sites along the lines of a file."""

import warnings

import numpy as np
import pytest
import shapely
from shapely.geometry import shape
from surveyed_land import EAST, GROUND, NORTH, at, box, geojson, in_metres, line, lonlat, polygon, surveyed

import terrain

WAY = np.array([[100, 300], [300, 350], [500, 320], [700, 380], [900, 350]], float)
SPUR = np.array([WAY[2], [520, 500], [450, 700]])
ALONG = np.arange(100, 901, 10)
TRACK = np.column_stack([ALONG, np.interp(ALONG, *WAY.T)])
RIVERS = {"kind": "rivers", "resolution": 129}


def road(folder, *ways, size=None, **keys):
    step = {"kind": "road", "name": "track", "path": geojson(folder / "a.geojson", *map(line, ways)), **keys}
    return surveyed(folder, step, size=size)


def built(land, name="roads"):
    return [in_metres(feature["geometry"]["coordinates"]) for feature in land.features(name)["features"]]


def off(lines, points):
    return shapely.distance(shapely.MultiLineString([each[:, :2] for each in lines]), shapely.points(points[:, :2]))


def test_ways_in_any_order_and_direction_are_one_road_and_a_time_is_ignored(tmp_path):
    plain = road(tmp_path, WAY).heights
    assert road(tmp_path, WAY[:3], WAY[:1:-1]).heights == pytest.approx(plain, abs=0.01)
    assert surveyed(tmp_path, {"kind": "road", "path": lonlat(WAY)}).heights == pytest.approx(plain, abs=0.01)
    timed = np.column_stack([WAY, at(GROUND, WAY), 1.7e9 + np.arange(5)])
    assert np.array_equal(road(tmp_path, timed).heights, road(tmp_path, timed[:, :3]).heights)


def test_a_files_road_is_cut_at_the_edge(tmp_path):
    (points,) = built(road(tmp_path, [[-300, 280], *WAY, [1400, 360]]))
    assert points[[0, -1], 0] == pytest.approx((0, 1024), abs=1)


def test_a_network_keeps_to_its_lines_and_its_grade_and_meets_at_one_height(tmp_path):
    crossing = np.array([[200, 100], [220, 600]], float)
    land = road(tmp_path, WAY[2:], SPUR, WAY[:3], crossing, grade=3, size=513)
    ways = built(land)
    assert len(ways) == 6
    assert off(ways, np.vstack([WAY, SPUR, crossing])).max() < 1.5
    ends = np.concatenate([way[[0, -1]] for way in ways])
    assert np.ptp(meeting := ends[np.hypot(*(ends[:, :2] - WAY[2]).T) < 0.1, 2]) < 0.002
    assert len(meeting) == 3
    for way in ways:
        assert (np.abs(np.diff(way[:, 2])) / np.hypot(*np.diff(way[:, :2], axis=0).T)).max() < 0.031
        assert at(land.heights, way) == pytest.approx(way[:, 2], abs=0.08)
    part = road(tmp_path, WAY[2:], SPUR, WAY[:3], crossing, grade=3, size=513).window(480, 300, 540, 420)
    assert np.array_equal(part.heights, land.heights[302:363, 240:271])
    assert np.array_equal(part.map("track"), land.map("track")[302:363, 240:271])


def test_a_later_network_meets_an_earlier_road(tmp_path):
    file = geojson(tmp_path / "a.geojson", line(SPUR), properties=[{"highway": "track"}])
    raised = {"kind": "road", "path": np.column_stack([WAY, at(GROUND, WAY) + 2]).tolist()}
    first, second = built(
        surveyed(tmp_path, raised, {"kind": "road", "path": {"file": file, "where": {"highway": True}}})
    )
    assert second[0, 2] == pytest.approx(first[np.hypot(*(first[:, :2] - WAY[2]).T).argmin(), 2], abs=0.1)


@pytest.mark.parametrize(("offset", "noise", "notice"), [(48, 0, "about 48 m above"), (0, 1, "too fast")])
def test_a_receivers_heights_are_dropped(tmp_path, offset, noise, notice):
    fixes = np.column_stack([TRACK, at(GROUND, TRACK) + offset])
    fixes += noise * np.random.default_rng(1).normal(size=fixes.shape) * (3, 3, 4)
    land = road(tmp_path, np.repeat(fixes, np.where(ALONG % 400 == 0, 6, 1), axis=0))
    with pytest.warns(terrain.TerrainWarning, match=notice):
        assert np.abs(land.heights - GROUND).max() < 1.5
    assert off(built(land), TRACK[1:-1]).max() < 6


def test_a_viaduct_can_be_asked_for(tmp_path):
    land = road(tmp_path, np.column_stack([WAY, at(GROUND, WAY) + 20]), use_heights=True)
    assert at(land.heights - GROUND, WAY) == pytest.approx(20, abs=1)


@pytest.mark.parametrize(("outer", "point"), [("<trk><trkseg>{}</trkseg></trk>", "trkpt"), ("<rte>{}</rte>", "rtept")])
def test_gpx(tmp_path, outer, point):
    points = "".join(f'<{point} lat="{y}" lon="{x}"><ele>9</ele></{point}>' for x, y in lonlat(TRACK))
    (tmp_path / "a.gpx").write_text(f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{outer.format(points)}</gpx>')
    land = surveyed(tmp_path, {"kind": "road", "path": str(tmp_path / "a.gpx")})
    assert off(built(land), TRACK).max() < 3
    assert np.abs(land.heights - GROUND).max() < 1.5


def test_rivers_follow_their_lines_downhill_whichever_way_they_are_drawn(tmp_path):
    main, side = np.array([[300, 1000], [500, 600], [350, 300], [420, -60]], float), np.array([[500, 600], [800, 900]])
    file = geojson(tmp_path / "a.geojson", line(main[:2]), line(side), line(main[1:]))
    reaches = built(surveyed(tmp_path, RIVERS | {"lines": file}), "rivers")
    middles = np.vstack([(main[1:] + main[:-1]) / 2, side.mean(axis=0), main[1]])
    # The cells of the routing grid are 8 m wide.
    assert off(reaches, middles).max() < 10
    assert off([main, side], np.concatenate(reaches)).max() < 10
    assert all((np.diff(reach[:, 2]) <= 1e-3).all() for reach in reaches)


def test_a_surveys_level_lake_holds_water_but_the_terraces_of_whole_metres_do_not(tmp_path):
    ashore = np.hypot(EAST - 500, NORTH - 450) - 150
    bank = np.clip(ashore / 120, 0, 1)
    land = surveyed(tmp_path, RIVERS, ground=(522 + bank * (GROUND - 522) + 8 * np.sin(np.pi * bank)).astype("f4"))
    (lake,) = land.features("lakes")["features"]
    assert lake["properties"]["level"] == 522
    assert np.hypot(*(in_metres(lake["geometry"]["coordinates"][0]) - (500, 450)).T) == pytest.approx(150, abs=9)
    assert (land.map("water")[ashore < -8] > 0).all()
    trees = land.points("trees")
    assert np.hypot(trees["x"] - 500, trees["y"] - 450).min() > 142
    assert min(np.hypot(*(reach[:, :2] - (500, 450)).T).min() for reach in built(land, "rivers")) > 125
    plain = np.round(500 + 0.004 * NORTH + 1e-5 * (EAST - 500) ** 2).astype("f4")
    assert not surveyed(tmp_path, RIVERS, ground=plain).features("lakes")["features"]


def test_many_lakes_keep_their_shores_each_at_its_own_level(tmp_path):
    shores = [box(x, y, x + 72, y + 56) for x in range(68, 950, 152) for y in range(68, 950, 152)]
    step = {"kind": "lake", "outline": geojson(tmp_path / "a.geojson", *map(polygon, shores))}
    land = surveyed(tmp_path, step, RIVERS | {"area": 1e6})
    lakes = land.features("lakes")["features"]
    assert len(lakes) == len(shores)
    for lake, shore in zip(lakes, shores, strict=True):
        drawn = shape(polygon(shore))
        assert (shape(lake["geometry"]) & drawn).area > 0.75 * (shape(lake["geometry"]) | drawn).area
        assert at(GROUND, shore).min() - 0.5 < lake["properties"]["level"] < at(GROUND, shore).mean()


@pytest.mark.parametrize("exact", [False, True])
def test_each_site_is_level_at_its_own_ground(tmp_path, exact):
    plots, sliver = (box(100, 100, 180, 180), box(700, 800, 780, 880)), box(9, 9, 9, 9)
    step = {
        "kind": "flatten",
        "name": "yards",
        "outline": geojson(tmp_path / "a.geojson", *map(polygon, (*plots, sliver))),
    }
    with warnings.catch_warnings(action="error"):
        land = surveyed(tmp_path, step | {"exact": exact})
        heights, together = land.heights, surveyed(tmp_path, step | {"exact": exact, "height": 525}).heights
    for (west, south), *_ in plots:
        inside = (abs(EAST - west - 40) < 36) & (abs(NORTH - south - 40) < 36)
        assert np.ptp(heights[inside]) == 0
        assert heights[inside][0] == pytest.approx(GROUND[inside].mean(), abs=0.7)
        assert (land.map("yards")[inside] > 0.9).all()
        assert (together[inside] == 525).all()
