"""Georeferenced masks and land-cover maps lie where their coordinates say."""

import numpy as np
import pytest
import rasterio
from PIL import Image
from surveyed_land import EAST, NORTH, SOUTH, WEST, at, lonlat, marked, raster, surveyed

import terrain

INSIDE = (abs(EAST - 304) < 100) & (abs(NORTH - 704) < 100)
CLASSES = np.select([INSIDE, NORTH < 200, EAST > 700], [41, 11, 82], 71).astype(np.uint8)


def layer(folder, mask, size=None):
    return surveyed(folder, layer=[{"name": "field", "mask": mask}], size=size)


@pytest.mark.parametrize(("kind", "white"), [("u1", 255), ("u1", 1), ("u2", 65535), ("i2", 1), ("f8", 1)])
def test_a_part_of_the_land_in_any_type(tmp_path, kind, white):
    file = raster(tmp_path / "a.tif", (INSIDE[20:60, 10:70] * white).astype(kind), west=80, north=1024 - 160)
    assert np.array_equal(marked(tmp_path, file).map("field"), INSIDE)


def test_zeros_and_ones_over_the_whole_land(tmp_path):
    file = raster(tmp_path / "a.tif", INSIDE.astype("u1"))
    assert np.array_equal(layer(tmp_path, file).map("field"), INSIDE)
    assert np.array_equal(marked(tmp_path, file).map("field") > 0.5, INSIDE)


@pytest.mark.parametrize("palette", [False, True])
def test_classes_are_picked_without_blending_codes_or_else_noticed(tmp_path, palette):
    file = raster(tmp_path / "a.tif", CLASSES)
    if palette:
        with rasterio.open(file, "r+") as dataset:
            dataset.write_colormap(1, {11: (60, 100, 170), 41: (90, 160, 90), 71: (225, 225, 190), 82: (170, 110, 40)})
    weights = marked(tmp_path, {"file": file, "classes": [41, 42]}, size=257).map("field")
    assert np.array_equal(weights[::2, ::2], INSIDE)
    # Half-way between 11 and 71 is 41.
    assert not weights[200:].any()
    with pytest.warns(terrain.TerrainWarning, match="codes 11, 41, 71, 82.*classes = "):
        layer(tmp_path, file).map("field")


def test_a_fine_mask_keeps_its_resolution_and_windows_equal_the_whole(tmp_path):
    stripes = np.broadcast_to((np.arange(4097) // 8 % 2 * 255).astype("u1"), (400, 4097))
    file = raster(tmp_path / "a.tif", stripes, north=600, cell=0.25)
    part = marked(tmp_path, file, size=2049).window(100, 480, 130, 560).map("field")
    assert np.array_equal(part[:100, 1:8:2].mean(axis=0), [0, 0, 1, 1])
    assert not part[125:].any()
    coarse = marked(tmp_path, file)
    assert coarse.map("field")[56:63, 2:-2] == pytest.approx(0.5, abs=0.01)
    assert np.array_equal(coarse.window(96, 480, 304, 640).map("field"), coarse.map("field")[48:69, 12:39])


def test_another_crs_and_a_world_file(tmp_path):
    ((longitude, latitude),) = lonlat([[304, 704]])
    corner = rasterio.Affine(1e-4, 0, longitude - 5e-4, 0, -1e-4, latitude + 5e-4)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 10, 10, 1, "EPSG:4326", corner, "uint8") as file:
        file.write(np.ones((1, 10, 10), "u1"))
    Image.new("L", (10, 14), 255).save(tmp_path / "b.jpg")
    (tmp_path / "b.jgw").write_text(f"8\n0\n0\n-8\n{WEST + 268}\n{SOUTH + 756}\n")
    for name in ("a.tif", "b.jpg"):
        weights = marked(tmp_path, str(tmp_path / name), size=513).map("field")
        assert np.mean(np.nonzero(weights), axis=1) * 2 == pytest.approx((1024 - 704, 304), abs=1.5)
        assert at(weights, [[304, 704]]) == 1


def test_a_mask_of_another_place_is_refused(tmp_path):
    with pytest.raises(terrain.InputError, match=r"a\.tif: lies off the land"):
        marked(tmp_path, raster(tmp_path / "a.tif", CLASSES, west=9000))
