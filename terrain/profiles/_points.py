"""The interpolation points of `ifs`, `gifs` and `sgifs`, and the curve that the last two share."""

import itertools
import math
from abc import abstractmethod
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, PlainValidator, field_validator

from terrain._core.declarations.model import DEFAULT_SIZE, ProfileModel
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.memory import require_memory

_LARGEST = 1e100
_LEAST_SHARE = 0.01

Sides = NDArray[np.bool_]


def _points(value: Any) -> tuple[tuple[float, float], ...]:
    try:
        points = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not (np.abs(points) < _LARGEST).all():
        raise InputError(f"must be pairs of numbers, such as [[0, 0], [0.5, 1], [1, 0]], not {value!r:.60}")
    if len(points) < 3:
        raise InputError(f"needs at least 3 points, not {len(points)}")
    if (stalled := np.diff(points[:, 0]) <= 1e-9 * np.ptp(points[:, 0])).any():
        first, second = points[stalled.argmax() :, 0][:2]
        raise InputError(f"must go from left to right, but {second:g} follows {first:g}")
    return tuple(map(tuple, points.tolist()))


def _factors(value: Any) -> Any:
    values = value.tolist() if isinstance(value, np.ndarray) else value
    values = values if isinstance(values, list | tuple) else [values]
    for factor in values:
        if isinstance(factor, bool) or not isinstance(factor, int | float | np.floating) or not -1 < factor < 1:
            raise InputError(f"each must be a number strictly between -1 and 1, not {factor!r:.60}")
    return values


Points = Annotated[tuple[tuple[float, float], ...], PlainValidator(_points)]
Factors = Annotated[tuple[float, ...], BeforeValidator(_factors)]


def on_unit_interval(points: Points) -> tuple[Doubles, Doubles]:
    """The points' t, stretched to run from 0 to 1, and their values."""
    x, y = np.array(points).T
    return (x - x[0]) / (x[-1] - x[0]), y.copy()


class GeneralisedIfs(ProfileModel):
    """A curve through three points, with new contraction factors at each level (Daoudi et al., 1998).

    Each level splits every piece where the middle point splits the whole, and lifts the new point off the
    piece's chord by its parent's lift times the piece's own factor.
    """

    points: Points = Field(
        ((0.0, 0.0), (0.5, 1.0), (1.0, 0.0)), description="Three points [t, value]; t is stretched to [0, 1]."
    )
    depth: int | None = Field(
        None, ge=1, le=40, description="Iterations, which give 2^depth + 1 points (default: enough for size)."
    )

    @field_validator("points")
    @classmethod
    def _three(cls, points: Points) -> Points:
        if len(points) != 3:
            raise InputError(f"needs exactly 3 points, not {len(points)}; the model ifs takes any number")
        if not _LEAST_SHARE <= on_unit_interval(points)[0][1] <= 1 - _LEAST_SHARE:
            raise InputError(f"the middle point must lie at least {_LEAST_SHARE:.0%} of the way from each end")
        return points

    @abstractmethod
    def contractions(self, level: int, centres: Doubles, on_right: Sides, seed: int) -> Doubles:
        """The factors of a level's pieces, from left to right. `on_right` says which part of its parent each is."""

    @property
    def share(self) -> float:
        """Where the middle point splits a piece."""
        return float(on_unit_interval(self.points)[0][1])

    def array(self, size: int | None, seed: int) -> Doubles:
        size = size or (2**self.depth + 1 if self.depth else DEFAULT_SIZE)
        depth = self.iterations(size)
        require_memory(64.0 * 2**depth, f"depth {depth}", "use a smaller depth or size")
        return super().array(size, seed)

    def iterations(self, size: int) -> int:
        """Enough that samples between the curve's points lose little roughness to interpolation."""
        middle, dyadic = self.share, max(math.ceil(math.log2(size - 1)), 1)
        if self.depth or (middle == 0.5 and size == 2**dyadic + 1):
            return self.depth or dyadic
        wanted = math.ceil(math.log(4 * size) / -math.log(max(middle, 1 - middle)))
        return min(wanted, max(dyadic + 2, 20))

    def path(self, size: int, seed: int) -> Doubles:
        t, values = on_unit_interval(self.points)
        share, depth = self.share, self.iterations(size)
        lifts = values[1:2] - (values[0] + share * (values[2] - values[0]))
        for level in range(1, depth):
            on_right = np.tile([False, True], len(lifts))
            lifts = lifts.repeat(2) * self.contractions(level, (t[1:] + t[:-1]) / 2, on_right, seed)
            t, values = _split(t, share, 0.0), _split(values, share, lifts)
        samples = np.linspace(0, 1, size)
        path = np.interp(samples, t, values)
        return path if self.depth else path + self._finer(samples, t, lifts, depth, seed)

    def _finer(self, samples: Doubles, edges: Doubles, lifts: Doubles, depth: int, seed: int) -> Doubles:
        """What further levels add. An off-centre point leaves wide pieces, and only those are followed down."""
        added, share, widest = np.zeros(len(samples)), self.share, 0.25 / (len(samples) - 1)
        index, piece = np.arange(len(samples)), np.minimum(np.searchsorted(edges, samples, "right"), len(edges) - 1) - 1
        left, width, lift, on_right = edges[piece], np.diff(edges)[piece], lifts[piece // 2], piece % 2 == 1
        for level in itertools.count(depth):
            wide = (width > widest) & (samples[index] > left) & (samples[index] < 1)
            if not wide.any():
                break
            index, left, width, lift, on_right = (column[wide] for column in (index, left, width, lift, on_right))
            first = np.append(True, np.diff(left) > 0)
            factors = self.contractions(level, (left + width / 2)[first], on_right[first], seed)
            lift = lift * factors[first.cumsum() - 1]
            place = (samples[index] - left) / width
            added[index] += lift * np.minimum(place / share, (1 - place) / (1 - share))
            on_right = place >= share
            left, width = left + on_right * share * width, width * np.where(on_right, 1 - share, share)
        return added


def _split(values: Doubles, share: float, lifts: Doubles | float) -> Doubles:
    finer = np.empty(2 * len(values) - 1)
    finer[::2], finer[1::2] = values, values[:-1] + share * np.diff(values) + lifts
    return finer
