"""The four forms of dune (McKee, 1979), as ridges.

Dunes stand on a lattice that is turned to the wind, and each is a hash of its place on it. So a window needs only
those near it, and a field may be of any size. Lengths here are in dune heights, x is across the wind and y down it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.randomness import derive
from terrain._core.smoothstep import smoothstep
from terrain._landforms.dunes.ridges import Ridges
from terrain._maths.lattice import normals

FormName = Literal["transverse", "barchan", "linear", "star"]


@dataclass(frozen=True)
class Sites:
    """A block of the lattice."""

    seed: int
    rows: np.ndarray
    columns: np.ndarray
    kept: np.ndarray
    """The flat indices of the sites that are wanted."""
    x: Doubles
    y: Doubles
    """With a row for each site, and one column."""

    def normal(self, name: str) -> Doubles:
        return np.clip(normals(derive(self.seed, name), self.rows, self.columns).flat[self.kept], -2, 2)[:, None]

    def waves(self, name: str, along: Doubles, length: float) -> Doubles:
        """A smooth curve of about unit amplitude for each site, which does not repeat."""
        turns, curve = (along * (2 * np.pi / length)).astype(np.float32), np.zeros(along.shape)
        for ratio, weight in ((1, 0.6), (1.62, 0.55), (0.59, 0.2)):
            curve += weight * np.sin(turns / ratio + 9 * self.normal(f"{name} {ratio}").astype(np.float32))
        return curve

    def swell(self, name: str, length: float) -> Doubles:
        """A smooth field of about unit amplitude, which neighbours share."""
        turns = [derive(self.seed, name, wave) / 2**63 * 2000 for wave in range(4)]
        waves = [
            np.sin((self.x * math.cos(turn) + self.y * math.sin(turn)) * (2 * np.pi / length * 0.75**n) + 7 * turn)
            for n, turn in enumerate(turns)
        ]
        return 0.45 * (waves[0] + waves[1] + waves[2] + waves[3])


@dataclass(frozen=True)
class Form:
    ridges: Callable[[Sites], Ridges]
    across: float
    downwind: float
    """The lattice's spacings."""
    reach: float
    """The furthest that sand lies from its site."""
    crest: float
    """From 0 for a knife edge to 2 for a level top."""
    floor: float
    """The depth of sand between the dunes; negative where the ground shows."""
    small: float
    """The height of the dunes on their backs."""


def _ridges(x: Doubles, y: Doubles, angle: Doubles, along: Doubles, *nodes: Doubles) -> Ridges:
    """`along` holds the nodes' distances from (x, y), on an axis that is turned from x towards y by `angle`."""
    cosine, sine, first = np.cos(angle), np.sin(angle), along[:, :1]
    return Ridges(
        x + first * cosine, y + first * sine, cosine, sine, along[:, 1:2] - first, *np.broadcast_arrays(*nodes)
    )


def _transverse(sites: Sites, nodes: int = 145) -> Ridges:
    """Rows of joined crescents, which end and fork. Each is highest where its brink lies furthest upwind."""
    span = np.linspace(-1, 1, nodes)
    along = span * (24 + 3 * sites.normal("length"))
    size = 0.82 + 0.17 * sites.swell("size", 130) + 0.07 * sites.normal("size")
    # Wide bays open downwind, between narrow horns.
    turn = along / 4.0 + 1.1 * sites.waves("bays", along, 34) + 9 * sites.normal("bays")
    bays = 1 - 2.1 * (np.sqrt(np.sin(turn, dtype=np.float32) ** 2 + 0.16) - 0.4) / 0.68
    crescents = bays * (0.85 + 0.4 * sites.waves("horns", along, 30))
    ends = smoothstep(np.abs(span), 1, 0.5)
    offset = 1.25 * crescents + 2.3 * sites.waves("bends", along, 36) + 3 * span**4
    height = size * ends * (0.93 - 0.2 * crescents + 0.17 * sites.waves("saddles", along, 23))
    back = size * (0.45 + 0.55 * ends) * (7.8 + 0.9 * crescents)
    x = sites.x + 7 * sites.normal("x")
    y = sites.y + 1.6 * sites.normal("y") + 7 * sites.swell("rows", 170)
    angle = 0.09 * sites.normal("angle") + 0.25 * sites.swell("angle", 200)
    return _ridges(x, y, angle, along, -offset, height, np.zeros(1), back)


