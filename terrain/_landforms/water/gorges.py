"""The ground around a waterfall: a horseshoe of cliffs behind the plunge pool, which opens into a gorge."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from terrain._core.changes import Box, box_around, part_within
from terrain._core.grid import Doubles, Samples, Window
from terrain._landforms.filters import ramp
from terrain._maths.octaves.field import OctaveField

WALL = 7.0
"""The gradient of the cliff, and of the water that falls down it."""
_TALUS = 0.5
"""The gradient from the water up to the cliffs."""
_BEDS = 3.3
"""In the height of a fall. Each hard one stands out as a ledge."""


def pool_radius(width: Any, drop: Any) -> Any:
    """Metres, for a stream and a fall of these metres."""
    return 1.5 + 0.8 * width + 0.17 * drop


class GorgeSamples(NamedTuple):
    heights: Samples
    walls: Samples
    """1 where a gorge takes the place of its stream's own banks."""
    stones: Samples
    """What it adds to the share of a river's bed: 1 on fallen blocks, and -1 on its cliffs."""


@dataclass(frozen=True, eq=False)
class Gorge:
    foot: Doubles
    """East and north of where the water lands."""
    heading: Doubles
    """A unit vector downstream."""
    drop: float
    width: float
    """Of the lip."""
    line: Doubles
    """From the foot to the gorge's end, rows of metres along the heading and to its left, level and half-width."""

    @cached_property
    def radius(self) -> float:
        """Of the horseshoe."""
        return float(self.line[:, 3].max()) + 0.75 * self.drop + 3

    @cached_property
    def _box(self) -> Box:
        length = self.line[-1, 0]
        return box_around((self.foot + self.heading * length / 2)[None], length / 2 + 2 * self.radius + 25)

    def cut(self, window: Window, ground: GorgeSamples, rough: OctaveField) -> None:
        if not (part := part_within(window, self._box)):
            return
        length, radius = self.line[-1, 0], self.radius
        east, north = part.east - self.foot[0], part.north - self.foot[1]
        along, aside = (
            east * self.heading[0] + north * self.heading[1],
            north * self.heading[0] - east * self.heading[1],
        )
        axis, level, half = (np.interp(along, self.line[:, 0], column) for column in self.line.T[1:])
        aside = np.abs(aside - axis)

        noise = rough.at(part, 1.35) if window.grid.cell_size < rough.wavelength else np.float32(0)
        behind = np.sqrt(np.minimum(along - radius, 0) ** 2 + aside * aside) - radius
        # Joints break the wall into buttresses, except where the water pours over it.
        dry = ramp(aside, 0.6 * self.width, 0.6 * self.width + 4)
        behind += dry * (min(0.16 * self.drop, 3.5) * noise + 0.3)
        behind = np.where(along > 0, np.minimum(behind, aside - half - 0.5), behind)
        bank = np.maximum(aside - half, 0)
        floor = level + 0.15 + bank * _TALUS * bank / (bank + 4) + 0.45 * ramp(bank, 0, 4) * (noise + 1)
        rise, bed = WALL * np.maximum(behind, 0), self.drop / _BEDS
        beds = (floor + rise - self.line[0, 2]) / bed
        ledges = ramp(beds % 1, 0.15, 0.85) - beds % 1
        surface = floor + rise * (1 - 0.4 * dry) + dry * bed * ledges * ramp(rise, 0, bed)

        share = ramp(along, length, 0.55 * length) * ramp(behind, 0.5 * radius + 12, 0.5 * radius)
        heights, walls, stones = (values[part.within(window)] for values in ground)
        removed = share * np.maximum(heights - surface, 0)
        heights -= removed
        # Floods keep the floor below the pool bare, so that no wood hides the fall.
        scoured = 0.3 * self.drop * ramp(along, 2.6 * self.drop + 10, 1.6 * self.drop + 5)
        fallen = ramp(bank - scoured - 2 * noise, 3, 0.5) + ramp(behind - 1.5 * noise, -3.5, -1.5)
        stones += np.maximum(ramp(removed, 0, 1), share * ramp(behind, 0, -2) * ramp(scoured, 0, 2)) * (
            np.minimum(fallen, 1) - 2 * ramp(behind, -0.3, 0.2) - stones
        )
        bare = (
            ramp(along, length, 0.55 * length) * ramp(along, -18, -8) * ramp(aside, 2 * radius + 18, 1.5 * radius + 10)
        )
        np.maximum(walls, bare, out=walls)
