"""What the structures of a world add up to."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import derive, generator
from terrain._landforms.filters import noise

_REFERENCE_SPAN = 400e3
_MOST_WIDENED = 1.6
"""A wider world has more structures, but hardly larger ones."""


@dataclass
class Crust:
    """Structures change these maps in place."""

    grid: Grid
    seed: int
    lowland: Samples
    """Metres of the plains."""
    relief: Samples
    """Metres by which the summits stand above the plains, or a basin lies below them."""
    uplift: Samples
    """From 0 where the land is at rest or sinks, to 1 in a rising range."""
    hardness: Samples

    @classmethod
    def flat(cls, grid: Grid, seed: int) -> "Crust":
        return cls(grid, seed, *np.zeros((4, *grid.shape), np.float32))

    @property
    def span(self) -> float:
        return self.grid.longer_side

    @property
    def km(self) -> float:
        """The metres that stand for a kilometre across. A small world has its structures in miniature."""
        return 1000 * min(self.span / _REFERENCE_SPAN, _MOST_WIDENED)

    @property
    def tallness(self) -> float:
        """The factor on heights, likewise."""
        return min(self.span / _REFERENCE_SPAN, 1) ** 0.45

    @property
    def size(self) -> Doubles:
        return np.array([self.grid.extent, self.grid.extent_north])

    def noise(self, name: str, kilometres: float, hurst: float = 0.9) -> Samples:
        return noise(self.grid, self.seed, name, kilometres * self.km, hurst)

    def random(self, *names: int | str) -> np.random.Generator:
        return generator(derive(self.seed, *names))

    def towards(self, bearing: float) -> Samples:
        """From -1 to 1 across the map, in this direction."""
        whole = self.grid.whole
        along = (whole.east - self.size[0] / 2) * np.sin(bearing) + (whole.north - self.size[1] / 2) * np.cos(bearing)
        return (along / np.abs(along).max()).astype(np.float32)
