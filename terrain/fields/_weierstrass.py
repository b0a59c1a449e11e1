import math
from typing import Literal

import numpy as np
from pydantic import Field

from terrain._core.declarations.model import FieldModel
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.kernels.simd import LANES, multiply_add, spread
from terrain._core.kernels.simd_memory import load, store
from terrain._core.surface import Surface
from terrain._maths.octaves.field import OctaveParameters
from terrain._maths.weierstrass import METHOD_HELP, Sines
from terrain.fields._mbm import Exponents
from terrain.fields._roughness import Roughness

_GOLDEN = (math.sqrt(5) - 1) / 2
# Waves shorter than a cell still move the samples. Without them the measured exponent is too high.
_CYCLES_PER_CELL = 2
_MOST_CYCLES = 2.0**40
_MOST_WAVES = 20_000


class Weierstrass(FieldModel, Sines, Roughness):
    """Weierstrass surface: plane waves whose frequency rises and whose height falls geometrically.

    Term n has the frequency lacunarity^n / wavelength and the height lacunarity^(-n h), shared among its
    directions.
    """

    method: Literal["deterministic", "random"] = Field("random", description=METHOD_HELP)
    lacunarity: float = Field(1.5, ge=1.01, le=1000, description=Sines.model_fields["lacunarity"].description)
    directions: int = Field(64, ge=1, le=256, description="Waves in each term; few give dunes and ripples.")
    wavelength: float | None = Field(
        None, gt=0, description="Length of the longest waves, in metres in a scene (default: the width)."
    )

    def check(self, grid: Grid) -> None:
        self.checked_exponents(grid)
        terms = self.terms_on(grid)
        if terms > (most := self.terms_up_to(_MOST_CYCLES * self.longest(grid) / grid.extent) + 1):
            raise InputError(f"terms: at most {most} can be computed at this lacunarity, not {terms}")
        if terms * self.directions > _MOST_WAVES:
            raise InputError(
                f"{terms} terms in {self.directions} directions are more than {_MOST_WAVES} waves; "
                "use a higher lacunarity, or fewer directions or terms"
            )

    def surface(self, grid: Grid, seed: int) -> Surface:
        return _PlaneWaves(self, self.checked_exponents(grid), seed)

    def longest(self, grid: Grid) -> float:
        return OctaveParameters(wavelength=self.wavelength or grid.extent).octaves(grid, 0).wavelength

    def terms_on(self, grid: Grid) -> int:
        return self.terms or self.terms_up_to(_CYCLES_PER_CELL * self.longest(grid) / grid.cell_size) + 1


class _PlaneWaves(Surface):
    def __init__(self, model: Weierstrass, exponents: Exponents, seed: int) -> None:
        self._model = model
        self._exponents = exponents
        self._seed = seed

    def heights(self, window: Window) -> Samples:
        grid, model = window.grid, self._model
        amplitudes, phases, angles = self._waves(model.terms_on(grid))
        cycles = model.lacunarity ** np.arange(len(angles))[:, None] / model.longest(grid)
        # The kernel takes two rows and one run of lanes at a time.
        padding = (0, window.rows % 2), (0, -window.columns % LANES)
        y, x = np.pad(window.y[:, 0], padding[0]), np.pad(window.x[0], padding[1]).reshape(-1, 1, 1, LANES)
        down = _sines_and_cosines(y[:, None, None] * (grid.extent_north * cycles * np.sin(angles)) + phases)
        down *= np.tile(amplitudes, 2).astype(np.float32)
        # sin(a + b) pairs the sine of a with the cosine of b, and the reverse.
        across = _sines_and_cosines(0.25 - x * (grid.extent * cycles * np.cos(angles))[:, :, None])
        ratios = np.pad((model.lacunarity ** -self._exponents(window)).astype(np.float32), padding)
        out = np.empty_like(ratios)
        _sum_waves(down, across, ratios, out)
        return out[: window.rows, : window.columns]

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._exponents(window).astype(np.float32) if name == "holder" else None

    def _waves(self, terms: int) -> tuple[Doubles, Doubles, Doubles]:
        """Heights, phases in turns and bearings, each as [term, direction]."""
        count = self._model.directions
        amplitudes, phases = self._model.drawn((terms, count), self._seed)
        if self._model.method == "deterministic":
            # Equal phases would pile all the waves up at the origin.
            phases = (np.arange(terms * count) ** 2 * _GOLDEN % 1).astype(np.float64).reshape(terms, count)
        # Each term's fan is turned by the golden ratio, so that together they favour no direction.
        turns = np.arange(terms)[:, None] * _GOLDEN + phases[0, 0]
        return amplitudes / math.sqrt(count), phases, np.pi * (np.arange(count) + turns) / count


def _sines_and_cosines(turns: Doubles) -> Samples:
    """Both side by side along axis 2. Whole turns go first, so that float32 is enough."""
    radians = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    return np.concatenate([np.sin(radians), np.cos(radians)], axis=2)


@kernel
def _sum_waves(down: np.ndarray, across: np.ndarray, ratios: np.ndarray, out: np.ndarray) -> None:
    """out = Σ_n ratios^n Σ_k down[row, n, k] · across[run, n, k, lane], by Horner's rule."""
    runs, terms, factors, _ = across.shape
    for run in range(runs):
        for row in range(0, len(out), 2):
            place = (row * runs + run) * LANES
            upper, lower = spread(0), spread(0)
            for term in range(terms - 1, -1, -1):
                upper, lower = upper * load(ratios, place), lower * load(ratios, place + runs * LANES)
                above, below = down[row, term], down[row + 1, term]
                for factor in range(factors):
                    wave = load(across, ((run * terms + term) * factors + factor) * LANES)
                    upper, lower = multiply_add(wave, above[factor], upper), multiply_add(wave, below[factor], lower)
            store(out, place, upper)
            store(out, place + runs * LANES, lower)
