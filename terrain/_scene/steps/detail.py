"""The `detail` step: its parameters, and the defaults that depend on the land."""

import math
from typing import Any

from pydantic import Field

from terrain._core.errors import warn
from terrain._core.grid import Grid
from terrain._core.randomness import generator
from terrain._core.surface import Surface
from terrain._landforms.constraints import Refined, Simulated
from terrain._landforms.detail.parameters import DetailParameters
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext, last_erosion, require_memory_for

_BYTES_PER_CELL = 190
_USUAL_SAMPLES, _FEWEST_SAMPLES, _MOST_SAMPLES = 1025, 65, 4097
_SMALLEST_CELL = 6.0
"""Metres. Made land is read no finer, so that gullies of a walker's size are always this step's own."""


class Detail(Step):
    """Gullies, outcrops, scree, cones and floors, down to the sample spacing."""

    refines = True
    varying = ("gullies", "rock", "scree", "roughness")

    gullies: float = Field(1.0, ge=0, le=4, description="How readily the ground is gullied: 0 never, 3 badlands.")
    rock: float = Field(1.0, ge=0, le=10, description="How much bare rock shows on steep and high ground: 0 is none.")
    scree: float = Field(1.0, ge=0, le=4, description="How much fallen rock lies in sheets and cones: 0 is none.")
    roughness: float = Field(1.0, ge=0, le=3, description="Multiplies the relief of crags, hummocks and old channels.")
    beds: float = Field(45.0, ge=1, le=200, description="Metres from one hard bed of rock to the next.")
    dip: float | None = Field(
        None, ge=0, le=60, description="Degrees that the beds tilt (default: by the seed; 0 after erode's strata)."
    )
    resolution: int | None = Field(
        None,
        ge=9,
        le=8193,
        description="Samples on the longer side of the grid on which the land below is read; all that is finer is "
        "replaced (default: the erosion's or the file's own).",
    )

    def check(self, grid: Grid) -> None:
        if self.resolution:
            require_memory_for("detail", grid.resized(self.resolution), _BYTES_PER_CELL)

    def check_after_refine(self, grid: Grid) -> None:
        self.refuse_changed("resolution", because="does not apply after `refine`")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        erosion = last_erosion(below)
        defaults = {"dip": 0 if erosion and erosion.strata else _seeded_dip(context)[1]}
        made = not (context.natural or below.found(Refined))
        return defaults | ({"resolution": max(self._grid(erosion, context).shape)} if made else {})

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.detail.surface import Detailed
        from terrain._landforms.drawn.pinning import pinned
        from terrain._landforms.refinement.surface import RefinedLand

        erosion = last_erosion(below)
        bearing, tilt = _seeded_dip(context)[0], self.in_force("dip", below, context)
        fall = math.tan(math.radians(tilt))
        dip = fall * math.sin(bearing), fall * math.cos(bearing)
        gullies, rock, scree, roughness = (
            by_place(self, key, getattr(self, key), below, context) for key in self.varying
        )
        amounts = gullies, rock, scree, roughness
        measured = context.natural is not None and erosion is None
        style = DetailParameters(context.seed, *amounts, self.beds, dip, context.sea_level, context.wraps, measured)
        if refined := below.found(RefinedLand):
            from terrain._landforms.refinement.block_detail import BlockDetailed

            return BlockDetailed(below, refined[0], style)
        grid = self._grid(erosion, context)
        require_memory_for("detail", grid, _BYTES_PER_CELL)
        return pinned(Detailed(below, grid, style), grid)

    def _grid(self, erosion: Simulated | None, context: StepContext) -> Grid:
        grid, natural = context.grid, context.natural
        if self.resolution:
            return grid.resized(self.resolution)
        if natural and not erosion:
            if max(natural.shape) <= _MOST_SAMPLES:
                return grid.resampled(natural.columns, natural.rows)
            warn(
                f"detail: reads the file's {max(natural.shape)} samples a side at {_MOST_SAMPLES}, and replaces what "
                "is finer; cut the file to a smaller area, or raise `resolution`"
            )
            return grid.resized(_MOST_SAMPLES)
        samples = max(erosion.grid.shape) if erosion else _USUAL_SAMPLES
        while samples > _FEWEST_SAMPLES and grid.resized(samples).cell_size < _SMALLEST_CELL:
            samples = samples // 2 + 1
        return grid.resized(samples)


def _seeded_dip(context: StepContext) -> tuple[float, float]:
    """The bearing in radians, and the tilt in degrees."""
    bearing, tilt = generator(context.seed, "dip").uniform((0, 10), (2 * math.pi, 28))
    return bearing, tilt
