"""Features that are laid out by hand: what a click adds, where it goes among the steps, and the points to drag."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from terrain._core.declarations.parameters import plain_keys
from terrain._core.grid import Doubles, Grid
from terrain._scene.scene import Scene
from terrain._viewer.widgets.knobs import Changes

_FINISHING = ("erode", "coast", "detail", "rivers", "flatten", "road")
"""Drawn landforms come before all of these."""


class Tool(NamedTuple):
    kind: str
    least: int
    """The clicks that make one."""
    size: tuple[str, float, float] | None
    """The key of its size, with its share of the map and the most metres."""
    advice: str


TOOLS = {
    "mountain": Tool(
        "mountain", 1, ("width", 0.45, 6000), "Click a summit; click more for a ridge. Enter when it is done"
    ),
    "lake": Tool("lake", 1, ("radius", 0.06, 700), "Click the lake's centre"),
    "valley": Tool("valley", 2, ("width", 0.18, 2500), "Click along the valley. Enter when it is done"),
    "site": Tool("flatten", 1, ("radius", 0.035, 200), "Click the centre of the ground to level"),
    "road": Tool("road", 2, None, "Click the places that the road must pass. Enter when it is done"),
}
_ROUND = ("lake", "site")


def is_finished(tool: str, clicks: int) -> bool:
    return tool in _ROUND and clicks > 0


def new_step(scene: Scene, tool: str, clicks: list[tuple[Doubles, float]]) -> tuple[int, dict[str, Any]]:
    """Its place among the steps, and its table. Each click is a spot with the ground's height there."""
    kind, _, size, _ = TOOLS[tool]
    taken = {*scene.step_names, *(layer.name for layer in scene.layers), *(points.name for points in scene.scatters)}
    name = next(name for number in count(1) if (name := f"{tool}_{number}") not in taken)
    table = {"kind": kind, "name": name, **place_of(scene.grid, tool, clicks)}
    if size:
        key, share, most = size
        table[key] = _plain(float(f"{min(share * min(scene.grid.extent, scene.grid.extent_north), most):.2g}"))
    kinds = [entry.kind for entry in scene.entries]
    if kind == "road":
        return len(kinds), table
    if kind == "flatten":
        # Roads lead onto the sites before them.
        last = max((index for index, other in enumerate(kinds) if other != "road"), default=0)
        return last + 1, table
    return next((index for index, other in enumerate(kinds) if index and other in _FINISHING), len(kinds)), table


def place_of(grid: Grid, tool: str, clicks: list[tuple[Doubles, float]]) -> dict[str, Any]:
    points = [on_map(grid, spot) for spot, _ in clicks]
    if tool in _ROUND:
        return {"centre": points[0]}
    # A river runs from the first point to the last, whichever way its valley was drawn.
    return {"path": points[::-1] if tool == "valley" and clicks[0][1] < clicks[-1][1] else points}


def on_map(grid: Grid, spot: Doubles) -> list[float]:
    """Rounded to about a thousandth of the map."""
    decimals = 3 - math.floor(math.log10(max(grid.extent, grid.extent_north)))
    limits = grid.extent, grid.extent_north
    return [
        _plain(min(max(round(float(value), decimals), 0), limit)) for value, limit in zip(spot, limits, strict=True)
    ]


def _plain(value: float) -> float:
    return int(value) if value == int(value) else value


@dataclass(frozen=True, eq=False)
class Figure:
    """A step's place on the map, where the scene gives it in numbers."""

    index: int
    key: str
    """`path`, `outline` or `centre`."""
    points: list[list[float]]
    radius: float | None

    @property
    def places(self) -> Doubles:
        return np.array([point[:2] for point in self.points], float)

    @property
    def corners(self) -> Doubles:
        """Of the line to draw."""
        places = self.places
        if self.radius:
            turns = np.linspace(0, 2 * np.pi, 49)
            return places + self.radius * np.column_stack([np.cos(turns), np.sin(turns)])
        return np.vstack([places, places[:1]]) if self.key == "outline" else places

    @property
    def handles(self) -> Doubles:
        """Its points, and then what else can be pulled: a circle's rim, or the middle of each stretch."""
        corners = self.corners
        return np.vstack([self.places, corners[:1] if self.radius else (corners[:-1] + corners[1:]) / 2])

    def pulled(self, handle: int, place: list[float]) -> tuple["Figure", int]:
        """With this handle at `place`, and the point that it then is. A point keeps a height that it was given."""
        points, stretch = list(self.points), handle - len(self.points)
        if stretch < 0:
            points[handle] = [*place, *points[handle][2:]]
        elif self.radius:
            reach = float(f"{math.dist(place, points[0]):.3g}")
            return Figure(self.index, self.key, points, _plain(reach) or self.radius), 0
        else:
            points.insert(handle := stretch + 1, place)
        return Figure(self.index, self.key, points, self.radius), handle

    def without(self, point: int) -> "Figure":
        return Figure(self.index, self.key, self.points[:point] + self.points[point + 1 :], self.radius)

    def changes(self) -> Changes:
        step = f"step.{self.index + 1}"
        changes: Changes = {f"{step}.{self.key}": self.points[0] if self.key == "centre" else self.points}
        return changes | ({f"{step}.radius": self.radius} if self.radius else {})


def figures_of(scene: Scene) -> list[Figure]:
    figures = []
    for index, table in enumerate(map(plain_keys, scene.data["step"])):
        for key in ("path", "outline", "centre"):
            if isinstance(value := table.get(key), list) and scene.entries[index].shared.enabled:
                radius = dict(scene.entries[index].step).get("radius") if key == "centre" else None
                points = [[float(number) for number in value]] if key == "centre" else value
                figures.append(Figure(index, key, [[*map(_plain, point)] for point in points], radius))
    return figures
