"""The `[[region]]` tables: parts of the map with a landform and a climate of their own."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, model_validator

from terrain._catalogue.landforms import LANDFORMS
from terrain._core.declarations.parameters import Interval, Pair, Parameters
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid
from terrain._scene.masks import AnyMask, Mask, ShapeMask, check_mask
from terrain._scene.names import Name, require_free, table_label
from terrain._scene.places import Length, Outline
from terrain._scene.tables.climate import ClimateName

MAX_REGIONS = 32

if TYPE_CHECKING:
    LandformName = str
else:
    LandformName = Literal[*LANDFORMS]


class RegionSettings(Parameters):
    """A part of the map. Later regions lie over earlier ones, and one with no place takes all that is left."""

    name: Name = Field(description="Names its weight: a variable of formulas, and a map.")
    landform: LandformName | None = Field(
        None, description="The land that the step `regions` makes here, and the later steps' defaults (default: hills)."
    )
    climate: ClimateName | None = Field(None, description="Its climate (default: by [climate], else by the landform).")
    elevation: Interval | None = Field(
        None, description="Metres of its lowest and highest ground (default: by the landform and the map's extent)."
    )
    centre: Pair | None = Field(None, description="Metres east and north of the south-west corner.")
    radius: Length | None = Field(
        None, description="Metres from the centre to the border (default: a quarter of the map)."
    )
    outline: Outline | None = Field(None, description="Points [[east, north], ...] around it, or a vector file.")
    mask: Mask | None = Field(None, description="It lies where this is over a half: a formula, an image or a model.")

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if sum(place is not None for place in (self.centre, self.outline, self.mask)) > 1:
            raise InputError("takes only one of centre, outline and mask")
        if self.centre is None:
            self.refuse_changed("radius", because="applies only with a centre")
        return self

    def radius_on(self, grid: Grid) -> float:
        return self.radius or grid.shorter_side / 4

    def place(self, grid: Grid) -> AnyMask | None:
        if self.centre:
            return ShapeMask(centre=self.centre, radius=self.radius_on(grid))
        return ShapeMask(outline=self.outline) if self.outline else self.mask


def parse_regions(
    tables: Sequence[Mapping[str, Any]], folder: Path, makes_land: bool, has_climate: bool
) -> tuple[RegionSettings, ...]:
    """With their landforms and climates settled. `makes_land` says that the scene has the step `regions`."""
    regions: list[RegionSettings] = []
    for number, table in enumerate(tables, 1):
        with located(table_label("region", number, table)):
            region = RegionSettings.checked(table, folder)
            require_free(region.name, [earlier.name for earlier in regions])
            if not makes_land:
                region.refuse_changed("elevation", because='needs a step with kind = "regions"')
            if _is_the_rest(region) and (rest := next(filter(_is_the_rest, regions), None)):
                raise InputError(f"needs a centre, an outline or a mask; {rest.name!r} already takes all that is left")
        landform = region.landform or ("hills" if makes_land else None)
        climate = region.climate or (LANDFORMS[landform].climate if landform and not has_climate else None)
        regions.append(region.model_copy(update={"landform": landform, "climate": climate}))
    return tuple(regions)


def check_regions(regions: Sequence[RegionSettings], grid: Grid) -> None:
    for number, region in enumerate(regions, 1):
        if (place := region.place(grid)) is not None:
            with located(table_label("region", number, {"name": region.name})):
                check_mask(place, grid)


def _is_the_rest(region: RegionSettings) -> bool:
    return region.centre is None and region.outline is None and region.mask is None
