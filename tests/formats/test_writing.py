"""What we write, read by other people's readers."""

import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import OpenEXR
import pytest
import rasterio
from formats.samples import UTM, UTM_CORNER, hills, layer_of, load, write
from PIL import Image

from terrain import InputError, TerrainWarning
from terrain._core.grid import Grid, Window
from terrain._core.layer import Layer
from terrain._core.parallel import using_threads
from terrain._formats import FORMATS, check_raster


def sidecar(path):
    return json.loads(path.with_name(f"{path.name}.json").read_text())


def exr_channels(path):
    return {name: each.pixels for name, each in OpenEXR.File(str(path), separate_channels=True).channels().items()}


def metres(path):
    """The heights as another reader sees them, and the error that the format allows."""
    suffix = path.suffix.lower()
    if suffix in (".png", ".r16", ".raw"):
        facts = sidecar(path)
        codes = np.asarray(Image.open(path)) if suffix == ".png" else np.fromfile(path, "<u2")
        step = (facts["max_elevation"] - facts["min_elevation"]) / 65535
        return facts["min_elevation"] + step * codes.reshape(facts["rows"], facts["columns"]), step * 0.500001
    if suffix in (".npy", ".exr"):
        return np.load(path) if suffix == ".npy" else exr_channels(path)["Y"], 0
    with rasterio.open(path) as dataset:
        return dataset.read(1), 0


@pytest.mark.parametrize("suffix", [*FORMATS, ".PNG", ".TIF"])
@pytest.mark.parametrize("shape", [(23, 37), (2, 2), (600, 530)])
def test_every_sample_lands_in_its_place(tmp_path, suffix, shape):
    heights = hills(*shape)
    found, error = metres(write(tmp_path / f"a{suffix}", layer_of(heights)))
    assert found.shape == shape
    assert np.abs(found - heights).max() <= error


