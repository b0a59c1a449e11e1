"""What a new feature, or an erosion, needs to know of the features already drawn."""

import numpy as np

from terrain._core.changes import box_of
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.constraints import Basin, Course, Summits, nearby
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.shapes import Polygon
from terrain._maths.geometry.polylines import lengths_along, nearest

FREEBOARD = 0.012
"""The least height of a lake's banks above its water, as a share of its radius."""


def radius_of(basin: Basin) -> float:
    west, south, east, north = basin.shore.box
    return 0.5 * min(east - west, north - south)


def beside(course: Course, window: Window, reach: float) -> tuple[Samples, Samples]:
    """Each sample's metres from a valley's line, at most `reach`, and the height of the floor there."""
    points, along, grid = course.points, lengths_along(course.points), window.grid
    # A distant sample needs only the line's general run, and each segment costs the square of the reach.
    stride = max(int(reach / 8 / along[1]), 1)
    few = np.append(np.arange(0, len(points) - 1, stride), len(points) - 1)
    distance, station = nearest(points[few], window, reach)
    floor = _evened(
        np.interp(station, lengths_along(points[few]), points[few, 2]), distance < 0.99 * reach, grid, reach / 8
    )
    close, station = nearest(points, window, reach / 5)
    distance += ramp(close, reach / 5, reach / 10) * (close - distance)
    exact = np.interp(station, along, points[:, 2])
    floor += ramp(close, reach / 5, reach / 15) * (_evened(exact, close < 0.198 * reach, grid, reach / 30) - floor)
    floor += ramp(close, reach / 25, reach / 100) * (exact - floor)
    return distance, floor


def _evened(floor: Doubles, known: np.ndarray, grid: Grid, metres: float) -> Samples:
    """Inside a bend the nearest point of the line jumps, and the floor's height with it."""
    evened = blurred(floor * known, grid, metres)
    evened /= np.maximum(blurred(known, grid, metres), 1e-6)
    return evened


def bed_of(course: Course, distance: Samples, floor: Samples, sea_level: float | None) -> Samples:
    """The floor with its rise away from the river. Were that less than the fall, streams would run beside the river."""
    fall = (course.points[0, 2] - course.points[-1, 2]) / lengths_along(course.points)[-1]
    camber = float(np.clip(1.3 * fall, 0.02, 0.3)) * (1 - 0.8 * drowning(course, floor, sea_level))
    return np.asarray(floor + camber * 0.2 * course.width * np.tanh(distance / (0.2 * course.width)), np.float32)


def drowning(course: Course, floor: Samples, sea_level: float | None) -> Samples:
    """0 along a valley, rising to 1 where it opens into the sea as a bay."""
    if sea_level is None or course.points[-1, 2] >= sea_level:
        return np.zeros_like(floor)
    return ramp(floor, sea_level + 0.02 * course.width, max(course.points[-1, 2], sea_level - 0.02 * course.width))


def from_shore(basin: Basin, window: Window, reach: float) -> Samples:
    """Metres from a lake's shore, negative inside. Far from it, a few of the shore's points do."""
    close = min(0.6 * radius_of(basin), reach)
    rough = Polygon(tuple(np.vstack([ring[:-1:8], ring[:1]]) for ring in _rings(basin)))
    near, far = basin.shore.distance(window, close), rough.distance(window, reach)
    return near + ramp(np.abs(near), 0.5 * close, close) * (far - near)


def _rings(basin: Basin) -> tuple[Doubles, ...]:
    assert isinstance(basin.shore, Polygon)
    return basin.shore.rings


def clear_of_water(courses: list[Course], basins: list[Basin], window: Window) -> Samples:
    """0 on these valley floors and in these lakes, rising to 1 where ground may be raised freely."""
    clear = np.ones(window.shape, np.float32)
    for course in courses:
        clear *= ramp(beside(course, window, 0.6 * course.width)[0], 0.04 * course.width, 0.55 * course.width)
    for basin in basins:
        clear *= ramp(from_shore(basin, window, radius_of(basin)), 0, radius_of(basin))
    return clear


def clear_of_summits(land: Surface, window: Window) -> Samples:
    """0 on the summits of the land, rising to 1 where ground may be lowered freely."""
    clear = np.ones(window.shape, np.float32)
    for summits in nearby(land, Summits, box_of(window)):
        for point in summits.points:
            clear *= ramp(nearest(point[None], window, 0.25 * summits.width)[0], 0, 0.25 * summits.width)
    return clear


def depth_within(basin: Basin, points: Doubles) -> tuple[Doubles, Doubles]:
    """Each point's metres inside a lake's shore, negative outside, and the nearest point of the shore."""
    import shapely

    rings = _rings(basin)
    lake, places = shapely.Polygon(rings[0], rings[1:]), shapely.points(points[:, :2])
    ways = shapely.shortest_line(places, lake.boundary)
    signs = np.where(shapely.contains_xy(lake, points[:, 0], points[:, 1]), 1, -1)
    return signs * shapely.length(ways), shapely.get_coordinates(ways)[1::2]
