"""The steps `flatten` and `road`."""

import math
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import Metres
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid
from terrain._core.randomness import derive
from terrain._core.surface import Surface
from terrain._landforms.shapes import Polygon, Several, Shape, Strip, disc_around
from terrain._scene.coordinates import from_typed
from terrain._scene.places import Area, Drawn, Exact, Length
from terrain._scene.polylines import MAX_POINTS
from terrain._scene.step import Step, StepContext

_RADIUS = 0.05
"""Of a site by default, as a share of the map's shorter side."""
_SMALLEST_SITE = 1e-5
_WIDEST_ROAD = 0.05
"""Both are shares of the map's longer side."""
_MOST_SITES = 12
"""That are shaped to their ground one by one."""
_DENSE = 8
"""A file's line of this many points shows the way well enough to be followed where no other is found."""
_APRON = 3
"""By default, in widths of the road."""
_DETOUR = 0.1
"""How far a road usually strays from its points, as a share of their span."""


class Flatten(Step, Area):
    """Level a dry site, with cut and filled slopes around it."""

    radius: Length | None = Field(None, description="Metres that are level around the centre (default: 5% of the map).")
    height: Metres | None = Field(None, description="Metres of the site (default: the ground's, and above any water).")
    slope: float = Field(25.0, ge=2, le=70, description="Degrees by which its slopes are steeper than the ground.")
    exact: Exact = None

    def check(self, grid: Grid) -> None:
        if self.outline is None:
            self.refuse_changed("exact", because="applies only with an outline")
        if (count := len(self.polygons(grid))) > _MOST_SITES and self.height is None and not self._exact_plots(grid):
            raise InputError(f"outline: holds {count} sites, and the limit is {_MOST_SITES} unless they are exact")
        if self._exact_plots(grid):
            return
        west, south, east, north = self._shape(grid).box
        span, across = grid.longer_side, max(east - west, north - south)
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
            return from_typed(np.array([self.centre]), grid)[0]
        outline = shapely.Polygon(part.rings[0], part.rings[1:]) & shapely.box(0, 0, grid.extent, grid.extent_north)
        return shapely.get_coordinates(outline.point_on_surface()).ravel() if outline.area else part.rings[0][0]

    def place(self, grid: Grid) -> Strip:
        return disc_around(self._shape(grid))

    def reserves(self, grid: Grid) -> tuple[Shape, ...]:
        return () if self._exact_plots(grid) else (self._shape(grid),)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        sized = {"radius": self._radius(context.grid)} if self.centre else {}
        return {"exact": bool(self._exact_plots(context.grid)), **sized}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.surveyed.areas import level_plots
        from terrain._landforms.works.earthworks import rivers_of
        from terrain._landforms.works.site import level_site

        grid, sea, slope = context.grid, context.sea_level, math.tan(math.radians(self.slope))
        waters = rivers_of(below, grid, sea, context.wraps)
        if plots := self._exact_plots(grid):
            return level_plots(below, grid, plots, self.height, slope, sea, waters)
        whole = self._shape(grid)
        apart = self.polygons(grid) if self.height is None and isinstance(whole, Several) else ()
        for number, shape in enumerate(apart or [whole]):
            seed = derive(context.seed, number) if number else context.seed
            below = level_site(below, grid, seed, shape, self.height, slope, sea, waters, context.rough, whole)
        return below

    def _exact_plots(self, grid: Grid) -> list[Polygon]:
        """Nothing if the sites are to spread as the ground allows."""
        plots = self.polygons(grid)
        is_many = self.height is None and len(plots) > _MOST_SITES
        by_default = bool(self.outline and (self.outline.is_picked or is_many))
        return plots if (by_default if self.exact is None else self.exact) else []

    def _shape(self, grid: Grid) -> Shape:
        return self.shape(grid, self._radius(grid))

    def _radius(self, grid: Grid) -> float:
        return _RADIUS * self.sizing_side(grid.shorter_side)


class RoadStep(Step):
    """Build a road that finds its own way between points, within a grade."""

    path: Drawn = Field(
        description="Points [[east, north], ...] to pass, or a vector file. A third number is the road's height."
    )
    width: Length | None = Field(None, description="Metres from edge to edge (default: 6, and less on a tiny map).")
    grade: float = Field(10.0, ge=0.5, le=100, description="The steepest that it may be, in per cent.")
    apron: float | None = Field(
        None, ge=0, le=1000, description="Metres over which a river's bed rises to a ford (default: three widths)."
    )
    exact: Exact = None
    use_heights: bool | None = Field(
        None,
        description="Build to the heights of the points (default: unless a file's are noisy or far off the ground).",
    )

    def check(self, grid: Grid) -> None:
        if not self._ways(grid):
            raise InputError("path: needs two or more different points")
        if not self._is_exact(grid):
            self._line(grid)
        elif self.use_heights:
            raise InputError("use_heights: an exact road takes the ground's; give exact = false for a single line")
        if self._width(grid) > (most := _WIDEST_ROAD * grid.longer_side):
            raise InputError(f"width: must be at most {most:g} m on this map, not {self.width:g}")

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.surveyed.roads import build_ways, doubt_about_heights
        from terrain._landforms.works.earthworks import rivers_of
        from terrain._landforms.works.road import build_road

        grid, sea, name, file = context.grid, context.sea_level, context.name, self.path.file
        waters, width, grade = rivers_of(below, grid, sea, context.wraps), self._width(grid), self.grade / 100
        given = below, grid, name, self._ways(grid), width, grade, sea, waters
        follow = partial(build_ways, *given, is_track=self.path.given.is_track, holds_grade=self.given("grade"))
        if self._is_exact(grid):
            return follow()
        line = self._line(grid)
        doubt = doubt_about_heights(below, grid, line, grade) if file and self.use_heights is None else None
        if doubt:
            warn(f"{file}: its heights {doubt}, so the road keeps to the ground; use_heights = true builds to them")
            if len(line) >= _DENSE and self.exact is None:
                return follow(is_track=True)
        if doubt or self.use_heights is False:
            line = line * (1, 1, np.nan)
        apron = self.in_force("apron", below, context)
        try:
            return build_road(below, grid, name, line, width, grade, sea, waters, context.rough, apron)
        except InputError:
            if not (file and len(line) >= _DENSE and self.exact is None and np.isnan(line[:, 2]).all()):
                raise
        warn(f"{file}: no way within the grade passes all its points, so the road follows its line; give exact = true")
        return follow()

    def place(self, grid: Grid) -> Strip:
        if self._is_exact(grid):
            return disc_around(Strip(np.concatenate(self._ways(grid)), self._width(grid)))
        line = self._line(grid)
        return Strip(line, _DETOUR * float(np.ptp(line[:, :2], axis=0).max()))

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        width = self._width(context.grid)
        return {"width": width, "apron": _APRON * width, "exact": self._is_exact(context.grid)}

    def _is_exact(self, grid: Grid) -> bool:
        if self.exact is not None:
            return self.exact
        ways = self._ways(grid)
        return self.path.is_picked or self.path.given.is_track or len(ways) > 1 or len(ways[0]) > MAX_POINTS

    def _ways(self, grid: Grid) -> list[Doubles]:
        with located("path"):
            return [line for line in self.path.lines(grid) if len(line) > 1]

    def _width(self, grid: Grid) -> float:
        return self.width or min(6.0, grid.longer_side / 100)

    def _line(self, grid: Grid) -> Doubles:
        with located("path"):
            return self.path.line(grid)
