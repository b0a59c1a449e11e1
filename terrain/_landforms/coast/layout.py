"""The whole-map work: how far the cliffs have retreated, where sand gathers, and where rivers come out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import generator
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import Varying, anywhere, greater, lesser, local
from terrain._landforms.coast.cliffs import UPPER_GRADIENT
from terrain._landforms.coast.deposits import SMALLEST_DELTA, lay_deposits, sand_supply
from terrain._landforms.coast.exposure import exposure, from_shore, spread_from
from terrain._landforms.coast.mouths import Channel, Mouth, find_mouths, value_at
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.coast.shelf import lay_shelf
from terrain._landforms.constraints import Basin, Course, Delta, Road, Summits
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.hydrology.flooding import drained_area
from terrain._landforms.shapes import Several, Shape, Strip
from terrain._landforms.signed_distance import signed_distance
from terrain._maths.geometry.polylines import nearest

_SAMPLES = 513
_ROUGH_SAMPLES = 193
_MOST_STACKS = 400
_SMALLEST_SEA = 3
"""The side of a square of water that gets a shore, in units of the coast's scale."""
_HEADLAND_FOCUS = 0.55
"""What a headland adds to the waves' strength, which is about 1 on an open shore."""
_CUTTING_WAVES = 0.15, 0.95
"""The strengths at which waves begin to cut rock, and cut it in full."""
_CLIFFED_HEIGHTS = 1.5, 7
"""Likewise, the metres of land behind the shore."""
_STACK_RADIUS = 6.5
"""Metres, in bays up to 50 m across."""


@dataclass(frozen=True)
class CoastLayout:
    foot: Raster
    """Metres inland of the cliffs' foot."""
    cutting: Raster
    """From 0 in shelter to 1 where the waves cut rock."""
    rocky: Raster
    """From 0 on low, soft shores to 1 where rock shows at the water's edge."""
    offshore: Raster
    """Metres of water a little way out. No platform is cut deeper."""
    waterline: Raster
    """Metres inland of where a beach would meet the sea."""
    sand: Raster
    """From 0 to 1 where there is sand to make it."""
    deepening: Raster
    """The share by which the sea's depth changes."""
    reach: Raster
    """1 near the shore, and 0 where the land stays as it is."""
    shelf: Raster | None
    """Metres above the sea up to which its floor is filled."""
    widening: Varying
    """Metres by which beaches are broader than their profile."""
    stacks: Doubles
    """Rows of east, north, radius, the factor on it along the strike, and the strike."""
    channels: tuple[Channel, ...]
    deltas: tuple[Delta, ...]


