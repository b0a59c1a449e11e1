"""Floodplains and terraces: the floors that a river planed as it swung across its valley and cut down.

Each floor is a union of discs along the valley, so its edge is scalloped like the bends that undercut it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.randomness import generator
from terrain._core.raster import Raster
from terrain._core.smoothstep import smoothstep
from terrain._landforms.filters import noise, ramp
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.stems import Stem
from terrain._maths.geometry.curves import differences, interpolated, normals, smoothed, wandering
from terrain._maths.geometry.polylines import lengths_along

_BREADTH = 10.5
"""Channel widths from a floodplain's middle to its edge."""
_GRADIENTS, _WIDTHS = (0.045, 0.015), (2.0, 9.0)
"""Of the rivers at which a floodplain begins, and is complete."""
_INCISION = 1.9
"""Metres from the old surface down to the floodplain of a river 1 m wide. It grows with the width's root."""
_LEAST_GRADIENT = 4e-4
_REACHES = 1.0, 1.5, 2.1
"""The edges of the floodplain and of two terraces, as multiples of the first."""
_STEPS = 0.42, 0.45
"""The terraces' heights, as shares of the incision."""
_RISER, _BLUFF = 15.0, 0.22
"""Metres across a terrace's front, and the gradient behind the last."""
_RESISTANCE = 9.0
"""Metres by which a floor is narrower for each metre of higher land in its way."""
_RAGGED, _SWALES = 9.0, 0.16
"""Metres by which the edges wander, and by which the floors rise and fall."""
_BLUFF_LENGTH, _SWALE_LENGTH = 90.0, 60.0
"""Metres over which they do so."""
_MARGIN = 65
"""Metres beyond the last terrace at which the ground is as it was."""
_GRAVEL_BANKS = 1.3
"""Metres of incision under a braid plain."""


class Belt(NamedTuple):
    """The floor along one stem. All are metres, with an entry for each of its points."""

    floor: Doubles
    incision: Doubles
    half: Doubles
    """Of the floodplain's width, beyond any gravel."""
    gravel: Doubles
    """Half of a braid plain's width."""


@dataclass(frozen=True, eq=False)
class Floodplains:
    floor: Raster
    incision: Raster
    edges: tuple[Raster, ...]
    """Metres outside the floodplain, and outside each terrace."""
    gravel: Raster | None
    """Metres outside the braid plains."""
    overgrown: Raster
    """Above 1 on those of their bars that plants have taken."""
    share: Raster
    """1 where the ground is planed, and 0 where it stays."""

    def planed(self, window: Window, ground: Samples) -> Samples:
        share = self.share.heights(window)
        if not (on := share > 0).any():
            return ground
        floor, incision, *edges = (raster.heights(window)[on] for raster in (self.floor, self.incision, *self.edges))
        for step, edge in zip(_STEPS, edges, strict=False):
            floor = floor + step * incision * ramp(edge, 0, _RISER)
        floor += _BLUFF * np.maximum(edges[-1], 0)
        heights = ground.copy()
        heights[on] -= share[on] * np.maximum(ground[on] - floor, 0)
        return heights

    def gravel_on(self, window: Window) -> Samples | None:
        if self.gravel is None:
            return None
        bare = ramp(self.gravel.heights(window), 2, -2) * self.share.heights(window)
        return bare * ramp(self.overgrown.heights(window), 1.3, 1.0) if bare.any() else bare


