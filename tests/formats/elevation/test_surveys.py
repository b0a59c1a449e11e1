"""Elevation files that do not say what they are, or hold only a part of the land."""

import struct
import warnings
import zipfile
from itertools import product

import laspy
import numpy as np
import pytest
from PIL import Image
from rasterio.crs import CRS
from surveyed_land import CELL, EAST, GROUND, NORTH, SIDE, SOUTH, WEST, raster

import terrain

COAST = GROUND - 525


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(source, **reading):
    with warnings.catch_warnings(record=True, action="always") as notices:
        land = terrain.build(source, **reading)
        _ = land.heights
    return land, " ".join(str(notice.message) for notice in notices)


def test_terragen_starts_in_the_south(tmp_path):
    codes = np.round((GROUND / CELL - 65) * 65536 / 32).astype("<i2")[::-1]
    head = struct.pack("<4sH2x4s3f4s2h", b"SIZE", SIDE - 1, b"SCAL", CELL, CELL, CELL, b"ALTW", 32, 65)
    (tmp_path / "a.ter").write_bytes(b"TERRAGENTERRAIN " + head + codes.tobytes() + b"\0\0EOF ")
    assert read("a.ter")[0].heights == pytest.approx(GROUND, abs=0.01)


@pytest.mark.parametrize("order", "<>")
def test_raw_floats_are_told_from_codes(order):
    GROUND.astype(f"{order}f4").tofile("square.raw")
    land, notices = read("square.raw")
    assert np.array_equal(land.heights, GROUND)
    assert "floats" in notices
    GROUND[:64, :128].astype(f"{order}f4").tofile("wide.raw")
    with pytest.raises(terrain.InputError, match="sample_type"):
        read("wide.raw")
    # Each pair of these codes would make a plausible float.
    (GROUND[:128, :128] * 32).astype(f"{order}u2").tofile("codes.raw")
    assert read("codes.raw")[0].size == (128, 128)


@pytest.mark.parametrize(("shared", "northward"), [(1, False), (0, False), (1, True)])
def test_tiles_are_joined_by_their_names(shared, northward):
    codes = np.round((GROUND - 490) / 70 * 65535).astype("u2")
    for x, y in np.ndindex(2, 2):
        part = codes[64 * y : 64 * y + 64 + shared, 64 * x : 64 * x + 64 + shared]
        Image.fromarray(part).save(f"tile_x{x}_y{1 - y if northward else y}.png")
    land, _ = read("tile_*.png", cell_size=8, elevation=(490, 560))
    assert land.heights == pytest.approx(GROUND[: 128 + shared, : 128 + shared], abs=0.001)
    assert land.cell_size == 8


@pytest.mark.parametrize(("separator", "nothing"), [(",", ""), (";", "NA"), ("\t", "")])
def test_a_packed_table_with_rows_that_lack_a_height(separator, nothing):
    heights = np.where(np.arange(100) % 45 == 0, nothing, GROUND[:10, :10].ravel().astype(str))
    rows = zip((WEST + EAST[:10, :10]).ravel(), (SOUTH + NORTH[:10, :10]).ravel(), heights, strict=True)
    with zipfile.ZipFile("a.zip", "w") as packed:
        packed.writestr("readme.txt", "Surveyed in 2020 on a grid of 8 m.")
        packed.writestr("survey.txt", "".join(separator.join(map(str, row)) + "\r\n" for row in rows))
    land, notices = read("a.zip")
    assert "filled in at 3 " in notices
    assert land.heights == pytest.approx(GROUND[:10, :10], abs=1)


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_point_clouds_ground(tmp_path, name):
    random, cloud = np.random.default_rng(1), laspy.create(point_format=6, file_version="1.4")
    cloud.header.offsets, cloud.header.scales = [WEST, SOUTH, 0], [0.01] * 3
    cloud.header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(CRS.from_epsg(32632).to_wkt()))
    x, y = random.uniform(0, 200, (2, 4000))
    is_tree = random.random(4000) < 0.3
    cloud.x, cloud.y, cloud.z = WEST + x, SOUTH + y, 500 + 0.5 * x - 0.2 * y + 15 * is_tree
    cloud.classification = np.where(is_tree, 5, 2).astype("u1")
    cloud.write(name)
    land, _ = read(name, cell_size=4)
    assert (land.crs, land.origin, land.size) == ("EPSG:32632", (WEST, SOUTH), (51, 51))
    east, north = np.meshgrid(np.arange(51) * 4, np.arange(51)[::-1] * 4)
    assert np.sqrt(np.mean((land.heights - (500 + 0.5 * east - 0.2 * north))[2:-2, 2:-2] ** 2)) < 0.15
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9000])
    with pytest.raises(terrain.InputError, match="truncated or damaged"):
        read(name)


@pytest.mark.parametrize(("blend", "sea"), [*product(["replace", "min", None], [0, -9999]), ("add", 0)])
def test_a_survey_of_the_sea_bed_leaves_the_land_as_it_is(blend, sea):
    land = raster("land.tif", np.where(COAST > 0, COAST, sea).astype("f4"), nodata=-9999)
    bed = raster("bed.tif", np.where(COAST > 0, -9999, COAST).astype("f4"), nodata=-9999)
    steps = [{"kind": "import", "file": land}, {"kind": "import", "file": bed, "blend": blend}]
    joined, notices = read({"step": steps} if blend else [land, bed])
    assert np.array_equal(joined.heights, COAST)
    assert "bed.tif: voids" not in notices
    joined.save("joined.tif")
    assert np.array_equal(read("joined.tif")[0].heights, COAST)
