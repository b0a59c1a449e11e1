"""The assets, `level.json` and the scripts, read as each tool would read them."""

import json
import re
import runpy
import struct
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import OpenEXR
import pytest
import trimesh
from PIL import Image
from scipy import ndimage

import terrain
from terrain._export.plan import plan
from terrain._maps.cover.weights import grouped
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

SCRIPTS = Path(terrain.__file__).parent / "_export" / "targets" / "scripts"
SCENE = {
    "format": 2,
    "step": [{"kind": "fbm", "wavelength": 500, "elevation": [-20, 110]}],
    "water": {"level": 0},
    "layer": [{"name": "Öl sand", "mask": "x > 0.8", "colour": "#a04020"}],
    "scatter": [{"name": "trees", "spacing": 25}, {"name": "pegs", "spacing": 60, "shape": "post"}],
    "render": {"camera": [100, 200, 300], "look_at": [500, 600, 20], "sun_azimuth": 120, "sun_elevation": 30},
    "export": {"texture_size": 128},
}
FOLDERS = {"unreal": (127, 2), "unity": (65, None), "godot": (256, None), "blender": (40, None)}


@pytest.fixture(scope="module", params=FOLDERS)
def folder(request, tmp_path_factory, cloudless):
    (size, tiles), path = FOLDERS[request.param], tmp_path_factory.mktemp(request.param)
    land = terrain.build({**SCENE, "grid": {"size": size, "extent": 1000}})
    land.export(path, target=request.param, tiles=tiles)
    return SimpleNamespace(path=path, land=land, level=json.loads((path / "level.json").read_text("utf-8")))


def east_north_up(level, places):
    """From the tool's own axes, by `level.json` alone."""
    metres, axes = (np.asarray(places) - level["origin"]) / level["unit"], level["axes"]
    north = metres[..., axes.index("north")] if "north" in axes else -metres[..., axes.index("south")]
    return np.stack([metres[..., axes.index("east")], north, metres[..., axes.index("up")]], axis=-1)


def texts(value):
    assert value is not None, "Unity's reader takes no null"
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)
    elif isinstance(value, str):
        yield value


def pixels(file):
    with Image.open(file) as image:
        return np.asarray(image)


