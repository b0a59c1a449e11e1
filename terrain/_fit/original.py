"""What `fit` reads from the landscape that it imitates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid
from terrain._fit.traits import Traits
from terrain._maths.estimators import exponents
from terrain._maths.estimators.patches import MeasuredMap
from terrain._measure.subject import Spacing, Subject

FEWEST = 64
"""Samples a side."""
MOST = 1500**2
"""Larger maps are thinned: the erosion that is calibrated runs on a grid of the same size."""

AREAS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.998, 1)

_LEAST_SEA = 0.02
_SMOOTHEST_FRACTAL = 1.05
_FEWEST_HOLLOWS = 0.03
_G_LAGS = (2, 4, 8)
_G_BANDS = 20
_G_SAMPLES = 500
_HIGHEST_DEGREE = 5
_END_ERROR = 0.03
_TERM_COST = 12
"""In chi-square. It is high because neighbouring bands err together."""


@dataclass(frozen=True)
class Original:
    name: str
    grid: Grid
    """The same land in square cells."""
    low: float
    high: float
    sea_level: float | None
    sea_share: float
    hypsometry: Doubles
    """The share of the relief below which lies each share of the land in `AREAS`."""
    traits: Traits
    trend: Doubles
    """The regional slope and dome: the factors on x, y, x(1 - x) and y(1 - y), the largest of size 1."""
    trend_relief: float
    """The trend's relief as a multiple of that of the rest."""
    is_river_cut: bool
    g: Doubles
    """The exponent at short lags, as a polynomial in the share of the relief, constant term first."""

    @classmethod
    def of(cls, subject: Subject) -> "Original":
        surface = subject.data
        if not isinstance(surface, MeasuredMap) or not subject.overview:
            raise InputError(f"is a {subject.kind}, and only a surface can be fitted")
        if not subject.spacing:
            raise InputError("needs cell_size, the metres between samples")
        step = math.ceil(math.sqrt(surface.window.count / MOST))
        heights = subject.overview(step)
        if min(heights.shape) < FEWEST or np.isfinite(heights).sum() < FEWEST**2 / 2:
            raise InputError(f"is too small to fit; that takes {FEWEST} samples a side, mostly with data")
        sides = zip(subject.spacing, surface.window.shape, heights.shape, strict=True)
        spacing = tuple(cell * (whole - 1) / (thinned - 1) for cell, whole, thinned in sides)

        known = heights[np.isfinite(heights)]
        low, high = float(known.min()), float(known.max())
        sea_level = low if not subject.scene or subject.scene.sea_level is None else subject.scene.sea_level
        sea_share = float(np.mean(known <= sea_level))
        has_sea = sea_share >= _LEAST_SEA
        land = np.where(heights > sea_level, heights, np.nan) if has_sea else heights
        traits = Traits.of(land, spacing)
        if not (traits.slopes[1] > 0 and np.isfinite(traits.exponent(2, 8))):
            raise InputError("is mostly level, so it has no roughness to fit")
        low = sea_level if has_sea else low
        trend, trend_relief = _trend(heights)
        return cls(
            name=subject.name,
            grid=_square_cells(heights.shape, spacing),
            low=low,
            high=high,
            sea_level=sea_level if has_sea else None,
            sea_share=sea_share if has_sea else 0.0,
            hypsometry=(np.nanquantile(land, AREAS) - low) / (high - low),
            traits=traits,
            trend=trend,
            trend_relief=trend_relief,
            is_river_cut=traits.exponent(2, 8) > _SMOOTHEST_FRACTAL or _hollow_share(land) < _FEWEST_HOLLOWS,
            g=_g(land if step == 1 else surface.samples()[0], low, high),
        )


def _square_cells(shape: tuple[int, ...], spacing: Spacing) -> Grid:
    # The mean square, because that is how second differences along the two axes are pooled.
    cell = math.hypot(*spacing) / math.sqrt(2)
    rows, columns = (max(round((count - 1) * side / cell), 1) + 1 for count, side in zip(shape, spacing, strict=True))
    return Grid.of(columns, rows, (shape[1] - 1) * spacing[1])


def _trend(heights: Doubles) -> tuple[Doubles, float]:
    """Never a bowl, which would hold a lake or a plain where the original has an outlet."""
    from scipy.optimize import lsq_linear

    heights = heights[:: len(heights) // FEWEST, :: heights.shape[1] // FEWEST]
    whole, known = Grid.of(heights.shape[1], len(heights)).whole, np.isfinite(heights)
    x, y = (along[known] for along in np.broadcast_arrays(whole.x, whole.y))
    terms = np.column_stack([x, y, x * (1 - x), y * (1 - y), np.ones_like(x)])
    factors = lsq_linear(terms, heights[known], ([-np.inf, -np.inf, 0, 0, -np.inf], np.inf), method="bvls").x
    trend = terms @ factors
    largest = np.abs(factors[:4]).max()
    shape = factors[:4] / largest if largest else np.array([0.0, 0, 1, 1])
    return shape, float(np.ptp(trend) / (np.ptp(heights[known] - trend) or 1))


def _hollow_share(heights: Doubles) -> float:
    """How much of the land lies in closed hollows deeper than its bumps. Rivers leave next to none."""
    from terrain._landforms.hydrology.flooding import flood

    known = np.isfinite(heights)
    ground = np.where(known, heights - np.nanmin(heights) + 1, 0).astype(np.float32)
    depth = flood(ground, Grid.of(heights.shape[1], len(heights)), 0.0)[0] - ground
    return float(np.mean(depth[known] > math.sqrt(exponents.mean_squares(heights, [2])[0]) / 2))


def _g(heights: Doubles, low: float, high: float) -> Doubles:
    """The simplest polynomial that the bands' errors allow."""
    bands = exponents.exponent_by_height(heights, _G_LAGS, np.linspace(low, high, _G_BANDS + 1))
    counts = bands.shares * np.isfinite(heights).sum()
    used = np.isfinite(bands.exponents) & (counts >= _G_SAMPLES)
    if used.sum() < 3:
        return np.array([exponents.global_exponent(heights, _G_LAGS)])
    z, measured = (bands.heights[used] - low) / (high - low), bands.exponents[used]
    # A band that lies in a few blocks has a poor error of its own, so its size sets a floor.
    errors = np.fmax(bands.errors[used], 2.5 / np.sqrt(counts[used]))
    fits = [polynomial.polyfit(z, measured, degree, w=1 / errors) for degree in (0, 1)]
    # Summits and pits have too few samples to measure, and a curve would swing there unless it were tied down.
    ends = [np.average(measured[part], weights=errors[part] ** -2) for part in (slice(3), slice(-3, None))]
    tied = np.append(z, [0, 1]), np.append(measured, ends), np.append(errors, [_END_ERROR] * 2)
    for degree in range(2, min(_HIGHEST_DEGREE, len(z) // 3) + 1):
        fits.append(polynomial.polyfit(*tied[:2], degree, w=1 / tied[2]))
    costs = [np.sum(((polynomial.polyval(z, fit) - measured) / errors) ** 2) + _TERM_COST * len(fit) for fit in fits]
    return np.asarray(fits[np.argmin(costs)])
