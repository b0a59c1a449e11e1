"""Draw the maps of docs/climate.md."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from panels import save

import terrain

BIOMES = "silver white lightblue tan khaki teal olive mediumseagreen darkcyan sandybrown gold yellowgreen forestgreen"
SCALES = {
    "rain": (colormaps["YlGnBu"], 0, 3500),
    "temperature": (colormaps["RdYlBu_r"], -15, 30),
    "biome": (ListedColormap(BIOMES.split()), -0.5, 12.5),
}
"""Each map's colours, and the values at their ends."""


def panel(land: terrain.Landscape, name: str) -> np.ndarray:
    values, dry = land.map(name), (land.map("water") == 0)[..., None]
    if name in SCALES:
        colours, low, high = SCALES[name]
        values = np.where(dry, 0.8 * colours((values - low) / (high - low))[..., :3], 0.72)
    light = 0.55 + np.where(dry, land.map("hillshade")[..., None], 0.7)
    return 255 * values * light


if __name__ == "__main__":
    isle = terrain.build("isle")
    save("climate", {name: panel(isle, name) for name in ("colour", *SCALES)})
