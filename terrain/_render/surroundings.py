"""The land beyond the map's edge, as a table that says which part of the map stands at each place.

The map's own samples serve everywhere, so the surroundings are as sharp as the map and take almost no memory.
`roughly_locate` in ground.glsl reads the same table. `ground/quilting.py` makes it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Samples

REACH = 2.5
"""How far the surroundings go on beyond the map, in lengths of its longer side."""
STEPS = 256
"""Of a placement's turn, and of each of its two shifts. The three make one code, which a float32 holds exactly."""

_PLACES_AT_ONCE = 16_000
"""Each takes some 400 bytes on the way, and so many stay in the processor's cache."""
_TURNS = 2 * np.pi * np.arange(STEPS) / STEPS
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)


@dataclass(frozen=True, eq=False)
class Surroundings:
    width: float
    depth: float
    """Metres across the map."""
    table: Samples
    """[north, east, channel]: a placement's code, the metres added to its heights, and their gradient.

    Code 0 leaves the map in place, and reflects it at its edge.
    """

    @property
    def size(self) -> float:
        return max(self.width, self.depth)

    def heights(self, read: Callable[[Doubles, Doubles], Doubles], x: Doubles, y: Doubles) -> Doubles:
        """At a list of places outside the map. `read` gives the heights on it."""
        parts = (np.s_[first : first + _PLACES_AT_ONCE] for first in range(0, len(x), _PLACES_AT_ONCE))
        return np.concatenate([self._heights(read, x[part], y[part]) for part in parts])

    def _heights(self, read: Callable[[Doubles, Doubles], Doubles], x: Doubles, y: Doubles) -> Doubles:
        (row, up), (column, across) = self._cells(x, y)
        weights = np.stack([(1 - up) * (1 - across), (1 - up) * across, up * (1 - across), up * across])
        columns = self.table.shape[1]
        corners = row * columns + column + np.array([[0], [1], [columns], [columns + 1]])
        codes, raised = (self.table[..., channel].take(corners) for channel in range(2))
        heights = read(*self.source(x, y, codes[0]))
        seam = np.flatnonzero((codes != codes[0]).any(axis=0))
        heights[seam] = (weights[:, seam] * read(*self.source(x[seam], y[seam], codes[:, seam]))).sum(axis=0)
        return heights + (weights * raised).sum(axis=0)

    def codes(self, x: Doubles, y: Doubles) -> Samples:
        (row, up), (column, across) = self._cells(x, y)
        return self.table[row + (up > 0.5), column + (across > 0.5), 0]

    def source(self, x: Doubles, y: Doubles, codes: np.ndarray) -> tuple[Doubles, Doubles]:
        """The places on the map that these placements put here."""
        (x, y), whole = self.swirled(x, y), codes.astype(np.intp)
        cos, sin = _COS[whole % STEPS], _SIN[whole % STEPS]
        east = (cos * x - sin * y) / self.width + whole // STEPS % STEPS * (2 / STEPS)
        north = (sin * x + cos * y) / self.depth + whole // STEPS**2 * (2 / STEPS)
        return self.width * np.abs(east - 2 * np.rint(east / 2)), self.depth * np.abs(north - 2 * np.rint(north / 2))

    def swirled(self, x: Doubles, y: Doubles) -> tuple[Doubles, Doubles]:
        """Bent, so that nothing is an exact copy. Sines are far quicker in single precision."""
        size, outside = self.size, beyond(x, y, self.width, self.depth) / self.size
        swirl = 0.06 * size * outside / (outside + 0.08)
        return (
            x + swirl * np.sin(y * (9 / size) + 1, dtype=np.float32),
            y + swirl * np.sin(x * (8 / size) + 2, dtype=np.float32),
        )

    def _cells(self, x: Doubles, y: Doubles) -> list[tuple[np.ndarray, Doubles]]:
        """The row and the column of the table before each place, each with the share of the way to the next."""
        found, reach = [], REACH * self.size
        for place, length, count in zip((y, x), (self.depth, self.width), self.table.shape, strict=False):
            along = np.clip((place + reach) * ((count - 1) / (length + 2 * reach)), 0, count - 1.001)
            found.append((along.astype(np.intp), along - np.floor(along)))
        return found


def beyond(x: Doubles, y: Doubles, width: float, depth: float) -> Doubles:
    """Metres outside a map."""
    east, north = x - np.clip(x, 0, width), y - np.clip(y, 0, depth)
    return np.sqrt(east * east + north * north)
