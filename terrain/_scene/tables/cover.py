"""The `[[layer]]` and `[[scatter]]` tables: what is painted on the finished land, and what stands on it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, PlainValidator, field_validator, model_validator

from terrain._catalogue.materials import MATERIALS
from terrain._core.declarations.parameters import (
    MAX_METRES,
    InputFile,
    Interval,
    Seed,
    existing_file,
    plain_keys,
)
from terrain._core.declarations.pattern import IMAGE_SUFFIXES
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid
from terrain._formats.overlays import GIS_SUFFIXES, OverlayFile
from terrain._formats.photographs import Photograph
from terrain._formats.textures import check_model, read_texture
from terrain._scene.masks import Masked, knowing
from terrain._scene.names import Name, require_free, table_label, variable

BUILT_IN_SCATTERS = ("trees", "rocks")
MAX_LAYERS = 24
"""With the six materials that is 30 textures. The last two that Terrain3D takes would make its control bits a NaN."""
MAX_SCATTERS = 32

PropName = Literal["tree", "conifer", "broadleaf", "bush", "rock", "post"]
Obstacle = Literal["water", "roads", "sites"]
if TYPE_CHECKING:
    MaterialName = str
else:
    MaterialName = Literal[*MATERIALS]

_TILE = 4.0
"""Metres across a texture of the user's own."""


def _colour(value: Any) -> str:
    if isinstance(value, list | tuple) and len(value) == 3 and all(type(v) is int and 0 <= v <= 255 for v in value):
        return bytes(value).hex()
    if isinstance(value, str):
        from PIL import ImageColor

        text = value.strip().lower()
        if found := re.fullmatch(r"#?([0-9a-f]{6}|[0-9a-f]{3})", text):
            return bytes(ImageColor.getrgb(f"#{found[1]}")).hex()
        if text in ImageColor.colormap:
            return bytes(ImageColor.getrgb(text)).hex()
    raise InputError(f'must be a colour such as "#8a8070", "tan" or [138, 128, 112], not {value!r:.60}')


Colour = Annotated[str, PlainValidator(_colour)]
"""sRGB, held as six hexadecimal digits."""


def _colour_or_photograph(value: Any) -> str | Photograph:
    if str(value).strip().lower().endswith((*IMAGE_SUFFIXES, *GIS_SUFFIXES)):
        return Photograph(OverlayFile.open(existing_file(value)))
    return _colour(value)


class _Cover(Masked):
    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, values: Any) -> Any:
        """Either spelling of colour."""
        if isinstance(values, Mapping):
            values = plain_keys(values)
            if "color" in values and "colour" not in values:
                values["colour"] = values.pop("color")
        return super()._tidy(values)  # type: ignore[operator]


class LayerSettings(_Cover):
    """A material of your own, painted over the built-in ones and over earlier layers."""

    name: Name = Field(description="Names its weight map, and is a variable of later masks.")
    colour: Annotated[str | Photograph, PlainValidator(_colour_or_photograph)] = Field(
        "#8a8070",
        description="Its colour in the colour map and the picture; or a photograph, which is placed by its "
        "coordinates or else stretched over the map.",
    )
    like: MaterialName | None = Field(None, description="The material whose surface it has. `colour` then tints that.")
    texture: InputFile | None = Field(None, description="A repeating image of your own. `colour` then tints that.")
    tile: float | None = Field(
        None, ge=0.01, le=MAX_METRES, description="Metres across one repeat (default: 4, or that of `like`)."
    )

    @field_validator("texture")
    @classmethod
    def _readable(cls, path: Path | None) -> Path | None:
        if path:
            read_texture(path)
        return path

    @model_validator(mode="after")
    def _tiles_a_surface(self) -> Self:
        if self.photograph and self.texture:
            raise InputError("a photograph gives the colours, so leave out texture")
        if not (self.like or self.texture):
            self.refuse_changed("tile", because="applies only with like or texture")
        return self

    @property
    def photograph(self) -> Photograph | None:
        return self.colour if isinstance(self.colour, Photograph) else None

    @property
    def metres_across(self) -> float:
        """Of one repeat of its surface."""
        return self.tile or (MATERIALS[self.like].tile if self.like and not self.texture else _TILE)


