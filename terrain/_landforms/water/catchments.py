"""What each cell drains, and so whether it has a stream, how wide that is, and whether it runs all year."""

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Samples
from terrain._core.varying import Local, anywhere, at_cells
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.water.guidance import Guidance
from terrain._landforms.water.parameters import THINNEST_ICE, RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid

_RIVERS_A_VALLEY = 55
"""A drawn valley is about this many times as wide as its river, or less."""
_PERENNIAL = 0.25
"""The share of a usual source's water below which a stream is dry for most of the year."""
_LEAST_WATER, _FLASH_FLOODS = 0.1, 1.5
"""The usual runoff's multiples that shape the bed of the poorest stream, and of a dry wash."""
_MELTWATER = 3.0
"""The usual runoff's multiple that ice yields."""
_CREEKS, _GULCHES = 4.5, 2.0
"""How many more streams rise in a wetland, and on dry, bare ground."""
_WIDENING, _SMALL_CREEK = 7.0, 1.5
"""Metres that a river gains in a wetland or as a sandy wash, and the width of a stream that gains half as much."""


class Catchments:
    area: Samples
    """Square metres drained."""
    size: Samples
    """The area that counts towards a stream: more below a spring or a lake and in a wetland, and 0 under ice."""

    def __init__(
        self,
        drainage: Drainage,
        routing: RoutingGrid,
        rivers: RiverParameters,
        guidance: Guidance,
        ice: Samples | None,
        sand: Samples | None,
    ) -> None:
        self._drainage, self._hydraulics = drainage, rivers.hydraulics
        self._wetland, self._has_climate = routing.on_cells(rivers.wetland), rivers.runoff is not None
        self._water = routing.on_cells(rivers.water) * (routing.on_cells(rivers.runoff) if rivers.runoff else 1.0)
        self._sources = routing.on_cells(rivers.sources) * (1 + _CREEKS * self._wetland)
        if self._has_climate and anywhere(self._wetland):
            self._water = np.maximum(self._water, np.minimum(self._wetland, 1))
        if self._has_climate:
            self._sources = self._sources * np.where(self._water < _PERENNIAL / 4, 1 + _GULCHES, 1)
        self._covered = None if ice is None else ~routing.widened(ice <= THINNEST_ICE)
        if self._covered is not None:
            self._water = np.where(self._covered, np.maximum(self._water, _MELTWATER), self._water)
        self._ground = np.full(routing.shape, routing.cell_area, np.float32)
        self.area = drainage.gathered(self._ground, 0.0)
        # Rain sinks into dunes, so that only streams from elsewhere cross them.
        self._sheds = np.ones(routing.shape, bool) if sand is None else sand < 0.5
        self._ground *= (guidance.avoided < 1) & self._sheds
        self._springs = {
            cell: rivers.hydraulics.least + rivers.hydraulics.area_for(course.width / _RIVERS_A_VALLEY)
            for cell, course in guidance.springs.items()
        }
        self._dry = None
        if rivers.only_courses:
            sources = np.zeros(routing.shape, np.float32)
            sources.flat[list(guidance.springs)] = 1
            self._dry = drainage.gathered(sources, 0.0) == 0
        self._gather()
        if self._covered is not None:
            glaciers = ndimage.label(self._covered, np.ones((3, 3)))[0]
            large = np.bincount(glaciers.ravel()) * routing.cell_area > rivers.hydraulics.least / 4
            self.add_outlets(np.where(large[glaciers], glaciers - 1, -1))

    def add_outlets(self, lakes: np.ndarray) -> None:
        """Give each numbered patch enough water for a stream, at the cell that drains most."""
        if len(under := np.flatnonzero(lakes >= 0)):
            rising = under[np.argsort(self.area.flat[under], kind="stable")]
            for cell in dict(zip(lakes.flat[rising].tolist(), rising.tolist(), strict=True)).values():
                lacking = np.maximum(2 * self._hydraulics.least - self.area.flat[cell], 0)
                self._springs[cell] = self._springs.get(cell, 0) + lacking
            self._gather()

    def is_perennial(self, cells: np.ndarray) -> np.ndarray:
        if not self._has_climate or self._discharge is None:
            return np.ones(cells.shape, bool)
        # A stream that rises on humid ground is wet from its source, however small that is.
        humid = at_cells(self._water, cells) >= _PERENNIAL
        least = np.minimum(np.where(humid, self.area.take(cells), np.inf), self._hydraulics.least)
        return np.asarray(self._discharge.take(cells) >= _PERENNIAL * least)

    def is_humid(self) -> np.ndarray:
        """Where rain or a river keeps a lake full."""
        if not self._has_climate or self._discharge is None:
            return self._sheds
        humid = self._sheds & (self._water >= _PERENNIAL)
        return np.asarray(humid | (self._discharge >= _PERENNIAL * self._hydraulics.least))

    def wetland_at(self, cells: np.ndarray) -> Local:
        return at_cells(self._wetland, cells)

    def width(self, cells: np.ndarray) -> Doubles:
        size, water = self.size.take(cells).astype(float), self._water
        if self._discharge is not None:
            water = self._discharge.take(cells) / size
        spreading = self.wetland_at(cells)
        if self._has_climate:
            wet = self.is_perennial(cells)
            water, spreading = (
                np.where(wet, np.maximum(water, _LEAST_WATER), _FLASH_FLOODS),
                np.where(wet, spreading, 1),
            )
        width = self._hydraulics.width(size, water)
        return np.asarray(width + _WIDENING * spreading * width / (width + _SMALL_CREEK))

    def mean_upstream(self, values: Samples) -> Samples:
        return self._drainage.gathered(values * self._ground, 0.0) / self.area

    def _gather(self) -> None:
        self.size = self._with_springs(self._ground * self._sources)
        for streamless in (self._covered, self._dry):
            if streamless is not None:
                self.size[streamless] = 0
        is_even = not (np.ndim(self._water) or np.ndim(self._sources) or self._sources != 1)
        self._discharge = None if is_even else self._with_springs(self._ground * self._water)

    def _with_springs(self, supply: Samples) -> Samples:
        for cell, area in self._springs.items():
            supply.flat[cell] += area
        return self._drainage.gathered(supply, 0.0)
