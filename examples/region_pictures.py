"""Draw the pictures of docs/regions.md."""

from typing import Any

import numpy as np
from panels import first_scene, save

import terrain

LANDFORMS = "mountains", "hills", "plain", "marsh", "mesas", "canyons", "badlands", "volcanic", "dunes", "karst"
ALONG_RIVERS = "plain", "canyons"


def largest_river(land: terrain.Landscape) -> tuple[float, float]:
    """Its place, clear of the map's edges."""
    middle = land.window(1000, 1800, 4000, 4000)
    row, column = divmod(int(middle.map("flow").argmax()), middle.size[0])
    return 1000 + column * land.cell_size, 4000 - row * land.cell_size


def alone(scene: dict[str, Any], landform: str) -> np.ndarray:
    region = {"name": "all", "landform": landform}
    land = terrain.build(scene | {"grid": {"size": 1025, "extent": 5000}, "region": [region]})
    top = float(land.heights.max())
    east, north = largest_river(land) if landform in ALONG_RIVERS else (2500, 2500)
    camera = east, north - 1100 - 2 * top, 550 + top + 700 * (landform == "canyons")
    return land.render(resolution=(360, 250), camera=camera, look_at=(east, north, 0.45 * top))


if __name__ == "__main__":
    example = first_scene("regions.md")
    view = {"camera": (3400, -3300, 3000), "look_at": (4000, 3700, 150), "sun_azimuth": 235, "sun_elevation": 30}
    save("regions", {"": terrain.build(example).render(resolution=(1200, 600), haze=0.5, **view)})
    save("landforms", {landform: alone(example, landform) for landform in LANDFORMS}, columns=5, width=1800)
