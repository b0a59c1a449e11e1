"""The glaciers of a whole map, on ever finer grids. A coarse grid finds their lengths cheaply."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.varying import Varying, local
from terrain._landforms.filters import blurred, ramp, slope_of
from terrain._landforms.glaciers.shallow_ice import FLUIDITY, IceFlow, MassBalance, steady_ice, thickness_scale
from terrain._landforms.multigrid import coarse_to_fine
from terrain._landforms.periodic_grid import closed
from terrain._landforms.snow.sliding import holding, slid

_SWEEPS = {33: 800, 65: 2000, 129: 1500, 257: 900}
"""For each size of grid."""
_FINE_SWEEPS = 350
_SNOWFALL = 2.0
"""Metres of ice a year, high above the snow line."""
_SLIDING = 10.0
"""A factor on the flux for sliding, chosen to bring the stress on the bed to the usual 50 to 150 kPa."""
_BALANCE_RANGE = 15.0
"""Metres a year by which the balance changes over the map's relief. In the Alps that is 0.5 m for each 100 m."""
_LEAST_RELIEF = 0.02
"""As a share of the map's width."""
_LARGEST_SCALE = 800.0
"""Metres. Crevasses and moraines are no larger on a wider map."""
_LIFT = 0.1
"""The share of the relief by which ice may raise itself into colder air."""
_SHADE = 0.07
"""The share of the relief by which the snow line is lower on a north face of 45°."""
_AVALANCHE_SLOPES = 29.0, 40.0
"""Degrees up to which a slope keeps all its snow, and from which it keeps none."""
_AVALANCHE_LOAD = 5.0
"""The most snow that avalanches leave on gentle ground, in years' falls."""
_CREST_WIDTH, _SCOUR = 0.007, 2.5
"""The share of the map over which a crest is found, and how much steeper it counts for its sharpness."""
_CALVING = 0.5
"""Metres a year that the sea takes for each metre of its depth."""
_BARRIER, _BARRIER_WIDTH = 1000.0, 0.012
"""Metres a year that melt at the edge of a mask, and the share of the map over which that sets in."""
_ADVANCE, _ADVANCE_SAMPLES = 0.028, 257
"""The share of the relief by which the snow line was lower when the moraines were left, and the grid for that."""
_CARVED_DEPTH, _CARVED_WIDTH = 0.3, 0.2
"""Of troughs and cirques, in thickness scales."""


@dataclass(frozen=True)
class GlacierParameters:
    seed: int
    snow_line: Varying
    thickness: float
    carving: float
    moraines: float
    crevasses: float
    sea_level: float | None
    allowed: Samples | None = None
    """1 where ice may lie, and 0 elsewhere."""

    @property
    def fluidity(self) -> float:
        """Thickness goes as its -1/5th power for a given flux and slope."""
        return _SLIDING * FLUIDITY / self.thickness**5


class Glaciers(NamedTuple):
    """Maps in metres on the simulation grid."""

    bed: Samples
    carved: Samples
    """What was taken from the ground to make that bed."""
    flow: IceFlow
    balance: MassBalance
    former: Samples
    """The thickness at the last advance."""
    scale: float
    """The `thickness_scale`, by which moraines and crevasses are sized."""

    @property
    def warmth(self) -> Samples:
        """The depth of the surface below the snow line, as a share of the relief."""
        depth = self.balance.snow_line - self.bed - self.flow.thickness
        return depth * np.float32(self.balance.gradient / _BALANCE_RANGE)


