"""Contour lines, and the interval that suits a land."""

import math
from collections.abc import Iterator

import numpy as np

from terrain._core.cropping import resampled_window
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.surface import PROBE
from terrain._landforms.filters import slope_of
from terrain._scene.land import MOST_HELD, Land

MOST_LEVELS = 2000

_LINES_ACROSS = 330
"""How many contours would cross a map that was all as steep as its steeper slopes: 0.8 mm apart on an A3 sheet."""
_STEEPER = 85
"""The percentile of the slopes that counts as steeper."""
_FEWEST_LEVELS, _MOST_USUAL_LEVELS = 6, 70


def round_steps(least: float) -> Iterator[float]:
    """The numbers 1, 2, 5, 10, 20 and so on, from the first that is at least `least`."""
    for power in range(math.floor(math.log10(least)), 300):
        yield from (step for digit in (1, 2, 5) if (step := float(f"{digit}e{power}")) >= least)


def interval_for(land: Land, window: Window, lines_across: float = _LINES_ACROSS) -> float:
    """Round metres between contours that stay apart on most slopes (Imhof 1982). The grid's size plays no part."""
    probe = resampled_window(window, PROBE)
    heights = land.heights(probe)
    dry = heights > (-np.inf if land.scene.sea_level is None else land.scene.sea_level)
    if (void := land.by_product("void", probe)) is not None:
        dry &= void < 0.5
    if not dry.any():
        dry = ~dry
    if not (relief := float(np.ptp(heights[dry]))):
        return 1.0
    spacing = max(probe.shape) * probe.grid.cell_size / lines_across
    apart = spacing * float(np.percentile(slope_of(heights, probe.grid)[dry], _STEEPER))
    # The steps are over twice apart, so the nearest one may be a third too small.
    return next(round_steps(0.7 * min(max(apart, relief / _MOST_USUAL_LEVELS), relief / _FEWEST_LEVELS)))


def scene_interval(land: Land) -> float:
    """One interval for all the windows and tiles of a scene."""
    stated = land.scene.export.contour_interval
    return stated or land.once("contour interval", lambda: interval_for(land, Land.of(land.scene).window))


def index_interval(interval: float) -> float:
    """Metres between the heavier contours: every fifth, or every fourth if that gives rounder heights."""
    return interval * (4 if f"{interval:e}".startswith(("5.0", "2.5")) and interval >= 25 else 5)


def check_size(window: Window) -> None:
    if window.count > MOST_HELD:
        side = math.isqrt(MOST_HELD)
        raise InputError(
            f"contours: one file takes at most {side}x{side} samples, not {window.columns}x{window.rows}; "
            "use a smaller size, --tiles or --window"
        )


def contours(
    heights: Samples, window: Window, interval: float, hidden: np.ndarray | None = None
) -> Iterator[tuple[float, list[Doubles]]]:
    """Each height with its lines, in metres east and north. Higher ground is on a line's left."""
    low, high = float(heights.min()), float(heights.max())
    if (high - low) / interval > MOST_LEVELS:
        raise InputError(
            f"contour_interval: {interval:g} m gives {(high - low) / interval:.0f} levels, and the limit is "
            f"{MOST_LEVELS}; choose a wider one"
        )
    levels = [round(step * interval, 9) for step in range(math.ceil(low / interval), math.ceil(high / interval))]
    yield from zip(levels, isolines(heights, window, levels, hidden), strict=True)


def isolines(
    values: np.ndarray, window: Window, levels: list[float], hidden: np.ndarray | None = None
) -> Iterator[list[Doubles]]:
    import contourpy

    shown = values[::-1] if hidden is None else np.ma.array(values, mask=hidden)[::-1]
    tracer = contourpy.contour_generator(window.east[0], window.north[::-1, 0], shown, line_type="Separate")
    for level in levels:
        # A sample that lies just on a level gives lines of no length.
        yield [line for line in map(np.asarray, tracer.lines(level)) if (line != line[0]).any()]
