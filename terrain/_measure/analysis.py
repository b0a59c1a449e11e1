"""`terrain.analyze`: heights, slopes and regularity of a surface, a profile or a measure."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np

from terrain._core.errors import InputError, unknown, warn
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.parallel import for_each
from terrain._core.progress import Task
from terrain._maths.estimators import exponents
from terrain._maths.estimators.increments import Estimator, tail_index
from terrain._maths.estimators.intervals import NORMAL_95, sorting_bias, widened
from terrain._maths.estimators.patches import PATCH_GAP, MeasuredMap
from terrain._measure.report import as_table
from terrain._measure.results import Band, Direction, Exponent, Findings, Scale, Statistics, Views
from terrain._measure.spectrum import function_spectrum, measure_spectrum
from terrain._measure.subject import Spacing, Subject
from terrain._measure.walks import walks

_STEPS = ((-1, 0), (-2, 1), (-1, 1), (-1, 2), (0, 1), (1, 2), (1, 1), (2, 1))
_MOST_BANDS = 8
_PROFILE_RADIUS = (16, 1024)
_LOCAL_PATCH = 48
_LOCAL_PATCHES = 48**2
_OVERVIEW = 1300
_BINS = 60
_ESTIMATORS = get_args(Estimator)


class Analysis(Findings):
    """The measurements of a surface, a profile or a measure. `print` shows them as a table."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Draw the one-page figure, as `.png`, `.jpg`, `.svg` or `.pdf`."""
        from terrain._measure.figure import save_figure

        save_figure(self, Path(path))

    def __str__(self) -> str:
        return as_table(self)

    def __repr__(self) -> str:
        exponent = f", exponent {self.exponent.value:.2f}" if self.exponent else ""
        return f"<Analysis of the {self.kind} {self.name!r}{exponent}>"


