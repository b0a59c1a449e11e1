"""The rivers and lakes of a land as lines and outlines, in metres east and north of its south-west corner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from terrain._core.grid import Doubles


@dataclass(frozen=True, eq=False)
class Reach:
    """A river from a source, a confluence or a lake to the next. Each array has one entry for each point."""

    points: Doubles
    """Rows of east, north and the height of the water's surface, which never rises. They run downstream."""
    width: Doubles
    depth: Doubles
    area: Doubles
    """Square metres drained."""
    kind: str = "river"
    """Or "wash" for a dry bed, whose depth is 0; "braid" for a side thread; "distributary" in a delta; and "waterfall"
    for the two points from a lip to its foot."""

    def part(self, first: int, last: int) -> "Reach":
        arrays: dict[str, Any] = {
            key: getattr(self, key)[first : last + 1] for key in ("points", "width", "depth", "area")
        }
        return replace(self, **arrays)


@dataclass(frozen=True, eq=False)
class Lake:
    rings: tuple[Doubles, ...]
    """The shore and then the islands. Each ends on its first point."""
    level: float


@dataclass(frozen=True, eq=False)
class Network:
    reaches: tuple[Reach, ...] = ()
    outline_lakes: Callable[[], tuple[Lake, ...]] = tuple
    """A marsh has thousands, and heights and pictures need none of their outlines."""

    @cached_property
    def lakes(self) -> tuple[Lake, ...]:
        return self.outline_lakes()
