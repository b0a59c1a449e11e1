"""Features that are laid out by hand: what a click adds, where it goes among the steps, and the points to drag."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid
from terrain._scene.scene import Scene
from terrain._viewer.editing.items import Changes, Item, Table, free_name, items_of, step_declaration
from terrain._viewer.navigation.view import circle

DRAWN = ("mountain", "valley", "lake")
_USUAL_ORDER = ("erode", "refine", "coast", "glacier", "detail", "rivers", "flatten", "road")
"""Whatever makes or shapes land comes before all of these."""


class Tool(NamedTuple):
    kind: str
    key: str
    """What its clicks give."""
    least: int
    """The clicks that make one."""
    size: tuple[str, float, float] | None
    """The key of its size, with its share of the map and the most metres."""
    advice: str


_DONE = "Enter when it is done."
TOOLS = {
    "mountain": Tool("mountain", "path", 1, ("width", 0.45, 6000), f"Click a summit, and more for a ridge. {_DONE}"),
    "lake": Tool("lake", "centre", 1, ("radius", 0.06, 700), "Click the lake's centre."),
    "valley": Tool("valley", "path", 2, ("width", 0.18, 2500), f"Click along the valley. {_DONE}"),
    "site": Tool("flatten", "centre", 1, ("radius", 0.035, 200), "Click the centre of the ground to level."),
    "road": Tool("road", "path", 2, None, f"Click the places that the road must pass. {_DONE}"),
    "region": Tool("region", "outline", 3, None, f"Click the corners of the region. {_DONE}"),
}


def new_feature(scene: Scene, tool: str, place: Table, side: float, reshaping: bool = True) -> tuple[Item, Table]:
    """A step on a map of `side` metres. Unless it is `reshaping` the land, it leaves the rest as it is."""
    kind, size = TOOLS[tool].kind, TOOLS[tool].size
    table = {"kind": kind, "name": free_name(scene, tool), **place}
    if size:
        key, share, most = size
        table[key] = plain(float(f"{min(share * side, most):.2g}"))
    if kind in DRAWN and not reshaping:
        return Item("step", len(scene.entries)), table | {"local": True}
    return Item("step", usual_place(scene, kind)), table


def makes_regions(scene: Scene) -> bool:
    """Whether the regions' landforms shape the land."""
    return any(entry.kind == "regions" for entry in scene.entries)


def region_changes(scene: Scene, character: str, place: Table) -> Changes:
    """A new last region of this landform or climate. A scene's first gets one beneath it for all that is left."""
    beneath = scene.data.get("region") or [{"name": free_name(scene, "rest")}]
    key = "landform" if makes_regions(scene) else "climate"
    return {"region": [*beneath, {"name": free_name(scene, character), key: character, **place}]}


def usual_place(scene: Scene, kind: str) -> int:
    """Among the steps, from 0."""
    kinds = [entry.kind for entry in scene.entries]
    if kind in _USUAL_ORDER:
        later = _USUAL_ORDER[_USUAL_ORDER.index(kind) + 1 :]
        # After the last step that is not one of the later kinds.
        return max((index for index, other in enumerate(kinds) if other not in later), default=0) + 1
    declared = step_declaration(kind)
    if kind in DRAWN or getattr(declared, "makes_land", True):
        return next((index for index, other in enumerate(kinds) if index and other in _USUAL_ORDER), len(kinds))
    return max((index for index, other in enumerate(kinds) if other not in ("flatten", "road")), default=0) + 1


def place_of(grid: Grid, tool: str, clicks: list[tuple[Doubles, float]], side: float) -> Table:
    """Each click is a place with the ground's height there."""
    points, key = [on_map(grid, place, side) for place, _ in clicks], TOOLS[tool].key
    if key == "centre":
        return {key: points[0]}
    # A river runs from the first point to the last, whichever way its valley was drawn.
    return {key: points[::-1] if tool == "valley" and clicks[0][1] < clicks[-1][1] else points}


def on_map(grid: Grid, place: Doubles, side: float | None = None) -> list[float]:
    """Rounded to about a thousandth of `side`, by default the map's."""
    decimals = 3 - math.floor(math.log10(side or grid.longer_side))
    limits = grid.extent, grid.extent_north
    return [plain(min(max(round(float(at), decimals), 0), limit)) for at, limit in zip(place, limits, strict=True)]


def plain(value: float) -> float:
    return int(value) if value == int(value) else value


@dataclass(frozen=True, eq=False)
class Figure:
    """The place of a step or a region on the map, where the scene gives it in numbers."""

    item: Item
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
            return circle(places, self.radius)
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
            return replace(self, radius=plain(float(f"{math.dist(place, points[0]):.3g}")) or self.radius), 0
        else:
            points.insert(handle := stretch + 1, place)
        return replace(self, points=points), handle

    def without(self, point: int) -> "Figure":
        return replace(self, points=self.points[:point] + self.points[point + 1 :])

    def changes(self) -> Changes:
        changes: Changes = {f"{self.item.path}.{self.key}": self.points[0] if self.key == "centre" else self.points}
        return changes | ({f"{self.item.path}.radius": self.radius} if self.radius else {})


def figures_of(scene: Scene) -> list[Figure]:
    figures = []
    parsed = [*scene.regions, *(entry.step if entry.shared.enabled else None for entry in scene.entries)]
    for item, settings in zip(items_of(scene, "region", "step"), parsed, strict=True):
        table = {} if settings is None else item.values(scene)
        for key in ("path", "outline", "centre"):
            if isinstance(value := table.get(key), list):
                radius = getattr(settings, "radius", None) if key == "centre" else None
                points = [[float(number) for number in value]] if key == "centre" else value
                figures.append(Figure(item, key, [[*map(plain, point)] for point in points], radius))
    return figures
