"""Which region each place belongs to. Borders wander from the drawn lines, as real ones do."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import ndimage

from terrain._core.by_products import footprint_of
from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.filters import blurred, noise, ramp

SAMPLES = 513
"""A side, of the grid on which borders are found."""
_WANDER = 0.036
"""The deviation of a border from its drawn line, as a share of the map."""
_MOST_WANDER = 0.2
"""The same as a share of the region's own radius, so that a small one stays where it was put."""
_BORDER_CELLS = 2.5
"""Half the width over which one region's weight gives way to the next one's."""


@dataclass(frozen=True)
class Partition:
    grid: Grid
    owners: np.ndarray
    """The index of the region that each sample belongs to."""
    distances: tuple[Samples, ...]
    """For each region, the metres to its nearest sample."""

    @classmethod
    def of(cls, places: Sequence[Surface | None], grid: Grid, seed: int) -> "Partition":
        """Each place is a mask, and hides those before it. None takes what is left; or else the nearest does."""
        grid = grid.resized(SAMPLES)
        span = grid.longer_side
        owners = np.full(grid.shape, places.index(None) if None in places else -1, np.int8)
        for index, place in enumerate(places):
            if place is not None:
                owners[_wandering(evaluate(place, grid.whole), grid, span, seed)] = index
        distances = [_distance_to(owners == index, grid) for index in range(len(places))]
        if (owners < 0).any() and (owners >= 0).any():
            owners = np.argmin(distances, axis=0).astype(np.int8)
            distances = [_distance_to(owners == index, grid) for index in range(len(places))]
        return cls(grid, owners, tuple(distances))

    def is_empty(self, index: int) -> bool:
        return not (self.owners == index).any()

    def depth(self, index: int, others: Sequence[int]) -> Samples:
        """Metres into a region from its border with those others; negative on their side."""
        far = np.full(self.grid.shape, _far(self.grid), np.float32)
        nearest = reduce(np.minimum, (self.distances[other] for other in others), far)
        return blurred(nearest - self.distances[index], self.grid, 0.8 * self.grid.cell_size)

    def weights(self) -> list[Samples]:
        """They sum to 1."""
        width, everyone = _BORDER_CELLS * self.grid.cell_size, range(len(self.distances))
        raw = [ramp(self.depth(i, [j for j in everyone if j != i]), -width, width) for i in everyone]
        total = np.sum(raw, axis=0)
        return [weight / total for weight in raw]


class Partitioned(Surface):
    """Land that knows the weight of each region."""

    below: Surface

    def __init__(self, below: Surface, names: Sequence[str], partition: Partition) -> None:
        self.below = below
        weights = (Raster(weight, "linear") for weight in partition.weights())
        self._weights = dict(zip(map(footprint_of, names), weights, strict=True))

    def heights(self, window: Window) -> Samples:
        return self.below.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._weights[name].heights(window) if name in self._weights else super().by_product(name, window)

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.below.bounds(grid)


def _wandering(mask: Samples, grid: Grid, span: float, seed: int) -> np.ndarray:
    """Where the mask is over a half, seen through a displacement that neighbours of a like size share."""
    drawn = mask >= 0.5
    if not drawn.any() or drawn.all():
        return drawn
    radius = float(_distance_to(~drawn, grid).max())
    wander = min(_WANDER * span, _MOST_WANDER * radius)
    rows, columns = np.indices(grid.shape, np.float64)
    down, across = (wander * noise(grid, seed, f"border {axis}", 4.5 * wander, 0.75) for axis in "yx")
    moved = Raster(mask, "linear").at(rows + down / grid.cell_north, columns + across / grid.cell_size) >= 0.5
    return moved if moved.any() else drawn


def _distance_to(marked: np.ndarray, grid: Grid) -> Samples:
    if not marked.any():
        return np.full(grid.shape, _far(grid), np.float32)
    return ndimage.distance_transform_edt(~marked, (grid.cell_north, grid.cell_size)).astype(np.float32)


def _far(grid: Grid) -> float:
    return 4 * (grid.extent + grid.extent_north)
