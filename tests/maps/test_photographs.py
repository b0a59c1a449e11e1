"""A photograph as a layer's colour."""

import pickle

import numpy as np
import pytest
from PIL import Image
from surveyed_land import EAST, NORTH, raster, surveyed

import terrain

RED, BLUE = (200, 40, 40), (40, 90, 200)


def test_it_lies_where_its_coordinates_say_and_leaves_the_rest(tmp_path):
    pixels = np.empty((3, 201, 201), np.uint8)
    pixels[:, :, :100], pixels[:, :, 100:] = np.reshape(RED, (3, 1, 1)), np.reshape(BLUE, (3, 1, 1))
    file = raster(tmp_path / "a.tif", pixels, west=200, north=800, cell=2, photometric="RGB")
    land = surveyed(tmp_path, layer=[{"name": "photo", "colour": file}])
    colours, within = 255 * land.map("colour"), abs(NORTH - 600) < 190
    assert np.abs(colours[within & (abs(EAST - 300) < 90)] - RED).max() < 1
    assert np.abs(colours[within & (abs(EAST - 500) < 90)] - BLUE).max() < 1
    assert np.array_equal(land.map("photo") > 0, (abs(EAST - 400) <= 200) & (abs(NORTH - 600) <= 200))
    part = pickle.loads(pickle.dumps(land.window(320, 720, 480, 880)))
    assert np.array_equal(part.map("colour"), land.map("colour")[18:39, 40:61])
    with pytest.raises(terrain.InputError, match="input"):
        land.save(file)


def test_one_without_a_position_is_stretched_over_the_land(tmp_path):
    Image.fromarray(np.array([[RED] * 4] * 2 + [[BLUE] * 4] * 2, np.uint8)).save(tmp_path / "a.png")
    colours = 255 * surveyed(tmp_path, layer=[{"name": "photo", "color": str(tmp_path / "a.png")}]).map("colour")
    assert colours[[0, -1], [0, -1]] == pytest.approx(np.array([RED, BLUE]), abs=1)
