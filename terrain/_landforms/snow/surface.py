"""Snow-covered land as a function of position. What is finer than the snowpack's grid is made on each window."""

import math

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.halo import grown, read_around
from terrain._core.kernels.jit import kernel
from terrain._core.randomness import derive
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import greatest, local
from terrain._landforms.filters import ramp
from terrain._landforms.mantle import Mantle
from terrain._landforms.periodic_grid import PeriodicGrid, plain, raster
from terrain._landforms.snow.sliding import holding
from terrain._landforms.snow.snowpack import SnowParameters, snowpack
from terrain._maths.octaves.field import OctaveField

# Lengths in depths of snow.
_SMOOTHING = 1.3
"""The deviation of the blur by which snow evens out the ground."""
_CORNICE_LENGTH, _CORNICE_DEPTH = 4.0, 2.5
"""How far a cornice reaches out from its crest, and the most that it adds."""
_SASTRUGI_LENGTH, _SASTRUGI_HEIGHT = 7.0, 0.07
_CLINGING_SLOPES = 42.0, 65.0
"""Degrees at which a small face begins to show through, and is bare."""
_SHED = 0.6
"""Depths that such a face loses besides, so that no film is left to whiten it."""
_FRONT = 1.5
"""The gradient of a cornice's face."""
_WIDEST = 24
"""Cells. On finer grids both are cut short, so that the cost of a window is bounded."""
_TAPS = 6
_COVERING = 0.15
"""Metres that hide the ground."""
_F = np.float32


class Snowed(Mantle):
    leaves = ("snow_depth",)
    hides = ()

    def __init__(self, below: Surface, grid: Grid, snow: SnowParameters) -> None:
        super().__init__(below)
        self._snow, self._wraps, self._depth = snow, isinstance(grid, PeriodicGrid), max(greatest(snow.depth), 1e-3)
        self._pack = raster(snowpack(evaluate(below, plain(grid).whole), grid, snow), grid, "smooth")
        self._sastrugi = OctaveField(derive(snow.seed, "sastrugi"), _SASTRUGI_LENGTH * self._depth, self._wraps)

    def planes(self, window: Window) -> tuple[Samples, ...]:
        from scipy import ndimage

        grid, snow = window.grid, self._snow
        cells = np.array([grid.cell_north, grid.cell_size])
        deviations = np.minimum(_SMOOTHING * self._depth / cells, _WIDEST / 3)
        length = min(max(_CORNICE_LENGTH * self._depth, 1.2 * cells.min()), _WIDEST * cells.min())
        blur = int(3 * deviations.max() + 1)
        halo = blur + max(blur, int(2.5 * length / cells.min())) + 2
        wide = self._ground(window, halo)
        even = ndimage.gaussian_filter(wide, deviations, mode="nearest", truncate=3)
        inner = (slice(halo, -halo),) * 2
        ground, pack = wide[inner], self._pack.heights(window)
        most = _F(local(snow.depth, window))

        south, east = np.gradient(even, *cells.astype(np.float32))
        held = holding(np.sqrt(south * south + east * east), *_CLINGING_SLOPES)
        held = ndimage.gaussian_filter(held, deviations, mode="nearest", truncate=3)[inner] ** 2
        lying = np.maximum(pack, 0)
        depth = (pack + np.clip(even[inner] - ground, -0.8 * lying, lying)) * held
        if snow.drift:
            shelf = _cornices(even, halo, cells, snow.wind, length)
            # One that is much narrower than a cell fills only a part of it.
            shown = min(3 * _CORNICE_LENGTH * self._depth / float(length), 1)
            limit = shown * min(snow.drift, 1.5) * _CORNICE_DEPTH * np.clip(pack + 0.5 * most, 0, most) + _F(1e-6)
            depth += limit * shelf / np.sqrt(limit * limit + shelf * shelf)
            if cells.max() < self._sastrugi.wavelength:
                depth *= 1 + (2 * _SASTRUGI_HEIGHT * snow.drift) * self._sastrugi.at(window, 1.0)
        depth = np.maximum(depth - _SHED * most * (1 - held) ** 2, 0) * self._open(window, ground)
        return ground + depth, ramp(depth, 0, _COVERING), depth

    def _ground(self, window: Window, halo: int) -> Samples:
        """With a full halo, which goes on level beyond the map's edge."""
        heights, around = read_around(self.below.heights, window, halo, self._wraps)
        rows, columns = around.within(full := grown(window, halo))
        return np.pad(
            heights, ((rows.start, full.rows - rows.stop), (columns.start, full.columns - columns.stop)), "edge"
        )

    def _open(self, window: Window, ground: Samples) -> Samples:
        """0 on water and roads, and in crevasses."""
        sea_level = self._snow.sea_level
        share = np.ones_like(ground) if sea_level is None else ramp(ground - _F(sea_level), 0, 1 + 2 * self._depth)
        for name, full in (("lake", 0.02), ("sea", 0.02), ("bed", 1), ("road", 1), ("crevasse", 0.5)):
            if (values := self.below.by_product(name, window)) is not None:
                share *= ramp(values, full, 0)
        return share


def _cornices(even: Samples, halo: int, cells: np.ndarray, wind: float, length: float) -> Samples:
    """Metres by which the ground upwind, carried on past a crest, stands above this. An even slope gets none."""
    upwind = np.array([-math.cos(math.radians(wind)), math.sin(math.radians(wind))]) / cells
    distances = length * np.arange(2 * _TAPS + 1) * (1.25 / _TAPS)
    whole, part = np.divmod(np.multiply.outer(distances, upwind), 1)
    out = np.empty((even.shape[0] - 2 * halo, even.shape[1] - 2 * halo), np.float32)
    drops = (0.06 * distances + _FRONT * np.maximum(distances - 0.75 * length, 0)).astype(np.float32)
    lines = np.empty((len(distances), out.shape[1]), np.float32)
    _shelves(even, halo + whole.astype(np.int64), part.astype(np.float32), drops, lines, out)
    return out


@kernel
def _shelves(even: Samples, starts: np.ndarray, parts: Samples, drops: Samples, lines: Samples, out: Samples) -> None:
    for y in range(len(out)):
        for tap in range(len(lines)):
            north, south = even[y + starts[tap, 0], starts[tap, 1] :], even[y + starts[tap, 0] + 1, starts[tap, 1] :]
            line, v, u = lines[tap], parts[tap, 0], parts[tap, 1]
            for x in range(len(line)):
                upper, lower = north[x] + u * (north[x + 1] - north[x]), south[x] + u * (south[x + 1] - south[x])
                line[x] = upper + v * (lower - upper)
        shelf, here = out[y], lines[0]
        shelf[:] = 0
        for tap in range(1, _TAPS + 1):
            crest, behind, share = lines[tap], lines[tap + _TAPS], _F(tap / _TAPS)
            for x in range(len(shelf)):
                carried = crest[x] + share * min(crest[x] - behind[x], _F(0)) - drops[tap]
                shelf[x] = max(shelf[x], carried - here[x])
