"""Temperature, rain and biomes as maps and variables, and the materials and plants that follow them."""

import json
import pickle

import numpy as np
import pytest
import rasterio
from PIL import Image
from scipy import ndimage, spatial

import terrain
from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._maps.cover.weights import grouped, summed

SIDE, EXTENT = 161, 4000
NORTH, EAST = np.mgrid[1 : 0 : SIDE * 1j, 0 : 1 : SIDE * 1j]
RIDGE = 20 + 1100 * np.maximum(1 - np.abs(EAST - 0.5) / 0.36, 0)
PLAIN = 20 + 30 * NORTH
TROPICAL = {"temperature": 26, "rain": 900, "wind": 270, "lapse_rate": 30}
DESERT = {"name": "waste", "climate": "desert", "centre": [2000, 2000], "radius": 1200}


def imported(heights, *steps, **tables):
    first = {"kind": "import", "file": heights.astype(np.float32), "cell_size": EXTENT / (SIDE - 1)}
    return terrain.build({"format": 2, "step": [first, *steps], **tables})


def rows_of(points):
    return sorted(map(tuple, points.tolist()))


@pytest.fixture(scope="module")
def ridge():
    return imported(RIDGE, climate=TROPICAL)


@pytest.fixture(scope="module")
def waste():
    fen = {"name": "fen", "landform": "marsh", "mask": "x < 0.2 and y < 0.3"}
    return imported(PLAIN, region=[{"name": "downs", "climate": "temperate"}, DESERT, fen])


def test_temperature_falls_with_height_and_to_the_north():
    land = imported(RIDGE, climate={"temperature": [20, 5]})
    assert land.map("temperature") == pytest.approx(20 - 15 * NORTH - 0.0065 * RIDGE, abs=1e-3)


def test_the_lee_is_dry_and_turns_with_the_wind(ridge):
    rain, turned = ridge.map("rain"), imported(RIDGE, climate=TROPICAL | {"wind": 90}).map("rain")
    assert rain.mean() == pytest.approx(900, rel=0.02)
    assert rain[EAST < 0.45].mean() > 4 * rain[EAST > 0.65].mean()
    assert turned == pytest.approx(rain[:, ::-1], rel=0.01)


def test_steps_layers_and_maps_see_the_same_weather(ridge):
    raised = {"kind": "fbm", "elevation": [1, 1], "name": "wet", "mask": "rain > 700 and temperature > 10"}
    land = imported(RIDGE, raised, climate=TROPICAL, layer=[{"name": "moss", "mask": raised["mask"]}])
    expected = (ridge.map("rain") > 700) & (ridge.map("temperature") > 10)
    assert 0.2 < expected.mean() < 0.6
    assert np.mean(land.map("wet") != expected) < 0.01 and np.mean(land.map("moss") != expected) < 0.01


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_biomes_are_named_beside_their_file(ridge, tmp_path, suffix):
    ridge.save(file := tmp_path / f"biome.{suffix}")
    classes = json.loads(file.with_name(f"{file.name}.json").read_text())["classes"]
    if suffix == "png":
        codes = np.asarray(Image.open(file))
    else:
        with rasterio.open(file) as dataset:
            codes = dataset.read(1)
    west, top, east = (classes[str(int(codes[80, column]))] for column in (35, 80, 150))
    assert "forest" in west and (top, east) == ("ice", "hot desert")


def test_materials_follow_the_climate_and_sum_to_one(ridge):
    together = ridge.map("materials")
    assert np.array_equal(np.stack([ridge.map(name) for name in ridge.materials], axis=-1), together)
    assert together.sum(axis=-1) == pytest.approx(1, abs=1e-5)
    assert ridge.map("snow")[RIDGE > 1080].mean() > 0.8 and not ridge.map("snow")[RIDGE < 550].any()
    assert ridge.map("forest")[EAST < 0.35].mean() > 0.4 and ridge.map("forest")[EAST > 0.7].mean() < 0.02
    red = ridge.map("sandstone") + ridge.map("talus")
    assert red[(EAST > 0.7) & (EAST < 0.85)].mean() > 0.5 and not red[EAST < 0.45].any()
    desert = ridge.map("hardpan") + ridge.map("sand")
    assert desert[EAST > 0.87].mean() > 0.7 and desert[EAST < 0.4].mean() < 0.01


