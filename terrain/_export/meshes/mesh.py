"""A triangle mesh of the land, read piece by piece so that writers need not hold it.

Positions are (east, north, height) in metres from the whole grid's south-west corner, so tiles fit together
as they are. Triangles run counter-clockwise seen from above.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._scene.land import Land

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Indices = NDArray[np.int64]

PIECE = 1 << 16
"""Vertices or cells at a time: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Vertices:
    positions: Samples
    normals: Samples
    texture: Samples
    """From the texture's top left corner, 0 to 1. Each sample lies on the centre of its own pixel."""
    band: Window
    """The samples that these vertices are among."""
    chosen: Indices | slice
    """Which of them, counted row by row."""


class Mesh(ABC):
    land: Land
    vertex_count: int
    triangle_count: int

    @abstractmethod
    def vertices(self, convert: Callable[[Vertices], Result]) -> Iterator[Result]:
        """`convert` of each run of vertices, in order. It is called on the pool."""

    @abstractmethod
    def triangles(self, convert: Callable[[Indices], Result]) -> Iterator[Result]:
        """`convert` of each run of triangles, given as [triangle, corner] vertex numbers."""

    @abstractmethod
    def corners(self, convert: Callable[[Samples], Result]) -> Iterator[Result]:
        """`convert` of each run of triangles, given as [triangle, corner, axis] positions."""

    @abstractmethod
    def border(self, side: Window) -> Samples:
        """The positions on one of the window's `sides`, west to east or north to south."""

    def rim(self) -> Samples:
        """The positions on the border, counter-clockwise from above, each once."""
        north, east, south, west = map(self.border, sides(self.land.window))
        return np.concatenate([south[:-1], east[:0:-1], north[:0:-1], west[:-1]])


class FullMesh(Mesh):
    """A vertex at every sample and two triangles in every cell."""

    def __init__(self, land: Land) -> None:
        self.land = land
        self.vertex_count = land.window.count
        self.triangle_count = 2 * (land.window.rows - 1) * (land.window.columns - 1)

    def vertices(self, convert: Callable[[Vertices], Result]) -> Iterator[Result]:
        def work(band: Window) -> Result:
            near = self.land.at(band.padded(1))
            require_finite(near)
            texture = texture_at(self.land.window, *_sample_indices(band))
            normals = normals_on(near, band).reshape(-1, 3)
            return convert(Vertices(_positions(near, band), normals, texture, band, slice(None)))

        return converted(work, list(self.land.window.bands(PIECE)), "vertices")

    def triangles(self, convert: Callable[[Indices], Result]) -> Iterator[Result]:
        def work(strip: Window) -> Result:
            return convert(_cells(strip) + (strip.row - self.land.window.row) * strip.columns)

        return converted(work, self._strips(), "triangles")

    def corners(self, convert: Callable[[Samples], Result]) -> Iterator[Result]:
        return converted(
            lambda strip: convert(_positions(self.land, strip)[_cells(strip)]), self._strips(), "triangles"
        )

    def border(self, side: Window) -> Samples:
        return _positions(self.land, side)

    def _strips(self) -> list[Window]:
        window = self.land.window
        return window.cell_blocks(max(PIECE // window.columns, 1), window.columns)


def converted(work: Callable[[Piece], Result], pieces: Sequence[Piece], what: str) -> Iterator[Result]:
    with Task(f"Writing {what}", len(pieces)) as task:
        for result in in_order(work, pieces):
            yield result
            task.advance()


def require_finite(land: Land) -> None:
    """Compute and keep the land's heights, and refuse any that are not finite."""
    land.heights()
    land.range_of(land.window)


def sides(window: Window) -> list[Window]:
    """The north, east, south and west edges."""
    grid, row, column, (rows, columns) = window.grid, window.row, window.column, window.shape
    return [
        Window(grid, row, column, 1, columns),
        Window(grid, row, column + columns - 1, rows, 1),
        Window(grid, row + rows - 1, column, 1, columns),
        Window(grid, row, column, rows, 1),
    ]


def positions_at(window: Window, rows: Indices, columns: Indices, heights: Samples) -> Samples:
    """`rows` and `columns` count from the grid's corner, and broadcast to the shape of `heights`."""
    grid = window.grid
    return _stacked(columns * grid.cell_size, (grid.rows - 1 - rows) * grid.cell_north, heights)


def texture_at(window: Window, rows: Indices, columns: Indices) -> Samples:
    return _stacked((columns - window.column + 0.5) / window.columns, (rows - window.row + 0.5) / window.rows)


def from_bottom(texture: Samples) -> Samples:
    """Texture coordinates from the bottom left corner, as all formats but glTF have them."""
    return np.column_stack([texture[:, 0], 1 - texture[:, 1]])


def normals_on(land: Land, window: Window) -> Samples:
    """Unit normals by central differences. They look past the window, so neighbouring tiles agree."""
    around = window.padded(1)
    heights, inside = land.heights(around).astype(np.float64), window.within(around)
    southward = np.gradient(heights, window.grid.cell_north, axis=0)[inside]
    eastward = np.gradient(heights, window.grid.cell_size, axis=1)[inside]
    up = 1 / np.sqrt(1 + eastward * eastward + southward * southward)
    return _stacked(-eastward * up, southward * up, up).reshape(*window.shape, 3)


def _positions(land: Land, part: Window) -> Samples:
    return positions_at(part, *_sample_indices(part), land.heights(part))


def _stacked(*components: np.ndarray) -> Samples:
    out = np.empty((*np.broadcast_shapes(*(part.shape for part in components)), len(components)), np.float32)
    for axis, part in enumerate(components):
        out[..., axis] = part
    return out.reshape(-1, len(components))


def _sample_indices(window: Window) -> tuple[Indices, Indices]:
    return window.row + np.arange(window.rows)[:, None], window.column + np.arange(window.columns)[None, :]


def _cells(strip: Window) -> Indices:
    width = strip.columns
    north_west = np.arange(strip.count).reshape(strip.shape)[:-1, :-1].reshape(-1, 1)
    return (north_west + np.array([0, width, 1, 1, width, width + 1])).reshape(-1, 3)
