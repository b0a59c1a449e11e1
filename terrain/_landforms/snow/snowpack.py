"""The snow of a whole map: it falls, drifts, slides and melts (after Cordonnier and others, 2018)."""

import math
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.varying import Varying, greatest, local, typical
from terrain._landforms.filters import blurred, noise, slope_of
from terrain._landforms.periodic_grid import PeriodicGrid, closed, surrounded
from terrain._landforms.snow.sliding import holding, slid

_HOLDING_SLOPES = 33.0, 55.0
"""Degrees up to which a slope keeps all its snow, and from which it keeps none."""
_RUNOUT_SLOPES = 12.0, 32.0
"""Degrees at which avalanches stop, and from which they lose nothing."""
_FAN_DEPTH = 2.0
"""In falls. What an avalanche leaves beyond this spreads further."""
_SMOOTHING = 2.5
"""Depths over which snow lies evenly. If its depth changed faster, it would make ridges and steps of its own."""
_WARM_AIR = 0.3
"""The share of the melt that does not need the sun."""
_FETCH = 40.0
"""Depths of snow over which the wind moves it."""
_SCOUR = 4.0
"""How strongly drifting answers to shelter."""
_SUN_PATH = (-45, 26), (0, 38), (45, 26)
"""Degrees from noon's bearing and above the horizon, in early spring at middle latitudes."""
_THAW = 0.14
"""The share of the relief below the snow line over which level ground loses all its snow."""
_LONGEST_SHADOW = 0.15
"""As a share of the map."""


@dataclass(frozen=True)
class SnowParameters:
    seed: int
    depth: Varying
    wind: float
    """Degrees clockwise from north, of the side that it blows from. So is `sun`."""
    drift: float
    sun: float
    melt: float
    snow_line: Varying | None
    sea_level: float | None


def snowpack(heights: Samples, grid: Grid, snow: SnowParameters) -> Samples:
    """Metres of snow, which are negative where the sun could have melted more than there was."""
    depth, smoothing = local(snow.depth, grid.whole), _SMOOTHING * greatest(snow.depth)
    heights = blurred(heights, grid, smoothing)
    fallen, slope = _drifted(depth, heights, grid, snow), slope_of(heights, grid)
    held = holding(slope, *_HOLDING_SLOPES)
    lying = _avalanched(fallen, depth * held, slope, heights, grid, smoothing)
    melt = snow.melt
    if snow.snow_line is not None:
        below = (local(snow.snow_line, grid.whole) - heights) / (_THAW * max(float(np.ptp(heights)), 1))
        melt = np.maximum(melt + 1 + below, melt)
    if np.any(melt):
        lying += depth * (snow.melt * held - melt * (_WARM_AIR + (1 - _WARM_AIR) * _sunshine(heights, grid, snow.sun)))
    return blurred(lying, grid, smoothing)


def _avalanched(fallen: Samples, held: Samples, slope: Samples, heights: Samples, grid: Grid, width: float) -> Samples:
    """Avalanches run in single file, so what they leave is fanned out afterwards, and the deepest of it most widely."""
    lying = slid(fallen, 1.5 * held / (1 - holding(slope, *_RUNOUT_SLOPES) + np.float32(1e-6)), heights, grid)
    kept, width = np.minimum(lying, fallen), max(2 * width, 2 * grid.cell_size)
    debris = blurred(lying - kept, grid, width)
    near = np.minimum(debris, _FAN_DEPTH * held)
    return kept + near + blurred(debris - near, grid, 3 * width)


def _drifted(fallen: Samples | float, heights: Samples, grid: Grid, snow: SnowParameters) -> Samples:
    """Wind strips exposed ground and loads sheltered ground (Winstral and others, 2002). It keeps the total."""
    fetch = max(_FETCH * typical(snow.depth), 3 * grid.cell_size)
    shelter = np.clip(_horizon(heights, grid, snow.wind, fetch), -0.5, 0.5)
    hollow = np.clip((blurred(heights, grid, fetch / 2) - heights) / fetch, -0.2, 0.2)
    gusts = 0.02 * noise(grid, snow.seed, "gusts", fetch, 0.9) * (1 + 8 * np.abs(hollow))
    share = np.exp(snow.drift * np.clip(_SCOUR * (0.25 * shelter + 1.5 * hollow + gusts), -2, 1))
    drifted = fallen * share
    return drifted * np.float32(np.mean(fallen) / max(drifted.mean(dtype=np.float64), 1e-9))


def _sunshine(heights: Samples, grid: Grid, noon: float) -> Samples:
    """A day's direct sun, as a share of that on open, level ground."""
    south, east = (closed(np.asarray(rise), grid) for rise in np.gradient(heights, grid.cell_north, grid.cell_size))
    total, level = np.zeros_like(heights), 0.0
    for turn, degrees in _SUN_PATH:
        bearing, elevation = math.radians(noon + turn), math.radians(degrees)
        rise = east * math.sin(bearing) - south * math.cos(bearing)
        skyline = _horizon(heights, grid, noon + turn, _LONGEST_SHADOW * grid.extent)
        lit = np.clip(0.5 + 5 * (math.tan(elevation) - skyline), 0, 1)
        total += lit * np.maximum(math.sin(elevation) - rise * math.cos(elevation), 0)
        level += math.sin(elevation)
    return total / (level * np.sqrt(1 + east * east + south * south))


def _horizon(heights: Samples, grid: Grid, bearing: float, reach: float) -> Samples:
    """The steepest gradient up to the ground within `reach` metres on this bearing; negative where it all falls."""
    cell, east, south = grid.cell_size, math.sin(math.radians(bearing)), -math.cos(math.radians(bearing))
    distances = np.geomspace(2 * cell, np.clip(reach, 3 * cell, grid.extent + 3 * cell), 10)
    steps = {(round(d * south / grid.cell_north), round(d * east / cell)) for d in distances} - {(0, 0)}
    rim = max((max(map(abs, step)) for step in steps), default=0)
    wide = surrounded(heights, rim, rim) if isinstance(grid, PeriodicGrid) else np.pad(heights, rim, "edge")
    steepest, rise = np.full_like(heights, -np.inf if steps else 0), np.empty_like(heights)
    for down, across in steps:
        np.subtract(wide[rim + down :, rim + across :][: grid.rows, : grid.columns], heights, out=rise)
        rise *= 1 / math.hypot(down * grid.cell_north, across * cell)
        np.maximum(steepest, rise, out=steepest)
    return steepest