def test_trees_are_the_union_of_species_that_keep_to_their_places(ridge, waste):
    found = {name: ridge.points(name) for name in ridge.species}
    assert rows_of(np.concatenate(list(found.values()))) == rows_of(ridge.points("trees"))
    assert found["kapok"]["x"].max() < 2000 < found["cactus"]["x"].min()
    assert found["spruce"]["z"].min() > 400
    assert np.median(found["kapok"]["z"]) < np.median(found["oak"]["z"]) < np.median(found["spruce"]["z"])
    assert len({*ridge.species, *waste.species}) >= 10
    assert "reeds" not in ridge.species and not len(ridge.points("reeds"))


def test_species_grow_in_stands(waste):
    birches, trees = (np.column_stack([each["x"], each["y"]]) for each in map(waste.points, ("birch", "trees")))
    neighbours = trees[spatial.KDTree(trees).query(birches, 2)[1][:, 1]]
    alike = np.mean(spatial.KDTree(birches).query(neighbours)[0] == 0)
    assert alike > 2 * len(birches) / len(trees)


def test_a_marsh_is_bog_with_reeds(waste):
    fen, reeds = waste.map("fen") > 0.9, waste.points("reeds")
    assert waste.map("bog")[fen].mean() > 0.5 and waste.map("bog")[EAST > 0.4].mean() < 0.02
    assert len(reeds) > 1000 and np.quantile(reeds["x"], 0.99) < 1000


def test_a_pond_lies_on_bog_in_a_marsh_and_on_sand_elsewhere():
    ponds = [{"kind": "lake", "centre": [share * EXTENT, EXTENT / 2], "radius": 300} for share in (0.25, 0.75)]
    regions = [{"name": "downs", "climate": "temperate"}, {"name": "fen", "landform": "marsh", "mask": "x < 0.5"}]
    land = imported(PLAIN, *ponds, region=regions)
    deep, stony = land.map("water") > 0.3, land.map("sand") + land.map("scree")
    assert stony[deep & (EAST < 0.5)].max() == 0 and land.map("bog")[deep & (EAST < 0.5)].mean() > 0.8
    assert stony[deep & (EAST > 0.5)].min() > 0.99


def test_a_deserts_border_is_sharp_and_ragged_within_a_belt_of_steppe(waste):
    bare, radius = waste.map("hardpan") + waste.map("sand"), EXTENT * np.hypot(EAST - 0.5, NORTH - 0.5)
    inside = ndimage.binary_fill_holes(ndimage.binary_closing(bare > 0.5, iterations=2))
    edge = inside & ~ndimage.binary_erosion(inside)
    assert np.sum((bare > 0.1) & (bare < 0.9) & ~inside) < edge.sum()
    assert np.median(radius[edge]) == pytest.approx(1200, rel=0.15) and radius[edge].std() > 50
    assert waste.map("steppe")[ndimage.binary_dilation(inside, iterations=3) & ~inside].mean() > 0.5


def test_a_river_greens_its_banks_in_a_desert():
    heights = 20 + 40 * NORTH + 60 * np.abs(EAST - 0.5)
    regions = [{"name": "downs", "climate": "tropical"}, {"name": "waste", "climate": "desert", "mask": "y < 0.5"}]
    land = imported(heights, {"kind": "rivers"}, region=regions)
    green, dry = sum(map(land.map, ("grass", "forest", "bog"))), (NORTH < 0.35) & (land.map("water") == 0)
    river = np.abs(np.arange(SIDE) - land.map("flow").argmax(axis=1)[:, None])
    assert green[dry & (river <= 1)].mean() > 0.4 > 0.1 > green[dry & (river > 10)].mean()


def test_a_window_has_the_cover_and_plants_of_the_whole(waste):
    part = imported(PLAIN, region=waste._land.scene.data["region"]).window(500, 250, 1500, 1500)
    part = pickle.loads(pickle.dumps(part))
    assert (part.materials, part.species) == (waste.materials, waste.species)
    for name in ("materials", "colour", "rain", "temperature", "biome"):
        assert np.array_equal(part.map(name), waste.map(name)[100:151, 20:61])
    for name in waste.species:
        x, y = (whole := waste.points(name))["x"], whole["y"]
        assert rows_of(part.points(name)) == rows_of(whole[(x >= 500) & (x < 1500) & (y >= 250) & (y < 1500)])


