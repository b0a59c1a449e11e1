"""How well each sample suits a row of the catalogue."""

from collections.abc import Mapping

import numpy as np

from terrain._catalogue.niches import MARGINS, Factor, Niche
from terrain._core.grid import Samples
from terrain._landforms.filters import ramp

Factors = Mapping[Factor, Samples]


def suitability(niche: Niche, factors: Factors) -> Samples:
    """From 0 to 1. A factor that is not known counts as suitable."""
    suits = np.ones_like(next(iter(factors.values())))
    for name, ends in niche.items():
        for end, inwards in zip(ends, (MARGINS[name], -MARGINS[name]), strict=True):
            if name in factors and np.isfinite(end) and suits.any():
                suits *= ramp(factors[name], end - inwards, end + inwards)
    return suits
