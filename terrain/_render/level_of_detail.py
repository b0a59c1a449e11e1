"""From where the land will be seen, and so how much detail each part of it needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Doubles
from terrain._render.draw_data import Camera

_MOST_PLACES = 24
_MOST_ROWS = 1440
"""Larger pictures get the detail of this one, which bounds their memory."""


@dataclass(frozen=True)
class LevelOfDetail:
    cameras: tuple[Camera, ...]
    rows: int
    """Of pixels in the picture."""
    aspect: float | None = None
    """The picture's width over its height, if the camera will not turn. What it cannot see is then left out."""

    @classmethod
    def around(cls, cameras: Sequence[Camera], rows: int) -> "LevelOfDetail":
        """For cameras that may look any way."""
        apart = tuple({camera.position: camera for camera in cameras}.values())
        return cls(apart[:: -(-len(apart) // _MOST_PLACES)], rows)

    @property
    def centre(self) -> Doubles:
        return np.mean([camera.position for camera in self.cameras], axis=0)

    @property
    def pixel(self) -> float:
        """Metres at unit distance, or at any distance without perspective."""
        return 2 * self.cameras[0].half_height / min(self.rows, _MOST_ROWS)

    def distance(self, points: Doubles) -> Doubles:
        """To the nearest camera."""
        ways = (points - camera.position for camera in self.cameras)
        return np.sqrt(np.minimum.reduce([np.einsum("...i,...i", way, way) for way in ways]))

    def footprint(self, points: Doubles, radius: float | Doubles = 0.0) -> Doubles:
        """The least metres that a pixel spans, within `radius` of each point."""
        if self.cameras[0].map_height:
            return np.full(points.shape[:-1], self.pixel)
        return self.pixel * np.maximum(self.distance(points) - radius, 0)

    def sees(self, points: Doubles, radius: float | Doubles) -> NDArray[np.bool_]:
        """Whether a ball around each point may reach into the picture."""
        if self.aspect is None:
            return np.ones(points.shape[:-1], bool)
        camera = self.cameras[0]
        across, up, ahead = np.moveaxis((points - camera.position) @ camera.axes().T, -1, 0)
        tall, wide = camera.half_height, camera.half_height * self.aspect
        if camera.map_height:
            return (np.abs(across) < wide + radius) & (np.abs(up) < tall + radius)
        beside = np.abs(across) - wide * ahead < radius * np.hypot(1, wide)
        return beside & (np.abs(up) - tall * ahead < radius * np.hypot(1, tall))
