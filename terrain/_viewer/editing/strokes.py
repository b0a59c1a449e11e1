"""Where in a scene a brush's stroke goes. Each way gives overrides for `Scene.changed`, and the item that gets it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from terrain._catalogue.climates import CLIMATES
from terrain._catalogue.landforms import LANDFORMS
from terrain._catalogue.materials import MATERIALS
from terrain._core.declarations.parameters import plain_keys
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._landforms.brushes import Stroke
from terrain._scene.scene import Scene
from terrain._viewer.editing.features import makes_regions, plain, region_changes, usual_place
from terrain._viewer.editing.items import Changes, Item, Table, free_name, insertion_changes, items_of

NEW_LAYER, NEW_WOOD, NEW_SCATTER, NEW_REGION, TREES = "a new layer", "a new wood", "new plants", "a new region", "trees"

_TOLERANCE = 1 / 25
"""The share of its width by which a stroke may stray from the pointer's track."""
_WOOD_SPACING = 5
_PLACES = ("centre", "radius", "outline")


def stroke_of(brush: str, track: Doubles, width: float, amount: float) -> Stroke:
    """With few points and digits, as it will be written."""
    if len(track) > 2:
        track = shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(track), _TOLERANCE * width, preserve_topology=False)
        )
    points = track.round(max(2 - math.floor(math.log10(width * 2)), 0))
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    return Stroke(brush, points, width, float(f"{amount:.2g}"))


def sculpting(scene: Scene, stroke: Stroke, selected: Item, reshaping: bool) -> tuple[Changes, Item]:
    """Into the selected sculpt step, else the one at its usual place, else a new one there."""
    number = usual_place(scene, "mountain") if reshaping else len(scene.entries)
    for item in (selected, Item("step", number - 1)):
        values = item.values(scene) if item.table == "step" and item.kind(scene) == "sculpt" else None
        if values and values.get("enabled", True) and isinstance(strokes := values.get("strokes", []), list):
            return {f"{item.path}.strokes": [*strokes, _table(stroke)]}, item
    item = Item("step", number)
    return insertion_changes(scene, item, {"kind": "sculpt", "strokes": [_table(stroke)]}), item


def paintable(scene: Scene) -> list[Item]:
    """A region that takes all that is left has no mask to paint."""
    regions = [item for item in items_of(scene, "region") if item.values(scene).keys() & {*_PLACES, "mask"}]
    return [*items_of(scene, "layer", "scatter"), *regions]


def painting(scene: Scene, stroke: Stroke, item: Item, key: str) -> tuple[Changes, Item]:
    """Over whatever the mask is now. Without one, the first stroke says whether to begin with none of it or all."""
    values, changes = item.values(scene), Changes()
    base: Any = values.get(key)
    if item.table == "region" and base is None:
        base = {place: values[place] for place in _PLACES if place in values}
        if not base:
            raise InputError(f"{item.name(scene)} takes all that the other regions leave; paint those")
        base |= {"radius": plain(scene.regions[item.number or 0].radius_on(scene.grid))} if "centre" in base else {}
        changes = {f"{item.path}.{place}": None for place in base}
    elif base is None and item.table == "scatter" and item.name(scene) in ("trees", "rocks"):
        base = "forest" if item.name(scene) == "trees" else "0.2 * scree"
    elif base is None and stroke.amount < 0:
        base = 1
    if isinstance(base, Mapping) and isinstance(strokes := plain_keys(base).get("strokes"), list):
        return {f"{item.path}.{key}.strokes": [*strokes, _table(stroke)]}, item
    return changes | {f"{item.path}.{key}": _mask(stroke, base)}, item


def painting_anew(scene: Scene, stroke: Stroke, what: str, character: str) -> tuple[Changes, Item]:
    """`character` is a layer's material, the shape of plants, or a region's landform or climate."""
    layer, scatter = Item("layer", len(scene.layers)), Item("scatter", len(scene.scatters))
    if what == TREES:
        return insertion_changes(scene, scatter, {"name": TREES, "mask": _mask(stroke, "forest")}), scatter
    if stroke.amount < 0:
        raise InputError("There is nothing to rub out yet")
    painted = {"mask": _mask(stroke)}
    if what == NEW_REGION:
        return region_changes(scene, character, painted), Item("region", max(len(scene.regions), 1))
    if what == NEW_LAYER:
        return insertion_changes(
            scene, layer, {"name": free_name(scene, character), "like": character, **painted}
        ), layer
    if what == NEW_SCATTER:
        plants = {"name": free_name(scene, character), "shape": character, **painted}
        return insertion_changes(scene, scatter, plants), scatter
    # The floor is painted, and the trees stand on it.
    name = free_name(scene, "wood")
    trees = {"name": free_name(scene, character), "shape": character, "mask": name, "spacing": _WOOD_SPACING}
    floor = {"name": name, "like": "forest", **painted}
    return insertion_changes(scene, layer, floor) | insertion_changes(scene, scatter, trees), layer


def characters(scene: Scene, what: str) -> tuple[str, list[str]]:
    """What is to be chosen for something new, and the choices, with the usual one first."""
    if what == NEW_REGION:
        return ("landform", list(LANDFORMS)) if makes_regions(scene) else ("climate", _first("desert", CLIMATES))
    if what == NEW_LAYER:
        return "material", _first("sand", MATERIALS)
    return "shape", {NEW_WOOD: ["broadleaf", "conifer"], NEW_SCATTER: ["bush", "broadleaf", "conifer", "rock"]}.get(
        what, []
    )


def _first(name: str, names: Mapping[str, object]) -> list[str]:
    return sorted(names, key=lambda other: other != name)


def _mask(stroke: Stroke, base: Any = None) -> Table:
    return {**({} if base is None else {"base": base}), "strokes": [_table(stroke)]}


def _table(stroke: Stroke) -> Table:
    table: Table = {} if stroke.brush == "paint" else {"brush": stroke.brush}
    table |= {"path": [[*map(plain, point)] for point in stroke.points.tolist()], "width": plain(stroke.width)}
    return table if stroke.brush == "paint" and stroke.amount == 1 else table | {"amount": plain(stroke.amount)}
