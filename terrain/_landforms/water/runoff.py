"""The drained area away from the streams. Earlier steps know it more finely, where the ground is still theirs."""

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.water.routing_grid import RoutingGrid

_DISAGREEMENT = 4
"""The factor by which two routings of one land may differ."""


class Runoff:
    def __init__(
        self, land: Surface, earlier: Samples | None, drainage: Drainage, least: float, routing: RoutingGrid
    ) -> None:
        """`earlier` is the land's own `flow` on the whole grid, and `least` the area at which a stream starts."""
        area = np.minimum(drainage.gathered(np.full(routing.shape, routing.cell_area, np.float32)), np.float32(least))
        self._land, self._whole = land, routing.grid.whole
        self._most: Raster | None = None
        if earlier is not None:
            self._earlier = earlier
            # The most that the finished ground bears out, and the streams that the earlier steps do not know of.
            self._most = Raster(routing.whole(np.minimum(_DISAGREEMENT * routing.widened(area), area.max())), "smooth")
            area = area * (_DISAGREEMENT * routing.widened(routing.own(self._earlier)) < area)
        self._least = Raster(routing.whole(area), "smooth")

    def at(self, window: Window) -> Samples:
        if self._most is None:
            return self._least.heights(window)
        earlier = (
            self._earlier[window.within(self._whole)] if self._whole.contains(window) else self._earlier_on(window)
        )
        return np.maximum(np.minimum(earlier, self._most.heights(window)), self._least.heights(window))

    def _earlier_on(self, window: Window) -> Samples:
        return np.asarray(self._land.by_product("flow", window))
