"""A square that wraps round, on which things are drawn with a height buffer.

Places are complex numbers in metres: the real part runs to the right, and the imaginary part down the rows.
What is drawn does not depend on the number of pixels, so a small canvas is a coarse view of a large one.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from terrain._assets import drawing
from terrain._assets.colours import luminance
from terrain._catalogue.climates import linear
from terrain._core.grid import Samples
from terrain._core.randomness import generator

_SPECTRUM = 1024
_MOST_THINGS = 200_000
_STONE_SHAPES, _STONE_SIDES = 64, 7


class Cells(NamedTuple):
    """A Voronoi pattern, for each pixel."""

    value: Samples
    """Random from 0 to 1, and the same throughout a cell."""
    facet: Samples
    """Height of a plane through the cell's middle, with a random slope of about 1."""
    edge: Samples
    """Metres to the cell's border."""


class Canvas:
    def __init__(self, name: str, size: int, metres: float, base: ArrayLike) -> None:
        self.size, self.metres, self.base = size, metres, np.asarray(base, np.float32)
        self.random = generator(0, "canvas", name)
        self.height = np.zeros((size, size), np.float32)
        self.colour = np.tile(self.base, (size, size, 1))
        """Linear albedo."""
        self.down = ((np.arange(size, dtype=np.float32) + 0.5) * (metres / size))[:, None]
        self.across = self.down.T

    def hue(self, colour: str, brightness: float = 1) -> Samples:
        """This sRGB hue, so many times as bright as the base colour."""
        return linear(colour) * np.float32(brightness * luminance(self.base) / luminance(linear(colour)))

    def noise(self, wavelength: float, hurst: float = 0.6, stretch: float = 1) -> Samples:
        """Fractal, of unit variance. Its features are `stretch` times as wide as they are tall."""
        size = min(self.size, _SPECTRUM)
        down, across = np.fft.fftfreq(size, 1 / size).astype(np.intp), np.arange(size // 2 + 1, dtype=np.float32)
        squared = (down.astype(np.float32)[:, None] ** 2 + (stretch * across) ** 2) * (wavelength / self.metres) ** 2
        amplitude = squared * (1 + squared) ** (-(3 + hurst) / 2)
        rows, column = (down + self.random.integers(_SPECTRUM)) % _SPECTRUM, self.random.integers(_SPECTRUM // 2)
        spectrum = np.zeros((self.size, self.size // 2 + 1), np.complex64)
        spectrum[down, : len(across)] = _white_spectrum()[rows, column : column + len(across)] * amplitude
        noise = fft.irfft2(spectrum, overwrite_x=True)
        return noise / noise.std()

    def cells(self, width: float, height: float, right: ArrayLike = 0, down: ArrayLike = 0) -> Cells:
        """Cells of about this size, looked up so many metres to the right and down."""
        rows, columns = (max(round(self.metres / side), 2) for side in (height, width))
        x, y = (
            np.broadcast_to(np.add(place, shift) * (count / self.metres), self.height.shape).astype(np.float32, "C")
            for place, shift, count in ((self.across, right, columns), (self.down, down, rows))
        )
        found = np.empty((3, self.size, self.size), np.float32)
        drawing.voronoi(x, y, self.random.random((rows, columns, 5), np.float32), found)
        found[1:] *= min(width, height)
        return Cells(*found)

    def scattered(self, density: float) -> np.ndarray:
        """Random places, so many to the square metre."""
        count = int(np.clip(density * self.metres**2, 1, _MOST_THINGS))
        return self.random.random((count, 2)).view(complex)[:, 0] * self.metres

    def directions(self, shape: int | tuple[int, ...]) -> np.ndarray:
        return np.exp(2j * np.pi * self.random.random(shape))

    def at(self, field: Samples, places: np.ndarray) -> Samples:
        row, column = (np.floor(part * (self.size / self.metres)).astype(int) for part in (places.imag, places.real))
        return field[row % self.size, column % self.size]

    def varied(self, colour: ArrayLike, shape: tuple[int, ...], brightness: float, hue: float = 0.06) -> np.ndarray:
        """Colours about this one; the spreads are relative."""
        light, warmth = self.random.standard_normal((2, *shape, 1))
        return np.asarray(colour) * np.exp(brightness * light + hue * warmth * (1, 0, -1))

    def paint(self, colour: ArrayLike, cover: np.ndarray) -> None:
        self.colour += (np.asarray(colour, np.float32) - self.colour) * np.clip(cover, 0, 1)[..., None]

    def shade(self, exponent: np.ndarray) -> None:
        self.colour *= np.exp(exponent)[..., None]

    def strokes(
        self,
        roots: ArrayLike,
        reach: ArrayLike,
        width: ArrayLike,
        colours: ArrayLike,
        *,
        foot: ArrayLike = 0.0,
        rise: ArrayLike = 0.0,
        bend: ArrayLike = 0.0,
        widest: float = 0.0,
        tip: float = 1.0,
    ) -> None:
        """Blades, leaves or twigs from `roots` to `roots + reach`, starting at the height `foot`.

        `bend` is the tip's sideways swing and `widest` the place of the full width, as shares of the length.
        The tip is `tip` times as bright as the root.
        """
        scale = self.size / self.metres
        half = np.asarray(width) / 2
        rows = self._rows(roots, reach, colours, half * scale, foot, rise, bend, 0.5 * half)
        drawing.strokes(self.height, self.colour, rows, widest, tip)

    def stones(self, places: np.ndarray, radii: np.ndarray, colours: ArrayLike, foot: ArrayLike, worn: float) -> None:
        """`worn` runs from 0 for freshly broken to 1 for pebbles."""
        random, count, shape = self.random, len(places), (_STONE_SHAPES, _STONE_SIDES)
        turns = 2 * np.pi * (np.arange(_STONE_SIDES) + random.uniform(-0.45, 0.45, shape)) / _STONE_SIDES
        steepness = np.exp(random.uniform(0.1, 1.7, shape))
        sides = np.stack([random.uniform(0.6, 1, shape), -np.cos(turns), -np.sin(turns)], -1) * steepness[..., None]
        planes = np.concatenate([sides, random.normal((0.75, 0, 0), (0.05, 0.3, 0.3), (_STONE_SHAPES, 2, 3))], axis=1)
        narrowness, tallness = random.uniform(0.55, 0.95, count), radii * random.uniform(0.4, 0.8, count)
        rows = self._rows(places, radii * self.directions(count), colours, narrowness, foot, tallness)
        drawing.stones(self.height, self.colour, rows, planes.astype(np.float32), worn)

    def _rows(self, places: ArrayLike, reach: ArrayLike, colours: ArrayLike, *more: ArrayLike) -> Samples:
        place, way = (np.asarray(value) * (self.size / self.metres) for value in (places, reach))
        channels = np.moveaxis(np.asarray(colours), -1, 0)
        columns = np.broadcast_arrays(place.real, place.imag, way.real, way.imag, *channels, *more)
        return np.ascontiguousarray(np.stack(columns, axis=-1, dtype=np.float32).reshape(-1, len(columns)))


@cache
def _white_spectrum() -> np.ndarray:
    """Each noise takes its phases from another part of this."""
    values = generator(0, "white spectrum").standard_normal((_SPECTRUM, _SPECTRUM + 1, 2), np.float32)
    return values.view(np.complex64)[..., 0]
