"""The `erode` step: its parameters, and the defaults that depend on the land."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.by_products import footprint_of
from terrain._core.declarations.parameters import MAX_METRES, Metres
from terrain._core.errors import located
from terrain._core.grid import Grid
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import PROBE, Surface, evaluate
from terrain._core.varying import Varying, greatest, mapped
from terrain._landforms.constraints import Basin, Course, Summits
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._scene.by_place import by_place
from terrain._scene.mask_weights import weights_of
from terrain._scene.masks import Mask, check_mask
from terrain._scene.step import Step, StepContext, require_memory_for

_BYTES_PER_CELL = 130
_RESOLUTION = 1025
_FINEST_CELL = 3.0
"""Metres. Finer ground than this is the work of `detail`, where it follows."""
_LAKES = 3
_LEVEL_SPANS = 4000, 12000
"""Metres. Between maps this wide, the defaults pass from those of a level to those of a range."""
_STRONG = 1.2, 2.0
"""The strengths at which `inflow` begins by default, and is 1."""
_CREEP = 12.0
"""The most metres of `rounding` by default."""
_VALLEYS_ACROSS = 16
_WIDEST_SPACING = 3000.0
_DROWNED = 0.009
"""The share of a world's height by which its rivers cut below the sea, as in an ice age. That indents its coasts."""


class Erode(Step):
    """Cut valleys with rivers and ice, and leave valley floors, fans, scree and lakes."""

    looks_ahead = True
    varying = (
        "strength",
        "valley_spacing",
        "talus",
        "rock_variation",
        "strata",
        "glaciers",
        "rounding",
        "sediment",
        "lakes",
    )

    strength: float = Field(
        1.0,
        ge=0,
        le=4,
        description="How far erosion has gone: 0 not at all, 0.3 gorges in old uplands, 1 a range. "
        "A small map with drawn features defaults to 0.65.",
    )
    valley_spacing: float | None = Field(
        None,
        ge=0.001,
        le=MAX_METRES,
        description="Metres between side valleys (default: about a sixteenth of the map, at most 3000; an eleventh "
        "of a small map with drawn features).",
    )
    talus: float = Field(
        35.0, ge=5, le=70, description="Degrees at which scree rests. Summits stand steeper and foothills gentler."
    )
    rock_variation: float = Field(0.5, ge=0, le=1, description="How much the rock's strength varies: 0 is uniform.")
    strata: float = Field(
        0.0, ge=0, le=MAX_METRES, description="Metres from one hard bed, which makes a cliff, to the next; 0 for none."
    )
    glaciers: float = Field(
        1.0,
        ge=0,
        le=3,
        description="How far ice has widened valleys into troughs and cirques: 0 leaves them V-shaped. "
        "A small map with drawn features defaults to 0.4.",
    )
    rounding: float = Field(
        0.0,
        ge=0,
        le=MAX_METRES,
        description="Metres over which soil creep rounds the land off. "
        "A small map with drawn features gets a little by default.",
    )
    sediment: float = Field(1.0, ge=0, le=5, description="How much settles in floors, fans and scree: 0 is none.")
    lakes: int | None = Field(
        None,
        ge=0,
        le=1000,
        description="The most lakes to leave, besides drawn ones (default: 3, or none with drawn features or `keep`). "
        "By place, none lies where this is 0.",
    )
    base_level: Metres | None = Field(
        None,
        description="Metres that rivers cut down to (default: the sea, a little below it after `tectonics`, or the "
        "lowest point). Below the sea, it makes estuaries and fjords.",
    )
    resolution: int | None = Field(
        None,
        ge=2,
        le=16385,
        description="Samples on the longer side of the simulation grid (default: 1025; fewer before `detail` on a "
        "small map).",
    )
    inflow: float | None = Field(
        None,
        ge=0,
        le=4,
        description="How much water comes in from beyond the edges, and cuts valleys through a high one (default: "
        "0 up to a strength of 1.2, and 1 from 2).",
    )
    uplift: bool = Field(True, description="Raise the land to keep its summits' height; false only cuts and deposits.")
    hardness: Mask | None = Field(None, description="A mask of rock that resists, and stands as cliffs.")
    keep: Mask | None = Field(None, description="A mask of ground to leave as it is; the land around is graded to it.")
    wrap: bool = Field(False, description="Make a tile that repeats: rivers cross the edges.")

    def check(self, grid: Grid) -> None:
        if self.strength:
            require_memory_for("erosion", grid.resized(self.resolution or _RESOLUTION), _BYTES_PER_CELL)
        for key, mask in (("hardness", self.hardness), ("keep", self.keep)):
            if mask is not None:
                with located(key):
                    check_mask(mask, grid)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        if not self.strength:
            return below
        from terrain._landforms.erosion.design import Design, sampled
        from terrain._landforms.erosion.simulation import simulate
        from terrain._landforms.erosion.surface import Eroded, Kept, Rilled
        from terrain._landforms.periodic_grid import PeriodicGrid, plain

        grid = context.grid.resized(self.resolution or _default_resolution(context))
        grid = PeriodicGrid.like(grid) if self.wrap else grid
        keep, hardness = (
            None if mask is None else weights_of(mask, below, replace(context, seed=derive(context.seed, key)))
            for key, mask in (("keep", self.keep), ("hardness", self.hardness))
        )
        if hardness is None and below.has("hardness", grid):
            hardness = Raster(
                evaluate(lambda window: np.asarray(below.by_product("hardness", window)), plain(grid).whole)
            )
        design = Design(
            tuple(below.found(Summits)),
            tuple(below.found(Course)),
            tuple(below.found(Basin)),
            None if keep is None else sampled(keep, grid, widened=True),
            None if hardness is None else sampled(hardness, grid),
        )
        erosion = self.parameters(below, context)
        eroded = (Eroded if context.refined_later else Rilled)(
            below, simulate(below, grid, erosion, design), grid, erosion
        )
        return eroded if keep is None else Kept(eroded, keep)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        by_uplift = {"strength": None, "glaciers": None, "uplift": False} if below.has("uplift", context.grid) else {}
        defaults = self._defaults(below, context) | by_uplift
        defaults["base_level"] = _usual_levels(below, context)[1]
        strength = self.strength if self.given("strength") else defaults["strength"]
        if strength is not None and "strength" not in context.by_place:
            defaults["inflow"] = _usual_inflow(strength)
        return defaults

    def _defaults(self, below: Surface, context: StepContext) -> dict[str, Any]:
        designed = self.keep is not None or any(below.found(kind) for kind in (Summits, Course, Basin))
        span = context.grid.longer_side
        # 1 on a map the size of a game's level, where hillsides are a large part of the land, and 0 on a range.
        small = float(np.interp(span, _LEVEL_SPANS, (1, 0))) if designed else 0.0
        spacing = min(span / _VALLEYS_ACROSS * (1 + 0.4 * small), _WIDEST_SPACING)
        return {
            "strength": 1 - 0.35 * small,
            "valley_spacing": spacing,
            "glaciers": 1 - 0.6 * small,
            "rounding": small * min(0.05 * (self.valley_spacing or spacing), _CREEP),
            "lakes": 0 if designed else _LAKES,
            "resolution": _default_resolution(context),
        }

    def parameters(self, below: Surface, context: StepContext) -> ErosionParameters:
        defaults, span = self._defaults(below, context), context.grid.longer_side
        top = float(below.bounds(context.grid)[1])
        shore, base = _usual_levels(below, context) if self.base_level is None else (self.base_level, self.base_level)
        spacing = self.valley_spacing or defaults["valley_spacing"]
        tectonic = _tectonic_defaults(below, context.grid) if below.has("uplift", context.grid) else {}

        def value(key: str, default: float | None = None) -> Varying:
            own = getattr(self, key)
            usual = tectonic.get(key, own if default is None else default)
            return by_place(self, key, own if self.given(key) else usual, below, context)

        by_region = any(region.landform for region in context.regions)
        strength = value("strength", defaults["strength"])
        return ErosionParameters(
            seed=context.seed,
            strength=strength,
            spacing=mapped(lambda metres: min(max(metres, 1e-5 * span), 10 * span), value("valley_spacing", spacing)),
            talus=mapped(lambda degrees: math.tan(math.radians(degrees)), value("talus")),
            rock_variation=value("rock_variation"),
            strata=value("strata"),
            glaciers=value("glaciers", defaults["glaciers"]),
            rounding=value("rounding"),
            sediment=value("sediment"),
            lakes=value("lakes", defaults["lakes"]),
            base=base,
            top=_tops(below, context) if by_region else tectonic.get("top", top),
            sea_level=shore,
            uplift=self.uplift and (self.given("uplift") or not tectonic),
            creep=0 if self.given("rounding") else defaults["rounding"],
            inflow=_usual_inflow(greatest(strength)) if self.inflow is None else self.inflow,
        )


