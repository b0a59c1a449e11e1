"""Draw docs/pictures/lowlands.jpg and uplands.jpg: what rivers make on a plain, in a marsh and below mountains."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import terrain

PICTURES = Path(__file__).parent.parent / "docs" / "pictures"
MOUNTAINS = {
    "format": 2,
    "seed": 4,
    "grid": {"size": 1025, "extent": 2500},
    "step": [
        {"kind": "srmbm", "wavelength": 1500, "elevation": [200, 750]},
        {"kind": "erode", "resolution": 257, "talus": 32, "lakes": 0},
        {"kind": "detail"},
        {"kind": "rivers", "water": 2, "braids": 1, "waterfalls": 1.5},
    ],
    "render": {"palette": "temperate"},
}


def region(landform: str, extent: float) -> terrain.Landscape:
    steps = [{"kind": kind} for kind in ("regions", "erode", "detail", "rivers")]
    regions = [{"name": "lowland", "landform": landform}]
    return terrain.build({"format": 2, "seed": 2, "grid": {"extent": extent}, "region": regions, "step": steps})


def over_the_river(land: terrain.Landscape, height: float) -> dict[str, Any]:
    """A view from the air above the mouth of the largest river, looking up it."""
    reaches = sorted(land.features("rivers")["features"], key=lambda reach: -reach["properties"]["area"])
    points = np.vstack([reach["geometry"]["coordinates"][::-1] for reach in reaches])
    target = points[np.argmax(np.linalg.norm(points - points[0], axis=1) > 2.2 * height)]
    return {"camera": (*points[0, :2], points[0, 2] + height), "look_at": tuple(target)}


def from_the_foot(land: terrain.Landscape) -> dict[str, Any]:
    """A view from the bank below the pool of the largest fall."""
    fall = max(
        land.features("waterfalls")["features"],
        key=lambda fall: fall["properties"]["drop"] * fall["properties"]["width"],
    )
    (east, north, lip), drop = fall["geometry"]["coordinates"], fall["properties"]["drop"]
    bearing = fall["properties"]["bearing"]
    eye = east + 1.5 * drop * np.sin(np.radians(bearing + 5)), north + 1.5 * drop * np.cos(np.radians(bearing + 5))
    return {
        "eye": eye,
        "look_at": (east, north, lip - 0.55 * drop),
        "field_of_view": 60,
        "sun_azimuth": (bearing + 35) % 360,
    }


def side_by_side(name: str, *views: tuple[terrain.Landscape, dict[str, Any]]) -> None:
    panels = [land.render(resolution=(960, 640), **settings) for land, settings in views]
    picture = Image.fromarray(np.hstack(panels)).resize((1380, 460), Image.Resampling.LANCZOS)
    picture.save(PICTURES / name, quality=76, optimize=True, progressive=True)


if __name__ == "__main__":
    plain, marsh, mountains = region("plain", 6000), region("marsh", 4000), terrain.build(MOUNTAINS)
    side_by_side(
        "lowlands.jpg",
        (plain, over_the_river(plain, 480) | {"sun_elevation": 16}),
        (marsh, over_the_river(marsh, 220)),
    )
    braids = {"camera": (2450, 2230, 440), "look_at": (1950, 1900, 240), "sun_azimuth": 70, "sun_elevation": 42}
    side_by_side("uplands.jpg", (mountains, braids), (mountains, from_the_foot(mountains)))
