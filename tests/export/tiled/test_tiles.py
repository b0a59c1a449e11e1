import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image

import terrain
from terrain._formats.codecs import npy
from terrain._maps import MAPS


def stitched(manifest_path, read=np.load):
    """The tiles put together as the manifest says, checking that shared edges agree."""
    manifest = json.loads(Path(manifest_path).read_text())
    whole = None
    for tile in manifest["tiles"]:
        values = np.asarray(read(Path(manifest_path).parent / tile["files"][0]))
        if whole is None:
            whole = np.full((manifest["rows"], manifest["columns"], *values.shape[2:]), np.nan)
        place = whole[tile["row"] : tile["row"] + tile["rows"], tile["column"] : tile["column"] + tile["columns"]]
        assert ((place == values) | np.isnan(place)).all()
        place[...] = values
    return whole


def fresh(land):
    """The same landscape, with its whole-map steps done but no heights kept."""
    part = land._land.at(land._land.grid.resized(2).whole)
    return terrain.Landscape(part.at(land._land.window))


@pytest.fixture(scope="module")
def alps():
    return terrain.build("alps", size=(403, 301), overrides={"step.2.resolution": 129, "water.level": 700})


def test_eroded_tiles_equal_the_whole(alps, tmp_path):
    fresh(alps).save(tmp_path / "h.npy", tiles=(5, 7))
    np.testing.assert_array_equal(stitched(tmp_path / "h.manifest.json"), alps.heights)


@pytest.mark.parametrize("name", MAPS)
def test_map_tiles_equal_the_whole(alps, tmp_path, name):
    fresh(alps).save(tmp_path / f"{name}.npy", tiles=(4, 1))
    np.testing.assert_array_equal(stitched(tmp_path / f"{name}.manifest.json"), alps.map(name))


def test_png_tiles_share_one_range(run):
    run("build", "srmbm", "--size", "101x67", "-o", "whole.png")
    run("build", "srmbm", "--size", "101x67", "-o", "t/h.png", "--tiles", "3x4")
    np.testing.assert_array_equal(stitched("t/h.manifest.json", Image.open), np.asarray(Image.open("whole.png")))


@pytest.mark.parametrize(("suffix", "tolerance"), [("tif", 0), ("png", 0.03), ("asc", 0.001)])
def test_the_vrt_opens_as_the_whole_map(run, suffix, tolerance):
    scene = "srmbm", "--size", "101x67", "--set", "grid.origin=400000,5100000", "--set", "grid.crs=EPSG:32632"
    run("build", *scene, "-o", "whole.tif")
    assert run("build", *scene, "-o", f"t/a&b.{suffix}", "--tiles", "3x2").status == 0
    with rasterio.open("whole.tif") as whole, rasterio.open("t/a&b.vrt") as mosaic:
        assert mosaic.crs == whole.crs
        assert mosaic.transform.almost_equals(whole.transform)
        np.testing.assert_allclose(mosaic.read(1), whole.read(1), rtol=0, atol=tolerance)


def test_the_manifest_describes_tiles_that_abut(run):
    settings = "--set=grid.extent=5120", "--set=export.assets=false"
    run("build", "srmbm", "--size", 513, *settings, "--target", "godot", "--tiles", "2x2")
    manifest = json.loads(Path("srmbm/height.manifest.json").read_text())
    last = manifest["tiles"][-1]
    assert (manifest["shared_edges"], manifest["columns"], last["column"], last["east"]) == (False, 512, 256, 5110)
    assert Image.open("srmbm/colour_x1_y1.png").size == (last["columns"], last["rows"])


def test_a_window_is_that_part_of_the_whole_and_knows_its_place(run):
    run("build", "srmbm", "--size", 101, "--window", "1000,2100,5000,8000", "-o", "part.tif")
    land = terrain.build("srmbm", size=101)
    with rasterio.open("part.tif") as part:
        np.testing.assert_array_equal(part.read(1), land.heights[60:91, 5:26])
        assert part.xy(0, 0) == pytest.approx((1000, 8000))
    inner = land.window(1000, 2000, 5000, 8000).window(200, 400, 600, 1000)
    assert (inner.origin, inner.size) == ((1200, 2400), (3, 4))


def test_a_window_of_a_vast_world_costs_only_itself():
    part = terrain.build("srmbm", size=2**20 + 1).window(10000, 10000, 10001, 10001)
    assert part.heights.shape == (54, 54)
    assert part.heights[-1, 0] == pytest.approx(terrain.build("srmbm", size=1025).heights[512, 512], abs=50)


def test_only_scaled_codes_need_the_worlds_range(run):
    window = "--window", "10000,10000,10001,10001"
    assert run("build", "srmbm", "--size", 2**20 + 1, *window, "-o", "vast.npy", "-o", "vast.tif").status == 0
    heights, sidecar = np.load("vast.npy"), json.loads(Path("vast.npy.json").read_text())
    assert (sidecar["min_elevation"], sidecar["max_elevation"]) == (heights.min(), heights.max())
    run("build", "srmbm", "--size", 101, "--window", "1000,2000,5000,8000", "-o", "part.png")
    world, sidecar = terrain.build("srmbm", size=101).heights, json.loads(Path("part.png.json").read_text())
    assert (sidecar["min_elevation"], sidecar["max_elevation"]) == (world.min(), world.max())


