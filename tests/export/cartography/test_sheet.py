"""Printed maps, read back as text, lines and pixels."""

import re
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image

import terrain
from terrain._export.cartography.page import PAPERS, Page, map_number

LEVEL = {
    "grid": {"size": 161, "extent": 800},
    "step": [
        {"kind": "fbm", "name": "everywhere", "wavelength": 400, "elevation": [10, 50]},
        {"kind": "lake", "name": "black_tarn", "centre": [380, 420], "radius": 70},
        {"kind": "flatten", "name": "McLeod Yard", "centre": [150, 150], "radius": 50},
        {"kind": "road", "name": "Große Straße", "path": [[150, 150], [200, 700]], "width": 8},
    ],
}
QUICK = {"paper": "a4", "dpi": 40}
X, Y = np.meshgrid(np.arange(101) * 10.0, np.arange(101)[::-1] * 10.0)
CONE = 302 - 0.5 * np.hypot(X - 400, Y - 600)


def labels(file):
    """Each text with the millimetres of its anchor from the page's bottom left corner, and its angle."""
    root, found = ElementTree.parse(file).getroot(), []
    height = float(root.get("viewBox").split()[3])
    for text in root.iterfind(".//{*}text"):
        turn = re.search(r"rotate\((\S+) ", text.get("transform"))
        x, y = float(text.get("x")), height - float(text.get("y"))
        found.append((text.text, np.array([x, y]) * 25.4 / 72, -float(turn[1])))
    return found


def test_the_scenes_names_stay_text_and_lie_on_their_places(tmp_path):
    title = r"<b>$\frac$ & co"
    found = labels(terrain.build(LEVEL).sheet(tmp_path / "a.svg", title=title, **QUICK))
    places, page = {text: at for text, at, _ in found}, Page.fitting((0, 0, 800, 800), "a4")
    assert title in " ".join(places)
    assert {"Große Straße", "Road", "Lake", "Levelled site", "Scale 1:4500"} <= places.keys()
    assert "Everywhere" not in places
    assert page.on_ground(places["Black Tarn"]) == pytest.approx((380, 420), abs=50)
    assert page.on_ground(places["McLeod Yard"]) == pytest.approx((150, 150), abs=130)


def test_heights_stand_on_their_contours_with_their_tops_uphill_and_the_bar_is_to_scale(tmp_path):
    land, page = terrain.build(CONE, cell_size=10), Page.fitting((0, 0, 1000, 1000), "a4")
    found = labels(land.sheet(tmp_path / "a.svg", contour_interval=10, **QUICK))
    on_map = [each for each in found if (each[1] > page.frame[:2]).all() and (each[1] < page.frame[2:]).all()]
    assert "302" in [text for text, _, _ in on_map]
    assert len(on_map) > 6
    for text, at, angle in (each for each in on_map if each[0] != "302"):
        up = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        uphill = (400, 600) - page.on_ground(at + 0.7 * up)
        assert 302 - 0.5 * np.hypot(*uphill) == pytest.approx(float(text.replace("−", "-")), abs=2)
        assert up @ uphill > 0.99 * np.hypot(*uphill)
    bar = {text: at[0] for text, at, _ in found if at[0] >= page.panel[0] - 0.1 and at[1] > 155}
    assert bar["100"] - bar["0"] == pytest.approx(100_000 / page.scale, abs=0.01)


def test_slopes_that_face_north_west_are_the_lighter(tmp_path):
    omitted = "contours", "rivers", "woods", "ground", "grid"
    file = terrain.build(CONE, cell_size=10).sheet(tmp_path / "a.png", omit=omitted, **QUICK)
    grey, page = np.asarray(Image.open(file).convert("L"), float)[::-1], Page.fitting((0, 0, 1000, 1000), "a4")
    assert grey.shape == pytest.approx((210 * 40 / 25.4, 297 * 40 / 25.4), abs=1)
    lit, shaded = (grey[y, x] for x, y in (page.placed([(250, 750), (550, 450)]) * 40 / 25.4).astype(int))
    assert lit > shaded + 40


def test_a_real_place_has_its_own_grid_and_its_voids_are_sea_or_no_data(tmp_path):
    heights = np.where((X < 150) | (np.hypot(X - 800, Y - 500) < 60), -9999, X - 145)
    transform = rasterio.Affine(0.01, 0, -70.505, 0, -0.01, -32.995)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 101, 101, 1, "EPSG:4326", transform, "float32", -9999) as file:
        file.write(heights.astype("float32"), 1)
    with warnings.catch_warnings(action="ignore"):
        texts = {text for text, _, _ in labels(terrain.build(tmp_path / "a.tif").sheet(tmp_path / "a.svg", **QUICK))}
    assert {"70°W", "33°30′S", "Sea", "No data"} <= texts


def test_the_command_writes_a_pdf_of_the_papers_size_without_a_date(run, tmp_path):
    np.save("level.npy", np.full((9, 17), 3.0))
    assert run("map", "level.npy", "--cell-size", 5, "--paper", "Letter", "--dpi", 40).status == 0
    written = (tmp_path / "level-map.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 792(\.0*\d)? 612", written)
    assert b"CreationDate" not in written


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.parametrize("metres", [(3, 3), (2016, 2016), (400e3, 90e3), (700, 20e3)])
def test_any_land_fills_any_paper(paper, metres):
    page = Page.fitting((0, 0, *metres), paper)
    assert min(*page.frame, *page.panel) >= 12.9
    assert page.frame[2] < page.panel[0] < page.panel[2] <= page.size[0] - 12.9
    assert max((page.panel[2] - page.frame[0]) / page.size[0], (page.frame[3] - page.frame[1]) / page.size[1]) > 0.75


def test_figures():
    assert [map_number(value) for value in (0.1 + 0.2, -0.0, -20, 7500, 1.2e6)] == [
        "0.3",
        "0",
        "−20",
        "7500",
        "1 200 000",
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("-o", "a.jpg"), "written as .pdf, .svg, .png"),
        (("--paper", "a9"), "paper: must be one of"),
        (("--omit", "wood"), "did you mean 'woods'"),
        (("--contour-interval", 0), "contour_interval"),
        (("--paper", "a0", "--dpi", 600), "dpi: must be at most 311"),
    ],
)
def test_mistakes_are_refused_before_any_work(run, tmp_path, flags, message):
    outcome = run("map", "alps", *flags)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert message in outcome.err
