"""Small repeating images for what lies between the land's samples and its materials' textures in size."""

from collections.abc import Iterator

import numpy as np

from terrain._core.grid import Samples
from terrain._core.randomness import generator
from terrain._maths.periodic_noise import fractal_noise
from terrain._render.draw_data import Bytes, as_bytes

SIZE = 512
_TREES = 64
_STEPS = 1 << 14


def detail_images() -> dict[str, Bytes]:
    """By the names of their samplers in the shaders."""
    random = generator(0, "details")
    return {"crags": _crags(random), "canopy": _canopy(random), "noises": _noises()}


def _crags(random: np.random.Generator) -> Bytes:
    """Broken rock as pyramids upon pyramids: its gradient, its height, and how much it juts out."""
    height, jut = np.zeros((2, SIZE, SIZE), np.float32)
    for cells in (8, 16, 32, 64, 128):
        blocks = np.full((cells, SIZE // cells, SIZE), -9, np.float32)
        for x, y, (lift, turn) in _neighbours(random, cells):
            cos, sin = np.cos(6.3 * turn), np.sin(6.3 * turn)
            u, v = x * cos + y * sin, y * cos - x * sin
            np.maximum(blocks, 0.4 * lift - np.maximum(np.abs(u) + 0.3 * v, -1.1 * v), out=blocks)
        height += blocks.reshape(SIZE, SIZE) * (8 / cells) ** 0.85
        jut += blocks.reshape(SIZE, SIZE) * (8 / cells) ** 0.15
    return as_bytes(*_gradient(height), _evened(height + 0.3 * jut), _evened(jut))


def _canopy(random: np.random.Generator) -> Bytes:
    """The tallest tree over each texel: the way from its trunk, the crown's height there, and a random number."""
    best = np.zeros((4, _TREES, SIZE // _TREES, SIZE), np.float32)
    for x, y, (tall, variation) in _neighbours(random, _TREES):
        crown = (0.55 + 0.45 * tall) * (1 - np.sqrt(x * x + y * y) / 0.72)
        taller = crown > best[2]
        for image, values in zip(best, (0.5 + 0.65 * x, 0.5 + 0.65 * y, crown, variation), strict=True):
            np.copyto(image, values, where=taller)
    best[:2] = np.where(best[2] > 0, best[:2], 0.5)
    return as_bytes(*best.reshape(4, SIZE, SIZE))


def _noises() -> Bytes:
    """A gentle surface's gradient, speckle, and clouds."""
    random = generator(0, "noises")
    bumps, speckle = fractal_noise(random, SIZE, SIZE / 8, 0.7), fractal_noise(random, SIZE, SIZE / 8, 0.15)
    return as_bytes(*_gradient(bumps), _evened(speckle), 0.5 + fractal_noise(random, SIZE, SIZE / 9, 0.9) / 7)


def _neighbours(random: np.random.Generator, cells: int) -> Iterator[tuple[Samples, Samples, Samples]]:
    """For each of the nine scattered points around every texel: the offset from it, and its two random numbers.

    They broadcast to [row of cells, row in the cell, column].
    """
    points, span = random.random((4, cells, cells), np.float32), SIZE // cells
    within = ((np.arange(SIZE) % span + 0.5) / span).astype(np.float32)
    for down in (-1, 0, 1):
        for across in (-1, 0, 1):
            near = np.roll(points, (down, across), (1, 2)).repeat(span, 2)[:, :, None]
            yield within + across - near[0], within[:span, None] + down - near[1], near[2:]


def _gradient(height: Samples) -> list[Samples]:
    rises = [np.roll(height, -1, axis) - np.roll(height, 1, axis) for axis in (1, 0)]
    return [0.5 + rise / (6 * rise.std()) for rise in rises]


def _evened(values: Samples) -> Samples:
    """Spread evenly from 0 to 1, so that a threshold at t leaves the share t below it."""
    levels = np.linspace(0, 1, 65)
    edges = np.quantile(values[::3, ::3], levels)
    table = np.interp(np.linspace(edges[0], edges[-1], _STEPS), edges, levels).astype(np.float32)
    return table.take(
        ((values - edges[0]) * ((_STEPS - 1) / (edges[-1] - edges[0])) + 0.5).astype(np.intp), mode="clip"
    )