def test_streamed_files_equal_those_from_memory(run, monkeypatch):
    files = [f"a.{suffix}" for suffix in ("png", "r16", "npy", "tif")]
    flags = ["srmbm", "--size", "700x600", *(word for name in files for word in ("-o", name))]
    run("build", *flags, "--dir", "held")
    monkeypatch.setattr("terrain._scene.land.MOST_HELD", 0)
    run("build", *flags, "--dir", "streamed")
    assert all(Path("held", name).read_bytes() == Path("streamed", name).read_bytes() for name in files)


def inodes(folder):
    return {file.name: file.stat().st_ino for file in Path(folder).glob("*.npy")}


def test_only_missing_damaged_and_foreign_tiles_are_redone(run):
    build = "build", "srmbm", "--size", 65, "-o", "t/h.npy", "--tiles", "3x3"
    run(*build)
    run(*build[:4], "-o", "other/h.npy", "--tiles", "3x3", "--seed", 99)
    Path("t/h_x0_y0.npy").rename("set-aside")
    with Path("t/h_x1_y0.npy").open("r+b") as file:
        file.seek(300)
        file.write(b"\1\2\3\4")
    Path("other/h_x2_y2.npy").replace("t/h_x2_y2.npy")
    before = inodes("t")
    assert "h_x1_y0.npy: would be replaced, and has changed" in run(*build).err
    assert "(6 already there)" in run(*build, "--force").out
    redone = {name for name, inode in inodes("t").items() if before.get(name) != inode}
    assert redone == {"h_x0_y0.npy", "h_x1_y0.npy", "h_x2_y2.npy"}
    np.testing.assert_array_equal(stitched("t/h.manifest.json"), terrain.build("srmbm", size=65).heights)

    assert "already there" not in run(*build, "--seed", 5).out
    np.testing.assert_array_equal(stitched("t/h.manifest.json"), terrain.build("srmbm", size=65, seed=5).heights)


def test_a_full_disk_leaves_whole_files_and_the_build_resumes(run, monkeypatch):
    build, write = ("build", "srmbm", "--size", 65, "-o", "t/h.npy", "--tiles", "3x3", "--threads", 1), npy.write

    def until_full(file, *rest):
        if len(inodes("t")) < 4:
            return write(file, *rest)
        file.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(npy, "write", until_full)
        outcome = run(*build)
    assert outcome.status == 1
    assert "h_x1_y1.npy: No space left on device" in outcome.err
    assert all(np.load(file).ndim == 2 for file in Path("t").glob("*.npy"))
    assert not [*Path("t").glob("*.part"), *Path("t").glob("*manifest*")]
    assert "(4 already there)" in run(*build).out


def stopped(arguments, started, how):
    process = subprocess.Popen([sys.executable, "-m", "terrain", *map(str, arguments)], stderr=subprocess.PIPE)
    while not started() and process.poll() is None:
        time.sleep(0.002)
    process.send_signal(how)
    return process.communicate()[1].decode(), process.returncode


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_a_killed_build_resumes(run):
    build = "build", "srmbm", "--size", 2049, "-o", "t/h.npy", "--tiles", "24x24"
    assert stopped(build, lambda: len(inodes("t")) > 20, signal.SIGKILL)[1] == -signal.SIGKILL
    assert all(np.load(file).ndim == 2 for file in Path("t").glob("*.npy"))
    assert "already there" in run(*build).out
    assert not list(Path("t").glob("*.part"))
    np.testing.assert_array_equal(stitched("t/h.manifest.json"), terrain.build("srmbm", size=2049).heights)


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_an_interrupted_build_spoils_no_old_file(run):
    run("build", "srmbm", "--size", 33, "-o", "h.png")
    before = {file.name: file.read_bytes() for file in Path().iterdir()}
    build = "build", "srmbm", "--size", 8193, "-o", "h.png"
    errors, status = stopped(build, lambda: any(Path().glob("*.part")), signal.SIGTERM)
    assert status == 1
    assert "interrupted" in errors
    assert "Traceback" not in errors
    assert {file.name: file.read_bytes() for file in Path().iterdir()} == before


def test_tiles_left_from_a_larger_set_are_named_and_kept(run, tmp_path):
    assert "warning" not in run("build", "srmbm", "--size", 33, "--tiles", 3, "-o", "h.tif").err
    (overviews := tmp_path / "h.vrt.ovr").write_text("old")
    err = run("build", "srmbm", "--size", 33, "--tiles", 2, "-o", "h.tif").err
    assert "h_x0_y2.tif, h_x1_y2.tif, h_x2_y0.tif, h_x2_y1.tif, h_x2_y2.tif\n" in err
    assert (len(list(tmp_path.glob("h_*.tif"))), overviews.exists()) == (9, False)


def test_many_tiles_do_not_list_their_folder_once_each(run, monkeypatch):
    listed, listdir = [], os.listdir
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(listdir(folder)) or listed[-1])
    assert run("build", "srmbm", "--size", 65, "--tiles", "16x16", "-o", "many/h.png").status == 0
    assert 0 < sum(len(names) > 350 for names in listed) < 10
