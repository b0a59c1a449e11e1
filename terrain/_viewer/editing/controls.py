"""The whole scene's sliders and the camera, as values of a scene."""

import numpy as np

from terrain._scene.scene import Scene
from terrain._viewer.background.scene_builder import Sun
from terrain._viewer.editing import adjustments
from terrain._viewer.editing.items import Changes, Table
from terrain._viewer.editing.knobs import Knob, Track
from terrain._viewer.navigation.orbit import Orbit, Point

WATER, SUN_AZIMUTH, SUN_ELEVATION = "water.level", "render.sun_azimuth", "render.sun_elevation"
"""The picture follows these as they slide."""

_ROUGHNESS, _EROSION = "roughness", "erosion"
_MOST_EROSION = 4.0


def sun_of(scene: Scene, automatic: Sun) -> Sun:
    chosen = scene.render.sun_azimuth, scene.render.sun_elevation
    azimuth, elevation = (auto if own is None else own for own, auto in zip(chosen, automatic, strict=True))
    return azimuth % 360, elevation


def scene_knobs(scene: Scene, heights: tuple[float, float], sun: Sun | None, erode: Table) -> list[Knob]:
    """`erode` holds the values in force for the first erode step."""
    strength = erode["strength"] if isinstance(erode["strength"], int | float) else None
    roughness, level, render = adjustments.roughness(scene), scene.sea_level, scene.render
    lit = render.sun_azimuth is not None, render.sun_elevation is not None
    rough, eroded = "One minus the lowest exponent of the first model.", "The strength of the first erode step."
    wet = "Metres of the sea's level. At the left end there is no sea."
    azimuth, elevation = (round(angle) for angle in sun) if sun else (None, None)
    knobs = [
        Knob("Seed", "seed", scene.seed, False, "Names the landscape. N takes the next one, and B the one before."),
        Knob("Roughness", _ROUGHNESS, round(roughness or 0, 3), False, rough, Track(0.05, 0.8, 0.01)),
        Knob("Erosion", _EROSION, strength, False, eroded, Track(0, _MOST_EROSION, 0.05), unset="varies"),
        Knob("Water level", WATER, level, level is not None, wet, _water_track(*heights), unset="no sea"),
        Knob("Sun direction", SUN_AZIMUTH, azimuth, lit[0], "Degrees clockwise from north.", Track(0, 359, 1)),
        Knob("Sun height", SUN_ELEVATION, elevation, lit[1], "Degrees above the horizon.", Track(1, 90, 1)),
    ]
    return [knob for knob in knobs if knob.path != _ROUGHNESS or roughness is not None]


def scene_changes(scene: Scene, changes: Changes) -> Changes:
    """Two of the scene's sliders stand for keys of its steps."""
    ((path, value),) = changes.items()
    if path == _ROUGHNESS and isinstance(value, int | float):
        return adjustments.roughness_changes(scene, value)
    if path == _EROSION:
        return adjustments.erosion_changes(scene, value)
    return {} if path == _ROUGHNESS else changes


def slid_to(knob: Knob, share: float) -> float | None:
    """The water's slider ends in no sea."""
    assert knob.track is not None
    value = knob.track.value_at(share)
    return None if knob.path == WATER and value <= knob.track.low else value


def camera_changes(scene: Scene, orbit: Orbit, sun: Sun, origin: Point, walking: bool) -> Changes:
    """What makes `terrain render` draw this view. The orbit counts from the place `origin`."""
    stretch = (1, 1, scene.render.exaggeration)
    decimals = max(4 - int(np.log10(orbit.distance)), 1)
    eye, target = (
        np.add(np.divide(point, stretch), (*origin, 0)).round(decimals).tolist() for point in (orbit.eye, orbit.target)
    )
    standing = walking and scene.render.view == "perspective"
    return {
        **({"render.view": "block"} if scene.render.view == "top" else {}),
        **dict.fromkeys(["render.azimuth", "render.pitch", "render.zoom"]),
        **({"render.eye": eye[:2]} if standing else {"render.camera": eye}),
        "render.look_at": target,
        "render.field_of_view": max(round(orbit.field_of_view, 2), 1),
        SUN_AZIMUTH: round(sun[0], 1),
        SUN_ELEVATION: round(sun[1], 1),
    }


def _water_track(low: float, high: float) -> Track:
    """From just under the lowest ground to the highest, in round steps."""
    step = float(10.0 ** np.floor(np.log10(max(high - low, 0.1) / 100)))
    return Track(round((low // step - 1) * step, 6), round((high // step + 1) * step, 6), step)
