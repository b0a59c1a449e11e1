"""The sea in real files, implausible heights, and pictures as paint programs save them."""

import warnings

import numpy as np
import pytest
from formats.samples import hills, load, tiff
from PIL import Image

import terrain
from terrain import InputError
from terrain._landforms import sea_bed

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

LAND = (hills() + 230) / 8
SEA = np.mgrid[:23, :37][1] < 12
COLLAR = np.pad(np.zeros((19, 33), bool), 2, constant_values=True)
GREY = np.rint((hills() + 300) / 12).astype(np.uint8)


def at_sea_level(path, level=0, **keys):
    with warnings.catch_warnings(action="ignore"):
        return terrain.build({"water": {"level": level}, "step": [{"kind": "import", "file": path, **keys}]})


class TestSea:
    def test_a_void_is_sea_unless_it_lies_inland(self, tmp_path):
        heights = np.where(SEA, np.float32(-9999), LAND)
        heights[15:18, 25:28] = -9999
        land = at_sea_level(tiff(tmp_path / "a.tif", heights, nodata=-9999))
        assert np.array_equal(land.heights < -1, SEA)
        assert np.array_equal(land.map("water") > 1, SEA)
        assert np.array_equal(land.heights[heights > 0], LAND[heights > 0])

    def test_a_file_that_is_finer_than_the_search_for_its_sea(self, tmp_path, monkeypatch):
        monkeypatch.setattr(sea_bed, "_LONGEST", 19)
        land = at_sea_level(tiff(tmp_path / "a.tif", np.where(SEA, np.float32("nan"), LAND)))
        assert np.array_equal(land.heights < 0, SEA)

    def test_a_collar_in_the_mountains_is_not(self, tmp_path):
        path = tiff(tmp_path / "a.tif", np.where(COLLAR, np.float32("nan"), LAND + 900))
        assert at_sea_level(path).heights.min() > 900

    @pytest.mark.parametrize("level", [0, None])
    def test_flat_ground_at_zero_keeps_its_height_and_has_water(self, tmp_path, level):
        heights = np.where(SEA, 0, LAND).astype(np.int16)
        land = at_sea_level(path := tiff(tmp_path / "a.tif", heights), level)
        assert np.array_equal(land.heights, heights)
        assert np.array_equal(land.map("water") > 1, SEA)
        red, _, blue = land.map("colour")[SEA].T
        assert (blue > red).all()
        assert "water.level" in load(path)[1]

    def test_a_finer_grid_has_no_islets_beside_a_cliff(self, tmp_path):
        path = tiff(tmp_path / "a.tif", np.where(SEA, 0, LAND + 60).astype(np.int16))
        land = terrain.build(path, size=(145, 89), overrides={"water.level": 0})
        assert (land.map("water")[:, :45] > 1).all()

    def test_it_can_be_given_a_bed(self, tmp_path):
        land = at_sea_level(tiff(tmp_path / "a.tif", np.where(SEA, 0, LAND).astype(np.int16)), sea_depth=8)
        assert np.array_equal(land.heights < 0, SEA)
        assert land.heights.min() == pytest.approx(-7.5, abs=0.5)

    def test_depths(self, tmp_path):
        assert "water.level" in load(path := tiff(tmp_path / "a.tif", hills() - 4000))[1]
        assert at_sea_level(path).map("water") == pytest.approx(4000 - hills())


class TestImplausibleHeights:
    def test_a_collar_of_zeros(self, tmp_path):
        notices = load(path := tiff(tmp_path / "a.tif", np.where(COLLAR, 0, LAND + 500).astype(np.int16)))[1]
        assert ("nodata = 0" in notices, "\n" in notices) == (True, False)
        assert np.array_equal(load(path, nodata=0)[0]._land.by_product("void"), COLLAR)

    def test_minus_999(self, tmp_path):
        land, notices = load(tiff(tmp_path / "a.tif", np.where(COLLAR, np.float32(-999), LAND)))
        assert np.array_equal(land._land.by_product("void"), COLLAR)
        assert "nodata" in notices

    def test_codes_stretched_over_sixteen_bits(self, tmp_path):
        notices = load(tiff(tmp_path / "a.tif", GREY.astype(np.uint16) * 257))[1]
        assert ("--elevation" in notices, "\n" in notices) == (True, False)

    def test_codes_that_are_metres(self, tmp_path):
        Image.fromarray(codes := LAND.astype(np.uint16)).save(path := tmp_path / "a.png")
        for keys in ({}, {"elevation": (0, 400)}):
            notices = load(path, cell_size=30, **keys)[1]
            assert ('unit = "m"' in notices, "\n" in notices) == (True, False)
        land, notices = load(path, cell_size=30, unit="m")
        assert (np.array_equal(land.heights, codes), notices) == (True, "")


