"""Cliffs, their fallen blocks, and the platform that the waves leave in front of them."""

import math
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples
from terrain._core.randomness import derive
from terrain._core.varying import lesser
from terrain._landforms.coast.joints import Blocks, blocks
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.coast.points import Points
from terrain._landforms.filters import ramp

_TALUS = 0.68
"""The gradient of fallen blocks: 34°."""
_GENTLEST = 0.45
"""Of a cliff, as a share of the steepness that is asked for."""
_DEEPEST_REEF = 16.0
_JOINT_SPACINGS = 30, 10.5, 3.6
_BED_THICKNESS = 19
_GULLY_SPACING, _GULLY_DEPTH = 45, 12
"""All in metres."""
_DIP_EAST, _DIP_NORTH = 0.22, -0.15
"""The beds' fall for each metre."""
_PLATFORM_HEIGHT, _PLATFORM_FALL, _PLATFORM_WIDTH = 1.3, 4, 55
"""Metres: its height at the cliff, its whole fall, and how far out it has fallen halfway."""
UPPER_GRADIENT = 1.5
"""The gradient that a tall cliff leans back to."""
_WALL = 22.0
"""Metres behind its foot at which it has leant halfway."""


class Shore(NamedTuple):
    foot: Samples
    """Metres inland of the cliffs' foot."""
    stacks: Samples
    """Metres inside the outline of a stack."""
    cutting: Samples
    rocky: Samples
    offshore: Samples


class CliffProfile(NamedTuple):
    heights: Samples
    rock: Samples
    scree: Samples
    kept: Samples


def within_reach(above: Samples, foot: Samples, cutting: Samples, at: Points, coast: CoastParameters) -> np.ndarray:
    """False where the ground is too deep, or too far behind the cliff, for `cut` to change it."""
    height = np.maximum(above, 0) + 6 * coast.metre
    width = 1.3 * height / lesser(UPPER_GRADIENT, _GENTLEST * at.value(coast.steepness))
    cliff = (cutting > 0) & (foot < width + 28 * coast.metre + 1.5 * at.margin)
    return np.asarray((above > -_DEEPEST_REEF * coast.metre) & (cliff | (above < 14 * coast.metre)))


def cut(above: Samples, shore: Shore, at: Points, coast: CoastParameters) -> CliffProfile:
    """The land after the waves, in metres above the sea."""
    foot, stacks, cutting, rocky, offshore = shore
    metre, patches = coast.metre, at.noise("patches", 1.6 * coast.scale, 0.9)
    grit = at.noise("grit", 7 * metre, 0.55)
    large, middle, small = (_joints(at, size * metre, coast, grit, patches) for size in _JOINT_SPACINGS)

    # Master joints open into narrow inlets, but only here and there.
    inlets = ramp(large.gap, 4 * metre, 0) * ramp(patches, 0.2, 1.2)
    broken = metre * (2.6 * middle.offset + 0.8 * small.offset + 0.35 * grit)
    inside = foot + broken + metre * (6 * large.offset - 7 * inlets)
    lean = np.clip(1 + 0.28 * at.noise("lean", 2.5 * coast.scale, 1.2), _GENTLEST, 1.6)
    steepness, retreat = at.value(coast.steepness) * lean, at.value(coast.retreat)
    face = _face(inside, steepness, at, large, coast)
    pillars = np.maximum(stacks + 1.1 * broken, 0) * steepness * (1.7 + 0.6 * middle.offset.clip(-1, 1))

    fallen = ramp(at.noise("falls", 0.8 * coast.scale, 1.1) - 0.4 * large.offset, 0, 1.5) * ramp(above / metre, 5, 40)
    rubble = _TALUS * (foot + metre * (17 * fallen - 7)) + metre * (0.55 * small.offset + 0.3 * grit)
    ribs = _ribs(at, large, patches, grit, coast)
    platform = np.maximum(_platform(foot, large, patches, metre), -0.6 * offshore)
    platform += metre * (ribs + 0.2 * middle.offset + 0.1 * small.offset)
    solid = platform + np.maximum(face, pillars)
    envelope = np.maximum(solid, rubble)

    # The same beds go on as reefs below the water, and as bare rock just above it.
    reefs = rocky * ramp(above / metre - 1.2 * patches.clip(-2, 2) - large.offset, 4.5, 1.5)
    reefs = reefs * ramp(above / metre + 3 * np.minimum(patches, 0), -_DEEPEST_REEF, -4)
    reefs *= ramp(foot + 0.4 * coast.scale * patches, -2 * coast.scale - retreat, -retreat)
    ground = above + reefs * metre * (1.5 * ribs + 0.4 * middle.offset + 0.2 * small.offset)
    # Later steps leave this ground alone, so the brow of a cliff and the water's edge need knolls of their own.
    brow = ramp(cutting, 0, 0.3) * ramp((envelope - ground) / steepness, 1.5 * at.margin, 0.6 * at.margin)
    knolls = np.maximum(brow, rocky * ramp(np.abs(above) / metre, 14, 4)) * at.noise("knolls", 32 * metre, 0.85)
    ground += min(0.07 * at.margin, 1.1 * metre) * knolls * ramp(above / metre, -_DEEPEST_REEF, -4)
    spare = (envelope - ground) / steepness
    heights = ground + cutting * np.minimum(envelope - ground, 0)

    bare = cutting * ramp(spare / metre + 0.6 * grit, 2, 0)
    scree = bare * ramp((rubble - solid) / metre, 0, 0.6)
    rock = np.maximum(bare, reefs)
    return CliffProfile(heights, rock * (1 - scree), scree, np.maximum(brow, ramp(rock, 0, 0.3)))


