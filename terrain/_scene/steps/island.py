"""The island fall-off."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import MAX_METRES, Metres, Pair
from terrain._core.errors import warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import generator
from terrain._core.surface import Surface
from terrain._maths.octaves.field import OctaveField
from terrain._scene.step import Step, StepContext

_OUTLINE_HURST = 1.0


class Island(Step):
    """Sink the land to the sea floor away from a centre."""

    centre: Pair | None = Field(None, description="Metres east and north of the south-west corner (default: middle).")
    radius: float | None = Field(
        None, gt=0, le=MAX_METRES, description="Metres at which the floor is reached (default: the map's edges)."
    )
    falloff: float = Field(0.7, gt=0, le=1, description="The outer share of the radius over which the land sinks.")
    floor: Metres | None = Field(
        None, description="Metres of the sea floor (default: a tenth of the relief below the sea, or the lowest point)."
    )
    irregularity: float = Field(0.5, ge=0, le=1, description="0 for a round outline, 1 for deep bays and capes.")
    lobes: int = Field(1, ge=1, le=30, description="Overlapping masses that it is made of: more give arms and islets.")

    def check(self, grid: Grid) -> None:
        for key, metres in (("radius", self.radius), ("centre", self.centre and max(self.centre))):
            if metres and 0 < metres <= 1 < grid.extent / 100:
                warn(f"island: {key} is in metres, not a share of the map, which is {grid.extent:g} m wide")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        low, high = below.bounds(context.grid)
        floor = (low if context.sea_level is None else context.sea_level) - (high - low) / 10
        middle = context.grid.extent / 2, context.grid.extent_north / 2
        return {"floor": floor, "centre": middle} | ({"radius": middle[0]} if middle[0] == middle[1] else {})

    def apply(self, below: Surface, context: StepContext) -> Surface:
        return _Island(below, self, context, self.in_force("floor", below, context))


def _lobes(count: int, seed: int) -> Doubles:
    """Rows of east, north, radius and share of the land's height, all within the unit circle.

    Each buds from an earlier one, and grows away from the others, so they form ridges that bend and branch.
    """
    random, centres, radii = generator(seed, "lobes"), [0j], [1.0]
    for number in range(1, count):
        parent = max(random.integers(number, size=2))
        radius = random.uniform(0.6, 1.05) * (number + 1) ** -0.16
        places = centres[parent] + 0.43 * (radii[parent] + radius) * np.exp(2j * math.pi * random.random(4))
        centres.append(max(places, key=lambda place: np.abs(place - np.array(centres)).min() + 0.1 * abs(place)))
        radii.append(radius)
    points, sizes = np.array(centres).view(np.float64).reshape(-1, 2), np.array(radii)[:, None]
    points -= ((points + sizes).max(axis=0) + (points - sizes).min(axis=0)) / 2
    reach = (np.hypot(*points.T) + sizes[:, 0]).max()
    return np.hstack([points / reach, sizes / reach, np.minimum(sizes, 1) ** 1.5])


class _Island(Surface):
    below: Surface

    def __init__(self, below: Surface, step: Island, context: StepContext, floor: float) -> None:
        self.below = below
        self._step = step
        self._floor = np.float32(floor)
        middle = context.grid.extent / 2, context.grid.extent_north / 2
        self._centre = step.centre or middle
        self._radii = (step.radius, step.radius) if step.radius else middle
        self._outline = OctaveField(context.seed, max(0.45 * min(self._radii), 1e-6 * context.grid.extent))
        self._lobes = _lobes(step.lobes, context.seed).tolist()

    def heights(self, window: Window) -> Samples:
        east = (window.x * window.grid.extent - self._centre[0]) / self._radii[0]
        north = (window.y * window.grid.extent_north - self._centre[1]) / self._radii[1]
        # Bays only ever pull the outline inward, so the floor is always reached by `radius`.
        noise = self._outline.at(window, _OUTLINE_HURST)
        pull = 1 + np.float32(0.55 * self._step.irregularity) * (1 + noise / np.sqrt(0.5 + noise * noise))
        kept = np.zeros(window.shape, np.float32)
        for x, y, radius, height in self._lobes:
            distance = np.sqrt(np.square(east - x).astype(np.float32) + np.square(north - y).astype(np.float32))
            t = np.clip((1 - distance * pull / radius) / np.float32(self._step.falloff), 0, 1)
            kept += (1 - kept) * (height * t * t * (3 - 2 * t))
        return np.asarray(kept * self.below.heights(window) + (1 - kept) * self._floor, np.float32)
