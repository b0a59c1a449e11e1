"""Input that can be read, but may not mean what it seems to."""

import numpy as np
import pytest
from formats.samples import hills, load, tiff
from rasterio import Affine

import terrain

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")


def ascii_grid(path, values, cell=30, cut=0):
    text = f"ncols {values.shape[1]}\nnrows {len(values)}\nxllcorner 5\nyllcorner 45\ncellsize {cell}\nnodata -9999\n"
    text += "".join(" ".join(f"{value:.2f}" for value in row) + "\n" for row in values)
    path.write_text(text[: len(text) - cut])
    return path


@pytest.mark.parametrize(
    ("void", "cut", "noticed"), [(0, 1, False), (0, 3, True), (0, 6, True), (1, 1, False), (1, 6, True)]
)
def test_an_ascii_grid_cut_inside_its_last_number(tmp_path, void, cut, noticed):
    values = hills()
    values[-1] = -9999 if void else values[-1]
    assert ("cut short" in load(ascii_grid(tmp_path / "a.asc", values, cut=cut))[1]) == noticed


@pytest.mark.parametrize("cell", [0.05, 0.0833333, 0.5])
def test_slopes_tell_degrees_from_metres(tmp_path, cell):
    land, notices = load(path := ascii_grid(tmp_path / "a.asc", hills(), cell))
    assert (land.crs, "taken for degrees" in notices) == ("EPSG:4326", True)
    for land, notices in (load(path, cell_size=cell), load(ascii_grid(path, hills() * cell / 100, cell))):
        assert (land.crs, land.cell_size, notices) == (None, pytest.approx(cell), "")


def test_an_elevation_for_codes_that_are_hardly_used(tmp_path):
    assert "give no --elevation" in load(tiff(tmp_path / "a.tif", hills().astype(np.int16)), elevation=(0, 2000))[1]


@pytest.mark.parametrize(("kind", "declared", "marker"), [("uint16", None, 65535), ("float32", -32768, -9999)])
def test_a_lone_usual_nodata_value_is_a_void(tmp_path, kind, declared, marker):
    values = (hills() + 300).astype(kind)
    values[3, 3] = marker
    land, notices = load(path := tiff(tmp_path / "a.tif", values, nodata=declared))
    assert (f"{marker} was taken" in notices, np.ptp(land.heights) < 3000) == (True, True)
    assert load(path, nodata=1)[0].heights[3, 3] == marker
    values[3, 4] = marker - 10 * np.sign(marker)
    assert load(tiff(path, values, nodata=declared))[1] == ""


def test_depths_are_pointed_out(tmp_path):
    assert "measures depths" in load(tiff(tmp_path / "a.tif", hills(), "EPSG:32632+5715"))[1]


@pytest.mark.parametrize(
    ("crs", "origin", "status", "message"),
    [(4326, "[7,89.95]", 2, "passes the pole"), (32632, "[7.5,46]", 0, "looks like degrees")],
)
def test_odd_origins(run, crs, origin, status, message):
    result = run(
        "build", "srmbm", "--size", 9, "-o", "a.tif", "--set", f"grid.crs={crs}", "--set", f"grid.origin={origin}"
    )
    assert (result.status, message in result.err) == (status, True)


def test_an_extent_says_that_it_drops_the_crs(run, tmp_path):
    tiff(tmp_path / "a.tif", hills())
    assert "CRS and position were dropped" in run("build", "a.tif", "-o", "b.tif", "--set", "grid.extent=500").err


def test_two_placed_files_are_not_summed_silently(tmp_path, recwarn):
    step = {"kind": "import", "file": tiff(tmp_path / "a.tif", hills())}
    terrain.build({"step": [step, {**step, "blend": "add"}]})
    assert not recwarn
    with pytest.warns(terrain.TerrainWarning, match="step 2: its heights are added"):
        terrain.build({"step": [step, step]})


def test_a_file_with_voids_erodes(tmp_path):
    heights, voids = hills(65, 65), np.zeros((65, 65), bool)
    voids[:9, :7] = voids[30:36, 20:31] = True
    corner = Affine(100, 0, 400000, 0, -100, 5100000)
    path = tiff(tmp_path / "a.tif", np.where(voids, np.float32(-9999), heights), transform=corner, nodata=-9999)
    land = terrain.build({"step": [{"kind": "import", "file": path}, {"kind": "erode", "resolution": 65}]})
    assert not np.allclose(land.heights[~voids], heights[~voids], atol=1)
    assert heights.min() - 300 < land.heights.min() < land.heights.max() < heights.max() + 300
    land.save(tmp_path / "b.tif")
    assert np.array_equal(load(tmp_path / "b.tif")[0]._land.by_product("void") > 0, voids)
