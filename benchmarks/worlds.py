"""Windows of a world beside the level `valley`, and a large map beside pyfastnoisesimd. See main_job.py."""

import tempfile
import time
from pathlib import Path

from main_job import peer_seconds
from timing import best_of, measured, report

import terrain

SIDE, CELL = 3000, 1.5


def windows(extent: float) -> list[float]:
    """Seconds for a first window, with the whole world's erosion, and for its neighbour."""
    world, times = terrain.build("world", size=round(extent / CELL) + 1, overrides={"grid.extent": extent}), []
    for west in (extent / 2, extent / 2 + SIDE):
        start = time.perf_counter()
        _ = world.window(west, extent / 2, west + SIDE, extent / 2 + SIDE).heights
        times.append(time.perf_counter() - start)
    return times


def main() -> None:
    valley = best_of(lambda: terrain.build("valley").heights, 2)
    windows(100e3)
    for extent in (100e3, 400e3, 1200e3):
        for what, seconds, most in zip(("first", "next"), windows(extent), (8, 2), strict=True):
            figure, met = f"{seconds:.1f} s, {seconds / valley:.1f} x valley", seconds <= most * valley
            report(f"The {what} 3 km window of {extent / 1000:g} km", figure, f"{most} x", met)
    with tempfile.TemporaryDirectory() as folder:
        file, peer = Path(folder, "height.png"), peer_seconds()
        _, peak = measured("build", "world", "--size", 2001, "--set", "grid.window=[2e5,2e5,203e3,203e3]", "-o", file)
        report("Such a window to a PNG", f"{peak:.2f} GiB", "2 GiB", peak < 2)
        seconds, peak = min(measured("build", "alps", "--size", 8193, "-o", file) for _ in range(2))
        figure = f"{seconds:.1f} s, {seconds / peer:.0f} peer runs, {peak:.2f} GiB"
        report("alps at 8193² to a PNG", figure, "35 runs, 1 GiB", seconds <= 35 * peer and peak < 1)


if __name__ == "__main__":
    main()
