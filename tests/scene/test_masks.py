import json
import pickle

import numpy as np
import pytest

import terrain
from terrain._maps import MAPS
from terrain._scene.model_step import Rescaled
from terrain._scene.names import BUILT_IN
from terrain._scene.sources import open_scene

FLAT = {"kind": "fbm", "elevation": [0, 0]}
ONE = {"kind": "fbm", "elevation": [1, 1]}
SQUARE = [[100, 100], [300, 100], [300, 300], [100, 300]]

pytestmark = pytest.mark.filterwarnings("ignore:.*the land is flat")


def scene(*steps, size=501, extent=1000, **grid):
    return {"grid": {"size": size, "extent": extent, **grid}, "step": list(steps)}


def weights(mask, size=501, **keys):
    return terrain.build(scene(FLAT, {**ONE, "mask": mask, **keys}, size=size)).heights


def area(values, extent=1000):
    return values.sum() * (extent / (len(values) - 1)) ** 2


@pytest.mark.parametrize("kind", ["terraces", "fbm", "warp", "blur"])
@pytest.mark.parametrize("mask", ["z", "height / 100", "slope / 40", "x"])
@pytest.mark.parametrize("blend", ["replace", "max"])
def test_the_first_step_is_computed_once_for_a_window(kind, mask, blend, monkeypatch):
    land = terrain.build(scene({"kind": "fbm"}, *[{"kind": kind, "mask": mask, "blend": blend}] * 5, size=200))._land
    first = land.surface
    while not isinstance(first, Rescaled):
        first = first.below
    windows, compute = [], first.heights
    monkeypatch.setattr(first, "heights", lambda window: windows.append(window) or compute(window))
    land.heights()
    assert len(windows) == 1


def test_a_hundred_masked_steps_build_and_travel_to_a_worker():
    land = terrain.build(scene({"kind": "fbm"}, *[{"kind": "curve", "curve": "z^1.01", "mask": "z"}] * 99, size=33))
    assert np.array_equal(pickle.loads(pickle.dumps(land._land.surface)).heights(land._land.window), land.heights)


def test_heights_that_overflow_name_their_step():
    with pytest.raises(terrain.InputError, match=r"^scene: step 2: gives heights that are not finite"):
        _ = terrain.build(scene({"kind": "fbm"}, {"kind": "curve", "curve": [[0, 0], [1, 1e38]]}, ONE)).heights


def test_shapes_cover_their_area():
    assert area(weights({"centre": [400, 700], "radius": 100})) == pytest.approx(np.pi * 100**2, rel=0.002)
    assert area(weights({"outline": SQUARE})) == pytest.approx(200**2, rel=0.002)
    assert weights({"outline": SQUARE})[400, 100] == 1
    assert weights({"outline": SQUARE})[100, 100] == 0


@pytest.mark.parametrize("feather", [0, 1])
def test_a_narrow_path_is_sharp_at_the_outputs_size(feather):
    path = {"path": [[0, 500.25], [1000, 500.25]], "width": 4}
    lifted = {**ONE, "mask": path, "name": "Old Road"}
    land = terrain.build(scene(FLAT, lifted, {**ONE, "mask": "old road", "feather": feather}, size=4001))
    across = land.window(500, 490, 501, 510).heights[:, 0]
    assert across.max() == pytest.approx(2, abs=1e-3)
    assert (across > 1.01).sum() * 0.25 == pytest.approx(4, abs=0.3)
    assert (across > 0.02).sum() * 0.25 < 4.5 + 2 * feather


def test_east_and_north_are_metres():
    assert np.array_equal(weights("(east > 251) * (north > 751)"), weights("(x > 0.251) * (y > 0.751)"))


def test_curvature_water_and_flow_read_the_land_below():
    def lifted(mask):
        below = {"kind": "fbm", "hurst": 0.95, "elevation": [-40, 100]}
        tables = {**scene(below, {**ONE, "mask": mask}, size=257), "water": {"level": 0}}
        before = terrain.build({**tables, "step": [below]})
        return before, terrain.build(tables).heights - before.heights > 0.5

    land, wet = lifted("water > 0")
    assert wet[land.heights < 0].all()
    land, convex = lifted("curvature > 0")
    assert land.map("curvature")[convex].mean() > 0 > land.map("curvature")[~convex].mean()
    land, streams = lifted("flow > 3000")
    assert land.map("curvature")[streams & (land.heights > 0)].mean() < 0


