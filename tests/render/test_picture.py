"""The command's files and refusals."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image


@pytest.mark.filterwarnings("error::terrain.TerrainWarning")
def test_the_command_writes_a_quiet_still_of_the_size_asked(run, opengl):
    outcome = run("render", "srmbm", "--size", 33, "--resolution", "96x50", "--palette", "Desert", "-o", "a.JPG")
    assert outcome.status == 0
    assert "WARN" not in outcome.err
    with Image.open("a.JPG") as image:
        assert (image.format, image.size) == ("JPEG", (96, 50))
        red, _, blue = np.asarray(image)[-15:].mean(axis=(0, 1))
    assert red > blue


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
