"""The four forms of dune (McKee, 1979), as ridges.

Dunes stand on a lattice that is turned to the wind, and each is a hash of its place on it. So a window needs only
those near it, and a field may be of any size. Lengths here are in dune heights, x is across the wind and y down it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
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
        phases = (along / (length * ratio) * (2 * np.pi) + 9 * self.normal(f"{name} {ratio}") for ratio in (1, 1.62, 0.59))
        return sum(weight * np.sin(phase) for weight, phase in zip((0.6, 0.55, 0.2), phases, strict=True))  # type: ignore[return-value]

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
    return Ridges(x + first * cosine, y + first * sine, cosine, sine, along[:, 1:2] - first, *np.broadcast_arrays(*nodes))


def _transverse(sites: Sites) -> Ridges:
    """Rows of joined crescents, which end and fork. Each is highest where its brink lies furthest upwind."""
    span = np.linspace(-1, 1, 161)
    along = span * (30 + 3 * sites.normal("length"))
    size = 0.88 + 0.2 * sites.swell("size", 130) + 0.07 * sites.normal("size")
    crescents = sites.waves("crescents", along, 15)
    ends = smoothstep(np.abs(span), 1, 0.55)
    offset = 1.35 * (crescents + 0.25 * crescents**2) + 2.2 * sites.waves("bends", along, 48) + 1.5 * span**4
    height = size * ends * (1 - 0.24 * crescents + 0.14 * sites.waves("saddles", along, 23))
    back = size * (0.3 + 0.7 * ends) * (7.6 + 0.9 * crescents)
    x = sites.x + 9 * sites.normal("x")
    y = sites.y + 1.6 * sites.normal("y") + 7 * sites.swell("rows", 170)
    angle = 0.07 * sites.normal("angle") + 0.2 * sites.swell("angle", 200)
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
    left, right = (size * (0.3 + 0.7 * ends) * (4.3 + sign * 1.9 * np.tanh(1.5 * side)) for sign in (1, -1))
    x = sites.x + 1.7 * sites.normal("x") + 5 * sites.swell("rows", 420)
    angle = np.pi / 2 + 0.025 * sites.normal("angle") + 0.05 * sites.swell("angle", 400)
    return _ridges(x, sites.y + 16 * sites.normal("y"), angle, along, offset, height, left, right)


def _star(sites: Sites) -> Ridges:
    """Pyramids with three to five winding arms."""
    span = np.linspace(0, 1, 49)
    size = 0.9 + 0.1 * sites.normal("size")
    x, y = sites.x + 1.7 * sites.normal("x") + 6 * (np.rint(sites.y / 11) % 2), sites.y + 1.7 * sites.normal("y")
    count, arms = np.rint(4 + 0.6 * sites.normal("arms")), []
    for arm in range(5):
        along = span * size * (7.6 + 1.1 * sites.normal(f"length {arm}"))
        angle = 2 * np.pi * arm / count + 0.2 * sites.normal(f"angle {arm}") + 0.5 * sites.normal("turn")
        offset = smoothstep(span, 0, 0.35) * 0.6 * sites.waves(f"snake {arm}", along, 5.5)
        offset += 0.8 * sites.normal(f"curl {arm}") * span**2
        height = size * (arm < count) * (0.45 * (1 - span) ** 3 + 0.55 * (1 - span**1.4))
        height *= 1 + 0.1 * smoothstep(span, 0.1, 0.5) * sites.waves(f"peaks {arm}", along, 3.5)
        back, slips_left = 0.5 * size + 3.6 * height, np.cos(angle + 0.5) > 0
        back *= smoothstep(span, -0.12, 0.2)
        arms.append(_ridges(x, y, angle, along, offset, height, back * ~slips_left, back * slips_left))
    return Ridges(*(np.stack(parts, axis=1).reshape(-1, parts[0].shape[1]) for parts in zip(*arms, strict=True)))


FORMS: dict[FormName, Form] = {
    "transverse": Form(_transverse, 40, 9.5, 66, 1.45, 0.1, 0.13),
    "barchan": Form(_barchan, 17, 21, 26, 1.7, -0.02, 0.05),
    "linear": Form(_linear, 16, 100, 122, 0.6, 0.05, 0.11),
    "star": Form(_star, 12, 11, 22, 0.5, 0.06, 0.07),
}