@pytest.mark.parametrize("suffix", [".png", ".r16", ".exr", ".tif", ".npy"])
def test_bands_and_windows_join_up(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(Window, "bands", lambda self: self.blocks(7, self.columns))
    heights = hills(60, 50)
    layer = layer_of(heights)
    part = Window(layer.window.grid, 5, 9, 40, 30)
    found, error = metres(write(tmp_path / f"a{suffix}", replace(layer, window=part)))
    assert np.abs(found - heights[5:45, 9:39]).max() <= error
    assert load(tmp_path / f"a{suffix}")[0].origin == (9 * 30, 15 * 30)


@pytest.mark.parametrize("suffix", [".png", ".r16"])
def test_a_ramp_of_65536_levels_survives_both_ways(tmp_path, suffix):
    ramp = np.arange(65536, dtype=np.float32).reshape(128, 512) / 8 - 400
    path = write(tmp_path / f"a{suffix}", layer_of(ramp))
    assert np.array_equal(metres(path)[0], ramp)
    assert np.array_equal(load(path)[0].heights, ramp)


@pytest.mark.parametrize("suffix", FORMATS)
def test_flat_land_is_kept(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix}", layer_of(np.full((5, 4), -7.5, np.float32)))
    assert (metres(path)[0] == -7.5).all()
    assert (load(path)[0].heights == -7.5).all()


@pytest.mark.parametrize("suffix", [".png", ".exr", ".tif", ".asc"])
def test_bytes_do_not_depend_on_threads(tmp_path, suffix):
    layer = layer_of(hills(900, 700) + np.random.default_rng(1).random((900, 700), np.float32))
    for threads in (1, 3):
        with using_threads(threads):
            write(tmp_path / f"{threads}{suffix}", layer)
    assert (tmp_path / f"1{suffix}").read_bytes() == (tmp_path / f"3{suffix}").read_bytes()


@pytest.mark.parametrize("suffix", [".png", ".r16", ".npy", ".exr", ".tif"])
def test_large_maps_are_streamed(tmp_path, suffix):
    whole = Grid.of(2048, 8192).whole
    asked = []

    def read(window):
        asked.append(window.count)
        return np.broadcast_to(np.float32(1), window.shape)

    tracemalloc.start()
    write(tmp_path / f"a{suffix}", Layer("height", whole, read, lambda: (0, 1)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(asked) == whole.count
    assert max(asked) <= whole.count / 4
    assert peak < 4 * whole.count / 2


def test_tiles_share_a_range_and_their_edges(run, tmp_path):
    np.save(tmp_path / "a.npy", hills())
    assert run("build", "a.npy", "--cell-size", 30, "--tiles", "2x1", "-o", "t.png").status == 0
    west, east = (tmp_path / f"t_x{x}_y0.png" for x in (0, 1))
    assert np.array_equal(np.asarray(Image.open(west))[:, -1], np.asarray(Image.open(east))[:, 0])
    assert sidecar(west)["max_elevation"] == sidecar(east)["max_elevation"] == hills().max()
    assert sidecar(west)["place"]["east"] == sidecar(east)["place"]["west"]


def test_raw_can_be_big_endian_and_start_in_the_south(tmp_path, monkeypatch):
    monkeypatch.setattr(Window, "bands", lambda self: self.blocks(7, self.columns))
    usual = write(tmp_path / "a.raw", layer_of(hills()))
    other = write(tmp_path / "b.raw", layer_of(hills()), {"byte_order": "big"}, south_first=True)
    assert usual.stat().st_size == other.stat().st_size == 2 * 23 * 37
    assert np.array_equal(np.fromfile(other, ">u2").reshape(23, 37)[::-1].ravel(), np.fromfile(usual, "<u2"))
    assert np.array_equal(load(other)[0].heights, load(usual)[0].heights)


def test_exr_as_rgb_has_no_alpha_and_needs_no_companions(tmp_path):
    path = write(tmp_path / "a.exr", layer_of(hills(), UTM), as_rgb=True, sidecar=False)
    channels = exr_channels(path)
    assert sorted(channels) == ["B", "G", "R"]
    assert all(plane.dtype == np.float32 and np.array_equal(plane, hills()) for plane in channels.values())
    write(tmp_path / "a.png", layer_of(hills(), UTM), sidecar=False, world_file=False)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.exr", "a.png"]


@pytest.mark.parametrize("encoding", ["terrain-rgb", "terrarium"])
def test_web_encodings_follow_their_formulas(tmp_path, encoding):
    path = write(tmp_path / "a.png", layer_of(hills()), {"encoding": encoding})
    red, green, blue = np.moveaxis(np.asarray(Image.open(path), np.float64), -1, 0)
    found, step = {
        "terrain-rgb": (-10000 + 0.1 * (65536 * red + 256 * green + blue), 0.1),
        "terrarium": (256 * red + green + blue / 256 - 32768, 1 / 256),
    }[encoding]
    assert np.abs(found - hills()).max() <= step * 0.500001
    assert np.array_equal(load(path)[0].heights, found.astype(np.float32))


def test_heights_beyond_an_encoding_are_refused(tmp_path):
    with pytest.raises(InputError, match="terrain-rgb holds -10000"):
        write(tmp_path / "a.png", layer_of(hills() - 10500), {"encoding": "terrain-rgb"})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".tif", ".asc", ".png"])
def test_gis_formats_place_a_marker_alike(tmp_path, suffix):
    heights = hills()
    heights[4, 30] = 9000
    with rasterio.open(write(tmp_path / f"a{suffix}", layer_of(heights, UTM))) as dataset:
        assert dataset.crs.to_epsg() == 32632
        assert dataset.transform == UTM_CORNER
        assert dataset.xy(*divmod(dataset.read(1).argmax(), 37)) == (UTM.west + 30 * 30, UTM.north - 4 * 30)
        assert dataset.read(1).max() * dataset.scales[0] + dataset.offsets[0] == pytest.approx(9000)


def test_a_world_file_gives_the_first_pixels_centre(tmp_path):
    write(tmp_path / "a.png", layer_of(hills(), UTM))
    assert np.loadtxt(tmp_path / "a.pgw").tolist() == [30, 0, 0, -30, UTM.west, UTM.north]


def test_older_position_files_are_pointed_out(tmp_path):
    write(tmp_path / "a.png", layer_of(hills(), UTM))
    with pytest.warns(TerrainWarning, match="a.pgw"):
        write(tmp_path / "a.png", layer_of(hills()))
    with pytest.warns(TerrainWarning, match="a.prj"):
        write(tmp_path / "a.asc", layer_of(hills()))


def test_geotiff_is_cloud_optimised(tmp_path):
    with rasterio.open(write(tmp_path / "a.tif", layer_of(hills(700, 1100)))) as dataset:
        structure = dataset.tags(ns="IMAGE_STRUCTURE")
        assert (structure["LAYOUT"], structure["PREDICTOR"]) == ("COG", "3")
        assert dataset.block_shapes == [(512, 512)]
        assert dataset.overviews(1) == [2, 4]
        assert dataset.read(1, out_shape=(175, 275)).mean() == pytest.approx(hills(700, 1100).mean(), abs=0.1)
    assert [file.name for file in tmp_path.iterdir()] == ["a.tif"]


@pytest.mark.parametrize("suffix", [".tif", ".asc"])
def test_nodata_is_never_a_height(tmp_path, suffix):
    heights, voids = hills(), np.zeros((23, 37), np.float32)
    heights[0, :2], voids[5:8, 6] = (-9999, 0), 1
    path = write(tmp_path / f"a{suffix}", layer_of(heights, voids=lambda window: voids))
    with rasterio.open(path) as dataset:
        assert np.array_equal(dataset.read_masks(1) == 0, voids)


def test_ascii_numbers_are_short_and_exact(tmp_path):
    random = np.random.default_rng(2)
    values = (random.normal(size=(40, 50)) * 10.0 ** random.integers(-40, 37, (40, 50))).astype(np.float32)
    values[0, :5] = 1234.01, -0.5, 315, 0, 1e-20
    lines = write(tmp_path / "a.asc", layer_of(values)).read_text().splitlines()[5:]
    assert lines[0].split()[:5] == ["1234.01", "-0.5", "315", "0", "1e-20"]
    assert np.array_equal(np.loadtxt(lines).astype(np.float32), values)


def test_ascii_grids_with_oblong_cells_say_so(tmp_path):
    with pytest.warns(TerrainWarning, match="not square"):
        path = write(tmp_path / "a.asc", layer_of(hills(), replace(UTM, north=UTM.south + 22 * 45)))
    with rasterio.open(path) as dataset:
        assert dataset.res == (30, 45)
    assert load(path)[0].cell_size_north == 45


@pytest.mark.parametrize(("channels", "mode"), [(1, "L"), (3, "RGB"), (4, "RGBA")])
def test_eight_bit_maps_are_clipped_to_their_limits(tmp_path, channels, mode):
    values = np.random.default_rng(3).uniform(-1.2, 1.2, (9, 11, channels)).astype(np.float32).squeeze()
    layer = layer_of(values, name="normals", limits=(-1, 1), channels=channels, bits=8, unit="")
    image = Image.open(write(tmp_path / "a.png", layer, {"encoding": "terrarium"}))
    assert image.mode == mode
    assert np.array_equal(image, np.rint((values.clip(-1, 1).astype(float) + 1) * 127.5))
    assert {"content": "normals", "min_value": -1, "max_value": 1}.items() <= sidecar(tmp_path / "a.png").items()


def test_maps_of_many_channels(tmp_path):
    values = np.random.default_rng(4).random((9, 11, 6), np.float32)
    layer = layer_of(values, name="materials", channels=6, unit="")
    assert np.array_equal(np.load(write(tmp_path / "a.npy", layer)), values)
    assert np.array_equal(np.dstack(list(exr_channels(write(tmp_path / "a.exr", layer)).values())), values)
    with rasterio.open(write(tmp_path / "a.tif", layer)) as dataset:
        assert np.array_equal(np.dstack(dataset.read()), values)
    for suffix in (".png", ".r16", ".asc"):
        with pytest.raises(InputError, match=r"cannot hold the 6 channels.*\.tif"):
            check_raster(tmp_path / f"a{suffix}", layer.window, 6)


def test_colours_keep_their_order(tmp_path):
    values = np.random.default_rng(5).random((9, 11, 3), np.float32)
    layer = layer_of(values, name="colour", limits=(0, 1), channels=3, bits=8, unit="")
    channels = exr_channels(write(tmp_path / "a.exr", layer))
    assert np.array_equal(np.dstack([channels[name] for name in "RGB"]), values)
    with rasterio.open(write(tmp_path / "a.tif", layer)) as dataset:
        assert [colour.name for colour in dataset.colorinterp] == ["red", "green", "blue"]
        assert np.array_equal(np.dstack(dataset.read()), np.rint(values * 255.0))


def python(script, folder):
    return subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)


def test_png_needs_no_heavy_library(tmp_path):
    script = """
import sys, terrain
terrain.build("srmbm", size=9).save("a.png")
print(*sorted({"scipy.ndimage", "scipy.fft", "rasterio", "PIL"} & set(sys.modules)))
"""
    result = python(script, tmp_path)
    assert (result.returncode, result.stdout.strip()) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
def test_a_geotiff_that_does_not_fit_leaves_nothing(tmp_path):
    script = """
import os, resource, numpy as np, terrain
np.save("a.npy", np.random.default_rng(0).normal(size=(512, 512)))
land = terrain.build("a.npy")
size = land.save("whole.tif")[0].stat().st_size
for limit in (100, size // 2, size - 5000, size - 10):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        land.save("a.tif")
    except OSError:
        print(*sorted(os.listdir()))
"""
    assert python(script, tmp_path).stdout.splitlines() == ["a.npy whole.tif"] * 4
