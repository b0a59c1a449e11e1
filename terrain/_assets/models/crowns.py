"""Plants whose limbs lead to clumps of leaves. Each function returns the near and the middle level."""

from dataclasses import dataclass

import numpy as np

from terrain._assets.models.geometry import UP, curves, joined, patchiness, sheets, spiral, tubes, unit
from terrain._assets.models.model import CLUMP, SPRAY, Mesh
from terrain._catalogue.species import Species
from terrain._core.grid import Doubles

_EMERGENT_HEIGHT = 20.0
"""Metres. A taller broadleaf stands above a forest, on a bare trunk with buttresses."""
_SLENDER = 0.6
"""Width over height, below which the trunk runs on to the top."""
_ROOTS = 0.05
"""The share of its height by which a trunk goes into the ground, so that it stands on slopes."""


@dataclass(frozen=True, kw_only=True)
class Habit:
    """Heights are shares of the plant's height; other lengths are shares of the crown's radius."""

    crown_base: float
    fork: float
    """Where the lowest limb leaves the trunk."""
    leader: float
    """Where the trunk ends."""
    girth: float
    """The trunk's radius, as a share of the height."""
    clumps: int = 36
    cards: int = 14
    """In a clump."""
    clump_radius: float = 0.22
    card_radius: float = 0.19
    flatness: float = 0.3
    """From 0, for round clumps of cards that face all ways, to 1 for level plates."""
    underside: float = 0.75
    """How far the clumps reach round beneath the crown, from 0 to 1."""
    taper: float = 0.1
    """How much narrower the crown is above than below."""
    limbs: int = 7
    lean: float = 0.03
    buttresses: float = 0.12


# fmt: off
_EMERGENT = Habit(
    crown_base=0.64, fork=0.5, leader=0.74, girth=0.027, cards=13, clump_radius=0.2, card_radius=0.17, flatness=0.7,
    underside=0.25, taper=-0.2, buttresses=0.7,
)
_UPRIGHT = Habit(
    crown_base=0.24, fork=0.22, leader=0.93, girth=0.013, clumps=40, cards=11, card_radius=0.22, flatness=0,
    taper=0.35, limbs=10, lean=0.05,
)
_SPREADING = Habit(crown_base=0.22, fork=0.17, leader=0.55, girth=0.034, cards=13, underside=0.8, taper=-0.1)
_WEEPING = Habit(crown_base=0.42, fork=0.18, leader=0.55, girth=0.04, clumps=20, underside=0.2, taper=-0.2)
PINE = Habit(
    crown_base=0.46, fork=0.45, leader=0.95, girth=0.016, clumps=26, cards=17, flatness=0.65, underside=0.9,
    taper=0.35, limbs=13, lean=0.04,
)
UMBRELLA = Habit(
    crown_base=0.74, fork=0.2, leader=0.3, girth=0.03, clumps=38, cards=12, clump_radius=0.17, card_radius=0.15,
    flatness=0.85, underside=0, limbs=5, lean=0.05,
)
SHRUB = Habit(
    crown_base=0.05, fork=0.0, leader=0.15, girth=0.03, clumps=26, cards=11, clump_radius=0.24, card_radius=0.25,
    flatness=0, underside=0.45, taper=-0.2, limbs=6,
)
# fmt: on


def broadleaf(random: np.random.Generator, species: Species) -> list[Mesh]:
    if species.height > _EMERGENT_HEIGHT:
        return plant(_EMERGENT, random, species)
    return plant(_UPRIGHT if species.width < _SLENDER * species.height else _SPREADING, random, species)


def weeping(random: np.random.Generator, species: Species) -> list[Mesh]:
    """Shoots arch out of each clump and hang nearly to the ground."""
    centres = _clumps(random, species, _WEEPING)
    radius, levels = species.width / 2, []
    for wood, (count, rows, width, cell) in zip(
        _wood(random, species, _WEEPING, centres), ((8, 4, 0.16, SPRAY), (2, 3, 0.36, CLUMP)), strict=True
    ):
        starts = centres.repeat(count, axis=0) + random.normal(0, 0.04 * radius, (len(centres) * count, 3))
        ways = unit(spiral(random, len(starts)) + 1.2 * starts * (1, 1, 0) / radius)
        bends = starts + radius * (ways * random.uniform(0.22, 0.38, (len(starts), 1)) + 0.2 * UP)
        ends = bends - UP * np.minimum(species.height * random.uniform(0.3, 0.6, (len(starts), 1)), 0.92 * bends[:, 2:])
        along = np.linspace(0, 1, rows) ** 1.25
        sideways = np.cross(UP, ways)[:, None, None] * radius * width * np.array([[-1], [1]])
        points = curves(starts, bends, ends, along)[:, :, None] + sideways
        inside = (points - 0.4 * species.height * UP) / (radius, radius, 0.6 * species.height)
        shade = (0.35 + 0.65 * np.linalg.norm(inside, axis=-1, keepdims=True)) * patchiness(random, len(starts), 0.3)
        normals = inside + 0.5 * ways[:, None, None] + 0.45 * UP
        levels.append(joined([wood, sheets(points, normals, cell, shade, np.linspace(0, 1, rows))]))
    return levels


def plant(habit: Habit, random: np.random.Generator, species: Species) -> list[Mesh]:
    centres = _clumps(random, species, habit)
    near, middle = _wood(random, species, habit, centres)
    tints = patchiness(random, len(centres), 0.2)
    return [
        joined([near, _leaves(random, species, habit, centres, tints, near=True)]),
        joined([middle, _leaves(random, species, habit, centres, tints, near=False)]),
    ]


