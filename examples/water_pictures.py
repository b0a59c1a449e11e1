"""Draw the pictures of docs/water.md and roads.md."""

from typing import Any

import numpy as np
from panels import hillshade, save

import terrain

LEVEL = {
    "seed": 3,
    "grid": {"size": 1201, "extent": 1200},
    "step": [
        {"kind": "srmbm", "wavelength": 600, "elevation": [30, 170]},
        {"kind": "mountain", "path": [[800, 1000, 260]], "width": 900},
        {"kind": "valley", "path": [[0, 620, 42], [600, 450], [1200, 380, 28]], "width": 520},
        {"kind": "erode", "resolution": 513},
        {"kind": "detail"},
        {"kind": "rivers", "name": "stream", "resolution": 513},
        {"kind": "flatten", "centre": [420, 270], "radius": 55},
        {"kind": "road", "name": "track", "path": [[420, 270], [640, 860]], "width": 5, "grade": 12},
    ],
}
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


def tinted(land: terrain.Landscape) -> np.ndarray:
    """A hillshade with the river's gravel and the road in colour."""
    gravel, road = land.map("stream")[..., None] * (land.map("water") == 0)[..., None], land.map("track")[..., None]
    return hillshade(land) * (1 - gravel * (0, 0.07, 0.25)) * (1 - road * (0.1, 0.35, 0.55))


def square(land: terrain.Landscape, west: float, south: float) -> np.ndarray:
    side = 520 * land.cell_size
    return hillshade(land.window(west, south, west + side, south + side))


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


def river_and_road() -> None:
    level = terrain.build(LEVEL)
    save("water", {"": tinted(level.window(500, 250, 1200, 650))}, width=700)
    save("roads", {"": tinted(level.window(100, 170, 1100, 1000))}, width=800)


def coasts() -> None:
    cove, lowland = terrain.build("cove"), terrain.build(LOWLAND)
    places = {"Beach": (cove, 750, 720), "Cliffs and platforms": (cove, 1330, 340), "Delta": (lowland, 6900, 1500)}
    save("coast", {text: square(*place) for text, place in places.items()})


def forms_of_rivers() -> None:
    plain, marsh, mountains = region("plain", 6000), region("marsh", 4000), terrain.build(MOUNTAINS)
    braids = {"camera": (2450, 2230, 440), "look_at": (1950, 1900, 240), "sun_azimuth": 70, "sun_elevation": 42}
    pictures = {
        "lowlands": {
            "floodplain": (plain, over_the_river(plain, 480) | {"sun_elevation": 16}),
            "wetland": (marsh, over_the_river(marsh, 220)),
        },
        "uplands": {"braids": (mountains, braids), "waterfalls": (mountains, from_the_foot(mountains))},
    }
    for name, views in pictures.items():
        save(name, {text: land.render(resolution=(840, 560), **view) for text, (land, view) in views.items()})


if __name__ == "__main__":
    river_and_road()
    coasts()
    forms_of_rivers()
