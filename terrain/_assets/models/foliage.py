"""The pictures on cards of leaves. The canvas is 1 across; what grows from one end starts in its first row.

`dense` is for the middle level, where a few large cards stand for many small ones.
"""

import numpy as np

from terrain._assets.canvas import Canvas

_TWIG, _PLUME = "5a4a36", "a08a68"
_MIDDLE = 0.5 + 0.5j


def frond(canvas: Canvas, dense: bool) -> None:
    """A spruce's bough: side twigs with shoots, all in needles, palest at the tips."""
    random, count = canvas.random, 46 if dense else 30
    along, sides = np.linspace(0.05, 0.92, count)[:, None], (-1) ** np.arange(count)[:, None]
    outline = np.minimum(np.minimum(0.4 + 2.2 * along, 1), 1.75 * (1 - along) + 0.02)
    twigs = 0.52j * np.exp(1j * sides * random.uniform(0.75, 1.1, along.shape)) * outline
    twigs *= random.uniform(0.55, 1, along.shape)
    share = np.linspace(0.02, 1, 16)
    shoots = twigs / abs(twigs) * np.exp(0.65j * (-1) ** np.arange(16)) * (0.03 + 0.07 * (1 - share) * outline)
    shoots *= random.uniform(0.6, 1.2, shoots.shape)
    roots = 0.5 + 1j * along + twigs * share
    colours = canvas.varied(canvas.base, along.shape, 0.16) * (0.6 + 0.7 * share[:, None])
    foot = 0.02 * random.random(along.shape)
    canvas.strokes(0.5 + 0.02j, 0.93j, 0.016, canvas.hue(_TWIG, 0.8), foot=0.005)
    canvas.strokes(roots[:, :1], twigs, 0.016, 0.6 * canvas.base, foot=foot)
    canvas.strokes(roots, shoots, 0.034 if dense else 0.014, 0.8 * colours, foot=foot, widest=0.3, tip=1.4)
    needles = 0.019 * (shoots / abs(shoots))[..., None] * np.exp(0.8j * (-1) ** np.arange(14))
    tints = canvas.varied(colours[:, :, None], needles.shape, 0.15)
    starts = roots[..., None] + shoots[..., None] * np.linspace(0, 0.9, 14)
    canvas.strokes(starts, needles, 0.004, tints, foot=foot[..., None], rise=0.01, tip=1.4)


def needles(canvas: Canvas, dense: bool) -> None:
    """A pine's brushes of long needles."""
    places, ways = _twigs(canvas, dense, 14, 4)
    shape = (*places.shape, 44)
    reach = ways[..., None] * np.exp(1j * canvas.random.normal(0, 0.85, shape)) * (0.045 if dense else 0.075)
    colours = canvas.varied(canvas.varied(canvas.base, (*places.shape, 1), 0.2), shape, 0.12)
    starts = (places[..., None] - 0.04 * ways[..., None] * canvas.random.random(shape)).astype(complex)
    canvas.strokes(starts, reach, 0.005, colours, foot=0.03 * canvas.random.random((*places.shape, 1)), tip=1.9)


def leaves(canvas: Canvas, dense: bool, length: float = 0.068, breadth: float = 0.58) -> None:
    places, ways = _twigs(canvas, dense, 12, round(0.062 / (length**2 * breadth)))
    random, length = canvas.random, length * (0.62 if dense else 1)
    reach = ways * np.exp(1j * random.normal(0, 0.9, places.shape)) * length * random.uniform(0.7, 1.15, places.shape)
    foot = random.random(places.shape)
    colours = canvas.varied(canvas.base, places.shape, 0.14, 0.09) * (0.65 + 0.6 * foot[..., None])
    width = abs(reach) * breadth * random.uniform(0.6, 1.1, places.shape)
    canvas.strokes(places, reach, width, colours, foot=0.1 * foot, widest=0.42, tip=1.2)


def leaflets(canvas: Canvas, dense: bool) -> None:
    """The small, narrow leaves of dry country."""
    leaves(canvas, dense, 0.052, 0.3)


