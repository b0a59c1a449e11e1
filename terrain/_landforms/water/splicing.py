"""Cutting streams, and joining their parts to other water."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles
from terrain._core.raster import Raster
from terrain._core.smoothstep import smoothstep
from terrain._landforms.water.ponds import Ponds
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import interpolated
from terrain._maths.geometry.polylines import lengths_along

_BEND = 4.0
"""The length over which an end is bent aside, as a multiple of the shift."""


def part_of(stream: Stream, first: int, last: int, finer: int = 1) -> Stream:
    """A copy from one point to another, with no junctions, and with each stretch divided `finer` ways."""
    part, count = copy(stream), len(stream.points)
    vars(part).pop("bend", None)
    steps = np.linspace(first, last, (last - first) * finer + 1)
    for name, values in vars(part).items():
        if isinstance(values, np.ndarray) and values.shape[:1] == (count,):
            cut = values[steps.round().astype(int)]
            if finer > 1 and values.dtype.kind == "f":
                cut[...] = interpolated(steps, np.arange(float(count)), values.reshape(count, -1)).reshape(cut.shape)
            setattr(part, name, cut)
    part.joins, part.junctions = None, []
    return part


def bend_to(stream: Stream, end: int, place: Doubles) -> None:
    """Bring the first point (`end` 0) or the last (-1) to a place. Junctions stay where they are."""
    along = lengths_along(stream.points)
    away, shift = np.abs(along - along[end]), place - stream.points[end]
    held = away[stream.junctions]
    length = min(_BEND * np.hypot(*shift) + 2 * stream.width[end], held[held > 0].min(initial=along[-1]))
    stream.points += smoothstep(away, max(length, 1e-9), 0)[:, None] * shift
    stream.points[end] = place


def set_out(stream: Stream, heading: Doubles) -> None:
    """Let it leave its first point in this direction, so that it carries on from another stream without a kink."""
    along = lengths_along(stream.points)
    held = along[stream.junctions]
    length = min(2 * _BEND * stream.width[0], held[held > 0].min(initial=along[-1]))
    ahead = stream.points[0] + 0.6 * along[:, None] * heading / max(np.hypot(*heading), 1e-9)
    stream.points += (1 - np.minimum(along / max(length, 1e-9), 1))[:, None] ** 2 * (ahead - stream.points)


def cells_under(points: Doubles, routing: RoutingGrid) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a line passes, and for each the index of the line's nearest point."""
    steps = np.linspace(0, len(points) - 1, 2 * len(points) + int(2 * lengths_along(points)[-1] / routing.cell))
    places = interpolated(steps, np.arange(float(len(points))), points[:, :2])
    return routing.nearest_cells(places), np.rint(steps).astype(int)


def ponds_clear_of(ponds: Ponds, cells: np.ndarray) -> Ponds:
    """Without those that touch these cells."""
    labels, _ = ndimage.label(ponds.inside.values > 0, np.ones((3, 3)))
    gone = np.isin(labels, labels[cells & (labels > 0)])
    inside = np.where(gone, -np.abs(ponds.inside.values) - 1, ponds.inside.values)
    left = ndimage.binary_dilation(inside > 0, np.ones((3, 3)), 3)
    return replace(ponds, inside=Raster(inside), levels=np.where(left, ponds.levels, -np.inf).astype(np.float32))
