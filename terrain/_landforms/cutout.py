"""A part of the land as a small map of its own, on which `erode` or `detail` can work."""

from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster


class Cutout(Raster):
    def __init__(self, heights: Samples, lake: Samples | None = None, features: tuple[object, ...] = ()) -> None:
        super().__init__(heights)
        self._lake, self._features = None if lake is None else Raster(lake, "linear"), features

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._lake.heights(window) if name == "lake" and self._lake else None

    def features(self) -> tuple[object, ...]:
        return self._features
