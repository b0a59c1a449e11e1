"""Parts that work alone and must also work together."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import terrain
from terrain._scene.scene import Scene

SAVED = Path(__file__).parents[1] / "saved" / "format-1"
HILLS = {"kind": "fbm", "elevation": [0, 100]}


def scene(*steps, size=65, **tables):
    return {"grid": {"size": size, "extent": 1000}, "step": [HILLS, *steps], **tables}


@pytest.fixture
def no_land(monkeypatch):
    monkeypatch.setattr(Scene, "surface", lambda *_: pytest.fail("the land was computed"))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("alps", {"grid.extent": 400_000}),
        ("canyon", {"step.3.strength": 0.5}),
        ("fjord", {"step.2.strength": 0.5}),
        ("island", {"water.level": None}),
        ("skerries", {"step.4.talus": 30}),
        ("sketch", {"water.level": None}),
        ("volcano", {"step.2.talus": 30}),
    ],
)
def test_values_for_a_released_built_in_scene_still_open_it(name, overrides):
    with pytest.warns(terrain.TerrainWarning, match=f"{name} as Terrain 1.0 had it"):
        opened = terrain.build(name, overrides=overrides)._land.scene
    assert opened.data == terrain.build(SAVED / f"{name}.toml", overrides=overrides)._land.scene.data


@pytest.mark.parametrize("overrides", [{"grid.extent": 8000, "grid.size": 257}, {"grid.size": "513x257"}])
def test_the_fjords_fit_a_map_of_another_shape(overrides):
    heights = terrain.build("fjord", overrides=overrides | {"step.erode.resolution": 257}).heights
    assert 0.15 < (heights < 0).mean() < 0.45


@pytest.mark.parametrize(("name", "position"), [("badlands", 3), ("fjord", 6), ("valley", 4), ("volcano", 7)])
def test_the_last_erosion_of_a_built_in_scene_is_named_by_its_kind(name, position):
    steps = terrain.build(name, overrides={"step.erode.strength": 0.123})._land.scene.data["step"]
    assert steps[position]["strength"] == 0.123
    assert all(step["kind"] != "erode" for step in steps[position + 1 :])


def test_only_a_built_in_scene_goes_back_and_only_if_that_helps(run):
    with pytest.raises(terrain.InputError, match="step 2: distance: must be greater"):
        terrain.build("fjord", overrides={"step.2.distance": -1})
    run("new", "fjord.toml", "--from", "fjord")
    with pytest.raises(terrain.InputError, match="strength"):
        terrain.build("fjord.toml", overrides={"step.2.strength": 0.5})
    assert terrain.build("fjord")._land.scene.data == tomllib.loads(Path("fjord.toml").read_text())


def test_a_coast_is_refused_before_any_land_is_made(no_land):
    with pytest.raises(terrain.InputError, match="needs a sea"):
        terrain.build(scene({"kind": "coast"}))
    with pytest.raises(terrain.InputError, match="retreat"):
        terrain.build(scene({"kind": "coast", "retreat": 400}, water={"level": 0}))
    assert terrain.build(scene({"kind": "coast", "enabled": False})).size == (65, 65)


def test_an_eye_off_the_land_is_refused_before_any_is_made(no_land, tmp_path):
    land = terrain.build(scene(render={"eye": [900, 900]})).window(0, 0, 500, 500)
    with pytest.raises(terrain.InputError, match="off the land"):
        land.render(tmp_path / "a.png")
    with pytest.raises(terrain.InputError, match=r"view\.png: eye.*off the land"):
        land.export(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "choices",
    [{}, {"target": "unity"}, {"target": "gis", "tiles": "2x1"}, {"target": "blender"}],
    ids=lambda choices: choices.get("target", "files"),
)
def test_too_many_points_are_refused_before_any_file_is_replaced(tmp_path, choices):
    crowded = scene(scatter=[{"name": "reeds", "spacing": 0.05}])
    with pytest.raises(terrain.InputError, match="the limit is 10,000,000"):
        terrain.build(crowded).export(tmp_path, **choices)
    assert not list(tmp_path.iterdir())


def test_a_close_spacing_in_a_small_place_is_written(tmp_path):
    patch = {"name": "reeds", "spacing": 0.2, "max_slope": 90, "mask": {"centre": [500, 500], "radius": 20}}
    (file,) = terrain.build(scene(scatter=[patch])).save(tmp_path / "reeds.csv")
    assert len(file.read_text().splitlines()) > 10_000


@pytest.mark.parametrize("radius", [30, 400])
def test_a_blurred_tile_still_repeats(radius):
    tables = {**scene(size=257), "step": [{**HILLS, "wrap": True}, {"kind": "blur", "radius": radius}]}
    heights = terrain.build(tables).heights
    assert heights[0] == pytest.approx(heights[-1], abs=1e-3)
    assert heights[:, 0] == pytest.approx(heights[:, -1], abs=1e-3)
    assert np.array_equal(terrain.build(tables).window(0, 0, 250, 500).heights, heights[128:, :65])


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
def test_a_target_with_other_proportions_keeps_the_places(tmp_path):
    tall = scene({"kind": "flatten", "centre": [500, 1700], "radius": 100, "height": 55}, size=[34, 67])
    terrain.build(tall, overrides={"export.assets": False}).export(tmp_path, target="unity")
    written = terrain.build(tmp_path / "height.raw")
    assert written.cell_size_north == pytest.approx(2 * written.cell_size)
    assert written.window(480, 1680, 520, 1720).heights == pytest.approx(55, abs=0.01)


def test_the_water_level_has_the_codes_of_the_heights(tmp_path):
    land = terrain.build(scene(water={"level": 30}, export={"range": [-100, 300], "files": ["height.png"]}))
    land.export(tmp_path, maps="water_level")
    sidecar = json.loads((tmp_path / "water_level.png.json").read_text())
    assert (sidecar["min_value"], sidecar["max_value"]) == (-100, 300)


def test_an_array_is_cut_to_its_bounds():
    values = np.random.default_rng(0).random((21, 21), np.float32)
    assert np.array_equal(terrain.build(values, cell_size=10, bounds=(0, 0, 100, 50)).heights, values[15:, :11])
    with pytest.raises(terrain.InputError, match="centre: is for imported files"):
        terrain.build(values, cell_size=10, overrides={"grid.centre": [50, 50], "grid.extent": 40})


def test_a_position_on_earth_leaves_the_land_as_it_is():
    tables = scene({"kind": "rivers", "resolution": 65})
    placed = terrain.build(tables, overrides={"grid.origin": [500_000, 5_000_000], "grid.crs": "EPSG:32632"})
    assert placed.features("lakes")["features"]
    assert np.array_equal(placed.heights, terrain.build(tables).heights)


def test_several_files_are_measured_as_one(tmp_path):
    land = terrain.build(scene(size=129), overrides={"grid.origin": [500_000, 5_000_000], "grid.crs": "EPSG:32632"})
    tiles = [file for file in land.save(tmp_path / "a.tif", tiles="2x1") if file.suffix == ".tif"]
    assert terrain.analyze(tiles).to_dict()["elevation"] == terrain.analyze(land).to_dict()["elevation"]


def test_removing_the_size_leaves_it_to_the_target():
    assert not terrain.build(scene(), overrides={"grid.size": None})._land.scene.size_requested


def small_level(*steps, **tables):
    land = {"kind": "fbm", "elevation": [0, 60]}
    return terrain.build({"grid": {"size": 65, "extent": 1000}, "step": [land, *steps], **tables})


def test_the_targets_names_for_weights_and_masks_mean_those_maps(tmp_path):
    land = small_level({"kind": "blur", "name": "soft", "mask": {"center": [300, 300], "radius": 200}})
    for file, name in (("weight_grass.npy", "grass"), ("mask_soft.npy", "soft")):
        assert np.array_equal(np.load(land.save(tmp_path / file)[0]), land.map(name))
    plain = small_level()
    assert np.array_equal(np.load(plain.save(tmp_path / "weight_grass.npy")[0]), plain.heights)


def test_a_place_given_as_shares_of_the_map_is_questioned():
    with pytest.warns(terrain.TerrainWarning, match="is in metres, not shares of the map"):
        small_level({"kind": "lake", "centre": [0.4, 0.4]})


def test_a_site_in_the_sea_is_questioned():
    with pytest.warns(terrain.TerrainWarning, match="most of the site lies in the sea"):
        _ = small_level({"kind": "flatten", "centre": [500, 500]}, water={"level": 59}).heights


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("before", [[], [{"kind": "regions", "enabled": False}]])
def test_regions_lie_under_a_first_step_that_only_reshapes(before):
    regions = [{"name": "rest", "landform": "mesas"}, {"name": "west", "mask": "x < 0.5"}]
    steps = [*before, {"kind": "erode", "resolution": 33}]
    land = terrain.build({"format": 2, "grid": {"size": 33}, "region": regions, "step": steps})
    assert land.map("west").mean() == pytest.approx(0.5, abs=0.1)
