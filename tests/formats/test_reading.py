"""Elevation files as they really come."""

import json
import pickle
import struct

import numpy as np
import OpenEXR
import pytest
import rasterio
from formats.samples import UTM, UTM_CORNER, hills, layer_of, load, plain_png, png_chunk, tiff, write
from PIL import Image

import terrain
from terrain import InputError
from terrain._core.grid import Grid
from terrain._core.raster import Raster
from terrain._formats import FORMATS, metadata
from terrain._formats.elevation import memory_mapping, stored_surface
from terrain._formats.elevation.voids import fill_voids

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

CODES = np.rint((hills() + 300) * 20).astype(np.uint16)
BYTES = (CODES >> 8).astype(np.uint8)
GRID = "ncols 3\nnrows 2\nxllcorner 1000.5\nyllcorner 2000\ncellsize 2.5\nNODATA_value -9999\n"
GRID += "1.5 2 -3.25\n4 -9999 1006.5\n"


@pytest.fixture(autouse=True)
def several_bands(monkeypatch):
    monkeypatch.setattr(metadata, "BAND_SAMPLES", 200)


def voids_of(land):
    return land._land.by_product("void") > 0


@pytest.mark.parametrize("suffix", [*FORMATS, ".PNG", ".ASC"])
def test_our_own_files_come_back_with_no_notice(tmp_path, suffix):
    land, notices = load(write(tmp_path / f"a{suffix}", layer_of(hills(), UTM)))
    assert np.abs(land.heights - hills()).max() <= (0.021 if FORMATS[suffix.lower()].integers else 0)
    assert (land.cell_size, land.origin, land.crs, notices) == (30, (UTM.west, UTM.south), UTM.crs, "")


@pytest.mark.parametrize("suffix", [*FORMATS, ".hgt"])
@pytest.mark.parametrize("kept", [0, 0.02, 0.5, 0.97])
def test_truncated_files_are_refused(run, tmp_path, suffix, kept):
    path = tmp_path / f"N44W072{suffix}"
    if suffix == ".hgt":
        CODES[:20, :20].tofile(path)
    else:
        write(path, layer_of(hills()))
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    result = run("build", path.name, "-o", "out.npy")
    assert result.status == 2
    assert result.err.startswith(f"error: {path.name}: ")
    assert not (tmp_path / "out.npy").exists()


@pytest.mark.parametrize("suffix", [".png", ".tif", ".exr", ".npy", ".asc", ".jpg", ".xyz"])
def test_other_contents_are_refused(tmp_path, suffix):
    (path := tmp_path / f"a{suffix}").write_text("<html>404 Not Found</html>\n" * 9)
    with pytest.raises(InputError, match=path.name):
        load(path)


def test_a_renamed_file_is_read_by_its_contents(tmp_path):
    assert np.array_equal(load(tiff(tmp_path / "a.png", hills()))[0].heights, hills())


