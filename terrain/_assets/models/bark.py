"""The pictures on trunks. The canvas is 1 across, and goes once round a trunk and some way up it."""

import numpy as np

from terrain._assets.canvas import Canvas
from terrain._assets.colours import luminance

_PAPERY = 0.35
"""Bark with a higher albedo is smooth, like a birch's."""
_RIBS = 16


def furrowed(canvas: Canvas) -> None:
    if luminance(canvas.base) > _PAPERY:
        _papery(canvas)
        return
    grain = canvas.noise(0.06, 0.3, stretch=0.6)
    plates = canvas.cells(0.065, 0.14, 0.008 * canvas.noise(0.12, 0.9), 0.01 * grain)
    canvas.shade(0.15 * grain + 0.3 * plates.value - 0.95 * np.exp(-plates.edge / 0.007) + 6 * plates.facet)
    canvas.paint(canvas.hue("7c8468", 1.4), 0.25 * (canvas.noise(0.3, 0.4) - 0.4))


def ringed(canvas: Canvas) -> None:
    """The scars of a palm's fallen fronds."""
    rings = (14 * canvas.down + 0.1 * canvas.noise(0.3, 1, stretch=3)) % 1
    canvas.shade(0.13 * canvas.noise(0.05, 0.2, stretch=0.3) + 0.3 * rings - 0.6 * (rings < 0.16))


def ribbed(canvas: Canvas) -> None:
    """A cactus's skin, with pale spines along its ribs."""
    ribs = np.abs(np.cos(np.pi * _RIBS * canvas.across))
    canvas.shade(0.9 * ribs + 0.07 * canvas.noise(0.3, 0.4, stretch=0.3))
    canvas.paint(canvas.hue("c8bc98", 4), 0.7 * (ribs > 0.96) * (np.sin(2 * np.pi * 36 * canvas.down) > 0.2))


def _papery(canvas: Canvas) -> None:
    marks, scars = canvas.noise(0.02, 0.5, stretch=10), canvas.noise(0.14, 0.6, stretch=3)
    canvas.shade(0.04 * scars - 1.1 * np.clip(2 * (marks - 1.3), 0, 1) - 2.4 * np.clip(3 * (scars - 1.1), 0, 1))
