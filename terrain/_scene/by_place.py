"""Keys whose value varies over the map: by region, or by a formula."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from terrain._catalogue.landforms import LANDFORMS
from terrain._core.by_products import footprint_of
from terrain._core.declarations.parameters import relative_to
from terrain._core.declarations.pattern import Pattern
from terrain._core.errors import InputError, located, unknown
from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import Varying, local
from terrain._scene.mask_weights import values_of
from terrain._scene.masks import parse_formula
from terrain._scene.names import variable
from terrain._scene.step import ByPlace, Step, StepContext
from terrain._scene.tables.region import RegionSettings

_SAMPLES = 513


def take_varying(values: dict[str, Any], step: type[Step], regions: Sequence[str], folder: Path) -> dict[str, ByPlace]:
    """Remove the keys that are given by place from a step's table, and check them."""
    found: dict[str, ByPlace] = {}
    for key in step.varying:
        value = values.get(key)
        if isinstance(value, Mapping):
            found[key] = _by_region(values.pop(key), key, step, regions)
        elif isinstance(value, Path | np.ndarray) or (isinstance(value, str) and not _is_number(value)):
            with located(key), relative_to(folder):
                found[key] = parse_formula(values.pop(key))
    return found


def with_landform_defaults(
    given: Mapping[str, ByPlace], kind: str, step: Step, regions: Sequence[RegionSettings], extent: float
) -> dict[str, ByPlace]:
    """Where the scene says nothing of a key, each region's landform does."""
    found = dict(given)
    for region in regions:
        defaults: dict[str, float] = LANDFORMS[region.landform].defaults_for(kind, extent) if region.landform else {}
        for key, value in defaults.items():
            if not (step.given(key) or isinstance(table := found.get(key, {}), Pattern)):
                found[key] = {region.name: value, **table}
    return found


def by_place(step: Step, key: str, default: Varying, below: Surface, context: StepContext) -> Varying:
    """The key's value over the land below. `default` holds wherever nothing else is said."""
    given, grid = context.by_place.get(key), context.grid.resized(_SAMPLES)
    if given is None:
        return default
    if isinstance(given, Pattern):
        with located(key):
            values = np.clip(evaluate(values_of(given, below, context), grid.whole), *_limits(step, key))
    else:
        numbers = {region.name: local(given.get(region.name, default), grid.whole) for region in context.regions}
        least, most = min(map(np.min, numbers.values())), max(map(np.max, numbers.values()))
        if least == most:
            return float(least)
        parts = [np.float32(number) * _weight(below, name, grid.whole) for name, number in numbers.items()]
        values = np.clip(np.sum(parts, axis=0), float(least), float(most))
    return Raster(values, "linear") if np.ptp(values) else float(values.flat[0])


def _weight(land: Surface, region: str, window: Window) -> Samples:
    weight = land.by_product(footprint_of(region), window)
    assert weight is not None
    return weight


def _by_region(table: Mapping[Any, Any], key: str, step: type[Step], regions: Sequence[str]) -> dict[str, float]:
    numbers = {}
    for name, value in table.items():
        with located(key):
            if not regions:
                raise InputError("a table by region needs [[region]] tables, and must come after the step `regions`")
            if variable(str(name)) not in regions:
                raise unknown("region", str(name), regions)
        with located(f"in {name}"):
            numbers[variable(str(name))] = getattr(step.checked({key: value}), key)
    return {name: number for name, number in numbers.items() if number is not None}


def _limits(step: Step, key: str) -> tuple[float, float]:
    metadata = type(step).model_fields[key].metadata
    limits = {name: getattr(limit, name) for limit in metadata for name in ("gt", "ge", "le") if hasattr(limit, name)}
    return limits.get("ge", limits.get("gt", -np.inf)), limits.get("le", np.inf)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
