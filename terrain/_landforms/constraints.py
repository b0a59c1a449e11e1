"""What a designer drew, for the later steps to respect. Points are rows of east, north and height in metres."""

from dataclasses import dataclass

from terrain._core.grid import Doubles, Grid
from terrain._landforms.shapes import Shape


@dataclass(frozen=True, eq=False)
class Summits:
    points: Doubles
    """Where the finished land peaks, and how high."""
    width: float


@dataclass(frozen=True, eq=False)
class Course:
    """The line of a drawn valley's floor, which a river follows however little land it drains."""

    points: Doubles
    """Close together, first to last downstream, with heights that never rise."""
    width: float


@dataclass(frozen=True, eq=False)
class Basin:
    """A drawn lake."""

    shore: Shape
    level: float


@dataclass(frozen=True, eq=False)
class Site:
    """Ground that has been levelled."""

    shape: Shape
    level: float


@dataclass(frozen=True, eq=False)
class Road:
    name: str | None
    points: Doubles
    """The centre line as built."""
    width: float


@dataclass(frozen=True)
class Simulated:
    """An erosion: what is finer than its grid is left for `detail`, which carries on in the same rock."""

    grid: Grid
    spacing: float
    """Metres between side valleys."""
    talus: float
    """The slope of scree, as a tangent."""
    strata: float
    rounding: float
