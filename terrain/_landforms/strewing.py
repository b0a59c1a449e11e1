"""Round landforms strewn on a shaken lattice. Each is a hash of its place, so any window finds the same ones."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._maths.lattice import normals

_SHAKE, _FURTHEST = 0.24, 1.9
"""A site's deviation from the lattice, in spacings, and the most deviations of any draw."""


class LatticePoint(NamedTuple):
    """One site near each sample."""

    east: Samples
    north: Samples
    distance: Samples
    """Metres from the site to the sample."""
    size: Samples
    chance: Samples
    """Two normal draws."""


def sites_near(window: Window, seed: int, spacing: float, wraps: bool = False) -> Iterator[LatticePoint]:
    """Nine for each sample, which are all that lie within one spacing of it."""
    grid = window.grid
    counts = [extent / spacing for extent in (grid.extent, grid.extent_north)]
    counts = [max(round(count), 1) for count in counts] if wraps else counts
    x, y = window.x[0] * counts[0], window.y[:, 0] * counts[1]
    columns, rows = (np.rint(values).astype(np.int64) for values in (x, y))
    across, down = (np.arange(values.min() - 1, values.max() + 2) for values in (columns, rows))
    lattice = (down % int(counts[1]), across % int(counts[0])) if wraps else (down, across)
    draws = np.clip([normals(derive(seed, part), *lattice) for part in range(4)], -_FURTHEST, _FURTHEST)
    draws, u, v = draws.astype(np.float32), (x - columns).astype(np.float32), (y - rows).astype(np.float32)[:, None]
    for i, j in itertools.product((-1, 0, 1), repeat=2):
        aside, up, size, chance = draws.take(columns + j - across[0], 2).take(rows + i - down[0], 1)
        east, north = spacing * (u - j - _SHAKE * aside), spacing * (v - i - _SHAKE * up)
        yield LatticePoint(east, north, np.sqrt(east * east + north * north), size, chance)
