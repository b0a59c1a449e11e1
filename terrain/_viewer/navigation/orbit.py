"""The viewer's camera, which circles a point and keeps the horizon level, and the ground as it sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.grid import Doubles, Samples
from terrain._core.raster import Raster

Point = tuple[float, float]

_STEEPEST = math.radians(89)
_NEAREST = 100.0
"""Metres from its target that the camera can come on a map of any size."""
_RADIANS_PER_POINT = 0.005


@dataclass(frozen=True, eq=False)
class Ground:
    """Heights as they are drawn, by metres east and north of the south-west corner."""

    raster: Raster
    span: Point
    origin: Point = (0, 0)
    """That corner's place in its world."""
    finer: Callable[[Doubles, Doubles], Doubles] | None = None
    """The heights at metres east and north, where more detail is drawn than the raster has."""

    def at(self, places: Doubles) -> Samples | Doubles:
        if self.finer:
            return self.finer(*(np.clip(places[..., axis], 0, self.span[axis]) for axis in (0, 1)))
        rows, columns = self.raster.values.shape
        down, across = (1 - places[..., 1] / self.span[1]) * (rows - 1), places[..., 0] / self.span[0] * (columns - 1)
        return self.raster.at(down, across)

    @cached_property
    def _floor(self) -> float:
        """Finer ground may lie a little under the raster's lowest."""
        return float(self.raster.values.min() - 0.1 * np.ptp(self.raster.values))

    def draped(self, places: Doubles) -> Doubles:
        return np.column_stack([places, self.at(places)])

    def hit(self, origin: Doubles, direction: Doubles) -> Doubles | None:
        """Where a ray first meets the map, as (east, north)."""
        corners = np.array([[0, 0], self.span])
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = np.sort((corners - origin[:2]) / direction[:2], axis=0)
            lowest = (self._floor - origin[2]) / direction[2]
        near = max(np.nanmax(crossings[0]), 0)
        far = min(np.nanmin(crossings[1]), 1.001 * lowest if direction[2] < 0 else np.inf)
        if not near < far < np.inf:
            return None
        points = origin + (near + (far - near) * np.linspace(0, 1, 3000) ** 2)[:, None] * direction
        below = points[:, 2] <= self.at(points)
        if not below.any():
            return None
        points = np.linspace(points[max(int(below.argmax()) - 1, 0)], points[below.argmax()], 32)
        return points[(points[:, 2] > self.at(points))[:-1].sum(), :2]

    def hides(self, points: Doubles, eye: Doubles) -> np.ndarray:
        """Which of these points are behind land, as seen from `eye`."""
        slack = min(1e-3 * max(self.span), 0.01 * float(np.linalg.norm(points - eye, axis=-1).min()))
        sights = points + np.geomspace(0.01, 1, 32)[:, None, None] * (eye - points)
        over_map = ((sights[..., :2] >= 0) & (sights[..., :2] <= self.span)).all(axis=-1)
        return np.logical_or.reduce(over_map & (sights[..., 2] < self.at(sights) - slack))


@dataclass(frozen=True)
class Orbit:
    """Window points count from the top left; `window` is its width and height."""

    target: tuple[float, float, float]
    distance: float
    azimuth: float
    """Radians clockwise from north to the side that the camera looks from."""
    pitch: float
    field_of_view: float
    """Degrees from the window's bottom to its top."""

    @classmethod
    def between(cls, eye: ArrayLike, target: ArrayLike, field_of_view: float) -> "Orbit":
        east, north, up = np.subtract(eye, target).tolist()
        pitch = math.atan2(up, math.hypot(east, north))
        azimuth = math.atan2(east, north) if pitch < _STEEPEST + 0.01 else math.pi
        x, y, z = np.asarray(target).tolist()
        return cls((x, y, z), math.hypot(east, north, up), azimuth, min(pitch, _STEEPEST), field_of_view)

    @property
    def eye(self) -> Doubles:
        return self.target - self.distance * self._axes()[2]

    def turned(self, shift: Point) -> "Orbit":
        pitch = min(max(self.pitch + shift[1] * _RADIANS_PER_POINT, min(self.pitch, 0)), _STEEPEST)
        return replace(self, azimuth=self.azimuth + shift[0] * _RADIANS_PER_POINT, pitch=pitch)

    def panned(self, shift: Point, window: Point, ground: Ground) -> "Orbit":
        """The land at the window's centre follows the pointer."""
        metres = self.distance / self._focal_length(window)
        ahead = -np.array([math.sin(self.azimuth), math.cos(self.azimuth)]) / max(math.sin(self.pitch), 0.35)
        moved = self.target[:2] + metres * (shift[1] * ahead - shift[0] * self._axes()[0, :2])
        east, north = np.clip(moved, 0, ground.span).tolist()
        return replace(self, target=(east, north, self.target[2]))

    def zoomed(self, notches: float, ground: Ground, spot: Doubles | None = None) -> "Orbit":
        """The ground at `spot` keeps its place in the window."""
        size = max(ground.span)
        farthest = max(0.9 * size / math.tan(math.radians(self.field_of_view) / 2), self.distance)
        distance = min(max(self.distance * 0.85**notches, min(size / 200, _NEAREST)), farthest)
        pivot = np.array(self.target) if spot is None else ground.draped(spot[None])[0]
        target = pivot + (self.target - pivot) * (distance / self.distance)
        east, north = np.clip(target[:2], np.minimum(self.target[:2], 0), np.maximum(self.target[:2], ground.span))
        return replace(self, target=(float(east), float(north), float(target[2])), distance=distance)

    def above(self, ground: Ground) -> "Orbit":
        """Tilted, and if need be drawn back, until the camera is out of the ground."""
        orbit = self
        while orbit.eye[2] < ground.at(orbit.eye[None])[0] + 0.01 * orbit.distance:
            if orbit.pitch < _STEEPEST:
                orbit = replace(orbit, pitch=min(orbit.pitch + 0.01, _STEEPEST))
            else:
                orbit = replace(orbit, distance=1.1 * orbit.distance)
        return orbit

    def project(self, points: Doubles, window: Point) -> Doubles:
        """Where points of the world lie in the window; NaN for those behind the camera."""
        seen = (points - self.eye) @ self._axes().T
        depth = np.where(seen[:, 2:] > 1e-3 * self.distance, seen[:, 2:], np.nan)
        return np.divide(window, 2) + self._focal_length(window) * seen[:, :2] / depth

    def ray(self, point: Point, window: Point) -> Doubles:
        """The direction from the camera through a point of the window."""
        return np.array([point[0] - window[0] / 2, point[1] - window[1] / 2, self._focal_length(window)]) @ self._axes()

    def _focal_length(self, window: Point) -> float:
        return window[1] / 2 / math.tan(math.radians(self.field_of_view) / 2)

    def _axes(self) -> Doubles:
        """Rightward, downward and forward."""
        east, north, level = math.sin(self.azimuth), math.cos(self.azimuth), math.cos(self.pitch)
        forward = -np.array([east * level, north * level, math.sin(self.pitch)])
        right = np.array([-north, east, 0])
        return np.array([right, np.cross(forward, right), forward])
