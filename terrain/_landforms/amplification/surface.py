"""Refining a coarse map by conditional simulation.

The fine land is random detail plus a smooth spline. The spline is solved for so that the mean of the sum, over the
cell around each coarse sample, is that sample.
"""

import math

import numpy as np
from scipy import linalg, ndimage

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import BLOCK, Surface, evaluate
from terrain._landforms.amplification.continuation import WAVELENGTH, DetailLaw, DetailMaps
from terrain._landforms.amplification.gullies import FallLineGullies
from terrain._maths.estimators.patches import MeasuredMap
from terrain._maths.octaves.field import OctaveField

_SPLINE_REACH = 2
_GULLY_SHARE = 0.85
"""Of the detail's variance on a hillside."""
_GULLY_SPACING = 1.6
"""In coarse cells."""
_GULLY_HEIGHT = 0.85
"""Times 4^-H, this makes the gullies' second differences, over all directions, equal to the octave field's."""


def amplified(below: Surface, coarse: Grid, factor: int, roughness: float, seed: int) -> Surface:
    heights = evaluate(below, coarse.whole)
    maps = DetailMaps.of(heights, coarse, DetailLaw.of(_known_samples(below, heights, coarse)))
    detail = _Detail(maps, math.sqrt(coarse.cell_size * coarse.cell_north), roughness, seed)
    spline = _spline_with_means(heights - _detail_means(detail, coarse, factor), factor)
    return _Amplified(below, detail, spline, _level_water(heights))


class _Detail:
    """The octave field. On hillsides its first three octaves give way to gullies of the same roughness."""

    def __init__(self, maps: DetailMaps, cell: float, gain: float, seed: int) -> None:
        self.hurst = Raster(maps.hurst, "smooth")
        self._field = OctaveField(seed, WAVELENGTH * cell)
        self._gullies = FallLineGullies(
            seed, _GULLY_SPACING * cell, Raster(maps.east, "linear"), Raster(maps.south, "linear")
        )
        self._grain = OctaveField(derive(seed, "grain"), WAVELENGTH * cell / 8)
        share = _GULLY_SHARE * maps.hillside
        self._field_height = Raster(gain * maps.amplitude * np.sqrt(1 - share), "smooth")
        self._gully_height = Raster(gain * maps.amplitude * np.sqrt(share), "smooth")

    def __call__(self, window: Window) -> Samples:
        hurst = self.hurst.heights(window)
        bumps = self._field.at(window, hurst) * self._field_height.heights(window)
        ratio = np.exp2(-hurst)
        gullies = _GULLY_HEIGHT * self._gullies.at(window, ratio)
        if self._grain.wavelength > max(window.grid.cell_size, window.grid.cell_north):
            gullies += ratio * self._grain.at(window, hurst)
        return bumps + gullies * ratio * ratio * self._gully_height.heights(window)


class _Amplified(Surface):
    def __init__(self, below: Surface, detail: _Detail, spline: Raster, water: tuple[Raster, Raster] | None) -> None:
        self.below = below
        self._detail = detail
        self._spline = spline
        self._water = water

    def heights(self, window: Window) -> Samples:
        heights = self._detail(window) + self._spline.heights(window)
        if not self._water:
            return heights
        land, level = (raster.heights(window) for raster in self._water)
        return np.where(land < 1, level + land * (heights - level), heights)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._detail.hurst.heights(window) if name == "holder" else super().by_product(name, window)


def _cell_means(fine: np.ndarray, factor: int, axis: int) -> Doubles:
    """The mean around every `factor`th sample along an axis. An end has no cell around it, and stands for itself."""
    lines = np.moveaxis(np.asarray(fine, np.float64), axis, 0)
    means = lines[::factor].copy()
    for offset in range(1, factor // 2 + 1):
        # A sample on the border of two cells is shared between them.
        share = 0.5 if 2 * offset == factor else 1.0
        means[1:-1] += share * (lines[factor - offset :: factor][:-1] + lines[offset::factor][1:])
    means[1:-1] /= factor
    return np.moveaxis(means, 0, axis)


def _known_samples(below: Surface, heights: Samples, coarse: Grid) -> Doubles:
    """Filled voids are smooth, and would say that the land is."""

    def read(window: Window) -> Doubles:
        voids = below.by_product("void", window)
        values = heights[window.within(coarse.whole)].astype(np.float64)
        return values if voids is None else np.where(voids > 0.5, np.nan, values)

    return MeasuredMap(coarse.whole, read).samples()[0]


def _detail_means(detail: _Detail, coarse: Grid, factor: int) -> Samples:
    fine, side = coarse.refined(factor), 2 * BLOCK // factor
    means = np.empty(coarse.shape, np.float32)

    def average(block: Window) -> int:
        padded = block.padded(1)
        rows, columns = ((length - 1) * factor + 1 for length in padded.shape)
        values = detail(Window(fine, padded.row * factor, padded.column * factor, rows, columns))
        means[block.within(coarse.whole)] = _cell_means(_cell_means(values, factor, 0), factor, 1)[block.within(padded)]
        return block.count

    with Task("Amplifying", coarse.whole.count) as task:
        for count in in_order(average, coarse.whole.blocks(side, side)):
            task.advance(count)
    return means


def _spline_with_means(means: Samples, factor: int) -> Raster:
    """Interpolating and averaging are both separable, so this is one banded system along each axis."""
    values = means.astype(np.float64)
    for _ in range(2):
        bands = _averaging_bands(len(values), factor)
        values = linalg.solve_banded((_SPLINE_REACH, _SPLINE_REACH), bands, values, check_finite=False).T
    return Raster(values, "smooth")


def _averaging_bands(length: int, factor: int) -> Doubles:
    """The matrix from a spline's coefficients to its cell means, found by passing combs of ones through it."""
    period = 2 * _SPLINE_REACH + 1
    index = np.arange(length)
    combs = index % period == np.arange(period)[:, None]
    positions = np.arange((length - 1) * factor + 1) / factor
    rows = [Raster(np.tile(comb, (2, 1)), "smooth").on_lattice(np.zeros(1), positions)[0] for comb in combs]
    means = np.pad(_cell_means(np.array(rows), factor, 1), ((0, 0), (_SPLINE_REACH, _SPLINE_REACH)))
    return np.array([means[index % period, index + band] for band in range(period)])


def _level_water(heights: Samples) -> tuple[Raster, Raster] | None:
    """The share of land, and the level, of lakes and seas; a spline would ripple out across them from the shore."""
    level = ndimage.maximum_filter(heights, 5) == ndimage.minimum_filter(heights, 5)
    if not level.any():
        return None
    return Raster(~ndimage.maximum_filter(level, 3), "linear"), Raster(heights, "linear")