def strands(canvas: Canvas, dense: bool) -> None:
    """A willow's hanging shoots. The card is about three times as long as it is wide."""
    random, count = canvas.random, 15 if dense else 8
    aside = np.linspace(-0.32, 0.32, count)[:, None]
    roots = 0.5 + 0.6 * aside + 1j * (0.02 + 0.35 * abs(aside) + 0.08 * random.random((count, 1)))
    reach = 0.55 * aside + random.normal(0, 0.02, roots.shape) + 1j * random.uniform(0.5, 0.75, roots.shape)
    canvas.strokes(roots, reach, 0.006, canvas.hue(_TWIG))
    places = roots + reach * np.linspace(0, 1, 56)
    blades = (random.uniform(0.005, 0.06, places.shape) * (-1) ** np.arange(56) + 0.036j) * (0.7 if dense else 1)
    colours = canvas.varied(canvas.varied(canvas.base, roots.shape, 0.15), places.shape, 0.17)
    canvas.strokes(places, blades, 0.016, colours, foot=0.02 * random.random(places.shape), widest=0.4)


def pinnate(canvas: Canvas, dense: bool) -> None:
    """A palm's frond. The card is about three times as long as it is wide."""
    along = np.linspace(0.1, 0.9, 26 if dense else 40)[:, None]
    outline = np.sin(np.pi * (0.12 + 0.82 * along)) ** 0.7 * canvas.random.uniform(0.85, 1, (len(along), 2))
    reach = 0.47 * outline * (-1, 1) + 1j * (0.05 + 0.03 * along + canvas.random.normal(0, 0.007, outline.shape))
    colours = canvas.varied(canvas.base, reach.shape, 0.14)
    canvas.strokes(0.5 + 1j * along, reach, 0.027 if dense else 0.017, colours, widest=0.3, tip=1.3)
    canvas.strokes(0.5 + 0.01j, 0.96j, 0.04, canvas.base * (2, 1.6, 1.2), foot=0.1)


def stalks(canvas: Canvas, dense: bool) -> None:
    """Reeds, with leaves and plumes. The card is about twice as long as it is wide."""
    random, count = canvas.random, 26 if dense else 13
    roots = random.uniform(0.24, 0.76, (count, 1)) + 0.01j
    reach = random.normal(0, 0.04, roots.shape) + 1j * random.uniform(0.55, 0.87, roots.shape)
    canvas.strokes(roots, reach, 0.012, canvas.varied(canvas.hue(_PLUME), roots.shape, 0.15), widest=0.3)
    shape = (count, 9)
    blades = random.uniform(0.04, 0.16, shape) * (-1) ** np.arange(9) + 1j * random.uniform(0.08, 0.17, shape)
    places, colours = roots + reach * random.uniform(0.05, 0.85, shape), canvas.varied(canvas.base, shape, 0.2)
    canvas.strokes(places, blades, 0.014, colours, foot=0.02 * random.random(shape), bend=-blades.real, widest=0.25)
    hairs = random.normal(0.015, 0.018, shape) + 1j * random.uniform(0.03, 0.08, shape)
    plumes = canvas.varied(canvas.hue(_PLUME, 1.3), shape, 0.15)
    canvas.strokes(roots + reach * random.uniform(0.95, 1.02, shape), hairs, 0.009, plumes, foot=0.03, widest=0.4)


def _twigs(canvas: Canvas, dense: bool, count: int, buds: int) -> tuple[np.ndarray, np.ndarray]:
    """Draws twigs that spread from the middle, or from several places. Returns their buds' places and directions."""
    random, hubs, length = canvas.random, np.array([_MIDDLE]), 0.4
    if dense:
        hubs, length = _MIDDLE + 0.27 * np.r_[0, np.exp(0.9j * np.arange(7))], 0.17
        count //= 2
    shape = (len(hubs), count, 1)
    ways = np.exp(2j * np.pi * (np.arange(count)[:, None] + 0.6 * random.random(shape)) / count)
    reach, roots = ways * length * random.uniform(0.68, 1, shape), hubs[:, None, None]
    canvas.strokes(roots, reach, 0.007, canvas.hue(_TWIG, 0.7))
    scatter = 0.025 * random.standard_normal((len(hubs), count, buds, 2)).clip(-1, 1).view(complex)[..., 0]
    return roots + reach * np.linspace(0.04, 1, buds) ** 0.65 + scatter, ways
