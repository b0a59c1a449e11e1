"""River mouths: a delta where a river meets shallow, sheltered water, and otherwise an estuary."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import generator
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.constraints import Course
from terrain._maths.geometry.curves import interpolated
from terrain._maths.geometry.polylines import lengths_along

_MOST_MOUTHS = 16
_SMALLEST_BASIN = 6.5
"""The side of a square that drains to the smallest mouth, in units of the coast's scale."""
_TIDAL = 3.0
"""Metres above the sea of the highest valley floor that an estuary floods."""
_DELTA_REACH, _MOUTH_WIDTH = 0.17, 0.009
"""As shares of the side of a square that drains to the mouth."""
_NARROWEST_MOUTH = 4
"""Metres."""
_TURNS = np.linspace(-0.9, 0.9, 9)
"""Radians by which a channel may turn at each step."""


@dataclass(frozen=True, eq=False)
class Channel:
    """Water that stays open through whatever the waves lay down."""

    points: Doubles
    """Rows of east and north, running seaward."""
    widths: Doubles
    """Metres across at each point."""


@dataclass(frozen=True, eq=False)
class Mouth:
    place: Doubles
    area: float
    """Square metres drained."""
    upstream: Doubles
    """The river's tidal reach, which ends at `place`."""
    drawn: bool = False

    @property
    def size(self) -> float:
        """Metres that a delta would reach."""
        return _DELTA_REACH * self.area**0.5

    @property
    def width(self) -> float:
        return _NARROWEST_MOUTH + _MOUTH_WIDTH * self.area**0.5


def find_mouths(
    above: Samples, inland: Samples, flow: Samples, courses: list[Course], grid: Grid, coast: CoastParameters
) -> list[Mouth]:
    """Those of the drawn valleys, and then of the largest rivers. `above` is metres above the sea."""
    least = (_SMALLEST_BASIN * coast.scale) ** 2
    nearby = ndimage.maximum_filter(flow, 3)
    mouths = []
    for course in courses:
        line, ground = course.points[:, :2], value_at(above, grid, course.points)
        if (ground <= 0).any() and (last := int((ground <= 0).argmax())):
            first = last - int((ground[last::-1] > _TIDAL * coast.metre).argmax())
            area = max(float(value_at(nearby, grid, line[: last + 1]).max()), least)
            mouths.append(Mouth(line[last], area, line[first : last + 1], drawn=True))

    rows, columns = np.nonzero((above > 0) & (inland < 1.5 * grid.cell_size) & (flow > least))
    places = np.column_stack([columns * grid.cell_size, grid.extent_north - rows * grid.cell_north])
    areas, taken = flow[rows, columns].astype(np.float64), 0
    while len(areas) and len(mouths) < _MOST_MOUTHS:
        if taken < len(mouths):
            free = np.hypot(*(places - mouths[taken].place).T) > 2.5 * coast.scale + mouths[taken].size
            places, areas, taken = places[free], areas[free], taken + 1
            continue
        place = places[areas.argmax()]
        step = 2.5 * grid.cell_size
        reach = _walk(place, _uphill(inland, grid, place), flow, grid, step, int(0.4 * areas.max() ** 0.5 / step) + 2)
        low = np.logical_and.accumulate(value_at(above, grid, reach) < _TIDAL * coast.metre)
        mouths.append(Mouth(place, float(areas.max()), reach[: max(low.sum(), 1) + 2][::-1]))
    return mouths


def estuary(mouth: Mouth, shore: Samples, grid: Grid, coast: CoastParameters) -> Channel:
    """A winding funnel from the head of the tide out through the beach. `shore` is metres inland of the waterline."""
    step = max(grid.cell_size, coast.scale / 5)
    offshore = -shore
    seaward = _walk(mouth.place, _uphill(offshore, grid, mouth.place), offshore, grid, step, 60, 0.8 * coast.scale)
    seaward = seaward[: max(int(value_at(offshore, grid, seaward).argmax()), 2) + 1]
    points = _winding(np.vstack([mouth.upstream[:-1], seaward]), mouth.width, generator(coast.seed, *mouth.place))
    along = lengths_along(points)
    return Channel(points, mouth.width * (0.3 + 2.4 * (along / max(along[-1], 1e-9)) ** 1.5))


def distributaries(mouth: Mouth, inland: Samples, grid: Grid, coast: CoastParameters) -> list[Channel]:
    """A delta's main channel, and those that leave it on alternate sides."""
    random = generator(coast.seed, *mouth.place)
    step = mouth.size / 8
    course = _walk(mouth.place, _uphill(-inland, grid, mouth.place), -inland, grid, step, 12)
    trunk = _winding(np.vstack([mouth.upstream[:-1], course]), mouth.width, random)
    channels = [Channel(trunk, mouth.width * np.linspace(0.6, 1.3, len(trunk)))]
    apex = int(np.hypot(*(trunk - mouth.place).T).argmin())
    heading, side = np.arctan2(*(course[-1] - course[0])[::-1]), random.choice((-1, 1))
    for share in (0.05, 0.18, 0.4):
        count, side = round(12 * (1 - share) * random.uniform(0.75, 1)), -side
        headings = heading + side * np.linspace(0.85, random.uniform(0.5, 0.9), count)
        moves = step * np.column_stack([np.cos(headings), np.sin(headings)])
        line = trunk[apex + int(share * (len(trunk) - apex))] + np.vstack([[0, 0], np.cumsum(moves, axis=0)])
        if (value_at(inland, grid, line[2 * count // 3 :]) < 0).all():
            points = _winding(line, 0.6 * mouth.width, random)
            channels.append(Channel(points, mouth.width * np.linspace(0.4, 0.8, len(points))))
    return channels


def value_at(values: Samples, grid: Grid, points: Doubles) -> Doubles:
    at = (grid.extent_north - points[:, 1]) / grid.cell_north, points[:, 0] / grid.cell_size
    return np.asarray(ndimage.map_coordinates(values, at, order=1, mode="nearest"), np.float64)


def _uphill(values: Samples, grid: Grid, place: Doubles) -> float:
    around = np.exp(2j * np.pi * np.arange(12) / 12)
    ring = place + 4 * grid.cell_size * np.column_stack([around.real, around.imag])
    return float(np.angle(value_at(values, grid, ring) @ around))


def _walk(
    start: Doubles, heading: float, values: Samples, grid: Grid, step: float, count: int, goal: float = np.inf
) -> Doubles:
    """A line that keeps turning towards the greatest of `values` until they pass `goal`, and never turns back."""
    points = [start]
    for _ in range(count):
        ahead = points[-1] + step * np.column_stack([np.cos(heading + _TURNS), np.sin(heading + _TURNS)])
        found = value_at(values, grid, ahead)
        points.append(ahead[best := int(found.argmax())])
        heading += 0.6 * _TURNS[best]
        if found[best] > goal and len(points) > 2:
            break
    return np.array(points)


def _winding(line: Doubles, width: float, random: np.random.Generator) -> Doubles:
    """The line made smooth, with bends about ten widths long. It starts where it did."""
    along = lengths_along(line)
    even = np.linspace(0, along[-1], int(np.clip(2 * along[-1] / width, 8, 200)))
    points = interpolated(even, along, line)
    bends = ndimage.gaussian_filter1d(random.normal(size=points.shape), 3, axis=0)
    points += 2.2 * width * bends * np.minimum(even / (4 * width), 1)[:, None]
    return np.asarray(ndimage.gaussian_filter1d(points, 1.2, axis=0, mode="nearest"))
