"""A mountain: a crest through the drawn points, spurs that fork from it, and faces that fall away from both."""

from itertools import pairwise

import numpy as np

from terrain._core.errors import warn
from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import generator
from terrain._core.surface import Surface
from terrain._landforms.constraints import Basin, Course, Summits
from terrain._landforms.drawn.lines import bent, branch, curve_through
from terrain._landforms.drawn.neighbours import clear_of_water
from terrain._landforms.drawn.patch import Patch, Patched
from terrain._landforms.filters import ramp
from terrain._maths.geometry.polylines import lengths_along

_CELLS_ACROSS = 180
_RISE = 0.28
"""The default height above the ground, as a share of the width."""
_FACES = 1.55
"""How many times as fast as a spur its sides fall."""
_FOOT, _CONCAVITY = 1.15, 1.45
"""The faces' profile is (1 - descent / _FOOT) to this power."""
_FOOTHILLS = 0.3
"""Their height, as a share of the mountain's."""
_CRAGS, _GULLIES = 0.03, 0.025
"""Their relief, likewise."""
_SPUR_SPACING = 0.55
"""Along a crest, in half-widths."""
_MOST_SPURS = 100
_SADDLE = 0.16
"""The share of the way to the foot by which a long crest sags between two summits."""


def raise_mountain(below: Surface, grid: Grid, seed: int, path: Doubles, width: float) -> Surface:
    patch = Patch(below, grid, seed, path, 0.8 * width, width / _CELLS_ACROSS)
    random, radius = generator(seed, "mountain"), width / 2
    tops = _tops(path, patch, width, random)
    crest = _crest(path, tops, radius, patch.cell / 2, random)
    skeleton = np.vstack([tops * [1, 1, 0], crest, *_spurs(crest, radius, patch.cell / 2, random)])

    # The descent runs from 0 on a summit to 1 at the foot.
    descent = patch.cost_from(skeleton, _FACES / radius * np.exp(0.3 * patch.noise("faces", 0.3 * radius, 0.45)))
    gullies = np.abs(patch.noise("gullies", 0.16 * radius, 0.9))
    crags = patch.noise("crags", 0.25 * radius, 0.85)
    descent += ramp(descent, 0, 0.3) * (_CRAGS * crags - _GULLIES * (gullies - 0.8))
    body = np.maximum(1 - descent / _FOOT, 0) ** _CONCAVITY
    # Foothills fill the angles between the spurs.
    skirt = _FOOTHILLS * patch.blurred(ramp(descent, 1.1, 0.5), 0.2 * radius)
    share = body + skirt * (1 - body) ** 3
    share *= clear_of_water(patch.nearby(Course), patch.nearby(Basin), patch.window)

    lift = np.maximum(_between(tops, patch) - patch.ground, 0)
    heights = patch.ground + share * lift
    heights += _shortfall(tops, heights, patch, radius) * (lift > 0)
    standing = tops[tops[:, 2] > patch.at(patch.ground, tops)]
    if len(standing) < len(tops):
        east, north, height = tops[np.argmin(tops[:, 2] - patch.at(patch.ground, tops))]
        warn(f"the mountain at [{east:g}, {north:g}] is lower than the ground; its {height:g} m is a finished height")
    features = (*below.features(), Summits(standing, width))
    return Patched(patch, heights, ramp(descent, 0.05, 0), ramp(share, 0.02, 0.2), features)


def _tops(path: Doubles, patch: Patch, width: float, random: np.random.Generator) -> Doubles:
    """The points that become summits, with their heights: all that have one, and others where there is room."""
    along, given = lengths_along(path), np.isfinite(path[:, 2])
    chosen = given.copy()
    for index in np.flatnonzero(~given):
        chosen[index] = np.abs(along[chosen] - along[index]).min(initial=np.inf) > width / 4
    ground = patch.at(patch.blurred(patch.ground, width / 8), path)
    if given.any():
        rise = np.interp(along, along[given], path[given, 2]) - ground
        natural = ground + rise * random.uniform(0.8, 0.95, len(path))
    else:
        natural = ground + _RISE * width * random.uniform(0.85, 1.1, len(path))
    return np.column_stack([path[:, :2], np.where(given, path[:, 2], natural)])[chosen]


