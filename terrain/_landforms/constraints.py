"""What a designer drew, for the later steps to respect. Points are rows of east, north and height in metres."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from terrain._core.changes import Box, box_around, overlap, widened
from terrain._core.grid import Doubles, Grid
from terrain._core.surface import Surface
from terrain._landforms.shapes import Shape


@dataclass(frozen=True, eq=False)
class Summits:
    points: Doubles
    """Where the finished land peaks, and how high."""
    width: float

    @cached_property
    def surroundings(self) -> Box:
        """Beyond this, later features need not mind it."""
        return box_around(self.points, self.width / 4)


@dataclass(frozen=True, eq=False)
class Course:
    """The line of a drawn valley's floor, which a river follows however little land it drains."""

    points: Doubles
    """Close together, first to last downstream, with heights that never rise."""
    width: float

    @cached_property
    def surroundings(self) -> Box:
        return box_around(self.points, self.width)


@dataclass(frozen=True, eq=False)
class Basin:
    """A drawn lake."""

    shore: Shape
    level: float

    @cached_property
    def surroundings(self) -> Box:
        west, south, east, north = box = self.shore.box
        return widened(box, min(east - west, north - south))


@dataclass(frozen=True, eq=False)
class Delta:
    """The channels through a delta that a coast has built."""

    channels: tuple[Doubles, ...]
    """Rows of east, north and width, running seaward. The first is the trunk, which the others leave."""


@dataclass(frozen=True, eq=False)
class Site:
    """Ground that has been levelled."""

    shape: Shape
    level: float

    @cached_property
    def surroundings(self) -> Box:
        return self.shape.box


@dataclass(frozen=True, eq=False)
class Road:
    name: str | None
    points: Doubles
    """The centre line as built."""
    width: float

    @cached_property
    def surroundings(self) -> Box:
        return box_around(self.points, 2 * self.width + float(np.hypot(*(self.points[1] - self.points[0])[:2])) + 1)


Placed = TypeVar("Placed", Summits, Course, Basin, Site, Road)


def nearby(land: Surface, kind: type[Placed], box: Box) -> list[Placed]:
    """Those of the land's features that work within the box has to mind."""
    return [feature for feature in land.found(kind) if overlap(feature.surroundings, box)]


@dataclass(frozen=True, eq=False)
class Survey:
    """A real place as it was imported, on its own grid."""

    surface: Surface
    grid: Grid


@dataclass(frozen=True)
class Simulated:
    """An erosion: what is finer than its grid is left for `detail`, which carries on in the same rock."""

    grid: Grid
    talus: float
    """The slope of scree, as a tangent."""
    strata: float
    parameters: Any = field(default=None, compare=False)
    """Its `ErosionParameters`, with which a local edit is eroded alike."""


@dataclass(frozen=True, eq=False)
class Refined:
    """A `detail` step, and its `DetailParameters`."""

    grid: Grid
    parameters: Any


@dataclass(frozen=True, eq=False)
class Edit:
    """A local edit. The rivers do not fit the land in its box until they are rerouted."""

    box: Box


@dataclass(frozen=True)
class Glaciation:
    """Left by a glacier, so that later snow keeps to the same line."""

    snow_line: float
