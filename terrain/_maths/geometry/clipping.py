"""Cutting lines to a box."""

import numpy as np

from terrain._core.changes import Box
from terrain._core.grid import Doubles


def clipped(line: Doubles, box: Box) -> list[Doubles]:
    """The parts of a line inside a box (Liang and Barsky 1984). Further columns are interpolated where it is cut."""
    low, high, start, step = np.array(box[:2]), np.array(box[2:]), line[:-1], np.diff(line, axis=0)
    if (line[:, :2].max(axis=0) < low).any() or (line[:, :2].min(axis=0) > high).any():
        return []
    with np.errstate(divide="ignore", invalid="ignore"):
        to_low, to_high = (low - start[:, :2]) / step[:, :2], (high - start[:, :2]) / step[:, :2]
    still, between = step[:, :2] == 0, (low <= start[:, :2]) & (start[:, :2] <= high)
    enter = np.where(still, np.where(between, 0, 2), np.minimum(to_low, to_high)).max(axis=1).clip(min=0)
    leave = np.where(still, 1, np.maximum(to_low, to_high)).min(axis=1).clip(max=1)
    kept = np.flatnonzero(enter < leave)
    breaks = np.flatnonzero((np.diff(kept) > 1) | (leave[kept[:-1]] < 1)) + 1
    pieces = []
    for run in np.split(kept, breaks) if len(kept) else ():
        piece = line[run[0] : run[-1] + 2].copy()
        piece[0] += enter[run[0]] * step[run[0]]
        piece[-1] -= (1 - leave[run[-1]]) * step[run[-1]]
        pieces.append(piece)
    return pieces
