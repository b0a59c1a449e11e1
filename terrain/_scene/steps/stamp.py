"""The `stamp` step."""

import math
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import InputFile, Metres, Pair
from terrain._core.declarations.pattern import IMAGE_SUFFIXES, parse_pattern
from terrain._core.errors import InputError, TerrainWarning, located
from terrain._core.grid import Grid, Samples
from terrain._core.surface import Surface, evaluate
from terrain._formats.elevation.elevation_file import ElevationFile, companions
from terrain._formats.metadata import RasterMetadata
from terrain._scene.coordinates import from_typed, require_on_map
from terrain._scene.places import Length
from terrain._scene.step import Step, StepContext

_LONGEST = 4097
_STEEPNESS = 0.2
"""The height of a stamp that states none, as a share of its width."""


class Stamp(Step):
    """Add a heightmap to the land at one place, fading out towards its edges."""

    makes_land = True
    confined = True

    file: InputFile = Field(description="A grey image, or any elevation file that import reads.")
    centre: Pair = Field(description="Metres east and north of the south-west corner.")
    width: Length | None = Field(
        None, description="Metres across the picture (default: the file's own, else a quarter of the map)."
    )
    height: Metres | None = Field(
        None,
        description="Metres from its lowest point to its highest; negative turns it over "
        "(default: the file's own proportions, else a fifth of the width).",
    )
    rotation: float = Field(0.0, ge=-360, le=360, description="Degrees anticlockwise.")
    falloff: float = Field(
        0.4, ge=0, le=1, description="The outer share that fades into the land; 0 keeps the square edge."
    )

    @cached_property
    def opened(self) -> ElevationFile:
        return ElevationFile.open(self.file, RasterMetadata())

    def check(self, grid: Grid) -> None:
        with located("centre"):
            require_on_map(from_typed(np.array([self.centre]), grid), grid)
        with located("file"):
            _ = self.opened

    def input_files(self) -> list[Path]:
        return [self.file, *companions(self.file)]

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        own, is_measured = self.opened.grid, self.opened.knows_extent
        width = self.width or (own.extent if is_measured else self.sizing_side(context.grid.extent) / 4)
        return {"width": width} | ({} if is_measured else {"height": _STEEPNESS * width})

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.stamping import Stamped

        own, values = self.opened.grid, self._values()
        if not (relief := float(np.ptp(values))):
            raise InputError(f"{self.file}: is the same height everywhere, so it would stamp nothing")
        width = self.in_force("width", below, context)
        height = self.height
        if height is None:
            height = width * (relief / own.extent if self.opened.knows_extent else _STEEPNESS)
        size = width, width * own.extent_north / own.extent
        scaled = (values - values.min()) * np.float32(height / relief)
        east, north = from_typed(np.array([self.centre]), context.grid)[0].tolist()
        stamp = Stamped(scaled, (east, north), size, math.radians(self.rotation), self.falloff, context.seed)
        return stamp.replacing(below, context.grid) if context.blend == "replace" else stamp

    def _values(self) -> Samples:
        """The file's samples, in any unit."""
        from terrain._formats.elevation.decoding import load_surface

        file = self.opened
        grid = file.grid.at_most(_LONGEST)
        painted = file.metadata.sample_type == "uint8" and self.file.suffix.lower() in IMAGE_SUFFIXES
        if painted and not (file.metadata.encoding or file.knows_extent):
            # Read as a painting, its 256 levels leave no terraces.
            return parse_pattern(self.file)(grid.whole).astype(np.float32)
        with warnings.catch_warnings():
            # They are about the file's scale, which a stamp sets for itself.
            warnings.simplefilter("ignore", TerrainWarning)
            return evaluate(load_surface(file), grid.whole)
