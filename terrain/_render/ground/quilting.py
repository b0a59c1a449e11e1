"""Making the surroundings from patches of the map, each turned and shifted.

A patch is chosen to resemble the nearest edge, so ranges, deserts and seas go on. The broad heights of neighbours
are blended, and where their hills overlap the higher one stands, which puts the seams in the valleys.
Lengths are shares of the map's longer side.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Samples
from terrain._core.smoothstep import smoothstep
from terrain._maths.periodic_noise import fractal_noise
from terrain._render.draw_data import GroundSurface
from terrain._render.surroundings import REACH, STEPS, Surroundings

_SAMPLES = 385
_PATCH = 0.3
_BROAD = 0.06
"""The blur that parts broad heights from hills."""
_REFLECTED = 0.05
"""How far the map's reflection reaches, which joins the patches to its edge."""
_WET_REACH = 4.0
"""How many times farther it reaches where water meets the edge. Patches have no water."""
_SINKING = 0.08
"""The distance over which the sea around an island deepens."""
_INLET = 0.08
"""A sea on less than this share of the map has a farther shore."""
_FOOTHILLS = 0.35
"""The share of a lone mountain's height above which it is not copied."""
_CANDIDATES = 1200
_PROBES = np.linspace(-0.6, 0.6, 5)[:, None] + 1j * np.linspace(-0.6, 0.6, 5)
"""Where a candidate is compared with what is wanted, in sides of a patch."""
_MOST_OVERHANG = 0.8
"""How far a patch's hills may stand over its neighbour, as a share of the way to that one's middle."""


def quilted(ground: GroundSurface, wet: Samples, cover: Sequence[Samples], random: np.random.Generator) -> Surroundings:
    """`wet` is 1 in fresh water, and `cover` holds shares that patches should match. All are on the ground's grid."""
    quilt = _Quilt(ground, wet, cover, random)
    blend, layers = quilt.patches()
    blend = quilt.towards_sea(blend)

    edge = np.zeros((_SAMPLES, _SAMPLES), np.float32)
    wet = quilt.blurred(wet, 0.02)
    broad, hills, water = quilt.sample(edge, quilt.broad, quilt.hills, wet)
    water = np.minimum(water, ground.read([wet], quilt.x, quilt.y))
    away = quilt.away * (1 + 0.3 * np.tanh(quilt.noise(0.4))) / (1 + (_WET_REACH - 1) * smoothstep(water, 0.02, 0.3))
    away = np.maximum(away - 1.5 * quilt.cell / ground.size, 0) / _REFLECTED
    blend += (broad - blend) * smoothstep(away, 4, 0.2)
    layers = [(*layer, lowered + quilt.lowering(1.3 - away)) for *layer, lowered in layers]
    layers.append((edge, broad, hills, quilt.lowering(away / 1.3 - 1)))

    table, best = np.zeros((_SAMPLES, _SAMPLES, 4), np.float32), np.full_like(edge, -np.inf)
    sunk = ground.sinking * smoothstep(quilt.away, 1.5 * quilt.cell / ground.size, 2 * _SINKING)
    for codes, broad, hills, lowered in layers:
        raised = blend - broad - lowered - sunk
        standing = np.where(lowered < quilt.lowering(np.array(_MOST_OVERHANG)), hills - lowered, -np.inf)
        north, east = np.gradient(raised, *quilt.steps)
        np.copyto(table, np.stack([codes, raised, east, north], axis=-1), where=(standing > best)[..., None])
        best = np.maximum(best, standing)
    table[quilt.away * ground.size < 1.5 * quilt.cell] = 0
    return Surroundings(ground.width, ground.depth, table)


