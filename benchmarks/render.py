"""The time to draw a picture, and the memory to draw a huge world. Run it with no display for software OpenGL.

The peer is that of main_job.py.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from main_job import peer_seconds
from timing import best_of, report, run_terrain, terrain_command

import terrain
from terrain._core.memory import describe_bytes


def peak_memory(*arguments: object) -> int:
    """Resident bytes of a command and its drawing process together, sampled 20 times a second."""
    command = terrain_command(*arguments)
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(part.memory_info().rss for part in [process, *process.children()]))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed")
    return peak


def seconds_to_draw(*arguments: object) -> float:
    """After a first run, which fills the caches of Numba and of the driver's shaders."""
    return best_of(lambda: run_terrain("render", *arguments), repeats=2)


def main(folder: Path) -> None:
    picture = folder / "view.png"
    aerial = seconds_to_draw("alps", "-o", picture)
    report("terrain render alps, 1920x1080, erosion included", f"{aerial:.1f} s", "under 15 s", aerial < 15)

    peer = peer_seconds()
    runs = seconds_to_draw("alps", "--resolution", "640x360", "-o", picture) / peer
    report("terrain render alps, 640x360", f"{runs * peer:.1f} s, {runs:.1f} runs of the peer", "35 runs", runs <= 35)
    first = seconds_to_draw(Path(__file__).parents[1] / "tests/saved/format-1/alps.toml", "-o", picture)
    report("alps without detail and rivers, 1920x1080", f"{first:.1f} s")
    for scene in ("valley", "alps"):
        seconds = seconds_to_draw(scene, "--eye", "auto", "-o", picture)
        figure = f"{seconds:.1f} s, {seconds / first:.1f} times that"
        report(f"terrain render {scene} --eye auto, 1920x1080", figure, "twice", seconds <= 2 * first)

    land = terrain.build("alps")
    report("colour map of alps, 1025²", f"{best_of(lambda: land.map('color'), repeats=3):.2f} s")

    peak = peak_memory("render", "alps", "--size", 16385, "-o", picture)
    report("terrain render alps --size 16385, peak memory", describe_bytes(peak), "under 2 GiB", peak < 2**31)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
