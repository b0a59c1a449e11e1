"""How much of the land a mesh keeps, and whether that can be done."""

from dataclasses import dataclass

from terrain._core.errors import InputError
from terrain._core.grid import Window
from terrain._core.memory import require_memory
from terrain._core.registry import load
from terrain._export.meshes.mesh import FullMesh, Mesh
from terrain._scene.land import Land

LONGEST_SIMPLIFIED = 25000
"""Samples a side. Up to here the triangulation's circle test is exact in 64-bit integers."""

_BYTES_PER_SAMPLE = 10
_BYTES_PER_TRIANGLE = 80


@dataclass(frozen=True)
class MeshDetail:
    max_error: float | None = None
    max_triangles: int | None = None
    solid: bool = False
    """Whether walls and a base will be added, which count towards `max_triangles`."""

    @property
    def rim_cost(self) -> int:
        """The triangles that a solid adds for each vertex on the border: two of wall and one of base."""
        return 3 if self.solid else 0

    def most_triangles(self, window: Window) -> int:
        return min(self._all_triangles(window), self.max_triangles or self._all_triangles(window))

    def simplifies(self, window: Window) -> bool:
        if self.max_triangles is None or self.max_error is not None:
            return self.max_error is not None
        # Even a tile that fits the budget is simplified, because a slightly larger neighbour may not fit.
        return self.max_triangles < self._all_triangles(window) or window != window.grid.whole

    def check(self, window: Window) -> None:
        if not self.simplifies(window):
            return
        if self.most_triangles(window) < (least := 2 + 4 * self.rim_cost):
            raise InputError(f"max_triangles: a solid with walls and a base needs at least {least}")
        what = f"simplifying {window.columns}x{window.rows} samples"
        require_memory(
            _BYTES_PER_SAMPLE * window.count + _BYTES_PER_TRIANGLE * self.most_triangles(window),
            what,
            "use --tiles, or bound it with --max-triangles",
        )
        if max(window.shape) > LONGEST_SIMPLIFIED:
            raise InputError(f"{what} is past the limit of {LONGEST_SIMPLIFIED} a side; use --tiles")

    def mesh(self, land: Land) -> Mesh:
        if self.simplifies(land.window):
            return load("terrain._export.meshes.simplified:SimplifiedMesh")(land, self)
        land.hold_if_small()
        return FullMesh(land)

    def _all_triangles(self, window: Window) -> int:
        down, across = window.rows - 1, window.columns - 1
        return 2 * down * across + self.rim_cost * 2 * (down + across)
