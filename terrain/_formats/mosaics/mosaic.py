"""How several elevation files lie together. Only their headers are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from terrain._core.errors import InputError, located
from terrain._core.grid import Grid
from terrain._formats.archives import archive_of
from terrain._formats.elevation.elevation_file import ElevationFile
from terrain._formats.metadata import Region
from terrain._formats.mosaics.rectangles import GeoRectangle, around, within


@dataclass(frozen=True)
class AlignedGroup:
    """Files whose samples lie on one grid, so that they join without resampling."""

    rectangle: GeoRectangle
    files: tuple[tuple[ElevationFile, Region], ...]


@dataclass(frozen=True)
class Mosaic:
    groups: tuple[AlignedGroup, ...]
    """Where files overlap, the first that has a height gives it."""
    rectangle: GeoRectangle
    grid: Grid
    label: str

    @classmethod
    def of(cls, files: Sequence[ElevationFile], leader: ElevationFile | None = None) -> "Mosaic":
        """With the CRS and the cells of `leader`, by default the first."""
        if len(files) == 1:
            file = files[0]
            rectangle = GeoRectangle.of(file.grid.whole)
            return cls((AlignedGroup(rectangle, ((file, rectangle.whole),)),), rectangle, file.grid, str(file.path))
        label = f"{files[0].path} and {len(files) - 1} more"
        crs = next((file.grid.place.crs for file in files if file.grid.place and file.grid.place.crs), None)
        groups = _aligned_groups(files, crs)
        with located(label):
            base = _rectangle_of(leader or files[0], crs)
            rectangle = base.part(around(*(base.covering(group.rectangle.place, -0.5) for group in groups)))
            grid = rectangle.grid()
        # Tiles of a landscape that is nowhere on Earth count metres from its corner.
        if not crs and max(abs(rectangle.west), abs(rectangle.place.south)) < 1e-6 * rectangle.across:
            grid = replace(grid, place=None)
        return cls(groups, rectangle, grid, label)

    @property
    def files(self) -> list[ElevationFile]:
        return [file for group in self.groups for file, _ in group.files]


def _rectangle_of(file: ElevationFile, crs: str | None) -> GeoRectangle:
    if not file.metadata.transform:
        raise InputError(f"{file.path}: does not say where it lies, so it cannot be joined; give it a world file")
    rectangle = GeoRectangle.of(file.grid.whole)
    return replace(
        rectangle,
        crs=rectangle.crs or crs,
        across=abs(file.metadata.transform.across),
        down=abs(file.metadata.transform.down),
    )


def _aligned_groups(files: Sequence[ElevationFile], crs: str | None) -> tuple[AlignedGroup, ...]:
    by_first: dict[GeoRectangle, list[tuple[ElevationFile, Region]]] = {}
    packed: dict[tuple[Path, GeoRectangle], Path] = {}
    for file in files:
        rectangle = _rectangle_of(file, crs)
        archive = archive_of(file.path)
        if archive and (twin := packed.setdefault((archive, rectangle), file.path)) != file.path:
            names = (path.relative_to(archive).as_posix() for path in (twin, file.path))
            raise InputError(
                f"{archive}: {' and '.join(names)} cover the same ground; name the one with the heights, "
                f"as in {twin}, or give a pattern such as {archive}/*_dem.tif"
            )
        if crs and not (file.grid.place and file.grid.place.crs):
            file = replace(file, metadata=file.metadata.noting("has no CRS, so that of the other files was assumed"))
        lying = ((first, region) for first in by_first if (region := first.region_of(rectangle)))
        first, region = next(lying, (rectangle, rectangle.whole))
        by_first.setdefault(first, []).append((file, region))
    groups = []
    for first, members in by_first.items():
        whole = around(*(region for _, region in members))
        groups.append(AlignedGroup(first.part(whole), tuple((file, within(region, whole)) for file, region in members)))
    return tuple(groups)
