"""Draw the picture of docs/gis-data.md."""

import json
import tempfile
from pathlib import Path

import numpy as np
from panels import save

import terrain

TURN = np.linspace(0, 2 * np.pi, 49)[np.r_[:48, 0]]


def way(points: list, **tags: str) -> dict:
    return {"type": "Feature", "properties": tags, "geometry": {"type": "LineString", "coordinates": points}}


def area(ring: np.ndarray, **tags: str) -> dict:
    return {"type": "Feature", "properties": tags, "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]}}


def patch(east: float, north: float, radius: float) -> np.ndarray:
    lengths = radius * (1 + 0.2 * np.sin(2 * TURN + 1) + 0.1 * np.sin(5 * TURN))
    return np.column_stack([east + lengths * np.cos(TURN), north + lengths * np.sin(TURN)])


def extract() -> list[dict]:
    """It is made up, in metres."""
    house = np.array([(0, 0), (22, 0), (22, 16), (0, 16), (0, 0)])
    return [
        way([[-50, 260], [200, 300], [450, 290], [700, 340], [1050, 320]], highway="primary"),
        way([[450, 290], [470, 520], [420, 700], [250, 860]], highway="track"),
        *(way([[east, 200], [east + 5, 400]], highway="residential") for east in (200, 270, 340)),
        way([[200, 400], [462, 410]], highway="residential"),
        way([[700, 640], [740, 520], [690, 430], [760, 330], [800, 170], [760, -20]], waterway="river"),
        area(patch(680, 720, 95), natural="water"),
        area(patch(220, 640, 150), natural="wood"),
        area(patch(920, 560, 110), natural="wood"),
        *(area(house + corner, building="yes") for east in (225, 295, 365) for corner in ((east, 240), (east, 340))),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "extract.geojson")
        file.write_text(json.dumps({"type": "FeatureCollection", "features": extract()}))

        def picked(**where: object) -> dict:
            return {"file": str(file), "where": where}

        steps = [
            {"kind": "fbm", "wavelength": 900, "hurst": 0.9, "elevation": [0, 25]},
            {"kind": "fbm", "elevation": [40, 40], "mask": "y"},
            {"kind": "lake", "outline": picked(natural="water")},
            {"kind": "rivers", "lines": picked(waterway=True), "water": 12},
            {"kind": "road", "name": "highway", "path": picked(highway="primary"), "width": 9},
            {"kind": "road", "name": "lanes", "path": picked(highway=["residential", "track"]), "width": 5},
            {"kind": "flatten", "name": "plots", "outline": picked(building=True)},
        ]
        layers = [{"name": "paving", "mask": "plots", "colour": "#a8705a"}]
        scatters = [{"name": "trees", "mask": picked(natural="wood")}]
        scene = {
            "format": 2,
            "grid": {"size": 1001, "extent": 1000},
            "step": steps,
            "layer": layers,
            "scatter": scatters,
        }
        view = {"camera": (420, -330, 430), "look_at": (500, 420, 30), "resolution": (960, 540)}
        picture = terrain.build(scene).render(palette="temperate", clouds=0, **view)
    save("gis-data", {"": picture}, width=960)


if __name__ == "__main__":
    main()
