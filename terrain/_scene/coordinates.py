"""From the coordinates that people have to metres east and north of the map's south-west corner."""

from contextlib import suppress

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles, Grid


def from_typed(points: Doubles, grid: Grid) -> Doubles:
    """They are metres already, unless they reach a real place as longitudes and latitudes or in its own CRS."""
    if grid.place and grid.place.crs and _could_be_degrees(points) and points[:, :2].all():
        from terrain._formats.georeferencing.reprojection import to_map_metres

        with suppress(InputError):
            moved, extents = to_map_metres(points, None, grid), np.array([grid.extent, grid.extent_north])
            if _reaches(moved, grid) and (np.abs(moved[:, :2] / extents - 0.5) < 1.5).all():
                return moved
    return _from_own_system(points, grid)


def from_file(points: Doubles, crs: str | None, grid: Grid) -> Doubles:
    """Without a `crs` they are longitudes and latitudes, unless they cannot be, or the land has no CRS."""
    if not (grid.place and grid.place.crs):
        return _from_own_system(points, grid)
    from terrain._formats.georeferencing.reprojection import to_map_metres

    if crs is None and not _could_be_degrees(points) and _reaches(own := _shifted(points, grid), grid):
        return own
    return to_map_metres(points, crs, grid)


def require_on_map(points: Doubles, grid: Grid) -> None:
    slack = 1e-6 * grid.extent
    if 0 < np.abs(points[:, :2]).max() <= 1 < grid.extent / 100:
        warn(
            f"[{points[0, 0]:g}, {points[0, 1]:g}] is in metres, not shares of the map, which is {grid.extent:g} m wide"
        )
    off = ((points[:, :2] < -slack) | (points[:, :2] > np.add((grid.extent, grid.extent_north), slack))).any(axis=1)
    if off.any():
        east, north = points[off.argmax(), :2]
        which = f"point {off.argmax() + 1}, [{east:g}, {north:g}]," if len(points) > 1 else f"[{east:g}, {north:g}]"
        raise InputError(f"{which} is off the map, {span_of(grid)}")


def span_of(grid: Grid) -> str:
    return f"which spans 0 to {grid.extent:g} m east and 0 to {grid.extent_north:g} m north"


def _from_own_system(points: Doubles, grid: Grid) -> Doubles:
    if grid.place and not _reaches(points, grid) and _reaches(own := _shifted(points, grid), grid):
        return own
    return points


def _shifted(points: Doubles, grid: Grid) -> Doubles:
    place = grid.whole.place
    scale = grid.extent / (place.east - place.west), grid.extent_north / (place.north - place.south)
    return np.column_stack([(points[:, :2] - (place.west, place.south)) * scale, points[:, 2:]])


def _could_be_degrees(points: Doubles) -> bool:
    return bool((np.abs(points[:, :2]) <= (360, 90)).all())


def _reaches(points: Doubles, grid: Grid) -> bool:
    """Whether the box around the points overlaps the map."""
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    return bool((high >= 0).all() and (low <= (grid.extent, grid.extent_north)).all())
