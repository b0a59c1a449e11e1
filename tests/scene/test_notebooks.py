import io

import numpy as np
import pytest
from PIL import Image

import terrain

PLANE = np.add.outer(np.arange(30.0)[::-1] * 3, np.arange(40.0))
"""Rises 3 m for each row north, and 1 m for each column east."""


def test_an_array_is_land_at_its_own_scale():
    given = PLANE.copy()
    land = terrain.build(given, cell_size=(2, 4))
    given[:] = 0
    assert (land.size, land.cell_size, land.cell_size_north, land.extent) == ((40, 30), 2, 4, 78)
    assert np.array_equal(land.heights, PLANE)
    assert np.allclose(land.map("slope"), np.degrees(np.arctan(np.hypot(1 / 2, 3 / 4))))


def test_an_arrays_gaps_are_voids(tmp_path):
    import rasterio

    land = terrain.build(np.ma.masked_equal(PLANE, 50), cell_size=2)
    assert np.abs(land.heights - PLANE).max() < 3
    land.save(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as file:
        assert np.array_equal(file.read(1, masked=True).mask, PLANE == 50)


def test_steps_may_follow_an_array(tmp_path):
    steps = [{"kind": "import", "file": PLANE, "cell_size": 20}, {"kind": "curve", "curve": "1 - z"}]
    land = terrain.build({"step": steps})
    assert np.allclose(land.heights, PLANE.max() - PLANE, atol=0.01)
    assert len(land.save(tmp_path / "a.png")) == 2


@pytest.mark.parametrize(
    ("array", "keys", "message"),
    [
        (PLANE, {}, "cell_size: an array needs it"),
        (PLANE[0], {"cell_size": 1}, r"must be \[rows, columns\]"),
        (PLANE * np.nan, {"cell_size": 1}, "no finite heights"),
        (PLANE, {"cell_size": -1}, "cell_size: must be greater than 0"),
    ],
)
def test_unfit_arrays_are_refused(array, keys, message):
    with pytest.raises(terrain.InputError, match=message):
        terrain.build(array, **keys)


def test_pyvista_gets_the_land_face_up_and_in_metres():
    mesh = terrain.build(PLANE, cell_size=2).window(10, 4, 30, 20).to_pyvista()
    east, north, up = mesh.points.T
    assert tuple(mesh.bounds)[:4] == pytest.approx((10, 30, 4, 20))
    assert np.allclose(up, east / 2 + 1.5 * north)
    assert np.array_equal(mesh["elevation"], up)
    first, second, third = mesh.get_cell(0).points[:3]
    assert np.cross(second - first, third - second)[2] > 0


def test_xarray_gets_coordinates_and_the_crs():
    placed = {"grid.crs": "EPSG:32632", "grid.origin": [500000, 5100000]}
    heights = terrain.build(PLANE, cell_size=2, overrides=placed).to_xarray()
    assert heights.sel(x=500010, y=5100004, method="nearest") == 5 + 6
    assert "UTM zone 32N" in heights.spatial_ref.attrs["crs_wkt"]


def test_a_picture_needs_no_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    land = terrain.build("srmbm", size=65)
    picture = land.render(resolution=(96, 54))
    assert (picture.shape, picture.dtype) == ((54, 96, 3), np.uint8)
    assert picture.std() > 10
    assert np.array_equal(Image.open(io.BytesIO(picture._repr_png_())), picture)
    assert Image.open(io.BytesIO(land._repr_png_())).size == (800, 450)
    assert not list(tmp_path.iterdir())
