"""Tiles that say where they lie only by their names, as in `height_x0_y1.png`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Place, Samples
from terrain._formats.elevation.decoding import read_metres
from terrain._formats.elevation.elevation_file import ElevationFile, reading
from terrain._formats.metadata import GeoTransform

_NAME = re.compile(r"(.*?)[_-]?x(\d{1,6})[_-]?y(\d{1,6})(\..*)", re.IGNORECASE)


def placed_by_name(files: Sequence[ElevationFile]) -> tuple[ElevationFile, ...]:
    """The files as they are, unless they are such tiles. Their edges tell which way y counts, and if they overlap."""
    names = [name for file in files if not file.metadata.transform and (name := _NAME.fullmatch(file.path.name))]
    if len(files) < 2 or len(names) < len(files):
        return tuple(files)
    first, tiles = files[0], {(int(name[2]), int(name[3])): file for name, file in zip(names, files, strict=True)}
    for name, file in zip(names, files, strict=True):
        if name[1].lower() != names[0][1].lower() or file.metadata.shape != first.metadata.shape:
            raise InputError(f"{file.path}: is no tile of the same set as {first.path.name}; name just one set")
    east = next(((file, tiles[x + 1, y]) for (x, y), file in tiles.items() if (x + 1, y) in tiles), None)
    onward = next(((file, tiles[x, y + 1]) for (x, y), file in tiles.items() if (x, y + 1) in tiles), None)
    southward, gap = True, 0.0
    if onward:
        before, after = map(_heights, onward)
        southward = _gap(before[-1], after[0]) <= _gap(before[0], after[-1])
        gap = _gap(before[-1], after[0]) if southward else _gap(before[0], after[-1])
    elif east:
        gap = _gap(_heights(east[0])[:, -1], _heights(east[1])[:, 0])
    across, down = first.grid.cell_size, first.grid.cell_north
    width, depth = (first.metadata.columns - (gap == 0)) * across, (first.metadata.rows - (gap == 0)) * down
    columns, rows = np.array(list(tiles)).T
    columns, rows = columns - columns.min(), rows.max() - rows if southward else rows - rows.min()
    placed = []
    for file, west, south in zip(tiles.values(), (columns * width).tolist(), (rows * depth).tolist(), strict=True):
        north = south + file.grid.extent_north
        metadata = replace(file.metadata, transform=GeoTransform(west, north, across, -down))
        if metadata.is_picture and not (metadata.elevation or metadata.scaling or metadata.unit):
            raise InputError(f"{file.path}: states no heights; give --elevation, which all the tiles share")
        place = Place(west, south, west + file.grid.extent, north)
        placed.append(replace(file, metadata=metadata, grid=replace(file.grid, place=place)))
    return tuple(placed)


def _heights(file: ElevationFile) -> Samples:
    with reading(file.path):
        return read_metres(file, file.metadata.whole, [])


def _gap(edge: Samples, other: Samples) -> float:
    return float(np.nansum(np.abs(edge - other)))
