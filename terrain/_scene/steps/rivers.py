"""The `rivers` step."""

from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from terrain._climate.weather import Temperature, humidity, rain_on
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid
from terrain._core.raster import Raster
from terrain._core.surface import PROBE, Surface, evaluate
from terrain._core.varying import Varying, typical
from terrain._landforms.constraints import Basin, Refined, Survey
from terrain._scene.by_place import by_place
from terrain._scene.places import Drawn
from terrain._scene.step import Step, StepContext, require_memory_for

if TYPE_CHECKING:
    from terrain._landforms.refinement.surface import RefinedLand
    from terrain._landforms.water.waters import Waters

_BYTES_PER_CELL = 100
_LEAST_REFINED_AREA = 50000
"""Square metres. After `refine`, the limit does not grow with the map."""
_MOST_SOURCES = 10000
"""The map's area over the least that a stream may drain."""


class Rivers(Step):
    """Cut beds and banks for the land's rivers, and fill them and its lakes with water."""

    gives_way = True
    varying = ("water", "area", "meanders", "floodplain", "wetland", "braids", "waterfalls")

    water: float = Field(1.0, ge=0.01, le=100, description="How much water there is: 5 makes rivers twice as wide.")
    area: float | None = Field(
        None,
        gt=0,
        description="Square metres that a stream drains at its source (default: 50,000 on 2 km, a million on 20 km).",
    )
    meanders: float = Field(1.0, ge=0, le=2, description="How far rivers swing on flat floors: 0 not at all.")
    floodplain: float = Field(
        0.0, ge=0, le=3, description="How broad a floor, with terraces and oxbows, gentle rivers plane: 1 on a plain."
    )
    wetland: float = Field(0.0, ge=0, le=2, description="How full of ponds and creeks level ground is: 1 in a marsh.")
    braids: float = Field(
        0.0,
        ge=0,
        le=3,
        description="How readily rivers split, on gravel below mountains and ice and in deltas: 0 never.",
    )
    waterfalls: float = Field(0.0, ge=0, le=5, description="How often steep streams fall over hard beds: 0 never.")
    lakes: int | None = Field(
        None,
        ge=0,
        le=1000,
        description="The most lakes besides drawn ones (default: those of erode, else ten, and none on real land).",
    )
    lines: Drawn | None = Field(
        None, description="Surveyed rivers to follow, from a vector file. No others rise, unless area is given."
    )
    resolution: int = Field(1025, ge=9, le=8193, description="Samples on the longer side of the routing grid.")

    def check(self, grid: Grid) -> None:
        require_memory_for("routing water", grid.resized(self.resolution), _BYTES_PER_CELL)
        self._lines(grid)
        self._require_area(_least_area(grid))

    def check_after_refine(self, grid: Grid) -> None:
        others = (key for key in type(self).model_fields if key not in ("water", "area"))
        self.refuse_changed(*others, because="does not apply after `refine`, which has laid the rivers out")
        self._require_area(_LEAST_REFINED_AREA)

    def _require_area(self, least: float) -> None:
        if self.area is not None and self.area < least:
            raise InputError(
                f"area: is in square metres, and must be at least {least:g} on this map, not {self.area:g}"
            )

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        from terrain._landforms.refinement.thalwegs import STREAM_AREA
        from terrain._landforms.water.hydraulics import Hydraulics

        area = STREAM_AREA if below.found(Refined) else Hydraulics.of(context.grid).least
        return {"area": area} | ({"meanders": 0.0} if self.lines else {})

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.refinement.surface import RefinedLand
        from terrain._landforms.surveyed.courses import surveyed_courses
        from terrain._landforms.water.extraction import extract_waters
        from terrain._landforms.water.hydraulics import Hydraulics
        from terrain._landforms.water.parameters import RiverParameters
        from terrain._landforms.water.surface import Carved

        if refined := below.found(RefinedLand):
            return Carved(below, self._in_thalwegs(refined[0], below, context))
        # Lakes in a survey of real land are flat already, and its hollows are errors such as dams across gorges.
        surveyed = context.natural and context.natural.place and not below.has("lake", context.grid)
        below = _with_level_lakes(below, context)
        hydraulics = Hydraulics.of(context.grid, self.area)
        values = {key: by_place(self, key, getattr(self, key), below, context) for key in self.varying if key != "area"}
        if self.lines and not (self.given("meanders") or "meanders" in context.by_place):
            values["meanders"] = 0.0
        routed = context.grid.resized(self.resolution)
        area = by_place(self, "area", hydraulics.least, below, context)
        rivers = RiverParameters(
            routed,
            context.sea_level,
            context.wraps,
            hydraulics,
            cut=True,
            seed=context.seed,
            lakes=0 if self.lakes is None and surveyed else self.lakes,
            reserved=context.reserved,
            runoff=runoff_of(below, context),
            sources=_sources(area, hydraulics.least, context.grid),
            courses=surveyed_courses(below, context.grid, self._lines(context.grid), routed.cell_size),
            only_courses=self.lines is not None and self.area is None and "area" not in context.by_place,
            **values,
        )
        return Carved(below, extract_waters(below, rivers))

    def _in_thalwegs(self, refined: "RefinedLand", below: Surface, context: StepContext) -> "Waters":
        from terrain._landforms.refinement.rivers import refined_waters
        from terrain._landforms.refinement.thalwegs import STREAM_AREA

        water = typical(by_place(self, "water", self.water, below, context))
        area = typical(by_place(self, "area", self.area or STREAM_AREA, below, context))
        return refined_waters(refined, area, water, context.seed).with_lakes(below, below.found(Basin))

    def _lines(self, grid: Grid) -> list[Doubles]:
        with located("lines"):
            return self.lines.lines(grid) if self.lines else []


def _with_level_lakes(land: Surface, context: StepContext) -> Surface:
    """A survey holds a lake as level ground, which needs a bed."""
    if not (surveys := land.found(Survey)):
        return land
    from terrain._landforms.surveyed.areas import SunkenLakes
    from terrain._landforms.surveyed.level_water import level_lakes

    basins = level_lakes(land, surveys[-1], context.sea_level)
    return SunkenLakes(land, context.grid, basins, None, eased=False) if basins else land


def runoff_of(land: Surface, context: StepContext) -> Raster | None:
    """None in a scene without a climate."""
    from terrain._landforms.water.hydraulics import runoff_factor

    if context.weather is None:
        return None
    given = land, context.grid, context.weather, context.sea_level
    window = context.grid.resized(PROBE).whole
    rain, temperature = evaluate(rain_on(*given, context.wraps), window), evaluate(Temperature(*given), window)
    return Raster(runoff_factor(rain, humidity(temperature, rain)), "linear")


def _least_area(grid: Grid) -> float:
    return grid.extent * grid.extent_north / _MOST_SOURCES


def _sources(area: Varying, usual: float, grid: Grid) -> Varying:
    if isinstance(area, Raster):
        return Raster(usual / np.maximum(area.values, _least_area(grid)), "linear")
    return usual / max(area, _least_area(grid))
