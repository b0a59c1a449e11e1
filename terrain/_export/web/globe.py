"""Where a land lies on the web's globe. One that has no place on Earth is laid around 0° north, 0° east."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from terrain._core.changes import box_of
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Place, Window
from terrain._formats.georeferencing.reprojection import to_longitude_latitude, to_map_metres

TILE = 512
"""Pixels a side."""

_EQUATOR = 2 * math.pi * 6378137
"""Metres."""
_HIGHEST_LATITUDE = 85.0511
_MOST_ZOOM = 22
_SMALLEST_SHOWN = 64
"""Pixels across the land at the lowest zoom."""
_SHARPNESS = 1.2
"""How many of the land's cells a pixel of the highest zoom may span."""


@dataclass(frozen=True)
class Globe:
    """Positions on it are shares of Web Mercator's square, from its north-west corner."""

    window: Window
    grid: Grid
    """The window's grid, with the place that it has on the web."""

    @classmethod
    def of(cls, window: Window) -> "Globe":
        grid = window.grid
        if grid.place and grid.place.crs and _fits(own := cls(window, grid)):
            return own
        west, south, east, north = box_of(window)
        if max(east - west, north - south) > _EQUATOR / 2:
            raise InputError(f"web: the land is too large for the globe, whose limit is {_EQUATOR / 2000:.0f} km")
        x, y = -(west + east) / 2, -(south + north) / 2
        return cls(window, replace(grid, place=Place(x, y, x + grid.extent, y + grid.extent_north, "EPSG:3857")))

    @property
    def is_real(self) -> bool:
        return self.grid == self.window.grid

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in degrees. East is over 180 for a land that crosses that meridian."""
        west, south, east, north = box_of(self.window)
        corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        rim = to_longitude_latitude(np.concatenate(np.linspace(corners[:-1], corners[1:], 33, axis=1)), self.grid)
        longitudes = np.unwrap(rim[:, 0], period=360)
        longitudes -= 360 * math.floor((longitudes.min() + 180 + 1e-6) / 360)
        return float(longitudes.min()), float(rim[:, 1].min()), float(longitudes.max()), float(rim[:, 1].max())

    @property
    def metres_a_pixel(self) -> float:
        """At zoom 0, in the middle of the land."""
        return _EQUATOR * math.cos(math.radians((self.bounds[1] + self.bounds[3]) / 2)) / TILE

    @cached_property
    def zooms(self) -> range:
        """Up to the one whose pixels are about as fine as the land's samples."""
        west, south, east, north = self.bounds
        cell = min(self.grid.cell_size, self.grid.cell_north)
        highest = min(max(math.ceil(math.log2(self.metres_a_pixel / cell / _SHARPNESS)), 0), _MOST_ZOOM)
        lowest = math.floor(math.log2(_SMALLEST_SHOWN / TILE * 360 / max(east - west, north - south)))
        return range(min(max(lowest, 0), highest), highest + 1)

    def tiles(self, zoom: int) -> tuple[range, range]:
        """The columns and rows that the land touches. Columns count on past the 180th meridian."""
        west, south, east, north = self.bounds
        top, bottom = (0.5 - math.asinh(math.tan(math.radians(y))) / (2 * math.pi) for y in (north, south))
        count = 2**zoom
        first, last = (max(math.floor((x / 360 + 0.5) * count), 0) for x in (west, east))
        rows = range(math.floor(top * count), math.floor(bottom * count) + 1)
        return range(first, min(last + 1, first + count)), rows

    def in_metres(self, across: Doubles, down: Doubles) -> Doubles:
        """Metres east and north on the land, [row, column, 2], of a lattice of positions."""
        longitudes, latitudes = 360 * (across - 0.5), np.degrees(np.arctan(np.sinh(2 * np.pi * (0.5 - down))))
        lattice = np.stack(np.meshgrid(longitudes, latitudes), axis=-1)
        return to_map_metres(lattice.reshape(-1, 2), "EPSG:4326", self.grid).reshape(lattice.shape)

    def in_degrees(self, points: Doubles) -> Doubles:
        return to_longitude_latitude(points[:, :2], self.grid).round(8)


def _fits(globe: Globe) -> bool:
    """False on another planet, in a local system, and too near a pole for Web Mercator."""
    try:
        west, south, east, north = globe.bounds
    except InputError:
        return False
    place = globe.window.place
    circles_a_pole = east - west > 300 and place.east - place.west > 1000
    return max(-south, north) <= _HIGHEST_LATITUDE and not circles_a_pole
