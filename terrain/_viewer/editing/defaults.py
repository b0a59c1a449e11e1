"""The values that are in force for the keys that a scene leaves out."""

from typing import Any

from terrain._core.surface import Flat
from terrain._scene.scene import Scene
from terrain._viewer.background.scene_builder import Built
from terrain._viewer.editing.items import SCENE, Item


def defaults_in_force(scene: Scene, item: Item, built: Built | None) -> dict[str, Any]:
    """Those that differ from the declared ones. A default that varies is a table by region."""
    if item.table == "step" and item.number is not None:
        return _of_step(scene, item.number, built)
    if item == SCENE:
        first = next((index for index, entry in enumerate(scene.entries) if entry.kind == "erode"), None)
        if first is None:
            return {"strength": 0}
        return _of_step(scene, first, built) | Item("step", first).values(scene)
    if item.table == "region" and item.number is not None:
        return {key: getattr(scene.regions[item.number], key) for key in ("landform", "climate")}
    if item.table == "layer" and item.number is not None:
        layer = scene.layers[item.number]
        return {"colour": None, "tile": layer.metres_across} if layer.like or layer.texture else {}
    if item.table == "render" and built:
        return dict(zip(("sun_azimuth", "sun_elevation"), (round(angle) for angle in built.scenery.sun), strict=True))
    if item.table == "export":
        return {key: getattr(scene.export, key) for key in ("water", "scatter", "mesh_budget")}
    return {"size": scene.grid.shape[::-1], "extent": scene.grid.extent} if item.table == "grid" else {}


def _of_step(scene: Scene, index: int, built: Built | None) -> dict[str, Any]:
    step, context = scene.entries[index].step, scene.contexts()[index]
    turn = scene.order.index(index)
    below = built.stages[turn - 1] if built and 0 < turn <= len(built.stages) else Flat()
    defaults = step.defaults_in_force(below, context) | {"blend": "add" if step.makes_land else "replace"}
    defaults["local"] = context.local
    for key, by_region in context.by_place.items():
        if isinstance(by_region, dict):
            rest = defaults.get(key, getattr(step, key))
            numbers = {region.name: by_region.get(region.name, rest) for region in context.regions}
            defaults[key] = numbers if len(set(numbers.values())) > 1 else next(iter(numbers.values()), rest)
    return defaults
