"""Plants that grow round upright stems. Each function returns the near and the middle level."""

import numpy as np

from terrain._assets.models.geometry import UP, bearings, curves, joined, patchiness, sheets, spiral, tubes, unit
from terrain._assets.models.model import CLUMP, SPRAY, Mesh
from terrain._catalogue.species import Species

_WINGS = np.array([[-1], [0], [1]])
_EDGES = np.array([[-1], [1]])


def conifer(random: np.random.Generator, species: Species) -> list[Mesh]:
    """Each bough is a frond folded like a roof, so that it shows from the side as well as from above."""
    height, radius = species.height, species.width / 2
    lowest, fullness, levels = height * random.uniform(0.13, 0.22), random.uniform(0.75, 0.98), []
    whorls = random.integers(11, 16)
    for count, breadth, cell, rings, sides in ((345, 0.3, SPRAY, 8, 7), (47, 0.56, CLUMP, 2, 4)):
        shape = (count, 1, 1, 1)
        share = (((np.arange(count) + random.random(count)) / count) ** 1.05).reshape(shape)
        share += 0.7 * np.sin(2 * np.pi * whorls * share) / (2 * np.pi * whorls)
        outline = (1 - share) ** fullness * np.minimum(0.78 + 3 * share, 1) + 0.07
        length = radius * outline * random.uniform(0.58 if cell is SPRAY else 0.85, 1.2, shape)
        outward = spiral(random, count)[:, None, None]
        sideways, along = np.cross(UP, outward), np.array([0.0, 1])[:, None, None]
        rise = -0.5 + 1.0 * share**1.8 + random.normal(0, 0.09, shape) - (0 if cell is SPRAY else 0.25)
        wing = breadth * (length + 0.14 * radius)
        fold = random.uniform(0.55, 1.05, shape) + random.normal(0, 0.25, shape) * _WINGS
        z = lowest + share * (0.97 * height - lowest) + length * along * rise - wing * np.abs(_WINGS) * np.sin(fold)
        points = outward * length * along + sideways * wing * _WINGS * np.cos(fold) + UP * z
        normals = 0.8 * outward + 0.45 * sideways * _WINGS + 0.55 * UP
        shade = (0.42 + 0.58 * np.maximum(along, share**3)) * (0.9 + 0.1 * share) * patchiness(random, count, 0.3)
        up = np.linspace(0, 1, rings) ** 1.6
        girth = 0.015 * height * (1.02 - up) * np.where(up, 1, 1.6)
        trunk = tubes(np.outer(1.05 * up - 0.05, height * UP)[None], girth, sides, 1 - 0.5 * up**0.5)
        levels.append(joined([sheets(points, normals, cell, shade), trunk]))
    return levels


def palm(random: np.random.Generator, species: Species) -> list[Mesh]:
    """A curved stem. Young fronds stand up from its head, and old ones hang and turn brown."""
    radius, lean = species.width / 2, spiral(random, 1)[0] * species.height * random.uniform(0.06, 0.18)
    head, levels = lean + UP * (species.height - 0.6 * radius), []
    for count, rows, breadth, cell, rings, sides in ((34, 7, 0.22, SPRAY, 9, 8), (16, 4, 0.36, CLUMP, 5, 4)):
        up = np.linspace(0, 1, rings) ** 1.2
        spine = curves(-0.04 * species.height * UP, 0.9 * lean + 0.4 * head[2] * UP, head, up)
        stem = tubes(spine, 0.014 * species.height * (1 - 0.25 * up + 0.9 * np.exp(-12 * up)), sides)
        age = (np.arange(count)[:, None] + 0.5) / count
        outward, pitch = spiral(random, count), 1.35 - 1.95 * age + random.normal(0, 0.08, age.shape)
        length = radius * random.uniform(0.9, 1.15, age.shape) * np.minimum(0.75 + age, 1)
        bends = head + 0.6 * length * (outward * np.cos(pitch) + UP * np.sin(pitch))
        ends = bends + 0.6 * length * (outward * np.cos(pitch - 1.0) + UP * np.sin(pitch - 1.0))
        ribs = curves(head, bends, ends, np.linspace(0, 1, rows))
        sideways = np.cross(UP, outward)[:, None, None]
        above = unit(np.cross(np.gradient(ribs, axis=1)[:, :, None], sideways))
        droop = (0.25 + 0.7 * age)[..., None, None]
        wings = sideways * _WINGS * np.cos(droop) - above * np.abs(_WINGS) * np.sin(droop)
        points = ribs[:, :, None] + breadth * radius * wings
        tint = np.where(age > 0.88, (1, 0.6, 0.45), 1 - 0.3 * age)[:, None, None] * patchiness(random, count, 0.15)
        shade = tint * np.linspace(0.65, 1, rows)[:, None, None]
        levels.append(joined([sheets(points, above + 0.4 * sideways * _WINGS + 0.4 * UP, cell, shade), stem]))
    return levels


