"""Rock, stones, sand, snow and ice. Lengths are in metres, and densities for a square metre."""

import numpy as np

from terrain._assets.canvas import Canvas

_RUST, _LICHEN = "96704c", "a2a58c"
_WORN_BELOW = 3.0
"""Metres of tile. Stones fine enough for a smaller one are taken to be water-worn gravel."""


def rock(canvas: Canvas) -> None:
    """A cliff from the side: beds run across it, joints break them into blocks, and stains run down."""
    unit = canvas.metres / 12
    grain, wander, shift = canvas.noise(0.5 * unit, 0.7), canvas.noise(4 * unit, 1.5), canvas.noise(2 * unit, 1.3)
    right, down = unit * (0.05 * shift + 0.008 * grain), unit * (0.09 * wander + 0.006 * grain)
    buttresses = canvas.cells(1.7 * unit, 3.0 * unit, right + 0.12 * unit * wander, down)
    # Beds are faulted a little at each joint, so that no line runs through the whole tile.
    down = down + 0.5 * unit * buttresses.value + 0.12 * buttresses.facet
    blocks = canvas.cells(1.5 * unit, 0.62 * unit, right, down)
    chips = canvas.cells(0.4 * unit, 0.24 * unit, right + blocks.value * unit, down + 0.3 * blocks.facet)
    beds = canvas.noise(0.6 * unit, 0.9, stretch=10)
    beds = canvas.at(beds, canvas.across + 1j * (canvas.down + down))
    broken = np.clip(0.6 + 0.5 * shift, 0.1, 1.3)
    joints = np.exp(-buttresses.edge / (0.03 * unit)) * np.clip(0.6 - 0.6 * shift, 0, 1)
    joints += np.exp(-blocks.edge / (0.014 * unit)) * np.clip(0.25 + 0.6 * wander, 0, 1)
    canvas.height += 0.45 * buttresses.facet + 0.55 * blocks.facet + 0.42 * broken * chips.facet
    canvas.height += unit * (
        0.14 * buttresses.value + 0.11 * blocks.value + 0.02 * broken * chips.value - 0.07 * joints
    )
    canvas.height += unit * (0.016 * np.tanh(2 * beds) * (1.3 - broken) + 0.009 * grain + 0.03 * shift)
    canvas.paint(canvas.hue(_RUST), 0.12 * canvas.noise(1.2 * unit, 0.4, stretch=2) + 0.2 * blocks.value - 0.05)
    speckle = canvas.noise(0.1 * unit, 0.15)
    canvas.paint(canvas.hue(_LICHEN, 1.6), 0.55 * np.clip(1.5 * (speckle + 0.7 * grain - 0.4 * shift - 1.7), 0, 1))
    stains = canvas.noise(1.8 * unit, 0.45, stretch=0.14)
    canvas.shade(
        0.08 * (beds + stains) + 0.05 * speckle + 0.05 * grain + 0.14 * (blocks.value + chips.value) - 0.6 * joints
    )


def stones(canvas: Canvas) -> None:
    """Ever fewer stones of ever larger sizes, in proportion to the tile."""
    unit, random = canvas.metres / 5, canvas.random
    worn = 0.8 if canvas.metres < _WORN_BELOW else 0.08
    canvas.colour *= 0.7
    sorting = canvas.noise(0.8 * unit)
    for density, radius in ((1100, 0.017), (300, 0.036), (65, 0.07), (7, 0.135)):
        places = canvas.scattered(density / unit**2)
        radii = unit * radius * random.uniform(0.6, 1.3, len(places)) * np.exp(0.12 * canvas.at(sorting, places))
        colours = canvas.varied(canvas.base, places.shape, 0.15 + 0.13 * worn, 0.05 + 0.05 * worn)
        canvas.stones(places, radii, colours, radii * random.uniform(0, 0.45, len(places)), worn)
    grain = canvas.noise(0.06 * unit, 0.25)
    canvas.height += 0.0012 * unit * (1 - worn) * grain
    canvas.shade(0.1 * grain)


