"""Reading the part of a mosaic that a land needs: file by file, in bounded memory, and reprojected if need be."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Grid, Samples
from terrain._core.progress import Task
from terrain._formats.elevation.decoding import NO_HEIGHTS, filled_notice, read_metres
from terrain._formats.elevation.elevation_file import reading
from terrain._formats.elevation.memory_mapping import Plane, blocks, plane, strips, view
from terrain._formats.elevation.stored_surface import PixelBounds, StoredSurface
from terrain._formats.elevation.voids import fill_in_blocks, fill_voids
from terrain._formats.metadata import Region
from terrain._formats.mosaics.mosaic import AlignedGroup, Mosaic
from terrain._formats.mosaics.rectangles import GeoRectangle, around, overlap, within

_WARPED = 256
"""Samples a side. GDAL follows a projection along straight lines, which short ones keep close to it."""
_KERNEL = 3
"""Samples that cubic resampling reads on each side."""

Notices = dict[str, dict[Path, str]]
"""For each kind of notice, the files that gave it."""


def joined_surface(mosaic: Mosaic, land: Grid, fill: float | None, is_patch: bool = False) -> StoredSurface:
    """The mosaic's heights where `land` lies. Voids get `fill`, or else a membrane. Those of a patch are expected."""
    canvas, pixel_bounds = _canvas(mosaic, land)
    notices: Notices = defaultdict(dict)
    with located(mosaic.label):
        heights = plane(canvas.shape, np.float32, np.nan)
    for group in mosaic.groups:
        if region := group.rectangle.region_of(canvas):
            _paste(group, region, heights, notices)
        else:
            _warp(group, canvas, heights, notices)
    for files in notices.values():
        path, notice = next(iter(files.items()))
        warn(f"{path}{f' and {len(files) - 1} more' if len(files) > 1 else ''}: {notice}")
    with located(mosaic.label):
        voids, count = _fill(heights, fill)
    if count and not is_patch:
        warn(f"{mosaic.label}: {filled_notice(count)}")
    return StoredSurface(heights, (1, 0), voids, pixel_bounds)


def _canvas(mosaic: Mosaic, land: Grid) -> tuple[GeoRectangle, PixelBounds | None]:
    """The samples to gather, and where the land lies in them. They are the files' own unless the CRS differs."""
    place, own = land.whole.place, mosaic.rectangle
    if place.crs and own.crs and place.crs != own.crs:
        cell = min(mosaic.grid.cell_size, mosaic.grid.cell_north)
        if not 0.5 < land.cell_size / cell < 2:
            land = land.resized(round(land.longer_side / cell) + 2)
        return GeoRectangle.spanning(place, *land.shape), None
    region = own.covering(place)
    if own.part(region).region_of(GeoRectangle.spanning(place, *own.part(region).shape)):
        return own.part(region), None
    canvas = own.part(around(region, overlap(own.covering(place, 2), own.whole) or region))
    return canvas, canvas.pixel_bounds(place)


def _lay_under(heights: Plane, region: Region, values: Samples) -> None:
    above = view(heights, region)
    # A survey of the land holds the sea as flat ground at 0 m, and a survey of the sea bed knows better.
    empty = np.isnan(above) | ((above == 0) & (values < 0))
    heights[region] = values if empty.all() else np.where(empty, values, above)


def _paste(group: AlignedGroup, region: Region, heights: Plane, notices: Notices) -> None:
    """`heights` covers this region of the group."""
    for file, own in group.files:
        if not (common := overlap(own, region)):
            continue
        said = list(file.metadata.notices)
        shape = group.rectangle.part(common).shape
        with reading(file.path), file.extracted() as ready:
            for rows, _ in strips(shape) if file.has_random_access else blocks(shape, *shape):
                strip = slice(common[0].start + rows.start, common[0].start + rows.stop), common[1]
                _lay_under(heights, within(strip, region), read_metres(ready, within(strip, own), said))
        for notice in said:
            notices[re.sub(r"[-+\d.e]", "", notice)].setdefault(file.path, notice)


def _warp(group: AlignedGroup, canvas: GeoRectangle, heights: Plane, notices: Notices) -> None:
    """The group is joined first, so that the edges of its files leave no trace."""
    from terrain._formats.mosaics.warping import resampled

    if not (reached := overlap(canvas.covering(group.rectangle.place, 1), canvas.whole)):
        return
    own, target = group.rectangle.grid(), canvas.grid()
    shrink = min(own.cell_size / target.cell_size, 1), min(own.cell_north / target.cell_north, 1)
    margin, side = _KERNEL / min(shrink), max(round(_WARPED * min(shrink)), 8)
    if not (needed := overlap(group.rectangle.covering(canvas.part(reached).place, margin), group.rectangle.whole)):
        return
    source = group.rectangle.part(needed)
    values = plane(source.shape, np.float32, np.nan)
    _paste(group, needed, values, notices)
    with Task("Reprojecting", canvas.rows * canvas.columns) as task:
        for block in blocks(canvas.shape, side, side):
            part = canvas.part(block)
            if overlap(block, reached) and (read := overlap(source.covering(part.place, margin), source.whole)):
                _lay_under(heights, block, resampled(values[read], source.part(read), part, shrink))
            task.advance(part.rows * part.columns)


def _fill(heights: Plane, fill: float | None) -> tuple[Plane | None, int]:
    """Returns the voids, if any are to be kept as such, and their count."""
    rows, columns = heights.shape
    voids, count = None, 0
    for strip in strips(heights.shape):
        if not (missing := np.isnan(view(heights, strip))).any():
            continue
        if fill is None:
            voids = plane((rows, columns), np.bool_) if voids is None else voids
            voids[strip], count = missing, count + int(np.count_nonzero(missing))
        else:
            heights[strip] = np.where(missing, np.float32(fill), view(heights, strip))
    if count == rows * columns:
        raise InputError(NO_HEIGHTS.replace("heights", "heights there"))
    if count:
        with Task("Filling voids"):
            if isinstance(heights, np.ndarray):
                fill_voids(heights)
            else:
                fill_in_blocks(heights)
    return voids, count
