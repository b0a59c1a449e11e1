"""A 1D model swept across the map: along a ridge's crest, or across a valley."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from terrain._core.declarations.model import ProfileModel
from terrain._core.declarations.parameters import MAX_METRES, Interval, Pair, plain_keys
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive, generator
from terrain._core.surface import Surface
from terrain._maths.octaves.field import OctaveField
from terrain._scene.model_step import Rescaled
from terrain._scene.places import require_length
from terrain._scene.step import Step, StepContext
from terrain.profiles import _MODELS as PROFILES

_SAMPLES = 4097
_DEFAULT_WIDTH = 0.5
_NARROWEST, _WIDEST = 2e-3, 100
_DEFAULT_RELIEF = 0.16
_DEFAULT_MIX = {"ridge": 0.5, "valley": 0.25}
_FARTHEST = 10
_SPURS = 64
_SLOPE_EXPONENT = 0.98
# Three orders of gully, as (spacing in half-widths, depth, lean along the line).
_GULLIES = ((0.5, 0.75, 0.15), (0.2, 0.2, -0.45), (0.08, 0.05, 0.5))
# The line's bends, as (wavelength, amplitude) in half-widths. The wavelengths share no period.
_BENDS = ((4.7, 0.42), (2.1, 0.16), (0.93, 0.04))


@dataclass(frozen=True)
class SweptProfile:
    model: ProfileModel
    size: int

    def levels(self, seed: int) -> Doubles:
        """The profile scaled to [0, 1]."""
        with located("profile"):
            values = self.model.array(self.size, seed)
            if values.dtype.names or len(values) < 2:
                raise InputError("must give a curve of two samples or more")
        return (values - values.min()) / np.ptp(values) if np.ptp(values) else np.ones(len(values))


def _parse_profile(value: Any) -> SweptProfile:
    if not isinstance(value, str | Mapping):
        raise InputError(
            f'must be a 1D model\'s name, or a table such as {{ kind = "fbm", hurst = 0.6 }}, not {value!r}'
        )
    values = {"kind": value} if isinstance(value, str) else plain_keys(value)
    if "kind" not in values:
        raise InputError(f"kind: is required; choose from {', '.join(PROFILES)}")
    model = PROFILES[str(values.pop("kind")).strip()]
    sampling: Any = model.sampling.checked({"size": values.pop("size", _SAMPLES)})
    return SweptProfile(model.checked(values), sampling.size or _SAMPLES)


class Sweep(Step):
    """A 1D model swept across the map, as a ridge's crest line or a valley's cross-section."""

    makes_land = True

    profile: Annotated[SweptProfile, PlainValidator(_parse_profile)] = Field(
        "fbm",  # type: ignore[assignment]
        description="A 1D model's name, or a table of its kind and parameters.",
    )
    form: Literal["ridge", "valley"] = Field(
        "ridge", description="The profile runs along a ridge's crest, or across a valley."
    )
    start: Pair = Field((0.1, 0.4), description="Where the line begins: x and y, from 0 to 1 across the map.")
    end: Pair = Field((0.9, 0.6), description="Where it ends. A ridge dies away beyond its ends; a valley goes on.")
    width: float | None = Field(
        None, gt=0, le=MAX_METRES, description="Metres from foot to foot or rim to rim (default: half the extent)."
    )
    elevation: Interval | None = Field(
        None, description="Metres of the lowest and highest point (default: 0 to 16% of the width)."
    )
    mix: float | None = Field(
        None,
        ge=0,
        le=1,
        description="The profile's share, beside a level crest or a plain trough (default: 0.5 or 0.25).",
    )
    meander: float = Field(0.5, ge=0, le=2, description="How far the line winds; 0 is straight.")
    spurs: float = Field(1.0, ge=0, le=2, description="Strength of spurs and gullies on the slopes; 0 is smooth.")

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        for key, point in (("start", self.start), ("end", self.end)):
            if max(map(abs, point)) > _FARTHEST:
                raise InputError(
                    f"{key}: is in shares of the map, from 0 to 1, not metres; {list(point)} is far off it"
                )
        if math.dist(self.start, self.end) < 1e-6:
            raise InputError("start and end must be different points")
        return self

    def check(self, grid: Grid) -> None:
        require_length("width", self.width, _NARROWEST * grid.extent, _WIDEST * grid.extent)
        # This is not the scene's draw, so only its errors count.
        with warnings.catch_warnings(action="ignore"):
            self.profile.levels(0)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        width = self.width or _DEFAULT_WIDTH * context.grid.extent
        return {"width": width, "elevation": (0.0, _DEFAULT_RELIEF * width), "mix": _DEFAULT_MIX[self.form]}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        grid = context.grid
        width = self.in_force("width", below, context)
        swept = _Swept(self, width, grid, context.seed)
        low, high = swept.bounds(grid)
        if low == high:
            warn("sweep: the line passes too far from the map to change it; start and end are shares from 0 to 1")
        return Rescaled(swept, (low, high), self.in_force("elevation", below, context))


class _Swept(Surface):
    """Distances are in half-widths: `along` from the start, and `across` to the left of the line."""

    def __init__(self, step: Sweep, width: float, grid: Grid, seed: int) -> None:
        self._step = step
        self._mix = _DEFAULT_MIX[step.form] if step.mix is None else step.mix
        self._scales = np.array([grid.extent, grid.extent_north]) / (width / 2)
        line = np.subtract(step.end, step.start) * self._scales
        self._length = math.hypot(*line)
        self._heading = line / self._length
        self._levels = step.profile.levels(seed)
        self._phases = generator(seed, "bends").uniform(0, 2 * np.pi, len(_BENDS))
        self._noises = [OctaveField(derive(seed, "slopes", index), width / 5) for index in range(3)]
        self._spur_lines = [generator(seed, "spurs", order).uniform(0.6, 1.4, _SPURS).cumsum() for order in range(3)]
        # Twice summed, so that the mean under a tent of any width is three look-ups. The imaginary part sums
        # the tent's own weight.
        padded = np.pad(self._levels, len(self._levels), "reflect")
        self._sums = np.cumsum(np.cumsum(padded + 1j))

    def heights(self, window: Window) -> Samples:
        step = self._step
        east, north = (window.x - step.start[0]) * self._scales[0], (window.y - step.start[1]) * self._scales[1]
        along = east * self._heading[0] + north * self._heading[1]
        across = north * self._heading[0] - east * self._heading[1]
        for (wavelength, amplitude), phase in zip(_BENDS, self._phases, strict=True):
            across -= step.meander * amplitude * np.sin(2 * np.pi / wavelength * along + phase)
        sway, drift, rock = (step.spurs * noise.at(window, _SLOPE_EXPONENT) for noise in self._noises)
        across += 0.06 * sway
        gullies = step.spurs * self._gullies(along + 0.09 * drift, across)
        shares = self._ridge(along, across, gullies) if step.form == "ridge" else self._valley(across, gullies)
        # Rock shows on the heights, so that the foot meets the land around and the floor stays smooth.
        shares *= 1 + 0.09 * rock
        return shares.astype(np.float32)

    def _ridge(self, along: Doubles, across: Doubles, gullies: Doubles) -> Doubles:
        on_line = np.clip(along, 0, self._length)
        distance = np.hypot(across, along - on_line)
        # Further down, the crest is felt ever more blurred; else each notch would run to the foot as a groove.
        crest = self._blurred(on_line / self._length, 0.8 * distance / self._length)
        crest = 1 - self._mix * (1 - crest)
        # The gullies close towards the line, where those of the two sides would not match.
        descent = distance + 0.42 * gullies * np.tanh(3 * np.abs(across))
        slope = np.maximum(1 - descent, 0)
        # Straight near the crest, and easing into the plain.
        return crest * slope**2 * 1.4 / (slope + 0.4)

    def _valley(self, across: Doubles, gullies: Doubles) -> Doubles:
        across = np.clip(across * (1 - 0.3 * gullies), -1, 1)
        trough = np.sin(np.pi / 2 * across) ** 2
        section = _looked_up(self._levels, (1 - across) / 2 * (len(self._levels) - 1))
        return trough + self._mix * (section - trough)

    def _gullies(self, along: Doubles, across: Doubles) -> Doubles:
        """0 on spurs and up to about 1 in the gullies between them, which differ on the two sides."""
        total = np.zeros_like(along)
        for order, (spacing, depth, lean) in enumerate(_GULLIES):
            lines = self._spur_lines[order]
            place = (along + lean * np.abs(across)) / spacing + np.where(across > 0, lines[-1] / 2, 0)
            count = np.interp(place % lines[-1], np.r_[0, lines], np.arange(_SPURS + 1))
            total += depth * 2 * np.abs(count - np.round(count))
        return total

    def _blurred(self, place: Doubles, reach: Doubles) -> Doubles:
        count = len(self._levels)
        index, radius = count - 1 + place * (count - 1), np.clip(reach * (count - 1), 1, count - 1)
        left, middle, right = (_looked_up(self._sums, index + side * radius) for side in (-1, 0, 1))
        total = left - 2 * middle + right
        return total.real / total.imag


def _looked_up(table: np.ndarray, positions: Doubles) -> np.ndarray:
    cells = np.minimum(positions.astype(np.intp), len(table) - 2)
    return table[cells] + (positions - cells) * (table[cells + 1] - table[cells])