def cactus(random: np.random.Generator, species: Species) -> list[Mesh]:
    """A ribbed column, with arms that turn upwards."""
    height, girth, count = species.height, 0.052 * species.height, int(random.integers(2, 5))
    turns = 2 * np.pi * np.arange(count) / count + random.normal(0, 0.3, count)
    outward = bearings(turns) * (species.width / 2 - 0.7 * girth)
    starts = UP * height * random.uniform(0.28, 0.52, (count, 1))
    elbows = starts + outward + 0.13 * height * UP
    tops = elbows + UP * height * random.uniform(0.1, 0.3, (count, 1))
    levels = []
    for sides, flutes, bend, dome in ((16, 0.07, 5, (0, 0.6, 0.9, 1)), (5, 0.0, 3, (0, 1))):
        cap, narrowing = np.outer(dome, UP), np.sqrt(1.003 - np.square(dome))
        column = np.vstack([np.outer((-0.06, 0.2, 0.45, 0.7), height * UP), (height - girth) * UP + girth * cap])
        curve = curves(starts, starts + outward - 0.02 * height * UP, elbows, np.linspace(0, 1, bend))
        arms = np.concatenate([curve, tops[:, None] + 0.72 * girth * cap], axis=1)
        parts = [
            tubes(column[None], girth * np.r_[0.8, 0.98, 1.05, 1, 0.9 * narrowing], sides, flutes=flutes),
            tubes(arms, 0.72 * girth * np.r_[np.linspace(0.7, 1, bend), narrowing], sides, flutes=flutes),
        ]
        levels.append(joined(parts))
    return levels


def reed(random: np.random.Generator, species: Species) -> list[Mesh]:
    """Upright cards of stalks, which lean outwards at the edge of the stand."""
    radius, levels = species.width / 2, []
    for count, rows, cell in ((56, 3, SPRAY), (30, 2, CLUMP)):
        out = np.sqrt((np.arange(count)[:, None] + 0.5) / count)
        roots = 0.8 * radius * spiral(random, count) * out * random.uniform(0.7, 1.2, out.shape)
        tall = species.height * (1 - 0.45 * out**3) * random.uniform(0.7, 1.05, out.shape)
        tips = 1.1 * roots + random.normal(0, 0.05 * radius, roots.shape) + UP * tall
        spines = curves(tips * (0, 0, -0.05) + roots, roots + 0.5 * UP * tall, tips, np.linspace(0, 1, rows))
        sideways = unit(np.cross(roots, UP) / radius + 0.7 * spiral(random, count))[:, None, None]
        points = spines[:, :, None] + sideways * 0.24 * species.height * _EDGES
        shade = np.linspace(0.4, 1, rows)[:, None, None] * patchiness(random, count, 0.2)
        levels.append(
            sheets(points, 0.6 * points * (1, 1, 0) / radius + 0.6 * np.cross(UP, sideways) + 0.7 * UP, cell, shade)
        )
    return levels
