"""Elevation files as they really come."""

import pickle

import numpy as np
import pytest
import rasterio
from formats.samples import UTM, hills, layer_of, load, tiff, write

from terrain import InputError
from terrain._core.grid import Grid
from terrain._core.raster import Raster
from terrain._formats import FORMATS, metadata
from terrain._formats.elevation import stored_surface
from terrain._formats.elevation.voids import fill_voids

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

CODES = np.rint((hills() + 300) * 20).astype(np.uint16)
GRID = "ncols 3\nnrows 2\nxllcorner 1000.5\nyllcorner 2000\ncellsize 2.5\nNODATA_value -9999\n"
GRID += "1.5 2 -3.25\n4 -9999 1006.5\n"


@pytest.fixture(autouse=True)
def several_bands(monkeypatch):
    monkeypatch.setattr(metadata, "BAND_SAMPLES", 200)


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