def lay_out(land: Surface, grid: Grid, coast: CoastParameters, rough: bool = False) -> CoastLayout | None:
    """None if the land has no shore."""
    grid = grid.resized(_ROUGH_SAMPLES if rough else _SAMPLES)
    above = _above_the_sea(land, grid, coast)
    if not above.min() < 0 < above.max():
        return None
    scale, inland = coast.scale, signed_distance(above, grid)
    waves = exposure(inland, grid, coast.waves, 0.6 * scale)
    flow = drained_area(above, grid, 0.0)
    mouths = find_mouths(above, inland, flow, land.found(Course), grid, coast)
    clearance = _clearance(land, grid, coast)

    # Waves bend towards headlands and spread out in bays.
    headland = np.clip((inland - blurred(inland, grid, 2 * scale)) / scale, -1, 1)
    backing = spread_from(above, ramp(inland, 0, scale) * ramp(inland, 2 * scale, scale), grid, 0.7 * scale)
    attack = ramp(waves + _HEADLAND_FOCUS * headland, *_CUTTING_WAVES)
    attack *= 0.2 + 0.8 * ramp(blurred(backing, grid, scale) / coast.metre, *_CLIFFED_HEIGHTS)
    # Cliffs leave a small stream hanging, but a large river or a drawn valley holds its bay.
    attack *= 1 - _near_mouths(
        [mouth for mouth in mouths if mouth.drawn or mouth.size > SMALLEST_DELTA * scale], grid, coast
    )
    lost = _retreat(attack, inland, grid, coast) * ramp(clearance, 0.3 * scale, scale + 1.5 * coast.most_retreat)
    retreat = local(coast.retreat, grid.whole)
    cutting = ramp(lost, 0, 0.2 * lesser(greater(retreat, 1e-6 * scale), scale))
    foot = signed_distance(_without_pits(inland - lost + 0.35 * scale * (1 - cutting), inland), grid)

    mouths = [mouth for mouth in mouths if value_at(foot, grid, mouth.place[None])[0] > -0.4 * scale]
    rivers = _near_mouths(mouths, grid, coast)
    shore = np.minimum(foot, inland)
    depth = spread_from(-above, ramp(inland, 0, -scale) * ramp(inland, -2 * scale, -scale), grid, 0.7 * scale)
    shelf = lay_shelf(inland, attack, grid, coast) if anywhere(coast.shelf) else None
    sandy_depth = depth if shelf is None else np.minimum(depth, -shelf.floor)
    supply = sand_supply(shore, waves, rivers, backing, sandy_depth, grid, coast)
    widening: Any = 0.0 if shelf is None else blurred(shelf.beach * supply, grid, scale)
    waterline, sand, channels, deltas = lay_deposits(
        inland, shore + widening, depth * (0.5 + waves), supply, mouths, grid, coast
    )

    free = ramp(clearance, grid.cell_size, grid.cell_size + 0.3 * scale)
    tallest = float(above[foot < 2 * scale].max(initial=0))
    behind = 2 * scale + tallest / lesser(local(coast.steepness, grid.whole), UPPER_GRADIENT)
    reach = ramp(foot, 1.5 * behind, behind) * ramp(np.maximum(inland, waterline), -4 * scale, -2.5 * scale)
    for channel in channels:
        reach = np.maximum(reach, ramp(nearest(channel.points, grid.whole, 2 * scale)[0], 2 * scale, scale))
    return CoastLayout(
        Raster(foot),
        Raster(cutting, "linear"),
        Raster(np.maximum(cutting, ramp(backing / scale, 0.04, 0.14) * ramp(inland, 1.5 * scale, scale)), "linear"),
        Raster(depth, "linear"),
        Raster(waterline),
        Raster(sand, "linear"),
        Raster(_deepening(above, inland, grid, coast) * free, "smooth"),
        Raster(reach * free, "linear"),
        None if shelf is None else Raster(shelf.floor - (1 - free) * 4 * scale),
        widening if shelf is None else Raster(widening, "linear"),
        _stacks(above, foot, attack * cutting, grid, coast),
        tuple(channels),
        tuple(deltas),
    )


def _above_the_sea(land: Surface, grid: Grid, coast: CoastParameters) -> Samples:
    """Metres. Drawn lakes and ponds count as dry land, however low they lie."""
    above = evaluate(land, grid.whole) - np.float32(coast.level)
    lakes = Several(tuple(basin.shore for basin in land.found(Basin))).cover(grid.whole) > 0
    bodies = ndimage.label((above <= 0) & ~lakes)[0]
    areas = np.bincount(bodies.ravel()) * grid.cell_size * grid.cell_north
    areas[0] = 0
    return np.where(
        (above <= 0) & (areas < (_SMALLEST_SEA * coast.scale) ** 2)[bodies], np.float32(0.1 * coast.metre), above
    )


def _clearance(land: Surface, grid: Grid, coast: CoastParameters) -> Samples:
    """Metres to the nearest ground that has to stay: what was drawn, and the edges of a repeating tile."""
    shapes: list[Shape] = [basin.shore for basin in land.found(Basin)]
    shapes += [Strip(summits.points, 0.2 * coast.scale) for summits in land.found(Summits)]
    shapes += [Strip(road.points, road.width) for road in land.found(Road)]
    clearance = Several(tuple(shapes)).distance(grid.whole, coast.scale + 1.5 * coast.most_retreat + grid.cell_size)
    if (site := land.by_product("site", grid.whole)) is not None:
        clearance = np.minimum(clearance, signed_distance(0.5 - site, grid))
    if coast.wraps:
        east, north = grid.whole.east, grid.whole.north
        edges = np.minimum(np.minimum(east, grid.extent - east), np.minimum(north, grid.extent_north - north))
        clearance = np.minimum(clearance, edges - 2 * grid.cell_size)
    return np.asarray(clearance, np.float32)


