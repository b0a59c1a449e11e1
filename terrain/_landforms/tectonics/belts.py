"""Mountain belts and rifts, in coordinates along and across their lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.tectonics.crust import Crust
from terrain._maths.geometry.polylines import lengths_along, nearest

_POINTS = 60
_COARSE = 193
_TEXTURE = 385
_PROFILE = (-1.5, -1.0, -0.89, -0.7, -0.35, 0.1, 0.6, 1.1, 2.1), (0, 0.02, 0.42, 0.8, 1, 0.85, 0.55, 0.22, 0)
"""Shares of the summit's height, by half-widths from the middle: a sharp front, and a long back."""
_MASSIF_WIDTH, _FOLD_WIDTH = 0.42, 0.15
"""As shares of the belt's width."""
_MASSIF_STRETCH, _FOLD_STRETCH = 2.2, 5.0
"""How much longer they are than wide."""
_WIDEST_FOLD = 10.0
"""Kilometres."""
_MASSIF_RELIEF, _FOLD_RELIEF, _TIGHT_FOLD_RELIEF = 0.24, 0.26, 0.2
"""Deviations of the logarithm of the height. The last is added where the belt is tightly folded."""
_FOOTHILLS, _OUTLIERS = 0.2, 0.11
"""The ridges ahead of the front and behind the back, as shares of the summit's height."""
_FORELAND_DEPTH = 0.6
"""The share of their height that plains lose under the weight of a belt."""
_SWELL = 0.16
"""The share of a belt's height that is a broad swell of the crust, reaching beyond its foothills."""
_BASIN_FLOOR = 0.22
"""Of a basin within a belt, as a share of the summit's height."""
_RIFT_HALF_WIDTHS, _SHOULDER_HEIGHTS = (11, 20), (500, 1000)
"""The least and the most: in kilometres, and in metres."""


@dataclass(frozen=True, eq=False)
class Belt:
    """Its front is on the right of its path."""

    path: Doubles
    width: float
    summit: float
    """Metres above the sea."""
    age: float = 0.0
    """0 for a rising range, and 1 for one that is worn down to an upland."""


class BeltCoordinates(NamedTuple):
    along: Samples
    across: Samples
    """Metres, negative on the right."""
    beyond: Samples
    """Metres past the nearer end; negative between them."""

    @classmethod
    def of(cls, path: Doubles, grid: Grid) -> "BeltCoordinates":
        coarse, line = grid.resized(_COARSE), _smooth(path)
        length, far = float(lengths_along(line)[-1]), 2 * (grid.extent + grid.extent_north)
        # Straight continuations keep the coordinates from fanning out around the ends.
        first, last = (line[end] - line[inner] for end, inner in ((0, 1), (-1, -2)))
        line = np.vstack([line[0] + far * first / np.hypot(*first), line, line[-1] + far * last / np.hypot(*last)])
        distance, along = nearest(line, coarse.whole, far)
        x, y, ahead_x, ahead_y = (
            np.interp(along + step, lengths_along(line), line[:, axis]) for step in (0, 1e-3 * far) for axis in (0, 1)
        )
        side = np.sign((ahead_x - x) * (coarse.whole.north - y) - (ahead_y - y) * (coarse.whole.east - x))
        along, across = (
            Raster(blurred(values, coarse, 2 * coarse.cell_size)).heights(grid.whole)
            for values in (along - far, side * distance)
        )
        return cls(along, across, np.maximum(-along, along - length))

    def stretched(self, seed: int, width: float, stretch: float, hurst: float) -> Samples:
        """A noise whose forms are so many metres wide, and run along the belt."""
        x, y = self.along / stretch, self.across
        reach = min(max(float(np.ptp(x)), float(np.ptp(y))), width * _TEXTURE / 6)
        texture = Grid.of(_TEXTURE, _TEXTURE, reach)
        rows, columns = (np.abs((values + reach / 2) % (2 * reach) - reach) / texture.cell_size for values in (y, x))
        return Raster(noise(texture, seed, "folds", width, hurst)).at(rows, columns)


