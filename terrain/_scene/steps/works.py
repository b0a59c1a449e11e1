"""The steps `flatten` and `road`."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import Metres
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid
from terrain._core.surface import Surface
from terrain._landforms.shapes import Polygon, Several, Shape, Strip, disc_around
from terrain._scene.places import Area, Drawn, Length
from terrain._scene.step import Step, StepContext

_SMALLEST_SITE = 1e-5
_WIDEST_ROAD = 0.05
"""Both are shares of the map's longer side."""
_APRON = 3
_DETOUR = 0.1
"""How far a road usually strays from its points, as a share of their span."""


class Flatten(Step, Area):
    """Level a dry site, with cut and filled slopes around it."""

    radius: Length | None = Field(None, description="Metres that are level around the centre (default: 5% of the map).")
    height: Metres | None = Field(None, description="Metres of the site (default: the ground's, and above any water).")
    slope: float = Field(25.0, ge=2, le=70, description="Degrees by which its slopes are steeper than the ground.")

    def check(self, grid: Grid) -> None:
        west, south, east, north = self._shape(grid).box
        span, across = max(grid.extent, grid.extent_north), max(east - west, north - south)
        if not _SMALLEST_SITE * span <= across <= 8 * span:
            key = "outline" if self.outline else "radius"
            raise InputError(
                f"{key}: the site must be {_SMALLEST_SITE * span:g} to {8 * span:g} m across, not {across:g}"
            )

    def middle(self, grid: Grid) -> Doubles:
        """A point well inside the site."""
        import shapely

        shape = self._shape(grid)
        part = shape.parts[0] if isinstance(shape, Several) else shape
        if not isinstance(part, Polygon):
            return np.array(self.centre)
        outline = shapely.Polygon(part.rings[0], part.rings[1:]) & shapely.box(0, 0, grid.extent, grid.extent_north)
        return shapely.get_coordinates(outline.point_on_surface()).ravel() if outline.area else part.rings[0][0]

    def place(self, grid: Grid) -> Strip:
        return disc_around(self._shape(grid))

    def reserves(self, grid: Grid) -> tuple[Shape, ...]:
        return (self._shape(grid),)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.works.earthworks import rivers_of
        from terrain._landforms.works.site import level_site

        grid, sea, slope = context.grid, context.sea_level, math.tan(math.radians(self.slope))
        waters = rivers_of(below, grid, sea, context.wraps)
        return level_site(below, grid, context.seed, self._shape(grid), self.height, slope, sea, waters, context.rough)

    def _shape(self, grid: Grid) -> Shape:
        return self.shape(grid, 0.05 * min(grid.extent, grid.extent_north))


class RoadStep(Step):
    """Build a road that finds its own way between points, within a grade."""

    path: Drawn = Field(
        description="Points [[east, north], ...] to pass, or a GeoJSON file. A third number is the road's height."
    )
    width: Length | None = Field(None, description="Metres from edge to edge (default: 6, and less on a tiny map).")
    grade: float = Field(10.0, ge=0.5, le=100, description="The steepest that it may be, in per cent.")
    apron: float | None = Field(
        None, ge=0, le=1000, description="Metres over which a river's bed rises to a ford (default: three widths)."
    )

    def check(self, grid: Grid) -> None:
        if len(self._line(grid)) < 2:
            raise InputError("path: needs two or more different points")
        if self._width(grid) > (most := _WIDEST_ROAD * max(grid.extent, grid.extent_north)):
            raise InputError(f"width: must be at most {most:g} m on this map, not {self.width:g}")

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.works.earthworks import rivers_of
        from terrain._landforms.works.road import build_road

        grid, sea = context.grid, context.sea_level
        waters = rivers_of(below, grid, sea, context.wraps)
        line, width = self._line(grid), self._width(grid)
        apron = _APRON * width if self.apron is None else self.apron
        return build_road(below, grid, context.name, line, width, self.grade / 100, sea, waters, context.rough, apron)

    def place(self, grid: Grid) -> Strip:
        line = self._line(grid)
        return Strip(line, _DETOUR * float(np.ptp(line[:, :2], axis=0).max()))

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"width": self._width(context.grid)}

    def _width(self, grid: Grid) -> float:
        return self.width or min(6.0, max(grid.extent, grid.extent_north) / 100)

    def _line(self, grid: Grid) -> Doubles:
        with located("path"):
            return self.path.line(grid)
