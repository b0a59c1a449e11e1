"""The detailed land as a function of position: the highest of its soil, cones, fill and rock.

Each of these is a surface of its own, so the borders between them are as sharp as the samples are close.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.parallel import for_each
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import BAND, Surface, evaluate
from terrain._core.varying import local
from terrain._core.window_cache import cached
from terrain._landforms.constraints import Basin, Refined
from terrain._landforms.detail.classification import classify
from terrain._landforms.detail.floors import old_channels
from terrain._landforms.detail.parameters import DetailParameters
from terrain._landforms.detail.rock import Bedding, Rock
from terrain._landforms.filters import blurred, ramp
from terrain._maths.octaves.field import OctaveField

_PLANES = ("heights", "rock", "scree", "sediment", "wear", "flow", "kept")
_HEIGHTS, _ROCK, _SCREE, _SEDIMENT, _WEAR, _FLOW, _KEPT = range(len(_PLANES))
_DEEPEST_LEDGE = 3.0
"""Metres by which buried beds may lower the soil."""
_FULL_RELIEF = 60.0
"""Metres. Lower land gets lower crags and hummocks."""
_BEND_LENGTH, _GRAIN_LENGTH, _RUBBLE_LENGTH = 110.0, 26.0, 3.5
"""Metres across the folds of beds and bluffs, the hummocks of soil, and boulders."""
_SOIL_STONES, _SCREE_STONES, _ROCK_STONES = 0.035, 0.13, 0.05
"""Metres of rubble on all ground, and what scree and rock add."""
_F = np.float32


class Detailed(Surface):
    """Reads the land below on `grid` and makes all that is finer, except under water and where ground is `kept`."""

    below: Surface

    def __init__(self, below: Surface, grid: Grid, detail: DetailParameters) -> None:
        self.below = below
        self._grid, self._token = grid, object()
        self._channels = old_channels(detail.seed)
        self._bend = OctaveField(derive(detail.seed, "bend"), _BEND_LENGTH, detail.wraps)
        self._grain = OctaveField(derive(detail.seed, "grain"), _GRAIN_LENGTH, detail.wraps)
        self._rubble = OctaveField(derive(detail.seed, "rubble"), _RUBBLE_LENGTH, detail.wraps)
        with Task("Surveying the ground"):
            heights = evaluate(below, grid.whole)
            low, high = detail.elevation or (heights.min(), heights.max())
            self._refined = Refined(grid, replace(detail, elevation=(float(low), float(high))))
            roughness = local(detail.roughness, grid.whole) * min(float(high - low) / _FULL_RELIEF, 1)
            self._detail = replace(detail, roughness=Raster(roughness, "linear") if np.ndim(roughness) else roughness)
            self._rock = Rock(self._detail)
            water = evaluate(partial(self._water, heights), grid.whole)
            self._silt = self._silt_of(heights)
            self._maps = classify(heights, water, grid, self._detail)
            self._shortfall: Raster | None = None
            if detail.measured:
                self._shortfall = self._shortfall_from(heights, water)
            # Previews, probes and later steps all read the land this coarsely.
            planes = np.empty((len(_PLANES), *grid.shape), np.float32)

            def fill(block: Window) -> None:
                np.moveaxis(planes, 0, -1)[block.within(grid.whole)] = self._planes(block)

            for_each(fill, grid.whole.bands(BAND))
            self._coarse = [Raster(plane, "linear" if index else "cubic") for index, plane in enumerate(planes)]

    def heights(self, window: Window) -> Samples:
        return self._plane(_HEIGHTS, window).copy()

    def by_product(self, name: str, window: Window) -> Samples | None:
        before = self.below.by_product(name, window)
        if name not in _PLANES[_ROCK:_KEPT] or (name == "flow" and before is None):
            return before
        own = self._plane(_PLANES.index(name), window) * (1 - self._plane(_KEPT, window))
        if before is None:
            return own
        if name == "sediment":
            before = before * (1 - self._plane(_ROCK, window))
        return before + own if name in ("sediment", "wear") else np.maximum(before, own)

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), self._refined

    def _water(self, heights: Samples, window: Window) -> Samples:
        lake, sea_level = self.below.by_product("lake", window), self._detail.sea_level
        wet = np.zeros(window.shape, bool) if lake is None else lake > 0
        if sea_level is not None:
            wet |= heights[window.within(self._grid.whole)] <= sea_level
        for basin in self.below.found(Basin):
            wet |= basin.shore.cover(window) > 0
        return wet.astype(np.float32)

    def _silt_of(self, heights: Samples) -> tuple[Raster, Raster] | None:
        """What mud adds to the beds of lakes, or takes from their bumps, to make them smooth; and their depth."""
        grid = self._grid
        if (lake := self.below.by_product("lake", grid.whole)) is None or not lake.any():
            return None
        change = blurred(heights, grid, 2.5 * grid.cell_size) - heights
        return Raster(np.clip(change, -0.4 * lake, 0.4 * lake)), Raster(lake, "smooth")

    def _shortfall_from(self, heights: Samples, water: Samples) -> Raster:
        """What brings the mean over each of a file's cells back towards the file."""
        grid = self._grid
        fine = evaluate(lambda window: self._planes(window)[..., _HEIGHTS], grid.refined(2).whole)
        means = blurred(fine, grid.refined(2), 0.3 * grid.cell_size)[::2, ::2]
        return Raster(blurred((heights - means) * (1 - water), grid, 0.6 * grid.cell_size))

    def _plane(self, index: int, window: Window) -> Samples:
        if window.grid.columns <= self._grid.columns and window.grid.rows <= self._grid.rows:
            return self._coarse[index].heights(window)
        planes: Any = cached(self._token, window, self._planes)
        return planes[..., index]

    def _planes(self, window: Window) -> Samples:
        grid, maps = window.grid, self._maps
        rows, columns = window.positions_in(*self._grid.shape)
        depth = maps.gullies.depth_for(grid)
        fine = rows * 2**depth, columns * 2**depth
        first, level = maps.gullies.first, maps.gullies.covering(depth, *fine)
        mapped = partial(first.at, rows=rows, columns=columns, smooth=True)

        outcrop, ruggedness, hummocks, scree, wet = map(mapped, maps.properties)
        from_stream, stream_level, swept = map(mapped, maps.floors[1:])
        ground, cut = level.at(level.heights, *fine), level.at(level.cut, *fine)
        bend, grain = self._bend.at(window, 1.1), self._grain.at(window, 1.05)
        from_stream += 30 * bend + 5 * grain
        swept *= 1 + 0.5 * bend
        unevenness = _F(local(self._detail.roughness, window))
        # Only short arcs of old channels survive, near their river.
        surviving = ramp(from_stream / (swept + 1), 3.0, 1.5) * ramp(bend, -0.35, 0.25)
        channels = unevenness * (self._channels(from_stream) * surviving + 0.62 * grain)
        cone = mapped(maps.under_cones) + maps.cones.thickness(window) + 0.7 * unevenness * grain
        fill = first.at(maps.floors.fill, rows, columns) + channels

        bedrock, cover = np.empty_like(ground), np.empty_like(ground)
        layers = ground, cone, fill, bedrock, cover
        _lay(*_flat(*layers, outcrop, cut - mapped(first.cut), hummocks * grain, ruggedness))
        relief, ledges = self._rock.relief(window, Bedding(bedrock, bend, grain, cover))
        bedrock += ruggedness * relief
        stream_level += channels

        planes = np.empty((len(_PLANES), *window.shape), np.float32)
        others = outcrop, ledges * unevenness, scree, from_stream - swept, stream_level, swept
        _top(*_flat(*layers[:4], *others, *planes[:_WEAR]))
        if grid.cell_size < self._rubble.wavelength / 2:
            stoniness = _SOIL_STONES + _SCREE_STONES * planes[_SCREE] + _ROCK_STONES * planes[_ROCK]
            planes[_HEIGHTS] += unevenness * stoniness * self._rubble.at(window, 0.7)
        np.maximum(cut, 0, out=planes[_WEAR])
        area = self._grid.cell_size * self._grid.cell_north / 4**depth
        np.multiply(level.at(level.flow, *fine, smooth=True), _F(area), out=planes[_FLOW])
        if self._shortfall:
            planes[_HEIGHTS] += self._shortfall.heights(window)
        self._keep(planes, wet, unevenness * grain, window)
        return np.moveaxis(planes, 0, -1)

    def _keep(self, planes: Samples, wet: Samples, grain: Samples, window: Window) -> None:
        kept = self.below.by_product("kept", window)
        planes[_KEPT] = ramp(wet, 0.1, 0.5) if kept is None else np.maximum(ramp(wet, 0.1, 0.5), kept)
        if planes[_KEPT].any():
            below = self.below.heights(window)
            if self._silt:
                smoothing, depth = (raster.heights(window) for raster in self._silt)
                below = below + smoothing + np.clip(0.3 * depth, 0, 0.75) * grain
            planes[_HEIGHTS] = (1 - planes[_KEPT]) * planes[_HEIGHTS] + planes[_KEPT] * below


