"""The formats that GDAL reads for us, archives, and files with several bands or variables."""

import gzip
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from formats.samples import UTM, hills, load, tiff
from rasterio import Affine
from rasterio.vrt import WarpedVRT
from scipy.io import netcdf_file

import terrain
from terrain import InputError

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

DRIVERS = {
    **{"bil": "EHdr", "flt": "EHdr", "img": "HFA", "nc": "netCDF", "xyz": "XYZ", "vrt": "VRT", "dat": "ENVI"},
    **{"sdat": "SAGA", "grd": "GS7BG", "gpkg": "GPKG", "bt": "BT", "rst": "RST"},
}


def holed():
    heights = hills()
    heights[:3, :4] = heights[12, 20] = -9999
    return heights


def assert_as_gdal_reads(land, path):
    with rasterio.open(path) as dataset:
        expected = dataset.read(1, masked=True)
        expected = np.ma.masked_equal(expected, -9999) * dataset.scales[0] + dataset.offsets[0]
        corner, crs = dataset.xy(dataset.height - 1, 0), dataset.crs
    voids = land._land.by_product("void")
    assert np.array_equal(np.zeros(expected.shape) if voids is None else voids, np.ma.getmaskarray(expected))
    assert np.abs(land.heights - expected).max() < 1e-3
    assert land.origin == pytest.approx(corner, rel=1e-9)
    assert (land.crs and rasterio.CRS.from_user_input(land.crs).to_epsg()) == (crs.to_epsg() if crs else None)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_each_format_equals_gdals_reading(tmp_path, suffix):
    source, path = tiff(tmp_path / "source.tif", holed(), nodata=-9999), tmp_path / f"a.{suffix}"
    rasterio.shutil.copy(source, path, driver=DRIVERS[suffix])
    land, _ = load(path)
    assert_as_gdal_reads(land, path)
    assert (land.origin, land.cell_size) == (pytest.approx((UTM.west, UTM.south)), pytest.approx(30))


def test_dted(tmp_path):
    corner = Affine(1 / 120, 0, 7 - 1 / 240, 0, -1 / 120, 47 + 1 / 240)
    source = tiff(tmp_path / "a.tif", hills(121, 121).astype(np.int16), "EPSG:4326", corner)
    rasterio.shutil.copy(source, path := tmp_path / "n46.dt0", driver="DTED")
    assert_as_gdal_reads(load(path)[0], path)


def test_a_warped_vrt(tmp_path):
    with (
        rasterio.open(tiff(tmp_path / "a.tif", holed(), nodata=-9999)) as source,
        WarpedVRT(source, crs="EPSG:32633") as warped,
    ):
        rasterio.shutil.copy(warped, path := tmp_path / "a.vrt", driver="VRT")
    assert_as_gdal_reads(load(path)[0], path)


@pytest.mark.parametrize("suffix", ["bil", "dat", "img"])
def test_a_cut_file_is_refused(tmp_path, suffix):
    rasterio.shutil.copy(tiff(tmp_path / "b.tif", hills()), path := tmp_path / f"a.{suffix}", driver=DRIVERS[suffix])
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_an_srtm_tile_that_is_cut_to_another_square_is_refused(tmp_path):
    (path := tmp_path / "N44W072.hgt").write_bytes(bytes(2 << 20))
    with pytest.raises(InputError, match="truncated"):
        load(path)


@pytest.mark.parametrize(
    ("head", "line", "encoding", "order"),
    [
        ("", "{x} {y} {z}\n", "utf-8", 1),
        ("x,y,z,remark\n", "{x},{y},{z},seen twice\n", "utf-8", 1),
        ("Survey 2019\nX,Y,Z\n", "{x},{y},{z}\r\n", "utf-8-sig", -1),
        ("north;east;height (m)\n", "{y};{x};{z}\n", "utf-16", 1),
    ],
)
def test_points_as_people_save_them(tmp_path, head, line, encoding, order):
    heights = hills(4, 5).round(2)
    points = [{"x": 400000.5 + 2 * x, "y": 5100000 - 2 * y, "z": str(z)} for (y, x), z in np.ndenumerate(heights)]
    text = "".join(line.format(**point) for point in points[::order])
    (path := tmp_path / "a.xyz").write_text(head + (text.replace(".", ",") if ";" in line else text), encoding)
    land, _ = load(path)
    assert np.array_equal(land.heights, heights)
    assert (land.origin, land.cell_size) == ((400000.5, 5099994), 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 0 1\n1 0 2\n0 1\n", "line 3"),
        ("n/a 0 1\n1 0 2\n0 1 3\n1 1 4\n", "line 1"),
        ('0,0,"1,200.5"\n', "thousands"),
        ("0 0 1\n1.0001 7 2\n1 3.3 3\n9 3.3001 1\n", "regular"),
    ],
)
def test_faulty_points(tmp_path, text, message):
    (path := tmp_path / "a.xyz").write_text(text)
    with pytest.raises(InputError, match=message):
        load(path)