def _joints(at: Points, size: float, coast: CoastParameters, grit: Samples, patches: Samples) -> Blocks:
    """Blocks that are smaller than the samples fade out, since they would only be noise."""
    shown = np.float32(np.clip(size / at.cell - 0.7, 0, 1))
    if not shown:
        return Blocks(np.zeros_like(grit), np.full_like(grit, 100 * size))
    key = derive(coast.seed, "joints", round(10 * size / coast.metre))
    strike = coast.strike + key % 50 / 100 - 0.25
    bend = coast.metre * (2 * patches + 0.3 * grit)
    found = blocks(key, at.east + bend, at.north - bend, size, strike, max(0.9 * at.cell, 0.04 * size))
    return Blocks(found.offset * shown, found.gap + (1 - shown) * np.float32(size))


def _face(inside: Samples, steepness: Samples, at: Points, joints: Blocks, coast: CoastParameters) -> Samples:
    """Metres above the foot. A tall cliff leans back, and dipping beds break it into walls and ledges."""
    behind, wall = np.maximum(inside, 0), _WALL * coast.metre
    # Gullies and buttresses grow with the height of the face.
    gullies = at.noise("gullies", _GULLY_SPACING * coast.metre, 0.9).clip(-1.7, 2.5)
    behind += _GULLY_DEPTH * coast.metre * gullies * ramp(behind, 0, wall) * behind / (behind + 3 * wall)
    upper = lesser(UPPER_GRADIENT, at.value(coast.steepness))
    rise = behind * (upper + (steepness - upper) * wall / (wall + behind))
    # The waves undercut a mountainside; they do not plane all of it.
    rise += upper * np.maximum(behind - (1.5 * at.value(coast.retreat) + 3 * wall), 0)
    thickness = _BED_THICKNESS * coast.metre
    beds = (rise + (_DIP_EAST * at.east + _DIP_NORTH * at.north)) / thickness + 0.25 * joints.offset
    beds += 0.6 * at.noise("folds", 2 * coast.scale, 1.3)
    beds += 1.1 * _zigzag(beds / 2.37)
    ledges = (ramp(beds - np.floor(beds), 0.05, 0.95) - (beds - np.floor(beds))) * ramp(joints.offset, -0.9, 0.5)
    shown = np.float32(np.clip(1.5 - 0.3 * at.cell / coast.metre, 0, 1))
    return np.asarray(rise + shown * thickness * ledges * ramp(rise, 0, 0.6 * thickness), np.float32)


def _ribs(at: Points, joints: Blocks, patches: Samples, grit: Samples, coast: CoastParameters) -> Samples:
    """The worn ends of tilted beds, each a ramp and a short scarp. Folds bend them and faults shift them."""
    across = (at.north * math.cos(coast.strike) - at.east * math.sin(coast.strike)) / coast.metre
    across += 26 * at.noise("strike", 130 * coast.metre, 1.6) + 2 * joints.offset + 0.45 * grit
    # Only some stretches are thinly bedded. The others are massive rock, in broad swells.
    bedded = ramp(at.noise("bedded", 170 * coast.metre, 1.2), -0.1, 0.9)
    ribs = 0.09 * grit + 0.45 * (1 - bedded) * at.noise("swells", 32 * coast.metre, 0.8)
    for spacing, height, strength in ((17.3, 0.9, ramp(patches, -2, 0.5)), (6.1, 0.5, ramp(patches, 2, -0.5))):
        scarp = max(1.3 * at.cell / (spacing * coast.metre), 0.14)
        if scarp < 0.5:
            # Two beats that never repeat give each bed its own thickness.
            beds = across / spacing + 0.7 * _zigzag(across / (2.71 * spacing)) + _zigzag(across / (6.3 * spacing))
            share = (beds - np.floor(beds)).astype(np.float32)
            ribs += height * strength * bedded * (np.minimum(share / (1 - scarp), (1 - share) / scarp) - 0.5)
    return np.asarray(ribs, np.float32)


def _zigzag(phase: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(phase - np.floor(phase) - 0.5))


def _platform(foot: Samples, joints: Blocks, patches: Samples, metre: float) -> Samples:
    """Just above the sea at the cliff and awash further out, with a runnel along some of the joints."""
    out = np.maximum(-foot, 0) / metre
    level = _PLATFORM_HEIGHT + 0.4 * patches - _PLATFORM_FALL * out / (out + _PLATFORM_WIDTH) + 0.35 * joints.offset
    level -= ramp(out - 14 * patches - 9 * joints.offset, 35, 130) * (4 - joints.offset - patches)
    level -= 1.3 * ramp(joints.gap, 2 * metre, 0) * ramp(patches, 0.4, 1.5) * ramp(out, 45, 10)
    return np.asarray(metre * level, np.float32)
