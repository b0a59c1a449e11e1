"""The `rivers` step."""

from typing import ClassVar

from pydantic import Field

from terrain._core.errors import InputError
from terrain._core.grid import Grid
from terrain._core.memory import require_memory
from terrain._core.surface import Surface
from terrain._scene.step import Step, StepContext

_BYTES_PER_CELL = 100
_MOST_SOURCES = 10000
"""The map's area over the least that a stream may drain."""


class Rivers(Step):
    """Cut beds and banks for the land's rivers, and fill them and its lakes with water."""

    gives_way: ClassVar[bool] = True

    water: float = Field(1.0, ge=0.01, le=100, description="How much water there is: 5 makes rivers twice as wide.")
    area: float | None = Field(
        None,
        gt=0,
        description="Square metres that a stream drains at its source (default: 50,000 on 2 km, a million on 20 km).",
    )
    meanders: float = Field(1.0, ge=0, le=2, description="How far rivers swing on flat floors: 0 not at all.")
    lakes: int | None = Field(
        None,
        ge=0,
        le=1000,
        description="The most lakes besides drawn ones (default: those of erode, else ten, and none on real land).",
    )
    resolution: int = Field(1025, ge=9, le=8193, description="Samples on the longer side of the routing grid.")

    def check(self, grid: Grid) -> None:
        own = grid.resized(self.resolution)
        what = f"routing water over {own.columns}x{own.rows} samples"
        require_memory(_BYTES_PER_CELL * own.whole.count, what, "lower its `resolution`")
        least = grid.extent * grid.extent_north / _MOST_SOURCES
        if self.area is not None and self.area < least:
            raise InputError(
                f"area: is in square metres, and must be at least {least:g} on this map, not {self.area:g}"
            )

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.water.extraction import extract_waters
        from terrain._landforms.water.hydraulics import Hydraulics
        from terrain._landforms.water.parameters import RiverParameters
        from terrain._landforms.water.surface import Carved

        # Lakes in a survey of real land are flat already, and its hollows are errors such as dams across gorges.
        surveyed = context.natural and context.natural.place and not below.has("lake", context.grid)
        rivers = RiverParameters(
            context.grid.resized(self.resolution),
            context.sea_level,
            context.wraps,
            Hydraulics.of(context.grid, self.water, self.area),
            cut=True,
            seed=context.seed,
            meanders=self.meanders,
            lakes=0 if self.lakes is None and surveyed else self.lakes,
            reserved=context.reserved,
        )
        return Carved(below, extract_waters(below, rivers))
