import csv
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image
from shaped_land import shaped

import terrain
from terrain._core.grid import Window
from terrain._measure.section.cut import section

ACROSS = ("--from", "1000,2000", "--to", "19000,9000")


def saddle(x, y):
    return 5 + 0.3 * x - 0.2 * y + 1e-4 * x * y


def test_a_polyline_over_a_bilinear_surface_is_exact():
    land = shaped(saddle, (200, 300), cell=(10, 25))
    cut = section(land, [(0, 0), (300, 400), (300, 400), (2990, 400), (2990, 4975)])
    assert cut.elevation == pytest.approx(saddle(cut.x, cut.y), abs=1e-3)
    assert cut.distance[-1] == pytest.approx(500 + 2690 + 4575)
    assert np.diff(cut.distance) == pytest.approx(np.hypot(np.diff(cut.x), np.diff(cut.y)))
    assert np.hypot(np.diff(cut.x) / 10, np.diff(cut.y) / 25).max() <= 1 + 1e-6
    assert {(300, 400), (2990, 400)} <= set(zip(cut.x, cut.y, strict=True))


def test_cuts_along_the_edges_are_the_grids_own_samples():
    land = terrain.build("srmbm", size=(301, 151))
    assert np.array_equal(land.section([(0, 0), (20000, 0)]).elevation, land.heights[-1])
    assert np.array_equal(land.section([(20000, 10000), (20000, 0)]).elevation, land.heights[:, -1])


def test_points_count_from_the_corner_of_a_window(tmp_path):
    land = shaped(saddle, (900, 900))
    cut = section(land.at(Window(land.grid, 100, 200, 600, 500)), [(0, 0), (4990, 5990)], spacing=100)
    assert cut.elevation == pytest.approx(saddle(cut.x + 2000, cut.y + 2000), abs=1e-2)
    assert 98 < np.diff(cut.distance).max() <= 100
    cut.save(tmp_path / "cut.png")
    assert Image.open(tmp_path / "cut.png").width > 1000


def test_a_world_beyond_memory_is_cut_like_its_small_copy():
    small, huge = (
        terrain.build("srmbm", size=size).section([(0, 0), (20000, 20000)], spacing=200) for size in (1025, 262145)
    )
    assert np.sqrt(np.mean((small.elevation - huge.elevation) ** 2)) < 0.01 * np.ptp(small.elevation)


def test_the_exponent_follows_the_prescribed_one():
    land = terrain.build({"step": [{"kind": "mbm", "hurst": "0.4 + 0.5 * x"}]}, size=1025)
    cut = land.section([(1000, 3000), (19000, 17000)])
    error = cut.exponent - (0.4 + 0.5 * cut.x / 20000)
    assert abs(error.mean()) < 0.03
    assert error.std() < 0.06


def test_csv_and_npy_hold_the_same_four_columns(run, tmp_path):
    outcome = run("section", "srmbm", "--size", 129, *ACROSS, "--via", "5000, 15000", "-o", "a.CSV", "-o", "a.npy")
    assert outcome.status == 0
    header, *rows = csv.reader((tmp_path / "a.CSV").read_text().splitlines())
    table = np.load(tmp_path / "a.npy")
    assert header == ["distance", "x", "y", "elevation"]
    assert np.array(rows, float) == pytest.approx(table, rel=1e-8)
    assert table[[0, -1], 1:3].tolist() == [[1000, 2000], [19000, 9000]]
    assert [5000, 15000] in table[:, 1:3].tolist()
    assert run("section", "srmbm", "--size", 129, *ACROSS, "--exponent", "-o", "b.csv").status == 0
    assert (tmp_path / "b.csv").read_text().startswith("distance,x,y,elevation,exponent\n")


def test_the_plot_is_labelled_and_keeps_a_name_as_text(run, tmp_path):
    (tmp_path / "$a^{b$ & 山.toml").write_text('[[step]]\nkind = "srmbm"\n')
    outcome = run("section", "$a^{b$ & 山.toml", "--size", 65, *ACROSS, "-o", "cut.svg")
    assert (outcome.status, "warning" in outcome.err) == (0, False)
    labels = set(ElementTree.parse(tmp_path / "cut.svg").getroot().itertext())
    assert {"Section through $a^{b$ & 山", "Elevation (m)", "Distance (km)", "Hölder exponent", "East (km)"} <= labels


def test_flat_land_of_two_samples_is_plotted(tmp_path):
    section(shaped(lambda x, y: 0 * x, (2, 2)), [(0, 0), (3, 4)]).save(tmp_path / "flat.png")
    assert Image.open(tmp_path / "flat.png").width > 1000


def test_voids_of_an_elevation_file_are_not_invented(run, tmp_path):
    heights = np.tile(np.arange(21, dtype=np.float32), (11, 1))
    heights[:, 8:11] = -9999
    layout = {"width": 21, "height": 11, "count": 1, "dtype": "float32", "nodata": -9999, "crs": "EPSG:32632"}
    with rasterio.open(tmp_path / "in.tif", "w", transform=rasterio.Affine(10, 0, 5e5, 0, -10, 5e6), **layout) as file:
        file.write(heights, 1)
    outcome = run("section", "in.tif", "--from", "0,50", "--to", "200,50", "-o", "cut.npy", "-o", "cut.png")
    assert "3 of the cut's 21 points" in outcome.err
    assert np.array_equal(np.load(tmp_path / "cut.npy")[:, 3], np.where(heights < 0, np.nan, heights)[5], True)


def test_an_input_is_never_overwritten(run, tmp_path):
    np.save(tmp_path / "in.npy", np.eye(9, dtype=np.float32))
    outcome = run("section", "in.npy", "--cell-size", 10, "--from", "0,0", "--to", "50,50", "-o", "in.npy")
    assert outcome.status == 2
    assert np.array_equal(np.load(tmp_path / "in.npy"), np.eye(9))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--from", "0,0", "--to", "500,10001"), "spans 0 to 20000 m east and 0 to 10000 m north"),
        ((*ACROSS, "--via", "-1,5"), "leaves the map at -1,5"),
        (("--from", "5,5", "--to", "5,5"), "two different points"),
        (("--from", "5", "--to", "5,5"), "--from: a point must be X,Y"),
        (("--from", "5,5", "--to", "nan,5"), "--to: a point must be X,Y"),
        ((*ACROSS, "--spacing", 0), "spacing: must be"),
        ((*ACROSS, "--spacing", 1e-9), "use a wider spacing"),
        ((*ACROSS, "-o", "cut.tif"), "cut.tif: a section is written as .csv, .npy, .png, .svg"),
    ],
)
def test_bad_cuts_are_refused_before_anything_is_written(run, tmp_path, arguments, message):
    outcome = run("section", "srmbm", "--size", "65x33", "-o", "cut.csv", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())
