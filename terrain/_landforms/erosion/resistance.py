"""How the land resists water, ice and its own weight: the coefficients that the solver is given.

Drained areas are counted in squares of the valley spacing, and called sizes.
"""

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.parallel import for_each, using_threads
from terrain._core.surface import BAND
from terrain._core.varying import anywhere, greater, greatest, lesser, typical
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.filters import blurred, noise

_AREA_EXPONENT = 0.7
"""m in the stream-power law."""
_REACH = 3.6
"""Valley spacings over which a river of size 1 halves its height, at strength 1."""
_DEBRIS_EXPONENT = 0.24
"""Debris flows lower the steepest slope as this power of the size."""
_GULLY_EXPONENT = 0.11
_GULLY_SIZES = 0.02, 0.5
"""Between these sizes gullies lower it further, by that power."""
_ROCK_PATCHES = 2.5
"""Valley spacings across a body of harder or softer rock."""
_ROCK_CONTRAST = 0.65
"""The deviation of the logarithm of its hardness, at a rock variation of 1."""
_ICE_WIDTH = 0.075
"""The deviation of a glacier about its river, in valley spacings. Cirques are three times as wide."""
_TROUGH_POWER, _CIRQUE_POWER = 0.16, 0.11
"""The shares of a river's size that ice lends to the ground beside it."""
_SHEEREST = 3.0
"""The steepest face, as a multiple of the talus. Steeper ones make needles."""
_HARD_REACH = 4.5
_HARD_FACES = 7.0
"""Rock of hardness 1 gives way e^4.5 times as slowly, and stands 7 times as steep."""
_WORTH_THREADS = 1 << 17


class Resistance:
    def __init__(self, before: Samples, grid: Grid, erosion: ErosionParameters, hard: Samples | None = None) -> None:
        self._grid, self._erosion = grid, erosion
        altitude, spacing = erosion.altitude(before), typical(erosion.spacing)
        hardness = noise(grid, erosion.seed, "rock", _ROCK_PATCHES * spacing, 0.3) * (0.6 + 0.8 * altitude)
        hardness = np.exp(_ROCK_CONTRAST * erosion.rock_variation * hardness)
        self._reach = _REACH * erosion.spacing * lesser(erosion.strength**1.5, erosion.strength) / hardness
        # In time summits are what resisted, so they stand steeper than scree; foothills, under soil, are gentler.
        standing = 1.2 + erosion.maturity * (2.3 * altitude - 1)
        talus = erosion.talus / greater(erosion.onset, 1e-4)
        self._steepest = talus * np.minimum(hardness * standing, _SHEEREST)
        if hard is not None:
            self._reach *= np.exp(-_HARD_REACH * hard)
            self._steepest *= 1 + (_HARD_FACES - 1) * hard
        jointing = 1 + erosion.rock_variation * noise(grid, erosion.seed, "gullies", 2 * spacing, 1.0)
        self._gullying = _GULLY_EXPONENT * np.clip(jointing, 0.2, 2)

    def against(self, area: Samples) -> tuple[Samples, Samples]:
        """Each cell's reach in metres and its steepest slope, under these drained areas."""
        own = area / self._erosion.spacing**2
        reach, steepest = np.empty_like(own), np.empty_like(own)
        # Slope wash lowers ground that no stream drains. It comes late, so young land keeps its uplands.
        wash = self._erosion.maturity + 1e-12
        least, most = _GULLY_SIZES
        ice = self._ice(own) if anywhere(self._erosion.glaciers) else None

        def fill(band: Window) -> None:
            part = band.within(self._grid.whole)
            size = own[part] if ice is None else own[part] + ice[part]
            gully = self._gullying[part] * np.log((least + np.minimum(own[part], most)) / (3 * least))
            reach[part] = self._reach[part] * np.exp(
                _AREA_EXPONENT * np.log(size + (wash[part] if np.ndim(wash) else wash)) + 0.5 * gully
            )
            steepest[part] = self._steepest[part] * np.exp(-_DEBRIS_EXPONENT * np.log(size + 1) - gully)

        with using_threads(1 if own.size < _WORTH_THREADS else None):
            for_each(fill, self._grid.whole.bands(BAND))
        return reach, steepest

    def _ice(self, size: Samples) -> Samples:
        """Ice fills a valley's width, so it lends a river's power to the ground on either side: troughs and cirques."""
        grid, glaciers = self._grid, self._erosion.glaciers

        def spread(values: Samples, width: float, share: float) -> Samples:
            # A river is one cell wide, so the blur thins it by the number of cells that it is spread over.
            wide = blurred(values, grid, width)
            wide *= share * lesser(glaciers, 1) * max(2.5 * width / grid.cell_size, 1)
            return wide

        width = greatest(_ICE_WIDTH * self._erosion.spacing * glaciers)
        troughs, cirques = spread(size, width, _TROUGH_POWER), spread(np.minimum(size, 3), 3 * width, _CIRQUE_POWER)
        return np.maximum(troughs + cirques, 0)