def ripples(canvas: Canvas) -> None:
    """Wind ripples, steeper on their lee side, which fork and fade."""
    # Two trains of waves take turns, and ripples fork where one gives way to the other.
    bends, turns = canvas.noise(1.0, 2.2), canvas.noise(0.8, 2.0)
    count = max(round(canvas.metres / 0.13), 3)
    waves = [
        np.exp(1j * (2 * np.pi / canvas.metres * (rows * canvas.down + columns * canvas.across) + 1.7 * bends))
        for rows, columns in ((count, count // 4), (count + 3, count // 4 - 2))
    ]
    share = 0.5 + 0.5 * np.tanh(1.2 * turns)
    wave = share * waves[0] + (1 - share) * waves[1]
    profile = (wave.imag + 0.25 * (wave * wave).imag).astype(np.float32)
    grains = canvas.noise(0.008, 0.0)
    canvas.height += 0.0048 * profile * np.clip(1 + 0.25 * canvas.noise(0.5), 0.2, 1.5) + 0.004 * bends
    canvas.height += 0.00025 * grains
    canvas.shade(0.06 * grains - 0.03 * profile + 0.025 * canvas.noise(0.2, 0.3))
    _grit(canvas, 25, 0.005)


def cracks(canvas: Canvas) -> None:
    """Plates of dried mud that curl up at their edges, with finer cracks within."""
    grain = canvas.noise(0.07, 0.4)
    right, down = 0.011 * canvas.noise(0.4, 1.2), 0.011 * canvas.noise(0.4, 1.2)
    plates, flakes = canvas.cells(0.24, 0.24, right, down), canvas.cells(0.09, 0.09, down, right)
    dust = canvas.noise(0.5)
    opening = np.clip(1 + 0.4 * dust, 0.15, 1.6)
    gaps = np.clip(1.5 - plates.edge / (0.005 * opening), 0, 1) * np.minimum(opening, 1)
    hairlines = np.exp(-flakes.edge / 0.002) * np.clip(plates.value + 0.3 * grain, 0, 1)
    canvas.height += 0.004 * opening * np.exp(-plates.edge / 0.03) + 0.04 * plates.facet + 0.0007 * grain
    canvas.height -= 0.012 * gaps + 0.002 * hairlines
    canvas.shade(0.1 * plates.value + 0.045 * grain - 0.02 * dust - 0.55 * gaps - 0.3 * hairlines)
    _grit(canvas, 45, 0.007)


def soil(canvas: Canvas) -> None:
    """Trodden earth, with crumbs and a little gravel."""
    clods, crumbs = canvas.noise(0.25, 0.7), canvas.noise(0.03, 0.2)
    canvas.height += 0.006 * clods + 0.0012 * crumbs
    canvas.shade(0.06 * clods + 0.07 * crumbs)
    _grit(canvas, 500, 0.006)
    _grit(canvas, 12, 0.018)


def snow(canvas: Canvas) -> None:
    """Soft drifts, in which the wind has cut low steps."""
    drifts, crust = canvas.noise(1.6, 2.0, stretch=1.5), canvas.noise(0.8, 1.3, stretch=2.5)
    crystals = canvas.noise(0.03, 0.1)
    canvas.height += 0.018 * drifts + 0.003 * crust + 0.004 * np.tanh(4 * (crust + 0.6 * drifts)) + 0.0005 * crystals
    canvas.shade(0.012 * crystals + 0.008 * crust)


def ice(canvas: Canvas) -> None:
    """Hollows melted by the sun, bands of old snow, and cracks that show the blue within."""
    unit = canvas.metres / 8
    grain, bands = canvas.noise(0.3 * unit, 0.5), canvas.noise(1.2 * unit, 1.0, stretch=4)
    wander = unit * (0.05 * canvas.noise(2 * unit, 1.5) + 0.004 * grain)
    cups, sheets = canvas.cells(0.3 * unit, 0.3 * unit, wander), canvas.cells(2.2 * unit, 0.8 * unit, wander, wander)
    gaps = np.exp(-sheets.edge / (0.02 * unit)) * np.clip(0.5 + 0.5 * bands, 0, 1)
    canvas.height += unit * (0.0015 * grain + 0.006 * bands - 0.06 * gaps) - 0.22 * cups.edge + 0.06 * sheets.facet
    canvas.paint(canvas.base * (0.45, 0.72, 0.88), 0.3 + 0.14 * bands - 0.1 * grain + gaps)
    canvas.shade(0.03 * grain - 0.3 * gaps)


def _grit(canvas: Canvas, density: float, radius: float) -> None:
    places = canvas.scattered(density)
    radii = radius * canvas.random.lognormal(0, 0.45, len(places))
    colours = canvas.varied(0.8 * canvas.base, places.shape, 0.3)
    canvas.stones(places, radii, colours, canvas.at(canvas.height, places), 0.5)
