"""What the textures, models, sky and backdrop add to an export of `valley`. Each run is a new process."""

import sys
import tempfile
import time

import psutil
from timing import run_terrain

TARGETS = sys.argv[1:] or ["blender", "unreal", "unity", "godot", "usd"]


def seconds(target: str, assets: str) -> tuple[float, float]:
    """Of the clock and of the processors."""
    with tempfile.TemporaryDirectory() as folder:
        start, before = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4])
        run_terrain("build", "valley", "--target", target, "--dir", folder, "--set", f"export.assets={assets}")
        return time.perf_counter() - start, sum(psutil.Process().cpu_times()[2:4]) - before


if __name__ == "__main__":
    seconds(TARGETS[0], "true")
    for target in TARGETS:
        (bare, bare_work), (full, full_work) = seconds(target, "false"), seconds(target, "true")
        print(f"{target:8} {bare:5.1f} s -> {full:5.1f} s; processor time {bare_work:5.1f} s -> {full_work:5.1f} s")