def simulate(ground: Samples, grid: Grid, glacier: GlacierParameters) -> Glaciers:
    """`ground` is on a grid twice as fine as `grid`."""
    relief = max(float(np.ptp(ground)), _LEAST_RELIEF * grid.longer_side)
    scale = min(thickness_scale(grid, _SNOWFALL, FLUIDITY), _LARGEST_SCALE)
    levels = coarse_to_fine(grid, _SWEEPS, _FINE_SWEEPS)
    now = former = _State(*np.zeros((2, 2, 2), np.float32))
    carved = np.zeros((2, 2), np.float32)
    with Task("Growing glaciers", sum(level.whole.count * sweeps for level, sweeps in levels)) as task:
        for level, sweeps in levels:
            bed = closed(_on(blurred(ground, grid.refined(2), 0.4 * level.cell_size), level), level)
            carved, start = _on(carved, level), now.thickness_on(bed - _on(carved, level), level)
            balance = _balance(bed - carved, start, level, relief, glacier)
            if glacier.carving and max(level.shape) <= _ADVANCE_SAMPLES:
                carved = glacier.carving * _carved(bed, start, balance, level, scale)
            bed = bed - carved
            flow = steady_ice(bed, start, balance, level, sweeps, glacier.fluidity)
            now = _State(bed, flow.thickness)
            if glacier.moraines and max(level.shape) <= _ADVANCE_SAMPLES:
                colder = balance._replace(snow_line=balance.snow_line - np.float32(_ADVANCE * relief))
                start = former.thickness_on(bed, level)
                former = _State(bed, steady_ice(bed, start, colder, level, sweeps, glacier.fluidity).thickness)
            task.advance(level.whole.count * sweeps)
    return Glaciers(bed, carved, flow, balance, _on(former.thickness, grid), scale)


class _State(NamedTuple):
    bed: Samples
    thickness: Samples

    def thickness_on(self, bed: Samples, grid: Grid) -> Samples:
        """The same surface over a finer bed."""
        return np.clip(_on(self.bed + self.thickness, grid) - bed, 0, 2 * _on(self.thickness, grid))


def _on(values: Samples, grid: Grid) -> Samples:
    return Raster(values, "linear").heights(grid.whole)


def _balance(bed: Samples, ice: Samples, grid: Grid, relief: float, glacier: GlacierParameters) -> MassBalance:
    """Snow lasts lower on shaded slopes, and falls from steep ones onto the cirque floors below."""
    surface = bed + ice
    northward = np.gradient(blurred(surface, grid, 0.005 * grid.extent), grid.cell_north, axis=0)
    line = local(glacier.snow_line, grid.whole) - _SHADE * relief * closed(np.clip(northward, -1, 1), grid)
    even = MassBalance(line, _BALANCE_RANGE / relief, _SNOWFALL, np.zeros_like(bed), _LIFT * relief)
    fallen = np.maximum(even.at(bed, ice), 0)
    # A crest between two steep faces is level for a cell, but the wind keeps it bare.
    slope = slope_of(surface, grid)
    width = max(_CREST_WIDTH * grid.extent, grid.cell_size)
    crest = np.maximum(surface - blurred(surface, grid, width), 0) / width
    held = holding(np.asarray(slope + _SCOUR * crest, np.float32), *_AVALANCHE_SLOPES)
    extra = slid(fallen, _SNOWFALL * (_AVALANCHE_LOAD * held**4), surface, grid) - fallen
    if glacier.sea_level is not None:
        extra -= _CALVING * np.maximum(glacier.sea_level - bed, 0)
    if glacier.allowed is not None:
        within = blurred(_on(glacier.allowed, grid), grid, max(_BARRIER_WIDTH * grid.extent, 1.5 * grid.cell_size))
        extra -= _BARRIER * ramp(within, 1, 0.75) ** 2
    return even._replace(extra=extra)


def _carved(bed: Samples, ice: Samples, balance: MassBalance, grid: Grid, scale: float) -> Samples:
    """Ice wears its bed most about the snow line and above, and takes the spurs off its valley's sides."""
    width = _CARVED_WIDTH * scale
    near = ramp(blurred(ice, grid, width), 0.01 * scale, 0.14 * scale)
    spurs = np.maximum(bed - blurred(bed, grid, width), 0)
    cold = ramp(balance.at(bed, ice) - balance.extra, -1.5 * _SNOWFALL, 0.2 * _SNOWFALL)
    return near * (_CARVED_DEPTH * scale * cold + spurs)
