"""Follows docs/tutorial.md from top to bottom, at a small size."""

import csv
import json
import re
import shlex
from pathlib import Path

import numpy as np
from PIL import Image

PAGE = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text("utf-8")
SIZE, EXTENT = 127, 1008


def made_small(command, scene):
    coarse = [f"--set=step.{kind}.resolution=129" for kind in ("erode", "rivers") if f'"{kind}"' in scene]
    small = ["--resolution", "160x90"] if command[0] == "render" else ["--set=export.texture_size=128"]
    return [*command, "--size", SIZE, *coarse, *small]


def points(file):
    with file.open(newline="", encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    return np.array([[float(row["x"]), -float(row["y"])] for row in rows]) / 100 + EXTENT / 2


def test_the_tutorial_leads_to_the_level_that_it_describes(run):
    scene = ""
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", PAGE):
        if language == "toml":
            scene += block + "\n"
            Path("level.toml").write_text(scene, "utf-8")
            continue
        for program, *command in map(shlex.split, block.splitlines()):
            outcome = run(*made_small(command, scene))
            assert (program, outcome.status) == ("terrain", 0), outcome.err
            assert not [line for line in outcome.err.splitlines() if "warning" in line and "OpenGL" not in line]

    for name in re.findall(r"-o (\S+)", PAGE):
        assert np.asarray(Image.open(name).convert("L")).std() > 5, name

    folder = Path("level-unreal")
    promised = re.findall(r"`(\w+\.\w+)`", "".join(re.findall(r"(?m)^\| `.*", PAGE)))
    assert "height.png" in promised
    assert set(promised) <= {file.name for file in folder.iterdir()}

    codes = np.asarray(Image.open(folder / "height.png"))
    row, column = np.array(np.unravel_index(codes.argmax(), codes.shape)) * EXTENT / (SIZE - 1)
    assert np.hypot(column - 720, EXTENT - row - 780) < 20
    assert abs(json.loads((folder / "height.png.json").read_text("utf-8"))["max_elevation"] - 230) < 10
    assert np.allclose(points(folder / "roads.csv")[[0, -1]], [[0, 150], [900, 400]], atol=2)
    assert np.hypot(*(points(folder / "orchard.csv").mean(axis=0) - (300, 400))) < 20
    assert np.hypot(*(points(folder / "lakes.csv").mean(axis=0) - (260, 700))) < 40