def raise_belt(crust: Crust, belt: Belt, number: int) -> None:
    seed, random, half = derive(crust.seed, "belt", number), crust.random("belt", number), belt.width / 2
    place = BeltCoordinates.of(belt.path, crust.grid)

    def wavering(name: str, widths: float, hurst: float) -> Samples:
        return noise(crust.grid, seed, name, widths * belt.width, hurst)

    place = place._replace(across=place.across + half * (0.13 * wavering("bends", 0.9, 1.1)))
    across = place.across / (half * np.exp(0.2 * wavering("width", 1.6, 1.2))) + 0.05 * wavering("front", 0.2, 0.8)
    present = ramp(place.beyond / half + 0.2 * wavering("ends", 0.5, 0.9), 0.8, -0.5)
    profile = blurred(np.interp(across, *_PROFILE), crust.grid, 0.012 * belt.width) * present
    massifs = place.stretched(derive(seed, "massifs"), _MASSIF_WIDTH * belt.width, _MASSIF_STRETCH, 1.0)
    fold_width = min(_FOLD_WIDTH * belt.width, _WIDEST_FOLD * crust.km)
    folds = place.stretched(derive(seed, "folds"), fold_width, _FOLD_STRETCH, 1.2)
    folding = ramp(wavering("folding", 1.5, 1.0) + random.uniform(0.2, 1.4), -1.2, 1.0)
    unevenness = _MASSIF_RELIEF * massifs + (_FOLD_RELIEF + _TIGHT_FOLD_RELIEF * folding) * folds * (1.4 - profile)
    shape = profile * np.exp(unevenness)

    # Ahead of the front the plains are rucked into long ridges, and sink under its weight.
    ahead = ramp(across, -2.1, -1.2) * ramp(across, -0.75, -1.0) * present
    shape += _FOOTHILLS * (1 - belt.age) * folding * ahead * ramp(folds, 0.2, 1.9) * ramp(across, -2.6, -1.0)
    behind = ramp(across, 2.3, 1.2) * ramp(across, 0.5, 1.0) * present
    shape += _OUTLIERS * behind * ramp(0.6 * folds + wavering("outliers", 0.3, 0.7), 0.1, 1.8)
    crust.lowland *= 1 - _FORELAND_DEPTH * (1 - belt.age) * present * np.exp(-(((across + 1.9) / 0.7) ** 2))

    basin = ramp(massifs + 0.25 * folds + random.uniform(-0.45, 0.3), -0.65, -1.35) * ramp(across, -0.55, -0.2)
    shape += basin * (np.minimum(shape, _BASIN_FLOOR * blurred(profile, crust.grid, 0.25 * belt.width) / 0.6) - shape)
    if shape.max() <= 0:
        return
    # Many summits come near the highest, and an old belt's are planed to one level.
    evenness = 1.4 + 1.2 * belt.age
    shape = np.tanh(evenness * shape / shape.max()) / np.float32(np.tanh(evenness))
    shape = (1 - _SWELL) * shape + _SWELL * blurred(profile, crust.grid, 0.3 * belt.width) / 0.6 * (1 - 0.5 * basin)
    shape /= shape.max()
    relief = shape * max(belt.summit - float(crust.lowland.flat[shape.argmax()]), 0)
    share = relief / (relief + np.maximum(crust.relief, 0) + 1)
    crust.relief = np.maximum(crust.relief, relief) + 0.2 * np.minimum(crust.relief, relief)
    crust.uplift = np.maximum(crust.uplift, (1 - 0.8 * belt.age) * ramp(shape, 0.05, 0.36) * (1 - basin))
    crust.hardness += share * (
        (0.24 + 0.16 * folding) * ramp(folds, -0.2, 1.2) * ramp(shape, 0.06, 0.16) - crust.hardness
    )


def open_rift(crust: Crust, path: Doubles) -> None:
    """A trough with a level floor, between tilted shoulders that face it with scarps."""
    random, place = crust.random("rift"), BeltCoordinates.of(path, crust.grid)
    half = random.uniform(*_RIFT_HALF_WIDTHS) * crust.km * np.exp(0.25 * crust.noise("rift width", 110, 1.2))
    across = (place.across + 4 * crust.km * crust.noise("rift steps", 45, 0.65)) / half
    present = ramp(place.beyond, 50 * crust.km, -40 * crust.km)
    floor = ramp(np.abs(across), 1.2, 0.75) * present
    # The higher shoulder changes sides along the rift.
    sides = 1 + 0.7 * np.tanh(np.sign(across) * place.stretched(derive(crust.seed, "rift"), 90 * crust.km, 1, 1.2))
    shoulders = np.exp(-np.maximum(np.abs(across) - 1.2, 0) / 1.5) * ramp(np.abs(across), 0.9, 1.3) * present * sides
    crust.relief = (crust.relief + crust.tallness * random.uniform(*_SHOULDER_HEIGHTS) * shoulders) * (1 - 0.75 * floor)
    crust.lowland *= 1 - 0.2 * floor
    crust.uplift = np.maximum(crust.uplift, 0.75 * ramp(shoulders, 0.1, 0.8)) * (1 - 0.7 * floor)
    crust.hardness *= 1 - floor


def _smooth(path: Doubles) -> Doubles:
    along = lengths_along(path)
    spline = make_interp_spline(along, path[:, :2], k=min(len(path) - 1, 2))
    return spline(np.linspace(0, along[-1], max(_POINTS, min(2 * len(path), 400))))
