"""Walking and flying. The camera is still an `Orbit`, around a point a few metres ahead."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from terrain._core.grid import Doubles
from terrain._maths.geometry.polylines import lengths_along
from terrain._render.draw_data import EYE_HEIGHT, GroundSurface
from terrain._viewer.navigation.orbit import Orbit, Point

KEYS = {"w", "a", "s", "d", "up", "down", "left", "right", "prior", "next", "space"}

_AHEAD = 20.0
_LENS = 55.0
_STRIDE = 5.0
"""Metres a second on foot. A flier covers half its height above the ground."""
_TURNING = 1.2
_RADIANS_PER_POINT = 0.004
_STEEPEST = math.radians(85)
_ROAD_REACH = 40.0


def standing(ground: GroundSurface, place: Doubles, bearing: float, pitch: float = 0.03) -> Orbit:
    """`bearing` is radians clockwise from north."""
    return _placed(np.array([*place, _floor(ground, place)]), Orbit((0, 0, 0), _AHEAD, bearing + math.pi, pitch, _LENS))


def aloft(orbit: Orbit) -> Orbit:
    return _placed(orbit.eye, replace(orbit, distance=_AHEAD))


def looked(orbit: Orbit, shift: Point) -> Orbit:
    """The view turns the way that the pointer moves."""
    pitch = min(max(orbit.pitch + shift[1] * _RADIANS_PER_POINT, -_STEEPEST), _STEEPEST)
    return _placed(orbit.eye, replace(orbit, azimuth=orbit.azimuth + shift[0] * _RADIANS_PER_POINT, pitch=pitch))


def clearance(orbit: Orbit, ground: GroundSurface) -> float:
    return float(orbit.eye[2]) - _floor(ground, orbit.eye[:2]) + EYE_HEIGHT


def settled(orbit: Orbit, ground: GroundSurface, walking: bool) -> Orbit:
    """A walker stays on the map and on its surface, and a flier near it and above it."""
    eye, reach = orbit.eye, 0 if walking else 2 * ground.size
    place = np.clip(eye[:2], -reach, (ground.width + reach, ground.depth + reach))
    floor = _floor(ground, place)
    moved = np.array([*place, floor if walking else min(max(eye[2], floor), ground.high + 4 * ground.size)])
    return orbit if np.allclose(moved, eye, 0, 1e-6) else _placed(moved, orbit)


def advanced(
    orbit: Orbit, ground: GroundSurface, walking: bool, keys: Collection[str], seconds: float, haste: float = 1
) -> Orbit:
    """Where these keys take the camera in this time."""

    def pull(forth: set[str], back: set[str]) -> int:
        return (not forth.isdisjoint(keys)) - (not back.isdisjoint(keys))

    eye, turned = orbit.eye, replace(orbit, azimuth=orbit.azimuth + pull({"right"}, {"left"}) * _TURNING * seconds)
    east, north, pitch = -math.sin(turned.azimuth), -math.cos(turned.azimuth), 0 if walking else turned.pitch
    way = pull({"w", "up"}, {"s", "down"}) * np.array([east, north, -math.tan(pitch)]) * math.cos(pitch)
    way += pull({"d"}, {"a"}) * np.array([north, -east, 0]) + (0, 0, pull({"prior", "space"}, {"next"}))
    speed = _STRIDE if walking else max(clearance(orbit, ground) / 2, 2 * _STRIDE)
    return settled(_placed(eye + way * speed * haste * seconds, turned), ground, walking)


def along_road(
    orbit: Orbit, ground: GroundSurface, roads: Sequence[Doubles], seconds: float, haste: float = 1
) -> Orbit | None:
    """Further along the nearest road, the way that the walker faces; None if there is none near."""
    here = orbit.eye[:2]
    nearest = [(*_nearest(road[:, :2], here), number) for number, road in enumerate(roads)]
    if not nearest or min(nearest)[0] > _ROAD_REACH:
        return None
    _, start, number = min(nearest)
    line, along = roads[number], lengths_along(roads[number])

    def at(metres: float) -> Doubles:
        return np.array([np.interp(metres, along, line[:, axis]) for axis in (0, 1)])

    sense = 1 if (at(start + 2) - at(start - 2)) @ (orbit.target[:2] - here) >= 0 else -1
    if not seconds and min(start, along[-1] - start) < _AHEAD:
        # Set down at an end, one faces the road.
        sense = 1 if start < along[-1] / 2 else -1
    reached = float(np.clip(start + sense * _STRIDE * haste * seconds, 0, along[-1]))
    east, north = at(reached + sense * 6) - at(reached - sense * 1)
    facing = replace(orbit, azimuth=math.atan2(east, north) + math.pi)
    return settled(_placed(np.array([*at(reached), 0]), facing), ground, walking=True)


def _nearest(line: Doubles, place: Doubles) -> tuple[float, float]:
    """Metres to the line, and along it."""
    steps, along = np.diff(line, axis=0), lengths_along(line)
    shares = np.clip(((place - line[:-1]) * steps).sum(axis=1) / np.maximum(np.diff(along) ** 2, 1e-12), 0, 1)
    away = np.hypot(*(line[:-1] + shares[:, None] * steps - place).T)
    best = int(away.argmin())
    return float(away[best]), float(along[best] + shares[best] * (along[best + 1] - along[best]))


def _floor(ground: GroundSurface, place: Doubles) -> float:
    return float(ground.surface(place[:1], place[1:2])[0]) + EYE_HEIGHT


def _placed(eye: Doubles, orbit: Orbit) -> Orbit:
    east, north, up = (orbit.target + (eye - orbit.eye)).tolist()
    return replace(orbit, target=(east, north, up))
