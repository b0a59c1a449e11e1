"""Draw the pictures of docs/worlds.md."""

import numpy as np
from matplotlib.colors import LightSource
from panels import save

import terrain

MIDDLE = 292000, 91500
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


def shaded(land: terrain.Landscape, exaggeration: float) -> np.ndarray:
    heights, cell = land.heights, land.cell_size
    light = LightSource(315, 45).hillshade(np.maximum(heights, 0), exaggeration, cell, cell)[..., None]
    colours = np.stack([np.interp(heights, HEIGHTS, channel) for channel in TINTS.T], axis=-1) * (0.3 + 0.9 * light)
    colours[land.map("water") > 0] = WATER
    return colours


def window(metres: float) -> terrain.Landscape:
    corners = [middle + side * metres / 2 for side in (-1, 1) for middle in MIDDLE]
    return terrain.build("world", size=1001, overrides={"grid.window": corners})


def world(**options: object) -> np.ndarray:
    return shaded(terrain.build("world", size=1025, **options), 4)


if __name__ == "__main__":
    save("world-levels", {"400 km": world()} | {f"{km} km": shaded(window(1000 * km), 1) for km in (24, 3)}, width=1560)
    seeds = {f"Seed {seed}": world(seed=seed) for seed in (3, 21, 25)}
    save("world-seeds", seeds | {"Drawn": world(overrides=DRAWN)}, width=1560)
