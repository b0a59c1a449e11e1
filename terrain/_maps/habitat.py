"""Which sets of points a scene has, and where each of them wants to stand."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._catalogue.materials import MATERIALS
from terrain._core.declarations.pattern import Pattern
from terrain._core.grid import Samples, Window
from terrain._maps.cover.masks import masked
from terrain._maps.cover.materials import Cover, basic_shares, cover, held_cover, shares
from terrain._maps.local import cell_corners
from terrain._maps.shape import slope_on
from terrain._maps.species import plant_density
from terrain._maps.water import water_depth
from terrain._scene.land import Land
from terrain._scene.masks import PaintedMask, ShapeMask, pattern_of
from terrain._scene.scene import Scene
from terrain._scene.tables.cover import BUILT_IN_SCATTERS, Obstacle, PropName, ScatterSettings

_BARREN = (("sand", 0.5), ("ice", 2.0), ("snow_depth", 3.0))
"""By-products, and the most of each on which anything grows or lies."""
_SPACING = 5.0
"""Metres between the trees of a wood."""
_SCALES, _ROCK_SCALES = (0.7, 1.3), (0.3, 1.6)
_OBSTACLES: tuple[Obstacle, ...] = ("water", "roads", "sites")
_STONY = {"scree": 0.22, "rock": 0.12, "grass": 0.012, "forest": 0.004}
"""The density of rocks on each material. That on grass falls to 0 where it is lush."""


@dataclass(frozen=True)
class Scatter:
    """A `[[scatter]]` table or a built-in set, with its defaults settled."""

    table: ScatterSettings
    spacing: float
    scale: tuple[float, float]
    shape: PropName
    avoid: tuple[Obstacle, ...]
    species: str | None = None
    """Where it is only those of `trees` that are of this species."""

    @property
    def name(self) -> str:
        return self.species or self.table.name

    @property
    def is_natural(self) -> bool:
        """Whether the cover decides where it stands, and no mask."""
        return self.table.mask is None and self.table.name in BUILT_IN_SCATTERS


def scatters(scene: Scene) -> list[Scatter]:
    """Trees, rocks, and then the scene's own."""
    tables = {name: ScatterSettings.checked({"name": name}) for name in BUILT_IN_SCATTERS}
    tables |= {table.name: table for table in scene.scatters}
    spacing = default_spacing(scene)

    def settled(table: ScatterSettings) -> Scatter:
        rocks = table.name == "rocks"
        avoid = _OBSTACLES[:2] if _asks_for_sites(scene, table) else _OBSTACLES
        return Scatter(
            table,
            table.spacing or spacing,
            table.scale or (_ROCK_SCALES if rocks else _SCALES),
            "rock" if rocks and not table.given("shape") else table.shape,
            avoid if table.avoid is None else table.avoid,
        )

    return [settled(table) for table in tables.values()]


def default_spacing(scene: Scene) -> float:
    side = math.sqrt(scene.grid.extent * scene.grid.extent_north)
    return max(_SPACING, round(side / scene.points_across)) if scene.points_across else _SPACING


def reads_cover(scene: Scene, scatter: Scatter) -> bool:
    if (pattern := pattern_of(scatter.table.mask)) and pattern.formula:
        return not pattern.formula.used.isdisjoint([*MATERIALS, *(layer.name for layer in scene.layers)])
    return scatter.is_natural


def density(
    land: Land, scatter: Scatter, window: Window, ground: Cover | None = None
) -> tuple[Samples, NDArray[np.bool_]]:
    """The share of the candidates that is wanted at each sample, and whether each cell is free to hold any."""
    table = scatter.table
    ground = ground or (cover if reads_cover(land.scene, scatter) else held_cover)(land, window)
    if ground and scatter.is_natural:
        wanted = _rocks(ground) if table.name == "rocks" else plant_density(land, ground, window)
    else:
        wanted = masked(
            land, table, lambda part: shares(ground if ground and part == window else cover(land, part)), window
        )
    if not wanted.any():
        return wanted, np.zeros(window.cells.shape, np.bool_)

    blocked = slope_on(land, window) > table.max_slope
    if "water" in scatter.avoid:
        blocked |= (water_depth(land, window) if ground is None or ground.water is None else ground.water) > 0
        if land.has("flow") and not land.has("bed"):
            blocked |= (ground or cover(land, window)).river > 0.4
    for name, most in _BARREN if scatter.is_natural else ():
        if (amount := land.by_product(name, window)) is not None:
            blocked |= amount > most
    for obstacle, name in (("roads", "road"), ("sites", "site")):
        if obstacle in scatter.avoid and land.has(name):
            share: Any = getattr(ground, name) if ground else land.by_product(name, window)
            blocked |= share > 0.05
    return wanted, ~reduce(np.logical_or, cell_corners(blocked))


def _rocks(ground: Cover) -> Samples:
    rocks = {name: _STONY[name] * share for name, share in basic_shares(ground).items() if name in _STONY}
    return rocks["scree"] + rocks["rock"] + rocks["grass"] * ground.dryness + rocks["forest"]


def _asks_for_sites(scene: Scene, table: ScatterSettings) -> bool:
    """Whether the mask is a place that was chosen, not a rule about the ground."""
    if isinstance(table.mask, Pattern):
        chosen = {*scene.step_names, *(layer.name for layer in scene.layers)}
        formula = table.mask.formula
        return formula is None or bool(formula.used & chosen)
    return isinstance(table.mask, ShapeMask | PaintedMask)