def test_a_geojson_polygon_keeps_its_hole(tmp_path):
    hole = [[150, 150], [250, 150], [250, 250], [150, 250], [150, 150]]
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[*SQUARE, SQUARE[0]], hole]}}
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-16")
    assert area(weights(str(tmp_path / "a.geojson"))) == pytest.approx(200**2 - 100**2, rel=0.003)


def test_geojson_is_in_degrees_for_land_on_earth(tmp_path):
    from rasterio.warp import transform

    east, north = (np.array(SQUARE) + np.array([500000, 5100000])).T
    ring = np.column_stack(transform("EPSG:32632", "EPSG:4326", east, north)).tolist()
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    masked = {**ONE, "mask": {"outline": str(tmp_path / "a.geojson")}}
    land = terrain.build(scene(FLAT, masked, crs="EPSG:32632", origin=[500000, 5100000]))
    assert np.allclose(land.heights, weights({"outline": SQUARE}), atol=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mask": {"centre": [1200, 5], "radius": 9}}, r"step 2: mask: centre: \[1200, 5\] is off the map"),
        ({"mask": {"outline": [[0, 0], [9, 9], [9, 0], [0, 9]]}}, r"outline: crosses itself at \[4.5, 4.5\]"),
        ({"mask": {"path": [[0, 0]] * 10001}}, "has 10001 points, and the limit is 10000"),
        ({"mask": {"path": [1, 2]}}, "point 1 must be"),
        ({"mask": {"path": [1, 2, 3]}}, "even one point goes in a list"),
        ({"mask": {"radius": 5}}, "needs exactly one of centre, outline, path"),
        ({"mask": "later"}, "unknown name in the formula"),
        ({"name": "First"}, r"step 2 \(fbm 'First'\): name: 'first' is taken"),
        ({"name": "slope"}, "is taken by a built-in"),
        ({"name": "../up"}, "is unfit for a file"),
        ({"name": "NUL"}, "is unfit for a file"),
    ],
)
def test_mistakes_name_the_step_and_the_cause(keys, message):
    with pytest.raises(terrain.InputError, match=message):
        terrain.build(scene({**FLAT, "name": "first"}, {**ONE, **keys}))


@pytest.mark.parametrize("name", sorted(MAPS.keys() - BUILT_IN))
def test_a_step_keeps_a_name_that_a_later_release_gave_to_a_map(name):
    land = terrain.build(scene(FLAT, {**ONE, "name": name, "mask": "x > 0.5"}, {**ONE, "mask": name}, size=33))
    assert np.array_equal(land.map(name), np.broadcast_to(np.arange(33) > 16, (33, 33)))
    assert np.array_equal(land.heights - land.heights[0, 0], 2 * land.map(name))


def test_a_step_that_is_switched_off_leaves_the_others_draws():
    off = terrain.build(scene({**ONE, "enabled": False}, {"kind": "fbm"}, size=33))
    assert np.array_equal(off.heights, terrain.build(scene(FLAT, {"kind": "fbm"}, size=33)).heights)


def test_a_change_is_computed_only_from_its_step_on():
    kept = {}
    first = open_scene(scene({"kind": "fbm"}, {"kind": "terraces"}, {"kind": "blur"}, size=33))
    before = first.stages(kept)
    after = first.changed({"step.2.count": 3, "grid.size": 65}).stages(kept)
    assert [old is new for old, new in zip(before, after, strict=True)] == [True, False, False]
    assert first.changed({"seed": 4}).stages(kept)[0] is not before[0]


@pytest.mark.parametrize("radius", [10, 120])
def test_blur_is_gaussian_and_the_same_in_any_window(radius):
    land = terrain.build(scene(FLAT, {**ONE, "mask": "east > 501"}, {"kind": "blur", "radius": radius}))
    part = land.window(300, 200, 700, 420).heights
    assert np.array_equal(part, land.heights[290:401, 150:351])
    rise, east = np.diff(land.heights[250]), np.arange(1, 1000, 2)
    assert np.sqrt(np.average((east - np.average(east, weights=rise)) ** 2, weights=rise)) == pytest.approx(
        radius / 2, rel=0.03
    )