def _crest(path: Doubles, tops: Doubles, radius: float, step: float, random: np.random.Generator) -> Doubles:
    """Points along the ridge, with their descent."""
    if len(path) == 1:
        return np.array([[*path[0, :2], 0.0]])
    line, marks = curve_through(path, step, 0.15 * radius)
    is_top = np.isin(path[:, 0] + 1j * path[:, 1], tops[:, 0] + 1j * tops[:, 1])
    sag = np.zeros(len(line))
    for first, last in pairwise(np.unique([0, *marks[is_top], len(line) - 1])):
        t = np.linspace(0, 1, last - first + 1)
        knots = random.uniform(0.45, 1.25, 4 + int(3 * len(t) * step / radius))
        uneven = np.interp(t, np.linspace(0, 1, len(knots)), knots)
        sag[first : last + 1] = np.tanh(2 * np.minimum(t, 1 - t) * len(t) * step / (0.6 * radius)) * uneven
    line += np.minimum(sag, 1)[:, None] * (bent(line, random, 1.2 * radius, 0.3, 3) - line)
    return np.column_stack([line, _SADDLE * sag])


def _spurs(crest: Doubles, radius: float, step: float, random: np.random.Generator) -> list[Doubles]:
    roots: list[tuple[Doubles, float]] = []
    if len(crest) == 1:
        count, turn = int(random.integers(3, 6)), random.random()
        roots += [(crest[0], 2 * np.pi * (turn + (k + random.uniform(-0.25, 0.25)) / count)) for k in range(count)]
    else:
        ahead = np.gradient(crest[:, :2], axis=0)
        bearings, along = np.arctan2(ahead[:, 1], ahead[:, 0]), lengths_along(crest)
        for end, outward in ((0, bearings[0] + np.pi), (-1, bearings[-1])):
            roots += [(crest[end], outward + side * random.uniform(0.4, 1.1)) for side in (-1, 1)]
        for side in (-1, 1):
            count = min(int(along[-1] / (_SPUR_SPACING * radius)), _MOST_SPURS)
            for at in np.searchsorted(along, along[-1] * (np.arange(count) + random.uniform(0.2, 0.8, count)) / count):
                roots.append((crest[at], bearings[at] + side * random.uniform(1.2, 1.9)))
    lines = []
    for root, bearing in roots:
        spur = branch(root, bearing, radius * (1 - root[2]) * random.uniform(0.75, 1.2), step, random)
        # Some spurs fall early and then hold their height as a shoulder, which keeps the skyline from being a cone's.
        knee, level = random.uniform(0.2, 0.45), random.uniform(0.05, 0.4)
        for line in spur:
            fallen = (line[:, 2] - root[2]) / (1 - root[2])
            fallen = np.interp(fallen, (0, knee, knee + level, 1), (0, knee, knee + 0.03, 1))
            line[:, 2] = root[2] + (1 - root[2]) * fallen
        lines += spur
    return lines


def _between(tops: Doubles, patch: Patch) -> Samples:
    """The summits' heights, weighted by nearness."""
    coarse = max(patch.grid.shape) * len(tops) // 20000 + 1
    east, north = patch.window.east[:, ::coarse], patch.window.north[::coarse]
    total, weights = np.zeros((2, len(north), east.shape[1]))
    for top in tops:
        weight = ((east - top[0]) ** 2 + (north - top[1]) ** 2 + patch.cell**2) ** -1.5
        total += weight * top[2]
        weights += weight
    heights = np.repeat(np.repeat(total / weights, coarse, 0), coarse, 1)[: patch.grid.rows, : patch.grid.columns]
    return patch.blurred(heights, (coarse - 1) * patch.cell)


def _shortfall(tops: Doubles, heights: Samples, patch: Patch, radius: float) -> Samples:
    """What sampling a sharp summit took from its height, spread around it."""
    total, weights = np.zeros((2, *heights.shape), np.float32)
    east, north = patch.window.east[0], patch.window.north[:, 0]
    reach = max(0.2 * radius, 2 * patch.cell)
    for top, missing in zip(tops, tops[:, 2] - patch.at(heights, tops), strict=True):
        near = np.ix_(np.abs(north - top[1]) < reach, np.abs(east - top[0]) < reach)
        weight = ramp(np.hypot(north[near[0]] - top[1], east[near[1]] - top[0]), reach, 0)
        total[near] += weight * np.clip(missing, 0, reach)
        weights[near] += weight
    return total / np.maximum(weights, 1)
