"""How relief wrings rain out of the wind, and leaves a dry lee."""

import math
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid

_SMALLEST_WORLD = 120_000.0
"""Metres. Clouds drift 10 km before they rain, so a smaller map is taken for a model of land this wide."""
_STORM_RAIN = 4.5 / 3600
"""Millimetres a second that a storm gives to level ground."""
_STORM_TRACKS = ((-25.0, 0.25), (0.0, 0.5), (25.0, 0.25))
"""Degrees from the prevailing wind, with each track's share of the year's rain."""
_LEAST_SHARE = 0.25
"""Of level ground's rain, which falls even in sinking air."""
_DRYING_HEIGHT = 1000.0
"""Metres of barrier that leave 1/e of the rain behind them."""
_RECOVERY = 0.004
"""Metres by which a barrier's effect shrinks on each metre downwind."""


@dataclass(frozen=True)
class Airflow:
    """The constants of Smith and Barstad (2004)."""

    speed: float = 12.0
    """Metres a second."""
    stability: float = 0.005
    """The moist buoyancy frequency, in radians a second."""
    moist_depth: float = 2500.0
    """Metres: the scale height of water vapour."""
    sensitivity: float = 0.008
    """Kilograms of water that condense from a cubic metre's worth of uplift."""
    conversion: float = 600.0
    """Seconds for cloud water to become drops."""
    fallout: float = 600.0
    """Seconds for drops to fall."""


def rain_factor(heights: Doubles, grid: Grid, wind: float, wraps: bool = False) -> Doubles:
    """The year's rain as a multiple of level ground's. `wind` is the side that it blows from, in degrees."""
    stretch = max(_SMALLEST_WORLD / grid.longer_side, 1)
    cells = stretch * grid.cell_north, stretch * grid.cell_size
    if wraps:
        return np.pad(_over_all_tracks(heights[:-1, :-1], cells, wind, wraps), (0, 1), "wrap")
    return _over_all_tracks(heights, cells, wind, wraps)


def orographic_rain(heights: Doubles, cells: tuple[float, float], wind: float, air: Airflow) -> Doubles:
    """Millimetres a second that repeating relief adds to a storm, by the linear theory of Smith and Barstad (2004).

    P(k, l) = C i σ h(k, l) / ((1 - i m H)(1 + i σ τc)(1 + i σ τf)), with the intrinsic frequency σ = U k + V l and the
    vertical wavenumber m² = (N² - σ²)(k² + l²) / σ². `cells` are the metres between rows and between columns.
    """
    south = 2 * np.pi * np.fft.fftfreq(heights.shape[0], cells[0])[:, None]
    east = 2 * np.pi * np.fft.rfftfreq(heights.shape[1], cells[1])
    down, across = _downwind(wind)
    sigma = air.speed * (down * south + across * east)
    squared = (air.stability**2 - sigma**2) * (south**2 + east**2) / np.maximum(sigma**2, 1e-24)
    # Waves carry energy upwards, and those too short to travel die away with height.
    vertical = np.sqrt(np.abs(squared)) * np.where(squared > 0, np.sign(sigma), 1j)
    delays = (1 + 1j * sigma * air.conversion) * (1 + 1j * sigma * air.fallout)
    transfer = air.sensitivity * 1j * sigma / ((1 - 1j * vertical * air.moist_depth) * delays)
    return np.fft.irfft2(transfer * np.fft.rfft2(heights), heights.shape)


def _over_all_tracks(heights: Doubles, cells: tuple[float, float], wind: float, wraps: bool) -> Doubles:
    rows, columns = heights.shape
    margin = 0 if wraps else max(rows, columns) // 2
    # The land goes on at the height of its rim, so that a plateau's edge on the map is no mountain front.
    rim = np.concatenate([heights[0], heights[-1], heights[:, 0], heights[:, -1]]).mean()
    surrounded = np.pad(heights, margin, "linear_ramp", end_values=rim)
    factor = np.zeros(heights.shape)
    for turn, share in _STORM_TRACKS:
        added = orographic_rain(surrounded, cells, wind + turn, Airflow())
        lifted = np.maximum(1 + added[margin : margin + rows, margin : margin + columns] / _STORM_RAIN, _LEAST_SHARE)
        # The linear theory's air never runs dry, so its shadows end at the foot of a range. Real ones go on.
        factor += share * lifted * np.exp(-_barrier(heights, cells, wind + turn, wraps) / _DRYING_HEIGHT)
    return factor


def _barrier(heights: Doubles, cells: tuple[float, float], wind: float, wraps: bool) -> Doubles:
    """Metres by which the land upwind stands above each sample. Each pass looks twice as far."""
    from scipy import ndimage

    crest, distance = heights, min(cells)
    while distance < max(np.multiply(heights.shape, cells)):
        offset = distance * np.divide(_downwind(wind), cells)
        upwind = ndimage.shift(crest, offset, order=1, mode="grid-wrap" if wraps else "nearest")
        crest, distance = np.maximum(crest, upwind - _RECOVERY * distance), 2 * distance
    return crest - heights


def _downwind(wind: float) -> tuple[float, float]:
    """The unit vector along which the air moves: down the rows and along the columns."""
    return math.cos(math.radians(wind)), -math.sin(math.radians(wind))
