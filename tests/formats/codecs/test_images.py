"""PNG and other images, as paint programs and other generators save them."""

import struct

import numpy as np
import OpenEXR
import pytest
import rasterio
from formats.samples import hills, layer_of, load, plain_png, png_chunk, write
from PIL import Image

import terrain
from terrain import InputError
from terrain._formats import metadata
from terrain._formats.elevation import memory_mapping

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
