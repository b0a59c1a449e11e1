"""Positions on Earth, true distances, and files within scenes."""

import numpy as np
import pytest
import rasterio
from formats.samples import UTM, hills, layer_of, load, tiff, write
from PIL import Image
from rasterio import CRS, Affine
from rasterio.warp import transform

import terrain
from terrain import InputError
from terrain._formats.georeferencing.crs import ground_extents, place_at

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

DEGREES = Affine(1 / 1200, 0, 7 - 1 / 2400, 0, -1 / 1200, 60 + 11.5 / 1200)
STATE_PLANE = Affine(10, 0, 6000000, 0, -10, 2100000)
ODD = "+proj=laea +lat_0=41.5 +lon_0=3.25 +ellps=GRS80 +units=m"


def test_degrees_are_not_square_on_the_ground(tmp_path):
    """A degree at 60° is 55,800 m east and 111,412 m north."""
    land, _ = load(tiff(tmp_path / "a.tif", hills(), "EPSG:4326", DEGREES))
    assert (land.cell_size, land.cell_size_north) == pytest.approx((55800 / 1200, 111412 / 1200), rel=1e-5)


def test_web_mercator_is_shrunk_to_the_ground(tmp_path):
    (x,), (y,) = transform("EPSG:4326", "EPSG:3857", [7], [60])
    land, _ = load(tiff(tmp_path / "a.tif", hills(), "EPSG:3857", Affine(30, 0, x, 0, -30, y)))
    assert (land.cell_size, land.cell_size_north) == pytest.approx((15, 15), rel=0.004)


def test_feet(tmp_path):
    foot = 1200 / 3937
    land, notices = load(path := tiff(tmp_path / "a.tif", hills(), "EPSG:2227", STATE_PLANE))
    assert land.cell_size == pytest.approx(10 * foot)
    assert "metres were assumed" in notices
    assert load(path, unit="ft")[0].heights == pytest.approx(hills() * 0.3048)
    land, notices = load(tiff(path, hills(), "EPSG:2227+6360", STATE_PLANE))
    assert land.heights == pytest.approx(hills() * foot)
    assert (land.crs, notices) == ("EPSG:2227", "")


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        ("EPSG:4326", DEGREES),
        ("EPSG:4269", Affine(1 / 3600, 0, -112.00055555555, 0, -1 / 3600, 37.00055555555)),
        ("EPSG:2227", STATE_PLANE),
        ("EPSG:3035", Affine(25, 0, 4000000, 0, -25, 2600000)),
        ("EPSG:3031", Affine(100, 0, -1850, 0, -100, 1150)),
        ("EPSG:32632+5773", Affine(0.5, 0, 376313.6554542635, 0, -0.5, 3807917.8276283755)),
        (ODD, Affine(2, 0, 500, 0, -2, 900)),
    ],
)
def test_a_chain_of_conversions_keeps_the_position(tmp_path, crs, corner):
    path = tiff(tmp_path / "a.tif", hills(), crs, corner)
    for name in ("b.npy", "c.asc", "d.png", "e.tif"):
        terrain.build(path).save(path := tmp_path / name)
    with rasterio.open(path) as dataset:
        assert dataset.transform[:6] == pytest.approx(corner[:6], rel=1e-9, abs=1e-12)
        assert dataset.crs.to_dict() == CRS.from_user_input(crs).to_dict()


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        ("EPSG:4326", Affine(30, 0, 400000, 0, -30, 5100000)),
        ("EPSG:4326", Affine(0.001, 0, 37, 0, -0.001, -122)),
        ("EPSG:32632", DEGREES),
        ("EPSG:32632", Affine(30, 0, 5100000, 0, -30, 400000)),
    ],
)
def test_a_crs_that_contradicts_the_coordinates_is_refused(tmp_path, crs, corner):
    with pytest.raises(InputError, match=r"contradicts.*--cell-size"):
        load(path := tiff(tmp_path / "a.tif", hills(), crs, corner))
    land, notices = load(path, cell_size=30)
    assert (land.cell_size, land.crs) == (30, None)
    assert "dropped" in notices


def test_a_missing_or_wrong_crs_can_be_given(tmp_path):
    land, notices = load(tiff(tmp_path / "a.tif", hills(), None, DEGREES))
    assert land.crs == "EPSG:4326"
    assert "WGS 84 was assumed" in notices
    assert load(tiff(tmp_path / "a.tif", hills(), "EPSG:32632", DEGREES), crs=4258)[0].crs == "EPSG:4258"


