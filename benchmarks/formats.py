"""Writing and reading each height format at 4097², and reopening a PNG of 16385².

Run with `python benchmarks/formats.py`.
"""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from timing import best_of, measured, report, run_terrain

import terrain
from terrain._core.files.staging import Staging
from terrain._core.grid import Grid
from terrain._core.layer import Layer
from terrain._formats import write_raster
from terrain._scene.tables.export import ExportSettings

SIZE = 4097
LARGE = 16385
FILES = {
    "height.png": None,
    "terrain-rgb.png": "terrain-rgb",
    "terrarium.png": "terrarium",
    "height.r16": None,
    "height.npy": None,
    "height.exr": None,
    "height.tif": None,
    "height.asc": None,
}


def write(layer: Layer, path: Path, encoding: str | None) -> None:
    with Staging() as staging:
        write_raster(staging, path, layer, ExportSettings(encoding=encoding))


def read(path: Path) -> np.ndarray:
    return terrain.build(path).heights


def formats(folder: Path) -> None:
    heights = terrain.build("srmbm", size=SIZE).heights
    whole = Grid.of(SIZE, SIZE, 20000).whole
    limits = float(heights.min()), float(heights.max())
    layer = Layer("height", whole, lambda window: heights[window.within(whole)], lambda: limits)
    seconds = {}
    for name, encoding in FILES.items():
        path, binary = folder / name, not name.endswith(".asc")
        seconds[name] = best_of(partial(write, layer, path, encoding), 2)
        figure = f"{seconds[name]:.2f} s, {path.stat().st_size / 2**20:.0f} MiB"
        report(f"Write {name} at {SIZE}²", figure, "under 2 s" * binary, seconds[name] < 2 if binary else None)
        report(f"Read {name}", f"{best_of(partial(read, path), 1, warm=binary):.2f} s")
    image = Image.open(folder / "height.png").copy()
    peer = best_of(partial(image.save, folder / "pillow.png"), 1, warm=False)
    size = (folder / "height.png").stat().st_size / (folder / "pillow.png").stat().st_size
    report("Write PNG, beside Pillow's defaults", f"{peer / seconds['height.png']:.0f}x as fast, {size:.2f}x the size")


def reopening(folder: Path) -> None:
    run_terrain("build", "srmbm", "--size", LARGE, "-o", folder / "large.png")
    seconds, peak = measured("build", folder / "large.png", "-o", folder / "large.r16")
    report(f"Convert a PNG of {LARGE}² to raw", f"{seconds:.1f} s, {1024 * peak:.0f} MiB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        formats(Path(name))
        if sys.platform != "win32":
            reopening(Path(name))
