"""Between points of the window and places on the map."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles
from terrain._maths.geometry.polylines import lengths_along
from terrain._viewer.navigation.orbit import Ground, Orbit, Point

_DRAPED_POINTS = 240


class View(NamedTuple):
    """A spot counts metres from the corner of the land that is drawn, and a place from that of its world."""

    ground: Ground
    orbit: Orbit
    window: Point

    def spot(self, point: Point) -> Doubles | None:
        return self.ground.hit(self.orbit.eye, self.orbit.ray(point, self.window))

    def place(self, point: Point) -> Doubles | None:
        return None if (spot := self.spot(point)) is None else spot + self.ground.origin

    def height(self, place: Doubles) -> float:
        """As it is drawn."""
        return float(self.ground.at((place - self.ground.origin)[None])[0])

    def seen(self, places: Doubles) -> Doubles:
        """Where places on the ground lie in the window; NaN behind the camera."""
        return self.orbit.project(self.ground.draped(places - self.ground.origin), self.window)

    def line(self, corners: Doubles, hiding: bool = False) -> Doubles:
        """A line through these places as it lies on the ground. With `hiding`, it is NaN behind land."""
        along = lengths_along(corners)
        metres = np.union1d(along, np.linspace(0, along[-1], _DRAPED_POINTS))
        places = np.column_stack([np.interp(metres, along, corners[:, axis]) for axis in (0, 1)])
        points = self.ground.draped(places - self.ground.origin)
        seen = self.orbit.project(points, self.window)
        return np.where(self.ground.hides(points, self.orbit.eye)[:, None], np.nan, seen) if hiding else seen


def circle(centre: Doubles, radius: float) -> Doubles:
    """Its corners, from the east and back to it."""
    turns = np.linspace(0, 2 * np.pi, 49)
    return centre + radius * np.column_stack([np.cos(turns), np.sin(turns)])


def rectangle(corner: Doubles, opposite: Doubles) -> Doubles:
    return corner + np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * (opposite - corner)
