"""Gaussian models that pass through known points: a free draw, plus the kriging of what it misses there."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.parallel import in_order
from terrain._core.progress import Task

MOST_POINTS = 2000

Known = tuple[tuple[float, ...], ...]

_LARGEST = 1e30
_MOST_MISS = 1e-5


def _known_points(*axes: str) -> PlainValidator:
    """Declares rows of a place along these axes, each from 0 to 1, and a value."""

    def parse(value: Any) -> Known:
        try:
            rows = np.array(value, np.float64, ndmin=2)
        except (TypeError, ValueError, OverflowError):
            rows = np.empty(0)
        if rows.shape == (1, 0):
            return ()
        if rows.shape[1:] != (len(axes) + 1,) or not (np.abs(rows) < _LARGEST).all():
            raise InputError(f"must be rows of numbers, each [{', '.join(axes)}, value], not {value!r:.60}")
        if len(rows) > MOST_POINTS:
            raise InputError(f"can be at most {MOST_POINTS} points, not {len(rows)}")
        if (outside := ((rows[:, :-1] < 0) | (rows[:, :-1] > 1)).any(axis=1)).any():
            raise InputError(f"{' and '.join(axes)} must lie from 0 to 1, unlike in {rows[outside.argmax()].tolist()}")
        return tuple(map(tuple, rows.tolist()))

    return PlainValidator(parse)


class ThroughPlaces(Parameters):
    through: Annotated[Known, _known_points("x", "y")] | None = Field(
        None, description="Known points [x, y, value] to condition the draw on; x and y run from 0 to 1."
    )


class ThroughTimes(Parameters):
    through: Annotated[Known, _known_points("t")] | None = Field(
        None, description="Known points [t, value] to condition the draw on."
    )


Covariance = Callable[[tuple[Any, Any], tuple[int, int]], Doubles]
"""Between the samples at these rows and columns, which broadcast, and one other."""


def conditioned(draw: np.ndarray, points: Known, covariance: Covariance) -> Doubles:
    """A draw of the law given `points`, from a free one that is zero at [0, 0]. Rows run north; a profile is one.

    Each point stands for its nearest sample. One at the origin moves the level at which the draw is pinned.
    """
    wanted = _at_samples(points, draw.shape)
    level = wanted.pop((0, 0), 0.0)
    result = draw.astype(np.float64) + level
    if not wanted:
        return result
    samples, values = list(wanted), np.array(list(wanted.values()))
    rows, columns = np.array(samples).T
    matrix, missed = (
        np.array([covariance((rows, columns), sample) for sample in samples]),
        values - result[rows, columns],
    )
    weights = np.linalg.lstsq(matrix, missed, rcond=1e-15)[0]
    if np.abs(matrix @ weights - missed).max() > _MOST_MISS * np.abs(missed).max():
        raise InputError("through: the model is too smooth to pass through all of these; lower hurst or drop some")
    everywhere: Any = np.ogrid[: draw.shape[0], : draw.shape[1]]
    with Task("Conditioning", len(samples)) as task:
        for weight, column in zip(weights, in_order(lambda at: covariance(everywhere, at), samples), strict=True):
            result += weight * column
            task.advance()
    result[rows, columns] = values
    return result


def of_structure(structure: Callable[[Doubles, Doubles], Doubles], cells: Sequence[float]) -> Covariance:
    """For stationary increments whose mean square is `structure(east, north)`. `cells` are north and east."""

    def at(rows: Any, columns: Any) -> Doubles:
        values = structure(np.asarray(columns * cells[1]), np.asarray(rows * cells[0]))
        return np.where((rows == 0) & (columns == 0), 0, values)

    return lambda many, one: (at(*many) + at(*one) - at(many[0] - one[0], many[1] - one[1])) / 2


def of_fbm(hurst: float, cells: Sequence[float]) -> Covariance:
    return of_structure(lambda east, north: (east * east + north * north) ** hurst, cells)


def _at_samples(points: Known, shape: tuple[int, ...]) -> dict[tuple[int, int], float]:
    wanted: dict[tuple[int, int], float] = {}
    for *place, value in points:
        x, y = (*place, 0.0)[:2]
        if wanted.setdefault((round(y * (shape[0] - 1)), round(x * (shape[1] - 1))), value) != value:
            raise InputError(f"through: two different values fall on the sample at {place}; drop one or raise the size")
    return wanted
