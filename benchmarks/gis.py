"""What ten times as many surveyed features cost, in CPU time on one thread: python benchmarks/gis.py"""

import json
import math
import tempfile
import warnings
from pathlib import Path

import numpy as np
from timing import processor_time

import terrain

SIZE, EXTENT = 1025, 10000
LAND = {"kind": "fbm", "wavelength": 4000, "elevation": [100, 250], "hurst": 0.95}


def streets(count: int) -> list[dict]:
    """The sides of a bent grid of blocks."""
    side = math.ceil(math.sqrt(count / 2)) + 1
    steps = np.linspace(100, EXTENT - 100, side)
    corners = np.stack(np.meshgrid(steps, steps), axis=-1)
    corners += np.random.default_rng(1).uniform(-0.2, 0.2, corners.shape) * (steps[1] - steps[0])
    pairs = (np.stack(ends, axis=2) for ends in ((corners[:-1], corners[1:]), (corners[:, :-1], corners[:, 1:])))
    ways = np.concatenate([pair.reshape(-1, 2, 2) for pair in pairs])[:count]
    return [{"type": "LineString", "coordinates": way} for way in ways.tolist()]


def discs(count: int) -> list[dict]:
    steps = np.linspace(100, EXTENT - 100, math.ceil(math.sqrt(count)))
    turn = np.linspace(0, 2 * np.pi, 33)[np.r_[:32, 0]]
    ring = 25 * np.column_stack([np.cos(turn), np.sin(turn)])
    centres = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)[:count]
    return [{"type": "Polygon", "coordinates": [(ring + centre).tolist()]} for centre in centres]


def brooks(count: int) -> list[dict]:
    return [{"type": "LineString", "coordinates": disc["coordinates"][0][:12]} for disc in discs(count)]


def seconds(folder: Path, geometries: list[dict], steps: str) -> float:
    file = folder / "features.geojson"
    file.write_text(json.dumps({"type": "GeometryCollection", "geometries": geometries}))
    tables = json.loads(steps.replace('"FILE"', json.dumps(str(file))))
    scene = {"grid": {"size": SIZE, "extent": EXTENT}, "step": [LAND, *tables]}
    return processor_time(lambda: terrain.build(scene, threads=1).heights, 1)


JOBS = {
    "mask": (discs, '[{"kind": "fbm", "elevation": [0, 5], "mask": "FILE"}]'),
    "roads": (streets, '[{"kind": "road", "path": "FILE"}]'),
    "sites": (discs, '[{"kind": "flatten", "outline": "FILE"}]'),
    "lakes, then rivers": (discs, '[{"kind": "lake", "outline": "FILE"}, {"kind": "rivers"}]'),
    "river lines": (brooks, '[{"kind": "rivers", "lines": "FILE"}]'),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for name, (features, steps) in JOBS.items():
            _, few, many = (seconds(Path(scratch), features(count), steps) for count in (50, 1000, 10000))
            print(f"{name:20} 1000: {few:5.1f} s   10,000: {many:5.1f} s   ratio {many / few:.1f}", flush=True)
