"""The map of the Hölder exponent."""

from functools import partial
from typing import Any

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._maps.local import with_halo
from terrain._maths.estimators.exponents import local_exponents, local_reach
from terrain._scene.land import Land

_SMOOTHEST = 2.0
"""The most that second differences can read, and so the value of land too flat to measure."""


def holder(land: Land) -> Layer:
    """The exponent that a model prescribed, or else the one measured around each sample."""
    if land.has("holder"):
        prescribed: Any = partial(land.by_product, "holder")
        return Layer("holder", land.window, prescribed, lambda: (0.0, 1.0), unit="")
    return Layer("holder", land.window, with_halo(land, local_reach(), _measured), lambda: (0.0, _SMOOTHEST), unit="")


def _measured(heights: Samples, around: Window, inner: Window) -> Samples:
    exponents = local_exponents(heights)[inner.within(around)]
    return np.clip(np.nan_to_num(exponents, nan=_SMOOTHEST), 0, _SMOOTHEST)
