"""Judging what cameras would see, from a few lines of sight each."""

import math
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._render.draw_data import Camera, GroundSurface, towards

_COLUMNS = np.linspace(-1, 1, 19)
_STEPS = np.geomspace(0.03, 3, 72, dtype=np.float32)
"""Distances along a line of sight, in units of the ground's scope."""


@dataclass(frozen=True)
class SightLines:
    """Points along the lines of sight. Axes are camera, column of the picture, and distance."""

    ground: GroundSurface
    x: Doubles
    y: Doubles
    z: Doubles
    skyline: Doubles
    """How far up the picture, from 0 to 1, the land reaches in each column."""
    area: Doubles
    """The share of the visible land that each point stands for."""

    @classmethod
    def of(cls, ground: GroundSurface, cameras: list[Camera], aspect: float) -> "SightLines":
        eye = np.array([camera.position for camera in cameras])
        east, north, up = (np.array([camera.target for camera in cameras]) - eye).T
        heading, pitch = np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))
        half = math.radians(cameras[0].field_of_view / 2)
        turn = (heading[:, None] + np.arctan(_COLUMNS * aspect * np.tan(half)))[..., None]
        eye, turn, pitch = (values.astype(np.float32) for values in (eye, turn, pitch))
        reach = _STEPS * float(ground.scope)
        x, y = eye[:, :1, None] + np.sin(turn) * reach, eye[:, 1:2, None] + np.cos(turn) * reach
        z = ground.surface(x, y)
        level = (np.arctan((z - eye[:, 2:, None]) / reach) - pitch[:, None, None]) / (2 * half) + 0.5
        skyline = np.maximum.accumulate(np.clip(level, 0, 1), axis=2)
        area = np.diff(skyline, axis=2, prepend=np.float32(0))
        return cls(ground, x, y, z, skyline[..., -1], area / np.maximum(area.sum((1, 2), keepdims=True), 1e-9))

    def share(self, where: np.ndarray) -> Doubles:
        return (self.area * where).sum((1, 2))

    def score(self, lakes: Samples) -> Doubles:
        """A good view has depth, every zone from valley to summit, some water, and a peak against the sky."""
        ground, share, skyline = self.ground, self.share, self.skyline
        at_sea = self.z <= (-np.inf if ground.sea is None else ground.sea)
        seen, fresh = self.area > 0, np.zeros_like(at_sea)
        fresh[seen] = ground.read([lakes], self.x[seen], self.y[seen]) > 0.5
        wet = share(at_sea | fresh)
        altitude = (self.z - ground.floor) / max(ground.high - ground.floor, 1e-9)
        zone = (altitude >= 0.2).view(np.int8) + (altitude >= 0.45) + (altitude >= 0.7)
        cropped = (seen & ~at_sea)[:, [0, -1]].any(axis=2).sum(axis=1)
        valley_floor = (np.abs(np.gradient(self.z, _STEPS * ground.scope, axis=2)) < 0.07) & (zone < 2) & (_STEPS < 0.7)
        depth = np.log(_STEPS)
        summit = (skyline * (np.abs(_COLUMNS) < 0.5)).max(axis=1)
        return (
            1.5 * sum(np.sqrt(share(zone == level)) for level in range(4))
            + 1.8 * np.minimum(np.sqrt(np.abs(share(depth**2) - share(depth) ** 2)), 0.5)
            + 1.2 * np.sqrt(np.minimum(wet, 0.25))
            + 2.5 * np.minimum(share(at_sea), 0.3)
            + 1.6 * np.sqrt(np.minimum(share(valley_floor), 0.15))
            + 4 * np.minimum(summit - skyline.mean(axis=1), 0.1)
            - 4 * np.maximum(0.76 - summit, 0)
            - 10 * np.maximum(skyline.max(axis=1) - 0.86, 0)
            - 4 * np.maximum(skyline[:, [0, -1]].max(axis=1) - summit + 0.04, 0)
            - (0.6 * cropped + 2.5 * abs(wet - 0.55) if ground.sinking else 2 * np.maximum(wet - 0.5, 0))
            - share(((ground.beyond(self.x, self.y) > 0) & ~at_sea) * np.where(_STEPS < 0.8, 3, 1.2).astype(np.float32))
            - 4 * share(_STEPS < 0.17)
            - 2 * share((_STEPS < 0.3) & (zone >= 2))
        )

    def sunlit(self, azimuth: float, elevation: float) -> float:
        """The share of the first camera's land that is well lit."""
        seen = (self.area[0] > 0) & (self.z[0] > self.ground.floor)
        east, north, up = towards(azimuth, elevation)[:, None] * np.geomspace(0.004, 0.5, 20) * self.ground.scope
        x, y, z = (values[0][seen][:, None] for values in (self.x, self.y, self.z))
        clear, area = (self.ground.surface(x + east, y + north) < z + 0.8 * up).all(axis=1), self.area[0][seen]
        return float(area @ clear / max(area.sum(), 1e-9))
