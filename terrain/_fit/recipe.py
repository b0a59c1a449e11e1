"""The scenes that `fit` chooses among, and the parameters that set them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from terrain._core.grid import Doubles, Grid, Samples
from terrain._fit.original import AREAS, Original
from terrain._scene.document import FORMAT
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

Tables = dict[str, Any]
Settings = dict[str, float]

_EXPONENT_LIMITS = (0.05, 1.0)
_PROBE = 129
_TREND_TERMS = ("x", "y", "x * (1 - x)", "y * (1 - y)")
_DEPTH = 0.1
"""Of a sea whose bed the original does not show, as a share of the relief."""


@dataclass(frozen=True)
class FreeParameter:
    """A positive number that calibration may change."""

    start: float
    low: float
    high: float
    spread: float
    """How far it is expected to stray from `start`, as the logarithm of a ratio."""


@dataclass(frozen=True)
class Recipe:
    """An srmBm, and where the land is river-cut, erosion between two curves that set its hypsometry."""

    original: Original
    erode: bool

    def parameters(self) -> dict[str, FreeParameter]:
        original, grid = self.original, self.original.grid
        cell, span = grid.cell_size, grid.longer_side
        slopes, relief = original.traits.slopes, original.high - original.low
        # A landform rises through the relief at about the typical slope.
        wavelength = float(np.clip(relief / math.tan(math.radians(slopes[1])), 8 * cell, span / 2))
        if not self.erode:
            return {"wavelength": FreeParameter(wavelength, 2 * cell, 2 * span, 3.0)}
        return {
            "wavelength": FreeParameter(min(1.5 * wavelength, span / 2), 4 * cell, span, 0.5),
            "mix": FreeParameter(float(np.clip(original.trend_relief, 0.4, 2)), 0.3, 4.0, 0.35),
            "valleys": FreeParameter(0.8, 0.55, 1.0, 0.2),
            "peaks": FreeParameter(0.7, 0.4, 1.0, 0.2),
            "power": FreeParameter(1.0, 0.5, 1.4, 0.15),
            "strength": FreeParameter(0.9, 0.4, 2.5, 0.25),
            "valley_spacing": FreeParameter(min(20 * cell, span / 8), 3 * cell, span / 2, 0.6),
            "talus": FreeParameter(float(np.clip(1.1 * slopes[2], 8, 50)), 5.0, 70.0, 0.35),
            "rock_variation": FreeParameter(0.45, 0.1, 1.0, 0.35),
            "glaciers": FreeParameter(0.4, 0.02, 2.0, 0.8),
            "rounding": FreeParameter(0.7 * cell, 0.1 * cell, 8 * cell, 0.4),
            "sediment": FreeParameter(0.4, 0.02, 2.0, 0.8),
        }

    def scene(self, settings: Settings, seed: int) -> Tables:
        """The tables of a scene file, with numbers as short as a person would write them."""
        original, grid = self.original, self.original.grid
        size = grid.columns if grid.columns == grid.rows else [grid.columns, grid.rows]
        tables: Tables = {"format": FORMAT, "seed": seed, "grid": {"size": size, "extent": rounded(grid.extent, 6)}}
        g = self._g(settings)
        steps = [{"kind": "srmbm", "g": g, "z_range": [0, 1], "wavelength": rounded(settings["wavelength"])}]
        tables["step"] = steps
        steps[0]["elevation"] = self._elevation(tables)
        if self.erode:
            steps[0] |= {"shape": _sum(original.trend.round(2), _TREND_TERMS), "mix": rounded(settings["mix"], 2)}
            steps.append({"kind": "curve", "by": "area", "curve": self._curve(settings["power"])})
            keys = ("strength", "valley_spacing", "talus", "rock_variation", "glaciers", "rounding", "sediment")
            steps.append(
                {"kind": "erode", **{key: rounded(settings[key]) for key in keys}, "resolution": max(grid.shape)}
            )
            steps[-1]["lakes"] = 0
            steps.append({"kind": "curve", "by": "area", "curve": self._curve(1.0)})
        if original.sea_level is not None:
            tables["water"] = {"level": rounded(original.sea_level, 6)}
        return tables

    def part(self, settings: Settings, seed: int, side: int) -> Tables:
        """A scene like a square of the whole one, for quick trials."""
        tables, grid = self.scene(settings, seed), self.original.grid
        part = Grid.of(min(side, grid.columns), min(side, grid.rows), grid.cell_size * (min(side, grid.columns) - 1))
        probe = _probe({**tables, "step": tables["step"][:2]})
        shape = [
            max(round(length * own / whole), 2)
            for length, own, whole in zip(probe.shape, part.shape, grid.shape, strict=True)
        ]
        squares = np.lib.stride_tricks.sliding_window_view(probe, shape)[::8, ::8]
        share = float(np.ptp(squares, axis=(2, 3)).mean() / np.ptp(probe))
        low, high = tables["step"][0]["elevation"]
        shore = low if self.original.sea_level is None else self.original.sea_level
        tables["step"][0]["elevation"] = [shore + share * (low - shore), shore + share * (high - shore)]
        tables["step"][2]["resolution"] = max(part.shape)
        return {**tables, "grid": {"size": [part.columns, part.rows], "extent": part.extent}}

    def overview(self, settings: Settings, seed: int, step: int) -> Tables:
        """The whole scene with every `step`th sample, for quick trials."""
        tables, grid = self.scene(settings, seed), self.original.grid
        size = [max(round((length - 1) / step), 1) + 1 for length in (grid.columns, grid.rows)]
        tables["grid"]["size"], tables["step"][2]["resolution"] = size, max(size)
        return tables

    def _g(self, settings: Settings) -> str:
        if self.erode:
            valleys, peaks = (round(settings[key], 2) for key in ("valleys", "peaks"))
            return _formula(np.array([valleys, peaks - valleys]))
        return _formula(self.original.g)

    def _curve(self, power: float) -> list[list[float]]:
        """The original's hypsometry, to a `power`."""
        sea = self.original.sea_share
        points = [[0.0, 0.0]] if sea else []
        for area, height in zip(AREAS, self.original.hypsometry**power, strict=True):
            points.append([sea + (1 - sea) * area, (_DEPTH + height) / (_DEPTH + 1) if sea else height])
        return [[rounded(area, 5 if sea else 3), rounded(round(height, 3))] for area, height in points]

    def _elevation(self, tables: Tables) -> list[float]:
        """The original's range; with a sea, deep enough to drown as much of the land as it does."""
        original = self.original
        low, high = original.low, original.high
        if original.sea_share and self.erode:
            low -= (high - low) * _DEPTH
        elif original.sea_share:
            probes = [_probe({**tables, "seed": seed}) for seed in range(4)]
            shore = float(np.quantile([(z - z.min()) / np.ptp(z) for z in probes], original.sea_share))
            low -= (high - low) * shore / (1 - shore)
        digits = 3 - math.floor(math.log10(high - low))
        return [round(height, digits) if digits > 0 else round(height) for height in (low, high)]


