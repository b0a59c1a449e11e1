"""The map and its rings side by side in one texture, so that a shader reads any of them at the cost of one."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from terrain._render.draw_data import MOST_RINGS, GroundMaps, GroundSurface, Scenery

_MARGIN = 16
"""Samples by which each edge is continued, so that mipmaps do not mix neighbours."""


class Atlas:
    def __init__(self, ground: GroundSurface) -> None:
        self._ground = ground
        shapes = [heights.shape for heights in ground.height_levels]
        margin = self._margin = _MARGIN if len(shapes) > 1 else 0
        widest = max(max(columns for _, columns in shapes) + 2 * margin, 2000 if len(shapes) > 1 else 0)
        self._corners, top, left, bottom, right = [], 0, 0, 0, 0
        for rows, columns in shapes:
            if left + columns + 2 * margin > widest:
                top, left = bottom, 0
            self._corners.append((top, left))
            left += columns + 2 * margin
            bottom, right = max(bottom, top + rows + 2 * margin), max(right, left)
        self._shape = bottom, right

    def packed(self, levels: Sequence[np.ndarray]) -> np.ndarray:
        """From an image of each of the ground's boxes."""
        if len(levels) == 1:
            return levels[0]
        whole = np.zeros((*self._shape, *levels[0].shape[2:]), levels[0].dtype)
        for (top, left), image in zip(self._corners, levels, strict=True):
            padded = np.pad(image, [(self._margin,) * 2] * 2 + [(0, 0)] * (image.ndim - 2), "edge")
            whole[top : top + padded.shape[0], left : left + padded.shape[1]] = padded
        return whole

    def uniforms(self) -> dict[str, Any]:
        """Each level's box, and where its south-west sample lies in the texture with the change per metre."""
        ground, (height, width) = self._ground, self._shape
        levels = zip(ground.boxes, (heights.shape for heights in ground.height_levels), strict=True)
        values: dict[str, Any] = {"atlas_width": width} | {
            f"boxes[{index + 1}]": (0, 0, 0, 0) for index in range(MOST_RINGS)
        }
        for index, ((box, (rows, columns)), (top, left)) in enumerate(zip(levels, self._corners, strict=True)):
            corner = (left + self._margin + 0.5) / width, (top + self._margin + rows - 0.5) / height
            rates = (columns - 1) / (box.east - box.west) / width, (1 - rows) / (box.north - box.south) / height
            values |= {f"boxes[{index}]": box, f"texels[{index}]": (*corner, *rates)}
        return values


def land_images(scenery: Scenery) -> Iterator[tuple[str, np.ndarray]]:
    """The large images that do not change with the sun, by the names of their samplers."""
    ground, atlas = scenery.ground, Atlas(scenery.ground)
    yield from scenery.foreground.textures.items() if scenery.foreground else ()
    yield "quilt", ground.surroundings.table if ground.surroundings else np.zeros((2, 2, 4), np.float32)
    yield "heights", atlas.packed(ground.height_levels)
    for name, *levels in zip(GroundMaps._fields, *scenery.map_levels, strict=True):
        # One texel serves for a map that is empty.
        yield name, atlas.packed(levels) if any(image.max() for image in levels) else levels[0][:1, :1]
