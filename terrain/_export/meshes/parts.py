"""What a mesh file holds besides the land: its water, and the things scattered on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from terrain._catalogue.climates import CLIMATES
from terrain._core.errors import warn
from terrain._core.grid import Samples
from terrain._export.meshes.water import water_surface
from terrain._maps.habitat import scatters
from terrain._maps.props import prop_of
from terrain._maps.scatter import find_scatter, points
from terrain._scene.land import Land
from terrain._scene.scene import Scene

MOST_INSTANCES = 100_000
"""Of one set in one file. Tools make an object of each, and crawl with many more."""
_WATER_OPACITY = 0.75


@dataclass(frozen=True)
class Part:
    """Positions are (east, north, up) in metres."""

    name: str
    positions: Samples
    normals: Samples
    triangles: np.ndarray
    colour: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    """Linear, with opacity."""
    roughness: float = 1.0
    colours: Samples | None = None
    texture: Samples | None = None
    """From the top left corner of the land's maps."""
    instances: np.ndarray | None = None
    """The scattered points at which it stands. Without them it is there once, where it is."""


def part_names(scene: Scene) -> list[str]:
    return ["water", *(scatter.name for scatter in scatters(scene))]


def included(scene: Scene, instanced: bool) -> list[str]:
    """The parts that go into the land's own file."""
    water, scatter = scene.export.water, scene.export.scatter
    return [name for name in part_names(scene) if (water if name == "water" else scatter and instanced)]


def parts_of(land: Land, names: Sequence[str]) -> list[Part]:
    """Those of them that are not empty."""
    found = (_water(land) if name == "water" else _scattered(land, name) for name in names)
    return [part for part in found if len(part.triangles) and (part.instances is None or len(part.instances))]


def _water(land: Land) -> Part:
    palette, (positions, texture, triangles) = CLIMATES[land.scene.render.palette], water_surface(land)
    colour = (0.3 * palette.albedo("shallows") + 0.7 * palette.albedo("deeps")).astype(float).round(4)
    normals = np.broadcast_to(np.array([0, 0, 1], np.float32), positions.shape)
    return Part("water", positions, normals, triangles, (*colour.tolist(), _WATER_OPACITY), 0.12, texture=texture)


def _scattered(land: Land, name: str) -> Part:
    found = points(land, name)
    if len(found) > MOST_INSTANCES:
        if any(table.name == name for table in land.scene.scatters):
            warn(f"a mesh holds {MOST_INSTANCES:,} of the {len(found):,} points of {name}; {name}.csv can have all")
        found = found[np.linspace(0, len(found) - 1, MOST_INSTANCES).astype(np.intp)]
    prop = prop_of(land.scene, find_scatter(land, name))
    return Part(name, prop.positions, prop.normals, prop.triangles, colours=prop.colours, instances=found)
