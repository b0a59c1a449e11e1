"""The target `web`, read back with the PMTiles reader and the formulas of Web Mercator."""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from pmtiles.reader import MemorySource, Reader
from rasterio.warp import transform

import terrain

X, Y = np.meshgrid(np.arange(65) * 20.0, np.arange(49)[::-1] * 20.0)
SPOTS = np.array([(30, 30), (1250, 40), (640, 480), (100, 930)], float)


def plane(x, y):
    return 0.2 * x + 0.05 * y - 40


def exported(folder, **overrides):
    terrain.build(plane(X, Y), cell_size=20, overrides=overrides).export(folder, target="web")
    return {file.stem: Reader(MemorySource(file.read_bytes())) for file in folder.glob("*.pmtiles")}


def pixel(archive, longitude, latitude, lower=0):
    zoom = archive.header()["max_zoom"] - lower
    x = (longitude / 360 + 0.5) * 2**zoom
    y = (1 - np.log(np.tan(np.pi / 4 + np.radians(latitude) / 2)) / np.pi) / 2 * 2**zoom
    tile = np.asarray(Image.open(io.BytesIO(archive.get(zoom, int(x), int(y)))), float)
    return tile[int(y % 1 * 512), int(x % 1 * 512)]


def height(archive, *place):
    return pixel(archive, *place) @ (256, 1, 1 / 256) - 32768


@pytest.mark.parametrize(
    ("crs", "origin"), [("EPSG:32632", (400000, 5100000)), ("EPSG:32760", (818800, 8118000))], ids=["alps", "180°"]
)
def test_a_real_place_has_its_heights_where_it_lies(tmp_path, crs, origin):
    archive = exported(tmp_path, **{"grid.crs": crs, "grid.origin": origin})["terrain"]
    assert archive.header()["clustered"]
    places = np.transpose(transform(crs, "EPSG:4326", *(SPOTS + origin).T))
    assert crs == "EPSG:32632" or np.ptp(places[:, 0]) > 359
    # Half a pixel on this slope is up to 3 m.
    assert [height(archive, *place) for place in places] == pytest.approx(plane(*SPOTS.T), abs=3)


def test_other_land_is_laid_at_the_equator_at_its_true_size_with_a_level_sea(tmp_path):
    archives = exported(tmp_path, **{"water.level": 0})
    places = np.degrees((SPOTS - (640, 480)) / 6378137)
    assert [height(archives["terrain"], *place) for place in places] == pytest.approx(plane(*SPOTS.T), abs=3)
    assert height(archives["surface"], *places[0]) == 0
    assert pixel(archives["colour"], *places[2])[3] == 255
    assert pixel(archives["colour"], 0.01, 0.001)[3] == 0
    style = json.loads((tmp_path / "style.json").read_bytes())
    assert {source["url"] for source in style["sources"].values()} == {f"pmtiles://{n}.pmtiles" for n in archives}


def test_lower_zooms_are_means_and_names_stay_out_of_the_page(tmp_path):
    (tmp_path / "a&b's.toml").write_text(
        '[grid]\nsize = 257\nextent = 800\n[[step]]\nkind = "fbm"\nelevation = [10, 50]\n'
        '[[step]]\nkind = "flatten"\nname = "Größe Yard"\ncentre = [200, 600]\nradius = 90\nheight = 33\n',
        "utf-8",
    )
    terrain.build(tmp_path / "a&b's.toml").export(tmp_path, target="web")
    style, page = json.loads((tmp_path / "style.json").read_bytes()), (tmp_path / "index.html").read_text("utf-8")
    (name,) = style["metadata"]["terrain:names"]
    assert (style["name"], name["text"]) == ("A&b's", "Größe Yard")
    assert not re.search(r"Yard|&b|innerHTML|https?://(?!127\.0\.0\.1)", page)
    archive = Reader(MemorySource((tmp_path / "terrain.pmtiles").read_bytes()))
    assert [height(archive, *name["at"], lower) for lower in (0, 1, 2)] == pytest.approx([33] * 3, abs=0.1)


def test_land_at_a_pole_is_moved_with_a_notice(tmp_path):
    with pytest.warns(terrain.TerrainWarning, match="no place on a web map"):
        archive = exported(tmp_path, **{"grid.crs": "EPSG:3031", "grid.origin": (-600, -400)})["terrain"]
    assert height(archive, 0, 0) == pytest.approx(plane(640, 480), abs=3)


def test_too_large_a_land_is_refused(run):
    outcome = run("build", "alps", "--target", "web", "--size", 65537)
    assert outcome.status == 2
    assert "at most 32769x32769" in outcome.err