def rounded(value: float, digits: int = 3) -> float:
    short = float(f"{value:.{digits}g}")
    return int(short) if short.is_integer() else short


def _probe(tables: Tables) -> Samples:
    columns, rows = np.broadcast_to(tables["grid"]["size"], 2)
    grid = Grid.of(columns, rows).resized(_PROBE)
    return Land.of(open_scene(tables, size=(grid.columns, grid.rows))).heights()


def _formula(coefficients: Doubles) -> str:
    """A polynomial in z, held to the exponents that srmBm can have."""
    coefficients = coefficients.round(3)
    text = _sum(coefficients, ["", "z", *(f"z^{power}" for power in range(2, len(coefficients)))])
    values = polynomial.polyval(np.linspace(0, 1, 1025), coefficients)
    low, high = _EXPONENT_LIMITS
    is_inside = values.min() >= low and values.max() <= high + 1e-12
    return text if is_inside else f"clip({text}, {low:g}, {high:g})"


def _sum(factors: Doubles, terms: Sequence[str]) -> str:
    products = [
        f"{factor:g} * {term}" if term else f"{factor:g}"
        for factor, term in zip(factors, terms, strict=False)
        if factor
    ]
    return re.sub(r"(?<![\d.])1 \* ", "", " + ".join(products)).replace("+ -", "- ") or "0"
