"""Draw the pictures of docs/ice-and-sand.md, or just those named."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import terrain

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
WIDE, SMALL = (720, 450), (360, 280)


def level(extent: float, *steps: dict[str, Any], **render: Any) -> terrain.Landscape:
    return terrain.build(
        {"format": 2, "seed": 1, "grid": {"size": 1009, "extent": extent}, "step": list(steps), "render": render}
    )


def ice() -> Iterator[np.ndarray]:
    land = terrain.build("glacier")
    yield land.render(resolution=WIDE)
    above = float(land.heights[1330, 1040]) + 190
    yield land.render(
        resolution=WIDE, camera=(6200, 4080, above), look_at=(5850, 5700), sun_azimuth=120, sun_elevation=30
    )


def snow() -> Iterator[np.ndarray]:
    hills = {"kind": "srmbm", "elevation": [2300, 2500], "wavelength": 400}, {"kind": "erode"}, {"kind": "detail"}
    for keys in ({"depth": 2}, {"depth": 1, "melt": 4, "snow_line": 2400}):
        land = level(800, *hills, {"kind": "snow", **keys}, tree_line=2340, sun_azimuth=200, sun_elevation=22)
        yield land.render(resolution=WIDE, camera=(850, 300, 2560), look_at=(450, 430))


def dune_forms() -> Iterator[np.ndarray]:
    for form, height in (("transverse", 14), ("barchan", 14), ("linear", 18), ("star", 45)):
        steps = {"kind": "fbm", "hurst": 0.9, "elevation": [0, 10]}, {"kind": "dunes", "form": form, "height": height}
        land = level(1500, *steps, palette="sand", sun_azimuth=300, sun_elevation=16, clouds=0)
        yield land.render(resolution=SMALL, camera=(1150, -50, 480), look_at=(750, 650))


if __name__ == "__main__":
    for name, panels in (("ice", ice), ("snow", snow), ("dune-forms", dune_forms)):
        if name in sys.argv[1:] or len(sys.argv) == 1:
            Image.fromarray(np.hstack(list(panels()))).save(PICTURES / f"{name}.jpg", quality=85, optimize=True)
