"""A wooden post, 1.5 m tall."""

import numpy as np
from numpy.typing import ArrayLike

from terrain._assets.canvas import Canvas
from terrain._assets.colours import opaque, to_srgb
from terrain._assets.models.geometry import UP, tubes
from terrain._assets.models.model import Model

_HEIGHTS, _RADII = (-0.3, 1.45, 1.5), (0.08, 0.08, 0.001)
_SIDES = (10, 6, 4)
_SIZE = 256


def post_model(colour: ArrayLike) -> Model:
    """`colour` is linear."""
    canvas = Canvas("post", _SIZE, 1, colour)
    canvas.shade(0.15 * canvas.noise(0.02, 0.3, stretch=0.1))
    levels = tuple(tubes(np.outer(_HEIGHTS, UP)[None], _RADII, sides) for sides in _SIDES)
    return Model((levels,), opaque(to_srgb(canvas.colour)), cut_out=False)
