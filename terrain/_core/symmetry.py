"""The mirrorings and turns under which a land can be the same, for arrays, windows and points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from terrain._core.changes import Box, box_around, part_within
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.smoothstep import smoothstep

SymmetryName = Literal["mirror", "half-turn", "quarter-turn"]


class Move(NamedTuple):
    """Exchanges rows and columns if it `swaps`, and then reverses either."""

    swaps: bool = False
    reverses_rows: bool = False
    reverses_columns: bool = False

    @property
    def inverse(self) -> "Move":
        return Move(True, self.reverses_columns, self.reverses_rows) if self.swaps else self

    def array(self, values: np.ndarray) -> np.ndarray:
        values = values.T if self.swaps else values
        return values[:: -1 if self.reverses_rows else 1, :: -1 if self.reverses_columns else 1]

    def window(self, window: Window) -> Window:
        if self.swaps:
            grid = window.grid.resampled(window.grid.rows, window.grid.columns)
            window = Window(grid, window.column, window.row, window.columns, window.rows)
        row = window.grid.rows - window.row - window.rows if self.reverses_rows else window.row
        column = window.grid.columns - window.column - window.columns if self.reverses_columns else window.column
        return Window(window.grid, row, column, window.rows, window.columns)

    def bearings(self, degrees: Doubles) -> Doubles:
        """Of directions that are measured anticlockwise from east."""
        degrees = 270 - degrees if self.swaps else degrees
        degrees = -degrees if self.reverses_rows else degrees
        return (180 - degrees if self.reverses_columns else degrees) % 360

    def read(self, reader: Callable[[Window], Samples], window: Window) -> Samples:
        """For each sample of the window, the value at its image."""
        return self.inverse.array(reader(self.window(window)))


_MOVES = {
    "mirror": (Move(), Move(False, False, True)),
    "half-turn": (Move(), Move(False, True, True)),
    "quarter-turn": (Move(), Move(True, True, False), Move(False, True, True), Move(True, False, True)),
}


@dataclass(frozen=True)
class Symmetry:
    """Its sector is the part that the rest repeats: the west half, or for quarter-turns the south-west quarter."""

    name: SymmetryName
    extent: float
    extent_north: float

    @property
    def moves(self) -> tuple[Move, ...]:
        """The first leaves all in place."""
        return _MOVES[self.name]

    def points(self, move: Move, points: Doubles) -> Doubles:
        """The images of rows of east and north. Further columns stay as they are."""
        east, north = points[:, 0], points[:, 1]
        if move.swaps:
            east, north = self.extent_north - north, self.extent - east
        east = self.extent - east if move.reverses_columns else east
        return np.column_stack([east, self.extent_north - north if move.reverses_rows else north, points[:, 2:]])

    def box(self, move: Move, box: Box) -> Box:
        return box_around(self.points(move, np.reshape(box, (2, 2))), 0.0) if box[0] <= box[2] else box

    def sector(self, margin: float = 0.0) -> Box:
        """With `margin` metres more towards the other sectors."""
        north = self.extent_north / 2 + margin if self.name == "quarter-turn" else np.inf
        return -np.inf, -np.inf, self.extent / 2 + margin, north

    def in_sector(self, east: Doubles, north: Doubles, margin: float = 0.0) -> np.ndarray:
        limits = self.sector(margin)
        return (east < limits[2]) & (north < limits[3])

    def _weights(self, window: Window, seam: float) -> Doubles:
        """1 in the sector, falling to 0 over `seam` metres on either side of its edge. Its images sum to 1."""
        weights = smoothstep(window.east - self.extent / 2, seam, -seam)
        if self.name == "quarter-turn":
            return weights * smoothstep(window.north - self.extent_north / 2, seam, -seam)
        return np.broadcast_to(weights, window.shape)

    def repeated(self, reader: Callable[[Window], Samples], window: Window, seam: float) -> Samples:
        """The sector's values everywhere, fading into their images over `seam` metres on each side of a border."""
        terms, shares, known = [], [], dict[Window, Samples]()
        for move in self.moves:
            image, term = move.window(window), np.zeros(window.shape)
            weights = self._weights(image, seam)
            if part := part_within(image, self.sector(seam)):
                if part not in known:
                    known[part] = reader(part)
                move.array(term)[part.within(image)] = weights[part.within(image)] * known[part]
            terms.append(term)
            shares.append(move.inverse.array(weights))
        return np.asarray(summed(terms) / summed(shares), np.float32)

    def greatest(self, reader: Callable[[Window], Samples], window: Window) -> Samples:
        """The greatest of the values at each sample's images."""
        images = {image: reader(image) for image in {move.window(window) for move in self.moves}}
        return np.maximum.reduce([move.read(images.__getitem__, window) for move in self.moves])


def summed(terms: Sequence[np.ndarray]) -> np.ndarray:
    """One term for each move, added so that every image of a sample gets the same bits."""
    return terms[0] + terms[1] if len(terms) == 2 else (terms[0] + terms[2]) + (terms[1] + terms[3])
