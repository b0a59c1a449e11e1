"""What is drawn with no OpenGL."""

from pathlib import Path

import numpy as np
from PIL import Image


def test_without_opengl_a_build_keeps_its_exports_and_draws_relief(run, no_opengl):
    outcome = run("build", "srmbm", "--size", 33, "--set", "render.resolution=160x90")
    assert outcome.status == 0
    (line,) = [line for line in outcome.err.splitlines() if not line.endswith("...")]
    assert "install Mesa" in line
    assert {"height.png", "terrain.obj", "view.png"} <= {file.name for file in Path("srmbm").iterdir()}
    assert np.asarray(Image.open("srmbm/view.png"))[:, 40:120].std() > 15
