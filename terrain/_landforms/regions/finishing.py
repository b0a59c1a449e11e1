"""The forms of a landform that erosion would wipe out, which are therefore made after it: dunes and sinkholes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrain._catalogue.landforms import Finish
from terrain._core.grid import Grid, Samples
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.dunes.surface import Duned, DuneParameters
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.karst import Sinkholes

_DUNE_HEIGHT, _SINKHOLE_SPACING = 30.0, 105.0
"""Metres on a map 8 km wide."""
_DUNE_MARGIN = 5.0
"""Dune heights over which the sand thins out at its border."""


@dataclass(frozen=True)
class Tract:
    """All the regions of one landform."""

    grid: Grid
    weight: Samples
    seed: int
    scale: tuple[float, float]
    """The factors on lengths across and up."""
    wind: float
    sea_level: float | None


def _dunes(land: Surface, tract: Tract) -> Surface:
    tallest = _DUNE_HEIGHT * tract.scale[1]
    supply = blurred(tract.weight, tract.grid, _DUNE_MARGIN * tallest)
    height = Raster(np.float32(tallest) * ramp(supply, 0.2, 0.95), "linear")
    dunes = DuneParameters(tract.seed, "transverse", height, tract.wind, 1.0, tract.sea_level)
    return Duned(land, tract.grid, dunes)


def _sinkholes(land: Surface, tract: Tract) -> Surface:
    spacing = _SINKHOLE_SPACING * tract.scale[1]
    return Sinkholes(land, tract.weight, tract.grid.whole, tract.seed, spacing, tract.sea_level)


FINISHES: dict[Finish, Callable[[Surface, Tract], Surface]] = {"dunes": _dunes, "sinkholes": _sinkholes}