def _envelope(species: Species, habit: Habit) -> tuple[Doubles, Doubles]:
    """The middle and the radii of the ellipsoid that the crown fills."""
    tall = species.height * (1 - habit.crown_base) / (1 + habit.underside)
    return (species.height - tall) * UP, np.array([species.width / 2, species.width / 2, tall])


def _clumps(random: np.random.Generator, species: Species, habit: Habit) -> Doubles:
    middle, radii = _envelope(species, habit)
    up = 1 - (1 + habit.underside) * (np.arange(habit.clumps)[:, None] + 0.3) / habit.clumps
    ways = spiral(random, habit.clumps) * np.sqrt(1 - up * up) * (1 - habit.taper * up) + up * UP
    lobes = 1 + 0.13 * np.sin(ways @ random.normal(0, 2.5, (3, 1)) + random.uniform(0, 7))
    depth = random.uniform(0.5, 0.92, (habit.clumps, 1))
    return middle + ways * radii * lobes * np.hstack([depth, depth, 0.45 + depth / 2])


def _leaves(
    random: np.random.Generator, species: Species, habit: Habit, centres: Doubles, tints: Doubles, near: bool
) -> Mesh:
    middle, radii = _envelope(species, habit)
    cards = habit.cards if near else 80 // habit.clumps
    shape, squash = (len(centres), cards, 3), (1, 1, 1 - 0.8 * habit.flatness)
    outward = unit(random.normal(size=shape) + 0.6 * unit((centres - middle) / radii)[:, None] + 0.3 * UP)
    spread = radii[0] * habit.clump_radius * random.uniform(0.65, 1.25, (len(centres), 1, 1)) * (1 if near else 0.3)
    places = (centres[:, None] + outward * spread * squash).reshape(-1, 1, 1, 3)
    outward = outward.reshape(places.shape)
    facing = unit(outward + 0.6 * random.normal(size=places.shape))
    right = unit(np.cross(facing, random.normal(size=places.shape)))
    steps = radii[0] * (habit.card_radius + (0 if near else 0.9 * habit.clump_radius)) * np.array([-1, 1])
    offsets = right * steps[:, None] + np.cross(facing, right) * steps[:, None, None]
    points = places + offsets * (1, 1, 1 - 0.6 * habit.flatness)
    inside = (points - middle) / radii
    depth = np.linalg.norm(inside, axis=-1, keepdims=True)
    shade = np.clip(0.25 + 0.65 * depth + 0.14 * inside[..., 2:] + 0.14 * outward[..., 2:], 0.35, 1)
    normals = 0.8 * inside + 0.45 * outward + 0.4 * UP
    return sheets(points, normals, SPRAY if near else CLUMP, shade * tints.repeat(cards, axis=0))


def _wood(random: np.random.Generator, species: Species, habit: Habit, centres: Doubles) -> list[Mesh]:
    """A trunk, limbs to clumps that lie far apart, and a branch from the nearest limb to every clump."""
    height, girth = species.height, habit.girth * species.height
    top = habit.leader * height
    sway = habit.lean * top * spiral(random, 2)

    def trunk_at(along: np.ndarray) -> Doubles:
        return curves((0, 0, 0), 1.5 * sway[0] + top / 2 * UP, 0.5 * sway[1] + top * UP, along)[0]

    along = np.array([-_ROOTS / habit.leader, 0.02, 0.1, 0.24, 0.42, 0.6, 0.8, 1])
    thinning = 0.88 * min(habit.leader / 0.9, 1)
    radii = girth * (1 - thinning * along) * (1 + (0.25 + habit.buttresses) * np.array([1.5, 1, 0.15, 0, 0, 0, 0, 0]))
    radii[-1] *= 0.5
    trunk, shade = trunk_at(along)[None], 1 - 0.35 * np.clip(along, 0, 1)

    ends = centres[_far_apart(centres, habit.limbs)]
    rank = np.argsort(np.argsort(ends[:, 2])) / habit.limbs
    forks = (habit.fork + (habit.leader - habit.fork) * rank * 0.95) / habit.leader
    starts = trunk_at(forks)
    bends = (starts + ends) / 2 + random.normal(0, 0.045 * species.width, ends.shape)
    limbs = curves(starts, bends, ends, np.linspace(0, 1, 4))
    limb_radii = girth * (1 - thinning * forks[:, None]) * np.array([0.62, 0.42, 0.28, 0.08])
    joints = limbs[:, 1:3].reshape(-1, 3)
    distances = np.linalg.norm(centres[:, None] - joints, axis=-1) + np.maximum(joints[:, 2] - centres[:, 2:], 0)
    branches = np.stack([joints[distances.argmin(axis=1)], centres], axis=1)
    few = [0, 2, 5, 7]
    near = [
        tubes(trunk, radii, 10, shade, habit.buttresses * np.array([1, 0.8, 0.25, 0, 0, 0, 0, 0])),
        tubes(limbs, limb_radii, 4, 0.7),
        tubes(branches, girth * np.array([0.17, 0.05]), 3, 0.6),
    ]
    stoutest = np.argsort(forks)[:4]
    middle = [
        tubes(trunk[:, few], radii[few], 4, shade[few]),
        tubes(limbs[stoutest][:, ::3], limb_radii[stoutest][:, ::3], 3, 0.7),
    ]
    return [joined(near), joined(middle)]


def _far_apart(points: Doubles, count: int) -> list[int]:
    chosen = [0]
    while len(chosen) < count:
        chosen.append(int(np.linalg.norm(points[:, None] - points[chosen], axis=-1).min(axis=1).argmax()))
    return chosen
