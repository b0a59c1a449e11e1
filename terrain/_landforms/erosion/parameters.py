"""What every stage of one erosion knows: the step's parameters, with their defaults filled in."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.varying import Local, greater, greatest, lesser, local, typical


@dataclass(frozen=True)
class ErosionParameters:
    """Those that vary by place are rasters, until `on` samples them."""

    seed: int
    strength: Local
    spacing: Local
    """Metres between side valleys: the scale of every other length."""
    talus: Local
    """The slope of scree, as a tangent."""
    rock_variation: Local
    strata: Local
    glaciers: Local
    rounding: Local
    sediment: Local
    lakes: Local
    base: float
    """The level that rivers cut down to."""
    top: Local
    """The highest point before erosion: of the map, or of each region."""
    sea_level: float | None
    """Ground at or below this is left as it is, and takes in rivers."""
    uplift: bool = True
    creep: float = 0.0
    """Metres over which soil rounds the crests of gentle hills, while rocky ones stay sharp."""
    inflow: float = 0.0
    """How much land drains in from beyond the edges: 1 is a belt a few valleys wide."""

    def on(self, grid: Grid) -> "ErosionParameters":
        values: dict[str, Local] = {key: local(getattr(self, key), grid.whole) for key in _BY_PLACE}
        return replace(self, **values)

    def uniform(self) -> "ErosionParameters":
        """With one value of each, for the stages that cannot vary."""
        values: dict[str, Local] = {key: typical(getattr(self, key)) for key in _BY_PLACE}
        values["top"], values["lakes"] = greatest(self.top), round(greatest(self.lakes))
        return replace(self, **values)

    @cached_property
    def relief(self) -> Local:
        return greater(self.top - self.base, 1e-6 * self.spacing)

    @cached_property
    def valley_depth(self) -> Local:
        """The relief that one valley can have, which sets how thick its sediment lies."""
        return lesser(self.relief, 3 * self.spacing)

    @cached_property
    def onset(self) -> Local:
        """0 to 1: lets what does not depend on rivers fade in with the first of the strength."""
        return lesser(4 * self.strength, 1.0)

    @cached_property
    def maturity(self) -> Local:
        """0 to 1: how far the processes have gone that come last, once rivers have cut the land up."""
        return lesser(greater(self.strength - 0.4, 0.0) / 0.6, 1.0) ** 2

    def altitude(self, heights: Samples) -> Samples:
        """0 at the base level to 1 at the top."""
        return np.clip((heights - self.base) / self.relief, 0, 1)

    def sea(self, heights: Samples) -> np.ndarray:
        return np.zeros(heights.shape, bool) if self.sea_level is None else heights <= self.sea_level


_BY_PLACE = [field.name for field in fields(ErosionParameters) if field.type is Local]
