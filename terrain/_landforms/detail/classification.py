"""Classifies the ground of the whole map, once: where it is rock, scree, soil or valley floor.

The constants were chosen by setting the results beside lidar of mountains and hills.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.parallel import meanwhile
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._core.varying import Local, lesser, local
from terrain._landforms.detail.border import bordered, bordered_grid, repeating
from terrain._landforms.detail.cones import Cones, Slopes
from terrain._landforms.detail.floors import Floors, sweep_of
from terrain._landforms.detail.gullies import BORDER, Gullies, Level
from terrain._landforms.detail.parameters import DetailParameters
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.flooding import flood

_PATCHES = {
    "outcrops": (350, 0.6),
    "scree": (400, 0.6),
    "gullying": (500, 0.55),
    "ruggedness": (300, 0.6),
    "hummocks": (250, 0.8),
}
"""The metres across, and the exponent, of the patches in which each quality varies."""
_STREAM_CELLS = 1500
"""A stream with a floor starts where this many cells drain through one."""
_STEEPEST_FLOOR = 0.13
_SCREE_SLOPES = 0.2, 0.4
_GULLY_SLOPES = 0.02, 0.08
"""Gradients: the first of a pair is where the form begins, and the second where it is complete."""
_ROCK_SLOPE, _CLIFF_SLOPE = 0.9, 0.95
"""The gradient that adds one unit of rockiness, and that beyond which it grows faster."""
_BARE_ROCKINESS = 2.55
"""The units at which rock shows. Dry ground has one, and the highest ground another."""
_BURIAL = 8.0
"""Metres of cover on ground that is one unit short of rocky."""


class GroundProperties(NamedTuple):
    """What the ground is like from place to place."""

    outcrop: Samples
    """Metres by which the bedrock stands out of its cover, on average; negative where it is buried."""
    ruggedness: Samples
    """How rough the rock is, about 1. It grows with the altitude."""
    hummocks: Samples
    """How uneven the cover is, about 1."""
    scree: Samples
    """From 0 where the cover is soil to 1 where it is fallen rock."""
    wet: Samples


@dataclass(frozen=True)
class GroundMaps:
    """The maps lie on the grid of `gullies.first`."""

    gullies: Gullies
    properties: GroundProperties
    floors: Floors
    cones: Cones
    under_cones: Samples


class _Relief(NamedTuple):
    """The bordered land, and the measures of it that the rules use."""

    heights: Samples
    smooth: Samples
    own_slope: Samples
    slope: Samples
    """Over a few cells."""
    flat: Samples
    bulge: Samples
    """Convexity, of order one."""
    altitude: Samples
    dry: Samples


def classify(heights: Samples, water: Samples, grid: Grid, detail: DetailParameters) -> GroundMaps:
    """`water` is 1 in lakes and the sea."""
    wide, cell = bordered_grid(grid), grid.cell_size
    amounts = {key: local(getattr(detail, key), grid.whole) for key in ("gullies", "rock", "scree", "roughness")}
    amounts = {key: bordered(value, detail.wraps) if np.ndim(value) else value for key, value in amounts.items()}
    detail = replace(detail, **amounts)
    wet = blurred(bordered(water, detail.wraps), wide, 0.8 * cell)
    dry = ramp(wet, 0.35, 0)
    bent = bordered(heights, detail.wraps, keep_slope=True)
    if not detail.measured:
        bent = _bent(bent, dry * lesser(detail.roughness, 1), wide, detail.seed)
    smooth = blurred(bent, wide, (0.3 if detail.measured else 0.8) * cell)

    def finished(values: np.ndarray) -> Samples:
        return repeating(values) if detail.wraps else np.ascontiguousarray(values, np.float32)

    drained = meanwhile(_drained, smooth, wide, detail.sea_level)
    land, varying = _relief(bent, smooth, dry, heights, wide, detail), _patches(wide, detail.seed)
    rocky = _rockiness(land, varying.pop("outcrops"), detail.rock)
    bare = ramp(rocky, -0.1, 0.4)
    rock_nearby = 2.5 * blurred(bare, wide, 2.5 * _hillside(cell))
    drainage, area = drained()
    streams = (area > _STREAM_CELLS * cell * grid.cell_north) & (wet < 0.5)
    level = ((land.own_slope < _STEEPEST_FLOOR) & (land.bulge < 0.1) & detail.gentle_floors) | (wet > 0.5)
    laid = meanwhile(Floors.of, smooth, level, streams, sweep_of(area, land.own_slope), wide)
    ground = _ground(land, rocky, level | streams, wide)
    following = drainage.following()
    ruggedness = detail.roughness * ((0.45 + 1.05 * land.altitude) * np.exp(0.25 * varying.pop("ruggedness")))

    upstream = blurred(drainage.gathered(bare) * np.float32(cell * grid.cell_north) / area, wide, 1.5 * cell)
    fed = np.minimum(upstream, rock_nearby) + 0.15 * varying.pop("scree")
    scree = ramp(detail.scree * fed, 0.15, 0.5) * ramp(land.slope, *_SCREE_SLOPES)
    hummocks = detail.roughness * (np.exp(0.5 * varying.pop("hummocks")) * ((1 - 0.55 * scree) * (1 - 0.6 * land.flat)))
    soft = np.exp(0.45 * varying.pop("gullying")) * (1 - 0.6 * scree * (1 - bare)) * (1 + 0.4 * bare)
    gullying = np.minimum(0.9 * soft, 1.7) * detail.gullies * dry * (1 + 0.5 * land.flat)
    gullying = gullying * ramp(land.slope, *_GULLY_SLOPES)
    del upstream, fed, soft, drained, drainage, bare, rock_nearby
    flow = np.minimum(area / (cell * grid.cell_north), 400)
    uncut = Level(-BORDER, -BORDER, *map(finished, (ground, flow, np.zeros_like(flow), gullying)))
    gullies = Gullies(uncut, grid, detail)
    # A cone chokes a gully, but must not stand on a valley that blurring has filled.
    under_cones = np.minimum(blurred(gullies.first.heights, wide, cell), gullies.first.heights + 0.06 * cell)
    under_cones = finished(np.minimum(under_cones, ground + 0.02 * cell))

    floors = laid()._replace(swept=laid().swept * dry)
    slopes = Slopes(under_cones, area, gullies.first.cut, rocky, scree, floors.from_stream * dry)
    properties = _BURIAL * rocky, ruggedness, hummocks, scree, wet
    cones = Cones.sited(slopes, following, grid, detail)
    return GroundMaps(
        gullies, GroundProperties(*map(finished, properties)), Floors(*map(finished, floors)), cones, under_cones
    )


def _drained(heights: Samples, grid: Grid, sea_level: float | None) -> tuple[Drainage, Samples]:
    drainage = flood(heights, grid, sea_level)[1]
    return drainage, drainage.area(grid, spread=0.6)


def _hillside(cell: float) -> float:
    """Metres over which a spur differs from a hollow."""
    return max(50.0, 2.5 * cell)


def _patches(grid: Grid, seed: int) -> dict[str, Samples]:
    # Features of the ground have sizes in metres, but a coarse map can hold only larger ones.
    scale = max(grid.cell_size / 20, 1)
    return {name: noise(grid, seed, name, scale * metres, hurst) for name, (metres, hurst) in _PATCHES.items()}


def _relief(
    bent: Samples, smooth: Samples, dry: Samples, own: Samples, grid: Grid, detail: DetailParameters
) -> _Relief:
    own_slope, reach = slope_of(smooth, grid), _hillside(grid.cell_size)
    slope = blurred(own_slope, grid, 1.2 * grid.cell_size)
    bulge = np.clip((smooth - blurred(smooth, grid, reach)) / (0.12 * reach), -1.5, 1.5)
    low, high = detail.elevation or (float(own.min()), float(own.max()))
    low = low if detail.sea_level is None else max(low, detail.sea_level)
    altitude = np.clip((smooth - low) / max(high - low, 1e-3), 0, 1)
    return _Relief(bent, smooth, own_slope, slope, ramp(slope, 0.2, 0.08), bulge, altitude, dry)


def _rockiness(land: _Relief, patches: Samples, amount: Local) -> Samples:
    """Positive where rock shows: on steep, high and convex ground."""
    steepness = land.slope / _ROCK_SLOPE + 2 * np.maximum(land.slope - _CLIFF_SLOPE, 0)
    rocky = steepness + land.altitude + 0.3 * (land.bulge + patches)
    rocky = np.clip(rocky - 1.2 * land.flat + land.dry - _BARE_ROCKINESS, -2, 1.5)
    return np.clip(rocky + 0.6 * (np.log2 if np.ndim(amount) else math.log2)(amount + 1e-4), -6, 1.5)


def _ground(land: _Relief, rocky: Samples, floors: np.ndarray, grid: Grid) -> Samples:
    """Rock keeps the land's own crags, and soil rounds them off."""
    crags = np.minimum(0.6 * ramp(rocky, -0.5, 0.6) + (1 - land.dry), 1)
    # Rivers trim the feet of the slopes, which gives the floors an edge.
    trimmed = np.minimum(land.slope, 0.3) * ramp(blurred(floors, grid, 1.5 * grid.cell_size), 0.0, 0.4)
    return land.smooth + crags * (land.heights - land.smooth) - 0.6 * grid.cell_size * land.dry * trimmed


def _bent(land: Samples, freedom: Samples, grid: Grid, seed: int) -> Samples:
    """The land moved about a little, so that no ridge or stream keeps to the axes of the grid that made it."""
    down, across = (noise(grid, seed, axis, 3.5 * grid.cell_size, 1.2) for axis in "yx")
    raster, rows, columns = Raster(land), np.arange(grid.rows)[:, None], np.arange(grid.columns)

    def read(block: Window) -> Samples:
        part = block.within(grid.whole)
        most = 0.35 * freedom[part]
        return raster.at(most * down[part] + rows[part[0]], most * across[part] + columns[part[1]])

    return evaluate(read, grid.whole)
