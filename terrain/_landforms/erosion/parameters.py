"""What every stage of one erosion knows: the step's parameters, with their defaults filled in."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Samples


@dataclass(frozen=True)
class ErosionParameters:
    seed: int
    strength: float
    spacing: float
    """Metres between side valleys: the scale of every other length."""
    talus: float
    """The slope of scree, as a tangent."""
    rock_variation: float
    strata: float
    glaciers: float
    rounding: float
    sediment: float
    lakes: int
    base: float
    """The level that rivers cut down to."""
    top: float
    """The highest point before erosion."""
    sea_level: float | None
    """Ground at or below this is left as it is, and takes in rivers."""
    uplift: bool = True
    creep: float = 0.0
    """Metres over which soil rounds the crests of gentle hills, while rocky ones stay sharp."""

    @property
    def relief(self) -> float:
        return max(self.top - self.base, 1e-6 * self.spacing)

    @property
    def valley_depth(self) -> float:
        """The relief that one valley can have, which sets how thick its sediment lies."""
        return min(self.relief, 3 * self.spacing)

    @property
    def onset(self) -> float:
        """0 to 1: lets what does not depend on rivers fade in with the first of the strength."""
        return min(4 * self.strength, 1.0)

    @property
    def maturity(self) -> float:
        """0 to 1: how far the processes have gone that come last, once rivers have cut the land up."""
        return min(max(self.strength - 0.4, 0.0) / 0.6, 1.0) ** 2

    def altitude(self, heights: Samples) -> Samples:
        """0 at the base level to 1 at the top."""
        return np.clip((heights - self.base) / self.relief, 0, 1)

    def sea(self, heights: Samples) -> np.ndarray:
        return np.zeros(heights.shape, bool) if self.sea_level is None else heights <= self.sea_level
