"""Land under sand, as a function of position: a smooth sheet that banks against rock, and two sizes of dune on it."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import Varying, greatest, local
from terrain._landforms.dunes.forms import FORMS, SMALL, Form, FormName, Sites
from terrain._landforms.dunes.ridges import Ridges, drawn
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.hydrology.stream_power import Outlets, least_cost
from terrain._landforms.mantle import Mantle, allowed_by
from terrain._landforms.periodic_grid import PeriodicGrid, plain, raster
from terrain._maths.octaves.field import OctaveField

_BANK_WIDTH = 2.2
"""Dune heights over which sand evens out the ground."""
_MARGIN = 3.0
"""Dune heights over which sand thins out within a mask."""
_DEEPEST = 5.0
"""Dune heights of sand in a hollow. A wide map's sheet would otherwise fill whole valleys between its samples."""
_BANK_SLOPE = 0.5
"""The steepest that it lies against rock."""
_DUNE_SLOPES = 0.1, 0.3
"""The gradients of the sheet at which dunes begin to shrink, and are gone."""
_SMALL_TURN = 24.0
"""Degrees. Small dunes answer to the latest wind, and so lie askew on the large ones."""
_PATCH_WIDTH = 9.0
"""Dune heights across the patches in which small dunes come."""
_FINEST, _SHARP = 4.0, 8.0
"""Samples between dunes at which they begin to show, and show in full."""
_F = np.float32


@dataclass(frozen=True)
class DuneParameters:
    seed: int
    form: FormName
    height: Varying
    wind: float
    """Degrees clockwise from north, of the side that it blows from."""
    small_dunes: float
    sea_level: float | None
    mask: Surface | None = None


class Duned(Mantle):
    leaves = ("sand",)
    hides = ("rock", "scree", "lake", "bed", "road", "site", "moraine")

    def __init__(self, below: Surface, grid: Grid, dunes: DuneParameters) -> None:
        super().__init__(below)
        self._dunes, self._form, self._height = dunes, FORMS[dunes.form], greatest(dunes.height)
        self._wraps = isinstance(grid, PeriodicGrid)
        ground = evaluate(below, plain(grid).whole)
        supply = np.broadcast_to(local(dunes.height, grid.whole) / _F(self._height), grid.shape)
        if dunes.sea_level is not None:
            supply = supply * ramp(blurred(ground, grid, self._height) - dunes.sea_level, 0, 0.3 * self._height)
        if (allowed := allowed_by(dunes.mask, grid)) is not None:
            supply = supply * ramp(blurred(allowed, grid, _MARGIN * self._height), 0.5, 1)
        ragged = noise(grid, dunes.seed, "margin", _MARGIN * self._height, 0.9)
        supply = np.clip(supply * (1 + _F(0.5) * (1 - supply) * ragged), 0, 1)
        sheet = _sheet(ground, grid, self._height, dunes.wind)
        room = ramp(slope_of(sheet, grid), *_DUNE_SLOPES[::-1]) * ramp(ground - sheet, self._height, 0.2 * self._height)
        sheet += _F(self._form.floor * self._height) * supply
        self._sheet = raster(sheet, grid, "smooth")
        self._room = Raster(blurred(room, grid, 1.5 * self._height) * supply, "smooth")
        self._feet = Raster(self._sheet.heights(plain(grid).whole), "linear")
        self._patches = OctaveField(derive(dunes.seed, "patches"), _PATCH_WIDTH * self._height, self._wraps)
        self._supply = raster(supply, grid, "smooth")

    def planes(self, window: Window) -> tuple[Samples, ...]:
        form, height, dunes = self._form, self._height, self._dunes
        ground, sheet, supply = (surface.heights(window) for surface in (self.below, self._sheet, self._supply))
        depth, backs = self._field(form, height, dunes.wind, "large", window, sheet)
        if size := form.small * dunes.small_dunes * height:
            small = self._field(SMALL, size, dunes.wind + _SMALL_TURN, "small", window, None)[0]
            between = ramp(depth, 0.06 * height, 0) * _F(0.4 * (form.floor > 0)) * self._room.heights(window)
            patches = ramp(self._patches.at(window, 1.5), -0.45, 0.4)
            depth += small * patches * (backs * ramp(depth, 0, 0.3 * height) + between)
        # Sand thins out over the ground's own bumps, so that its edge is ragged.
        present = ramp(supply, 0, 0.35)
        sand = present * np.minimum(sheet - ground, _F(_DEEPEST * height)) + depth - (1 - present) * _F(0.01 * height)
        sand = np.maximum(sand, 0)
        covered = ramp(sand, 0, 0.015 * height)
        return ground + sand, covered, covered

    def _field(
        self, form: Form, height: float, wind: float, name: str, window: Window, sheet: Samples | None
    ) -> tuple[Samples, Samples]:
        grid = window.grid
        samples = min(form.across, form.downwind) * height / max(grid.cell_size, grid.cell_north)
        shown = min((samples - _FINEST) / (_SHARP - _FINEST), 1)
        if shown <= 0:
            return np.zeros(window.shape, np.float32), np.zeros(window.shape, np.float32)
        ridges = _near(form, height, wind, derive(self._dunes.seed, name), window, self._wraps)
        if sheet is None:
            level = np.zeros(window.shape, np.float32)
            depth, backs = drawn(ridges, np.zeros_like(ridges.height), level, window, form.crest)
        else:
            places = ridges.brinks()
            room, feet = (_under(values, *places, grid, self._wraps) for values in (self._room, self._feet))
            depth, backs = drawn(ridges.scaled(np.maximum(room, 0)), feet, sheet, window, form.crest)
        return depth * _F(shown), backs


