"""A world before erosion: the height that its summits reach, how fast it rises, and how hard its rock is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.filters import unit_gain
from terrain._landforms.shapes import Shape
from terrain._landforms.tectonics import margins, provinces
from terrain._landforms.tectonics.belts import Belt, open_rift, raise_belt
from terrain._landforms.tectonics.crust import Crust
from terrain._maths.octaves.field import OctaveField

_SAMPLES = 513
_HURST = 0.45, 0.95
"""Of the highest ground and of the lowest."""
_ROUGHNESS, _ROUGH_LENGTH = 0.17, 22.0
"""As a share of the relief, and in kilometres."""
_ROUNDS = 3
_PLATEAU_CHANCE, _VOLCANO_CHANCE = 0.35, 0.55
_UPLAND_HEIGHTS = 300, 650
"""The least and the most, in metres."""
_ESCARPMENT, _UPLAND_EDGE = 4, 22
"""Kilometres over which a plateau rises, and a worn upland."""


class _TypicalBelt(NamedTuple):
    offset: float
    length: float
    """Both as shares of the map's side."""
    width: float
    """Kilometres."""
    summit: float
    age: float | tuple[float, float] = 0.0
    """Or the least and the most."""


class _Setting(NamedTuple):
    chance: float
    belts: tuple[_TypicalBelt, ...]
    rift_chance: float = 0.55
    plateau_heights: tuple[float, float] = 600, 1100


_YOUNG_BELT = _TypicalBelt(0, 1.5, 115, 4300), _TypicalBelt(0.36, 0.5, 50, 1700, (0, 0.7))
_RANGES = _TypicalBelt(-0.17, 0.8, 66, 3900), _TypicalBelt(0, 1.3, 78, 4000), _TypicalBelt(0.17, 0.6, 42, 3000)
_OLD_BELTS = _TypicalBelt(0, 1.3, 115, 1300, 0.75), _TypicalBelt(0.3, 0.8, 55, 1900, 0.3)
_SETTINGS = (
    _Setting(0.5, _YOUNG_BELT, rift_chance=0.2),
    _Setting(0.3, _RANGES),
    _Setting(0.2, _OLD_BELTS, plateau_heights=(360, 660)),
)
"""The seed picks one."""


class Tectonic(Surface):
    def __init__(self, grid: Grid, seed: int, sea: float, outline: Shape | None, belts: Sequence[Belt] | None) -> None:
        """Without `belts`, the seed chooses them. `outline` sketches the land, in place of the share `sea`."""
        crust = Crust.flat(grid.resized(_SAMPLES), seed)
        bearing = crust.random("seaward").uniform(0, 2 * np.pi)
        with Task("Raising mountains"):
            provinces.lay_plains(crust, bearing)
            _add_structures(crust, belts)
            relief = _self_regulated(crust)
            if outline:
                heights = margins.sunk(crust, relief, margins.inland_of(crust, outline))
            elif sea:
                heights = margins.sunk(crust, relief, margins.inland_by_share(crust, sea, bearing))
                heights -= np.quantile(heights, sea).astype(np.float32)
            else:
                heights = crust.lowland + relief + np.float32(20 * crust.tallness)
        self._heights = Raster(heights)
        self._maps = {"uplift": Raster(crust.uplift, "linear"), "hardness": Raster(crust.hardness, "linear")}

    def heights(self, window: Window) -> Samples:
        return self._heights.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._maps[name].heights(window) if name in self._maps else None

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._heights.bounds(grid)


def _add_structures(crust: Crust, drawn: Sequence[Belt] | None) -> None:
    random = crust.random("setting")
    setting = _SETTINGS[random.choice(len(_SETTINGS), p=[each.chance for each in _SETTINGS])]
    strike, repeats = random.uniform(0, 2 * np.pi), max(round(crust.span / (400 * crust.km)), 1)
    provinces.raise_hills(crust)
    for number in range(repeats**2):
        if drawn is None and random.random() < _PLATEAU_CHANCE:
            provinces.raise_upland(crust, number, random.uniform(*setting.plateau_heights), _ESCARPMENT)
        else:
            provinces.raise_upland(crust, number, random.uniform(*_UPLAND_HEIGHTS), _UPLAND_EDGE)

    def belt(typical: _TypicalBelt, middle: float, aside: float) -> Belt:
        age = random.uniform(*typical.age) if isinstance(typical.age, tuple) else typical.age
        width, summit = (value * random.uniform(0.8, 1.2) for value in (typical.width, typical.summit))
        path = _curve(crust, strike + random.normal(0, 0.16), middle + typical.offset * aside, typical.length, random)
        return Belt(path, width * crust.km, summit * crust.tallness, age)

    belts = []
    for middle in (np.arange(repeats) + 0.5) / repeats - 0.5 + random.uniform(-0.12, 0.12, repeats) / repeats:
        aside = random.choice([-1, 1]) / repeats
        belts += [belt(typical, middle, aside) for typical in setting.belts]
    for number, each in enumerate(belts if drawn is None else drawn):
        raise_belt(crust, each, number)
    if drawn is None and random.random() < setting.rift_chance:
        open_rift(crust, _curve(crust, strike + random.normal(0, 0.5), random.uniform(-0.3, 0.3), 0.7, random))
    if drawn is None and random.random() < _VOLCANO_CHANCE:
        provinces.raise_volcanoes(crust, int(random.integers(2, 6)))


def _curve(crust: Crust, bearing: float, offset: float, length: float, random: np.random.Generator) -> Doubles:
    """An arc across the map. `offset` from its middle and `length` are shares of its side."""
    along = np.linspace(-0.5, 0.5, 7) * length + random.uniform(-0.5, 0.5) * max(1.1 - length, 0)
    across = offset + random.normal(0, 0.28) * (along**2 - 0.08) + random.normal(0, 0.3) * along**3
    way = np.array([np.sin(bearing), np.cos(bearing)])
    return crust.size * (0.5 + along[:, None] * way + across[:, None] * way[::-1] * (1, -1))


def _self_regulated(crust: Crust) -> Samples:
    """The relief as an srmBm: the fixed point at which its exponent is g(Z) = (1 - Z)² of its own height Z."""
    field, (rough, smooth) = OctaveField(derive(crust.seed, "roughness"), _ROUGH_LENGTH * crust.km), _HURST
    relief, top = crust.relief, float(crust.relief.max())
    for _ in range(_ROUNDS):
        hurst = rough + (smooth - rough) * (1 - np.clip(relief / top, 0, 1)) ** 2
        wobble = field.at(crust.grid.whole, hurst, gain=unit_gain(smooth))
        relief = crust.relief * np.asarray(1 + _ROUGHNESS * (0.35 + 0.65 * crust.uplift) * wobble, np.float32)
    return relief * np.float32(top / relief.max())
