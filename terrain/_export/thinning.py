"""Spacing the points of a wide map further apart, so that its folder and its meshes stay usable."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from terrain._core.errors import warn
from terrain._export.output import Output
from terrain._export.vectors import VECTOR_FORMATS
from terrain._maps.habitat import default_spacing, scatters
from terrain._maps.species import possible_species
from terrain._scene.land import Land

_MOST_ACROSS = 2400
"""Spacings across a window that is written in full: 12 km, or up to 3.5 million points in a set."""
_THINNED_ACROSS = 1500
_WIDEST_WOOD = 25.0
"""Metres between trees that still look like a wood from afar."""


def thinned(land: Land, outputs: list[Output], named: Sequence[Path]) -> tuple[Land, list[Output]]:
    """The land to write, and outputs that say so. A file of points that the user `named` gets all, or is refused."""
    scene, window, grid = land.scene, land.window, land.grid
    sets = {each.name for each in scatters(scene) if each.table.spacing is None}
    sets |= set(possible_species(scene)) if "trees" in sets else set()
    tables = {out.path for out in outputs if out.path.suffix.lower() in VECTOR_FORMATS and sets & set(out.contents)}
    side = math.sqrt(math.prod(window.extents))
    if side <= _MOST_ACROSS * default_spacing(scene) or tables & set(named):
        return land, outputs
    sparse = replace(scene, points_across=round(_THINNED_ACROSS * math.sqrt(grid.extent * grid.extent_north) / side))
    apart = f"{default_spacing(sparse):g} m apart"
    if tables and default_spacing(sparse) > _WIDEST_WOOD:
        warn(
            f"trees and other points are written {apart}, not {default_spacing(scene):g} m, because the land is "
            f"{side / 1000:.0f} km wide; for all of them, use --window or give a [[scatter]] its spacing"
        )
    told = [replace(out, what=f"{out.what}, thinned to {apart}") if out.path in tables else out for out in outputs]
    return replace(land, scene=sparse), told
