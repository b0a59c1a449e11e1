"""The valleys of the levels above, as the cells of one block that they pass through."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.inset import local_grid
from terrain._landforms.filters import blurred
from terrain._landforms.refinement.thalwegs import Thalwegs, bank_height, cells_of
from terrain._landforms.refinement.tracing import Flow

NO_LIMIT = np.float32(-1e12)


class HeldValleys(NamedTuple):
    """Each cell has the figures of the lowest point in it."""

    grid: Grid
    cells: np.ndarray
    flow: Flow
    gradients: np.ndarray

    @classmethod
    def of(cls, valleys: Thalwegs, window: Window) -> "HeldValleys":
        lines = valleys.subdivided(window, 0.9 * min(window.grid.cell_size, window.grid.cell_north))
        places, levels, areas, yields = (
            pairs.ravel() for pairs in (lines.ends, lines.levels, lines.areas, lines.yields)
        )
        inside, cells = cells_of(places, window)
        lowest_first = np.lexsort((-yields[inside], levels[inside]))
        cells, first = np.unique(cells[lowest_first], return_index=True)
        points = inside[lowest_first[first]]
        # Rounded up, so that a tributary's last level is not under the one that it joins.
        water = np.nextafter(levels[points].astype(np.float32), np.float32(np.inf))
        flow = Flow(places[points], water, areas[points].astype(np.float32), yields[points].astype(np.float32))
        return cls(local_grid(window), cells, flow, lines.gradients[points // 2])

    @property
    def floors(self) -> np.ndarray:
        return self.flow.levels + bank_height(self.flow.yields)

    def closeness(self, cells: float) -> Samples:
        """The share of the ground within about so many cells that they take."""
        lines = np.zeros(self.grid.shape, np.float32)
        lines.flat[self.cells] = 1
        return blurred(lines, self.grid, cells * self.grid.cell_size)

    def lowest_beside(self, floors: Samples) -> Samples:
        """For each cell that touches a valley, that valley's lowest floor there."""
        lines = np.full(self.grid.shape, np.inf, np.float32)
        lines.flat[self.cells] = floors.flat[self.cells]
        lowest = ndimage.minimum_filter(lines, 3)
        return np.where(np.isfinite(lowest), lowest, NO_LIMIT)

    def nearest(self, chosen: np.ndarray) -> tuple[Samples, np.ndarray]:
        """Each cell's metres from the chosen ones, and the index of the nearest."""
        numbers, spacing = np.full(self.grid.shape, -1), (self.grid.cell_north, self.grid.cell_size)
        numbers.flat[self.cells[chosen]] = np.flatnonzero(chosen)
        distance, places = ndimage.distance_transform_edt(numbers < 0, spacing, return_indices=True)
        return distance.astype(np.float32), numbers[*places]
