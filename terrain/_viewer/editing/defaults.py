"""The values that are in force for the keys that a scene leaves out."""

import math
from typing import Any

from terrain._core.surface import Flat, Surface
from terrain._landforms.constraints import Basin, Glaciation, Site
from terrain._maps.cover.zonation import zonation
from terrain._maps.habitat import scatters
from terrain._maths.octaves.field import OctaveParameters
from terrain._maths.self_regulating.srmbm import SelfRegulation
from terrain._scene.model_step import ModelStep
from terrain._scene.scene import Scene
from terrain._scene.steps.regions import elevation_of
from terrain._scene.tables.region import RegionSettings
from terrain._viewer.background.scene_builder import Built
from terrain._viewer.editing.features import makes_regions
from terrain._viewer.editing.items import SCENE, Item
from terrain.fields._weierstrass import Weierstrass

Defaults = dict[str, Any]

_FOUND_ON_THE_GROUND: dict[str, tuple[str, type, str]] = {
    "lake": ("level", Basin, "level"),
    "flatten": ("height", Site, "level"),
    "glacier": ("snow_line", Glaciation, "snow_line"),
}
"""For a kind of step, a key that is settled only as it runs, and the feature and attribute that record it."""


def defaults_in_force(scene: Scene, item: Item, built: Built | None) -> Defaults:
    """Those that differ from the declared ones. A default that varies is a table by region, or else None."""
    match item:
        case ("step", int(index)):
            return _of_step(scene, index, built)
        case ("region", int(index)):
            return _of_region(scene, scene.regions[index])
        case ("layer", int(index)) if (layer := scene.layers[index]).like or layer.texture:
            return {"colour": None, "tile": layer.metres_across}
        case ("scatter", int(index)):
            scatter = next(each for each in scatters(scene) if each.table is scene.scatters[index])
            return {key: getattr(scatter, key) for key in ("spacing", "scale", "shape", "avoid")}
        case ("render", _):
            return {"field_of_view": scene.render.lens} | (_of_picture(built) if built else {})
        case ("export", _):
            return {key: getattr(scene.export, key) for key in ("water", "scatter", "mesh_budget")}
        case ("grid", _):
            return {"size": scene.grid.shape[::-1], "extent": scene.grid.extent}
    return _of_first_erosion(scene, built) if item == SCENE else {}


def _of_first_erosion(scene: Scene, built: Built | None) -> Defaults:
    first = next((index for index, entry in enumerate(scene.entries) if entry.kind == "erode"), None)
    return {"strength": 0} if first is None else _of_step(scene, first, built) | Item("step", first).values(scene)


def _of_step(scene: Scene, index: int, built: Built | None) -> Defaults:
    entry, context, turn = scene.entries[index], scene.contexts()[index], scene.order.index(index)
    step, stages = entry.step, [Flat(), *(built.stages if built else ())]
    below = stages[turn] if turn < len(stages) else stages[0]
    defaults = step.defaults_in_force(below, context)
    defaults |= {"blend": "add" if step.makes_land else "replace", "local": context.local}
    if isinstance(step, ModelStep):
        defaults |= _of_model(step.model, scene)
    if entry.kind in _FOUND_ON_THE_GROUND and turn + 1 < len(stages):
        defaults |= _as_built(entry.kind, below, stages[turn + 1])
    for key, by_region in context.by_place.items():
        if isinstance(by_region, dict):
            rest = defaults.get(key, getattr(step, key))
            numbers = {region.name: by_region.get(region.name, rest) for region in context.regions}
            defaults[key] = numbers if len(set(numbers.values())) > 1 else next(iter(numbers.values()), rest)
    return defaults


def _as_built(kind: str, below: Surface, above: Surface) -> Defaults:
    key, feature, attribute = _FOUND_ON_THE_GROUND[kind]
    new: list[object] = above.found(feature)[len(below.found(feature)) :]
    return {key: getattr(new[0], attribute) if len(new) == 1 else None} if new else {}


def _of_model(model: object, scene: Scene) -> Defaults:
    defaults: Defaults = {}
    if isinstance(model, Weierstrass):
        defaults["wavelength"] = model.longest(scene.grid)
    elif isinstance(model, OctaveParameters):
        defaults["wavelength"] = model.octaves(scene.grid, 0).wavelength
    if isinstance(model, SelfRegulation) and model.g.used and not model.z_range:
        exponents = model.exponents()
        defaults["hurst"] = float(exponents.min()), float(exponents.max())
    return defaults


def _of_region(scene: Scene, region: RegionSettings) -> Defaults:
    defaults: Defaults = {key: value for key in ("landform", "climate") if (value := getattr(region, key))}
    if makes_regions(scene):
        defaults["elevation"] = elevation_of(region, scene.grid, scene.sea_level)
    return defaults | ({"radius": region.radius_on(scene.grid)} if region.centre else {})


def _of_picture(built: Built) -> Defaults:
    (azimuth, elevation), orbit = built.scenery.sun, built.orbit
    angles = {"sun_azimuth": azimuth, "sun_elevation": elevation}
    angles |= {"azimuth": math.degrees(orbit.azimuth) % 360, "pitch": math.degrees(orbit.pitch)}
    zones = None if built.land.scene.climate_varies else zonation(built.land)
    lines = {key: zones and getattr(zones, key) for key in ("snow_line", "tree_line")}
    return {key: round(angle) for key, angle in angles.items()} | lines
