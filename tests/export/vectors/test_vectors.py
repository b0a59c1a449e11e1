"""Rivers, lakes, roads, points and water as files, read back by libraries that are not ours."""

import csv
import json
import struct
from pathlib import Path

import numpy as np
import pytest
import rasterio.warp
import shapely
import trimesh
from scipy import ndimage
from shapely.geometry import shape

import terrain
from terrain._export.meshes import budgeted
from terrain._export.plan import plan
from terrain._maths.geometry.clipping import clipped
from terrain._scene.sources import built_in_scenes

LEVEL = {
    "grid": {"size": 161, "extent": 800},
    "step": [
        {"kind": "fbm", "wavelength": 400, "elevation": [10, 50]},
        {"kind": "lake", "name": "tarn", "centre": [380, 420], "radius": 70},
        {"kind": "valley", "path": [[400, 380], [800, 50, -8]], "width": 160},
        {"kind": "rivers"},
        {"kind": "flatten", "name": "yard", "centre": [150, 150], "radius": 50},
        {"kind": "road", "name": "Große Straße", "path": [[150, 150], [200, 700]], "width": 8},
    ],
    "water": {"level": 0},
    "scatter": [{"name": "äpfel", "mask": "yard", "spacing": 8}, {"name": "trees", "spacing": 12}],
}


@pytest.fixture(scope="module")
def land():
    return terrain.build(LEVEL)


def under(land, name, x, y, order=1):
    return ndimage.map_coordinates(
        land.map(name), [160 - np.asarray(y) / 5, np.asarray(x) / 5], order=order, mode="nearest"
    )


def geometries(collection):
    return [shape(feature["geometry"]) for feature in collection["features"]]


def test_lines_and_outlines_lie_on_their_maps(land):
    rivers, lakes, (road,) = (land.features(name)["features"] for name in ("rivers", "lakes", "roads"))
    for river in rivers:
        assert min(river["properties"][key] for key in ("width", "depth", "area")) > 0
        assert (np.diff(np.array(river["geometry"]["coordinates"])[:, 2]) <= 0).all()
    x, y, _ = np.concatenate([river["geometry"]["coordinates"] for river in rivers]).T
    assert (under(land, "water", x, y) > 0).mean() > 0.9
    (tarn,) = (lake for lake in lakes if shape(lake["geometry"]).contains(shapely.Point(380, 420)))
    assert shape(tarn["geometry"]).is_valid and shape(tarn["geometry"]).exterior.is_ccw
    assert tarn["properties"]["level"] == pytest.approx(under(land, "water_level", [380], [420])[0], abs=1e-3)
    assert (road["properties"]["name"], road["properties"]["width"]) == ("große_straße", 8)


def test_points_keep_off_water_roads_and_sites_unless_asked(land):
    (road,) = geometries(land.features("roads"))
    for name in ("trees", "rocks", "äpfel"):
        found = land.points(name)
        assert not under(land, "water", found["x"], found["y"]).any()
        assert shapely.distance(shapely.points(found["x"], found["y"]), road).min() > 4
        in_yard = np.hypot(found["x"] - 150, found["y"] - 150) < 50
        assert in_yard.sum() > 40 if name == "äpfel" else not in_yard.any()


def test_tiles_together_hold_all_of_each_set(land, tmp_path):
    for name, measure in (("rivers", shapely.length), ("roads", shapely.length), ("lakes", shapely.area)):
        files = [file for file in land.save(tmp_path / f"{name}.geojson", tiles=2) if file.suffix == ".geojson"]
        pieces = [piece for file in files for piece in geometries(json.loads(file.read_bytes()))]
        whole = geometries(land.features(name))
        assert len(pieces) > len(whole) and measure(pieces).sum() == pytest.approx(measure(whole).sum(), rel=1e-4)
    files = [file for file in land.save(tmp_path / "trees.csv", tiles=2) if file.suffix == ".csv"]
    rows = np.concatenate([np.genfromtxt(file, delimiter=",", names=True, ndmin=1) for file in files])
    assert np.array_equal(np.sort(rows), np.sort(land.points("trees")))


def test_a_line_is_cut_where_it_leaves_a_box_and_its_values_are_interpolated():
    line = np.array([[-1, 1, 0], [1, 1, 2], [1, 3, 4], [1.5, 1, 6], [1.5, 1, 6], [5, 1, 13], [5, 0, 14]], float)
    first, second = clipped(line, (0, 0, 2, 2))
    assert first.tolist() == [[0, 1, 1], [1, 1, 2], [1, 2, 3]]
    assert second[[0, -1]] == pytest.approx(np.array([[1.25, 2, 5], [2, 1, 7]]))


def test_names_stay_text(land, tmp_path):
    with land.save(tmp_path / "Roads.CSV")[0].open(encoding="utf-8", newline="") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {"große_straße"}
    assert json.loads(land.save(tmp_path / "Äpfel.geojson")[0].read_bytes())["name"] == "äpfel"
    land.save(tmp_path / 'x" -bm 9 #.obj')
    (material,) = tmp_path.glob("*.mtl")
    assert all(len(line.split()) == 2 for line in material.read_text().splitlines() if line.startswith(("new", "map")))
    with pytest.raises(terrain.InputError, match=r"tree\.csv: .*did you mean 'trees'"):
        land.save(tmp_path / "tree.csv")


