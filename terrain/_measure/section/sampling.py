"""Reading the land along a line, in small windows, so that a world of any size can be cut."""

from itertools import pairwise

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.surface import Reader
from terrain._maps.water import water_depth
from terrain._maths.estimators.exponents import local_exponents, local_reach
from terrain._measure.section.line import Line
from terrain._scene.land import Land

_BLOCK = 128
# At a lag of one sample the octave field reads too smooth, and a narrower tent makes the curve mostly noise.
_LAGS = (2, 4, 8)
_RADIUS = 47


def elevation(land: Land, line: Line) -> Samples:
    """NaN where a file had no data."""
    heights = along(line, land.heights)
    if land.has("void"):
        heights[along(line, _reader(land, "void")) > 1e-3] = np.nan
    return heights


def water(land: Land, line: Line) -> Samples:
    return along(line, lambda window: water_depth(land, window))


def measured_exponent(land: Land, line: Line) -> Samples:
    """Measured on the ground around each point. The profile alone has far fewer samples, and interpolated ones."""

    def read(window: Window) -> Samples:
        around = window.padded(local_reach(_LAGS, _RADIUS))
        heights, voids = land.heights(around), land.by_product("void", around)
        known = heights if voids is None else np.where(voids > 0, np.nan, heights)
        return local_exponents(known, _LAGS, _RADIUS)[window.within(around)]

    return along(line, read)


def prescribed_exponent(land: Land, line: Line) -> Samples | None:
    return along(line, _reader(land, "holder")) if land.has("holder") else None


def along(line: Line, read: Reader) -> Samples:
    """Bilinear values at the line's points."""
    rows, columns = line.on_grid()
    crossings = np.flatnonzero((np.diff(rows // _BLOCK) != 0) | (np.diff(columns // _BLOCK) != 0)) + 1
    runs = [slice(*ends) for ends in pairwise([0, *crossings, len(rows)])]

    def sample(run: slice) -> Samples:
        top, left = int(rows[run].min()), int(columns[run].min())
        bottom, right = int(rows[run].max()), int(columns[run].max())
        window = Window(line.window.grid, top, left, bottom - top + 1, right - left + 1).padded(1)
        return Raster(np.array(read(window)), "linear").at(rows[run] - window.row, columns[run] - window.column)

    values = np.empty(len(rows), np.float32)
    # The first run goes alone, so that whole-map steps start on this thread and can use all the others.
    values[runs[0]] = sample(runs[0])
    with Task("Cutting", len(runs)) as task:
        for run, found in zip(runs[1:], in_order(sample, runs[1:]), strict=True):
            values[run] = found
            task.advance()
    return values


def _reader(land: Land, by_product: str) -> Reader:
    return lambda window: np.asarray(land.by_product(by_product, window))