class TestImages:
    @pytest.mark.parametrize("interlaced", [False, True])
    @pytest.mark.parametrize("channels", [1, 2, 3, 4])
    def test_sixteen_bits_are_never_cut(self, tmp_path, channels, interlaced):
        samples = np.dstack([CODES] * channels)
        path = plain_png(tmp_path / "a.png", samples, interlaced)
        with rasterio.open(path) as dataset:
            assert np.array_equal(dataset.read(1), CODES)
        assert np.array_equal(load(path, elevation=(0, 65535))[0].heights, CODES)

    @pytest.mark.parametrize("suffix", [".png", ".tif"])
    @pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "P"])
    def test_eight_bits(self, tmp_path, mode, suffix):
        image = Image.fromarray(255 - BYTES if mode == "P" else BYTES).convert(mode)
        if mode == "P":
            image.putpalette(np.arange(255, -1, -1).repeat(3).tolist())
        image.save(path := tmp_path / f"a{suffix}")
        land, notices = load(path, elevation=(-100, 410))
        assert np.array_equal(land.heights, BYTES * 2.0 - 100)
        assert "terraces" in notices

    @pytest.mark.parametrize("bits", [1, 2, 4])
    def test_small_palettes(self, tmp_path, bits):
        indices = BYTES % 2**bits
        image = Image.fromarray(indices).convert("P")
        image.putpalette((np.arange(2**bits).repeat(3) * 9).tolist())
        image.save(path := tmp_path / "a.png", bits=bits)
        assert np.array_equal(load(path, elevation=(0, 255))[0].heights, indices * 9)

    def test_one_bit_spans_the_elevation(self, tmp_path):
        Image.fromarray(BYTES > 99).save(path := tmp_path / "a.png")
        assert np.array_equal(load(path, elevation=(0, 51))[0].heights, (BYTES > 99) * 51)

    def test_transparency_is_a_void(self, tmp_path):
        Image.fromarray(CODES).save(keyed := tmp_path / "a.png", transparency=int(CODES[3, 4]))
        assert np.array_equal(voids_of(load(keyed)[0]), CODES[3, 4] == CODES)
        Image.fromarray(np.dstack((BYTES, BYTES // 100 * 100))).save(alpha := tmp_path / "b.png")
        assert np.array_equal(voids_of(load(alpha)[0]), BYTES < 100)

    def test_assumptions_are_stated(self, tmp_path):
        Image.fromarray(CODES).save(path := tmp_path / "a.png")
        land, notices = load(path)
        assert land.heights == pytest.approx(CODES / 65535 * 2400)
        assert "0 to 2400 m; give --elevation" in notices
        assert "555.6 m was assumed" in notices
        land, notices = load(path, cell_size=(3, 5), elevation=(0, 1))
        assert (land.cell_size, land.cell_size_north, notices) == (3, 5, "")

    @pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif"])
    @pytest.mark.parametrize("encoding", [None, "terrain-rgb", "terrarium"])
    def test_a_photograph_is_refused(self, tmp_path, suffix, encoding):
        Image.fromarray(np.dstack((BYTES, BYTES[::-1], BYTES[:, ::-1]))).save(path := tmp_path / f"a{suffix}")
        with pytest.raises(InputError, match="photograph"):
            load(path, encoding=encoding)

    @pytest.mark.parametrize(("encoding", "wrong"), [("terrain-rgb", "terrarium"), ("terrarium", "terrain-rgb")])
    def test_web_tiles_need_their_encoding(self, tmp_path, encoding, wrong):
        path = write(tmp_path / "a.png", layer_of(hills()), {"encoding": encoding}, sidecar=False)
        for stated in (None, wrong):
            with pytest.raises(InputError, match=f"give --encoding {encoding}"):
                load(path, encoding=stated)
        Image.open(path).save(tmp_path / "a.webp", lossless=True)
        assert load(tmp_path / "a.webp", encoding=encoding)[0].heights == pytest.approx(hills(), abs=0.051)
        finer = terrain.build(path, encoding=encoding, size=(73, 45)).heights
        assert np.abs(finer - hills(45, 73)).max() < 2

    def test_there_is_no_limit_on_pixels(self, tmp_path, monkeypatch):
        monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
        monkeypatch.setattr(memory_mapping, "available_memory", lambda: 100)
        assert load(write(tmp_path / "a.png", layer_of(hills())))[0].heights == pytest.approx(hills(), abs=0.021)

    def test_damage_is_found(self, tmp_path):
        path = write(tmp_path / "a.png", layer_of(hills()), sidecar=False)
        data = path.read_bytes()
        huge = png_chunk(b"IHDR", struct.pack(">IIBBxxx", 60000, 60000, 16, 0))
        for spoilt in (data[:200] + bytes([data[200] ^ 1]) + data[201:], data[:8] + huge + data[33:]):
            path.write_bytes(spoilt)
            with pytest.raises(InputError, match="damaged"):
                load(path)

    def test_tiled_exr(self, tmp_path):
        tiles = OpenEXR.TileDescription()
        tiles.xSize = tiles.ySize = 16
        OpenEXR.File({"type": OpenEXR.tiledimage, "tiles": tiles}, {"Z": hills()}).write(str(tmp_path / "a.exr"))
        assert np.array_equal(load(tmp_path / "a.exr")[0].heights, hills())

    @pytest.mark.parametrize("channels", ["Y", "R", "RGB", "RGBA"])
    def test_exr_of_fractions(self, tmp_path, channels):
        shades = (BYTES / 256).astype(np.float16)
        OpenEXR.File({}, dict.fromkeys(channels, shades)).write(str(path := tmp_path / "a.exr"))
        land, notices = load(path)
        assert np.array_equal(land.heights, shades)
        assert "--elevation" in notices
        assert np.array_equal(load(path, elevation=(10, 266))[0].heights, BYTES + 10.0)


class TestRaw:
    @pytest.mark.parametrize("stored", ["<u2", ">u2", "<i2", ">i2", "<f4", ">f4"])
    def test_the_byte_order_is_detected(self, tmp_path, stored):
        values = (CODES if stored[1] == "u" else hills()).astype(stored)
        values.tofile(path := tmp_path / "a.RAW")
        land, notices = load(path, shape="37x23", sample_type=values.dtype.name, unit="m")
        assert np.array_equal(land.heights, values)
        assert ("big-endian" in notices) == (stored[0] == ">")

    def test_eight_bits_scaled_up_are_not_taken_for_big_endian(self, tmp_path):
        (CODES & 0xFF00).tofile(path := tmp_path / "a.r16")
        assert np.array_equal(load(path, shape=(37, 23), elevation=(0, 65535))[0].heights, CODES & 0xFF00)

    def test_the_shape_is_a_square_or_asked_for(self, tmp_path):
        CODES[:, :23].tofile(path := tmp_path / "a.r16")
        assert "23x23 samples were assumed" in load(path)[1]
        CODES.tofile(path)
        with pytest.raises(InputError, match="--shape"):
            load(path)
        with pytest.raises(InputError, match="shape is wrong"):
            load(path, shape=(37, 24))

    def test_srtm_is_placed_by_its_name(self, tmp_path):
        heights = hills(121, 121).astype(">i2")
        heights[7, 9] = -32768
        heights.tofile(path := tmp_path / "s60w072.HGT")
        land, _ = load(path)
        assert (land.origin, land.crs) == ((-72, -60), "EPSG:4326")
        assert np.array_equal(land.heights != heights, voids_of(land))
        assert np.argwhere(voids_of(land)).tolist() == [[7, 9]]
        assert "N44W072" in load(path.rename(tmp_path / "tile.hgt"))[1]

    @pytest.mark.parametrize("values", [hills().astype(">f8"), np.asfortranarray(hills()), CODES[..., None]])
    def test_any_numeric_array(self, tmp_path, values):
        np.save(path := tmp_path / "a.npy", values)
        assert np.array_equal(load(path)[0].heights, values.squeeze())

    @pytest.mark.parametrize(
        "values",
        [
            np.zeros(9),
            np.zeros((1, 9)),
            np.zeros((4, 4, 3)),
            np.full((3, 3), None),
            np.full((3, 3), np.nan),
            1j * BYTES,
        ],
    )
    def test_other_arrays_are_refused(self, tmp_path, values):
        np.save(path := tmp_path / "a.npy", values)
        with pytest.raises(InputError, match=r"a\.npy"):
            load(path)


class TestAsciiGrid:
    @pytest.mark.parametrize(
        "data",
        [
            GRID.encode(),
            GRID.upper().replace("\n", "\r\n").encode("utf-8-sig"),
            GRID.replace(".", ",").encode("utf-16"),
            GRID.replace(".", ",").replace(" ", ";").encode(),
            GRID.replace(" ", ",").encode(),
            GRID.replace(" ", "\t").replace("-", "−").encode(),
            GRID.replace("xllcorner 1000.5", "XllCenter  1001.75").replace(" 2 ", "\n\n 2e0\n").strip().encode(),
            GRID.replace("-9999", "nan").encode(),
            GRID.replace("value -9999", "value -3.40282e+38").replace("-9999", "-3.4028234663852886e+38").encode(),
            GRID.replace("NODATA_value -9999\n", "").encode(),
        ],
    )
    def test_every_spelling_reads_alike(self, tmp_path, data):
        (path := tmp_path / "a.asc").write_bytes(data)
        land, _ = load(path)
        assert np.where(voids_of(land), 0, land.heights).tolist() == [[1.5, 2, -3.25], [4, 0, 1006.5]]
        assert (land.origin, land.cell_size) == ((1001.75, 2001.25), 2.5)

    @pytest.mark.parametrize(
        ("old", "new", "message"),
        [
            ("1006.5", "1006.5 7", "has 7 values"),
            ("-3.25", "n/a", "line 7: 'n/a'"),
            ("cellsize 2.5", "", "cellsize"),
            ("cellsize 2.5", "cellsize -1", "cellsize"),
            ("nrows 2", "nrows 2.5", "nrows"),
            ("1000.5", "east", "'east' is not a number"),
            ("1.5 2 -3.25\n4 -9999 1006.5", "987 1,002 1,010\n990 995 1,006", "thousands"),
        ],
    )
    def test_faults_are_named(self, tmp_path, old, new, message):
        (path := tmp_path / "a.asc").write_text(GRID.replace(old, new))
        with pytest.raises(InputError, match=message):
            load(path)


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


class TestSidecar:
    def described(self, tmp_path, text, encoding="utf-8"):
        Image.fromarray(CODES).save(tmp_path / "a.png")
        (tmp_path / "A.png.JSON").write_text(text, encoding)
        return load(tmp_path / "a.png")

    def test_three_keys_are_enough(self, tmp_path):
        text = json.dumps({"Min_Elevation": -5, "max_elevation": 65530, "cell_size": 2, "author": "anyone"})
        land, notices = self.described(tmp_path, text, "utf-16")
        assert np.array_equal(land.heights, CODES - 5.0)
        assert (land.cell_size_north, notices) == (2, "")

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ('{"format": 2, "cell_size": [1, 2]}', "newer"),
            ('{"cell_size": 0}', "cell_size"),
            ('{"min_elevation": 3}', "max_elevation"),
            ('{"min_elevation": NaN, "max_elevation": 1}', "finite"),
            ("{", "not valid JSON"),
            ("[]", "object"),
        ],
    )
    def test_faults_are_named(self, tmp_path, text, message):
        with pytest.raises(InputError, match=message):
            self.described(tmp_path, text)

    def test_its_unit_applies_to_its_range_but_not_to_the_users(self, tmp_path):
        land, _ = self.described(tmp_path, '{"min_elevation": 0, "max_elevation": 65535, "unit": "ft"}')
        assert land.heights == pytest.approx(CODES * 0.3048)
        assert np.array_equal(load(tmp_path / "a.png", elevation=(0, 65535))[0].heights, CODES)

    def test_a_resized_image_keeps_its_extent(self, tmp_path):
        path = write(tmp_path / "a.png", layer_of(hills(), UTM))
        Image.fromarray(np.asarray(Image.open(path))[::2, ::2]).save(path)
        land, notices = load(path)
        assert (land.cell_size, land.origin) == (60, (UTM.west, UTM.south))
        assert "37x23" in notices

    def test_without_it_the_gis_files_say_all(self, tmp_path):
        land, notices = load(write(tmp_path / "a.png", layer_of(hills(), UTM), sidecar=False))
        assert land.heights == pytest.approx(hills(), abs=0.021)
        assert (land.origin, land.crs, notices) == ((UTM.west, UTM.south), UTM.crs, "")


class TestSurface:
    def test_voids_are_filled_smoothly(self):
        y, x = np.mgrid[:120, :150]
        plane = (3.0 * x - 2.0 * y).astype(np.float32)
        values = np.where(np.hypot(x - 70, y - 60) < 45, np.float32("nan"), plane)
        fill_voids(values)
        assert np.abs(values - plane).max() < 1

    @pytest.mark.parametrize("size", [(101, 67), (9, 7), (37, 23)])
    def test_any_window_of_any_grid_has_the_same_bits(self, monkeypatch, size):
        monkeypatch.setattr(stored_surface, "_MOST_CONVERTED", 150)
        surface = pickle.loads(pickle.dumps(stored_surface.StoredSurface(CODES, (0.5, -9), CODES < 9000, None)))
        whole = Grid.of(*size).whole
        expected, voids = Raster(CODES * 0.5 - 9).heights(whole), surface.by_product("void", whole)
        for block in (whole, *whole.blocks(5, 8)):
            assert np.array_equal(surface.heights(block), expected[block.within(whole)])
            assert np.array_equal(surface.by_product("void", block), voids[block.within(whole)])


def test_the_input_is_never_overwritten(run, tmp_path):
    write(tmp_path / "a.asc", layer_of(hills(), UTM))
    (tmp_path / "a.prj").write_text(rasterio.CRS.from_epsg(32632).to_wkt())
    before = {file: file.read_bytes() for file in tmp_path.glob("a.*")}
    assert run("build", "a.asc", "--size", 9, "-o", tmp_path / "a.asc").status == 2
    assert run("build", "a.asc", "-o", "a.png").status == 0
    assert run("build", "a.asc", "-o", "a.png", "--set", "grid.crs=32633").status == 0
    assert all(file.read_bytes() == data for file, data in before.items())
