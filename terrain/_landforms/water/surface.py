"""Land that knows its waters."""

from typing import TYPE_CHECKING

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Reader, Surface
from terrain._core.window_cache import cached
from terrain._landforms.water.network import Network
from terrain._landforms.water.parameters import THINNEST_ICE

if TYPE_CHECKING:
    from terrain._landforms.water.waters import Waters

_WASHED_AWAY = ("rock", "scree", "beach")


class Watered(Surface):
    """The land below, unchanged, with `flow` and `lake` from `waters`.

    It lists itself among its features, so that the finished land can be compared with the last that minded the water.
    """

    below: Surface

    def __init__(self, below: Surface, waters: "Waters") -> None:
        self.below = below
        self.waters = waters

    def heights(self, window: Window) -> Samples:
        return self.below.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name == "lake":
            return self.depths(window)
        return self.flow(window) if name == "flow" else super().by_product(name, window)

    def levels(self, window: Window) -> Samples:
        """The height up to which ground is under fresh water, or minus infinity."""
        levels = self.waters.levels(window)
        if (closed := self._closed(window)) is not None:
            levels[closed] = -np.inf
        return levels

    def depths(self, window: Window, heights: Reader | None = None) -> Samples:
        """Of fresh water. `heights` is a quicker way to this surface's own."""
        levels = self.levels(window)
        if levels.max() == -np.inf:
            return np.zeros(window.shape, np.float32)
        return np.maximum(levels - (heights or self.heights)(window), 0)

    def flow(self, window: Window) -> Samples:
        flow = self.waters.flow(window)
        for built in ("road", "site"):
            if (share := self.below.by_product(built, window)) is not None:
                flow = flow * (1 - share)
        return flow

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.below.bounds(grid)

    def features(self) -> tuple[object, ...]:
        others = (feature for feature in self.below.features() if not isinstance(feature, Network | Watered))
        return *others, self.waters.network, self

    def _closed(self, window: Window) -> np.ndarray | None:
        """Where no bed is cut and no water stands: on a site, and on ice."""
        site, ice = (self.below.by_product(name, window) for name in ("site", "ice"))
        if ice is None:
            return None if site is None else site >= 1
        return ice > THINNEST_ICE if site is None else (ice > THINNEST_ICE) | (site >= 1)


class Carved(Watered):
    """The land with the beds and banks of its rivers."""

    def __init__(self, below: Surface, waters: "Waters") -> None:
        super().__init__(below, waters)
        self._token = object()

    def heights(self, window: Window) -> Samples:
        return np.asarray(cached(self._token, window, self._carved))

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name == "bed":
            return self._bed(window)
        if name == "kept":
            earlier = self.below.by_product(name, window)
            return self.footprint(window) if earlier is None else np.maximum(earlier, self.footprint(window))
        values = super().by_product(name, window)
        return values * (1 - self._bed(window)) if values is not None and name in _WASHED_AWAY else values

    def footprint(self, window: Window) -> Samples:
        return np.maximum(self._bed(window), self.depths(window) > 0)

    def _carved(self, window: Window) -> Samples:
        ground, closed = self.below.heights(window), self._closed(window)
        heights, bed = self.waters.carved(window, ground)
        if bed is not None:
            cached((self._token, "bed"), window, lambda _: bed)
        return heights if closed is None else np.where(closed, ground, heights)

    def _bed(self, window: Window) -> Samples:
        def drawn(window: Window) -> Samples:
            bed = self.waters.carved(window, self.below.heights(window))[1]
            return np.zeros(window.shape, np.float32) if bed is None else bed

        bed = np.asarray(cached((self._token, "bed"), window, drawn))
        if self.waters.floors and (gravel := self.waters.floors.gravel_on(window)) is not None:
            bed = np.maximum(bed, gravel)
        ice = self.below.by_product("ice", window)
        return bed if ice is None else bed * (ice <= THINNEST_ICE)