def test_a_palette_is_one_climate_everywhere():
    with pytest.warns(terrain.TerrainWarning, match="render.palette"):
        land = imported(RIDGE, climate=TROPICAL, render={"palette": "arctic"})
    assert land.materials == BASIC_MATERIALS
    assert np.array_equal(land.map("colour"), imported(RIDGE, render={"palette": "arctic"}).map("colour"))


def test_materials_that_look_alike_are_merged_for_an_engine(ridge):
    groups, share = grouped(ridge._land, 5), {name: ridge.map(name).mean() for name in ridge.materials}
    assert sorted(name for group in groups for name in group) == sorted(ridge.materials)
    assert len(groups) == 5 and {max(share, key=share.get), "snow"} <= {group[0] for group in groups}
    assert summed("materials", ridge._land, groups).read(ridge._land.window).sum(axis=-1) == pytest.approx(1, abs=1e-5)


def test_woods_are_as_dense_in_a_world_as_on_a_level():
    def scene(extent):
        land = {"kind": "fbm", "hurst": 0.9, "wavelength": 1500, "elevation": [0, 400]}
        return terrain.build({"format": 2, "grid": {"extent": extent, "size": extent // 10 + 1}, "step": [land]})

    world = scene(400_000)
    level, part = scene(2000), world.window(45000, 45000, 47000, 47000)
    in_woods = [len(land.points("trees")) / land.map("forest").mean() for land in (level, part)]
    assert in_woods[1] == pytest.approx(in_woods[0], rel=0.15)
    wooded = [world.window(at, at, at + 1000, at + 1000).map("forest") for at in range(9000, 400_000, 50_000)]
    assert 0.2 < np.mean(wooded) < 0.7 and np.median(np.std(wooded, axis=(1, 2))) > 0.25
    corner = world.window(46000, 46300, 47000, 47000)
    assert np.array_equal(corner.map("materials"), part.map("materials")[:71, 100:])
    with pytest.raises(terrain.InputError, match=r"'trees'.*--window"):
        world.points("trees")


def test_a_window_of_a_wide_desert_has_a_narrow_green_shore():
    lake = {"kind": "lake", "centre": [20000, 20000], "radius": 500}
    tables = {"grid": {"extent": 40000, "size": 4001}, "climate": {"temperature": 25, "rain": 100}}
    world = terrain.build({"format": 2, "step": [{"kind": "fbm", "elevation": [100, 110]}, lake], **tables})
    land, corner = world.window(19000, 19000, 21000, 21000), world.window(20200, 20000, 21000, 21000)
    green = sum(map(land.map, ("grass", "forest", "bog")))
    metres = 10 * ndimage.distance_transform_edt(land.map("water") == 0)
    assert green[(metres > 0) & (metres < 30)].mean() > 0.7 and green[metres > 130].max() < 0.01
    assert np.array_equal(corner.map("materials"), land.map("materials")[:101, 120:])


def test_a_wide_maps_folder_has_fewer_trees_and_says_so(tmp_path):
    hills = {"kind": "fbm", "elevation": [0, 1000]}
    tables = {"format": 2, "grid": {"extent": 60000, "size": 65}, "step": [hills], "export": {"files": ["rocks.csv"]}}
    with pytest.warns(terrain.TerrainWarning, match="40 m apart, not 5 m"):
        terrain.build(tables).export(tmp_path)
    as_in_format_1 = terrain.build(tables | {"format": 1, "step": [hills | {"seed": 1}]})
    written = np.loadtxt(tmp_path / "rocks.csv", delimiter=",", skiprows=1)
    for places in (written[:, :2], np.column_stack([as_in_format_1.points("rocks")[axis] for axis in "xy"])):
        assert spatial.KDTree(places).query(places, 2)[0][:, 1].min() >= 40


@pytest.mark.parametrize(
    ("climate", "message"),
    [({"rain": -1}, "climate.rain"), ({"temperature": [1, 2, 3]}, r"\[south, north\]"), ({"rian": 3}, "'rain'")],
)
def test_mistakes_name_the_key(climate, message):
    with pytest.raises(terrain.InputError, match=message):
        imported(PLAIN, climate=climate)
