"""Ground that plants cover, seen from above. Lengths are in metres, and densities for a square metre."""

import numpy as np

from terrain._assets.canvas import Canvas

_SOIL, _STRAW, _MOSS, _DEAD_LEAF, _TWIG, _PEBBLE = "5c4a36", "b5a36e", "55682c", "756240", "66584a", "858075"
_NEEDLE = "6e6444"


def turf(canvas: Canvas) -> None:
    """Tufts over thatch. The redder the colour, the drier and more open the sward."""
    dryness = float(np.clip((canvas.base[0] / (canvas.base[1] + 1e-6) - 0.75) / 0.45, 0, 1))
    _soil(canvas, 0.6 + 0.35 * dryness)
    _pebbles(canvas, 20 + 120 * dryness, 0.008)
    vigour = canvas.noise(0.3)
    _fallen(canvas, 1100, 0.09, 0.004, canvas.hue(_STRAW, 1.5 - 0.3 * dryness), foot=0.012)
    _tufts(canvas, 420 - 300 * dryness, 12, 0.06, vigour, dead=0.05)
    _tufts(canvas, 38 - 14 * dryness, 60 + int(60 * dryness), 0.12, vigour, dead=0.07 + 0.25 * dryness)
    herbs = canvas.scattered(9 * (1 - dryness))[:, None]
    leaves = herbs + 0.05 * canvas.directions((len(herbs), 22)) * canvas.random.random((len(herbs), 22))
    colours = canvas.varied(canvas.base * (1.0, 1.05, 1.1), leaves.shape, 0.15)
    foot = canvas.random.uniform(0.03, 0.06, leaves.shape)
    canvas.strokes(leaves, 0.026 * canvas.directions(leaves.shape), 0.018, colours, foot=foot, rise=0.005, widest=0.55)


def litter(canvas: Canvas) -> None:
    """Cushions of moss among needles, dead leaves and twigs, with a few ferns."""
    random = canvas.random
    _soil(canvas, 0.6)
    moss = canvas.noise(0.6, 0.8)
    canvas.height += 0.02 * np.clip(moss, 0, 1.2)
    canvas.paint(canvas.base * (1.2, 1.1, 0.9), 2 * moss + 0.5)
    shoots = canvas.scattered(5000)
    shoots = shoots[canvas.at(moss, shoots) > random.normal(-0.1, 0.4, len(shoots))]
    colours = canvas.varied(canvas.base * (1.45, 1.35, 1.0), shoots.shape, 0.2, 0.1)
    reach = 0.022 * canvas.directions(len(shoots))
    canvas.strokes(shoots, reach, 0.007, colours, foot=canvas.at(canvas.height, shoots), rise=0.008, tip=1.6)
    _fallen(canvas, 1500, 0.06, 0.003, canvas.hue(_NEEDLE, 1.25), foot=0.02)
    _fallen(canvas, 230, 0.065, 0.036, canvas.hue(_DEAD_LEAF, 1.2), foot=0.02, widest=0.45)
    _fallen(canvas, 9, 0.3, 0.011, canvas.hue(_TWIG, 1.5), foot=0.04)
    _pebbles(canvas, 4, 0.025)
    ferns = canvas.scattered(2)[:, None, None]
    fronds = canvas.directions((len(ferns), 6, 1)) * random.uniform(0.12, 0.28, (len(ferns), 6, 1))
    along = np.linspace(0.15, 1, 26)
    leaflets = fronds * np.exp(1.2j * (-1) ** np.arange(26)) * 0.27 * (1.1 - along)
    colours = canvas.varied(canvas.base * (1.4, 1.3, 1.0), fronds.shape, 0.15)
    canvas.strokes(ferns + fronds * along, leaflets, 0.008, colours, foot=0.04 + 0.03 * along, widest=0.2)


