"""A rectangle of samples in a CRS: what files, mosaics and cuts are laid out with."""

import math
from dataclasses import dataclass, replace
from typing import Self

from terrain._core.grid import Grid, Place, Window
from terrain._formats.elevation.stored_surface import PixelBounds
from terrain._formats.metadata import Region

SLACK = 0.02
"""The part of a cell by which rounded coordinates may miss a sample."""


@dataclass(frozen=True)
class GeoRectangle:
    crs: str | None
    west: float
    north: float
    """The first sample."""
    across: float
    down: float
    """The steps between samples, both above 0."""
    rows: int
    columns: int

    @classmethod
    def of(cls, window: Window) -> Self:
        return cls.spanning(window.place, *window.shape)

    @classmethod
    def spanning(cls, place: Place, rows: int, columns: int) -> Self:
        across, down = (place.east - place.west) / (columns - 1), (place.north - place.south) / (rows - 1)
        return cls(place.crs, place.west, place.north, across, down, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def whole(self) -> Region:
        return slice(0, self.rows), slice(0, self.columns)

    @property
    def place(self) -> Place:
        east, south = self.west + (self.columns - 1) * self.across, self.north - (self.rows - 1) * self.down
        return Place(self.west, south, east, self.north, self.crs)

    def grid(self) -> Grid:
        """With true metres on the ground."""
        place = self.place
        if place.crs is None:
            return Grid(self.columns, self.rows, place.east - place.west, place.north - place.south, place)
        from terrain._formats.georeferencing.crs import ground_extents

        return Grid(self.columns, self.rows, *ground_extents(place, self.across), place)

    def part(self, region: Region) -> Self:
        """These rows and columns of the same grid, which may reach beyond the rectangle."""
        rows, columns = region
        west, north = self.west + columns.start * self.across, self.north - rows.start * self.down
        return replace(self, west=west, north=north, rows=rows.stop - rows.start, columns=columns.stop - columns.start)

    def pixel_bounds(self, place: Place) -> PixelBounds:
        """Where a place of any CRS lies among the samples."""
        if self.crs:
            from terrain._formats.georeferencing.reprojection import moved_place

            place = moved_place(place, self.crs, near=self.west + self.columns * self.across / 2)
        return (
            (self.north - place.north) / self.down,
            (self.north - place.south) / self.down,
            (place.west - self.west) / self.across,
            (place.east - self.west) / self.across,
        )

    def covering(self, place: Place, margin: float = 0) -> Region:
        """The rows and columns that reach around a place, and `margin` more."""
        north, south, west, east = self.pixel_bounds(place)
        reach = margin - SLACK
        return (
            slice(math.floor(north - reach), math.ceil(south + reach) + 1),
            slice(math.floor(west - reach), math.ceil(east + reach) + 1),
        )

    def region_of(self, other: "GeoRectangle") -> Region | None:
        """Where `other` lies, if its samples lie on this grid."""
        if other.crs != self.crs:
            return None
        pixel_bounds = self.pixel_bounds(other.place)
        row, column = round(pixel_bounds[0]), round(pixel_bounds[2])
        exact = row, row + other.rows - 1, column, column + other.columns - 1
        if any(abs(found - wanted) > SLACK for found, wanted in zip(pixel_bounds, exact, strict=True)):
            return None
        return slice(row, row + other.rows), slice(column, column + other.columns)


def overlap(first: Region, second: Region) -> Region | None:
    rows, columns = (slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(first, second, strict=True))
    return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None


def around(*regions: Region) -> Region:
    rows, columns = (
        slice(min(span.start for span in spans), max(span.stop for span in spans))
        for spans in zip(*regions, strict=True)
    )
    return rows, columns


def within(inner: Region, outer: Region) -> Region:
    """`inner`, counted from the corner of `outer`."""
    rows, columns = (slice(a.start - b.start, a.stop - b.start) for a, b in zip(inner, outer, strict=True))
    return rows, columns
