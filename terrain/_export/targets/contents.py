"""What a target's folder holds besides the ground: water, roads and scattered points, in the tool's own axes."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._export.geometry import part_output, vector_output
from terrain._export.output import Output
from terrain._export.targets import rasters
from terrain._export.targets.base import setting
from terrain._export.vectors.axes import Axes
from terrain._maps import map_layer
from terrain._maps.habitat import scatters
from terrain._maps.species import species_of
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_FRESH_WATER = {"erode", "rivers", "lake"}
_THICKNESS_MAPS = {"glacier": "ice", "snow": "snow_depth"}


def has_water(scene: Scene) -> bool:
    return scene.sea_level is not None or "rivers" in lines(scene)


def lines(scene: Scene) -> list[str]:
    """Which of rivers, lakes, waterfalls and roads the scene's steps can make."""
    kinds = _step_kinds(scene)
    falls = ["waterfalls"] * ("rivers" in kinds and "waterfalls" not in scene.own_names)
    return ["rivers", "lakes"] * bool(kinds & _FRESH_WATER) + falls + ["roads"] * ("road" in kinds)


def ice_and_snow(scene: Scene) -> list[str]:
    """The maps of the ice and snow that the scene's steps lay on the land."""
    kinds = _step_kinds(scene)
    return [name for kind, name in _THICKNESS_MAPS.items() if kind in kinds and name not in scene.own_names]


def _step_kinds(scene: Scene) -> set[str]:
    return {entry.kind for entry in scene.entries if entry.shared.enabled}


def point_sets(land: Land) -> list[str]:
    return [*(scatter.name for scatter in scatters(land.scene)), *species_of(land)]


def tables(land: Land, axes: Axes) -> list[Output]:
    """Points and lines as CSV in the tool's axes, and the lines as GeoJSON in the usual ones."""
    scene = land.scene
    names = [*lines(scene), *point_sets(land)]
    return [
        *(vector_output(Path(f"{name}.csv"), name, axes) for name in names),
        *(vector_output(Path(f"{name}.geojson"), name) for name in lines(scene)),
    ]


def maps(scene: Scene, *, green_down: bool = False) -> list[rasters.Image]:
    water = rasters.water(green_down=green_down) if has_water(scene) else ()
    return [*water, *map(rasters.metres, ice_and_snow(scene)), *rasters.footprints(scene)]


def water_mesh(scene: Scene, suffix: str) -> list[Output]:
    return [part_output(Path(f"water{suffix}"), "water")] if has_water(scene) else []


def script(name: str, what: str = "places the points") -> Output:
    """A file of `scripts/`, copied as it is, so that no text of the scene becomes code."""
    return Output(Path(name), what, partial(_copy, name), tiled=False)


def _copy(name: str, staging: Staging, land: Land, path: Path) -> None:
    text = Path(__file__).with_name("scripts").joinpath(name).read_text("utf-8")
    staging.path(path).write_bytes(text.encode())


def describe_maps(land: Land, green: str) -> Iterator[str]:
    if names := land.scene.step_names:
        yield f"mask_*.png are white where these steps acted: {', '.join(names)}."
    for name in ice_and_snow(land.scene):
        yield f"{name}.png is a thickness, from 0 to {map_layer(land, name).limits()[1]:.4g} m."
    if not has_water(land.scene):
        return
    yield "For a water shader, water.png holds the depth and water_level.png the surface. Black and white are:"
    yield setting("Depth (m)", *map_layer(land, "water").limits())
    yield setting("Level (m)", *map_layer(land, "water_level").limits())
    yield f"flow_direction.png has the current: red east, green {green}, and mid grey for none. Turn sRGB off."


def describe_tables(land: Land, units: str) -> Iterator[str]:
    scene = land.scene
    sets = ", ".join(f"{scatter.name}.csv" for scatter in scatters(scene))
    if names := lines(scene):
        yield f"\nFor splines, these list each line's points in {units}: {', '.join(f'{name}.csv' for name in names)}."
        yield "Rivers run downstream. The .geojson files have the same lines for a GIS."
    yield f"\nThese have x, y, z in {units}, a rotation in degrees about the upright, and a scale: {sets}."
    if species := species_of(land):
        yield f"The same trees, by species: {', '.join(f'{name}.csv' for name in species)}."