def test_on_earth_geojson_is_in_degrees_and_the_gis_targets_points_in_the_crs(tmp_path):
    placed = {"grid.crs": "EPSG:32632", "grid.origin": [350000, 5080000], "grid.size": 41}
    land = terrain.build(LEVEL, overrides=placed)
    found = land.points("trees")
    expected = np.column_stack([found["x"] + 350000, found["y"] + 5080000])
    degrees = shapely.get_coordinates(geometries(land.features("trees")))
    assert np.transpose(rasterio.warp.transform("OGC:CRS84", "EPSG:32632", *degrees.T)) == pytest.approx(
        expected, abs=2e-3
    )
    land.export(tmp_path, target="gis")
    assert np.loadtxt(tmp_path / "trees.csv", delimiter=",", skiprows=1)[:, :2] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", ["level.glb", "level.obj", "water.glb", "water.obj"])
def test_the_water_mesh_covers_the_water_at_its_level(land, tmp_path, name):
    meshes = trimesh.load_scene(land.save(tmp_path / name)[0], process=False).geometry
    (water,) = (
        mesh for mesh in meshes.values() if mesh.visual.kind == "texture" and mesh.visual.material.name == "water"
    )
    assert (len(meshes) == 1) == name.startswith("water")
    x, up, south = water.vertices.T
    wet = under(land, "water", x, -south, 0) > 0
    assert up[wet] == pytest.approx(under(land, "water_level", x, -south, 0)[wet], abs=1e-3)
    assert (up[~wet] <= under(land, "height", x, -south, 0)[~wet] + 1e-3).all()
    cells = ndimage.maximum_filter(land.map("water") > 0, 2)[1:, 1:].sum()
    assert water.triangles_cross[:, 1].min() > 0 and water.triangles_cross[:, 1].sum() / 2 == pytest.approx(25 * cells)
    assert len(water.faces) < 2 * cells


def test_instances_stand_at_the_points(land, tmp_path):
    scene, found = trimesh.load_scene(land.save(tmp_path / "level.glb")[0]), land.points("äpfel")
    matrices = np.array([scene.graph[f"äpfel_{number + 1}"][0] for number in range(len(found))])
    turn = np.radians(found["rotation"])
    assert matrices[:, :3, 3] == pytest.approx(np.column_stack([found["x"], found["z"], -found["y"]]))
    eastward = np.column_stack([np.cos(turn), 0 * turn, -np.sin(turn)]) * found["scale"][:, None]
    assert matrices[:, :3, 0] == pytest.approx(eastward, abs=1e-5)


def nodes(path):
    data = path.read_bytes()
    assert struct.unpack_from("<I", data, 8)[0] == len(data)
    return [node["name"] for node in json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]]).get("nodes", [])]


def test_a_plain_scenes_mesh_is_the_land_alone_until_more_is_asked_for(tmp_path, monkeypatch):
    plain = {"grid": {"size": 33, "extent": 800}, "step": LEVEL["step"][:1], "water": {"level": 25}}
    assert nodes(terrain.build(plain).save(tmp_path / "trees.glb")[0]) == ["trees"]
    assert nodes(terrain.build({**plain, "export": {"water": True}}).save(tmp_path / "a.glb")[0]) == ["a", "water"]
    monkeypatch.setattr("terrain._export.meshes.parts.MOST_INSTANCES", 10)
    with pytest.warns(terrain.TerrainWarning, match="holds 10 of the"):
        assert len(nodes(terrain.build({**plain, "scatter": [{"name": "pegs"}]}).save(tmp_path / "pegs.glb")[0])) == 11
    dry = terrain.build({**plain, "water": {}, "scatter": [{"name": "pegs"}]})
    assert nodes(dry.save(tmp_path / "water.glb")[0]) == []


def test_the_budget_thins_a_scenes_own_mesh_and_not_one_that_is_named(tmp_path):
    land = terrain.build("srmbm", size=33, overrides={"export.mesh_budget": 500, "export.files": ["a.obj"]})
    assert 490 <= len(trimesh.load_mesh(land.export(tmp_path)[0]).faces) <= 500
    assert len(trimesh.load_mesh(land.save(tmp_path / "b.obj")[0]).faces) == 2 * 32**2


@pytest.mark.parametrize("name", built_in_scenes())
def test_built_in_scenes_write_a_mesh_that_opens(name):
    detail = budgeted(terrain.build(name)._land, Path("terrain.obj"))
    assert detail.max_triangles <= 250_000


def test_a_scene_that_lists_no_files_writes_its_layers_and_scatters():
    land = terrain.build({**LEVEL, "layer": [{"name": "gravel", "mask": "yard"}]})._land
    names = {output.path.name for output in plan(land).outputs}
    assert names == {"height.png", "terrain.obj", "view.png", "gravel.png", "äpfel.csv", "trees.csv"}