def _usual_levels(land: Surface, context: StepContext) -> tuple[float | None, float]:
    """The shore that takes in the rivers, if there is a sea, and the base level."""
    (low, top), shore = map(float, land.bounds(context.grid)), context.sea_level
    if shore is None:
        return None, low
    if land.has("uplift", context.grid):
        shore -= _DROWNED * max(top - shore, 0)
    return shore, max(shore, low)


def _usual_inflow(strength: float) -> float:
    return float(np.interp(strength, _STRONG, (0, 1)))


def _tectonic_defaults(land: Surface, grid: Grid) -> dict[str, Varying]:
    """Rising ranges are cut through and glaciated. Land at rest keeps its uplands between the valleys."""
    from terrain._landforms.filters import blurred, dilated

    probe = grid.resized(PROBE)
    uplift, heights = np.asarray(land.by_product("uplift", probe.whole)), evaluate(land, probe.whole)
    tops = np.maximum(1.2 * blurred(dilated(heights, 8), probe, 6 * probe.cell_size), 0.12 * heights.max())
    maps = {"strength": 0.36 + 0.42 * uplift, "glaciers": uplift**2, "top": tops}
    return {key: Raster(values, "linear") for key, values in maps.items()}


def _tops(land: Surface, context: StepContext) -> Raster:
    """The highest ground of each region, so that downs are not eroded as the foot of a range."""
    probe = context.grid.resized(PROBE).whole
    heights, tops = evaluate(land, probe), np.zeros(probe.shape, np.float32)
    for region in context.regions:
        weight = np.asarray(land.by_product(footprint_of(region.name), probe))
        tops += weight * heights[weight >= 0.9 * weight.max()].max()
    return Raster(tops, "linear")


def _default_resolution(context: StepContext) -> int:
    span, cells = context.grid.longer_side, _RESOLUTION - 1
    while context.refined_later and cells > 256 and span / cells < _FINEST_CELL:
        cells //= 2
    return cells + 1
