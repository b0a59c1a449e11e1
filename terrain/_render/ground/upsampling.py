"""A coarse image on the samples of the ring inside it."""

import numpy as np

from terrain._render.draw_data import Extent


def doubled(values: np.ndarray, around: Extent, box: Extent) -> np.ndarray:
    """`values` cover `around`, and the corners of `box` are samples of them. New samples lie midway."""
    rows, columns = values.shape[:2]
    down, across = (rows - 1) / (around.north - around.south), (columns - 1) / (around.east - around.west)
    top, bottom = (round((around.north - y) * down) for y in (box.north, box.south))
    left, right = (round((x - around.west) * across) for x in (box.west, box.east))
    part = values[top : bottom + 1, left : right + 1]
    fine = np.empty((2 * part.shape[0] - 1, 2 * part.shape[1] - 1, *part.shape[2:]), values.dtype)
    fine[::2, ::2] = part
    fine[::2, 1::2] = _midway(part[:, :-1], part[:, 1:])
    fine[1::2] = _midway(fine[:-1:2], fine[2::2])
    return fine


def _midway(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a & b) + ((a ^ b) >> 1) if a.dtype == np.uint8 else (a + b) / 2
