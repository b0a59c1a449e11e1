import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import terrain

SPARSE = [{"name": "trees", "spacing": 400}, {"name": "rocks", "spacing": 400}]
"""Few points, for speed."""


@dataclass
class Folder:
    path: Path
    warnings: str

    def __getitem__(self, label):
        """What `import.txt` says to enter in a field, once for each time it names the field."""
        fields = defaultdict(list)
        for name, text in re.findall(r"^    ([A-Z][\w ()]+): {2,}(.*)$", (self.path / "import.txt").read_text(), re.M):
            numeric = re.fullmatch(r"[-\d., ]+", text)
            fields[name].append(np.array(text.split(","), float) if numeric else text)
        assert label in fields
        return fields[label]

    def image(self, name):
        with Image.open(self.path / name) as image:
            return np.asarray(image)


@pytest.fixture
def export(tmp_path):
    def write(land, target, **choices):
        folder = tmp_path / f"{target}{len(list(tmp_path.iterdir()))}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            land.export(folder, target=target, **choices)
        return Folder(folder, "\n".join(str(warning.message) for warning in caught))

    return write


@pytest.fixture
def coast():
    """A scene 6 km across with ground below sea level. Its `[export]` choices must not reach a target's files."""

    def build(scene_size, **choices):
        scene = {
            "grid": {"size": scene_size, "extent": 6000},
            "step": [{"kind": "srmbm", "wavelength": 2500, "elevation": [-400, 1900]}],
            "water": {"level": 0},
            "scatter": SPARSE,
            "export": {"encoding": "terrarium", "byte_order": "big", "assets": False},
        }
        return terrain.build(scene, **choices)

    return build


@pytest.fixture
def ramp(tmp_path):
    """A file of 9 by 13 km with cells of 60 by 100 m. It rises 0.1 to the east and falls 0.2 to the north."""
    north, east = np.mgrid[13000:-1:-100, 0:9001:60]
    np.save(tmp_path / "ramp.npy", (0.1 * east - 0.2 * north).astype(np.float32))

    def build(overrides=None, **choices):
        overrides = {"scatter": SPARSE, "export.assets": False, **(overrides or {})}
        return terrain.build(tmp_path / "ramp.npy", cell_size=(60, 100), overrides=overrides, **choices)

    return build
