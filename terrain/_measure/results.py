"""What `terrain.analyze` returns. An exponent or error that cannot be measured is NaN, and null in JSON."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._maths.estimators.intervals import NORMAL_95
from terrain._measure.spectrum import Spectrum
from terrain._measure.walks import Walk

Histogram = tuple[Doubles, Doubles]

HEAVY_TAIL = 2.5
"""Under 2 the variance is infinite. The rest allows for the error of the index, which reads above 3 on fBm."""
_DRAWABLE = (0.02, 0.98)


@dataclass(frozen=True)
class Statistics:
    min: float
    p5: float
    median: float
    p95: float
    max: float
    mean: float
    deviation: float


class _Uncertain:
    error: float
    """A standard error, widened so that 1.96 of them make a 95% interval."""

    @property
    def interval(self) -> tuple[float, float]:
        """Covers the true exponent 95 times in 100."""
        centre = vars(self)["value" if isinstance(self, Exponent) else "exponent"]
        return centre - NORMAL_95 * self.error, centre + NORMAL_95 * self.error


@dataclass(frozen=True)
class Exponent(_Uncertain):
    value: float
    error: float
    lags: tuple[int, int]
    """The shortest and longest, in samples."""


@dataclass(frozen=True)
class Direction(_Uncertain):
    azimuth: float
    """Degrees clockwise from north, on the ground."""
    exponent: float
    error: float


@dataclass(frozen=True)
class Scale(_Uncertain):
    lag: int
    roughness: float
    """The root mean square second difference at this lag."""
    exponent: float
    """From this lag to twice it."""
    error: float


@dataclass(frozen=True)
class Band(_Uncertain):
    low: float
    high: float
    mean: float
    exponent: float
    error: float


@dataclass(frozen=True)
class Views:
    """What only the figure needs."""

    values: Callable[[], Doubles]
    heights: Histogram | None = None
    slopes: Histogram | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    """The figures of an analysis."""

    name: str
    kind: str
    """`surface`, `profile` or `measure`."""
    size: tuple[int, ...]
    """(columns, rows), or (samples,)."""
    cell_size: tuple[float, ...] | None
    """Metres between samples, in the order of `size`; None if they are not known."""
    sampled: float
    """The share of the samples that was read: under 1 on a very large map."""
    voids: float
    """The share of those that had no data."""
    elevation: Statistics
    """Of the values, whatever they are."""
    slope: Statistics | None = None
    """Degrees."""
    exponent: Exponent | None = None
    estimator: str | None = None
    """What `exponent`, and each of those by direction, scale, height and place, is measured with."""
    by_estimator: dict[str, Exponent] = field(default_factory=dict)
    tail_index: float | None = None
    """α, where second differences exceed x with a chance that falls as x^-α."""
    by_direction: tuple[Direction, ...] = ()
    by_scale: tuple[Scale, ...] = ()
    by_height: tuple[Band, ...] = ()
    """The measured g."""
    local_exponents: Samples | None = None
    """One for each sample; on a very large map, a coarse map."""
    spectrum: Spectrum | None = None
    walks: tuple[Walk, ...] = ()
    """Between each two named sites of a scene."""
    _views: Views = field(repr=False)

    @property
    def heavy_tails(self) -> bool:
        """Whether a few jumps rule the mean square, so that it is no estimate of the exponent."""
        return self.tail_index is not None and self.tail_index < HEAVY_TAIL

    @property
    def g(self) -> list[tuple[float, float]]:
        """`by_height` as a model's g: rows of a height and an exponent from 0.02 to 0.98, over all of the heights."""
        bands = [band for band in self.by_height if math.isfinite(band.exponent)]
        rows = {band.mean: band.exponent for band in bands}
        if bands:
            rows |= {bands[0].low: bands[0].exponent, bands[-1].high: bands[-1].exponent}
        return [(height, float(np.clip(exponent, *_DRAWABLE))) for height, exponent in sorted(rows.items())]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain lists and numbers, with percentiles in place of the local exponents."""
        plain = {entry.name: getattr(self, entry.name) for entry in fields(self) if not entry.name.startswith("_")}
        plain["local_exponents"] = percentiles(self.local_exponents)
        plain |= {"heavy_tails": self.heavy_tails, "g": self.g}
        return {key: _plain(value) for key, value in plain.items()}


def percentiles(values: Samples | None) -> dict[str, float] | None:
    if values is None or not (known := values[np.isfinite(values)]).size:
        return None
    return dict(zip(("p5", "median", "p95"), np.quantile(known, [0.05, 0.5, 0.95]).tolist(), strict=True))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = vars(value) | ({"interval": value.interval} if isinstance(value, _Uncertain) else {})
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [_plain(entry) for entry in value]
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value
