"""The plot of a cross-section: height and exponent along the cut, beside a small map of it."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure

from terrain._core.cropping import resampled_window
from terrain._core.files.text import printable
from terrain._core.grid import Doubles, Samples
from terrain._maps.shape import hillshade
from terrain._maps.water import water_depth
from terrain._measure.plot_style import plot_style
from terrain._measure.section import sampling
from terrain._measure.section.line import Line, span
from terrain._scene.land import Land

_MAP_SAMPLES = 449
_MOST_DRAWN = 4000

_INK, _GROUND, _WATER, _CUT, _FAINT = "#2f2a25", "#ddd0b8", "#8dbbdc", "#c8372d", "#77716a"
_TINTS = LinearSegmentedColormap.from_list("heights", ["#86a86f", "#c9cc94", "#c7a97e", "#b5a79c", "#ffffff"])
_STYLE = {
    "axes.edgecolor": _FAINT,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "grid.color": "#e8e5e0",
    "legend.frameon": False,
    "svg.fonttype": "none",
}
_BESIDE: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center", "annotation_clip": False}


def write_plot(path: Path, kind: str, land: Land, line: Line, elevation: Samples, exponent: Samples) -> None:
    """`kind` is png or svg."""
    with plot_style(_STYLE):
        figure = Figure(figsize=(12, 5.2), layout="constrained")
        panels = figure.subplot_mosaic("HM;EM", width_ratios=(5, 2), height_ratios=(2.2, 1))
        unit, metres = _unit_for(line.distance[-1])
        distance = line.distance / metres
        _draw_heights(panels["H"], distance, elevation, sampling.water(land, line))
        _draw_exponents(panels["E"], distance, exponent, sampling.prescribed_exponent(land, line))
        _mark_corners(panels["H"], panels["E"], distance[line.corners])
        panels["E"].set_xlabel(f"Distance ({unit})")
        _draw_map(panels["M"], land, line)
        name = printable(land.scene.source.name)
        figure.suptitle(f"Section through {name:.80}", x=0.006, ha="left", fontsize=13, fontweight="bold")
        figure.draw_without_rendering()
        panels["M"].set_title(_caption(panels["H"], line, elevation, unit, metres), loc="left", fontsize=9, color=_INK)
        figure.savefig(path, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)


def _unit_for(length: float) -> tuple[str, float]:
    """Its name and its metres."""
    return ("km", 1000.0) if length >= 3000 else ("m", 1.0)


def _drawn(values: Samples) -> np.ndarray:
    """Which points to draw: all of them, or the ends and the lowest and highest of each short stretch."""
    stretch = 2 * len(values) // _MOST_DRAWN
    if stretch < 3:
        return np.arange(len(values))
    starts = np.arange(0, len(values) - stretch + 1, stretch)
    stretches = values[: len(starts) * stretch].reshape(-1, stretch)
    return np.unique([0, *(starts + stretches.argmin(axis=1)), *(starts + stretches.argmax(axis=1)), len(values) - 1])


def _draw_heights(axes: Axes, distance: Doubles, elevation: Samples, depth: Samples) -> None:
    drawn = _drawn(elevation)
    distance, elevation, depth = distance[drawn], elevation[drawn], depth[drawn]
    known = np.isfinite(elevation)
    low, high = (float(elevation[known].min()), float((elevation + depth)[known].max())) if known.any() else (0, 0)
    margin = 0.08 * (high - low) or 1.0
    axes.fill_between(distance, low - margin, elevation, color=_GROUND, linewidth=0)
    if depth.any():
        axes.fill_between(distance, elevation, elevation + depth, color=_WATER, linewidth=0)
    axes.plot(distance, elevation, color=_INK, linewidth=0.9)
    axes.set(xlim=(0, distance[-1]), ylim=(low - margin, high + margin), ylabel="Elevation (m)")
    axes.tick_params(labelbottom=False)
    axes.grid()


def _draw_exponents(axes: Axes, distance: Doubles, measured: Samples, prescribed: Samples | None) -> None:
    drawn = _drawn(measured)
    axes.plot(distance[drawn], measured[drawn], color=_CUT, linewidth=1.2, label="measured", zorder=3)
    if prescribed is not None:
        axes.plot(distance[drawn], prescribed[drawn], color=_FAINT, linewidth=0.9, label="prescribed by the model")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
    low, high = axes.get_ylim() if np.isfinite(measured).any() else (0, 1)
    axes.set(xlim=(0, distance[-1]), ylim=(min(low, 0.4), max(high, 1)), ylabel="Hölder exponent\n(low is rough)")
    axes.grid()


def _letters(count: int) -> dict[int, str]:
    """Names for the corners; of a long polyline, for its ends alone."""
    return dict(enumerate("ABCDEFGHIJKL"[:count])) if count <= 12 else {0: "A", count - 1: "B"}


def _mark_corners(heights: Axes, exponents: Axes, distances: Doubles) -> None:
    for index, letter in _letters(len(distances)).items():
        place = heights.get_xaxis_transform()
        heights.text(distances[index], 1.02, letter, transform=place, ha="center", color=_CUT, fontweight="bold")
        if 0 < index < len(distances) - 1:
            for axes in (heights, exponents):
                axes.axvline(distances[index], color=_FAINT, linewidth=0.7, linestyle=(0, (4, 3)))


def _draw_map(axes: Axes, land: Land, line: Line) -> None:
    width, depth = span(land.window)
    unit, metres = _unit_for(max(width, depth))
    coarse = land.window if max(land.window.shape) <= _MAP_SAMPLES else resampled_window(land.window, _MAP_SAMPLES)
    west, south = np.subtract(coarse.corner, land.window.corner)
    across, up = coarse.grid.cell_size, coarse.grid.cell_north
    edges = np.array([-across / 2, (coarse.columns - 0.5) * across, -up / 2, (coarse.rows - 0.5) * up])
    left, right, bottom, top = (edges + np.array([west, west, south, south])) / metres
    axes.imshow(_shaded_relief(land.at(coarse)), extent=(left, right, bottom, top), interpolation="bilinear")
    x, y = line.x[line.corners] / metres, line.y[line.corners] / metres
    outline = [patheffects.withStroke(linewidth=3.2, foreground="white")]
    letters = _letters(len(x))
    axes.plot(x, y, "o-", color=_CUT, markersize=4, markevery=list(letters), path_effects=outline, clip_on=False)
    for index, letter in letters.items():
        inward = (9 if x[index] * metres < 0.08 * width else -9, -9 if y[index] * metres > 0.9 * depth else 9)
        axes.annotate(letter, (x[index], y[index]), inward, color=_CUT, weight="bold", path_effects=outline, **_BESIDE)
    axes.set(xlim=(0, width / metres), ylim=(0, depth / metres), xlabel=f"East ({unit})", ylabel=f"North ({unit})")
    axes.set_anchor("S")
    axes.spines[:].set_visible(True)


def _shaded_relief(land: Land) -> Doubles:
    heights = land.heights()
    colours = _TINTS((heights - heights.min()) / (np.ptp(heights) or 1))[..., :3]
    colours *= 0.42 + 0.72 * hillshade(land).read(land.window)[..., None]
    colours[water_depth(land, land.window) > 1e-3 * np.ptp(heights)] = to_rgb(_WATER)
    return np.clip(colours, 0, 1)


def _caption(heights: Axes, line: Line, elevation: Samples, unit: str, metres: float) -> str:
    facts = [f"Length {line.distance[-1] / metres:.4g} {unit}"]
    if np.isfinite(elevation).any():
        low, high = np.nanmin(elevation), np.nanmax(elevation)
        decimals = 0 if high - low >= 50 else 2
        facts.append(f"Elevation {low:.{decimals}f} to {high:.{decimals}f} m")
    exaggeration = heights.bbox.height / heights.bbox.width * line.distance[-1] / np.ptp(heights.get_ylim())
    facts.append(f"Vertical exaggeration {exaggeration:.{1 if exaggeration >= 1 else 2}f}×")
    return "\n".join(facts) + "\n"
