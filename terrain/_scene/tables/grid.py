"""The `[grid]` table, and the grid that results from it and from the steps."""

import math
from dataclasses import replace
from typing import Self

from pydantic import Field, field_validator, model_validator

from terrain._core.declarations.model import DEFAULT_SIZE
from terrain._core.declarations.parameters import MAX_METRES, MAX_SIDE, Pair, Parameters, Size
from terrain._core.errors import InputError, warn
from terrain._core.grid import Grid, Place, Window
from terrain._core.symmetry import Symmetry, SymmetryName
from terrain._formats.mosaics.crop import Bounds, Crop

DEFAULT_EXTENT = 20000.0


class GridSettings(Parameters):
    size: Size | None = Field(None, description="Samples: N or [columns, rows] (default: 1025, or a file's own).")
    extent: float | None = Field(
        None,
        ge=1e-3,
        le=MAX_METRES,
        description="Metres from the first column to the last (default: 20000, or a file's own).",
    )
    origin: Pair | None = Field(None, description="[east, north] of the south-west sample, in the units of crs.")
    crs: str | None = Field(
        None, description='A CRS such as "EPSG:32632". Without origin, files are reprojected to it; "utm" picks a zone.'
    )
    bounds: Bounds | None = Field(
        None, description="[west, south, east, north] of the part to take, in the source's own coordinates."
    )
    centre: Pair | None = Field(None, description="Takes extent metres around this point of an imported place.")
    symmetry: SymmetryName | None = Field(
        None, description="Makes heights, water and points the same under a mirror (west to east) or a turn."
    )
    window: Bounds | None = Field(
        None,
        description="[west, south, east, north] in metres: the scene is this part of its world, and size counts the "
        "part's samples.",
    )
    points_across: int | None = Field(
        None, ge=1, le=10**9, description="Widens the default spacing of scatters until at most so many span the map."
    )

    @field_validator("bounds", "window", mode="before")
    @classmethod
    def _four_numbers(cls, value: object) -> object:
        if value is not None and not (isinstance(value, list | tuple) and len(value) == 4):
            raise InputError(f"must be four numbers, WEST,SOUTH,EAST,NORTH, not {value!r:.60}")
        return value

    @model_validator(mode="after")
    def _check_cut(self) -> Self:
        for key, sides in (("bounds", self.bounds), ("window", self.window)):
            if sides and not (sides[0] < sides[2] and sides[1] < sides[3]):
                raise InputError(f"{key}: west must be less than east, and south less than north")
        if self.centre and self.bounds:
            raise InputError("give bounds or centre, not both")
        if self.centre and not self.extent:
            raise InputError("centre: needs extent too, the metres across")
        return self

    @property
    def cut(self) -> Crop | None:
        """What is asked of imported files."""
        crs = self.crs if self.origin is None else None
        if not (self.centre and self.extent):
            return Crop(self.bounds, crs=crs) if self.bounds or crs else None
        columns, rows = self.size or (2, 2)
        return Crop(centre=self.centre, extents=(self.extent, self.extent * ((rows - 1) / (columns - 1))), crs=crs)

    @field_validator("crs", mode="before")
    @classmethod
    def _code_as_text(cls, value: object) -> object:
        return f"EPSG:{value}" if isinstance(value, int) else value

    def grid(self, natural: Grid | None, keep_shape: bool) -> Grid:
        """`natural` is the grid that the steps bring. With `keep_shape`, one number sizes its longer side."""
        size = None if self.window else self.size
        if natural is None:
            grid = Grid.of(*(size or (DEFAULT_SIZE, DEFAULT_SIZE)), self.extent or DEFAULT_EXTENT)
        else:
            grid = natural
            if size:
                grid = natural.resized(size[0]) if keep_shape else natural.resampled(*size)
            if self.extent and self.extent != grid.extent:
                if grid.place and grid.place.crs and self.crs is None:
                    warn("grid.extent stretches the file, so its CRS and position were dropped; set crs and origin")
                north = grid.extent_north * self.extent / grid.extent
                grid = replace(grid, extent=self.extent, extent_north=north, place=None)
        # A file that has a CRS was reprojected as it was cut.
        if self.origin is None and (self.crs is None or (grid.place and grid.place.crs)):
            return grid
        return replace(grid, place=self._place(grid))

    def symmetry_of(self, grid: Grid, wraps: bool) -> Symmetry | None:
        if self.symmetry is None:
            return None
        if wraps:
            raise InputError("symmetry: cannot be had on land that repeats; leave out `wrap`")
        if self.symmetry == "quarter-turn" and not (
            grid.columns == grid.rows and math.isclose(grid.extent, grid.extent_north)
        ):
            raise InputError(
                f"symmetry: a quarter-turn needs a square map, not {grid.extent:g} by {grid.extent_north:g} m"
            )
        return Symmetry(self.symmetry, grid.extent, grid.extent_north)

    def part_of(self, world: Grid, keep_shape: bool) -> Window:
        """The scene's samples. A `window` lies on a grid of its own spacing that spans the world."""
        if self.window is None:
            return world.whole
        west, south, east, north = self.window
        if min(west, south) < 0 or east > world.extent * (1 + 1e-9) or north > world.extent_north * (1 + 1e-9):
            raise InputError(
                f"window: must lie within the world, which spans 0 to {world.extent:g} m east and 0 to "
                f"{world.extent_north:g} m north"
            )
        asked = Grid(*(self.size or (DEFAULT_SIZE, DEFAULT_SIZE)), east - west, north - south)
        across, down = asked.cell_size, asked.cell_north
        if keep_shape or not self.size:
            asked = asked.resized(asked.columns)
            across = down = asked.longer_side / (max(asked.shape) - 1)
        grid = world.resampled(round(world.extent / across) + 1, round(world.extent_north / down) + 1)
        if max(grid.shape) > MAX_SIDE:
            finest = world.longer_side / (MAX_SIDE - 1)
            raise InputError(
                f"window: its samples would be {across:.3g} m apart, and this world's can be no closer than "
                f"{finest:.3g} m; use a smaller size or a wider window, which is in metres"
            )
        column = min(round(west / across), grid.columns - asked.columns)
        return Window(grid, max(grid.rows - asked.rows - round(south / down), 0), column, *asked.shape).padded(0)

    def _place(self, grid: Grid) -> Place:
        known = grid.place
        if self.crs and self.crs.strip().lower() == "utm":
            raise InputError('crs: "utm" reprojects a file that has a CRS; else give a code such as "EPSG:32632"')
        origin = self.origin or (known and (known.west, known.south))
        if not origin:
            raise InputError("crs: needs origin too, the [east, north] of the south-west sample")
        west, south = origin
        crs = self.crs or (known.crs if known else None)
        if crs is None:
            return Place(west, south, west + grid.extent, south + grid.extent_north)
        from terrain._formats.georeferencing.crs import parse_crs, place_at

        place = place_at(crs, west, south, grid.extent, grid.extent_north)
        if self.origin and any(self.origin) and abs(west) <= 180 and abs(south) <= 90 and parse_crs(crs).is_projected:
            unit = parse_crs(crs).linear_units
            warn(f"grid.origin: [{west:g}, {south:g}] looks like degrees, but was read in the CRS's unit, the {unit}")
        return place
