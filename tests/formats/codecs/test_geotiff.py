"""GeoTIFF as other tools write it."""

import numpy as np
import pytest
import rasterio
from formats.samples import UTM, UTM_CORNER, hills, layer_of, load, tiff, write

from terrain import InputError
from terrain._formats import metadata

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

CODES = np.rint((hills() + 300) * 20).astype(np.uint16)
GRID = "ncols 3\nnrows 2\nxllcorner 1000.5\nyllcorner 2000\ncellsize 2.5\nNODATA_value -9999\n"
GRID += "1.5 2 -3.25\n4 -9999 1006.5\n"


@pytest.fixture(autouse=True)
def several_bands(monkeypatch):
    monkeypatch.setattr(metadata, "BAND_SAMPLES", 200)


def voids_of(land):
    return land._land.by_product("void") > 0


class TestGeoTiff:
    @pytest.mark.parametrize(("unit", "metres"), [("ft", 0.3048), ("US survey foot", 1200 / 3937), ("Meters", 1)])
    def test_scale_offset_and_unit(self, tmp_path, unit, metres):
        attributes = {"scales": [0.1], "offsets": [-50], "units": [unit]}
        land, notices = load(tiff(tmp_path / "a.tif", CODES, attributes=attributes, endianness="big"))
        assert land.heights == pytest.approx((CODES * 0.1 - 50) * metres, rel=1e-7)
        assert not notices

    @pytest.mark.parametrize("nodata", [-9999, 32767, 0, np.nan, -3.4028234663852886e38])
    @pytest.mark.parametrize("suffix", [".asc", ".tif"])
    def test_conversion_keeps_values_position_and_voids(self, run, tmp_path, nodata, suffix):
        heights, voids = hills(), np.zeros((23, 37), bool)
        voids[:6, :5] = voids[12, 20] = True
        tiff(tmp_path / "in.tif", np.where(voids, np.float32(nodata), heights), nodata=nodata)
        result = run("build", "in.tif", "-o", f"out{suffix}", "-o", "out.npy")
        assert result.status == 0
        assert "filled in at 31" in result.err
        with rasterio.open(tmp_path / f"out{suffix}") as dataset:
            assert (dataset.crs.to_epsg(), dataset.transform) == (32632, UTM_CORNER)
            assert np.array_equal(dataset.read_masks(1) == 0, voids)
            assert np.array_equal(dataset.read(1)[~voids], heights[~voids])
        assert np.load(tmp_path / "out.npy")[12, 20] == pytest.approx(
            heights[[11, 13, 12, 12], [20, 20, 19, 21]].mean()
        )

    def test_undeclared_nodata_is_noticed(self, tmp_path):
        heights = hills().astype(np.int16)
        heights[3, 3] = -32768
        land, notices = load(path := tiff(tmp_path / "a.tif", heights))
        assert "-32768 was taken" in notices
        assert land.heights.min() > -300
        assert load(path, nodata=-1e9)[0].heights.min() == -32768

    def test_a_mask_is_a_void(self, tmp_path):
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(tiff(tmp_path / "a.tif", hills()), "r+") as file:
            file.write_mask(hills() > 0)
        assert np.array_equal(voids_of(load(tmp_path / "a.tif")[0]), hills() <= 0)

    def test_south_up_files_are_turned(self, tmp_path):
        path = tiff(tmp_path / "a.tif", hills()[::-1], transform=rasterio.Affine(30, 0, 399985, 0, 30, 5099985))
        land, _ = load(path)
        assert np.array_equal(land.heights, hills())
        assert land.origin == (UTM.west, UTM.south)

    def test_rotated_files_need_a_cell_size(self, tmp_path):
        path = tiff(tmp_path / "a.tif", hills(), transform=rasterio.Affine(30, 4, 399985, 4, -30, 5099985))
        with pytest.raises(InputError, match="rotated"):
            load(path)
        assert load(path, cell_size=30)[0].crs is None

    def test_gdal_opens_no_other_file(self, tmp_path):
        other = tiff(tmp_path / "other.tif", np.zeros((23, 37), np.uint8))
        virtual = f"""<VRTDataset rasterXSize="37" rasterYSize="23">
            <Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata><VRTRasterBand dataType="Byte" band="1">
            <SimpleSource><SourceFilename>{other}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
        for name in ("virtual.tif", "a.tif.msk", "a.tif.ovr"):
            (tmp_path / name).write_text(virtual)
        with pytest.raises(InputError, match="damaged"):
            load(tmp_path / "virtual.tif")
        land, notices = load(tiff(tmp_path / "a.tif", hills()))
        assert np.array_equal(land.heights, hills())
        assert "a.tif.msk was not read" in notices

    def test_odd_names_are_just_names(self, tmp_path):
        path = write(tmp_path / "höhe #1 !50%.v2.tif", layer_of(hills()))
        assert np.array_equal(load(path)[0].heights, hills())