def _sheet(ground: Samples, grid: Grid, height: float, wind: float) -> Samples:
    """Smooth ground, which lies above the land in hollows and at the foot of rock, most on its windward side."""
    width = max(_BANK_WIDTH * height, grid.cell_size)
    near, wide = (_evened(ground, grid, deviation) for deviation in (0.4 * width, width))
    south, east = np.gradient(wide, grid.cell_north, grid.cell_size)
    climb = np.clip(math.cos(math.radians(wind)) * south - math.sin(math.radians(wind)) * east, -0.3, 0.3)
    banked = wide + 0.55 * width * climb * ramp(wide - near, -0.1 * height, 0.3 * height)
    everywhere = Outlets(np.arange(banked.size), banked.ravel())
    resting = least_cost(grid, everywhere, np.full(grid.shape, _BANK_SLOPE, np.float32), banked.max() + 1)
    return _evened(np.minimum(resting, banked), grid, grid.cell_size)


def _evened(heights: Samples, grid: Grid, metres: float) -> Samples:
    """A blur under which slopes go on past the map's edge, where sand would otherwise gather at their feet."""
    if isinstance(grid, PeriodicGrid):
        return blurred(heights, grid, metres)
    rim = min(int(3 * metres / grid.cell_size) + 1, max(grid.shape))
    return blurred(np.pad(heights, rim, "reflect", reflect_type="odd"), grid, metres)[rim:-rim, rim:-rim]


def _under(values: Raster, east: Doubles, north: Doubles, grid: Grid, wraps: bool) -> Doubles:
    x, y, (rows, columns) = east / grid.extent, 1 - north / grid.extent_north, values.values.shape
    x, y = (x % 1, y % 1) if wraps else (x, y)
    return values.at(y * (rows - 1), x * (columns - 1)).astype(np.float64)


def _near(form: Form, height: float, wind: float, seed: int, window: Window, wraps: bool) -> Ridges:
    """The ridges that may reach a window, in metres, and in the same order for any window."""
    grid, parts = window.grid, []
    down_east, down_north = -math.sin(math.radians(wind)), -math.cos(math.radians(wind))
    turned = np.array([[down_north, -down_east], [down_east, down_north]])
    reach = form.reach * height

    def on_map(x: Doubles, y: Doubles) -> tuple[Doubles, Doubles]:
        """East and north, from across and down the wind."""
        return x * down_north + y * down_east, y * down_north - x * down_east

    repeats = (math.ceil(reach / side) * wraps for side in (grid.extent, grid.extent_north))
    copies = (range(-count, count + 1) for count in repeats)
    for shift in np.array(list(itertools.product(*copies))) * (grid.extent, grid.extent_north):
        low = np.array([window.east.min(), window.north.min()]) - shift - reach
        high = np.array([window.east.max(), window.north.max()]) - shift + reach
        if wraps:
            low, high = np.maximum(low, 0), np.minimum(high, (grid.extent, grid.extent_north))
        if (low >= high).any():
            continue
        corners = np.array(list(itertools.product(*zip(low, high, strict=True)))) @ turned.T / height
        columns, rows = (
            np.arange(math.floor(values.min() / spacing), math.ceil(values.max() / spacing) + 1)
            for values, spacing in zip(corners.T, (form.across, form.downwind), strict=True)
        )
        x, y = (
            values.reshape(-1, 1) for values in np.meshgrid(columns * float(form.across), rows * float(form.downwind))
        )
        east, north = (height * values for values in on_map(x, y))
        kept = np.flatnonzero((east >= low[0]) & (east < high[0]) & (north >= low[1]) & (north < high[1]))
        x, y, u, v, *lengths = form.ridges(Sites(seed, rows, columns, kept, x[kept], y[kept]))
        (east, north), axes = on_map(x, y), on_map(u, v)
        places = height * east + shift[0], height * north + shift[1]
        parts.append(Ridges(*places, *axes, *(height * values for values in lengths)))
    return Ridges(*map(np.concatenate, zip(*parts, strict=True)))