def _barchan(sites: Sites) -> Ridges:
    """Crescents about ten times as wide as high, with their horns downwind, in swarms."""
    span = np.linspace(-1, 1, 49)
    swarm = smoothstep(sites.swell("swarms", 110) + 0.5 * sites.normal("chance"), -0.75, -0.65)
    size = np.minimum(0.72 * np.exp(0.28 * sites.normal("size")), 1.15)
    body = 1 - span**2
    horns = size * span**2 * (6.2 + 0.7 * sites.normal("horns") + 0.9 * span * sites.normal("lopsided"))
    back = horns + size * (7.4 * np.sqrt(body + 0.01) - 3.6 * span**2)
    x, y = sites.x + 4.5 * sites.normal("x"), sites.y + 5 * sites.normal("y")
    height = size * swarm * body**1.5
    return _ridges(x, y, 0.06 * sites.normal("angle"), 6 * size * span, -horns, height, np.zeros(1), back)


def _linear(sites: Sites) -> Ridges:
    """Long ridges down the wind. Their crests snake, and the slip face changes sides at each bend."""
    span = np.linspace(-1, 1, 321)
    along, ends = span * (70 + 5 * sites.normal("length")), smoothstep(np.abs(span), 1, 0.6)
    snake, side = sites.waves("snake", along, 15), sites.waves("snake", along + 2.5, 15)
    offset = 0.95 * snake + 1.8 * sites.waves("bends", along, 90)
    size = 0.9 + 0.1 * sites.swell("size", 200) + 0.05 * sites.normal("size")
    height = size * ends * (1 + 0.17 * sites.waves("peaks", along, 13))
    left, right = (size * (0.3 + 0.7 * ends) * (3.8 + sign * 2.2 * np.tanh(1.5 * side)) for sign in (1, -1))
    x = sites.x + 1.2 * sites.normal("x") + 5 * sites.swell("rows", 420)
    angle = np.pi / 2 + 0.025 * sites.normal("angle") + 0.05 * sites.swell("angle", 400)
    return _ridges(x, sites.y + 16 * sites.normal("y"), angle, along, offset, height, left, right)


def _star(sites: Sites) -> Ridges:
    """Pyramids with three to five winding arms."""
    span = np.linspace(0, 1, 49)
    size = 0.82 + 0.11 * sites.normal("size")
    x, y = sites.x + 1.3 * sites.normal("x") + 5 * (np.rint(sites.y / 9) % 2), sites.y + 1.3 * sites.normal("y")
    count, arms = np.clip(np.rint(4.3 + 0.8 * sites.normal("arms")), 3, 5), []
    for arm in range(5):
        along = span * size * (6.2 + 1.0 * sites.normal(f"length {arm}"))
        angle = 2 * np.pi * arm / count + 0.2 * sites.normal(f"angle {arm}") + 0.5 * sites.normal("turn")
        offset = smoothstep(span, 0, 0.35) * 0.6 * sites.waves(f"snake {arm}", along, 5.5)
        offset += 0.8 * sites.normal(f"curl {arm}") * span**2
        height = size * (arm < count) * (0.36 * (1 - span) ** 3 + 0.64 * (1 - span**1.4))
        height *= 1 + 0.1 * smoothstep(span, 0.1, 0.5) * sites.waves(f"peaks {arm}", along, 3.5)
        back, slips_left = 1.2 * size + 3.8 * height, np.cos(angle + 0.5) > 0
        back *= smoothstep(span, -0.2, 0.2)
        arms.append(_ridges(x, y, angle, along, offset, height, back * ~slips_left, back * slips_left))
    return Ridges(*(np.stack(parts, axis=1).reshape(-1, parts[0].shape[1]) for parts in zip(*arms, strict=True)))


FORMS: dict[FormName, Form] = {
    "transverse": Form(_transverse, across=30, downwind=10, reach=56, crest=1.45, floor=0.2, small=0.13),
    "barchan": Form(_barchan, across=15, downwind=18, reach=26, crest=1.7, floor=-0.04, small=0),
    "linear": Form(_linear, across=13, downwind=100, reach=124, crest=0.6, floor=0.05, small=0.1),
    "star": Form(_star, across=10, downwind=9, reach=20, crest=0.6, floor=0.06, small=0.1),
}
SMALL = replace(FORMS["transverse"], ridges=partial(_transverse, nodes=65))
"""The dunes on the backs of others, which are many, and so have fewer nodes."""
