import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._cli import _COMMANDS
from terrain._scene.scene import Scene
from terrain._scene.sources import built_in_scenes


def test_the_main_job(run, tmp_path):
    outcome = run("build", "srmbm", "--size", "129x65", "--set", "render.resolution=320x180")
    assert outcome.status == 0
    assert "129 x 65 samples, 156.25 m apart: 20000 x 10000 m" in outcome.out
    for name in ("height.png", "height.png.json", "terrain.obj", "view.png"):
        assert name in outcome.out
        assert (tmp_path / "srmbm" / name).stat().st_size > 0
    scale = json.loads((tmp_path / "srmbm/height.png.json").read_text())
    step = (scale["max_elevation"] - scale["min_elevation"]) / 65535
    metres = scale["min_elevation"] + np.asarray(Image.open(tmp_path / "srmbm/height.png")) * step
    np.testing.assert_allclose(metres, terrain.build("srmbm", size=(129, 65)).heights, atol=0.51 * step)


def test_field_flags_are_the_python_arguments(run):
    flags = "--size", "40x30", "--z-range", ".1,.3", "--g", "max(1 − Z, 0.2)²", "--wrap", "--seed", 2
    assert run("field", "srmbm", *flags, "-o", "z.npy").status == 0
    expected = terrain.fields.srmbm(size=(40, 30), z_range=(0.1, 0.3), g="max(1-z, 0.2)^2", wrap=True, seed=2)
    np.testing.assert_array_equal(np.load("z.npy"), expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("build srmb", "did you mean 'srmbm'"),
        ("build missing.toml", "no such file"),
        ("build srmbm --size 200000", "149 GiB of memory"),
        ("build srmbm --size big", "grid.size: must be N or COLUMNSxROWS"),
        ("build srmbm --seed -1", "seed: must be greater than or equal to 0"),
        ("build srmbm --threads 0", "threads"),
        ("build srmbm --set step.2.g=1", "position from 1 to 1"),
        ("build srmbm --set extent", "PATH=VALUE"),
        ("build srmbm --cell-size 3", "for elevation files"),
        ("build srmbm --map slop", "did you mean 'slope'"),
        ("build srmbm -o a.xyz", "unknown format"),
        ("build srmbm -o taken/a.png", "is a file, not a folder"),
        ("build srmbm --dir taken", "is a file, not a folder"),
        ("build srmbm --tiles 0x2", "tiles: must be"),
        ("build srmbm --window 0,0,30000,100", "0 to 20000 m east"),
        ("build srmbm --window 1,2,3", "WEST,SOUTH,EAST,NORTH"),
        ("build srmbm --scheduler nowhere", "scheduler: must be"),
        ("field fbn -o a.npy", "did you mean 'fbm'"),
        ("field fbm --hurst 1.2 -o a.npy", "fbm: hurst: must be less than 1"),
        ("new taken.txt", ".toml"),
        ("list scene", "did you mean 'scenes'"),
    ],
)
def test_bad_input_exits_2_before_any_work(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.setattr(Scene, "surface", lambda _: pytest.fail("the heavy work began"))
    (tmp_path / "taken").touch()
    outcome = run(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert [file.name for file in tmp_path.iterdir()] == ["taken"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that not even root can write to")
def test_an_unwritable_folder(run):
    outcome = run("build", "srmbm", "--dir", "/proc/landscape")
    assert outcome.status == 2
    assert "cannot write to the folder /proc/landscape" in outcome.err


@pytest.mark.parametrize("name", built_in_scenes())
def test_new_copies_a_scene_with_all_it_reads(run, tmp_path, name):
    assert run("new", "mine/valley.toml", "--from", name).status == 0
    scene = terrain.build("mine/valley.toml")._land.scene
    assert scene.data == terrain.build(name)._land.scene.data
    assert {file.parent.resolve() for file in scene.input_files()} == {(tmp_path / "mine").resolve()}
    assert "already exists" in run("new", "mine/valley.toml").err


def test_list_names_everything(run):
    listed = run("list").out
    assert all(name in listed for name in ("alps", "srmdp", "sgifs", "erode", ".glb", ".tif", "slope", "unreal"))
    assert "wavelength" in run("list", "srmbm").out


@pytest.mark.parametrize(
    "words",
    [
        *_COMMANDS,
        *(f"field {name}" for name in terrain.fields.__all__),
        *(f"profile {name}" for name in terrain.profiles.__all__),
    ],
)
def test_every_command_has_help(run, words):
    outcome = run(*words.split(), "--help")
    assert outcome.status == 0
    assert f"Usage: terrain {words}" in outcome.out


def imported_by(*arguments, folder):
    command = [sys.executable, "-X", "importtime", "-m", "terrain", *arguments]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    return {line.rsplit("|")[-1].strip() for line in log.splitlines()}


def test_heavy_libraries_load_only_when_needed(tmp_path):
    assert not imported_by("--help", folder=tmp_path) & {"numpy", "pydantic", "numba"}
    loaded = imported_by("build", "srmbm", "--size", "33", "-o", "a.png", folder=tmp_path)
    assert "numba" in loaded
    assert not loaded & {"pyvista", "vtkmodules", "matplotlib", "rasterio", "dask", "scipy.fft", "scipy.ndimage"}
    assert not loaded & {"imageio", "terrain._export.meshes", "terrain._maps.cover"}


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    # This locator applies only inside IPython, so Numba finds no place for a cache, as in a read-only install.
    environment = {**os.environ, "NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    script = (
        "from terrain._core import raster, grid; assert raster._separable.stats.cache_path is None;"
        "print(raster.Raster([[0, 2], [0, 2]]).heights(grid.Grid.of(3, 2).whole)[0, 1])"
    )
    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert result.stdout.strip() == "1.0", result.stderr