class TestPictures:
    def read(self, tmp_path, *channels, name="a.png", **keys):
        Image.fromarray(np.dstack(channels)).save(tmp_path / name)
        return load(tmp_path / name, elevation=(0, 255), **keys)

    def test_a_few_coloured_pixels_are_voids(self, tmp_path):
        red = GREY.copy()
        red[9, 20:22] = 0
        land, notices = self.read(tmp_path, red, GREY, GREY)
        assert land.heights == pytest.approx(GREY, abs=1.5)
        assert "2 coloured pixels" in notices

    def test_one_colour(self, tmp_path):
        land, notices = self.read(tmp_path, 0 * GREY, GREY, 0 * GREY)
        assert (np.array_equal(land.heights, GREY), "nothing but green" in notices) == (True, True)

    def test_a_tint(self, tmp_path):
        land, notices = self.read(tmp_path, GREY + 6, GREY, GREY)
        assert (np.array_equal(land.heights, GREY + 1), "tinted" in notices) == (True, True)

    @pytest.mark.parametrize("name", ["a.png", "a.tif", "a.tga"])
    def test_a_chosen_channel(self, tmp_path, name):
        planes = {"red": GREY, "green": GREY[::-1], "blue": GREY[:, ::-1], "alpha": 255 - GREY}
        luma = np.rint(0.2126 * planes["red"] + 0.7152 * planes["green"] + 0.0722 * planes["blue"])
        for channel, expected in {**planes, "Brightness": luma}.items():
            assert np.array_equal(
                self.read(tmp_path, *planes.values(), name=name, channel=channel)[0].heights, expected
            )
        with pytest.raises(InputError, match="channel"):
            self.read(tmp_path, *planes.values(), name=name, channel="pink")

    def test_black_in_a_web_tile_is_a_void(self, tmp_path):
        codes = np.where(COLLAR, 0, np.rint((LAND + 32768) * 256)).astype(">u4")
        Image.fromarray(codes.view(np.uint8).reshape(23, 37, 4)[..., 1:]).save(path := tmp_path / "a.png")
        assert np.array_equal(load(path, encoding="terrarium")[0]._land.by_product("void"), COLLAR)
        with pytest.raises(InputError, match="give --encoding terrarium"):
            load(path)

    def test_a_turned_photograph_is_read_as_viewers_show_it(self, tmp_path):
        (exif := Image.Exif())[274] = 6
        Image.fromarray(GREY).rotate(90, expand=True).save(path := tmp_path / "a.jpg", exif=exif, quality=98)
        assert load(path, elevation=(0, 255))[0].heights == pytest.approx(GREY, abs=3)

    @pytest.mark.parametrize("kind", [np.uint8, np.uint16])
    def test_white_is_high_in_a_tiff_that_counts_from_white(self, tmp_path, kind):
        top = np.iinfo(kind).max
        path = tiff(tmp_path / "a.tif", top - GREY.astype(kind), None, None, photometric="MINISWHITE")
        assert np.array_equal(load(path, elevation=(0, top))[0].heights, GREY)


class TestRange:
    CODES = np.rint(29768 + 2 * (hills() + 213)).astype(np.uint16)

    def test_the_codes_of_a_games_heightmap_are_kept(self, run, tmp_path):
        output = "-o", "out/height.png"
        Image.fromarray(self.CODES).save(tmp_path / "a.png")
        assert run("build", "a.png", "--elevation=-256,256", "--cell-size", 1, "--range=-256,256", *output).status == 0
        path = next((tmp_path / "out").glob("*.png"))
        assert np.array_equal(Image.open(path), self.CODES)
        assert terrain.build(path).heights == pytest.approx(self.CODES / 65535 * 512 - 256, abs=1e-4)

    def test_heights_beyond_it_are_pointed_out(self, run, tmp_path):
        tiff(tmp_path / "a.tif", hills())
        assert "cut them off" in run("build", "a.tif", "--range", "0,3000", "-o", "b.png").err
        assert run("build", "a.tif", "--range", "5,5", "-o", "b.png").status == 2