@pytest.mark.parametrize(
    "prj",
    [
        CRS.from_epsg(32632).to_wkt(version="WKT1_ESRI"),
        CRS.from_epsg(32632).to_wkt(version="WKT2_2019"),
        "Projection    UTM\r\nZone  32\r\nDatum  WGS84\r\nUnits METERS\r\nZunits NO\r\nYshift 0.0\r\nParameters\r\n",
    ],
)
def test_world_files_from_other_tools(tmp_path, prj):
    Image.fromarray((hills() + 300).astype(np.uint16)).save(tmp_path / "a.png")
    (tmp_path / "A.PGW").write_text("30,0\r\n0\r\n0\r\n-30,0\r\n400000\r\n5100660\r\n\r\n", "utf-8-sig")
    (tmp_path / "a.prj").write_bytes(prj.encode())
    land, notices = load(tmp_path / "a.png")
    assert (land.origin, land.cell_size, land.crs) == ((UTM.west, UTM.south), 30, UTM.crs)
    assert np.array_equal(land.heights, np.floor(hills() + 300))
    assert "read as metres" in notices


@pytest.mark.parametrize(
    ("crs", "west", "south"),
    [("EPSG:32632", 4e5, 5.1e6), ("epsg:4326", 7, 60), ("EPSG:2227", 6e6, 2.1e6), ("3857", 8e5, 8e6), (ODD, 0, 0)],
)
def test_a_placed_grid_spans_its_metres(crs, west, south):
    place = place_at(crs, west, south, 20000, 12000)
    assert (place.west, place.south) == (west, south)
    assert ground_extents(place, 1) == pytest.approx((20000, 12000), rel=1e-9)
    local = {"proj": "aeqd", "ellps": "WGS84"}
    x, y = (place.west + place.east) / 2, (place.south + place.north) / 2
    (local["lon_0"],), (local["lat_0"],) = transform(place.crs, "EPSG:4326", [x], [y])
    east, north = transform(place.crs, CRS(local), [place.west, place.east], [y, y])
    assert np.hypot(np.diff(east), np.diff(north)) == pytest.approx(20000, rel=0.003)


def test_a_crs_is_never_a_path(tmp_path):
    (file := tmp_path / "crs.prj").write_text(CRS.from_epsg(32632).to_wkt())
    for text in (str(file), file.as_uri(), f"ESRI::{file}", f"+init={file}:a", f"{ODD} +nadgrids={file}"):
        with pytest.raises(InputError, match="crs"):
            place_at(text, 0, 0, 1, 1)


@pytest.mark.parametrize(("crs", "origin"), [("EPSG:999999", 0), ("utm", 0), ("EPSG:5773", 0), ("EPSG:4326", 4e5)])
def test_a_bad_crs_is_refused_quietly(run, crs, origin):
    result = run("build", "srmbm", "-o", "a.tif", "--set", f"grid.crs={crs}", "--set", f"grid.origin=[{origin},0]")
    assert result.status == 2
    assert len(result.err.splitlines()) == 1


class TestInScenes:
    def scene(self, *steps, **grid):
        return terrain.build({"grid": grid, "step": [{"kind": "import", **step} for step in steps]})

    def test_another_size_is_the_same_place(self, tmp_path):
        land = self.scene({"file": tiff(tmp_path / "a.tif", hills())}, size=73)
        assert (land.size, land.cell_size, land.origin) == ((73, 45), 15, (UTM.west, UTM.south))
        assert np.array_equal(land.heights[::2, ::2], hills())

    def test_a_second_file_is_placed_by_its_coordinates(self, tmp_path):
        part = tiff(tmp_path / "a.tif", hills()[4:14, 6:26], transform=Affine(30, 0, 400165, 0, -30, 5100555))
        whole = tiff(tmp_path / "b.tif", hills())
        assert self.scene({"file": part}, {"file": whole}).heights == pytest.approx(2 * hills()[4:14, 6:26], abs=1e-3)
        with pytest.raises(InputError, match="does not cover"):
            self.scene({"file": whole}, {"file": part})
        with pytest.raises(InputError, match="does not cover"):
            self.scene({"file": whole}, {"file": tiff(tmp_path / "c.tif", hills(), "EPSG:32633")})

    def test_a_second_file_with_no_position_is_stretched(self, tmp_path):
        plane = write(tmp_path / "b.npy", layer_of(np.array([[0, 36], [0, 36]], np.float32)))
        with pytest.warns(terrain.TerrainWarning, match="stretched"):
            heights = self.scene({"file": tiff(tmp_path / "a.tif", hills())}, {"file": plane}).heights
        assert heights == pytest.approx(hills() + np.arange(37), abs=1e-3)
