"""The names that a scene gives to its regions and steps, and where on the land each belongs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.by_products import footprint_of
from terrain._core.changes import Box, box_of
from terrain._core.cropping import resampled_window
from terrain._core.declarations.parameters import plain_keys
from terrain._core.grid import Doubles, Window
from terrain._export.vectors import features
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.scene import Scene

_KINDS = {"mountain": "summit", "lake": "water", "glacier": "water", "valley": "valley", "flatten": "site"}
_PROBE = 385
_EVERYWHERE = 0.8
"""A step that acts on a greater share of the map is no place."""


class PlaceName(NamedTuple):
    text: str
    kind: str
    """A key of `style.NAMES`."""
    point: Doubles
    """Metres east and north."""
    line: Doubles | None = None
    """What the name should run along."""
    radius: float = 0.0
    """Metres from the point to the place's nearest edge."""


def written_names(scene: Scene) -> dict[str, str]:
    """Each name as the user spelt it, by its variable. One in lower case, such as `old_road`, becomes `Old Road`."""
    tables = [table for key in ("region", "step", "layer") for table in plain_keys(scene.data).get(key, ())]
    names = [str(name) for table in tables if (name := plain_keys(table).get("name"))]
    return {variable(name): as_title(name) for name in names}


def as_title(name: str) -> str:
    words = name.replace("_", " ").split()
    return " ".join(word[0].upper() + word[1:] if name.islower() else word for word in words)


def place_names(land: Land) -> list[PlaceName]:
    """Those within the land's window: first the steps', which have the least choice of where to stand."""
    scene, written = land.scene, written_names(land.scene)
    probe = resampled_window(land.window, _PROBE)
    steps = [entry for entry in scene.entries if entry.shared.name and entry.shared.enabled and entry.kind != "road"]
    found = []
    for entry in steps:
        name, kind = str(entry.shared.name), _KINDS.get(entry.kind, "area")
        # A village may be too small for any probe of a large map to find.
        boxes = [shape.box for shape in entry.step.reserves(land.grid)]
        found.append(_of_area(land, probe, name, written[name], kind) or _of_box(land, boxes, written[name], kind))
    found += _of_roads(land, written)
    found += [_of_area(land, probe, region.name, written[region.name], "region") for region in scene.regions]
    return [name for name in found if name]


def _of_area(land: Land, probe: Window, name: str, text: str, kind: str) -> PlaceName | None:
    if (weights := land.by_product(footprint_of(name), probe)) is None:
        return None
    inside = weights > 0.5
    if kind == "region" and land.scene.sea_level is not None:
        inside &= land.heights(probe) > land.scene.sea_level
    if not inside.any() or (kind == "area" and inside.mean() > _EVERYWHERE):
        return None
    depth = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
    if kind == "summit":
        best = np.where(inside, land.heights(probe), -np.inf)
    else:
        best = ndimage.uniform_filter(depth, 5) * inside
    row, column = np.unravel_index(best.argmax(), best.shape)
    point = np.array([probe.east[0, column], probe.north[row, 0]])
    line = _long_axis(probe, inside, point) if kind == "valley" else None
    return PlaceName(text, kind, point, line, float(depth[row, column]) * probe.grid.cell_size)


def _long_axis(probe: Window, inside: np.ndarray, through: Doubles) -> Doubles:
    rows, columns = np.nonzero(inside)
    points = np.column_stack([probe.east[0, columns], probe.north[rows, 0]])
    variances, directions = np.linalg.eigh(np.cov(points.T, bias=True))
    return through + np.outer((-1, 1), directions[:, 1] * np.sqrt(variances[1]))


def _of_box(land: Land, boxes: list[Box], text: str, kind: str) -> PlaceName | None:
    west, south, east, north = box_of(land.window)
    for box in boxes:
        x, y = point = np.reshape(box, (2, 2)).mean(axis=0)
        if west <= x <= east and south <= y <= north:
            return PlaceName(text, kind, point)
    return None


def _of_roads(land: Land, written: dict[str, str]) -> Iterator[PlaceName]:
    """Each name once, on the road's longest piece."""
    pieces = sorted(features.roads(land), key=lambda road: len(road.lines[0]))
    for name, line in {road.properties["name"]: road.lines[0][:, :2] for road in pieces}.items():
        if name:
            yield PlaceName(written.get(name, name), "road", line[len(line) // 2], line)
