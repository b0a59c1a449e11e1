"""The image that tufts of grass are cut from: a row of cells, of which the last two have seeds and flowers.

Its channels are brightness, flower, seed and cover. The first three are multiplied by the last.
"""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from terrain._core.randomness import generator
from terrain._render.draw_data import Bytes

_TUFTS = 6
"""As in tufts.vert."""
_SIDE = 768
"""Cells are drawn at this size, and halved."""


@cache
def tuft_image() -> Bytes:
    random, cells = generator(0, "foliage"), []
    for index in range(_TUFTS):
        image = Image.new("RGBA", (_SIDE, _SIDE))
        _tuft(ImageDraw.Draw(image), random, seeding=index >= _TUFTS - 2, flowering=index == _TUFTS - 1)
        # As CMYK the channels are averaged alike, with no weighting by the last.
        cells.append(np.asarray(Image.frombytes("CMYK", image.size, image.tobytes()).reduce(2)))
    return np.concatenate(cells, axis=1)


def _green(brightness: float) -> tuple[int, int, int, int]:
    return int(min(255 * brightness, 255)), 0, 0, 255


def _xy(*points: complex) -> list[tuple[float, float]]:
    return [(_SIDE * point.real, _SIDE * point.imag) for point in points]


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