class ScatterSettings(_Cover):
    """Points on the ground, evenly but irregularly spaced."""

    name: Name = Field(description="Names its files. trees or rocks changes that built-in set.")
    spacing: float | None = Field(
        None, ge=0.05, le=MAX_METRES, description="The least metres between two (default: 5)."
    )
    scale: Interval | None = Field(None, description="[smallest, largest] size, as a factor (default: [0.7, 1.3]).")
    max_slope: float = Field(45, ge=0, le=90, description="Degrees. Steeper ground stays empty.")
    avoid: tuple[Obstacle, ...] | None = Field(
        None, description="Any of water, roads and sites (default: all, but not sites where the mask asks for them)."
    )
    shape: PropName = Field("tree", description="What stands for each point in meshes and the picture.")
    colour: Colour | None = Field(None, description="The shape's colour (default: by the palette).")
    seed: Seed | None = Field(None, description="Keeps these points when the scene's seed changes.")
    model: InputFile | None = Field(None, description="A GLB or OBJ of your own in place of `shape`: metres, Y up.")

    @field_validator("model")
    @classmethod
    def _readable(cls, path: Path | None) -> Path | None:
        if path:
            check_model(path)
        return path

    @field_validator("name", mode="wrap")
    @classmethod
    def _may_be_built_in(cls, value: Any, check: Any) -> Any:
        return variable(value) if isinstance(value, str) and variable(value) in BUILT_IN_SCATTERS else check(value)

    @field_validator("scale", mode="before")
    @classmethod
    def _one_size(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float) else value

    @field_validator("scale")
    @classmethod
    def _visible(cls, scale: tuple[float, float] | None) -> tuple[float, float] | None:
        if scale and not 0.001 <= scale[0] <= scale[1] <= 1000:
            raise InputError(f"must be from 0.001 to 1000, not [{scale[0]:g}, {scale[1]:g}]")
        return scale

    @field_validator("avoid", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        words = value.split(",") if isinstance(value, str) else value
        return [str(word).strip().lower() for word in words] if isinstance(words, list | tuple) else words


Cover = TypeVar("Cover", LayerSettings, ScatterSettings)


def parse_cover(
    layer_tables: Sequence[Mapping[str, Any]],
    scatter_tables: Sequence[Mapping[str, Any]],
    steps: Sequence[str],
    folder: Path,
    grid: Grid,
) -> tuple[tuple[LayerSettings, ...], tuple[ScatterSettings, ...]]:
    """Each mask may name the materials, the `steps` and the layers before it."""
    known, taken = [*MATERIALS, *steps], [*steps]
    layers, scatters = [], []
    for number, table in enumerate(layer_tables, 1):
        with located(table_label("layer", number, table)), knowing(known):
            layer = _checked(LayerSettings, table, folder, taken, grid)
            if layer.photograph:
                layer = layer.model_copy(update={"colour": layer.photograph.laid_on(grid)})
        layers.append(layer)
        known.append(layer.name)
        taken.append(layer.name)
    for number, table in enumerate(scatter_tables, 1):
        with located(table_label("scatter", number, table)), knowing(known):
            scatters.append(_checked(ScatterSettings, table, folder, taken, grid))
        taken.append(scatters[-1].name)
    return tuple(layers), tuple(scatters)


def _checked(kind: type[Cover], table: Mapping[str, Any], folder: Path, taken: Sequence[str], grid: Grid) -> Cover:
    settings = kind.checked(table, folder)
    require_free(settings.name, taken)
    settings.check(grid)
    return settings
