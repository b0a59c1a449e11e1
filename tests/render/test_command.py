"""Refusals, and all that can be shown with no OpenGL."""

import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from terrain._render.contact_sheet import seed_list


@pytest.fixture
def no_opengl(monkeypatch):
    if sys.platform != "linux":
        pytest.skip("OpenGL can be hidden only on Linux")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent")
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    monkeypatch.delenv("DISPLAY", raising=False)


def test_without_opengl_a_build_keeps_its_exports_and_draws_relief(run, no_opengl):
    outcome = run("build", "srmbm", "--size", 33, "--set", "render.resolution=160x90")
    assert outcome.status == 0
    (line,) = [line for line in outcome.err.splitlines() if not line.endswith("...")]
    assert "install Mesa" in line
    assert {"height.png", "terrain.obj", "view.png"} <= {file.name for file in Path("srmbm").iterdir()}
    assert np.asarray(Image.open("srmbm/view.png"))[:, 40:120].std() > 15


def test_a_contact_sheet_shows_each_seed_in_its_place(run, no_opengl):
    assert (
        run("render", "srmbm", "--size", 33, "--seeds", "1,2,2,1", "--resolution", "203x123", "-o", "s.png").status == 0
    )
    sheet = np.asarray(Image.open("s.png"))
    first, second, third, fourth = (sheet[y : y + 60, x : x + 100] for y in (1, 62) for x in (1, 102))
    assert np.array_equal(first, fourth)
    assert np.array_equal(second, third)
    assert not np.array_equal(first[:40], second[:40])
    assert first[-14:, :18].mean() < 0.7 * first[:14, :18].mean()


def test_seed_lists():
    assert seed_list("3, 7,20-22") == [3, 7, 20, 21, 22]
    assert seed_list(range(2)) == [0, 1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o a.bmp", "unknown picture format"),
        ("--palette dessert", "palette"),
        ("--resolution 99999x10", "pixels a side"),
        ("--sun-elevation nan", "sun_elevation"),
        ("--camera 1,2", "three numbers"),
        ("--camera 1,2,3 --look-at 1,2,3", "different points"),
        ("--eye 1,2,3", "two numbers"),
        ("--eye somewhere", '"auto"'),
        ("--eye 1,2 --look-at 1,2", "different places"),
        ("--eye 1,2 --camera 1,2,3", "one of them"),
        ("--eye 1,2 --view top", "needs the perspective view"),
        ("--size 33 --eye=-5,10", "off the land"),
        ("--seeds 9-1", "rising ranges"),
        ("--seeds 0-999999999999", "1 to 100 seeds"),
        ("--seeds 1-100 --resolution 64x64", "too small"),
        ("--seeds 1-4 -o a.gif", "contact sheet"),
        ("--frames 9 -o a.png", "an orbit is"),
        ("--frames 1 -o a.gif", "from 2"),
        ("--view top -o a.gif", "not top"),
    ],
)
def test_bad_input_is_named(run, flags, cause):
    outcome = run("render", "srmbm", *flags.split())
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert not list(Path().iterdir())


def test_the_source_is_never_overwritten(run):
    Image.fromarray(np.arange(64, dtype=np.uint16).reshape(8, 8) * 999).save("dem.png")
    outcome = run("render", "dem.png", "-o", "dem.png")
    assert outcome.status == 2
    assert "never overwritten" in outcome.err