def _flat(*arrays: Samples) -> list[Samples]:
    return [values.reshape(-1) for values in arrays]


@inlined
def _unit(value: np.float32) -> np.float32:
    return min(max(value, _F(0)), _F(1))


@kernel
def _lay(
    soil: np.ndarray,
    cone: np.ndarray,
    fill: np.ndarray,
    bedrock: np.ndarray,
    cover: np.ndarray,
    outcrop: np.ndarray,
    fine_cut: np.ndarray,
    hummocks: np.ndarray,
    ruggedness: np.ndarray,
) -> None:
    """Turn the gullied ground, given as `soil`, into the surfaces that compete, and find the cover on the rock."""
    for i in range(len(soil)):
        stripped, gully = _F(0.4) * max(outcrop[i], _F(0)), _F(0.4) * max(fine_cut[i], _F(0))
        ground = soil[i] - stripped
        # Rock stands on the ribs, and its own gullies are choked. Buried gullies show faintly through cones and fill.
        bedrock[i] = ground + min(outcrop[i], stripped) - _F(0.3) * fine_cut[i]
        soil[i] = ground + _F(1.3) * hummocks[i]
        cone[i] -= stripped + gully
        fill[i] -= gully
        cover[i] = (max(cone[i], fill[i], soil[i] - _F(_DEEPEST_LEDGE)) - bedrock[i]) / (ruggedness[i] + _F(1e-6))


