"""Filling a file's voids, so that no kernel ever meets a NaN."""

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel
from terrain._core.raster import Raster
from terrain._formats.elevation.memory_mapping import Plane, blocks

_BLOCK = 1024
_MARGIN = 128
_SWEEPS = 24
_OVERSHOOT = 1.75
"""The factor of successive over-relaxation."""


def fill_voids(values: Samples) -> None:
    """Replace NaN, in place, by a membrane stretched between the void's edges: relaxed from coarse to fine."""
    voids = np.isnan(values)
    if not voids.any():
        return
    coarse = np.empty([(length + 1) // 2 for length in values.shape], np.float32)
    _coarsen(values, coarse)
    fill_voids(coarse)
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    _relax(values, voids, np.flatnonzero(voids.any(axis=1)), coarse)
    np.clip(values, low, high, out=values)


def fill_in_blocks(values: Plane) -> None:
    """`fill_voids` for more samples than can be held: each block's membrane hangs from a coarse one of the whole."""
    rows, columns = values.shape
    picks = (np.linspace(0, length - 1, min(length, 2 * _BLOCK)).round().astype(np.intp) for length in values.shape)
    coarse = values[np.ix_(*picks)]
    if np.isnan(coarse).all():
        coarse[0, 0] = next(
            known[0] for block in blocks(values.shape, _BLOCK, _BLOCK) if (known := _known(values[block])).size
        )
    fill_voids(coarse)
    whole = Raster(coarse, "linear")
    for block in blocks(values.shape, _BLOCK, _BLOCK):
        if not np.isnan(values[block]).any():
            continue
        # The margin holds the blocks that are done, so this one continues them.
        down, across = (
            slice(max(span.start - _MARGIN, 0), min(span.stop + _MARGIN, length))
            for span, length in zip(block, values.shape, strict=True)
        )
        part = np.array(values[down, across])
        guess = whole.on_lattice(
            np.arange(down.start, down.stop) * (coarse.shape[0] - 1) / (rows - 1),
            np.arange(across.start, across.stop) * (coarse.shape[1] - 1) / (columns - 1),
        )
        for rim in (np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1]):
            part[rim] = np.where(np.isnan(part[rim]), guess[rim], part[rim])
        fill_voids(part)
        top, left = block[0].start - down.start, block[1].start - across.start
        values[block] = part[top : block[0].stop - down.start, left : block[1].stop - across.start]


def _known(values: Samples) -> Samples:
    return values[~np.isnan(values)]


@kernel
def _coarsen(values: np.ndarray, coarse: np.ndarray) -> None:
    for row in range(coarse.shape[0]):
        for column in range(coarse.shape[1]):
            total, count = 0.0, 0
            for down in range(2 * row, min(2 * row + 2, values.shape[0])):
                for across in range(2 * column, min(2 * column + 2, values.shape[1])):
                    if not np.isnan(values[down, across]):
                        total += values[down, across]
                        count += 1
            coarse[row, column] = total / count if count else np.nan


@kernel
def _relax(values: np.ndarray, voids: np.ndarray, rows: np.ndarray, coarse: np.ndarray) -> None:
    last_row, last_column = values.shape[0] - 1, values.shape[1] - 1
    for row in rows:
        for column in range(last_column + 1):
            if voids[row, column]:
                values[row, column] = coarse[row // 2, column // 2]
    # Red and black samples take turns, which favours no direction. Overshooting hastens all but the last sweeps.
    for sweep in range(2 * _SWEEPS):
        pull = np.float32(_OVERSHOOT if sweep < 2 * _SWEEPS - 6 else 1.0)
        for row in rows:
            above, line, below = values[max(row - 1, 0)], values[row], values[min(row + 1, last_row)]
            for column in range((row + sweep) & 1, last_column + 1, 2):
                if voids[row, column]:
                    beside = line[max(column - 1, 0)] + line[min(column + 1, last_column)]
                    mean = (beside + (above[column] + below[column])) * np.float32(0.25)
                    line[column] += pull * (mean - line[column])