def linear(codes):
    values = codes / 255
    return np.where(values < 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def test_every_file_that_is_named_is_there_and_assets_only_once(folder):
    named = {text for text in texts(folder.level) if "." in text}
    assert {"sky.exr", "backdrop.glb", "textures/öl_sand_height.png", "models/pegs.glb"} <= named
    assert [name for name in named if not (folder.path / name).is_file()] == []
    assets = {file.relative_to(folder.path).as_posix() for file in folder.path.glob("*/[!.]*")}
    assert assets == {name for name in named if "/" in name}
    assert tuple(entry["name"] for entry in folder.level["materials"]) == folder.land.materials
    assert [entry["name"] for entry in folder.level["models"]] == [*folder.land.species, "rocks", "pegs"]


def test_the_script_is_the_same_for_every_scene_and_five_actions_away(folder):
    text = (folder.path / "import.txt").read_text("utf-8")
    steps = re.findall(r"(?m)^  \d\. .*", text)
    (script,) = set(re.findall(r"\w+\.(?:py|gd|cs)\b", "".join(steps)))
    assert 1 <= len(steps) <= 5
    assert (folder.path / script).read_text("utf-8") == (SCRIPTS / script).read_text("utf-8")
    read = set(
        re.findall(
            r'(?:LEVEL|_level|entry|tile|sky|sun|view|water|\])\["([a-z_]+)"\]', (SCRIPTS / script).read_text("utf-8")
        )
    )
    for fields in re.findall(
        r"class (?!Gltf|Shape|Primitive|Attributes|Stored|View\b)\w+\s+\{\s+(public[^{}()]*)\}",
        (SCRIPTS / script).read_text("utf-8"),
    ):
        read |= set(re.findall(r"(\w+)[,;]", fields))
    assert len(read) > 25 and read <= set(re.findall(r'"(\w+)":', json.dumps(folder.level)))


def test_the_species_together_are_the_trees_and_stand_on_the_ground(folder):
    level, land, found = folder.level, folder.land, []
    for number in range(len(land.species)):
        for tile in level["tiles"]:
            header, *lines = (folder.path / tile["points"][number]).read_text().splitlines()
            assert header == "x,y,z,rotation,scale"
            found += [line.split(",")[:3] for line in lines]
    x, y, z = east_north_up(level, np.array(found, float)).T
    assert len(land.species) > 1 and len(x) > 50
    np.testing.assert_allclose(np.sort(x), np.sort(land.points("trees")["x"]), atol=2e-3)
    ground = ndimage.map_coordinates(land.heights[::-1], np.array([y, x]) / land.cell_size, order=1)
    np.testing.assert_allclose(z, ground, atol=5e-3)


def test_the_camera_and_the_sun_are_the_scenes_and_the_sky_agrees(folder):
    level = folder.level
    view = east_north_up(level, [level["camera"]["position"], level["camera"]["look_at"]])
    np.testing.assert_allclose(view, [[100, 200, 300], [500, 600, 20]], atol=1e-3)
    way = east_north_up(level, np.add(level["origin"], level["sun"]["direction"])) * level["unit"]
    np.testing.assert_allclose(way, (0.75, -0.433, 0.5), atol=1e-3)

    sky, ambient = (
        OpenEXR.File(str(folder.path / level["sky"][key])).channels()["RGB"].pixels for key in ("file", "ambient")
    )
    sun = (sky.astype(float) - ambient).max(axis=-1)
    row, column = np.add(ndimage.center_of_mass(sun), 0.5) / sun.shape
    assert (360 * column - 180, 90 - 180 * row) == pytest.approx((120, 30), abs=1.5)
    irradiance = sun.sum() * (np.pi / len(sun)) ** 2 * np.cos(np.radians(30))
    assert irradiance == pytest.approx(np.pi * level["sun"]["strength"], rel=0.03)


def test_the_textures_and_the_tint_give_the_colour_map(folder):
    level, tile = folder.level, folder.level["tiles"][0]
    means = []
    for entry in level["materials"]:
        assert {pixels(folder.path / entry[kind]).shape[:2] for kind in ("normal", "roughness", "height")} == {
            (128, 128)
        }
        means.append(linear(pixels(folder.path / entry["colour"])).mean(axis=(0, 1)))
        np.testing.assert_allclose(means[-1], entry["mean_colour"], atol=0.012)
    if not tile["tint"]:
        assert level["target"] == "unity"
        return
    weights = np.dstack([pixels(folder.path / file) for file in tile["weights"]]) / 255
    shown = weights @ means * linear(pixels(folder.path / tile["tint"])[..., :3]) * level["ground"]["tint_gain"]
    open_land = (pixels(folder.path / tile["water_depth"]) == 0) & (weights[..., 1] == 0)
    assert open_land.mean() > 0.1
    np.testing.assert_allclose(
        shown[open_land], linear(pixels(folder.path / tile["colour"]))[open_land, :3], atol=0.015
    )


def test_a_textures_normals_follow_the_tools_convention(folder):
    (rock,) = (entry for entry in folder.level["materials"] if entry["name"] == "rock")
    height, green = pixels(folder.path / rock["height"]).astype(float), pixels(folder.path / rock["normal"])[..., 1]
    facing_up = np.corrcoef(np.gradient(height, axis=0).ravel(), green.ravel())[0, 1]
    assert facing_up * (-1 if folder.level["target"] == "unreal" else 1) > 0.7


def test_the_models_and_the_backdrop_are_laid_out_as_the_scripts_expect(folder):
    for entry in folder.level["models"]:
        data = (folder.path / entry["file"]).read_bytes()
        tables = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
        assert {accessor["componentType"] for accessor in tables["accessors"]} == {5125, 5126}, (
            "as Unity's script reads"
        )
        assert not any("byteStride" in view for view in tables["bufferViews"])
        names = [f"{entry['name']}_{variant}_LOD{lod}" for variant in range(entry["variants"]) for lod in range(3)]
        assert [mesh["name"] for mesh in tables["meshes"]] == names and entry["ranges"] == sorted(entry["ranges"])
        assert entry["height"] < 3 or entry["ranges"][-1] >= folder.level["camera"]["far"]
    land, sea = (
        trimesh.load_scene(folder.path / "backdrop.glb", process=False).geometry[name] for name in ("land", "sea")
    )
    assert not sea.vertices[:, 1].any() and (sea.face_normals[:, 1] > 0.99).all()
    for mesh, margin in ((land, 10), (sea, 0)):
        assert (np.abs(mesh.triangles_center[:, [0, 2]] - (500, -500)).max(axis=1) > 500 - margin).all()


@pytest.mark.parametrize("folder", ["godot"], indirect=True)
def test_godots_script_is_given_the_spacing_that_the_inspector_would_round(folder):
    (tile,), spacing = folder.level["tiles"], folder.level["ground"]["vertex_spacing"]
    assert spacing == pytest.approx(1000 / 255, rel=1e-12)
    np.testing.assert_allclose(np.multiply(tile["position"], spacing), tile["corner"], atol=1e-6)
    assert pixels(folder.path / tile["tint"]).shape == (256, 256, 4)


@pytest.mark.parametrize("folder", ["unreal"], indirect=True)
def test_unreals_script_replaces_its_foliage_and_leaves_the_water_open(folder, monkeypatch):
    """Against a stand-in for the editor, which shows only that the script's own logic holds."""
    unreal, level, foliage = MagicMock(), folder.level, {}
    for name in ("Landscape", "FoliageType", "StaticMesh", "Texture2D"):
        setattr(unreal, name, type(name, (MagicMock,), {}))
    editor, counts = unreal.get_editor_subsystem(), {entry["name"]: 3 * entry["variants"] for entry in level["models"]}

    def assets_in(path):
        if path.endswith("Foliage"):
            return list(foliage.values())
        return [unreal.StaticMesh(get_name=lambda: "mesh") for _ in range(counts.get(path.rpartition("/")[2], 1))]

    def create(name, path, *_):
        return foliage.setdefault(name, unreal.FoliageType(placed=[])) if path.endswith("Foliage") else MagicMock()

    unreal.EditorAssetLibrary.configure_mock(list_assets=assets_in, does_asset_exist=lambda path: False)
    unreal.load_asset = lambda asset: MagicMock() if isinstance(asset, str) else asset
    unreal.AssetToolsHelpers.get_asset_tools().create_asset = create
    unreal.InstancedFoliageActor.add_instances = lambda world, kind, found: kind.placed.extend(found)
    unreal.InstancedFoliageActor.remove_all_instances = lambda world, kind: kind.placed.clear()
    unreal.Vector, unreal.Transform = lambda *xyz: xyz, dict
    monkeypatch.setitem(sys.modules, "unreal", unreal)
    script = runpy.run_path(str(folder.path / "build_level.py"))
    for _ in range(2):
        script["clear"]()
        script["plant"](level["models"][-1], [tile["points"][-1] for tile in level["tiles"]])
    placed = [east_north_up(level, each["location"])[0] for kind in foliage.values() for each in kind.placed]
    np.testing.assert_allclose(np.sort(placed), np.sort(folder.land.points("pegs")["x"]), atol=2e-3)

    (water,) = script["imported_meshes"](level["tiles"][0]["water"])
    editor.remove_collisions.assert_called_with(water)
    assert editor.set_nanite_settings.call_args.args[0] is water
    unreal.MeshNaniteSettings.assert_called_with(enabled=False)


def test_a_window_that_the_scenes_camera_misses_gets_a_camera_of_its_own(tmp_path, cloudless):
    land = terrain.build({**SCENE, "grid": {"size": 51, "extent": 1000}})
    land.window(600, 700, 1000, 1000).export(tmp_path, target="blender")
    level = json.loads((tmp_path / "level.json").read_text("utf-8"))
    assert level["tiles"][0]["corner"] == [600, 1000, 0]
    east, _, south = trimesh.load_scene(tmp_path / "backdrop.glb").geometry["land"].triangles_center.T
    beyond = np.maximum(np.abs(east - 800) - 200, np.abs(-south - 850) - 150)
    assert -5 < beyond.min() < 0, "the backdrop's hole is the window"
    assert (np.abs(np.subtract(level["camera"]["look_at"][:2], (800, 850))) <= (200, 150)).all()


def test_an_eye_stands_above_the_exported_ground_however_coarse(tmp_path, cloudless):
    coarse, fine = (terrain.build({**SCENE, "grid": {"size": size, "extent": 1000}}).heights for size in (11, 21))
    ground = ndimage.zoom(coarse, 21 / 11, order=1, mode="nearest")
    row, column = np.add(np.unravel_index((ground - fine)[1:-1, 1:-1].argmax(), (19, 19)), 1)
    eye = {"eye": [50.0 * column, 1000 - 50.0 * row]}
    terrain.build({**SCENE, "grid": {"size": 11, "extent": 1000}, "render": eye}).export(tmp_path, target="blender")
    height = json.loads((tmp_path / "level.json").read_text("utf-8"))["camera"]["position"][2]
    assert ground[row, column] > fine[row, column] + 3
    assert height == pytest.approx(ground[row, column] + 1.7, abs=0.01)


def test_an_island_lies_in_blue_sea_out_to_the_horizon(tmp_path, cloudless):
    north, east = np.mgrid[-1:1:33j, -1:1:33j]
    np.save(tmp_path / "cone.npy", (100 - 200 * np.hypot(east, north)).clip(-40).astype(np.float32))
    settings = {"water.level": 0, "export.texture_size": 128}
    terrain.build(tmp_path / "cone.npy", cell_size=30, overrides=settings).export(tmp_path / "out", target="blender")
    sea = trimesh.load_scene(tmp_path / "out/backdrop.glb", process=False).geometry["sea"]
    red, _, blue = np.asarray(sea.visual.material.baseColorTexture).T[:3]
    assert np.mean(blue > 1.5 * red) > 0.95 and sea.extents[0] > 30 * 960
    assert json.loads((tmp_path / "out/level.json").read_text("utf-8"))["backdrop"]["open_sea"]


def planned(tmp_path, target, **tables):
    scene = open_scene({**SCENE, "grid": {"size": 65, "extent": 1000}, **tables})
    return {output.path.name for output in plan(Land.of(scene), tmp_path, target=target).outputs}


def test_a_key_leaves_the_assets_out_but_not_the_species(tmp_path):
    files, bare = planned(tmp_path, "blender"), planned(tmp_path, "blender", export={"assets": False})
    assert {"level.json", "open.py", "sky.exr", "backdrop.glb", "grass_colour.png", "tint.png"} <= files - bare
    assert "spruce.csv" in bare & planned(tmp_path, "gis")


def test_unity_gets_the_eight_layers_that_matter(tmp_path):
    climate = {"temperature": [24, 0], "rain": 500}
    land = terrain.build(
        {**SCENE, "grid": {"size": 33, "extent": 4000}, "climate": climate, "export": {"assets": False}}
    )
    with pytest.warns(
        terrain.TerrainWarning, match=r"HDRP draws 8 terrain layers, so the splat maps paint \w+.* as \w+"
    ):
        land.export(tmp_path, target="unity")
    splats = np.dstack([pixels(file) for file in sorted(tmp_path.glob("splat_*.png"))])
    assert len(land.materials) > 8 and splats.shape[-1] == 8 and (splats.sum(axis=-1) == 255).all()
    assert splats[..., -1].max() == 255


def test_unitys_layers_are_chosen_by_the_level_and_not_by_its_world():
    def kept(south):
        grid = {"size": 33, "extent": 4000, "window": [1000, south, 1500, south + 500]}
        tables = {"layer": [{"name": name, "mask": "0"} for name in "abcd"], "water": {"level": -50}}
        land = Land.of(
            open_scene({**SCENE, "grid": grid, "climate": {"temperature": [28, -12], "rain": 300}, **tables})
        )
        return {group[0] for group in grouped(land, 8)}

    assert "snow" in kept(3500) - kept(0)


def test_unity_says_which_of_the_scenes_own_layers_hdrp_cannot_draw(tmp_path):
    with pytest.warns(terrain.TerrainWarning, match="will not show c$"):
        assert "splat_2.png" in planned(tmp_path, "unity", layer=[{"name": name} for name in "abc"])


def test_godot_refuses_more_textures_than_its_control_map_can_number(tmp_path):
    layers, climate = [{"name": f"paint_{number}"} for number in range(24)], {"temperature": [24, 0], "rain": 500}
    with pytest.raises(terrain.InputError, match=r"takes 32 textures, and the materials and layers are 3\d"):
        planned(tmp_path, "godot", grid={"size": 256, "extent": 4000}, layer=layers, climate=climate)


@pytest.mark.parametrize(("key", "file"), [("layer", "a.png"), ("scatter", "a.glb")])
def test_a_damaged_texture_or_model_is_named_and_nothing_is_written(run, tmp_path, key, file):
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (64, 64, 3), np.uint8)).save("a.png")
    trimesh.creation.icosphere().export("a.glb")
    Path(file).write_bytes(Path(file).read_bytes()[:3000])
    own = f'[[{key}]]\nname = "own"\n{"texture" if key == "layer" else "model"} = "{file}"'
    Path("a.toml").write_text(f'[[step]]\nkind = "fbm"\n{own}')
    outcome = run("build", "a.toml", "--size", 33, "--target", "unity", "--set=export.texture_size=128")
    assert (outcome.status, file in outcome.err, Path("a").exists()) == (2, True, False)