class _Quilt:
    def __init__(self, ground: GroundSurface, wet: Samples, cover: Sequence[Samples], random: np.random.Generator):
        self.ground, self.random, reach = ground, random, REACH * ground.size
        self.frame = Surroundings(ground.width, ground.depth, np.zeros((2, 2, 4), np.float32))
        y, x = (np.linspace(-reach, side + reach, _SAMPLES, dtype=np.float32) for side in (ground.depth, ground.width))
        self.x: np.ndarray = np.tile(x, (_SAMPLES, 1))
        self.y: np.ndarray = np.tile(y[:, None], _SAMPLES)
        self.steps = float(y[1] - y[0]), float(x[1] - x[0])
        self.cell, self.away = max(self.steps), ground.beyond(self.x, self.y) / ground.size
        self.broad = self.blurred(ground.heights, _BROAD)
        self.hills = self.blurred(ground.heights, 0.004) - self.broad
        self.side = _PATCH * max(min(ground.width, ground.depth), ground.size / 2)
        self._spread = max(float(self.broad.std()), 0.05 * ground.relief)
        rough = self.blurred(np.abs(self.hills), _BROAD) / (2 * self.hills.std() + 1e-3 * ground.relief)
        self._traits = [self.broad / self._spread, rough, *(3 * self.blurred(share, _BROAD) for share in cover)]
        self._wet = wet
        self._wanted = self._wanted_traits()

    def blurred(self, values: Samples, deviation: float) -> Samples:
        return ndimage.gaussian_filter(values, deviation * (max(values.shape) - 1), mode="reflect")

    def noise(self, wavelength: float) -> Samples:
        return fractal_noise(self.random, _SAMPLES - 1, wavelength * self.ground.size / self.cell, 1.0)[
            np.ix_(*[np.arange(_SAMPLES) - 1] * 2)
        ]

    def sample(self, codes: np.ndarray, *images: Samples) -> list[Samples]:
        found = self.ground.box.read(np.stack(images, axis=-1), *self.frame.source(self.x, self.y, codes))
        return list(np.moveaxis(found.astype(np.float32), -1, 0))

    def lowering(self, overhang: np.ndarray) -> np.ndarray:
        """Metres by which hills sink, ever faster as their `overhang` grows from 0 to 1."""
        squared = np.clip(overhang, 0, 1) ** 2
        return (2 * float(self.hills.std()) + 1e-3 * self.ground.relief) * squared / (1.15 - squared)

    def patches(self) -> tuple[Samples, list[Any]]:
        """The blended broad heights, and for the four patches that reach each place: codes, heights and lowering."""
        wander = 0.12 * self.side
        across, up = ((place + wander * self.noise(0.3)) / self.side for place in (self.x, self.y))
        first_column, first_row = (int(np.floor(values.min())) - 1 for values in (across, up))
        columns, rows = np.arange(first_column, across.max() + 2), np.arange(first_row, up.max() + 2)
        chosen = self._chosen((columns + 1j * rows[:, None]) * self.side)
        blend, layers = np.zeros_like(self.x), []
        for odd_row, odd_column in product((0, 1), repeat=2):
            row, column = 2 * np.rint((up - odd_row) / 2) + odd_row, 2 * np.rint((across - odd_column) / 2) + odd_column
            codes = chosen[row.astype(np.intp) - first_row, column.astype(np.intp) - first_column]
            broad, hills = self.sample(codes, self.broad, self.hills)
            apart = np.abs([up - row, across - column])
            blend += smoothstep(apart, 1, 0).prod(axis=0) * broad
            layers.append((codes, broad, hills, self.lowering(np.hypot(*np.maximum(2 * apart - 1, 0)))))
        return blend, layers

    def towards_sea(self, blend: Samples) -> Samples:
        """Where the sea goes on, patches sink until their hills are under it."""
        if (sea := self.ground.sea) is None:
            return blend
        wanted, hills = self._wanted[0] * self._spread, float(self.hills.std())
        at_sea = ndimage.gaussian_filter((wanted < sea).astype(np.float32), 0.08 * self.ground.size / self.cell)
        return blend + smoothstep(at_sea, 0.2, 1) * np.minimum(np.minimum(wanted, sea - 3 * hills) - blend, 0)

    def _wanted_traits(self) -> list[Samples]:
        """Those of the nearest edge, which wanders. Farther off, the heights range as they do on the map."""
        ground, wander = self.ground, 0.25 * self.ground.size * np.minimum(self.away, 1)
        east = np.clip(self.x + wander * self.noise(1.5), 0, ground.width)
        north = np.clip(self.y + wander * self.noise(1.5), 0, ground.depth)
        wanted = list(np.moveaxis(ground.box.read(np.stack(self._traits, axis=-1), east, north), -1, 0))
        if not ground.lone:
            free = np.maximum(self._traits[0].mean() + 0.6 + 1.2 * self.noise(1.0), ground.floor / self._spread + 0.5)
            freedom = 0.8 * smoothstep(self.away, 0, 1)
            if ground.sea is not None and np.mean(ground.heights < ground.sea) > _INLET:
                freedom *= smoothstep(wanted[0] - ground.sea / self._spread, 0, 0.5)
            wanted[0] = wanted[0] + freedom * (free - wanted[0])
            wanted[1] = wanted[1] + freedom * (self._roughness_at(free) - wanted[1])
        return wanted

    def _roughness_at(self, heights: np.ndarray) -> np.ndarray:
        """That which the map has at such broad heights."""
        quarters = np.array_split(np.argsort(self._traits[0], axis=None), 4)
        levels, roughness = ([trait.take(part).mean() for part in quarters] for trait in self._traits[:2])
        return np.interp(heights, levels, roughness)

    def _chosen(self, centres: np.ndarray) -> np.ndarray:
        """The code of a placement for each centre. Places are complex here."""
        ground, random, probes = self.ground, self.random, self.side * _PROBES.ravel()
        turns = random.integers(1, STEPS, _CANDIDATES)
        ways = np.exp(2j * np.pi * turns / STEPS)
        sources = random.uniform(0, ground.width, _CANDIDATES) + 1j * random.uniform(0, ground.depth, _CANDIDATES)
        taken = sources[:, None] + ways[:, None] * probes
        x, y = np.clip(taken.real, 0, ground.width), np.clip(taken.imag, 0, ground.depth)
        offered = np.hstack([ground.box.read(trait, x, y) for trait in self._traits])
        # A patch that overhangs the map would be folded back into it, and so be symmetric.
        faults = 3 * ~ground.box.holds(taken.real, taken.imag) + 3 * ground.box.read(self._wet, x, y)
        if ground.lone:
            summits = ndimage.maximum_filter(ground.heights, round(self.side / ground.cell / 2) + 1)
            faults += 30 * (ground.box.read(summits, x, y) > ground.floor + _FOOTHILLS * (ground.high - ground.floor))

        at, reach = centres.reshape(-1, 1) + probes + REACH * ground.size * (1 + 1j), _SAMPLES - 1
        row, column = (
            np.clip(np.rint(part / step), 0, reach).astype(np.intp)
            for part, step in zip((at.imag, at.real), self.steps, strict=True)
        )
        wanted = np.hstack([trait[row, column] for trait in self._wanted])
        misfit = np.sum(offered**2, axis=1) - 2 * wanted @ offered.T + faults.sum(axis=1)
        best = (misfit / len(probes) + 0.15 * random.gumbel(size=misfit.shape)).argmin(axis=1)
        east, north = self.frame.swirled(centres.real.ravel(), centres.imag.ravel())
        shifts = sources[best] - ways[best] * (east + 1j * north)
        steps = _steps(shifts.real, ground.width) + STEPS * _steps(shifts.imag, ground.depth)
        return (turns[best] + STEPS * steps).reshape(centres.shape)


def _steps(shifts: Doubles, length: float) -> np.ndarray:
    """The map and its reflection repeat every two lengths."""
    return np.rint(shifts * STEPS / (2 * length)).astype(np.intp) % STEPS
