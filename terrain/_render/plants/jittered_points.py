"""Irregular points that keep their places as the camera moves."""

import numpy as np

from terrain._core.grid import Doubles
from terrain._render.draw_data import Extent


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
