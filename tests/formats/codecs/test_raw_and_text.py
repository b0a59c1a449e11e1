"""Headerless samples, NumPy arrays and ASCII grids."""

import numpy as np
import pytest
from formats.samples import hills, load

from terrain import InputError
from terrain._formats import metadata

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
