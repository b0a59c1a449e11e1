"""Irregular points that keep their places as the camera moves."""

import math

import numpy as np

from terrain._core.grid import Doubles
from terrain._render.draw_data import Extent

_BAND_POINTS = 60_000


def bands_of(box: Extent, spacing: float) -> list[Extent]:
    """Parts whose `jittered_points` together are those of the box. A part's arrays are small, and so quick."""
    rows = np.arange(box.south // spacing, box.north // spacing + 1) + 0.5
    count = math.ceil(len(rows) * (box.east - box.west + spacing) / spacing / _BAND_POINTS)
    parts = np.array_split(rows * spacing, min(count, len(rows)))
    return [box._replace(south=part[0], north=part[-1]) for part in parts]


def jittered_points(box: Extent, spacing: float, seed: int) -> tuple[Doubles, Doubles, Doubles]:
    """East and north of one point in each square of a fixed lattice, and three numbers from 0 to 1 for each."""
    columns, rows = (
        np.arange(low // spacing, high // spacing + 1).astype(np.int64) for low, high in (box[::2], box[1::2])
    )
    columns, rows = (values.ravel() for values in np.meshgrid(columns, rows))
    bits = (columns * 0x1F123BB5 + rows * 0x5851F42D4C95 + seed).astype(np.uint64)
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    variations = np.array([(bits >> np.uint64(shift)) & np.uint64(4095) for shift in range(52, 0, -12)]) / 4096
    return (columns + variations[0]) * spacing, (rows + variations[1]) * spacing, variations[2:]
