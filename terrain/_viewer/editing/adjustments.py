"""What the sliders mean in a scene. Each `..._changes` gives overrides for `Scene.changed`."""

from typing import Any

import numpy as np

from terrain._core.declarations.pattern import Pattern
from terrain._core.errors import InputError
from terrain._maths.self_regulating.srmbm import DEFAULT_HURST, SelfRegulation
from terrain._scene.scene import Scene
from terrain._viewer.editing.items import Changes


def roughness(scene: Scene) -> float | None:
    """One minus the lowest exponent of the first step that has one; None if no slider could set it."""
    found = _first_fractal(scene)
    return None if found is None else 1 - min(found[1])


def roughness_changes(scene: Scene, value: float) -> Changes:
    found = _first_fractal(scene)
    if found is None:
        raise InputError("this scene has no step with an exponent to change")
    path, exponents = found
    lowest = round(1 - value, 2)
    if len(exponents) == 1:
        return {path: lowest}
    # With the relief fixed, rougher peaks alone would hardly show, so the valleys' exponent moves with theirs.
    highest = min(max(exponents) + lowest - min(exponents), max(*exponents, DEFAULT_HURST[1]))
    return {path: sorted([lowest, round(highest, 3)], reverse=exponents[0] > exponents[1])}


def erosion_changes(scene: Scene, strength: float) -> Changes:
    """A scene with no erode step gains one at its end."""
    if numbers := _erode_steps(scene):
        return {f"step.{numbers[0]}.strength": strength}
    return {"step": [*scene.data["step"], {"kind": "erode", "strength": strength}]} if strength else {}


def _erode_steps(scene: Scene) -> list[int]:
    return [number for number, entry in enumerate(scene.entries, 1) if entry.kind == "erode"]


def _first_fractal(scene: Scene) -> tuple[str, tuple[float, ...]] | None:
    """The path of the key that sets the exponent, and its one or two values."""
    for number, entry in enumerate(scene.entries, 1):
        if found := _exponent_key(dict(getattr(entry.step, "model", entry.step))):
            return f"step.{number}.{found[0]}", found[1]
    return None


def _exponent_key(values: dict[str, Any]) -> tuple[str, tuple[float, ...]] | None:
    hurst = values.get("hurst")
    if "g" in values:
        regulation = SelfRegulation.checked({key: values[key] for key in ("g", "hurst", "z_range")})
        exponents = regulation.exponents()
        if not regulation.g.used:
            return "g", (float(exponents[0]),)
        monotone = (np.diff(exponents) >= 0).all() or (np.diff(exponents) <= 0).all()
        return ("hurst", (float(exponents.min()), float(exponents.max()))) if monotone else None
    if isinstance(hurst, Pattern):
        if hurst.painted:
            return "hurst_range", values["hurst_range"]
        return ("hurst", (float(hurst.formula()),)) if hurst.formula and not hurst.formula.used else None
    return ("hurst", (hurst,)) if isinstance(hurst, float) else None
