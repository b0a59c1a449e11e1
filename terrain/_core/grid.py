"""Where samples lie. Arrays are [row, column]; row 0 is north and samples are vertices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class Place:
    """The coordinates of a grid's outermost samples (pixel centres), in the units of `crs`."""

    west: float
    south: float
    east: float
    north: float
    crs: str | None = None


@dataclass(frozen=True)
class Grid:
    """One sampling of the land. Grids with the same extents sample the same landscape."""

    columns: int
    rows: int
    extent: float
    """Metres from the first column to the last."""
    extent_north: float
    """Metres from the last row to the first."""
    place: Place | None = None

    @classmethod
    def of(cls, columns: int, rows: int, extent: float = 1.0) -> Grid:
        """A grid of square cells."""
        return cls(columns, rows, extent, extent * ((rows - 1) / (columns - 1)))

    @property
    def cell_size(self) -> float:
        return self.extent / (self.columns - 1)

    @property
    def cell_north(self) -> float:
        """Metres between rows. It differs from `cell_size` for files in degrees and for `resized` grids."""
        return self.extent_north / (self.rows - 1)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def longer_side(self) -> float:
        return max(self.extent, self.extent_north)

    @property
    def shorter_side(self) -> float:
        return min(self.extent, self.extent_north)

    @property
    def whole(self) -> Window:
        return Window(self, 0, 0, self.rows, self.columns)

    def resampled(self, columns: int, rows: int) -> Grid:
        """The same land with other sample counts."""
        return replace(self, columns=columns, rows=rows)

    def resized(self, longest: int) -> Grid:
        """The same land with `longest` samples on its longer side, and cells as square as can be."""
        cell = self.longer_side / (longest - 1)
        return self.resampled(max(round(self.extent / cell), 1) + 1, max(round(self.extent_north / cell), 1) + 1)

    def at_most(self, longest: int) -> Grid:
        """This grid if it has no more samples a side, and else `resized`."""
        return self if max(self.shape) <= longest else self.resized(longest)

    def refined(self, factor: int) -> Grid:
        """The grid that splits each cell `factor` ways."""
        return self.resampled((self.columns - 1) * factor + 1, (self.rows - 1) * factor + 1)


@dataclass(frozen=True)
class Window:
    """A rectangle of a grid's samples, always inside it."""

    grid: Grid
    row: int
    column: int
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def count(self) -> int:
        return self.rows * self.columns

    @property
    def extents(self) -> tuple[float, float]:
        """Metres east and north between its outermost samples."""
        return (self.columns - 1) * self.grid.cell_size, (self.rows - 1) * self.grid.cell_north

    @property
    def corner(self) -> tuple[float, float]:
        """Its south-west sample, in metres east and north of the grid's."""
        return self.column * self.grid.cell_size, (self.grid.rows - self.row - self.rows) * self.grid.cell_north

    @property
    def cells(self) -> Window:
        """Without its last row and column, which leaves the north-west sample of each cell."""
        return replace(self, rows=self.rows - 1, columns=self.columns - 1)

    @property
    def x(self) -> Doubles:
        """Each column's position, 0 in the west to 1 in the east, with shape (1, columns)."""
        return np.arange(self.column, self.column + self.columns)[None, :] / (self.grid.columns - 1)

    @property
    def y(self) -> Doubles:
        """Each row's position, 0 in the south to 1 in the north, with shape (rows, 1)."""
        last = self.grid.rows - 1
        return (last - np.arange(self.row, self.row + self.rows))[:, None] / last

    @property
    def east(self) -> Doubles:
        """`x` in metres."""
        return self.x * self.grid.extent

    @property
    def north(self) -> Doubles:
        """`y` in metres."""
        return self.y * self.grid.extent_north

    @property
    def place(self) -> Place:
        """This window's outermost samples on Earth, or else in metres from the grid's south-west corner."""
        grid = self.grid
        world = grid.place or Place(0.0, 0.0, grid.extent, grid.extent_north)
        across = (world.east - world.west) / (grid.columns - 1)
        down = (world.north - world.south) / (grid.rows - 1)
        return Place(
            west=world.west + self.column * across,
            south=world.south + (grid.rows - self.row - self.rows) * down,
            east=world.east - (grid.columns - self.column - self.columns) * across,
            north=world.north - self.row * down,
            crs=world.crs,
        )

    def positions_in(self, rows: int, columns: int) -> tuple[Doubles, Doubles]:
        """Its rows and columns, as fractional indices of the same land sampled this many times."""
        down = np.arange(self.row, self.row + self.rows) * (rows - 1) / (self.grid.rows - 1)
        across = np.arange(self.column, self.column + self.columns) * (columns - 1) / (self.grid.columns - 1)
        return down, across

    def padded(self, samples: int) -> Window:
        """This window grown on every side, as far as the grid allows."""
        row, column = max(self.row - samples, 0), max(self.column - samples, 0)
        end_row = min(self.row + self.rows + samples, self.grid.rows)
        end_column = min(self.column + self.columns + samples, self.grid.columns)
        return Window(self.grid, row, column, end_row - row, end_column - column)

    def contains(self, other: Window) -> bool:
        return (
            self.grid == other.grid
            and 0 <= other.row - self.row <= self.rows - other.rows
            and 0 <= other.column - self.column <= self.columns - other.columns
        )

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The index that cuts this window out of an array that covers `outer`."""
        row, column = self.row - outer.row, self.column - outer.column
        return slice(row, row + self.rows), slice(column, column + self.columns)

    def blocks(self, rows: int, columns: int) -> Iterator[Window]:
        """Windows of at most this size that cover this one without overlap, north row first."""
        end_row, end_column = self.row + self.rows, self.column + self.columns
        for row in range(self.row, end_row, rows):
            for column in range(self.column, end_column, columns):
                yield Window(self.grid, row, column, min(rows, end_row - row), min(columns, end_column - column))

    def cell_blocks(self, rows: int, columns: int) -> list[Window]:
        """Windows of at most so many cells that share their edge samples, so that every cell is in one of them."""
        return [
            replace(part, rows=part.rows + 1, columns=part.columns + 1) for part in self.cells.blocks(rows, columns)
        ]

    def bands(self, samples: int = 1 << 22) -> Iterator[Window]:
        """Full-width windows of about `samples` samples, north first: the unit of streaming."""
        return self.blocks(max(samples // self.columns, 1), self.columns)