def plane_floors(
    stems: Sequence[Stem],
    gravel: Sequence[Doubles],
    bases: Sequence[float],
    heights: Samples,
    free: Samples,
    routing: RoutingGrid,
    rivers: RiverParameters,
) -> Floodplains | None:
    """`gravel` is each stem's half-width of braid plain, and `bases` the still water that it comes to.

    `heights` has the lakes' surfaces, and `free` is 0 on ground that has to stay. None if no river has a floor.
    """
    belts: dict[Stem, Belt] = {}
    for stem, half, base in zip(stems, gravel, bases, strict=True):
        amount = routing.value(rivers.floodplain, stem.points) * free.take(stem.cells)
        if belt := _belt(stem, belts, amount, half, heights.take(stem.cells).astype(float), base, routing.cell):
            belts[stem] = belt
    if not belts:
        return None

    margin = _MARGIN + 3 * routing.cell
    outside = np.full((len(_REACHES) + 1, *routing.shape), margin, np.float32)
    sums = np.zeros((3, *routing.shape))
    geometry = float(routing.grid.cell_size), float(routing.grid.cell_north), routing.wraps
    for stem, belt in belts.items():
        random = generator(rivers.seed, "floors", int(stem.cells[0]))
        axis, levels = _discs(stem, belt, routing.cell, random)
        for discs, distances in zip(levels, outside, strict=True):
            _unite(_from_north(discs, routing), margin, *geometry, distances)
        axis[:, 2] += margin + 3 * routing.cell
        _spread(_from_north(axis[::2], routing), *geometry, sums)

    known = sums[0] > 0
    floor, incision = (np.divide(total, sums[0], out=np.zeros_like(total), where=known) for total in sums[1:])
    ragged, swales = (
        routing.own(noise(routing.grid, rivers.seed, name, max(metres, 4 * routing.cell), 0.8))
        for name, metres in (("bluffs", _BLUFF_LENGTH), ("swales", _SWALE_LENGTH))
    )
    unevenness = np.maximum(ramp(incision[known], 1, 5), ramp(outside[0][known], 0, -10))
    floor[known] += _SWALES * swales[known] * unevenness
    floor[~known] = heights[~known]
    # Gullies and slumps fret the older fronts most.
    for distances, age in zip(outside, np.linspace(0.4, 1.3, len(outside)).tolist(), strict=True):
        distances += age * _RAGGED * ragged.clip(-1, 3) * (distances < margin)
    outside += (_RESISTANCE * np.maximum(heights - floor - 1.5 * incision - 1, 0)).astype(np.float32)
    share = ramp(outside[-1], margin - routing.cell - 1.3 * _RAGGED, 0.4 * margin) * free * known
    braided, *edges = (Raster(routing.whole(distances)) for distances in outside)
    return Floodplains(
        Raster(routing.whole(floor)),
        Raster(routing.whole(incision), "linear"),
        tuple(edges),
        braided if outside[0].min() < 0 else None,
        Raster(routing.whole(swales)),
        Raster(routing.whole(share), "linear"),
    )


def valley_gradient(ground: Doubles, along: Doubles) -> Doubles:
    """Over some twenty cells."""
    return -differences(smoothed(np.minimum.accumulate(ground), 6.0, pinned=True)) / smoothed(differences(along), 6.0)


def _belt(
    stem: Stem, belts: dict[Stem, Belt], amount: Doubles, gravel: Doubles, ground: Doubles, base: float, cell: float
) -> Belt | None:
    below = belts.get(stem.parent) if stem.parent else None
    if len(ground) < 5 or not (below or amount.any() or gravel.any()):
        return None
    along = lengths_along(stem.points)
    left = along[-1] - along
    old = smoothed(np.minimum.accumulate(ground), 5.0, pinned=True)
    amount = amount * smoothstep(valley_gradient(ground, along), *_GRADIENTS) * smoothstep(stem.width, *_WIDTHS)
    amount = smoothed(amount, 8.0) * smoothstep(along, 0, 12 * cell)
    half = amount * (_BREADTH * stem.width + 2 * cell)
    incision = np.minimum(amount, 1) * _INCISION * np.sqrt(stem.width)
    incision = np.maximum(incision, np.minimum(gravel / 9, _GRAVEL_BANKS))
    if stem.parent:
        base = old[-1]
    if stem.parent and below:
        # A tributary cuts through the terraces to reach the floodplain.
        at = int(np.hypot(*(stem.parent.points - stem.points[-1]).T).argmin())
        reach = _REACHES[-1] * below.half[at] + below.gravel[at] + cell
        crossing = smoothstep(left, 2.5 * reach, 0.5 * reach) * smoothstep(along, 0, 12 * cell)
        base = below.floor[at]
        incision = np.maximum(incision, crossing * np.minimum(old - base - 0.01 * left, 2 * below.incision[at]))
        half = np.maximum(half, crossing * min(below.half[at], 1.5 * stem.width[-1] + 0.5 * cell))
    # No floor lies below the one downstream, so terraces sink towards a lake or a marsh.
    rise = _LEAST_GRADIENT * left
    floor = np.maximum.accumulate(np.maximum(old - incision - rise, base + 0.3)[::-1])[::-1] + rise
    floor = np.minimum(floor, old)
    return Belt(floor, old - floor, half, gravel) if (half + gravel).max() > 0.5 * cell else None