def shrubs(canvas: Canvas) -> None:
    """Low domes of heather, with moss and grass between them."""
    random = canvas.random
    _soil(canvas, 0.55)
    patches = canvas.noise(0.3)
    canvas.paint(canvas.hue(_MOSS, 1.0), patches + 0.4)
    _pebbles(canvas, 12, 0.016)
    _tufts(canvas, 45, 30, 0.09, patches, dead=0.4)
    middles = canvas.scattered(17)[:, None]
    shape, radii = (len(middles), 380), random.uniform(0.07, 0.21, middles.shape)
    ways, out = canvas.directions(shape), np.sqrt(random.random(shape))
    kinds = np.array([canvas.base, canvas.base, canvas.hue(_MOSS, 0.95), canvas.hue("705458", 1.15)])
    colours = canvas.varied((canvas.base + kinds[random.integers(4, size=middles.shape)]) / 2, shape, 0.3, 0.14)
    foot = 0.02 + 0.6 * radii * (1 - out**2) * random.uniform(0.5, 1, shape)
    reach = 0.026 * (ways * out + 0.7 * canvas.directions(shape))
    canvas.strokes(middles + ways * out * radii, reach, 0.008, colours, foot=foot, rise=0.015, widest=0.4, tip=1.8)


def mud(canvas: Canvas) -> None:
    """Wet peat in the hollows, and moss and sedge on the hummocks."""
    _soil(canvas, 0.5)
    hummocks = canvas.noise(0.45, 0.7)
    canvas.height = np.maximum(0.5 * canvas.height + 0.014 * hummocks, -0.012)
    canvas.paint(canvas.base * 1.1, hummocks + 0.7)
    canvas.shade(0.2 * canvas.noise(0.02, 0.2) * (canvas.height > -0.012))
    _fallen(canvas, 220, 0.12, 0.004, canvas.hue(_STRAW, 1.5), foot=0.004)
    _tufts(canvas, 260, 10, 0.04, 2 * hummocks - 1, dead=0.1)
    _tufts(canvas, 13, 80, 0.16, 2 * hummocks, dead=0.25)


def _soil(canvas: Canvas, brightness: float) -> None:
    crumbs = canvas.noise(0.05, 0.25)
    canvas.height += 0.003 * crumbs
    canvas.colour[:] = (canvas.hue(_SOIL, brightness) + brightness * canvas.base) / 2
    canvas.shade(0.16 * crumbs)


def _pebbles(canvas: Canvas, density: float, radius: float) -> None:
    places = canvas.scattered(density)
    colours = canvas.varied(canvas.hue(_PEBBLE, 1.2), places.shape, 0.25)
    canvas.stones(places, radius * canvas.random.lognormal(0, 0.4, len(places)), colours, 0.003, 0.5)


def _fallen(
    canvas: Canvas, density: float, length: float, width: float, colour: np.ndarray, foot: float, widest: float = 0.1
) -> None:
    places, random = canvas.scattered(density), canvas.random
    count = len(places)
    sizes = random.uniform(0.5, 1.3, count)
    canvas.strokes(
        places,
        length * sizes * canvas.directions(count),
        width * sizes,
        canvas.varied(colour, places.shape, 0.3, 0.12),
        foot=foot * random.random(count),
        rise=random.normal(0, 0.004, count),
        bend=random.normal(0, 0.15, count),
        widest=widest,
    )


def _tufts(canvas: Canvas, density: float, blades: int, length: float, vigour: np.ndarray, dead: float) -> None:
    """Blades fan out from each root and lean one way. They are longer and greener where `vigour` is high."""
    roots, random = canvas.scattered(density)[:, None], canvas.random
    shape, strength = (len(roots), blades), np.clip(canvas.at(vigour, roots), -3, 2)
    lengths = length * (1 + 0.22 * strength) * random.uniform(0.7, 1.2, roots.shape) * random.uniform(0.4, 1.2, shape)
    ways = canvas.directions(shape)
    green = canvas.varied(canvas.base, roots.shape, 0.1, 0.06) * np.exp(strength[..., None] * (-0.06, -0.02, 0))
    colours = np.where(random.random((*shape, 1)) < dead, canvas.hue(_STRAW, 1.6), green)
    canvas.strokes(
        roots + 0.4 * length * random.random(shape) * (ways + canvas.directions(shape)),
        lengths * (ways + 0.9 * canvas.directions(roots.shape)) * 0.75,
        0.005,
        canvas.varied(colours, shape, 0.2),
        foot=np.maximum(canvas.at(canvas.height, roots), 0) * 0.5 + 0.006,
        rise=lengths * random.uniform(0.15, 0.55, shape),
        bend=random.normal(0, 0.25, shape),
        tip=1.7,
    )
