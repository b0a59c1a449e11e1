"""Draw the picture of docs/water.md."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image

import terrain

SIDE = 520
LOWLAND = {
    "seed": 1,
    "grid": {"size": 4001, "extent": 8000},
    "step": [
        {"kind": "srmbm", "wavelength": 1800, "shape": "y", "mix": 2.2, "elevation": [-90, 330]},
        {"kind": "erode", "resolution": 513, "glaciers": 0, "base_level": -3},
        {"kind": "coast"},
        {"kind": "detail"},
        {"kind": "rivers"},
    ],
    "water": {"level": 0},
}


def shaded(land: terrain.Landscape, west: float, south: float) -> np.ndarray:
    side = SIDE * land.cell_size
    part = land.window(west, south, west + side, south + side)
    light = LightSource(315, 50).hillshade(part.heights, dx=part.cell_size, dy=part.cell_size)
    depth = part.map("water")[..., None]
    water = (depth > 0) * (0.75 - 0.35 * np.exp(-depth / 6))
    colours = (0.15 + 0.8 * light[..., None]) * (1 - water) + water * (0.15, 0.35, 0.5)
    return np.pad(colours[:SIDE, :SIDE], ((0, 0), (2, 2), (0, 0)), constant_values=1)


if __name__ == "__main__":
    cove = terrain.build("cove")
    panels = shaded(cove, 750, 720), shaded(cove, 1330, 340), shaded(terrain.build(LOWLAND), 6900, 1500)
    picture = Image.fromarray((255 * np.hstack(panels)).astype(np.uint8))
    picture.save(Path(__file__).resolve().parent.parent / "docs" / "pictures" / "coast.jpg", quality=85, optimize=True)
