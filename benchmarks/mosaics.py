"""Cutting and joining mosaics of 10 and 100 tiles, beside `rasterio.merge`."""

import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import rasterio
from rasterio.merge import merge
from timing import best_of, measured, report

import terrain
from terrain._formats.mosaics import merging

SIDE = int(sys.argv[1]) if len(sys.argv) > 1 else 1200
CELL = 30


def write_tiles(folder: Path) -> list[Path]:
    heights = (1500 + 300 * terrain.fields.fbm(SIDE)).astype(np.int16)
    files = [folder / f"tile_{number:02}.tif" for number in range(100)]
    for number, file in enumerate(files):
        west, north = 320000 + number % 10 * SIDE * CELL, 5300000 - number // 10 * SIDE * CELL
        corner = rasterio.Affine(CELL, 0, west, 0, -CELL, north)
        with rasterio.open(file, "w", "GTiff", SIDE, SIDE, 1, "EPSG:32632", corner, "int16", tiled=True) as dataset:
            dataset.write(heights, 1)
    return files


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        files = write_tiles(Path(name))
        # On the edge between two tiles.
        cut = {"grid.centre": (320000 + 5 * SIDE * CELL, 5300000 - 4.5 * SIDE * CELL), "grid.extent": 4000}
        with mock.patch.object(merging, "read_metres", wraps=merging.read_metres) as read:
            seconds = best_of(lambda: terrain.build(files, overrides=cut).heights, 3)
        count = len({call.args[0].path for call in read.call_args_list})
        report("4 km cut from 100 tiles", f"{seconds:.2f} s, {count} tiles read", "the 2 that it touches", count == 2)

        jobs = {
            "to a GeoTIFF": lambda some: terrain.build(some).save(Path(name, "all.tif")),
            "to an array": lambda some: terrain.build(some).heights,
        }
        for what, job in jobs.items():
            few, many = (best_of(partial(job, some), 3, warm=False) for some in (files[:10], files))
            figure = f"{many:.2f} s, {many / few:.1f} times"
            report(f"100 tiles of {SIDE}² {what}, beside 10", figure, "at most 12 times", many <= 12 * few)
        peer = best_of(lambda: merge(files, dtype="float32"), 3)
        report("100 tiles to an array, beside rasterio.merge", f"{many / peer:.1f} times its {peer:.2f} s")

        peak = 1024 * measured("build", *files, "-o", Path(name, "all.r16"))[1]
        report("Peak memory for 100 tiles to one file", f"{peak:.0f} MiB; the heights are {400 * SIDE**2 >> 20} MiB")


if __name__ == "__main__":
    main()