def variables(path, *names):
    with netcdf_file(path, "w") as file:
        for axis, units, values in (
            ("lat", "north", np.arange(23) / 240 + 45),
            ("lon", "east", np.arange(37) / 240 + 7),
        ):
            file.createDimension(axis, len(values))
            (variable := file.createVariable(axis, "d", (axis,))).units = f"degrees_{units}"
            variable[:] = values
        for number, name in enumerate(names):
            file.createVariable(name, "f", ("lat", "lon"))[:] = hills()[::-1] + number
    return path


def test_variables_are_named_and_chosen(tmp_path):
    with pytest.raises(InputError, match=r"variables bed, surface; choose with --channel"):
        load(path := variables(tmp_path / "a.nc", "bed", "surface"))
    land, _ = load(path, channel="Surface")
    assert np.array_equal(land.heights, hills() + 1)
    assert (land.origin, land.crs) == (pytest.approx((7, 45)), "EPSG:4326")
    land, notices = load(variables(tmp_path / "b.nc", "tid", "elevation"))
    assert np.array_equal(land.heights, hills() + 1)
    assert "elevation was read" in notices


def test_bands_are_named_and_chosen(tmp_path):
    path = tiff(tmp_path / "a.tif", np.stack([hills(), hills() + 5]), attributes={"descriptions": ["dtm", "dsm"]})
    assert "(1 dtm, 2 dsm)" in load(path)[1]
    for channel in (2, "DSM"):
        land, notices = load(path, channel=channel)
        assert (np.array_equal(land.heights, hills() + 5), notices) == (True, "")
    with pytest.raises(InputError, match="1 dtm, 2 dsm"):
        load(path, channel=3)


def zipped(path, *files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
            archive.writestr(f"__MACOSX/folder/._{file.name}", "")
            file.unlink()
    return path


class TestArchives:
    @pytest.mark.parametrize(("suffix", "driver"), [("tif", "GTiff"), ("bil", "EHdr"), ("asc", "AAIGrid")])
    def test_with_the_files_that_belong_together(self, tmp_path, suffix, driver):
        source, path = tiff(tmp_path / "source.tif", hills()), tmp_path / f"a.{suffix}"
        rasterio.shutil.copy(source, path, driver=driver)
        (packed := tmp_path / f"a.{suffix}.gz").write_bytes(gzip.compress(path.read_bytes()))
        lands = [load(packed)[0]]
        packed.unlink()
        lands.append(load(zipped(tmp_path / "b.ZIP", *tmp_path.glob("a.*")))[0])
        for land in lands:
            assert np.array_equal(land.heights, hills())
            assert (land.origin, land.crs) == ((UTM.west, UTM.south), UTM.crs)

    def test_nested_vrts_of_a_packed_tile(self, tmp_path):
        rasterio.shutil.copy(tile := tiff(tmp_path / "a.tif", hills()), inner := tmp_path / "inner.vrt", driver="VRT")
        text, name = inner.read_text(), f"/vsizip/{zipped(tmp_path / 'a.zip', tile)}/folder/a.tif"
        inner.write_text(text.replace('"1">a.tif', f'"0">{name}'))
        (tmp_path / "outer.vrt").write_text(text.replace("a.tif", "inner.vrt"))
        land, _ = load(tmp_path / "outer.vrt")
        assert np.array_equal(land.heights, hills())
        assert tmp_path / "a.zip" in land._land.scene.input_files()

    def test_srtm(self, tmp_path):
        hills(121, 121).astype(">i2").tofile(tile := tmp_path / "N38E050.hgt")
        land, _ = load(zipped(tmp_path / "N38E050.SRTMGL3.hgt.zip", tile))
        assert np.array_equal(land.heights, hills(121, 121).astype(int))
        assert land.origin == (50, 38)

    def test_layers_of_one_place_must_be_chosen_from(self, tmp_path):
        path = zipped(tmp_path / "a.zip", tiff(tmp_path / "a_dem.tif", hills()), tiff(tmp_path / "a_num.tif", -hills()))
        with pytest.raises(InputError, match=r"a_dem.tif and folder/a_num.tif cover the same ground"):
            load(path)
        for name in ("folder/a_dem.tif", "*_DEM.tif"):
            assert np.array_equal(terrain.build(path / name).heights, hills())

    def test_damage_and_names_that_lead_outside(self, tmp_path):
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
            archive.write(tiff(tmp_path / "a.tif", hills()), "a.tif")
            archive.filelist[0].filename = "../a.tif"
        with pytest.raises(InputError, match="no elevation file"):
            load(path)
        path.write_bytes(path.read_bytes()[:-40])
        (cut := tmp_path / "a.tif.gz").write_bytes(gzip.compress((tmp_path / "a.tif").read_bytes())[:-40])
        for file in (path, cut):
            with pytest.raises(InputError, match=f"{file.name}: is truncated"):
                load(file)


def test_another_programs_proj_database_does_no_harm(tmp_path):
    (tmp_path / "proj.db").write_bytes(b"")
    code = f"import terrain; print(terrain.build({str(tiff(tmp_path / 'a.tif', hills()))!r}).crs)"
    environment = {**os.environ, "PROJ_LIB": str(tmp_path)}
    result = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert (result.stdout.strip(), result.stderr) == ("EPSG:32632", "")