def analysis_of(subject: Subject, lags: tuple[int, int] | None = None, estimator: Any = None) -> Analysis:
    estimator = _named(estimator)
    data = subject.data
    shape = data.window.shape if isinstance(data, MeasuredMap) else data.shape
    is_large = isinstance(data, MeasuredMap) and data.is_large
    fitted = chosen_lags(lags, shape, is_large)
    values, count = data.samples() if isinstance(data, MeasuredMap) else (data, data.size)
    # Heights change slowly, so a few patches would sample them poorly.
    spread = subject.overview(-(-max(shape) // _OVERVIEW)) if subject.overview and is_large else values
    known = spread[np.isfinite(spread)]
    if not known.size:
        raise InputError(f"{subject.name}: has no data to measure, only voids")
    extremes = data.extremes() if isinstance(data, MeasuredMap) and is_large else np.empty(0)
    common: dict[str, Any] = {
        "name": subject.name,
        "kind": subject.kind,
        "size": shape[::-1],
        "cell_size": subject.spacing and subject.spacing[::-1],
        "sampled": count / math.prod(shape),
        "voids": 1 - known.size / spread.size,
        "elevation": _statistics(known, extremes),
    }
    # A surface's local exponents are more use sharp than steady.
    local = exponents.LOCAL_LAGS if lags is None and fitted == exponents.LAGS and len(shape) == 2 else fitted
    with Task("Measuring"):
        if subject.kind == "measure":
            return Analysis(**common, spectrum=measure_spectrum(values), _views=Views(lambda: values))
        slopes = slope_angles(values, subject.spacing) if subject.spacing else np.empty(0)
        found = for_each(lambda name: Exponent(*_measured(values, fitted, name), (fitted[0], fitted[-1])), _ESTIMATORS)
        overall = dict(zip(_ESTIMATORS, found, strict=True))
        overview = subject.overview
        analysis = Analysis(
            **common,
            slope=_statistics(slopes) if slopes.size else None,
            exponent=overall[estimator],
            estimator=estimator,
            by_estimator=overall,
            tail_index=tail_index(values),
            by_direction=_by_direction(values, fitted, estimator, subject.spacing) if values.ndim == 2 else (),
            by_scale=_by_scale(values, PATCH_GAP if is_large else max(shape) // 8, estimator),
            by_height=_by_height(values, fitted, estimator),
            local_exponents=_sampled_exponents(data, local, estimator)
            if isinstance(data, MeasuredMap) and is_large
            else _local(values, local, estimator),
            spectrum=function_spectrum(values),
            walks=walks(subject.land) if subject.land else (),
            _views=Views(
                (lambda: overview(-(-max(shape) // _OVERVIEW))) if overview else (lambda: values),
                _histogram(known),
                _histogram(slopes),
            ),
        )
    if analysis.heavy_tails and estimator == "mean-square":
        warn(
            f"{subject.name}: has heavy tails (index {analysis.tail_index:.2f}), so a few jumps rule the mean square; "
            f'the estimator "mean-log" reads {overall["mean-log"].value:.3f}'
        )
    return analysis


def _named(estimator: Any) -> Any:
    name = "mean-square" if estimator is None else str(estimator).strip().lower().replace("_", "-")
    if name not in _ESTIMATORS:
        raise unknown("estimator", str(estimator), _ESTIMATORS)
    return name


def _measured(
    values: Doubles, lags: Sequence[int], estimator: Estimator, step: tuple[int, int] | None = None
) -> tuple[float, float]:
    """The exponent and its error."""
    found = exponents.estimate(*exponents.block_sums(values, lags, step, estimator), lags, estimator)
    return found.value, float(widened(found.error, found.blocks, values.shape, lags, estimator))


def chosen_lags(limits: Any, shape: tuple[int, ...], is_large: bool = False) -> tuple[int, ...]:
    """Lags about an octave apart, from the shortest to the longest."""
    if limits is None:
        longest = int(np.clip(2 ** (max(shape) // 8).bit_length() // 2, 2, exponents.LAGS[-1]))
        limits = max(longest // 4, 1), longest
    else:
        limits = limits.tolist() if isinstance(limits, np.ndarray) else limits
        pair = isinstance(limits, tuple | list) and len(limits) == 2
        if not (pair and all(isinstance(lag, int | np.integer) for lag in limits) and 1 <= limits[0] < limits[1]):
            raise InputError(
                f"lags: must be the shortest and the longest, in whole samples, such as 4,16; not {limits!r}"
            )
        if limits[1] > (most := PATCH_GAP if is_large else (max(shape) - 1) // 2):
            instead = "; measure longer distances at a smaller size" if is_large else ""
            raise InputError(f"lags: can be at most {most} at this size, not {limits[1]}{instead}")
    count = max(round(math.log2(limits[1] / limits[0])), 1) + 1
    return tuple(sorted({round(lag) for lag in np.geomspace(limits[0], limits[1], count).tolist()}))


def slope_angles(values: Doubles, spacing: Spacing) -> Doubles:
    """Degrees, from central differences, at every sample whose neighbours are known."""
    squares = sum(np.gradient(values, metres, axis=axis) ** 2 for axis, metres in enumerate(spacing))
    return np.degrees(np.arctan(np.sqrt(np.asarray(squares)[np.isfinite(squares + values)])))


def _statistics(values: Doubles, extremes: Doubles | None = None) -> Statistics:
    low, p5, median, p95, high = np.quantile(values, [0, 0.05, 0.5, 0.95, 1]).tolist()
    if extremes is not None and extremes.size:
        low, high = float(np.nanmin(extremes)), float(np.nanmax(extremes))
    return Statistics(low, p5, median, p95, high, float(values.mean()), float(values.std()))


def _histogram(values: Doubles) -> tuple[Doubles, Doubles] | None:
    if not values.size or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return None
    counts, edges = np.histogram(values, _BINS)
    return counts / values.size, edges


def _by_direction(
    values: Doubles, lags: tuple[int, ...], estimator: Estimator, spacing: Spacing | None
) -> tuple[Direction, ...]:
    north, east = spacing or (1.0, 1.0)

    def along(step: tuple[int, int]) -> Direction:
        # A knight's move is over twice as long as a step along an axis, so its lags are halved where they can be.
        halves = sorted({max(lag // 2, 1) for lag in lags})
        own = halves if max(map(abs, step)) == 2 and len(halves) > 1 else list(lags)
        azimuth = math.degrees(math.atan2(step[1] * east, -step[0] * north))
        return Direction(azimuth, *_measured(values, own, estimator, step))

    return tuple(for_each(along, _STEPS))


def _by_scale(values: Doubles, longest: int, estimator: Estimator) -> tuple[Scale, ...]:
    def octave(lag: int) -> Scale | None:
        square = exponents.mean_squares(values, [lag])[0]
        return (
            None if np.isnan(square) else Scale(lag, math.sqrt(square), *_measured(values, (lag, 2 * lag), estimator))
        )

    return tuple(filter(None, for_each(octave, [2**level for level in range(max(longest, 2).bit_length() - 1)])))


def _by_height(values: Doubles, lags: tuple[int, ...], estimator: Estimator) -> tuple[Band, ...]:
    independent = np.isfinite(values).sum() / lags[-1] ** values.ndim
    count = int(np.clip(math.sqrt(independent) / 3, 1, _MOST_BANDS))
    bands = exponents.exponent_by_height(values, lags, count, estimator)
    errors = widened(bands.errors, bands.blocks, values.shape, lags, estimator)
    errors += np.abs(sorting_bias(values, lags, bands.edges)) / NORMAL_95
    columns = bands.edges[:-1], bands.edges[1:], bands.heights, bands.exponents, errors
    return tuple(Band(*row) for row in np.column_stack(columns)[bands.shares > 0].tolist())


def _local(values: Doubles, lags: tuple[int, ...], estimator: Estimator) -> Samples:
    if values.ndim == 1:
        radius = max(int(np.clip(len(values) // 16, *_PROFILE_RADIUS)), 2 * lags[-1])
    else:
        radius = max(3 * lags[-1] - 1, 7)
    local = exponents.local_exponents(values, lags, min(radius, max(values.shape)), estimator)
    local[np.isnan(values)] = np.nan
    return local


def _sampled_exponents(surface: MeasuredMap, lags: tuple[int, ...], estimator: Estimator) -> Samples:
    """A coarse map, with the exponent of one patch in each cell."""

    def of_patch(patch: Window) -> float:
        return exponents.global_exponent(surface.read(patch), lags, None, estimator)

    patches = surface.patches(_LOCAL_PATCH + (4 if estimator == "oscillation" else 2) * lags[-1], _LOCAL_PATCHES)
    return np.array(for_each(lambda row: [of_patch(patch) for patch in row], patches), np.float32)
