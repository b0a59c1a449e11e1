"""Between points of the window and places on the map."""

from typing import NamedTuple

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._maths.geometry.polylines import lengths_along
from terrain._viewer.navigation.orbit import Ground, Orbit, Point

_DRAPED_POINTS = 240
_LEAST_SIDE = 500.0


class View(NamedTuple):
    """A spot counts metres from the corner of the land that is drawn, and a place from that of its world."""

    ground: Ground
    orbit: Orbit
    window: Point

    @property
    def side(self) -> float:
        """Metres across the land that is being worked on: the map, or less from near by."""
        return min(*self.ground.span, max(3 * self.orbit.distance, _LEAST_SIDE))

    def spot(self, point: Point) -> Doubles | None:
        return self.ground.hit(self.orbit.eye, self.orbit.ray(point, self.window))

    def place_on_map(self, point: Point) -> Doubles:
        if (place := self.place(point)) is None:
            raise InputError("That is off the map, whose edge is the white line")
        return place

    def place(self, point: Point) -> Doubles | None:
        return None if (spot := self.spot(point)) is None else spot + self.ground.origin

    def place_or_beside(self, point: Point) -> Doubles | None:
        """Beside the map, the pointer is taken to be on level ground. None in the sky."""
        if (place := self.place(point)) is not None:
            return place
        eye, ray = self.orbit.eye, self.orbit.ray(point, self.window)
        drop = float(self.ground.raster.values[::16, ::16].mean()) - eye[2]
        return eye[:2] + ray[:2] * (drop / ray[2]) + self.ground.origin if drop * ray[2] > 0 else None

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
