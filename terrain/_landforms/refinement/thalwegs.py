"""The lines of valleys, as short curves that can each be halved without knowing the others.

Places are complex numbers: metres east, plus i times metres north. Halving adds a point and moves none, so a tributary
that ends on a point of a coarse line ends on the finest one too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Window
from terrain._core.smoothstep import smoothstep
from terrain._landforms.water.hydraulics import depth_of, natural_width

STREAM_AREA = 0.12e6
"""Square metres that a stream drains at its source, unless the scene says otherwise."""
MEANDER_WIDTHS = 12.0
"""The wavelength of meanders, in widths of the river (Leopold and Wolman, 1960)."""
_SHORTEST_MEANDER = 30.0
_MEANDER_GRADIENTS = 0.03, 0.005
"""Where a river begins to meander, and does so freely."""
_CROOKEDNESS = 0.13
"""The most that a new point lies aside, as a share of the length that it halves."""
_BULGE = 1.0
"""How far a curve can lie from its ends' box, as a share of its span."""


class Thalwegs(NamedTuple):
    """One row for each curve. Pairs are its upper and lower end."""

    ends: np.ndarray
    ways: np.ndarray
    """The unit directions there."""
    levels: Doubles
    """Of the water, which never rises."""
    areas: Doubles
    """Square metres drained."""
    yields: Doubles
    """The same, weighted by how much water the ground gives."""
    spans: Doubles
    """Metres from end to end at first, halved with the curve."""
    keys: np.ndarray
    stems: np.ndarray
    """Names the stream that the curve is a part of."""
    places: Doubles
    """Where its ends lie along that stream: numbers that rise downstream."""

    @classmethod
    def joined(cls, parts: Sequence["Thalwegs"]) -> "Thalwegs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, chosen: np.ndarray) -> "Thalwegs":
        return Thalwegs(*(values[chosen] for values in self))

    def near(self, window: Window) -> "Thalwegs":
        """Those that may cross it."""
        middle, reach = (self.ends[:, 0] + self.ends[:, 1]) / 2, (0.5 + _BULGE) * self.spans
        east, north = window.east[0], window.north[:, 0]
        across = (middle.real + reach >= east[0]) & (middle.real - reach <= east[-1])
        return self.where(
            np.flatnonzero(across & (middle.imag + reach >= north[-1]) & (middle.imag - reach <= north[0]))
        )

    @property
    def gradients(self) -> Doubles:
        return (self.levels[:, 0] - self.levels[:, 1]) / self.spans

    def subdivided(self, window: Window, longest: float, widths: float = np.inf) -> "Thalwegs":
        """Those near the window, halved until none is longer than so many metres, or so many of its own widths."""
        done, left = [], self.near(window)
        while True:
            most = np.minimum(longest, widths * np.maximum(natural_width(left.yields[:, 0]), _SHORTEST_MEANDER / 10))
            short = np.maximum(np.abs(left.ends[:, 1] - left.ends[:, 0]), 0.8 * left.spans) <= most
            done.append(left.where(short))
            if short.all():
                return Thalwegs.joined(done)
            left = left.where(~short)._halved().near(window)

    def _halved(self) -> "Thalwegs":
        (upper, lower), (leaving, arriving) = self.ends.T, self.ways.T
        chord, freedom = lower - upper, freedom_at(self.gradients)
        length = np.abs(chord) + 1e-9
        middle = (upper + lower) / 2 + length * (leaving - arriving) / 7
        way = 1.5 * chord / length - 0.3 * (leaving + arriving)
        chance, turn = (2 * uniform(self.keys, salt) - 1 for salt in (1, 2))
        waves = self.spans / np.maximum(MEANDER_WIDTHS * natural_width(self.yields[:, 0]), _SHORTEST_MEANDER)
        # The curve that is one wavelength long becomes one loop. Those that are shorter only round it.
        looping, crooked = (waves > 2**-0.5) & (waves <= 2**0.5), np.minimum(waves, 1) ** 2
        aside = _CROOKEDNESS * crooked * chance + looping * freedom * (0.3 + 0.3 * turn) * np.where(chance > 0.5, -1, 1)
        middle += 1j * chord / length * np.minimum(length, self.spans) * aside
        way *= np.exp(0.45j * crooked * turn) / (np.abs(way) + 1e-12)

        def halves(pairs: np.ndarray, between: np.ndarray) -> np.ndarray:
            return np.stack([pairs[:, 0], between, between, pairs[:, 1]], axis=1).reshape(-1, 2)

        levels, areas, yields, places = (
            halves(pairs, (pairs[:, 0] + pairs[:, 1]) / 2)
            for pairs in (self.levels, self.areas, self.yields, self.places)
        )
        keys = np.stack([hashed(self.keys, 3), hashed(self.keys, 4)], axis=1).ravel()
        spans, stems = np.repeat(self.spans / 2, 2), np.repeat(self.stems, 2)
        return Thalwegs(
            halves(self.ends, middle), halves(self.ways, way), levels, areas, yields, spans, keys, stems, places
        )

    def runs(self) -> list["Thalwegs"]:
        """The unbroken stretches of each stream, in order downstream."""
        rows = self.where(np.lexsort((self.places[:, 0], self.stems)))
        breaks = np.flatnonzero((rows.stems[1:] != rows.stems[:-1]) | (rows.places[1:, 0] != rows.places[:-1, 1])) + 1
        parts = zip(*(np.split(values, breaks) for values in rows), strict=True)
        return [Thalwegs(*part) for part in parts] if len(rows.keys) else []


def cells_of(places: np.ndarray, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the places that lie on the window, and the flat index of the sample nearest to each."""
    grid = window.grid
    rows = np.rint((grid.extent_north - places.imag) / grid.cell_north).astype(int) - window.row
    columns = np.rint(places.real / grid.cell_size).astype(int) - window.column
    inside = np.flatnonzero((rows >= 0) & (rows < window.rows) & (columns >= 0) & (columns < window.columns))
    return inside, (rows * window.columns + columns)[inside]


def along(pairs: np.ndarray) -> np.ndarray:
    """The values at the points of a run."""
    return np.append(pairs[:, 0], pairs[-1, 1])


def freedom_at(gradient: np.ndarray) -> Doubles:
    """From 0 in a steep valley to 1 where the river can swing."""
    return np.asarray(smoothstep(gradient, *_MEANDER_GRADIENTS), np.float64)


def bank_height(yields: np.ndarray) -> Doubles:
    """Metres from the water up to the valley's floor."""
    return 0.15 + 0.55 * depth_of(natural_width(yields))


def hashed(keys: np.ndarray, salt: int) -> np.ndarray:
    """The finaliser of SplitMix64."""
    mixed = keys + np.uint64(salt * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def uniform(keys: np.ndarray, salt: int) -> Doubles:
    return (hashed(keys, salt) >> np.uint64(11)) / 2.0**53
