"""The steps `mountain`, `valley` and `lake`."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import Metres
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid
from terrain._core.surface import Surface
from terrain._landforms.shapes import Several, Shape, Strip, disc_around
from terrain._scene.places import Area, Drawn, Exact, Length, require_length
from terrain._scene.step import Step, StepContext

_MOST_SUMMITS = 200
_MOST_LAKES = 30
_NARROWEST, _WIDEST = 1e-4, 4
"""As shares of the map's longer side."""
_LAKE_RADIUS = 0.06
"""By default, as a share of the shorter side."""


class _Feature(Step):
    erodes: ClassVar[bool] = True
    """Whether, as a local edit, it gets side valleys as well as detail."""

    local: bool | None = Field(
        None,
        description="Edit the finished land, and move no ground beyond the feature "
        "(default: after erode, detail or rivers).",
    )

    def is_local(self, by_default: bool) -> bool:
        return by_default if self.local is None else self.local

    def apply(self, below: Surface, context: StepContext) -> Surface:
        drawn = self.drawn_on(below, context)
        if not context.local:
            return drawn
        from terrain._landforms.edits.local_edit import local_edit

        return local_edit(drawn, below, context.grid, context.seed, self.erodes)

    @abstractmethod
    def drawn_on(self, below: Surface, context: StepContext) -> Surface: ...

    def _side(self, grid: Grid) -> float:
        return self.sizing_side(grid.shorter_side)

    def _require_fitting(self, key: str, metres: float | None, grid: Grid) -> None:
        require_length(key, metres, _NARROWEST * self.sizing_side(grid.longer_side), _WIDEST * grid.longer_side)


class Mountain(_Feature):
    """Raise a peak, or a ridge through several, with spurs and faces."""

    path: Drawn = Field(
        description="Summits [[east, north, height], ...], or a vector file. Heights are of the finished land."
    )
    width: Length | None = Field(
        None, description="Metres from foot to foot (default: half the map for a peak, a third for a ridge)."
    )

    def check(self, grid: Grid) -> None:
        self._require_fitting("width", self.width, grid)
        if (count := np.isfinite(_line(self.path, grid)[:, 2]).sum()) > _MOST_SUMMITS:
            raise InputError(f"path: has {count} points with a height, and the limit is {_MOST_SUMMITS}; simplify it")

    def place(self, grid: Grid) -> Strip:
        return Strip(_line(self.path, grid), self._width(grid) / 2)

    def drawn_on(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.drawn.mountain import raise_mountain

        grid = context.grid
        return raise_mountain(below, grid, context.seed, _line(self.path, grid), self._width(grid))

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"width": self._width(context.grid)}

    def _width(self, grid: Grid) -> float:
        return self.width or self._side(grid) / (2 if len(_line(self.path, grid)) == 1 else 3)


class Valley(_Feature):
    """Cut a valley that the main river will follow."""

    path: Drawn = Field(
        description="Points [[east, north], ...] from source to mouth, or a vector file. A third number is the "
        "floor's height."
    )
    width: Length | None = Field(None, description="Metres from rim to rim (default: a fifth of the map).")
    depth: Length | None = Field(
        None, description="Metres under the ground where no height is given (default: a tenth of the width)."
    )

    def check(self, grid: Grid) -> None:
        self._require_fitting("width", self.width, grid)
        path = _line(self.path, grid)
        if len(path) < 2:
            raise InputError("path: needs two or more different points, from the source to the mouth")
        given = np.flatnonzero(np.isfinite(path[:, 2]))
        if (climbs := np.diff(path[given, 2]) > 0).any():
            low, high = given[climbs.argmax()], given[climbs.argmax() + 1]
            raise InputError(
                f"path: climbs from {path[low, 2]:g} m at point {low + 1} to {path[high, 2]:g} m at point "
                f"{high + 1}; the river runs from the first point to the last"
            )
        if len(path) > 3:
            import shapely

            if not shapely.is_simple(line := shapely.linestrings(path[:, :2])) or shapely.is_closed(line):
                raise InputError("path: crosses itself, which a river cannot")

    def place(self, grid: Grid) -> Strip:
        return Strip(_line(self.path, grid), self._width(grid) / 2)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"width": self._width(context.grid), "depth": self._width(context.grid) / 10}

    def _width(self, grid: Grid) -> float:
        return self.width or self._side(grid) / 5

    def drawn_on(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.drawn.valley import cut_valley

        grid = context.grid
        width = self._width(grid)
        depth = self.in_force("depth", below, context)
        return cut_valley(below, grid, context.seed, _line(self.path, grid), width, depth, context.sea_level)


class LakeStep(_Feature, Area):
    """Sink a lake with a natural shore, and banks that hold it."""

    erodes = False

    radius: Length | None = Field(None, description="Metres from the centre to the shore (default: 6% of the map).")
    level: Metres | None = Field(None, description="Metres of the water's surface (default: from the ground around).")
    depth: Length | None = Field(None, description="Metres of water at the deepest (default: 8% of the radius).")
    exact: Exact = None

    def check(self, grid: Grid) -> None:
        self._require_fitting("radius", self.radius, grid)
        if self.outline is None:
            self.refuse_changed("exact", because="applies only with an outline")
        if (count := len(self.polygons(grid))) > _MOST_LAKES and not self._is_exact(count):
            raise InputError(f"outline: holds {count} lakes, and the limit is {_MOST_LAKES} unless they are exact")
        self.shape(grid, 1.0)

    def is_local(self, by_default: bool) -> bool:
        """An exact lake is not weathered."""
        return super().is_local(by_default) and not (self.outline and self._is_exact(self.outline.count("polygon")))

    def _is_exact(self, count: int) -> bool:
        return (
            bool(self.outline and (self.outline.is_picked or count > _MOST_LAKES)) if self.exact is None else self.exact
        )

    def place(self, grid: Grid) -> Strip:
        return disc_around(self.shape(grid, _LAKE_RADIUS * self._side(grid)))

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        from terrain._landforms.drawn.lake import DEPTH

        if self.outline:
            return {"exact": self._is_exact(self.outline.count("polygon"))}
        radius = self.radius or _LAKE_RADIUS * self._side(context.grid)
        return {"radius": radius, "depth": DEPTH * radius, "exact": False}

    def drawn_on(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.drawn.lake import fill_lakes

        if self.level is not None and context.sea_level is not None and self.level < context.sea_level:
            warn(f"lake: level {self.level:g} is below water.level, so the lake fills up to {context.sea_level:g} m")
        if (shores := self.polygons(context.grid)) and self._is_exact(len(shores)):
            from terrain._landforms.surveyed.areas import sink_lakes

            return sink_lakes(below, context.grid, shores, self.level, self.depth, context.sea_level)
        parts = self._parts(context.grid)
        return fill_lakes(
            below, context.grid, context.seed, parts, self.level, self.depth, context.sea_level, context.local
        )

    def _parts(self, grid: Grid) -> list[Shape]:
        shape = self.shape(grid, _LAKE_RADIUS * self._side(grid))
        parts = shape.parts if isinstance(shape, Several) else (shape,)
        return [part for part in parts if part.near(grid.resampled(2, 2).whole, 0.0)]


def _line(path: Drawn, grid: Grid) -> Doubles:
    with located("path"):
        return path.line(grid)
