"""The `regions` step, and the regions' weights on land that was made another way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from terrain._catalogue.landforms import LANDFORMS, scale_of
from terrain._core.by_products import footprint_of
from terrain._core.errors import InputError, warn
from terrain._core.grid import Grid
from terrain._core.randomness import derive
from terrain._core.surface import Surface
from terrain._scene.mask_weights import weights_of
from terrain._scene.step import Step, StepContext
from terrain._scene.tables.region import RegionSettings

if TYPE_CHECKING:
    from terrain._landforms.regions.partition import Partition

_FINISH_SAMPLES = 513


class Regions(Step):
    """Make the land of each [[region]], joined by fronts, foothills and scarps."""

    makes_land = True

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.regions.partition import Partitioned
        from terrain._landforms.regions.surface import RegionalLand, RegionLand

        partition, lands = _partition(below, context), []
        for region in context.regions:
            elevation = elevation_of(region, context.grid, context.sea_level)
            lands.append(RegionLand(region.name, LANDFORMS[region.landform], elevation, bool(region.elevation)))
        return Partitioned(RegionalLand(lands, partition, context.seed), [land.name for land in lands], partition)


def elevation_of(region: RegionSettings, grid: Grid, sea_level: float | None) -> tuple[float, float]:
    """Its own, or else its landform's on a map of this extent."""
    height = scale_of(grid.longer_side)[1]
    low, high = ((sea_level or 0) + height * metres for metres in LANDFORMS[str(region.landform)].elevation)
    return region.elevation or (low, high)


def with_regions(land: Surface, context: StepContext) -> Surface:
    """The land with the weights of the regions, if it lacks them."""
    if not context.regions or land.has(footprint_of(context.regions[0].name), context.grid):
        return land
    from terrain._landforms.regions.partition import Partitioned

    return Partitioned(land, [region.name for region in context.regions], _partition(land, context))


def finishing_step(kinds: Sequence[str | None], regions: Sequence[RegionSettings]) -> int | None:
    """The index of the last step that would wipe out what the regions' landforms are `finished` with."""
    if "regions" not in kinds or not any(LANDFORMS[str(region.landform)].finish for region in regions):
        return None
    return max(index for index, kind in enumerate(kinds) if kind in ("regions", "erode", "refine", "detail"))


def finished(land: Surface, context: StepContext) -> Surface:
    from terrain._landforms.regions.finishing import FINISHES, Tract

    grid, scale = context.grid.resized(_FINISH_SAMPLES), scale_of(context.grid.longer_side)
    for finish, make in FINISHES.items():
        names = [region.name for region in context.regions if LANDFORMS[region.landform].finish == finish]
        weight = np.sum([np.asarray(land.by_product(footprint_of(name), grid.whole)) for name in names], axis=0)
        if np.max(weight) > 0.5:
            seed = derive(context.scene_seed, "finish", finish)
            land = make(land, Tract(grid, weight, seed, scale, context.wind(None), context.sea_level))
    return land


def _partition(land: Surface, context: StepContext) -> "Partition":
    from terrain._landforms.regions.partition import SAMPLES, Partition

    places = []
    for region in context.regions:
        mask, own = region.place(context.grid), replace(context, seed=derive(context.scene_seed, "region", region.name))
        places.append(None if mask is None else weights_of(mask, land, own))
    partition = Partition.of(places, context.grid, derive(context.scene_seed, "regions"))
    empty = [region.name for index, region in enumerate(context.regions) if partition.is_empty(index)]
    if (partition.owners < 0).any():
        raise InputError("no region covers any ground; add one without a place, which takes all that is left")
    for name in empty:
        warn(
            f"region {name!r} has no ground: later regions cover it, its mask stays under a half, or it is less than "
            f"{context.grid.resized(SAMPLES).cell_size:.3g} m across"
        )
    return partition