def _discs(stem: Stem, belt: Belt, cell: float, random: np.random.Generator) -> tuple[Doubles, list[Doubles]]:
    """Rows of east, north and radius: along the axis, with floor and incision; and of the gravel and each floor."""
    whole = belt.half + belt.gravel
    line = smoothed(stem.points, max(0.45 * float(whole.mean()) / cell, 1.2), pinned=True)
    count = np.append(0, np.cumsum(np.diff(lengths_along(line)) / np.maximum(0.25 * whole[1:], 0.7 * cell)))
    steps = np.arange(math.ceil(count[-1]) + 1.0)
    table = interpolated(steps, count, np.column_stack([line, normals(line), *belt]))
    axis, normal, (floor, incision, half, gravel) = table[:, :2], table[:, 2:4], table[:, 4:].T
    present = half + gravel > 0.3 * cell

    braided = gravel * np.exp(0.18 * wandering(random, steps, 5.0))
    levels, radius = [np.column_stack([axis, braided])[gravel > 0.3 * cell]], np.zeros(len(steps))
    for reach in _REACHES:
        # The two sides differ, since a river that swings to one destroys the terraces there.
        middle = axis + (0.45 * (reach - 0.7) * half * wandering(random, steps, 11.0).clip(-1.5, 1.5))[:, None] * normal
        radius = braided + half * (reach - 0.3)
        discs = [np.column_stack([middle, radius])[present], np.column_stack([axis, braided + 0.6 * half])[present]]
        for side in (1, -1):
            bend = half * random.uniform(0.35, 0.8, len(steps))
            centres = middle + side * (radius - bend * random.uniform(0.2, 0.7, len(steps)))[:, None] * normal
            discs.append(np.column_stack([centres, bend])[present & (random.random(len(steps)) < 0.3)])
        levels.append(np.vstack(discs))
    return np.column_stack([axis, radius + 1.6 * half, floor, incision])[present], levels


def _from_north(discs: Doubles, routing: RoutingGrid) -> Doubles:
    return np.column_stack([discs[:, 0], routing.grid.extent_north - discs[:, 1], discs[:, 2:]])


@kernel
def _unite(discs: np.ndarray, margin: float, dx: float, dy: float, wraps: bool, outside: np.ndarray) -> None:
    """Lower `outside` to the metres beyond the nearest disc."""
    rows, columns = outside.shape
    for disc in range(len(discs)):
        x, y, reach = discs[disc, 0], discs[disc, 1], discs[disc, 2] + margin
        for row in range(math.ceil((y - reach) / dy), math.ceil((y + reach) / dy)):
            for column in range(math.ceil((x - reach) / dx), math.ceil((x + reach) / dx)):
                down, across = (row % rows, column % columns) if wraps else (row, column)
                if 0 <= down < rows and 0 <= across < columns:
                    distance = math.sqrt((column * dx - x) ** 2 + (row * dy - y) ** 2) - discs[disc, 2]
                    outside[down, across] = min(outside[down, across], distance)


@kernel
def _spread(discs: np.ndarray, dx: float, dy: float, wraps: bool, sums: np.ndarray) -> None:
    """Shepard's interpolation of the discs' floor and incision: the sums of the weights and of each."""
    rows, columns = sums.shape[1:]
    for disc in range(len(discs)):
        x, y, reach = discs[disc, 0], discs[disc, 1], discs[disc, 2]
        for row in range(math.ceil((y - reach) / dy), math.ceil((y + reach) / dy)):
            for column in range(math.ceil((x - reach) / dx), math.ceil((x + reach) / dx)):
                down, across = (row % rows, column % columns) if wraps else (row, column)
                squared = ((column * dx - x) ** 2 + (row * dy - y) ** 2) / reach**2
                if squared < 1 and 0 <= down < rows and 0 <= across < columns:
                    # A large river's floor prevails over its tributaries'.
                    weight = reach**5 * (1 - squared) ** 4 / (squared + 0.04) ** 2
                    sums[0, down, across] += weight
                    sums[1, down, across] += weight * discs[disc, 3]
                    sums[2, down, across] += weight * discs[disc, 4]
