"""What a mesh file holds besides the land: its water, and the things scattered on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._assets.models.model import Model
from terrain._catalogue.climates import CLIMATES
from terrain._core.errors import warn
from terrain._core.grid import Doubles, Samples
from terrain._export.meshes.water import water_surface
from terrain._maps.cover.colours import main_climate
from terrain._maps.habitat import scatters
from terrain._maps.scatter import plants, points
from terrain._scene.land import Land
from terrain._scene.scene import Scene

MOST_INSTANCES = 100_000
"""Of one set in one file. Tools make an object of each, and crawl with many more."""
WATER_ROUGHNESS = 0.12
_WATER_OPACITY = 0.75


@dataclass(frozen=True)
class Water:
    """Positions are (east, north, up) in metres."""

    name: str
    positions: Samples
    triangles: np.ndarray
    texture: Samples
    """From the top left corner of the land's maps."""
    colour: tuple[float, ...]
    """Linear, with opacity."""

    @property
    def normals(self) -> Samples:
        return np.broadcast_to(np.array([0, 0, 1], np.float32), self.positions.shape)


class Shape(NamedTuple):
    """One variant of the model of a species or a scatter."""

    name: str
    model: Model
    variant: int


@dataclass(frozen=True)
class Scattered:
    name: str
    points: np.ndarray
    shapes: list[Shape]
    shape_numbers: NDArray[np.intp]
    """Which of `shapes` stands at each point."""

    @property
    def positions(self) -> Doubles:
        return np.column_stack([self.points[axis] for axis in "xyz"])

    @property
    def quaternions(self) -> Doubles:
        """Rows of x, y, z and w, for turns about an upright Y."""
        half, zero = np.radians(self.points["rotation"]) / 2, np.zeros(len(self.points))
        return np.column_stack([zero, np.sin(half), zero, np.cos(half)])


Part = Water | Scattered


def part_names(scene: Scene) -> list[str]:
    return ["water", *(scatter.name for scatter in scatters(scene))]


def included(scene: Scene, instanced: bool) -> list[str]:
    """The parts that go into the land's own file."""
    water, scatter = scene.export.water, scene.export.scatter
    return [name for name in part_names(scene) if (water if name == "water" else scatter and instanced)]


def parts_of(land: Land, names: Sequence[str], thinned: bool = True) -> list[Part]:
    """Those of them that are not empty. `thinned` holds each scatter to `MOST_INSTANCES`."""
    found = (_water(land) if name == "water" else _scattered(land, name, thinned) for name in names)
    return [part for part in found if len(part.triangles if isinstance(part, Water) else part.points)]


def _water(land: Land) -> Water:
    (positions, texture, triangles), climate = water_surface(land), CLIMATES[main_climate(land)]
    colour = (0.3 * climate.albedo("shallows") + 0.7 * climate.albedo("deeps")).astype(float).round(4)
    return Water("water", positions, triangles, texture, (*colour.tolist(), _WATER_OPACITY))


def _scattered(land: Land, name: str, thinned: bool) -> Scattered:
    from terrain._maps.land_assets import model_of, set_names, variant_numbers

    found = points(land, name)
    if thinned and len(found) > MOST_INSTANCES:
        if any(table.name == name for table in land.scene.scatters):
            warn(f"a mesh holds {MOST_INSTANCES:,} of the {len(found):,} points of {name}; {name}.csv can have all")
        found = found[np.linspace(0, len(found) - 1, MOST_INSTANCES).astype(np.intp)]
    members = {name: np.ones(len(found), np.bool_)}
    if name == "trees" and name not in set_names(land):
        members = {species: np.isin(_places(found), _places(own)) for species, own in plants(land).items()}
    shapes: list[Shape] = []
    numbers = np.zeros(len(found), np.intp)
    for label, chosen in members.items():
        if chosen.any():
            model = model_of(land, label, land.scene.export.texture_size)
            used, which = np.unique(variant_numbers(found[chosen], model), return_inverse=True)
            numbers[chosen] = len(shapes) + which
            shapes += [Shape(label, model, variant) for variant in used.tolist()]
    return Scattered(name, found, shapes, numbers)


def _places(found: np.ndarray) -> np.ndarray:
    return found["x"] + 1j * found["y"]
