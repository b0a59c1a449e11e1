"""Where sand gathers along a coast, and which rivers build deltas with it."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.varying import lesser, local
from terrain._landforms.coast.mouths import Channel, Mouth, distributaries, estuary, value_at
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.constraints import Delta
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.signed_distance import signed_distance
from terrain._maths.geometry.polylines import lengths_along, nearest

SMALLEST_DELTA = 2.4
"""The size of the smallest delta, in units of the coast's scale."""
_SAND_FROM_RIVERS, _SAND_ON_LOW_SHORES, _SAND_FROM_DRIFT, _SAND_LOST_TO_WAVES = 0.25, 0.5, 0.16, 0.2
"""Weights in the supply of sand, where a deep bay counts 1."""


def sand_supply(
    shore: Samples,
    waves: Samples,
    rivers: Samples,
    backing: Samples,
    depth: Samples,
    grid: Grid,
    coast: CoastParameters,
) -> Samples:
    """How much sand gathers, from 0 to 1: in bays, by rivers and on low shores, but not over deep or still water."""
    scale, beaches = coast.scale, local(coast.beaches, grid.whole)
    broad = 0.5 * (blurred(shore, grid, 1.5 * scale) + blurred(shore, grid, 4 * scale))
    bay = blurred(np.clip((broad - shore) / scale, -1, 1), grid, 0.5 * scale)
    drift = noise(grid, coast.seed, "drift", 6 * scale, 1.5)
    wanted = bay + _SAND_FROM_RIVERS * rivers + _SAND_ON_LOW_SHORES * ramp(backing / scale, 0.1, 0.01)
    wanted = wanted + _SAND_FROM_DRIFT * drift - _SAND_LOST_TO_WAVES * waves
    wanted += 0.35 * (beaches - 1)
    possible = ramp(waves, 0.02, 0.12) * ramp(depth / scale, 0.7, 0.3) * lesser(2 * beaches, 1)
    return blurred(ramp(wanted, -0.15, 0.55) * possible, grid, 0.5 * scale)


def lay_deposits(
    inland: Samples,
    shore: Samples,
    losses: Samples,
    supply: Samples,
    mouths: list[Mouth],
    grid: Grid,
    coast: CoastParameters,
) -> tuple[Samples, Samples, list[Channel], list[Delta]]:
    """The waterline and the sand of beaches and deltas, and the channels through them."""
    scale = coast.scale
    # Smoothing moves a shore seaward in bays and landward on capes, so beaches are arcs between the rocks.
    arcs = 0.55 * blurred(shore, grid, 0.8 * scale) + 0.45 * blurred(shore, grid, 2 * scale)
    waterline: Samples = np.asarray(arcs + scale * (0.85 * supply - 0.55), np.float32)
    sand = ramp(supply, 0.03, 0.3)
    beaches = np.broadcast_to(local(coast.beaches, grid.whole), grid.shape)
    channels, deltas, tidal = [], [], []
    for mouth in mouths:
        # A river builds out where it brings more than the depth can swallow and the waves can carry off.
        loss, plenty = (value_at(values, grid, mouth.place[None])[0] for values in (losses, beaches))
        if not mouth.drawn and mouth.size > SMALLEST_DELTA * scale and loss < 0.05 * mouth.size * plenty:
            channels += (branches := distributaries(mouth, inland, grid, coast))
            deltas.append(Delta(tuple(np.column_stack([branch.points, branch.widths]) for branch in branches)))
            lobes = _lobes(branches, mouth, grid)
            waterline, sand = np.maximum(waterline, lobes), np.maximum(sand, ramp(lobes, -2 * scale, -0.5 * scale))
        else:
            tidal.append(mouth)
    waterline = signed_distance(blurred(waterline, grid, 0.2 * scale), grid)
    sand += ramp(waterline, -0.2 * scale, -1.5 * scale) * (blurred(sand, grid, scale) - sand)
    sand = np.maximum(sand - 0.01, 0) / np.float32(0.99)
    channels += [estuary(mouth, np.maximum(waterline, shore), grid, coast) for mouth in tidal]
    return waterline, sand, channels, deltas


def _lobes(branches: list[Channel], mouth: Mouth, grid: Grid) -> Samples:
    """Metres inside the land that a delta's channels have built along themselves."""
    reach = 2 * mouth.size + grid.extent / 8
    lobes = np.full(grid.shape, -grid.extent, np.float32)
    for branch in branches:
        along = lengths_along(branch.points)
        banked = (along < along[-1] - 0.55 * mouth.size) & (along > along[-1] - 1.5 * mouth.size)
        if banked.any():
            distance = nearest(branch.points[banked][::3], grid.whole, reach)[0]
            lobes = np.where(distance < 0.99 * reach, np.maximum(lobes, 0.25 * mouth.size - distance), lobes)
    return lobes
