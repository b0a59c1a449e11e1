"""Maps derived from the land. A new map is one function and one row of `MAPS`."""

from dataclasses import dataclass, replace

from terrain._catalogue.materials import MATERIALS
from terrain._core.errors import unknown
from terrain._core.layer import Layer
from terrain._core.registry import load
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.scene import Scene


@dataclass(frozen=True)
class Map:
    function: str
    """Takes a `Land` and returns its `Layer`."""
    description: str
    channels: int = 1
    coded: "Map | None" = None
    """Stands in for this map in formats that store integer codes, such as PNG."""


MAPS: dict[str, Map] = {
    "slope": Map("terrain._maps.shape:slope", "Steepness in degrees."),
    "curvature": Map("terrain._maps.shape:curvature", "Bending per metre: positive on ridges, negative in valleys."),
    "normals": Map("terrain._maps.shape:normals", "Unit normals (east, north, up): OpenGL, green up.", 3),
    "hillshade": Map("terrain._maps.shape:hillshade", "Shaded relief, lit from the north-west."),
    "occlusion": Map("terrain._maps.occlusion:occlusion", "Ambient occlusion: the share of sky light, 1 in the open."),
    "flow": Map(
        "terrain._maps.water:flow",
        "Drained area in m² (its logarithm in a PNG).",
        coded=Map("terrain._maps.water:logarithmic_flow", ""),
    ),
    "sediment": Map("terrain._maps.water:sediment", "Metres of sediment that erosion laid down."),
    "wear": Map("terrain._maps.water:wear", "Metres of ground that erosion took away."),
    "water": Map("terrain._maps.water:water", "Depth of rivers, lakes and sea in metres."),
    "water_level": Map("terrain._maps.water:level", "Metres of the water's surface, or of the ground where it is dry."),
    "flow_direction": Map(
        "terrain._maps.water:flow_direction", "The rivers' current (east, north, speed), for water shaders.", 3
    ),
    "ice": Map("terrain._maps.ice:ice", "The thickness of glaciers in metres."),
    "snow_depth": Map("terrain._maps.ice:snow_depth", "Metres of snow that the step `snow` laid."),
    "bedrock": Map("terrain._maps.ice:bedrock", "Metres of the ground under any ice and snow."),
    "walkable": Map("terrain._maps.walkable:walkable", "1 where the ground is dry and no steeper than 35°, else 0."),
    "holder": Map("terrain._maps.holder:holder", "The Hölder exponent: low is rough, high is smooth."),
    "temperature": Map("terrain._maps.cover.weather:temperature", "The year's mean in °C."),
    "rain": Map("terrain._maps.cover.weather:rain", "Millimetres a year, with rain shadows."),
    "biome": Map("terrain._maps.cover.weather:biome", "Classes such as tundra and savanna, named in the sidecar."),
    "colour": Map("terrain._maps.cover.colours:colour_layer", "A colour texture without lighting.", 3),
    "materials": Map(
        "terrain._maps.cover.weights:weights_layer",
        "The land's weights and the scene's layers together (in a PNG: red bare ground, green plants, blue snow).",
        6,
        Map("terrain._maps.cover.weights:splat", "", 3),
    ),
    **{
        name: Map("terrain._maps.cover.weights:named", f"Weight, from 0 to 1, of {MATERIALS[name].description.lower()}")
        for name in MATERIALS
    },
}

_SPELLINGS = {"color": "colour", "hölder": "holder", "normal": "normals"}


def find_map(name: str, scene: Scene | None = None) -> str | None:
    """The name as `MAPS` or the scene has it, or None if it names no map."""
    plain = _SPELLINGS.get(variable(name), variable(name))
    return plain if plain in MAPS or plain in _own_maps(scene) else None


def map_name(name: str, scene: Scene | None = None) -> str:
    if found := find_map(name, scene):
        return found
    raise unknown("map", name, [*MAPS, *_own_maps(scene)])


def map_layer(land: Land, name: str, coded: bool = False) -> Layer:
    """The heights or a map. `coded` says that it will be stored as integers."""
    if name == "height":
        return land.height_layer()
    name = map_name(name, land.scene)
    if name in MATERIALS or name in _own_maps(land.scene):
        return load("terrain._maps.cover.weights:named")(name, land)
    layer: Layer = load(_entry(name, coded).function)(land)
    # A measurement of filled-in ground is no data either, but a texture must have no holes.
    return replace(layer, voids=land.height_layer().voids) if layer.bits > 8 and land.has("void") else layer


def map_channels(name: str, coded: bool = False, land: Land | None = None) -> int:
    """The channels of `map_layer`'s result, without computing it."""
    if name not in MAPS or (land and name in _own_maps(land.scene)):
        return 1
    if land and name == "materials" and not coded:
        return len(load("terrain._maps.cover.materials:material_names")(land))
    return _entry(name, coded).channels


def _own_maps(scene: Scene | None) -> list[str]:
    return [*scene.step_names, *(layer.name for layer in scene.layers)] if scene else []


def _entry(name: str, coded: bool) -> Map:
    entry = MAPS[name]
    return entry.coded if coded and entry.coded else entry
