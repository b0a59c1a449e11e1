"""The image that plants are cut from: a row of cells with a frond, a spray of leaves and tufts of grass.

Its channels are brightness, flower, wood and cover. The first three are multiplied by the last.
"""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from terrain._core.randomness import generator
from terrain._render.draw_data import Bytes

# What a vertex is part of, as in surface_ids.glsl. The first two are cells of the image.
FROND, LEAVES, BARK, SOLID, STONE = 0, 1, -1, -2, -3
IMPOSTOR_SIZE = 192
"""Pixels along the picture of a tree that a billboard shows."""

_TUFTS = 6
_SIDE = 768
"""Cells are drawn at this size, and halved."""
_WOOD = (110, 0, 255, 255)


@cache
def foliage() -> Bytes:
    random, cells = generator(0, "foliage"), []
    for index in range(2 + _TUFTS):
        image = Image.new("RGBA", (_SIDE, _SIDE))
        pen = ImageDraw.Draw(image)
        if index in (FROND, LEAVES):
            (_frond if index == FROND else _leaves)(pen, random)
        else:
            _tuft(pen, random, seeding=index >= _TUFTS - 1, flowering=index == _TUFTS + 1)
        # As CMYK the channels are averaged alike, with no weighting by the last.
        cells.append(np.asarray(Image.frombytes("CMYK", image.size, image.tobytes()).reduce(2)))
    return np.concatenate(cells, axis=1)


def _green(brightness: float) -> tuple[int, int, int, int]:
    return int(min(255 * brightness, 255)), 0, 0, 255


def _xy(*points: complex) -> list[tuple[float, float]]:
    return [(_SIDE * point.real, _SIDE * point.imag) for point in points]


def _frond(pen: ImageDraw.ImageDraw, random: np.random.Generator) -> None:
    """It grows from the first row towards the last, and its tips are the palest."""
    pen.line(_xy(0.5, 0.5 + 0.9j), _WOOD, 9)
    for index, along in enumerate(np.linspace(0.08, 0.93, 26)):
        side, root = (-1) ** index, 0.5 + 1j * along
        way = 1j * np.exp(1j * side * random.uniform(0.75, 1.1))
        length = 0.52 * min(0.35 + 2.2 * along, 1, 1.75 * (1 - along) + 0.02) * random.uniform(0.5, 1)
        vigour = random.uniform(0.7, 1.3)
        twigs = [(root, way * length, 0.0)]
        for step, share in enumerate(np.arange(0.04, length - 0.02, 0.03) / length):
            shoot = way * np.exp((-1) ** step * 0.7j) * (0.025 + 0.05 * (1 - share)) * random.uniform(0.6, 1.2)
            twigs.append((root + way * length * share, shoot, share))
        for start, twig, share in twigs:
            brightness = (0.3 + 0.4 * share) * vigour * random.uniform(0.75, 1.25)
            pen.line(_xy(start, start + twig), _green(0.8 * brightness), 5)
            for step, part in enumerate(np.arange(0, abs(twig), 0.011) / abs(twig)):
                needle, foot = 0.015 * twig / abs(twig), start + twig * part
                pen.line(
                    _xy(foot + needle * (0.7 + 0.7j), foot, foot + needle * (0.7 - 0.7j)),
                    _green(brightness * (1 + 0.25 * part + 0.1 * (step % 2))),
                    3,
                )


def _leaves(pen: ImageDraw.ImageDraw, random: np.random.Generator) -> None:
    outline = np.array([0, 0.2 + 0.24j, 0.55 + 0.29j, 1, 0.55 - 0.29j, 0.2 - 0.24j])
    for turn in np.arange(11) * 2 * np.pi / 11:
        twig = np.exp(1j * (turn + random.normal(0, 0.2))) * random.uniform(0.24, 0.4)
        pen.line(_xy(0.5 + 0.5j, 0.5 + 0.5j + twig), _WOOD, 3)
        for share in np.linspace(0.15, 1, 15):
            foot = 0.5 + 0.5j + twig * share + 0.018 * complex(*random.normal(size=2))
            leaf = twig / abs(twig) * np.exp(1j * random.normal(0, 1.0)) * random.uniform(0.05, 0.08)
            brightness = random.uniform(0.3, 0.7)
            pen.polygon(_xy(*(foot + leaf * outline)), _green(brightness))
            pen.polygon(_xy(*(foot + leaf * outline[:4])), _green(1.2 * brightness))


def _tuft(pen: ImageDraw.ImageDraw, random: np.random.Generator, seeding: bool, flowering: bool) -> None:
    """Its roots are in the first row."""
    along = np.linspace(0, 1, 7)
    for blade in range(60):
        stalk = seeding and blade % 10 == 0
        root, tall = (
            random.uniform(0.14, 0.86),
            random.uniform(0.8, 0.92) if stalk else random.uniform(0.3, 0.72 if seeding else 0.98),
        )
        lean = np.clip(root + 0.3 * (root - 0.5) + random.normal(0, 0.07 if stalk else 0.16), 0.04, 0.96) - root
        spine = root + lean * along**2 + 1j * tall * along * (1 - abs(lean) * along**2)
        width = (0.002 if stalk else random.uniform(0.004, 0.009)) * (1.1 - along**3)
        pen.polygon(_xy(*(spine - width), *(spine + width)[::-1]), _green(random.uniform(0.34, 0.72)))
        if stalk:
            reach = 0.02 + 0.011j if flowering else 0.007 + 0.06j
            pen.ellipse(
                _xy(spine[-1] - reach, spine[-1] + reach), (200, 255, 0, 255) if flowering else (200, 0, 255, 255)
            )
