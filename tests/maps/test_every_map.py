"""What all maps promise: the same bits in any window, finite values, and files that show them."""

import json
import pickle

import numpy as np
import pytest
import rasterio
from PIL import Image
from shaped_land import shaped

import terrain
from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._core.grid import Window
from terrain._core.parallel import using_threads
from terrain._maps import MAPS, map_channels, map_layer
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

ERODED = {"step": [{"kind": "srmbm"}, {"kind": "erode", "resolution": 129}], "water": {"level": 600}}


@pytest.fixture(scope="module", params=["eroded", "plain array"])
def land(request):
    if request.param == "eroded":
        return Land.of(open_scene(ERODED, size=(801, 131)))
    heights = terrain.build("srmbm", size=(801, 131)).heights
    return shaped(lambda x, y: heights, heights.shape, cell=(25, 40), sea_level=900)


@pytest.mark.parametrize("name", MAPS)
def test_any_window_has_the_bits_and_limits_of_the_whole(land, name):
    layer = map_layer(land, name, coded=True)
    whole = layer.read(land.window)
    assert whole.dtype == np.float32 and np.isfinite(whole).all()
    assert whole.size == land.window.count * map_channels(name, coded=True) == land.window.count * layer.channels
    for box in [(0, 0, 1, 1), (128, 790, 3, 11), (1, 380, 57, 45), (60, 3, 2, 700)]:
        window = Window(land.grid, *box)
        with using_threads(1):
            part = map_layer(pickle.loads(pickle.dumps(land)).at(window), name, coded=True)
            assert np.array_equal(part.read(window), whole[window.within(land.window)])
            assert part.limits() == layer.limits()


@pytest.mark.parametrize("name", MAPS)
def test_tiny_flat_land_has_a_finite_map_and_a_usable_scale(name):
    layer = map_layer(shaped(lambda x, y: 0 * x, (2, 3)), name)
    low, high = layer.limits()
    assert np.isfinite(layer.read(layer.window)).all()
    assert np.isfinite(high - low) and low < high


def test_single_weights_are_the_channels_of_materials_and_sum_to_one():
    land = terrain.build(ERODED, size=65)
    together = land.map("materials")
    assert np.array_equal(np.stack([land.map(name) for name in BASIC_MATERIALS], axis=-1), together)
    assert together.sum(axis=-1) == pytest.approx(1, abs=1e-6)


def test_a_corner_of_a_huge_world_needs_no_more_than_its_surroundings():
    corner = terrain.build("srmbm", size=262145).window(0, 0, 5, 5)
    for name in ("slope", "occlusion", "flow", "colour"):
        assert corner.map(name).shape[:2] == (67, 67)


def test_flow_is_square_metres_as_floats_and_a_logarithm_in_a_png(run, tmp_path):
    assert run("build", "srmbm", "--size", 129, "-o", "flow.npy", "-o", "flow.png").status == 0
    area, codes = np.load(tmp_path / "flow.npy"), np.asarray(Image.open(tmp_path / "flow.png"))
    assert 1e7 < area.max() <= 4e8
    assert np.corrcoef(np.log(area).ravel(), codes.ravel())[0, 1] > 0.9999
    assert json.loads((tmp_path / "flow.png.json").read_text())["unit"] == "log10 m²"


def test_pngs_of_several_channels_and_other_spellings(run, tmp_path):
    assert run("build", "srmbm", "--size", 65, "-o", "Color.png", "--map", "materials,normals").status == 0
    colour, splat, normals = (
        np.asarray(Image.open(tmp_path / f"{name}.png"), int) for name in ("Color", "materials", "normals")
    )
    assert colour.shape == splat.shape == normals.shape == (65, 65, 3)
    assert np.abs(splat.sum(axis=-1) - 255).max() <= 1
    assert np.linalg.norm(normals / 127.5 - 1, axis=-1) == pytest.approx(1, abs=0.01)


def test_a_misspelt_map_gets_a_suggestion(run):
    outcome = run("build", "srmbm", "-o", "a.png", "--map", "oclusion")
    assert outcome.status == 2
    assert "did you mean 'occlusion'" in outcome.err


def test_measurements_keep_a_files_voids_and_textures_do_not(tmp_path):
    heights = np.tile(np.arange(9, dtype=np.float32), (7, 1))
    heights[3, 4] = np.nan
    np.save(tmp_path / "holed.npy", heights)
    with pytest.warns(terrain.TerrainWarning):
        land = terrain.build(tmp_path / "holed.npy", cell_size=1)
        land.save(tmp_path / "filled.png")
    for name, holes in (("slope", [[3, 4]]), ("hillshade", [])):
        land.save(tmp_path / f"{name}.tif")
        with rasterio.open(tmp_path / f"{name}.tif") as file:
            assert np.argwhere(file.read_masks(1) == 0).tolist() == holes
