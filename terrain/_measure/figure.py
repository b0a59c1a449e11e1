"""An analysis as a one-page figure."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from terrain._core.errors import InputError
from terrain._core.files.staging import check_writable, staged
from terrain._core.grid import Doubles
from terrain._maths.estimators.intervals import NORMAL_95
from terrain._measure.plot_style import plot_style
from terrain._measure.report import describe_samples, number, value_label, with_error
from terrain._measure.results import Findings, Histogram, percentiles

SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")

_INK, _FAINT, _BLUE, _RUST = "#22303c", "#6b7785", "#23679b", "#c2571a"
_LAND = LinearSegmentedColormap.from_list("land", ["#5f8f62", "#a3b47c", "#dccb98", "#bd9872", "#b5a8a0", "#ffffff"])
_MOST_POINTS = 4000
_STYLE = {
    "font.size": 9,
    "text.color": _INK,
    "axes.edgecolor": "#aab2bb",
    "axes.labelcolor": _FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
}

Panel = Callable[[Axes, Findings], None]


def check_figure(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the figure can be {', '.join(SUFFIXES)}; --json prints the numbers")
    check_writable(path)


def save_figure(analysis: Findings, path: Path) -> None:
    check_figure(path)
    with plot_style(_STYLE), staged(path) as temporary:
        _page(analysis).savefig(temporary, format=path.suffix[1:].lower(), dpi=120, facecolor="white")


def _page(analysis: Findings) -> Figure:
    rows: list[tuple[float, list[Panel]]]
    if analysis.kind == "measure":
        rows = [(5.2, [_masses, _spectrum])]
    elif analysis.kind == "profile":
        rows = [
            (2.6, [_profile]),
            (1.9, [_local_profile]),
            (2.8, [_by_height, _by_scale]),
            (2.8, [_heights, _spectrum]),
        ]
        if analysis.slope:
            rows[-1][1].insert(1, _slopes)
    else:
        width, depth = _extents(analysis)
        rows = [
            (float(np.clip(4.7 * depth / width, 1.6, 5.6)) + 0.8, [_relief, _local_map]),
            (2.9, [_by_height, _by_scale, _by_direction]),
            (2.7, [_heights, _slopes, _spectrum] if analysis.slope else [_heights, _spectrum]),
        ]
    heights = [0.85, *(height for height, _ in rows)]
    figure = Figure((12, sum(heights)), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.14, h_pad=0.1)  # type: ignore[union-attr, call-arg]
    head, *strips = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    head.text(0.015, 0.5, analysis.name[:70], size=18, weight="bold")
    head.text(0.015, 0.17, _summary(analysis), size=10, color=_FAINT)
    for strip, (_, panels) in zip(strips, rows, strict=True):
        for axes, panel in zip(strip.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            panel(axes, analysis)
    return figure


def _summary(analysis: Findings) -> str:
    parts = ["A" + describe_samples(analysis)[1:].replace(" x ", " × ")]
    if (exponent := analysis.exponent) and not math.isnan(exponent.value):
        measured = with_error(exponent.value, exponent.error).replace("+/-", "±")
        parts.append(f"Exponent {measured} at lags {exponent.lags[0]} to {exponent.lags[1]}")
    return ". ".join(parts) + "."


def _extents(analysis: Findings) -> list[float]:
    """Kilometres along each axis, or else a width of 1."""
    cells = analysis.cell_size or [1000 / (analysis.size[0] - 1)] * len(analysis.size)
    return [(count - 1) * cell / 1000 for count, cell in zip(analysis.size, cells, strict=True)]


def _chart(axes: Axes, title: str, across: str, up: str, measured: bool = True) -> bool:
    axes.set_title(title)
    if measured:
        axes.set(xlabel=across, ylabel=up)
        axes.grid(True)
    else:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Too flat or too small to measure", ha="center", color=_FAINT, transform=axes.transAxes)
    return measured


def _image(axes: Axes, analysis: Findings, title: str, values: Doubles, label: str, **style: Any) -> Any:
    width, depth = _extents(analysis)
    aspect: Any = "equal" if 1 / 8 < width / depth < 8 else "auto"
    image = axes.imshow(values, extent=(0, width, 0, depth), aspect=aspect, **style)
    axes.set(title=title, xlabel="km" if analysis.cell_size else "", facecolor="#eef0f2")
    axes.spines[:].set_visible(False)
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.025, 0, 0.03, 1)), label=label)
    bar.ax.spines[:].set_visible(False)
    return image


def _relief(axes: Axes, analysis: Findings) -> None:
    heights = analysis._views.values()
    scale = Normalize(analysis.elevation.min, analysis.elevation.max)
    image = _image(axes, analysis, "Relief", heights, value_label(analysis), cmap=_LAND, norm=scale)
    if min(heights.shape) < 2 or analysis.elevation.min == analysis.elevation.max:
        return
    width, depth = _extents(analysis)
    south, east = np.gradient(heights, depth / len(heights), width / heights.shape[1])
    # Slopes are scaled to a common steepness, so that lowland reads as well as mountains do.
    steepness = np.hypot(south, east)
    typical = 2 * steepness[steepness > 0].mean() if (steepness > 0).any() else 1
    light = np.nan_to_num((0.7 + 0.5 * (south + east) / typical) / np.hypot(1, steepness / typical), nan=0.7)
    colours = _LAND(scale(np.ma.masked_invalid(heights)))
    colours[..., :3] = np.clip(colours[..., :3] * (0.3 + 0.88 * light.clip(0)[..., None]), 0, 1)
    image.set_data(colours)


def _local_map(axes: Axes, analysis: Findings) -> None:
    local, spread = analysis.local_exponents, percentiles(analysis.local_exponents)
    if local is None or not spread:
        _chart(axes, "Local exponent", "", "", False)
        return
    margin = 0.1 * (spread["p95"] - spread["p5"]) + 0.01
    scale = Normalize(spread["p5"] - margin, spread["p95"] + margin)
    step = -(-max(local.shape) // 1000)
    shown = local[::step, ::step].astype(np.float64)
    _image(axes, analysis, "Local exponent", shown, "rough  ←  →  smooth", cmap=colormaps["RdYlBu"], norm=scale)


def _masses(axes: Axes, analysis: Findings) -> None:
    masses = analysis._views.values()
    if masses.ndim == 1:
        _profile(axes, analysis)
        return
    logs = np.log10(masses, out=np.full(masses.shape, np.nan), where=masses > 0)
    _image(axes, analysis, "Mass", logs, "log10 of the mass", cmap="magma")


def _trace(axes: Axes, analysis: Findings, title: str, label: str, values: np.ndarray, colour: str) -> None:
    if not _chart(axes, title, "Distance (km)" if analysis.cell_size else "t", label, np.isfinite(values).any()):
        return
    length = _extents(analysis)[0]
    if len(values) > 2 * _MOST_POINTS:
        # The extremes of each run draw the same line as all its samples.
        starts = np.arange(_MOST_POINTS) * len(values) // _MOST_POINTS
        values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
    axes.plot(np.linspace(0, length, len(values)), values, color=colour, linewidth=0.8)
    axes.set_xlim(0, length)


def _profile(axes: Axes, analysis: Findings) -> None:
    _trace(axes, analysis, analysis.kind.title(), value_label(analysis), analysis._views.values(), _BLUE)


def _local_profile(axes: Axes, analysis: Findings) -> None:
    assert analysis.local_exponents is not None
    _trace(axes, analysis, "Local exponent", "Exponent", analysis.local_exponents, _RUST)


def _estimates(axes: Axes, analysis: Findings, title: str, label: str, rows: list[tuple[float, float, float]]) -> bool:
    """Exponents with their 95% intervals, and the global exponent as a dashed line."""
    across, values, errors = np.reshape(rows, (-1, 3)).T
    if not _chart(axes, title, label, "Exponent, 95% interval", np.isfinite(values).any()):
        return False
    assert analysis.exponent
    axes.axhline(analysis.exponent.value, color=_FAINT, linewidth=0.8, dashes=(4, 3))
    margins = NORMAL_95 * errors
    axes.fill_between(across, values - margins, values + margins, color=_BLUE, alpha=0.16, linewidth=0)
    axes.plot(across, values, "o-", color=_BLUE, markersize=4, linewidth=1.4)
    # A narrow axis would make noise look like a trend.
    low, high = axes.get_ylim()
    spare = max(0.3 - (high - low), 0) / 2
    axes.set_ylim(low - spare, high + spare)
    return True


def _by_height(axes: Axes, analysis: Findings) -> None:
    rows = [(band.mean, band.exponent, band.error) for band in analysis.by_height]
    _estimates(axes, analysis, "By height: the measured g", value_label(analysis), rows)


def _by_scale(axes: Axes, analysis: Findings) -> None:
    cell = math.prod(analysis.cell_size) ** (1 / len(analysis.size)) if analysis.cell_size else 1
    rows = [(math.log2(scale.lag) + 0.5, scale.exponent, scale.error) for scale in analysis.by_scale]
    if _estimates(axes, analysis, "By lag", "Lag (m)" if analysis.cell_size else "Lag (samples)", rows):
        levels = range(0, len(rows) + 1, len(rows) // 6 + 1)
        axes.set_xticks(
            levels, [number(float(f"{cell * 2**level:.3g}") if cell != 1 else 2**level) for level in levels]
        )


def _by_direction(axes: Axes, analysis: Findings) -> None:
    rows = [(way.azimuth, way.exponent, way.error) for way in analysis.by_direction]
    if _estimates(axes, analysis, "By direction", "Azimuth", [*rows, (180, *rows[0][1:])]):
        axes.set_xticks(range(0, 181, 45), ["N", "NE", "E", "SE", "S"])


def _histogram(axes: Axes, title: str, label: str, histogram: Histogram | None, median: float) -> None:
    if _chart(axes, title, label, "% of samples", histogram is not None) and histogram:
        axes.stairs(100 * histogram[0], histogram[1], fill=True, color=_BLUE, alpha=0.55)
        axes.axvline(median, color=_RUST, linewidth=1.2)
        axes.set_title(f"median {median:.4g}", loc="right", size=9, weight="normal", color=_RUST)


def _heights(axes: Axes, analysis: Findings) -> None:
    title = "Heights" if analysis.cell_size else "Values"
    _histogram(axes, title, value_label(analysis), analysis._views.heights, analysis.elevation.median)


def _slopes(axes: Axes, analysis: Findings) -> None:
    assert analysis.slope
    _histogram(axes, "Slopes", "Degrees", analysis._views.slopes, round(analysis.slope.median, 1))


def _spectrum(axes: Axes, analysis: Findings) -> None:
    spectrum = analysis.spectrum
    if _chart(axes, "Multifractal spectrum", "Exponent", "Dimension", spectrum is not None) and spectrum:
        axes.plot(spectrum.exponents, spectrum.dimensions, "o-", color=_BLUE, markersize=3, linewidth=1.2)
        low, high = axes.get_xlim()
        spare = max(0.6 - (high - low), 0) / 2
        floor = min(len(analysis.size) - 1, spectrum.dimensions.min() - 0.1)
        axes.set(xlim=(low - spare, high + spare), ylim=(floor, len(analysis.size) + 0.1))
