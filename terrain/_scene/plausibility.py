"""Warnings about a scene whose land is legal but is almost surely a mistake, most often one of units."""

import numpy as np

from terrain._core.changes import box_of, overlap
from terrain._core.errors import warn
from terrain._core.grid import Grid, Window
from terrain._core.surface import Surface
from terrain._landforms.shapes import Strip

_PROBE = 65


def warn_if_implausible(label: str, surface: Surface, grid: Grid, sea_level: float | None, wraps: bool) -> None:
    heights = surface.heights(grid.resized(_PROBE).whole)
    relief, span = float(np.ptp(heights)), grid.longer_side
    seam = max(np.abs(heights[0] - heights[-1]).max(), np.abs(heights[:, 0] - heights[:, -1]).max())
    if relief == 0:
        warn(f"{label}: the land is flat, at {heights[0, 0]:g} m; a model such as srmbm gives it heights")
    elif relief > span:
        warn(
            f"{label}: {relief:.0f} m of relief on a map {span:g} m wide makes walls of needles; lengths are in "
            "metres, so scale elevation and wavelength with grid.extent"
        )
    elif sea_level is not None and sea_level > heights.max() + 0.1 * relief:
        warn(f"{label}: water.level {sea_level:g} lies above the land, which reaches about {heights.max():.0f} m")
    if wraps and seam > 0.005 * relief:
        warn(f"{label}: opposite edges differ by {seam:.3g} m despite wrap; every step must wrap, erode too")


def warn_if_counted_from_window(label: str, place: Strip | None, window: Window) -> None:
    """A world may hold the steps of other levels too, so just lying outside `grid.window` is no mistake."""
    if place and not overlap(place.box, box_of(window)) and (place.points[:, :2] <= window.extents).all():
        west, south = window.corner
        warn(f"{label}: lies outside grid.window; places are in the world's metres, so add [{west:.0f}, {south:.0f}]")
