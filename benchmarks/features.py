"""The cost of many features, which should grow as their number does."""

import numpy as np
from timing import processor_time, report

import terrain

GROUND = {"kind": "fbm", "wavelength": 2000, "elevation": [50, 200]}
FEATURES = {
    "valleys": lambda x, y: {"kind": "valley", "path": [[x - 100, y], [x + 100, y + 40]], "width": 100},
    "lakes": lambda x, y: {"kind": "lake", "centre": [x, y], "radius": 40},
    "roads": lambda x, y: {"kind": "road", "path": [[x - 100, y], [x + 100, y + 40]], "width": 6},
    "sites": lambda x, y: {"kind": "flatten", "centre": [x, y], "radius": 40},
}


def seconds(name: str, count: int, across: int = 10, repeats: int = 3) -> float:
    """Of the processor, for features on a lattice of 400 m."""
    steps = [FEATURES[name](200 + 400 * (k % across), 200 + 400 * (k // across)) for k in range(count)]
    scene = {"format": 2, "grid": {"size": 257, "extent": 400 * across}, "step": [GROUND, *steps]}
    return processor_time(lambda: terrain.build(scene, threads=1).heights, repeats)


def sculpting(count: int) -> float:
    """Seconds of the processor for strokes of all five brushes, on the same 400 m of the map."""
    random, brushes = np.random.default_rng(0), ("raise", "lower", "smooth", "level", "roughen")
    paths = random.uniform(800, 1200, (count, 1, 2)) + random.normal(0, 5, (count, 10, 2)).cumsum(axis=1)
    strokes = [{"brush": brushes[k % 5], "path": path, "width": 60} for k, path in enumerate(paths.tolist())]
    scene = {"grid": {"size": 1025, "extent": 2000}, "step": [GROUND, {"kind": "sculpt", "strokes": strokes}]}
    return processor_time(lambda: terrain.build(scene, threads=1).heights, 2)


def main() -> None:
    few, many = sculpting(500), sculpting(2000)
    report("2000 strokes, 1025²", f"{many:.2f} s, {many / few:.1f} times 500", "at most 6 times", many <= 6 * few)
    for name in FEATURES:
        few, many = seconds(name, 10), seconds(name, 40)
        figure = f"{many:.2f} s, {many / few:.1f} times 10"
        report(f"40 {name}", figure, "at most 6 times", many <= 6 * few)
        report(f"999 {name}", f"{seconds(name, 999, across=32, repeats=1):.1f} s")


if __name__ == "__main__":
    main()