@kernel
def _top(
    soil: np.ndarray,
    cone: np.ndarray,
    fill: np.ndarray,
    bedrock: np.ndarray,
    outcrop: np.ndarray,
    ledges: np.ndarray,
    stony: np.ndarray,
    past_bluff: np.ndarray,
    stream_level: np.ndarray,
    swept: np.ndarray,
    heights: np.ndarray,
    rock: np.ndarray,
    scree: np.ndarray,
    sediment: np.ndarray,
) -> None:
    for i in range(len(soil)):
        slope = soil[i] + max(ledges[i], _F(-_DEEPEST_LEDGE)) * _unit(outcrop[i] * _F(0.1) + _F(1.2))
        debris = max(cone[i], fill[i])
        loose = max(slope, debris)
        top = max(loose, bedrock[i])
        tall = min(max(top - stream_level[i], _F(0)), _F(0.15) * swept[i])
        # A bluff slumps: its foot and its brow are both rounded.
        share = _unit(_F(1) - _F(0.4) * past_bluff[i] / (tall + _F(1)))
        heights[i] = top - tall * share * share * (_F(3) - _F(2) * share)
        rock[i] = _unit(_F(2.5) * (bedrock[i] - loose))
        sediment[i] = max(debris - max(slope, bedrock[i]), _F(0))
        scree[i] = (_F(1) - rock[i]) * _unit(stony[i] * (_F(0.6) + _unit(sediment[i])))
