"""Draw the pictures of docs/worlds.md."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image

import terrain

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
MIDDLE = 226500, 142500
HEIGHTS = 0, 200, 600, 1200, 2200, 3200, 4200
TINTS = np.array(
    [(92, 140, 84), (115, 158, 92), (173, 178, 110), (194, 163, 107), (168, 128, 94), (173, 158, 153), (255,) * 3]
)
WATER = 110, 150, 190
DRAWN = {
    "step.1.sea": 0,
    "step.1.outline": [[30e3, 60e3], [170e3, 90e3], [370e3, 230e3], [340e3, 370e3], [130e3, 320e3]],
    "step.1.ranges": [{"path": [[60e3, 90e3], [200e3, 260e3], [350e3, 300e3]], "width": 80e3, "summit": 4200}],
}


def shaded(land: terrain.Landscape, side: int, exaggeration: float) -> np.ndarray:
    heights, cell = land.heights, land.cell_size
    light = LightSource(315, 45).hillshade(np.maximum(heights, 0), exaggeration, cell, cell)[..., None]
    colours = np.stack([np.interp(heights, HEIGHTS, channel) for channel in TINTS.T], axis=-1) * (0.3 + 0.9 * light)
    colours[land.map("water") > 0] = WATER
    panel = Image.fromarray(colours.clip(0, 255).astype(np.uint8)).resize((side, side), Image.Resampling.LANCZOS)
    return np.pad(panel, ((0, 0), (2, 2), (0, 0)), constant_values=255)


def window(metres: float) -> terrain.Landscape:
    corners = [middle + side * metres / 2 for side in (-1, 1) for middle in MIDDLE]
    return terrain.build("world", size=1001, overrides={"grid.window": corners})


def save(name: str, panels: list[np.ndarray]) -> None:
    Image.fromarray(np.hstack(panels)).save(PICTURES / f"{name}.jpg", quality=82, optimize=True)


if __name__ == "__main__":
    lands = terrain.build("world", size=1025), window(24000), window(3000)
    save("world-levels", [shaded(land, 520, factor) for land, factor in zip(lands, (4, 1, 1), strict=True)])
    seeds = [terrain.build("world", size=1025, seed=seed) for seed in (3, 21, 25)]
    save("world-seeds", [shaded(land, 390, 4) for land in (*seeds, terrain.build("world", size=1025, overrides=DRAWN))])