def _near_mouths(mouths: list[Mouth], grid: Grid, coast: CoastParameters) -> Samples:
    near = np.zeros(grid.shape, np.float32)
    for mouth in mouths:
        radius = 2.5 * coast.scale + mouth.size
        near = np.maximum(near, ramp(nearest(mouth.place[None], grid.whole, radius)[0], radius, 0.2 * radius))
    return near


def _retreat(attack: Samples, inland: Samples, grid: Grid, coast: CoastParameters) -> Samples:
    """Metres of land lost. Weak rock gives coves, and hard rock points."""
    weakness = np.clip(1 + 0.36 * noise(grid, coast.seed, "weakness", 2.2 * coast.scale, 0.65), 0.15, 1.9)
    along = blurred(from_shore(attack * weakness, inland, grid), grid, 0.25 * coast.scale)
    # An islet or a narrow cape is what has resisted, so a part of it stays.
    span = 2 * round(min(1.5 * coast.most_retreat / grid.cell_size, _SAMPLES)) + 1
    thickness = blurred(ndimage.maximum_filter(np.maximum(inland, 0), span), grid, 0.3 * coast.scale)
    lost = local(coast.retreat, grid.whole) * (0.8 * along + 0.2 * attack * weakness)
    return np.asarray(np.minimum(lost, 0.65 * thickness))


def _without_pits(foot: Samples, inland: Samples) -> Samples:
    """The waves cannot cut what they cannot reach."""
    bodies, count = ndimage.label(foot <= 0)
    reached = np.bincount(bodies[inland <= 0], minlength=count + 1) > 0
    return np.where(reached[bodies], foot, np.abs(foot))


def _deepening(above: Samples, inland: Samples, grid: Grid, coast: CoastParameters) -> Samples:
    """Ridges go on under the sea as shoals, and valleys as hollows: the land's relief, mirrored in the shore."""
    scale = coast.scale
    land = np.maximum(above, 0)
    relief = (land - (mean := blurred(land, grid, 1.5 * scale))) / (mean + 5 * coast.metre)
    smooth = blurred(inland, grid, scale)
    down, across = np.gradient(smooth, grid.cell_north, grid.cell_size)
    back = np.maximum(scale - 1.3 * smooth, 0)
    rows, columns = np.indices(grid.shape, np.float32, sparse=True)
    row = np.rint(rows + back * down / grid.cell_north).clip(0, grid.rows - 1).astype(np.intp)
    column = np.rint(columns + back * across / grid.cell_size).clip(0, grid.columns - 1).astype(np.intp)
    mirrored = blurred((relief * (inland > 0))[row, column], grid, 0.2 * scale)
    mirrored -= blurred(mirrored, grid, 1.5 * scale)
    return np.asarray(-0.6 * np.tanh(1.5 * mirrored) * ramp(np.abs(inland), 7 * scale, scale), np.float32)


def _stacks(above: Samples, foot: Samples, attack: Samples, grid: Grid, coast: CoastParameters) -> Doubles:
    """Remnants of high ground in front of the cliffs, in groups off the most exposed."""
    random, metre = generator(coast.seed, "stacks"), coast.metre
    groups = ramp(noise(grid, coast.seed, "groups", 2.5 * coast.scale, 1.5), -0.2, 1)
    odds = attack**2 * groups * ramp(above / metre, 2, 12) * ramp(foot / metre, -8, -20)
    radius = _STACK_RADIUS * metre * max(coast.scale / 50, 1) ** 0.6
    expected = local(coast.stacks, grid.whole) * odds * (grid.cell_size * grid.cell_north / (6.5 * radius) ** 2)
    rows, columns = np.nonzero(random.random(grid.shape) < expected)
    east = (columns + random.uniform(-0.5, 0.5, len(rows))) * grid.cell_size
    north = grid.extent_north - (rows + random.uniform(-0.5, 0.5, len(rows))) * grid.cell_north
    radii = np.minimum(radius * random.lognormal(0.05, 0.45, len(rows)), -0.55 * foot[rows, columns])
    shapes = random.uniform(1, 2.1, len(rows)), random.normal(coast.strike, 0.25, len(rows))
    return random.permutation(np.column_stack([east, north, radii, *shapes]))[:_MOST_STACKS]
