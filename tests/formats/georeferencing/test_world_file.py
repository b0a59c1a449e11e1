"""The files beside a raster: whose they are, and when they are stale."""

import json
import re
from dataclasses import replace

import pytest
import rasterio
from formats.samples import UTM, hills, layer_of, load, tiff, write

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

STATISTICS = """<PAMDataset><PAMRasterBand band="1"><Description>height</Description><Histograms/>
<Metadata><MDI key="STATISTICS_MEAN">5</MDI></Metadata></PAMRasterBand></PAMDataset>"""


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def zones(tmp_path):
    for zone in (32, 33):
        tiff(tmp_path / f"{zone}.tif", hills(), f"EPSG:326{zone}")
    tiff(tmp_path / "none.tif", hills(), None)


@pytest.mark.parametrize("output", [("-o", "new/../a.tif"), ("-o", "a.tif", "--dir", "new/..")])
def test_an_input_is_known_through_a_folder_that_is_yet_to_be_made(run, tmp_path, output):
    tiff(tmp_path / "a.tif", hills())
    before = contents(tmp_path)
    assert "never overwritten" in run("build", "a.tif", "--size", 9, *output).err
    assert contents(tmp_path) == before


@pytest.mark.parametrize("place", [UTM, None])
def test_an_inputs_companions_are_kept(run, tmp_path, place):
    write(tmp_path / "up.PNG", layer_of(hills(), place), sidecar=False)
    before = contents(tmp_path)
    assert run("build", "up.PNG", "--size", 9, "-o", "up.png").status == 2
    assert contents(tmp_path) == before


def test_a_png_leaves_another_datasets_prj(run, tmp_path, zones):
    run("build", "32.tif", "-o", "s.asc")
    assert "s.prj would also apply to s.asc" in run("build", "33.tif", "-o", "s.png").err
    assert [load(tmp_path / name)[0].crs for name in ("s.asc", "s.png")] == ["EPSG:32632", "EPSG:32633"]
    assert "warning" not in run("build", "33.tif", "-o", "s.png", "-o", "s.asc").err
    assert load(tmp_path / "s.asc")[0].crs == "EPSG:32633"


def test_an_ascii_grid_cannot_take_another_datasets_prj(run, tmp_path, zones):
    run("build", "32.tif", "-o", "s.png")
    for name in ("s.png.json", "s.png.aux.xml"):
        (tmp_path / name).unlink()
    assert run("build", "33.tif", "-o", "s.asc").status == 2
    assert load(tmp_path / "s.png")[0].crs == "EPSG:32632"


def test_our_sidecar_outranks_older_position_files(run, tmp_path, zones):
    run("build", "32.tif", "-o", "z.png")
    assert "z.png.aux.xml, z.prj;" in run("build", "none.tif", "-o", "z.png").err
    land, notices = load(tmp_path / "z.png")
    assert (land.crs, land.origin, "z.prj was ignored" in notices) == (None, (UTM.west, UTM.south), True)
    land, notices = load(write(tmp_path / "z.png", layer_of(hills())))
    assert (land._land.grid.place, "z.pgw was ignored" in notices) == (None, True)


def test_a_world_file_that_disagrees_is_pointed_out(tmp_path):
    write(tmp_path / "a.png", layer_of(hills(), UTM))
    (tmp_path / "a.pgw").write_text("30\n0\n0\n-30\n500000\n5100660\n")
    land, notices = load(tmp_path / "a.png")
    assert (land.origin, "a.pgw disagrees" in notices) == ((UTM.west, UTM.south), True)


def test_a_crs_that_has_no_effect_is_pointed_out(tmp_path):
    write(tmp_path / "a.asc", layer_of(hills(), replace(UTM, crs=None)))
    (tmp_path / "a.prj").write_text("\n")
    assert "a.prj is empty" in load(tmp_path / "a.asc")[1]
    write(tmp_path / "b.npy", layer_of(hills()))
    (tmp_path / "b.npy.json").write_text(json.dumps({"cell_size": 30, "crs": "EPSG:32632"}))
    assert "crs was ignored" in load(tmp_path / "b.npy")[1]


@pytest.mark.parametrize("name", ["q.tif", "q.asc", "q.png"])
def test_overviews_and_statistics_go_with_the_old_file(run, tmp_path, zones, name):
    run("build", "none.tif", "-o", name)
    before = contents(tmp_path)
    (tmp_path / f"{name}.ovr").write_text("old")
    (tmp_path / f"{name}.aux.xml").write_text(STATISTICS)
    assert "warning" not in run("build", "none.tif", "-o", name).err
    assert contents(tmp_path) == before
    (tmp_path / f"{name}.aux.xml").write_text(STATISTICS.replace("STATISTICS_MEAN", "SURVEYOR"))
    assert f"older {name}.aux.xml" in run("build", "none.tif", "-o", name).err
    assert (tmp_path / f"{name}.aux.xml").exists()


def test_a_png_gets_its_crs_in_place_of_statistics(tmp_path):
    (tmp_path / "a.png.aux.xml").write_text(STATISTICS)
    with rasterio.open(write(tmp_path / "a.png", layer_of(hills(), UTM))) as dataset:
        assert dataset.crs.to_epsg() == 32632


def test_overviews_that_are_the_input_stay(run, tmp_path):
    tiff(tmp_path / "q.tif.ovr", hills())
    assert run("build", "q.tif.ovr", "-o", "q.tif").status == 2


@pytest.mark.parametrize(("edit", "status"), [("", 0), ("scale", 2), ("crs", 2)])
def test_the_statistics_that_a_gis_adds_are_no_edit(run, tmp_path, edit, status):
    build = "build", "srmbm", "--size", 9, "-o", "h.png", "--set", "grid.crs=32632", "--set", "grid.origin=4e5,51e5"
    run(*build)
    with rasterio.open("h.png") as dataset:
        dataset.stats()
    text = (auxiliary := tmp_path / "h.png.aux.xml").read_text()
    assert "STATISTICS_MEAN" in text
    if edit == "scale":
        auxiliary.write_text(re.sub("<Scale>", "<Scale>7", text))
    if edit == "crs":
        auxiliary.write_text(re.sub("(<SRS[^>]*>)[^<]*", r"\1EPSG:32633", text))
    assert run(*build, "--seed", 9).status == status
