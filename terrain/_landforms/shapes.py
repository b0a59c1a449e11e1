"""Areas on the map, in metres east and north of its south-west corner."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from terrain._core.changes import Box, box_around, box_of, part_within, spare_metres, widened
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.smoothstep import smoothstep
from terrain._maths.geometry.polylines import enclosed, nearest


class Shape(ABC):
    @abstractmethod
    def distance(self, window: Window, reach: float) -> Samples:
        """Metres from each sample to the edge, negative inside. It is held within `reach` either way."""

    @property
    @abstractmethod
    def box(self) -> Box:
        """West, south, east and north."""

    def near(self, window: Window, reach: float) -> bool:
        """False if no sample of the window is within `reach`: a quick way to skip it."""
        west, south, east, north = self.box
        x, y = window.east[0], window.north[:, 0]
        return bool(x[0] - reach <= east and x[-1] + reach >= west and y[-1] - reach <= north and y[0] + reach >= south)

    def cover(self, window: Window, softness: float = 0.0) -> Samples:
        """1 inside and 0 outside, changing over `softness` metres or else over one cell."""
        width = max(softness, window.grid.cell_size, window.grid.cell_north)
        return smoothstep(0.5 - self.distance(window, width) / np.float32(width))


@dataclass(frozen=True, eq=False)
class Strip(Shape):
    """The ground within `radius` of a line. With one point it is a disc."""

    points: Doubles
    radius: float

    def distance(self, window: Window, reach: float) -> Samples:
        return np.clip(
            nearest(self.points, window, self.radius + 2 * reach)[0] - np.float32(self.radius), -reach, reach
        )

    @property
    def box(self) -> Box:
        return box_around(self.points, self.radius)


@dataclass(frozen=True, eq=False)
class Polygon(Shape):
    rings: tuple[Doubles, ...]
    """The outline and then its holes. Each ends on its first point."""

    def distance(self, window: Window, reach: float) -> Samples:
        edge = reduce(np.minimum, (nearest(ring, window, reach)[0] for ring in self.rings))
        return np.where(reduce(np.logical_xor, (enclosed(ring, window) for ring in self.rings)), -edge, edge)

    @cached_property
    def box(self) -> Box:
        return box_around(self.rings[0], 0.0)


@dataclass(frozen=True, eq=False)
class Several(Shape):
    parts: tuple[Shape, ...]

    def distance(self, window: Window, reach: float) -> Samples:
        distance = np.full(window.shape, reach, np.float32)
        for part, within in self.reaching(window, reach):
            place = distance[within.within(window)]
            np.minimum(place, self.parts[part].distance(within, reach), out=place)
        return distance

    def reaching(self, window: Window, reach: float) -> Iterator[tuple[int, Window]]:
        """The number of each part that is within `reach` of the window, with the samples that it may reach."""
        reach += spare_metres(window)
        around = widened(box_of(window), reach)
        near = (self._boxes[:, :2] <= around[2:]).all(axis=1) & (self._boxes[:, 2:] >= around[:2]).all(axis=1)
        for number in np.flatnonzero(near).tolist():
            if part := part_within(window, widened(self._boxes[number], reach)):
                yield number, part

    @cached_property
    def box(self) -> Box:
        return box_around(self._boxes.reshape(-1, 2), 0.0)

    @cached_property
    def _boxes(self) -> Doubles:
        return np.reshape([part.box for part in self.parts], (-1, 4))


def disc_around(shape: Shape) -> Strip:
    """It holds the corners of the shape's box."""
    corners = np.reshape(shape.box, (2, 2))
    return Strip(corners.mean(axis=0)[None], float(np.hypot(*np.ptp(corners, axis=0))) / 2)
